//! Runs the experiment `vary_passes`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::ablations::VaryPasses>()
}
