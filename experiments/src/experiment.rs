//! The trait that every experiment implements, and the steps from its config to its findings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;

use crate::claims::{Claim, Finding, Record, Verdict};
use crate::config::{ConfigError, Document, Invalid, NonNegative, Source};
use crate::context::create_folder;
use crate::{Context, Error, Result};

/// The parameters of an experiment, that is, its config without `version`, `caption` and `[claims]`, and
/// how to run it.
pub trait Experiment: DeserializeOwned + 'static {
    /// The name of its binary and the stem of its config.
    const NAME: &'static str;
    /// Its heading on the page of claims, and its binary's line of help.
    const TITLE: &'static str;
    /// Where its files go, below the folder of figures.
    const FOLDER: &'static str;
    /// The ids of its claims. The config must record these and no others.
    const CLAIMS: &'static [&'static str];
    /// Those of its claims that release 0.1.0 lacked. A config may leave them out, and gets no finding for them.
    const LATER_CLAIMS: &'static [&'static str] = &[];

    /// Checks what the types of the fields cannot.
    fn validate(&self) -> Result<(), Invalid> {
        Ok(())
    }

    /// Checks what depends on other files, whose paths are relative to `config`.
    fn validate_inputs(&self, _config: &Path) -> Result<(), Invalid> {
        Ok(())
    }

    /// Measures each of its claims, and writes its files through `context`.
    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>>;
}

/// An experiment as the registry lists it.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    /// [`Experiment::NAME`].
    pub name: &'static str,
    /// [`Experiment::TITLE`].
    pub title: &'static str,
    /// [`Experiment::FOLDER`].
    pub folder: &'static str,
    /// [`Experiment::CLAIMS`].
    pub claims: &'static [&'static str],
    load: fn(&Path) -> Result<Prepared, ConfigError>,
}

impl Entry {
    /// The entry of `E`.
    pub const fn of<E: Experiment>() -> Self {
        Self { name: E::NAME, title: E::TITLE, folder: E::FOLDER, claims: E::CLAIMS, load: load::<E> }
    }

    /// Its config in a folder of configs.
    pub fn config_in(&self, folder: &Path) -> PathBuf {
        folder.join(format!("{}.toml", self.name))
    }

    /// Reads and checks a config for it.
    pub fn prepare(&self, config: &Path) -> Result<Prepared, ConfigError> {
        (self.load)(config)
    }
}

type Run = dyn Fn(&Context<'_>) -> Result<Vec<Claim>>;

/// An experiment whose config has been read and found sound.
pub struct Prepared {
    config: PathBuf,
    caption: String,
    records: BTreeMap<String, Record>,
    left_out: Vec<&'static str>,
    files: Mutex<Vec<String>>,
    run: Box<Run>,
}

impl Prepared {
    /// The config that it was read from.
    pub fn config(&self) -> &Path {
        &self.config
    }

    /// Runs it. Figures and tables go to `folder`; without one, only the claims are measured.
    pub fn run(&self, folder: Option<&Path>) -> Result<Vec<Finding>> {
        self.run_watched(folder, &|| ())
    }

    pub(crate) fn caption(&self) -> &str {
        &self.caption
    }

    /// The names of the files that it has written.
    pub(crate) fn files(&self) -> Vec<String> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn run_watched(
        &self,
        folder: Option<&Path>,
        tick: &(dyn Fn() + Sync),
    ) -> Result<Vec<Finding>> {
        if let Some(folder) = folder {
            create_folder(folder)?;
        }
        let context =
            Context { config: &self.config, records: &self.records, folder, files: &self.files, tick };
        (self.run)(&context)
            .and_then(|claims| self.pair(claims))
            .map_err(|error| Error::Run { config: self.config.clone(), source: Box::new(error) })
    }

    fn pair(&self, claims: Vec<Claim>) -> Result<Vec<Finding>> {
        let mut open = self.records.clone();
        let pair = |claim: Claim| match open.remove(claim.id()) {
            Some(record) => Ok(Finding { claim, record }),
            None => Err(Error::Undeclared(claim.id().to_owned())),
        };
        let mut findings: Vec<_> = claims.into_iter().map(pair).collect::<Result<_>>()?;
        findings.retain(|finding| !self.left_out.contains(&finding.claim.id()));
        open.into_keys().next().map_or(Ok(findings), |id| Err(Error::Undeclared(id)))
    }
}

fn load<E: Experiment>(config: &Path) -> Result<Prepared, ConfigError> {
    let source = Source::read(config)?;
    let mut document = Document::parse(&source)?;
    let mut records: BTreeMap<String, Record> = document.take("claims")?.unwrap_or_default();
    let left_out: Vec<_> = E::LATER_CLAIMS.iter().copied().filter(|&id| !records.contains_key(id)).collect();
    // The experiment may still ask for their tolerances.
    let blank = Record { tolerance: NonNegative::ZERO, verdict: Verdict::Inconclusive };
    records.extend(left_out.iter().map(|&id| (id.to_owned(), blank)));
    let caption = document.take("caption")?.unwrap_or_default();
    let experiment: E = document.rest()?;
    document.check(experiment.validate())?;
    document.check(experiment.validate_inputs(config))?;
    document.check(records_match(&records, E::CLAIMS))?;
    let run = Box::new(move |context: &Context<'_>| experiment.run(context));
    Ok(Prepared { config: config.to_owned(), caption, records, left_out, files: Mutex::default(), run })
}

fn records_match(records: &BTreeMap<String, Record>, ids: &[&str]) -> Result<(), Invalid> {
    for id in records.keys() {
        let reason = format!("unknown claim; this experiment has [{}]", ids.join(", "));
        Invalid::unless(ids.contains(&id.as_str()), format!("claims.{id}"), reason)?;
    }
    let reason = "is missing; record its tolerance and verdict";
    ids.iter().try_for_each(|&id| Invalid::unless(records.contains_key(id), format!("claims.{id}"), reason))
}
