//! Panels side by side, each with its title, its scale and a caption.

use nlh::Shape;

use super::canvas::{Canvas, GUTTER, LINE, Panel, SCALE_WIDTH, Scale};

/// The title, the scale with its figures, and the caption.
const LINES_OF_TEXT: usize = 4;

pub struct Figure {
    pub title: String,
    pub panel: Panel,
    pub scale: Option<Scale>,
    /// At most 40 letters.
    pub caption: String,
}

/// The size of a page that holds panels which are drawn at these sizes.
pub fn page_shape(panels: &[Shape], has_heading: bool) -> Shape {
    let tallest = panels.iter().map(|panel| panel.rows()).max().unwrap_or(0);
    let widths = panels.iter().map(|panel| column_width(panel.columns()));
    Shape::new(
        tallest + 2 * GUTTER + (LINES_OF_TEXT + usize::from(has_heading)) * LINE,
        GUTTER + widths.sum::<usize>(),
    )
}

pub fn page(heading: Option<&str>, figures: &[Figure]) -> Canvas {
    let panels: Vec<Shape> =
        figures.iter().map(|figure| Shape::new(figure.panel.height(), figure.panel.width())).collect();
    let shape = page_shape(&panels, heading.is_some());
    let mut canvas = Canvas::new(shape.rows(), shape.columns());
    let (mut top, mut left) = (GUTTER, GUTTER);
    if let Some(heading) = heading {
        canvas.write_text(top, left, heading);
        top += LINE;
    }
    for figure in figures {
        canvas.write_text(top, left, &figure.title);
        canvas.draw(top + LINE, left, &figure.panel);
        let below = top + LINE + figure.panel.height() + GUTTER;
        if let Some(scale) = &figure.scale {
            canvas.draw_scale(below, left, scale);
        }
        canvas.write_text(below + 2 * LINE, left, &figure.caption);
        left += column_width(figure.panel.width());
    }
    canvas
}

fn column_width(panel_width: usize) -> usize {
    panel_width.max(SCALE_WIDTH) + GUTTER
}
