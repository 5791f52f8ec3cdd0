//! Sequence entries written as `family[:key=value,...]`.

use super::params::TWO_DIRECTIONS;
use super::source::{FAMILIES, Family};
use super::{Axis, Entry, Param};
use crate::words;

fn family_of(spec: &str) -> Option<&'static Family> {
    let name = spec.split(':').next()?.trim().to_lowercase().replace('_', "-");
    FAMILIES.iter().find(|family| family.key == name)
}

pub fn names_a_family(spec: &str) -> bool {
    family_of(spec).is_some()
}

pub fn parse_spec(spec: &str) -> Result<Entry, String> {
    let family = family_of(spec).ok_or_else(|| {
        let known = words::list(FAMILIES.iter().map(|family| family.key));
        format!(
            "\"{}\" is neither a file nor a pattern family. The families are {known}",
            words::one_line(spec)
        )
    })?;
    let mut entry = Entry::new((family.new)());
    let options = spec.split_once(':').map_or("", |(_, options)| options);
    pairs(options)
        .and_then(|pairs| set_all(&mut entry, &pairs))
        .and_then(|()| entry.validate())
        .map_err(|reason| format!("{}: {reason}", family.key))?;
    Ok(entry)
}

/// A part without `=` continues the value before it, so that `periods=9,11,13` reads as one list.
fn pairs(options: &str) -> Result<Vec<(String, String)>, String> {
    let mut pairs: Vec<(String, String)> = Vec::new();
    for part in options.split(',').filter(|part| !part.trim().is_empty()) {
        match (part.split_once('='), pairs.last_mut()) {
            (Some((key, value)), _) => {
                pairs.push((key.trim().to_lowercase().replace('-', "_"), value.into()))
            }
            (None, Some((_, value))) => *value += &format!(",{part}"),
            (None, None) => return Err(format!("write \"{}\" as key=value", words::excerpt(part))),
        }
    }
    Ok(pairs)
}

fn set_all(entry: &mut Entry, pairs: &[(String, String)]) -> Result<(), String> {
    pairs.iter().try_for_each(|(key, value)| set(entry, key, value))?;
    // An angle of 0 is stored as none, so only here can it be seen to contradict the axis.
    let has_angle = pairs.iter().any(|(key, _)| key == "angle");
    match entry.pattern.direction() {
        Some((axis, _)) if has_angle && *axis != Axis::X => Err(TWO_DIRECTIONS.into()),
        _ => Ok(()),
    }
}

fn set(entry: &mut Entry, key: &str, value: &str) -> Result<(), String> {
    let mut known = Vec::new();
    let mut try_in = |params: Vec<Param<'_>>| {
        known.extend(params.iter().map(|param| param.key));
        params.into_iter().find(|param| param.key == key).map(|mut param| param.set(value))
    };
    try_in(entry.pattern.params()).or_else(|| try_in(entry.adjustments())).unwrap_or_else(|| {
        Err(format!("there is no parameter \"{}\". Use {}", words::excerpt(key), words::list(known)))
    })
}
