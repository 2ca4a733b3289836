//! Carries out a plan, tile by tile.

mod allocator;
mod threads;
mod tile;

use std::ops::ControlFlow;

pub(crate) use allocator::keep_freed_buffers;
use nlh_field::{Field, Window};
pub(crate) use threads::with_threads;

use crate::method::Tile;
use crate::plan::{Plan, count_valid};
use crate::progress::{Progress, Timings};
use crate::report::doubts;
use crate::tiles::{InMemory, Layout, Placement};
use crate::{Change, Error, Report, Tiles};

/// Reads, denoises and writes every tile of a raster.
pub(crate) fn raster(plan: &Plan, tiles: &mut dyn Tiles, progress: Progress) -> Result<Report, Error> {
    let layout = plan.layout(tiles)?;
    let (mut report, mut change, mut valid_so_far) = (plan.blank_report(), Change::default(), 0);
    let work = |place: Placement, tiles: &mut (dyn Tiles + '_)| {
        let progress = progress.nth(place.number, layout.len());
        let data = progress.stage("read", || tiles.read(place.padded))??;
        let valid = count_valid(&data, data.shape().window(), plan.options.depth);
        if valid == 0 {
            return Ok(data);
        }
        let guide = progress.stage("read", || tiles.read_guide(place.padded))??;
        let mut own_report = Report::blank();
        let tile = Tile { data: &data, guide: guide.as_ref(), window: place.padded, progress };
        let result = tile::denoise(plan, tile, &mut own_report)?;
        valid_so_far += valid;
        report.add_tile(own_report, valid as f64 / valid_so_far as f64);
        change.add(tile::moves(plan, &data, &result, place.core.relative_to(place.padded)));
        Ok(result)
    };
    layout
        .run(tiles, work, |tiles, window, result| progress.time("write", || tiles.write(window, result)))?;
    report.energy = report.energy.filter(|_| layout.len() == 1 && plan.options.max_change.is_none());
    report.change = (report.tiles > 0).then_some(change);
    report.notes = notes(plan, &layout, &report);
    report.warnings.extend(doubts::of_held_back(&report));
    if plan.options.depth && tiles.shape().channels() > 1 {
        report.warnings.push(
            "every band is taken for a depth, and a pixel is left as it is unless all of them are above 0; \
             of an X, Y, Z map, denoise the Z band alone"
                .into(),
        );
    }
    Ok(report)
}

/// Denoises the chunk of a raster that lies under `window`, margin included, on at most `threads` threads.
pub fn chunk(
    plan: &Plan,
    data: Field,
    guide: Option<&Field>,
    window: Window,
    threads: usize,
) -> Result<Field, Error> {
    InMemory::new(&data, guide)?;
    if count_valid(&data, data.shape().window(), plan.options.depth) == 0 {
        return Ok(data);
    }
    with_threads(Some(threads), || {
        let timings = Timings::default();
        let progress = Progress::new(&|_| ControlFlow::Continue(()), &timings);
        tile::denoise(plan, Tile { data: &data, guide, window, progress }, &mut Report::blank())
    })
}

fn notes(plan: &Plan, layout: &Layout, report: &Report) -> Vec<String> {
    let mut notes = match report.tiles {
        0 => vec!["every pixel is a hole, so nothing was done".into()],
        _ => plan.method().notes(report),
    };
    notes.extend_from_slice(plan.hints());
    if layout.len() > 1 && layout.margin() < plan.method().margin() {
        notes.push("the tiles overlap less than this smoothing needs, so they may differ a little; allow more memory".into());
    }
    if plan.options.fill && report.tiles < layout.len() {
        notes.push("holes that cover a whole tile were left open".into());
    }
    notes
}
