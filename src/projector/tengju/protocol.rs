//! Command lines and their reports. The framing is that of the vendor's SDK: ASCII, CR LF, then zeros.

use std::fmt;

use super::Engine;
use super::commands::Command;
use crate::transport::REPORT_BYTES;
use crate::words;

/// One command that its engine's manual allows. There is no other way to an engine.
#[derive(Clone, Debug)]
pub struct Line {
    command: &'static Command,
    values: Vec<u32>,
}

impl PartialEq for Line {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.command, other.command) && self.values == other.values
    }
}

impl fmt::Display for Line {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.command.text(&self.values))
    }
}

impl Line {
    pub fn new(engine: Engine, word: &str, values: &[u32]) -> Result<Self, String> {
        let forms = engine.commands().filter(|command| command.word == word);
        let fitting = forms.clone().filter(|command| command.args.len() == values.len());
        let misfit = |command: &'static Command| {
            command.args.iter().zip(values).find(|(arg, value)| !(arg.least..=arg.most).contains(value))
        };
        if let Some(command) = fitting.clone().find(|command| misfit(command).is_none()) {
            return Ok(Self { command, values: values.to_vec() });
        }
        let name = engine.name();
        Err(
            match (
                fitting.filter_map(misfit).next(),
                forms.map(|command| command.args.len()).collect::<Vec<_>>(),
            ) {
                (Some((arg, value)), _) => format!(
                    "the {} of {word} is {value}; the {name} takes {} to {}",
                    arg.name, arg.least, arg.most
                ),
                (None, counts) if counts.is_empty() => format!(
                    "the {name}'s manual has no command \"{}\". Letter case matters",
                    words::excerpt(word)
                ),
                (None, mut counts) => {
                    counts.dedup();
                    let counts: Vec<String> = counts.iter().map(usize::to_string).collect();
                    format!(
                        "on the {name}, {word} takes {} numbers, not {}",
                        counts.join(" or "),
                        values.len()
                    )
                }
            },
        )
    }

    /// Reads a typed command. The manuals space their commands loosely, so `B2` and `B 2` are the same.
    pub fn parse(engine: Engine, text: &str) -> Result<Self, String> {
        let mut parts: Vec<&str> = text.split_whitespace().collect();
        let head = parts.first().copied().unwrap_or_default();
        let mut word = head;
        if !engine.commands().any(|command| command.word == head) && !head.starts_with(['S', 'P']) {
            word = head.trim_end_matches(|c: char| c.is_ascii_digit());
        }
        parts.splice(..parts.len().min(1), Some(&head[word.len()..]).filter(|rest| !rest.is_empty()));
        let values: Result<Vec<u32>, _> = parts.iter().map(|part| part.parse()).collect();
        Self::new(
            engine,
            word,
            &values
                .map_err(|_| "a command is its letters and then whole numbers, as in \"LA 75\"".to_owned())?,
        )
    }

    pub fn command(&self) -> &'static Command {
        self.command
    }

    /// The highest LED drive that it sets.
    pub fn brightness(&self) -> Option<u32> {
        self.values.iter().copied().max().filter(|_| ["LA", "La", "LE"].contains(&self.command.word))
    }

    /// The longest command, of 59 characters with its ending, fits.
    pub fn report(&self) -> Vec<u8> {
        let mut report = format!("{self}\r\n").into_bytes();
        report.resize(REPORT_BYTES, 0);
        report
    }
}

/// A reply's text. Its encoding is not documented; the vendor's tools run in GBK.
pub fn reply_text(report: &[u8]) -> String {
    let bytes = report.split(|&byte| byte == 0).next().unwrap_or_default();
    let text = std::str::from_utf8(bytes).map_or_else(|_| encoding_rs::GBK.decode(bytes).0, Into::into);
    words::one_line(text.trim())
}
