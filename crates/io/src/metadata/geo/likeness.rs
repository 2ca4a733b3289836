//! Whether two texts describe one coordinate system, although programs name its parts differently.

use super::wkt::{Node, System};

/// For each kind of projection, a part of every name that it goes by. The first that fits counts.
const PROJECTIONS: [&[&str]; 7] = [
    &["transverse", "gauss"],
    &["hotine", "oblique_mercator"],
    &["mercator"],
    &["stereographic"],
    &["albers"],
    &["lambert_conformal"],
    &["lambert_azimuthal"],
];
/// The same for the parameters that must agree by name. The others are compared as a set of values.
const PARAMETERS: [&[&str]; 3] = [&["easting"], &["northing"], &["meridian", "longitude"]];

pub(super) fn are_alike(a: &str, b: &str) -> bool {
    match (System::parse(a).and_then(Traits::of), System::parse(b).and_then(Traits::of)) {
        (Some(a), Some(b)) => a.words == b.words && all_agree(&a.numbers, &b.numbers),
        _ => false,
    }
}

/// Close enough to tell the international foot from the US survey foot, and to pass shortened constants.
pub(super) fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-8 * a.abs()
}

fn all_agree(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| agree(a, b))
}

/// What is left of a system without its spelling.
struct Traits {
    words: Vec<String>,
    numbers: Vec<f64>,
}

impl Traits {
    fn of(system: System) -> Option<Self> {
        let whole = system.horizontal;
        let globe = if system.is_geographic() { whole } else { whole.child("GEOGCS")? };
        let datum = globe.child("DATUM")?;
        let ellipsoid = datum.child("SPHEROID")?;
        let mut words = vec![datum_in_short(&datum.name())];
        let mut numbers = vec![
            ellipsoid.number(1)?,
            ellipsoid.number(2)?,
            globe.child("PRIMEM")?.number(1)?,
            system.unit()?,
        ];
        if system.is_projected() {
            let name = whole.child("PROJECTION")?.name();
            words.push(kind(&PROJECTIONS, &name).map_or(name, |kind| PROJECTIONS[kind][0].into()));
            numbers.extend(parameters(whole)?);
        }
        Some(Self { words, numbers })
    }
}

fn kind(table: &[&[&str]], name: &str) -> Option<usize> {
    table.iter().position(|parts| parts.iter().any(|part| name.contains(part)))
}

/// Its first letter and its last year, as in `D_ETRS_1989` and `European_Terrestrial_Reference_System_1989`.
fn datum_in_short(name: &str) -> String {
    let name = name.strip_prefix("d_").unwrap_or(name);
    let year = name.split(|c: char| !c.is_ascii_digit()).rfind(|digits| digits.len() == 4);
    name.chars().take(1).chain(year.unwrap_or_default().chars()).collect()
}

fn parameters(system: Node) -> Option<Vec<f64>> {
    let (mut named, mut others) = (vec![0.0; PARAMETERS.len()], Vec::new());
    for parameter in system.children("PARAMETER") {
        let value = parameter.number(1)?;
        match kind(&PARAMETERS, &parameter.name()) {
            Some(index) => named[index] = value,
            // Some programs leave out an angle of 0 or a scale of 1, and some repeat a latitude.
            None if value != 0.0 && value != 1.0 => others.push(value),
            None => {}
        }
    }
    others.sort_by(f64::total_cmp);
    others.dedup_by(|a, b| agree(*a, *b));
    Some([named, others].concat())
}
