//! A noise model in plain words.

use nlh_noise::{Channel, Depth, Grain, Group, NoiseModel, ROUNDING, Spectrum, Stripes};

/// One property of the noise.
#[derive(Clone, PartialEq)]
struct Property {
    /// A few words for the summary.
    brief: String,
    /// A sentence with its figures.
    full: String,
}

/// One line, such as "correlated over 3 pixels, varying by place, 1.0% spikes".
pub(crate) fn summary(noise: &NoiseModel) -> String {
    let mut parts: Vec<String> = Vec::new();
    for (_, finding) in findings(noise) {
        if !parts.contains(&finding.brief) {
            parts.push(finding.brief);
        }
    }
    parts.retain(|part| !part.is_empty());
    if may_exceed_rounding(noise) {
        parts.retain(|part| part != "white");
        let rounding = if noise.level > 0.0 { " beyond the rounding" } else { "" };
        parts.insert(0, format!("none to be told from the relief{rounding}"));
    }
    const MOST: usize = 6;
    if parts.len() > MOST {
        parts.truncate(MOST);
        parts.push("and more".into());
    }
    if parts.is_empty() { "none found".into() } else { parts.join(", ") }
}

/// A sentence for each property.
pub(crate) fn sentences(noise: &NoiseModel) -> Vec<String> {
    let level = of_level(noise);
    let findings = findings(noise).into_iter().map(|(place, finding)| place + &finding.full);
    std::iter::once(level).chain(findings).collect()
}

/// The level and its interval.
fn of_level(noise: &NoiseModel) -> String {
    let interval = noise.interval.unwrap_or_default();
    let place = noise.depth.map(|depth| format!(" at the median depth, {}", figure(depth.median)));
    let (level, high, place) = (figure(noise.level), rough(interval.high), place.unwrap_or_default());
    if noise.channels.is_empty() {
        "Every pixel is a hole, so there is no noise to measure.".into()
    } else if interval.high == 0.0 {
        "No random noise was found: even the finest detail behaves like relief.".into()
    } else if noise.level == 0.0 {
        format!("No noise can be told from the relief, which may hide a level of up to {high}{place}.")
    } else if may_exceed_rounding(noise) {
        format!(
            "Only the rounding, {level}, can be told from the relief, which may hide a level of up to {high}{place}."
        )
    } else {
        format!("The noise level is {level}{place}, and probably between {} and {high}.", rough(interval.low))
    }
}

/// Whether the level is no more than the rounding, although the interval reaches well beyond.
fn may_exceed_rounding(noise: &NoiseModel) -> bool {
    const WELL_BEYOND: f64 = 1.5;
    let step = noise.channels.iter().filter_map(|channel| channel.step).fold(0.0, f64::max);
    noise.level <= 1.001 * ROUNDING * step
        && noise.interval.is_some_and(|interval| interval.high > WELL_BEYOND * noise.level)
}

/// Each with the channels that it is about, as a prefix.
fn findings(noise: &NoiseModel) -> Vec<(String, Property)> {
    let mut all = Vec::new();
    for group in noise.groups.iter().filter(|group| group.level() > 0.0) {
        let (first, last) = (group.channels().start + 1, group.channels().end);
        let place = match (noise.groups.len(), first == last) {
            (1, _) => String::new(),
            (_, true) => format!("Channel {first}, of level {}: ", figure(group.level())),
            (_, false) => format!("Channels {first} to {last}, of level {}: ", figure(group.level())),
        };
        all.extend(of_group(group, noise.depth).into_iter().map(|finding| (place.clone(), finding)));
    }
    let by_channel: Vec<Vec<Property>> =
        noise.channels.iter().map(|channel| of_channel(channel, noise.level)).collect();
    for (index, own) in by_channel.iter().enumerate() {
        for finding in own {
            match by_channel.iter().all(|other| other.contains(finding)) {
                true if index == 0 => all.push((String::new(), finding.clone())),
                true => {}
                false => all.push((format!("Channel {}: ", index + 1), finding.clone())),
            }
        }
    }
    all
}

fn of_group(group: &Group, depth: Option<Depth>) -> Vec<Property> {
    if let Some(terraces) = group.terraces {
        let (step, of) = (figure(terraces.step), if depth.is_some() { " in inverse depth" } else { "" });
        let full = format!("It is mostly rounding to steps of {step}{of}, which leaves terraces.");
        return vec![Property { brief: format!("terraces of {step}"), full }];
    }
    let mut findings = Vec::from_iter(group.components.first().map(|first| of_spectrum(&first.spectrum)));
    let knots = &group.variation.by_value;
    if let Some(growth) = depth.and_then(|depth| depth.growth) {
        let sensor = if growth > 1.3 { "a disparity sensor" } else { "a time-of-flight sensor" };
        let full = format!("It grows with the range to the power {growth:.1}, as that of {sensor} does.");
        findings.push(Property { brief: format!("growing as range^{growth:.1}"), full });
    } else if let (Some(low), Some(high)) = (knots.first(), knots.last())
        && depth.is_none()
    {
        let typical = group.level() * group.variation.by_place.map_or(1.0, |spread| spread.typical);
        let [low, high] =
            [low, high].map(|knot| format!("{} at {}", rough(typical * knot.factor), figure(knot.value)));
        let full = format!("Its level depends on the value: from {low} to {high}.");
        findings.push(Property { brief: "varying by value".into(), full });
    }
    if group.is_skewed() {
        let full = format!(
            "It is skewed by {}, as photon counts and speckle are, so local means are kept.",
            rough(group.skew)
        );
        findings.push(Property { brief: "skewed".into(), full });
    }
    if let Some(spread) = group.variation.by_place {
        let full = format!(
            "Its level varies from place to place, by a factor of {}.",
            rough(spread.greatest / spread.least)
        );
        findings.push(Property { brief: "varying by place".into(), full });
    }
    if group.components.iter().any(|component| component.level > 1.2 * group.level()) {
        let levels: Vec<String> = group.components.iter().map(|component| rough(component.level)).collect();
        let full =
            format!("The channels share it: their mean and differences have levels {}.", levels.join(", "));
        findings.push(Property { brief: "shared between channels".into(), full });
    }
    findings
}

fn of_spectrum(spectrum: &Spectrum) -> Property {
    if spectrum.is_white() {
        return Property {
            brief: "white".into(),
            full: "It is white: neighbouring pixels are independent.".into(),
        };
    }
    // A blur of width w correlates pixels by a half or more over 3.3 w.
    let extent = |width: fn(&Grain) -> f64| {
        (3.33 * spectrum.grains().iter().map(|grain| grain.share * width(grain)).sum::<f64>()).max(1.0)
    };
    let (across, down) = (extent(|grain| grain.across.width()), extent(|grain| grain.down.width()));
    if across.max(down) > 1.4 * across.min(down) {
        let (across, down) = (rough(across), rough(down));
        let full = format!("It is correlated, in streaks about {across} pixels wide and {down} high.");
        return Property { brief: format!("correlated over {across} × {down} pixels"), full };
    }
    let size = rough((across * down).sqrt());
    let full = format!("It is correlated, in blotches about {size} pixels across.");
    Property { brief: format!("correlated over {size} pixels"), full }
}

fn of_channel(channel: &Channel, level: f64) -> Vec<Property> {
    let mut findings = Vec::new();
    for stray in &channel.strays {
        let is_filled = stray.is_scattered && channel.has_dense_spikes();
        let fate = if is_filled {
            "They are scattered, and are filled as dead pixels"
        } else {
            "They are left as they are"
        };
        let (share, value) = (rough(100.0 * stray.share), figure(stray.value));
        let full = format!("{share}% of the samples are {value}, far from all others. {fate}.");
        findings.push(Property {
            brief: if is_filled { format!("{share}% dead pixels") } else { String::new() },
            full,
        });
    }
    if let Some(spikes) = channel.spikes.filter(|spikes| spikes.share > 0.0 && !spikes.are_only_strays) {
        let (share, size) = (rough(100.0 * spikes.share), rough(spikes.size));
        let (brief, verdict) = match (spikes.are_noise, spikes.heavy_tails) {
            (true, true) => ("heavy tails".into(), "The noise has heavy tails"),
            (true, false) => (format!("{share}% spikes"), "There are spikes"),
            (false, _) => (String::new(), "There are lone samples, too few to count as noise"),
        };
        findings.push(Property {
            brief,
            full: format!("{verdict}: {share}% of the samples stand out, by up to {size}."),
        });
    }
    let stripes = |stripes: Option<Stripes>, line: &str| {
        let full = format!("Each {line} has an offset of its own, of level {}.", rough(stripes?.level));
        Some(Property { brief: format!("striped by {line}"), full })
    };
    findings.extend(stripes(channel.row_stripes, "row"));
    findings.extend(stripes(channel.column_stripes, "column"));
    if let Some(step) = channel.step.filter(|&step| step > 0.1 * level) {
        findings.push(Property {
            brief: String::new(),
            full: format!("The samples are rounded to steps of {}.", figure(step)),
        });
    }
    let limits: Vec<String> = channel.noise_clipping().limits().into_iter().map(figure).collect();
    if !limits.is_empty() && level > 0.0 {
        let full = format!(
            "Many samples sit at {}, so the noise is taken to be clipped there.",
            limits.join(" and ")
        );
        findings.push(Property { brief: "clipped".into(), full });
    }
    findings
}

/// Four significant digits.
pub fn figure(value: f64) -> String {
    significant(value, 4)
}

/// Two significant digits.
pub fn rough(value: f64) -> String {
    significant(value, 2)
}

fn significant(value: f64, digits: usize) -> String {
    let short = format!("{value:.*e}", digits - 1);
    match short.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) => rounded.to_string(),
        _ => short,
    }
}
