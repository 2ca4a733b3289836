//! Grows surfaces into holes, layer by layer.

use nlh_field::{Field, Shape, median};
use rayon::prelude::*;

/// The half-width of the window whose planes a new pixel chooses from.
const RADIUS: isize = 2;
const UNREACHED: u32 = u32::MAX;
/// Planes are continued to at most this share of the data's range beyond it.
const OVERSHOOT: f64 = 0.5;

/// What is known of a pixel besides its value.
#[derive(Clone, Copy, Default)]
pub(super) struct Facet {
    /// Down and across.
    pub slope: [f64; 2],
    /// The typical size of second differences on its surface.
    pub roughness: f64,
}

pub(super) struct Front {
    pub shape: Shape,
    pub values: Vec<f64>,
    /// 0 for given pixels.
    pub layers: Vec<u32>,
    /// Indices into `facets`, for the filled pixels and the given ones near them.
    slots: Vec<u32>,
    facets: Vec<Facet>,
    bounds: (f64, f64),
}

impl Front {
    pub(super) fn grow(known: &Field, most_layers: usize) -> Self {
        let (shape, (low, high)) = (known.shape(), known.bounds().unwrap_or_default());
        let mut front = Self {
            shape,
            values: known.samples().to_vec(),
            layers: known
                .samples()
                .iter()
                .map(|value| if value.is_finite() { 0 } else { UNREACHED })
                .collect(),
            slots: vec![UNREACHED; shape.pixels()],
            facets: Vec::new(),
            bounds: (low - OVERSHOOT * (high - low), high + OVERSHOOT * (high - low)),
        };
        let is_rim = |&pixel: &usize| {
            front.layers[pixel] != 0 && front.around(pixel, 1).any(|(other, _)| front.layers[other] == 0)
        };
        let mut rim: Vec<usize> = (0..shape.pixels()).into_par_iter().filter(is_rim).collect();
        let shore = front.distinct_around(&rim, RADIUS, 0);
        let facets: Vec<Facet> = shore.par_iter().map(|&pixel| front.given_facet(pixel)).collect();
        shore.into_iter().zip(facets).for_each(|(pixel, facet)| front.set_facet(pixel, facet));
        for layer in (1..UNREACHED).take(most_layers) {
            if rim.is_empty() {
                break;
            }
            let grown: Vec<(f64, Facet)> =
                rim.par_iter().with_min_len(64).map(|&pixel| front.choose(pixel)).collect();
            for (&pixel, (value, facet)) in rim.iter().zip(grown) {
                (front.values[pixel], front.layers[pixel]) = (value, layer);
                front.set_facet(pixel, facet);
            }
            rim = front.distinct_around(&rim, 1, UNREACHED);
        }
        front
    }

    pub(super) fn facet(&self, pixel: usize) -> Option<Facet> {
        self.facets.get(self.slots[pixel] as usize).copied()
    }

    /// The most that two predictions on one surface differ by, when together they reach `distance` pixels.
    pub(super) fn tolerance(facets: [Facet; 2], distance: f64) -> f64 {
        let steepest = facets.iter().map(|facet| facet.slope[0].hypot(facet.slope[1])).fold(0.0, f64::max);
        let roughness = facets[0].roughness.max(facets[1].roughness);
        let bending = (0.5 * roughness * distance * distance).min((steepest + roughness) * distance);
        3.0 * roughness + bending + 1e-6 * steepest
    }

    fn set_facet(&mut self, pixel: usize, facet: Facet) {
        self.slots[pixel] = self.facets.len() as u32;
        self.facets.push(facet);
    }

    /// The pixels of a square, each with its offset.
    fn around(&self, pixel: usize, radius: isize) -> impl Iterator<Item = (usize, [isize; 2])> {
        let (rows, columns) = (self.shape.rows() as isize, self.shape.columns() as isize);
        let (row, column) = (pixel as isize / columns, pixel as isize % columns);
        let within =
            move |centre: isize, length: isize| (-radius).max(-centre)..(radius + 1).min(length - centre);
        within(row, rows).flat_map(move |down| {
            within(column, columns)
                .map(move |right| (pixel.wrapping_add_signed(down * columns + right), [down, right]))
        })
    }

    /// The pixels of `layer` near any of `pixels`.
    fn distinct_around(&self, pixels: &[usize], radius: isize, layer: u32) -> Vec<usize> {
        let mut seen = vec![0_u64; self.layers.len().div_ceil(64)];
        let near = pixels.iter().flat_map(|&pixel| self.around(pixel, radius)).map(|(other, _)| other);
        near.filter(|&other| {
            let is_new = self.layers[other] == layer && seen[other / 64] >> (other % 64) & 1 == 0;
            seen[other / 64] |= 1 << (other % 64);
            is_new
        })
        .collect()
    }

    /// Medians of the differences between given pixels nearby, which jumps do not disturb.
    fn given_facet(&self, pixel: usize) -> Facet {
        let mut facet = Facet::default();
        for (axis, (down, right)) in [(1, 0), (0, 1)].into_iter().enumerate() {
            let mut steps = Vec::with_capacity(49);
            for radius in [RADIUS, 3 * RADIUS] {
                steps.extend(
                    self.around(pixel, radius).filter(|&(other, _)| self.layers[other] == 0).filter_map(
                        |(other, _)| {
                            let gap = (1..=radius).find_map(|gap| {
                                self.shape
                                    .step(other, gap * down, gap * right)
                                    .filter(|&next| self.layers[next] == 0)
                                    .zip(Some(gap))
                            });
                            gap.map(|(next, gap)| (self.values[next] - self.values[other]) / gap as f64)
                        },
                    ),
                );
                if steps.len() >= 4 {
                    break;
                }
            }
            facet.slope[axis] = median(&mut steps).unwrap_or(0.0);
            steps.iter_mut().for_each(|step| *step = (*step - facet.slope[axis]).abs());
            facet.roughness += median(&mut steps).unwrap_or(0.0);
        }
        facet
    }

    /// The mean of the planes nearby that agree with the best-supported one.
    fn choose(&self, pixel: usize) -> (f64, Facet) {
        let offer = |(other, offset): (usize, [isize; 2])| {
            let (facet, [down, right]) = (self.facet(other)?, offset.map(|step| step as f64));
            let value = self.values[other] - facet.slope[0] * down - facet.slope[1] * right;
            Some(Offer {
                value,
                weight: (down * down + right * right).powi(-2),
                facet,
                offset,
                layer: self.layers[other],
            })
        };
        let mut offers: Vec<Offer> = self.around(pixel, RADIUS).filter_map(offer).collect();
        offers.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
        let Some(mut chosen) = weighted_median(&offers, |offer| offer.weight) else {
            return (f64::NAN, Facet::default());
        };
        let widest =
            offers.windows(2).max_by(|a, b| (a[1].value - a[0].value).total_cmp(&(b[1].value - b[0].value)));
        if let Some([low, high]) = widest.filter(|pair| pair[1].value - pair[0].value > chosen.tolerance()) {
            // At a jump, the neighbours that count are those in directions which seldom cross it.
            let divide = 0.5 * (low.value + high.value);
            let support =
                |offer: &Offer| offer.weight / (self.crossings(pixel, offer.offset, divide) + 0.04).powi(3);
            chosen = weighted_median(&offers, support).unwrap_or(chosen);
        }
        let (mut total, mut shift, mut mean) = (0.0, 0.0, Facet::default());
        for &Offer { value, weight, facet, .. } in
            offers.iter().filter(|offer| (offer.value - chosen.value).abs() <= chosen.tolerance())
        {
            (total, shift) = (total + weight, shift + weight * (value - chosen.value));
            mean.slope = [0, 1].map(|axis| mean.slope[axis] + weight * facet.slope[axis]);
            mean.roughness += weight * facet.roughness;
        }
        let value = (chosen.value + shift / total).max(self.bounds.0).min(self.bounds.1);
        (value, Facet { slope: mean.slope.map(|sum| sum / total), roughness: mean.roughness / total })
    }

    /// The share of the known pairs near `pixel`, `offset` apart, whose values lie on both sides of `divide`.
    fn crossings(&self, pixel: usize, [down, right]: [isize; 2], divide: f64) -> f64 {
        let (mut crossing, mut pairs) = (0.1, 1.0);
        for (from, _) in self.around(pixel, 3).filter(|&(from, _)| self.layers[from] != UNREACHED) {
            let ends =
                [1, -1].into_iter().filter_map(|sign| self.shape.step(from, sign * down, sign * right));
            for to in ends.filter(|&to| self.layers[to] != UNREACHED) {
                crossing += f64::from(u8::from((self.values[from] < divide) != (self.values[to] < divide)));
                pairs += 1.0;
            }
        }
        crossing / pairs
    }
}

/// What a known pixel's plane predicts for a new one.
#[derive(Clone, Copy)]
struct Offer {
    value: f64,
    weight: f64,
    facet: Facet,
    offset: [isize; 2],
    layer: u32,
}

impl Offer {
    fn tolerance(&self) -> f64 {
        Front::tolerance([self.facet; 2], 2.0 * (f64::from(self.layer) + 1.0))
    }
}

/// `offers` are sorted by value.
fn weighted_median(offers: &[Offer], weight: impl Fn(&Offer) -> f64) -> Option<Offer> {
    let weights: Vec<f64> = offers.iter().map(weight).collect();
    let mut remaining = 0.5 * weights.iter().sum::<f64>();
    let passes_half = |weight: &f64| {
        remaining -= weight;
        remaining <= 0.0
    };
    weights.iter().position(passes_half).map(|index| offers[index])
}
