//! The fast mode, and frames that share a noise model.

use nlh::{Field, FrameDenoiser, Model, Options, Shape, add_noise, denoise};

use crate::{bits, noisy, rmse, run, scene};

fn fast() -> Options {
    Options::new().fast(true)
}

#[test]
fn fast_removes_seven_eighths_of_the_noise_on_planes() {
    let (clean, noisy) = (scene(96, 96), noisy(96, 96));
    let [full, quick] = [Options::new(), fast()].map(|options| run(&noisy, &options));
    assert_ne!(bits(&full), bits(&quick));
    assert!(rmse(&clean, &quick) < 0.125 * rmse(&clean, &noisy));
}

#[test]
fn fast_keeps_holes_on_any_shape_and_with_any_threads() {
    for (rows, columns, channels) in [(1, 1, 1), (1, 70, 1), (70, 1, 1), (2, 3, 1), (33, 47, 1), (20, 17, 4)]
    {
        let wall = Field::constant(Shape::new(rows, columns).with_channels(channels), 900.0);
        let mut frame = add_noise(&wall, 4.0, 1).unwrap();
        frame.samples_mut().iter_mut().skip(1).step_by(13).for_each(|sample| *sample = 0.0);
        let options = fast().depth(true).sigma(4.0);
        let result = run(&frame, &options);
        let is_kept = |(&after, &before): (&f64, &f64)| {
            if before == 0.0 { after == 0.0 } else { (after - 900.0).abs() < 20.0 }
        };
        assert!(result.samples().iter().zip(frame.samples()).all(is_kept), "{rows} × {columns}");
        assert_eq!(bits(&result), bits(&run(&frame, &options.threads(1))));
    }
}

#[test]
fn fast_is_refused_where_it_would_be_ignored() {
    let error = FrameDenoiser::new(&fast().model(Model::Tgv)).unwrap_err();
    assert!(error.to_string().contains("does not use fast"), "{error}");
}

#[test]
fn the_noise_model_is_kept_until_a_reset_or_another_shape() {
    let (quiet, loud) = (noisy(64, 64), add_noise(&scene(64, 64), 0.1, 2).unwrap());
    let mut frames = FrameDenoiser::new(&fast()).unwrap();
    let is_fresh = |frames: &mut FrameDenoiser, frame: &Field| {
        let (result, alone) = (frames.run(frame, None).unwrap(), denoise(frame, &fast()).unwrap());
        !result.report.noise_reused && bits(&result.field) == bits(&alone.field)
    };
    assert!(is_fresh(&mut frames, &quiet));
    let second = frames.run(&loud, None).unwrap().report;
    assert!(second.noise_reused && second.noise == denoise(&quiet, &fast()).unwrap().report.noise);
    assert_eq!(bits(&frames.run(&quiet, None).unwrap().field), bits(&run(&quiet, &fast())));
    frames.reset();
    assert!(is_fresh(&mut frames, &loud));
    assert!(is_fresh(&mut frames, &noisy(64, 48)));
    assert!(!frames.run(&noisy(64, 48), Some(&scene(64, 48))).unwrap().report.noise_reused);
}

#[test]
fn a_blank_frame_gives_no_noise_model() {
    let mut frames = FrameDenoiser::new(&fast().depth(true)).unwrap();
    let frame = noisy(64, 64).map(|sample| 1000.0 + 100.0 * sample);
    let blank = Field::constant(frame.shape(), 0.0);
    let reused =
        [&blank, &frame, &blank, &frame].map(|frame| frames.run(frame, None).unwrap().report.noise_reused);
    assert_eq!(reused, [false, false, true, true]);
}

#[test]
fn an_odd_frame_does_not_set_the_noise_of_the_next() {
    let (odd, frame) = (add_noise(&scene(64, 64), 5.0, 3).unwrap(), noisy(64, 64));
    let mut frames = FrameDenoiser::new(&fast()).unwrap();
    frames.run(&odd, None).unwrap();
    assert_eq!(bits(&frames.run(&frame, None).unwrap().field), bits(&run(&frame, &fast())));
}
