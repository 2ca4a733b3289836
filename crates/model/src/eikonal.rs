//! The local update of fast marching, and the plain march over a whole image.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable as select;

/// The costs of the four steps out of a pixel, in the order of [`STEPS`]; infinite where there is none.
pub(crate) type Exits = [f64; 4];

/// Up, left, right and down.
pub(crate) const STEPS: [(isize, isize); 4] = [(-1, 0), (0, -1), (0, 1), (1, 0)];

/// An accepted neighbour's distance, and the cost of the step from it.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub distance: f64,
    pub cost: f64,
}

impl Arrival {
    pub(crate) const NONE: Self = Self { distance: f64::INFINITY, cost: 0.0 };

    /// Of two arrivals along one axis, the one with the least `distance + cost`.
    #[inline(always)]
    pub(crate) fn or_earlier(self, other: Self) -> Self {
        let is_better = self.distance + self.cost < other.distance + other.cost;
        let choose = |own: f64, other: f64| f64::from_bits(select(is_better, own.to_bits(), other.to_bits()));
        Self { distance: choose(self.distance, other.distance), cost: choose(self.cost, other.cost) }
    }
}

/// The upwind solution `v` of `((v − a)/fa)² + ((v − b)/fb)² = 1`, written so that swapping the axes
/// changes no bit and symmetric pixels tie exactly.
#[inline(always)]
pub(crate) fn eikonal([first, second]: [Arrival; 2]) -> f64 {
    let (a, fa, b, fb) = (first.distance, first.cost, second.distance, second.cost);
    let along_one_axis = select(a + fa < b + fb, a + fa, b + fb);
    let squares = fa * fa + fb * fb;
    let root = (a * (fb * fb) + b * (fa * fa) + fa * fb * (squares - (a - b) * (a - b)).sqrt()) / squares;
    select((along_one_axis > a) & (along_one_axis > b) & (root < along_one_axis), root, along_one_axis)
}

/// The distance from `origin` to every pixel.
pub(crate) fn distances(exits: &[Exits], columns: usize, origin: usize) -> Vec<f64> {
    let (mut accepted, mut arrivals) =
        (vec![f64::INFINITY; exits.len()], vec![[Arrival::NONE; 2]; exits.len()]);
    // Distances are not negative, so their bits sort as they do.
    let mut front = BinaryHeap::from([Reverse((0, origin))]);
    while let Some(Reverse((bits, pixel))) = front.pop() {
        if accepted[pixel].is_finite() {
            continue;
        }
        accepted[pixel] = f64::from_bits(bits);
        for ((down, right), cost) in STEPS.into_iter().zip(exits[pixel]).filter(|(_, cost)| cost.is_finite())
        {
            let (next, axis) =
                (pixel.wrapping_add_signed(down * columns as isize + right), usize::from(down == 0));
            arrivals[next][axis] =
                Arrival { distance: accepted[pixel], cost }.or_earlier(arrivals[next][axis]);
            if accepted[next].is_infinite() {
                front.push(Reverse((eikonal(arrivals[next]).to_bits(), next)));
            }
        }
    }
    accepted
}
