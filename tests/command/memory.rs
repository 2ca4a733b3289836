//! `--memory` holds for the whole process, or the run is refused with a cap that would do.

use std::process::Stdio;
use std::time::Duration;

use nlh::io::SampleType;
use nlh::{Field, Shape};

use crate::Scratch;

fn write_noise(scratch: &Scratch, name: &str, shape: Shape) {
    let ramp = Field::from_fn(shape, |y, x, _| 100.0 + 0.01 * (x % 500 + y % 700) as f64);
    scratch.write(name, nlh::add_noise(&ramp, 2.0, 1).unwrap(), SampleType::F32);
}

/// Runs a line that must succeed under this cap, and watches the kernel's record of its peak.
#[track_caller]
fn assert_holds(scratch: &Scratch, line: &str, mebibytes: u64) {
    let mut command = scratch.command(&format!("{line} --memory {mebibytes}M --quiet"));
    // As on a machine with many cores.
    let mut child = command.env("RAYON_NUM_THREADS", "16").stderr(Stdio::null()).spawn().unwrap();
    let mut kibibytes = 0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let mut words = status.split_whitespace().skip_while(|&word| word != "VmHWM:");
        kibibytes = words.nth(1).map_or(kibibytes, |peak| peak.parse().unwrap());
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success(), "{line}");
    assert!((1..=mebibytes << 10).contains(&kibibytes), "{line}: {} MiB of {mebibytes}", kibibytes >> 10);
}

/// The cap that the refusal of a line names.
#[track_caller]
fn least_cap(scratch: &Scratch, line: &str) -> u64 {
    let outcome = scratch.run(&format!("{line} --memory 12M"));
    assert_eq!(outcome.status, 2, "{}", outcome.stderr);
    outcome.stderr.split("at least ").nth(1).unwrap().split('M').next().unwrap().parse().unwrap()
}

#[test]
fn thin_rasters() {
    let scratch = Scratch::new();
    for shape in [Shape::new(30_000, 1), Shape::new(2, 100_000)] {
        write_noise(&scratch, "in.npy", shape);
        assert_holds(&scratch, "denoise in.npy -o out.npy", 48);
        assert_holds(&scratch, "denoise in.npy -o out.npy --preview preview.png", 48);
        assert_holds(&scratch, "denoise in.npy -o out.npy --model nlh --max-iterations 5", 48);
    }
}

#[test]
fn the_noise_estimate_of_a_raster_that_is_its_own_sample() {
    let scratch = Scratch::new();
    write_noise(&scratch, "in.tif", Shape::new(720, 720));
    for mebibytes in [40, 66] {
        assert_holds(&scratch, "denoise in.tif -o out.tif --model tv --max-iterations 5", mebibytes);
    }
}

#[test]
fn a_colour_image_with_a_preview() {
    let scratch = Scratch::new();
    write_noise(&scratch, "in.tif", Shape::new(600, 700).with_channels(3));
    assert_holds(&scratch, "denoise in.tif -o out.tif --preview preview.png", 128);
}

#[test]
fn an_enlarged_raster() {
    let scratch = Scratch::new();
    write_noise(&scratch, "in.tif", Shape::new(300, 320));
    write_noise(&scratch, "guide.tif", Shape::new(1200, 1280));
    assert_holds(&scratch, "upsample in.tif -o out.tif --guide guide.tif --preview preview.png", 96);
}

#[test]
fn a_stack_of_many_pages_with_their_reports() {
    let scratch = Scratch::new();
    let wall = Field::constant(Shape::new(8, 8), 1000.0);
    let pages: Vec<Field> = (0..12_000).map(|seed| nlh::add_noise(&wall, 5.0, seed).unwrap()).collect();
    crate::stacks::write_stack(&scratch, "in.tif", &pages);
    let line = "denoise in.tif -o out.tif --depth --fast --threads 1 --report report.json";
    assert_holds(&scratch, line, 32);
    assert_eq!(scratch.json("report.json").as_array().unwrap().len(), 12_000);
}

#[test]
fn a_folder_of_light_and_heavy_files() {
    let scratch = Scratch::new();
    for (name, side) in [("a.tif", 200), ("b.tif", 200), ("c.tif", 600), ("d.tif", 200), ("e.tif", 200)] {
        write_noise(&scratch, name, Shape::new(side, side));
    }
    assert_holds(&scratch, "denoise . -o out", 64);
}

#[test]
fn the_cap_that_a_refusal_names_is_enough() {
    let scratch = Scratch::new();
    for (shape, options) in [
        (Shape::new(140, 140).with_channels(60), "--model tv --max-iterations 5"),
        (Shape::new(64, 64).with_channels(40), "--fill"),
        (Shape::new(64, 64), "--model nlh --solver conic --max-iterations 1"),
    ] {
        write_noise(&scratch, "in.tif", shape);
        let line = format!("denoise in.tif -o out.tif {options}");
        let least = least_cap(&scratch, &line);
        assert_eq!(scratch.run(&format!("{line} --memory {}M", least - 1)).status, 2);
        assert_holds(&scratch, &line, least);
    }
}

#[test]
fn a_format_that_comes_in_one_piece_is_refused_if_that_is_too_large() {
    let scratch = Scratch::new();
    let ramp = Field::from_fn(Shape::new(2200, 2200).with_channels(3), |y, x, _| ((x + y) / 20) as f64);
    scratch.write("in.jpg", ramp, SampleType::U8);
    scratch.succeed("convert in.jpg -o in.ppm");
    for files in ["in.jpg -o out.ppm", "in.ppm -o out.jpg"] {
        let outcome = scratch.run(&format!("denoise {files} --memory 40M"));
        assert!(outcome.status == 1 && outcome.stderr.contains("one piece"), "{}", outcome.stderr);
    }
}
