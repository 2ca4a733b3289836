//! The value that sets a pixel's level. Its own sample will not do: a level that follows the noise makes the filters
//! keep the low samples and smooth the high ones.

use nlh_field::Field;

/// The half-width of the wide mean. More is steadier under few photons, and reaches further across faint edges.
const REACH: usize = 4;

/// For each sample of a row, its median with its four neighbours: less noisy, and still on the right side of an edge.
pub(super) fn medians(image: &Field, row: usize) -> impl Iterator<Item = f64> {
    let (rows, columns) = (image.shape().rows(), image.shape().columns());
    // Beyond the border, as in a hole, the sample stands in for its neighbour.
    let [upper, line, lower] = [row.saturating_sub(1), row, (row + 1).min(rows - 1)]
        .map(|row| &image.samples()[row * columns..][..columns]);
    (0..columns).map(move |column| {
        let own = line[column];
        let or_own = |value: f64| if value.is_finite() { value } else { own };
        let (above, below) = (or_own(upper[column]), or_own(lower[column]));
        let (left, right) =
            (or_own(line[column.saturating_sub(1)]), or_own(line[(column + 1).min(columns - 1)]));
        let (low, high) = (above.min(below).max(left.min(right)), above.max(below).min(left.max(right)));
        own.max(low.min(high)).min(low.max(high))
    })
}

/// For each sample of a row, the mean of the square around it, without holes.
pub(super) fn wide_means(image: &Field, row: usize) -> Vec<f64> {
    let (rows, columns) = (image.shape().rows(), image.shape().columns());
    let around = |place: usize, length: usize| place.saturating_sub(REACH)..length.min(place + REACH + 1);
    let (mut sums, mut counts) = (vec![0.0; columns], vec![0.0; columns]);
    for other in around(row, rows) {
        for ((sum, count), sample) in
            sums.iter_mut().zip(&mut counts).zip(&image.samples()[other * columns..])
        {
            *sum += if sample.is_finite() { *sample } else { 0.0 };
            *count += if sample.is_finite() { 1.0 } else { 0.0 };
        }
    }
    let total = |numbers: &[f64], column: usize| numbers[around(column, columns)].iter().sum::<f64>();
    (0..columns).map(|column| total(&sums, column) / total(&counts, column)).collect()
}
