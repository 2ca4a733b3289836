//! Spares a run the cost of getting the same memory from the system again and again.

/// Under a smaller memory cap, there is no room for each thread to hold on to what it has freed.
const ROOMY_CAP: u64 = 1 << 30;

/// glibc hands freed memory back to the system, and mapping it again takes up to a third of a run's time. Once a large
/// block was freed, it keeps up to twice that size, which holds the buffers of a 640 × 480 frame. The block is never
/// touched, so it costs nothing with other allocators.
pub(crate) fn keep_freed_buffers(memory_cap: u64) {
    if memory_cap >= ROOMY_CAP {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(24 << 20)));
    }
}
