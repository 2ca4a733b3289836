//! Writes a canvas as a PDF of one page, with vector lines, real text and lossless rasters.
//!
//! The file holds no date and no random identifier, so the same canvas gives the same bytes.

use image::RgbaImage;
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Finish, Name, Pdf, Ref, Str};
use plotters::style::RGBColor;

use super::canvas::{Canvas, Lettering, Mark, Pen};
use super::font::Run;
use super::geometry::{Point, Rect};
use super::pdf_document::Document;
use super::pdf_font::Alphabets;
use crate::Result;

/// 288 pixels to the inch.
const POINTS_PER_PIXEL: f64 = 0.25;
/// Six inches. Wider pictures are scaled down to it.
const TEXT_WIDTH: f64 = 432.0;

pub(super) fn encode(canvas: &Canvas) -> Result<Vec<u8>> {
    let scale = POINTS_PER_PIXEL.min(TEXT_WIDTH / canvas.width);
    let [width, height] = [canvas.width, canvas.height].map(|length| rounded(scale * length));
    let mut page = Page::new();
    page.content.transform([scale as f32, 0.0, 0.0, -scale as f32, 0.0, height]);
    page.content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    for mark in &canvas.marks {
        page.content.save_state();
        match mark {
            Mark::Stroke { points, pen } => page.stroke(points, *pen),
            Mark::Polygon { corners, colour, opacity } => page.fill(corners, *colour, *opacity),
            Mark::Text { runs, baseline_start, style } => page.text(runs, *baseline_start, *style),
            Mark::Raster { image, place } => page.raster(image, *place),
        }
        page.content.restore_state();
    }
    page.finish(pdf_writer::Rect::new(0.0, 0.0, width, height))
}

/// The drawing operators so far, and the resources that they name.
struct Page {
    document: Document,
    content: Content,
    alphabets: Alphabets,
    images: Vec<Ref>,
    opacities: Vec<f64>,
}

impl Page {
    fn new() -> Self {
        let mut pdf = Pdf::new();
        // The newest that pdfLaTeX includes without a warning.
        pdf.set_version(1, 5);
        Self {
            document: Document::new(pdf),
            content: Content::new(),
            alphabets: Alphabets::default(),
            images: Vec::new(),
            opacities: Vec::new(),
        }
    }

    fn path(&mut self, points: &[Point]) {
        for (index, &(x, y)) in points.iter().enumerate() {
            let step = if index == 0 { Content::move_to } else { Content::line_to };
            step(&mut self.content, rounded(x), rounded(y));
        }
    }

    fn stroke(&mut self, points: &[Point], pen: Pen) {
        let [red, green, blue] = shares(pen.colour);
        self.content.set_stroke_rgb(red, green, blue).set_line_width(rounded(pen.width));
        self.content.set_dash_pattern(pen.dashes().into_iter().map(rounded), 0.0);
        self.path(points);
        self.content.stroke();
    }

    fn fill(&mut self, corners: &[Point], colour: RGBColor, opacity: f64) {
        if opacity < 1.0 {
            self.content.set_parameters(Name(resource(self.opacities.len()).as_bytes()));
            self.opacities.push(opacity);
        }
        let [red, green, blue] = shares(colour);
        self.content.set_fill_rgb(red, green, blue);
        self.path(corners);
        self.content.fill_nonzero();
    }

    fn text(&mut self, runs: &[Run], (x, y): Point, style: Lettering) {
        let [red, green, blue] = shares(style.colour);
        // The page is flipped so that y points down, and the letters are flipped back.
        let [a, b, c, d] = if style.is_turned { [0.0, -1.0, -1.0, 0.0] } else { [1.0, 0.0, 0.0, -1.0] };
        self.content.set_fill_rgb(red, green, blue).begin_text();
        self.content.set_text_matrix([a, b, c, d, rounded(x), rounded(y)]);
        for run in runs {
            self.content.set_font(Name(run.face.name().as_bytes()), rounded(style.size));
            self.content.set_rise(rounded(-run.drop * style.size));
            self.content.show(Str(&self.alphabets.encode(run)));
        }
        self.content.end_text();
    }

    fn raster(&mut self, image: &RgbaImage, place: Rect) {
        self.content
            .transform([place.width(), 0.0, 0.0, -place.height(), place.left, place.bottom].map(rounded));
        self.content.x_object(Name(resource(self.images.len()).as_bytes()));
        self.images.push(self.document.image(image));
    }

    fn finish(self, size: pdf_writer::Rect) -> Result<Vec<u8>> {
        let Self { mut document, content, alphabets, images, opacities } = self;
        let fonts = alphabets.embed(&mut document)?;
        let contents = document.stream(&content.finish());
        let [catalog, tree, leaf] = std::array::from_fn(|_| document.reserve());
        document.pdf.catalog(catalog).pages(tree);
        document.pdf.pages(tree).kids([leaf]).count(1);

        let mut page = document.pdf.page(leaf);
        page.parent(tree).media_box(size).contents(contents);
        let mut resources = page.resources();
        resources.fonts().pairs(fonts.into_iter().map(|(face, id)| (Name(face.name().as_bytes()), id)));
        let mut objects = resources.x_objects();
        for (index, id) in images.into_iter().enumerate() {
            objects.pair(Name(resource(index).as_bytes()), id);
        }
        objects.finish();
        let mut states = resources.ext_g_states();
        for (index, opacity) in opacities.into_iter().enumerate() {
            states.insert(Name(resource(index).as_bytes())).dict().pair(Name(b"ca"), rounded(opacity));
        }
        states.finish();
        resources.finish();
        page.finish();
        Ok(document.pdf.finish())
    }
}

fn resource(index: usize) -> String {
    format!("R{index}")
}

/// To a hundredth, which keeps the file short and hides the last bits of a computation.
fn rounded(value: f64) -> f32 {
    ((100.0 * value).round() / 100.0) as f32
}

fn shares(RGBColor(red, green, blue): RGBColor) -> [f32; 3] {
    [red, green, blue].map(|channel| f32::from(channel) / 255.0)
}
