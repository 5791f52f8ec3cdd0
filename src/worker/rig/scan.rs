//! A scan: the camera is armed, the sequence runs once, and each frame is matched to its pattern.

use std::sync::Arc;
use std::time::Duration;

use super::schedule::Script;
use super::{Rig, RigError, fail};
use crate::camera::Camera;
use crate::camera::captures::Frame;
use crate::camera::live::matching::{Schedule, Stamp};
use crate::camera::live::scan::Scan;
use crate::camera::live::{Setup, Trigger};
use crate::camera::sync::SyncAnalysis;
use crate::preset::Preset;
use crate::projector::tuning::Passes;
use crate::projector::{Plan, Start};
use crate::timing::Time;
use crate::words;

/// The frames of one scan are held together.
const MOST_BYTES: usize = 8 << 30;
/// How many times the frames of a pass may come before a camera is taken to run wild.
const MOST_PASSES: usize = 32;

/// How to take the frames where there is no trigger wire.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stepping {
    /// Step even though both devices have triggers.
    pub forced: bool,
    /// Without it, the camera keeps its own.
    pub exposure: Option<Time>,
}

pub(super) fn check_room(frames: usize, frame: &Frame) -> Result<(), RigError> {
    if frames * frame.levels.len() * 2 <= MOST_BYTES {
        return Ok(());
    }
    fail(format!(
        "{frames} frames of {} need more than the limit of 8 GiB. Use fewer patterns, or a smaller region of the sensor",
        frame.size
    ))
}

impl Rig<'_> {
    /// The preset's camera or else an ideal one, with what the real one tells of itself.
    pub(super) fn camera_for(&mut self, preset: &Preset, plan: &Plan) -> Result<Camera, RigError> {
        let model = preset.camera.clone().unwrap_or_else(|| plan.fit(Camera::default(), None));
        Ok(self.camera.described(&model)?)
    }

    /// Why no trigger can reach the camera, if none can.
    pub(super) fn no_wire(&mut self, plan: &Plan) -> Result<Option<&'static str>, RigError> {
        Ok(match () {
            () if !plan.model.has_triggers() || plan.timeline.is_plain_video() => {
                Some("This display mode gives no triggers")
            }
            () if !self.camera.has_trigger()? => Some("The camera has no trigger input"),
            () if !self.is_wired => Some("The simulated projector cannot trigger a real camera"),
            () => None,
        })
    }

    /// The caller then says how to [`Self::leave`] the projector, whether or not this succeeds.
    pub fn scan(&mut self, preset: &Preset, stepping: Stepping) -> Result<Scan, RigError> {
        let plan = self.plan(preset)?;
        let reason = self.no_wire(&plan)?;
        if let Some(reason) = reason {
            self.note(format!("{reason}, so the patterns were stepped through."));
        }
        if reason.is_some() || stepping.forced {
            self.scan_stepped(preset, &plan, stepping.exposure)
        } else {
            self.scan_triggered(preset, &plan)
        }
    }

    /// The preset as a scan plays it, and whether it then runs freely.
    pub(super) fn as_scanned(
        &mut self,
        preset: &Preset,
        camera: &Camera,
    ) -> Result<(Arc<Plan>, bool), RigError> {
        let mut scanned = Preset { camera: Some(camera.clone()), ..preset.clone() };
        let cycles = !scanned.projector.family_mut().set_passes(Passes::Once);
        if scanned.playback.start == Start::Once {
            scanned.playback.start = Start::Marker;
        }
        Ok((self.plan(&scanned)?, cycles))
    }

    fn scan_triggered(&mut self, preset: &Preset, own: &Plan) -> Result<Scan, RigError> {
        let camera = self.camera_for(preset, own)?;
        let (plan, cycles) = self.as_scanned(preset, &camera)?;
        let sync = SyncAnalysis::new(&plan, &camera);
        let (script, schedule) = Script::triggered(&plan, &camera, cycles);
        let fault = sync.fault().map(|fault| fault.message.clone());
        let Some(port) = sync.port.filter(|_| script.len() > 0) else {
            return fail(
                fault.unwrap_or_else(|| "the sequence gives the camera no trigger. Add a pattern".to_owned()),
            );
        };
        self.tell("Scanning", 0, script.len())?;
        self.show(&plan)?;
        let trigger =
            if sync.leads { Trigger::Free(Some(camera.free_period())) } else { Trigger::Line(camera.edge) };
        let controls = plan.program.controls();
        // An apply starts the sequence, so it must be over before the camera is armed.
        let start = controls.start.filter(|_| !cycles && !sync.leads);
        match controls.halt {
            _ if start.is_none() => {}
            Some(halt) => self.command(halt)?,
            None => self.rest(plan.timeline.end.as_duration() + Duration::from_millis(200))?,
        }
        self.arm(Setup { exposure: Some(camera.exposure), trigger }, Some(port.name))?;
        if let Some(start) = start {
            self.command(&start)?;
        }
        let (stamps, frames) = self.gather(&schedule, camera.exposure, sync.leads)?;
        let lost_on_the_way = self.camera.incomplete();
        if frames.is_empty() {
            return Err(self.silence(&plan, port.name));
        }
        self.camera.stop()?;
        let gaps = stamps
            .first()
            .zip(stamps.last())
            .and_then(|(first, last)| (last.id? + 1).checked_sub(first.id? + stamps.len() as u64));
        // A camera that leads goes on after the pass, so nothing shows that its first frames are missing.
        let is_sure = !sync.leads || lost_on_the_way <= gaps.unwrap_or(0);
        let Some(matching) = script.choose(schedule.matchings(&stamps), &frames).filter(|_| is_sure) else {
            return fail(unplaced(frames.len(), script.len(), cycles, fault.as_deref()));
        };
        let extra = frames.len() - matching.iter().flatten().count();
        let mut scan = Scan::new(frames, script.order(&matching));
        // A sequence that runs freely is watched for a second pass where the first had gaps.
        scan.extra = if cycles { schedule.strays(&stamps) } else { extra };
        scan.cause = match (lost_on_the_way, fault) {
            (1.., _) => format!(
                "{} lost packets on the way. Check the camera's cable, and lower its bandwidth",
                words::count(lost_on_the_way as usize, "frame")
            ),
            (0, Some(fault)) => fault,
            (0, None) => {
                "the camera may have been too slow for its triggers. Tune measures how fast it can go"
                    .to_owned()
            }
        };
        Ok(scan)
    }

    fn gather(
        &mut self,
        schedule: &Schedule,
        exposure: Time,
        is_endless: bool,
    ) -> Result<(Vec<Stamp>, Vec<Frame>), RigError> {
        let (mut stamps, mut frames, count) =
            (Vec::<Stamp>::new(), Vec::<Frame>::new(), schedule.times.len());
        let due = schedule.intervals().chain(schedule.times.first().copied()).max().unwrap_or_default() * 4
            + exposure;
        let is_past = |stamps: &[Stamp]| {
            stamps
                .first()
                .zip(stamps.last())
                .and_then(|(first, last)| Some(last.id? - first.id? + 1 >= count as u64))
        };
        while !(schedule.is_complete(&stamps)
            || is_endless && is_past(&stamps).unwrap_or(stamps.len() >= count))
        {
            self.tell("Scanning", frames.len().min(count), count)?;
            let Some(grabbed) = self.grab(due)? else { break };
            if frames.len() >= MOST_PASSES * count {
                return fail(
                    "the camera takes far more frames than it gets triggers. Check that it waits for the trigger, and that its input picks up no noise",
                );
            }
            check_room(count.max(frames.len()), &grabbed.frame)?;
            stamps.push(Stamp { id: grabbed.id, time: grabbed.time });
            frames.push(grabbed.frame);
        }
        Ok((stamps, frames))
    }
}

fn unplaced(frames: usize, triggers: usize, cycles: bool, fault: Option<&str>) -> String {
    let cause = if cycles {
        "the sequence runs freely, and its first pattern cannot be told among the frames. See that the camera sees the light, and add a marker frame, or a white and a black pattern".to_owned()
    } else {
        format!(
            "{} came for {}, and it cannot be told which are missing. Tune the camera, or check its cable, and scan again",
            words::count(frames, "frame"),
            words::count(triggers, "trigger")
        )
    };
    fault.map_or_else(|| cause.clone(), |fault| format!("{cause}. Camera sync says: {fault}"))
}
