//! Lines, errors and a progress bar on the terminal.

use std::fmt::Arguments;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::OnceLock;

use anyhow::Context;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle, WeakProgressBar};
use nlh::Status;
use nlh::internal::Value;
use nlh::io::Notice;

const BAR_STEPS: u64 = 1000;

/// The run's progress bar, which makes way for each line.
static BAR: OnceLock<WeakProgressBar> = OnceLock::new();

/// Prints a line. Control characters in file names stay text, and a closed pipe stops nothing.
pub fn say(line: Arguments) {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    let line: String = line.to_string().chars().map(escape).chain(["\n".into()]).collect();
    let write = || drop(std::io::stderr().write_all(line.as_bytes()));
    match BAR.get().and_then(WeakProgressBar::upgrade) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Prints a command's result on standard output.
pub fn print(text: &str) -> anyhow::Result<()> {
    writeln!(std::io::stdout(), "{text}").context("cannot print the result")
}

/// A bar that is only drawn on a terminal, and clears itself when dropped.
pub fn progress_bar(quiet: bool) -> Option<ProgressBar> {
    let style = || ProgressStyle::with_template("{msg:12} [{bar:40}] {percent:>3}% {elapsed}").ok();
    let style = (!quiet && std::io::stderr().is_terminal()).then(style)??;
    let bar = ProgressBar::new(BAR_STEPS)
        .with_style(style.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear);
    BAR.get_or_init(|| bar.downgrade());
    Some(bar)
}

pub fn show(bar: &Option<ProgressBar>, status: Status) {
    if let Some(bar) = bar {
        bar.set_message(status.stage);
        bar.set_position(bar.position().max((status.fraction * BAR_STEPS as f64) as u64));
    }
}

pub fn pass_on(file: &Path, notices: &[Notice]) {
    notices.iter().for_each(|notice| say(format_args!("warning: {}: {notice}", file.display())));
}

/// An error that ends the command with status 2.
pub fn usage(message: impl Into<String>) -> anyhow::Error {
    nlh::Error::Options(message.into()).into()
}

/// How the command's users spell an option.
pub fn flag(name: &str, value: Value) -> String {
    let name = name.replace('_', "-");
    match value {
        Value::Any | Value::On => format!("--{name}"),
        Value::Number(text) | Value::Word(text) => format!("--{name} {text}"),
    }
}
