//! The `nlh` command.

// Each group uses only those below it.
mod commands;

mod files;

mod flags;
mod pictures;
mod summary;

mod terminal;

use std::process::ExitCode;

use clap::Parser;
use commands::{compare, inspect, manual, process, tools};
use flags::{Arguments, Command};
use nlh::io::KeptListings;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let _listings = KeptListings::hold();
    let outcome = match command {
        Command::Denoise(arguments) => process::run(&arguments.order()),
        Command::Upsample(arguments) => process::run(&arguments.order()),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Convert(arguments) => tools::convert(&arguments),
        Command::Noise(arguments) => tools::noise(&arguments),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::page(),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    terminal::say(format_args!("error: {error:#}"));
    let is_usage = matches!(error.downcast_ref(), Some(nlh::Error::Options(_)));
    ExitCode::from(if is_usage { 2 } else { 1 })
}
