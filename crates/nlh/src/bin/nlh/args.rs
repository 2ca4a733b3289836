//! The command line.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;
use nlh::internal::Budget;
use nlh::io::{Format, ReadOptions, SampleType, WriteOptions};
use nlh::{Fidelity, Model, Options, Repairs};

use crate::blur_flag::BlurFlag;
use crate::input::Access;
use crate::model_flags::ModelFlags;

const FIDELITIES: [(&str, Fidelity); 2] = [("l2", Fidelity::L2), ("l1", Fidelity::L1)];

/// Denoises depth maps, surface models and images while keeping both slopes and jumps.
///
/// Reads and writes TIFF and GeoTIFF, PNG, JPEG, PNM, PFM, NumPy arrays, ESRI ASCII grids, SRTM tiles and matrices
/// as text. A stack of TIFF pages is processed page by page.
///
/// Exit status: 0 done, 1 failed, 2 wrong usage.
#[derive(Parser)]
#[command(name = "nlh", version, propagate_version = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Remove noise; no option is needed
    #[command(allow_negative_numbers = true)]
    Denoise(Box<Denoise>),
    /// Enlarge a noisy depth map or surface model, best beside a sharp image of the scene
    #[command(allow_negative_numbers = true)]
    Upsample(Box<crate::upsample::Upsample>),
    /// Say what noise a file has
    #[command(allow_negative_numbers = true)]
    Inspect(Inspect),
    /// Print PSNR, SSIM, RMSE and the largest error between two images
    #[command(allow_negative_numbers = true)]
    Compare(Compare),
    /// Write images in another format, without denoising
    #[command(allow_negative_numbers = true)]
    Convert(Files),
    /// Add Gaussian noise, to try a method on an image whose truth is known
    #[command(allow_negative_numbers = true)]
    Noise(Noise),
    /// Print the script that lets a shell complete the commands and options of nlh
    Completions {
        /// The shell that the script is for
        shell: Shell,
    },
    /// Print the man page; `nlh man | man -l -` shows it
    Man,
}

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
        let stream_format = || self.named_format().or_else(|| Format::from_path(self.inputs.first()?));
        let format = self.writes_to_stream().then(stream_format).flatten();
        WriteOptions::new().sample_type(self.sample_type).format(format)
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
        let nodata = self.nodata.or(depth.then_some(nlh::noise::Depth::NO_READING));
        self.options().nodata(nodata).positive_only(depth)
    }
}

#[derive(Args)]
pub struct Denoise {
    #[command(flatten)]
    pub files: Files,
    /// The noise's standard deviation in the file's own units [default: estimated]
    #[arg(long, value_name = "S")]
    sigma: Option<f64>,
    /// How much to remove: 0 is nothing, 2 is about twice as much [default: 1]
    #[arg(long, value_name = "S")]
    strength: Option<f64>,
    /// No sample moves further than this, in the file's own units
    #[arg(long, value_name = "D")]
    pub max_change: Option<f64>,
    /// The data term; l1 also removes spikes that are rare or dense
    #[arg(long, default_value = "l2", value_parser = words(&FIDELITIES))]
    fidelity: Fidelity,
    /// The faults that may be repaired: none, or a list such as spikes,stripes,edges [default: all]
    #[arg(long, value_name = "LIST")]
    repair: Option<Repairs>,
    /// A depth camera's frame: 0 and 65535 are holes, and the work is done in inverse depth
    #[arg(long)]
    pub depth: bool,
    /// The automatic mode cut down for live use; with --depth, frames of one size share the first one's noise model
    #[arg(long)]
    pub fast: bool,
    /// Also undo a blur: gaussian:S with S in pixels, or a file that holds the kernel
    #[arg(long, value_name = "KERNEL")]
    blur: Option<BlurFlag>,
    /// Fill holes instead of keeping them; a named model is minimised over them too
    #[arg(long)]
    pub fill: bool,
    /// Take edges from another image of the same size too
    #[arg(long, value_name = "FILE")]
    pub guide: Option<PathBuf>,
    /// Treat georeferenced tiles as one raster, with one noise model and no seams
    #[arg(long)]
    pub mosaic: bool,
    /// Write a PNG of input, result and difference (a folder for several inputs, unless they are a mosaic)
    #[arg(long, value_name = "FILE")]
    pub preview: Option<PathBuf>,
    /// Draw the preview as shaded relief [default: for depth and terrain]
    #[arg(long, requires = "preview")]
    pub relief: bool,
    /// Write the noise model, parameters, energy, convergence and timings as JSON (a list for several inputs or pages)
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,

    #[command(flatten)]
    pub named: ModelFlags,

    /// The most threads; they do not change the result [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub threads: Option<usize>,
    /// The most memory, such as 512M; larger rasters are done in tiles [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = nlh::parse_memory, help_heading = "Limits")]
    pub memory: Option<u64>,
}

impl Denoise {
    /// Every file that a run reads besides its inputs. No output may replace one.
    pub fn companion_files(&self) -> impl Iterator<Item = &Path> {
        let kernel = self.blur.as_ref().and_then(|flag| flag.file.as_deref());
        [self.guide.as_deref(), self.named.pilot_file(), kernel].into_iter().flatten()
    }

    pub fn input_access(&self) -> Access {
        self.access(self.files.reading.options_for(self.depth))
    }

    pub fn access(&self, reading: ReadOptions) -> Access {
        Access::new(reading, self.files.writing()).under(self.memory)
    }

    /// The library's options for a file with this default range.
    pub fn options(&self, default_range: f64) -> Options {
        let is_named = self.named.model != Model::Auto || self.blur.is_some();
        self.named
            .options(is_named.then_some(default_range))
            .fidelity(self.fidelity)
            .repair(self.repair)
            .sigma(self.sigma)
            .strength(self.strength)
            .max_change(self.max_change)
            .blur(self.blur.as_ref().map(|flag| flag.blur.clone()))
            .fill(self.fill)
            .depth(self.depth)
            .fast(self.fast)
            .threads(self.threads.into_iter().chain(self.memory.and_then(Budget::threads)).min())
            .memory(self.memory)
    }
}

#[derive(Args)]
pub struct Inspect {
    /// The file
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// A depth camera's frame: 0 and 65535 are holes, and surfaces are smooth
    #[arg(long)]
    pub depth: bool,
    /// With l1, whatever stands out alone is a spike
    #[arg(long, default_value = "l2", value_parser = words(&FIDELITIES))]
    pub fidelity: Fidelity,
    /// The faults that denoise may repair: none, or a list such as spikes,stripes,edges [default: all]
    #[arg(long, value_name = "LIST")]
    pub repair: Option<Repairs>,
    /// Print JSON, with the whole noise model (a list for a stack)
    #[arg(long)]
    pub json: bool,
    /// Write a PNG of the input, the map of the noise level, and the noise's spectrum
    #[arg(short = 'o', long, visible_aliases = ["preview", "output"], value_name = "FILE")]
    pub picture: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Compare {
    /// The reference image
    #[arg(value_name = "A")]
    pub reference: PathBuf,
    /// The image to judge; pixels that are a hole in either do not count
    #[arg(value_name = "B")]
    pub other: PathBuf,
    /// The peak value for PSNR and SSIM, or auto: the maximum of an unsigned type, 1 for floats from 0 to 1,
    /// otherwise the span of A [default: auto; with --json, 1 in place of the span]
    #[arg(long, value_name = "R", value_parser = parse_peak)]
    pub range: Option<Peak>,
    /// Frames of a depth camera: 0 and 65535 are holes
    #[arg(long)]
    pub depth: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy)]
pub enum Peak {
    Auto,
    Given(f64),
}

fn parse_peak(text: &str) -> Result<Peak, &'static str> {
    if text == "auto" {
        Ok(Peak::Auto)
    } else {
        text.parse().map(Peak::Given).or(Err("give a number or auto"))
    }
}

#[derive(Args)]
pub struct Noise {
    #[command(flatten)]
    pub files: Files,
    /// The standard deviation in the file's own units, such as 25.5 for a tenth of 8 bits
    #[arg(long, value_name = "S")]
    pub sigma: f64,
    /// The same seed gives the same noise
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

pub fn words<T: Copy + Send + Sync + 'static>(
    table: &[(&'static str, T)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let table = table.to_vec();
    PossibleValuesParser::new(table.iter().map(|&(word, _)| word).collect::<Vec<_>>()).try_map(move |given| {
        table.iter().find(|(word, _)| *word == given).map(|&(_, value)| value).ok_or("unknown word")
    })
}
