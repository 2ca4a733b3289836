//! The kernel of a [`Stencil`]: its table is unrolled at compile time.

use std::marker::PhantomData;

use nlh_simd::{Isa, unroll};
use rayon::prelude::*;

use super::operator::{DUAL, MAX_COMPONENTS, MAX_FIELDS, Operator, Site, each, fits_single};
use super::planes::Constants;
use crate::iteration::{Sizes, mean_size};
use crate::statement::Table;
use crate::{Problem, Stencil};

/// The constants of a pixel are its existing components as bits, its local weight if there is one, and then
/// `b` for each channel.
const FLAGS: usize = 0;
const LOCAL_WEIGHT: usize = 1;

macro_rules! each_tap {
    ($tap:ident in $table:ty => $body:block) => {
        unroll!(index in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31] {
            if index < <$table>::TAPS.len() {
                let $tap = <$table>::TAPS[index];
                $body
            }
        })
    };
}

#[derive(Clone, Copy)]
pub(crate) struct Steps {
    primal: [f32; MAX_FIELDS],
    dual: [f32; MAX_COMPONENTS],
    radius: [f32; MAX_COMPONENTS],
}

/// `LOCAL` says that each pixel has a weight of its own. It scales the dual balls alone: the best primal step
/// does not depend on the weights, so the steps stay the same everywhere.
pub(crate) struct StencilOperator<S, const LOCAL: bool> {
    constants: Constants,
    steps: Steps,
    table: PhantomData<S>,
}

impl<S: Stencil, const LOCAL: bool> StencilOperator<S, LOCAL> {
    const OFFSETS: usize = LOCAL_WEIGHT + LOCAL as usize;

    /// The leading components that involve `u` and so have a `b`. Evaluating it also checks the limits
    /// that the unchecked loads rely on.
    const WITH_OFFSET: usize = {
        assert!(S::TAPS.len() <= 32 && Self::FIELDS <= MAX_FIELDS && Self::COMPONENTS <= MAX_COMPONENTS);
        let (mut count, mut index) = (0, 0);
        while index < S::TAPS.len() {
            let tap = S::TAPS[index];
            assert!(tap.component < Self::COMPONENTS && tap.field < Self::FIELDS);
            assert!(tap.down.abs() <= 1 && tap.right.abs() <= 1);
            if tap.field == 0 && tap.component >= count {
                count = tap.component + 1;
            }
            index += 1;
        }
        count
    };

    /// `None` if single precision cannot hold the radii. `local_weights` is empty unless `LOCAL`.
    pub(crate) fn new(problem: &Problem, radii: &[f64], local_weights: &[f64]) -> Option<Self> {
        // The mean local weight moves into the radii, where the stopping test looks for their size.
        let inside = local_weights.iter().zip(problem.regulariser().domain().valid());
        let mean = mean_size(inside.filter_map(|(&weight, &valid)| valid.then_some(weight)));
        let greatest = local_weights.iter().copied().fold(mean, f64::max);
        if !radii.iter().all(|radius| fits_single(radius * mean) && fits_single(radius * greatest))
            || !fits_single(greatest / mean)
        {
            return None;
        }
        let radii: Vec<f64> = radii.iter().map(|radius| radius * mean).collect();

        let local_weights = LOCAL.then_some((local_weights, mean));
        let constants = pixel_constants(problem, Table::of::<S>(), Self::WITH_OFFSET, local_weights);
        Some(Self { constants, steps: Self::steps(&radii, Sizes::of(problem)), table: PhantomData })
    }

    /// The diagonal steps of the sparse engine at a pixel far from any border.
    fn steps(radii: &[f64], sizes: Sizes) -> Steps {
        let field_scale = |field: usize| sizes.primal_scale(field == 0);
        let acts_on_image =
            |group: usize| S::TAPS.iter().any(|tap| tap.field == 0 && Self::GROUP_OF[tap.component] == group);
        let group_scale = |group: usize| sizes.dual_scale(radii[group], acts_on_image(group));
        let mut column_sums = [0.0; MAX_FIELDS];
        let mut row_sums = [0.0; MAX_COMPONENTS];
        for tap in S::TAPS {
            column_sums[tap.field] += group_scale(Self::GROUP_OF[tap.component]) * tap.weight.abs();
            row_sums[tap.component] += field_scale(tap.field) * tap.weight.abs();
        }
        let mut steps =
            Steps { primal: [0.0; MAX_FIELDS], dual: [0.0; MAX_COMPONENTS], radius: [0.0; MAX_COMPONENTS] };
        for (field, &sum) in column_sums.iter().enumerate().filter(|(_, sum)| **sum > 0.0) {
            steps.primal[field] = (field_scale(field) / sum) as f32;
        }
        for (group, &radius) in radii.iter().enumerate() {
            let members = (0..Self::COMPONENTS).filter(|&k| Self::GROUP_OF[k] == group);
            let greatest_row_sum = members.map(|k| row_sums[k]).fold(1e-12, f64::max);
            steps.dual[group] = (group_scale(group) / greatest_row_sum) as f32;
            steps.radius[group] = radius as f32;
        }
        steps
    }
}

/// The flags, the local weights over their mean, and `b` for the first `with_offset` components. Not generic, so that it
/// is compiled once.
fn pixel_constants(
    problem: &Problem,
    table: Table,
    with_offset: usize,
    local_weights: Option<(&[f64], f64)>,
) -> Constants {
    let offsets = LOCAL_WEIGHT + usize::from(local_weights.is_some());
    let (shape, samples) = (problem.shape(), problem.guess().samples());
    let (columns, channels) = (shape.columns(), shape.channels());
    let exists = table.existing_components(problem.regulariser().domain());
    let mut constants = Constants::zeros(shape.rows(), columns, offsets + channels * with_offset);
    let unit = problem.scale().recip();
    let buffers = || (vec![0.0; columns * channels], vec![0.0; columns]);
    let rows = constants.rows_mut().into_par_iter().zip(exists.par_chunks(columns)).enumerate();
    rows.with_min_len(32).for_each_init(buffers, |(sums, line), (row, (mut constants, exists))| {
        line.iter_mut().zip(exists).for_each(|(out, &bits)| *out = f32::from_bits(bits.into()));
        constants.fill(FLAGS, line);
        if let Some((local_weights, mean)) = local_weights {
            let weights = &local_weights[row * columns..];
            line.iter_mut().zip(weights).for_each(|(out, weight)| *out = (weight / mean) as f32);
            constants.fill(LOCAL_WEIGHT, line);
        }
        for k in 0..with_offset {
            // An operand that is a hole, or wraps around a border, only spoils sums that do not exist.
            sums.fill(0.0);
            for tap in table.taps.iter().filter(|tap| tap.field == 0 && tap.component == k) {
                let first = ((row as isize + tap.down) * columns as isize + tap.right) * channels as isize;
                let operands = samples.get(first.max(0) as usize..).unwrap_or_default();
                let sums = sums.get_mut(first.min(0).unsigned_abs()..).unwrap_or_default();
                sums.iter_mut().zip(operands).for_each(|(sum, operand)| *sum += tap.weight * operand);
            }
            for channel in 0..channels {
                for ((out, &bits), sums) in line.iter_mut().zip(exists).zip(sums.chunks_exact(channels)) {
                    *out = if bits >> k & 1 == 1 { (sums[channel] * unit) as f32 } else { 0.0 };
                }
                constants.fill(offsets + channel * with_offset + k, line);
            }
        }
    });
    constants
}

impl<S: Stencil, const LOCAL: bool> Operator for StencilOperator<S, LOCAL> {
    const FIELDS: usize = 1 + S::AUXILIARY.len();
    const GROUPS: usize = S::GROUPS.len();
    const COMPONENTS: usize = {
        let (mut count, mut group) = (0, 0);
        while group < Self::GROUPS {
            assert!(S::GROUPS[group] > 0);
            count += S::GROUPS[group];
            group += 1;
        }
        count
    };
    const GROUP_OF: [usize; MAX_COMPONENTS] = {
        let mut groups = [0; MAX_COMPONENTS];
        let mut k = 0;
        let mut group = 0;
        let mut end = S::GROUPS[0];
        while k < Self::COMPONENTS {
            if k == end {
                group += 1;
                end += S::GROUPS[group];
            }
            groups[k] = group;
            k += 1;
        }
        groups
    };

    type Scalars = Steps;

    #[inline(always)]
    fn scalars(&self) -> Steps {
        self.steps
    }

    fn mean_column_sum(&self) -> f64 {
        mean_size(std::iter::once(f64::from(self.steps.primal[0]).recip()))
    }

    fn image_steps(&self, _: usize, steps: &mut [f32]) {
        steps.fill(self.steps.primal[0]);
    }

    fn reach(&self) -> usize {
        1
    }

    #[inline(always)]
    fn constants(&self) -> [&Constants; 2] {
        [&self.constants; 2]
    }

    #[inline(always)]
    unsafe fn forward<I: Isa>(
        _: &Steps,
        isa: I,
        site: Site,
        source: usize,
        _: &[f32],
    ) -> [I::V; MAX_COMPONENTS] {
        // The compiler drops an addition of −0, but not of +0.
        let mut z = [isa.splat(-0.0); MAX_COMPONENTS];
        let planes = site.channel * Self::PLANES + source;
        let offsets = Self::OFFSETS + site.channel * Self::WITH_OFFSET;
        // SAFETY: the site is valid, and `WITH_OFFSET` has checked that each tap stays within one pixel.
        unsafe {
            each!(k < Self::WITH_OFFSET => z[k] = site.constants[DUAL].load(isa, offsets + k, site.column));
            each_tap!(tap in S => {
                let operand = site.row.load(isa, planes + tap.field, tap.down, site.column as isize + tap.right);
                z[tap.component] = isa.fma(isa.splat(tap.weight as f32), operand, z[tap.component]);
            });
            let flags = site.constants[DUAL].load(isa, FLAGS, site.column);
            each!(k < Self::COMPONENTS => z[k] = isa.keep(flags, k, z[k]));
        }
        z
    }

    /// Needs no flags: `y` stays zero wherever its component does not exist.
    #[inline(always)]
    unsafe fn adjoint<I: Isa>(isa: I, site: Site, _: &[f32]) -> [I::V; MAX_FIELDS] {
        let mut v = [isa.splat(-0.0); MAX_FIELDS];
        let planes = site.channel * Self::PLANES + Self::DUAL;
        each_tap!(tap in S => {
            // SAFETY: as in `forward`.
            let y = unsafe { site.row.load(isa, planes + tap.component, -tap.down, site.column as isize - tap.right) };
            v[tap.field] = isa.fma(isa.splat(tap.weight as f32), y, v[tap.field]);
        });
        v
    }

    #[inline(always)]
    unsafe fn primal_step<I: Isa>(steps: &Steps, isa: I, _: Site, field: usize) -> I::V {
        isa.splat(steps.primal[field])
    }

    #[inline(always)]
    unsafe fn dual_step<I: Isa>(steps: &Steps, isa: I, _: Site, group: usize) -> I::V {
        isa.splat(steps.dual[group])
    }

    #[inline(always)]
    unsafe fn radius<I: Isa>(steps: &Steps, isa: I, site: Site, group: usize) -> I::V {
        let radius = isa.splat(steps.radius[group]);
        if !LOCAL {
            return radius;
        }
        // SAFETY: the site is valid, and with `LOCAL` the constants have this slot.
        radius * unsafe { site.constants[DUAL].load(isa, LOCAL_WEIGHT, site.column) }
    }
}
