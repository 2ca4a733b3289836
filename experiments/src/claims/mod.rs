//! Statements of the paper, what was measured, and the verdicts.

mod claim;
mod report;
mod verdict;

pub use claim::{Claim, Finding, Record};
pub use report::{Section, csv, page};
pub use verdict::{Estimate, Verdict};
