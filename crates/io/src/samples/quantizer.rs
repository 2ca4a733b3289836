//! Rounding results to a sample type without turning any into a hole.

use crate::{Nodata, SampleType};

/// Rounds and clamps valid samples to a type, and keeps them off the values that mark holes.
#[derive(Debug, Clone)]
pub(crate) struct Quantizer {
    pub sample_type: SampleType,
    pub low: f64,
    pub high: f64,
    pub reserved: Vec<Nodata>,
}

impl Quantizer {
    pub fn new(sample_type: SampleType) -> Self {
        let (low, high) = sample_type.bounds();
        Self { sample_type, low, high, reserved: Vec::new() }
    }

    /// The nearest value of the type, reserved or not. NaN stays NaN.
    #[inline]
    pub fn nearest(&self, value: f64) -> f64 {
        self.sample_type.round(value.clamp(self.low, self.high))
    }

    /// `value` in this type, unless that takes clamping or rounding to an integer.
    pub fn represent(&self, value: f64) -> Option<f64> {
        self.sample_type.represent(value).filter(|rounded| (self.low..=self.high).contains(rounded))
    }

    /// The values to store for `samples` times `factor`. NaN stays NaN.
    pub fn quantize(&self, samples: &[f64], factor: f64) -> Vec<f64> {
        let clamped = samples.iter().map(|sample| (sample * factor).clamp(self.low, self.high));
        // Naming the common types takes the choice out of the loop, which can then be vectorised.
        let mut stored: Vec<f64> = match self.sample_type {
            SampleType::U8 | SampleType::U16 | SampleType::I16 => {
                clamped.map(|v| SampleType::I32.round(v)).collect()
            }
            SampleType::F32 => clamped.map(|v| SampleType::F32.round(v)).collect(),
            other => clamped.map(|v| other.round(v)).collect(),
        };
        for reserved in &self.reserved {
            for (value, sample) in
                stored.iter_mut().zip(samples).filter(|(value, _)| reserved.matches(**value))
            {
                *value = self.step_aside(*value, sample * factor >= reserved.value);
            }
        }
        stored
    }

    /// The hole value that `value` would be taken for.
    pub fn reserved_for(&self, value: f64) -> Option<f64> {
        self.reserved.iter().find(|reserved| reserved.matches(value)).map(|reserved| reserved.value)
    }

    #[cold]
    fn step_aside(&self, from: f64, above: bool) -> f64 {
        // Doubling the step gets past a tolerance that spans many values.
        let first_free = |above| {
            let least = self.sample_type.neighbour(from, above) - from;
            std::iter::successors(Some(least), |step| Some(2.0 * step))
                .map(|step| self.sample_type.round(from + step))
                .take_while(|value| (self.low..=self.high).contains(value))
                .find(|&value| self.reserved_for(value).is_none())
        };
        first_free(above).or_else(|| first_free(!above)).unwrap_or(from)
    }
}
