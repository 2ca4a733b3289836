//! Reports, inspections and options that the release wrote.

use nlh::noise::{
    Channel, Clipping, Component, Depth, Grain, Group, Knot, NoiseModel, Spectrum, Spikes, Spread, Stripes,
    Terraces, Variation,
};
use nlh::{Blur, Change, Inspection, Model, Options, Pilot, Report};
use serde_json::Value;

use crate::*;

const AUTO: &str = include_str!("../stored/report-auto.json");
const NAMED: &str = include_str!("../stored/report-named.json");
const INSPECTION: &str = include_str!("../stored/inspection.json");

/// Whether `new` has all that `old` has. It may have more fields.
fn holds(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| holds(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| holds(new, old))
        }
        _ => new == old,
    }
}

#[test]
fn stored_reports_reopen_whole() -> Outcome {
    for text in [AUTO, NAMED] {
        let mut stored: Value = serde_json::from_str(text)?;
        // The command adds these two to the library's report.
        stored.as_object_mut().unwrap().retain(|key, _| key != "input" && key != "output");
        let reopened = serde_json::to_value(serde_json::from_str::<Report>(text)?)?;
        assert!(holds(&reopened, &stored), "{reopened:#}");
    }
    let reopened = serde_json::to_value(serde_json::from_str::<Inspection>(INSPECTION)?)?;
    assert!(holds(&reopened, &serde_json::from_str(INSPECTION)?), "{reopened:#}");
    Ok(())
}

#[test]
fn stored_options_reopen() -> Outcome {
    let blur = Blur::from_kernel(&Field::new(Shape::new(1, 3), vec![0.25, 0.5, 0.25])?)?;
    let options = Options::new().model(Model::NlhPlus).pilot(Pilot::Tgv).fit_power(2.0).blur(blur);
    assert_eq!(serde_json::from_str::<Options>(include_str!("../stored/options.json"))?, options);
    Ok(())
}

#[test]
fn the_fields_of_a_report() -> Outcome {
    let Report { parameters, noise, noise_summary, noise_reused, change, warnings, .. } =
        serde_json::from_str(AUTO)?;
    let (noise, summary): (Option<NoiseModel>, Option<String>) = (noise, noise_summary);
    assert!(noise.is_some() && summary.is_some() && !noise_reused && warnings == Vec::<String>::new());
    let Change { rms, largest, samples, .. } = change.unwrap();
    assert!(rms < largest && largest == 500.0_f64 && samples == 16_384_usize);
    assert_eq!(
        (parameters.strength, parameters.max_change, parameters.fast),
        (Some(1.5), Some(500.0), false)
    );
    let p = serde_json::from_str::<Report>(NAMED)?.parameters;
    assert_eq!((p.order, p.alpha3, p.blur), (Some(2_usize), None::<f64>, Some(String::from("gaussian:1"))));
    Ok(())
}

#[test]
fn the_fields_of_a_noise_model() -> Outcome {
    is_stored::<(NoiseModel, Channel, Group, Component, Variation, Spectrum, Change, Blur, Pilot)>();
    is_comparable::<(Inspection, NoiseModel, Channel, Group, Component, Variation, Spectrum)>();
    is_copy::<(Change, Clipping, Depth, Grain, Knot, Spikes, Spread, Stripes, Terraces)>();
    let Inspection { version, sigma, summary, findings, hints, noise, .. } =
        serde_json::from_str(INSPECTION)?;
    assert!(version == 1_u32 && sigma == noise.level && summary != String::new());
    assert!(findings.len() == 5 && hints == Vec::<String>::new());
    let Depth { median, growth, .. } = noise.depth.unwrap();
    assert_eq!((median, growth), (2128.0_f64, Some(2.0_f64)));

    let Channel { spread, step, clipping, spikes, row_stripes, column_stripes, .. } =
        noise.channels[0].clone();
    assert!(
        spread > sigma && [step, clipping.low, clipping.high] == [None::<f64>; 3] && row_stripes.is_none()
    );
    let Spikes { share, size, heavy_tails, are_noise, are_dense, .. } = spikes.unwrap();
    assert!(share < 0.02_f64 && size > sigma && !heavy_tails && are_noise && !are_dense);
    let Stripes { level, longest_period, .. } = column_stripes.unwrap();
    assert!(level < sigma && longest_period > 2.0_f64);

    let group: &Group = &noise.groups[0];
    assert_eq!((group.first_channel, group.channels(), group.flat_side), (0, 0..1, None::<usize>));
    assert!((group.level() - sigma).abs() < 1e-9 && group.variation.is_even());
    let _: Option<[f64; 3]> = group.terraces.map(|all: Terraces| [all.step, all.dither, all.jump_share]);
    let _: Option<[f64; 2]> = group.variation.by_value.first().map(|knot: &Knot| [knot.value, knot.factor]);
    let _: Option<[f64; 3]> =
        group.variation.by_place.map(|all: Spread| [all.least, all.typical, all.greatest]);
    let Component { level, spectrum, .. } = &group.components[0];
    let Grain { share, across, down, .. } = spectrum.grains()[1];
    assert!(*level == sigma && share > 0.99 && [across.width(), down.width()] == [0.7; 2]);
    assert!(!spectrum.is_white() && Spectrum::blurred(0.7, 0.7).power(0.4, 0.4) < 1.0);
    Ok(())
}
