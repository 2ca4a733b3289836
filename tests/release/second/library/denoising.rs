//! The options, frames, inspection and upsampling of `nlh`, and `nlh::auto`.

use std::ops::ControlFlow;

use nlh::auto::{Automatic, Ingredient};
use nlh::noise::{Estimator, Spectrum, sample};
use nlh::{
    Blur, Denoiser, Error, FrameDenoiser, Model, Options, Pilot, Status, Target, Tiles, Upsampler, Window,
};

use crate::*;

#[test]
fn the_variants_remove_noise_and_are_reported() -> Outcome {
    is_copy::<Pilot>();
    let pilots = [Pilot::Data, Pilot::Tv, Pilot::Tgv, Pilot::Auto, Pilot::Guide];
    assert!(pilots.iter().all(|pilot| Pilot::ALL.contains(pilot)) && Pilot::Tgv.name() == "tgv");
    let noisy = with_noise(&clean());
    let variant = Options::new().model(Model::Nlh).pilot(Pilot::Tv).fit_power(2.0).tv(0.01).stretch(0.1);
    let result = nlh::denoise(&noisy, &variant.reach(8_usize).spacing(2.0))?;
    let p = result.report.parameters;
    assert_eq!([p.fit_power, p.tv, p.stretch, p.spacing], [2.0, 0.01, 0.1, 2.0].map(Some));
    assert!(error(&result.field) < SIGMA && (p.pilot, p.reach) == (Some(Pilot::Tv), Some(8)));
    for options in [
        Options::new().model(Model::NlhPlus),
        Options::new().model(Model::Tgv).order(3_usize).alpha3(0.2).tolerance(1e-2),
        Options::new().fast(true).strength(1.5),
    ] {
        assert!(error(&nlh::denoise(&noisy, &options)?.field) < SIGMA, "{options:?}");
    }
    let limited = nlh::denoise(&noisy, &Options::new().max_change(0.01))?.field;
    assert!((nlh::compare(&noisy, &limited, 1.0)?.max_error - 0.01).abs() < 1e-9);
    Ok(())
}

#[test]
fn a_blur_is_undone() -> Outcome {
    is_comparable::<Blur>();
    let blur: Blur = "gaussian:1.5".parse()?;
    assert!(blur == Blur::gaussian(1.5)? && blur.to_string() == "gaussian:1.5");
    let operator = blur.operator(clean().shape())?;
    let blurred = with_noise(&operator.apply(&clean())?);
    let tv = Options::new().model(Model::Tv).alpha(0.05);
    for result in [
        nlh::denoise(&blurred, &tv.clone().blur(blur))?,
        nlh::restore(&blurred, &operator, &tv)?,
        Denoiser::new(&tv).restore(&blurred, &operator, None)?,
    ] {
        assert!(error(&result.field) < 0.5 * error(&blurred));
    }
    assert!(Blur::from_kernel(&Field::constant(Shape::new(3, 3), 0.0)).is_err());
    Ok(())
}

#[test]
fn frames_share_an_estimate_until_a_reset() -> Outcome {
    let (frame, mut frames) = (with_noise(&clean()), FrameDenoiser::new(&Options::new().fast(true))?);
    assert!(!frames.run(&frame, None)?.report.noise_reused);
    let second = frames.run(&frame, None)?;
    assert!(second.report.noise_reused && error(&second.field) < SIGMA);
    frames.reset();
    assert!(!frames.run(&frame, Some(&clean()))?.report.noise_reused);
    Ok(())
}

/// Refuses to take a result.
struct ReadOnly(Field);

impl Tiles for ReadOnly {
    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        Ok(self.0.crop(window).unwrap())
    }

    fn write(&mut self, _: Window, _: Field) -> Result<(), Error> {
        Err(Error::Tiles(String::from("read only")))
    }

    fn is_absent(&self, _: Window) -> bool {
        false
    }
}

#[test]
fn noise_is_inspected() -> Outcome {
    let (noisy, options) = (with_noise(&clean()), Options::new());
    let inspection = nlh::inspect(&noisy, &options)?;
    assert_eq!(nlh::inspect_tiles(&mut ReadOnly(noisy.clone()), &options)?, inspection);
    let noise = Estimator::new().depth(false).dense_spikes(false).estimate(&sample::of(&noisy))?;
    let levels: Field = noise.level_map(&noisy, (0, 0))?;
    for level in [inspection.sigma, noise.level, levels.at(10, 10, 0)] {
        assert!(0.5 * SIGMA < level && level < 2.0 * SIGMA);
    }
    Ok(())
}

#[test]
fn an_image_is_upsampled() -> Outcome {
    let (options, guide) = (Options::new(), clean());
    assert!(error(&nlh::upsample(&coarse(), Target::Guide(&guide), &options)?.field) < SIGMA);
    assert_eq!(
        Upsampler::new(&options).run(&coarse(), Target::Factor(1.5))?.field.shape(),
        Shape::new(36, 42)
    );
    let unwritten = Upsampler::new(&options).run_tiles(&mut ReadOnly(coarse()), guide.shape());
    assert!(matches!(unwritten, Err(Error::Tiles(_))));
    let stop = |_: Status| ControlFlow::Break(());
    let stopped = Upsampler::new(&options).observer(&stop).run(&coarse(), Target::Factor(2.0));
    assert!(matches!(stopped, Err(Error::Interrupted)));
    Ok(())
}

#[test]
fn the_filters_take_any_noise() -> Outcome {
    let added = [Ingredient::Detail, Ingredient::LocalPlanes, Ingredient::WidePlanes];
    assert!(added.iter().all(|ingredient| Ingredient::ALL.contains(ingredient)));
    let (spectra, levels) = ([Spectrum::white()], vec![1.0_f32; 48 * 56]);
    let automatic = Automatic::new(SIGMA)?.spectra(&spectra).local_levels(&levels).fast(true);
    assert!(error(&automatic.denoise(&with_noise(&clean()))?.field) < SIGMA);
    let rounded = clean().map(|height| 0.05 * (height / 0.05).round());
    assert!(error(&Automatic::new(0.0)?.remove_terraces(&rounded, 0.05)?) < error(&rounded));
    Ok(())
}
