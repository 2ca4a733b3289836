//! Single files, their reports and their previews.

use nlh::io::SampleType;
use nlh::{Field, Model, Report, Shape};

use crate::{Scratch, ramps};

#[test]
fn the_photograph_gains_decibels() {
    let scratch = Scratch::new();
    scratch.copy("experiments/data/camera.png", "camera.png");
    scratch.succeed("noise camera.png -o noisy.png --sigma 25.5 --seed 3");
    let psnr = |name: &str| {
        let printed = scratch.succeed(&format!("compare camera.png {name} --json")).stdout;
        serde_json::from_str::<serde_json::Value>(&printed).unwrap()["psnr"].as_f64().unwrap()
    };
    scratch.succeed("denoise noisy.png -o paper.png --model nlh --alpha 0.2 --gamma 0.01 --passes 2");
    let printed = scratch.succeed("denoise noisy.png -o auto.png").stderr;
    assert!(printed.contains("sigma 25.") && !printed.contains('\r'), "{printed}");
    assert!((20.0..20.6).contains(&psnr("noisy.png")) && psnr("paper.png") > 27.0 && psnr("auto.png") > 29.5);
}

#[test]
fn the_report_names_every_parameter_and_reads_back() {
    let scratch = Scratch::new();
    scratch.write("in.png", ramps(1).map(|v| 256.0 * v), SampleType::U16);
    scratch.succeed("denoise in.png -o out.png --model nlh --alpha 0.06 --report report.json");
    let report: Report = serde_json::from_value(scratch.json("report.json")).unwrap();
    let parameters = &report.parameters;
    assert_eq!(
        (parameters.model, parameters.range, parameters.neighbours, parameters.alpha),
        (Model::Nlh, Some(65535.0), Some(12), Some(0.06))
    );
    assert!(
        (parameters.sigma.unwrap() / 1280.0 - 1.0).abs() < 0.1
            && report.gap.unwrap() <= 1e-4
            && report.gap_is_bound
    );
    assert!(
        ["read", "neighbours", "solve", "write", "total"]
            .iter()
            .all(|stage| report.seconds.contains_key(*stage))
    );
    assert_eq!(scratch.read("out.png").info().sample_type(), SampleType::U16);
}

#[test]
fn a_report_of_the_first_release_still_opens() {
    let report: Report = serde_json::from_str(include_str!("report-1.json")).unwrap();
    let (stored, rewritten) = (
        serde_json::from_str::<serde_json::Value>(include_str!("report-1.json")).unwrap(),
        serde_json::to_value(report).unwrap(),
    );
    for (key, value) in
        stored.as_object().unwrap().iter().filter(|(key, _)| !["input", "output"].contains(&key.as_str()))
    {
        assert_eq!(&rewritten[key], value, "{key}");
    }
}

#[test]
fn reaching_the_cap_warns() {
    let scratch = Scratch::new();
    scratch.write("in.png", ramps(1), SampleType::U8);
    let printed = scratch
        .succeed("denoise in.png -o out.png --model tgv --max-iterations 3 --report report.json --quiet")
        .stderr;
    assert!(
        printed.starts_with("warning: in.png: not converged")
            && scratch.json("report.json")["converged"] == false
    );
}

#[test]
fn nodata_is_kept_or_filled() {
    let scratch = Scratch::new();
    let data = ramps(1);
    scratch.write(
        "in.tif",
        Field::from_fn(data.shape(), |y, x, _| if x == 9 { -9999.0 } else { data.at(y, x, 0) }),
        SampleType::I16,
    );
    scratch.succeed("denoise in.tif -o kept.tif --nodata -9999");
    scratch.succeed("denoise in.tif -o filled.npy --nodata -9999 --fill");
    let (kept, filled) = (scratch.read("kept.tif"), scratch.read("filled.npy"));
    assert!(
        kept.field().at(5, 9, 0).is_nan()
            && kept.info().nodata() == Some(-9999.0)
            && kept.field().bounds().unwrap().0 > 50.0
    );
    assert!((filled.field().at(20, 9, 0) - 80.0).abs() < 2.0);
}

#[test]
fn the_colour_under_transparent_pixels_has_no_influence() {
    let (scratch, data) = (Scratch::new(), ramps(3));
    let results = [0, 255].map(|hidden| {
        let image = image::RgbaImage::from_fn(48, 40, |x, y| {
            let colour = |c: usize| data.at(y as usize, x as usize, c) as u8;
            image::Rgba(if x / 4 == 3 {
                [hidden, hidden, hidden, 0]
            } else {
                [colour(0), colour(1), colour(2), 200]
            })
        });
        image.save(scratch.path("in.png")).unwrap();
        scratch.succeed("denoise in.png -o out.png");
        let result = image::open(scratch.path("out.png")).unwrap().into_rgba8();
        assert_eq!((result[(13, 5)].0, result[(30, 5)][3]), ([hidden, hidden, hidden, 0], 200));
        result.pixels().filter(|pixel| pixel[3] > 0).copied().collect::<Vec<_>>()
    });
    assert_eq!(results[0], results[1]);
}

#[test]
fn a_depth_frame_keeps_its_zeros_and_gets_a_preview() {
    let (scratch, data) = (Scratch::new(), ramps(1));
    scratch.write(
        "in.png",
        Field::from_fn(data.shape(), |y, x, _| if y == 3 { 0.0 } else { 3e5 / data.at(y, x, 0) }),
        SampleType::U16,
    );
    scratch.write("colour.png", ramps(3), SampleType::U8);
    scratch.succeed("denoise in.png -o out.png --depth --guide colour.png --preview preview.png");
    let (result, preview) = (scratch.read("out.png"), scratch.read("preview.png").info().shape());
    assert!(result.field().at(3, 7, 0) == 0.0 && (result.field().at(20, 7, 0) / 3750.0 - 1.0).abs() < 0.02);
    assert!(preview.channels() == 3 && preview.columns() > 3 * preview.rows());
}

#[cfg(unix)]
#[test]
fn a_raster_goes_to_standard_output() {
    let scratch = Scratch::new();
    scratch.write("in.png", ramps(1), SampleType::U8);
    for (format, signature) in [("", &b"\x89PNG"[..]), (" --format npy", b"\x93NUMPY")] {
        let bytes =
            scratch.command(&format!("convert in.png -o /dev/stdout{format}")).output().unwrap().stdout;
        assert!(bytes.starts_with(signature), "{format}");
        std::fs::write(scratch.path("caught"), bytes).unwrap();
        assert_eq!(scratch.read("caught").field(), scratch.read("in.png").field());
    }
}

#[test]
fn a_hole_in_one_band_leaves_the_others_to_be_denoised() {
    let scratch = Scratch::new();
    let clean = Field::from_fn(Shape::new(64, 64).with_channels(3), |_, _, band| [3.0, 80.0, 160.0][band]);
    scratch.write("in.tif", nlh::add_noise(&clean, 5.0, 1).unwrap(), SampleType::U8);
    scratch.succeed("denoise in.tif -o out.npy --nodata 0");
    let (input, result) = (scratch.read("in.tif").into_field(), scratch.read("out.npy").into_field());
    let pairs = input.pixels().zip(result.pixels());
    let lacking_red: Vec<&[f64]> =
        pairs.filter(|(before, _)| before[0] == 0.0).map(|(_, after)| after).collect();
    assert!(lacking_red.len() > 1000 && lacking_red.iter().all(|pixel| pixel[0].is_nan()));
    let squares: f64 = lacking_red.iter().map(|pixel| (pixel[1] - 80.0).powi(2)).sum();
    assert!((squares / lacking_red.len() as f64).sqrt() < 2.5);
}
