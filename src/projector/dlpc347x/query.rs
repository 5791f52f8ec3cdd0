//! The lines of a batch file that only tell the user something: `echo`, and a request with the `R 36 N` after it.

use super::batch::{hex_bytes, keyword};
use super::protocol::{self as op, READS};
use crate::projector::Explained;
use crate::transport::hex;
use crate::words;

/// Reads that take a parameter: a trigger output, a table row, the communication status and the DMD's identity.
const READS_WITH_PARAMETER: [u8; 4] = [0x93, 0x99, op::COMMUNICATION, 0xd5];

pub enum Query {
    Echo(String),
    Read { request: Vec<u8>, length: usize },
}

/// The numbered lines, with each read joined to its request as in `W 36 53; R 36 1`. Every write is followed by a
/// look at the status, which would take the reply's place.
pub fn join_reads<'a>(
    mut lines: impl Iterator<Item = (usize, &'a str)> + Clone,
) -> impl Iterator<Item = (usize, String)> {
    let mut joined = None;
    std::iter::from_fn(move || {
        let (number, line) = lines.find(|(number, _)| Some(*number) != joined)?;
        let (word, request) = keyword(line);
        let is_command = |(_, line): &(usize, &str)| !["", "echo"].contains(&keyword(line).0.as_str());
        if word == "w"
            && let Some((next, read)) = lines.clone().find(is_command)
            && let (word, length) = keyword(read)
            && word == "r"
        {
            joined = Some(next);
            return Some((number, format!("W {request}; R {length}")));
        }
        Some((number, line.to_owned()))
    })
}

impl Query {
    pub fn parse(line: &str) -> Result<Option<Self>, String> {
        let (word, rest) = keyword(line);
        if word == "echo" {
            let text = line.trim().split_once(char::is_whitespace).map_or("", |(_, text)| text);
            return Ok(Some(Self::Echo(words::one_line(text.trim()))));
        }
        let Some((write, read)) = rest.split_once(';').filter(|_| word == "w") else { return Ok(None) };
        let (word, read) = keyword(read);
        if word != "r" {
            return Ok(None);
        }
        let (write, read) = (hex_bytes(write)?, hex_bytes(read)?);
        let (&[0x36, opcode, ..], &[0x36 | 0x37, length @ 1..=255]) = (&write[..], &read[..]) else {
            return Err("a read is W 36 and an opcode, then R 36 and a length in hex from 1 to FF".to_owned());
        };
        if let Some(name) = op::name(opcode) {
            return Err(format!("{name} is a write and has no reply. Remove the read after it"));
        } else if opcode >= op::SHORT_STATUS && !is_known(&write[1..]) {
            return Err(format!(
                "opcode {opcode:02X} is a flash or service command that we do not know in this form. Remove it"
            ));
        }
        Ok(Some(Self::Read { request: write[1..].to_vec(), length: length.into() }))
    }

    /// An unknown command with parameters may be a write, whatever follows it.
    pub fn led_risk(&self) -> Option<String> {
        match self {
            Self::Read { request, .. } if request.len() > 1 && !is_known(request) => {
                super::batch::led_risk(request)
            }
            _ => None,
        }
    }

    pub fn explained(&self) -> Explained {
        let meaning = match self {
            Self::Echo(text) => format!("Echo: {text}"),
            Self::Read { request, length } => {
                format!("Read {}: {}", hex(request).to_uppercase(), words::count(*length, "byte"))
            }
        };
        Explained { meaning, led_risk: self.led_risk(), erases: false, answers: true }
    }
}

fn is_known(request: &[u8]) -> bool {
    match request {
        [opcode] => READS.iter().any(|read| read.0 == *opcode),
        [opcode, _] => READS_WITH_PARAMETER.contains(opcode),
        _ => false,
    }
}
