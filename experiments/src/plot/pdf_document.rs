//! The numbered objects of a PDF.

use image::RgbaImage;
use pdf_writer::{Filter, Name, Pdf, Ref};

/// zlib's default. Higher levels take much longer and save little.
const COMPRESSION: u8 = 6;

/// A PDF that numbers its objects as they come.
pub(super) struct Document {
    pub pdf: Pdf,
    next: Ref,
}

impl Document {
    pub fn new(pdf: Pdf) -> Self {
        Self { pdf, next: Ref::new(1) }
    }

    pub fn reserve(&mut self) -> Ref {
        self.next.bump()
    }

    /// Adds `data`, compressed.
    pub fn stream(&mut self, data: &[u8]) -> Ref {
        let id = self.reserve();
        self.pdf.stream(id, &deflate(data)).filter(Filter::FlateDecode);
        id
    }

    /// Adds `image` in grey if that loses nothing, and with a mask if part of it is clear.
    pub fn image(&mut self, image: &RgbaImage) -> Ref {
        let is_grey = image.pixels().all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2]);
        let is_opaque = image.pixels().all(|pixel| pixel[3] == u8::MAX);
        let mask = (!is_opaque).then(|| self.channels(image, &[3], None));
        self.channels(image, if is_grey { &[0] } else { &[0, 1, 2] }, mask)
    }

    fn channels(&mut self, image: &RgbaImage, channels: &[usize], mask: Option<Ref>) -> Ref {
        let samples = image.pixels().flat_map(|pixel| channels.iter().map(|&channel| pixel[channel]));
        let data = deflate(&samples.collect::<Vec<u8>>());
        let id = self.reserve();
        let mut object = self.pdf.image_xobject(id, &data);
        object.filter(Filter::FlateDecode);
        object.width(image.width() as i32).height(image.height() as i32);
        object.color_space_name(Name(if channels.len() == 1 { b"DeviceGray" } else { b"DeviceRGB" }));
        object.bits_per_component(8).interpolate(false);
        if let Some(mask) = mask {
            object.s_mask(mask);
        }
        id
    }
}

fn deflate(data: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(data, COMPRESSION)
}
