//! Synthetic images: shapes painted over one another in the unit square, with y pointing down.

use std::path::Path;

use nlh::{Field, Shape};
use serde::Deserialize;

use crate::config::{ConfigError, Count, Document, NonEmpty, Positive, Source};

type Point = [f64; 2];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Drawing {
    size: Count<8, 4096>,
    shapes: NonEmpty<Patch>,
}

/// A region, bounded by `radius` and `corners`, and a height, which is the sum of the other terms.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Patch {
    centre: Point,
    radius: Option<Positive>,
    corners: Option<NonEmpty<Point>>,
    level: f64,
    slope: Point,
    ridge: Point,
    cone: f64,
    bowl: f64,
    hill: Option<Hill>,
    add: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Hill {
    height: f64,
    width: Positive,
}

/// Reads a drawing, and samples it at the centres of its pixels.
pub(super) fn read(file: &Path) -> Result<Field, ConfigError> {
    let Drawing { size, shapes } = Document::parse(&Source::read(file)?)?.rest()?;
    Ok(Field::from_fn(Shape::new(*size, *size), |row, column, _| {
        let point = [column, row].map(|index| (index as f64 + 0.5) / *size as f64);
        shapes.iter().fold(0.0, |below, patch| patch.paint(point, below))
    }))
}

impl Patch {
    fn paint(&self, point: Point, below: f64) -> f64 {
        let (x, y) = (point[0] - self.centre[0], point[1] - self.centre[1]);
        let distance = (x * x + y * y).sqrt();
        if self.radius.is_some_and(|radius| distance > *radius)
            || self.corners.as_ref().is_some_and(|corners| !encloses(corners, point))
        {
            return below;
        }
        let hill = |Hill { height, width }: &Hill| height * (-0.5 * (distance / **width).powi(2)).exp();
        let height = self.level
            + (self.slope[0] * x + self.slope[1] * y)
            + (self.ridge[0] * x.abs() + self.ridge[1] * y.abs())
            + (self.cone + self.bowl * distance) * distance
            + self.hill.as_ref().map_or(0.0, hill);
        if self.add { below + height } else { height }
    }
}

/// A ray from a point inside a polygon crosses an odd number of its sides.
fn encloses(corners: &[Point], [x, y]: Point) -> bool {
    let crosses = |(a, b): &(&Point, &Point)| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    corners.iter().zip(corners.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
}
