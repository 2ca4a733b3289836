//! Tells loud blotches from mountains beside a plain, whose spectrum may be the same. Ridges and valleys give each
//! place a direction, which noise has only by chance. And the roughness of noise stops growing with distance beyond its
//! grain, at what geostatistics calls the sill.

use nlh_field::{DIRECTIONS, Direction, Field, median};

use crate::arithmetic::ramp;

const CELL: usize = 16;
/// In pixels. The first shows a cell's loudness and direction; the others lie beyond the grain of most noise.
const LAGS: [isize; 3] = [2, 4, 8];
/// A difference of this many times the median lies across a jump, whose direction says nothing of the ground beside it.
const JUMP: f64 = 5.0;
/// One in this many cells counts as loud.
const LOUD_ONE_IN: usize = 4;
/// Between these factors from one lag to its double, roughness comes to count as level. A Brownian surface has √2.
const LEVEL: [f64; 2] = [1.35, 1.15];
/// The median slant of a cell of Gaussian noise, over the root of its grain area. A test below measures it.
const SLANT_BY_CHANCE: f64 = 0.135;
/// Between these multiples of that, the slants come to count as chance.
const ONLY_CHANCE: [f64; 2] = [1.6, 1.25];

/// How surely they are like noise, from 0 to 1.
pub(crate) struct LoudPlaces {
    /// 1 if there are too few to tell.
    pub lack_ridges: f64,
    /// 0 if there are too few to tell.
    pub reach_a_sill: f64,
}

struct Cell {
    /// The median size of the second differences along the axes, at each lag.
    roughness: [f64; 3],
    /// The logarithms of the ratio of their energies along the two axes, and along the two diagonals.
    slant: [f64; 2],
}

impl LoudPlaces {
    /// Under noise of this [grain area](crate::Spectrum::grain_area).
    pub(crate) fn of(parts: &[Field], grain_area: f64) -> Self {
        let mut cells = Vec::new();
        let reach = LAGS[2] as usize;
        let starts = |length: usize| (reach..(length + 1).saturating_sub(reach + CELL)).step_by(CELL);
        for part in parts {
            for top in starts(part.shape().rows()) {
                cells.extend(starts(part.shape().columns()).filter_map(|left| Cell::at(part, top, left)));
            }
        }
        cells.sort_by(|a, b| b.roughness[0].total_cmp(&a.roughness[0]));
        cells.truncate(cells.len() / LOUD_ONE_IN);
        let typical = |of: &dyn Fn(&Cell) -> f64| median(&mut cells.iter().map(of).collect::<Vec<f64>>());
        // Streaks give all cells one slant.
        let shared = [0, 1].map(|pair| typical(&|cell| cell.slant[pair]).unwrap_or(0.0));
        let slant = typical(&|cell| (cell.slant[0] - shared[0]).hypot(cell.slant[1] - shared[1]));
        let growth = typical(&|cell| cell.roughness[2] / cell.roughness[1]);
        let by_chance = SLANT_BY_CHANCE * grain_area.sqrt();
        Self {
            lack_ridges: slant.map_or(1.0, |slant| ramp(slant / by_chance, ONLY_CHANCE)),
            reach_a_sill: growth.map_or(0.0, |growth| ramp(growth, LEVEL)),
        }
    }
}

impl Cell {
    /// `None` if it is flat, or if holes hide most of it.
    fn at(part: &Field, top: usize, left: usize) -> Option<Self> {
        let bends = |direction: Direction, lag: isize| bends(part, top, left, direction.times(lag));
        let mut roughness = [0.0; 3];
        for (roughness, lag) in roughness.iter_mut().zip(LAGS) {
            let mut sizes = [bends(DIRECTIONS[0], lag)?, bends(DIRECTIONS[1], lag)?].concat();
            *roughness = median(&mut sizes).filter(|&size| size > 0.0)?;
        }
        let mut energies = [0.0; 4];
        for (energy, direction) in energies.iter_mut().zip(DIRECTIONS) {
            let mut sizes = bends(direction, LAGS[0])?;
            sizes.retain(|&size| size < JUMP * roughness[0]);
            *energy =
                sizes.iter().map(|size| (size / roughness[0]).powi(2)).sum::<f64>() / sizes.len() as f64;
        }
        let slant = [(energies[0] / energies[1]).ln(), (energies[2] / energies[3]).ln()];
        slant.iter().all(|slant| slant.is_finite()).then_some(Self { roughness, slant })
    }
}

/// The sizes of a cell's second differences with this step, unless holes hide most of them.
fn bends(part: &Field, top: usize, left: usize, step: Direction) -> Option<Vec<f64>> {
    let mut sizes = Vec::with_capacity(CELL * CELL);
    for row in top..top + CELL {
        for column in left..left + CELL {
            let at = |sign: isize| {
                part.at(
                    row.wrapping_add_signed(sign * step.down),
                    column.wrapping_add_signed(sign * step.right),
                    0,
                )
            };
            sizes.push((at(-1) + at(1) - 2.0 * at(0)).abs());
        }
    }
    sizes.retain(|size| size.is_finite());
    (2 * sizes.len() >= CELL * CELL).then_some(sizes)
}

#[cfg(test)]
mod tests {
    use nlh_field::{Shape, add_noise};

    use super::*;
    use crate::Spectrum;

    /// Gaussian noise, and the area of its grain.
    fn blotches(width: f64) -> (Field, f64) {
        let white = add_noise(&Field::constant(Shape::new(340, 340), 0.0), 1.0, 1).unwrap();
        let spectrum = Spectrum::blurred(width, width);
        let taps = spectrum.grains().last().unwrap().across.taps();
        let blurred = Field::from_fn(Shape::new(320, 320), |y, x, _| {
            let along = |y: usize| taps.iter().zip(x..).map(|(tap, x)| tap * white.at(y, x, 0)).sum::<f64>();
            taps.iter().zip(y..).map(|(tap, y)| tap * along(y)).sum()
        });
        (blurred, spectrum.grain_area())
    }

    #[test]
    fn noise_of_any_grain_has_no_ridges() {
        for width in [0.6, 0.9, 1.2, 1.8] {
            let (noise, area) = blotches(width);
            let loud = LoudPlaces::of(&[noise], area);
            assert!(loud.lack_ridges > 0.9, "{width}: {}", loud.lack_ridges);
            assert!(width > 1.5 || loud.reach_a_sill > 0.9, "{width}: {}", loud.reach_a_sill);
        }
    }

    #[test]
    fn winding_ridges_under_the_noise_show() {
        let (noise, area) = blotches(0.9);
        let ridges = |y: usize, x: usize| 2.0 * (0.8 * (y as f64 - 160.0).hypot(x as f64 - 160.0)).sin();
        let scene = Field::from_fn(noise.shape(), |y, x, _| noise.at(y, x, 0) + ridges(y, x));
        assert_eq!(LoudPlaces::of(&[scene], area).lack_ridges, 0.0);
    }
}
