//! A stack is processed whole, and each page as if it were alone.

use nlh::io::{ReadOptions, SampleType};
use nlh::{Field, Shape};

use crate::{Scratch, ramps};

/// A baseline TIFF with one strip of `float32` for each page.
pub fn write_stack(scratch: &Scratch, name: &str, pages: &[Field]) {
    let mut file = b"II*\0".to_vec();
    for page in pages {
        let (shape, start) = (page.shape(), file.len() + 4);
        file.extend(((start + 4 * shape.pixels()) as u32).to_le_bytes());
        file.extend(page.samples().iter().flat_map(|&sample| (sample as f32).to_le_bytes()));
        let (width, height, bytes) = (shape.columns(), shape.rows(), 4 * shape.pixels());
        let tags =
            [(256_u16, width), (257, height), (258, 32), (262, 1), (273, start), (279, bytes), (339, 3)];
        file.extend((tags.len() as u16).to_le_bytes());
        for (tag, value) in tags {
            file.extend([tag, 4, 1, 0].into_iter().flat_map(u16::to_le_bytes));
            file.extend((value as u32).to_le_bytes());
        }
    }
    file.extend([0; 4]);
    std::fs::write(scratch.path(name), file).unwrap();
}

fn read_stack(scratch: &Scratch, name: &str) -> Vec<Field> {
    let read = |page| nlh::io::read(scratch.path(name), &ReadOptions::new().page(Some(page))).unwrap();
    (1..=read(1).info().pages()).map(|page| read(page).into_field()).collect()
}

/// Three pages in stack.tif, with noise of level 5, 10 and 15.
fn three_pages() -> Scratch {
    let scratch = Scratch::new();
    write_stack(&scratch, "stack.tif", &[1.0, 2.0, 3.0].map(|gain| ramps(1).map(|sample| gain * sample)));
    scratch
}

#[test]
fn each_page_is_denoised_as_if_it_were_alone() {
    let scratch = three_pages();
    let printed =
        scratch.succeed("denoise stack.tif -o out.tif --report report.json --preview all.png").stderr;
    assert!(printed.starts_with("stack.tif -> out.tif: 3 pages"), "{printed}");
    let (results, reports) = (read_stack(&scratch, "out.tif"), scratch.json("report.json"));
    assert_eq!(results.len(), 3);
    for (page, result) in (1..).zip(&results) {
        scratch.succeed(&format!(
            "denoise stack.tif -o one.tif --page {page} --report one.json --preview {page}.png"
        ));
        assert_eq!(scratch.read("one.tif").field(), result);
        assert!(
            reports[page - 1]["page"] == page
                && reports[page - 1]["sigma"] == scratch.json("one.json")["sigma"]
        );
    }
    assert_eq!(scratch.bytes("all.png"), scratch.bytes("2.png"));
}

#[test]
fn convert_keeps_every_page_and_noise_differs_between_them() {
    let scratch = Scratch::new();
    let pages =
        [Shape::new(40, 40), Shape::new(40, 40), Shape::new(7, 9)].map(|shape| Field::constant(shape, 9.0));
    write_stack(&scratch, "stack.tif", &pages);
    scratch.succeed("convert stack.tif -o out/ --type uint8");
    assert_eq!(read_stack(&scratch, "out/stack.tif"), pages);
    scratch.succeed("noise stack.tif -o noisy.tif --sigma 2");
    let noisy = read_stack(&scratch, "noisy.tif");
    let apart = nlh::compare(&noisy[0], &noisy[1], 1.0).unwrap().rmse;
    assert!((apart / 8_f64.sqrt() - 1.0).abs() < 0.1, "{apart}");
}

#[test]
fn a_guide_has_one_page_or_as_many() {
    let scratch = three_pages();
    let guides = [0, 1, 2].map(|seed| nlh::add_noise(&ramps(1), 20.0, seed).unwrap());
    write_stack(&scratch, "guides.tif", &guides);
    write_stack(&scratch, "two.tif", &guides[..2]);
    write_stack(&scratch, "last.tif", &guides[2..]);
    scratch.succeed("denoise stack.tif -o a.tif --guide guides.tif");
    scratch.succeed("denoise stack.tif -o b.tif --guide last.tif");
    scratch.succeed("denoise stack.tif -o c.tif --guide guides.tif --page 3");
    let [a, b, c] = ["a.tif", "b.tif", "c.tif"].map(|name| read_stack(&scratch, name));
    assert!(a[2] == b[2] && a[2] == c[0] && a[0] != b[0]);
    assert!(scratch.run("denoise stack.tif -o d.tif --guide two.tif").stderr.contains("has 2 pages"));
}

#[test]
fn no_page_is_lost() {
    let scratch = three_pages();
    let before = scratch.bytes("stack.tif");
    for (line, cause) in [
        ("convert stack.tif -o out.png", "--page"),
        ("convert stack.tif -o stack.tif --page 2", "whole stack"),
    ] {
        let outcome = scratch.run(line);
        assert!(outcome.status == 1 && outcome.stderr.contains(cause), "{line}: {}", outcome.stderr);
    }
    assert!(scratch.bytes("stack.tif") == before && !scratch.path("out.png").exists());
}

#[test]
fn a_bad_page_leaves_the_earlier_output_and_the_next_file_alone() {
    let scratch = Scratch::new();
    write_stack(&scratch, "a.tif", &[ramps(1), ramps(1).map(|sample| 1e3 * sample), ramps(1), ramps(1)]);
    write_stack(&scratch, "b.tif", &[ramps(1), ramps(1)]);
    std::fs::create_dir(scratch.path("out")).unwrap();
    std::fs::write(scratch.path("out/a.tif"), "earlier").unwrap();
    let outcome = scratch.run("denoise a.tif b.tif -o out --type uint8 --report report.json");
    assert!(outcome.stderr.starts_with("error: page 2: ") && outcome.stderr.contains("1 of 2 files failed"));
    assert!(scratch.bytes("out/a.tif") == b"earlier" && read_stack(&scratch, "out/b.tif").len() == 2);
    assert_eq!(scratch.json("report.json").as_array().unwrap().len(), 2);
}

#[test]
fn inspect_tells_of_each_page() {
    let scratch = three_pages();
    let list: serde_json::Value =
        serde_json::from_str(&scratch.succeed("inspect stack.tif --json").stdout).unwrap();
    for page in 1..=3 {
        let sigma = list[page - 1]["sigma"].as_f64().unwrap();
        assert!(list[page - 1]["page"] == page && (sigma / (5 * page) as f64 - 1.0).abs() < 0.1);
    }
    assert!(scratch.succeed("inspect stack.tif -o noise.png").stdout.contains("\nPage 3: "));
    assert!(scratch.path("noise.png").exists());
}

#[test]
fn compare_pools_the_pages() {
    let scratch = Scratch::new();
    let flat = |level| Field::constant(Shape::new(12, 12), level);
    write_stack(&scratch, "a.tif", &[flat(100.0), flat(f64::NAN), flat(150.0)]);
    write_stack(&scratch, "b.tif", &[flat(101.0), flat(0.0), flat(157.0)]);
    // The errors 1 and 7 have an RMS of 5, which is a tenth of the span.
    let printed = scratch.succeed("compare a.tif b.tif").stdout;
    assert!(
        printed.starts_with("PSNR 20.00") && printed.contains("RMSE 5, largest error 7 (range 50)"),
        "{printed}"
    );
    scratch.write("one.tif", flat(1.0), SampleType::F32);
    assert!(scratch.run("compare a.tif one.tif").stderr.contains("3 and 1 pages"));
}
