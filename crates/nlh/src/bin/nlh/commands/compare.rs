//! `nlh compare`.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use nlh::internal::{figure, strips};
use nlh::io::{Raster, Stack};
use nlh::{FieldError, Metrics};

use crate::flags::{Compare, Peak};
use crate::terminal::{pass_on, print, usage};

/// Floats within these bounds, which leave room for noise, are taken to be on a scale of 0 to 1 …
const UNIT_SCALE: RangeInclusive<f64> = -0.5..=1.5;
/// … if they span at least this much of it.
const LEAST_UNIT_SPAN: f64 = 0.1;

pub fn run(arguments: &Compare) -> Result<()> {
    let options = arguments.reading.options_for(arguments.depth);
    let (reference, other) =
        (Stack::open(&arguments.reference, &options)?, Stack::open(&arguments.other, &options)?);
    let metrics = match measure(&reference, &other, arguments) {
        Err(error) if matches!(error.downcast_ref(), Some(FieldError::Parameter { .. })) => {
            return Err(usage(error.root_cause().to_string()));
        }
        Err(error) if error.is::<nlh::io::IoError>() => return Err(error),
        outcome => outcome.with_context(|| {
            format!("{} and {}", arguments.reference.display(), arguments.other.display())
        })?,
    };
    let text = if arguments.json {
        serde_json::to_string_pretty(&metrics)?
    } else {
        let ssim = metrics.ssim.map_or("none (it needs 11×11 pixels)".into(), |ssim| format!("{ssim:.4}"));
        let [rmse, largest] = [metrics.rmse, metrics.max_error].map(figure);
        // Four digits would turn 65535 into 65540.
        let is_whole = metrics.range.fract() == 0.0 && metrics.range <= f64::from(u32::MAX);
        let range = if is_whole { metrics.range.to_string() } else { figure(metrics.range) };
        format!(
            "PSNR {:.2} dB, SSIM {ssim}, RMSE {rmse}, largest error {largest} (range {range})",
            metrics.psnr
        )
    };
    print(&text)
}

/// Over all pages, with one range.
fn measure(reference: &Stack, other: &Stack, arguments: &Compare) -> Result<Metrics> {
    let (own, others) = (reference.pages(), other.pages());
    ensure!(own == others, "they have {own} and {others} pages; take one out with nlh convert --page N");
    let (mut range, mut pages) = (None, Vec::new());
    for index in 0..own {
        let (a, b) = (read(reference, index)?, read(other, index)?);
        let range = match range {
            Some(range) => range,
            None => {
                pass_on(&arguments.reference, a.info().notices());
                pass_on(&arguments.other, b.info().notices());
                *range.insert(choose_range(reference, [&a, &b], arguments)?)
            }
        };
        match nlh::compare(a.field(), b.field(), range) {
            Err(FieldError::NothingInCommon) => {}
            outcome => pages.push(outcome?),
        }
    }
    Ok(pages.into_iter().reduce(pool).ok_or(FieldError::NothingInCommon)?)
}

fn read(stack: &Stack, index: usize) -> Result<Raster> {
    let mut source = stack.source(index)?;
    Ok(source.read(source.info().shape().window())?)
}

/// `a` and `b` are the first pages.
fn choose_range(reference: &Stack, [a, b]: [&Raster; 2], arguments: &Compare) -> Result<f64> {
    let typed = if a.info().is_integer() { a.info() } else { b.info() };
    let is_unsigned = typed.limits().is_some_and(|(low, _)| low == 0.0);
    let looks_at_samples = match arguments.range {
        Some(Peak::Given(range)) => return Ok(range),
        Some(Peak::Auto) => true,
        // Programs that read the JSON rely on a range that follows from the type alone.
        None => !arguments.json,
    };
    if is_unsigned || !looks_at_samples {
        return Ok(typed.default_range());
    }
    let (mut low, mut high) = a.field().bounds().unwrap_or((f64::INFINITY, f64::NEG_INFINITY));
    for index in 1..reference.pages() {
        let mut source = reference.source(index)?;
        for window in strips(source.info().shape()) {
            if let Some((least, greatest)) = source.read(window)?.field().bounds() {
                (low, high) = (low.min(least), high.max(greatest));
            }
        }
    }
    let span = high - low;
    let is_unit_scale = UNIT_SCALE.contains(&low) && UNIT_SCALE.contains(&high) && span >= LEAST_UNIT_SPAN;
    Ok(if is_unit_scale || !(span.is_finite() && span > 0.0) { 1.0 } else { span })
}

/// The measures of two parts of one whole. Each part's SSIM counts as much as its pixels do.
fn pool(mut a: Metrics, b: Metrics) -> Metrics {
    let share = b.pixels as f64 / (a.pixels + b.pixels) as f64;
    a.rmse = ((1.0 - share).sqrt() * a.rmse).hypot(share.sqrt() * b.rmse);
    a.psnr = 20.0 * (a.range / a.rmse).log10();
    a.ssim = a.ssim.zip(b.ssim).map(|(a, b)| a + share * (b - a)).or(a.ssim).or(b.ssim);
    a.max_error = a.max_error.max(b.max_error);
    a.pixels += b.pixels;
    a
}
