//! Panels, colour ramps and text on a white page.

use std::path::Path;

use anyhow::Result;
use font8x8::legacy::BASIC_LEGACY;
use nlh::io::{Raster, SampleType, Sink, WriteOptions};
use nlh::{Field, Shape, Window};

/// Red, green and blue from 0 to 1. NaN is drawn as a hole.
pub type Colour = [f64; 3];

pub const GUTTER: usize = 8;
/// The side of a letter.
const LETTER: usize = 8;
pub const LINE: usize = LETTER + GUTTER;
/// It has room for 40 letters.
pub const SCALE_WIDTH: usize = 320;
const SCALE_HEIGHT: usize = 12;
pub const GREYS: [Colour; 3] = [[0.0; 3], [0.5; 3], [1.0; 3]];
const FRAME: Colour = [0.4; 3];
const HOLE: Colour = [0.13, 0.15, 0.24];
/// Smaller panels are enlarged.
const SHORTEST_SIDE: usize = 320;
/// Thinner panels are stretched, so that a single row can be seen.
const THINNEST_SIDE: usize = 24;
/// The page is saved in strips of this many rows, since as floats all of it would take eight times the memory.
const STRIP_ROWS: usize = 16;
/// The strips wait on the disk once they exceed this.
const SPOOL_BYTES: u64 = 1 << 20;
/// Those, and one strip of the widest page.
const SAVING_BYTES: u64 = SPOOL_BYTES + (2 << 20);
const BYTES_PER_PIXEL: u64 = 3;

/// The colours of an image's pixels.
pub struct Panel {
    shape: Shape,
    colours: Vec<Colour>,
}

impl Panel {
    pub fn new(shape: Shape, colour: impl Fn(usize) -> Colour) -> Self {
        Self { shape, colours: (0..shape.pixels()).map(colour).collect() }
    }

    /// The size at which an image of this shape is drawn. Each of its pixels becomes a whole number of the page's.
    pub fn drawn_shape(shape: Shape) -> Shape {
        let zoom = (SHORTEST_SIDE / shape.rows().max(shape.columns())).max(1);
        let enlarged = |length: usize| length * zoom.max(THINNEST_SIDE.div_ceil(length));
        Shape::new(enlarged(shape.rows()), enlarged(shape.columns()))
    }

    pub fn height(&self) -> usize {
        Self::drawn_shape(self.shape).rows()
    }

    pub fn width(&self) -> usize {
        Self::drawn_shape(self.shape).columns()
    }
}

/// A bar of colours, and what they stand for.
#[derive(Clone)]
pub struct Scale {
    pub stops: [Colour; 3],
    /// Under its left end, its middle and its right end.
    pub figures: [String; 3],
}

pub struct Canvas {
    shape: Shape,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    pub fn new(height: usize, width: usize) -> Self {
        Self { shape: Shape::new(height, width), pixels: vec![[u8::MAX; 3]; height * width] }
    }

    /// The memory that a page of this shape takes until it is saved.
    pub fn bytes(shape: Shape) -> u64 {
        SAVING_BYTES + BYTES_PER_PIXEL * shape.pixels() as u64
    }

    fn set(&mut self, row: usize, column: usize, colour: Colour) {
        if row < self.shape.rows() && column < self.shape.columns() {
            let colour = if colour.iter().any(|value| value.is_nan()) { HOLE } else { colour };
            self.pixels[row * self.shape.columns() + column] =
                colour.map(|value| (255.0 * value).round() as u8);
        }
    }

    pub fn draw(&mut self, top: usize, left: usize, panel: &Panel) {
        let (height, width) = (panel.height(), panel.width());
        let (rows, columns) = (panel.shape.rows(), panel.shape.columns());
        for row in 0..height {
            for column in 0..width {
                let pixel = row * rows / height * columns + column * columns / width;
                self.set(top + row, left + column, panel.colours[pixel]);
            }
        }
    }

    /// It takes two lines.
    pub fn draw_scale(&mut self, top: usize, left: usize, scale: &Scale) {
        for row in 0..SCALE_HEIGHT {
            for column in 0..SCALE_WIDTH {
                // Without a frame, a pale end would be lost in the page.
                let is_frame = row % (SCALE_HEIGHT - 1) == 0 || column % (SCALE_WIDTH - 1) == 0;
                let level = column as f64 / (SCALE_WIDTH - 1) as f64;
                self.set(top + row, left + column, if is_frame { FRAME } else { ramp(scale.stops, level) });
            }
        }
        for (place, figure) in scale.figures.iter().enumerate() {
            let room = SCALE_WIDTH.saturating_sub(LETTER * figure.len());
            self.write_text(top + LINE, left + place * room / 2, figure);
        }
    }

    /// ASCII text in black.
    pub fn write_text(&mut self, top: usize, left: usize, text: &str) {
        for (place, byte) in text.bytes().enumerate() {
            for (row, bits) in BASIC_LEGACY.get(usize::from(byte)).into_iter().flatten().enumerate() {
                for column in (0..LETTER).filter(|column| bits >> column & 1 == 1) {
                    self.set(top + row, left + place * LETTER + column, [0.0; 3]);
                }
            }
        }
    }

    pub fn save(self, path: &Path) -> Result<()> {
        let (rows, columns) = (self.shape.rows(), self.shape.columns());
        let one_pixel =
            Raster::from_field(Field::constant(Shape::new(1, 1).with_channels(3), 0.0), SampleType::U8);
        let info = one_pixel.info().resampled(rows, columns);
        let mut sink = Sink::create_with(path, &info, &WriteOptions::new().memory(SPOOL_BYTES))?;
        for top in (0..rows).step_by(STRIP_ROWS) {
            let window = Window::new(top..rows.min(top + STRIP_ROWS), 0..columns);
            let strip = Field::from_fn(window.shape().with_channels(3), |row, column, channel| {
                self.pixels[(top + row) * columns + column][channel].into()
            });
            sink.write(window, &Raster::from_field(strip, SampleType::U8))?;
        }
        sink.finish()?;
        Ok(())
    }
}

/// From the first stop at 0, through the second, to the third at 1.
pub fn ramp(stops: [Colour; 3], level: f64) -> Colour {
    let t = 2.0 * level.clamp(0.0, 1.0) - 1.0;
    let end = if t < 0.0 { stops[0] } else { stops[2] };
    [0, 1, 2].map(|channel| stops[1][channel] + t.abs() * (end[channel] - stops[1][channel]))
}
