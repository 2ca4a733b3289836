//! End to end, through the built `nlh` command in scratch folders.

mod batches;
mod comparing;
mod errors;
mod images;
mod inverse;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod minimisers;
mod mosaics;
mod noise;
mod previews;
mod stacks;
mod text_files;
mod upsampling;

use std::path::{Path, PathBuf};
use std::process::Command;

use nlh::io::{Raster, ReadOptions, SampleType};
use nlh::{Field, Shape};

struct Scratch(tempfile::TempDir);

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nlh"));
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    fn run(&self, line: &str) -> Outcome {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    fn succeed(&self, line: &str) -> Outcome {
        let outcome = self.run(line);
        assert_eq!(outcome.status, 0, "{line}: {}", outcome.stderr);
        outcome
    }

    fn copy(&self, from_root: &str, name: &str) {
        std::fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(from_root), self.path(name))
            .unwrap();
    }

    fn write(&self, name: &str, field: Field, sample_type: SampleType) {
        nlh::io::write(self.path(name), &Raster::from_field(field, sample_type)).unwrap();
    }

    fn read(&self, name: &str) -> Raster {
        nlh::io::read(self.path(name), &ReadOptions::new()).unwrap()
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }
}

/// Two slopes and a jump between 60 and 200, with noise of level 5.
fn ramps(channels: usize) -> Field {
    let clean = Field::from_fn(Shape::new(40, 48).with_channels(channels), |y, x, _| {
        if x < 20 { 60.0 + y as f64 } else { 220.0 - x as f64 }
    });
    nlh::add_noise(&clean, 5.0, 1).unwrap()
}
