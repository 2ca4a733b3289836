//! What `nlh denoise` tells the user about a run.

use std::path::Path;

use nlh::internal::{figure, rough};
use nlh::noise::ROUNDING;
use nlh::{Pilot, Report};

use crate::batch::Job;
use crate::terminal::say;

/// Rounding is worth a warning if it raises the error that is left by this factor.
const NOTICEABLE: f64 = 1.2;
/// Estimates of the error that is left are unreliable below this share of the noise.
const LEAST_LEFT: f64 = 0.15;
/// The share of the noise that is taken to be left where there is no estimate.
const TYPICALLY_LEFT: f64 = 0.3;
/// Samples that move by less than this share of the noise have gained nothing that rounding could throw away.
const LEAST_MOVE: f64 = 0.3;

pub fn print(job: &Job, report: &Report, quiet: bool) {
    print_as(&job.input.to_string_lossy(), &job.output, report, quiet);
}

pub fn print_as(input: &str, output: &Path, report: &Report, quiet: bool) {
    if !quiet {
        say(format_args!("{input} -> {}: {}", output.display(), facts(report).join(", ")));
        let noise = report.noise_summary.as_ref().map(|summary| format!("noise: {summary}"));
        print_effect(noise, moves(std::slice::from_ref(report)));
        report.notes.iter().for_each(|note| say(format_args!("  {note}")));
    }
    warnings(report).for_each(|warning| say(format_args!("warning: {input}: {warning}")));
}

/// A few lines for all pages. What differs from page to page is in `--report`.
pub fn print_stack(job: &Job, reports: &[Report], quiet: bool) {
    let input = job.input.display();
    if !quiet {
        say(format_args!("{input} -> {}: {}", job.output.display(), stack_facts(reports).join(", ")));
        let kinds = by_text(reports, |report| report.noise_summary.clone());
        let noise = kinds.iter().max_by_key(|(_, pages)| pages.len()).map(|(summary, pages)| {
            let place = place(pages, reports.len()).map(|pages| format!(" on {pages}"));
            format!("noise{}: {summary}", place.unwrap_or_default())
        });
        print_effect(noise, moves(reports));
        for (note, pages) in by_text(reports, |report| report.notes.clone()) {
            match place(&pages, reports.len()) {
                None => say(format_args!("  {note}")),
                Some(pages) if note.starts_with("hint:") => say(format_args!("  {note} ({pages})")),
                Some(_) => {}
            }
        }
    }
    for (warning, pages) in by_text(reports, warnings) {
        let place = place(&pages, reports.len()).map(|pages| format!(", {pages}"));
        say(format_args!("warning: {input}{}: {warning}", place.unwrap_or_default()));
    }
}

fn print_effect(noise: Option<String>, moves: Option<String>) {
    let effect: Vec<String> = noise.into_iter().chain(moves).collect();
    if !effect.is_empty() {
        say(format_args!("  {}", effect.join("; ")));
    }
}

fn moves(reports: &[Report]) -> Option<String> {
    let changes = || reports.iter().filter_map(|report| report.change);
    let largest = changes().map(|change| change.largest).reduce(f64::max)?;
    let samples = changes().map(|change| change.samples).sum::<usize>().max(1) as f64;
    let rms =
        changes().map(|change| change.rms * (change.samples as f64 / samples).sqrt()).fold(0.0, f64::hypot);
    Some(format!("samples moved by {} RMS, and by {} at most", figure(rms), figure(largest)))
}

fn warnings(report: &Report) -> impl Iterator<Item = String> + '_ {
    let stopped = (!report.converged).then(|| {
        format!(
            "not converged after {} iterations: the gap is {:.1e} and the tolerance {:.1e}; raise --max-iterations or --tolerance",
            report.iterations,
            report.gap.unwrap_or_default(),
            report.parameters.tolerance.unwrap_or_default()
        )
    });
    report.warnings.iter().cloned().chain(stopped)
}

/// Each text once, in order of appearance, with the numbers of the pages that have it.
fn by_text<'a, Texts: IntoIterator<Item = String>>(
    reports: &'a [Report],
    texts: impl Fn(&'a Report) -> Texts,
) -> Vec<(String, Vec<usize>)> {
    let mut groups: Vec<(String, Vec<usize>)> = Vec::new();
    for (page, report) in (1..).zip(reports) {
        for text in texts(report) {
            match groups.iter_mut().find(|(known, _)| *known == text) {
                Some((_, pages)) => pages.push(page),
                None => groups.push((text, vec![page])),
            }
        }
    }
    groups
}

/// Some pages of a stack of `count`, in words; `None` for all of them.
fn place(pages: &[usize], count: usize) -> Option<String> {
    match pages {
        _ if pages.len() == count => None,
        [page] => Some(format!("page {page}")),
        [first, second] => Some(format!("pages {first} and {second}")),
        _ => Some(format!("{} pages, the first being {}", pages.len(), pages.first()?)),
    }
}

fn stack_facts(reports: &[Report]) -> Vec<String> {
    let mut facts = vec![format!("{} pages", reports.len())];
    let Some(first) = reports.first().map(|report| &report.parameters) else { return facts };
    facts.push(format!("model {}", first.model));
    facts.extend(first.fast.then(|| "fast".into()));
    let sigmas = || reports.iter().filter_map(|report| report.parameters.sigma);
    if let Some((least, greatest)) = sigmas().reduce(f64::min).zip(sigmas().reduce(f64::max)) {
        let upper = if greatest > least { format!(" to {}", figure(greatest)) } else { String::new() };
        let origin = if first.sigma_estimated { " (estimated)" } else { "" };
        facts.push(format!("noise sigma {}{upper}{origin}", figure(least)));
    }
    let seconds: f64 = reports.iter().filter_map(|report| report.seconds.get("total")).sum();
    facts.push(format!("{seconds:.2} s"));
    facts
}

fn facts(report: &Report) -> Vec<String> {
    let parameters = &report.parameters;
    let interval = report
        .noise
        .as_ref()
        .and_then(|noise| noise.interval)
        .filter(|interval| interval.high > interval.low);
    let origin = match (parameters.sigma_estimated, report.noise_reused, interval) {
        (false, ..) => String::new(),
        (true, true, _) => " (from an earlier frame)".into(),
        (true, false, None) => " (estimated)".into(),
        (true, false, Some(interval)) => {
            format!(" (estimated: {} to {})", rough(interval.low), rough(interval.high))
        }
    };
    let mut facts = vec![format!("model {}", parameters.model)];
    facts.extend(parameters.fast.then(|| "fast".into()));
    facts.extend(parameters.sigma.map(|sigma| format!("noise sigma {}{origin}", figure(sigma))));
    facts.extend(parameters.blur.as_ref().map(|blur| format!("blur {blur}")));
    facts.extend(parameters.pilot.and_then(|pilot| match pilot {
        Pilot::Data => None,
        Pilot::Guide => Some("pilot from a file".into()),
        _ => Some(format!("pilot {pilot}")),
    }));
    facts.extend(parameters.order.filter(|&order| order != 2).map(|order| format!("order {order}")));
    let weights = [
        ("alpha", parameters.alpha),
        ("alpha0", parameters.alpha0),
        ("alpha3", parameters.alpha3),
        ("gamma", parameters.gamma),
        ("tv", parameters.tv.filter(|&tv| tv > 0.0)),
        ("stretch", parameters.stretch),
        ("fit-power", parameters.fit_power.filter(|&power| power > 0.0)),
    ];
    facts.extend(weights.into_iter().filter_map(|(name, value)| Some(format!("{name} {}", figure(value?)))));
    facts.extend(report.energy.map(|_| format!("{} iterations", report.iterations)));
    facts.extend((report.tiles > 1).then(|| format!("{} tiles", report.tiles)));
    facts.extend(report.seconds.get("total").map(|seconds| format!("{seconds:.2} s")));
    facts
}

/// A warning, if rounding the result to whole numbers throws away much of the gain.
pub fn loss_by_rounding(report: &Report) -> Option<String> {
    let is_moved = |sigma: &f64| report.change.is_some_and(|change| change.rms > LEAST_MOVE * sigma);
    let sigma = report.parameters.sigma.filter(is_moved)?;
    let estimate = report.blend.iter().map(|share| share.estimated_rmse).reduce(f64::min);
    let left = estimate.map_or(TYPICALLY_LEFT * sigma, |estimate| estimate.max(LEAST_LEFT * sigma));
    (left.hypot(ROUNDING) > NOTICEABLE * left).then(|| {
        "rounding the result to whole numbers throws away much of the gain; keep it with --type float32, in a .tif or .npy".into()
    })
}
