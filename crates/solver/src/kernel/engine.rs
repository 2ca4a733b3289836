//! Drives a [`Kernel`] over the whole image.

use std::hint::black_box;
use std::ops::Range;

use nlh_field::Field;
use nlh_simd::{Aligned, Isa, Job};

use super::bands::{Band, BandPlan};
use super::data::DataRows;
use super::rows::{Kernel, Planes, RowInBand};
use super::tasks::{Crew, Task};
use crate::forward::Plane;
use crate::iteration::{DataDual, Engine, Step, Sums, mean_size};
use crate::{Instructions, Problem};

/// Pixels that a half-step covers before the next one follows, so that its stores have settled. More
/// would push the rows in flight out of the cache.
const PIXELS_PER_RUN: usize = 512;

pub(crate) struct KernelEngine<K: Kernel> {
    kernel: K,
    data: DataRows,
    channels: usize,
    instructions: Instructions,
    plan: BandPlan,
    crew: Crew,
    state: Aligned,
    /// Made on first use, which most solves never reach.
    average: Option<Aligned>,
    scratch: Vec<K::Scratch>,
}

impl<K: Kernel> KernelEngine<K> {
    pub(crate) fn new(kernel: K, problem: &Problem, instructions: Instructions) -> Self {
        let layout = kernel.planes().layout;
        let row_bytes = layout.row_stride * size_of::<f32>() + kernel.constant_bytes();
        let data = data_rows(&kernel, problem, instructions);
        let mut plan = BandPlan::new(layout, row_bytes, (!K::SCATTERS).then(rayon::current_num_threads));
        if matches!(data, DataRows::Dual { .. }) {
            // The forward operator needs the whole image after each iteration.
            plan.depth = 1;
        }
        let scratch = plan.phase(0).map(|_| kernel.scratch()).collect();
        let (state, channels) = (first_state(kernel.planes(), problem), problem.shape().channels());
        Self {
            kernel,
            data,
            channels,
            instructions,
            plan,
            crew: Crew::default(),
            state,
            average: None,
            scratch,
        }
    }

    /// Runs the steps on the even bands, or on the odd ones.
    fn sweep(&mut self, steps: &[Step], phase: usize) {
        let (kernel, data) = (&self.kernel, &self.data);
        let mut rest = &mut *self.state;
        let mut consumed = 0;
        let (mut sweeps, instructions) = (Vec::<Task>::new(), self.instructions);
        for (band, scratch) in self.plan.phase(phase).zip(&mut self.scratch) {
            let span = kernel.planes().layout.span(band.extent());
            let (state, after) = rest[span.start - consumed..].split_at_mut(span.len());
            rest = after;
            consumed = span.end;
            sweeps.push(Box::new(move || {
                instructions.run(Sweep { kernel, data, band, state, steps, scratch })
            }));
        }
        self.crew.run(sweeps);
    }
}

fn data_rows(kernel: &impl Kernel, problem: &Problem, instructions: Instructions) -> DataRows {
    let pointwise = DataRows::Pointwise(problem.fidelity());
    if problem.data_term().operator.is_none() {
        return pointwise;
    }
    let (layout, columns) = (kernel.planes().layout, problem.shape().columns());
    let mut steps = vec![0.0; layout.rows * layout.width];
    for (row, steps) in steps.chunks_exact_mut(layout.width).enumerate() {
        kernel.image_steps(row, &mut steps[..columns]);
    }
    let term = DataDual::new(problem, instructions, &mut steps, layout.width);
    term.map_or(pointwise, |term| DataRows::Dual { term: Box::new(term), steps })
}

/// Zeros, but for the first guess at the auxiliary fields.
fn first_state(Planes { layout, fields, per_channel }: Planes, problem: &Problem) -> Aligned {
    let shape = problem.shape();
    let mut state = Aligned::zeros(layout.span(0..layout.rows).end);
    // Nothing else writes the rows around the image, and a masked load from a page that was never mapped
    // walks the page tables each time.
    black_box(&mut state[..layout.index(0, 0, 0)]).fill(0.0);
    black_box(&mut state[layout.index(0, layout.rows, 0)..]).fill(0.0);
    for field in 1..fields {
        for channel in 0..shape.channels() {
            let start = problem.regulariser().start(problem.guess(), field, channel);
            for (row, line) in start.chunks_exact(shape.columns()).take(shape.rows()).enumerate() {
                let plane = &mut state[layout.index(channel * per_channel + field, row, 0)..];
                plane.iter_mut().zip(line).for_each(|(out, value)| *out = (value / problem.scale()) as f32);
            }
        }
    }
    state
}

/// One of the planes of each channel.
fn images(state: &[f32], planes: Planes, channels: usize, plane: usize) -> Vec<Plane<'_, f32>> {
    let image = |channel: usize| Plane {
        numbers: &state[planes.layout.index(channel * planes.per_channel + plane, 0, 0)..],
        stride: planes.layout.row_stride,
    };
    (0..channels).map(image).collect()
}

impl<K: Kernel> Engine for KernelEngine<K> {
    fn iterate(&mut self, steps: &[Step]) {
        let planes = self.kernel.planes();
        for steps in steps.chunks(self.plan.depth) {
            self.sweep(steps, 0);
            self.sweep(steps, 1);
            if let DataRows::Dual { term, .. } = &mut self.data {
                term.ascend(&images(&self.state, planes, self.channels, planes.fields), steps[0]);
            }
        }
    }

    fn sums(&self) -> Sums {
        let (kernel, data, planes) = (&self.kernel, &self.data, self.kernel.planes());
        let share = planes.layout.rows.div_ceil(self.scratch.len());
        let mut parts: Vec<Vec<Sums>> = vec![Vec::new(); self.scratch.len()];
        let mut measures = Vec::<Task>::new();
        for (task, part) in parts.iter_mut().enumerate() {
            let rows = task * share..planes.layout.rows.min((task + 1) * share);
            let (measure, instructions) =
                (Measure { kernel, data, state: &self.state, rows }, self.instructions);
            measures.push(Box::new(move || *part = instructions.run(measure)));
        }
        self.crew.run(measures);
        let of_data = match data {
            DataRows::Pointwise(_) => Sums::default(),
            DataRows::Dual { term, .. } => term.sums(&images(&self.state, planes, self.channels, 0)),
        };
        parts.into_iter().flatten().fold(of_data, |sum, row| sum + row)
    }

    fn accumulate(&mut self, share: f64) {
        let average = self.average.get_or_insert_with(|| Aligned::zeros(self.state.len()));
        self.instructions.run(Approach { means: average, values: &self.state, share: share as f32 });
        if let DataRows::Dual { term, .. } = &mut self.data {
            term.accumulate(share);
        }
    }

    fn restart(&mut self) {
        let means = self.average.iter_mut().flat_map(|average| average.iter_mut());
        self.state.iter_mut().zip(means).for_each(|(value, mean)| *value = std::mem::take(mean));
        if let DataRows::Dual { term, .. } = &mut self.data {
            term.restart();
        }
    }

    fn image(&self, problem: &Problem) -> Field {
        let images = images(&self.state, self.kernel.planes(), self.channels, 0);
        problem.image(|row, column, channel| {
            images[channel].numbers[row * images[channel].stride + column].into()
        })
    }

    fn mean_column_sum(&self) -> f64 {
        match &self.data {
            DataRows::Pointwise(_) => self.kernel.mean_column_sum(),
            DataRows::Dual { steps, .. } => mean_size(steps.iter().map(|&step| f64::from(step).recip())),
        }
    }
}

/// Moves each mean a share of the way to its value.
struct Approach<'a> {
    means: &'a mut [f32],
    values: &'a [f32],
    share: f32,
}

impl Job for Approach<'_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, _: I) {
        for (mean, value) in self.means.iter_mut().zip(self.values) {
            *mean += self.share * (value - *mean);
        }
    }
}

/// Several iterations on one band.
struct Sweep<'a, K: Kernel> {
    kernel: &'a K,
    data: &'a DataRows,
    band: Band,
    state: &'a mut [f32],
    steps: &'a [Step],
    scratch: &'a mut K::Scratch,
}

impl<K: Kernel> Job for Sweep<'_, K> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { kernel, data, band, state, steps, scratch } = self;
        let extent = band.extent();
        let layout = kernel.planes().layout;
        let run = PIXELS_PER_RUN.div_ceil(layout.width);
        let ranges: Vec<Range<usize>> = (0..2 * steps.len()).map(|half_step| band.rows(half_step)).collect();
        for front in (extent.start..extent.end + ranges.len() * layout.reach).step_by(run) {
            for (half_step, rows) in ranges.iter().enumerate() {
                let lag = half_step * layout.reach;
                let step = steps[half_step / 2];
                let first = front.saturating_sub(lag).max(rows.start);
                let end = (front + run).saturating_sub(lag).min(rows.end);
                for index in first..end {
                    let row = RowInBand { band: state, first: extent.start, index };
                    match half_step % 2 {
                        0 => kernel.primal(isa, row, step, data, scratch),
                        _ => kernel.dual(isa, row, step, scratch),
                    }
                }
            }
        }
    }
}

/// The sums of each of some rows.
struct Measure<'a, K> {
    kernel: &'a K,
    data: &'a DataRows,
    state: &'a [f32],
    rows: Range<usize>,
}

impl<K: Kernel> Job for Measure<'_, K> {
    type Output = Vec<Sums>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Vec<Sums> {
        let mut scratch = self.kernel.scratch();
        let mut sums = Vec::with_capacity(self.rows.len());
        for row in self.rows {
            sums.push(self.kernel.sums(isa, self.state, row, self.data, &mut scratch));
        }
        sums
    }
}
