//! Finds an image that is all one Gaussian field of blotches. That is noise on smooth ground or a rough surface, and
//! nothing in the image can tell which.

use crate::spectrum::bands::{BANDS, COUNT, Cell, Pass, PerBand, SCALES};

/// `(E √|x|)⁴ / E x²` for a Gaussian `x`. Edges, heavy tails and a level that varies all lower it.
const GAUSSIAN_RATIO: f64 = 0.456_947;
/// The share of that which the bands must reach. Real terrain stays far below.
const LEAST_GAUSSIANITY: f64 = 0.9;
/// Blotches have a plateau: a scale with under this many times the energy of the next finer one. Relief has 8 or more.
const PLATEAU: f64 = 3.0;
/// The error of the logarithm of a band's energy up to the plateau, and beyond, where relief may add to it.
const ERRORS: [f64; 2] = [0.05, 2.0];

/// The field's energy in each band, and the errors of their logarithms.
pub(crate) fn find<'a>(
    cells: impl Iterator<Item = &'a Cell> + Clone,
) -> Option<(PerBand<f64>, PerBand<f64>)> {
    let mean = |index: usize, numbers: fn(&Cell) -> &PerBand<f32>| {
        let cover = |cell: &Cell| f64::from(cell.covers[BANDS[index].scale]);
        let total: f64 = cells.clone().map(|cell| cover(cell) * f64::from(numbers(cell)[index])).sum();
        total / cells.clone().map(cover).sum::<f64>()
    };
    let energies: PerBand<f64> = std::array::from_fn(|index| mean(index, |cell| &cell.energies));
    let along_axes = |scale: usize| {
        let is_member = move |&index: &usize| {
            let band = BANDS[index];
            band.scale == scale
                && matches!((band.down, band.across), (Pass::Low, Pass::Middle) | (Pass::Middle, Pass::Low))
        };
        (0..COUNT).filter(is_member)
    };
    let energy = |scale: usize| along_axes(scale).map(|index| energies[index]).sum::<f64>();
    let plateau = (1..SCALES).find(|&scale| energy(scale) < PLATEAU * energy(scale - 1))?;
    let is_gaussian = |index: usize| {
        mean(index, |cell| &cell.roots).powi(4) > LEAST_GAUSSIANITY * GAUSSIAN_RATIO * energies[index]
    };
    if !(0..plateau.min(2)).flat_map(along_axes).all(is_gaussian)
        || !energies.iter().all(|energy| energy.is_normal())
    {
        return None;
    }
    // Beyond the plateau, the blotches gain no more energy.
    let highest = (0..COUNT)
        .filter(|&index| BANDS[index].scale <= plateau)
        .map(|index| energies[index])
        .fold(0.0, f64::max);
    let errors = BANDS.map(|band| ERRORS[usize::from(band.scale >= plateau.max(2))]);
    Some((energies.map(|energy| energy.min(highest)), errors))
}
