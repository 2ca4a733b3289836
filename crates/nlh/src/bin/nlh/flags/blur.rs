//! `--blur`: a Gaussian, or a kernel from a file.

use std::path::PathBuf;
use std::str::FromStr;

use nlh::io::{Format, ReadOptions, Source};
use nlh::{Blur, Error};

/// A file with more samples is an image that was given by mistake.
const MAX_TAPS: usize = 1 << 22;

#[derive(Clone)]
pub struct BlurFlag {
    pub blur: Blur,
    pub file: Option<PathBuf>,
}

impl FromStr for BlurFlag {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text == "gaussian" || text.starts_with("gaussian:") {
            return Ok(Self { blur: text.parse()?, file: None });
        }
        let mut source = Source::open(text, &ReadOptions::new())?;
        let shape = source.info().shape();
        if shape.samples() > MAX_TAPS {
            return Err(Error::Options(format!(
                "the kernel has {shape}, which is more than {MAX_TAPS} samples"
            )));
        }
        let mut kernel = source.read(shape.window())?.into_field();
        // The grey levels of a picture have no unit.
        let total: f64 = kernel.samples().iter().sum();
        if matches!(Format::from_path(text), Some(Format::Png | Format::Jpeg | Format::Pnm)) && total > 0.0 {
            kernel = kernel.map(|tap| tap / total);
        }
        Ok(Self { blur: Blur::from_kernel(&kernel)?, file: Some(text.into()) })
    }
}
