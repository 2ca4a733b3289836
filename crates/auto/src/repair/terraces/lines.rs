//! Operations on three pixels in a line, and the wide mean that is built from them.

use nlh_field::{DIRECTIONS, Direction};

use crate::plane::Plane;

/// Reads shifted rows of planes of one width. Outside a plane lie zeros.
pub(super) struct Rows {
    outside: Vec<f32>,
}

impl Rows {
    pub(super) fn new(columns: usize) -> Self {
        Self { outside: vec![0.0; columns] }
    }

    /// For each pixel of `row`, the `N` pixels that lie `offset` apart with it in their middle.
    #[inline(always)]
    pub(super) fn line<'a, const N: usize>(
        &'a self,
        plane: &'a Plane,
        row: usize,
        offset: Direction,
    ) -> [&'a [f32]; N] {
        let mut line = [&self.outside[..]; N];
        for (place, pixels) in line.iter_mut().enumerate() {
            let Direction { down, right } = offset.times(place as isize - N as isize / 2);
            if let Some(start) = plane.below(row, 0, down) {
                *pixels = &plane.numbers[start.wrapping_add_signed(right)..][..plane.columns];
            }
        }
        line
    }
}

/// `combine` of the pixel at `-offset`, the pixel itself, and the one at `offset`.
pub(super) fn along(plane: &Plane, offset: Direction, combine: impl Fn([f32; 3]) -> f32 + Sync) -> Plane {
    let rows = Rows::new(plane.columns);
    Plane::from_rows(plane.rows, plane.columns, |row, line| {
        let [before, here, after] = rows.line(plane, row, offset);
        for ((out, &here), (&before, &after)) in line.iter_mut().zip(here).zip(before.iter().zip(after)) {
            *out = combine([before, here, after]);
        }
    })
}

/// A bell-shaped mean of `plane` over the pixels where `valid` is 1, up to `2^octaves − 1` pixels away.
pub(super) fn local_mean(plane: &Plane, valid: &Plane, octaves: u32) -> Plane {
    let sums = blur(plane.zip(valid, |value, valid| value * valid), octaves);
    sums.zip(&blur(valid.clone(), octaves), |sum, weight| sum / weight.max(f32::MIN_POSITIVE))
}

/// As [`local_mean`], but holes and the outside count as zeros.
pub(super) fn blur(plane: Plane, octaves: u32) -> Plane {
    let offsets =
        (0..octaves).flat_map(|octave| [DIRECTIONS[0], DIRECTIONS[1]].map(|axis| axis.times(1 << octave)));
    offsets.fold(plane, |plane, offset| {
        along(&plane, offset, |[before, here, after]| 0.5 * here + 0.25 * (before + after))
    })
}

/// The up to nine pixels of the square around a pixel, as `(row, column)`.
pub(super) fn square(
    plane: &Plane,
    row: usize,
    column: usize,
) -> impl Iterator<Item = (usize, usize)> + use<> {
    let columns = column.saturating_sub(1)..plane.columns.min(column + 2);
    let rows = row.saturating_sub(1)..plane.rows.min(row + 2);
    rows.flat_map(move |row| columns.clone().map(move |column| (row, column)))
}
