//! `nlh inspect`.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use nlh::internal::{Origin, Transfer, figure};
use nlh::io::{Format, Stack, check_writable};
use nlh::{Error, Inspection, Options, Tiles, Window};
use serde::Serialize;

use crate::files::guard::Guard;
use crate::files::input::Input;
use crate::files::pages;
use crate::flags::Inspect;
use crate::pictures::{Rendering, Thumbnail, write_noise_sheet};
use crate::terminal::{self, flag, usage};

/// The level is mapped in windows of this side, with this margin.
const WINDOW: usize = 768;
const MARGIN: usize = 96;

#[derive(Serialize)]
struct PageInspection {
    /// From 1.
    page: usize,
    #[serde(flatten)]
    inspection: Inspection,
}

pub fn run(arguments: &Inspect) -> Result<()> {
    if let Some(path) = &arguments.picture {
        ensure!(
            Format::from_path(path) == Some(Format::Png),
            usage(format!("{}: the picture must be a .png file", path.display()))
        );
        Guard::new([&arguments.input]).check(path)?;
        check_writable(path)?;
    }
    let stack = Stack::open(&arguments.input, &arguments.reading.options_for(arguments.depth))?;
    if stack.pages() > 1 {
        return inspect_stack(&stack, arguments);
    }
    let inspection = inspect_page(&stack, 0, arguments)?;
    if arguments.json {
        return terminal::print(&serde_json::to_string_pretty(&inspection)?);
    }
    let warnings = inspection.warnings.iter().map(|warning| format!("warning: {warning}")).collect();
    terminal::print(&[inspection.findings, inspection.hints, warnings].concat().join("\n"))
}

/// A line for each page as soon as it is known, or a list in JSON.
fn inspect_stack(stack: &Stack, arguments: &Inspect) -> Result<()> {
    let (mut list, mut hints) = (Vec::new(), BTreeSet::new());
    for page in 1..=stack.pages() {
        let inspection = inspect_page(stack, page - 1, arguments).with_context(|| format!("page {page}"))?;
        if arguments.json {
            list.push(PageInspection { page, inspection });
        } else {
            let Inspection { sigma, summary, .. } = &inspection;
            terminal::print(&format!("Page {page}: noise level {}, {summary}.", figure(*sigma)))?;
            for warning in &inspection.warnings {
                terminal::print(&format!("  warning: {warning}"))?;
            }
            hints.extend(inspection.hints);
        }
    }
    if arguments.json {
        return terminal::print(&serde_json::to_string_pretty(&list)?);
    }
    let more = "hint: --page N says more about one page".to_owned();
    terminal::print(&hints.into_iter().chain([more]).collect::<Vec<_>>().join("\n"))
}

/// Also writes the picture, if this is the page that it shows.
fn inspect_page(stack: &Stack, index: usize, arguments: &Inspect) -> Result<Inspection> {
    let options = Options::new().depth(arguments.depth).fidelity(arguments.fidelity).repair(arguments.repair);
    let input = Input::new(stack.source(index)?)?;
    let shape = input.shape();
    let mut file = Transfer::new(input, (), shape, &options);
    if index == 0 {
        terminal::pass_on(&arguments.input, file.input.info().notices());
    }
    let mut inspection = match nlh::inspect_tiles(&mut file, &options) {
        Err(error @ Error::Io(_)) => return Err(error.into()),
        outcome => outcome.with_context(|| arguments.input.display().to_string())?,
    };
    inspection.reword(flag);
    if let Some(path) = &arguments.picture
        && index == pages::middle(stack.pages())
    {
        let rendering = Rendering::of(file.input.info(), arguments.depth, false);
        let (image, levels) = map_levels(&mut file, &inspection)?;
        write_noise_sheet(path, &inspection, rendering, image.field(), levels.field())?;
    }
    Ok(inspection)
}

/// The raster, and the noise level at each of its pixels.
fn map_levels(file: &mut dyn Tiles, inspection: &Inspection) -> Result<(Thumbnail, Thumbnail)> {
    let shape = file.shape();
    let (mut image, mut levels) = (Thumbnail::new(shape), Thumbnail::new(shape.with_channels(1)));
    for top in (0..shape.rows()).step_by(WINDOW) {
        for left in (0..shape.columns()).step_by(WINDOW) {
            let core =
                Window::new(top..shape.rows().min(top + WINDOW), left..shape.columns().min(left + WINDOW));
            let padded = core.padded(MARGIN, shape);
            let data = file.read(padded)?;
            let map = inspection.noise.level_map(&data, (padded.rows().start, padded.columns().start))?;
            image.add(core, &data, padded);
            levels.add(core, &map, padded);
        }
    }
    Ok((image, levels))
}
