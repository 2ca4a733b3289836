//! Finds the pages of a TIFF, whichever way it holds a stack, among its thumbnails, overviews and masks.

use std::sync::Arc;

use super::directory::{Container, Directory};
use super::samples::{Frame, Samples};
use super::unsupported::unsupported;
use crate::conversion::with_remedy;
use crate::error::{Cause, Result};
use crate::formats::input::Input;
use crate::metadata::tiff::tag::subfile;
use crate::metadata::tiff::{Description, tag};
use crate::{limits, text};

/// The images of a file at full resolution.
pub(crate) struct Pages {
    pub(super) list: Vec<Page>,
    /// Whether they are the directories of the main chain, one for one, by which OME numbers them.
    pub(super) are_the_chain: bool,
    /// Whether some hang from another directory.
    pub(super) are_nested: bool,
}

#[derive(Clone)]
pub(super) struct Page {
    pub image: Arc<Directory>,
    pub frame: Frame,
    pub mask: Option<Arc<Directory>>,
    /// The last description of a layout up to this page, and whether it is the page's own.
    pub description: Option<Arc<Description>>,
    pub bears_description: bool,
}

impl Pages {
    pub fn find(input: &Input) -> Result<Self> {
        let head = input.head(4)?;
        if !matches!(head[..], [b'I', b'I', 42 | 43, 0] | [b'M', b'M', 0, 42 | 43]) {
            return Err(Cause::Malformed("it is not a TIFF".into()));
        }
        let container = Arc::new(Container {
            file: input.file.try_clone().map_err(Cause::Read)?,
            length: input.length,
            big_endian: head.starts_with(b"MM"),
            big: head.contains(&43),
        });
        let directories = container.directories()?;
        let chained = directories.iter().filter(|directory| directory.parent_pixels.is_none()).count();
        let mut images = full_images(directories)?;
        let are_nested = images.iter().any(|page| page.image.parent_pixels.is_some());
        let are_the_chain = images.len() == chained && !are_nested;
        describe(&mut images, input.length);
        let is_alone = images.len() == 1;
        let mut list = Vec::new();
        for page in images {
            let (count, frame) = frames(&page, is_alone).map_err(|cause| with_remedy(cause, &input.path))?;
            if count > limits::PAGES - list.len() {
                return Err(Cause::TooLarge(format!(
                    "the stack is too long: the limit is {} pages",
                    limits::PAGES
                )));
            }
            list.extend((0..count).map(|index| Page {
                frame: frame(index),
                mask: if index == 0 { page.mask.clone() } else { None },
                bears_description: page.bears_description && index == 0,
                ..page.clone()
            }));
        }
        Ok(Self { list, are_the_chain, are_nested })
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }
}

/// The directories that are no smaller copy of another, each with its mask.
fn full_images(directories: Vec<Directory>) -> Result<Vec<Page>> {
    let mut classified = Vec::new();
    // The most pixels in an image that is marked as reduced, and in one that is not.
    let (mut largest_reduced, mut largest_full) = (0, 0);
    for directory in directories {
        let kind = directory.integer(tag::SUBFILE_TYPE)?.unwrap_or(0);
        let (pixels, is_mask) = (directory.pixels()?, kind & subfile::MASK != 0);
        let is_reduced = kind & subfile::OVERVIEW != 0
            || directory.integer(tag::OLD_SUBFILE_TYPE)? == Some(subfile::OLD_OVERVIEW)
            || directory.parent_pixels.is_some_and(|parent| pixels < parent);
        let largest = if is_reduced { &mut largest_reduced } else { &mut largest_full };
        *largest = pixels.max(*largest);
        classified.push((Arc::new(directory), pixels, is_reduced, is_mask));
    }
    let mut pages = Vec::<Page>::new();
    for (image, pixels, is_reduced, is_mask) in classified {
        // The mark is wrong on images that are larger than any without it.
        let is_copy = is_reduced && (pixels < largest_reduced || pixels <= largest_full);
        match pages.last_mut() {
            _ if is_copy => {}
            Some(page) if is_mask => page.mask = Some(image),
            _ => pages.push(Page {
                image,
                frame: Frame::Only,
                mask: None,
                description: None,
                bears_description: false,
            }),
        }
    }
    if pages.is_empty() { Err(Cause::damaged("it has no image")) } else { Ok(pages) }
}

fn describe(pages: &mut [Page], file_length: u64) {
    let (mut last, mut total) = (None, 0);
    for page in pages {
        // Descriptions that overlap could take far more memory than the file has bytes.
        let value =
            if total <= file_length { page.image.value(tag::DESCRIPTION).ok().flatten() } else { None };
        let bytes = value.map(|value| value.bytes).unwrap_or_default();
        total += bytes.len() as u64;
        let first_string = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        let own = Description::recognise(&text::decode_bytes(first_string)).map(Arc::new);
        page.bears_description = own.is_some();
        last = own.or(last);
        page.description = last.clone();
    }
}

/// How many images a directory stands for, and where the one of each index is.
type Frames = (usize, fn(usize) -> Frame);

fn frames(page: &Page, is_alone: bool) -> Result<Frames> {
    const ONE: Frames = (1, |_| Frame::Only);
    let directory = &page.image;
    if let Some(depth) = directory.integer(tag::DEPTH)?.filter(|&depth| depth > 1) {
        Samples::new(directory, Frame::Slice(0), 0)?;
        return Ok((depth as usize, Frame::Slice));
    }
    let channels = directory.integer(tag::SAMPLES_PER_PIXEL)?.unwrap_or(1);
    let description = if page.bears_description { page.description.as_deref() } else { None };
    let is_imagej = matches!(description, Some(Description::ImageJ(_)));
    let samples = directory.pixels()?.saturating_mul(channels);
    let described =
        if is_alone || !is_imagej { description.and_then(|text| text.images(samples)) } else { None };
    let planes = if is_alone { directory.count(tag::METAMORPH_PLANES) } else { None };
    let Some(count) = described.or(planes).filter(|&count| count > 1) else { return Ok(ONE) };

    let run = Samples::new(directory, Frame::Only, 0)?.blocks.run();
    // A page that was cut out of ImageJ's stack often keeps its description.
    let Some(run) = run else {
        return if is_imagej {
            Ok(ONE)
        } else {
            Err(unsupported("several compressed images in one directory"))
        };
    };
    let limit = if directory.offset > run.start { directory.offset } else { directory.container.length };
    match limit.saturating_sub(run.start) / (run.end - run.start) {
        present if present >= count => Ok((count as usize, Frame::Following)),
        present if is_imagej && (present < 2 || limit == directory.offset) => Ok(ONE),
        _ => Err(Cause::truncated()),
    }
}
