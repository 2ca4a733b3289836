//! Where files overlap, the result comes from the samples of the first. A later file only takes it if its own samples
//! differ from those by no more than noise.

use nlh::internal::figure;
use nlh::{Field, Report};

/// In noise levels, of which two independent surveys differ by 1.4 RMS: the most RMS difference of one surface, the most
/// shift beyond chance, and the most difference of one sample.
const MOST_RMS: f64 = 3.0;
const MOST_SHIFT: f64 = 0.5;
const MOST_SINGLE: f64 = 8.0;
const STANDARD_ERRORS: f64 = 3.0;

#[derive(Default)]
pub struct Disagreement {
    level: f64,
    /// Of the differences that are not 0.
    count: f64,
    sum: f64,
    squares: f64,
    /// Of the samples that were left as they were.
    kept: usize,
    largest: f64,
}

impl Disagreement {
    /// For the run of this report.
    pub fn new(report: &Report) -> Self {
        let moved = report.change.map_or(0.0, |change| change.rms);
        Self { level: report.parameters.sigma.unwrap_or(moved), ..Self::default() }
    }

    /// Takes in a part of the file, and the samples that the mosaic `used` there.
    pub fn measure(&mut self, own: &Field, used: &Field) {
        let differences = own.samples().iter().zip(used.samples()).map(|(own, used)| own - used);
        for difference in differences.filter(|difference| difference.abs() > 0.0) {
            self.count += 1.0;
            self.sum += difference;
            self.squares += difference * difference;
        }
    }

    /// Puts the file's own samples back into a part of the result. All parts must have been measured.
    pub fn keep_own(&mut self, result: &mut Field, own: &Field, used: &Field) {
        let (rms, shift) = ((self.squares / self.count).sqrt(), (self.sum / self.count).abs());
        let by_chance = STANDARD_ERRORS * rms / self.count.sqrt();
        let is_other_surface = rms > MOST_RMS * self.level || shift > MOST_SHIFT * self.level + by_chance;
        let tolerance = if is_other_surface { 0.0 } else { MOST_SINGLE * self.level };
        for ((result, &own), used) in result.samples_mut().iter_mut().zip(own.samples()).zip(used.samples()) {
            let difference = (own - used).abs();
            if difference > tolerance {
                *result = own;
                self.kept += 1;
                self.largest = self.largest.max(difference);
            }
        }
    }

    pub fn warning(&self) -> Option<String> {
        (self.kept > 0).then(|| {
            format!(
                "{} samples differ by up to {} from another file that overlaps them, and were left as they were; \
                 denoise different surfaces in separate calls",
                self.kept,
                figure(self.largest)
            )
        })
    }
}
