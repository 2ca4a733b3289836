//! Finds the random noise of one image. The [network](crate::network) proposes it, with an interval. Plain
//! measurements that share nothing with the network then check its level, and find how far that varies.

use nlh_field::{Field, median};
use rayon::prelude::*;

use crate::arithmetic::{ramp, root_mean_square};
use crate::blocks::bridge_holes;
use crate::component::ROUNDING;
use crate::loud_places::LoudPlaces;
use crate::network::{self, Blind, CellLevel, Factors, Kind, Verdict};
use crate::spectrum::bands::BANDS;
use crate::values::Values;
use crate::{
    Clipping, Component, Interval, Spectrum, Suspicion, Variation, ceiling, censored, flats, gaussian_field,
    nugget, smooth_surfaces, spectrum, white,
};

/// From this skewness on, noise is that of counts or speckle. Their steps are no terraces, and their floor no clipping.
pub(crate) const SKEWED: f64 = 0.25;
/// Correlated noise may exceed its [ceiling] this many times, as heavy tails and a slightly uneven level make it do.
const CEILING_MARGIN: f64 = 1.15;
/// The measurement of white noise is the more exact, so it counts up to this factor beyond what the network allows.
const WHITE_MARGIN: f64 = 1.05;
/// Equal samples differ by less than this share of the range once channels have been rotated.
const TIE: f64 = 1e-12;
/// Noise is only suspected if the level that is acted on is below this share of the suspected one.
const UNSURE: f64 = 0.6;
/// And if a filter could remove this share of its variance. Less is hidden under the relief, and harms nobody.
const WORTH_SAYING: f64 = 0.3;
/// Between these lower ends of the interval, as factors, it comes to be sure that there is some noise.
const SURELY_SOME: [f64; 2] = [0.03, 0.15];
/// Between these removable shares, the gain comes to be worth acting without that.
const WORTH_A_RISK: [f64; 2] = [0.25, 0.35];
/// Between these ratios of the values' deviation to that of their blotches, a scene comes to show under them.
const GROUND: [f64; 2] = [1.1, 1.3];
/// Between these ratios of a Gaussian field's level to the network's, the field comes to hold some of the scene.
const ALL_OF_IT: [f64; 2] = [1.1, 1.25];
/// Between these grain areas, a grain becomes wide enough for a surface's.
const BLOTCHY: [f64; 2] = [2.0, 4.0];
/// Between these ratios of the network's cautious level to its bold one, a measured variation comes to count in full.
/// Texture is hardly ever white, so white noise needs less.
const BELIEVED_IF_WHITE: [f64; 2] = [0.1, 0.45];
const BELIEVED_IF_CORRELATED: [f64; 2] = [0.5, 0.8];
/// And between these, the noise of one component comes to prove that of the others.
const PROVES_OTHERS: [f64; 2] = [0.3, 0.6];
/// And between these, the network comes to lean towards noise.
const LEANING: [f64; 2] = [0.5, 0.8];
/// From this grain area on, the plateau of the noise's spectrum lies at waves longer than a block.
const SEEN_BY_BLOCKS: f64 = 7.0;
/// The logarithm of a cell's level may be this many times the network's cautious one.
const UNDERSTATED: f64 = 2.0;
/// Between these shares, blocks of plain white noise come to prove it.
const PLAIN_SHARE: [f64; 2] = [0.005, 0.03];
/// Between these ratios to the relief, noise stops being so faint that no mistake about it could do harm.
const FAINT: [f64; 2] = [0.08, 0.12];
/// Places count as loud from this share of the loudest level on.
const LOUD: f64 = 0.5;
/// Between these lower ends of the interval, as factors, their noise comes to be believed. Texture that was sampled at
/// points is nearly white too, and also lies beside calm places.
const BEYOND_DOUBT: [f64; 2] = [0.72, 0.85];

/// What is known before a component is measured.
pub(crate) struct Measurement<'a> {
    /// With one channel.
    pub parts: &'a [Field],
    /// The same with infinities for the samples that were clipped, if any were. Clipping hides noise from the plain
    /// measurements, but not from the network.
    pub unclipped: Option<&'a [Field]>,
    /// The limits of the parts themselves, if they are a stored channel.
    pub clipping: Clipping,
    /// About the range of the values.
    pub unit: f64,
    pub step: Option<f64>,
    pub kind: Kind,
    pub flat_side: Option<usize>,
    pub is_stabilised: bool,
    /// How surely another component of the same channels has shown that they are noisy, from 0 to 1.
    pub known_noisy: f64,
}

/// What a measurement finds.
#[derive(Default)]
pub(crate) struct Measured {
    pub component: Component,
    pub variation: Variation,
    pub skew: f64,
    /// How surely there is noise, from 0 to 1.
    pub sureness: f64,
}

/// A level over the whole image.
struct Overall {
    variation: Variation,
    /// What the network's [`Factors`] multiply.
    proposed: f64,
    /// What is acted on.
    level: f64,
}

impl Measurement<'_> {
    pub(crate) fn run(&self) -> Measured {
        let prepared = self.prepare(self.parts);
        let component = match network::judge(&prepared, self.unit, self.kind, self.step) {
            Ok(mut verdict) => {
                if self.kind == Kind::Depth {
                    smooth_surfaces::assume(&mut verdict);
                }
                let measured = self.weigh(&verdict, &prepared);
                return self.in_loud_places(&verdict, &measured, &prepared).unwrap_or(measured);
            }
            Err(Blind::Smooth) => Component::white(self.rounding()),
            Err(Blind::TooSparse) => self.without_the_network(),
        };
        Measured { component, ..Measured::default() }
    }

    fn without_the_network(&self) -> Component {
        let nugget = nugget::measure(self.parts, self.unit);
        let high = nugget.at_most.max(self.rounding());
        // A depth camera's surfaces have no fine relief.
        let level = if self.kind == Kind::Depth { high } else { nugget.cautious.max(self.rounding()) };
        let suspicion =
            (level < UNSURE * high).then(|| Suspicion { level: high, spectrum: Spectrum::white() });
        let interval = Some(Interval { low: self.rounding(), high });
        Component { level, interval, suspicion, ..Component::default() }
    }

    /// The network goes by the calmer places, so a part without noise hides the noise of the rest. Where other places
    /// measure as far more white noise, it is shown those alone. `None` unless it then believes in more than before.
    fn in_loud_places(&self, verdict: &Verdict, so_far: &Measured, prepared: &[Field]) -> Option<Measured> {
        if matches!(self.kind, Kind::Depth | Kind::Difference) || belief(verdict.factors, LEANING) == 1.0 {
            return None;
        }
        let (white, reference) = (Spectrum::white(), verdict.unit);
        let variation = Variation::measure(prepared, &white, reference, false)?;
        let loudest = variation.by_place?.greatest;
        let loud_places = |part: &Field| {
            let mut loud = part.clone();
            let by_place = Variation { by_value: Vec::new(), ..variation.clone() };
            let factors = by_place.factors(part, (0, 0), &white, reference);
            for (sample, factor) in loud.samples_mut().iter_mut().zip(factors) {
                if f64::from(factor) < LOUD * loudest {
                    *sample = f64::NAN;
                }
            }
            loud
        };
        let loud: Vec<Field> = prepared.iter().map(loud_places).collect();
        let second = network::judge(&loud, self.unit, self.kind, self.step).ok()?;
        let (_, spectrum) = spectrum::fit(&second.noise, &second.errors);
        let (variation, proposed) = self.rebased(variation, &white, reference, prepared);
        let level = ramp(second.factors.low, BEYOND_DOUBT) * proposed;
        (spectrum.is_white() && level > so_far.component.level).then(|| {
            let low = (second.factors.low * proposed).min(level);
            let interval = Some(Interval { low, high: second.factors.high.max(1.0) * proposed });
            Measured {
                component: Component { level, interval, ..Component::default() },
                variation,
                skew: second.skew,
                sureness: belief(second.factors, PROVES_OTHERS),
            }
        })
    }

    /// Without flat areas and lone holes.
    fn prepare(&self, parts: &[Field]) -> Vec<Field> {
        let prepare = |part: &Field| match self.flat_side {
            Some(side) => bridge_holes(&flats::cut_out(part, side)),
            None => bridge_holes(part),
        };
        parts.par_iter().map(prepare).collect()
    }

    fn rounding(&self) -> f64 {
        self.step.map_or(0.0, |step| ROUNDING * step)
    }

    fn weigh(&self, verdict: &Verdict, prepared: &[Field]) -> Measured {
        let (variance, spectrum) = spectrum::fit(&verdict.noise, &verdict.errors);
        let is_wavy_depth = self.kind == Kind::Depth && spectrum.grain_area() > smooth_surfaces::WAVY;
        let (calm_level, factors) = (verdict.unit * variance.sqrt(), verdict.factors);
        let Overall { variation, proposed, level } = if is_wavy_depth {
            self.variation_of_waves(verdict, &spectrum, calm_level, prepared)
        } else {
            self.before_clipping(verdict, &spectrum, calm_level)
                .or_else(|| self.measured_variation(verdict, &spectrum, calm_level, prepared))
                .unwrap_or_else(|| self.proposed_variation(verdict, &spectrum, calm_level, prepared))
        };
        let spectrum = if is_wavy_depth { spectrum.with_white(smooth_surfaces::SHARP) } else { spectrum };
        let removable = removable_share(verdict, factors.bold);
        // What may well be no noise at all is only touched for a gain that is worth it.
        let mut level = level * ramp(factors.low, SURELY_SOME).max(ramp(removable, WORTH_A_RISK));
        let gaussian_field = of_gaussian_field(verdict);
        if let Some(field) = gaussian_field.as_ref()
            && !spectrum.is_white()
            && variation.is_even()
        {
            // Where the network takes about all of the field for noise, the field's own level is the more exact.
            let bold = factors.bold * proposed;
            let agreement =
                belief(factors, LEANING) * (1.0 - ramp(field.level / bold.max(f64::MIN_POSITIVE), ALL_OF_IT));
            level += agreement * (field.level.min(bold) - level).max(0.0);
            level *= self.has_ground(bold, &spectrum);
        }
        let level = level.max(self.rounding());
        let is_plain_mixture = !spectrum.is_white() && variation.is_even() && self.kind != Kind::Depth;
        let spectrum = if is_plain_mixture {
            self.with_full_floor(spectrum, level, proposed, factors)
        } else {
            spectrum
        };
        let of_network = Suspicion { level: factors.bold * proposed, spectrum: spectrum.clone() };
        let suspicion = [(removable > WORTH_SAYING).then_some(of_network), gaussian_field]
            .into_iter()
            .flatten()
            .filter(|suspicion| level < UNSURE * suspicion.level)
            .max_by(|a, b| a.level.total_cmp(&b.level));
        let interval = Interval {
            low: (factors.low * proposed).min(level).max(self.rounding()),
            high: (factors.high * proposed)
                .max(suspicion.as_ref().map_or(level, |suspicion| suspicion.level)),
        };
        let mut component = Component { level, spectrum, interval: Some(interval), suspicion };
        if level <= self.rounding() {
            component.spectrum = Spectrum::white();
            return Measured { component, ..Measured::default() };
        }
        Measured { component, variation, skew: verdict.skew, sureness: belief(factors, PROVES_OTHERS) }
    }

    /// Caution is due to the blotches, which relief can mimic. The white floor under them is measured, so it keeps as much
    /// of its `proposed` variance as that measurement confirms.
    fn with_full_floor(&self, spectrum: Spectrum, level: f64, proposed: f64, factors: Factors) -> Spectrum {
        let (share, belief) = (spectrum.grains()[0].share, belief(factors, LEANING));
        if level >= proposed || level == 0.0 || belief == 0.0 {
            return spectrum;
        }
        let floor =
            white::level(self.unclipped.unwrap_or(self.parts), self.unit).min(share.sqrt() * proposed);
        let wanted = share + belief * ((floor / level).powi(2) - share);
        if wanted > share && wanted < 1.0 {
            spectrum.with_white((wanted - share) / (1.0 - wanted))
        } else {
            spectrum
        }
    }

    /// How far anything would be left of a Gaussian field, from 0 to 1, if this noise were removed from it. Blotches on
    /// nothing at all may be a rough surface, unless the data have colours or are depths.
    fn has_ground(&self, level: f64, spectrum: &Spectrum) -> f64 {
        if self.kind != Kind::Plain {
            return 1.0;
        }
        let values = Values::of(self.parts);
        let deviation = 0.5 * (values.at(0.84) - values.at(0.16));
        ramp(deviation / level, GROUND).max(1.0 - ramp(spectrum.grain_area(), BLOTCHY))
    }

    /// `None` unless the noise is white and much of it was cut off.
    fn before_clipping(&self, verdict: &Verdict, spectrum: &Spectrum, calm_level: f64) -> Option<Overall> {
        if self.clipping == Clipping::default()
            || !spectrum.is_white()
            || verdict.skew > SKEWED
            || belief(verdict.factors, LEANING) < 1.0
        {
            return None;
        }
        let cells: Vec<(f64, f64)> = verdict
            .cells
            .iter()
            .map(|cell| (cell.value, calm_level * cell.log_factor_at_most.exp()))
            .collect();
        let level = censored::level_before_clipping(&cells, self.clipping, calm_level)?;
        Some(Overall { variation: Variation::default(), proposed: level, level })
    }

    /// The network is too cautious with loud places. So where it believes in noise at all, their level is measured.
    /// `None` unless that surely varies.
    fn measured_variation(
        &self,
        verdict: &Verdict,
        spectrum: &Spectrum,
        calm_level: f64,
        prepared: &[Field],
    ) -> Option<Overall> {
        let needed = if spectrum.is_white() { BELIEVED_IF_WHITE } else { BELIEVED_IF_CORRELATED };
        let mut belief = belief(verdict.factors, needed);
        // All components share the variation of the first.
        if belief == 0.0 || self.kind == Kind::Difference {
            return None;
        }
        let variation = if verdict.skew > SKEWED {
            // No block of skewed noise looks Gaussian, and such noise drowns the finest relief.
            let variation = of_cells(verdict, |cell| cell.log_factor_at_most);
            (!variation.is_even()).then_some(variation)?
        } else {
            let unclipped = self.unclipped.map(|parts| self.prepare(parts));
            Variation::measure(
                unclipped.as_deref().unwrap_or(prepared),
                spectrum,
                calm_level,
                self.kind == Kind::Depth,
            )?
        };
        let (variation, proposed) = self.rebased(variation, spectrum, calm_level, prepared);
        if !spectrum.is_white() {
            // Mountains beside a plain look like this too, so there must surely be some noise, or nothing else.
            let loud = LoudPlaces::of(prepared, spectrum.grain_area());
            belief *= ramp(verdict.factors.low, SURELY_SOME).max(loud.reach_a_sill * loud.lack_ridges);
            if variation.by_value.is_empty() && self.kind != Kind::Depth {
                belief *= loud.lack_ridges;
            }
            // Below what the network allows the calm places, its own cautious variation does better.
            if belief < 1.0 && belief * proposed <= verdict.factors.cautious * calm_level {
                return None;
            }
        }
        let is_local = variation.by_value.is_empty() && spectrum.grain_area() < SEEN_BY_BLOCKS;
        // Rough ground can have the spectrum of correlated noise. A block cannot tell if the grain is wide, and a curve
        // by value would carry a mistake to all ground of its height. Then it must be about what the network sees.
        let stretched = verdict.cells.iter().map(|cell| (UNDERSTATED * cell.log_factor).exp());
        let highest = verdict.factors.high * calm_level * root_mean_square(stretched);
        (spectrum.is_white() || verdict.skew > SKEWED || is_local || proposed <= highest).then_some(Overall {
            variation,
            proposed,
            level: belief * proposed,
        })
    }

    /// Blocks are too small for a depth camera's waves, and tell only how their level follows the range.
    fn variation_of_waves(
        &self,
        verdict: &Verdict,
        spectrum: &Spectrum,
        level: f64,
        prepared: &[Field],
    ) -> Overall {
        let measured = Variation::measure(prepared, spectrum, level, true).unwrap_or_default();
        let (variation, _) =
            self.rebased(Variation { by_place: None, ..measured }, spectrum, level, prepared);
        Overall { variation, proposed: level, level: verdict.factors.cautious * level }
    }

    /// The network's own level, as far as the plain measurements allow it.
    fn proposed_variation(
        &self,
        verdict: &Verdict,
        spectrum: &Spectrum,
        calm_level: f64,
        prepared: &[Field],
    ) -> Overall {
        // Under white noise, a variation would have been measured, unless no block looks quite Gaussian.
        let variation = if spectrum.is_white() && verdict.skew < 0.5 * SKEWED {
            Variation::default()
        } else {
            of_cells(verdict, |cell| cell.log_factor)
        };
        let (variation, proposed) = if variation.is_even() {
            let mut logs: Vec<f64> = verdict.cells.iter().map(|cell| cell.log_factor).collect();
            (variation, calm_level * median(&mut logs).unwrap_or(0.0).exp())
        } else {
            self.rebased(variation, spectrum, calm_level, prepared)
        };
        let Factors { cautious, bold, .. } = verdict.factors;
        let mut level = proposed * (cautious + self.known_noisy * (bold.min(1.0) - cautious).max(0.0));
        // No block of skewed noise looks Gaussian, nor one of few counts that were stabilised.
        if spectrum.is_white() && verdict.skew <= SKEWED && !self.is_stabilised {
            level = self.measured_white(level, proposed, verdict.factors);
        }
        if level > 0.0 && self.unclipped.is_none() && self.kind != Kind::Depth {
            // Small steps come from where the noise is weakest. A depth camera repeats its readings.
            let ceiling =
                ceiling::highest_level(self.parts, spectrum, TIE * self.unit) / variation.least_factor();
            // Beyond the ceiling, the network has taken relief for noise, and the further the less of it is noise.
            level *= (CEILING_MARGIN * ceiling / level).min(1.0).powi(2);
        }
        Overall { variation, proposed, level }
    }

    /// The measured level of white noise, above the lower end of the network's interval. It may only exceed the
    /// `cautious` level where both judges believe in it, or where one does and little is at stake.
    fn measured_white(&self, cautious: f64, proposed: f64, factors: Factors) -> f64 {
        let white = white::measure(self.unclipped.unwrap_or(self.parts), self.unit);
        let is_faint = 1.0 - ramp(white.level / white.relief.max(f64::MIN_POSITIVE), FAINT);
        let is_plain = ramp(white.plain_share, PLAIN_SHARE);
        let proof = (is_plain * belief(factors, LEANING))
            .max(is_faint * is_plain.max(belief(factors, BELIEVED_IF_WHITE)));
        let highest = cautious + proof * (white.level - cautious).max(0.0);
        let level = white.level.max(factors.low * proposed / WHITE_MARGIN).min(highest * WHITE_MARGIN);
        if self.unclipped.is_none() {
            return level;
        }
        // The samples that escaped clipping are the less noisy ones, so there the network knows better.
        level
            .max(cautious + belief(factors, LEANING) * (factors.bold.min(1.0) * proposed - cautious).max(0.0))
    }

    /// The variation relative to the overall level, and that level: the RMS, or for depth that at the median.
    fn rebased(
        &self,
        mut variation: Variation,
        spectrum: &Spectrum,
        level: f64,
        prepared: &[Field],
    ) -> (Variation, f64) {
        let overall = match self.kind {
            Kind::Depth => variation.typical_factor(Values::of(prepared).at(0.5)),
            _ => variation.mean_factor(prepared, spectrum, level),
        };
        variation.rebase(overall);
        (variation, level * overall)
    }
}

fn of_gaussian_field(verdict: &Verdict) -> Option<Suspicion> {
    let (energies, errors) = gaussian_field::find(verdict.grids.iter().flat_map(|(cells, _)| cells))?;
    let (variance, spectrum) = spectrum::fit(&energies, &errors);
    Some(Suspicion { level: verdict.unit * variance.sqrt(), spectrum })
}

fn of_cells(verdict: &Verdict, log_factor: fn(&CellLevel) -> f64) -> Variation {
    Variation::of_cells(&verdict.cells.iter().map(|cell| (cell.value, log_factor(cell))).collect::<Vec<_>>())
}

/// From 0 to 1, as the ratio of the cautious factor to the bold one goes from the first bound to the second.
fn belief(factors: Factors, bounds: [f64; 2]) -> f64 {
    ramp(factors.cautious / factors.bold.max(f64::MIN_POSITIVE), bounds)
}

/// The share of the noise's variance that a Wiener filter removes from the calm cells, with the level times `factor`.
fn removable_share(verdict: &Verdict, factor: f64) -> f64 {
    let (mut removed, mut total) = (0.0, 0.0);
    for ((band, noise), calm) in BANDS.iter().zip(verdict.noise).zip(verdict.calm) {
        removed += band.area() * noise * (factor * factor * noise / calm).min(1.0);
        total += band.area() * noise;
    }
    removed / total
}
