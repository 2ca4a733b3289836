//! Puts an output in place with the sidecars that it needs, and without those of the raster it replaces.

use std::io;
use std::path::{Path, PathBuf};

use super::names::{Beside, appended, is_same_file, written_extension};
use super::{aux_xml, listing, world_file};
use crate::error::{Cause, Result};
use crate::format::extension;
use crate::metadata::geo::Georeference;
use crate::storage::{Draft, Target};
use crate::{Format, Info, Notice};

/// The content of an output's sidecars.
#[derive(Debug, Default)]
pub(crate) struct Companions {
    /// The world file or the `.prj` file.
    pub placing: Option<Vec<u8>>,
    pub aux_xml: Option<String>,
}

impl Companions {
    /// Adds what a format without room for it needs, to keep all that sidecars said about `info`.
    pub fn describe(&mut self, format: Format, info: &Info) {
        let place = if format != Format::AsciiGrid { info.georeference.as_ref() } else { None };
        let geotransform = place.and_then(Georeference::geotransform);
        if let Some(geotransform) = geotransform {
            self.placing = Some(world_file::format(geotransform).into_bytes());
        }
        let nodata = if format == Format::Pnm { info.nodata } else { None };
        let says_more = place.is_some_and(|place| place.has_system() || geotransform.is_none());
        if says_more || nodata.is_some() || !info.metadata.items.is_empty() {
            self.aux_xml = Some(aux_xml::format(info, place, nodata));
        }
    }
}

/// The changes beside an output, all prepared before any is made.
#[derive(Default)]
pub(crate) struct Update {
    drafts: Vec<Draft>,
    stale: Vec<PathBuf>,
    notices: Vec<Notice>,
}

impl Update {
    /// For an output at `path`, which `is_placed` if it holds a transform of its own.
    pub fn prepare(path: &Path, format: Format, companions: Companions, is_placed: bool) -> Result<Self> {
        let mut update = Self::default();
        let Target::Regular(real) = Target::resolve(path)? else {
            let notice = "no .prj file can be written beside a stream, so the coordinate system is lost";
            update.notices.extend(companions.placing.map(|_| Notice(notice.into())));
            return Ok(update);
        };
        let beside = Beside::new(path);
        update.stale = beside.stale(format);
        if real != path {
            update.stale.extend(Beside::new(&real).stale(format));
        }
        listing::add(path);
        let mut left = beside.placing(format);
        left.retain(|file| !update.stale.contains(file) && (format == Format::AsciiGrid || !is_placed));

        if let Some((content, extension)) = companions.placing.zip(written_extension(path, format)) {
            let file = beside.replacing(&extension).unwrap_or_else(|| path.with_extension(extension));
            update.stale.retain(|stale| !is_same_file(stale, &file));
            left.clear();
            match claim(&beside, &file, &content)? {
                Claim::Write => update.add(&file, &content)?,
                Claim::Settled => {}
                Claim::Yield => left.push(file),
            }
        }
        if let Some(content) = companions.aux_xml {
            update.add(&appended(path, "aux.xml"), content.as_bytes())?;
        }
        if !is_placed && matches!(format, Format::Tiff | Format::Jpeg) {
            left.extend(beside.foreign_position());
        }
        let warn = |file: PathBuf| {
            Notice(format!("{} was there before and may not suit the output", file.display()))
        };
        update.notices.extend(left.into_iter().map(warn));
        Ok(update)
    }

    /// Refuses before the work what [`prepare`](Self::prepare) would refuse of an ASCII grid after it.
    pub fn check_projection_file(path: &Path, info: &Info) -> Result<()> {
        let beside = Beside::new(path);
        match beside
            .replacing("prj")
            .zip(info.georeference.as_ref().and_then(Georeference::to_projection_file))
        {
            Some((file, content)) => claim(&beside, &file, &content).map(drop),
            None => Ok(()),
        }
    }

    fn add(&mut self, file: &Path, content: &[u8]) -> Result<()> {
        self.stale.retain(|stale| !is_same_file(stale, file));
        listing::add(file);
        self.drafts.push(Draft::with_bytes(file, content).map_err(|cause| {
            Cause::Write(io::Error::other(format!("it needs {} beside it ({cause})", file.display())))
        })?);
        Ok(())
    }

    /// Replaces the raster by `draft`, and then its sidecars.
    pub fn commit(mut self, draft: Draft) -> Result<Vec<Notice>> {
        draft.commit()?;
        for file in self.stale {
            if let Some(error) =
                std::fs::remove_file(&file).err().filter(|error| error.kind() != io::ErrorKind::NotFound)
            {
                let notice = format!("{} describes an earlier raster; remove it ({error})", file.display());
                self.notices.push(Notice(notice));
            }
        }
        self.drafts.into_iter().try_for_each(Draft::commit)?;
        Ok(self.notices)
    }
}

/// What to do about a sidecar that is named by the stem alone, and so may be shared.
enum Claim {
    Write,
    /// It has the content already.
    Settled,
    Yield,
}

fn claim(beside: &Beside, file: &Path, content: &[u8]) -> Result<Claim> {
    let Ok(earlier) = std::fs::read(file) else { return Ok(Claim::Write) };
    match beside.other_owner(file) {
        _ if earlier == content => Ok(Claim::Settled),
        None => Ok(Claim::Write),
        // A GeoTIFF of the same name is as a rule the input, whose system the file gives in other words.
        Some(owner) if extension(file) == "prj" && Format::from_path(&owner) == Some(Format::Tiff) => {
            Ok(Claim::Yield)
        }
        Some(owner) => Err(Cause::Destructive(format!(
            "it needs {} beside it, which belongs to {} too; choose another name",
            file.display(),
            owner.display()
        ))),
    }
}
