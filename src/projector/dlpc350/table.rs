//! The pattern table: where each pattern sits, how long it is lit, and what it waits for.
//!
//! It is filled as well as it can be whatever the settings, and `plan.rs` says what is wrong with it.

use super::limits::{self, LEAST_DARK, MOST_ENTRIES, MOST_IMAGES, least_exposure, lowest_bit, per_image};
use super::protocol::{TableEntry, Trigger};
use super::settings::{Mode, Settings};
use crate::pattern::source::BuiltIn;
use crate::pattern::{Cue, Sequence, Shape, Slot, Source};
use crate::timing::Time;

pub struct Table {
    pub entries: Vec<TableEntry>,
    /// For each entry: its own part of the exposure, and its image in the flash or its video frame.
    pub lights: Vec<Time>,
    pub places: Vec<u32>,
    /// What holds for patterns with no exposure of their own.
    pub exposure: Time,
    pub is_variable: bool,
    /// Our own patterns come as video, and the table is run for each frame.
    pub is_streamed: bool,
    /// The patterns whose bit position is none that their depth has.
    pub misplaced: Vec<usize>,
    /// The trigger types of a solution file go against the mode, or against a pattern's wait.
    pub has_stale_triggers: bool,
}

/// What one pattern asks for.
#[derive(Clone, Copy)]
struct Wish {
    cue: Cue,
    depth: u8,
    leds: u8,
    has_bits: bool,
    /// For a pattern that the projector holds: its number, and whether the controller inverts it.
    stored: Option<(u32, bool)>,
}

fn wish(settings: &Settings, sequence: &Sequence, slot: &Slot) -> Wish {
    let entry = &sequence.entries[slot.entry];
    let stored = match entry.pattern {
        Source::BuiltIn(BuiltIn { number }) => Some((number, entry.invert)),
        _ => None,
    };
    let own = if stored.is_some() || slot.pattern.shape() == Shape::Unknown || slot.pattern.is_one_bit() {
        1
    } else {
        settings.depth
    };
    let depth = entry.cue.depth.map_or(own, |depth| depth.min(8) as u8).clamp(1, 8);
    let leds = entry.cue.leds.unwrap_or(settings.leds as u8) & 7;
    Wish { cue: entry.cue, depth, leds, has_bits: has_bits(settings, leds), stored }
}

/// A pattern with no light takes no bits of the flash. In a video frame every pattern has its own, and under LEDs that
/// stay on none is without light.
pub fn has_bits(settings: &Settings, leds: u8) -> bool {
    leds != 0 || settings.mode == Mode::VideoPattern || settings.always_on.is_some()
}

/// Each pattern's image and number, and those that ask for a bit position that is none.
fn place(wishes: &[Wish], first_image: u32) -> (Vec<(u32, u8)>, Vec<usize>) {
    let (mut places, mut misplaced, mut image, mut free) = (Vec::new(), Vec::new(), first_image, 0);
    for (index, wish) in wishes.iter().enumerate() {
        let count = per_image(wish.depth);
        let numbers = || 0..count;
        let (own_image, number) = match (wish.cue.bit, wish.stored) {
            (Some(bit), _) => {
                let number = numbers().find(|&number| lowest_bit(wish.depth, number) == bit);
                misplaced.extend(number.is_none().then_some(index));
                (wish.cue.image.unwrap_or(image), number.unwrap_or(0))
            }
            (None, Some((stored, _))) => (
                wish.cue.image.unwrap_or(first_image).saturating_add(stored / u32::from(count)),
                (stored % u32::from(count)) as u8,
            ),
            (None, None) => {
                let wanted = wish
                    .cue
                    .image
                    .unwrap_or(image.saturating_add(u32::from(wish.cue.new_set == Some(true) && free > 0)));
                let from = if wanted == image { free } else { 0 };
                numbers()
                    .find(|&number| lowest_bit(wish.depth, number) >= from)
                    .map_or((wanted.saturating_add(1), 0), |number| (wanted, number))
            }
        };
        places.push((own_image, number));
        if wish.has_bits {
            let end = lowest_bit(wish.depth, number) + u32::from(wish.depth);
            (free, image) = (if own_image == image { free.max(end) } else { end }, own_image);
        }
    }
    // One without bits goes with the pattern that follows, so that it swaps no image in by itself.
    for index in (1..wishes.len())
        .rev()
        .filter(|&index| !wishes[index - 1].has_bits && wishes[index - 1].cue.bit.is_none())
    {
        places[index - 1] = (
            places[index].0,
            if wishes[index - 1].depth == wishes[index].depth { places[index].1 } else { 0 },
        );
    }
    (places, misplaced)
}

/// The patterns of one video frame. All of them if they fit, and otherwise equal places for as many as do.
fn one_frame(settings: &Settings, wishes: &[Wish]) -> Vec<Wish> {
    let least = |wish: &Wish| {
        wish.cue
            .exposure_us
            .map(|micros| Time::micros(micros.into()))
            .or(settings.exposure)
            .unwrap_or(least_exposure(wish.depth))
    };
    let has_time = |wishes: &[Wish]| {
        wishes.iter().fold(Time::ZERO, |sum, wish| sum + least(wish)) <= settings.video_frame()
    };
    let has_bits = place(wishes, 0).0.iter().all(|&(image, _)| image == 0);
    if has_bits && settings.per_frame.map_or(has_time(wishes), |most| wishes.len() <= most as usize) {
        return wishes.to_vec();
    }
    let depth = wishes.iter().map(|wish| wish.depth).max().unwrap_or(1);
    let level =
        |wish: &Wish| Wish { depth, cue: Cue { image: None, bit: None, new_set: None, ..wish.cue }, ..*wish };
    let most = settings.per_frame.unwrap_or(24).clamp(1, per_image(depth).into()) as usize;
    let mut frame: Vec<Wish> = wishes.iter().take(most).map(level).collect();
    while settings.per_frame.is_none() && frame.len() > 1 && !has_time(&frame) {
        frame.pop();
    }
    frame
}

fn usual_exposure(settings: &Settings, wishes: &[Wish], is_streamed: bool) -> Time {
    let usual = || wishes.iter().filter(|wish| wish.cue.exposure_us.is_none());
    let least = usual().map(|wish| least_exposure(wish.depth)).max().unwrap_or(least_exposure(1));
    let own: i64 = wishes.iter().filter_map(|wish| wish.cue.exposure_us).map(i64::from).sum();
    let filling =
        ((settings.video_frame() - Time::micros(own)) / usual().count().max(1) as i64).whole_micros_down();
    settings.exposure.unwrap_or(if is_streamed { filling.max(least) } else { least })
}

fn micros(time: Time) -> u32 {
    time.clamp(Time::ZERO, limits::LONGEST_TIME).as_whole_micros()
}

impl Table {
    pub fn new(settings: &Settings, sequence: &Sequence, slots: &[Slot]) -> Self {
        let mut wishes: Vec<Wish> = slots
            .iter()
            .filter(|_| settings.mode != Mode::Video)
            .map(|slot| wish(settings, sequence, slot))
            .collect();
        let by_video = settings.mode == Mode::VideoPattern;
        let is_streamed = by_video && wishes.iter().all(|wish| wish.stored.is_none());
        if is_streamed {
            wishes = one_frame(settings, &wishes);
        }
        let (places, misplaced) = place(&wishes, if by_video { 0 } else { settings.first_image.into() });
        let exposure = usual_exposure(settings, &wishes, is_streamed);
        let lights: Vec<Time> = wishes
            .iter()
            .map(|wish| Time::micros(wish.cue.exposure_us.unwrap_or(micros(exposure)).into()))
            .collect();
        let (mut entries, mut has_stale_triggers) = (Vec::new(), false);
        for (index, (wish, &(image, number))) in wishes.iter().zip(&places).enumerate() {
            let swap = index == 0 || places[index - 1].0 != image || wish.cue.new_set == Some(true);
            let shares = index > 0 && wish.cue.trigger == Some(false);
            let trigger = match by_video {
                true if swap => Trigger::Rising,
                false if wish.cue.wait.unwrap_or((settings.in1.wait || settings.pairs) && !shares) => {
                    if settings.in1.falling {
                        Trigger::Falling
                    } else {
                        Trigger::Rising
                    }
                }
                false if !shares => Trigger::Internal,
                _ => Trigger::Continue,
            };
            let stated = settings.trigger_types.get(index).copied().unwrap_or(trigger);
            has_stale_triggers |= stated.waits() != trigger.waits() && (index == 0 || !by_video);
            let (depth, leds, invert) =
                (wish.depth, wish.leds, wish.stored.is_some_and(|(_, invert)| invert));
            entries.push(TableEntry {
                trigger: stated,
                number,
                depth,
                leds,
                invert,
                black: false,
                swap,
                shares,
                exposure_us: 0,
                period_us: 0,
            });
        }
        let places = places.into_iter().map(|(image, _)| image).collect();
        let mut table = Self {
            entries,
            lights,
            places,
            exposure,
            is_variable: false,
            is_streamed,
            misplaced,
            has_stale_triggers,
        };
        table.set_times(settings, &wishes);
        table.set_blacks(settings, &wishes);
        let differ = table.entries.windows(2).any(|pair| pair[0].times() != pair[1].times());
        let is_long = table.entries.len() > MOST_ENTRIES[0] || table.images().len() > MOST_IMAGES[0];
        table.is_variable = settings.variable_exposure
            || differ
            || is_long
            || settings.out2_every.is_some_and(|every| every > 256);
        table
    }

    fn set_times(&mut self, settings: &Settings, wishes: &[Wish]) {
        let mut first = 0;
        for group in self.entries.chunk_by_mut(|_, next| next.shares) {
            let last = first + group.len() - 1;
            let exposure =
                micros(self.lights[first..=last].iter().fold(Time::ZERO, |sum, &light| sum + light));
            let dark = wishes[last].cue.dark_us.unwrap_or(micros(settings.dark));
            group.iter_mut().for_each(|entry| {
                (entry.exposure_us, entry.period_us) = (exposure, exposure.saturating_add(dark))
            });
            first = last + 1;
        }
    }

    /// As TI's SDK does: where there is a dark time, and at and before a pattern that waits. Also where a video
    /// frame has time left, or the sequence ends.
    fn set_blacks(&mut self, settings: &Settings, wishes: &[Wish]) {
        let (count, mut in_frame) = (self.entries.len(), Time::ZERO);
        for (index, wish) in wishes.iter().enumerate() {
            let (entry, next) = (self.entries[index], self.entries[(index + 1) % count]);
            in_frame = self.lights[index] + if entry.trigger.waits() { Time::ZERO } else { in_frame };
            let is_followed_by_a_pause = match settings.mode {
                Mode::VideoPattern => next.trigger.waits() && settings.video_frame() - in_frame >= LEAST_DARK,
                _ => entry.trigger.waits() || next.trigger.waits() || (settings.once && index + 1 == count),
            };
            self.entries[index].black = wish
                .cue
                .clear
                .unwrap_or(!next.shares && (entry.dark() > Time::ZERO || is_followed_by_a_pause));
        }
    }

    /// One for each swap.
    pub fn images(&self) -> Vec<u32> {
        self.entries
            .iter()
            .zip(&self.places)
            .filter(|(entry, _)| entry.swap)
            .map(|(_, &image)| image)
            .collect()
    }

    /// From an entry's start to the next one's, if that does not wait.
    pub fn period(&self, index: usize) -> Time {
        let is_shared_on = self.entries.get(index + 1).is_some_and(|next| next.shares);
        self.lights[index] + if is_shared_on { Time::ZERO } else { self.entries[index].dark() }
    }

    /// The entries of each image or video frame, in turn.
    pub fn spans(&self) -> Vec<std::ops::Range<usize>> {
        let starts: Vec<usize> = (0..self.entries.len())
            .filter(|&index| self.entries[index].swap)
            .chain([self.entries.len()])
            .collect();
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}
