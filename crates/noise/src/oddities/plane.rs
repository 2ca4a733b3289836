//! A view of one channel, which is cropped and transposed without a copy, and the measures that detectors share.

use nlh_field::{Field, median};

/// The median of |x| for Gaussian x of level 1.
const GAUSSIAN_MEDIAN: f64 = 0.6745;
/// Enough to know a typical difference to a few percent.
const PROBES: usize = 1024;
/// A few times the relative error of a 32-bit float, which most samples have been at some time.
const FLOAT_ERROR: f64 = 2e-7;

#[derive(Clone, Copy)]
pub(super) struct Plane<'a> {
    samples: &'a [f64],
    pub rows: usize,
    pub columns: usize,
    row_stride: usize,
    column_stride: usize,
}

impl<'a> Plane<'a> {
    pub fn of(field: &'a Field, channel: usize) -> Self {
        let shape = field.shape();
        Self {
            samples: &field.samples()[channel..],
            rows: shape.rows(),
            columns: shape.columns(),
            row_stride: shape.columns() * shape.channels(),
            column_stride: shape.channels(),
        }
    }

    #[inline]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.samples[row * self.row_stride + column * self.column_stride]
    }

    /// The change from this row to the next.
    #[inline]
    pub fn step(&self, row: usize, column: usize) -> f64 {
        self.at(row + 1, column) - self.at(row, column)
    }

    pub fn transposed(&self) -> Self {
        Self {
            samples: self.samples,
            rows: self.columns,
            columns: self.rows,
            row_stride: self.column_stride,
            column_stride: self.row_stride,
        }
    }

    pub fn crop(&self, top: usize, left: usize, rows: usize, columns: usize) -> Self {
        let samples = &self.samples[top * self.row_stride + left * self.column_stride..];
        Self { samples, rows, columns, ..*self }
    }
}

/// At most `most` windows of `rows` × `columns`, spread evenly over the planes. They overlap where the size does not
/// divide the plane's, and are smaller where the plane is.
pub(super) fn windows<'a>(planes: &[Plane<'a>], rows: usize, columns: usize, most: usize) -> Vec<Plane<'a>> {
    let starts = |length: usize, side: usize| {
        let count = length.div_ceil(side);
        (0..count).map(move |index| index * (length - side) / (count - 1).max(1))
    };
    let mut all = Vec::new();
    for plane in planes {
        let (rows, columns) = (rows.min(plane.rows), columns.min(plane.columns));
        for top in starts(plane.rows, rows) {
            all.extend(starts(plane.columns, columns).map(|left| plane.crop(top, left, rows, columns)));
        }
    }
    spread_evenly(all.len(), most).map(|index| all[index]).collect()
}

/// At most `most` indices below `count`, one from each of as many equal runs. Its place in the run moves on by the
/// golden ratio, so that the indices do not fall into one column of a grid.
pub(super) fn spread_evenly(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let taken = count.min(most);
    (0..taken).map(move |index| {
        let (start, end) = (index * count / taken, (index + 1) * count / taken);
        start + ((0.618_034 * index as f64).fract() * (end - start) as f64) as usize
    })
}

/// A robust standard deviation about 0 of the finite values.
pub(super) fn spread(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = values.filter(|value| value.is_finite()).map(f64::abs).collect();
    median(&mut sizes).map(|size| size / GAUSSIAN_MEDIAN)
}

/// The standard deviation of white noise that would bend the rows as much as they typically are.
pub(super) fn roughness(planes: &[Plane]) -> f64 {
    spread(triples(planes).into_iter().map(bend)).unwrap_or(0.0) / 6_f64.sqrt()
}

/// The step that the values are rounded to, or a bound on the error of floats. Rounding a plane leaves lines and waves
/// up to this size, which are no faults.
pub(super) fn resolution(planes: &[Plane]) -> f64 {
    let transposed: Vec<Plane> = planes.iter().map(Plane::transposed).collect();
    let triples = [triples(planes), triples(&transposed)].concat();
    let float_error = FLOAT_ERROR * spread(triples.iter().map(|triple| triple[1])).unwrap_or(0.0);
    let bends = triples.into_iter().map(|triple| bend(triple).abs());
    let least = bends.filter(|&bend| bend > float_error && bend.is_finite()).min_by(f64::total_cmp);
    least.unwrap_or(float_error)
}

fn bend([before, middle, after]: [f64; 3]) -> f64 {
    (before - middle) + (after - middle)
}

/// Three pixels in a row, from all over the planes.
fn triples(planes: &[Plane]) -> Vec<[f64; 3]> {
    let mut triples = Vec::new();
    for plane in planes.iter().filter(|plane| plane.columns >= 3) {
        let across = plane.columns - 2;
        for index in spread_evenly(plane.rows * across, PROBES.div_ceil(planes.len())) {
            triples.push([0, 1, 2].map(|offset| plane.at(index / across, index % across + offset)));
        }
    }
    triples
}
