//! A scan with no trigger wire: each pattern is held until the camera's picture has settled.

use std::sync::Arc;
use std::time::Instant;

use super::level::single;
use super::scan::check_room;
use super::schedule::Script;
use super::{DROPS_PACKETS, Rig, RigError, fail};
use crate::camera::captures::Frame;
use crate::camera::live::meter::Levels;
use crate::camera::live::scan::Scan;
use crate::camera::live::{Grabbed, Setup, Trigger};
use crate::pattern::Sequence;
use crate::preset::Preset;
use crate::projector::tuning::Passes;
use crate::projector::{Plan, Playback, RunState};
use crate::timing::Time;
use crate::words;

/// Of the full scale: a pixel that moves by more has changed. Noise stays well under it.
const CHANGE: f32 = 0.06;
/// The share of changed pixels under which two frames are the same picture.
const STILL: f32 = 0.005;
/// How long a change is waited for, from a projector's own memory and through a video port.
const LAGS: [Time; 2] = [Time::micros(300_000), Time::micros(1_000_000)];
/// How much longer than that a picture may take to stand still.
const MOST_RESTLESS: Time = Time::micros(4_000_000);
/// The most frames in a row that may be lost.
const MOST_RETAKES: usize = 12;

struct Watch {
    /// The last picture that stood still.
    last: Levels,
    exposure: Time,
    lag: Time,
    lost: u64,
    unchanged: usize,
}

impl Rig<'_> {
    pub(super) fn scan_stepped(
        &mut self,
        preset: &Preset,
        plan: &Arc<Plan>,
        exposure: Option<Time>,
    ) -> Result<Scan, RigError> {
        let mut preset = Preset { camera: None, ..preset.clone() };
        preset.sequence.entries.iter_mut().for_each(|entry| entry.cue.wait = None);
        let mut stepped = preset.clone();
        let (scan, watch) = if stepped.projector.family_mut().set_passes(Passes::Stepped) {
            self.by_command(&stepped, exposure)?
        } else {
            self.one_by_one(&preset, plan, exposure)?
        };
        let lost = watch.lost.max(self.camera.incomplete()) as usize;
        self.camera.stop()?;
        if lost > 0 {
            self.note(format!(
                "{} lost on the way, and taken again. Check the camera's cable.",
                words::count(lost, "frame") + if lost == 1 { " was" } else { " were" }
            ));
        }
        if watch.unchanged > 0 && watch.unchanged + 1 >= scan.patterns() {
            let video = if plan.packing.is_some() {
                ", and that the video output is open on the projector"
            } else {
                ""
            };
            return fail(format!(
                "the camera's picture does not change with the patterns. See that it looks at the light, with its lens open{video}"
            ));
        } else if watch.unchanged > 0 {
            self.note(format!(
                "The picture hardly changed for {}. The finest ones may be blurred.",
                words::count(watch.unchanged, "pattern")
            ));
        }
        Ok(scan)
    }

    /// The projector has a command for the next pattern.
    fn by_command(&mut self, preset: &Preset, exposure: Option<Time>) -> Result<(Scan, Watch), RigError> {
        let plan = self.plan(preset)?;
        let (controls, script) = (plan.program.controls(), Script::stepped(&plan));
        let step = controls.step.map_err(|reason| RigError::Failed(reason.to_owned()))?;
        self.tell("Stepping", 0, script.len())?;
        self.show(&plan)?;
        controls.pause.map_or(Ok(()), |pause| self.command(pause))?;
        let (mut watch, mut frames) = (self.watch(&plan, exposure)?, Vec::new());
        for slot in 0..script.len() {
            self.tell("Stepping", slot, script.len())?;
            if slot > 0 {
                self.command(step)?;
            }
            frames.push(self.settled(&mut watch, slot > 0, script.len())?);
        }
        // A pause catches the sequence anywhere.
        let turns = if controls.started == RunState::Paused { 1 } else { script.len() };
        let turned = |turn: usize| (0..script.len()).map(|slot| Some((slot + turn) % script.len())).collect();
        let Some(matching) = script.choose((0..turns).map(turned).collect(), &frames) else {
            return fail(
                "the first pattern cannot be told among the frames. See that the camera sees the light, and add a white and a black pattern",
            );
        };
        // Lead-ins and repeats look like their neighbours.
        let subjects = plan.subjects();
        let alike = script.len() - subjects.len()
            + subjects.windows(2).filter(|pair| plan.is_same_picture(pair[0], pair[1])).count();
        watch.unchanged = watch.unchanged.saturating_sub(alike);
        Ok((Scan::new(frames, script.order(&matching)), watch))
    }

    /// Each pattern is played by itself.
    fn one_by_one(
        &mut self,
        preset: &Preset,
        plan: &Plan,
        exposure: Option<Time>,
    ) -> Result<(Scan, Watch), RigError> {
        let subjects = plan.subjects();
        let (mut watch, mut frames) = (None, Vec::new());
        for (number, &pattern) in subjects.iter().enumerate() {
            self.tell("Stepping", number, subjects.len())?;
            let still = self.still(preset, plan, pattern)?;
            if number == 0 { self.show(&still) } else { self.adjust(&still) }?;
            let watch = match &mut watch {
                Some(watch) => watch,
                None => watch.insert(self.watch(&still, exposure)?),
            };
            // The video output may only now be opening.
            let differs = if number == 0 {
                plan.packing.is_some()
            } else {
                !plan.is_same_picture(subjects[number - 1], pattern)
            };
            frames.push(self.settled(watch, differs, subjects.len())?);
            watch.unchanged *= usize::from(number > 0);
        }
        let Some(watch) = watch else { return fail("the sequence is empty. Add a pattern") };
        Ok((Scan::new(frames, (0..subjects.len()).map(Some).collect()), watch))
    }

    fn still(&mut self, preset: &Preset, plan: &Plan, pattern: usize) -> Result<Arc<Plan>, RigError> {
        let mut still = preset.clone();
        if still.projector.family_mut().set_passes(Passes::Only(pattern)) {
            return self.plan(&still);
        }
        let entry = single(preset, plan, pattern);
        still.projector.family_mut().set_passes(Passes::Endless);
        let places = plan.packing.as_ref().map_or(1, |packing| packing.places.len());
        (still.sequence, still.playback) = (Sequence { entries: vec![entry; places] }, Playback::default());
        self.plan(&still)
    }

    /// Starts the camera, with an exposure of whole showings, so that each frame holds all of a pattern's planes.
    fn watch(&mut self, plan: &Plan, exposure: Option<Time>) -> Result<Watch, RigError> {
        let showing = plan.timeline.end / plan.timeline.showings.len().max(1) as i64;
        let period = plan.packing.as_ref().map_or(showing, |packing| Time::period_of(packing.rate_hz));
        let whole = |own: Time| {
            // A monitor does not flicker, so a short exposure can stay short.
            let least = i64::from(plan.model.has_wire());
            Some(own.ticks(period).max(least)).filter(|&count| count > 0).map_or(own, |count| period * count)
        };
        let exposure = exposure.or(self.camera.exposure()?).map(whole);
        let trigger = if self.camera.has_trigger()? { Trigger::Software } else { Trigger::Free(None) };
        let exposure = self.arm(Setup { exposure, trigger }, None)?;
        let lag = LAGS[usize::from(plan.packing.is_some() || trigger != Trigger::Software)] + exposure * 2;
        let mut watch =
            Watch { last: Levels { shares: Vec::new(), width: 1 }, exposure, lag, lost: 0, unchanged: 0 };
        watch.last = Levels::of(&self.retaken(&mut watch)?.frame);
        Ok(watch)
    }

    fn retaken(&mut self, watch: &mut Watch) -> Result<Grabbed, RigError> {
        for attempt in 0..MOST_RETAKES {
            match self.grab(watch.exposure)? {
                Some(grabbed) => return Ok(grabbed),
                None if attempt >= 2 && self.camera.incomplete() == 0 => break,
                None => watch.lost += 1,
            }
        }
        fail(if self.camera.incomplete() > 0 {
            DROPS_PACKETS
        } else {
            "the camera gives no frames. Check its cable, and that no firewall blocks its stream"
        })
    }

    /// The third frame in a row of the same picture, once that has changed or the time for a change is over.
    fn settled(&mut self, watch: &mut Watch, differs: bool, count: usize) -> Result<Frame, RigError> {
        let (began, mut first_stamp) = (Instant::now(), None);
        let (mut before, mut alike): (Option<Levels>, usize) = (None, 0);
        loop {
            let Grabbed { frame, time, .. } = self.retaken(watch)?;
            check_room(count, &frame)?;
            let by_camera = time.map(|time| time - *first_stamp.get_or_insert(time));
            let (waited, levels) =
                (Time::from(began.elapsed()).max(by_camera.unwrap_or_default()), Levels::of(&frame));
            let before_was_seen = before.is_some();
            alike = if before.is_some_and(|before| before.changed(&levels, CHANGE) < STILL) {
                alike + 1
            } else {
                0
            };
            let has_changed = watch.last.changed(&levels, CHANGE) >= STILL;
            if alike >= 2 && (has_changed || !differs || waited > watch.lag) {
                watch.unchanged += usize::from(differs && !has_changed);
                watch.last = levels;
                return Ok(frame);
            } else if alike == 0 && waited > watch.lag + MOST_RESTLESS + watch.exposure * 4 && before_was_seen
            {
                return fail(
                    "the camera's picture does not settle. Keep the scene still, shut flickering light out, and use an exposure of whole video frames",
                );
            }
            before = Some(levels);
        }
    }
}
