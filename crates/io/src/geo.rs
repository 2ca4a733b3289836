use nlh_field::{Shape, Window};
#[derive(Debug, Clone)]
pub(crate) struct Georeference;
impl Georeference {
    pub fn pixel_size(&self) -> Option<(f64, f64)> {
        None
    }
    pub fn is_geographic(&self) -> bool {
        false
    }
    pub fn cropped(&self, _: Window, _: Shape) -> Self {
        Self
    }
}
