//! Taking hold of an edge on the plot, and moving it.

use eframe::egui::Pos2;

use super::lanes::{EXPOSURE_LANE, LIGHT_LANE, Lanes};
use super::{REACH, camera};
use crate::camera::sync::SyncAnalysis;
use crate::preset::Preset;
use crate::projector::Plan;
use crate::timing::{Edge, Pulse, Signal, Time, extent};
use crate::words;

#[derive(Clone, Copy)]
enum Held {
    Signal(&'static str, Edge),
    ExposureEnd,
    /// With the number of patterns whose times add up to the edge's place.
    Light(Edge, i64),
}

/// An edge in the user's hand.
#[derive(Clone, Copy)]
pub struct Grip {
    held: Held,
    /// The moment from which its setting counts; for the light, where the edge was.
    anchor: Time,
    /// From the pointer to the edge.
    lead: Time,
    /// From the edge to the two moments that snap: its own, or the ends of the exposure that it triggers.
    snapping: [Time; 2],
    /// Its setting when it was taken.
    before: Time,
}

impl Grip {
    /// A trailing edge is taken from near it; the rest of a pulse moves its leading edge. A pulse too narrow to
    /// have two edges gives the trailing one only from its right.
    pub fn take(
        lanes: &Lanes,
        plan: &Plan,
        sync: Option<&SyncAnalysis>,
        preset: &Preset,
        point: Pos2,
    ) -> Option<Self> {
        let (scale, time) = (lanes.scale, lanes.scale.time(point.x));
        let at_end = |start: Time, end: Time| point.x > (scale.x(end) - REACH).max(scale.x(start) + 2.5);
        let hold = |signal: &Signal, pulse: &Pulse, edge, snapping| {
            let (at, anchor) = (pulse.span.at(edge), pulse.anchor.at(edge));
            let grip = Self {
                held: Held::Signal(signal.name, edge),
                anchor,
                lead: at - time,
                snapping,
                before: at - anchor,
            };
            signal.movable.contains(&edge).then_some(grip)
        };
        if lanes.lane_at(point) == LIGHT_LANE {
            return Self::of_light(lanes, plan, preset, point);
        }
        let Some(sync) = sync.filter(|_| lanes.lane_at(point) == EXPOSURE_LANE) else {
            let (signal, pulse) = lanes.pulse_at(&plan.timeline, point)?;
            let is_end = signal.movable.contains(&Edge::Trailing) && at_end(pulse.span.start, pulse.span.end);
            return hold(signal, pulse, if is_end { Edge::Trailing } else { Edge::Leading }, [Time::ZERO; 2]);
        };
        let (_, shot) = camera::shot_at(scale, sync, point.x)?;
        if at_end(shot.open.start, shot.open.end) {
            let (anchor, lead) = (shot.exposure.start, shot.exposure.end - time);
            return Some(Self {
                held: Held::ExposureEnd,
                anchor,
                lead,
                snapping: [Time::ZERO; 2],
                before: sync.camera.exposure,
            });
        }
        let signal = sync.signal(plan).filter(|_| !sync.leads)?;
        let edge = sync.camera.edge_of(signal);
        let pulse = signal.pulses.iter().find(|pulse| shot.trigger == pulse.span.at(edge))?;
        let all_open = [sync.camera.row(shot.exposure, 1.0).start, shot.exposure.end];
        hold(signal, pulse, edge, all_open.map(|end| end - shot.trigger))
    }

    /// Where two patterns' light touches, the end of the first is taken.
    fn of_light(lanes: &Lanes, plan: &Plan, preset: &Preset, point: Pos2) -> Option<Self> {
        let (scale, timeline, time) = (lanes.scale, &plan.timeline, lanes.scale.time(point.x));
        let near = timeline.showing_at(time);
        let edges = (near.saturating_sub(1)..=near + 1)
            .flat_map(|showing| [(showing, Edge::Leading), (showing, Edge::Trailing)]);
        let grip = |(showing, edge): (usize, Edge)| {
            let at = extent(timeline.once(showing))?.at(edge);
            let entry =
                preset.sequence.entries.get(plan.slots.get(timeline.showings[showing].pattern?)?.entry)?;
            let has_own_times = plan.canvas.cued && entry.cue.exposure_us.or(entry.cue.pre_dark_us).is_some();
            let (_, before) =
                preset.projector.family().light_setting(plan, edge).filter(|_| !has_own_times)?;
            // An engine with a fixed rate keeps its patterns in place, and video does so with its frames.
            let earlier = if (plan.model.rules.has_dark_time)(plan) {
                plan.packing.as_ref().map_or(showing, |packing| showing % packing.places.len().max(1))
            } else {
                0
            };
            let held = Held::Light(edge, earlier as i64 + 1);
            Some(Self { held, anchor: at, lead: at - time, snapping: [Time::ZERO; 2], before })
        };
        edges
            .filter_map(grip)
            .min_by_key(|grip| grip.lead.abs())
            .filter(|grip| grip.lead.abs() <= scale.length(REACH))
    }

    /// `reach` is how near to another edge it snaps.
    pub fn drag(self, plan: &Plan, preset: &mut Preset, pointer: Time, reach: Time) {
        let at = pointer + self.lead;
        let snapped = |own| {
            let pull = |moment: Time| {
                plan.timeline.nearest_edge(at + moment, reach, own).map(|edge| edge - at - moment)
            };
            at + self.snapping.into_iter().filter_map(pull).min_by_key(|pull| pull.abs()).unwrap_or_default()
        };
        match (self.held, &mut preset.camera) {
            (Held::Signal(signal, edge), _) => preset.projector.family_mut().move_edge(
                plan,
                signal,
                edge,
                snapped(Some(signal)) - self.anchor,
            ),
            (Held::Light(edge, patterns), _) => {
                let time = (self.before + (at - self.anchor) / patterns).whole_micros();
                preset.projector.family_mut().set_light(plan, edge, time);
            }
            (Held::ExposureEnd, Some(camera)) => {
                camera.exposure = (snapped(None) - self.anchor).whole_micros().max(Time::micros(1))
            }
            (Held::ExposureEnd, None) => {}
        }
    }

    /// The setting as the projector has taken it, and its change since the drag began.
    pub fn readout(self, plan: &Plan, preset: &Preset) -> Option<String> {
        let (name, now) = match self.held {
            Held::Signal(name, edge) => {
                let pulse =
                    plan.timeline.signals.iter().find(|signal| signal.name == name)?.pulses.first()?;
                let which = if edge == Edge::Leading { "delay" } else { "end" };
                (format!("{} {which}", words::signal(name)), pulse.span.at(edge) - pulse.anchor.at(edge))
            }
            Held::ExposureEnd => ("Camera exposure time".to_owned(), preset.camera.as_ref()?.exposure),
            Held::Light(edge, _) => {
                let (name, now) = preset.projector.family().light_setting(plan, edge)?;
                (name.to_owned(), now)
            }
        };
        let change = now - self.before;
        Some(format!("{name} {now} ({}{change})", if change < Time::ZERO { "" } else { "+" }))
    }
}
