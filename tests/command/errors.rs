//! Wrong usage and bad files get a message and an exit status.

use nlh::io::SampleType;
use nlh::{Field, Shape};

use crate::{Scratch, ramps};

#[test]
fn each_failure_names_its_cause_and_leaves_the_output_alone() {
    let scratch = Scratch::new();
    scratch.write("in.png", ramps(1), SampleType::U8);
    scratch.write("large.png", Field::constant(Shape::new(600, 600), 1.0), SampleType::U8);
    scratch.write("metres.npy", ramps(1).map(|v| 3000.0 + v / 7.0), SampleType::F32);
    let png = std::fs::read(scratch.path("in.png")).unwrap();
    for (name, bytes) in [
        ("empty.png", &[][..]),
        ("cut.png", &png[..png.len() / 2]),
        ("absurd.pgm", b"P5 900000 900000 255 x"),
        ("out.png", b"earlier"),
    ] {
        std::fs::write(scratch.path(name), bytes).unwrap();
    }
    let files = || scratch.path("").read_dir().unwrap().count();
    let before = files();
    let cases = [
        ("denoise missing.png -o out.png", 1, "missing.png: cannot read"),
        ("denoise empty.png -o out.png", 1, "empty"),
        ("denoise cut.png -o out.png", 1, "cut.png"),
        ("denoise absurd.pgm -o out.png", 1, "900000"),
        ("denoise in.png -o nowhere/out.png", 1, "nowhere/out.png"),
        ("denoise in.png -o out.png --report nowhere/report.json", 1, "nowhere/report.json"),
        ("denoise metres.npy -o out.png", 1, ".tif"),
        ("denoise large.png -o out.png --model tv --solver conic", 1, "too many for the conic solver"),
        ("denoise in.png -o out.png --guide large.png", 1, "same size"),
        ("denoise in.png -o out.png --model nlh --alpha -1", 2, "alpha must be"),
        ("denoise in.png -o out.png --model nlh --gamma nan", 2, "gamma must be"),
        ("denoise in.png -o out.png --model tv --guide in.png", 2, "does not use guide"),
        ("denoise in.png -o out.png --alpha 1", 2, "does not use alpha"),
        ("denoise in.png -o out.png --memory lots", 2, "memory must be"),
        ("denoise in.png large.png -o out.png", 2, "output folder"),
        ("noise in.png -o out.png --sigma -2", 2, "sigma must be"),
        ("compare in.png large.png", 1, "sizes differ"),
        ("inspect .", 1, "it is a folder"),
        ("denoise in.png -o out.png --blur gaussian:1 --fast", 2, "stands in for auto under a blur"),
    ];
    for (line, status, cause) in cases {
        let outcome = scratch.run(line);
        assert!(
            outcome.status == status && outcome.stderr.contains(cause),
            "{line}: {} {}",
            outcome.status,
            outcome.stderr
        );
        assert_eq!(
            (std::fs::read(scratch.path("out.png")).unwrap(), files()),
            (b"earlier".to_vec(), before),
            "{line}"
        );
    }
}
