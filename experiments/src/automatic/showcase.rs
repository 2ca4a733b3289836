use std::path::Path;

use nlh::{Field, Options};
use serde::Deserialize;

use super::against_tuned_tgv;
use crate::claims::Claim;
use crate::config::{Invalid, Positive};
use crate::number::fixed;
use crate::plot::{Colours, Plate, Scale, Tile};
use crate::study::SceneSource;
use crate::{Context, Experiment, Result};

/// A depth map before and after, as values and as shaded relief.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Showcase {
    scene: SceneSource,
    seed: u64,
    /// The slope, per pixel, that is shaded as 45°.
    steep: Positive,
}

impl Experiment for Showcase {
    const NAME: &str = "showcase";
    const TITLE: &str = "A depth map with no options";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &[];

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        self.scene.load(config).map(drop).map_err(|invalid| invalid.under("scene"))
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let scene = self.scene.load(context.config())?;
        let (noisy, tgv) = against_tuned_tgv(&scene, self.seed)?;
        let auto = nlh::denoise(&noisy, &Options::new())?.field;
        let scale = Scale::new("disparity, shaded", (-0.25, 1.15), Colours::Viridis);
        let tile = |(title, image): (&str, &Field)| {
            let psnr = nlh_field::psnr(&scene.clean, image, 1.0)?;
            Ok(Tile::new(title, &self.shaded(&nlh::auto::fill(image)), &scale)
                .note(format!("{} dB", fixed(psnr, 1))))
        };
        let tiles = [("noisy", &noisy), ("TGV, tuned on the truth", &tgv), ("nlh denoise", &auto)].map(tile);
        let plate = Plate::default().rows(3, tiles.into_iter().collect::<Result<Vec<_>>>()?);
        context.file("showcase.png", || plate.png())?;
        Ok(Vec::new())
    }
}

impl Showcase {
    /// Brighter where the surface faces the top left.
    fn shaded(&self, image: &Field) -> Field {
        Field::from_fn(image.shape(), |y, x, _| {
            let slope =
                (image.at(y, x, 0) - image.at(y.saturating_sub(1), x.saturating_sub(1), 0)) / *self.steep;
            image.at(y, x, 0) + 0.2 * slope / slope.hypot(1.0)
        })
    }
}
