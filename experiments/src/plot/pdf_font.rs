//! Embeds in a PDF just the glyphs that it uses, with the table that turns them back into text.

use std::collections::BTreeMap;

use ab_glyph::Font;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Name, Rect, Ref, Str};
use subsetter::GlyphRemapper;

use super::font::{CAP_HEIGHT, Face, Run};
use super::pdf_document::Document;
use crate::{Error, Result};

const IDENTITY: SystemInfo<'_> =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// PDF measures glyphs in thousandths of an em.
const EM: f64 = 1000.0;
/// The width of upright stems. It is required, but only a viewer that replaces the font reads it.
const STEM: f32 = 90.0;

/// The characters that each face has set. A character's code is its place in the list, counted from 1.
///
/// Codes stand for characters and not for glyphs, so even one that no face has can be searched and copied.
#[derive(Default)]
pub(super) struct Alphabets(BTreeMap<Face, Vec<char>>);

impl Alphabets {
    /// The run's codes, of two bytes each.
    pub fn encode(&mut self, run: &Run) -> Vec<u8> {
        let alphabet = self.0.entry(run.face).or_default();
        let mut codes = Vec::new();
        for character in run.text.chars() {
            let place = alphabet.iter().position(|&known| known == character).unwrap_or(alphabet.len());
            if place == alphabet.len() {
                alphabet.push(character);
            }
            codes.extend((place as u16).saturating_add(1).to_be_bytes());
        }
        codes
    }

    /// Adds a font for each face in use.
    pub fn embed(&self, document: &mut Document) -> Result<Vec<(Face, Ref)>> {
        self.0.iter().map(|(&face, alphabet)| Ok((face, embed(document, face, alphabet)?))).collect()
    }
}

fn embed(document: &mut Document, face: Face, alphabet: &[char]) -> Result<Ref> {
    let mut kept = GlyphRemapper::new();
    let mut glyph_of_code = vec![0, 0];
    let mut text_of_code = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    for (code, &character) in (1..=u16::MAX).zip(alphabet) {
        glyph_of_code.extend(kept.remap(face.font().glyph_id(character).0).to_be_bytes());
        text_of_code.pair(code, character);
    }
    let subset =
        subsetter::subset(face.file(), 0, &kept).map_err(|error| Error::Drawing(error.to_string()))?;
    let file = document.stream(&subset);
    let glyph_of_code = document.stream(&glyph_of_code);
    let text_of_code = document.stream(&text_of_code.finish());

    let name = format!("{}+{}", subset_tag(alphabet), face.name());
    let name = Name(name.as_bytes());
    let descriptor = describe(document, face, name, file);
    let [font, glyphs] = std::array::from_fn(|_| document.reserve());
    document
        .pdf
        .cid_font(glyphs)
        .subtype(CidFontType::Type2)
        .base_font(name)
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .cid_to_gid_map_stream(glyph_of_code)
        .widths()
        .consecutive(1, alphabet.iter().map(|&character| (EM * face.advance(character)) as f32));
    document
        .pdf
        .type0_font(font)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(glyphs)
        .to_unicode(text_of_code);
    Ok(font)
}

fn describe(document: &mut Document, face: Face, name: Name<'_>, file: Ref) -> Ref {
    let thousandths = |units: f32| (EM * face.ems(units)) as f32;
    let ascent = thousandths(face.font().ascent_unscaled());
    let descent = thousandths(face.font().descent_unscaled());
    let mut flags = FontFlags::SYMBOLIC;
    flags.set(FontFlags::SERIF, face != Face::Sans);
    flags.set(FontFlags::ITALIC, face == Face::Italic);
    let id = document.reserve();
    document
        .pdf
        .font_descriptor(id)
        .name(name)
        .flags(flags)
        .bbox(Rect::new(-EM as f32, 2.0 * descent, 2.0 * EM as f32, 1.5 * ascent))
        .italic_angle(if face == Face::Italic { -11.0 } else { 0.0 })
        .ascent(ascent)
        .descent(descent)
        .cap_height((EM * CAP_HEIGHT) as f32)
        .stem_v(STEM)
        .font_file2(file);
    id
}

/// Six capitals that depend on the alphabet, so that subsets stay apart when figures meet in one paper.
fn subset_tag(alphabet: &[char]) -> String {
    let hash =
        alphabet.iter().fold(0_u32, |hash, &character| hash.wrapping_mul(31).wrapping_add(character.into()));
    (0..6).map(|place| char::from(b'A' + (hash / 26_u32.pow(place) % 26) as u8)).collect()
}
