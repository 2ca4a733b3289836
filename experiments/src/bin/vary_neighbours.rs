//! Runs the experiment `vary_neighbours`.

fn main() -> std::process::ExitCode {
    nlh_experiments::cli::run_one::<nlh_experiments::ablations::VaryNeighbours>()
}
