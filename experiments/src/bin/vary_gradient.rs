//! Runs the experiment `vary_gradient`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::ablations::VaryGradient>()
}
