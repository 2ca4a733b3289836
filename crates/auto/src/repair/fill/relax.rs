//! Minimises the squared second differences that span no jump, over the filled pixels, by conjugate gradients.

use std::f64::consts::SQRT_2;

use super::front::Front;

/// Enough for holes some tens of pixels wide; wider ones keep the grown surfaces in their middle.
const ITERATIONS: usize = 300;
/// Pulls towards the grown values, which settles pixels that no difference determines.
const ANCHOR: f64 = 1e-4;
/// Dxx, Dyy and √2 Dxy, as `(down, right, weight)` in an order that walks from neighbour to neighbour.
const DIFFERENCES: [&[(isize, isize, f64)]; 3] = [
    &[(0, 0, 1.0), (0, 1, -2.0), (0, 2, 1.0)],
    &[(0, 0, 1.0), (1, 0, -2.0), (2, 0, 1.0)],
    &[(0, 0, SQRT_2), (0, 1, -SQRT_2), (1, 1, SQRT_2), (1, 0, -SQRT_2)],
];

/// A difference: which one, and the unknown at each of its taps. Given pixels share one idle unknown.
type Row = (u8, [u32; 4]);

pub(super) fn relax(front: &Front) -> Vec<f64> {
    let holes: Vec<usize> = (0..front.layers.len()).filter(|&pixel| front.layers[pixel] != 0).collect();
    let mut unknowns = vec![holes.len() as u32; front.layers.len()];
    holes.iter().enumerate().for_each(|(unknown, &pixel)| unknowns[pixel] = unknown as u32);
    let (mut rows, mut residual) = (Vec::<Row>::new(), vec![0.0; holes.len() + 1]);
    for pixel in (0..front.layers.len()).filter(|&pixel| front.facet(pixel).is_some()) {
        for (kind, taps) in DIFFERENCES.iter().enumerate() {
            let pixels: Option<Vec<usize>> =
                taps.iter().map(|&(down, right, _)| front.shape.step(pixel, down, right)).collect();
            let Some(pixels) = pixels.filter(|pixels| pixels.iter().any(|&pixel| front.layers[pixel] != 0))
            else {
                continue;
            };
            let linked = |tap: usize| {
                is_one_surface(
                    front,
                    [pixels[tap - 1], pixels[tap]],
                    [taps[tap].0 - taps[tap - 1].0, taps[tap].1 - taps[tap - 1].1],
                )
            };
            if (1..taps.len()).all(linked) {
                let value: f64 =
                    taps.iter().zip(&pixels).map(|(tap, &pixel)| tap.2 * front.values[pixel]).sum();
                taps.iter()
                    .zip(&pixels)
                    .for_each(|(tap, &pixel)| residual[unknowns[pixel] as usize] -= tap.2 * value);
                rows.push((
                    kind as u8,
                    std::array::from_fn(|tap| pixels.get(tap).map_or(0, |&pixel| unknowns[pixel])),
                ));
            }
        }
    }
    let mut values = front.values.clone();
    holes
        .iter()
        .zip(solve(&rows, residual))
        .filter(|(_, change)| change.is_finite())
        .for_each(|(&pixel, change)| values[pixel] += change);
    values
}

/// Whether the step between two adjacent pixels is one that their slopes explain.
fn is_one_surface(front: &Front, [from, to]: [usize; 2], [down, right]: [isize; 2]) -> bool {
    let (Some(first), Some(second)) = (front.facet(from), front.facet(to)) else { return false };
    let [a, b] = [first, second].map(|facet| facet.slope[0] * down as f64 + facet.slope[1] * right as f64);
    let step = front.values[to] - front.values[from];
    let miss = (a.min(b) - step).max(step - a.max(b));
    miss <= Front::tolerance([first, second], f64::from(front.layers[from]) + f64::from(front.layers[to]))
}

/// The change that minimises the rows' squares, from the negative gradient at no change.
fn solve(rows: &[Row], mut residual: Vec<f64>) -> Vec<f64> {
    let (idle, dot) =
        (residual.len() - 1, |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>());
    residual[idle] = 0.0;
    let (mut change, mut direction, mut image) = (vec![0.0; idle + 1], residual.clone(), vec![0.0; idle + 1]);
    let mut squares = dot(&residual, &residual);
    let enough = 1e-10 * squares;
    for _ in 0..ITERATIONS {
        if squares <= enough {
            break;
        }
        image.iter_mut().zip(&direction).for_each(|(image, direction)| *image = ANCHOR * direction);
        for (kind, unknowns) in rows {
            let taps = DIFFERENCES[usize::from(*kind)].iter().zip(unknowns);
            let value: f64 = taps.clone().map(|(tap, &unknown)| tap.2 * direction[unknown as usize]).sum();
            taps.for_each(|(tap, &unknown)| image[unknown as usize] += tap.2 * value);
        }
        image[idle] = 0.0;
        let length = squares / dot(&direction, &image);
        change.iter_mut().zip(&direction).for_each(|(change, direction)| *change += length * direction);
        residual.iter_mut().zip(&image).for_each(|(residual, image)| *residual -= length * image);
        let previous = std::mem::replace(&mut squares, dot(&residual, &residual));
        direction
            .iter_mut()
            .zip(&residual)
            .for_each(|(direction, residual)| *direction = residual + squares / previous * *direction);
    }
    change
}
