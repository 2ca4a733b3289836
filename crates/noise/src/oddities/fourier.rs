//! The Fourier transform of a small square.

use std::f64::consts::TAU;

/// A power of two.
pub(super) const SIDE: usize = 64;

/// Row by row.
pub(super) type Square = Vec<[f32; SIDE]>;

/// The amplitude at each frequency, by the number of waves down and then across the square.
pub(super) fn amplitudes(square: &Square) -> Square {
    let (mut real, mut imaginary) = (transposed(square), vec![[0.0; SIDE]; SIDE]);
    transform_columns(&mut real, &mut imaginary);
    let (mut real, mut imaginary) = (transposed(&real), transposed(&imaginary));
    transform_columns(&mut real, &mut imaginary);
    for (real, imaginary) in real.as_flattened_mut().iter_mut().zip(imaginary.as_flattened()) {
        *real = (*real * *real + imaginary * imaginary).sqrt();
    }
    real
}

fn transposed(square: &Square) -> Square {
    (0..SIDE).map(|column| std::array::from_fn(|row| square[row][column])).collect()
}

/// Cooley and Tukey's, on all columns at once so that it vectorises.
fn transform_columns(real: &mut Square, imaginary: &mut Square) {
    for row in 0..SIDE {
        let reversed = row.reverse_bits() >> (usize::BITS - SIDE.ilog2());
        if row < reversed {
            real.swap(row, reversed);
            imaginary.swap(row, reversed);
        }
    }
    for half in (0..SIDE.ilog2()).map(|stage| 1 << stage) {
        for offset in 0..half {
            let (sine, cosine) = (-TAU * offset as f64 / (2 * half) as f64).sin_cos();
            let (sine, cosine) = (sine as f32, cosine as f32);
            for even in (offset..SIDE).step_by(2 * half) {
                let odd = even + half;
                for column in 0..SIDE {
                    let turned_real = cosine * real[odd][column] - sine * imaginary[odd][column];
                    let turned_imaginary = sine * real[odd][column] + cosine * imaginary[odd][column];
                    real[odd][column] = real[even][column] - turned_real;
                    imaginary[odd][column] = imaginary[even][column] - turned_imaginary;
                    real[even][column] += turned_real;
                    imaginary[even][column] += turned_imaginary;
                }
            }
        }
    }
}
