//! Measures every claim of the paper.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_claims()
}
