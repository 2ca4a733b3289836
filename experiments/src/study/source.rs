//! Scenes as configs give them.

use std::path::{Path, PathBuf};

use nlh::io::ReadOptions;
use nlh::{Field, Shape, Window};
use serde::Deserialize;

use super::{Noise, Operator, Scene, drawing};
use crate::config::{Count, Invalid, NonNegative};

/// SSIM needs a window of this many pixels each way.
const SMALLEST_SIDE: usize = 11;

/// An image file or a drawing, what to take of it, and its noise.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SceneSource {
    name: String,
    image: PathBuf,
    nodata: Option<f64>,
    edge_width: Option<NonNegative>,
    size: Option<Count<8, 4096>>,
    shrink: Option<Count<1, 64>>,
    crop: Option<Crop>,
    range: Option<[f64; 2]>,
    operator: Option<Operator>,
    guide: Option<PathBuf>,
    noise: Noise,
}

/// A rectangle of pixels, counted from 0 at the top left.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Crop {
    row: Count<0, 1_000_000>,
    column: Count<0, 1_000_000>,
    rows: Count<1, 1_000_000>,
    columns: Count<1, 1_000_000>,
}

impl Crop {
    /// The same rectangle.
    pub fn window(self) -> Window {
        Window::new(*self.row..*self.row + *self.rows, *self.column..*self.column + *self.columns)
    }

    /// That part of `field`. If it does not fit, the config's `key` is at fault.
    pub fn of(self, field: &Field, key: impl ToString) -> Result<Field, Invalid> {
        let (rows, columns) = (field.shape().rows(), field.shape().columns());
        let reason = format!("must lie within the image's {rows} rows and {columns} columns");
        field.crop(self.window()).ok_or_else(|| Invalid::new(key, reason))
    }
}

/// Finds a file that `config` names: beside it, or else beside the project's own configs, so that a copy of
/// one of those works in any folder.
pub fn locate(config: &Path, file: &Path) -> PathBuf {
    let beside = config.parent().unwrap_or(Path::new("")).join(file);
    let shipped = Path::new(env!("CARGO_MANIFEST_DIR")).join("configs").join(file);
    if !beside.exists() && shipped.exists() { shipped } else { beside }
}

impl SceneSource {
    /// All of an image, with noise as large as its range.
    pub fn whole(image: PathBuf, nodata: Option<f64>) -> Self {
        Self {
            name: String::new(),
            image,
            nodata,
            edge_width: None,
            size: None,
            operator: None,
            guide: None,
            shrink: None,
            crop: None,
            range: None,
            noise: Noise::gaussian(1.0),
        }
    }

    /// Reads the image, makes it grey, shrinks it, crops it, and maps its range to [0, 1].
    pub fn load(&self, config: &Path) -> Result<Scene, Invalid> {
        self.noise.check().map_err(|invalid| invalid.under("noise"))?;
        let reason = "applies to drawings only";
        Invalid::unless(self.is_drawing() || self.edge_width.is_none(), "edge_width", reason)?;
        Invalid::unless(self.is_drawing() || self.size.is_none(), "size", reason)?;
        let (image, natural_range) = self.read(&locate(config, &self.image))?;
        let image = block_means(&image, self.shrink.map_or(1, |side| *side));
        let image = self.crop.map(|crop| crop.of(&image, "crop")).transpose()?.unwrap_or(image);
        let is_large = image.shape().rows().min(image.shape().columns()) >= SMALLEST_SIDE;
        Invalid::unless(is_large, "image", format!("must keep at least {SMALLEST_SIDE} pixels each way"))?;
        let bounds = image.bounds().ok_or_else(|| Invalid::new("image", "has nothing but holes"))?;
        let [low, high] = self.range.or(natural_range).unwrap_or(bounds.into());
        let reason = "must be two finite numbers, the lesser first; a constant image needs one";
        Invalid::unless(low < high && (high - low).is_finite(), "range", reason)?;
        let clean = image.map(|sample| (sample - low) / (high - low));
        if let Some(operator) = &self.operator {
            operator.check(&clean)?;
        }
        let guide = self
            .guide
            .as_ref()
            .map(|file| self.read_guide(&locate(config, file), clean.shape()))
            .transpose()?;
        let (edge_width, operator) = (self.final_edge_width(), self.operator.clone());
        Ok(Scene { edge_width, operator, guide, ..Scene::new(&self.name, clean, self.noise) })
    }

    /// In colour, and cropped like the image.
    fn read_guide(&self, file: &Path, shape: Shape) -> Result<Field, Invalid> {
        let guide = nlh::io::read(file, &ReadOptions::new())
            .map_err(|error| Invalid::new("guide", error))?
            .into_field();
        let guide = self.crop.map(|crop| crop.of(&guide, "guide")).transpose()?.unwrap_or(guide);
        Invalid::unless(guide.shape().same_grid(shape), "guide", "must have the image's size")?;
        Ok(guide)
    }

    /// The same before cropping, and the window that the crop takes of it.
    pub fn load_uncropped(&self, config: &Path) -> Result<(Scene, Window), Invalid> {
        let whole = Self { crop: None, operator: None, guide: None, ..self.clone() }.load(config)?;
        let window = self.crop.map_or(whole.clean.shape().window(), Crop::window);
        Ok((whole, window))
    }

    fn is_drawing(&self) -> bool {
        self.image.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    }

    fn drawn_edge_width(&self) -> f64 {
        self.edge_width.map_or(0.0, |width| *width)
    }

    /// Shrinking averages over whole pixels, so it anti-aliases.
    fn final_edge_width(&self) -> Option<f64> {
        let shrink = self.shrink.map_or(1, |side| *side) as f64;
        let least = if shrink > 1.0 { 1.0 } else { 0.0 };
        self.is_drawing().then(|| (self.drawn_edge_width() / shrink).max(least))
    }

    /// The samples, and their range where the kind of file implies one.
    fn read(&self, file: &Path) -> Result<(Field, Option<[f64; 2]>), Invalid> {
        if self.is_drawing() {
            return Ok((
                drawing::read(file, self.size.map(|size| *size), self.drawn_edge_width())
                    .map_err(|error| Invalid::new("image", error))?,
                Some([0.0, 1.0]),
            ));
        }
        let raster = nlh::io::read(file, &ReadOptions::new().nodata(self.nodata))
            .map_err(|error| Invalid::new("image", error))?;
        let is_picture = raster.info().sample_type() == nlh::io::SampleType::U8;
        Ok((raster.into_field(), is_picture.then_some([0.0, 255.0])))
    }
}

/// The mean over the channels and over each whole square of `side` pixels.
fn block_means(image: &Field, side: usize) -> Field {
    let shape = image.shape();
    Field::from_fn(Shape::new(shape.rows() / side, shape.columns() / side), |row, column, _| {
        let block = image.crop(Window::new(row * side..(row + 1) * side, column * side..(column + 1) * side));
        block.map_or(f64::NAN, |block| block.samples().iter().sum::<f64>() / block.samples().len() as f64)
    })
}
