//! Regenerates every figure, table and claim.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_figures()
}
