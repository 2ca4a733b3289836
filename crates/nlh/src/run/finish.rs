//! What follows every method: holes, filling, the way back from inverse depth, and the limit on change.

use std::ops::Range;

use nlh_auto::upsample::Grids;
use nlh_field::{Field, Window};

use super::prepare::Prepared;
use crate::Error;
use crate::method::Estimate;
use crate::plan::Plan;
use crate::progress::Progress;
use crate::request::Forward;

/// The result of a tile that has nothing to work from.
pub(super) fn blank(plan: &Plan, tile: Prepared) -> Field {
    if plan.request.forward.keeps_grid() {
        return tile.input;
    }
    Field::constant(tile.result_window.shape().with_channels(tile.input.shape().channels()), f64::NAN)
}

/// The result in the raster's own units, and how far each valid sample under its `core` moved.
pub(super) fn tile(
    plan: &Plan,
    tile: &Prepared,
    estimate: Estimate,
    core: Window,
    progress: Progress,
) -> Result<(Field, Vec<f64>), Error> {
    let (forward, Estimate { image: mut result, mut fitted_data, .. }) = (&plan.request.forward, estimate);
    if forward.keeps_grid() {
        result = on_own_grid(plan, tile, result, progress)?;
    } else {
        if let Forward::BlockMean(grids) = *forward
            && !plan.request.options.fill
        {
            open_holes(&mut result, grids, tile);
        }
        if let Some(to_depth) = to_depth(plan, tile) {
            result = result.map(&to_depth);
            fitted_data = fitted_data.map(|fitted| fitted.map(&to_depth));
        }
    }
    let measured = forward.measurements_under(core).relative_to(tile.window);
    let moves = moves(tile, fitted_data.as_ref().unwrap_or(&result), measured);
    Ok((result, moves))
}

fn on_own_grid(plan: &Plan, tile: &Prepared, mut result: Field, progress: Progress) -> Result<Field, Error> {
    let (options, Prepared { input, valid, .. }, data) = (&plan.request.options, tile, tile.data());
    if plan.method().fills_holes() {
        keep_samples_in_holes(&mut result, valid, data);
    } else {
        restore_holes(&mut result, valid, data);
        if options.fill {
            result = progress.part(1.0..1.0).stage("fill", || nlh_auto::fill(&result))?;
        }
    }
    if let Some(to_depth) = to_depth(plan, tile) {
        let triples = result.samples_mut().iter_mut().zip(data.samples()).zip(input.samples());
        for ((sample, before), &original) in triples.filter(|((sample, _), _)| sample.is_finite()) {
            *sample = if sample == before { original } else { to_depth(*sample) };
        }
        if !options.fill {
            restore_holes(&mut result, valid, input);
        }
    }
    if let Some(limit) = options.max_change {
        limit_change(&mut result, valid, input, limit);
    }
    Ok(result)
}

/// From inverse depth, if the work was done in that.
fn to_depth(plan: &Plan, tile: &Prepared) -> Option<impl Fn(f64) -> f64 + use<>> {
    let depth = plan.depth()?;
    let (least, _) = tile.data().bounds()?;
    // A plane that is continued past the horizon has no depth.
    Some(move |sample: f64| depth.reciprocal(sample.max(0.5 * least)))
}

/// Makes a hole of each fine pixel whose centre lies in a coarse one.
fn open_holes(result: &mut Field, grids: Grids, tile: &Prepared) {
    let [rows, columns] = grids.nearest(tile.result_window);
    let under = grids.coarse_under(tile.result_window).relative_to(tile.window);
    let coarse = |row: usize, column: usize| {
        (under.rows().start + row) * tile.window.columns().len() + under.columns().start + column
    };
    for (index, pixel) in result.samples_mut().chunks_exact_mut(grids.fine().channels()).enumerate() {
        if !tile.valid[coarse(rows[index / columns.len()], columns[index % columns.len()])] {
            pixel.fill(f64::NAN);
        }
    }
}

/// How far each sample of the valid pixels under `window` moved.
fn moves(Prepared { input, valid, .. }: &Prepared, result: &Field, window: Window) -> Vec<f64> {
    let columns = input.shape().columns();
    let mut distances = Vec::with_capacity(window.shape().pixels() * input.shape().channels());
    for row in window.rows() {
        let pixels = row * columns + window.columns().start..row * columns + window.columns().end;
        for span in spans(valid, pixels, true, input.shape().channels()) {
            let pairs = input.samples()[span.clone()].iter().zip(&result.samples()[span]);
            distances.extend(pairs.map(|(before, after)| (after - before).abs()));
        }
    }
    distances
}

/// The samples of each unbroken run of those `pixels` whose validity is as `wanted`.
fn spans(
    valid: &[bool],
    pixels: Range<usize>,
    wanted: bool,
    channels: usize,
) -> impl Iterator<Item = Range<usize>> {
    let mut end = pixels.start;
    valid[pixels].chunk_by(|a, b| a == b).filter_map(move |run| {
        end += run.len();
        (run[0] == wanted).then(|| (end - run.len()) * channels..end * channels)
    })
}

fn restore_holes(result: &mut Field, valid: &[bool], original: &Field) {
    for span in spans(valid, 0..valid.len(), false, result.shape().channels()) {
        result.samples_mut()[span.clone()].copy_from_slice(&original.samples()[span]);
    }
}

/// A pixel is a hole if any of its samples is. The others stay as they were.
fn keep_samples_in_holes(result: &mut Field, valid: &[bool], original: &Field) {
    let pixels = result.samples_mut().chunks_exact_mut(original.shape().channels()).zip(original.pixels());
    for ((after, before), _) in pixels.zip(valid).filter(|(_, valid)| !**valid) {
        after
            .iter_mut()
            .zip(before)
            .filter(|(_, before)| before.is_finite())
            .for_each(|(after, before)| *after = *before);
    }
}

fn limit_change(result: &mut Field, valid: &[bool], input: &Field, limit: f64) {
    let pixels = result.samples_mut().chunks_exact_mut(input.shape().channels()).zip(input.pixels());
    for ((after, before), _) in pixels.zip(valid).filter(|(_, valid)| **valid) {
        for (after, &before) in after.iter_mut().zip(before) {
            *after = after.max(-furthest_above(-before, limit)).min(furthest_above(before, limit));
        }
    }
}

/// `sample + limit`, rounded down. A sample in single precision gets a bound in single precision, so that
/// storing the result cannot take it past the limit.
fn furthest_above(sample: f64, limit: f64) -> f64 {
    let bound = sample + limit;
    if f64::from(sample as f32) == sample {
        let single = bound as f32;
        (if f64::from(single) - sample > limit { single.next_down() } else { single }).into()
    } else if bound - sample > limit {
        bound.next_down()
    } else {
        bound
    }
}
