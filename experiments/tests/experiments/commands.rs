//! The built binaries: their files and exit statuses.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::{scratch, shipped};

fn run(binary: &str, option: &str, config: &Path, out: &Path) -> Output {
    Command::new(binary).arg(option).arg(config).arg("--out").arg(out).output().unwrap()
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[test]
fn an_experiment_runs_alone_and_writes_the_same_files_each_time() {
    let (folder, config) = scratch(shipped("gamma_limit"));
    let [first, second] = ["a", "b/c"].map(|name| {
        let out = folder.path().join(name);
        let output = run(env!("CARGO_BIN_EXE_gamma_limit"), "--config", &config, &out);
        assert!(output.status.success(), "{}", errors(&output));
        ["gamma_limit.png", "gamma_limit.csv", "gamma_limit.pdf"]
            .map(|file| fs::read(out.join(file)).unwrap())
    });
    assert!(first == second);
    assert!(first[0].starts_with(b"\x89PNG") && first[1].starts_with(b"panel,series,x,y,y_error\n"));
}

#[test]
fn a_verdict_that_differs_from_its_record_fails() {
    let (folder, config) = scratch(shipped("sphere_constants").replacen("\"reproduced\"", "\"partly\"", 1));
    let output = run(env!("CARGO_BIN_EXE_sphere_constants"), "--config", &config, folder.path());
    assert_eq!(output.status.code(), Some(1));
    assert!(errors(&output).contains("constants-formula is \"reproduced\""), "{}", errors(&output));
}

#[test]
fn the_drivers_run_what_a_folder_has_and_name_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sphere_constants.toml"), shipped("sphere_constants")).unwrap();
    for binary in [env!("CARGO_BIN_EXE_claims"), env!("CARGO_BIN_EXE_figures")] {
        let out = tempfile::tempdir().unwrap();
        let output = run(binary, "--configs", folder.path(), out.path());
        assert!(output.status.success(), "{}", errors(&output));
        assert!(fs::read_to_string(out.path().join("claims.csv")).unwrap().contains("constants-formula"));
        let errors = errors(&output);
        let left_out = errors.lines().find(|line| line.starts_with("left out")).unwrap();
        assert!(left_out.contains("gamma_limit") && !left_out.contains("sphere_constants"), "{left_out}");
    }
}

#[test]
fn the_drivers_stop_at_a_folder_without_configs_before_any_work() {
    let (folder, _) = scratch("");
    let out = folder.path().join("out");
    for binary in [env!("CARGO_BIN_EXE_claims"), env!("CARGO_BIN_EXE_figures")] {
        let output = run(binary, "--configs", folder.path(), &out);
        assert_eq!(output.status.code(), Some(2));
        assert!(
            errors(&output).contains("no experiment has a config there") && !out.exists(),
            "{}",
            errors(&output)
        );
    }
}
