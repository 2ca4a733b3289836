//! Areas that are exactly constant although the rest is noisy: flattened lakes, padding, saturation.

use nlh_field::Field;

use crate::sample::neighbour_pairs;

const SIDE: usize = 5;
/// Larger than the blocks that JPEG flattens.
pub(crate) const QUANTISED_SIDE: usize = 9;
/// The share of equal neighbours that noise of 0.7 steps leaves.
const MOST_TIES: f64 = 0.38;
/// From a constant square, an area spreads this many pixels over equal neighbours, into its bays and corners.
const SPREAD: usize = 12;

/// For each pixel, whether it belongs to a constant area that holds a square of `side` pixels; `None` if no
/// pixel does.
pub(crate) fn find(image: &Field, side: usize) -> Option<Vec<bool>> {
    let (shape, columns) = (image.shape(), image.shape().columns());
    let equal = |a: usize, b: usize| image.pixel(a) == image.pixel(b);
    // The side of the largest constant square that ends at each pixel of a row.
    let (mut above, mut current) = (vec![1; columns], vec![1; columns]);
    let mut front = Vec::new();
    for row in 1..shape.rows() {
        for column in 1..columns {
            let pixel = row * columns + column;
            let continues = [1, columns, columns + 1].iter().all(|back| equal(pixel, pixel - back));
            current[column] =
                if continues { 1 + current[column - 1].min(above[column]).min(above[column - 1]) } else { 1 };
            if current[column] >= side {
                front.push(pixel - side / 2 * (columns + 1));
            }
        }
        std::mem::swap(&mut above, &mut current);
    }
    if front.is_empty() {
        return None;
    }
    let mut is_flat = vec![false; shape.pixels()];
    front.iter().for_each(|&pixel| is_flat[pixel] = true);
    for _ in 0..side + SPREAD {
        let mut next = Vec::new();
        for pixel in front {
            let adjacent =
                [(-1, 0), (0, -1), (0, 1), (1, 0)].map(|(down, right)| shape.step(pixel, down, right));
            for other in adjacent.into_iter().flatten() {
                if !is_flat[other] && equal(pixel, other) {
                    is_flat[other] = true;
                    next.push(other);
                }
            }
        }
        front = next;
    }
    Some(is_flat)
}

/// The side of a constant square that the noise of these one-channel images does not produce by chance, if there
/// is one. Where many neighbours are equal anyway, such squares are terraces.
pub(crate) fn telling_side(parts: &[Field], is_quantised: bool) -> Option<usize> {
    let side = if is_quantised { QUANTISED_SIDE } else { SIDE };
    let (mut ties, mut pairs) = (0_usize, 0_usize);
    for rest in parts.iter().map(|part| cut_out(part, side)) {
        for (a, b) in neighbour_pairs(rest.samples(), rest.shape()).filter(|(a, b)| (a + b).is_finite()) {
            ties += usize::from(a == b);
            pairs += 1;
        }
    }
    ((ties as f64) < MOST_TIES * pairs as f64).then_some(side)
}

/// The image with holes in its flat areas.
pub(crate) fn cut_out(image: &Field, side: usize) -> Field {
    let mut cut = image.clone();
    let pixels = cut.samples_mut().chunks_exact_mut(image.shape().channels());
    for (pixel, is_flat) in pixels.zip(find(image, side).unwrap_or_default()) {
        if is_flat {
            pixel.fill(f64::NAN);
        }
    }
    cut
}
