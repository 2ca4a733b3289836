//! `nlh completions` and `nlh man`, which both follow from the definition of the command line.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::flags::Arguments;
use crate::terminal;

/// The end of the man page, in roff.
const EXAMPLES: &str = r".SH EXAMPLES
.TP
.B nlh denoise dem.tif \-o clean.tif
Denoise an elevation model, a photograph or every page of a stack.
.TP
.B nlh denoise frames \-o clean/ \-\-depth
Denoise a folder of frames from a depth camera.
.TP
.B nlh denoise tiles \-o clean/ \-\-mosaic
Denoise adjacent GeoTIFF tiles without seams.
.TP
.B nlh inspect dem.tif \-o noise.png
Say what noise a file has, and draw it.";

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "nlh", &mut script);
    terminal::print(String::from_utf8(script)?.trim_end())
}

/// One page, with a section for each command.
pub fn page() -> Result<()> {
    let mut root = Arguments::command().disable_help_subcommand(true).propagate_version(false);
    root.build();
    let mut page = Vec::new();
    let man = Man::new(root.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    let mut page = String::from_utf8(page)?;
    for command in root.get_subcommands() {
        page += &section(command)?;
    }
    terminal::print(&(page + EXAMPLES))
}

/// The sections of a command's own page, as subsections of one.
fn section(command: &clap::Command) -> Result<String> {
    let man = Man::new(command.clone());
    let mut text = Vec::new();
    man.render_description_section(&mut text)?;
    man.render_synopsis_section(&mut text)?;
    man.render_options_section(&mut text)?;
    let heading = format!(".SH \"NLH {}\"", command.get_name().to_uppercase());
    Ok(String::from_utf8(text)?.replace("\n.SH ", "\n.SS ").replacen(".SS DESCRIPTION", &heading, 1))
}
