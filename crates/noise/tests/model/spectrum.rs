//! White and correlated noise, and relief that is neither.

use nlh_noise::Spectrum;

use crate::scenes::{blocks, image, noise, plus, terrain, white};
use crate::{assert_within, estimate};

/// The correlation of pixels this far apart, across and down.
fn correlations(spectrum: &Spectrum, lag: usize) -> [f64; 2] {
    let mut ends = vec![0.0; lag + 1];
    (ends[0], ends[lag]) = (1.0, 1.0);
    [spectrum.variance_of(&ends, &[1.0]), spectrum.variance_of(&[1.0], &ends)]
        .map(|variance| variance / 2.0 - 1.0)
}

#[test]
fn white_noise_is_found_within_three_per_cent() {
    for scene in [blocks(), terrain(0.9, 1).map(|height| 0.2 * height)] {
        let found = estimate(&plus(&scene, &white(2), |_, _| 1.5));
        assert_within(found.level, 1.5, 0.03);
        let (group, channel) = (&found.groups[0], &found.channels[0]);
        assert!(
            group.components[0].spectrum.is_white() && group.variation.is_even() && !channel.needs_mending()
        );
    }
}

#[test]
fn correlated_noise_is_found_within_a_tenth() {
    for (across, down) in [(0.8, 0.8), (1.5, 1.5), (2.5, 0.7), (0.0, 6.0)] {
        for scene in [blocks(), terrain(0.9, 3).map(|height| 0.05 * height)] {
            let found = estimate(&plus(&scene, &noise(across, down, 4), |_, _| 1.0));
            // Wide blotches on Gaussian ground may be a rough surface, so there they need only be suspected.
            let may_be_relief = across == 1.5 && scene != blocks();
            let found = found.suspected().filter(|_| may_be_relief).unwrap_or(found);
            assert_within(found.level, 1.0, 0.1);
            for lag in [1, 2, 4] {
                let truths = [across, down].map(|width: f64| (-(0.5 * lag as f64 / width).powi(2)).exp());
                for (found, truth) in
                    correlations(&found.groups[0].components[0].spectrum, lag).into_iter().zip(truths)
                {
                    assert!(
                        (found - truth).abs() < 0.1,
                        "{across} × {down} at lag {lag}: {found} against {truth}"
                    );
                }
            }
        }
    }
}

#[test]
fn white_and_blotchy_noise_together_keep_their_shares() {
    let both = plus(&plus(&blocks(), &white(5), |_, _| 1.0), &noise(2.0, 2.0, 6), |_, _| 1.0);
    let found = estimate(&both);
    assert_within(found.level, 2_f64.sqrt(), 0.1);
    assert_within(found.groups[0].components[0].spectrum.grains()[0].share, 0.5, 0.2);
}

#[test]
fn nothing_is_found_in_clean_fractal_terrain() {
    for (seed, hurst) in (1..).zip([0.6, 0.7, 0.8, 0.9, 1.0, 1.3]) {
        let found = estimate(&terrain(hurst, seed));
        assert!(found.level == 0.0 && !found.channels[0].needs_mending(), "H = {hurst}: {found:?}");
    }
}

#[test]
fn furrows_are_not_noise() {
    let furrows = plus(&image(|y, _| 3.0 * (0.9 * y as f64).sin()), &white(7), |_, _| 0.2);
    let found = estimate(&furrows);
    assert_within(found.level, 0.2, 0.05);
    assert!(!found.channels[0].has_stripes());
}

#[test]
fn the_grain_area_has_its_closed_form() {
    // Σ exp(−h² / 2w²) over the plane is 2π w².
    assert_within(Spectrum::blurred(1.5, 1.5).grain_area(), std::f64::consts::TAU * 2.25, 1e-3);
    assert_within(Spectrum::blurred(1.5, 1.5).power(0.0, 0.0), 2.0 * std::f64::consts::TAU * 2.25, 1e-3);
    assert_eq!(Spectrum::white().grain_area(), 1.0);
}

/// Houses of 7 × 7 pixels, averaged over 2 × 2, have the spectrum of blotches.
#[test]
fn a_dense_city_is_not_taken_for_correlated_noise() {
    let heights = white(5);
    let roof = |y: usize, x: usize| 20.0 * heights.at(y / 7, x / 7, 0);
    let city = image(|y, x| (0..4).map(|k| roof(2 * y + k / 2, 2 * x + k % 2)).sum::<f64>() / 4.0);
    assert!(estimate(&plus(&city, &white(2), |_, _| 1.0)).level < 2.5);
}
