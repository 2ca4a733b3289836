//! `--mosaic`: georeferenced files as one raster, whose result goes back into a file for each.
//!
//! The files are [placed](placement) on one grid and copied to a [scratch] file, where the result collects too. No
//! output is replaced before all the work is done.

mod disagreement;
mod placement;
mod scratch;

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use disagreement::Disagreement;
use nlh::internal::{Origin, strips, working_field};
use nlh::io::{Info, Notice, Raster, SampleType, Source, Stack, StackSink};
use nlh::{Error, Field, Report, Shape, Tiles, Window};
use scratch::{Scratch, Slot, span};

use super::batch::{Batch, Job};
use super::input::Access;
use super::tiles::{FilePair, Previewed};
use crate::flags::Order;
use crate::terminal;

pub struct Mosaic<'a> {
    order: &'a Order<'a>,
    access: Access,
    shape: Shape,
    /// Of the whole. It is true only if the gaps between the files were kept.
    geotransform: [f64; 6],
    /// Of the file with the widest sample type.
    info: Info,
    parts: Vec<Part<'a>>,
    folder: PathBuf,
    scratch: Scratch,
}

/// One file of a mosaic.
#[derive(Clone, Copy)]
struct Part<'a> {
    job: &'a Job,
    window: Window,
    input: Slot,
    result: Slot,
}

/// A job whose output is in place.
pub struct Saved<'a> {
    pub job: &'a Job,
    /// What the output could not keep.
    pub losses: Vec<Notice>,
    /// Set if the file differs from another where they overlap.
    pub warning: Option<String>,
}

impl<'a> Mosaic<'a> {
    /// Reads the headers. Each file's result depends on its neighbours, so one bad file stops all.
    pub fn open(batch: &'a Batch, order: &'a Order) -> Result<Self> {
        batch.prepare()?.into_iter().collect::<Result<()>>()?;
        let access = Access::to_inputs(order);
        let header = |job: &Job| Ok(Source::open(&job.input, &access.reading)?.info().clone());
        let infos = batch.jobs().iter().map(header).collect::<Result<Vec<Info>>>()?;
        let tiles: Vec<_> = batch.jobs().iter().map(|job| job.input.as_path()).zip(&infos).collect();
        // A guide covers the gaps too.
        let placement::Placed { shape, geotransform, windows } =
            placement::place(&tiles, order.guide_file().is_none())?;
        tiles.iter().for_each(|(path, info)| terminal::pass_on(path, info.notices()));
        let folder = batch.folder.clone().unwrap_or_else(std::env::temp_dir);
        let mut scratch = Scratch::new(&folder).map_err(|error| scratch_error(&folder, error))?;
        let part = |(job, window): (&'a Job, Window)| {
            let [input, result] =
                [(); 2].map(|()| scratch.reserve(window.shape().with_channels(shape.channels())));
            Part { job, window, input, result }
        };
        let parts = batch.jobs().iter().zip(windows).map(part).collect();
        let info = infos.into_iter().max_by(|a, b| a.default_range().total_cmp(&b.default_range()));
        Ok(Self {
            order,
            geotransform,
            access,
            shape,
            info: info.context("a mosaic needs tiles")?,
            parts,
            folder,
            scratch,
        })
    }

    /// For messages.
    pub fn name(&self) -> String {
        match &self.parts[..] {
            [only] => only.job.input.display().to_string(),
            parts => format!("the mosaic of {} files", parts.len()),
        }
    }

    pub fn info(&self) -> &Info {
        &self.info
    }

    pub fn geotransform(&self) -> [f64; 6] {
        self.geotransform
    }

    /// Reads all files, and refuses outputs that could not hold the result.
    pub fn load(&mut self) -> Result<()> {
        for part in &self.parts {
            let (mut pair, _) = self.open_pair(part.job)?;
            for strip in strips(pair.shape()) {
                let field = pair.input.read(strip)?.into_field();
                let written = self.scratch.write(part.input, strip, &field, field.shape().window());
                written.map_err(|error| scratch_error(&self.folder, error))?;
            }
        }
        Ok(())
    }

    /// Writes the outputs, up to the first that fails, and completes the `report` of the run.
    pub fn save(&mut self, report: &mut Report) -> (Vec<Saved<'a>>, Result<()>) {
        let mut saved = Vec::new();
        for part in self.parts.clone() {
            match self.save_part(part, report) {
                Ok(file) => saved.push(file),
                Err(error) => return (saved, Err(error)),
            }
        }
        (saved, Ok(()))
    }

    /// Its output is checked.
    fn open_pair(&self, job: &Job) -> Result<(FilePair, StackSink)> {
        let stack = Stack::open(&job.input, &self.access.reading)?;
        let input = self.access.input(stack.source(0)?)?;
        job.check_output(input.info(), 1, &self.access)?;
        let output = StackSink::create(&job.output, &stack, &self.access.writing)?;
        let (sink, shape) = (output.sink(input.info())?, input.shape());
        let mut pair = FilePair::new(input, sink, shape, &self.order.options);
        pair.check()?;
        Ok((pair, output))
    }

    fn save_part(&mut self, part: Part<'a>, report: &mut Report) -> Result<Saved<'a>> {
        let (mut pair, mut output) = self.open_pair(part.job)?;
        let overlaps = self.parts_under(part.window).len() > 1;
        let mut disagreement = Disagreement::new(report);
        if overlaps {
            for strip in strips(pair.shape()) {
                disagreement.measure(pair.input.read(strip)?.field(), &self.joined(part.in_mosaic(strip))?);
            }
        }
        for strip in strips(pair.shape()) {
            let mut result = Field::constant(strip.shape().with_channels(self.shape.channels()), f64::NAN);
            let take = |row: usize, samples: &[f64]| {
                result.samples_mut()[row * samples.len()..][..samples.len()].copy_from_slice(samples);
            };
            self.scratch
                .read(part.result, strip, take)
                .map_err(|error| scratch_error(&self.folder, error))?;
            if overlaps {
                disagreement.keep_own(
                    &mut result,
                    pair.input.read(strip)?.field(),
                    &self.joined(part.in_mosaic(strip))?,
                );
            }
            pair.write(strip, result)?;
        }
        pair.add_doubts(report);
        output.push(pair.output)?;
        Ok(Saved { job: part.job, losses: output.finish()?, warning: disagreement.warning() })
    }

    /// Where files overlap, the first that has a value gives it.
    fn joined(&mut self, window: Window) -> Result<Field, Error> {
        let shape = window.shape().with_channels(self.shape.channels());
        let mut field = Field::constant(shape, f64::NAN);
        for (part, common) in self.parts_under(window) {
            let target = common.relative_to(window);
            let take = |row: usize, samples: &[f64]| {
                let line = &mut field.samples_mut()[span(shape, target.rows().start + row, target)];
                for (old, new) in line.iter_mut().zip(samples).filter(|(old, _)| old.is_nan()) {
                    *old = *new;
                }
            };
            let read = self.scratch.read(part.input, common.relative_to(part.window), take);
            read.map_err(|error| scratch_error(&self.folder, error))?;
        }
        Ok(field)
    }

    /// Each file that `window` meets, and the pixels in common.
    fn parts_under(&self, window: Window) -> Vec<(Part<'a>, Window)> {
        let common = |part: &Part<'a>| {
            let (a, b) = (part.window, window);
            let rows = a.rows().start.max(b.rows().start)..a.rows().end.min(b.rows().end);
            let columns = a.columns().start.max(b.columns().start)..a.columns().end.min(b.columns().end);
            (!rows.is_empty() && !columns.is_empty()).then(|| (*part, Window::new(rows, columns)))
        };
        self.parts.iter().filter_map(common).collect()
    }
}

impl Tiles for Mosaic<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        Ok(working_field(Raster::from_field(self.joined(window)?, SampleType::F64), self.order.flags.depth))
    }

    fn write(&mut self, window: Window, result: Field) -> Result<(), Error> {
        for (part, common) in self.parts_under(window) {
            let (target, source) = (common.relative_to(part.window), common.relative_to(window));
            let written = self.scratch.write(part.result, target, &result, source);
            written.map_err(|error| scratch_error(&self.folder, error))?;
        }
        Ok(())
    }

    fn is_absent(&self, window: Window) -> bool {
        self.parts_under(window).is_empty()
    }

    fn absent_pixels(&self, window: Window) -> Vec<bool> {
        let mut absent = vec![true; window.shape().pixels()];
        for (_, common) in self.parts_under(window) {
            let present = common.relative_to(window);
            for row in present.rows() {
                absent[span(window.shape(), row, present)].fill(false);
            }
        }
        absent
    }
}

impl Previewed for Mosaic<'_> {
    fn before(&mut self, window: Window) -> Result<Field, Error> {
        self.read(window)
    }
}

impl Part<'_> {
    /// A window of the file.
    fn in_mosaic(&self, window: Window) -> Window {
        let (top, left) = (self.window.rows().start, self.window.columns().start);
        let (rows, columns) = (window.rows(), window.columns());
        Window::new(top + rows.start..top + rows.end, left + columns.start..left + columns.end)
    }
}

fn scratch_error(folder: &Path, error: io::Error) -> Error {
    Error::Tiles(format!(
        "{}: {error}, in the mosaic's temporary file, which takes 16 bytes a sample",
        folder.display()
    ))
}
