//! Stacks a regulariser's terms into one matrix `K`, with the offset `b` and the diagonal steps.

use std::collections::BTreeMap;
use std::ops::Range;

use nlh_field::Field;
use sprs::CsMatI;

use crate::iteration::{Gram, Sizes};
use crate::statement::Form;
use crate::{Problem, SolverError, Term};

pub(super) type Matrix = CsMatI<f64, u32, usize>;

/// One term, without its idle groups.
pub(super) struct Block {
    pub group_size: usize,
    pub first_row: usize,
    /// `αᵢ` for each group.
    pub radii: Vec<f64>,
    /// `σᵢ` for each group, at balance 1.
    pub steps: Vec<f64>,
}

pub(super) struct Assembled {
    pub matrix: Matrix,
    /// `b = K u₀ / s`, with the channels of a row side by side.
    pub offset: Vec<f64>,
    pub blocks: Vec<Block>,
    /// `τⱼ` for each unknown, at balance 1.
    pub primal_steps: Vec<f64>,
}

/// `guess` is the image `u₀` that the unknowns are changes to.
pub(super) fn assemble(problem: &Problem, guess: &Field) -> Result<Assembled, SolverError> {
    let unknowns = guess.shape().pixels() * (1 + problem.regulariser().auxiliary_fields());
    let mut stack = Stack {
        problem,
        guess,
        starts: vec![0],
        indices: Vec::new(),
        values: Vec::new(),
        offset: Vec::new(),
        column_sums: vec![0.0; unknowns],
    };
    let blocks = problem.regulariser().terms()?.iter().map(|term| stack.push_term(term)).collect();
    let step = |(column, &sum): (usize, &f64)| if sum > 0.0 { stack.scale_of(column) / sum } else { 0.0 };
    let primal_steps = stack.column_sums.iter().enumerate().map(step).collect();

    let rows = stack.starts.len() - 1;
    let too_large = || SolverError::Malformed("it has more than 2³² rows or columns");
    u32::try_from(rows.max(unknowns)).map_err(|_| too_large())?;
    let matrix = Matrix::try_new((rows, unknowns), stack.starts, stack.indices, stack.values);
    Ok(Assembled { matrix: matrix.map_err(|_| too_large())?, offset: stack.offset, blocks, primal_steps })
}

/// The rows so far, in compressed form.
struct Stack<'a> {
    problem: &'a Problem<'a>,
    guess: &'a Field,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
    offset: Vec<f64>,
    column_sums: Vec<f64>,
}

impl Stack<'_> {
    fn is_image(&self, column: usize) -> bool {
        column < self.guess.shape().pixels()
    }

    fn scale_of(&self, column: usize) -> f64 {
        Sizes::of(self.problem).primal_scale(self.is_image(column))
    }

    fn push_term(&mut self, term: &Term) -> Block {
        let group_size = term.group_size();
        let mut block = Block { group_size, first_row: self.starts.len() - 1, radii: vec![], steps: vec![] };
        for (weight, rows) in term.active_groups() {
            let radius = weight * self.problem.weight_factor();
            let acts_on_image =
                rows.iter().flat_map(|&row| term.row(row)).any(|(column, _)| self.is_image(column));
            let scale = Sizes::of(self.problem).dual_scale(radius, acts_on_image);
            // The rows of a group share one step, or projecting onto a ball would not be their proximal map.
            let first = rows[0] - rows[0] % group_size;
            let group = first..first + group_size;
            group.clone().for_each(|row| self.push_row(term.row(row)));
            let row_sum = match self.problem.regulariser().form() {
                Form::Moments(_) | Form::Differences(_) => self.sum_by_norms(term, group, scale),
                Form::Terms(_) | Form::Stencil(_) | Form::Pairs(_) => self.sum_by_entries(term, group, scale),
            };
            block.radii.push(radius);
            block.steps.push(scale / row_sum.max(f64::MIN_POSITIVE));
        }
        block
    }

    /// Adds a group whose dual variables have this scale to the column sums, and returns its greatest row sum.
    fn sum_by_entries(&mut self, term: &Term, group: Range<usize>, dual_scale: f64) -> f64 {
        let mut greatest = 0.0_f64;
        for row in group {
            let mut row_sum = 0.0;
            for (column, value) in term.row(row) {
                row_sum += value.abs() * self.scale_of(column);
                self.column_sums[column] += dual_scale * value.abs();
            }
            greatest = greatest.max(row_sum);
        }
        greatest
    }

    /// The same by the rule of [`Gram`], for at most four rows that act on the image alone.
    fn sum_by_norms(&mut self, term: &Term, group: Range<usize>, dual_scale: f64) -> f64 {
        // In this unit, single precision holds the squares.
        let values = group.clone().flat_map(|row| term.row(row));
        let unit = values.fold(f64::MIN_POSITIVE, |largest, (_, value)| largest.max(value.abs()));
        let mut columns = BTreeMap::<usize, [[f32; 1]; 4]>::new();
        for (k, row) in group.enumerate() {
            for (column, value) in term.row(row) {
                columns.entry(column).or_default()[k][0] += (value / unit) as f32;
            }
        }
        let mut gram = Gram::default();
        for (column, coefficients) in columns {
            self.column_sums[column] += dual_scale * unit * f64::from(gram.add(&coefficients)[0]);
        }
        unit * f64::from(gram.row_sums()[0])
    }

    fn push_row(&mut self, row: impl Iterator<Item = (usize, f64)> + Clone) {
        for channel in 0..self.guess.shape().channels() {
            let on_image = row.clone().filter(|&(column, _)| self.is_image(column));
            let product: f64 =
                on_image.map(|(column, value)| value * self.guess.pixel(column)[channel]).sum();
            self.offset.push(product / self.problem.scale());
        }
        for (column, value) in row {
            self.indices.push(column as u32);
            self.values.push(value);
        }
        self.starts.push(self.indices.len());
    }
}
