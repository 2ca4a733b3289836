//! The preview's third panel: the input minus the result.

use nlh::Field;
use nlh::internal::figure;

use super::canvas::{Colour, GREYS, Panel, Scale, ramp};
use super::figure::Figure;
use super::quantile;

/// Differences, from negative to positive.
const DIVERGING: [Colour; 3] = [[0.13, 0.35, 0.70], [0.97, 0.97, 0.97], [0.72, 0.12, 0.15]];
/// The scale covers this share of the changes, so that a few spikes do not make the others invisible.
const COVERED: f64 = 0.99;

/// The changes of all samples, of which a thumbnail may miss the few that matter.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    largest: f64,
    /// The sum of their squares, in units of the largest so that it cannot overflow.
    squares: f64,
    count: usize,
}

impl Changes {
    pub fn add(&mut self, input: &Field, result: &Field) {
        for size in differences(input, result).map(f64::abs).filter(|size| size.is_finite()) {
            if size > self.largest {
                self.squares *= (self.largest / size).powi(2);
                self.largest = size;
            }
            if size > 0.0 {
                self.squares += (size / self.largest).powi(2);
            }
            self.count += 1;
        }
    }

    fn rms(&self) -> f64 {
        self.largest * (self.squares / self.count as f64).sqrt()
    }
}

/// From the thumbnails. In colour each channel departs from grey on its own, so that opposite changes do not cancel.
pub fn removed(input: &Field, result: &Field, changes: Changes) -> Figure {
    let is_colour = input.shape().channels() == 3;
    let shown = quantile(differences(input, result).map(f64::abs).filter(|&size| size > 0.0), COVERED);
    let end = if shown > 0.0 { shown } else { changes.largest };
    let panel = Panel::new(input.shape(), |pixel| {
        let level = |channel: usize| {
            0.5 + 0.5 * (input.pixel(pixel)[channel] - result.pixel(pixel)[channel])
                / end.max(f64::MIN_POSITIVE)
        };
        if is_colour { [0, 1, 2].map(level) } else { ramp(DIVERGING, level(0)) }
    });
    if changes.largest == 0.0 {
        return Figure {
            title: "Removed: nothing".into(),
            panel,
            scale: None,
            caption: "no valid sample has changed".into(),
        };
    }
    let figures = [figure(-end), "0".into(), format!("+{}", figure(end))];
    Figure {
        title: if is_colour {
            "Removed: input minus result, by channel"
        } else {
            "Removed: input minus result"
        }
        .into(),
        panel,
        scale: Some(Scale { stops: if is_colour { GREYS } else { DIVERGING }, figures }),
        caption: format!("RMS {}, largest {}", figure(changes.rms()), figure(changes.largest)),
    }
}

fn differences<'a>(input: &'a Field, result: &'a Field) -> impl Iterator<Item = f64> + 'a {
    input.samples().iter().zip(result.samples()).map(|(before, after)| before - after)
}
