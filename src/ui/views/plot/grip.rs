//! Taking hold of an edge on the plot, and moving it.

use eframe::egui::Pos2;

use super::lanes::{EXPOSURE_LANE, Lanes};
use super::{REACH, camera};
use crate::camera::sync::SyncAnalysis;
use crate::preset::Preset;
use crate::projector::Plan;
use crate::timing::{Edge, Pulse, Time};

/// An edge in the user's hand.
#[derive(Clone, Copy)]
pub struct Grip {
    /// `None` for the end of the camera's exposure.
    edge: Option<(&'static str, Edge)>,
    /// The moment from which its setting counts.
    anchor: Time,
    /// From the pointer to the edge.
    lead: Time,
    /// From the edge to the two moments that snap: its own, or the ends of the exposure that it triggers.
    snapping: [Time; 2],
}

impl Grip {
    /// A trailing edge is taken from near it; the rest of a pulse moves its leading edge. A pulse too narrow to
    /// have two edges gives the trailing one only from its right.
    pub fn take(lanes: &Lanes, plan: &Plan, sync: Option<&SyncAnalysis>, point: Pos2) -> Option<Self> {
        let (scale, time) = (lanes.scale, lanes.scale.time(point.x));
        let at_end = |start: Time, end: Time| point.x > (scale.x(end) - REACH).max(scale.x(start) + 2.5);
        let hold = |name, pulse: &Pulse, edge, snapping| {
            let (at, anchor) = if edge == Edge::Leading {
                (pulse.span.start, pulse.anchor.start)
            } else {
                (pulse.span.end, pulse.anchor.end)
            };
            Self { edge: Some((name, edge)), anchor, lead: at - time, snapping }
        };
        let Some(sync) = sync.filter(|_| lanes.lane_at(point) == EXPOSURE_LANE) else {
            let (signal, pulse) = lanes.pulse_at(&plan.timeline, point)?;
            let edge = if signal.movable.contains(&Edge::Trailing) && at_end(pulse.span.start, pulse.span.end)
            {
                Edge::Trailing
            } else {
                Edge::Leading
            };
            return signal.movable.contains(&edge).then(|| hold(signal.name, pulse, edge, [Time::ZERO; 2]));
        };
        let (_, shot) = camera::shot_at(scale, sync, point.x)?;
        if at_end(shot.open.start, shot.open.end) {
            return Some(Self {
                edge: None,
                anchor: shot.exposure.start,
                lead: shot.exposure.end - time,
                snapping: [Time::ZERO; 2],
            });
        }
        let signal = sync.signal(plan).filter(|_| !sync.leads)?;
        let edge = sync.camera.edge_of(signal);
        let pulse = signal.pulses.iter().find(|pulse| shot.trigger == pulse.span.at(edge))?;
        let all_open = [sync.camera.row(shot.exposure, 1.0).start, shot.exposure.end];
        signal
            .movable
            .contains(&edge)
            .then(|| hold(signal.name, pulse, edge, all_open.map(|end| end - shot.trigger)))
    }

    /// `reach` is how near to another edge it snaps.
    pub fn drag(self, plan: &Plan, preset: &mut Preset, pointer: Time, reach: Time) {
        let (at, own) = (pointer + self.lead, self.edge.map(|(name, _)| name));
        let pull =
            |moment: Time| plan.timeline.nearest_edge(at + moment, reach, own).map(|edge| edge - at - moment);
        let at =
            at + self.snapping.into_iter().filter_map(pull).min_by_key(|pull| pull.abs()).unwrap_or_default();
        match (self.edge, &mut preset.camera) {
            (Some((signal, edge)), _) => {
                preset.projector.family_mut().move_edge(plan, signal, edge, at - self.anchor)
            }
            (None, Some(camera)) => camera.exposure = (at - self.anchor).whole_micros().max(Time::micros(1)),
            (None, None) => {}
        }
    }
}
