//! The forward operator of one tile, and a first guess at its result.

use std::borrow::Cow;

use nlh_auto::upsample::Grids;
use nlh_field::{Domain, Field, Window};
use nlh_solver::{ForwardOperator, Problem, Regulariser};
use sprs::TriMat;

use crate::Error;
use crate::method::tile::Tile;
use crate::request::{Forward, Request};

pub(crate) struct Inverse<'a> {
    pub operator: Cow<'a, ForwardOperator>,
    /// Its holes are outside the domain.
    pub guess: Field,
}

impl<'a> Inverse<'a> {
    /// `None` for plain denoising. Enlarging brings a guess of its own to [`Self::of_block_mean`].
    pub(super) fn of(request: &'a Request, tile: Tile) -> Result<Option<Self>, Error> {
        let (data, fill) = (tile.data, request.options.fill);
        let is_present = |pixel: usize| !tile.absent.get(pixel).copied().unwrap_or(false);
        let valid = data.validity();
        let to_fill: Vec<bool> =
            (0..valid.len()).map(|pixel| fill && !valid[pixel] && is_present(pixel)).collect();
        let (operator, guess) = match &request.forward {
            Forward::Identity if to_fill.contains(&true) => {
                let operator = ForwardOperator::mask(&Domain::of(data));
                let mut guess = nlh_auto::fill(data);
                leave_out_unreached(&mut guess, &operator, data, |pixel| to_fill[pixel])?;
                (Cow::Owned(operator), guess)
            }
            Forward::Identity | Forward::BlockMean(_) => return Ok(None),
            Forward::Blur(blur) => {
                let kernel = blur.kernel()?;
                let gain: f64 = kernel.samples().iter().sum();
                let has_holes = valid.contains(&false);
                let filled = if has_holes { nlh_auto::fill(data) } else { data.clone() };
                let mut guess = filled.map(|sample| sample / gain);
                if has_holes {
                    // The blur mixes pixels near a hole's rim into valid ones; those further in take no part.
                    let reach =
                        ForwardOperator::convolution(data.shape(), &Field::constant(kernel.shape(), 1.0))?;
                    leave_out_unreached(&mut guess, &reach, data, |pixel| to_fill[pixel])?;
                }
                (Cow::Owned(ForwardOperator::convolution(data.shape(), kernel)?), guess)
            }
            Forward::Matrix(operator) => {
                let unregularised =
                    Regulariser::from_terms(Domain::full(operator.image_grid()), 0, Vec::new())?;
                let problem =
                    Problem::with_operator(data, operator, request.options.fidelity, &unregularised)?;
                (Cow::Borrowed(&**operator), problem.into_first_guess())
            }
        };
        Ok(Some(Self { operator, guess }))
    }

    /// For a tile that has just the coarse pixels under its result.
    pub(crate) fn of_block_mean(
        grids: Grids,
        tile: Tile,
        mut guess: Field,
        fill: bool,
    ) -> Result<Self, Error> {
        let operator = block_mean(grids, tile.result_window, tile.window)?;
        leave_out_unreached(&mut guess, &operator, tile.data, |_| fill)?;
        Ok(Self { operator: Cow::Owned(operator), guess })
    }
}

fn block_mean(grids: Grids, fine: Window, coarse: Window) -> Result<ForwardOperator, Error> {
    if fine == grids.fine().window() {
        return Ok(ForwardOperator::block_mean(fine.shape(), coarse.shape())?);
    }
    // The two grids of a tile need not share a corner.
    let [rows, columns] = grids.overlaps(fine, coarse);
    let [down, across] =
        [(rows, fine.rows().len()), (columns, fine.columns().len())].map(|(lines, count)| {
            let mut entries = TriMat::new((lines.len(), count));
            for (line, shares) in lines.into_iter().enumerate() {
                for (pixel, share) in shares {
                    entries.add_triplet(line, pixel, share);
                }
            }
            entries.to_csr::<usize>()
        });
    let matrix = sprs::kronecker_product(down.view(), across.view());
    Ok(ForwardOperator::from_matrix(fine.shape(), coarse.shape(), matrix)?)
}

/// Makes a hole of each pixel that no valid measurement depends on, unless it `is_wanted`. `reach` has no negative
/// entries, which could cancel.
fn leave_out_unreached(
    image: &mut Field,
    reach: &ForwardOperator,
    measurements: &Field,
    is_wanted: impl Fn(usize) -> bool,
) -> Result<(), Error> {
    let marks = measurements.validity().into_iter().map(f64::from).collect();
    let reached = reach.adjoint(&Field::new(reach.measurement_grid(), marks)?)?;
    let channels = image.shape().channels();
    for (index, pixel) in image.samples_mut().chunks_exact_mut(channels).enumerate() {
        if reached.samples()[index] == 0.0 && !is_wanted(index) {
            pixel.fill(f64::NAN);
        }
    }
    Ok(())
}
