//! The camera's exposures that are worth trying against a timeline.

use crate::camera::Camera;
use crate::timing::{Signal, Time, Timeline, extent};

/// Where the exposures that start at these moments must end, counted from their starts.
struct Room {
    /// To hold each pattern's light.
    whole: Time,
    /// Before other light comes, if any does.
    clear: Option<Time>,
}

impl Room {
    fn new(timeline: &Timeline, camera: &Camera, starts: impl Iterator<Item = Time>) -> Option<Self> {
        let [opens, closes] = camera.lag();
        let mut room: Option<Self> = None;
        for start in starts {
            let first = timeline.light.partition_point(|flash| flash.span.end <= start + opens);
            let Some(flash) = timeline.light.get(first) else { continue };
            let Some(own) = extent(timeline.once(timeline.showing_at(flash.span.start))) else { continue };
            let next = timeline.light.get(timeline.light.partition_point(|flash| flash.span.start < own.end));
            let (whole, clear) = (own.end - start, next.map(|next| next.span.start - closes - start));
            room = Some(match room {
                Some(room) => {
                    Self { whole: room.whole.max(whole), clear: room.clear.into_iter().chain(clear).min() }
                }
                None => Self { whole, clear },
            });
        }
        room
    }

    /// With the whole margin, with half of what room there is, with none, and then those that cut the light.
    fn exposures(&self, longest: Option<Time>, margin: Time) -> Vec<Time> {
        let ample = (self.whole + margin).whole_micros_up();
        let mut all = vec![ample, self.whole.whole_micros_up(), self.whole.whole_micros_down()];
        for limit in [self.clear, longest].into_iter().flatten().filter(|&limit| limit < ample + margin) {
            let shared =
                if limit > self.whole { (self.whole + limit) / 2 } else { limit - margin.min(limit / 10) };
            all.extend([shared.whole_micros_down(), limit.whole_micros_down()]);
        }
        all.retain(|&exposure| exposure > Time::ZERO);
        all.sort_by_key(|&exposure| -exposure);
        all.dedup();
        all
    }
}

/// For a camera that `signal` triggers.
pub fn triggered(timeline: &Timeline, signal: &Signal, camera: &Camera, margin: Time) -> Vec<Time> {
    let edge = camera.edge_of(signal);
    let triggers = || signal.pulses.iter().map(|pulse| pulse.span.at(edge));
    let closest = triggers().zip(triggers().skip(1)).map(|(first, next)| next - first).min();
    let longest = closest.map(|closest| camera.longest_exposure(closest));
    let in_pass = signal.pulses.partition_point(|pulse| pulse.anchor.start < timeline.pass);
    let starts = triggers().take(in_pass).map(|trigger| trigger + camera.latency);
    Room::new(timeline, camera, starts).map_or_else(Vec::new, |room| room.exposures(longest, margin))
}

/// From an edge at the trigger input to the first and the last light that it releases, for the worst pattern.
pub fn after_release(timeline: &Timeline, input: &Signal) -> Option<[Time; 2]> {
    let lights = || {
        input.pulses.iter().filter_map(|pulse| {
            let light = extent(timeline.once(timeline.showing_at(pulse.anchor.start)))?;
            Some([light.start - pulse.span.start, light.end - pulse.span.start])
        })
    };
    Some([lights().map(|[first, _]| first).min()?, lights().map(|[_, last]| last).max()?])
}
