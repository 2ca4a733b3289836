//! Runs the experiment `geometry_slice`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::imaging::GeometrySlice>()
}
