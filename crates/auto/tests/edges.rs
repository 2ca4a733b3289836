//! The mending of jumps, on generated scenes.

use nlh_auto::{Misalignment, align_to_guide, snap_flying_pixels};
use nlh_field::{Field, Shape, Window, add_noise};

const CONTRAST: f64 = 0.07;
const NOISE: f64 = 0.05;

fn grid() -> Shape {
    Shape::new(150, 190)
}

/// Which object covers a pixel, if each is grown by `fringe`: a disc, a box, a thin pole, or 0 for the wall.
fn object(row: usize, column: usize, fringe: f64) -> usize {
    let (y, x) = (row as f64, column as f64);
    let distances = [
        (y - 70.0).hypot(x - 50.0) - 28.0,
        (y - 80.0).abs().max((x - 120.0 - 0.1 * y).abs() + 18.0) - 40.0,
        (x - 170.5).abs() - 1.0,
    ];
    distances.iter().position(|&distance| distance < fringe).map_or(0, |index| index + 1)
}

fn disparity(fringe: f64) -> Field {
    Field::from_fn(grid(), |y, x, _| {
        [10.0 + 0.03 * y as f64, 30.0, 16.0 + 0.05 * x as f64, 26.0][object(y, x, fringe)]
    })
}

fn colour_view() -> Field {
    let paints = [[0.5, 0.5, 0.5], [0.9, 0.3, 0.2], [0.2, 0.4, 0.8], [0.1, 0.1, 0.1]];
    let painted = Field::from_fn(grid().with_channels(3), |y, x, channel| paints[object(y, x, 0.0)][channel]);
    add_noise(&painted, 0.005, 1).unwrap()
}

/// Fattened objects, a speckle and a hole.
fn matched() -> Field {
    let fattened = add_noise(&disparity(3.0), NOISE, 2).unwrap();
    Field::from_fn(grid(), |y, x, _| match (y, x) {
        (10..14, 30..35) => 40.0,
        (120..130, 20..40) => f64::NAN,
        _ => fattened.at(y, x, 0),
    })
}

/// The absolute differences where both fields are known.
fn errors(a: &Field, b: &Field) -> Vec<f64> {
    a.samples().iter().zip(b.samples()).map(|(a, b)| (a - b).abs()).filter(|error| !error.is_nan()).collect()
}

fn total_error(a: &Field, b: &Field) -> f64 {
    errors(a, b).iter().sum()
}

fn worst_error(a: &Field, b: &Field) -> f64 {
    errors(a, b).into_iter().fold(0.0, f64::max)
}

fn find(data: &Field, guide: &Field) -> Option<Misalignment> {
    Misalignment::find(std::slice::from_ref(data), std::slice::from_ref(guide), CONTRAST, NOISE)
}

/// Numbers spread evenly from 0 to 1.
fn uniform(seed: u64) -> Field {
    add_noise(&Field::constant(grid(), 0.0), 1e3, seed).unwrap().map(|draw| draw.rem_euclid(1.0))
}

#[test]
fn fringes_and_speckles_go_while_holes_and_a_thin_pole_stay() {
    let (data, truth) = (matched(), disparity(0.0));
    let aligned = align_to_guide(&data, &colour_view(), CONTRAST, NOISE);
    assert!(total_error(&aligned, &truth) < 0.1 * total_error(&data, &truth));
    assert!((aligned.at(12, 32, 0) - truth.at(12, 32, 0)).abs() < 0.2);
    assert!((0..150).all(|row| (aligned.at(row, 170, 0) - 26.0).abs() < 0.2));
    assert_eq!(aligned.validity(), data.validity());
}

#[test]
fn the_fattened_side_is_inferred() {
    let side = |data: &Field| find(data, &colour_view()).unwrap().higher_is_fattened;
    assert_eq!(side(&matched()), Some(true));
    assert_eq!(side(&matched().map(f64::recip).map(|depth| 400.0 * depth)), Some(false));
}

#[test]
fn correct_jumps_and_useless_guides_are_left_alone() {
    let correct = add_noise(&disparity(0.0), NOISE, 3).unwrap();
    assert_eq!(find(&correct, &colour_view()), None);
    assert_eq!(find(&correct, &add_noise(&colour_view(), 0.2, 4).unwrap()), None);
    assert_eq!(find(&matched(), &uniform(5)), None);
    assert_eq!(find(&matched(), &Field::constant(grid(), 1.0)), None);
    assert_eq!(align_to_guide(&correct, &colour_view(), CONTRAST, NOISE), correct);
}

#[test]
fn thin_objects_are_not_taken_for_misplaced_edges() {
    for gap in [3, 4] {
        // Dull panels, with a bright rail beside each edge, whose own edges are right too.
        let scene = |[wall, panel, rail]: [f64; 3]| {
            Field::from_fn(grid(), |_, x, _| match x % 60 {
                0..20 | 50.. => wall,
                place if (20 + gap..22 + gap).contains(&place) => rail,
                place if (48 - gap..50 - gap).contains(&place) => rail,
                _ => panel,
            })
        };
        let data = add_noise(&scene([10.0, 20.0, 30.0]), NOISE, 11).unwrap();
        assert_eq!(find(&data, &scene([0.2, 0.3, 1.0])), None, "gap {gap}");
    }
}

#[test]
fn noise_beyond_the_given_level_is_not_taken_for_misplaced_edges() {
    let truth = disparity(0.0);
    let soft = Field::from_fn(grid(), |y, x, _| {
        let fringes = [-2.0, -1.0, 0.0, 1.0, 2.0];
        fringes.map(|fringe| [10.0, 30.0, 22.0, 26.0][object(y, x, fringe)]).iter().sum::<f64>() / 5.0
    });
    for (name, scene) in [("sharp", &truth), ("soft", &soft)] {
        for level in [0.5, 1.0, 2.0, 4.0] {
            let data = add_noise(scene, level, 12).unwrap();
            assert_eq!(find(&data, &colour_view()), None, "{name}, level {level}");
        }
    }
}

#[test]
fn alignment_ignores_units_offset_and_transposition() {
    let (data, guide) = (matched(), colour_view());
    let expected = align_to_guide(&data, &guide, CONTRAST, NOISE);
    let other_data = data.map(|sample| 1e6 - 250.0 * sample).transposed();
    let other_guide = guide.map(|sample| 255.0 * sample + 7.0).transposed();
    let other = align_to_guide(&other_data, &other_guide, 255.0 * CONTRAST, 250.0 * NOISE);
    assert!(worst_error(&other.transposed().map(|sample| (1e6 - sample) / 250.0), &expected) < 0.1 * NOISE);
}

#[test]
fn a_tile_with_a_margin_and_one_thread_give_the_same_alignment() {
    let (data, guide) = (matched(), colour_view());
    let misalignment = find(&data, &guide).unwrap();
    let whole = misalignment.correct(&data, &guide);
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert_eq!(worst_error(&one_thread.install(|| misalignment.correct(&data, &guide)), &whole), 0.0);

    let core = Window::new(40..100, 70..110);
    let tile = core.padded(Misalignment::REACH, grid());
    let part = misalignment.correct(&data.crop(tile).unwrap(), &guide.crop(tile).unwrap());
    assert!(
        worst_error(&part.crop(core.relative_to(tile)).unwrap(), &whole.crop(core).unwrap()) < 0.1 * NOISE
    );
}

fn snap(data: &Field, level: f64) -> Field {
    snap_flying_pixels(data, &vec![level as f32; data.samples().len()])
}

#[test]
fn flying_pixels_land_and_the_others_stay() {
    let (inside, outside, truth) = (disparity(-1.0), disparity(1.0), disparity(0.0));
    let (chance, share) = (uniform(6), uniform(7));
    let flies = |y, x| x < 165 && object(y, x, -1.0) != object(y, x, 1.0) && chance.at(y, x, 0) < 0.4;
    let mixed = Field::from_fn(grid(), |y, x, _| {
        let (far, near) = (inside.at(y, x, 0), outside.at(y, x, 0));
        if flies(y, x) { far + (near - far) * (0.15 + 0.7 * share.at(y, x, 0)) } else { truth.at(y, x, 0) }
    });
    let noisy = add_noise(&mixed, NOISE, 8).unwrap();
    let snapped = snap(&noisy, NOISE);
    let (flying, others): (Vec<_>, Vec<_>) =
        (0..150).flat_map(|y| (0..190).map(move |x| (y, x))).partition(|&(y, x)| flies(y, x));
    let has_landed = |&&(y, x): &&(usize, usize)| {
        [&inside, &outside].iter().any(|side| (side.at(y, x, 0) - snapped.at(y, x, 0)).abs() < 8.0 * NOISE)
    };
    assert!(flying.len() > 200);
    assert!(flying.iter().filter(has_landed).count() as f64 > 0.9 * flying.len() as f64);
    assert!(others.iter().all(|&(y, x)| snapped.at(y, x, 0) == noisy.at(y, x, 0)));
    assert!(worst_error(&snap(&noisy.transposed(), NOISE).transposed(), &snapped) < 1e-9);
    assert!(
        worst_error(&snap(&noisy.map(|z| 8.0 * z + 3.0), 8.0 * NOISE).map(|z| (z - 3.0) / 8.0), &snapped)
            < 1e-9
    );
}

#[test]
fn a_seam_lands_on_the_plane_of_the_closer_side() {
    let scene = |seam: f64| {
        Field::from_fn(Shape::new(20, 20), |y, x, _| {
            let step = if x == 10 { seam } else { f64::from(x > 10) };
            0.1 * x as f64 + 0.05 * y as f64 + 10.0 * step
        })
    };
    let inner = Window::new(4..16, 0..20);
    for (seam, side) in [(0.3, 0.0), (0.6, 1.0)] {
        assert!(
            worst_error(&snap(&scene(seam), 0.0).crop(inner).unwrap(), &scene(side).crop(inner).unwrap())
                < 1e-9
        );
    }
}

#[test]
fn steep_faces_limbs_ledges_and_wires_stay() {
    type Height = fn(f64, f64) -> f64;
    let scenes: [(&str, Height); 4] = [
        ("steep face", |_, x| 5.0 * (x - 30.0).clamp(0.0, 4.0)),
        ("ball", |y, x| {
            let squared = 400.0 - (y - 32.3).powi(2) - (x - 31.6).powi(2);
            if squared > 0.0 { 15.0 + squared.sqrt() } else { 0.0 }
        }),
        ("ledge", |_, x| 10.0 * f64::from(x >= 30.0) + 10.0 * f64::from(x >= 32.0)),
        ("wire behind a box", |y, x| if y > 40.0 { 20.0 } else { 10.0 * f64::from(x == 30.0) }),
    ];
    for (name, height) in scenes {
        let clean = Field::from_fn(Shape::new(64, 64), |y, x, _| height(y as f64, x as f64));
        assert_eq!(worst_error(&snap(&clean, 0.0), &clean), 0.0, "clean {name}");
        let noisy = add_noise(&clean, NOISE, 9).unwrap();
        assert_eq!(worst_error(&snap(&noisy, NOISE), &noisy), 0.0, "noisy {name}");
    }
}

#[test]
fn a_soft_edge_is_not_cut_into_steps() {
    for width in [2.0, 2.2, 2.5, 3.0] {
        let soft = Field::from_fn(Shape::new(40, 60), |y, x, _| {
            let across = x as f64 - 25.0 - 0.2 * y as f64;
            10.0 * (across / width).tanh()
        });
        assert_eq!(worst_error(&snap(&soft, NOISE), &soft), 0.0, "width {width}");
    }
}

#[test]
fn odd_inputs_keep_their_holes_and_gain_none() {
    let misalignment = find(&matched(), &colour_view()).unwrap();
    let odd = [
        Field::constant(Shape::new(1, 1), 3.0),
        Field::constant(Shape::new(40, 1), 3.0),
        Field::constant(grid(), f64::NAN),
        Field::constant(grid().with_channels(2), 1.0),
        uniform(10).map(|draw| (draw - 0.5) * f64::MAX * 1.9),
        matched().map(|sample| if sample == 40.0 { 1e300 } else { sample }),
    ];
    for data in &odd {
        for guide in [data, &colour_view()] {
            assert_eq!(align_to_guide(data, guide, CONTRAST, 0.0).validity(), data.validity());
            assert_eq!(misalignment.correct(data, guide).validity(), data.validity());
        }
        assert_eq!(snap(data, 0.0).validity(), data.validity());
        assert_eq!(worst_error(&snap_flying_pixels(data, &[]), data), 0.0);
    }
}
