//! A small network that tells noise from relief, and says how sure it is. It only measures: no sample of a result
//! comes from it. `make estimator` trains it on generated scenes, and writes `weights.bin`.

mod inputs;
mod layer;
mod layers;

use inputs::Inputs;
pub(crate) use inputs::{Blind, Kind};
use layers::{NETWORK, QUANTILES};
use nlh_field::Field;

use crate::spectrum::bands::{self, BANDS, CELL, COUNT, Cell, Pass, PerBand};
use crate::values::Values;

/// What the network finds in the parts of an image.
pub(crate) struct Verdict {
    /// Energies are in squares of this.
    pub unit: f64,
    /// The noise's energy in each band of the calmer cells, supposing that there is noise.
    pub noise: PerBand<f64>,
    /// The mean error of the logarithm of each.
    pub errors: PerBand<f64>,
    /// The energy that the calm cells hold in each band, scene included.
    pub calm: PerBand<f64>,
    pub factors: Factors,
    /// The skewness of the noise.
    pub skew: f64,
    pub cells: Vec<CellLevel>,
    /// The cells of each part, with the number of them in a row.
    pub grids: Vec<(Vec<Cell>, usize)>,
}

/// By how much the level of [`Verdict::noise`] is to be multiplied: quantiles, which are 0 for no noise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factors {
    /// At 5 %.
    pub low: f64,
    /// At 30 %.
    pub cautious: f64,
    /// At 85 %.
    pub bold: f64,
    /// At 95 %.
    pub high: f64,
}

/// The noise of one cell.
#[derive(Clone, Copy)]
pub(crate) struct CellLevel {
    /// The mean of its samples.
    pub value: f64,
    /// The logarithm of its level over that of the calmer cells, on the cautious side.
    pub log_factor: f64,
    /// The same, if all that its finest bands hold is noise.
    pub log_factor_at_most: f64,
}

/// `parts` have one channel, `range` is about that of their values, and `step` what those were rounded to.
pub(crate) fn judge(parts: &[Field], range: f64, kind: Kind, step: Option<f64>) -> Result<Verdict, Blind> {
    let mut inputs = Inputs::new(parts, Values::of(parts).at(0.5), range, kind, step)?;
    // Rows and columns must count alike, and two views err less than one.
    let upright = NETWORK.answer(&inputs);
    inputs.parts.iter_mut().for_each(|part| part.is_transposed = true);
    let turned = NETWORK.answer(&inputs);
    let mean = |a: f32, b: f32| 0.5 * (f64::from(a) + f64::from(b));
    let geometric_mean = |upright: &PerBand<f32>, turned: &PerBand<f32>| -> PerBand<f64> {
        let turned = bands::transposed(turned);
        std::array::from_fn::<_, COUNT, _>(|index| mean(upright[index], turned[index]).exp())
    };
    let mut factors: [f64; QUANTILES] =
        std::array::from_fn(|index| mean(upright.factors[index], turned.factors[index]).max(0.0));
    factors.sort_by(f64::total_cmp);
    let (noise, mut cells) = (geometric_mean(&upright.noise, &turned.noise), Vec::new());
    for (number, (part, image)) in inputs.parts.iter().zip(parts).enumerate() {
        let (columns, rows) = part.size();
        for index in (0..rows * columns).filter(|&index| part.cells[index].covers[0] > 0.0) {
            let (row, column) = (index / columns, index % columns);
            let log_factor = mean(upright.levels[number][index], turned.levels[number][column * rows + row]);
            let log_factor_at_most = 0.5 * excess_in_finest_bands(&part.cells[index], &noise).ln();
            cells.push(CellLevel { value: cell_mean(image, row, column), log_factor, log_factor_at_most });
        }
    }
    Ok(Verdict {
        unit: inputs.unit,
        noise,
        errors: geometric_mean(&upright.errors, &turned.errors),
        calm: geometric_mean(&upright.calm, &turned.calm),
        factors: Factors { low: factors[0], cautious: factors[2], bold: factors[4], high: factors[5] },
        skew: mean(upright.skew, turned.skew).sinh(),
        cells,
        grids: inputs.parts.into_iter().map(|part| (part.cells, part.image.columns / CELL)).collect(),
    })
}

/// The cell's energy over the `noise`, where relief is weakest. Under few photons a cell may hold none at all.
fn excess_in_finest_bands(cell: &Cell, noise: &PerBand<f64>) -> f64 {
    const LEAST: f64 = 0.01;
    let finest = (0..COUNT).filter(|&index| [BANDS[index].down, BANDS[index].across].contains(&Pass::High));
    let total: f64 = finest.clone().map(|index| f64::from(cell.energies[index]) / noise[index]).sum();
    (total / finest.count() as f64).max(LEAST)
}

fn cell_mean(image: &Field, row: usize, column: usize) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0);
    for line in image.samples().chunks(image.shape().columns()).skip(row * CELL).take(CELL) {
        for sample in line[column * CELL..].iter().take(CELL).filter(|sample| sample.is_finite()) {
            (sum, count) = (sum + sample, count + 1.0);
        }
    }
    sum / count
}

#[cfg(test)]
mod tests {
    use nlh_field::Shape;

    use super::*;

    /// `answers.json` is what PyTorch gave for this image.
    #[test]
    fn it_answers_as_it_did_in_training() {
        let image = Field::from_fn(Shape::new(56, 72), |y, x, _| {
            let scatter = ((x * 7919 + y * 104_729 + x * y * 31).pow(2) % 1009) as f64 / 1009.0;
            let jump = if x > y + 5 { 20.0 } else { 0.0 };
            if y / 6 == 2 && x > 50 { f64::NAN } else { 9.0 * (x as f64 / 9.0).sin() + jump + 4.0 * scatter }
        });
        let Ok(inputs) = Inputs::new(&[image], 10.0, 30.0, Kind::Brightness, Some(0.5)) else { panic!() };
        let found = NETWORK.answer(&inputs);
        let wanted: serde_json::Value = serde_json::from_str(include_str!("answers.json")).unwrap();
        assert!((inputs.unit / wanted["unit"].as_f64().unwrap() - 1.0).abs() < 1e-5);
        assert!((f64::from(found.skew) - wanted["skew"].as_f64().unwrap()).abs() < 1e-3);
        let lists = [&found.noise[..], &found.errors, &found.calm, &found.factors, &found.levels[0]];
        for (name, found) in ["noise", "errors", "calm", "factors", "levels"].into_iter().zip(lists) {
            let wanted: Vec<f32> = serde_json::from_value(wanted[name].clone()).unwrap();
            assert_eq!(found.len(), wanted.len());
            assert!(found.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-3), "{name}: {found:?}");
        }
    }
}
