//! Writing into formats that hold less than the input.

use nlh_field::{Field, Shape};
use nlh_io::SampleType::{F32, F64, I16, I64, U8, U16};
use nlh_io::{Cause, Raster, Sink};

use crate::support::*;

fn notices(raster: &Raster, name: &str) -> String {
    nlh_io::write(Folder::new().path(name), raster).unwrap().iter().map(ToString::to_string).collect()
}

#[test]
fn integers_are_rounded_and_clamped() {
    assert_samples(&decode(encode(&row(&[-3.0, 0.6, 7.4, 300.0], U8), "png")), &[0.0, 1.0, 7.0, 255.0]);
}

#[test]
fn pictures_and_whole_numbers_go_into_png() {
    let cases = [
        (F32, [-0.01, 0.2, 1.01], [0.0, 13107.0, 65535.0], U16),
        (F64, [-1.2, 100.4, 256.0], [0.0, 100.0, 255.0], U8),
        (F32, [0.0, 300.0, 3000.0], [0.0, 300.0, 3000.0], U16),
        (I16, [0.0, 3.0, 200.0], [0.0, 3.0, 200.0], U16),
        (I64, [0.0, 3.0, 200.0], [0.0, 3.0, 200.0], U8),
    ];
    for (from, samples, expected, to) in cases {
        let back = decode(encode(&row(&samples, from), "png"));
        assert_samples(&back, &expected);
        assert_eq!(back.info().sample_type(), to);
    }
}

#[test]
fn destructive_writes_are_refused_early_and_late() {
    let cases = [
        (row(&[2999.99, 3000.01], F32), "png"),
        (row(&[0.5, 4.2], F32), "pgm"),
        (row(&[1e-6, 2e-6], F64), "png"),
        (row(&[-20.0, 900.0], I16), "png"),
        (row(&[200.0, 1000.0], U16), "jpg"),
        (row(&[NAN, 10.0], U8), "jpg"),
        (row(&[NAN, 10.0], U8), "pgm"),
        (row(&[0.0, 1e300], F64), "pfm"),
        (decode(Tiff::floats(&[0.5, 200.5]).on_map().bytes()), "png"),
    ];
    for (raster, extension) in cases {
        let folder = Folder::new();
        let path = folder.put(&format!("out.{extension}"), "earlier");
        let (low, high) = raster.field().bounds().unwrap();
        let has_holes = raster.field().validity().contains(&false);
        let early = Sink::create(&path, raster.info()).unwrap().check(low, high, has_holes).unwrap_err();
        for error in [early, nlh_io::write(&path, &raster).unwrap_err()] {
            assert!(
                matches!(error.cause(), Cause::Destructive(_)) && error.to_string().contains(".tif"),
                "{error}"
            );
        }
        assert_eq!(std::fs::read(path).unwrap(), b"earlier");
    }
}

#[test]
fn clamping_more_than_the_tails_of_noise_is_refused() {
    assert!(nlh_io::write(Folder::new().path("out.png"), &row(&[0.6, 1.2, 1.4], F32)).is_err());
}

#[test]
fn a_result_that_overshoots_what_was_checked_is_clamped() {
    let (folder, result) = (Folder::new(), row(&[-0.8, 255.9], I64));
    let mut sink = Sink::create(folder.path("out.png"), result.info()).unwrap();
    sink.check(0.0, 255.0, false).unwrap();
    sink.write(result.info().shape().window(), &result).unwrap();
    assert!(sink.finish().unwrap()[0].to_string().contains("clamped"));
    assert_samples(&folder.read("out.png"), &[0.0, 255.0]);
}

#[test]
fn channels_that_a_format_cannot_hold_are_refused_at_once() {
    for (channels, name) in
        [(2, "a.png"), (4, "a.jpg"), (3, "a.pgm"), (3, "a.asc"), (2, "a.pfm"), (1, "a.pbm")]
    {
        let raster = Raster::from_field(Field::constant(Shape::new(1, 1).with_channels(channels), 0.0), U8);
        let error = Sink::create(Folder::new().path(name), raster.info()).unwrap_err();
        assert!(matches!(error.cause(), Cause::Destructive(_)), "{error}");
    }
}

#[test]
fn losses_are_reported() {
    let mapped = decode(Tiff::new(1, 1, &[1]).on_map().bytes());
    assert!(notices(&mapped, "out.png").contains("georeferencing"));
    assert_eq!(notices(&mapped, "out.tif") + &notices(&mapped, "out.asc"), "");
    assert!(notices(&row(&[0.0, 0.5], F32), "out.png").contains("scaled"));
    assert!(notices(&row(&[0.1], F64), "out.pfm").contains("precision"));
}
