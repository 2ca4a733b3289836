//! Opens a page of a TIFF with its mask, and gathers their description.

use super::codec::Codec;
use super::colour::Image;
use super::imagej;
use super::metadata;
use super::pages::{Page, Pages};
use super::predictor::Predictor;
use super::samples::{Frame, Samples};
use super::unsupported::unsupported;
use crate::Info;
use crate::conversion::with_remedy;
use crate::error::Result;
use crate::formats::input::{Input, Opened};
use crate::metadata::tiff::{Carried, Description, Value, tag};
use crate::metadata::{Orientation, matching_profile};

pub(crate) fn open(pages: &Pages, index: usize, input: &Input) -> Result<Opened> {
    open_page(pages, &pages.list[index], input).map_err(|cause| with_remedy(cause, &input.path))
}

fn open_page(pages: &Pages, page: &Page, input: &Input) -> Result<Opened> {
    let directory = &*page.image;
    let mut samples = Samples::new(directory, page.frame, input.scratch_memory())?;
    let mask =
        page.mask.as_ref().map(|mask| Samples::new(mask, Frame::Only, input.scratch_memory())).transpose()?;
    if mask.as_ref().is_some_and(|mask| mask.layout.shape != samples.layout.shape.with_channels(1)) {
        return Err(unsupported("a mask of another size or with several bands"));
    }

    let (layout, blocks) = (samples.layout, &samples.blocks);
    let compressed = blocks.codec != Codec::None;
    let tiled = blocks.tiled;
    let float_predictor = blocks.predictor == Predictor::FloatingPoint;
    let mut info = Info {
        maximum: (blocks.bits < 8 * layout.sample_type.bytes()).then(|| (1 << blocks.bits) - 1),
        georeference: metadata::georeference(directory)?,
        pages: pages.count(),
        streamed: true,
        ..Info::new(layout.shape, layout.sample_type)
    };
    metadata::read_gdal_tags(directory, &mut info)?;
    info.metadata_mut().unkept = metadata::instrument_records(&pages.list[0].image);
    if let Some(tag) = metadata::private_samples(directory) {
        info.note(format!(
            "its private tag {tag} is not read or kept, and may hold the measurements, of which the image is only a \
             picture; if so, export them as a plain TIFF or as text first"
        ));
        info.metadata_mut().has_unread_samples = true;
    }
    let background =
        if info.is_integer() { info.nodata.and_then(|value| info.as_sample(value)) } else { info.nodata };
    samples.background = background.unwrap_or(0.0);
    let is_scientific =
        matches!(page.description.as_deref(), Some(Description::ImageJ(_) | Description::Ome(_)));
    let image = Image::new(directory, samples, &input.sidecars, is_scientific, &mut info)?;

    let has_prose = page.description.is_none() || (!page.bears_description && page.frame == Frame::Only);
    let mut tags = metadata::carried_tags(directory, has_prose);
    let mut orientation = directory.integer(tag::ORIENTATION)?;
    if info.is_georeferenced() {
        tags.extend(orientation.take().map(|value| (tag::ORIENTATION, Value::short(value))));
    }
    let orientation = orientation.map(Orientation::from_tag).unwrap_or_default();
    if orientation.transposed {
        metadata::swap_resolution(&mut tags);
    }
    let is_rearranged = orientation.transposed
        || info.stored_shape() != layout.shape
        || (layout.planes() > 1 && matches!(page.frame, Frame::Slice(_)));
    let is_described = match page.description.as_deref() {
        Some(description @ Description::ImageJ(_)) => has_all_images(description, &mut info),
        Some(Description::Ome(_)) => pages.are_the_chain && !is_rearranged,
        Some(Description::Tifffile(_)) => !is_rearranged && !pages.are_nested,
        None => false,
    };
    let profile = directory.value(tag::ICC_PROFILE)?.map(|value| value.bytes);
    let carried = Carried {
        tags,
        description: page.description.clone(),
        bears_description: page.bears_description,
        described_shape: is_described.then(|| orientation.turn(info.shape)),
        imagej_tags: if page.bears_description { imagej::tags(directory) } else { Default::default() },
        colour_map: image.colour_map.clone(),
        sample_type: info.sample_type,
        photometric: image.photometric,
        compressed,
        float_predictor,
        planar: layout.planes() > 1,
        tiled,
        big: directory.container.big,
    };
    let metadata = info.metadata_mut();
    metadata.icc_profile = matching_profile(profile, tag::photometric::channels(image.photometric));
    metadata.tiff = Some(carried);
    let opened = Opened::new(info, image).oriented(orientation);
    Ok(match mask {
        Some(mask) => opened.masked(Box::new(mask)),
        None => opened,
    })
}

/// Whether ImageJ's count of images fits the file. Some programs count each channel as one.
fn has_all_images(description: &Description, info: &mut Info) -> bool {
    let Some(images) = description.images(1) else { return true };
    let pages = info.pages as u64;
    let fits = images == pages || images == pages * info.shape.channels() as u64;
    if images > pages && !fits {
        info.note(format!("its ImageJ description counts {images} images, but the file holds {pages}"));
    }
    fits
}
