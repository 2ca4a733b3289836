//! The PNGs that show a run or a noise model.

mod canvas;
mod figure;
mod noise_sheet;
mod preview;
mod removed;
mod rendering;
mod thumbnail;

pub use noise_sheet::write_noise_sheet;
pub use preview::Preview;
pub use rendering::Rendering;
pub use thumbnail::Thumbnail;

/// Of the finite values; 0 if there are none.
fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    nlh_field::quantile(&mut values, share).unwrap_or(0.0)
}
