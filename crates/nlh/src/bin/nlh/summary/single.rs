//! The lines on one raster.

use std::path::{Path, PathBuf};

use nlh::internal::{figure, rough};
use nlh::{Change, Pilot, Report};

use crate::terminal::say;

pub fn print(input: &str, output: &Path, report: &Report, quiet: bool) {
    if !quiet {
        say(format_args!("{input} -> {}: {}", output.display(), facts(report).join(", ")));
        print_effect(report.noise_summary.as_ref().map(|summary| format!("noise: {summary}")), report.change);
        for note in &report.notes {
            say(format_args!("  {note}"));
        }
    }
    for warning in &report.warnings {
        say(format_args!("warning: {input}: {warning}"));
    }
}

pub fn print_passed_over(files: &[PathBuf]) {
    let Some(first) = files.first() else { return };
    let others = if files.len() > 1 { format!(" and {} more", files.len() - 1) } else { String::new() };
    say(format_args!(
        "passed over {}{others}: text that holds no raster; name a file to read it anyway",
        first.display()
    ));
}

pub(super) fn print_effect(noise: Option<String>, change: Option<Change>) {
    let moves = |change: Change| {
        format!("samples moved by {} RMS, and by {} at most", figure(change.rms), figure(change.largest))
    };
    let effect: Vec<String> = noise.into_iter().chain(change.map(moves)).collect();
    if !effect.is_empty() {
        say(format_args!("  {}", effect.join("; ")));
    }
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
    if parameters.fast {
        facts.push("fast".into());
    }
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
    if report.energy.is_some() {
        facts.push(format!("{} iterations", report.iterations));
    }
    if report.tiles > 1 {
        facts.push(format!("{} tiles", report.tiles));
    }
    facts.extend(report.seconds.get("total").map(|seconds| format!("{seconds:.2} s")));
    facts
}
