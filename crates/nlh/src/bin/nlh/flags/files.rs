//! The flags that name inputs and outputs, and say how to read and write them.

use std::path::PathBuf;

use clap::Args;
use nlh::internal::add_depth_holes;
use nlh::io::{Format, ReadOptions, SampleType, WriteOptions};

#[derive(Args)]
pub struct Files {
    /// Input files, or folders of them
    #[arg(required = true, value_name = "IN")]
    pub inputs: Vec<PathBuf>,
    /// The output file, whose extension names its format; a folder for several inputs
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// The extension of the outputs in a folder, or the format for /dev/stdout [default: each input's own]
    #[arg(long, value_name = "EXT", help_heading = "Files")]
    pub format: Option<String>,
    /// The outputs' sample type, such as float32, int16 or uint8 [default: each input's own]
    #[arg(long = "type", value_name = "TYPE", help_heading = "Files")]
    sample_type: Option<SampleType>,
    #[command(flatten)]
    pub reading: Reading,
}

impl Files {
    pub fn writing(&self) -> WriteOptions {
        let options = WriteOptions::new().sample_type(self.sample_type);
        if !self.writes_to_stream() {
            return options;
        }
        options.format(self.named_format().or_else(|| Format::from_path(self.inputs.first()?)))
    }

    /// `--format`, without a leading dot.
    pub fn extension(&self) -> Option<&str> {
        self.format.as_deref().map(|extension| extension.trim_start_matches('.'))
    }

    pub fn named_format(&self) -> Option<Format> {
        Format::from_path(format!("a.{}", self.extension()?))
    }

    /// Whether the output is a device or a pipe, with no extension to name its format.
    pub fn writes_to_stream(&self) -> bool {
        // Once redirected to a file, these look like one.
        let is_descriptor =
            ["/dev/stdout", "/dev/fd", "/proc/self/fd"].iter().any(|start| self.output.starts_with(start));
        let is_special = self.output.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
        (is_descriptor || is_special) && Format::from_path(&self.output).is_none()
    }
}

#[derive(Args, Clone, Copy)]
pub struct Reading {
    /// A further sample value that marks holes
    #[arg(long, value_name = "V", allow_hyphen_values = true, help_heading = "Files")]
    pub nodata: Option<f64>,
    /// Only this page of a stack, from 1 [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Files")]
    pub page: Option<u32>,
}

impl Reading {
    pub fn options(self) -> ReadOptions {
        ReadOptions::new().nodata(self.nodata).page(self.page.map(|page| page as usize))
    }

    /// For a depth frame, the samples without a reading are holes too.
    pub fn options_for(self, depth: bool) -> ReadOptions {
        add_depth_holes(self.options(), depth)
    }
}
