//! Runs the experiment `slopes`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::imaging::Slopes>()
}
