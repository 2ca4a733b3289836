//! The network's layers, and one pass through them. `scripts/estimator/network.py` has the same for training.

use std::sync::LazyLock;

use nlh_field::{Shape, Window};
use rayon::prelude::*;

use super::inputs::{CELL_INPUTS, FACTS, Inputs, LEAST_ENERGY, PIXEL_INPUTS, Part};
use super::layer::{Footprint, Grid, Layer};
use crate::spectrum::bands::{BANDS, COUNT, PerBand};

/// The features of a cell, and of the whole image.
const WIDTH: usize = 64;
const HIDDEN: usize = 128;
pub(super) const QUANTILES: usize = 6;
/// Pixels are read in pieces of at most this many cells a side, to bound the memory.
const PIECE: usize = 20;

pub(super) static NETWORK: LazyLock<Network> = LazyLock::new(|| Network::read(include_bytes!("weights.bin")));

/// The answers of one pass. Energies are logarithms of squared units.
pub(super) struct Answers {
    pub noise: PerBand<f32>,
    /// The logarithm of the mean error of each.
    pub errors: PerBand<f32>,
    pub calm: PerBand<f32>,
    pub factors: [f32; QUANTILES],
    pub skew: f32,
    /// For each part, the logarithm of each cell's level over that of the calmer cells.
    pub levels: Vec<Vec<f32>>,
}

pub(super) struct Network {
    half_grid: Layer,
    quarter_grid: Layer,
    shapes: Layer,
    cell_grid: Layer,
    merge: Layer,
    near: Layer,
    context: Layer,
    informed: Layer,
    far: Layer,
    of_cells: Layer,
    first: Layer,
    second: Layer,
    of_bands: Layer,
    third: Layer,
    of_factors: Layer,
}

impl Network {
    fn read(bytes: &[u8]) -> Self {
        let mut numbers = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        let mut layer = |footprint, inputs, outputs| Layer::read(&mut numbers, footprint, inputs, outputs);
        let (point, around) = (Footprint::POINT, Footprint { side: 3, padding: 1, ..Footprint::POINT });
        Self {
            half_grid: layer(Footprint { side: 4, stride: 2, ..around }, PIXEL_INPUTS, 32),
            quarter_grid: layer(Footprint { stride: 2, ..around }, 32, 48),
            shapes: layer(around, 48, 48),
            cell_grid: layer(Footprint { side: 2, stride: 2, ..point }, 48, WIDTH),
            merge: layer(point, WIDTH + CELL_INPUTS + FACTS, WIDTH),
            near: layer(around, WIDTH, WIDTH),
            context: layer(point, WIDTH, WIDTH),
            informed: layer(point, WIDTH, WIDTH),
            far: layer(Footprint { padding: 2, dilation: 2, ..around }, WIDTH, WIDTH),
            of_cells: layer(point, WIDTH, COUNT + 2),
            first: layer(point, 3 * WIDTH + 2 * COUNT + FACTS, HIDDEN),
            second: layer(point, HIDDEN, HIDDEN),
            of_bands: layer(point, HIDDEN, 2 * COUNT + 1),
            third: layer(point, HIDDEN + 2 * COUNT, HIDDEN),
            of_factors: layer(point, HIDDEN, QUANTILES),
        }
    }

    pub(super) fn answer(&self, inputs: &Inputs) -> Answers {
        let mut features: Vec<Grid> =
            inputs.parts.par_iter().map(|part| self.look_at(inputs, part)).collect();
        let mut early = Mean::default();
        for (part, features) in inputs.parts.iter().zip(&features) {
            part.seen_cells().zip(features.places()).for_each(|(cell, own)| early.add(own, cell.covers[0]));
        }
        let context = self.context.apply(&Grid::single(early.values()));
        let locals: Vec<Grid> =
            features.par_iter_mut().map(|features| self.judge_cells(features, &context)).collect();

        // The cells that tell most of each band give its energy, so plain noise is measured and not guessed.
        let (mut late, mut telling, mut calm) =
            (Mean::default(), Mean::default(), PerBand::<Mean>::default());
        let mut levels = Vec::new();
        for ((part, features), locals) in inputs.parts.iter().zip(&features).zip(&locals) {
            let own_levels: Vec<f32> =
                locals.places().map(|local| local[COUNT + 1].clamp(-4.0, 4.0)).collect();
            let cells = part.seen_cells().zip(features.places()).zip(locals.places()).zip(&own_levels);
            for (((cell, own), local), level) in cells {
                let weight =
                    |index: usize, scale: usize| local[index].clamp(-20.0, 20.0).exp() * cell.covers[scale];
                late.add(own, cell.covers[0]);
                telling.add(own, weight(COUNT, 0));
                let evening = (-2.0 * level).exp();
                for (index, band) in BANDS.iter().enumerate() {
                    calm[index].add(&[cell.energies[index].min(1e8) * evening], weight(index, band.scale));
                }
            }
            levels.push(own_levels);
        }
        let is_seen = calm.each_ref().map(|mean| f32::from(u8::from(mean.weight > 0.0)));
        let calm =
            calm.map(|mean| if mean.weight > 0.0 { (mean.values()[0] + LEAST_ENERGY).ln() } else { 0.0 });

        let quartered = calm.map(|energy| energy / 4.0);
        let summary =
            [&early.values()[..], &late.values(), &telling.values(), &quartered, &is_seen, &inputs.facts];
        let mut hidden = self.first.apply(&Grid::single(summary.concat())).rectified();
        hidden.add_rectified(&self.second.apply(&hidden));
        let bands = self.of_bands.apply(&hidden).numbers;
        let errors: PerBand<f32> = std::array::from_fn(|index| bands[COUNT + index].clamp(-4.0, 2.0));
        let informed = [&hidden.numbers[..], &bands[..COUNT], &errors.map(|error| error / 2.0)].concat();
        let factors = self.of_factors.apply(&self.third.apply(&Grid::single(informed)).rectified()).numbers;
        Answers {
            noise: std::array::from_fn(|index| calm[index] + 2.0 * bands[index]),
            errors,
            calm,
            factors: std::array::from_fn(|index| factors[index]),
            skew: bands[2 * COUNT],
            levels,
        }
    }

    /// The features of each cell, from its pixels, its energies and its neighbours.
    fn look_at(&self, inputs: &Inputs, part: &Part) -> Grid {
        let (rows, columns) = part.size();
        let spans = |length: usize| {
            let count = length.div_ceil(PIECE);
            (0..count).map(move |index| index * length / count..(index + 1) * length / count)
        };
        let pieces: Vec<Window> = spans(rows)
            .flat_map(|down| spans(columns).map(move |across| Window::new(down.clone(), across)))
            .collect();
        // No layer that reads pixels reaches beyond the next cell.
        let padded = |piece: Window| piece.padded(1, Shape::new(rows, columns));
        let shapes: Vec<Grid> =
            pieces.par_iter().map(|&piece| self.find_shapes(inputs.of_pixels(part, padded(piece)))).collect();
        let mut merged = Grid::zeros(rows, columns, WIDTH + CELL_INPUTS + FACTS);
        for (piece, shapes) in pieces.into_iter().zip(shapes) {
            let (top, left) = (padded(piece).rows().start, padded(piece).columns().start);
            for row in piece.rows() {
                for column in piece.columns() {
                    merged.at_mut(row, column)[..WIDTH].copy_from_slice(shapes.at(row - top, column - left));
                }
            }
        }
        for (place, cell) in merged.numbers.chunks_exact_mut(merged.width).zip(part.seen_cells()) {
            place[WIDTH..].iter_mut().zip(inputs.of_cell(&cell)).for_each(|(out, input)| *out = input);
        }
        let mut features = self.merge.apply(&merged).rectified();
        features.add_rectified(&self.near.apply(&features));
        features
    }

    fn find_shapes(&self, mut grid: Grid) -> Grid {
        grid = self.half_grid.apply(&grid).rectified();
        grid = self.quarter_grid.apply(&grid).rectified();
        grid.add_rectified(&self.shapes.apply(&grid));
        self.cell_grid.apply(&grid).rectified()
    }

    /// Refines the features with what the whole image shows, and gives each cell's weights and level.
    fn judge_cells(&self, features: &mut Grid, context: &Grid) -> Grid {
        let mut change = self.informed.apply(features);
        for place in change.numbers.chunks_exact_mut(WIDTH) {
            place.iter_mut().zip(&context.numbers).for_each(|(number, context)| *number += context);
        }
        features.add_rectified(&change);
        features.add_rectified(&self.far.apply(features));
        self.of_cells.apply(features)
    }
}

/// A weighted mean of lists of numbers.
#[derive(Default)]
struct Mean {
    sums: Vec<f64>,
    weight: f64,
}

impl Mean {
    fn add(&mut self, values: &[f32], weight: f32) {
        self.sums.resize(values.len(), 0.0);
        self.sums
            .iter_mut()
            .zip(values)
            .for_each(|(sum, &value)| *sum += f64::from(weight) * f64::from(value));
        self.weight += f64::from(weight);
    }

    fn values(&self) -> Vec<f32> {
        self.sums.iter().map(|sum| (sum / self.weight) as f32).collect()
    }
}
