//! Pairs inputs with outputs, and finds the outputs that would destroy something.

use std::collections::HashSet;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, bail, ensure};
use nlh::io::{Format, Info, is_raster};

use super::guard::{Guard, identity};
use super::input::Access;
use crate::flags::Files;
use crate::terminal::usage;

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
}

impl Job {
    /// Refuses an output like `info` that would cost a part of the input, of which `pages` are processed, or too much
    /// memory.
    pub fn check_output(&self, info: &Info, pages: usize, access: &Access) -> Result<()> {
        ensure!(
            info.pages() <= pages || !self.is_in_place(),
            "{}: one page would replace the whole stack; choose another output",
            self.output.display()
        );
        ensure!(
            !(info.has_unread_samples() && self.is_in_place()),
            "{}: it seems to hold measurements that are not read, and would be lost; choose another output",
            self.output.display()
        );
        access.check_output(&self.output, info.shape())
    }

    fn is_in_place(&self) -> bool {
        identity(&self.input) == identity(&self.output)
    }
}

pub struct Batch {
    jobs: Vec<Job>,
    /// The output folder, unless the output is one named file.
    pub folder: Option<PathBuf>,
    /// The text files in the folders that hold no raster.
    pub passed_over: Vec<PathBuf>,
}

impl Batch {
    pub fn plan(files: &Files) -> Result<Self> {
        let (output, extension) = (&files.output, files.extension());
        if let (Some(extension), None) = (extension, files.named_format()) {
            return Err(usage(format!(
                "--format must be an extension such as tif, png or npy, not {extension:?}"
            )));
        }
        let names_folder = output.is_dir() || output.to_string_lossy().ends_with(is_separator);
        if let [input] = &files.inputs[..]
            && !input.is_dir()
            && !names_folder
        {
            ensure!(
                extension.is_none() || files.writes_to_stream(),
                usage("--format is for an output folder or /dev/stdout; a file's extension names its format")
            );
            return Ok(Self {
                jobs: vec![Job { input: input.clone(), output: output.clone() }],
                folder: None,
                passed_over: Vec::new(),
            });
        }
        if !names_folder && (output.exists() || Format::from_path(output).is_some()) {
            return Err(usage(format!(
                "{}: several inputs need an output folder, not a file",
                output.display()
            )));
        }
        let (mut jobs, mut passed_over) = (Vec::new(), Vec::new());
        for named in &files.inputs {
            for input in expand(named, &mut passed_over)? {
                let mut output = output.join(input.file_name().unwrap_or_default());
                if let Some(extension) = extension {
                    output.set_extension(extension);
                }
                jobs.push(Job { input, output });
            }
        }
        Ok(Self { jobs, folder: Some(output.clone()), passed_over })
    }

    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    pub fn create_folder(&self) -> Result<()> {
        self.folder.as_deref().map_or(Ok(()), create_folder)
    }

    /// Creates the output folder, and says for each job whether it may run. All verdicts come before any output
    /// changes what a path leads to.
    pub fn prepare(&self) -> Result<Vec<Result<()>>> {
        self.create_folder()?;
        let inputs = Guard::new(self.jobs.iter().map(|job| &job.input));
        let mut outputs = HashSet::new();
        let verdict = |job: &Job| {
            if self.folder.is_none() {
                // Naming one file as its own output is a choice, not a slip.
                return if job.is_in_place() { Ok(()) } else { inputs.check(&job.output) };
            }
            let (input, output) = (job.input.display(), job.output.display());
            if let Some(lost) = inputs.lost_to(&job.output) {
                bail!(
                    "{input}: its result would replace the input {}; choose another folder",
                    lost.display()
                );
            }
            ensure!(
                outputs.insert(identity(&job.output)),
                "{input}: another input's result is also called {output}; do them in separate calls"
            );
            Ok(())
        };
        Ok(self.jobs.iter().map(verdict).collect())
    }
}

pub fn create_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot create the folder", folder.display()))
}

/// The images in a folder, by name, or the file itself.
fn expand(input: &Path, passed_over: &mut Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    if !input.is_dir() {
        return Ok(vec![input.to_owned()]);
    }
    let listing = input.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut images: Vec<PathBuf> =
        listing.with_context(|| format!("{}: cannot list the folder", input.display()))?;
    let is_hidden =
        |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    images.retain(|path| Format::from_path(path).is_some() && !is_hidden(path) && path.is_file());
    images.sort();
    passed_over.extend(images.extract_if(.., |path| !is_raster(path)));
    if images.is_empty() {
        bail!("{}: the folder holds no image files", input.display());
    }
    Ok(images)
}
