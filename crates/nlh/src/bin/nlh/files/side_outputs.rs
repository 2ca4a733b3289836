//! `--report` and `--preview`: where they go, and that they replace nothing else.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use nlh::Report;
use nlh::io::{Format, check_writable, files_replaced};

use super::batch::{Batch, Job, create_folder};
use super::guard::{Guard, identity};
use super::reports::Reports;
use crate::flags::Order;
use crate::pictures::Preview;
use crate::terminal::usage;

pub struct SideOutputs<'a> {
    order: &'a Order<'a>,
    batch: &'a Batch,
    reports: Reports,
}

impl<'a> SideOutputs<'a> {
    /// Creates the output folders. The report and the previews must be writable, and have files of their own.
    pub fn check(order: &'a Order, batch: &'a Batch) -> Result<Self> {
        let outputs = Self { order, batch, reports: Reports::new() };
        if let Some(path) = &order.flags.preview {
            match (outputs.has_preview_folder(), Format::from_path(path)) {
                (false, Some(Format::Png)) => {}
                (false, _) => {
                    return Err(usage(format!("{}: the preview must be a .png file", path.display())));
                }
                (true, None) => create_folder(path)?,
                (true, Some(_)) => {
                    return Err(usage("with an output folder, --preview must be a folder too"));
                }
            }
        }
        batch.create_folder()?;
        let mut paths: Vec<PathBuf> =
            batch.jobs().iter().filter_map(|job| outputs.preview_path(job)).collect();
        // Jobs that share an output share a preview, and all but the first are refused.
        paths.sort();
        paths.dedup();
        paths.extend(order.flags.report.clone());
        if paths.is_empty() {
            return Ok(outputs);
        }
        let inputs = batch.jobs().iter().map(|job| job.input.as_path());
        let guard = Guard::new(inputs.chain(order.companion_files()));
        let results = batch.jobs().iter().flat_map(|job| files_replaced(&job.output));
        let mut taken: HashSet<_> = results.map(|path| identity(&path)).collect();
        for path in paths {
            guard.check(&path)?;
            ensure!(
                taken.insert(identity(&path)),
                usage(format!("{}: the report and the preview need files of their own", path.display()))
            );
            check_writable(path)?;
        }
        Ok(outputs)
    }

    /// A mosaic has one preview.
    fn has_preview_folder(&self) -> bool {
        self.batch.folder.is_some() && !self.order.is_mosaic
    }

    fn preview_path(&self, job: &Job) -> Option<PathBuf> {
        let path = self.order.flags.preview.as_ref()?;
        let mut name = job.output.file_name().unwrap_or_default().to_owned();
        name.push(".preview.png");
        Some(if self.has_preview_folder() { path.join(name) } else { path.clone() })
    }

    pub fn write_preview(&self, preview: &Preview, job: &Job) -> Result<()> {
        self.preview_path(job).map_or(Ok(()), |path| preview.write(&path))
    }

    /// `page` counts from 1, in a stack.
    pub fn add_report(&mut self, job: &Job, page: Option<usize>, report: &Report) -> Result<()> {
        if self.order.flags.report.is_none() {
            return Ok(());
        }
        self.reports.add(job, page, report)
    }

    /// The output that the last reports are of is in place.
    pub fn keep_reports(&mut self) {
        self.reports.keep();
    }

    pub fn write_report(self) -> Result<()> {
        let Some(path) = &self.order.flags.report else { return Ok(()) };
        self.reports.write(path, self.batch.folder.is_some())
    }
}
