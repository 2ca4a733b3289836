//! Pairs inputs with outputs, and carries on past a bad file.

use std::collections::HashSet;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, bail, ensure};
use nlh::io::Format;

use crate::args::Files;
use crate::{terminal, usage};

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
}

pub struct Batch {
    jobs: Vec<Job>,
    /// The output folder, unless the output is one named file.
    pub folder: Option<PathBuf>,
}

impl Batch {
    pub fn plan(files: &Files) -> Result<Self> {
        let output = &files.output;
        let names_folder = output.is_dir() || output.to_string_lossy().ends_with(is_separator);
        if let [input] = &files.inputs[..]
            && !input.is_dir()
            && !names_folder
        {
            ensure!(
                files.format.is_none(),
                usage("--format is for an output folder; a file's extension names its format")
            );
            return Ok(Self {
                jobs: vec![Job { input: input.clone(), output: output.clone() }],
                folder: None,
            });
        }
        if !names_folder && (output.exists() || Format::from_path(output).is_some()) {
            return Err(usage(format!(
                "{}: several inputs need an output folder, not a file",
                output.display()
            )));
        }
        let extension = files.format.as_deref().map(|extension| extension.trim_start_matches('.'));
        if let Some(extension) =
            extension.filter(|extension| Format::from_path(format!("a.{extension}")).is_none())
        {
            return Err(usage(format!(
                "--format must be an extension such as tif, png or npy, not {extension:?}"
            )));
        }
        let mut jobs = Vec::new();
        for input in files.inputs.iter().map(|input| expand(input)).collect::<Result<Vec<_>>>()?.concat() {
            let mut output = output.join(input.file_name().unwrap_or_default());
            extension.map(|extension| output.set_extension(extension));
            jobs.push(Job { input, output });
        }
        Ok(Self { jobs, folder: Some(output.clone()) })
    }

    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// Runs every job. In a folder, a failure is printed at once and counted at the end.
    pub fn run(&self, mut work: impl FnMut(&Job) -> Result<()>) -> Result<()> {
        let Some(folder) = &self.folder else { return self.jobs.iter().try_for_each(work) };
        create_folder(folder)?;
        let inputs: HashSet<PathBuf> = self.jobs.iter().map(|job| identity(&job.input)).collect();
        let (mut outputs, mut failed) = (HashSet::new(), 0);
        for job in &self.jobs {
            let mut checked = || {
                let (input, output) = (job.input.display(), job.output.display());
                ensure!(
                    !inputs.contains(&identity(&job.output)),
                    "{input}: its result would replace the input {output}; choose another folder"
                );
                ensure!(
                    outputs.insert(&job.output),
                    "{input}: another input's result is also called {output}; do them in separate calls"
                );
                work(job)
            };
            if let Err(error) = checked() {
                terminal::say(format_args!("error: {error:#}"));
                failed += 1;
            }
        }
        ensure!(failed == 0, "{failed} of {} files failed", self.jobs.len());
        Ok(())
    }
}

pub fn create_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot create the folder", folder.display()))
}

/// One spelling for all paths to a file, which need not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let beside = || Some(Path::new(".").join(path).parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(beside).unwrap_or_else(|| path.to_owned())
}

/// The images in a folder, by name, or the file itself.
fn expand(input: &Path) -> Result<Vec<PathBuf>> {
    if !input.is_dir() {
        return Ok(vec![input.to_owned()]);
    }
    let listing = input.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut images: Vec<PathBuf> =
        listing.with_context(|| format!("{}: cannot list the folder", input.display()))?;
    let is_hidden =
        |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    images.retain(|path| Format::from_path(path).is_some() && path.is_file() && !is_hidden(path));
    images.sort();
    if images.is_empty() {
        bail!("{}: the folder holds no image files", input.display());
    }
    Ok(images)
}
