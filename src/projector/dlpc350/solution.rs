//! The `.ini` solution files of TI's GUI. Each line is a key and its numbers, up to a semicolon.

use std::collections::BTreeMap;
use std::path::Path;

use super::limits::{self, MOST_ENTRIES, SIZE, delay_of};
use super::protocol::{self as op, TableEntry, Trigger, groups};
use super::settings::{Delays, Input, Mode, Output, Settings, VideoSource};
use super::table::Table;
use super::{Setup, firmware};
use crate::pattern::frames::Packing;
use crate::pattern::source::BuiltIn;
use crate::pattern::{Cue, Entry, Renderer, Sequence, Source, Stored};
use crate::projector::{Family, Imported, Model, ReadPicture};
use crate::timing::{Leds, Time};
use crate::{files, words};

const STROBES: [&str; 3] = ["RED", "GRN", "BLU"];

/// The keys that begin with `DEFAULT.`, without that, each with its line's number and its values.
struct Solution(BTreeMap<String, (usize, Vec<String>)>);

impl Solution {
    fn parse(text: &str) -> Self {
        let key_of = |(number, line): (usize, &str)| {
            let line = line.split(';').next()?.to_uppercase();
            let mut words = line
                .split(|c: char| c.is_whitespace() || "=,\"".contains(c))
                .filter(|word| !word.is_empty())
                .map(str::to_owned);
            Some((
                words.next()?.strip_prefix("DEFAULT.")?.to_owned(),
                (number, words.take(3 * MOST_ENTRIES[1] + 1).collect()),
            ))
        };
        Self(
            (1..)
                .zip(text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')))
                .filter_map(key_of)
                .collect(),
        )
    }

    /// As C reads them.
    fn numbers(&self, key: &str, most: u32) -> Result<Vec<u32>, String> {
        let Some((line, values)) = self.0.get(key) else { return Ok(Vec::new()) };
        let number = |text: &String| {
            let (digits, radix) = text
                .strip_prefix("0X")
                .map_or((text.as_str(), if text.starts_with('0') { 8 } else { 10 }), |digits| (digits, 16));
            let number = u32::from_str_radix(digits, radix).ok().filter(|&number| number <= most);
            number.ok_or_else(|| {
                format!("line {line}: {key} is \"{}\". Use a number from 0 to {most}", words::excerpt(text))
            })
        };
        values.iter().map(number).collect()
    }

    fn number(&self, key: &str, most: u32, otherwise: u32) -> Result<u32, String> {
        match self.numbers(key, most)?[..] {
            [] if !self.0.contains_key(key) => Ok(otherwise),
            [only] => Ok(only),
            _ => Err(format!(
                "line {}: {key} takes one number. Save the file again in TI's GUI",
                self.0[key].0
            )),
        }
    }

    fn flag(&self, key: &str) -> Result<bool, String> {
        Ok(self.number(key, 1, 0)? == 1)
    }

    fn delay(&self, key: &str) -> Result<Time, String> {
        Ok(delay_of(self.number(key, 255, 187)? as u8))
    }

    /// A preset does not hold these, and another value would give other bit planes.
    fn vet_port(&self) -> Result<(), String> {
        for (key, usual) in [("BPP", 1), ("PIX_FMT", 0), ("PORT_CLK", 0), ("ABC_MUX", 4)] {
            let key = format!("PORTCONFIG.{key}");
            let value = self.number(&key, 255, usual)?;
            if value != usual {
                return Err(format!(
                    "line {}: {key} is {value}, but Stripelab sets up only the EVM's own video port, where it is {usual}. Change that line if your board is wired as the EVM is",
                    self.0[&key].0
                ));
            }
        }
        Ok(())
    }

    /// All but the table.
    fn settings(&self) -> Result<Settings, String> {
        let mut settings = Settings::default();
        for (led, name) in STROBES.into_iter().enumerate() {
            settings.current[led] = 255
                - self.number(&format!("LEDCURRENT_{name}"), 255, (255 - settings.current[led]).into())?
                    as u8;
            settings.led_delays[led] = Delays {
                lead: self.delay(&format!("{name}_STROBE.RDELAY"))?,
                trail: self.delay(&format!("{name}_STROBE.FDELAY"))?,
            };
            if self.flag("LED_ENABLE_MAN_MODE")? {
                let lit = u8::from(self.flag(&format!("MAN_ENABLE_{name}_LED"))?) << led;
                settings.always_on =
                    Some(Leds::from_mask(settings.always_on.map_or(0, |leds| leds as u8) | lit));
            }
        }
        let trigger_mode = self.number("PATTERNCONFIG.TRIG_MODE", 4, 0)?;
        let mode = match (self.flag("DISPMODE")?, self.number("PATTERNCONFIG.PAT_MODE", 3, 0)?, trigger_mode)
        {
            (false, ..) => Mode::Video,
            (true, 0, 0 | 4) => Mode::VideoPattern,
            (true, 3, 1..=3) => Mode::PreStored,
            (true, source, _) => {
                return Err(format!(
                    "its pattern source, {source}, does not go with its trigger mode, {trigger_mode}. Save the file again in TI's GUI"
                ));
            }
        };
        let source = match self.number("PORTCONFIG.PORT", 3, 0)? {
            // TI's GUI keeps the number of either in the field for the port's width.
            1 => VideoSource::TestPattern(self.number("PORTCONFIG.BPP", 255, 7)? as u8),
            2 => VideoSource::FlashImage(self.number("PORTCONFIG.BPP", 255, 0)? as u8),
            0 if mode != Mode::PreStored => self.vet_port().map(|()| VideoSource::Hdmi)?,
            3 if mode != Mode::PreStored => return Err("its video comes by FPD-link, which Stripelab does not set up. Choose the parallel port in TI's GUI".to_owned()),
            _ => VideoSource::Hdmi,
        };
        Ok(Settings {
            mode,
            source: if mode == Mode::Video { source } else { VideoSource::Hdmi },
            once: mode != Mode::Video && self.number("PATTERNCONFIG.PAT_REPEAT", 1, 1)? == 0,
            variable_exposure: mode != Mode::Video && trigger_mode >= 3,
            pairs: mode != Mode::Video && trigger_mode == 2,
            invert: self.flag("INVERTDATA")?,
            flip_long: self.flag("LONG_FLIP")?,
            flip_short: self.flag("SHORT_FLIP")?,
            out1: Output {
                lead: self.delay("TRIG_OUT_1.RDELAY")?,
                trail: self.delay("TRIG_OUT_1.FDELAY")?,
                invert: self.flag("TRIG_OUT_1.POL")?,
            },
            out2: Output {
                lead: self.delay("TRIG_OUT_2.WIDTH")?,
                trail: Time::ZERO,
                invert: self.flag("TRIG_OUT_2.POL")?,
            },
            in1: Input {
                delay: limits::input_delay_of(self.number("TRIG_IN_1.DELAY", u32::MAX, 0)?),
                ..Input::default()
            },
            in2_falling: self.flag("TRIG_IN_2.POL")?,
            ..settings
        })
    }

    fn entries(&self, is_variable: bool) -> Result<Vec<TableEntry>, String> {
        let numbers = self.numbers("SEQPATLUT", u32::MAX)?;
        let times = [
            self.number("PATTERNCONFIG.PAT_EXPOSURE", u32::MAX, 0)?,
            self.number("PATTERNCONFIG.PAT_PERIOD", u32::MAX, 0)?,
        ];
        let entry = |numbers: &[u32]| {
            TableEntry::of_word(
                numbers[0],
                *numbers.get(1).unwrap_or(&times[0]),
                *numbers.get(2).unwrap_or(&times[1]),
            )
        };
        let each = if is_variable { 3 } else { 1 };
        let count = self.number(
            "PATTERNCONFIG.NUM_LUT_ENTRIES",
            MOST_ENTRIES[1] as u32 - 1,
            (numbers.len() / each).max(1) as u32 - 1,
        )? as usize
            + 1;
        if numbers.len() != count * each {
            return Err(format!(
                "its table should have {}, but SEQPATLUT has {} numbers. Save the file again in TI's GUI",
                words::count(count, "pattern"),
                numbers.len()
            ));
        }
        let entries: Vec<TableEntry> = numbers.chunks(each).map(entry).collect();
        let is_odd = |entry: &TableEntry| {
            !(1..=8).contains(&entry.depth)
                || entry.number >= limits::per_image(entry.depth)
                || entry.period_us < entry.exposure_us
        };
        match entries.iter().position(is_odd) {
            Some(index) => Err(format!(
                "entry {index} of its table has a bit depth, a pattern number or a period that cannot be. Mend it in TI's GUI"
            )),
            None => Ok(entries),
        }
    }
}

/// `None` if the file is no solution.
pub fn import(
    model: &Model,
    path: &Path,
    bytes: &[u8],
    read_picture: ReadPicture<'_>,
) -> Option<Result<Imported, String>> {
    let has_key = |bytes: &[u8]| files::decode_text(bytes).0.to_uppercase().contains("DEFAULT.");
    let solution =
        has_key(&bytes[..bytes.len().min(16_384)]).then(|| Solution::parse(&files::decode_text(bytes).0))?;
    solution.0.contains_key("DISPMODE").then(|| {
        let mut settings = solution.settings()?;
        let entries = if settings.mode == Mode::Video {
            Vec::new()
        } else {
            sequence(&solution, &mut settings, model, path, read_picture)?
        };
        let change = Box::new(move |target: &mut crate::projector::Settings| {
            if let crate::projector::Settings::Dlp4500(own) = target {
                *own = Settings { sampling: own.sampling, image_load: own.image_load, ..settings.clone() };
            }
        });
        Ok(Imported { entries, change })
    })
}

/// The table as patterns, with what is the same for all of them put into `settings`.
fn sequence(
    solution: &Solution,
    settings: &mut Settings,
    model: &Model,
    path: &Path,
    read_picture: ReadPicture<'_>,
) -> Result<Vec<Entry>, String> {
    let table = solution.entries(settings.variable_exposure)?;
    let (indices, by_video) = (solution.numbers("SPLASHLUT", 255)?, settings.mode == Mode::VideoPattern);
    let swaps = table.iter().skip(1).filter(|entry| entry.swap).count() + 1;
    if !by_video && indices.len() != swaps {
        return Err(format!(
            "its table changes the image {}, but SPLASHLUT has {}. Stripelab takes one image for each change",
            words::count(swaps, "time"),
            indices.len()
        ));
    }
    // The parts of a shared exposure add up to it.
    let parts = groups(&table).flat_map(|group| {
        let count = group.len() as u32;
        (0..).zip(group).map(move |(index, entry)| {
            entry.exposure_us / count + u32::from(index < entry.exposure_us % count)
        })
    });
    let parts: Vec<u32> = parts.collect();
    (settings.exposure, settings.dark, settings.leds) =
        (Some(Time::micros(parts[0].into())), table[0].dark(), Leds::from_mask(table[0].leds));
    settings.in1.falling = table.iter().any(|entry| entry.trigger == Trigger::Falling);
    let every = solution.number("PATTERNCONFIG.NUM_PATTERNS", 65_535, table.len() as u32 - 1)? + 1;
    if settings.once && every as usize != table.len() {
        return Err(format!(
            "it plays {every} of its table's {} entries once. Stripelab plays the whole table, so make the two equal",
            table.len()
        ));
    }
    settings.out2_every = (every as usize != table.len()).then_some(every);

    let (mut entries, mut swapped, mut pictures) = (Vec::new(), 0, BTreeMap::new());
    for (index, (entry, &part)) in table.iter().zip(&parts).enumerate() {
        swapped += usize::from(entry.swap && index > 0);
        let image = indices.get(swapped).copied().unwrap_or(0);
        let cue = Cue {
            exposure_us: (part != parts[0]).then_some(part),
            dark_us: (entry.dark() != settings.dark).then(|| entry.dark().as_whole_micros()),
            depth: Some(entry.depth.into()),
            leds: (entry.leds != table[0].leds).then_some(entry.leds),
            wait: (entry.trigger.waits() && !by_video).then_some(true),
            trigger: entry.shares.then_some(false),
            image: Some(image),
            bit: Some(limits::lowest_bit(entry.depth, entry.number)),
            new_set: (entry.swap && index > 0).then_some(true),
            ..Cue::default()
        };
        // The images that were exported with it tell the patterns' look.
        let beside = path.with_file_name(firmware::image_name(
            &path.file_stem().unwrap_or_default().to_string_lossy(),
            image,
        ));
        if !by_video && !pictures.contains_key(&image) && beside.is_file() {
            pictures.insert(image, read_picture(&beside)?);
        }
        let packing = Packing { size: SIZE, rate_hz: 0.0, places: vec![entry.place()] };
        let plane =
            pictures.get(&image).filter(|_| !entry.invert).and_then(|picture| packing.unpack(picture).next());
        let source = match plane {
            Some(_) if entry.leds == 0 => Source::Black,
            Some(plane) => {
                Source::Image(Stored::new(&format!("Image {image}, pattern {}", entry.number), &plane))
            }
            None => Source::BuiltIn(BuiltIn { number: entry.number.into() }),
        };
        entries.push(Entry {
            cue,
            invert: entry.invert,
            lead_in: source == Source::Black,
            ..Entry::new(source)
        });
    }
    let mut sequence = Sequence { entries };
    keep_the_rest(&table, settings, &mut sequence, model)?;
    Ok(sequence.entries)
}

/// States the video rate, and the trigger types and black flags that would otherwise come out differently.
fn keep_the_rest(
    table: &[TableEntry],
    settings: &mut Settings,
    sequence: &mut Sequence,
    model: &Model,
) -> Result<(), String> {
    let slots = Renderer::default().render(sequence, settings.canvas(model))?;
    if settings.mode == Mode::VideoPattern {
        let ours = Table::new(settings, sequence, &slots);
        let frames =
            ours.spans().into_iter().map(|span| span.fold(Time::ZERO, |sum, index| sum + ours.period(index)));
        settings.video_rate_hz =
            (frames.max().unwrap_or_default().max(Time::micros(1)).rate_hz().floor() as u32).clamp(1, 60);
    }
    if Table::new(settings, sequence, &slots)
        .entries
        .iter()
        .zip(table)
        .any(|(ours, theirs)| ours.trigger != theirs.trigger)
    {
        settings.trigger_types = table.iter().map(|entry| entry.trigger).collect();
    }
    let ours = Table::new(settings, sequence, &slots).entries;
    for ((entry, ours), theirs) in sequence.entries.iter_mut().zip(ours).zip(table) {
        entry.cue.clear = (ours.black != theirs.black).then_some(theirs.black);
    }
    Ok(())
}

/// With every key that TI's GUI writes. Those that a preset does not hold have the values of that GUI.
pub fn text(setup: &Setup) -> String {
    let (settings, table, mut text) = (&setup.settings, &setup.table, String::new());
    let mut line = |key: &str, values: &[u32]| {
        text += &values.iter().fold(key.to_owned(), |line, value| line + &format!(" {value:#x}"));
        text += " ;\r\n";
    };
    [("SUBMINOR", 0), ("MINOR", 0), ("MAJOR", 3)]
        .into_iter()
        .for_each(|(part, value)| line(&format!("APPCONFIG.VERSION.{part}"), &[value]));
    let (triggers, currents) = (setup.triggers(), setup.currents().data);
    let byte = |op: &op::Op, index: usize| {
        triggers.iter().find(|message| message.op == op).map_or(0, |message| u32::from(message.data[index]))
    };
    // TI's GUI refuses an empty table, also in video mode.
    let idle = [TableEntry::of_word(0x0006_1800, 500_000, 500_000)];
    let entries = if table.entries.is_empty() { &idle[..] } else { &table.entries };
    let fixed = if table.is_variable { [0, 0] } else { [entries[0].exposure_us, entries[0].period_us] };
    let (port, option) = match settings.source {
        VideoSource::TestPattern(number) if settings.mode == Mode::Video => (1, number.into()),
        VideoSource::FlashImage(number) if settings.mode == Mode::Video => (2, number.into()),
        _ => (0, 1),
    };
    let images: Vec<u32> =
        setup.image_indices().into_iter().map(u32::from).chain((setup.entries() == 0).then_some(0)).collect();
    let words = |entry: &TableEntry| {
        [entry.word(), entry.exposure_us, entry.period_us].into_iter().take(if table.is_variable {
            3
        } else {
            1
        })
    };
    let mut default = |key: &str, values: &[u32]| line(&format!("DEFAULT.{key}"), values);
    let mut singles = |values: &[(&str, u32)]| values.iter().for_each(|(key, value)| default(key, &[*value]));
    singles(&[("FIRMWARE_TAG", 0), ("AUTOSTART", 0), ("DISPMODE", (settings.mode != Mode::Video).into())]);
    singles(&[("SHORT_FLIP", settings.flip_short.into()), ("LONG_FLIP", settings.flip_long.into())]);
    singles(&[
        ("TRIG_OUT_1.POL", byte(op::OUT1, 0)),
        ("TRIG_OUT_1.RDELAY", byte(op::OUT1, 1)),
        ("TRIG_OUT_1.FDELAY", byte(op::OUT1, 2)),
    ]);
    singles(&[("TRIG_OUT_2.POL", byte(op::OUT2, 0)), ("TRIG_OUT_2.WIDTH", byte(op::OUT2, 1))]);
    singles(&[
        ("TRIG_IN_1.DELAY", limits::input_steps(settings.in1.delay)),
        ("TRIG_IN_2.POL", byte(op::IN2, 0)),
    ]);
    for (name, op) in STROBES.into_iter().zip(op::LED_DELAYS) {
        singles(&[
            (&format!("{name}_STROBE.RDELAY"), byte(op, 0)),
            (&format!("{name}_STROBE.FDELAY"), byte(op, 1)),
        ]);
    }
    singles(&[("INVERTDATA", settings.invert.into()), ("TESTPATTERN", if port == 1 { option } else { 1 })]);
    STROBES
        .into_iter()
        .zip(currents)
        .for_each(|(name, byte)| singles(&[(&format!("LEDCURRENT_{name}"), byte.into())]));
    singles(&[("PATTERNCONFIG.PAT_EXPOSURE", fixed[0]), ("PATTERNCONFIG.PAT_PERIOD", fixed[1])]);
    singles(&[
        ("PATTERNCONFIG.PAT_MODE", setup.pattern_source().into()),
        ("PATTERNCONFIG.TRIG_MODE", setup.trigger_mode().into()),
    ]);
    singles(&[
        ("PATTERNCONFIG.PAT_REPEAT", (!settings.plays_once()).into()),
        ("PATTERNCONFIG.NUM_SPLASH", images.len() as u32 - 1),
    ]);
    default("SPLASHLUT", &images);
    default("PATTERNCONFIG.NUM_LUT_ENTRIES", &[setup.entries().max(1) as u32 - 1]);
    default("PATTERNCONFIG.NUM_PATTERNS", &[setup.pattern_count().max(1) as u32 - 1]);
    default("SEQPATLUT", &entries.iter().flat_map(words).collect::<Vec<_>>());
    default("LED_ENABLE_MAN_MODE", &[settings.always_on.is_some().into()]);
    for (led, name) in STROBES.into_iter().enumerate() {
        default(
            &format!("MAN_ENABLE_{name}_LED"),
            &[settings.always_on.map_or(0, |leds| leds as u32 >> led & 1)],
        );
    }
    let ports = [
        ("PORT", port),
        ("BPP", option),
        ("PIX_FMT", 0),
        ("PORT_CLK", 0),
        ("ABC_MUX", 4),
        ("PIX_MODE", 1),
        ("SWAP_POL", 1),
        ("FLD_SEL", 0),
    ];
    ports.into_iter().for_each(|(key, value)| default(&format!("PORTCONFIG.{key}"), &[value]));
    let board = [
        ("PERIPHERALS.I2CADDRESS[0]", 0x34),
        ("PERIPHERALS.I2CADDRESS[1]", 0x3a),
        ("PERIPHERALS.I2CBUSYGPIO_ENABLE", 0),
        ("PERIPHERALS.I2CBUSYGPIO_SELECT", 0),
        ("DATAPATH.SPLASHSTARTUPTIMEOUT", 0x1388),
        ("DATAPATH.SPLASHATSTARTUPENABLE", 0),
        ("MACHINE_DATA.COLORPROFILE_0_BRILLIANTCOLORLOOK", 0),
    ];
    board.into_iter().for_each(|(key, value)| line(key, &[value]));
    text
}
