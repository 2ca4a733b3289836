//! The over-relaxed primal-dual iteration with diagonal steps, as every engine runs it.
//!
//! With `x` the change to the image and the auxiliary fields, `F` the data term and `b` the operator applied to
//! the data, one iteration is
//!
//! ```text
//! x̃ = prox_τF (x − τ Kᵀy)
//! ỹ = the projection of y + σ (K (2x̃ − x) + b) onto the balls ‖yᵢ‖ ≤ αᵢ
//! (x, y) ← (x, y) + ρ ((x̃, ỹ) − (x, y))
//! ```
//!
//! The steps are Pock and Chambolle's, `τⱼ = t·cⱼ / Σᵢ rᵢ |Kᵢⱼ|` and `σᵢ = rᵢ / (t Σⱼ cⱼ |Kᵢⱼ|)`, which satisfy
//! `‖σ^½ K τ^½‖ ≤ 1` for any positive scales `c` and `r` and any balance `t`. Their denominators are the
//! *column sums* and the *row sums*. [`preconditioner`] picks `c` and `r`; the driver picks `t`. Fitted derivatives
//! take the smaller sums of [`gram`].
//!
//! With a forward operator, `F` is 0, and the data term has [dual variables](data_dual) beside `y`.

mod data_dual;
mod engine;
mod gram;
mod preconditioner;

pub(crate) use data_dual::DataDual;
pub(crate) use engine::{Engine, Step, Sums};
pub(crate) use gram::{Gram, norms};
pub(crate) use preconditioner::{Sizes, mean_size};
