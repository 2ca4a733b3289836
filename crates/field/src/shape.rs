//! The extent of a grid, and rectangles within it.

use std::fmt;
use std::ops::Range;

/// The extent of a grid and the number of samples at each of its pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    rows: usize,
    columns: usize,
    channels: usize,
}

impl Shape {
    /// A grid with one channel.
    pub const fn new(rows: usize, columns: usize) -> Self {
        Self { rows, columns, channels: 1 }
    }

    /// The same grid with another number of channels.
    #[must_use]
    pub const fn with_channels(self, channels: usize) -> Self {
        Self { channels, ..self }
    }

    /// The height.
    #[inline]
    pub const fn rows(self) -> usize {
        self.rows
    }

    /// The width.
    #[inline]
    pub const fn columns(self) -> usize {
        self.columns
    }

    /// Samples per pixel.
    #[inline]
    pub const fn channels(self) -> usize {
        self.channels
    }

    /// Rows times columns, saturating.
    #[inline]
    pub const fn pixels(self) -> usize {
        self.rows.saturating_mul(self.columns)
    }

    /// Pixels times channels, saturating.
    #[inline]
    pub const fn samples(self) -> usize {
        self.pixels().saturating_mul(self.channels)
    }

    /// Whether both have the same pixels, whatever their channels.
    pub const fn same_grid(self, other: Self) -> bool {
        self.rows == other.rows && self.columns == other.columns
    }

    /// The window that covers the whole grid.
    pub const fn window(self) -> Window {
        Window::new(0..self.rows, 0..self.columns)
    }

    /// The row-major index of the pixel `down` rows and `right` columns from `pixel`, if the grid has it.
    #[inline]
    pub fn step(self, pixel: usize, down: isize, right: isize) -> Option<usize> {
        let row = pixel.checked_div(self.columns)?.checked_add_signed(down)?;
        let column = (pixel % self.columns).checked_add_signed(right)?;
        (row < self.rows && column < self.columns).then(|| row * self.columns + column)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}×{} pixels", self.columns, self.rows)?;
        if self.channels != 1 {
            write!(f, " with {} channels", self.channels)?;
        }
        Ok(())
    }
}

/// A rectangle of pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Window {
    top: usize,
    bottom: usize,
    left: usize,
    right: usize,
}

impl Window {
    /// The pixels in these rows and columns.
    pub const fn new(rows: Range<usize>, columns: Range<usize>) -> Self {
        Self { top: rows.start, bottom: rows.end, left: columns.start, right: columns.end }
    }

    /// Its rows.
    pub const fn rows(self) -> Range<usize> {
        self.top..self.bottom
    }

    /// Its columns.
    pub const fn columns(self) -> Range<usize> {
        self.left..self.right
    }

    /// Its extent, with one channel.
    pub fn shape(self) -> Shape {
        Shape::new(self.rows().len(), self.columns().len())
    }

    /// Whether it has at least one pixel and all of them lie on the grid.
    pub fn fits(self, grid: Shape) -> bool {
        self.shape().pixels() > 0 && self.bottom <= grid.rows && self.right <= grid.columns
    }

    /// The window grown by `margin` on every side and cut to the grid.
    #[must_use]
    pub fn padded(self, margin: usize, grid: Shape) -> Self {
        Self::new(
            self.top.saturating_sub(margin)..self.bottom.saturating_add(margin).min(grid.rows),
            self.left.saturating_sub(margin)..self.right.saturating_add(margin).min(grid.columns),
        )
    }

    /// The same pixels, counted from the top left corner of `outer`.
    #[must_use]
    pub fn relative_to(self, outer: Self) -> Self {
        Self::new(
            self.top.saturating_sub(outer.top)..self.bottom.saturating_sub(outer.top),
            self.left.saturating_sub(outer.left)..self.right.saturating_sub(outer.left),
        )
    }
}
