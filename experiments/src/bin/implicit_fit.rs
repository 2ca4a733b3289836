//! Runs the experiment `implicit_fit`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::theory::ImplicitFit>()
}
