use std::ops::Add;

use nlh_field::Field;

use crate::Problem;

/// The scalars of one iteration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    /// Multiplies the primal steps and divides the dual ones.
    pub balance: f64,
    /// The over-relaxation `ρ`. After a step with `ρ = 1` the dual point lies in its balls.
    pub relaxation: f64,
}

/// Sums at the current point `(x, y)`, with `z = Kx + b` and `v = Kᵀy`, in the problem's own unit.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    /// `Σ |d|ᵖ`.
    pub data: f64,
    /// `Σ α ‖z‖`.
    pub regulariser: f64,
    /// `Σ (α ‖z‖ − ⟨y, z⟩)`.
    pub slack: f64,
    /// `Σ (d + v/2)²` for p = 2, and `Σ (|d| + v d)` for p = 1.
    pub stationarity: f64,
    /// `Σ τ e²` at balance 1, where `e` is the excess of `|v|` over what the dual problem allows: 1 for
    /// p = 1, and 0 at unknowns without a data term.
    pub drift: f64,
}

impl Add for Sums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            data: self.data + other.data,
            regulariser: self.regulariser + other.regulariser,
            slack: self.slack + other.slack,
            stationarity: self.stationarity + other.stationarity,
            drift: self.drift + other.drift,
        }
    }
}

/// A problem and the state of its iteration.
pub(crate) trait Engine: Send {
    /// Runs one iteration for each step.
    fn iterate(&mut self, steps: &[Step]);

    fn sums(&self) -> Sums;

    /// Moves the running average of the state this share of the way to the state.
    fn accumulate(&mut self, share: f64);

    /// Continues from the running average.
    fn restart(&mut self);

    fn image(&self, problem: &Problem) -> Field;

    /// The mean of `1/τ` over the pixels of `u` that the regulariser acts on, at balance 1.
    fn load(&self) -> f64;
}

/// The mean of the loads that are neither zero nor infinite, or 1 if there is none.
pub(crate) fn mean_load(loads: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = loads
        .filter(|load| load.is_normal())
        .fold((0.0, 0.0), |(sum, count), load| (sum + load, count + 1.0));
    if count > 0.0 { sum / count } else { 1.0 }
}
