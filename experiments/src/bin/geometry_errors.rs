//! Runs the experiment `geometry_errors`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::imaging::GeometryErrors>()
}
