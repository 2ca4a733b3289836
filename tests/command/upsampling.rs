//! `nlh upsample`.

use nlh::io::SampleType;
use nlh::{Field, Shape};

use crate::{Scratch, ramps};

/// `low.png` of 48 × 40 pixels, and a guide 2.5 times as fine.
fn pair() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("low.png", ramps(1), SampleType::U8);
    let guide =
        Field::from_fn(Shape::new(100, 120).with_channels(3), |_, x, _| if x < 50 { 30.0 } else { 200.0 });
    scratch.write("guide.png", guide, SampleType::U8);
    scratch
}

#[test]
fn the_guide_sets_the_size_and_places_the_jump() {
    let scratch = pair();
    scratch.succeed(
        "upsample low.png --guide guide.png -o u.tif --type float32 --report r.json --preview p.png",
    );
    let truth = Field::from_fn(Shape::new(100, 120), |y, x, _| {
        let [row, column] = [y, x].map(|pixel| (pixel as f64 + 0.5) / 2.5 - 0.5);
        if x < 50 { 60.0 + row } else { 220.0 - column }
    });
    let result = scratch.read("u.tif");
    assert_eq!(result.info().sample_type(), SampleType::F32);
    assert!(nlh::compare(&truth, result.field(), 255.0).unwrap().rmse < 1.5);
    assert_eq!(scratch.json("r.json")["guide"], true);
    assert!(scratch.read("p.png").info().shape().columns() >= 3 * 120);

    scratch.succeed("upsample low.png --factor 1.5 --model tgv -o t.png --report r.json");
    assert_eq!(scratch.read("t.png").info().shape(), Shape::new(60, 72));
    assert_eq!(scratch.json("r.json")["model"], "tgv");
}

#[test]
fn faults_are_named_and_nothing_is_replaced() {
    let scratch = pair();
    scratch.write("square.png", Field::constant(Shape::new(100, 100), 1.0), SampleType::U8);
    let inputs = || ["low.png", "guide.png"].map(|name| std::fs::read(scratch.path(name)).unwrap());
    let before = inputs();
    for (line, status, cause) in [
        ("low.png -o u.png", 2, "--factor"),
        ("low.png --factor 2 --guide guide.png -o u.png", 2, "cannot be used with"),
        ("low.png --factor 0.5 -o u.png", 2, "factor must be"),
        ("guide.png --guide low.png -o u.png", 1, "must not be smaller"),
        ("low.png --guide square.png -o u.png", 1, "aspect ratio"),
        ("low.png --guide guide.png -o low.png", 2, "would replace"),
        ("low.png --guide guide.png -o guide.png", 2, "would replace"),
        ("low.png --guide guide.png -o u.png --preview guide.png", 2, "would replace"),
    ] {
        let outcome = scratch.run(&format!("upsample {line}"));
        assert!(outcome.status == status && outcome.stderr.contains(cause), "{line}: {}", outcome.stderr);
    }
    assert!(before == inputs() && !scratch.path("u.png").exists());
}

#[test]
fn a_named_model_has_a_weight_on_clean_data() {
    let scratch = Scratch::new();
    let steps =
        nlh::Field::from_fn(nlh::Shape::new(16, 16), |y, x, _| if x > y { 0.1 * x as f64 } else { 5.0 });
    scratch.write("a.npy", steps, SampleType::F64);
    scratch.succeed("upsample a.npy -o out.npy --factor 2 --model tgv --sigma 0 --report report.json");
    assert!(scratch.json("report.json")["alpha"].as_f64().unwrap() > 0.0);
}

#[test]
fn a_further_hole_value_leaves_those_of_a_depth_frame() {
    let scratch = Scratch::new();
    let mut depths = crate::ramps(1).map(|depth| 10.0 * depth);
    depths.samples_mut()[..3].copy_from_slice(&[65535.0, 9999.0, 0.0]);
    scratch.write("a.png", depths, SampleType::U16);
    scratch.succeed("denoise a.png -o out.npy --depth --nodata 9999");
    let result = scratch.read("out.npy").into_field();
    assert!(result.samples()[..3].iter().all(|sample| sample.is_nan()) && result.samples()[3].is_finite());
    scratch.succeed("upsample a.png -o fine.png --factor 2 --depth --nodata 9999");
    assert_eq!(scratch.read("fine.png").field().shape(), nlh::Shape::new(80, 96));
}
