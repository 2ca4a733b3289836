//! The expected values come from scikit-image 0.26: `structural_similarity` with Gaussian weights,
//! `sigma=1.5` and population covariance, and `peak_signal_noise_ratio`.

use nlh_field::{Field, FieldError, Shape, Window, add_noise, compare};

fn textured(channels: usize) -> (Field, Field) {
    let shape = Shape::new(23, 31).with_channels(channels);
    let a = Field::from_fn(shape, |r, c, k| ((r * r + 3 * c * k + 7 * c) % 256) as f64);
    let b = Field::from_fn(shape, |r, c, k| a.at(r, c, k) + ((r * 5 + c * c + k) % 17) as f64 - 8.0);
    (a, b)
}

#[test]
fn agrees_with_scikit_image() {
    let flat = |value| Field::constant(Shape::new(23, 31), value);
    let cases = [
        (textured(3), 255.0, 34.34369098661877, 0.9929712114023276),
        (textured(1), 255.0, 34.31273144988188, 0.9910019801425978),
        ((flat(0.0), flat(170.0)), 255.0, 3.5218251811136247, 0.00022494938638806272),
        ((flat(0.5), flat(0.5001)), 1.0, 80.00000000000097, 0.9999999800079974),
    ];
    for ((a, b), range, psnr, ssim) in cases {
        let metrics = compare(&a, &b, range).unwrap();
        assert!((metrics.psnr - psnr).abs() < 1e-9, "{metrics:?}");
        assert!((metrics.ssim.unwrap() - ssim).abs() < 1e-9, "{metrics:?}");
    }
}

#[test]
fn samples_under_a_hole_do_not_count() {
    let (mut a, mut b) = textured(1);
    a.samples_mut()[300] = f64::NAN;
    let before = compare(&a, &b, 255.0).unwrap();
    b.samples_mut()[300] = 1e9;
    assert_eq!(compare(&a, &b, 255.0).unwrap(), before);
    assert_eq!(before.pixels, 23 * 31 - 1);
}

#[test]
fn small_images_have_no_ssim_and_unequal_ones_no_metrics() {
    let (a, _) = textured(1);
    let small = a.crop(Window::new(0..20, 3..9)).unwrap();
    assert_eq!(compare(&small, &small, 1.0).unwrap().ssim, None);
    assert!(matches!(compare(&a, &small, 1.0), Err(FieldError::ShapeMismatch(..))));
}

#[test]
fn noise_follows_its_seed() {
    let (a, _) = textured(1);
    assert_eq!(add_noise(&a, 2.0, 1), add_noise(&a, 2.0, 1));
    assert_ne!(add_noise(&a, 2.0, 1), add_noise(&a, 2.0, 2));
    assert!(add_noise(&a, -1.0, 1).is_err());
}
