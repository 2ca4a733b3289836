//! The command line.

mod blur;
mod files;
mod model;
mod processing;
mod words;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;
pub use files::{Files, Reading};
use nlh::internal::FIDELITIES;
use nlh::{Fidelity, Repairs};
pub use processing::{Denoise, Order, Size, Upsample};
use words::words;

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
    Upsample(Box<Upsample>),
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
