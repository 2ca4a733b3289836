/// One of the results that are blended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ingredient {
    /// Planes fitted over ever larger parts of one surface. Best on piecewise smooth data.
    Surfaces,
    /// The same before the largest fit, which keeps more curvature.
    SmallSurfaces,
    /// Means over pixels with similar patches. Best along faint edges.
    Patches,
    /// Wiener filtering of local cosine transforms. Best on texture and terrain.
    Spectrum,
    /// Total variation, which the surfaces start from.
    Pilot,
    /// The input itself, for detail that everything else would smooth away.
    Input,
    /// [`Self::Surfaces`], ending also where the guide image has an edge.
    GuidedSurfaces,
}

impl Ingredient {
    /// Every ingredient.
    pub const ALL: &[Self] = &[
        Self::Surfaces,
        Self::SmallSurfaces,
        Self::Patches,
        Self::Spectrum,
        Self::Pilot,
        Self::Input,
        Self::GuidedSurfaces,
    ];

    /// Its name in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Surfaces => "surfaces",
            Self::SmallSurfaces => "small-surfaces",
            Self::Patches => "patches",
            Self::Spectrum => "spectrum",
            Self::Pilot => "pilot",
            Self::Input => "input",
            Self::GuidedSurfaces => "guided-surfaces",
        }
    }
}
