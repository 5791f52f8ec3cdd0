//! The lines of TI's `.bf` batch files, which the console takes too: `W 36`, an opcode and its parameters, in hex.

use super::protocol::{self as op, WRITES};
use super::query::Query;
use super::{Evm, LedDriver, current};
use crate::projector::Explained;
use crate::timing::Leds;
use crate::transport::{hex, little_endian};
use crate::words;

pub fn line(command: &[u8]) -> String {
    format!("W 36 {}", hex(command).to_uppercase())
}

/// The first word of a line, in lower case, and the rest without its comment.
pub fn keyword(line: &str) -> (String, &str) {
    let line = line.split('#').next().unwrap_or_default().trim();
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word.to_lowercase(), rest.trim())
}

fn without_prefix(number: &str) -> &str {
    number.strip_prefix("0x").or(number.strip_prefix("0X")).unwrap_or(number)
}

pub fn hex_bytes(text: &str) -> Result<Vec<u8>, String> {
    let byte = |part: &str| {
        u8::from_str_radix(without_prefix(part), 16)
            .map_err(|_| format!("\"{}\" is not a byte in hex", words::excerpt(part)))
    };
    text.split_whitespace().take(1027).map(byte).collect()
}

/// A write, or a delay as the controller's own pause command.
pub fn parse(line: &str) -> Result<Option<Vec<u8>>, String> {
    let (word, rest) = keyword(line);
    match word.as_str() {
        "" => return Ok(None),
        "w" => {}
        "delay" => {
            let time = u16::from_str_radix(without_prefix(rest), 16).map_err(|_| {
                format!("\"{}\" is no delay. Give milliseconds in hex, up to FFFF", words::excerpt(rest))
            })?;
            return Ok(Some(op::words(op::PAUSE, &[time.into()])));
        }
        "r" => {
            return Err(
                "no write just before this read asks for a reply. Put one there, such as W 36 D0".to_owned()
            );
        }
        _ => {
            return Err(format!(
                "\"{}\" is no write. A line is W 36 and then bytes in hex, R 36 and a length, delay, echo or a # comment",
                words::excerpt(line.split_whitespace().next().unwrap_or_default())
            ));
        }
    }
    let bytes = hex_bytes(rest)?;
    let [0x36, opcode, ref parameters @ ..] = bytes[..] else {
        return Err("a write is W, the address 36, and an opcode".to_owned());
    };
    match WRITES.iter().find(|write| write.0 == opcode) {
        Some((_, lengths, name)) if !(lengths.contains(&parameters.len()) || lengths.is_empty() && (1..=1024).contains(&parameters.len())) => {
            Err(format!("{name} does not take {}", words::count(parameters.len(), "parameter")))
        }
        _ if opcode == op::FLASH_TYPE && parameters[0] != op::PATTERN_DATA => {
            Err("it selects flash other than the pattern data, which could destroy the firmware. Use TI's GUI for that".to_owned())
        }
        None if opcode >= op::SHORT_STATUS => Err(format!("opcode {opcode:02X} is a read, or a flash or service command that we do not know. Remove it, or follow a read with R 36 and its length")),
        _ => Ok(Some(bytes[1..].to_vec())),
    }
}

pub fn led_risk(command: &[u8]) -> Option<String> {
    match command[0] {
        op::LED_MAXIMUM => Some("it changes the controller's own limit on the LED current".to_owned()),
        op::FLASH_BATCH => {
            Some("it runs commands that we cannot see, which may raise the LED current".to_owned())
        }
        opcode => op::name(opcode)
            .is_none()
            .then(|| format!("we do not know opcode {opcode:02X}, which may raise the LED current")),
    }
}

pub fn changes_flash(command: &[u8]) -> bool {
    command[0] == op::FLASH_ERASE || op::FLASH_WRITE.contains(&command[0])
}

/// For example "OperatingModeSelect: internal patterns".
pub fn describe(command: &[u8]) -> String {
    let data = &command[1..];
    let named = |names: &[&str]| {
        names.get(usize::from(data[0])).map_or_else(|| data[0].to_string(), |name| (*name).to_owned())
    };
    let times = |at: usize| {
        format!(
            "{1} us dark, {0} us lit, {2} us dark",
            little_endian(&data[at..at + 4]),
            little_endian(&data[at + 4..at + 8]),
            little_endian(&data[at + 8..at + 12])
        )
    };
    let colour = |mask: u8| Leds::from_mask(mask).name().to_lowercase();
    let details = match command[0] {
        op::MODE if data[0] == 0xff => "standby".to_owned(),
        op::MODE => named(&[
            "video",
            "test pattern",
            "splash image",
            "external patterns",
            "internal patterns",
            "splash patterns",
        ]),
        op::CONTROL => named(&["start", "stop", "pause", "step", "resume", "reset"]),
        op::LED_ENABLE => colour(data[0]),
        op::CROP | op::DISPLAY_SIZE | op::INPUT_SIZE | op::FLASH_LENGTH => {
            words::list(data.chunks(2).map(little_endian))
        }
        op::PAUSE => format!("{} ms", little_endian(data)),
        op::TRIGGER_OUT => format!(
            "out {} {}, delay {} us",
            (data[0] & 1) + 1,
            ["off", "on", "off", "inverted"][usize::from(data[0] >> 1 & 3)],
            little_endian(&data[1..]) as i32
        ),
        op::TABLE_ROW if data[0] == 2 => "load the table from flash".to_owned(),
        op::TABLE_ROW => format!("{} of set {}, {}, {}", data[2], data[1], colour(data[3]), times(12)),
        op::PATTERN_SETUP => format!("{} in each frame, {}, {}", data[1], colour(data[2]), times(3)),
        op::FLASH_TYPE => "pattern data".to_owned(),
        _ if changes_flash(command) => String::new(),
        _ => words::excerpt(&hex(data)),
    };
    let name =
        op::name(command[0]).map_or_else(|| format!("Unknown opcode {:02X}", command[0]), str::to_owned);
    format!("{name}: {details}").trim_end_matches([':', ' ']).to_owned()
}

/// As [`describe`], with an LED current as code and milliamps.
pub fn describe_for(command: &[u8], driver: LedDriver) -> String {
    match op::name(command[0]).filter(|_| [op::LED_CURRENT, op::LED_MAXIMUM].contains(&command[0])) {
        Some(name) => format!("{name}: {}", driver.describe_all(current::codes(&command[1..]))),
        None => describe(command),
    }
}

pub fn explain(evm: &Evm, line: &str) -> Result<Option<Explained>, String> {
    if let Some(query) = Query::parse(line)? {
        return Ok(Some(query.explained()));
    }
    Ok(parse(line)?.map(|command| Explained {
        meaning: describe_for(&command, evm.led_driver),
        led_risk: led_risk(&command),
        erases: changes_flash(&command),
        answers: false,
    }))
}
