//! `nlh convert` and `nlh noise`.

use anyhow::Result;
use nlh::internal::{Origin, strips};
use nlh::io::{Info, Sink};

use crate::files::batch::Batch;
use crate::files::input::{Access, Input};
use crate::files::pages::{self, Page, Task};
use crate::flags::{Files, Noise};

/// Pages of up to this many samples overlap. For larger ones, the memory matters more than the time.
const LIGHT_SAMPLES: usize = 1 << 22;
/// The step from one page's seed to the next. It is large, so that the seeds that users pick share no pages.
const SEED_STEP: u64 = 0x9E37_79B9_7F4A_7C15;

pub fn convert(files: &Files) -> Result<()> {
    rewrite(files, |_, input, sink| {
        strips(input.info().shape()).try_for_each(|window| Ok(sink.write(window, &input.read(window)?)?))
    })
}

pub fn noise(arguments: &Noise) -> Result<()> {
    nlh::Options::new().sigma(arguments.sigma).check()?;
    rewrite(&arguments.files, |page, input, sink| {
        let seed = arguments.seed.wrapping_add(SEED_STEP.wrapping_mul(page.index as u64));
        let window = input.info().shape().window();
        let raster = input.read(window)?;
        let noisy = nlh::add_noise(raster.field(), arguments.sigma, seed)?;
        Ok(sink.write(window, &raster.with_field(noisy)?)?)
    })
}

/// Has `fill` write each page of each file.
fn rewrite(files: &Files, fill: impl Fn(Page, &mut Input, &mut Sink) -> Result<()> + Sync) -> Result<()> {
    let access = Access::new(files.reading.options(), files.writing());
    pages::run(&Batch::plan(files)?, &access, &Rewrite(fill), &mut ())
}

struct Rewrite<Fill>(Fill);

impl<Fill: Fn(Page, &mut Input, &mut Sink) -> Result<()> + Sync> Task for Rewrite<Fill> {
    type Ready = (Input, Sink);
    type Outcome = ();

    fn prepare(&self, _: Page, input: Input, _: &Info, sink: Sink) -> Result<Self::Ready> {
        Ok((input, sink))
    }

    fn is_light(&self, (input, _): &Self::Ready) -> bool {
        input.info().shape().samples() <= LIGHT_SAMPLES
    }

    fn work(&self, page: Page, (mut input, mut sink): Self::Ready) -> Result<(Sink, ())> {
        self.0(page, &mut input, &mut sink)?;
        Ok((sink, ()))
    }
}
