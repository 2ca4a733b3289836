//! The level as a function of the value, as with shot noise, speckle, or a range camera.

use serde::{Deserialize, Serialize};

/// Knots for as many equal shares of the points, and again for as many equal shares of their range.
const KNOTS: f64 = 10.0;
/// The weight of the points that a knot needs.
const LEAST_WEIGHT: f32 = 16.0;

/// The level of a block or a cell.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub value: f64,
    pub log_factor: f32,
    /// 1 for a block that can be trusted in full.
    pub weight: f32,
}

/// A point on the curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Knot {
    /// The value; for several channels, their mean.
    pub value: f64,
    /// The level there, over the overall level.
    pub factor: f64,
}

/// In order of rising value. Each knot is the median of its points.
pub(super) fn fit(points: impl Iterator<Item = Point>) -> Vec<Knot> {
    let mut points: Vec<Point> = points.filter(|point| point.weight > 0.05).collect();
    points.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
    let (Some(lowest), Some(highest)) = (points.first(), points.last()) else { return Vec::new() };
    let (width, count) = ((highest.value - lowest.value) / KNOTS, points.len() as f64 / KNOTS);
    let (mut knots, mut start, mut weight) = (Vec::new(), 0, 0.0);
    for (index, point) in points.iter().enumerate() {
        weight += point.weight;
        let bin = &points[start..=index];
        let is_full = bin.len() as f64 > count || point.value - bin[0].value >= width;
        // Equal values share a knot.
        let ends = points.get(index + 1).is_none_or(|next| is_full && next.value > point.value);
        if ends && weight >= LEAST_WEIGHT {
            knots.push(Knot {
                value: bin[bin.len() / 2].value,
                factor: f64::from(weighted_median(bin)).exp(),
            });
            (start, weight) = (index + 1, 0.0);
        }
    }
    knots
}

fn weighted_median(points: &[Point]) -> f32 {
    let mut points = points.to_vec();
    points.sort_unstable_by(|a, b| a.log_factor.total_cmp(&b.log_factor));
    let mut missing = 0.5 * points.iter().map(|point| point.weight).sum::<f32>();
    let reached = points.iter().find(|point| {
        missing -= point.weight;
        missing <= 0.0
    });
    reached.map_or(0.0, |point| point.log_factor)
}

/// Linear between the knots, and constant beyond them; 1 without knots.
pub(super) fn factor_at(knots: &[Knot], value: f64) -> f64 {
    Cursor::new(knots).factor_at(value)
}

/// Reads the curve along a row. It looks for each value's knots from those of the last, which are mostly the same.
pub(super) struct Cursor<'a> {
    knots: &'a [Knot],
    /// The number of knots below the last value.
    after: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(knots: &'a [Knot]) -> Self {
        Self { knots, after: 0 }
    }

    /// See [`factor_at`].
    #[inline]
    pub(super) fn factor_at(&mut self, value: f64) -> f64 {
        let is_below = |knot: &Knot| knot.value < value;
        let (below, above) = self.knots.split_at(self.after);
        if !below.last().is_none_or(is_below) || above.first().is_some_and(is_below) {
            self.after = self.knots.partition_point(is_below);
        }
        match (self.knots[..self.after].last(), self.knots.get(self.after)) {
            (Some(a), Some(b)) => a.factor + (b.factor - a.factor) * (value - a.value) / (b.value - a.value),
            (Some(end), None) | (None, Some(end)) => end.factor,
            (None, None) => 1.0,
        }
    }
}
