//! What the user reads on standard error.

use std::fmt::Arguments;
use std::io::{IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use nlh::io::Notice;
use nlh::{Report, Status};

use crate::batch::Job;

const BAR_STEPS: u64 = 1000;

/// Prints a line. Control characters in file names stay text, and a closed pipe stops nothing.
pub fn say(line: Arguments) {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    let _ = writeln!(std::io::stderr(), "{}", line.to_string().chars().map(escape).collect::<String>());
}

/// A bar that is only drawn on a terminal, and clears itself when dropped.
pub fn progress_bar(quiet: bool) -> Option<ProgressBar> {
    let style = || ProgressStyle::with_template("{msg:12} [{bar:40}] {percent:>3}% {elapsed}").ok();
    let style = (!quiet && std::io::stderr().is_terminal()).then(style)??;
    Some(
        ProgressBar::new(BAR_STEPS)
            .with_style(style.progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear),
    )
}

pub fn show(bar: &Option<ProgressBar>, status: Status) {
    if let Some(bar) = bar {
        bar.set_message(status.stage);
        bar.set_position(bar.position().max((status.fraction * BAR_STEPS as f64) as u64));
    }
}

pub fn summarise(job: &Job, report: &Report, quiet: bool) {
    let (input, parameters) = (job.input.display(), &report.parameters);
    if !quiet {
        let origin = if parameters.sigma_estimated { " (estimated)" } else { "" };
        let mut facts = vec![format!("model {}", parameters.model)];
        facts.extend(parameters.sigma.map(|sigma| format!("noise sigma {}{origin}", figure(sigma))));
        let weights =
            [("alpha", parameters.alpha), ("alpha0", parameters.alpha0), ("gamma", parameters.gamma)];
        facts.extend(
            weights.into_iter().filter_map(|(name, value)| Some(format!("{name} {}", figure(value?)))),
        );
        facts.extend(report.energy.map(|_| format!("{} iterations", report.iterations)));
        facts.extend((report.tiles > 1).then(|| format!("{} tiles", report.tiles)));
        facts.extend(report.seconds.get("total").map(|seconds| format!("{seconds:.2} s")));
        say(format_args!("{input} -> {}: {}", job.output.display(), facts.join(", ")));
        report.notes.iter().for_each(|note| say(format_args!("  {note}")));
    }
    if !report.converged {
        say(format_args!(
            "warning: {input}: not converged after {} iterations: the gap is {:.1e} and the tolerance {:.1e}; raise --max-iterations or --tolerance",
            report.iterations,
            report.gap.unwrap_or_default(),
            parameters.tolerance.unwrap_or_default()
        ));
    }
}

pub fn pass_on(output: &Path, notices: &[Notice]) {
    notices.iter().for_each(|notice| say(format_args!("warning: {}: {notice}", output.display())));
}

/// Four significant digits.
pub fn figure(value: f64) -> String {
    let short = format!("{value:.3e}");
    match short.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) => rounded.to_string(),
        _ => short,
    }
}
