//! The range that `compare` picks.

use nlh::io::SampleType;
use nlh::{Field, Shape};

use crate::Scratch;

/// A ramp from `low` to `high` as a.tif, and the same plus a hundredth of its span as b.tif.
fn ramp_and_shifted(low: f64, high: f64, sample_type: SampleType) -> Scratch {
    let scratch = Scratch::new();
    let ramp = Field::from_fn(Shape::new(12, 101), |_, x, _| low + (high - low) * x as f64 / 100.0);
    scratch.write("b.tif", ramp.map(|sample| sample + (high - low) / 100.0), sample_type);
    scratch.write("a.tif", ramp, sample_type);
    scratch
}

#[test]
fn the_printed_range_suits_the_data() {
    for (low, high, sample_type, range, psnr) in [
        (500.0, 700.0, SampleType::F32, "200", "40.00"),
        (-100.0, 300.0, SampleType::I16, "400", "40.00"),
        (0.0, 0.002, SampleType::F64, "0.002", "40.00"),
        (0.25, 0.75, SampleType::F64, "1", "46.02"),
        (10.0, 110.0, SampleType::U8, "255", "48.13"),
    ] {
        let printed = ramp_and_shifted(low, high, sample_type).succeed("compare a.tif b.tif").stdout;
        assert!(printed.starts_with(&format!("PSNR {psnr} dB")), "{printed}");
        assert!(printed.contains(&format!("(range {range})")), "{printed}");
    }
    let flat = ramp_and_shifted(7.0, 7.0, SampleType::F32).succeed("compare a.tif b.tif").stdout;
    assert!(flat.contains("(range 1)"), "{flat}");
}

#[test]
fn json_and_a_given_range_do_not_look_at_the_data() {
    let scratch = ramp_and_shifted(500.0, 700.0, SampleType::F32);
    for (options, range) in [("--json", 1.0), ("--json --range 20", 20.0), ("--json --range auto", 200.0)] {
        let printed = scratch.succeed(&format!("compare a.tif b.tif {options}")).stdout;
        assert_eq!(serde_json::from_str::<serde_json::Value>(&printed).unwrap()["range"], range);
    }
    assert!(scratch.succeed("compare a.tif b.tif --range 20").stdout.starts_with("PSNR 20.00 dB"));
    assert_eq!(scratch.run("compare a.tif b.tif --range -1").status, 2);
}

#[test]
fn depth_frames_are_compared_where_both_have_a_reading() {
    let scratch = Scratch::new();
    let frame = |readings: [f64; 4]| Field::new(Shape::new(2, 2), readings.to_vec()).unwrap();
    scratch.write("a.png", frame([900.0, 0.0, 900.0, 900.0]), SampleType::U16);
    scratch.write("b.png", frame([903.0, 900.0, 65535.0, 897.0]), SampleType::U16);
    let printed = scratch.succeed("compare a.png b.png --depth").stdout;
    assert!(printed.contains("RMSE 3, largest error 3 (range 65535)"), "{printed}");
}
