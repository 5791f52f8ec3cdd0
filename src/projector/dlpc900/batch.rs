//! The lines of TI's batch files, which the console takes too: a command's name, then its data bytes.

use super::limits::SAFE_CURRENT;
use super::protocol::{self as op, Message, OPS};
use crate::projector::Explained;
use crate::timing::Leds;
use crate::transport::little_endian as number;
use crate::words;

const LONGEST_DATA: usize = 512;

/// As in TI's reader, anything but a letter, digit or `_` parts the words, and numbers are written as in C.
pub fn parse(line: &str) -> Result<Option<Message>, String> {
    let mut parts =
        line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|part| !part.is_empty());
    let Some(name) = parts.next() else { return Ok(None) };
    if name.starts_with("BL_") {
        return Err(format!(
            "{} is a bootloader command, which can erase the firmware. Use TI's GUI to flash firmware",
            words::excerpt(name)
        ));
    }
    // TI's reader takes -1 for 1, which nobody means.
    if line.contains('-') {
        return Err(
            "a byte cannot be negative. Write its two's complement, as in 0xEC 0xFF for -20".to_owned()
        );
    }
    let number =
        |part: &str| match (part.strip_prefix("0x").or(part.strip_prefix("0X")), part.strip_prefix('0')) {
            (Some(hex), _) => u8::from_str_radix(hex, 16),
            (None, Some(octal)) if !octal.is_empty() => u8::from_str_radix(octal, 8),
            _ => part.parse(),
        };
    let byte = |part| {
        number(part)
            .map_err(|_| format!("\"{}\" is not a byte. Use 0 to 255, or 0x00 to 0xFF", words::excerpt(part)))
    };
    let old_name = name.replace("_PRIMARY", "_MASTER").replace("_SECONDARY", "_SLAVE");
    let named = || OPS.iter().filter(|op| op.name == old_name);
    if named().next().is_none() {
        return Err(format!(
            "there is no command \"{}\". The names are those of TI's batch files, in capitals",
            words::excerpt(name)
        ));
    }
    let data: Vec<u8> = parts.take(LONGEST_DATA + 1).map(byte).collect::<Result<_, _>>()?;
    let fits = |op: &&&op::Op| {
        op.lengths.contains(&data.len()) || (op.lengths.is_empty() && data.len() <= LONGEST_DATA)
    };
    let Some(op) = named().find(fits) else {
        let lengths = words::list(named().flat_map(|op| op.lengths));
        return Err(format!(
            "{name} takes {} bytes, not {}",
            if lengths.is_empty() { "up to 512" } else { &lengths },
            data.len()
        ));
    };
    let message = Message::new(op, data);
    if message.is_image_data()
        && message
            .data
            .split_first_chunk()
            .is_none_or(|(count, bytes)| usize::from(u16::from_le_bytes(*count)) != bytes.len())
    {
        return Err(format!("the first two bytes of {name} must count the rest"));
    }
    Ok(Some(message))
}

/// Why a message needs the LEDs unlocked.
pub fn led_risk(message: &Message) -> Option<String> {
    match message.op {
        op::LED_CURRENT
            if message.data.iter().zip(SAFE_CURRENT).any(|(&code, safe)| u32::from(code) > safe) =>
        {
            Some(format!(
                "it raises an LED current above the controller's defaults of {}",
                words::list(SAFE_CURRENT)
            ))
        }
        op::LED_POLARITY if message.data != [0] => {
            Some("it inverts the polarity, so that a low code means a high LED current".to_owned())
        }
        op::FLASH_BATCH | op::I2C_PASS => {
            Some("it runs commands that we cannot see, which may raise the LED current".to_owned())
        }
        _ => None,
    }
}

fn details(message: &Message) -> String {
    let data = &message.data[..];
    let named = |names: &[&str]| {
        names.get(usize::from(data[0])).map_or_else(|| data[0].to_string(), |name| (*name).to_owned())
    };
    let signed = |at: usize| i16::from_le_bytes([data[at], data[at + 1]]);
    match message.op {
        op::MODE => named(&["video", "pre-stored", "video pattern", "on-the-fly"]),
        op::RUN => named(&["stop", "pause", "start"]),
        op::POWER => named(&["normal", "standby", "reset"]),
        op::RECEIVER => named(&["off", "HDMI", "DisplayPort"]),
        op::TEST_PATTERN => named(&super::settings::TEST_PATTERNS),
        op::IDLE | op::PARK | op::FLIP_LONG | op::FLIP_SHORT | op::INVERT | op::LED_POLARITY => {
            named(&["off", "on"])
        }
        op::LED_ENABLE if data[0] & 8 != 0 => "by the sequencer".to_owned(),
        op::LED_ENABLE => Leds::from_mask(data[0]).name().to_lowercase(),
        op::DELAY => format!("{} ms", number(data)),
        op::OUT1 | op::OUT2 | op::RED_DELAY | op::GREEN_DELAY | op::BLUE_DELAY => {
            let inverted = if data.len() == 5 && data[0] & 1 == 1 { ", inverted" } else { "" };
            format!("rising {} us, falling {} us{inverted}", signed(data.len() - 4), signed(data.len() - 2))
        }
        op::IN1 => format!(
            "{} us after a {} edge",
            number(&data[..2]),
            if data[2] & 1 == 0 { "rising" } else { "falling" }
        ),
        op::ENTRY => format!(
            "{}: {} us lit, {} us dark, {} bit, {}, image {} bit {}{}",
            number(&data[..2]),
            number(&data[2..5]),
            number(&data[6..9]),
            (data[5] >> 1 & 7) + 1 + (data[9] & 2) * 4,
            Leds::from_mask(data[5] >> 4).name().to_lowercase(),
            number(&data[10..]) & 0x7ff,
            data[11] >> 3,
            if data[5] >= 0x80 { ", waits" } else { "" },
        ),
        op::CONFIGURE => format!(
            "{} entries, {}",
            number(&data[..2]),
            Some(number(&data[2..]))
                .filter(|&shown| shown > 0)
                .map_or("continuous".to_owned(), |shown| format!("{shown} to show"))
        ),
        op::PRIMARY_IMAGE | op::SECONDARY_IMAGE => {
            format!("number {}, {}", number(&data[..2]), words::bytes(number(&data[2..]) as usize))
        }
        _ if message.is_image_data() => String::new(),
        _ => words::excerpt(&words::list(data)),
    }
}

/// For example "display mode: on-the-fly".
pub fn describe(message: &Message) -> String {
    format!("{}: {}", message.op.meaning, details(message)).trim_end_matches([':', ' ']).to_owned()
}

pub fn explain(line: &str) -> Result<Option<Explained>, String> {
    Ok(parse(line)?.map(|message| Explained {
        meaning: describe(&message),
        led_risk: led_risk(&message),
        erases: false,
        answers: false,
    }))
}
