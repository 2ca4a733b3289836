//! A raster whose chunks are worked on apart, perhaps on other machines.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::method::Chosen;
use crate::plan::{Part, Plan, Survey};
use crate::progress::{Progress, Timings};
use crate::request::{Forward, Request};
use crate::run::{self, with_threads};
use crate::tiles::Layout;
use crate::{Error, Options, Report, Tiles};

/// All that the chunks must share, in a form that can travel.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ChunkPlan {
    options: Options,
    guided: bool,
    survey: Survey,
}

impl ChunkPlan {
    /// Checks the options, and gives the margin that chunks need.
    pub fn margin(options: &Options, guided: bool) -> Result<usize, Error> {
        Ok(Chosen::margin_without_data(&request(options, guided)?))
    }

    /// From the raster and its guide under the windows of the sample.
    pub fn new(options: &Options, guided: bool, parts: Vec<Part>) -> Result<Self, Error> {
        let survey = Survey::of_parts(&request(options, guided)?, parts)?;
        Ok(Self { options: options.clone(), guided, survey })
    }

    /// What it was made with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Denoises a chunk with its margin, whose top left pixel lies at `origin` in the raster.
    pub fn run(&self, chunk: &mut dyn Tiles, origin: (usize, usize)) -> Result<Report, Error> {
        let plan = Plan::new(&request(&self.options, self.guided)?, self.survey.clone());
        // A pool of its own, since the threads of a shared one would be gone in a forked process.
        with_threads(Some(self.options.threads.unwrap_or(usize::MAX)), || {
            let timings = Timings::default();
            let progress = Progress::new(&|_| ControlFlow::Continue(()), &timings);
            run::raster(&plan, &Layout::whole(chunk.shape()), origin, chunk, progress)
        })
    }
}

fn request(options: &Options, guided: bool) -> Result<Request, Error> {
    Request::new(options, Forward::of(options), guided.into())
}
