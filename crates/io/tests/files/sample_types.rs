//! Writing in a sample type that the caller asks for.

use nlh_io::SampleType::{F16, F32, F64, I16, I32, U8, U16};
use nlh_io::{Cause, IoError, Raster, ReadOptions, SampleType, Sink, WriteOptions};

use crate::support::*;

fn sink(
    folder: &Folder,
    name: &str,
    like: &Raster,
    sample_type: Option<SampleType>,
) -> Result<Sink, IoError> {
    Sink::create_with(folder.path(name), like.info(), &WriteOptions::new().sample_type(sample_type))
}

/// The raster as it reads back, and the notices.
fn retyped(raster: &Raster, name: &str, sample_type: SampleType) -> Result<(Raster, String), IoError> {
    let folder = Folder::new();
    let mut sink = sink(&folder, name, raster, Some(sample_type))?;
    sink.write(raster.info().shape().window(), raster)?;
    let notices = sink.finish()?.iter().map(ToString::to_string).collect();
    Ok((folder.read(name), notices))
}

#[track_caller]
fn assert_destructive<T: std::fmt::Debug>(outcome: Result<T, IoError>, named: &str) {
    let error = outcome.unwrap_err();
    assert!(matches!(error.cause(), Cause::Destructive(_)) && error.to_string().contains(named), "{error}");
}

#[test]
fn names_parse_back() {
    for &sample_type in SampleType::ALL {
        assert_eq!(sample_type.to_string().to_uppercase().parse::<SampleType>().unwrap(), sample_type);
    }
    assert!("float".parse::<SampleType>().unwrap_err().to_string().contains("float32"));
}

#[test]
fn tiff_and_npy_take_every_type_in_the_same_units() {
    for from in [U8, I32, F64] {
        for (&to, name) in SampleType::ALL.iter().flat_map(|to| [(to, "out.tif"), (to, "out.npy")]) {
            let (back, notices) = retyped(&row(&[0.0, 2.25, 100.75], from), name, to).unwrap();
            assert_samples(
                &back,
                if back.info().is_integer() { &[0.0, 2.0, 101.0] } else { &[0.0, 2.25, 100.75] },
            );
            assert_eq!((back.info().sample_type(), notices.as_str()), (to, ""));
        }
    }
    assert_samples(&retyped(&row(&[0.1], U8), "out.tif", F64).unwrap().0, &[0.1]);
}

#[test]
fn the_other_formats_take_their_own_types_and_refuse_the_rest_at_once() {
    let raster = row(&[NAN, 0.25, 99.75], F32);
    for (name, to, expected) in [
        ("out.png", U8, [NAN, 0.0, 100.0]),
        ("out.png", U16, [NAN, 0.0, 100.0]),
        ("out.asc", I32, [NAN, 0.0, 100.0]),
        ("out.asc", F32, [NAN, 0.25, 99.75]),
        ("out.pfm", F32, [NAN, 0.25, 99.75]),
    ] {
        let (back, _) = retyped(&raster, name, to).unwrap();
        assert_samples(&back, &expected);
        assert!(name == "out.asc" || back.info().sample_type() == to);
    }
    assert_eq!(retyped(&row(&[7.0], U8), "out.pgm", U16).unwrap().0.info().limits(), Some((0.0, 65535.0)));
    for (name, to) in
        [("a.png", F32), ("a.pgm", I16), ("a.pbm", U8), ("a.jpg", U16), ("a.pfm", F64), ("a.asc", U8)]
    {
        assert_destructive(sink(&Folder::new(), name, &raster, Some(to)), to.name());
    }
}

#[test]
fn nodata_and_position_survive() {
    let file = Tiff::new(1, 3, &[0, 9, 200]).nodata("0").on_map().bytes();
    let raster = replaced(&decode(file), &[NAN, 0.25, 200.5]);
    for (to, expected) in [(F32, [NAN, 0.25, 200.5]), (I16, [NAN, 1.0, 200.0])] {
        let (back, notices) = retyped(&raster, "out.tif", to).unwrap();
        assert_samples(&back, &expected);
        assert_eq!((back.info().nodata(), back.info().pixel_size()), (Some(0.0), Some((2.0, 3.0))));
        assert_eq!(notices, "");
    }
    let short_of_digits = decode(Tiff::floats(&[-9999.9, 5.0]).nodata("-9999.9").bytes());
    assert_samples(&retyped(&short_of_digits, "out.tif", F64).unwrap().0, &[NAN, 5.0]);
}

#[test]
fn a_nodata_value_beyond_the_type_is_replaced() {
    for (valid, to, nodata) in [
        ([3.0, 90.0], I16, "Some(-32768.0)"),
        ([3.0, 90.0], U8, "Some(255.0)"),
        ([3.0, 255.0], U8, "Some(0.0)"),
        ([0.0, 255.0], U8, "None"),
        ([3.0, 90.0], F16, "Some(NaN)"),
    ] {
        let file = Tiff::floats(&[f32::MIN, f32::NAN, valid[0], valid[1]]).nodata("-3.40282e+38").bytes();
        let (back, notices) = retyped(&decode(file), "out.tif", to).unwrap();
        assert_samples(&back, &[NAN, NAN, valid[0].into(), valid[1].into()]);
        assert_eq!(format!("{:?}", back.info().nodata()), nodata);
        assert!(notices.contains(if nodata == "None" { "mask" } else { "nodata" }), "{notices}");
    }
}

#[test]
fn an_integer_array_needs_a_known_value_for_its_holes() {
    let declared = decode(Tiff::floats(&[-1.0, 5.0]).nodata("-1").bytes());
    let (back, notices) = retyped(&declared, "out.npy", I16).unwrap();
    assert_samples(&back, &[-1.0, 5.0]);
    assert!(notices.contains("nodata"));
    assert_samples(&retyped(&declared, "out.npy", F16).unwrap().0, &[NAN, 5.0]);
    assert_destructive(
        sink(&Folder::new(), "out.npy", &declared, Some(U8)).unwrap().check(5.0, 5.0, true),
        "holes",
    );
}

#[test]
fn alpha_keeps_its_share_in_another_type() {
    let raster = decode(Tiff::new(1, 3, &[9, 0, 20, 51, 30, 255]).with(277, &[2]).with(338, &[2]).bytes());
    for to in [U16, I16, F32] {
        let (back, _) = retyped(&raster, "out.tif", to).unwrap();
        let (again, _) = retyped(&back, "out.png", U8).unwrap();
        let stored = image::load_from_memory(&encode(&again, "png")).unwrap().into_bytes();
        assert_eq!(stored, [9, 0, 20, 51, 30, 255], "{to}");
    }
}

#[test]
fn packed_samples_are_widened() {
    let four_bits = decode(Tiff::new(1, 2, &[0x3f]).with(258, &[4]).bytes());
    assert_samples(&retyped(&replaced(&four_bits, &[3.0, 40.0]), "out.tif", U8).unwrap().0, &[3.0, 40.0]);
}

#[test]
fn clamping_is_refused_or_reported() {
    for from in [U8, F32] {
        let (back, notices) = retyped(&row(&[-20.0, 270.0], from), "out.tif", U8).unwrap();
        assert_samples(&back, &[0.0, 255.0]);
        assert!(notices.contains("clamped"));
    }
    for (samples, to) in [([100.0, 900.0], U8), ([-5.0, -5.0], U16), ([0.0, 1e6], F16)] {
        let heights = row(&samples, F32);
        assert_destructive(retyped(&heights, "out.tif", to), to.name());
        let early =
            sink(&Folder::new(), "out.npy", &heights, Some(to)).unwrap().check(samples[0], samples[1], false);
        assert_destructive(early, to.name());
    }
    assert!(retyped(&row(&[0.1, 0.9], F32), "out.png", U8).unwrap().1.contains("not rescaled"));
}

#[test]
fn a_sink_knows_whether_it_will_round() {
    for (from, high, name, to, rounds) in [
        (U16, 900.0, "a.tif", None, true),
        (U16, 900.0, "a.png", None, true),
        (U16, 900.0, "a.npy", None, false),
        (U16, 900.0, "a.asc", None, false),
        (U16, 900.0, "a.tif", Some(F32), false),
        (F32, 900.0, "a.npy", Some(I16), true),
        (F32, 250.0, "a.png", None, true),
        (F32, 1.0, "a.png", None, false),
    ] {
        let folder = Folder::new();
        let mut sink = sink(&folder, name, &row(&[0.0], from), to).unwrap();
        sink.check(0.0, high, false).unwrap();
        assert_eq!(sink.precision().is_integer(), rounds, "{from} to {name} as {to:?}");
    }
}

#[test]
fn a_depth_frame_keeps_its_zeros_in_another_type() {
    let frame =
        decode_with(Tiff::floats(&[0.0, 0.2, 900.0]).bytes(), &ReadOptions::new().positive_only(true));
    assert_samples(&retyped(&frame.unwrap(), "out.png", U16).unwrap().0, &[0.0, 1.0, 900.0]);
}
