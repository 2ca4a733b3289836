//! What the row updates ask of a linear operator `K`: its products, and its steps and radii at each pixel.

use nlh_field::Shape;
use nlh_simd::Isa;

use super::planes::{ConstantRow, Constants, Layout, Row};

/// Indices into [`Operator::constants`].
pub(crate) const PRIMAL: usize = 0;
pub(crate) const DUAL: usize = 1;

pub(crate) const MAX_FIELDS: usize = 6;
pub(crate) const MAX_COMPONENTS: usize = 9;

/// Whether the squares of numbers around this dual radius are safe in single precision.
pub(crate) fn fits_single(radius: f64) -> bool {
    radius == 0.0 || (1e-12..1e12).contains(&radius)
}

/// One vector of pixels in one channel.
///
/// It is *valid* for an operator when `row` has that operator's layout, `constants` are its rows of the
/// operator's constants, `channel` is one of the problem's, and `column` is a multiple of the lanes
/// below the row's width.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub row: Row<'a>,
    pub constants: [ConstantRow<&'a [f32]>; 2],
    pub channel: usize,
    pub column: usize,
}

/// A linear operator that is applied a vector of pixels at a time.
///
/// The planes of each channel are: the fields of `x`, the fields of the extrapolated `x̄`, the
/// components of `y`, and `EXTRA` planes of the operator's own.
///
/// # Safety
/// Every `unsafe` method needs a valid [`Site`] or a row with this operator's layout, scratch of
/// `SCRATCH` lines for each channel, and a `source` that is 0 (for `x`) or `FIELDS` (for `x̄`).
pub(crate) trait Operator: Send + Sync + 'static {
    const FIELDS: usize;
    const COMPONENTS: usize;
    /// The group of each component.
    const GROUP_OF: [usize; MAX_COMPONENTS];
    const GROUPS: usize;
    const EXTRA: usize = 0;
    const SCRATCH: usize = 0;
    const DUAL: usize = 2 * Self::FIELDS;
    const PLANES: usize = Self::DUAL + Self::COMPONENTS + Self::EXTRA;

    /// What a row's work needs of the operator besides its constants, small enough to stay in registers.
    type Scalars: Copy;

    fn scalars(&self) -> Self::Scalars;

    /// The most rows between a pixel and one that it reads.
    fn reach(&self) -> usize;

    /// See [`crate::iteration::Engine::mean_column_sum`].
    fn mean_column_sum(&self) -> f64;

    /// See [`super::rows::Kernel::image_steps`].
    fn image_steps(&self, row: usize, steps: &mut [f32]);

    /// Those of the primal and of the dual half-step, apart so that each streams only its own.
    fn constants(&self) -> [&Constants; 2];

    /// Work on a whole row that must precede [`Self::forward`].
    #[inline(always)]
    unsafe fn prepare_forward(&self, _row: Row, _channel: usize, _source: usize, _scratch: &mut [f32]) {}

    /// `K·source + b`.
    unsafe fn forward<I: Isa>(
        scalars: &Self::Scalars,
        isa: I,
        site: Site,
        source: usize,
        scratch: &[f32],
    ) -> [I::V; MAX_COMPONENTS];

    /// Brings the operator's own planes in line with a new `y`. The row must be writable.
    #[inline(always)]
    unsafe fn update_own_planes<I: Isa>(_isa: I, _site: Site, _y: &[I::V; MAX_COMPONENTS]) {}

    /// Work on a whole row that must precede [`Self::adjoint`].
    #[inline(always)]
    unsafe fn prepare_adjoint<I: Isa>(&self, _isa: I, _row: Row, _channel: usize, _scratch: &mut [f32]) {}

    /// `Kᵀy`.
    unsafe fn adjoint<I: Isa>(isa: I, site: Site, scratch: &[f32]) -> [I::V; MAX_FIELDS];

    /// The step `τ` of a field at balance 1.
    unsafe fn primal_step<I: Isa>(scalars: &Self::Scalars, isa: I, site: Site, field: usize) -> I::V;

    /// The step `σ` of a group at balance 1.
    unsafe fn dual_step<I: Isa>(scalars: &Self::Scalars, isa: I, site: Site, group: usize) -> I::V;

    /// The weight `α` of a group, which is the radius of its dual ball.
    unsafe fn radius<I: Isa>(scalars: &Self::Scalars, isa: I, site: Site, group: usize) -> I::V;
}

/// The layout of the state of an operator with this reach.
pub(crate) fn layout_of<K: Operator>(shape: Shape, reach: usize) -> Layout {
    Layout::new(shape.rows(), shape.columns(), K::PLANES * shape.channels(), reach)
}

/// Repeats a block for each index below a constant of at most 9.
macro_rules! each {
    ($name:ident < $count:expr => $body:expr) => {
        nlh_simd::unroll!($name in [0_usize 1_usize 2_usize 3_usize 4_usize 5_usize 6_usize 7_usize 8_usize] {
            if $name < $count {
                $body;
            }
        })
    };
}
pub(crate) use each;
