//! The memory of a kernel, laid out so that a band of rows is one slice.

use std::marker::PhantomData;
use std::ops::Range;
use std::ptr::NonNull;

use nlh_simd::{Aligned, Isa};

/// Pixels in the widest vector. Rows are padded to a multiple of it.
pub(crate) const BLOCK: usize = nlh_simd::MAX_LANES;
/// Operators that reach further are left to the sparse engine.
pub(crate) const MAX_REACH: usize = 128;

/// The place of a pixel's number `slot`, where `count` numbers of each pixel are stored block by block.
#[inline(always)]
pub(crate) fn interleaved(count: usize, slot: usize, column: usize) -> usize {
    (column / BLOCK * count + slot) * BLOCK + column % BLOCK
}

/// The state's layout. Each row holds one line of every plane, each line follows at least a block of
/// zeros, and rows of zeros lie above and below the image, so that no load needs a test for the border.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Layout {
    pub rows: usize,
    /// The columns, rounded up to whole blocks.
    pub width: usize,
    /// The most rows between a pixel and one that it reads.
    pub reach: usize,
    pub line_stride: usize,
    pub row_stride: usize,
}

impl Layout {
    pub(crate) fn new(rows: usize, columns: usize, planes: usize, reach: usize) -> Self {
        let blocks = columns.div_ceil(BLOCK);
        // An odd number of cache lines keeps the planes out of each other's cache sets.
        let line_stride = ((blocks + 1) | 1) * BLOCK;
        Self { rows, width: blocks * BLOCK, reach, line_stride, row_stride: planes * line_stride + BLOCK }
    }

    /// The numbers that work on these rows may read.
    pub(crate) fn span(self, rows: Range<usize>) -> Range<usize> {
        rows.start * self.row_stride..(rows.end + 2 * self.reach) * self.row_stride
    }

    pub(crate) fn index(self, plane: usize, row: usize, column: usize) -> usize {
        (row + self.reach) * self.row_stride + plane * self.line_stride + BLOCK + column
    }
}

/// One row of the state and the rows within reach of it.
///
/// Its accessors skip bounds checks. A position is *in range* when `plane` is one of the layout's,
/// `|down|` is at most its reach, and the lanes lie between `-BLOCK` and `width + BLOCK`, or further on within the
/// row's later planes.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    origin: NonNull<f32>,
    line_stride: usize,
    row_stride: isize,
    #[cfg(debug_assertions)]
    bounds: (isize, isize),
    pub index: usize,
    pub width: usize,
    state: PhantomData<&'a [f32]>,
}

impl<'a> Row<'a> {
    /// Row `index` of a band whose first row is `first`, for reading and writing.
    #[inline(always)]
    pub(crate) fn writable(layout: Layout, band: &'a mut [f32], first: usize, index: usize) -> Self {
        Self::new(layout, NonNull::from(&mut band[layout.span(index - first..index - first + 1)]), index)
    }

    /// Row `index` of the whole state, for reading only.
    #[inline(always)]
    pub(crate) fn readable(layout: Layout, state: &'a [f32], index: usize) -> Self {
        Self::new(layout, NonNull::from(&state[layout.span(index..index + 1)]), index)
    }

    #[inline(always)]
    fn new(layout: Layout, span: NonNull<[f32]>, index: usize) -> Self {
        let before = layout.index(0, 0, 0);
        Self {
            // SAFETY: the span of a row begins with the rows above it.
            origin: unsafe { span.cast().add(before) },
            line_stride: layout.line_stride,
            row_stride: layout.row_stride as isize,
            #[cfg(debug_assertions)]
            bounds: (-(before as isize), (layout.span(0..1).end - before) as isize),
            index,
            width: layout.width,
            state: PhantomData,
        }
    }

    /// # Safety
    /// The position is in range. Knowing that, the compiler drops a test for null from each load.
    #[inline(always)]
    unsafe fn address(self, plane: usize, down: isize, column: isize, _lanes: usize) -> *mut f32 {
        let offset = down * self.row_stride + (plane * self.line_stride) as isize + column;
        #[cfg(debug_assertions)]
        assert!(self.bounds.0 <= offset && offset + _lanes as isize <= self.bounds.1);
        // SAFETY: a position in range lies within the slice that the row borrows.
        unsafe { self.origin.offset(offset).as_ptr() }
    }

    /// Asks for a position that need not be in range.
    #[inline(always)]
    pub(crate) fn prefetch(self, plane: usize, down: isize, column: usize) {
        prefetch(
            self.origin
                .as_ptr()
                .wrapping_offset(down * self.row_stride)
                .wrapping_add(plane * self.line_stride + column),
        );
    }

    /// # Safety
    /// The position is in range.
    #[inline(always)]
    pub(crate) unsafe fn load<I: Isa>(self, isa: I, plane: usize, down: isize, column: isize) -> I::V {
        // SAFETY: a position in range lies within the slice that the row borrows.
        isa.load(unsafe { std::slice::from_raw_parts(self.address(plane, down, column, I::LANES), I::LANES) })
    }

    /// The number that lies `place` numbers on from the row's start in `plane`.
    ///
    /// # Safety
    /// That is a position in range.
    #[inline(always)]
    pub(crate) unsafe fn number(self, plane: usize, place: isize) -> f32 {
        // SAFETY: as for `load`.
        unsafe { *self.address(plane, 0, place, 1) }
    }

    /// # Safety
    /// The position is in range and the row is writable.
    #[inline(always)]
    pub(crate) unsafe fn store<I: Isa>(self, isa: I, plane: usize, column: isize, value: I::V) {
        // SAFETY: as for `load`, and a writable row borrows its slice exclusively.
        isa.store(value, unsafe {
            std::slice::from_raw_parts_mut(self.address(plane, 0, column, I::LANES), I::LANES)
        });
    }
}

#[inline(always)]
fn prefetch(_address: *const f32) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing, whatever its address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
    }
}

/// Read-only numbers of each pixel, stored block by block so that a row is one stream.
pub(crate) struct Constants {
    numbers: Aligned,
    count: usize,
    row_length: usize,
}

impl Constants {
    pub(crate) fn zeros(rows: usize, columns: usize, count: usize) -> Self {
        let row_length = columns.next_multiple_of(BLOCK) * count;
        Self { numbers: Aligned::zeros(rows * row_length), count, row_length }
    }

    pub(crate) fn row_length(&self) -> usize {
        self.row_length
    }

    pub(crate) fn rows_mut(&mut self) -> Vec<ConstantRow<&mut [f32]>> {
        let count = self.count;
        self.numbers.chunks_exact_mut(self.row_length).map(|numbers| ConstantRow { numbers, count }).collect()
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> ConstantRow<&[f32]> {
        ConstantRow { numbers: &self.numbers[row * self.row_length..][..self.row_length], count: self.count }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct ConstantRow<N> {
    numbers: N,
    count: usize,
}

impl<N> ConstantRow<N> {
    #[inline(always)]
    fn index(&self, slot: usize, column: usize) -> usize {
        interleaved(self.count, slot, column)
    }
}

impl ConstantRow<&mut [f32]> {
    /// Sets one slot along the row.
    #[inline]
    pub(crate) fn fill(&mut self, slot: usize, line: &[f32]) {
        let blocks = self.numbers[slot * BLOCK..].chunks_mut(self.count * BLOCK);
        blocks.zip(line.chunks(BLOCK)).for_each(|(block, part)| block[..part.len()].copy_from_slice(part));
    }

    /// One slot of the block that holds `column`.
    #[inline(always)]
    pub(crate) fn block(&mut self, slot: usize, column: usize) -> &mut [f32; BLOCK] {
        let index = self.index(slot, column) / BLOCK;
        &mut self.numbers.as_chunks_mut().0[index]
    }
}

impl ConstantRow<&[f32]> {
    pub(crate) fn get(self, slot: usize, column: usize) -> f32 {
        self.numbers[self.index(slot, column)]
    }

    /// Asks for a slot some blocks ahead. The hardware alone falls behind on so wide a stream.
    #[inline(always)]
    pub(crate) fn prefetch(self, slot: usize, column: usize) {
        prefetch(self.numbers.as_ptr().wrapping_add(self.index(slot, column) + 3 * BLOCK * self.count));
    }

    /// # Safety
    /// `slot` is below the count, and `column` is a multiple of the lanes below the padded width.
    #[inline(always)]
    pub(crate) unsafe fn load<I: Isa>(self, isa: I, slot: usize, column: usize) -> I::V {
        let index = self.index(slot, column);
        // SAFETY: the lanes divide a block, so they lie within this slot of this column's block.
        isa.load(unsafe { self.numbers.get_unchecked(index..index + I::LANES) })
    }
}
