//! The forward operator `A` of an inverse problem, which takes an image to what was measured of it.

mod axis;
mod convolution;
mod map;
mod number;

use std::sync::Arc;

use axis::Axis;
pub(crate) use map::{LinearMap, Plane};
use nlh_field::{Domain, Field, Shape};
pub(crate) use number::Number;
use sprs::{CsMat, TriMat};

use crate::SolverError;

/// A linear map from images on one grid to measurements on another. It acts on each channel alike.
///
/// ```
/// use nlh_field::{Field, Shape};
/// use nlh_solver::ForwardOperator;
///
/// let image = Field::new(Shape::new(1, 4), vec![1.0, 3.0, 5.0, 9.0])?;
/// let halve = ForwardOperator::block_mean(image.shape(), Shape::new(1, 2))?;
/// assert_eq!(halve.apply(&image)?.samples(), [2.0, 7.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ForwardOperator {
    image: Shape,
    measurements: Shape,
    kind: Kind,
}

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    Mask(Vec<bool>),
    BlockMean,
    Convolution(Field),
    Matrix(Arc<CsMat<f64>>),
}

impl ForwardOperator {
    /// Inpainting: only the pixels of `measured` were seen. At the others it gives 0, and the data do not count.
    pub fn mask(measured: &Domain) -> Self {
        let grid = measured.grid();
        Self { image: grid, measurements: grid, kind: Kind::Mask(measured.valid().to_vec()) }
    }

    /// Upsampling: each measurement is the mean of the image over the area of its own, larger pixel. Both grids
    /// cover the same rectangle, and the ratio of their sizes need not be whole.
    pub fn block_mean(image: Shape, measurements: Shape) -> Result<Self, SolverError> {
        let (image, measurements) = (image.with_channels(1), measurements.with_channels(1));
        let fits = |coarse: usize, fine: usize| (1..=fine).contains(&coarse);
        if !(fits(measurements.rows(), image.rows()) && fits(measurements.columns(), image.columns())) {
            return Err(SolverError::Malformed("a block mean needs an image at least as large as its data"));
        }
        Ok(Self { image, measurements, kind: Kind::BlockMean })
    }

    /// Deblurring: the convolution with mirrored borders, as `scipy.ndimage.convolve(u, kernel, mode="reflect")`.
    ///
    /// The kernel has one channel, is finite, does not sum to zero and does not exceed the image.
    pub fn convolution(image: Shape, kernel: &Field) -> Result<Self, SolverError> {
        let grid = image.with_channels(1);
        convolution::check(kernel, grid)?;
        Ok(Self { image: grid, measurements: grid, kind: Kind::Convolution(kernel.clone()) })
    }

    /// Any matrix, with a column for each pixel of `image` and a row for each of `measurements`, both in row-major
    /// order. Measurements that lie on no grid may stand in one row.
    pub fn from_matrix(image: Shape, measurements: Shape, matrix: CsMat<f64>) -> Result<Self, SolverError> {
        let (image, measurements) = (image.with_channels(1), measurements.with_channels(1));
        if matrix.shape() != (measurements.pixels(), image.pixels()) || matrix.rows().min(matrix.cols()) == 0
        {
            return Err(SolverError::Malformed(
                "the matrix needs a row for each measurement and a column for each pixel",
            ));
        }
        if !matrix.data().iter().all(|entry| entry.is_finite()) {
            return Err(SolverError::Malformed("an entry is NaN or infinite"));
        }
        Ok(Self { image, measurements, kind: Kind::Matrix(Arc::new(matrix.into_csr())) })
    }

    /// The grid of `u`.
    pub fn image_grid(&self) -> Shape {
        self.image
    }

    /// The grid of `g`.
    pub fn measurement_grid(&self) -> Shape {
        self.measurements
    }

    /// `Au`.
    pub fn apply(&self, image: &Field) -> Result<Field, SolverError> {
        expect_grid(image, self.image)?;
        Ok(self.map().apply_to(image))
    }

    /// `Aᵀg`.
    pub fn adjoint(&self, measurements: &Field) -> Result<Field, SolverError> {
        expect_grid(measurements, self.measurements)?;
        Ok(self.map().transposed().apply_to(measurements))
    }

    /// `A` entry by entry, stored by rows.
    pub fn matrix(&self) -> CsMat<f64> {
        match &self.kind {
            Kind::Mask(measured) => {
                let mut entries = TriMat::new((measured.len(), measured.len()));
                let pixels = (0..measured.len()).filter(|&pixel| measured[pixel]);
                pixels.for_each(|pixel| entries.add_triplet(pixel, pixel, 1.0));
                entries.to_csr()
            }
            Kind::BlockMean => {
                let [down, along] = self.area_means();
                sprs::kronecker_product(down.view(), along.view())
            }
            Kind::Convolution(kernel) => convolution::matrix(kernel, self.image),
            Kind::Matrix(matrix) => CsMat::clone(matrix),
        }
    }

    /// `A` in the form that is quickest to apply.
    pub(crate) fn map<T: Number>(&self) -> LinearMap<T> {
        let factors = match &self.kind {
            Kind::Mask(_) | Kind::Matrix(_) => {
                return LinearMap::from_matrix(self.image, self.measurements, &self.matrix());
            }
            Kind::BlockMean => vec![self.area_means()],
            Kind::Convolution(kernel) => convolution::factors(kernel, self.image, T::EPSILON),
        };
        let factors = factors.into_iter().map(|pair| pair.map(Axis::new)).collect();
        LinearMap::from_factors(self.image, self.measurements, factors)
    }

    /// The operator whose entries are the magnitudes of these, or a little more.
    pub(crate) fn magnitudes(&self) -> Self {
        let kind = match &self.kind {
            Kind::Convolution(kernel) => Kind::Convolution(kernel.map(f64::abs)),
            Kind::Matrix(matrix) => Kind::Matrix(Arc::new(matrix.map(|entry| entry.abs()))),
            kind => kind.clone(),
        };
        Self { kind, ..*self }
    }

    /// Whether each measurement lies at the pixel of the same index.
    pub(crate) fn keeps_places(&self) -> bool {
        matches!(self.kind, Kind::Mask(_) | Kind::Convolution(_))
    }

    /// The block mean down the columns and along the rows.
    fn area_means(&self) -> [CsMat<f64>; 2] {
        [
            area_mean(self.image.rows(), self.measurements.rows()),
            area_mean(self.image.columns(), self.measurements.columns()),
        ]
    }
}

fn expect_grid(field: &Field, grid: Shape) -> Result<(), SolverError> {
    if field.shape().same_grid(grid) {
        Ok(())
    } else {
        Err(SolverError::OperatorMismatch { found: field.shape().with_channels(1), expected: grid })
    }
}

/// The share of each of `coarse` cells that each of `fine` cells covers, on one line of length `fine · coarse`.
fn area_mean(fine: usize, coarse: usize) -> CsMat<f64> {
    let mut entries = TriMat::new((coarse, fine));
    for cell in 0..coarse {
        let (start, end) = (cell * fine, (cell + 1) * fine);
        for pixel in start / coarse..end.div_ceil(coarse) {
            let overlap = end.min((pixel + 1) * coarse) - start.max(pixel * coarse);
            entries.add_triplet(cell, pixel, overlap as f64 / fine as f64);
        }
    }
    entries.to_csr()
}
