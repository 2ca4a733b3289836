//! `--preview`: input, result and their difference side by side.

use std::path::Path;

use anyhow::{Context, Result};
use nlh::io::Info;
use nlh::{Field, Shape, Window};

use super::canvas::{Canvas, Panel};
use super::figure::{Figure, page, page_shape};
use super::removed::{Changes, removed};
use super::{Rendering, Thumbnail};

/// What drawing takes for each pixel of a panel: three panels of colours, and the slopes that set the shading.
const BYTES_PER_PIXEL: u64 = 120;
/// And for each of its samples: the thumbnails, their scaled copies, and a sorted one.
const BYTES_PER_SAMPLE: u64 = 40;
/// The share of `--memory` that drawing may take, as one in this many.
const MEMORY_DIVISOR: u64 = 4;
/// The longer side that panels are not thinned beyond.
const SMALLEST_SIDE: usize = 64;

pub struct Preview {
    shape: Shape,
    stride: usize,
    /// Of input and result. They take no memory before the work begins.
    thumbnails: Option<[Thumbnail; 2]>,
    changes: Changes,
    rendering: Rendering,
}

impl Preview {
    pub fn new(info: &Info, depth: bool, forces_relief: bool) -> Self {
        let (shape, rendering) = (info.shape(), Rendering::of(info, depth, forces_relief));
        Self {
            shape,
            stride: Thumbnail::least_stride(shape),
            thumbnails: None,
            changes: Changes::default(),
            rendering,
        }
    }

    /// For a raster of this `shape`, and small enough for this cap on memory.
    pub fn fitted(self, shape: Shape, cap: u64) -> Self {
        let mut fitted = Self { shape, stride: Thumbnail::least_stride(shape), thumbnails: None, ..self };
        // The page has a least size, so thinning a small panel further would save next to nothing.
        let most_stride = shape.rows().max(shape.columns()).div_ceil(SMALLEST_SIDE);
        while fitted.bytes() > cap / MEMORY_DIVISOR && fitted.stride < most_stride {
            fitted.stride += 1;
        }
        fitted
    }

    /// The memory that drawing it takes.
    pub fn bytes(&self) -> u64 {
        let panel = Thumbnail::thinned(self.shape, self.stride);
        let page = Canvas::bytes(page_shape(&[Panel::drawn_shape(panel); 3], false));
        page + BYTES_PER_PIXEL * panel.pixels() as u64 + BYTES_PER_SAMPLE * panel.samples() as u64
    }

    pub fn add(&mut self, window: Window, input: &Field, result: &Field) {
        self.changes.add(input, result);
        let blank = || [(); 2].map(|()| Thumbnail::with_stride(self.shape, self.stride));
        for (thumbnail, part) in self.thumbnails.get_or_insert_with(blank).iter_mut().zip([input, result]) {
            thumbnail.add(window, part, window);
        }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let thumbnails = self.thumbnails.as_ref().context("there is nothing to preview")?;
        let [input, result] = thumbnails.each_ref().map(Thumbnail::field);
        let ([before, after], scale) = self.rendering.draw([input, result]);
        let channels = match (input.shape().channels(), self.shape.channels()) {
            (shown, all) if shown == all => String::new(),
            (1, all) => format!("channel 1 of {all}"),
            (shown, all) => format!("channels 1 to {shown} of {all}"),
        };
        let thinning =
            if self.stride == 1 { String::new() } else { format!("one row and column in {}", self.stride) };
        let figures = [
            Figure { title: "Input".into(), panel: before, scale: Some(scale.clone()), caption: thinning },
            Figure { title: "Result".into(), panel: after, scale: Some(scale), caption: channels },
            removed(input, result, self.changes),
        ];
        page(None, &figures).save(path)
    }
}
