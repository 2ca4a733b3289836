//! A few lines for all pages of a file. What differs from page to page is in `--report`.

use std::path::Path;

use nlh::internal::{Severity, figure};
use nlh::{Change, Report};

use super::single::{self, print_effect};
use crate::terminal::{flag, say};

/// It does not grow with the number of pages.
#[derive(Default)]
pub struct StackSummary {
    pages: usize,
    first: Option<Report>,
    sigmas: Option<(f64, f64)>,
    seconds: f64,
    change: Option<Change>,
    noises: Vec<Mention>,
    /// Those that every page has.
    remarks: Vec<String>,
    hints: Vec<Mention>,
    warnings: Vec<Mention>,
}

/// Texts that differ only in their figures. The first stands for all.
struct Mention {
    text: String,
    count: usize,
    first_page: usize,
    last_page: usize,
}

impl StackSummary {
    pub fn add(&mut self, report: Report) {
        self.pages += 1;
        self.seconds += report.seconds.get("total").unwrap_or(&0.0);
        if let Some(sigma) = report.parameters.sigma {
            let (least, greatest) = self.sigmas.unwrap_or((sigma, sigma));
            self.sigmas = Some((least.min(sigma), greatest.max(sigma)));
        }
        if let Some(change) = report.change {
            self.change.get_or_insert_default().join(change);
        }
        let of_severity = |severity: Severity| -> Vec<String> {
            let notes = report.typed_notes().iter().filter(|note| note.severity() == severity);
            notes.map(|note| note.words(flag)).collect()
        };
        let remarks = of_severity(Severity::Remark);
        if self.first.is_none() {
            self.remarks = remarks;
        } else {
            self.remarks.retain(|remark| remarks.contains(remark));
        }
        mention(&mut self.noises, report.noise_summary.as_slice(), self.pages);
        mention(&mut self.hints, &of_severity(Severity::Hint), self.pages);
        mention(&mut self.warnings, &report.warnings, self.pages);
        self.first.get_or_insert(report);
    }

    pub fn print(&self, input: &str, output: &Path, quiet: bool) {
        let Some(first) = &self.first else { return };
        if self.pages == 1 {
            return single::print(input, output, first, quiet);
        }
        if !quiet {
            say(format_args!("{input} -> {}: {}", output.display(), self.facts(first).join(", ")));
            let usual = self.noises.iter().max_by_key(|noise| noise.count);
            let noise = usual.map(|noise| format!("noise{}: {}", self.place(noise, " on ", ""), noise.text));
            print_effect(noise, self.change);
            for remark in &self.remarks {
                say(format_args!("  {remark}"));
            }
            for hint in &self.hints {
                say(format_args!("  {}{}", hint.text, self.place(hint, " (", ")")));
            }
        }
        for warning in &self.warnings {
            say(format_args!("warning: {input}{}: {}", self.place(warning, ", ", ""), warning.text));
        }
    }

    /// The pages of a mention, between two texts; nothing if it has them all.
    fn place(&self, mention: &Mention, before: &str, after: &str) -> String {
        let Mention { count, first_page, last_page, .. } = *mention;
        match count {
            _ if count == self.pages => String::new(),
            1 => format!("{before}page {first_page}{after}"),
            2 => format!("{before}pages {first_page} and {last_page}{after}"),
            _ => format!("{before}{count} pages, the first being {first_page}{after}"),
        }
    }

    fn facts(&self, first: &Report) -> Vec<String> {
        let parameters = &first.parameters;
        let mut facts = vec![format!("{} pages", self.pages), format!("model {}", parameters.model)];
        if parameters.fast {
            facts.push("fast".into());
        }
        if let Some((least, greatest)) = self.sigmas {
            let upper = if greatest > least { format!(" to {}", figure(greatest)) } else { String::new() };
            let origin = if parameters.sigma_estimated { " (estimated)" } else { "" };
            facts.push(format!("noise sigma {}{upper}{origin}", figure(least)));
        }
        facts.push(format!("{:.2} s", self.seconds));
        facts
    }
}

fn mention(mentions: &mut Vec<Mention>, texts: &[String], page: usize) {
    let letters = |text: &str| text.replace(|c: char| !c.is_alphabetic(), "");
    for text in texts {
        match mentions.iter_mut().find(|known| letters(&known.text) == letters(text)) {
            Some(known) => {
                known.count += usize::from(known.last_page != page);
                known.last_page = page;
            }
            None => {
                mentions.push(Mention { text: text.clone(), count: 1, first_page: page, last_page: page })
            }
        }
    }
}
