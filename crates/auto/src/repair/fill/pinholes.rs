//! Closes holes of a pixel or two quickly, along the direction in which their neighbours agree best.

use nlh_field::{DIRECTIONS, Direction, Field};

/// Each pass closes the holes that the one before brought between two values.
const PASSES: usize = 3;

/// Sets each NaN of one channel that lies between two values to the mean of the closest such pair.
pub(crate) fn close(image: &mut Field) {
    let shape = image.shape();
    let mut holes: Vec<usize> =
        (0..shape.pixels()).filter(|&pixel| image.samples()[pixel].is_nan()).collect();
    for _ in 0..PASSES {
        let between = |&pixel: &usize| {
            let pair = |Direction { down, right }: Direction| {
                let [a, b] = [shape.step(pixel, down, right)?, shape.step(pixel, -down, -right)?]
                    .map(|end| image.samples()[end]);
                (a + b).is_finite().then(|| ((a - b).abs(), 0.5 * (a + b)))
            };
            DIRECTIONS
                .into_iter()
                .filter_map(pair)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(f64::NAN, |pair| pair.1)
        };
        let values: Vec<f64> = holes.iter().map(between).collect();
        holes.iter().zip(values).for_each(|(&pixel, value)| image.samples_mut()[pixel] = value);
        holes.retain(|&pixel| image.samples()[pixel].is_nan());
    }
}
