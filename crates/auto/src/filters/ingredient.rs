//! The names of the filters.

/// One of the results that are blended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ingredient {
    /// Planes fitted over ever larger parts of one surface. Best on piecewise smooth data.
    Surfaces,
    /// Means over pixels with similar patches. Best along faint edges.
    Patches,
    /// Wiener filtering of local cosine transforms. Best on texture and terrain.
    Spectrum,
    /// Second-order total variation with a low weight. Best on rough terrain.
    Smooth,
    /// The same with a high weight. Best on gentle terrain and blurred images.
    Smoother,
    /// Total generalised variation. Best where thin holes already mark the edges, and idle without holes.
    Tgv,
    /// [`Self::Spectrum`] with some of the input put back, for texture as fine as the noise.
    Grain,
    /// [`Self::Surfaces`], ending also where the guide image has an edge.
    GuidedSurfaces,
    /// [`Self::Surfaces`], with what stands out from the noise's spectrum put back. Only for correlated noise.
    Detail,
    /// Planes fitted over a bell, across holes and edges. Best on sparse grids.
    LocalPlanes,
    /// [`Self::LocalPlanes`] three times over. Best on sparse grids of gentle terrain.
    WidePlanes,
    /// Thresholding of stacks of similar blocks. Best on repeated detail and long edges.
    Groups,
}

impl Ingredient {
    /// Every ingredient.
    pub const ALL: &[Self] = &[
        Self::Surfaces,
        Self::Patches,
        Self::Spectrum,
        Self::Smooth,
        Self::Smoother,
        Self::Tgv,
        Self::Grain,
        Self::GuidedSurfaces,
        Self::Detail,
        Self::LocalPlanes,
        Self::WidePlanes,
        Self::Groups,
    ];

    /// Its name in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Surfaces => "surfaces",
            Self::Patches => "patches",
            Self::Spectrum => "spectrum",
            Self::Smooth => "smooth",
            Self::Smoother => "smoother",
            Self::Tgv => "tgv",
            Self::Grain => "grain",
            Self::GuidedSurfaces => "guided-surfaces",
            Self::Detail => "detail",
            Self::LocalPlanes => "local-planes",
            Self::WidePlanes => "wide-planes",
            Self::Groups => "groups",
        }
    }
}
