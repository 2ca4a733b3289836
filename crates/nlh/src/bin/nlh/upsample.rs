//! `nlh upsample`.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use clap::{ArgAction, ArgGroup, Args};
use nlh::auto::upsample::Grids;
use nlh::internal::{Budget, check_upsampling, fine_shape_for_factor, fine_shape_for_guide};
use nlh::io::{Info, ReadOptions, Sink, Source};
use nlh::{Error, Field, Shape, Status, Tiles, Upsampler, Window};

use crate::args::Denoise;
use crate::batch::{Batch, Job};
use crate::guard::Guard;
use crate::input::{Access, Input, strips, working_field};
use crate::pictures::Preview;
use crate::side_outputs::SideOutputs;
use crate::{summary, terminal, usage};

// The options of `denoise`, some in other words.
#[derive(Args)]
#[command(
    group(ArgGroup::new("size").required(true).args(["guide", "factor"])),
    mut_arg("inputs", |arg| arg.value_name("LOW").num_args(1).action(ArgAction::Set).help("The coarse image")),
    mut_arg("output", |arg| arg.help("The output file, whose extension names its format")),
    mut_arg("guide", |arg| arg.value_name("HIGH").help("A sharp image of the same view, which sets the size and shows the edges")),
    mut_arg("format", |arg| arg.help("The format for /dev/stdout [default: the input's]")),
    mut_arg("sample_type", |arg| arg.help("The output's sample type, such as float32, int16 or uint8 [default: the input's]")),
    mut_arg("page", |arg| arg.help("The page of a stack, from 1")),
    mut_arg("preview", |arg| arg.help("Write a PNG of input, result and difference")),
    mut_arg("report", |arg| arg.help("Write the noise model, parameters, convergence and timings as JSON")),
    mut_arg("max_change", |arg| arg.hide(true)),
    mut_arg("pilot", |arg| arg.value_name("WORD").help("The result that a non-local model's weights come from: auto, tv or tgv [default: auto]")),
    mut_arg("blur", |arg| arg.hide(true)),
    mut_arg("fast", |arg| arg.hide(true)),
    mut_arg("mosaic", |arg| arg.hide(true))
)]
pub struct Upsample {
    /// Without a guide: this many times the rows and columns; it need not be whole
    #[arg(long, value_name = "K")]
    factor: Option<f64>,
    #[command(flatten)]
    common: Denoise,
}

pub fn run(arguments: &Upsample) -> Result<()> {
    let common = &arguments.common;
    check_upsampling(&common.options(1.0), common.guide.is_some())?;
    let is_one_file = matches!(&common.files.inputs[..], [input] if !input.is_dir());
    ensure!(is_one_file && !common.mosaic, usage("upsample takes one file at a time"));
    let batch = Batch::plan(&common.files)?;
    let job = &batch.jobs()[0];
    Guard::new(common.companion_files().chain([job.input.as_path()])).check(&job.output)?;
    let mut side_outputs = SideOutputs::check(common, &batch)?;

    let began = Instant::now();
    let mut files = Files::open(job, arguments)?;
    let (options, fine) = (common.options(files.input.info().default_range()), files.grids.fine());
    let name = || job.input.display().to_string();
    let cap = Budget::new(&options, fine, 0).with_context(name)?.cap();
    files.preview = files.preview.map(|preview| preview.fitted(fine, cap));
    files.scan()?;
    let bar = terminal::progress_bar(common.quiet);
    let observer = |status: Status| {
        terminal::show(&bar, status);
        ControlFlow::Continue(())
    };
    let mut report = match Upsampler::new(&options).observer(&observer).run_tiles(&mut files, fine) {
        Err(error @ Error::Io(_)) => return Err(error.into()),
        outcome => outcome.with_context(name)?,
    };
    drop(bar);

    let loss = files.sink.rounds_to_whole_numbers().then(|| summary::loss_by_rounding(&report));
    report.warnings.extend(loss.flatten());
    report
        .warnings
        .extend(files.guide.as_ref().and_then(|guide| other_ground(files.input.info(), guide.info())));
    let notices = files.sink.finish()?;
    files.preview.map(|preview| side_outputs.write_preview(&preview, job)).transpose()?;
    report.seconds.insert("total".into(), began.elapsed().as_secs_f64());
    summary::print(job, &report, common.quiet);
    terminal::pass_on(&job.output, &notices);
    side_outputs.add_reports(job, vec![report]);
    side_outputs.write_report()
}

/// A warning, if a corner of the guide lies more than half a coarse pixel from the image's on the map.
fn other_ground(image: &Info, guide: &Info) -> Option<String> {
    let corners = |info: &Info| {
        let [x, x_per_column, x_per_row, y, y_per_column, y_per_row] = info.geotransform()?;
        let (rows, columns) = (info.shape().rows() as f64, info.shape().columns() as f64);
        let place = |(row, column)| {
            (x + column * x_per_column + row * x_per_row, y + column * y_per_column + row * y_per_row)
        };
        Some([(0.0, 0.0), (0.0, columns), (rows, 0.0)].map(place))
    };
    let (width, height) = image.pixel_size()?;
    let is_apart = |(a, b): ((f64, f64), (f64, f64))| (a.0 - b.0).hypot(a.1 - b.1) > 0.5 * width.max(height);
    corners(image)?.into_iter().zip(corners(guide)?).any(is_apart).then(|| {
        "the guide has other corners on the map, but was taken to cover the same ground; warp it to the image's extent".into()
    })
}

/// The coarse input, and the fine guide, output and preview.
struct Files<'a> {
    arguments: &'a Denoise,
    grids: Grids,
    input: Input,
    guide: Option<Input>,
    sink: Sink,
    preview: Option<Preview>,
}

impl<'a> Files<'a> {
    fn open(job: &Job, Upsample { factor, common }: &'a Upsample) -> Result<Self> {
        let (access, guide_access) = (common.input_access(), common.access(ReadOptions::new()));
        let open = |path: &Path, access: &Access| {
            let input = access.input(Source::open(path, &access.reading)?)?;
            terminal::pass_on(path, input.info().notices());
            anyhow::Ok(input)
        };
        let input = open(&job.input, &access)?;
        let guide = common.guide.as_deref().map(|path| open(path, &guide_access)).transpose()?;
        let coarse = input.info().shape();
        let fine = match guide.as_ref().zip(common.guide.as_ref()) {
            Some((guide, path)) => fine_shape_for_guide(coarse, guide.info().shape())
                .map_err(|error| anyhow!("{}: {error}", path.display()))?,
            None => fine_shape_for_factor(coarse, factor.unwrap_or(1.0))?,
        };
        let info = input.info().resampled(fine.rows(), fine.columns());
        let sink = Sink::create_with(&job.output, &info, &access.writing)?;
        let preview = common.preview.is_some().then(|| Preview::new(&info, common.depth, common.relief));
        Ok(Self { arguments: common, grids: Grids::new(coarse, fine), input, guide, sink, preview })
    }

    /// Refuses an output that could not hold the result.
    fn scan(&mut self) -> Result<()> {
        let (mut bounds, mut has_holes) = (None, false);
        for window in strips(self.shape()) {
            let field = self.input.read(window)?.into_field();
            bounds = bounds
                .into_iter()
                .chain(field.bounds())
                .reduce(|a: (f64, f64), b| (a.0.min(b.0), a.1.max(b.1)));
            has_holes |= field.validity().contains(&false);
        }
        bounds
            .map(|(low, high)| self.sink.check(low, high, has_holes && !self.arguments.fill))
            .transpose()?;
        Ok(())
    }
}

impl Tiles for Files<'_> {
    fn shape(&self) -> Shape {
        self.grids.coarse()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        Ok(working_field(self.input.read(window)?, self.arguments.depth))
    }

    fn read_guide(&mut self, window: Window) -> Result<Option<Field>, Error> {
        self.guide.as_mut().map(|guide| Ok(guide.read(window)?.into_field())).transpose()
    }

    /// Each fine pixel takes its alpha, and the mark of a hole, from the coarse one under its centre.
    fn write(&mut self, window: Window, result: Field) -> Result<(), Error> {
        let [rows, columns] = self.grids.nearest(window);
        let blocks = self.input.read(self.grids.coarse_under(window))?.picked(&rows, &columns)?;
        if let Some(preview) = &mut self.preview {
            preview.add(window, blocks.field(), &result);
        }
        let keeps_band_holes = !(self.arguments.fill || self.arguments.depth);
        let raster =
            if keeps_band_holes { blocks.with_bridged_field(result) } else { blocks.with_field(result) };
        Ok(self.sink.write(window, &raster?)?)
    }
}
