//! The guide or the pilot that goes with every input of a run.

use std::path::{Path, PathBuf};
use std::sync::Once;

use anyhow::{Result, ensure};
use nlh::Shape;
use nlh::io::{Info, ReadOptions, Source, Stack};

use super::input::{Access, Input};
use crate::flags::Order;
use crate::terminal;

/// One page serves all pages of a stack, and a stack goes along page by page.
pub struct Companion {
    path: PathBuf,
    role: &'static str,
    stack: Stack,
    access: Access,
    notices: Once,
}

/// The raster that a companion goes with.
pub struct Subject<'a> {
    /// For messages.
    pub name: &'a str,
    /// Of its file, or of one of its files.
    pub info: &'a Info,
    pub shape: Shape,
    pub geotransform: Option<[f64; 6]>,
    /// Its page in that file, from 0.
    pub page: usize,
}

impl Companion {
    pub fn of(order: &Order) -> Result<Option<Self>> {
        let Some(path) = order.guide_file() else { return Ok(None) };
        let (role, access) = match order.pilot_file {
            Some(_) => ("pilot", Access::to_inputs(order)),
            None => ("guide", Access::under_memory(order, ReadOptions::new())),
        };
        let stack = Stack::open(path, &access.reading)?;
        Ok(Some(Self { path: path.to_owned(), role, stack, access, notices: Once::new() }))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn page_for(&self, subject: &Subject) -> Result<Input> {
        Ok(self.access.input(self.source_for(subject)?)?)
    }

    pub fn source_for(&self, subject: &Subject) -> Result<Source> {
        let (path, role, name) = (self.path.display(), self.role, subject.name);
        let (pages, needed) = (self.stack.pages(), subject.info.pages());
        ensure!(
            pages == 1 || pages == needed,
            "{path}: the {role} has {pages} pages but {name} has {needed}; give it as many, or one"
        );
        let page = self.stack.source(if pages == 1 { 0 } else { subject.page })?;
        self.notices.call_once(|| terminal::pass_on(&self.path, page.info().notices()));
        Ok(page)
    }

    /// Refuses a page of another size than the subject's.
    pub fn check_size(&self, page: &Info, subject: &Subject) -> Result<()> {
        let (path, role, name) = (self.path.display(), self.role, subject.name);
        let (found, needed) = (page.shape().with_channels(1), subject.shape.with_channels(1));
        ensure!(
            found == needed,
            "{path}: the {role} has {found} but {name} has {needed}; resample it to the same size"
        );
        Ok(())
    }

    /// A warning, if a corner of the page lies more than half of the subject's pixel from its own on the map.
    pub fn other_ground(&self, page: &Info, subject: &Subject) -> Option<String> {
        let (own, others) =
            (corners(subject.geotransform?, subject.shape), corners(page.geotransform()?, page.shape()));
        let (width, height) = subject.info.pixel_size()?;
        let is_apart =
            |(a, b): ([f64; 2], [f64; 2])| (a[0] - b[0]).hypot(a[1] - b[1]) > 0.5 * width.max(height);
        own.into_iter().zip(others).any(is_apart).then(|| {
            format!(
                "the {} has other corners on the map, but was taken to cover the same ground; warp it to the image's extent",
                self.role
            )
        })
    }
}

fn corners(
    [x, x_per_column, x_per_row, y, y_per_column, y_per_row]: [f64; 6],
    shape: Shape,
) -> [[f64; 2]; 3] {
    let place = |(row, column)| {
        [x + column * x_per_column + row * x_per_row, y + column * y_per_column + row * y_per_row]
    };
    [(0.0, 0.0), (0.0, shape.columns() as f64), (shape.rows() as f64, 0.0)].map(place)
}
