//! PNG, through the `png` crate, with its alpha, colour profile and orientation.

use std::io::{BufReader, Write};

use nlh_field::Shape;
use png::{BitDepth, ColorType, DecodingError, Transformations};

use super::input::{Input, Opened};
use super::output::Output;
use crate::error::{Cause, Result};
use crate::metadata::{Alpha, Orientation, matching_profile, palette};
use crate::samples::{pack_bits, unpack_bits};
use crate::storage::{Contiguous, Cursor, Layout, Storage, bands};
use crate::{Format, Info, Notice, SampleType, limits};

/// Chunks on colour space and calibration, which stay true when the samples change.
const CARRIED: [&[u8; 4]; 8] = [b"gAMA", b"cHRM", b"sRGB", b"cICP", b"pHYs", b"sCAL", b"pCAL", b"oFFs"];
/// None of them needs more.
const MAX_CARRIED_BYTES: u64 = 4096;

/// Up to this size the samples are compressed in one piece, which can fall back on storing noise as it is.
const WHOLE_BYTES: u64 = 16 << 20;
const CHUNK_BYTES: usize = 64 << 10;

type Reader<'a> = png::Reader<BufReader<Cursor<'a>>>;
type Chunk = ([u8; 4], Vec<u8>);

pub(super) fn open(input: &Input) -> Result<Opened> {
    let stored = start(input, Transformations::IDENTITY)?;
    let header = stored.info();
    // Without a frame control before it, the picture for other viewers is not one of the frames.
    let frames = header
        .animation_control
        .map_or(1, |control| u64::from(control.num_frames) + u64::from(header.frame_control.is_none()));
    if frames > 1 {
        input.refuse_further_images(
            &format!("an animation of {frames} frames"),
            "save them as a TIFF stack",
        )?;
    }
    let mut info = describe(header);
    input.sidecars.apply(Format::Png, &mut info);
    let colours = header.palette.as_deref().unwrap_or_default().as_chunks().0.to_vec();
    let is_indexed = header.color_type == ColorType::Indexed;
    let has_one_hole = header.trns.as_deref().is_none_or(|levels| transparent_index(levels).is_some());
    let keeps_indices = is_indexed && has_one_hole && palette::shows_measurements(&info, &colours);
    let mut hole_colour = None;
    let mut reader = if header.color_type == ColorType::Grayscale || keeps_indices {
        if keeps_indices {
            info.metadata_mut().unkept.push("the colour table");
        }
        stored
    } else {
        let has_transparency = header.trns.is_some() || header.color_type as u8 & 4 != 0;
        if is_indexed {
            let hole = info.nodata.take().and_then(|index| info.as_sample(index));
            let hole = if has_transparency { None } else { hole };
            hole_colour =
                hole.and_then(|index| colours.get(index as usize)).map(|colour| colour.map(f64::from));
            (info.shape, info.maximum) = (info.shape.with_channels(3), None);
            palette::note_expansion(&mut info);
        }
        info.alpha = has_transparency.then(|| Alpha::straight(info.shape.channels(), info.default_range()));
        start(input, Transformations::EXPAND)?
    };
    let pixels = decode(&mut reader, &info, input)?;
    // EXIF may follow the samples. Damage after them loses nothing else.
    let _ = reader.finish();

    let header = reader.info();
    let orientation = Orientation::from_exif(header.exif_metadata.as_deref());
    let (channels, is_transposed) =
        (info.shape.channels(), orientation.transposed && !info.is_georeferenced());
    let metadata = info.metadata_mut();
    metadata.icc_profile = matching_profile(header.icc_profile.as_deref().map(<[u8]>::to_vec), channels);
    metadata.png_chunks = carried_chunks(input)?;
    if is_transposed {
        metadata.png_chunks.iter_mut().for_each(swap_axes);
    }
    let opened = Opened::new(info, pixels).oriented(orientation);
    Ok(match hole_colour {
        Some(colour) => opened.masked_where(&colour),
        None => opened,
    })
}

/// Reads up to the samples, once the header has passed the limits.
fn start(input: &Input, transformations: Transformations) -> Result<Reader<'_>> {
    let mut decoder = png::Decoder::new(BufReader::new(Cursor { file: &input.file, offset: 0 }));
    decoder.set_transformations(transformations);
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(failure)?;
    let grid = Shape::new(header.height as usize, header.width as usize);
    limits::check_held(grid.with_channels(if header.color_type as u8 & 2 == 0 { 1 } else { 3 }))?;
    let packed = grid.pixels() as u64 * header.bits_per_pixel() as u64 / 8;
    limits::check_present(grid, packed, input.length.saturating_mul(limits::DEFLATE_RATIO))?;
    decoder.read_info().map_err(failure)
}

/// The samples as they are stored, without alpha. As in GDAL, a transparent level or index is the nodata value.
fn describe(header: &png::Info) -> Info {
    let channels = if header.color_type.samples() < 3 { 1 } else { 3 };
    let shape = Shape::new(header.height as usize, header.width as usize).with_channels(channels);
    let bits = header.bit_depth as u32;
    let nodata = header.trns.as_deref().and_then(|bytes| match header.color_type {
        ColorType::Grayscale => {
            Some(bytes.iter().take(2).fold(0.0, |level, &byte| 256.0 * level + f64::from(byte)))
        }
        ColorType::Indexed => transparent_index(bytes).map(|index| index as f64),
        _ => None,
    });
    let sample_type = if bits == 16 { SampleType::U16 } else { SampleType::U8 };
    Info { maximum: (bits < 8).then(|| (1 << bits) - 1), nodata, ..Info::new(shape, sample_type) }
}

/// The one index of a palette that is not opaque, if it is fully transparent.
fn transparent_index(opacities: &[u8]) -> Option<usize> {
    let is_alone = opacities.iter().filter(|&&opacity| opacity != 255).count() == 1;
    if is_alone { opacities.iter().position(|&opacity| opacity == 0) } else { None }
}

/// Decodes row by row, unless the file is interlaced.
fn decode(reader: &mut Reader, info: &Info, input: &Input) -> Result<Contiguous> {
    let layout = Layout { big_endian: true, ..Layout::plain(info.stored_shape(), info.sample_type) };
    let (colour, depth) = reader.output_color_type();
    if colour.samples() != layout.shape.channels() {
        return Err(Cause::damaged("its transparency does not suit its colours"));
    }
    let bits = depth as usize;
    let mut storage = Storage::scratch(layout.bytes(), input.whole_memory(), None)?;
    let mut store = |row: usize, bytes: &[u8]| {
        let offset = row as u64 * layout.row_bytes() as u64;
        if bits >= 8 {
            return storage.write_at(offset, bytes);
        }
        let samples = unpack_bits(bytes, bits).take(layout.block_columns).map(|sample| sample as u8);
        storage.write_at(offset, &samples.collect::<Vec<_>>())
    };
    if reader.info().interlaced {
        let row_bytes = (layout.block_columns * colour.samples() * bits).div_ceil(8);
        input.check_decoding(layout.bytes())?;
        let mut frame = limits::zeroed(row_bytes * layout.block_rows)?;
        reader.next_frame(&mut frame).map_err(failure)?;
        frame.chunks(row_bytes).enumerate().try_for_each(|(row, bytes)| store(row, bytes))?;
    } else {
        for row in 0..layout.block_rows {
            store(row, reader.next_row().map_err(failure)?.ok_or_else(Cause::truncated)?.data())?;
        }
        // Reaching the end verifies the checksum.
        reader.next_row().map_err(failure)?;
    }
    Ok(Contiguous { storage, start: 0, layout })
}

fn carried_chunks(input: &Input) -> Result<Vec<Chunk>> {
    let (mut chunks, mut offset) = (Vec::<Chunk>::new(), 8);
    while let [a, b, c, d, e, f, g, h] = input.part(offset, 8)?[..] {
        let (length, name) = (u64::from(u32::from_be_bytes([a, b, c, d])), [e, f, g, h]);
        if &name == b"IDAT" {
            break;
        }
        if CARRIED.contains(&&name)
            && length <= MAX_CARRIED_BYTES
            && chunks.iter().all(|chunk| chunk.0 != name)
        {
            chunks.push((name, input.part(offset + 8, length)?));
        }
        offset += length + 12;
    }
    Ok(chunks)
}

/// Exchanges what a chunk says of a pixel's width and of its height.
fn swap_axes((name, content): &mut Chunk) {
    match (&*name, &content[..]) {
        (b"pHYs" | b"oFFs", _) if content.len() == 9 => content[..8].rotate_left(4),
        (b"sCAL", [unit, sizes @ ..]) => {
            let sizes: Vec<&[u8]> = sizes.rsplit(|&byte| byte == 0).collect();
            *content = [vec![*unit], sizes.join(&0)].concat();
        }
        _ => {}
    }
}

fn failure(error: DecodingError) -> Cause {
    match error {
        DecodingError::IoError(error) => Cause::reading(error),
        other => Cause::damaged(other),
    }
}

pub(super) fn write(output: &mut Output, file: &mut impl Write) -> Result<()> {
    let shape = output.shape();
    let maximum = output.plan.quantizer.high;
    let mut header = png::Info::with_size(shape.columns() as u32, shape.rows() as u32);
    header.color_type = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba]
        [shape.channels() - 1];
    header.bit_depth = match (maximum as u32, shape.channels()) {
        (1, 1) => BitDepth::One,
        (3, 1) => BitDepth::Two,
        (15, 1) => BitDepth::Four,
        (..256, _) => BitDepth::Eight,
        _ => BitDepth::Sixteen,
    };
    let bits = header.bit_depth as usize;
    if maximum + 1.0 != f64::from(1 << bits) {
        let notice = format!("the samples still run up to {maximum}, so they look dark in a {bits}-bit PNG");
        output.notices.push(Notice(notice));
    }
    let metadata = &output.info.metadata;
    header.icc_profile = metadata.icc_profile.as_deref().map(Into::into);
    header.trns = output.plan.nodata.map(|level| (level as u16).to_be_bytes().to_vec().into());
    let mut encoder = png::Encoder::with_info(file, header).map_err(Cause::encoding)?;
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header().map_err(Cause::encoding)?;
    for (name, content) in &metadata.png_chunks {
        writer.write_chunk(png::chunk::ChunkType(*name), content).map_err(Cause::encoding)?;
    }
    let bytes = shape.samples() * bits / 8;
    if bytes as u64 <= WHOLE_BYTES {
        let mut samples = Vec::with_capacity(bytes);
        write_samples(output, &mut samples, bits)?;
        writer.write_image_data(&samples).map_err(Cause::encoding)?;
    } else {
        let mut stream = writer.stream_writer_with_size(CHUNK_BYTES).map_err(Cause::encoding)?;
        write_samples(output, &mut stream, bits)?;
        stream.finish().map_err(Cause::encoding)?;
    }
    writer.finish().map_err(Cause::encoding)
}

fn write_samples(output: &mut Output, stream: &mut impl Write, bits: usize) -> Result<()> {
    if bits >= 8 {
        return output.write_samples(stream, true);
    }
    for band in bands(output.shape()) {
        stream
            .write_all(&pack_bits(&output.samples(band)?, band.columns().len(), bits))
            .map_err(Cause::Write)?;
    }
    Ok(())
}
