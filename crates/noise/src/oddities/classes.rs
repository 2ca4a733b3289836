//! Values that name classes or objects.
//!
//! Codes form patches, which counts and noise do not. Rounded measurements do too, but their patches border on the next
//! value up or down, and those values are evenly spaced. So patches are codes if they border on each other in no order,
//! or if the gaps between their values are erratic.

use super::plane::{Plane, windows};

const SIDE: usize = 96;
/// More windows find labels that cover less of the raster.
const MOST_WINDOWS: usize = 16;
/// With fewer equal neighbours than this share, there are no patches to look at.
const LEAST_EQUAL: f64 = 0.3;
/// That share is taken from one row in this many.
const GLANCE_STRIDE: usize = 8;
/// Of a run of identical lines one in this many is kept, so that enlarged pixels do not pass for patches.
const LONGEST_REPEAT: usize = 8;
const LEAST_BORDERS: f64 = 64.0;
/// The share of the borders that must lie between values that form patches. The rest allows for rare classes.
const LEAST_PATCHY_SHARE: f64 = 0.85;
/// How far a value's share of equal neighbours lies from chance towards 1. Lower admits more ragged patches.
const LEAST_COHESION: f64 = 0.4;
/// The same where erratic gaps speak for codes already.
const LEAST_COHESION_WITH_GAPS: f64 = 0.15;
/// How far the share of borders between consecutive values may lie from chance towards 1. Higher finds more maps, and
/// takes more rounded scenes with many jumps for maps.
const MOST_ORDER: f64 = 0.15;
/// Stretching rounded values makes one gap twice the next, so erratic ones differ by more.
const ERRATIC_RATIO: f64 = 2.5;
const LEAST_ERRATIC_SHARE: f64 = 0.2;
/// Where the values that border on both count for less than this share of the borders, the rest counts as even.
const LEAST_EVIDENCE: f64 = 0.25;
/// A few codes may have been scaled for display. Many fractions are rather the rounded heights of a city's roofs.
const MOST_FRACTIONAL_CODES: usize = 8;
/// Two values are a picture with impulse noise, and no mask, if lone pixels make more than this share of the borders.
const MOST_LONE_SHARE: f64 = 0.25;

/// Whether some channel holds codes, and none holds anything else.
pub(super) fn are_present<'a>(channels: impl Iterator<Item = Vec<Plane<'a>>>) -> bool {
    let mut found = false;
    for planes in channels {
        let windows = windows(&planes, SIDE, SIDE, MOST_WINDOWS);
        if !has_equal_neighbours(&windows) {
            return false;
        }
        let patches = Patches::of(&windows);
        if patches.values.len() > 1 && !patches.are_codes() {
            return false;
        }
        found |= patches.values.len() > 1;
    }
    found
}

fn has_equal_neighbours(windows: &[Plane]) -> bool {
    let (mut equal, mut pairs) = (0_usize, 0_usize);
    for window in windows {
        for row in (0..window.rows).step_by(GLANCE_STRIDE) {
            for column in 1..window.columns {
                let difference = window.at(row, column) - window.at(row, column - 1);
                equal += usize::from(difference == 0.0);
                pairs += usize::from(difference.is_finite());
            }
        }
    }
    equal as f64 >= LEAST_EQUAL * pairs as f64
}

/// The neighbours of the pixels of one value.
#[derive(Clone, Default)]
struct Neighbours {
    equal: f64,
    different: f64,
    /// Those that have the next greater value.
    next: f64,
}

struct Patches {
    /// In rising order.
    values: Vec<f64>,
    neighbours: Vec<Neighbours>,
    /// The ranks of the two values of each pair of neighbours that differ.
    borders: Vec<[u32; 2]>,
    /// The pixels that differ from all four neighbours.
    lone_pixels: usize,
}

impl Patches {
    fn of(windows: &[Plane]) -> Self {
        let grids: Vec<Vec<Vec<f64>>> = windows.iter().map(without_repeats).collect();
        let values = distinct_values(grids.iter().flatten());
        let neighbours = vec![Neighbours::default(); values.len()];
        let lone_pixels = grids.iter().map(|grid| count_lone_pixels(grid)).sum();
        let mut patches = Self { values, neighbours, borders: Vec::new(), lone_pixels };
        for grid in &grids {
            let mut above = Vec::new();
            for line in grid {
                let ranks = patches.ranks(line);
                for pair in ranks.iter().zip(&ranks[1..]).chain(ranks.iter().zip(&above)) {
                    if let (Some(one), Some(other)) = pair {
                        patches.add(*one.min(other), *one.max(other));
                    }
                }
                above = ranks;
            }
        }
        patches
    }

    /// `None` for holes.
    fn ranks(&self, line: &[f64]) -> Vec<Option<u32>> {
        let mut ranks = Vec::with_capacity(line.len());
        for run in line.chunk_by(|a, b| a == b) {
            let rank =
                run[0].is_finite().then(|| self.values.partition_point(|&value| value < run[0]) as u32);
            ranks.extend(std::iter::repeat_n(rank, run.len()));
        }
        ranks
    }

    fn add(&mut self, lower: u32, upper: u32) {
        if lower == upper {
            self.neighbours[lower as usize].equal += 2.0;
            return;
        }
        self.neighbours[lower as usize].different += 1.0;
        self.neighbours[upper as usize].different += 1.0;
        self.neighbours[lower as usize].next += f64::from(upper == lower + 1);
        self.borders.push([lower, upper]);
    }

    fn are_codes(&self) -> bool {
        if (self.borders.len() as f64) < LEAST_BORDERS {
            return false;
        }
        // Two values have neither an order nor gaps to compare, but a mask or a print has one of them at 0.
        if self.values.len() == 2 {
            let is_speckled = 4.0 * self.lone_pixels as f64 > MOST_LONE_SHARE * self.borders.len() as f64;
            return self.values.contains(&0.0) && !is_speckled;
        }
        if self.values.len() > MOST_FRACTIONAL_CODES && self.values.iter().any(|value| value.fract() != 0.0) {
            return false;
        }
        (self.order() <= MOST_ORDER && self.are_patchy(LEAST_COHESION))
            || (self.erratic_share() >= LEAST_ERRATIC_SHARE && self.are_patchy(LEAST_COHESION_WITH_GAPS))
    }

    fn are_patchy(&self, least_cohesion: f64) -> bool {
        let total: f64 = self.neighbours.iter().map(|of| of.equal + of.different).sum();
        let forms_patches = |of: &Neighbours| {
            let own = of.equal + of.different;
            beyond_chance(of.equal / own, own / total) >= least_cohesion
        };
        let patchy: Vec<bool> = self.neighbours.iter().map(forms_patches).collect();
        let between_patches =
            self.borders.iter().filter(|ranks| ranks.iter().all(|&rank| patchy[rank as usize]));
        between_patches.count() as f64 >= LEAST_PATCHY_SHARE * self.borders.len() as f64
    }

    /// 1 if all borders lie between consecutive values, and about 0 if no more do than if they were paired at random.
    fn order(&self) -> f64 {
        let ends = 2.0 * self.borders.len() as f64;
        let shares: Vec<f64> = self.neighbours.iter().map(|of| of.different / ends).collect();
        let consecutive: f64 = shares.windows(2).map(|pair| 2.0 * pair[0] * pair[1]).sum();
        let unequal = 1.0 - shares.iter().map(|share| share * share).sum::<f64>();
        let observed = self.neighbours.iter().map(|of| of.next).sum::<f64>() / self.borders.len() as f64;
        beyond_chance(observed, consecutive / unequal)
    }

    /// The share of the values whose gaps to the next ones up and down are unlike. A value counts by how long it
    /// borders on both, so that the gaps which jumps leave count for little.
    fn erratic_share(&self) -> f64 {
        let mut erratic = 0.0;
        for (values, neighbours) in self.values.windows(3).zip(self.neighbours.windows(2)) {
            let (below, above) = (values[1] - values[0], values[2] - values[1]);
            if below.max(above) > ERRATIC_RATIO * below.min(above) {
                erratic += neighbours[0].next.min(neighbours[1].next);
            }
        }
        let between: f64 = self.neighbours.windows(2).map(|pair| pair[0].next.min(pair[1].next)).sum();
        erratic / between.max(LEAST_EVIDENCE * self.borders.len() as f64)
    }
}

/// Cohen's κ.
fn beyond_chance(observed: f64, chance: f64) -> f64 {
    (observed - chance) / (1.0 - chance)
}

fn count_lone_pixels(grid: &[Vec<f64>]) -> usize {
    let mut count = 0;
    for lines in grid.windows(3) {
        for (column, three) in (1..).zip(lines[1].windows(3)) {
            let neighbours = [three[0], three[2], lines[0][column], lines[2][column]];
            count += usize::from(three[1].is_finite() && !neighbours.contains(&three[1]));
        }
    }
    count
}

fn distinct_values<'a>(lines: impl Iterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::new();
    let mut above: &[f64] = &[];
    for line in lines {
        for (column, &value) in line.iter().enumerate() {
            let is_known = above.get(column) == Some(&value) || (column > 0 && line[column - 1] == value);
            if value.is_finite() && !is_known {
                values.push(value);
            }
        }
        above = line;
    }
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

/// The window's rows, without most repeats of a row or column.
fn without_repeats(window: &Plane) -> Vec<Vec<f64>> {
    let columns = rows_to_keep(&window.transposed());
    let line = |row| columns.iter().map(|&column| window.at(row, column)).collect();
    rows_to_keep(window).into_iter().map(line).collect()
}

fn rows_to_keep(window: &Plane) -> Vec<usize> {
    let mut kept = vec![0];
    for row in 1..window.rows {
        let differs = (0..window.columns).any(|column| window.step(row - 1, column).abs() > 0.0);
        if differs || row - kept[kept.len() - 1] >= LONGEST_REPEAT {
            kept.push(row);
        }
    }
    kept
}
