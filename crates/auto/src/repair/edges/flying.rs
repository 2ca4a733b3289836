//! Moves flying pixels, which a depth camera mixes from a near and a far surface, onto one of the two.
//!
//! Each pixel is examined along its row, its column and both diagonals. On such a line it flies if a surface
//! begins within three pixels on each side, and it lies between the two and clear of both.

use nlh_field::{DIRECTIONS, Direction, Field};
use rayon::prelude::*;

/// The noise levels by which a sample may miss a surface. Fewer catch fainter mixtures, but also noise.
const NOISE_MARGIN: f64 = 4.0;
/// The share of the jump by which a sample may miss a surface, which allows for relief where there is no noise.
const JUMP_MARGIN: f64 = 0.02;
/// A rounded object's last sample falls behind its plane by up to this many times the plane's slope.
/// Less would flatten limbs; more would leave flying pixels beside slanted surfaces.
const LIMB_SLOPES: f64 = 2.5;
/// A jump is at least this many times the slope at which a surface leads into it. Otherwise the surface is only the
/// flank of a soft edge. More leaves flying pixels beside slanted surfaces.
const JUMP_SLOPES: f64 = 12.0;

/// Where mixtures crowd, those that have landed show the others their surface.
const PASSES: usize = 2;

/// Moves each flying pixel onto the plane of the surface that it is closer to, looking 10 pixels away at most.
///
/// `noise_level` has a standard deviation for each pixel, row by row. If it has another length, or there are
/// several channels, the data come back as they are.
#[doc(hidden)]
pub fn snap_flying_pixels(inverse_depth: &Field, noise_level: &[f32]) -> Field {
    let mut snapped = inverse_depth.clone();
    let pixels = inverse_depth.samples().len();
    if inverse_depth.shape().channels() != 1 || noise_level.len() != pixels {
        return snapped;
    }
    let (rows, columns) = (inverse_depth.shape().rows(), inverse_depth.shape().columns());
    let frame = Frame { inverse_depth, noise_level, rows, columns };
    let suspects: Vec<usize> =
        (0..rows).into_par_iter().with_min_len(16).flat_map_iter(|row| frame.suspects_in(row)).collect();
    for _ in 0..PASSES {
        let frame = Frame { inverse_depth: &snapped, ..frame };
        let landings: Vec<(usize, f64)> =
            suspects.par_iter().filter_map(|&pixel| Some((pixel, landing(&frame.lines(pixel))?))).collect();
        for (pixel, height) in landings {
            snapped.samples_mut()[pixel] = height;
        }
    }
    snapped
}

/// Where a pixel belongs, if it flies.
fn landing(lines: &[Line; 4]) -> Option<f64> {
    let sample = lines[0].sample(0);
    let findings = lines.each_ref().map(Line::examine);
    let crossings = findings.iter().filter_map(|finding| match *finding {
        Placement::Flying { nearest } => Some(nearest),
        Placement::OnSurface | Placement::Unclear => None,
    });
    // A seam of equal mixtures looks like a surface along the edge, but all three other lines cross it.
    let is_supported = findings.iter().any(|finding| matches!(finding, Placement::OnSurface));
    if is_supported && crossings.clone().count() < 3 {
        return None;
    }
    let closest = crossings.clone().min_by(|a, b| (a - sample).abs().total_cmp(&(b - sample).abs()))?;
    let agreeing = crossings.filter(|other| (other - closest).abs() <= 0.5 * (closest - sample).abs());
    Some(agreeing.clone().sum::<f64>() / agreeing.count() as f64).filter(|mean| mean.is_finite())
}

struct Frame<'a> {
    inverse_depth: &'a Field,
    noise_level: &'a [f32],
    rows: usize,
    columns: usize,
}

impl Frame<'_> {
    fn lines(&self, pixel: usize) -> [Line<'_>; 4] {
        let (row, column) = (pixel / self.columns, pixel % self.columns);
        DIRECTIONS.map(|Direction { down, right }| Line { frame: self, row, column, down, right })
    }

    /// The pixels of a row that [are suspect](Self::is_suspect). Most are ruled out for the whole row at once, in
    /// loops that the compiler vectorises.
    fn suspects_in(&self, row: usize) -> Vec<usize> {
        let (samples, columns, first) = (self.inverse_depth.samples(), self.columns, row * self.columns);
        let own = &samples[first..][..columns];
        let (mut lows, mut highs) = (own.to_vec(), own.to_vec());
        for other in [row.wrapping_sub(2), row, row + 2].into_iter().filter(|&other| other < self.rows) {
            let line = &samples[other * columns..][..columns];
            for (to, from) in [(0, 0), (0, 2), (2, 0)] {
                let bounds = lows[to.min(columns)..].iter_mut().zip(&mut highs[to.min(columns)..]);
                for ((low, high), &sample) in bounds.zip(&line[from.min(columns)..]) {
                    *low = if sample < *low { sample } else { *low };
                    *high = if sample > *high { sample } else { *high };
                }
            }
        }
        let lies_between = |&column: &usize| {
            let margin = NOISE_MARGIN * f64::from(self.noise_level[first + column]);
            (highs[column] - own[column] > margin) & (own[column] - lows[column] > margin)
        };
        let pixels = (0..columns).filter(lies_between).map(|column| first + column);
        pixels.filter(|&pixel| self.is_suspect(pixel)).collect()
    }

    /// A quick test that spares nearly all pixels the rest: there are clearly nearer and farther samples around.
    fn is_suspect(&self, pixel: usize) -> bool {
        let sample = self.inverse_depth.samples()[pixel];
        let lines = self.lines(pixel);
        let (mut rise, mut fall) = (0.0_f64, 0.0_f64);
        for line in &lines {
            for steps in [-2, 2] {
                rise = rise.max(line.sample(steps) - sample);
                fall = fall.max(sample - line.sample(steps));
            }
        }
        let margin = lines[0].noise_margin(0) + JUMP_MARGIN * (rise + fall);
        rise.min(fall) > margin && !lines[..2].iter().all(|line| line.is_ramp(margin))
    }
}

/// The samples in one direction through a pixel.
struct Line<'a> {
    frame: &'a Frame<'a>,
    row: usize,
    column: usize,
    down: isize,
    right: isize,
}

/// What one line says about its pixel.
enum Placement {
    OnSurface,
    /// With the height, at the pixel, of the closer surface.
    Flying {
        nearest: f64,
    },
    Unclear,
}

/// A straight run of three samples beside a pixel.
#[derive(Clone, Copy)]
struct Surface {
    /// Its height, continued to the pixel.
    height: f64,
    /// How far the pixel may be from that height and still belong to it.
    margin: f64,
    /// How much it rises with each step towards the pixel.
    slope: f64,
    /// The steps from the pixel to the run's first sample.
    start: isize,
}

impl Line<'_> {
    #[inline]
    fn pixel(&self, steps: isize) -> Option<usize> {
        let Frame { rows, columns, .. } = *self.frame;
        let row = self.row.checked_add_signed(steps * self.down)?;
        let column = self.column.checked_add_signed(steps * self.right)?;
        (row < rows && column < columns).then(|| row * columns + column)
    }

    /// NaN beyond the border.
    #[inline]
    fn sample(&self, steps: isize) -> f64 {
        self.pixel(steps).map_or(f64::NAN, |pixel| self.frame.inverse_depth.samples()[pixel])
    }

    fn noise_margin(&self, steps: isize) -> f64 {
        self.pixel(steps).map_or(0.0, |pixel| NOISE_MARGIN * f64::from(self.frame.noise_level[pixel]))
    }

    fn examine(&self) -> Placement {
        let sample = self.sample(0);
        let jump = (self.sample(2) - self.sample(-2)).abs();
        let relief = if jump.is_finite() { JUMP_MARGIN * jump } else { 0.0 };
        let margin = self.noise_margin(0) + relief;
        let sides = [-1, 1].map(|side| self.surface(side, relief));
        let holds_pixel = |surface: &Surface| (surface.height - sample).abs() <= surface.margin.max(margin);
        if self.is_ramp(margin) || sides.iter().flatten().any(holds_pixel) {
            return Placement::OnSurface;
        }
        let [Some(first), Some(second)] = sides else { return Placement::Unclear };
        let (far, near) = if first.height < second.height { (first, second) } else { (second, first) };
        let is_between =
            |steps: isize| (far.height - far.margin..near.height + near.margin).contains(&self.sample(steps));
        // Two equal samples are a narrow surface of their own rather than two mixtures.
        let is_ledge = [-1, 1].into_iter().any(|side| (self.sample(side) - sample).abs() <= margin);
        let is_soft = near.height - far.height < JUMP_SLOPES * far.slope.abs().max(near.slope.abs());
        if is_ledge || is_soft || !(first.start + 1..second.start).all(is_between) {
            return Placement::Unclear;
        }
        let is_far_closer = sample - far.height < near.height - sample;
        Placement::Flying { nearest: if is_far_closer { far.height } else { near.height } }
    }

    /// Whether the five samples around the pixel are straight, however steep.
    fn is_ramp(&self, margin: f64) -> bool {
        (-1..=1).all(|middle| self.bend(middle).abs() <= margin)
    }

    /// How far a sample is from the mean of its two neighbours.
    fn bend(&self, steps: isize) -> f64 {
        self.sample(steps) - 0.5 * (self.sample(steps - 1) + self.sample(steps + 1))
    }

    /// The surface that begins up to three steps away on the side `-1` or `1`.
    fn surface(&self, side: isize, relief: f64) -> Option<Surface> {
        let is_straight = |middle: isize| self.bend(middle).abs() <= self.noise_margin(middle) + relief;
        let distance = (2..=4).find(|distance| is_straight(side * distance))?;
        let middle = side * distance;
        let [inner, centre, outer] = [middle - side, middle, middle + side].map(|steps| self.sample(steps));
        let slope = 0.5 * (inner - outer);
        Some(Surface {
            height: (inner + centre + outer) / 3.0 + slope * distance as f64,
            margin: self.noise_margin(middle) + relief + LIMB_SLOPES * slope.abs(),
            slope,
            start: middle - side,
        })
    }
}
