//! Samples of any type and layout that the caller owns.

use nlh_field::{Shape, Window};
use nlh_io::{IoError, Raster, ReadOptions, SampleType};

use super::Origin;
use crate::Error;

/// A borrowed, typed and strided buffer.
#[derive(Debug, Clone)]
pub struct View<'a> {
    bytes: &'a [u8],
    sample_type: SampleType,
    shape: Shape,
    strides: [usize; 3],
    mask: Option<&'a [bool]>,
    holes: ReadOptions,
}

impl<'a> View<'a> {
    /// Of little-endian samples, with this many bytes from one row, column and channel to the next.
    pub fn new(
        bytes: &'a [u8],
        sample_type: SampleType,
        shape: Shape,
        strides: [usize; 3],
    ) -> Result<Self, Error> {
        let counts = [shape.rows(), shape.columns(), shape.channels()];
        let mut steps = counts.into_iter().zip(strides);
        let end = steps.try_fold(sample_type.bytes(), |end, (count, stride)| {
            end.checked_add(count.checked_sub(1)?.checked_mul(stride)?)
        });
        if end.is_none_or(|end| end > bytes.len()) {
            return Err(Error::Options(format!(
                "{} bytes do not hold {shape} with strides {strides:?}",
                bytes.len()
            )));
        }
        Ok(Self { bytes, sample_type, shape, strides, mask: None, holes: ReadOptions::new() })
    }

    /// The samples that are holes, besides those that are not finite.
    #[must_use]
    pub fn holes(self, change: impl FnOnce(ReadOptions) -> ReadOptions) -> Self {
        Self { holes: change(self.holes), ..self }
    }

    /// For each sample in row-major order, whether it is a hole whatever its value.
    pub fn masked(self, mask: &'a [bool]) -> Result<Self, Error> {
        if mask.len() != self.shape.samples() {
            return Err(Error::Options(format!(
                "a mask of {} samples does not fit {}",
                mask.len(),
                self.shape
            )));
        }
        Ok(Self { mask: Some(mask), ..self })
    }

    pub(super) fn hole_options(&self) -> &ReadOptions {
        &self.holes
    }

    /// The mask of the pixels in these rows and columns.
    pub(super) fn mask_of(&self, rows: &[usize], columns: &[usize]) -> Option<Vec<bool>> {
        let (mask, channels) = (self.mask?, self.shape.channels());
        let mut picked = Vec::with_capacity(rows.len() * columns.len() * channels);
        for row in rows {
            for column in columns {
                picked
                    .extend_from_slice(&mask[(row * self.shape.columns() + column) * channels..][..channels]);
            }
        }
        Some(picked)
    }

    /// The samples under a window, in row-major order.
    fn gather(&self, window: Window) -> Vec<u8> {
        let (size, channels, [down, right, deeper]) =
            (self.sample_type.bytes(), self.shape.channels(), self.strides);
        let is_dense = right == size * channels && (channels == 1 || deeper == size);
        let mut bytes = Vec::with_capacity(window.shape().pixels() * channels * size);
        for row in window.rows() {
            if is_dense {
                let columns = window.columns();
                bytes.extend_from_slice(
                    &self.bytes[row * down + columns.start * right..][..columns.len() * right],
                );
                continue;
            }
            for column in window.columns() {
                for channel in 0..channels {
                    bytes.extend_from_slice(
                        &self.bytes[row * down + column * right + channel * deeper..][..size],
                    );
                }
            }
        }
        bytes
    }
}

impl Origin for View<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn read(&mut self, window: Window) -> Result<Raster, IoError> {
        // A window that does not fit gets no bytes, which is refused.
        let (bytes, mask) = if window.fits(self.shape) {
            (
                self.gather(window),
                self.mask_of(&Vec::from_iter(window.rows()), &Vec::from_iter(window.columns())),
            )
        } else {
            (Vec::new(), None)
        };
        let shape = window.shape().with_channels(self.shape.channels());
        nlh_io::read_array(&bytes, self.sample_type, shape, &mask.unwrap_or_default(), &self.holes)
    }
}
