//! The matrix-free engines in single precision, with vector instructions chosen at run time.
//!
//! [`engine`] runs a kernel over the image, in the order that [`bands`] gives, through the trait in [`rows`]. There
//! are two: [`update`] gathers from a fixed window, with [`stencil`] or [`moments`] as its [`operator`], and
//! [`scatter`] takes any neighbours. [`data`] is the data term's part in both.
//!
//! This is the only module of the workspace that uses `unsafe`, and only to prefetch, to let lines overlap, and to
//! skip the bounds checks of vector loads and stores. Debug builds keep them.
#![allow(unsafe_code)]

mod bands;
mod choice;
mod data;
mod engine;
mod moments;
mod operator;
mod planes;
mod rows;
mod scatter;
mod stencil;
mod tasks;
mod update;

pub(crate) use choice::engine_for;
