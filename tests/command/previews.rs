//! What the panels of `--preview` show.

use nlh::io::SampleType;
use nlh::{Field, Shape, Window};

use crate::Scratch;

/// An image of 64 × 64 pixels is enlarged to fill this part of the page.
fn third_panel() -> Window {
    Window::new(24..344, 664..984)
}

fn preview(image: Field, options: &str) -> Field {
    let scratch = Scratch::new();
    scratch.write("in.tif", image, SampleType::F32);
    scratch.succeed(&format!("denoise in.tif -o out.tif --preview preview.png {options}"));
    scratch.read("preview.png").into_field()
}

fn noise(shape: Shape) -> Field {
    nlh::add_noise(&Field::constant(shape, 0.0), 1.0, 1).unwrap()
}

fn is_blank(page: &Field, window: Window) -> bool {
    let part = page.crop(window).unwrap();
    part.pixels().all(|pixel| pixel == part.pixel(0))
}

#[test]
fn only_a_change_gets_a_scale() {
    let (title, scale) = (Window::new(8..16, 664..984), Window::new(352..376, 664..984));
    let changed = preview(noise(Shape::new(64, 64)), "--sigma 1");
    assert!(!is_blank(&changed, title) && !is_blank(&changed, third_panel()) && !is_blank(&changed, scale));
    let unchanged = preview(noise(Shape::new(64, 64)), "--strength 0");
    assert!(
        !is_blank(&unchanged, title) && is_blank(&unchanged, third_panel()) && is_blank(&unchanged, scale)
    );
}

#[test]
fn a_change_of_hue_shows_as_colour() {
    let grain = noise(Shape::new(64, 64));
    let hues = Field::from_fn(grain.shape().with_channels(3), |y, x, channel| {
        100.0 + [1.0, 0.0, -1.0][channel] * grain.at(y, x, 0)
    });
    let panel = preview(hues, "--model tv --alpha 5").crop(third_panel()).unwrap();
    let coloured =
        panel.pixels().filter(|pixel| (pixel[0] - pixel[2]).abs() > 30.0 && (pixel[1] - 128.0).abs() < 10.0);
    assert!(coloured.count() > panel.shape().pixels() / 2);
}

#[test]
fn tiny_and_thin_rasters_leave_room_for_the_labels() {
    for (rows, columns) in [(1, 1), (1, 3000), (3000, 2)] {
        let page =
            preview(noise(Shape::new(rows, columns)), "--model tv --alpha 1 --max-iterations 5").shape();
        assert!((100..1400).contains(&page.rows()) && (960..3700).contains(&page.columns()), "{page}");
    }
}
