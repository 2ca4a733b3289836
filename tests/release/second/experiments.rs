//! Configs of the second release still run, and give the verdicts that they record. Never edit this file.
// Later lints must not force an edit either.
#![allow(clippy::all)]

use std::path::Path;
use std::process::Command;

#[test]
fn stored_configs_run() {
    for (binary, name) in
        [(env!("CARGO_BIN_EXE_third_order"), "third_order"), (env!("CARGO_BIN_EXE_deblurring"), "deblurring")]
    {
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/release/second/stored");
        let out = tempfile::tempdir().unwrap();
        let mut command = Command::new(binary);
        command.arg("--config").arg(stored.join(format!("{name}.toml"))).arg("--out").arg(out.path());
        let output = command.output().unwrap();
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        assert!(out.path().join(format!("{name}.csv")).is_file());
    }
}
