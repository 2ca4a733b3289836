//! The direction of the edges, and the value that a pixel would have if its edge were steep and straight.

use super::local::{average, blur, combine, gradient, sample};
use super::schedule::SharpeningSchedule;
use crate::plane::Plane;

/// The distance to the two neighbours along an edge. Longer averages more noise and cuts more corners.
const REACH: f32 = 2.5;

/// At each pixel, the step down and across to a neighbour along its edge.
pub(super) struct Tangents([Plane; 2]);

impl Tangents {
    /// From the structure tensor of what the image has beyond its surfaces' `slopes`.
    pub(super) fn of(image: &Plane, slopes: &[Plane; 2]) -> Self {
        let [down, across] = gradient(image);
        let [down, across] = [(down, &slopes[0]), (across, &slopes[1])]
            .map(|(gradient, slope)| gradient.zip(slope, |gradient, slope| gradient - slope));
        // The cosine and sine of twice the gradient's angle, times its squared length.
        let cosine = average(&down.zip(&across, |down, across| across * across - down * down), 2);
        let sine = average(&down.zip(&across, |down, across| 2.0 * down * across), 2);
        let unit = cosine.zip(&sine, |cosine, sine| {
            let (cosine, sine) = (f64::from(cosine), f64::from(sine));
            (cosine / (cosine * cosine + sine * sine + f64::MIN_POSITIVE).sqrt()) as f32
        });
        Self([
            combine([&unit], |[unit]| REACH * (0.5 + 0.5 * unit).sqrt()),
            unit.zip(&sine, |unit, sine| (REACH * (0.5 - 0.5 * unit).sqrt()).copysign(-sine)),
        ])
    }

    /// `estimate` after a `push`, smoothed along its edges and steepened across them.
    pub(super) fn expected(&self, estimate: &Plane, push: &Plane, schedule: &SharpeningSchedule) -> Plane {
        let pushed = estimate.zip(push, |value, push| value + schedule.push * push);
        let straightened = Plane::from_rows(pushed.rows, pushed.columns, |row, line| {
            let steps = self.0[0].row(row).iter().zip(self.0[1].row(row));
            for (column, ((out, own), (down, across))) in
                line.iter_mut().zip(pushed.row(row)).zip(steps).enumerate()
            {
                let (y, x) = (row as f32, column as f32);
                let mean =
                    0.5 * (sample(&pushed, y + down, x + across) + sample(&pushed, y - down, x - across));
                *out = own + schedule.along_edge * (mean - own);
            }
        });
        let once = blur(estimate);
        combine([&straightened, estimate, &once, &blur(&once)], |[straightened, value, once, twice]| {
            straightened + schedule.blur * (once - value) + schedule.unsharp * (value - twice)
        })
    }
}
