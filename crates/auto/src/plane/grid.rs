//! One channel in single precision, and the loops that run a vector kernel over it.

use std::ops::Range;

use nlh_field::Shape;
use nlh_simd::{Instructions, Isa, Job, MAX_LANES};
use rayon::prelude::*;

/// Zeros before and after each row, so that kernels need no test for the sides.
pub(crate) const PADDING: usize = 48;
/// Rows in one parallel task.
const TASK_ROWS: usize = 16;

/// Filters keep their planes zero in holes and in the padding.
#[derive(Clone)]
pub(crate) struct Plane {
    pub rows: usize,
    pub columns: usize,
    pub stride: usize,
    pub numbers: Vec<f32>,
}

impl Plane {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        let stride = columns.next_multiple_of(MAX_LANES) + PADDING;
        Self { rows, columns, stride, numbers: vec![0.0; rows * stride + PADDING] }
    }

    /// `value` everywhere, the padding included.
    pub(crate) fn filled(rows: usize, columns: usize, value: f32) -> Self {
        let mut plane = Self::zeros(rows, columns);
        plane.numbers.fill(value);
        plane
    }

    /// Fills each row with `fill(row, its columns)`.
    pub(crate) fn from_rows(rows: usize, columns: usize, fill: impl Fn(usize, &mut [f32]) + Sync) -> Self {
        Self::from_rows_dyn(rows, columns, &fill)
    }

    /// Not generic, since Rayon's loop would be compiled again for each of over a hundred closures.
    fn from_rows_dyn(rows: usize, columns: usize, fill: &(dyn Fn(usize, &mut [f32]) + Sync)) -> Self {
        let mut plane = Self::zeros(rows, columns);
        let lines = plane.numbers[PADDING..].par_chunks_mut(plane.stride).enumerate();
        lines.with_min_len(TASK_ROWS).for_each(|(row, line)| fill(row, &mut line[..columns]));
        plane
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape::new(self.rows, self.columns)
    }

    /// This share of the way to `other`.
    pub(crate) fn towards(&self, other: &Self, share: f32) -> Self {
        self.zip(other, |from, to| from + share * (to - from))
    }

    /// `combine` of the two planes at each pixel.
    pub(crate) fn zip(&self, other: &Self, combine: impl Fn(f32, f32) -> f32 + Sync) -> Self {
        Self::from_rows(self.rows, self.columns, |row, line| {
            line.iter_mut()
                .zip(self.row(row).iter().zip(other.row(row)))
                .for_each(|(out, (&a, &b))| *out = combine(a, b));
        })
    }

    #[inline(always)]
    pub(crate) fn index(&self, row: usize, column: usize) -> usize {
        PADDING + row * self.stride + column
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[f32] {
        &self.numbers[self.index(row, 0)..][..self.columns]
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f32] {
        let start = self.index(row, 0);
        &mut self.numbers[start..][..self.columns]
    }

    /// The index `down` rows from a pixel, if that row exists.
    #[inline(always)]
    pub(crate) fn below(&self, row: usize, column: usize, down: isize) -> Option<usize> {
        row.checked_add_signed(down).filter(|&row| row < self.rows).map(|row| self.index(row, column))
    }

    #[inline(always)]
    pub(crate) fn load<I: Isa>(&self, isa: I, index: usize) -> I::V {
        isa.load(&self.numbers[index..index + I::LANES])
    }
}

/// The half-width of the row `down` of a disc of pixels.
pub(crate) const fn half_width(radius: isize, down: isize) -> isize {
    let mut width = radius;
    while width * width + down * down > radius * radius + radius {
        width -= 1;
    }
    width
}

/// Tukey's weight `(1 − r²/h²)²`, from `−1/h²`.
#[inline(always)]
pub(crate) fn tukey<I: Isa>(isa: I, residual: I::V, curvature: I::V) -> I::V {
    let root = isa.max(isa.splat(0.0), isa.fma(residual * residual, curvature, isa.splat(1.0)));
    root * root
}

/// Computes `N` planes, a vector of pixels at a time.
pub(crate) trait Kernel<const N: usize>: Sync {
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; N];
}

/// Runs a kernel everywhere, and zeroes its results where `valid` is 0.
pub(crate) fn apply<const N: usize>(kernel: &impl Kernel<N>, valid: &Plane) -> [Plane; N] {
    let mut planes: [Plane; N] = std::array::from_fn(|_| Plane::zeros(valid.rows, valid.columns));
    let mut chunks =
        planes.each_mut().map(|plane| plane.numbers[PADDING..].chunks_mut(TASK_ROWS * valid.stride));
    let task = |first: usize| Task {
        kernel,
        valid,
        first,
        outputs: chunks.each_mut().map(|chunks| chunks.next().unwrap_or_default()),
    };
    run_in_parallel((0..valid.rows).step_by(TASK_ROWS).map(task).map(boxed).collect());
    planes
}

/// One type for the tasks of all kernels, so that Rayon's loop is compiled once.
type BoxedTask<'a> = Box<dyn FnOnce() + Send + 'a>;

fn boxed<'a>(task: impl Job<Output = ()> + Send + 'a) -> BoxedTask<'a> {
    Box::new(|| Instructions::best().run(task))
}

fn run_in_parallel(tasks: Vec<BoxedTask>) {
    tasks.into_par_iter().for_each(|task| task());
}

struct Task<'a, K, const N: usize> {
    kernel: &'a K,
    valid: &'a Plane,
    first: usize,
    outputs: [&'a mut [f32]; N],
}

impl<K: Kernel<N>, const N: usize> Job for Task<'_, K, N> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(mut self, isa: I) {
        let valid = self.valid;
        for row in self.first..valid.rows.min(self.first + TASK_ROWS) {
            for column in (0..valid.columns).step_by(I::LANES) {
                let keep = valid.load(isa, valid.index(row, column));
                if isa.total(keep) > 0.0 {
                    for (output, value) in self.outputs.iter_mut().zip(self.kernel.vector(isa, row, column)) {
                        isa.store(value * keep, &mut output[(row - self.first) * valid.stride + column..]);
                    }
                }
            }
        }
    }
}

/// Changes `N` planes in place, a vector of pixels at a time. It must keep their holes and padding zero.
pub(crate) trait Update<const N: usize>: Sync {
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize, old: [I::V; N]) -> [I::V; N];
}

/// Runs an update everywhere, on planes of one shape.
pub(crate) fn update<const N: usize>(kernel: &impl Update<N>, planes: [&mut Plane; N]) {
    let Plane { rows, columns, stride, .. } = *planes[0];
    let mut chunks = planes.map(|plane| plane.numbers[PADDING..].chunks_mut(TASK_ROWS * stride));
    let task = |first: usize| UpdateTask {
        kernel,
        rows: first..rows.min(first + TASK_ROWS),
        columns,
        stride,
        planes: chunks.each_mut().map(|chunks| chunks.next().unwrap_or_default()),
    };
    run_in_parallel((0..rows).step_by(TASK_ROWS).map(task).map(boxed).collect());
}

struct UpdateTask<'a, K, const N: usize> {
    kernel: &'a K,
    rows: Range<usize>,
    columns: usize,
    stride: usize,
    planes: [&'a mut [f32]; N],
}

impl<K: Update<N>, const N: usize> Job for UpdateTask<'_, K, N> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(mut self, isa: I) {
        for (line, row) in self.rows.enumerate() {
            for column in (0..self.columns).step_by(I::LANES) {
                let (at, mut old) = (line * self.stride + column, [isa.splat(0.0); N]);
                for (old, plane) in old.iter_mut().zip(&self.planes) {
                    *old = isa.load(&plane[at..]);
                }
                for (plane, new) in self.planes.iter_mut().zip(self.kernel.vector(isa, row, column, old)) {
                    isa.store(new, &mut plane[at..]);
                }
            }
        }
    }
}
