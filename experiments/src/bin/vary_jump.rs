//! Runs the experiment `vary_jump`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::ablations::VaryJump>()
}
