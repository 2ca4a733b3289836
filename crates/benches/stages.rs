//! `cargo bench`: marching, the fit, and each solver.

use criterion::{Criterion, Throughput};
use nlh::model::Marching;
use nlh::solver::{Problem, Settings, Unobserved, solve_conic, solve_fast};
use nlh::{Domain, Fidelity, Field, Options, Shape, Weighting, add_noise, baselines};

fn noisy(side: usize) -> Field {
    let scene = |y: usize, x: usize, _| {
        f64::from(u8::from((x / 40 + y / 30).is_multiple_of(2))) + 0.3 * (x as f64 / 17.0).sin()
    };
    add_noise(&Field::from_fn(Shape::new(side, side), scene), 0.1, 1).unwrap()
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let marching = Marching::new(12, 0.01).unwrap();
    for side in [48, 256] {
        let (data, mut group) = (noisy(side), criterion.benchmark_group(format!("{side}x{side}")));
        let neighbourhoods = marching.neighbourhoods(&data);
        group.throughput(Throughput::Elements((side * side) as u64));
        group.bench_function("marching", |bench| bench.iter(|| marching.neighbourhoods(&data)));
        group.bench_function("fit", |bench| bench.iter(|| neighbourhoods.derivatives(&data)));
        group.bench_function("auto", |bench| bench.iter(|| nlh::denoise(&data, &Options::new())));
        let regularisers = [
            ("nlh", neighbourhoods.into_regulariser(0.2, Weighting::Omega).unwrap()),
            ("tv", baselines::tv(Domain::of(&data), 0.2).unwrap()),
            ("tgv", baselines::tgv(Domain::of(&data), 0.17, 0.3).unwrap()),
        ];
        for (name, regulariser) in &regularisers {
            let problem = Problem::new(&data, Fidelity::L2, regulariser).unwrap();
            group.bench_function(format!("{name}/fast"), |bench| {
                bench.iter(|| solve_fast(&problem, &Settings::new(), &Unobserved))
            });
            if side < 100 {
                group.bench_function(format!("{name}/conic"), |bench| {
                    bench.iter(|| solve_conic(&problem, &Settings::new()))
                });
            }
        }
        group.finish();
    }
    criterion.final_summary();
}
