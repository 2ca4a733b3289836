//! Steps for a group of rows that share a norm, which are longer than those of its rows taken one by one.
//!
//! Let `kⱼ` be the group's coefficients of unknown `j`, a vector with an entry for each row. By Cauchy and Schwarz,
//! `‖Σⱼ kⱼ xⱼ‖² ≤ λ Σⱼ ‖kⱼ‖ xⱼ²`, with `λ` the greatest eigenvalue of `G = Σⱼ kⱼ kⱼᵀ / ‖kⱼ‖`. So a group of scale `r`
//! adds `r ‖kⱼ‖` to the column sums, and takes the step `r / λ`. For fitted derivatives that saves about a fifth of the
//! iterations.

/// Keeps a division by a norm or a trace of zero finite.
const TINY: f32 = 1e-18;
/// Keeps the step of a group without coefficients finite.
const LEAST_ROW_SUM: f32 = 1e-12;

/// `‖kⱼ‖` in each lane, from its entries.
#[inline(always)]
pub(crate) fn norms<'a, const LANES: usize>(
    entries: impl IntoIterator<Item = &'a [f32; LANES]>,
) -> [f32; LANES] {
    let mut norms = [0.0; LANES];
    for entry in entries {
        add_product(&mut norms, entry, entry);
    }
    for norm in &mut norms {
        *norm = norm.sqrt();
    }
    norms
}

/// The upper triangle of `G`, for `LANES` groups of `ROWS` rows.
pub(crate) struct Gram<const ROWS: usize, const LANES: usize>([[[f32; LANES]; ROWS]; ROWS]);

impl<const ROWS: usize, const LANES: usize> Default for Gram<ROWS, LANES> {
    #[inline(always)]
    fn default() -> Self {
        Self([[[0.0; LANES]; ROWS]; ROWS])
    }
}

impl<const ROWS: usize, const LANES: usize> Gram<ROWS, LANES> {
    /// Adds the coefficients of one unknown, and returns their norm.
    #[inline(always)]
    pub fn add(&mut self, coefficients: &[[f32; LANES]; ROWS]) -> [f32; LANES] {
        let norms = norms(coefficients);
        let inverses = reciprocals(norms);
        for (a, row) in self.0.iter_mut().enumerate() {
            let mut direction = [-0.0; LANES];
            add_product(&mut direction, &coefficients[a], &inverses);
            for (entry, coefficient) in row.iter_mut().zip(coefficients).skip(a) {
                add_product(entry, &direction, coefficient);
            }
        }
        norms
    }

    /// `(tr G⁸)^⅛`, which is at least `λ`, and for three rows at most 15 % more.
    #[inline(always)]
    pub fn row_sums(&self) -> [f32; LANES] {
        // At a trace of 1, no power overflows.
        let traces = self.trace();
        let (inverses, mut power) = (reciprocals(traces), Self::default());
        for (scaled, entry) in power.0.as_flattened_mut().iter_mut().zip(self.0.as_flattened()) {
            add_product(scaled, entry, &inverses);
        }
        for _ in 0..3 {
            power = power.squared();
        }
        let mut sums = power.trace();
        for (sum, trace) in sums.iter_mut().zip(traces) {
            *sum = trace * sum.sqrt().sqrt().sqrt() + LEAST_ROW_SUM;
        }
        sums
    }

    #[inline(always)]
    fn trace(&self) -> [f32; LANES] {
        let mut trace = [0.0; LANES];
        for (a, row) in self.0.iter().enumerate() {
            add_product(&mut trace, &row[a], &[1.0; LANES]);
        }
        trace
    }

    #[inline(always)]
    fn squared(&self) -> Self {
        let entry = |a: usize, b: usize| &self.0[a.min(b)][a.max(b)];
        let mut square = Self::default();
        for (a, row) in square.0.iter_mut().enumerate() {
            for (b, sum) in row.iter_mut().enumerate().skip(a) {
                for c in 0..ROWS {
                    add_product(sum, entry(a, c), entry(c, b));
                }
            }
        }
        square
    }
}

#[inline(always)]
fn add_product<const LANES: usize>(sums: &mut [f32; LANES], a: &[f32; LANES], b: &[f32; LANES]) {
    for (sum, (a, b)) in sums.iter_mut().zip(a.iter().zip(b)) {
        *sum += a * b;
    }
}

#[inline(always)]
fn reciprocals<const LANES: usize>(mut values: [f32; LANES]) -> [f32; LANES] {
    for value in &mut values {
        *value = (*value + TINY).recip();
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row_sum(columns: &[[f32; 3]]) -> f32 {
        let mut gram = Gram::<3, 1>::default();
        for column in columns {
            gram.add(&column.map(|entry| [entry]));
        }
        gram.row_sums()[0]
    }

    #[test]
    fn the_row_sum_is_a_close_bound_on_the_greatest_eigenvalue() {
        // Parallel columns: G has one eigenvalue, the sum of their norms.
        assert!((row_sum(&[[1.0, 2.0, -2.0], [-2.0, -4.0, 4.0]]) - 9.0).abs() < 1e-4);
        // Orthogonal columns of norm 3: G is 3 times the identity.
        let isotropic = row_sum(&[[1.0, 2.0, 2.0], [2.0, 1.0, -2.0], [2.0, -2.0, 1.0]]);
        assert!((3.0..3.45).contains(&isotropic), "{isotropic}");
        assert!(row_sum(&[[0.0; 3]]) > 0.0);
    }
}
