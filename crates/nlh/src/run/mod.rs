//! The one pipeline. It plans, and takes each tile through [prepare], the method and [finish].

mod allocator;
mod finish;
mod prepare;
mod threads;

use std::sync::Arc;

pub(crate) use allocator::keep_freed_buffers;
use nlh_field::Field;
use prepare::Prepared;
pub(crate) use threads::with_threads;

use crate::plan::Plan;
use crate::progress::{Callback, Progress, Timings};
use crate::report::Note;
use crate::request::Request;
use crate::tiles::{Layout, Placement};
use crate::{Change, Error, Report, Tiles};

/// Answers a request, under the plan that was `kept` from an earlier one if there is any. Gives its plan too.
pub(crate) fn answer(
    request: &Request,
    kept: Option<Arc<Plan>>,
    tiles: &mut dyn Tiles,
    observer: &Callback,
) -> Result<(Report, Arc<Plan>), Error> {
    keep_freed_buffers(request.options.memory_cap());
    let timings = Timings::default();
    let progress = Progress::new(observer, &timings);
    let noise_reused = kept.is_some();
    let (report, plan) = with_threads(request.options.threads, || {
        let plan = match kept {
            Some(plan) => plan,
            None => Arc::new(progress.stage("estimate", || Plan::for_raster(request, tiles))??),
        };
        let layout = plan.layout(tiles.shape())?;
        Ok((raster(&plan, &layout, (0, 0), tiles, progress)?, plan))
    })?;
    Ok((Report { noise_reused, seconds: timings.into_seconds(), ..report }, plan))
}

/// Reads, works on and writes every tile. `origin` is the place of `tiles` in the raster that the plan is for.
pub(crate) fn raster(
    plan: &Plan,
    layout: &Layout,
    origin: (usize, usize),
    tiles: &mut dyn Tiles,
    progress: Progress,
) -> Result<Report, Error> {
    let mut totals = Totals { report: plan.blank_report(), valid: 0, sharp_share: 0.0, open_tiles: 0 };
    let work = |place: Placement, tiles: &mut (dyn Tiles + '_)| {
        let progress = progress.nth(place.number, layout.len());
        let prepared = Prepared::read(plan, tiles, place.padded, progress)?;
        totals.work_on(plan, prepared, place, origin, progress)
    };
    layout
        .run(tiles, work, |tiles, window, result| progress.time("write", || tiles.write(window, result)))?;
    Ok(totals.into_report(plan, layout))
}

/// What the tiles so far have shown.
struct Totals {
    report: Report,
    /// Their valid measurements, which weigh them.
    valid: usize,
    sharp_share: f64,
    /// Those that held nothing but holes.
    open_tiles: usize,
}

impl Totals {
    fn work_on(
        &mut self,
        plan: &Plan,
        prepared: Prepared,
        place: Placement,
        origin: (usize, usize),
        progress: Progress,
    ) -> Result<Field, Error> {
        if prepared.is_blank {
            self.open_tiles += 1;
            return Ok(finish::blank(plan, prepared));
        }
        let mut own_report = Report::blank();
        let estimate = plan.method().run(prepared.tile(origin, progress), &mut own_report)?;
        self.valid += prepared.valid_count;
        let share = prepared.valid_count as f64 / self.valid.max(1) as f64;
        self.report.add_tile(own_report, share);
        self.sharp_share += share * (estimate.sharp_share - self.sharp_share);
        let (result, moves) = finish::tile(plan, &prepared, estimate, place.core, progress)?;
        self.report.change.get_or_insert_default().join(Change::of(&moves));
        Ok(result)
    }

    fn into_report(self, plan: &Plan, layout: &Layout) -> Report {
        let (options, mut report) = (&plan.request.options, self.report);
        if layout.len() > 1 || options.max_change.is_some() {
            report.energy = None;
        }
        let mut notes = match report.tiles {
            0 => vec![Note::OnlyHoles],
            _ => plan.method().notes(&report, self.sharp_share),
        };
        notes.extend(plan.notes());
        if layout.len() > 1 && layout.margin() < plan.method().margin() {
            notes.push(Note::NarrowOverlap);
        }
        if options.fill && self.open_tiles > 0 {
            notes.push(Note::TilesLeftOpen);
        }
        report.add_notes(notes);
        report.add_doubts();
        report
    }
}
