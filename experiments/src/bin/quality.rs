//! Runs the experiment `quality`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::automatic::Quality>()
}
