//! Holes and transparency, on their way in and out.

use nlh_field::{Field, Shape};
use nlh_io::{Raster, ReadOptions, SampleType};

use crate::support::*;

fn rgba(pixels: &[u8]) -> Vec<u8> {
    let mut header = png::Info::with_size(pixels.len() as u32 / 4, 1);
    header.color_type = png::ColorType::Rgba;
    png(header, pixels)
}

fn stored_png(bytes: Vec<u8>) -> Vec<u8> {
    image::load_from_memory(&bytes).unwrap().into_bytes()
}

#[test]
fn holes_come_back_as_they_were() {
    let stored = |valid| [valid, f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -9999.0, 0.1];
    let options = ReadOptions::new().nodata(Some(0.1));
    let raster = decode_with(Tiff::floats(&stored(1.0)).nodata("-9999").bytes(), &options).unwrap();
    assert_samples(&raster, &[1.0, NAN, NAN, NAN, NAN, NAN]);
    let changed = raster.with_field(raster.field().map(|sample| sample + 1.0)).unwrap();
    assert!(contains(&encode(&changed, "tif"), &floats(&stored(2.0))));
    assert!(encode(&changed, "npy").ends_with(&floats(&[
        2.0,
        f32::NAN,
        f32::NAN,
        f32::NAN,
        f32::NAN,
        f32::NAN
    ])));
}

#[test]
fn nodata_is_compared_in_the_type_of_the_samples() {
    let cases = [
        ("-3.39999999999999996e+38", -3.4e38),
        ("-3.4028234663852886e+38", f32::MIN),
        ("-3.40282e+38", f32::MIN),
        ("-1.7976931348623157e+308", f32::MIN),
        (" -9999.9 ", -9999.9),
        ("-9999", -9999.004),
        ("-9999,5", -9999.5),
        ("-9999.0f", -9999.0),
        ("-3.4e38", f32::MIN),
        ("-1.#INF", f32::NEG_INFINITY),
        ("None", 0.0),
    ];
    for (text, hole) in cases {
        let raster = decode(Tiff::floats(&[hole, 5.0]).nodata(text).bytes());
        assert_samples(&raster, &[NAN, 5.0]);
        assert!(contains(&encode(&raster, "tif"), &floats(&[hole, 5.0])), "{text}");
    }
    for beyond_the_type in ["-9999", "256", "-0.5", "-nan(ind)"] {
        assert_samples(&decode(Tiff::new(1, 2, &[0, 255]).nodata(beyond_the_type).bytes()), &[0.0, 255.0]);
    }
    // GDAL cuts off the fraction, and allows doubles the rounding of singles.
    assert_samples(&decode(Tiff::new(1, 2, &[0, 1]).nodata("0.6").bytes()), &[NAN, 1.0]);
    let doubles = [f64::from(-9999.9_f32), -9999.91].map(f64::to_le_bytes).concat();
    let raster = decode(Tiff::new(1, 2, &doubles).with(258, &[64]).with(339, &[3]).nodata("-9999.9").bytes());
    assert_samples(&raster, &[NAN, -9999.91]);
    assert!(contains(&encode(&raster, "tif"), &doubles));
}

#[test]
fn a_valid_sample_never_lands_on_a_hole_value() {
    let file = |nodata| Tiff::new(1, 3, &[7; 3]).nodata(nodata).bytes();
    let written = |raster: Raster, samples: &[f64]| decode(encode(&replaced(&raster, samples), "tif"));
    assert_samples(&written(decode(file("0")), &[0.2, -5.0, 0.0]), &[1.0; 3]);
    assert_samples(&written(decode(file("255")), &[254.9, 300.0, 255.0]), &[254.0; 3]);
    assert_samples(&written(decode(file("100")), &[99.8, 100.2, 50.4]), &[99.0, 101.0, 50.0]);
    let two_values = decode_with(file("0"), &ReadOptions::new().nodata(Some(1.0))).unwrap();
    assert_samples(&written(two_values, &[0.0, 0.9, 1.2]), &[2.0; 3]);
    let float = decode(Tiff::floats(&[1.0; 2]).nodata("8").bytes());
    let moved = written(float, &[8.0 - 1e-12, 8.0]).field().map(|sample| (sample - 8.0) / 8.0).into_samples();
    // Past GDAL's tolerance of 2⁻²¹, and by no more than twice that.
    let is_just_past = |change: f64| (4.7e-7..9.6e-7).contains(&change);
    assert!(is_just_past(-moved[0]) && is_just_past(moved[1]), "{moved:?}");
}

#[test]
fn colour_under_transparent_pixels_is_hidden_and_kept() {
    let raster = decode(rgba(&[1, 2, 3, 0, 4, 5, 6, 128]));
    assert_samples(&raster, &[NAN, NAN, NAN, 4.0, 5.0, 6.0]);
    let kept = replaced(&raster, &[NAN, NAN, NAN, 7.0, 8.0, 9.0]);
    assert_eq!(stored_png(encode(&kept, "png")), [1, 2, 3, 0, 7, 8, 9, 128]);
    assert_eq!(stored_png(encode(&decode(encode(&kept, "tif")), "png")), [1, 2, 3, 0, 7, 8, 9, 128]);
    let filled = replaced(&raster, &[9.0; 6]);
    assert_eq!(stored_png(encode(&filled, "png")), [9, 9, 9, 255, 9, 9, 9, 128]);
}

#[test]
fn associated_alpha_is_divided_out_for_png() {
    let raster = decode(Tiff::new(1, 1, &[20, 51]).with(277, &[2]).with(338, &[1]).bytes());
    assert_samples(&raster, &[20.0]);
    assert_eq!(stored_png(encode(&raster, "png")), [100, 51]);
}

#[test]
fn the_valid_bands_of_a_partial_hole_survive() {
    let raster = decode(Tiff::new(1, 2, &[0, 5, 6, 7]).with(277, &[2]).nodata("0").bytes());
    assert_samples(&raster, &[NAN, 5.0, 6.0, 7.0]);
    assert_samples(&decode(encode(&replaced(&raster, &[NAN, NAN, 8.0, 9.0]), "tif")), &[NAN, 5.0, 8.0, 9.0]);
}

#[test]
fn a_hole_in_one_band_leaves_the_others_to_be_worked_on() {
    let raster = decode(
        Tiff::new(1, 4, &[2, 5, 5, 0, 6, 6, 4, 7, 7, 0, 0, 0])
            .with(277, &[3])
            .with(262, &[2])
            .nodata("0")
            .bytes(),
    );
    let bridged = raster.clone().into_bridged_field();
    assert_eq!((bridged.validity(), bridged.pixel(1)), (vec![true, true, true, false], &[3.0, 6.0, 6.0][..]));
    let mut worked = bridged.map(|sample| sample + 1.0);
    worked.samples_mut()[3] = NAN;
    let result = raster.with_field(worked).unwrap();
    assert!(contains(&encode(&result, "tif"), &[3, 6, 6, 0, 7, 7, 5, 8, 8, 0, 0, 0]));
    assert_eq!(stored_png(encode(&raster, "png")), [2, 5, 5, 255, 0, 6, 6, 255, 4, 7, 7, 255, 0, 0, 0, 0]);
}

#[test]
fn nodata_values_marks_only_pixels_that_have_them_all() {
    let item = r#"<GDALMetadata><Item name="NODATA_VALUES">0 9</Item></GDALMetadata>"#;
    let raster = decode(
        Tiff::new(1, 3, &[0, 9, 0, 0, 1, 9]).with(277, &[2]).nodata("0").with_text(42112, item).bytes(),
    );
    for raster in [decode(encode(&raster, "tif")), raster] {
        assert_samples(&raster, &[NAN, NAN, 0.0, 0.0, 1.0, 9.0]);
    }
}

#[test]
fn a_transparent_grey_level_is_a_nodata_value_in_and_out() {
    for (depth, stored, valid) in
        [(png::BitDepth::Sixteen, &[0, 3, 1, 4][..], 260.0), (png::BitDepth::Four, &[0x39], 9.0)]
    {
        let mut header = png::Info::with_size(2, 1);
        (header.bit_depth, header.trns) = (depth, Some(vec![0, 3].into()));
        let raster = decode(png(header, stored));
        assert_samples(&raster, &[NAN, valid]);
        let written = encode(&replaced(&raster, &[NAN, 3.2]), "png");
        assert_eq!(written[24..26], [depth as u8, png::ColorType::Grayscale as u8]);
        assert_samples(&decode(&written), &[NAN, 4.0]);
        assert_eq!(decode(encode(&raster, "tif")).info().nodata(), Some(3.0));
    }
}

#[test]
fn a_valid_minus_9999_stays_valid_in_an_ascii_grid() {
    let samples = [-9998.0, -9999.0, -10_000.0];
    assert_samples(&decode(encode(&row(&samples, SampleType::I16), "asc")), &samples);
}

#[test]
fn every_pattern_of_holes_survives_in_every_format_that_can_mark_them() {
    let patterns: [fn(usize, usize) -> bool; 3] =
        [|_, _| true, |_, column| column == 2, |row, column| (row, column) != (1, 3)];
    for is_hole in patterns {
        let field =
            Field::from_fn(Shape::new(3, 11), |r, c, _| if is_hole(r, c) { NAN } else { (r + c) as f64 });
        for sample_type in [SampleType::U8, SampleType::I16, SampleType::F32] {
            for extension in ["png", "tif", "npy", "pfm", "asc"] {
                let raster = Raster::from_field(field.clone(), sample_type);
                assert_samples(&decode(encode(&raster, extension)), field.samples());
            }
        }
    }
}

#[test]
fn the_zeros_of_a_depth_frame_stay_zeros() {
    let frame = encode(&row(&[0.0, 900.0], SampleType::U16), "png");
    let raster = replaced(&decode_with(frame, &ReadOptions::new().nodata(Some(0.0))).unwrap(), &[NAN, 0.1]);
    for extension in ["png", "pgm"] {
        assert_samples(&decode(encode(&raster, extension)), &[0.0, 1.0]);
    }
    assert_eq!(decode(encode(&raster, "tif")).info().nodata(), Some(0.0));
}

#[test]
fn samples_of_zero_or_less_can_be_holes() {
    let options = ReadOptions::new().positive_only(true).nodata(Some(4000.0));
    let frame = decode_with(Tiff::floats(&[0.0, -2.0, 4000.0, 900.0]).bytes(), &options).unwrap();
    assert_samples(&frame, &[NAN, NAN, NAN, 900.0]);
    assert!(contains(&encode(&frame, "tif"), &floats(&[0.0, -2.0, 4000.0, 900.0])));
    assert_eq!(decode(encode(&frame, "tif")).info().nodata(), Some(0.0));
    assert_samples(&decode(encode(&frame, "png")), &[0.0, 0.0, 4000.0, 900.0]);
    assert_samples(&decode(encode(&frame, "asc")), &[NAN, NAN, 4000.0, 900.0]);
    assert_samples(&decode(encode(&frame, "npy")), &[NAN, NAN, NAN, 900.0]);
    let undershot = replaced(&frame, &[NAN, NAN, NAN, -1.0]);
    assert!(decode(encode(&undershot, "tif")).field().samples()[3] > 0.0);
}

#[test]
fn a_field_of_another_shape_is_refused() {
    assert!(row(&[1.0], SampleType::U8).with_field(Field::constant(Shape::new(2, 1), 0.0)).is_err());
}
