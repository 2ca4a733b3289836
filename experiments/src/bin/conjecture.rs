//! Runs the experiment `conjecture`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::theory::Conjecture>()
}
