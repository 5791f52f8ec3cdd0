//! Reading a preset's text, with errors that say where and what.

use std::fmt;

use serde::de::{Deserializer, Error, IgnoredAny, MapAccess, Visitor};

use super::{PLAIN_VERSION, Preset, VERSION};
use crate::files::ron_options;
use crate::{files, words};

const MAX_DEPTH: usize = 64;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error(
        "it has preset format version {0}, and this Stripelab reads up to version {VERSION}. Use a newer Stripelab; the file is left untouched"
    )]
    Newer(u64),
    #[error("line {line}, column {column}{field}: {cause}")]
    At { line: usize, column: usize, field: String, cause: String },
    #[error("line {0} is not UTF-8 or UTF-16 text. If this is a preset, save it again as UTF-8")]
    Encoding(usize),
    #[error("it nests deeper than the limit of {MAX_DEPTH}, so it is no preset")]
    TooDeep,
    #[error("it is empty. Make a preset with `stripelab new`")]
    Empty,
    #[error("there is no preset format version 0. Write `version: {PLAIN_VERSION}`")]
    VersionZero,
    #[error("one of its numbers is NaN. Write a number in its place")]
    NotANumber,
}

pub fn read(bytes: &[u8]) -> Result<Preset, Fault> {
    let (text, damaged) = files::decode_text(bytes);
    if damaged {
        return Err(Fault::Encoding(
            text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1,
        ));
    }
    if text.trim().is_empty() {
        return Err(Fault::Empty);
    }
    if depth(&text) > MAX_DEPTH {
        return Err(Fault::TooDeep);
    }
    // Before the fields, since a newer format's would only look like mistakes.
    check_version(&text)?;
    let locate = |error: ron::error::SpannedError, field: String| Fault::At {
        line: error.span.start.line,
        column: error.span.start.col,
        field: if field.len() > 1 {
            format!(", field {}", words::one_line(field.trim_end_matches(".?")))
        } else {
            String::new()
        },
        cause: words::one_line(&error.code.to_string()).chars().take(600).collect(),
    };
    let mut reader = ron::Deserializer::from_str_with_options(&text, &ron_options())
        .map_err(|error| locate(error, String::new()))?;
    let preset: Preset = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        let field = error.path().to_string();
        locate(reader.span_error(error.into_inner()), field)
    })?;
    reader.end().map_err(|error| locate(reader.span_error(error), String::new()))?;
    match preset.version {
        0 => Err(Fault::VersionZero),
        // Only NaN differs from itself, and with it no edit could be told from none.
        _ if preset != preset.clone() => Err(Fault::NotANumber),
        // Writing chooses the version anew, so it is no part of what a preset says.
        _ => Ok(Preset { version: PLAIN_VERSION, ..preset }),
    }
}

/// Fails if the text declares a newer format. Reads no further than the version field.
pub fn check_version(text: &str) -> Result<(), Fault> {
    let mut version = 0;
    if let Ok(mut reader) = ron::Deserializer::from_str_with_options(text, &ron_options()) {
        // The visitor always ends with an error; whatever else is wrong is the full read's to report.
        reader.deserialize_struct("Preset", &["version"], FindVersion(&mut version)).ok();
    }
    if version > u64::from(VERSION) { Err(Fault::Newer(version)) } else { Ok(()) }
}

struct FindVersion<'a>(&'a mut u64);

#[derive(serde::Deserialize, PartialEq)]
#[serde(field_identifier, rename_all = "lowercase")]
enum Field {
    Version,
    #[serde(other)]
    Other,
}

impl<'de> Visitor<'de> for FindVersion<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a preset")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        while let Some(field) = fields.next_key::<Field>()? {
            if field == Field::Version {
                *self.0 = fields.next_value()?;
                break;
            }
            fields.next_value::<IgnoredAny>()?;
        }
        Err(A::Error::custom("read far enough"))
    }
}

/// The deepest nesting of brackets outside strings and comments, counted up to just past the limit.
fn depth(text: &str) -> usize {
    let (mut open, mut deepest) = (0_usize, 0);
    let mut bytes = text.bytes().peekable();
    while let Some(byte) = bytes.next().filter(|_| deepest <= MAX_DEPTH) {
        match (byte, bytes.peek()) {
            (b'(' | b'[' | b'{', _) => {
                open += 1;
                deepest = deepest.max(open);
            }
            (b')' | b']' | b'}', _) => open = open.saturating_sub(1),
            (b'/', Some(b'/')) => while bytes.next().is_some_and(|byte| byte != b'\n') {},
            (b'/', Some(b'*')) => {
                while bytes.next().is_some_and(|byte| byte != b'*' || bytes.peek() != Some(&b'/')) {}
            }
            (b'"', _) => {
                while let Some(byte) = bytes.next().filter(|&byte| byte != b'"') {
                    if byte == b'\\' {
                        bytes.next();
                    }
                }
            }
            _ => {}
        }
    }
    deepest
}
