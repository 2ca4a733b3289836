//! The Gaussian noise of one image: first its spectrum, then its level from place to place, and then the spectrum
//! again if the level varies.

use nlh_field::Field;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::blocks::bridge_holes;
use crate::level::Evenness;
use crate::spectrum::{Finding, Pyramid, examine};
use crate::values::Values;
use crate::{Spectrum, Variation, ceiling, flats, white};

/// The standard deviation of rounding to multiples of 1, which is 1/√12.
pub const ROUNDING: f64 = 0.288_675_134_594_812_9;
/// If most of the raster is this much noisier than the quietest blocks, those were only a quiet patch.
const QUIET_PATCH: f64 = 1.35;
/// Correlated noise may exceed its [ceiling] this many times, as heavy tails and a slightly uneven level make it do.
const CEILING_MARGIN: f64 = 1.15;

/// Gaussian noise.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Component {
    /// Its standard deviation; the RMS over the raster, if it varies.
    pub level: f64,
    /// Its correlation between pixels.
    pub spectrum: Spectrum,
}

/// What is known before a component is measured.
pub(crate) struct Measurement {
    /// About the range of the values.
    pub unit: f64,
    pub step: Option<f64>,
    pub is_depth: bool,
    pub flat_side: Option<usize>,
}

impl Measurement {
    /// `parts` have one channel.
    pub(crate) fn run(&self, parts: &[Field]) -> (Component, Variation) {
        let rounding = self.step.map_or(0.0, |step| ROUNDING * step);
        let white = white::level(parts, self.unit);
        let prepare = |part: &Field| match self.flat_side {
            Some(side) => bridge_holes(&flats::cut_out(part, side)),
            None => bridge_holes(part),
        };
        let parts: Vec<Field> = parts.par_iter().map(prepare).collect();
        let pyramid = Pyramid::new(&parts, self.unit);
        let in_units = |variance: f64, spectrum| Component { level: self.unit * variance.sqrt(), spectrum };
        let only_rounding =
            (Component { level: rounding, spectrum: Spectrum::white() }, Variation::default());
        let first = match if white > 0.0 { examine(&pyramid, self.is_depth) } else { Finding::Nothing } {
            Finding::Nothing => Component::default(),
            Finding::White => Component { level: white, spectrum: Spectrum::white() },
            Finding::Correlated { variance, spectrum } => in_units(variance, spectrum),
            Finding::Patchy { variance, spectrum } => {
                let found = self.follow_level(&parts, pyramid, in_units(variance, spectrum), white);
                return if found.1.is_even() { only_rounding } else { found };
            }
            Finding::Rough { variance, spectrum } => {
                let variation = Variation::of_smooth_surface(&pyramid, Values::of(&parts).at(0.5));
                return (in_units(variance.max((rounding / self.unit).powi(2)), spectrum), variation);
            }
        };
        if first.level <= rounding {
            return only_rounding;
        }
        let quietest = first.level;
        let (component, variation) = self.follow_level(&parts, pyramid, first, white);
        let least = if variation.is_even() { component.level } else { quietest.min(component.level) };
        if self.is_depth
            || component.spectrum.is_white()
            || least <= CEILING_MARGIN * ceiling::highest_level(&parts, &component.spectrum)
        {
            return (component, variation);
        }
        // It was relief. Beside relief so fine, the estimate of white noise may be too high as well.
        let level = white.min(ceiling::highest_level(&parts, &Spectrum::white())).max(rounding);
        (Component { level, spectrum: Spectrum::white() }, Variation::default())
    }

    /// The noise of photon counts on a dark background of the value `floor`, if that is what `parts` hold. Their
    /// quietest blocks are black, and say nothing.
    pub(crate) fn shot_noise(&self, parts: &[Field], floor: f64) -> Option<(Component, Variation)> {
        let mut component = Component { level: self.unit, spectrum: Spectrum::white() };
        let mut variation = Variation::of_shot_noise(parts, &component.spectrum, component.level, floor)?;
        let mut pyramid = Pyramid::new(parts, self.unit);
        even_out(&mut pyramid, parts, &variation, &component);
        if let Finding::Correlated { spectrum, .. } = examine(&pyramid, false)
            && let Some(refitted) = Variation::of_shot_noise(parts, &spectrum, component.level, floor)
        {
            component.spectrum = spectrum;
            variation = refitted;
        }
        Some(self.rebased(parts, component, variation))
    }

    /// Corrects the estimate from the quietest blocks by how the level varies.
    fn follow_level(
        &self,
        parts: &[Field],
        mut pyramid: Pyramid,
        mut component: Component,
        white: f64,
    ) -> (Component, Variation) {
        let evenness_of = |component: &Component| {
            Variation::measure(parts, &component.spectrum, component.level, self.is_depth)
        };
        let mut evenness = evenness_of(&component);
        // Evened out, all blocks tell the spectrum. White noise is not asked again: texture would pass for it.
        if !component.spectrum.is_white() {
            let mut spectrum_under = |variation: &Variation, component: &Component| {
                even_out(&mut pyramid, parts, variation, component);
                match examine(&pyramid, self.is_depth) {
                    Finding::Correlated { spectrum, .. }
                    | Finding::Patchy { spectrum, .. }
                    | Finding::Rough { spectrum, .. } => spectrum,
                    Finding::Nothing | Finding::White => Spectrum::white(),
                }
            };
            // Large blocks miss the quiet places that small ones find, so uneven white noise looks correlated.
            let as_white = Component { level: white, spectrum: Spectrum::white() };
            if let Evenness::Uneven(variation) = &evenness {
                let evened = Component { spectrum: spectrum_under(variation, &component), ..component };
                evenness = evenness_of(&evened);
                if matches!(evenness, Evenness::Uneven(_)) {
                    component = evened;
                } else {
                    evenness = Evenness::Even(None);
                }
            } else if let Evenness::Uneven(variation) = evenness_of(&as_white)
                && spectrum_under(&variation, &as_white).is_white()
            {
                (component, evenness) = (as_white, Evenness::Uneven(variation));
            }
        }
        match evenness {
            Evenness::Even(factor) => {
                let is_better = |&factor: &f64| factor > QUIET_PATCH;
                component.level *= factor.filter(is_better).unwrap_or(1.0);
                (component, Variation::default())
            }
            Evenness::Uneven(variation) => self.rebased(parts, component, variation),
        }
    }

    /// The same noise, with the overall level as the component's.
    fn rebased(
        &self,
        parts: &[Field],
        mut component: Component,
        mut variation: Variation,
    ) -> (Component, Variation) {
        let overall = self.overall_factor(parts, &variation, &component);
        variation.rebase(overall);
        component.level *= overall;
        (component, variation)
    }

    /// The RMS over the valid pixels; for depth, the factor at the median depth.
    fn overall_factor(&self, parts: &[Field], variation: &Variation, component: &Component) -> f64 {
        if self.is_depth {
            return variation.typical_factor(Values::of(parts).at(0.5));
        }
        let factors = factors(parts, variation, component);
        let pairs = factors.iter().flatten().zip(parts.iter().flat_map(Field::samples));
        let squares =
            pairs.filter(|(_, sample)| sample.is_finite()).map(|(&factor, _)| f64::from(factor).powi(2));
        (squares.clone().sum::<f64>() / squares.count().max(1) as f64).sqrt()
    }
}

fn factors(parts: &[Field], variation: &Variation, component: &Component) -> Vec<Vec<f32>> {
    parts
        .par_iter()
        .map(|part| variation.factors(part, (0, 0), &component.spectrum, component.level))
        .collect()
}

/// Divides each block by its local level.
fn even_out(pyramid: &mut Pyramid, parts: &[Field], variation: &Variation, component: &Component) {
    let factors = factors(parts, variation, component);
    pyramid.divide_by(|part, row, column| factors[part][row * parts[part].shape().columns() + column]);
}
