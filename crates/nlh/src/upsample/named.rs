//! A named model on the fine grid: minimises `Σ |Au − g|ᵖ + R(u)`, where `A` takes the mean over each coarse pixel.

use nlh_auto::upsample::Grids;
use nlh_field::{Field, Window};
use nlh_solver::ForwardOperator;
use sprs::TriMat;

use crate::method::{Inverse, Method, Named, Scales, Tile, mark_unreached_as_holes};
use crate::plan::Survey;
use crate::{Error, Options, Pilot, Report};

/// The default weights are those of denoising over the ratio to this power, since a jump's length in pixels grows
/// with the ratio while the data term stays. Less suits the non-local models, and more TGV.
const WEIGHT_POWER: f64 = 0.8;
/// Data without noise still need a weight above 0. It is that of noise of this share of their mean slope; less
/// follows them more closely, in more iterations.
const LEAST_NOISE: f64 = 0.02;
/// What the operator and the automatic result add for each fine pixel, and for each of its samples.
const EXTRA_BYTES: usize = 100;
const EXTRA_BYTES_PER_SAMPLE: usize = 80;

pub(super) struct NamedModel {
    named: Named,
    grids: Grids,
    fills_holes: bool,
}

impl NamedModel {
    pub(super) fn new(options: &Options, grids: Grids, survey: &Survey) -> Self {
        let known = survey.knowledge(options);
        let (sigma, share) =
            (known.sigma.max(LEAST_NOISE * known.mean_slope), grids.ratio().powf(-WEIGHT_POWER));
        let scales = Scales { squared: share * sigma, absolute: share, ..Scales::of_denoising(sigma) };
        // The first guess is the automatic result already.
        let pilot = options.pilot.filter(|&pilot| pilot != Pilot::Auto).unwrap_or(Pilot::Data);
        let named = Named::with_scales(&options.clone().pilot(pilot).fill(false), known, scales, false);
        Self { named, grids, fills_holes: options.fill }
    }

    pub(super) fn margin(&self) -> usize {
        self.named.margin()
    }

    pub(super) fn bytes_per_pixel(&self, channels: usize) -> usize {
        self.named.bytes_per_pixel(channels) + EXTRA_BYTES + EXTRA_BYTES_PER_SAMPLE * channels
    }

    /// `tile` has the coarse pixels under the window `fine`, and a guide that lies on that window, as `guess` does.
    pub(super) fn minimise(
        &self,
        tile: Tile,
        fine: Window,
        mut guess: Field,
        report: &mut Report,
    ) -> Result<Field, Error> {
        let operator = self.operator(fine, tile.window)?;
        if !self.fills_holes {
            mark_unreached_as_holes(&mut guess, &operator, tile.data)?;
        }
        self.named.minimise(tile, Some(&Inverse { operator, guess }), report)
    }

    fn operator(&self, fine: Window, coarse: Window) -> Result<ForwardOperator, Error> {
        if fine == self.grids.fine().window() {
            return Ok(ForwardOperator::block_mean(fine.shape(), coarse.shape())?);
        }
        // The two grids of a tile need not share a corner.
        let [rows, columns] = self.grids.overlaps(fine, coarse);
        let [down, across] =
            [(rows, fine.rows().len()), (columns, fine.columns().len())].map(|(lines, count)| {
                let mut entries = TriMat::new((lines.len(), count));
                for (line, shares) in lines.into_iter().enumerate() {
                    shares.into_iter().for_each(|(pixel, share)| entries.add_triplet(line, pixel, share));
                }
                entries.to_csr::<usize>()
            });
        let matrix = sprs::kronecker_product(down.view(), across.view());
        Ok(ForwardOperator::from_matrix(fine.shape(), coarse.shape(), matrix)?)
    }

    /// Turns the report of the automatic mode, which only made the first guess, into that of the model.
    pub(super) fn state(&self, options: &Options, report: &mut Report) {
        report.blend.clear();
        report.change = None;
        let parameters = &mut report.parameters;
        parameters.model = options.model;
        parameters.depth_step = None;
        parameters.strength = options.alpha.is_none().then(|| options.strength.unwrap_or(1.0));
        self.named.state_parameters(parameters);
        parameters.pilot = parameters.pilot.map(|_| options.pilot.unwrap_or(Pilot::Auto));
    }

    pub(super) fn notes(&self, report: &Report) -> Vec<String> {
        self.named.notes(report)
    }
}
