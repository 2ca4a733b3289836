//! The kernel of a [`crate::MomentOperator`].
//!
//! Neighbours within a [`Window`] are shifted loads under a bit mask, so nothing is gathered. The few beyond it are
//! listed row by row.

mod band_packing;
mod packing;

use nlh_simd::{Isa, unroll};

use super::operator::{DUAL, MAX_COMPONENTS, MAX_FIELDS, Operator, PRIMAL, Site, each};
use super::planes::{BLOCK, ConstantRow, Constants, Row, interleaved};

/// The half-width of the widest window.
pub(super) const RADIUS: isize = 3;

/// The constants of a pixel.
pub(super) mod slot {
    /// Two words of neighbour bits, kept with the primal constants.
    pub const MASKS: usize = 0;
    pub const PRIMAL_STEP: usize = 2;
    pub const PRIMAL_COUNT: usize = 3;

    pub const DUAL_STEP: usize = 0;
    pub const RADIUS: usize = 1;
    /// 3 × 6: five moments and the centre pixel.
    pub const MATRIX: usize = 2;
    /// `b` for each channel.
    pub const OFFSETS: usize = MATRIX + 18;
}

/// The offsets that are handled as vectors. There are few choices, so that the loops have few branches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Window {
    /// 5 × 5 without its corners.
    Narrow,
    /// 7 × 7 without three pixels at each corner.
    Round,
    /// 7 × 7.
    Square,
}

impl Window {
    pub(super) const ALL: [Self; 3] = [Self::Narrow, Self::Round, Self::Square];

    /// The most steps that an offset takes along one axis, and along both together.
    #[inline(always)]
    pub(super) fn limits(self) -> (i32, i32) {
        match self {
            Self::Narrow => (2, 3),
            Self::Round => (3, 4),
            Self::Square => (3, 6),
        }
    }

    #[inline(always)]
    pub(super) fn contains(self, down: isize, right: isize) -> bool {
        let (down, right) = ((down as i32).abs(), (right as i32).abs());
        let (on_an_axis, on_both) = self.limits();
        down.max(right) <= on_an_axis && down + right <= on_both
    }
}

/// The bit of an offset in the window, over both words.
#[inline(always)]
pub(super) const fn bit(down: isize, right: isize) -> usize {
    ((down + RADIUS) * 8 + right + RADIUS) as usize
}

/// A listed neighbour, seen from the row that it is filed under.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    /// Where its product is added in the scratch.
    pub place: u32,
    /// The other pixel's place in the state, from the start of this row in the same plane.
    pub source: i32,
    pub coefficients: [f32; 3],
}

/// The links of all rows in one stream.
pub(super) struct Links {
    pub links: Vec<Link>,
    /// Where each row's links start, and the end of the last.
    pub starts: Vec<usize>,
}

impl Links {
    #[inline(always)]
    pub(super) fn of_row(&self, row: usize) -> &[Link] {
        &self.links[self.starts[row]..self.starts[row + 1]]
    }
}

/// Every link starts in the image and ends in it, at most `reach` rows away.
pub(crate) struct MomentKernel {
    pub(super) constants: [Constants; 2],
    pub(super) window: Window,
    /// The links to each row's listed neighbours.
    pub(super) outgoing: Links,
    /// The links to the pixels that list one of a row's pixels.
    pub(super) incoming: Links,
    pub(super) rows: usize,
    pub(super) reach: usize,
    pub(super) mean_column_sum: f64,
}

impl MomentKernel {
    /// The planes of `Aᵀy`: a polynomial in the offset for each pixel, and its centre's share. They are never read
    /// shifted, so they lie [interleaved] from the start of this plane, where one address serves all six.
    const POLYNOMIAL: usize = Self::DUAL + Self::COMPONENTS;

    /// The masks of the row `down` from `row`. The polynomials above and below the image are zero, so any do for them.
    #[inline(always)]
    fn masks_near(&self, row: usize, down: isize) -> ConstantRow<&[f32]> {
        self.constants[PRIMAL].row(row.saturating_add_signed(down).min(self.rows - 1))
    }

    /// What the pixels around `site` send to each column offset, summed over the window's rows. `masks` has the rows
    /// from which the offsets −3 to 3 lead here.
    ///
    /// # Safety
    /// The site is valid.
    #[inline(always)]
    unsafe fn columns<I: Isa>(
        window: Window,
        isa: I,
        site: Site,
        masks: &[ConstantRow<&[f32]>; 7],
    ) -> [I::V; 7] {
        let plane = site.channel * Self::PLANES + Self::POLYNOMIAL;
        let first = interleaved(Self::EXTRA, 0, site.column) as isize;
        let mut sums = [isa.splat(-0.0); 7];
        // SAFETY: the reach is at least the window's radius, the interleaved numbers fit in their six planes, and
        // `masks` holds rows of our constants.
        unsafe {
            sums[3] = site.row.load(isa, plane, 0, first + 5 * BLOCK as isize);
            unroll!(down in [0_isize -1_isize 1_isize -2_isize 2_isize -3_isize 3_isize] {
                if window.contains(down, 0) {
                    let mask = masks[(down + RADIUS) as usize].load(isa, slot::MASKS + bit(down, 0) / 32, site.column);
                    let mut factors = [mask; 5];
                    each!(m < 5 => factors[m % 5] = site.row.load(isa, plane, -down, first + (m * BLOCK) as isize));
                    let [of_x, of_y, of_xx, of_xy, of_yy] = factors;
                    let y = isa.splat(down as f32);
                    let (mut constant, mut linear) = (isa.splat(-0.0), of_x);
                    if down != 0 {
                        constant = isa.fma(y, of_yy, of_y) * y;
                        linear = isa.fma(y, of_xy, of_x);
                        sums[3] = sums[3] + isa.keep(mask, bit(down, 0) % 32, constant);
                    }
                    unroll!(right in [1_isize 2_isize 3_isize] {
                        if window.contains(down, right) {
                            let even = isa.fma(isa.splat((right * right) as f32), of_xx, constant);
                            unroll!(sign in [-1_isize 1_isize] {
                                let x = sign * right;
                                let sum = &mut sums[(RADIUS + sign * right) as usize];
                                let value = isa.fma(isa.splat(x as f32), linear, even);
                                *sum = *sum + isa.keep(mask, bit(down, x) % 32, value);
                            });
                        }
                    });
                }
            });
        }
        sums
    }
}

/// The lines of the scratch that [`MomentKernel::prepare_adjoint`] fills: their sum, then one for each column offset.
const SUM_LINE: usize = 3;
const COLUMN_LINES: usize = SUM_LINE + 1;

impl Operator for MomentKernel {
    const FIELDS: usize = 1;
    const COMPONENTS: usize = 3;
    const GROUP_OF: [usize; MAX_COMPONENTS] = [0; MAX_COMPONENTS];
    const GROUPS: usize = 1;
    const EXTRA: usize = 6;
    /// The first three lines hold the listed part of `Kx`, interleaved.
    const SCRATCH: usize = COLUMN_LINES + 7;

    type Scalars = Window;

    #[inline(always)]
    fn scalars(&self) -> Window {
        self.window
    }

    fn mean_column_sum(&self) -> f64 {
        self.mean_column_sum
    }

    fn image_steps(&self, row: usize, steps: &mut [f32]) {
        let constants = self.constants[PRIMAL].row(row);
        steps
            .iter_mut()
            .enumerate()
            .for_each(|(column, step)| *step = constants.get(slot::PRIMAL_STEP, column));
    }

    fn reach(&self) -> usize {
        self.reach
    }

    #[inline(always)]
    fn constants(&self) -> [&Constants; 2] {
        self.constants.each_ref()
    }

    #[inline(always)]
    unsafe fn prepare_forward(&self, row: Row, channel: usize, source: usize, scratch: &mut [f32]) {
        let listed = &mut scratch[..3 * row.width];
        listed.fill(0.0);
        for link in self.outgoing.of_row(row.index) {
            // SAFETY: a link ends in the image and within reach.
            let value = unsafe { row.number(channel * Self::PLANES + source, link.source as isize) };
            let sums = &mut listed[link.place as usize..link.place as usize + 2 * BLOCK + 1];
            each!(k < 3 => sums[k * BLOCK] += link.coefficients[k % 3] * value);
        }
    }

    #[inline(always)]
    unsafe fn forward<I: Isa>(
        window: &Window,
        isa: I,
        site: Site,
        source: usize,
        scratch: &[f32],
    ) -> [I::V; MAX_COMPONENTS] {
        let plane = site.channel * Self::PLANES + source;
        let column = site.column as isize;
        // The compiler drops an addition of −0, but not of +0.
        let zero = isa.splat(-0.0);
        let [mut sum_x, mut sum_y, mut sum_xx, mut sum_xy, mut sum_yy] = [zero; 5];
        let mut z = [zero; MAX_COMPONENTS];
        // SAFETY: the site is valid, and the reach and the padding are at least the window's radius.
        unsafe {
            let centre = site.row.load(isa, plane, 0, column);
            unroll!(down in [0_isize -1_isize 1_isize -2_isize 2_isize -3_isize 3_isize] {
                if window.contains(down, 0) {
                    let mask = site.constants[PRIMAL].load(isa, slot::MASKS + bit(down, 0) / 32, site.column);
                    let mut plain = isa.keep(mask, bit(down, 0) % 32, site.row.load(isa, plane, down, column));
                    let mut linear = zero;
                    unroll!(right in [1_isize 2_isize 3_isize] {
                        if window.contains(down, right) {
                            let after = site.row.load(isa, plane, down, column + right);
                            let before = site.row.load(isa, plane, down, column - right);
                            let after = isa.keep(mask, bit(down, right) % 32, after);
                            let before = isa.keep(mask, bit(down, -right) % 32, before);
                            plain = plain + (after + before);
                            linear = isa.fma(isa.splat(right as f32), after - before, linear);
                            sum_xx = isa.fma(isa.splat((right * right) as f32), after + before, sum_xx);
                        }
                    });
                    sum_x = sum_x + linear;
                    if down != 0 {
                        sum_y = isa.fma(isa.splat(down as f32), plain, sum_y);
                        sum_xy = isa.fma(isa.splat(down as f32), linear, sum_xy);
                        sum_yy = isa.fma(isa.splat((down * down) as f32), plain, sum_yy);
                    }
                }
            });
            let moments = [sum_x, sum_y, sum_xx, sum_xy, sum_yy, centre];
            let first = interleaved(3, 0, site.column);
            let listed = &scratch[first..first + 2 * BLOCK + I::LANES];
            each!(k < 3 => {
                let offset = site.constants[DUAL].load(isa, slot::OFFSETS + site.channel * 3 + k, site.column);
                site.constants[DUAL].prefetch(slot::OFFSETS + site.channel * 3 + k, site.column);
                z[k] = offset + isa.load(&listed[k * BLOCK..]);
                each!(m < 6 => z[k] = isa.fma(site.constants[DUAL].load(isa, slot::MATRIX + 6 * k + m, site.column), moments[m % 6], z[k]));
            });
        }
        z
    }

    #[inline(always)]
    unsafe fn update_own_planes<I: Isa>(isa: I, site: Site, y: &[I::V; MAX_COMPONENTS]) {
        each!(step < slot::MATRIX => site.constants[DUAL].prefetch(step, site.column));
        let plane = site.channel * Self::PLANES + Self::POLYNOMIAL;
        // SAFETY: the site is valid and its row writable, and the interleaved numbers fit in their six planes.
        unsafe {
            each!(m < 6 => {
                each!(k < 3 => site.constants[DUAL].prefetch(slot::MATRIX + 6 * k + m, site.column));
                let mut sum = isa.splat(-0.0);
                each!(k < 3 => sum = isa.fma(site.constants[DUAL].load(isa, slot::MATRIX + 6 * k + m, site.column), y[k], sum));
                site.row.store(isa, plane, interleaved(Self::EXTRA, m, site.column) as isize, sum);
            });
        }
    }

    #[inline(always)]
    unsafe fn prepare_adjoint<I: Isa>(&self, isa: I, row: Row, channel: usize, scratch: &mut [f32]) {
        let (width, stride, window) = (row.width, row.width + 2 * BLOCK, self.window);
        let constants = [self.constants[PRIMAL].row(row.index), self.constants[DUAL].row(row.index)];
        let site = Site { row, constants, channel, column: 0 };
        let mut masks = [constants[PRIMAL]; 7];
        each!(line < 7 => masks[line % 7] = self.masks_near(row.index, RADIUS - line as isize));
        let ahead = self.masks_near(row.index, RADIUS + 1);
        let (total, lines) = scratch[SUM_LINE * stride..].split_at_mut(stride);
        let mut sent: [&mut [f32]; 7] = Default::default();
        let mut rest = &mut *lines;
        each!(line < 7 => sent[line % 7] = &mut rest.split_off_mut(..stride).unwrap_or_default()[BLOCK..][..width]);
        let first_plane = channel * Self::PLANES;
        for column in (0..width / I::LANES).map(|vector| vector * I::LANES) {
            if column % BLOCK == 0 {
                // Lines are too short for the hardware to pick up, and the window is about to reach this row.
                each!(plane < Self::POLYNOMIAL => row.prefetch(first_plane + plane, RADIUS + 1, column));
                each!(m < 6 => row.prefetch(first_plane + Self::POLYNOMIAL, RADIUS + 1, interleaved(Self::EXTRA, m, column)));
                each!(slot < slot::PRIMAL_COUNT => ahead.prefetch(slot, column));
            }
            // SAFETY: the row has our layout and the column is a multiple of the lanes below its width.
            let sums = unsafe { Self::columns(window, isa, Site { column, ..site }, &masks) };
            each!(line < 7 => isa.store(sums[line % 7], &mut sent[line % 7][column..column + I::LANES]));
        }

        // What a pixel sends to the column offset `x` arrives `x` columns on.
        let mut arrived: [&[f32]; 7] = Default::default();
        each!(line < 7 => arrived[line % 7] = &lines[line * stride + BLOCK + 3 - line..][..width]);
        let total = &mut total[..width];
        for column in (0..width / I::LANES).map(|vector| vector * I::LANES) {
            let mut sum = isa.splat(-0.0);
            each!(line < 7 => sum = sum + isa.load(&arrived[line % 7][column..column + I::LANES]));
            isa.store(sum, &mut total[column..column + I::LANES]);
        }
        for link in self.incoming.of_row(row.index) {
            let mut sum = -0.0;
            // SAFETY: a link ends in the image and within reach.
            each!(k < 3 => sum += link.coefficients[k % 3] * unsafe { row.number(first_plane + Self::DUAL + k, link.source as isize) });
            total[link.place as usize] += sum;
        }
    }

    #[inline(always)]
    unsafe fn adjoint<I: Isa>(isa: I, site: Site, scratch: &[f32]) -> [I::V; MAX_FIELDS] {
        [isa.load(&scratch[SUM_LINE * (site.row.width + 2 * BLOCK) + site.column..]); MAX_FIELDS]
    }

    #[inline(always)]
    unsafe fn primal_step<I: Isa>(_: &Window, isa: I, site: Site, _: usize) -> I::V {
        // SAFETY: the site is valid.
        unsafe { site.constants[PRIMAL].load(isa, slot::PRIMAL_STEP, site.column) }
    }

    #[inline(always)]
    unsafe fn dual_step<I: Isa>(_: &Window, isa: I, site: Site, _: usize) -> I::V {
        // SAFETY: the site is valid.
        unsafe { site.constants[DUAL].load(isa, slot::DUAL_STEP, site.column) }
    }

    #[inline(always)]
    unsafe fn radius<I: Isa>(_: &Window, isa: I, site: Site, _: usize) -> I::V {
        // SAFETY: the site is valid.
        unsafe { site.constants[DUAL].load(isa, slot::RADIUS, site.column) }
    }
}
