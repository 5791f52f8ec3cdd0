//! Judging the times in a batch file by the rules for a preset. A file names no video rate and no sequence version,
//! so those of a new preset stand in.

use super::block::Block;
use super::protocol::{self as op, Row};
use super::settings::{Mode, Settings};
use super::table::Play;
use super::{Evm, batch, times};
use crate::projector::{Findings, Model};
use crate::timing::Time;
use crate::transport::little_endian;

/// What is wrong, each with the number of its line. Nothing for another family's projector.
pub fn review(model: &Model, lines: &[(usize, &str)]) -> Vec<(usize, String)> {
    let Some(&evm) = super::limits::EVMS.iter().find(|evm| evm.name == model.title) else {
        return Vec::new();
    };
    let commands: Vec<(usize, Vec<u8>)> =
        lines.iter().filter_map(|&(number, line)| Some((number, batch::parse(line).ok()??))).collect();
    let stored = stored_block(evm, &commands);
    let (mut warnings, mut plays) = (Vec::new(), Vec::new());
    for (index, (number, command)) in commands.iter().enumerate() {
        let messages = match (command[0], &command[1..]) {
            (op::PATTERN_SETUP, &[kind, count, leds, ref rest @ ..]) => {
                let play = Play {
                    depth: if kind >= 2 { 8 } else { 1 },
                    leds: if kind % 2 == 1 { 7 } else { leds & leds.wrapping_neg() },
                    times: [0, 4, 8].map(|at| little_endian(&rest[at..at + 4])),
                };
                plays.push(play);
                frame_faults(evm, mode_of(&commands, index), &play, count.into())
            }
            (op::TABLE_ROW, data @ [0 | 1, ..]) => {
                let row = Row::read(&data[1..4], &data[4..]);
                plays.push(Play { depth: 1, leds: row.leds, times: row.times });
                row_fault(&row, stored.as_ref()).into_iter().collect()
            }
            (0xe1, _) => {
                let rows = stored.iter().flat_map(|block| &block.rows);
                rows.filter_map(|row| row_fault(row, stored.as_ref())).take(1).collect()
            }
            _ => Vec::new(),
        };
        warnings.extend(messages.into_iter().map(|message| (*number, message)));
    }
    warnings.extend(
        commands.iter().filter_map(|(number, command)| Some((*number, delay_fault(command, &plays)?))),
    );
    warnings
}

/// The pattern block that the file writes, if it writes one.
fn stored_block(evm: &Evm, commands: &[(usize, Vec<u8>)]) -> Option<Block> {
    let chunks = commands.iter().filter(|(_, command)| op::FLASH_WRITE.contains(&command[0]));
    Block::read(evm, &chunks.flat_map(|(_, command)| &command[1..]).copied().collect::<Vec<u8>>()).ok()
}

/// The mode that a pattern configuration is for: the next that takes one, or else the last before it.
fn mode_of(commands: &[(usize, Vec<u8>)], index: usize) -> Mode {
    let mut nearest = commands[index..].iter().chain(commands[..index].iter().rev());
    let mode = nearest.find_map(|(_, command)| match command[..] {
        [op::MODE, 3] => Some(Mode::External),
        [op::MODE, 5] => Some(Mode::Splash),
        _ => None,
    });
    mode.unwrap_or(Mode::External)
}

fn frame_faults(evm: &Evm, mode: Mode, play: &Play, count: usize) -> Vec<String> {
    let (settings, wrap) = (Settings { mode, ..Settings::default() }, |settings| evm.wrap(settings));
    let mut messages: Vec<String> =
        times::fault(&settings, play).map(|fault| fault.message).into_iter().collect();
    if mode == Mode::External {
        let mut found = Findings::new(&settings, &wrap);
        times::fit_frame(&mut found, play, count);
        let at_rate = |message| format!("{message} This assumes video at {} Hz", settings.video_rate_hz);
        messages.extend(found.finish().into_iter().map(|problem| at_rate(problem.message)));
    }
    messages
}

/// Where the file does not hold the row's set, its times are wrong only if they suit neither depth.
fn row_fault(row: &Row, stored: Option<&Block>) -> Option<String> {
    let fault = |depth| times::fault(&Settings::default(), &Play { depth, leds: row.leds, times: row.times });
    let fault = match stored.and_then(|block| block.sets.get(usize::from(row.set))) {
        Some(set) => fault(set.depth),
        None => fault(8).and(fault(1)),
    };
    fault.map(|fault| fault.message)
}

/// A trigger delay that suits none of the file's patterns.
fn delay_fault(command: &[u8], plays: &[Play]) -> Option<String> {
    let &[op::TRIGGER_OUT, bits, ref delay @ ..] = command else { return None };
    let (output, delay) = (bits & 1, Time::micros((little_endian(delay) as i32).into()));
    let most = plays.iter().map(Play::period).max()?;
    let lead = plays.iter().map(|play| play.times[1]).max().filter(|_| output == 1).unwrap_or(0);
    let least = -Time::micros(lead.into());
    (bits & 2 != 0 && !(least..=most).contains(&delay)).then(|| {
        format!("the delay of trigger out {} is {delay}, but must be from {least} to {most}", output + 1)
    })
}
