//! The four lines through a pixel and its neighbours.

/// The offset to a neighbour.
#[derive(Debug, Clone, Copy)]
pub struct Direction {
    /// In rows.
    pub down: isize,
    /// In columns.
    pub right: isize,
}

const ACROSS: Direction = Direction { down: 0, right: 1 };
const DOWN: Direction = Direction { down: 1, right: 0 };
/// The two axes, and then the two diagonals.
pub const DIRECTIONS: [Direction; 4] =
    [ACROSS, DOWN, Direction { down: 1, right: 1 }, Direction { down: 1, right: -1 }];

impl Direction {
    /// The same direction, `factor` times as far.
    #[inline(always)]
    pub fn times(self, factor: isize) -> Self {
        Self { down: factor * self.down, right: factor * self.right }
    }

    /// Turned by a right angle.
    #[inline]
    pub fn normal(self) -> Self {
        Self { down: self.right, right: -self.down }
    }

    /// Whether it follows neither axis.
    #[inline]
    pub fn is_diagonal(self) -> bool {
        self.down != 0 && self.right != 0
    }
}
