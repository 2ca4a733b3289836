//! Runs the experiment `neighbourhoods`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::imaging::Neighbourhoods>()
}
