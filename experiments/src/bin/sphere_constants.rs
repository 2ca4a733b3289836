//! Runs the experiment `sphere_constants`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::theory::SphereConstants>()
}
