//! The kernel of an [`Operator`], which gathers both `Kx` and `Kᵀy` from the rows around.

use nlh_field::Shape;
use nlh_simd::{Aligned, Isa};

use super::data::{DataRows, LaneSums, Unknowns, add_excess};
use super::operator::{DUAL, MAX_COMPONENTS, MAX_FIELDS, Operator, Site, each, layout_of};
use super::planes::{BLOCK, Layout, Row};
use super::rows::{Kernel, Planes, RowInBand};
use crate::iteration::{Step, Sums};

/// Working memory of one thread.
pub(crate) struct Scratch {
    lines: Aligned,
    per_channel: usize,
    /// The unprojected `y` of every channel at one site.
    moved: Aligned,
}

/// An operator with what it is applied to.
pub(crate) struct Updater<K> {
    operator: K,
    layout: Layout,
    channels: usize,
}

impl<K: Operator> Updater<K> {
    pub(crate) fn new(operator: K, shape: Shape) -> Self {
        let layout = layout_of::<K>(shape, operator.reach());
        Self { operator, layout, channels: shape.channels() }
    }

    #[inline(always)]
    fn site<'a>(&'a self, row: Row<'a>) -> Site<'a> {
        let [primal, dual] = self.operator.constants();
        Site { row, constants: [primal.row(row.index), dual.row(row.index)], channel: 0, column: 0 }
    }

    /// [`Kernel::dual`]. `GREY` says that there is one channel.
    #[inline(always)]
    fn ascend<I: Isa, const GREY: bool>(&self, isa: I, row: Row, step: Step, scratch: &mut Scratch) {
        let start = self.site(row);
        let scalars = self.operator.scalars();
        let channels = if GREY { 1 } else { self.channels };
        let per_channel = scratch.per_channel;
        let (lines, unprojected) = (&mut *scratch.lines, &mut *scratch.moved);
        let inverse_balance = isa.splat(step.balance.recip() as f32);
        let (relaxation, kept) = (isa.splat(step.relaxation as f32), isa.splat(1.0 - step.relaxation as f32));
        // SAFETY: the row is writable and has our layout, and the loops only form valid sites.
        unsafe {
            for channel in 0..channels {
                self.operator.prepare_forward(row, channel, K::FIELDS, &mut lines[channel * per_channel..]);
            }
            for column in (0..row.width / I::LANES).map(|vector| vector * I::LANES) {
                let site = Site { column, ..start };
                // Starting above zero keeps 0 / 0 out of the projection.
                let mut squares = [isa.splat(f32::MIN_POSITIVE); MAX_COMPONENTS];
                let mut moved = squares;
                for channel in 0..channels {
                    let z = K::forward(
                        &scalars,
                        isa,
                        Site { channel, ..site },
                        K::FIELDS,
                        &lines[channel * per_channel..],
                    );
                    each!(k < K::COMPONENTS => {
                        let y = row.load(isa, channel * K::PLANES + K::DUAL + k, 0, column as isize);
                        let group = K::GROUP_OF[k];
                        moved[k] = isa.fma(inverse_balance * K::dual_step(&scalars, isa, site, group), z[k], y);
                        squares[group] = isa.fma(moved[k], moved[k], squares[group]);
                        if !GREY {
                            isa.store(moved[k], &mut unprojected[(channel * MAX_COMPONENTS + k) * BLOCK..]);
                        }
                    });
                }
                let mut shrink = squares;
                each!(group < K::GROUPS => {
                    let radius = K::radius(&scalars, isa, site, group);
                    shrink[group] = isa.min(relaxation, relaxation * radius / isa.sqrt(squares[group]));
                });
                for channel in 0..channels {
                    let mut y = moved;
                    each!(k < K::COMPONENTS => {
                        let plane = channel * K::PLANES + K::DUAL + k;
                        if !GREY {
                            moved[k] = isa.load(&unprojected[(channel * MAX_COMPONENTS + k) * BLOCK..]);
                        }
                        y[k] = isa.fma(shrink[K::GROUP_OF[k]], moved[k], kept * row.load(isa, plane, 0, column as isize));
                        row.store(isa, plane, column as isize, y[k]);
                    });
                    K::update_own_planes(isa, Site { channel, ..site }, &y);
                }
            }
        }
    }
}

impl<K: Operator> Kernel for Updater<K> {
    const SCATTERS: bool = false;

    type Scratch = Scratch;

    #[inline(always)]
    fn planes(&self) -> Planes {
        Planes { layout: self.layout, fields: K::FIELDS, per_channel: K::PLANES }
    }

    fn constant_bytes(&self) -> usize {
        self.operator.constants()[DUAL].row_length() * size_of::<f32>()
    }

    fn mean_column_sum(&self) -> f64 {
        self.operator.mean_column_sum()
    }

    fn image_steps(&self, row: usize, steps: &mut [f32]) {
        self.operator.image_steps(row, steps);
    }

    fn scratch(&self) -> Scratch {
        let per_channel = K::SCRATCH * (self.layout.width + 2 * BLOCK);
        Scratch {
            lines: Aligned::zeros(per_channel * self.channels),
            per_channel,
            moved: Aligned::zeros(self.channels * MAX_COMPONENTS * BLOCK),
        }
    }

    #[inline(always)]
    fn primal<I: Isa>(&self, isa: I, row: RowInBand, step: Step, data: &DataRows, scratch: &mut Scratch) {
        let row = Row::writable(self.layout, row.band, row.first, row.index);
        let start = self.site(row);
        let scalars = self.operator.scalars();
        let balance = isa.splat(step.balance as f32);
        let (to_extrapolated, to_relaxed) = (isa.splat(-2.0), isa.splat(-step.relaxation as f32));
        let lines = &mut scratch.lines[..scratch.per_channel];
        for channel in 0..self.channels {
            let data = data.row(channel, row.index);
            // SAFETY: the row is writable and has our layout, and the loops only form valid sites.
            unsafe {
                self.operator.prepare_adjoint(isa, row, channel, lines);
                for column in (0..row.width / I::LANES).map(|vector| vector * I::LANES) {
                    let site = Site { channel, column, ..start };
                    let v = K::adjoint(isa, site, lines);
                    each!(field < K::FIELDS => {
                        let plane = channel * K::PLANES + field;
                        let x = row.load(isa, plane, 0, column as isize);
                        let (v, step) = (v[field % MAX_FIELDS], K::primal_step(&scalars, isa, site, field));
                        let descent = match field {
                            0 => data.descent(isa, Unknowns { column, x, v, step }, balance),
                            _ => balance * step * v,
                        };
                        row.store(isa, plane + K::FIELDS, column as isize, isa.fma(to_extrapolated, descent, x));
                        row.store(isa, plane, column as isize, isa.fma(to_relaxed, descent, x));
                    });
                }
            }
        }
    }

    #[inline(always)]
    fn dual<I: Isa>(&self, isa: I, row: RowInBand, step: Step, scratch: &mut Scratch) {
        let row = Row::writable(self.layout, row.band, row.first, row.index);
        match self.channels {
            1 => self.ascend::<I, true>(isa, row, step, scratch),
            _ => self.ascend::<I, false>(isa, row, step, scratch),
        }
    }

    #[inline(always)]
    fn sums<I: Isa>(
        &self,
        isa: I,
        state: &[f32],
        row: usize,
        data: &DataRows,
        scratch: &mut Scratch,
    ) -> Sums {
        let row = Row::readable(self.layout, state, row);
        let start = self.site(row);
        let scalars = self.operator.scalars();
        let per_channel = scratch.per_channel;
        let zero = isa.splat(0.0);
        let lines = &mut *scratch.lines;
        let mut sums = LaneSums::zeros(isa);
        // SAFETY: the row has our layout, nothing here writes to it, and the loops only form valid sites.
        unsafe {
            for channel in 0..self.channels {
                let data = data.row(channel, row.index);
                self.operator.prepare_adjoint(isa, row, channel, lines);
                for column in (0..row.width / I::LANES).map(|vector| vector * I::LANES) {
                    let site = Site { channel, column, ..start };
                    let v = K::adjoint(isa, site, lines);
                    let x = row.load(isa, channel * K::PLANES, 0, column as isize);
                    each!(field < K::FIELDS => {
                        let (v, step) = (v[field % MAX_FIELDS], K::primal_step(&scalars, isa, site, field));
                        match field {
                            0 => data.measure(isa, Unknowns { column, x, v, step }, &mut sums),
                            _ => add_excess(isa, &mut sums, step, v),
                        }
                    });
                }
            }
            for channel in 0..self.channels {
                self.operator.prepare_forward(row, channel, 0, &mut lines[channel * per_channel..]);
            }
            for column in (0..row.width / I::LANES).map(|vector| vector * I::LANES) {
                let site = Site { column, ..start };
                let mut squares = [zero; MAX_COMPONENTS];
                let mut pairing = zero;
                let mut cost = zero;
                for channel in 0..self.channels {
                    let z = K::forward(
                        &scalars,
                        isa,
                        Site { channel, ..site },
                        0,
                        &lines[channel * per_channel..],
                    );
                    each!(k < K::COMPONENTS => {
                        squares[K::GROUP_OF[k]] = isa.fma(z[k], z[k], squares[K::GROUP_OF[k]]);
                        pairing = isa.fma(z[k], row.load(isa, channel * K::PLANES + K::DUAL + k, 0, column as isize), pairing);
                    });
                }
                each!(group < K::GROUPS => cost = isa.fma(K::radius(&scalars, isa, site, group), isa.sqrt(squares[group]), cost));
                sums.regulariser = sums.regulariser + cost;
                sums.slack = sums.slack + (cost - pairing);
            }
        }
        sums.total(isa)
    }
}
