//! `nlh denoise` and `nlh upsample`.

use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use indicatif::ProgressBar;
use nlh::auto::upsample::Grids;
use nlh::internal::{
    Budget, check_upsampling, denoising_budget, fine_shape_for_factor, fine_shape_for_guide,
    upsampling_budget,
};
use nlh::io::{Info, Sink};
use nlh::{Denoiser, Error, FrameDenoiser, Options, Report, Shape, Status, Tiles, Upsampler};

use crate::files::batch::{Batch, Job};
use crate::files::companion::{Companion, Subject};
use crate::files::guard::Guard;
use crate::files::input::{Access, Input};
use crate::files::mosaic::Mosaic;
use crate::files::pages::{self, Audience, Page, Task, Times};
use crate::files::side_outputs::SideOutputs;
use crate::files::tiles::{FilePair, FileTiles, Previewed};
use crate::flags::{Order, Size};
use crate::pictures::Preview;
use crate::summary::{self, StackSummary};
use crate::terminal::{self, flag, usage};

/// Pages overlap only if the work on each needs at most the first share of the memory, and drawing its preview the
/// second. The rest is for decoding the next page, and for the files of all three.
const LIGHT_SHARES: [f64; 2] = [0.375, 0.125];

pub fn run(order: &Order) -> Result<()> {
    check(order)?;
    let batch = Batch::plan(&order.flags.files)?;
    let mut side_outputs = SideOutputs::check(order, &batch)?;
    let mut guarded: Vec<_> = order.companion_files().collect();
    if order.size != Size::Input && batch.folder.is_none() {
        guarded.extend(batch.jobs().iter().map(|job| job.input.as_path()));
    }
    let guard = Guard::new(guarded);
    for job in batch.jobs() {
        guard.check(&job.output)?;
    }
    if !order.flags.quiet {
        summary::print_passed_over(&batch.passed_over);
    }
    let outcome = Run::new(order, &batch).and_then(|run| {
        if order.is_mosaic { run.mosaic(&mut side_outputs) } else { run.files(&mut side_outputs) }
    });
    side_outputs.write_report()?;
    outcome
}

fn check(order: &Order) -> Result<()> {
    ensure!(
        order.flags.guide.is_none() || order.pilot_file.is_none(),
        usage("a pilot file takes the guide's place, so only one of them can be given")
    );
    let guided = order.guide_file().is_some();
    match order.size {
        Size::Input => order.options.check_for(guided)?,
        Size::Guide => check_upsampling(&order.options, guided)?,
        Size::Factor(factor) => {
            check_upsampling(&order.options, guided)?;
            fine_shape_for_factor(Shape::new(1, 1), factor)?;
        }
    }
    Ok(())
}

struct Run<'a> {
    order: &'a Order<'a>,
    batch: &'a Batch,
    companion: Option<Companion>,
    bar: Option<ProgressBar>,
    /// Set if the inputs are taken for one camera's frames, which share a noise model.
    frames: Option<Mutex<FrameDenoiser>>,
}

/// A raster that is ready for the library.
struct Ready<T> {
    tiles: FileTiles<T>,
    options: Options,
    result: Shape,
    budget: Budget,
    /// Of the guide's place on the map.
    warning: Option<String>,
}

impl<'a> Run<'a> {
    fn new(order: &'a Order, batch: &'a Batch) -> Result<Self> {
        let frames =
            if order.shares_noise { Some(Mutex::new(FrameDenoiser::new(&order.options)?)) } else { None };
        let companion = Companion::of(order)?;
        Ok(Self { order, batch, companion, bar: terminal::progress_bar(order.flags.quiet), frames })
    }

    /// Each page of each file in turn.
    fn files(&self, side_outputs: &mut SideOutputs) -> Result<()> {
        let mut audience = Conclusions {
            side_outputs,
            quiet: self.order.flags.quiet,
            summary: StackSummary::default(),
            preview: None,
        };
        pages::run(self.batch, &Access::to_inputs(self.order), self, &mut audience)
    }

    /// All files as one raster.
    fn mosaic(&self, side_outputs: &mut SideOutputs) -> Result<()> {
        let (mut times, mut clock) = (Times::default(), stopwatch());
        let mosaic = Mosaic::open(self.batch, self.order)?;
        let (name, info, shape) = (mosaic.name(), mosaic.info().clone(), mosaic.shape());
        let geotransform = Some(mosaic.geotransform());
        let subject = Subject { name: &name, info: &info, shape, geotransform, page: self.page_in_file(0) };
        let mut ready = self.ready(mosaic, &subject, shape, Some(&info))?;
        ready.tiles.raster.load()?;
        times.read = clock();
        let mut report = self.answer(&mut ready, &name, 0.0..1.0)?;
        times.work = clock();
        let (saved, mut outcome) = ready.tiles.raster.save(&mut report);
        times.write = clock();
        add_times(&mut report, times);
        report.reword(flag);
        report.warnings.extend(ready.warning);
        if let (Ok(()), Some(preview)) = (&outcome, &ready.tiles.preview) {
            outcome = side_outputs.write_preview(preview, &self.batch.jobs()[0]);
        }
        if outcome.is_ok() {
            summary::print(&name, &self.order.flags.files.output, &report, self.order.flags.quiet);
        }
        for file in saved {
            let mut own = report.clone();
            if let Some(warning) = file.warning {
                terminal::say(format_args!("warning: {}: {warning}", file.job.input.display()));
                own.warnings.push(warning);
            }
            terminal::pass_on(&file.job.output, &file.losses);
            side_outputs.add_report(file.job, None, &own)?;
            side_outputs.keep_reports();
        }
        outcome
    }

    /// Refuses a raster that is too large for the solver or the memory, before any pass over it. A preview would be
    /// of a result like `previewed`.
    fn ready<T>(
        &self,
        raster: T,
        subject: &Subject,
        result: Shape,
        previewed: Option<&Info>,
    ) -> Result<Ready<T>> {
        let (flags, is_enlarged) = (self.order.flags, self.order.size != Size::Input);
        let (mut guide, mut warning) = (None, None);
        if let Some(companion) = &self.companion {
            let page = companion.page_for(subject)?;
            if !is_enlarged {
                companion.check_size(page.info(), subject)?;
            }
            warning = companion.other_ground(page.info(), subject);
            guide = Some(page);
        }
        let options = self.order.options.clone().default_range(subject.info.default_range());
        let guide_channels = guide.as_ref().map_or(0, |guide| guide.info().shape().channels());
        let budget = if is_enlarged {
            upsampling_budget(&options, Grids::new(subject.shape, result), guide_channels)
        } else {
            denoising_budget(&options, subject.shape, guide_channels)
        };
        let budget = budget.with_context(|| subject.name.to_owned())?;
        let preview = match (&flags.preview, previewed) {
            (Some(_), Some(info)) => {
                Some(Preview::new(info, flags.depth, flags.relief).fitted(result, budget.cap()))
            }
            _ => None,
        };
        Ok(Ready { tiles: FileTiles { raster, guide, preview }, options, result, budget, warning })
    }

    /// The progress bar moves over `stretch` of its length.
    fn answer(&self, ready: &mut Ready<impl Previewed>, name: &str, stretch: Range<f64>) -> Result<Report> {
        let observer = |mut status: Status| {
            status.fraction = stretch.start + status.fraction * (stretch.end - stretch.start);
            terminal::show(&self.bar, status);
            ControlFlow::Continue(())
        };
        let Ready { tiles, options, result, .. } = ready;
        let outcome = match (&self.frames, self.order.size) {
            (Some(frames), _) => {
                frames.lock().unwrap_or_else(PoisonError::into_inner).run_tiles(tiles, &observer)
            }
            (None, Size::Input) => Denoiser::new(options).observer(&observer).run_tiles(tiles),
            (None, _) => Upsampler::new(options).observer(&observer).run_tiles(tiles, *result),
        };
        match outcome {
            Err(error @ Error::Io(_)) => Err(error.into()),
            outcome => outcome.with_context(|| name.to_owned()),
        }
    }

    fn subject<'b>(&self, page: Page, name: &'b str, info: &'b Info) -> Subject<'b> {
        Subject {
            name,
            info,
            shape: info.shape(),
            geotransform: info.geotransform(),
            page: self.page_in_file(page.index),
        }
    }

    fn page_in_file(&self, index: usize) -> usize {
        self.order.flags.files.reading.page.map_or(index, |page| page as usize - 1)
    }
}

impl Task for Run<'_> {
    type Ready = Ready<FilePair>;
    type Outcome = (Report, Option<Preview>);

    fn output_info(&self, page: Page, input: &Info) -> Result<Info> {
        let shape = match (self.order.size, &self.companion) {
            (Size::Factor(factor), _) => fine_shape_for_factor(input.shape(), factor)?,
            (Size::Guide, Some(guide)) => {
                let fine = guide.source_for(&self.subject(page, &page.job.input.to_string_lossy(), input))?;
                let shape = fine_shape_for_guide(input.shape(), fine.info().shape());
                shape.map_err(|error| {
                    anyhow!("{} and {}: {error}", page.job.input.display(), guide.path().display())
                })?
            }
            _ => input.shape(),
        };
        Ok(input.resampled(shape.rows(), shape.columns()))
    }

    fn prepare(&self, page: Page, input: Input, output: &Info, sink: Sink) -> Result<Self::Ready> {
        let (name, info) = (page.job.input.to_string_lossy(), input.info().clone());
        let pair = FilePair::new(input, sink, output.shape(), &self.order.options);
        let previewed = (page.index == pages::middle(page.count)).then_some(output);
        let mut ready = self.ready(pair, &self.subject(page, &name, &info), output.shape(), previewed)?;
        ready.tiles.raster.check()?;
        Ok(ready)
    }

    fn is_light(&self, Ready { tiles, budget, .. }: &Self::Ready) -> bool {
        let needs = [budget.untiled_bytes(), tiles.preview.as_ref().map_or(0, Preview::bytes)];
        let fits = |(bytes, share): (u64, f64)| bytes as f64 <= share * budget.cap() as f64;
        self.order.flags.threads != Some(1) && needs.into_iter().zip(LIGHT_SHARES).all(fits)
    }

    fn work(&self, page: Page, mut ready: Self::Ready) -> Result<(Sink, Self::Outcome)> {
        let jobs = self.batch.jobs().len() as f64;
        let start = |index: usize| (page.job_index as f64 + index as f64 / page.count as f64) / jobs;
        let stretch = start(page.index)..start(page.index + 1);
        let mut report = self.answer(&mut ready, &page.job.input.to_string_lossy(), stretch)?;
        let FileTiles { raster, preview, .. } = ready.tiles;
        raster.add_doubts(&mut report);
        report.reword(flag);
        report.warnings.extend(ready.warning);
        Ok((raster.output, (report, preview)))
    }
}

/// What is said and written of each job, once its output is in place.
struct Conclusions<'a, 'b> {
    side_outputs: &'a mut SideOutputs<'b>,
    quiet: bool,
    summary: StackSummary,
    preview: Option<Preview>,
}

impl Audience<(Report, Option<Preview>)> for Conclusions<'_, '_> {
    fn page_done(
        &mut self,
        page: Page,
        (mut report, preview): (Report, Option<Preview>),
        times: Times,
    ) -> Result<()> {
        if page.index == 0 {
            (self.summary, self.preview) = (StackSummary::default(), None);
        }
        if preview.is_some() {
            self.preview = preview;
        }
        add_times(&mut report, times);
        self.side_outputs.add_report(page.job, (page.count > 1).then_some(page.index + 1), &report)?;
        self.summary.add(report);
        Ok(())
    }

    fn job_done(&mut self, job: &Job) -> Result<()> {
        if let Some(preview) = self.preview.take() {
            self.side_outputs.write_preview(&preview, job)?;
        }
        self.summary.print(&job.input.to_string_lossy(), &job.output, self.quiet);
        self.side_outputs.keep_reports();
        Ok(())
    }
}

fn add_times(report: &mut Report, Times { read, work, write }: Times) {
    for (stage, time) in [("read", read), ("write", write), ("total", read + work + write)] {
        *report.seconds.entry(stage.into()).or_default() += time.as_secs_f64();
    }
}

/// Each call gives the time since the last.
fn stopwatch() -> impl FnMut() -> Duration {
    let mut last = Instant::now();
    move || std::mem::replace(&mut last, Instant::now()).elapsed()
}
