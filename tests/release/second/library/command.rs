//! The subcommands and flags that the release added.

use std::process::Command;

use nlh::io::{Raster, ReadOptions, SampleType};
use serde_json::Value;

use crate::*;

/// A scratch folder with clean.tif, noisy.npy and coarse.npy.
struct Shell(tempfile::TempDir);

impl Shell {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, field) in
            [("clean.tif", clean()), ("noisy.npy", with_noise(&clean())), ("coarse.npy", coarse())]
        {
            nlh::io::write(folder.path().join(name), &Raster::from_field(field, SampleType::F64)).unwrap();
        }
        Self(folder)
    }

    /// Runs a line that must succeed, and returns its standard output.
    #[track_caller]
    fn run(&self, line: &str) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nlh"));
        let output = command.args(line.split_whitespace()).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn raster(&self, name: &str) -> Raster {
        nlh::io::read(self.0.path().join(name), &ReadOptions::new()).unwrap()
    }

    fn put(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }
}

#[test]
fn denoise() {
    let shell = Shell::new();
    shell.put("kernel.csv", "0.01,0.98,0.01\n");
    for flags in [
        "--fast --strength 1.5 --max-change 0.2 --type float32",
        "--model nlh-plus --pilot clean.tif",
        "--model nlh --pilot tv --fit-power 2 --tv 0.01 --stretch 0.1 --reach 8 --spacing 2",
        "--model tgv --order 3 --alpha3 0.2 --tolerance 0.01",
        "--model tv --blur gaussian:0.3",
        "--model tv --blur kernel.csv",
    ] {
        shell.run(&format!("denoise noisy.npy -o out.tif {flags}"));
        assert!(error(shell.raster("out.tif").field()) < SIGMA, "{flags}");
    }
}

#[test]
fn mosaic() {
    let shell = Shell::new();
    for (name, west) in [("a.asc", 0), ("b.asc", 3)] {
        shell.put(
            name,
            &format!("ncols 3\nnrows 2\nxllcorner {west}\nyllcorner 0\ncellsize 1\n1 5 2\n4 3 7\n"),
        );
    }
    shell.run("denoise a.asc b.asc -o out/ --mosaic");
    assert_eq!(shell.raster("out/b.asc").info().geotransform(), Some([3.0, 1.0, 0.0, 2.0, 0.0, -1.0]));
}

#[test]
fn upsample() {
    let shell = Shell::new();
    shell.run("upsample coarse.npy --guide clean.tif -o out.tif --preview out.png --report out.json --quiet");
    assert!(error(shell.raster("out.tif").field()) < SIGMA);
    shell.run(
        "upsample coarse.npy --factor 1.5 --output out.tif --model tv --sigma 0.05 --fill --type float32",
    );
    assert_eq!(shell.raster("out.tif").info().shape(), Shape::new(36, 42));
}

#[test]
fn inspect() {
    let shell = Shell::new();
    let found: Value = serde_json::from_str(&shell.run("inspect noisy.npy --json")).unwrap();
    assert!((found["sigma"].as_f64().unwrap() / SIGMA - 1.0).abs() < 0.5);
    for (number, flag) in ["-o", "--picture", "--preview", "--output"].into_iter().enumerate() {
        shell
            .run(&format!("inspect noisy.npy --depth --fidelity l1 --nodata 9 --page 1 {flag} {number}.png"));
        assert!(shell.0.path().join(format!("{number}.png")).is_file());
    }
}

#[test]
fn convert_and_compare() {
    let shell = Shell::new();
    shell.run("convert clean.tif -o out/ --format npy --type float32 --nodata 9 --page 1");
    assert_eq!(shell.raster("out/clean.npy").info().sample_type(), SampleType::F32);
    let metrics: Value =
        serde_json::from_str(&shell.run("compare clean.tif out/clean.npy --range auto --json")).unwrap();
    assert!(metrics["rmse"].as_f64().unwrap() < 1e-6);
}

#[test]
fn manuals() {
    let shell = Shell::new();
    for line in ["bash", "elvish", "fish", "powershell", "zsh"].map(|name| format!("completions {name}")) {
        assert!(shell.run(&line).contains("upsample"), "{line}");
    }
    assert!(shell.run("man").contains("upsample"));
}
