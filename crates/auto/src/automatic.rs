//! The door of the crate: what is known of the noise, and the way from a field to the filters and back.

use std::ops::ControlFlow;

use nlh_field::Field;
use nlh_noise::Spectrum;
use nlh_solver::{SolverError, check_weight};

use crate::blend::candidates::Decisions;
use crate::blend::risk::CELL;
use crate::blend::selection::Conditions;
use crate::blend::{Portion, PortionSums, blend_channel};
use crate::blend::{camera, probe};
use crate::filters::surfaces::SurfaceSchedule;
use crate::filters::{Ingredient, pilot, quick};
use crate::plane::Plane;
use crate::plane::channels::{RotatedChannels, validity};
use crate::plane::guide::{Axes, Guide};
use crate::plane::scene::{Scene, level_plane};
use crate::repair::terraces;

/// The automatic mode for one noise level. It does not depend on the data's units or offset.
#[derive(Clone)]
pub struct Automatic<'a> {
    sigma: f64,
    shares: &'a [f64],
    spectra: &'a [Spectrum],
    local_levels: Option<&'a [f32]>,
    rim_share: Option<f64>,
    smooth_surfaces: bool,
    from_camera: f64,
    fast: bool,
    origin: (usize, usize),
    guide: Option<(&'a Field, f64)>,
    ingredients: Vec<Ingredient>,
    observer: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync + 'a),
}

/// A result and what it is made of.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Blend {
    /// The result. Holes are as they were.
    pub field: Field,
    /// Its ingredients; none if there was nothing to do, or in the [fast](Automatic::fast) mode.
    pub portions: Vec<Portion>,
}

impl<'a> Automatic<'a> {
    /// Tiles give matching results if their corners lie on multiples of this.
    pub const ALIGNMENT: usize = CELL;

    /// For noise with the standard deviation `sigma` in every channel.
    pub fn new(sigma: f64) -> Result<Self, SolverError> {
        let (sigma, ingredients) = (check_weight("sigma", sigma)?, Ingredient::ALL.to_vec());
        Ok(Self {
            sigma,
            shares: &[],
            spectra: &[],
            local_levels: None,
            rim_share: None,
            smooth_surfaces: false,
            from_camera: 0.0,
            fast: false,
            origin: (0, 0),
            guide: None,
            ingredients,
            observer: &|_| ControlFlow::Continue(()),
        })
    }

    /// For noise that is correlated between channels: its level in each channel of
    /// [`decorrelate`](crate::decorrelate), as a multiple of `sigma`. A missing one, or one not above 0, counts as 1.
    #[must_use]
    pub fn correlated(self, shares: &'a [f64]) -> Self {
        Self { shares, ..self }
    }

    /// For noise that is correlated between pixels: its spectrum in each channel of
    /// [`decorrelate`](crate::decorrelate). A missing one counts as white.
    #[must_use]
    pub fn spectra(self, spectra: &'a [Spectrum]) -> Self {
        Self { spectra, ..self }
    }

    /// For noise that varies: its level at each pixel in row-major order, as a multiple of `sigma`. A missing
    /// one counts as 1.
    #[must_use]
    pub fn local_levels(self, factors: &'a [f32]) -> Self {
        Self { local_levels: Some(factors), ..self }
    }

    /// Says how much holes cut the raster's valid pixels off from their neighbours, from 0 to 1, so that all its
    /// tiles use the same ingredients. Default: a little.
    #[doc(hidden)]
    #[must_use]
    pub fn rim_share(self, share: f64) -> Self {
        Self { rim_share: Some(share), ..self }
    }

    /// Says that the scene has no fine relief, as a depth camera's has none. Default `false`.
    #[doc(hidden)]
    #[must_use]
    pub fn smooth_surfaces(self, smooth_surfaces: bool) -> Self {
        Self { smooth_surfaces, ..self }
    }

    /// Says how surely a camera has smoothed the noise in the calm parts of the image, from 0 to 1. Default 0.
    #[doc(hidden)]
    #[must_use]
    pub fn smoothed_by_camera(self, from_camera: f64) -> Self {
        Self { from_camera, ..self }
    }

    /// Fits the surfaces once, in fewer steps, and blends nothing. That is several times as fast, and nearly as good
    /// on piecewise smooth data. [`Self::remove_terraces`] stays as it is. Default `false`.
    #[must_use]
    pub fn fast(self, fast: bool) -> Self {
        Self { fast, ..self }
    }

    /// Says where the image's top left pixel lies in a larger raster.
    #[must_use]
    pub fn origin(self, row: usize, column: usize) -> Self {
        Self { origin: (row, column), ..self }
    }

    /// Also takes edges from `image`, where its channels change by about `contrast` or more.
    #[must_use]
    pub fn guide(self, image: &'a Field, contrast: f64) -> Self {
        Self { guide: Some((image, contrast)), ..self }
    }

    /// Leaves an ingredient out of the blend, to see what it is worth.
    #[must_use]
    pub fn without(mut self, ingredient: Ingredient) -> Self {
        self.ingredients.retain(|&kept| kept != ingredient);
        self
    }

    /// Reports the share of the work that is done. Breaking ends it with [`SolverError::Interrupted`].
    #[must_use]
    pub fn observer(self, observer: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync + 'a)) -> Self {
        Self { observer, ..self }
    }

    /// Removes Gaussian noise.
    pub fn denoise(&self, data: &Field) -> Result<Blend, SolverError> {
        let (guide, valid) = (self.prepare_guide(data)?, validity(data));
        let conditions = Conditions {
            grain_area: self.spectra.first().map_or(1.0, Spectrum::grain_area),
            rim_share: self.rim_share,
            has_guide: guide.is_some(),
            smooth_surfaces: self.smooth_surfaces,
        };
        let wanted = conditions.choose_from(&self.ingredients);
        let mut field = data.clone();
        if self.sigma == 0.0 || wanted.is_empty() {
            return Ok(Blend { field, portions: Vec::new() });
        }
        let (levels, white) = (level_plane(&valid, self.local_levels), Spectrum::white());
        let share = |channel: usize| *self.shares.get(channel).filter(|share| **share > 0.0).unwrap_or(&1.0);
        let mut tally = PortionSums::new(wanted.len());
        for group in RotatedChannels::all(data, &valid, |channel| self.sigma * share(channel)) {
            let scene = |channel: usize, data| {
                let spectrum = self.spectra.get(channel).unwrap_or(&white);
                Scene { data, valid: &valid, levels: &levels, spectrum, guide: guide.as_ref() }
            };
            let plain: Vec<Scene> =
                group.channels().zip(&group.planes).map(|(k, data)| scene(k, data)).collect();
            if self.fast {
                for (index, (channel, &scene)) in group.channels().zip(&plain).enumerate() {
                    self.report(channel as f64 / data.shape().channels() as f64)?;
                    let schedule = SurfaceSchedule::quick_for_grain(scene.spectrum.grain_area() as f32);
                    group.apply_change(index, &quick::denoise(scene, &schedule), &mut field);
                }
                continue;
            }
            let probes: Vec<Plane> =
                group.channels().zip(&plain).map(|(k, &scene)| probe::add(scene, self.origin, k)).collect();
            let probed: Vec<Scene> =
                plain.iter().zip(&probes).map(|(&scene, data)| Scene { data, ..scene }).collect();
            let pilots = |scenes| pilot::pilots(scenes, self.local_levels.is_some(), &wanted);
            let (plain_pilots, probed_pilots) = rayon::join(|| pilots(&plain), || pilots(&probed));
            for (index, pilots) in plain_pilots?.into_iter().zip(probed_pilots?).enumerate() {
                let channel = group.channels().start + index;
                let report =
                    |done: f64| self.report((channel as f64 + done) / data.shape().channels() as f64);
                let runs = [(plain[index], pilots.0), (probed[index], pilots.1)];
                let decisions = Decisions::default();
                let (mut result, cells) = blend_channel(runs, &wanted, &decisions, report)?;
                if self.from_camera > 0.0 {
                    result = camera::clean_edges(
                        plain[index],
                        index,
                        &result,
                        &decisions,
                        self.from_camera as f32,
                    );
                }
                group.apply_change(index, &result, &mut field);
                tally.add(&cells, share(channel));
            }
        }
        let portions = if self.fast { Vec::new() } else { tally.portions(&wanted, self.sigma) };
        Ok(Blend { field, portions })
    }

    /// Removes the terraces of one channel that was rounded to multiples of `step`. The noise level is that of
    /// any noise before the rounding, up to about half a step.
    pub fn remove_terraces(&self, data: &Field, step: f64) -> Result<Field, SolverError> {
        self.in_steps(data, step, |scene| Ok(terraces::remove(scene, (self.sigma / step) as f32)))
    }

    /// Removes the terraces and blotches of a depth camera, whose scene is taken to be piecewise planar.
    pub fn dequantise(&self, data: &Field, step: f64) -> Result<Field, SolverError> {
        if self.fast {
            return self.in_steps(data, step, |scene| Ok(terraces::remove_with_blotches_quickly(scene)));
        }
        self.in_steps(data, step, terraces::remove_with_blotches)
    }

    fn in_steps(
        &self,
        data: &Field,
        step: f64,
        filter: impl Fn(Scene) -> Result<Plane, SolverError>,
    ) -> Result<Field, SolverError> {
        let (guide, valid, mut result) = (self.prepare_guide(data)?, validity(data), data.clone());
        if check_weight("the step", step)? == 0.0 {
            return Ok(result);
        }
        let (levels, spectrum) = (level_plane(&valid, None), Spectrum::white());
        for group in RotatedChannels::all(data, &valid, |_| step) {
            for (index, data) in group.planes.iter().enumerate() {
                self.report(0.3)?;
                let scene = Scene {
                    data,
                    valid: &valid,
                    levels: &levels,
                    spectrum: &spectrum,
                    guide: guide.as_ref(),
                };
                group.apply_change(index, &filter(scene)?, &mut result);
            }
        }
        Ok(result)
    }

    fn prepare_guide(&self, data: &Field) -> Result<Option<Guide>, SolverError> {
        let Some((image, contrast)) = self.guide else { return Ok(None) };
        if !image.shape().same_grid(data.shape()) {
            return Err(SolverError::GridMismatch { data: data.shape(), regulariser: image.shape() });
        }
        Ok(Some(Guide::new(image, check_weight("the guide's contrast", contrast)?, Axes::Channels)))
    }

    fn report(&self, fraction: f64) -> Result<(), SolverError> {
        if (self.observer)(fraction).is_break() { Err(SolverError::Interrupted) } else { Ok(()) }
    }
}
