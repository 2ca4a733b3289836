//! Runs the experiment `first_order`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::theory::FirstOrder>()
}
