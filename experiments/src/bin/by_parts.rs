//! Runs the experiment `by_parts`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::theory::ByParts>()
}
