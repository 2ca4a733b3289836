//! Text files that are not rasters, or that have more than numbers.

use nlh::io::SampleType;

use crate::{Scratch, ramps};

fn table(rows: usize, row: impl Fn(usize) -> Vec<String>, separator: &str) -> String {
    (0..rows).map(|number| row(number).join(separator) + "\n").collect()
}

/// The ramps, with each sample written by `cell`, which gets its place too.
fn matrix(separator: &str, cell: impl Fn(usize, f64) -> String) -> String {
    let field = ramps(1);
    let row = |y: usize| (0..48).map(|x| cell(48 * y + x, field.at(y, x, 0))).collect();
    table(40, row, separator)
}

#[test]
fn a_trajectory_beside_its_frames_is_passed_over() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("in")).unwrap();
    scratch.write("in/a.png", ramps(1).map(|depth| 10.0 * depth), SampleType::U16);
    let pose = |step: usize| {
        let time = step as f64 / 100.0;
        let place = (1..8).map(|axis| (time * f64::from(axis)).sin());
        [1_305_031_098.0 + time].into_iter().chain(place).map(|value| format!("{value:.4}")).collect()
    };
    std::fs::write(scratch.path("in/groundtruth.txt"), table(300, pose, " ")).unwrap();
    let outcome = scratch.succeed("denoise in -o out/ --depth");
    assert!(outcome.stderr.contains("groundtruth.txt"), "{}", outcome.stderr);
    assert!(scratch.path("out/a.png").exists() && !scratch.path("out/groundtruth.txt").exists());
}

#[test]
fn a_list_of_points_with_further_columns_is_no_raster() {
    let (scratch, field) = (Scratch::new(), ramps(3));
    for further in 1..=3 {
        let point = |number: usize| {
            let place = [number % 20, number / 20].map(|pixels| pixels as f64);
            place.iter().chain(&field.pixel(number)[..further]).map(|value| format!("{value:.3}")).collect()
        };
        std::fs::write(scratch.path("a.csv"), table(400, point, ",")).unwrap();
        let outcome = scratch.run("denoise a.csv -o out.csv -q");
        assert!(outcome.stderr.contains("points"), "{further}: {}", outcome.stderr);
    }
}

#[test]
fn rows_with_separators_of_thousands_are_not_dropped() {
    let scratch = Scratch::new();
    let cell = |place: usize, _| if place < 48 * 36 { "\"999.5\"".into() } else { "\"1,002.5\"".into() };
    std::fs::write(scratch.path("a.csv"), matrix(",", cell)).unwrap();
    let outcome = scratch.run("convert a.csv -o out.npy");
    assert!(outcome.status != 0 && outcome.stderr.contains("1,002.5"), "{}", outcome.stderr);
}

#[test]
fn the_comments_above_a_matrix_stay_above_it() {
    let scratch = Scratch::new();
    let header = "# Width: 2.0 µm\n# Value units: m\n";
    std::fs::write(
        scratch.path("a.txt"),
        header.to_owned() + &matrix("\t", |_, value| format!("{value:.2}")),
    )
    .unwrap();
    scratch.succeed("denoise a.txt -o out.txt");
    assert!(scratch.bytes("out.txt").starts_with(header.as_bytes()));
    assert_eq!(scratch.read("out.txt").field().shape(), ramps(1).shape());
}

#[test]
fn the_word_for_an_unmeasured_point_is_a_hole() {
    let scratch = Scratch::new();
    let cell =
        |place: usize, value| if place.is_multiple_of(37) { "Bad".into() } else { format!("{value:.2}") };
    std::fs::write(scratch.path("a.csv"), matrix(",", cell)).unwrap();
    scratch.succeed("denoise a.csv -o out.npy");
    let result = scratch.read("out.npy").into_field();
    assert_eq!(result.shape(), ramps(1).shape());
    assert!(
        result
            .samples()
            .iter()
            .enumerate()
            .all(|(place, sample)| sample.is_nan() == place.is_multiple_of(37))
    );
}
