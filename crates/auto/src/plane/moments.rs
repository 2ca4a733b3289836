//! The weighted least-squares plane `r ≈ height + across·x + down·y`, from sums that are gathered row by row.

use nlh_simd::Isa;

/// Weighted sums over one row of samples: of 1, x and x², and of the residual r times 1 and x.
pub(crate) struct Line<I: Isa> {
    isa: I,
    weight: I::V,
    x: I::V,
    xx: I::V,
    r: I::V,
    rx: I::V,
}

impl<I: Isa> Line<I> {
    #[inline(always)]
    pub(crate) fn new(isa: I) -> Self {
        let zero = isa.splat(0.0);
        Self { isa, weight: zero, x: zero, xx: zero, r: zero, rx: zero }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, x: I::V, weight: I::V, residual: I::V) {
        let moment = weight * x;
        self.weight = self.weight + weight;
        self.x = self.x + moment;
        self.xx = self.isa.fma(moment, x, self.xx);
        self.r = self.isa.fma(weight, residual, self.r);
        self.rx = self.isa.fma(moment, residual, self.rx);
    }
}

/// The sums of all rows, and those that involve y.
pub(crate) struct Moments<I: Isa> {
    sums: Line<I>,
    y: I::V,
    xy: I::V,
    yy: I::V,
    ry: I::V,
}

pub(crate) struct FittedPlane<V> {
    pub height: V,
    pub across: V,
    pub down: V,
    /// The sum of the weights.
    pub weight: V,
}

impl<I: Isa> Moments<I> {
    #[inline(always)]
    pub(crate) fn new(isa: I) -> Self {
        let zero = isa.splat(0.0);
        // A little weight keeps the plane finite where no sample counts.
        Self {
            sums: Line { weight: isa.splat(1e-6), ..Line::new(isa) },
            y: zero,
            xy: zero,
            yy: zero,
            ry: zero,
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, y: I::V, line: Line<I>) {
        let (isa, sums) = (line.isa, &mut self.sums);
        sums.weight = sums.weight + line.weight;
        sums.x = sums.x + line.x;
        sums.xx = sums.xx + line.xx;
        sums.r = sums.r + line.r;
        sums.rx = sums.rx + line.rx;
        self.y = isa.fma(line.weight, y, self.y);
        self.xy = isa.fma(line.x, y, self.xy);
        self.yy = isa.fma(line.weight * y, y, self.yy);
        self.ry = isa.fma(line.r, y, self.ry);
    }

    /// `ridge` holds the slopes at zero where the samples do not determine them.
    #[inline(always)]
    pub(crate) fn plane(&self, ridge: f32) -> FittedPlane<I::V> {
        let Line { isa, weight, x, xx, r, rx } = self.sums;
        let inverse_weight = isa.splat(1.0) / weight;
        let (mean_x, mean_y) = (x * inverse_weight, self.y * inverse_weight);
        // The normal equations of the slopes, about the centroid.
        let xx = xx + isa.splat(ridge) - mean_x * x;
        let xy = self.xy - mean_x * self.y;
        let yy = self.yy + isa.splat(ridge) - mean_y * self.y;
        let (rx, ry) = (rx - mean_x * r, self.ry - mean_y * r);
        let inverse_determinant = isa.splat(1.0) / (xx * yy - xy * xy);
        let across = (yy * rx - xy * ry) * inverse_determinant;
        let down = (xx * ry - xy * rx) * inverse_determinant;
        FittedPlane { height: r * inverse_weight - across * mean_x - down * mean_y, across, down, weight }
    }
}
