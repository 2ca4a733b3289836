//! The picture of `nlh inspect`: the input, the map of the noise level, and the noise's spectrum.

use std::path::Path;

use anyhow::Result;
use nlh::internal::figure;
use nlh::noise::{NoiseModel, Stripes};
use nlh::{Field, Inspection, Shape};

use super::canvas::{Colour, Panel, Scale, ramp};
use super::figure::{Figure, page};
use super::{Rendering, quantile};

/// From little noise to much.
const HEAT: [Colour; 3] = [[1.0, 0.98, 0.85], [0.96, 0.55, 0.20], [0.45, 0.03, 0.20]];
/// An odd number, so that frequency 0 has a pixel.
const FREQUENCIES: usize = 65;
/// The spectrum's colours span this many decibels on either side of white noise.
const DECIBELS: f64 = 20.0;

pub fn write_noise_sheet(
    path: &Path,
    inspection: &Inspection,
    rendering: Rendering,
    image: &Field,
    levels: &Field,
) -> Result<()> {
    let ([panel], scale) = rendering.draw([image]);
    let input = Figure { title: "Input".into(), panel, scale: Some(scale), caption: String::new() };
    let heading = format!("Noise of level {}: {}", figure(inspection.sigma), inspection.summary);
    page(Some(&heading.replace('×', "x")), &[input, level_map(levels), spectrum(&inspection.noise)])
        .save(path)
}

fn level_map(levels: &Field) -> Figure {
    let values = || levels.samples().iter().copied();
    // An even level lies in the middle of the ramp.
    let top = quantile(values(), 0.98).max(2.0 * quantile(values(), 0.5));
    Figure {
        title: "Noise level".into(),
        panel: Panel::new(levels.shape(), |pixel| {
            ramp(HEAT, levels.samples()[pixel] / top.max(f64::MIN_POSITIVE))
        }),
        scale: Some(Scale { stops: HEAT, figures: ["0".into(), String::new(), figure(top)] }),
        caption: "in the file's own units".into(),
    }
}

/// That of the first channel. Stripes hold all their power on one axis.
fn spectrum(noise: &NoiseModel) -> Figure {
    let first =
        noise.groups.first().and_then(|group| group.components.first()).filter(|first| first.level > 0.0);
    let channel = noise.channels.first().cloned().unwrap_or_default();
    let colour = |pixel: usize| {
        let [down, across] = [pixel / FREQUENCIES, pixel % FREQUENCIES]
            .map(|place| place as f64 / (FREQUENCIES - 1) as f64 - 0.5);
        let on_axis = |stripes: Option<Stripes>, frequency: f64| match stripes {
            Some(stripes) if frequency == 0.0 => FREQUENCIES as f64 * (stripes.level / noise.level).powi(2),
            _ => 0.0,
        };
        let power = first.map_or(0.0, |first| first.spectrum.power(across, down))
            + on_axis(channel.row_stripes, across)
            + on_axis(channel.column_stripes, down);
        ramp(HEAT, 0.5 + 5.0 * power.log10() / DECIBELS)
    };
    Figure {
        title: "Noise spectrum, over that of white noise".into(),
        panel: Panel::new(Shape::new(FREQUENCIES, FREQUENCIES), colour),
        scale: Some(Scale {
            stops: HEAT,
            figures: [format!("-{DECIBELS} dB"), String::new(), format!("+{DECIBELS} dB")],
        }),
        caption: "long waves in the middle, 2 px at edges".into(),
    }
}
