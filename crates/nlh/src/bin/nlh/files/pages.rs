//! Takes every page of every file of a batch through a [`Task`], and carries on past a bad file.
//!
//! Most files have one page. The result of a stack is a stack, which appears once its last page is done.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use nlh::io::{Info, Notice, Sink, Stack, StackSink};

use super::batch::{Batch, Job};
use super::input::{Access, Input};
use super::overlap;
use crate::terminal;

/// What a command does to one page.
pub trait Task: Sync {
    type Ready: Send;
    type Outcome: Send;

    /// What the result of a page like `input` is like.
    fn output_info(&self, _page: Page, input: &Info) -> Result<Info> {
        Ok(input.clone())
    }

    /// Does the reading that comes before the work, perhaps while the page before is worked on.
    fn prepare(&self, page: Page, input: Input, output: &Info, sink: Sink) -> Result<Self::Ready>;

    /// Whether the work leaves room for reading the next page and writing the last.
    fn is_light(&self, ready: &Self::Ready) -> bool;

    /// Fills the sink. Pages come one at a time, in order.
    fn work(&self, page: Page, ready: Self::Ready) -> Result<(Sink, Self::Outcome)>;
}

/// Who hears of the outcomes. It gets them one by one, so that a long stack needs no more memory than a short one.
pub trait Audience<Outcome>: Send {
    /// A page was added to its output. If the job fails later, the next call is for the first page of another.
    fn page_done(&mut self, page: Page, outcome: Outcome, times: Times) -> Result<()>;

    /// The job's output is in place.
    fn job_done(&mut self, job: &Job) -> Result<()>;
}

/// Nobody.
impl Audience<()> for () {
    fn page_done(&mut self, _: Page, (): (), _: Times) -> Result<()> {
        Ok(())
    }

    fn job_done(&mut self, _: &Job) -> Result<()> {
        Ok(())
    }
}

/// A page's place in the batch.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub job: &'a Job,
    /// The job's place among the batch's, from 0.
    pub job_index: usize,
    /// Among the pages of the file that are processed, from 0.
    pub index: usize,
    pub count: usize,
}

/// The page that stands for a stack in a picture. The first of a series in depth is often empty.
pub fn middle(count: usize) -> usize {
    count.saturating_sub(1) / 2
}

/// The time that went into a page, without any waiting.
#[derive(Clone, Copy, Default)]
pub struct Times {
    pub read: Duration,
    pub work: Duration,
    pub write: Duration,
}

/// In a folder, a failure is printed in its turn and counted at the end.
pub fn run<T: Task>(
    batch: &Batch,
    access: &Access,
    task: &T,
    audience: &mut dyn Audience<T::Outcome>,
) -> Result<()> {
    let jobs = batch.jobs().iter().zip(batch.prepare()?).enumerate();
    let steps = jobs.flat_map(|(index, (job, verdict))| -> Box<dyn Iterator<Item = _> + Send> {
        match verdict.and_then(|()| OpenJob::open(job, index, access)) {
            Ok(open_job) => Box::new(open_job.into_steps(access, task).map(Ok)),
            Err(error) => Box::new(std::iter::once(Err(error))),
        }
    });
    let is_light = |step: &Result<Step<T::Ready>>| match step {
        Ok(Step { open_job, content: Ok(ready), .. }) => {
            (batch.jobs().len() > 1 || open_job.stack.pages() > 1) && task.is_light(ready)
        }
        _ => false,
    };
    let mut collector = Collector { audience, notices: Vec::new() };
    let mut failures = Vec::new();
    overlap::run(
        steps,
        is_light,
        |step| step.map(|step| step.work(task)),
        |step| {
            if let Err(error) = step.and_then(|step| collector.take(step)) {
                if batch.folder.is_some() {
                    terminal::say(format_args!("error: {error:#}"));
                }
                failures.push(error);
            }
        },
    );
    if batch.folder.is_none() {
        return failures.pop().map_or(Ok(()), Err);
    }
    ensure!(failures.is_empty(), "{} of {} files failed", failures.len(), batch.jobs().len());
    Ok(())
}

/// The open files of a job, which its pages share.
struct OpenJob<'a> {
    job: &'a Job,
    job_index: usize,
    stack: Stack,
    opening: Duration,
    /// `None` once a page has failed.
    output: Mutex<Option<StackSink>>,
}

impl<'a> OpenJob<'a> {
    fn open(job: &'a Job, job_index: usize, access: &Access) -> Result<Self> {
        let began = Instant::now();
        let stack = Stack::open(&job.input, &access.reading)?;
        let output = Mutex::new(Some(StackSink::create(&job.output, &stack, &access.writing)?));
        Ok(Self { job, job_index, stack, opening: began.elapsed(), output })
    }

    fn output(&self) -> MutexGuard<'_, Option<StackSink>> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn page(&self, index: usize) -> Page<'a> {
        Page { job: self.job, job_index: self.job_index, index, count: self.stack.pages() }
    }

    /// Prepares each page when it is asked for, until one has failed.
    fn into_steps<T: Task>(self, access: &Access, task: &T) -> impl Iterator<Item = Step<'a, T::Ready>> {
        let open_job = Arc::new(self);
        (0..open_job.stack.pages()).map_while(move |index| {
            let (began, mut notices) = (Instant::now(), Vec::new());
            let content = match open_job.open_page(index, access, task) {
                Ok(files) => {
                    let (input, output, sink) = files?;
                    notices.extend_from_slice(input.info().notices());
                    task.prepare(open_job.page(index), input, &output, sink)
                }
                Err(error) => Err(error),
            };
            let read = began.elapsed() + if index == 0 { open_job.opening } else { Duration::ZERO };
            let times = Times { read, ..Times::default() };
            Some(Step { open_job: Arc::clone(&open_job), index, notices, times, content })
        })
    }

    /// `None` once an earlier page has failed.
    fn open_page(
        &self,
        index: usize,
        access: &Access,
        task: &impl Task,
    ) -> Result<Option<(Input, Info, Sink)>> {
        let source = self.stack.source(index)?;
        let info = task.output_info(self.page(index), source.info())?;
        self.job.check_output(&info, self.stack.pages(), access)?;
        let sink = match self.output().as_ref() {
            Some(output) => output.sink(&info)?,
            None => return Ok(None),
        };
        Ok(Some((access.input(source)?, info, sink)))
    }
}

/// A page on its way.
struct Step<'a, T> {
    open_job: Arc<OpenJob<'a>>,
    index: usize,
    /// Of reading it.
    notices: Vec<Notice>,
    times: Times,
    content: Result<T>,
}

impl<'a, Ready> Step<'a, Ready> {
    fn work<T: Task<Ready = Ready>>(self, task: &T) -> Step<'a, (Sink, T::Outcome)> {
        let Self { open_job, index, notices, times, content } = self;
        let began = Instant::now();
        let content = content.and_then(|ready| task.work(open_job.page(index), ready));
        Step { open_job, index, notices, times: Times { work: began.elapsed(), ..times }, content }
    }
}

/// Writes the pages of one job after another, and does all the talking.
struct Collector<'a, Outcome> {
    audience: &'a mut dyn Audience<Outcome>,
    notices: Vec<Notice>,
}

impl<Outcome> Collector<'_, Outcome> {
    fn take(&mut self, step: Step<(Sink, Outcome)>) -> Result<()> {
        let Step { open_job, index, notices, times, content } = step;
        let (Page { job, count, .. }, began) = (open_job.page(index), Instant::now());
        let mut slot = open_job.output();
        // It only goes back if this page succeeds.
        let Some(mut output) = slot.take() else { return Ok(()) };
        if index == 0 {
            self.notices.clear();
        }
        for notice in notices {
            if !self.notices.contains(&notice) {
                self.notices.push(notice);
            }
        }
        let pushed = content.and_then(|(sink, outcome)| Ok(output.push(sink).map(|()| outcome)?));
        let outcome = if count > 1 { pushed.with_context(|| format!("page {}", index + 1)) } else { pushed }?;
        let times = || Times { write: began.elapsed(), ..times };
        if index + 1 < count {
            self.audience.page_done(open_job.page(index), outcome, times())?;
            *slot = Some(output);
            return Ok(());
        }
        let losses = output.finish()?;
        let heard = self.audience.page_done(open_job.page(index), outcome, times());
        let concluded = heard.and_then(|()| self.audience.job_done(job));
        terminal::pass_on(&job.input, &self.notices);
        terminal::pass_on(&job.output, &losses);
        concluded
    }
}
