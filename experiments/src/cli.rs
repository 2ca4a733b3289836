//! The bodies of the binaries: the only module that prints.
//!
//! Each exits with 0 when every verdict is the recorded one, 1 when one differs, and 2 on an error.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::{Arg, ArgMatches, Command, value_parser};

use crate::claims::{Finding, Ledger};
use crate::context::{create_folder, store};
use crate::{EXPERIMENTS, Entry, Error, Experiment, Prepared, Result, gallery};

const CONFIGS: &str = "experiments/configs";
const FIGURES: &str = "figures";

/// Runs one of the [`EXPERIMENTS`], with `--config FILE`, `--out DIR` and `--ledger DIR`.
pub fn run_one<E: Experiment>() -> ExitCode {
    run_named(E::NAME)
}

/// Not generic, so that no binary compiles its config's parser again.
fn run_named(name: &str) -> ExitCode {
    let Some(&entry) = EXPERIMENTS.iter().find(|entry| entry.name == name) else {
        return exit_code(Err(Error::Unlisted(name.to_owned())));
    };
    let config = entry.config_in(Path::new(CONFIGS));
    let out = Path::new(FIGURES).join(entry.folder);
    let matches = Command::new(entry.name)
        .about(entry.title)
        .arg(path_option("config", "FILE", "The config", &config))
        .arg(path_option("out", "DIR", "Where figures and tables go", &out))
        .arg(
            Arg::new("ledger")
                .long("ledger")
                .value_name("DIR")
                .value_parser(value_parser!(PathBuf))
                .help("Replace this experiment's rows in the claims.csv and claims.md of DIR"),
        )
        .get_matches();
    let ledger = matches.get_one::<PathBuf>("ledger").map(PathBuf::as_path);
    exit_code(alone(entry, &path(&matches, "config", &config), &path(&matches, "out", &out), ledger))
}

/// Measures every claim, and writes claims.csv and claims.md.
pub fn run_claims() -> ExitCode {
    run_all(Command::new("claims").about("Measure every claim of the paper"), false)
}

/// Writes every figure and table, and the claims.
pub fn run_figures() -> ExitCode {
    run_all(Command::new("figures").about("Regenerate every figure, table and claim"), true)
}

fn run_all(command: Command, keep_files: bool) -> ExitCode {
    let (configs, out) = (Path::new(CONFIGS), Path::new(FIGURES));
    let matches = command
        .arg(path_option(
            "configs",
            "DIR",
            "The folder of configs; an experiment that has none there is left out",
            configs,
        ))
        .arg(path_option("out", "DIR", "Where the results go", out))
        .get_matches();
    exit_code(together(&path(&matches, "configs", configs), &path(&matches, "out", out), keep_files))
}

fn alone(entry: Entry, config: &Path, out: &Path, ledger_folder: Option<&Path>) -> Result<bool> {
    let prepared = entry.prepare(config)?;
    let stored = ledger_folder.map(read_ledger).transpose()?;
    let findings = run_timed(&prepared, entry.name, Some(out))?;
    for finding in &findings {
        let (id, verdict) = (finding.claim.id(), finding.verdict());
        // A closed pipe must not hide the exit status.
        let _ = writeln!(io::stdout(), "{id:<26} {verdict:<15} {}", finding.measured());
    }
    if let Some((mut ledger, folder)) = stored.zip(ledger_folder) {
        ledger.enter(&findings);
        store_ledger(folder, &ledger)?;
    }
    Ok(compare_with_records(&prepared, &findings))
}

fn read_ledger(folder: &Path) -> Result<Ledger> {
    let path = folder.join("claims.csv");
    let csv = std::fs::read(&path).map_err(|error| Error::Ledger(error.into()));
    csv.and_then(|csv| Ledger::read(&csv))
        .map_err(|error| Error::Run { config: path, source: Box::new(error) })
}

fn store_ledger(folder: &Path, ledger: &Ledger) -> Result<()> {
    store(folder, "claims.csv", &ledger.csv()?)?;
    store(folder, "claims.tex", ledger.latex().as_bytes())?;
    store(folder, "claims.md", ledger.page().as_bytes())
}

fn together(configs: &Path, out: &Path, keep_files: bool) -> Result<bool> {
    // A bad config or folder shows at once, not minutes into the run.
    let wanted = EXPERIMENTS.iter().filter(|entry| keep_files || !entry.claims.is_empty());
    // A link that leads nowhere counts as a config, and fails.
    let (present, absent): (Vec<&Entry>, Vec<&Entry>) =
        wanted.partition(|entry| entry.config_in(configs).symlink_metadata().is_ok());
    if present.is_empty() {
        return Err(Error::NoConfigs(configs.to_owned()));
    }
    let mut queue = Vec::new();
    for entry in present {
        queue.push((entry, entry.prepare(&entry.config_in(configs))?));
    }
    create_folder(out)?;

    let mut ledger = Ledger::default();
    let mut as_recorded = true;
    for (index, (entry, prepared)) in queue.iter().enumerate() {
        note(&format!("[{:>2}/{}] ", index + 1, queue.len()));
        let findings =
            run_timed(prepared, entry.name, keep_files.then(|| out.join(entry.folder)).as_deref())?;
        as_recorded &= compare_with_records(prepared, &findings);
        ledger.enter(&findings);
    }
    store_ledger(out, &ledger)?;
    if keep_files {
        store(out, "README.md", gallery::page(&queue).as_bytes())?;
    }
    let count = ledger.rows().len();
    let summary =
        if as_recorded { "every verdict is as recorded" } else { "some verdicts differ, see above" };
    note(&format!("{count} claims in {}: {summary}\n", out.join("claims.md").display()));
    if !absent.is_empty() {
        let names: Vec<&str> = absent.iter().map(|entry| entry.name).collect();
        note(&format!(
            "left out, since {} has no config for them: {}\n",
            configs.display(),
            names.join(", ")
        ));
    }
    Ok(as_recorded)
}

/// Shows the name, a dot for each piece of work, and the time taken.
fn run_timed(prepared: &Prepared, name: &str, folder: Option<&Path>) -> Result<Vec<Finding>> {
    note(&format!("{name:<20}"));
    let started = Instant::now();
    let findings = prepared.run_watched(folder, &|| note("."));
    note(&format!(" {:.1} s\n", started.elapsed().as_secs_f64()));
    findings
}

fn compare_with_records(prepared: &Prepared, findings: &[Finding]) -> bool {
    for finding in findings.iter().filter(|finding| !finding.is_as_recorded()) {
        let id = finding.claim.id();
        let config = prepared.config().display();
        let recorded = finding.record.verdict;
        let (verdict, measured) = (finding.verdict(), finding.measured());
        note(&format!("{id} is \"{verdict}\", but {config} records \"{recorded}\"; measured: {measured}\n"));
    }
    findings.iter().all(Finding::is_as_recorded)
}

fn exit_code(as_recorded: Result<bool>) -> ExitCode {
    match as_recorded {
        Ok(as_recorded) => ExitCode::from(u8::from(!as_recorded)),
        Err(error) => {
            note(&format!("error: {error}\n"));
            ExitCode::from(2)
        }
    }
}

fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn path_option(name: &'static str, kind: &'static str, help: &str, default: &Path) -> Arg {
    let help = format!("{help} [default: {}]", default.display());
    Arg::new(name).long(name).value_name(kind).value_parser(value_parser!(PathBuf)).help(help)
}

fn path(matches: &ArgMatches, name: &str, default: &Path) -> PathBuf {
    matches.get_one::<PathBuf>(name).map_or(default, PathBuf::as_path).to_owned()
}
