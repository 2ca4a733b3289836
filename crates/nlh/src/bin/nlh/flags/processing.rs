//! The flags of `denoise` and `upsample`, and the order that they come to.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use nlh::internal::{Budget, FIDELITIES};
use nlh::{Fidelity, Options, Repairs};

use super::blur::BlurFlag;
use super::files::Files;
use super::model::ModelFlags;
use super::words::words;

// The flags that both commands have.
#[derive(Args)]
pub struct Processing {
    #[command(flatten)]
    pub files: Files,
    /// The noise's standard deviation in the file's own units [default: estimated]
    #[arg(long, value_name = "S")]
    sigma: Option<f64>,
    /// How much to remove: 0 is nothing, 2 is about twice as much [default: 1]
    #[arg(long, value_name = "S")]
    strength: Option<f64>,
    /// The data term; l1 also removes spikes that are rare or dense
    #[arg(long, default_value = "l2", value_parser = words(&FIDELITIES))]
    fidelity: Fidelity,
    /// The faults that may be repaired: none, or a list such as spikes,stripes,edges [default: all]
    #[arg(long, value_name = "LIST")]
    repair: Option<Repairs>,
    /// A depth camera's frame: 0 and 65535 are holes, and the work is done in inverse depth
    #[arg(long)]
    pub depth: bool,
    /// Fill holes instead of keeping them; a named model is minimised over them too
    #[arg(long)]
    fill: bool,
    /// Take edges from another image of the same size too
    #[arg(long, value_name = "FILE")]
    pub guide: Option<PathBuf>,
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
    named: ModelFlags,

    /// The most threads; they do not change the result [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub threads: Option<usize>,
    /// The most memory, such as 512M; larger rasters are done in tiles [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = nlh::parse_memory, help_heading = "Limits")]
    pub memory: Option<u64>,
}

#[derive(Args)]
pub struct Denoise {
    #[command(flatten)]
    common: Processing,
    /// No sample moves further than this, in the file's own units
    #[arg(long, value_name = "D")]
    max_change: Option<f64>,
    /// The automatic mode cut down for live use; with --depth, frames of one size share the first one's noise model
    #[arg(long)]
    fast: bool,
    /// Also undo a blur: gaussian:S with S in pixels, or a file that holds the kernel
    #[arg(long, value_name = "KERNEL")]
    blur: Option<BlurFlag>,
    /// Treat georeferenced tiles as one raster, with one noise model and no seams
    #[arg(long)]
    mosaic: bool,
}

#[derive(Args)]
#[command(
    group(ArgGroup::new("size").required(true).args(["guide", "factor"])),
    mut_arg("inputs", |arg| arg.value_name("LOW").help("The coarse images, or folders of them")),
    mut_arg("guide", |arg| arg.value_name("HIGH").help("A sharp image of the same view, which sets the size and shows the edges")),
    mut_arg("preview", |arg| arg.help("Write a PNG of input, result and difference (a folder for several inputs)")),
    mut_arg("pilot", |arg| arg.value_name("WORD").help("The result that a non-local model's weights come from: auto, tv or tgv [default: auto]"))
)]
pub struct Upsample {
    /// Without a guide: this many times the rows and columns; it need not be whole
    #[arg(long, value_name = "K")]
    factor: Option<f64>,
    #[command(flatten)]
    common: Processing,
}

/// What `denoise` or `upsample` is to do.
pub struct Order<'a> {
    pub flags: &'a Processing,
    /// For the library. The range of a named model's weights comes later, from each file.
    pub options: Options,
    pub size: Size,
    pub pilot_file: Option<&'a Path>,
    pub kernel_file: Option<&'a Path>,
    pub is_mosaic: bool,
    /// Whether the inputs are taken for one camera's frames.
    pub shares_noise: bool,
}

/// What sets the size of a result.
#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Input,
    Factor(f64),
    Guide,
}

impl Processing {
    fn order(&self) -> Order<'_> {
        let threads = self.threads.into_iter().chain(self.memory.and_then(Budget::threads)).min();
        let options = self
            .named
            .options()
            .fidelity(self.fidelity)
            .repair(self.repair)
            .sigma(self.sigma)
            .strength(self.strength)
            .fill(self.fill)
            .depth(self.depth)
            .threads(threads)
            .memory(self.memory);
        let pilot_file = self.named.pilot_file();
        Order {
            flags: self,
            options,
            size: Size::Input,
            pilot_file,
            kernel_file: None,
            is_mosaic: false,
            shares_noise: false,
        }
    }
}

impl Denoise {
    pub fn order(&self) -> Order<'_> {
        let common = self.common.order();
        let blur = self.blur.as_ref().map(|flag| flag.blur.clone());
        Order {
            options: common.options.max_change(self.max_change).fast(self.fast).blur(blur),
            kernel_file: self.blur.as_ref().and_then(|flag| flag.file.as_deref()),
            is_mosaic: self.mosaic,
            shares_noise: self.fast && self.common.depth,
            ..common
        }
    }
}

impl Upsample {
    pub fn order(&self) -> Order<'_> {
        Order { size: self.factor.map_or(Size::Guide, Size::Factor), ..self.common.order() }
    }
}

impl Order<'_> {
    /// The guide, or the pilot that takes its place.
    pub fn guide_file(&self) -> Option<&Path> {
        self.pilot_file.or(self.flags.guide.as_deref())
    }

    /// Every file that a run reads besides its inputs. No output may replace one.
    pub fn companion_files(&self) -> impl Iterator<Item = &Path> {
        self.guide_file().into_iter().chain(self.kernel_file)
    }
}
