//! The reports of a run. They wait in a temporary file, since a stack has one for each page.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result};
use nlh::Report;
use nlh::io::write_atomically;
use serde::Serialize;
use tempfile::SpooledTempFile;

use super::batch::Job;

const BYTES_IN_MEMORY: usize = 256 << 10;
/// Ends each report. JSON never holds it.
const END: u8 = 0;

#[derive(Serialize)]
struct FileReport<'a> {
    input: &'a str,
    output: &'a str,
    /// From 1, in a stack that was processed whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    page: Option<usize>,
    #[serde(flatten)]
    report: &'a Report,
}

#[derive(Clone, Copy, Default)]
struct Extent {
    bytes: u64,
    reports: usize,
}

pub struct Reports {
    spool: SpooledTempFile,
    added: Extent,
    /// Those of the jobs whose outputs are in place.
    kept: Extent,
}

impl Reports {
    pub fn new() -> Self {
        Self {
            spool: SpooledTempFile::new(BYTES_IN_MEMORY),
            added: Extent::default(),
            kept: Extent::default(),
        }
    }

    /// The report of a job's first page replaces any of a job that has failed.
    pub fn add(&mut self, job: &Job, page: Option<usize>, report: &Report) -> Result<()> {
        if page.is_none_or(|page| page == 1) {
            self.added = self.kept;
        }
        let [input, output] = [&job.input, &job.output].map(|path| path.to_string_lossy());
        let mut json =
            serde_json::to_vec_pretty(&FileReport { input: &input, output: &output, page, report })?;
        json.push(END);
        let written =
            self.spool.seek(SeekFrom::Start(self.added.bytes)).and_then(|_| self.spool.write_all(&json));
        written.context("cannot keep the report in a temporary file")?;
        self.added = Extent { bytes: self.added.bytes + json.len() as u64, reports: self.added.reports + 1 };
        Ok(())
    }

    pub fn keep(&mut self) {
        self.kept = self.added;
    }

    /// A folder always gets a list, so that none from an earlier run is left. One file that failed keeps its
    /// earlier report, as it keeps its earlier output.
    pub fn write(mut self, path: &Path, is_of_folder: bool) -> Result<()> {
        if self.kept.reports == 0 && !is_of_folder {
            return Ok(());
        }
        let is_list = is_of_folder || self.kept.reports > 1;
        Ok(write_atomically(path, |file| self.copy(file, is_list))?)
    }

    fn copy(&mut self, file: &mut dyn Write, is_list: bool) -> io::Result<()> {
        self.spool.rewind()?;
        let reports = BufReader::new(Read::take(&mut self.spool, self.kept.bytes)).split(END);
        if is_list {
            write!(file, "[")?;
        }
        for (index, report) in reports.enumerate() {
            let report = report?;
            if !is_list {
                file.write_all(&report)?;
                continue;
            }
            write!(file, "{}", if index > 0 { "," } else { "" })?;
            for line in report.split(|&byte| byte == b'\n') {
                file.write_all(b"\n  ")?;
                file.write_all(line)?;
            }
        }
        match (is_list, self.kept.reports) {
            (false, _) => writeln!(file),
            (true, 0) => writeln!(file, "]"),
            (true, _) => writeln!(file, "\n]"),
        }
    }
}
