//! A preset's settings by their names in its file, such as `out1.lead` or `camera.latency`.

use pyo3::PyResult;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::errors::{input, mistyped};
use crate::camera::Camera;
use crate::preset::Preset;
use crate::words;

/// All but the sequence, and but those that a file leaves out at their defaults.
pub fn all(preset: &Preset) -> Value {
    fn gather(name: &str, value: &Value, flat: &mut Map<String, Value>) {
        match value.as_object() {
            Some(fields) => fields.iter().for_each(|(key, own)| gather(&format!("{name}.{key}"), own, flat)),
            None => drop(flat.insert(name.trim_start_matches('.').to_owned(), value.clone())),
        }
    }
    let mut flat = Map::new();
    gather("", &json!(preset.projector)[preset.projector.model().name], &mut flat);
    gather(
        "",
        &json!({ "name": preset.name, "notes": preset.notes, "playback": preset.playback }),
        &mut flat,
    );
    preset.camera.iter().for_each(|camera| gather("camera", &json!(camera), &mut flat));
    flat.into()
}

/// Null leaves a setting out, as a file may. `camera` gives the one to start from, where the preset has none.
pub fn set(
    preset: &mut Preset,
    name: &str,
    value: &Value,
    camera: impl FnOnce() -> PyResult<Camera>,
) -> PyResult<()> {
    let (path, size): (Vec<&str>, _) = (name.split('.').collect(), preset.projector.size());
    match path[..] {
        ["name"] if value.is_null() => preset.name.clear(),
        ["notes"] if value.is_null() => preset.notes.clear(),
        ["playback"] if value.is_null() => preset.playback = Default::default(),
        ["name"] => preset.name = changed(&preset.name, &[], name, value)?,
        ["notes"] => preset.notes = changed(&preset.notes, &[], name, value)?,
        ["playback", ref rest @ ..] => preset.playback = changed(&preset.playback, rest, name, value)?,
        ["camera"] if value.is_null() => preset.camera = None,
        ["camera", ref rest @ ..] => {
            preset.camera =
                Some(changed(&preset.camera.clone().map_or_else(camera, Ok)?, rest, name, value)?);
        }
        ["sequence", index, ref rest @ ..] => {
            let count = preset.sequence.entries.len();
            let entry = index.parse().ok().and_then(|index: usize| preset.sequence.entries.get_mut(index));
            let entry = entry.ok_or_else(|| {
                input(format!(
                    "{}: entries are numbered from 0, and the sequence has {count}",
                    words::excerpt(name)
                ))
            })?;
            *entry = changed(entry, rest, name, value)?;
        }
        _ => {
            let path = [&[preset.projector.model().name], &path[..]].concat();
            preset.projector = changed(&preset.projector, &path, name, value)?;
            preset.sequence.resize(size, preset.projector.size());
        }
    }
    preset.sequence.check_length(preset.projector.size()).map_err(input)
}

fn changed<T: Serialize + DeserializeOwned>(
    old: &T,
    path: &[&str],
    name: &str,
    value: &Value,
) -> PyResult<T> {
    let read = |value: Value| {
        let mut tree = json!(old);
        put(&mut tree, path, value).ok_or_else(|| serde::de::Error::custom("there is no such setting"))?;
        serde_json::from_value::<T>(tree)
    };
    // Leaving out a name that does not exist must not pass for a success.
    if let Err(error) = read(json!([[]]))
        && ["unknown field", "there is no such"].iter().any(|start| error.to_string().starts_with(start))
    {
        return Err(mistyped(name, &error));
    }
    // The command line's spelling, `on-the-fly`, serves for the file's `on_the_fly`.
    let respelt = || read(value.as_str()?.replace('-', "_").into()).ok();
    read(value.clone()).or_else(|error| respelt().ok_or_else(|| mistyped(name, &error)))
}

fn put(tree: &mut Value, path: &[&str], value: Value) -> Option<()> {
    let Some((key, rest)) = path.split_first() else {
        *tree = value;
        return Some(());
    };
    if tree.is_null() {
        *tree = json!({});
    }
    match tree {
        Value::Array(items) => put(items.get_mut(key.parse::<usize>().ok()?)?, rest, value),
        Value::Object(fields) if rest.is_empty() && value.is_null() => {
            fields.remove(*key);
            Some(())
        }
        Value::Object(fields) => put(fields.entry(*key).or_insert(Value::Null), rest, value),
        _ => None,
    }
}
