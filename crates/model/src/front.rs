//! Fast marching from one pixel.

use nlh_solver::Offset;

/// The costs of the four steps out of a pixel, in the order of [`STEPS`]; infinite where there is none.
pub(crate) type Exits = [f64; 4];

/// Up, left, right and down.
pub(crate) const STEPS: [(isize, isize); 4] = [(-1, 0), (0, -1), (0, 1), (1, 0)];

/// On one axis, the accepted neighbour with the least `distance + cost`.
#[derive(Clone, Copy)]
struct Arrival {
    distance: f64,
    cost: f64,
}

const NO_ARRIVAL: Arrival = Arrival { distance: f64::INFINITY, cost: 0.0 };

/// A pixel near the origin.
#[derive(Clone, Copy)]
struct Cell {
    arrivals: [Arrival; 2],
    /// The march that last wrote to this cell; older contents count as unseen.
    march: usize,
    /// Its place on the front, or `ACCEPTED`.
    place: usize,
}

const ACCEPTED: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Candidate {
    distance: f64,
    /// Cells are numbered in row-major order, so this also breaks ties.
    cell: u32,
    offset: Offset,
}

/// The working memory of a march, reused from pixel to pixel.
pub(crate) struct Front {
    cells: Vec<Cell>,
    candidates: Vec<Candidate>,
    radius: usize,
    march: usize,
}

impl Front {
    /// For marches that stay within `radius` pixels of their origin on either axis.
    pub(crate) fn new(radius: usize) -> Self {
        let unseen = Cell { arrivals: [NO_ARRIVAL; 2], march: 0, place: 0 };
        Self { cells: vec![unseen; (2 * radius + 1).pow(2)], candidates: Vec::new(), radius, march: 0 }
    }

    /// Accepts up to `count` pixels around `origin`, nearest first, and returns how many there were.
    #[inline]
    pub(crate) fn march(
        &mut self,
        exits: &[Exits],
        columns: usize,
        origin: usize,
        count: usize,
        mut accept: impl FnMut(usize, Offset, f64),
    ) -> usize {
        let side = 2 * self.radius + 1;
        self.march += 1;
        self.candidates.clear();
        let mut latest =
            Candidate { distance: 0.0, cell: (self.radius * (side + 1)) as u32, offset: Offset::default() };
        self.cells[latest.cell as usize].march = self.march;
        for rank in 0..count {
            self.cells[latest.cell as usize].place = ACCEPTED;
            let (row, column) = (latest.offset.down(), latest.offset.right());
            let costs = exits[origin.wrapping_add_signed(row * columns as isize + column)];
            for ((down, right), cost) in STEPS.into_iter().zip(costs) {
                if cost < f64::INFINITY {
                    let cell = latest.cell.wrapping_add_signed((down * side as isize + right) as i32);
                    let offset = Offset::new((row + down) as i16, (column + right) as i16);
                    self.update(
                        cell,
                        offset,
                        usize::from(down == 0),
                        Arrival { distance: latest.distance, cost },
                    );
                }
            }
            let Some(nearest) = self.take_nearest() else { return rank };
            accept(rank, nearest.offset, nearest.distance);
            latest = nearest;
        }
        count
    }

    #[inline(always)]
    fn update(&mut self, index: u32, offset: Offset, axis: usize, arrival: Arrival) {
        let cell = &mut self.cells[index as usize];
        if cell.march != self.march {
            *cell = Cell { arrivals: [NO_ARRIVAL; 2], march: self.march, place: self.candidates.len() };
            cell.arrivals[axis] = arrival;
            self.candidates.push(Candidate { distance: arrival.total(), cell: index, offset });
        } else if cell.place != ACCEPTED && arrival.total() < cell.arrivals[axis].total() {
            cell.arrivals[axis] = arrival;
            let distance = &mut self.candidates[cell.place].distance;
            *distance = distance.min(eikonal(cell.arrivals));
        }
    }

    #[inline(always)]
    fn take_nearest(&mut self) -> Option<Candidate> {
        // Distances are not negative, so their bits sort as they do.
        let key = |(place, candidate): (usize, &Candidate)| {
            u128::from(candidate.distance.to_bits()) << 64
                | u128::from(u64::from(candidate.cell) << 32 | place as u64)
        };
        let place = self.candidates.iter().enumerate().map(key).min()? as u32 as usize;
        let moved = self.candidates.last()?.cell;
        self.cells[moved as usize].place = place;
        Some(self.candidates.swap_remove(place))
    }
}

impl Arrival {
    #[inline(always)]
    fn total(self) -> f64 {
        self.distance + self.cost
    }
}

/// The upwind solution `v` of `((v − a)/fa)² + ((v − b)/fb)² = 1`, written so that swapping the axes
/// changes no bit and symmetric pixels tie exactly.
#[inline(always)]
fn eikonal([first, second]: [Arrival; 2]) -> f64 {
    let (a, fa, b, fb) = (first.distance, first.cost, second.distance, second.cost);
    let along_one_axis = first.total().min(second.total());
    if along_one_axis <= a.max(b) {
        return along_one_axis;
    }
    let squares = fa * fa + fb * fb;
    let root = (a * (fb * fb) + b * (fa * fa) + fa * fb * (squares - (a - b) * (a - b)).sqrt()) / squares;
    root.min(along_one_axis)
}
