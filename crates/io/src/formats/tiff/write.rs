//! Writes a TIFF: the strips or tiles of all pages, then a directory for each page and for each mask.
//!
//! ImageJ needs this order, as it takes the samples of an uncompressed stack to follow each other.

use std::io::{Seek, Write};

use nlh_field::Window;

use super::blocks::{Arrangement, BlockWriter};
use super::directory::{Directories, HEADER_BYTES};
use super::metadata::descriptive_tags;
use crate::Notice;
use crate::error::{Cause, Result};
use crate::formats::output::Output;
use crate::metadata::tiff::tag::{extra, photometric, subfile};
use crate::metadata::tiff::{Description, Tags, Value, tag};
use crate::metadata::{Alpha, AlphaKind};
use crate::storage::{pieces, runs};

/// Classic TIFF ends at 4 GiB. The margin is for the directories.
const BIG_FROM_BYTES: u64 = 3 << 30;

pub(crate) fn write(output: &mut Output, file: &mut (impl Write + Seek)) -> Result<()> {
    let mut writer = Writer::new(file, 1)?;
    writer.append(output, file)?;
    writer.finish(file)
}

/// A file that grows page by page.
#[derive(Debug)]
pub(crate) struct Writer {
    pages: usize,
    is_started: bool,
    /// Whether the input's description of its layout is true of the pages so far.
    keeps_layout: bool,
    end: u64,
    big: bool,
    directories: Directories,
}

impl Writer {
    pub fn new(file: &mut impl Write, pages: usize) -> Result<Self> {
        file.write_all(&[0; HEADER_BYTES]).map_err(Cause::Write)?;
        let (end, directories) = (HEADER_BYTES as u64, Directories::new());
        Ok(Self { pages, is_started: false, keeps_layout: true, end, big: false, directories })
    }

    pub fn append(&mut self, output: &mut Output, file: &mut impl Write) -> Result<()> {
        let info = output.info;
        let has_mask = output.plan.alpha.is_some_and(|alpha| alpha.kind == AlphaKind::Mask);
        let (description, arrangement) = self.lay_out(output, has_mask)?;
        let shape = if has_mask { info.shape } else { output.shape() };
        let mut image = BlockWriter::for_samples(output, shape, arrangement);
        let mut mask = has_mask.then(|| image.for_mask());
        for (_, rows) in pieces(0..shape.rows(), image.layout.block_rows) {
            for (_, columns) in pieces(0..shape.columns(), image.layout.block_columns) {
                let window = Window::new(rows.clone(), columns);
                gather(output, window, &mut image, mask.as_mut())?;
                for blocks in mask.iter_mut().chain([&mut image]) {
                    blocks.append(window, file, &mut self.end).map_err(Cause::Write)?;
                }
            }
        }

        let mut tags = descriptive_tags(info, output.plan.nodata.or(info.metadata.overruled_nodata));
        tags.extend(description.into_iter().chain(image.tags()).chain(colour_tags(output, &image)));
        self.directories.push(&tags).map_err(Cause::Write)?;
        if let Some(mask) = mask {
            let mut tags = mask.tags();
            tags.insert(tag::SUBFILE_TYPE, Value::long(subfile::MASK));
            tags.insert(tag::PHOTOMETRIC, Value::short(photometric::MASK));
            self.directories.push(&tags).map_err(Cause::Write)?;
        }
        self.big |= info.metadata.tiff.as_ref().is_some_and(|input| input.big);
        self.is_started = true;
        note_lost_system(output);
        Ok(())
    }

    pub fn finish(self, file: &mut (impl Write + Seek)) -> Result<()> {
        self.directories.write(file, self.big || self.end >= BIG_FROM_BYTES).map_err(Cause::Write)
    }

    /// The tags that describe the page's axes and calibration, and the arrangement that they are true of.
    /// Otherwise the page is tiled and compressed if the input was.
    fn lay_out(&mut self, output: &mut Output, has_mask: bool) -> Result<(Tags, Arrangement)> {
        let (info, mut tags) = (output.info, Tags::new());
        let mut arrangement = Arrangement { tiled: false, planar: false, compressed: false };
        let Some(input) = &info.metadata.tiff else { return Ok((tags, arrangement)) };
        (arrangement.tiled, arrangement.compressed) = (input.tiled, input.compressed);
        let Some(description) = input.description.as_deref() else { return Ok((tags, arrangement)) };

        // A mask would count as a page.
        let is_true = info.pages == self.pages
            && input.described_shape == Some(info.shape)
            && !(has_mask && self.pages > 1);
        if input.bears_description || !self.is_started {
            self.keeps_layout = is_true;
        } else if self.keeps_layout && has_mask {
            let message = "a page needs a mask for its holes, which this kind of stack cannot have; choose a float type";
            return Err(Cause::Destructive(message.into()));
        }
        let is_imagej = matches!(description, Description::ImageJ(_));
        if self.keeps_layout {
            arrangement.planar = input.planar && !is_imagej;
            arrangement.tiled &= !is_imagej;
        }
        if self.is_started && !input.bears_description {
            return Ok((tags, arrangement));
        }
        let new_type = Some(output.sample_type()).filter(|&sample_type| sample_type != input.sample_type);
        let whole = if self.keeps_layout { description.of_whole(new_type) } else { None };
        if whole.is_some() {
            tags.extend(input.imagej_tags.clone());
        }
        let mut lose = |what| output.notices.push(Notice(format!("the output does not have {what}")));
        match whole.or_else(|| description.of_part()) {
            Some(text) => tags.extend([(tag::DESCRIPTION, Value::text(text.as_bytes()))]),
            None => {
                if let Some(subject) = description.subject() {
                    lose(subject);
                }
            }
        }
        if description.has_value_function()
            && new_type.is_some_and(|new| !new.is_unsigned() || new.bytes() > 2)
        {
            lose("a type to which ImageJ applies its calibration of values");
        }
        Ok((tags, arrangement))
    }
}

/// Hands the samples under `window` to `image`, and their last channel to `mask` if there is one.
fn gather(
    output: &mut Output,
    window: Window,
    image: &mut BlockWriter,
    mut mask: Option<&mut BlockWriter>,
) -> Result<()> {
    let channels = output.shape().channels();
    for run in runs(window, channels) {
        let mut samples = output.samples(run)?;
        if let Some(mask) = &mut mask {
            let pixels = samples.chunks_exact(channels).filter_map(<[f64]>::split_last);
            mask.gather(&pixels.clone().map(|(valid, _)| *valid).collect::<Vec<_>>());
            samples = pixels.flat_map(|(_, colours)| colours).copied().collect();
        }
        image.gather(&samples);
    }
    Ok(())
}

fn colour_tags(output: &mut Output, image: &BlockWriter) -> Tags {
    let input = output.info.metadata.tiff.as_ref();
    let mut tags = Tags::new();
    let mut photometric = match input {
        Some(input) => input.photometric,
        None if output.info.shape.channels() == 3 => photometric::RGB,
        None => photometric::BLACK_IS_ZERO,
    };
    match input.and_then(|input| input.colour_map.as_ref()) {
        Some(map)
            if output.sample_type().is_integer() && image.bits <= 16 && map.count() == 3 << image.bits =>
        {
            photometric = photometric::PALETTE;
            tags.insert(tag::COLOUR_MAP, map.clone());
        }
        Some(_) => {
            output.notices.push(Notice(format!("the colour table does not suit {}", output.sample_type())))
        }
        None => {}
    }
    let meaning = |channel| match output.plan.alpha.filter(|alpha| alpha.position == channel) {
        Some(Alpha { kind: AlphaKind::Associated, .. }) => extra::ASSOCIATED_ALPHA,
        Some(_) => extra::STRAIGHT_ALPHA,
        None => extra::UNSPECIFIED,
    };
    tags.insert(tag::PHOTOMETRIC, Value::short(photometric));
    let extras = photometric::channels(photometric)..image.layout.shape.channels();
    if !extras.is_empty() {
        tags.insert(tag::EXTRA_SAMPLES, Value::shorts(extras.map(meaning)));
    }
    tags
}

fn note_lost_system(output: &mut Output) {
    let Some(place) = &output.info.georeference else { return };
    let notice = if place.has_system() && !place.keys.has_system() {
        "the coordinate system was dropped, as the .prj or .aux.xml file does not give it as well-known text"
    } else if place.has_vertical_system() && !place.keys.has_vertical_system() {
        "the vertical system was dropped, as GeoTIFF needs EPSG codes for it and for the horizontal one"
    } else {
        return;
    };
    output.notices.push(Notice(notice.into()));
}
