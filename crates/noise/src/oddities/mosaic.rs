//! A colour-filter mosaic.
//!
//! A Bayer pattern adds R + B − 2G as a chequerboard, and R − B as alternating rows and, equally, columns. Both change
//! sign with the scene's colour, so each small block is judged on its own.

use super::plane::{Plane, windows};

/// Larger blocks see through more noise, but mix more colours.
const SIDE: usize = 14;
const MOST_BLOCKS: usize = 64;
const LEAST_BLOCKS: usize = 4;
/// The mean of a filter's demodulated response over its RMS. Noise gives 0 ± 0.22, and a chequerboard whose two
/// values are one noise level apart gives this.
const LEAST_COHERENCE: f64 = 0.8;
/// Stripes in both directions alternate in a block by chance, so that needs more.
const LEAST_LINE_COHERENCE: f64 = 0.9;
/// How much the alternation of rows may differ from that of columns, as a share of the greater.
const LINE_MISMATCH: f64 = 0.2;
/// Lower finds mosaics of darker and greyer scenes, but also patches of fine fabric.
const LEAST_SHARE: f64 = 0.3;

pub(super) fn is_present(planes: &[Plane]) -> bool {
    let verdicts: Vec<bool> =
        windows(planes, SIDE, SIDE, MOST_BLOCKS).iter().filter_map(is_patterned).collect();
    let patterned = verdicts.iter().filter(|&&verdict| verdict).count();
    patterned >= LEAST_BLOCKS && patterned as f64 >= LEAST_SHARE * verdicts.len() as f64
}

/// The response to one pattern, with the pattern's own signs taken off.
#[derive(Default)]
struct Response {
    sum: f64,
    squares: f64,
    count: usize,
}

impl Response {
    fn add(&mut self, value: f64, parity: usize) {
        self.sum += if parity.is_multiple_of(2) { value } else { -value };
        self.squares += value * value;
        self.count += 1;
    }

    fn coherence(&self) -> f64 {
        self.sum.abs() / (self.squares * self.count as f64).sqrt()
    }
}

/// `None` if the block is flat, or mostly holes.
fn is_patterned(block: &Plane) -> Option<bool> {
    let bend = |[a, b, c]: [f64; 3]| (a - b) + (c - b);
    let blur = |[a, b, c]: [f64; 3]| a + 2.0 * b + c;
    let [mut chequer, mut rows, mut columns] = [(); 3].map(|()| Response::default());
    for top in 0..block.rows.saturating_sub(2) {
        for left in 0..block.columns.saturating_sub(2) {
            let patch = [0, 1, 2].map(|down| [0, 1, 2].map(|right| block.at(top + down, left + right)));
            let bends = patch.map(bend);
            if bend(bends).is_finite() {
                chequer.add(bend(bends), top + left);
                rows.add(bend(patch.map(blur)), top);
                columns.add(blur(bends), left);
            }
        }
    }
    if 2 * chequer.count < SIDE * SIDE || chequer.squares + rows.squares + columns.squares == 0.0 {
        return None;
    }
    let (down, across) = (rows.sum.abs(), columns.sum.abs());
    let lines_alternate = rows.coherence() >= LEAST_LINE_COHERENCE
        && columns.coherence() >= LEAST_LINE_COHERENCE
        && (down - across).abs() <= LINE_MISMATCH * down.max(across);
    Some(chequer.coherence() >= LEAST_COHERENCE || lines_alternate)
}
