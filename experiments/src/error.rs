//! Why an experiment cannot be run.

use std::path::PathBuf;

use crate::config::{ConfigError, Invalid};

/// The result of anything in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an experiment could not be run. A claim that does not hold is a verdict, not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A config cannot be used.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// A value of a config has turned out to be impossible.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// Images do not fit together.
    #[error(transparent)]
    Field(#[from] nlh::FieldError),
    /// The library refused to denoise.
    #[error(transparent)]
    Denoise(#[from] nlh::Error),
    /// A search ended on the edge of its grid, so the optimum may lie beyond.
    #[error("the best `{weight}`, {value}, is on the edge of its grid; widen the grid")]
    GridEdge {
        /// The weight's key.
        weight: &'static str,
        /// Its best value.
        value: f64,
    },
    /// A method could not be tuned or scored.
    #[error("method {name:?} on scene {scene:?}: {source}")]
    Method {
        /// The method's name.
        name: String,
        /// The scene's name.
        scene: String,
        /// The cause.
        source: Box<Error>,
    },
    /// A continuous operator refused its parameters.
    #[error(transparent)]
    Theory(#[from] nlh_theory::TheoryError),
    /// The discrete model refused its parameters.
    #[error(transparent)]
    Model(#[from] nlh_model::ModelError),
    /// A solver refused its problem.
    #[error(transparent)]
    Solver(#[from] nlh_solver::SolverError),
    /// A solver stopped at this relative gap, short of its tolerance.
    #[error("the solver stopped at a relative gap of {0:.1e}, short of its tolerance")]
    NotConverged(f64),
    /// A folder for the results cannot be made.
    #[error("cannot create the folder {}: {source}", path.display())]
    Folder {
        /// The folder.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// A result cannot be stored.
    #[error(transparent)]
    Write(#[from] nlh_io::IoError),
    /// A table cannot be encoded.
    #[error("cannot encode a table: {0}")]
    Table(#[from] csv::Error),
    /// A stored `claims.csv` is malformed.
    #[error("cannot read the table of claims: {0}")]
    Ledger(#[source] csv::Error),
    /// A picture cannot be drawn or encoded.
    #[error("cannot draw a figure: {0}")]
    Drawing(String),
    /// An experiment's claims differ from those that it declares.
    #[error("the claim `{0}` must be listed in `CLAIMS` and returned by `run`, once each")]
    Undeclared(String),
    /// A binary's experiment is not in the registry.
    #[error("the experiment `{0}` must be listed in `EXPERIMENTS`")]
    Unlisted(String),
    /// A folder has the config of no experiment.
    #[error("{}: no experiment has a config there; expected files such as geometry.toml", .0.display())]
    NoConfigs(PathBuf),
    /// An experiment stopped.
    #[error("{}: {source}", config.display())]
    Run {
        /// Its config.
        config: PathBuf,
        /// The cause.
        source: Box<Error>,
    },
}
