//! The iteration on explicit sparse matrices in double precision. It takes any regulariser.

use nlh_field::Field;
use rayon::prelude::*;
use sprs::CsMatI;

use super::scaling::{dual_size, primal_size};
use super::{Engine, Step, Sums, mean_load};
use crate::{Fidelity, Problem, SolverError};

/// Unknowns or groups in one parallel task. Fixed, so that sums do not depend on the threads.
const CHUNK: usize = 4096;

type Matrix = CsMatI<f64, u32, usize>;

/// One term, without its idle groups.
struct Block {
    group_size: usize,
    first_row: usize,
    radii: Vec<f64>,
    steps: Vec<f64>,
}

/// Every vector holds the channels of an entry side by side.
pub(super) struct SparseEngine {
    fidelity: Fidelity,
    channels: usize,
    forward: Matrix,
    adjoint: Matrix,
    offset: Vec<f64>,
    blocks: Vec<Block>,
    primal_steps: Vec<f64>,
    observed: Vec<bool>,
    /// `x`, then `y`.
    state: Vec<f64>,
    average: Vec<f64>,
    extrapolated: Vec<f64>,
}

impl SparseEngine {
    pub(super) fn new(problem: &Problem) -> Result<Self, SolverError> {
        let (origin, regulariser) = (problem.origin(), problem.regulariser());
        let (pixels, channels) = (origin.shape().pixels(), origin.shape().channels());
        let unknowns = pixels * (1 + regulariser.auxiliary_fields());
        let too_large = SolverError::Malformed("it has more than 2³² rows or columns");
        let size = |column: usize| primal_size(column < pixels);
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        let (mut offset, mut blocks, mut loads) = (Vec::new(), Vec::new(), vec![0.0; unknowns]);
        for term in regulariser.terms()?.iter() {
            let group_size = term.group_size();
            let mut block = Block { group_size, first_row: starts.len() - 1, radii: vec![], steps: vec![] };
            for (weight, rows) in term.active_groups() {
                let radius = weight * problem.weight_factor();
                let reach = dual_size(
                    radius,
                    rows.iter().flat_map(|&row| term.row(row)).any(|(column, _)| column < pixels),
                );
                let mut heaviest = 0.0_f64;
                let first = rows[0] - rows[0] % group_size;
                for row in (first..first + group_size).map(|row| term.row(row)) {
                    heaviest =
                        heaviest.max(row.clone().map(|(column, value)| value.abs() * size(column)).sum());
                    offset.extend((0..channels).map(|channel| {
                        let image = row.clone().filter(|&(column, _)| column < pixels);
                        image.map(|(column, value)| value * origin.pixel(column)[channel]).sum::<f64>()
                            / problem.scale()
                    }));
                    for (column, value) in row {
                        loads[column] += reach * value.abs();
                        indices.push(column as u32);
                        values.push(value);
                    }
                    starts.push(indices.len());
                }
                block.radii.push(radius);
                block.steps.push(reach / heaviest.max(f64::MIN_POSITIVE));
            }
            blocks.push(block);
        }
        let rows = starts.len() - 1;
        u32::try_from(rows.max(unknowns)).map_err(|_| too_large.clone())?;
        let forward = Matrix::try_new((rows, unknowns), starts, indices, values).map_err(|_| too_large)?;
        let mut state = vec![0.0; (unknowns + rows) * channels];
        for (field, channel) in
            (1..=regulariser.auxiliary_fields()).flat_map(|f| (0..channels).map(move |c| (f, c)))
        {
            let start = regulariser.form().start(&origin, field, channel).unwrap_or_default();
            for (pixel, value) in start.into_iter().take(pixels).enumerate() {
                state[(field * pixels + pixel) * channels + channel] = value / problem.scale();
            }
        }
        let step = |(column, &load): (usize, &f64)| if load > 0.0 { size(column) / load } else { 0.0 };
        Ok(Self {
            fidelity: problem.fidelity(),
            channels,
            adjoint: forward.transpose_view().to_csr(),
            forward,
            offset,
            blocks,
            primal_steps: loads.iter().enumerate().map(step).collect(),
            observed: problem.observed().to_vec(),
            state,
            average: Vec::new(),
            extrapolated: vec![0.0; unknowns * channels],
        })
    }

    /// `GREY` says that there is one channel.
    fn primal<const GREY: bool>(&mut self, step: Step) {
        let channels = self.channels;
        let (x, y) = self.state.split_at_mut(self.extrapolated.len());
        let tasks =
            x.par_chunks_mut(CHUNK * channels).zip(self.extrapolated.par_chunks_mut(CHUNK * channels));
        tasks.enumerate().for_each(|(task, (x, extrapolated))| {
            let channels = if GREY { 1 } else { channels };
            let unknowns = x.chunks_exact_mut(channels).zip(extrapolated.chunks_exact_mut(channels));
            for (unknown, (x, extrapolated)) in (task * CHUNK..).zip(unknowns) {
                let tau = step.balance * self.primal_steps[unknown];
                for channel in 0..channels {
                    let moved = x[channel] - tau * product(&self.adjoint, unknown, y, channels, channel);
                    let next = match (self.observed.get(unknown), self.fidelity) {
                        (Some(true), Fidelity::L2) => moved / (1.0 + 2.0 * tau),
                        (Some(true), Fidelity::L1) => moved - moved.max(-tau).min(tau),
                        _ => moved,
                    };
                    extrapolated[channel] = 2.0 * next - x[channel];
                    x[channel] += step.relaxation * (next - x[channel]);
                }
            }
        });
    }

    /// `SINGLE` says that there is one channel and one row in each group.
    fn dual<const SINGLE: bool>(&mut self, step: Step) {
        for block in &self.blocks {
            let (channels, group_size) = (self.channels, block.group_size);
            let y = &mut self.state[self.extrapolated.len() + block.first_row * channels..];
            y[..block.radii.len() * group_size * channels]
                .par_chunks_mut(CHUNK * group_size * channels)
                .enumerate()
                .for_each(|(task, y)| {
                    let (channels, group_size) = if SINGLE { (1, 1) } else { (channels, group_size) };
                    let (mut moved, inverse_balance) =
                        (vec![0.0; group_size * channels], step.balance.recip());
                    for (group, y) in (task * CHUNK..).zip(y.chunks_exact_mut(group_size * channels)) {
                        let (sigma, radius) = (block.steps[group] * inverse_balance, block.radii[group]);
                        apply(
                            &self.forward,
                            &self.offset,
                            block.first_row + group * group_size,
                            &self.extrapolated,
                            channels,
                            &mut moved[..y.len()],
                        );
                        if SINGLE {
                            y[0] +=
                                step.relaxation * ((y[0] + sigma * moved[0]).max(-radius).min(radius) - y[0]);
                            continue;
                        }
                        moved.iter_mut().zip(&*y).for_each(|(moved, y)| *moved = y + sigma * *moved);
                        let shrink = radius / norm(&moved).max(radius);
                        y.iter_mut()
                            .zip(&moved)
                            .for_each(|(y, moved)| *y += step.relaxation * (shrink * moved - *y));
                    }
                });
        }
    }
}

impl Engine for SparseEngine {
    fn iterate(&mut self, steps: &[Step]) {
        let is_single = self.channels == 1 && self.blocks.iter().all(|block| block.group_size == 1);
        for &step in steps {
            if self.channels == 1 {
                self.primal::<true>(step)
            } else {
                self.primal::<false>(step)
            }
            if is_single { self.dual::<true>(step) } else { self.dual::<false>(step) }
        }
    }

    fn sums(&self) -> Sums {
        let channels = self.channels;
        let (x, y) = self.state.split_at(self.extrapolated.len());
        let mut total = sum_in_order(x.len(), |entry| {
            let (unknown, d) = (entry / channels, x[entry]);
            let v = product(&self.adjoint, unknown, y, channels, entry % channels);
            let (data, stationarity, excess) = match (self.observed.get(unknown), self.fidelity) {
                (Some(true), Fidelity::L2) => (d * d, (d + 0.5 * v).powi(2), 0.0),
                (Some(true), Fidelity::L1) => (d.abs(), d.abs() + v * d, (v.abs() - 1.0).max(0.0)),
                _ => (0.0, 0.0, v),
            };
            Sums {
                data,
                stationarity,
                drift: self.primal_steps[unknown] * excess * excess,
                ..Sums::default()
            }
        });
        for block in &self.blocks {
            total = total
                + sum_in_order(block.radii.len(), |group| {
                    let first = block.first_row + group * block.group_size;
                    let mut z = vec![0.0; block.group_size * channels];
                    apply(&self.forward, &self.offset, first, x, channels, &mut z);
                    let regulariser = block.radii[group] * norm(&z);
                    let pairing: f64 = z.iter().zip(&y[first * channels..]).map(|(z, y)| z * y).sum();
                    Sums { regulariser, slack: regulariser - pairing, ..Sums::default() }
                });
        }
        total
    }

    fn accumulate(&mut self, share: f64) {
        self.average.resize(self.state.len(), 0.0);
        self.average.iter_mut().zip(&self.state).for_each(|(mean, value)| *mean += share * (value - *mean));
    }

    fn restart(&mut self) {
        self.state.iter_mut().zip(&mut self.average).for_each(|(value, mean)| *value = std::mem::take(mean));
    }

    fn image(&self, problem: &Problem) -> Field {
        let columns = problem.data().shape().columns();
        problem.image(|row, column, channel| self.state[(row * columns + column) * self.channels + channel])
    }

    fn load(&self) -> f64 {
        mean_load(self.primal_steps[..self.observed.len()].iter().map(|step| step.recip()))
    }
}

#[inline(always)]
fn product(matrix: &Matrix, row: usize, vector: &[f64], channels: usize, channel: usize) -> f64 {
    let starts = matrix.indptr().into_raw_storage();
    let span = starts[row]..starts[row + 1];
    let entries = matrix.indices()[span.clone()].iter().zip(&matrix.data()[span]);
    entries.map(|(&column, value)| value * vector[column as usize * channels + channel]).sum()
}

/// Fills `z` with `Kx + b` from row `first` on.
#[inline(always)]
fn apply(matrix: &Matrix, offset: &[f64], first: usize, x: &[f64], channels: usize, z: &mut [f64]) {
    for (row, z) in (first..).zip(z.chunks_exact_mut(channels)) {
        for (channel, z) in z.iter_mut().enumerate() {
            *z = offset[row * channels + channel] + product(matrix, row, x, channels, channel);
        }
    }
}

#[inline]
fn norm(vector: &[f64]) -> f64 {
    vector.iter().map(|value| value * value).sum::<f64>().sqrt()
}

fn sum_in_order(count: usize, part: impl Fn(usize) -> Sums + Sync) -> Sums {
    let task = |task: usize| {
        (task * CHUNK..count.min((task + 1) * CHUNK)).fold(Sums::default(), |sum, i| sum + part(i))
    };
    let parts: Vec<Sums> = (0..count.div_ceil(CHUNK)).into_par_iter().map(task).collect();
    parts.into_iter().fold(Sums::default(), |sum, part| sum + part)
}
