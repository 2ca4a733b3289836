//! The energy of an image in 17 bands of frequency, for each cell of 8 × 8 pixels.
//!
//! A band is a filter of five taps down and one across, on the image or on its means over 2, 4 or 8 pixels. All are
//! blind to planes, and white noise leaves its variance in each.

use nlh_field::{Field, quantile};

use super::Blur;

/// The side of a cell in pixels.
pub(crate) const CELL: usize = 8;
pub(crate) const SCALES: usize = 4;
pub(crate) const COUNT: usize = 17;
/// For each scale, the side of the squares of cells that are pooled, so that each holds several independent waves.
const POOLED: [usize; SCALES] = [1, 2, 4, 4];
/// The quantile of those squares that is typical. More would meet the edges of objects.
const TYPICAL: f64 = 0.5;

/// A number for each of [`BANDS`].
pub(crate) type PerBand<T> = [T; COUNT];

/// The frequencies that pass along one axis: about 0, a quarter, or half a cycle for each sample.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    Low,
    Middle,
    High,
}

impl Pass {
    /// Their squares sum to 1.
    fn taps(self) -> [f64; 5] {
        match self {
            Self::Low => [1.0, 4.0, 6.0, 4.0, 1.0].map(|tap| tap / 70_f64.sqrt()),
            Self::Middle => [1.0, 0.0, -2.0, 0.0, 1.0].map(|tap| tap / 6_f64.sqrt()),
            Self::High => [1.0, -4.0, 6.0, -4.0, 1.0].map(|tap| tap / 70_f64.sqrt()),
        }
    }

    /// The factor of one axis in the energy that blurred noise of variance 1 leaves in a band.
    pub(crate) fn response(self, scale: usize, blur: Blur) -> f64 {
        let repeats = 1_usize << scale;
        let spread = |tap: f64| std::iter::repeat_n(tap / (repeats as f64).sqrt(), repeats);
        blur.variance_of(&self.taps().into_iter().flat_map(spread).collect::<Vec<_>>())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Band {
    /// The image is averaged over 2ˢ × 2ˢ pixels first.
    pub scale: usize,
    pub down: Pass,
    pub across: Pass,
}

pub(crate) const BANDS: PerBand<Band> = {
    const PASSES: [Pass; 3] = [Pass::Low, Pass::Middle, Pass::High];
    let mut bands = [Band { scale: 0, down: Pass::Low, across: Pass::Low }; COUNT];
    let mut index = 0;
    while index < COUNT {
        // The finest scale has all pairs but low with low. The others leave the high pass to the scale before.
        let (scale, passes, pair) =
            if index < 8 { (0, 3, index + 1) } else { ((index - 5) / 3, 2, (index - 5) % 3 + 1) };
        bands[index] = Band { scale, down: PASSES[pair / passes], across: PASSES[pair % passes] };
        index += 1;
    }
    bands
};

impl Band {
    /// The share of all frequencies that it stands for.
    pub(crate) fn area(self) -> f64 {
        let width = |pass| if pass == Pass::Middle { 0.5 } else { 0.25 };
        width(self.down) * width(self.across) / f64::from(1 << (2 * self.scale))
    }
}

/// The numbers that the transposed image has.
pub(crate) fn transposed<T: Copy>(numbers: &PerBand<T>) -> PerBand<T> {
    BANDS.map(|band| {
        let mirror = Band { down: band.across, across: band.down, ..band };
        numbers[BANDS.iter().position(|&other| other == mirror).unwrap_or_default()]
    })
}

/// What the filters give in one cell, where they meet no hole.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cell {
    /// The mean square.
    pub energies: PerBand<f32>,
    /// The mean root of the size, which a few edges hardly raise.
    pub roots: PerBand<f32>,
    /// For each scale, the share of the cell that counted.
    pub covers: [f32; SCALES],
}

/// An image in single precision, with NaN in holes. Its sides are multiples of [`CELL`].
#[derive(Clone)]
pub(crate) struct Padded {
    pub rows: usize,
    pub columns: usize,
    pub samples: Vec<f32>,
}

impl Padded {
    /// `(image − centre) / unit`, for an image with one channel.
    pub(crate) fn new(image: &Field, centre: f64, unit: f64) -> Self {
        const FURTHEST: f64 = 1e9;
        let shape = image.shape();
        let (rows, columns) = (shape.rows().next_multiple_of(CELL), shape.columns().next_multiple_of(CELL));
        let mut samples = vec![f32::NAN; rows * columns];
        for (line, source) in samples.chunks_mut(columns).zip(image.samples().chunks(shape.columns())) {
            for (out, sample) in line.iter_mut().zip(source).filter(|(_, sample)| sample.is_finite()) {
                *out = ((sample - centre) / unit).clamp(-FURTHEST, FURTHEST) as f32;
            }
        }
        Self { rows, columns, samples }
    }

    pub(crate) fn row(&self, row: usize) -> &[f32] {
        &self.samples[row * self.columns..][..self.columns]
    }

    /// Means over 2 × 2 pixels; a hole in any of them makes a hole.
    fn halved(&self) -> Self {
        let mut samples = Vec::with_capacity(self.samples.len() / 4);
        for row in (0..self.rows).step_by(2) {
            let pairs = self.row(row).chunks_exact(2).zip(self.row(row + 1).chunks_exact(2));
            samples
                .extend(pairs.map(|(upper, lower)| 0.25 * ((upper[0] + lower[1]) + (upper[1] + lower[0]))));
        }
        Self { rows: self.rows / 2, columns: self.columns / 2, samples }
    }

    /// Its cells, row by row.
    pub(crate) fn cells(&self) -> Vec<Cell> {
        let mut cells = vec![Cell::default(); self.samples.len() / (CELL * CELL)];
        let mut coarser = None;
        for scale in 0..SCALES {
            let image = coarser.as_ref().unwrap_or(self);
            for (cell_row, line) in cells.chunks_mut(self.columns / CELL).enumerate() {
                for index in (0..COUNT).filter(|&index| BANDS[index].scale == scale) {
                    image.measure(index, cell_row, line);
                }
            }
            if scale + 1 < SCALES {
                coarser = Some(image.halved());
            }
        }
        cells
    }

    /// Fills in one band of a row of cells. The image has that band's scale.
    fn measure(&self, index: usize, cell_row: usize, cells: &mut [Cell]) {
        let Band { scale, down, across } = BANDS[index];
        let (side, inner) = (CELL >> scale, self.columns.saturating_sub(4));
        let vertical = down.taps().map(|tap| (tap * f64::from(1 << scale)) as f32);
        let horizontal = across.taps().map(|tap| tap as f32);
        let [mut filtered, mut squares, mut roots, mut counts] = [0; 4].map(|_| vec![0.0; self.columns + 4]);
        for row in (cell_row * side).max(2)..((cell_row + 1) * side).min(self.rows.saturating_sub(2)) {
            let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|offset| self.row(row + offset - 2));
            for (x, out) in filtered[..self.columns].iter_mut().enumerate() {
                *out = vertical[0] * (a[x] + e[x]) + vertical[1] * (b[x] + d[x]) + vertical[2] * c[x];
            }
            let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|offset| &filtered[offset..][..inner]);
            let [squares, roots, counts] =
                [&mut squares, &mut roots, &mut counts].map(|sums| &mut sums[2..][..inner]);
            for x in 0..inner {
                let response =
                    horizontal[0] * (a[x] + e[x]) + horizontal[1] * (b[x] + d[x]) + horizontal[2] * c[x];
                let size = if response.is_nan() { 0.0 } else { response.abs() };
                squares[x] += size * size;
                roots[x] += size.sqrt();
                counts[x] += if response.is_nan() { 0.0 } else { 1.0 };
            }
        }
        for (column, cell) in cells.iter_mut().enumerate() {
            let total = |sums: &[f32]| sums[column * side..][..side].iter().sum::<f32>();
            let count = total(&counts);
            cell.covers[scale] = count / (side * side) as f32;
            cell.energies[index] = total(&squares) / count.max(1.0);
            cell.roots[index] = total(&roots) / count.max(1.0);
        }
    }
}

/// The typical energy in each band, from the cells of each part and the number of them in a row; `None` for a band
/// that holes leave too little of.
pub(crate) fn typical_energies(grids: &[(Vec<Cell>, usize)]) -> PerBand<Option<f64>> {
    std::array::from_fn(|index| {
        let (scale, mut means) = (BANDS[index].scale, Vec::new());
        let side = POOLED[scale];
        for &(ref cells, columns) in grids {
            // Squares overlap, so that the quantile is steady.
            for top in (0..cells.len() / columns).step_by(side.div_ceil(4)) {
                for left in (0..columns).step_by(side.div_ceil(4)) {
                    let square = cells[top * columns..]
                        .chunks(columns)
                        .take(side)
                        .flat_map(|row| row[left..].iter().take(side));
                    let cover: f32 = square.clone().map(|cell| cell.covers[scale]).sum();
                    let total: f32 = square.map(|cell| cell.covers[scale] * cell.energies[index]).sum();
                    if 4.0 * cover >= (side * side) as f32 {
                        means.push(f64::from(total / cover));
                    }
                }
            }
        }
        if means.len() >= 2 * side * side { quantile(&mut means, TYPICAL) } else { None }
    })
}
