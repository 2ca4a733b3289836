//! What a format's writer is given.

use std::io::Write;
use std::path::Path;

use nlh_field::{Shape, Window};

use crate::encoding::{EncodingPlan, Spool};
use crate::error::{Cause, Result};
use crate::samples::swap_bytes;
use crate::storage::runs;
use crate::{Info, Notice, SampleType};

/// A finished raster, as a format's writer sees it.
pub(crate) struct Output<'a> {
    pub path: &'a Path,
    pub info: &'a Info,
    pub plan: &'a EncodingPlan,
    pub spool: &'a mut Spool,
    /// Whether sidecars will hold what the format has no room for.
    pub with_sidecars: bool,
    /// The `.prj` file that the writer wants beside the output.
    pub projection_file: Option<Vec<u8>>,
    pub notices: Vec<Notice>,
}

impl Output<'_> {
    /// The shape of what is stored, alpha included.
    pub fn shape(&self) -> Shape {
        self.info.shape.with_channels(self.info.shape.channels() + usize::from(self.plan.alpha.is_some()))
    }

    pub fn sample_type(&self) -> SampleType {
        self.plan.quantizer.sample_type
    }

    /// The samples to store for `window`.
    pub fn samples(&mut self, window: Window) -> Result<Vec<f64>> {
        Ok(self.plan.encode(&self.spool.read(window)?))
    }

    /// Writes all samples from the top down, without padding.
    pub fn write_samples(&mut self, file: &mut impl Write, big_endian: bool) -> Result<()> {
        for run in runs(self.shape().window(), self.shape().channels()) {
            let mut bytes = self.sample_type().encode(&self.samples(run)?);
            if big_endian {
                swap_bytes(&mut bytes, self.sample_type().bytes());
            }
            file.write_all(&bytes).map_err(Cause::Write)?;
        }
        Ok(())
    }
}
