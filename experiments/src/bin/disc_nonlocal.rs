//! Runs the experiment `disc_nonlocal`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::imaging::DiscNonlocal>()
}
