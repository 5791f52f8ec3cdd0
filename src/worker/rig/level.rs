//! Choosing an LED level or an exposure at which a white pattern is bright, and does not clip.

use super::schedule::mean;
use super::sweep::{GLARE, NO_LIGHT};
use super::{Rig, RigError, fail};
use crate::camera::live::meter::{CLIPPED, Levels};
use crate::camera::live::{Setup, Trigger};
use crate::camera::sync::Keep;
use crate::pattern::{Cue, Entry, Sequence, Source};
use crate::preset::Preset;
use crate::projector::tuning::Passes;
use crate::projector::{Plan, Playback};
use crate::timing::{Edge, Time};

const STEP: &str = "Setting the light level";
const MOST_ROUNDS: usize = 8;
/// The brightest level is that of this share of the pixels, so that a small highlight may clip.
const PEAK: f32 = 0.99;
/// Of the full scale: the brightest levels that are left alone, and the one that is aimed at.
const FINE: std::ops::RangeInclusive<f32> = 0.45..=0.94;
const AIM: f32 = 0.8;
/// The least by which white must be brighter than the unlit scene. Less is what `decode` calls dim.
const LEAST_SWING: f32 = 20.0 / 255.0;

/// `preset` with other patterns, each as long as its own longest.
pub(super) fn with_patterns(preset: &Preset, plan: &Plan, sequence: Sequence) -> Preset {
    let mut other = Preset { sequence, playback: Playback::default(), ..preset.clone() };
    let family = other.projector.family_mut();
    if let Some(light) =
        plan.timeline.longest_light().filter(|_| family.light_setting(plan, Edge::Trailing).is_some())
    {
        family.set_light(plan, Edge::Trailing, light.whole_micros());
    }
    family.set_passes(Passes::Endless);
    other
}

/// One pattern as an entry of its own, which keeps its light and any place in the firmware.
pub(super) fn single(preset: &Preset, plan: &Plan, pattern: usize) -> Entry {
    let (slot, own) = (&plan.slots[pattern], plan.program.cue(pattern));
    let (image, bit) = if plan.program.is_pre_stored() { (own.image, own.bit) } else { (None, None) };
    let cue =
        Cue { exposure_us: own.exposure_us, depth: own.depth, leds: own.leds, image, bit, ..Cue::default() };
    Entry { cue, ..preset.sequence.entries[slot.entry].only(slot.image, plan.canvas.size) }
}

/// White, or where the patterns are in the firmware, the brightest of those with the fewest bits.
pub(super) fn lit_entry(preset: &Preset, plan: &Plan) -> Entry {
    let rank = |&pattern: &usize| {
        (plan.program.cue(pattern).depth, -(1e3 * mean(&plan.slots[pattern].pattern)) as i32)
    };
    let lit = plan
        .subjects()
        .into_iter()
        .filter(|&pattern| !plan.slots[pattern].pattern.is_black())
        .min_by_key(rank);
    lit.filter(|_| plan.program.is_pre_stored())
        .map_or(Entry::new(Source::White), |pattern| single(preset, plan, pattern))
}

/// A white pattern alone, with no longer a camera exposure than the preset itself will get.
fn solved_white(preset: &Preset, plan: &Plan, keep: Keep) -> Result<Preset, String> {
    // Video is filled with white, since a camera meets it anywhere.
    let count = plan.packing.as_ref().map_or(1, |_| 24);
    let white = with_patterns(preset, plan, Sequence { entries: vec![lit_entry(preset, plan); count] });
    let solved = white.solve(keep)?.preset;
    let exposure = |preset: &Preset| preset.camera.as_ref().map_or(Time::ZERO, |camera| camera.exposure);
    // Among equal patterns a camera may as well wait for the next one's light, and gather the room's meanwhile.
    if exposure(&solved) > plan.timeline.longest_light().unwrap_or_default() * 2 {
        let own = preset.solve(keep)?.preset;
        if exposure(&own) < exposure(&solved) {
            return Ok(Preset { camera: own.camera, ..white }.solve(Keep { exposure: true, ..keep })?.preset);
        }
    }
    Ok(solved)
}

impl Rig<'_> {
    /// Changes the LED drive, or else the patterns' exposure, or else the camera's. Returns what Solve must then keep.
    pub(super) fn set_level(&mut self, preset: &mut Preset) -> Result<Keep, RigError> {
        let (mut keep, mut last): (Keep, Option<(f32, f32)>) = (Keep::default(), None);
        let mut boldness = 1.0;
        for round in 0..MOST_ROUNDS {
            self.tell(STEP, round, MOST_ROUNDS)?;
            let plan = self.plan(preset)?;
            let (white, dark, exposure) = self.white_and_dark(preset, &plan, keep)?;
            let peak = white.quantile(PEAK);
            let swings = white.shares.iter().zip(&dark.shares).map(|(white, dark)| white - dark);
            let swing = crate::camera::captures::quantile(swings, 0.9).unwrap_or(0.0);
            if dark.quantile(0.5) > 0.5 && swing < 2.0 * LEAST_SWING {
                return fail(GLARE);
            } else if swing < 0.015 {
                return fail(NO_LIGHT);
            } else if last.is_some_and(|(factor, before)| (factor - 1.0) * (white.mean() - before) < 0.0) {
                return fail(
                    "the frames get darker with more light, or brighter with less. Check the polarity of the LED current",
                );
            }
            let wanted = if peak >= CLIPPED { 0.5 } else { (AIM / peak).min(3.0) };
            // A camera with a gamma overshoots, so each change of direction halves the steps.
            if last.is_some_and(|(before, _)| (before < 1.0) != (wanted < 1.0)) {
                boldness /= 2.0;
            }
            let factor = wanted.powf(boldness);
            last = Some((factor, white.mean()));
            if FINE.contains(&peak)
                || !(self.scale_light(preset, &plan, factor, swing)
                    || shorten_camera(preset, &plan, &mut keep, exposure, factor))
            {
                return verdict(peak, swing).map(|()| keep);
            }
        }
        fail(
            "no light level was found at which white is bright and does not clip. Set the aperture by the live view, and tune again",
        )
    }

    /// Returns whether anything has changed. A scan is made slower only where it would be too dim.
    fn scale_light(&mut self, preset: &mut Preset, plan: &Plan, factor: f32, swing: f32) -> bool {
        let mut other = preset.clone();
        other.projector.family_mut().scale_leds(plan, f64::from(factor));
        if other == *preset
            && (factor < 1.0 || swing < 2.0 * LEAST_SWING)
            && let Some((_, time)) = other.projector.family().light_setting(plan, Edge::Trailing)
        {
            let wanted = Time::from_micros_f64(time.as_micros_f64() * f64::from(factor)).whole_micros();
            other.projector.family_mut().set_light(plan, Edge::Trailing, wanted);
        }
        let light = |plan: &Plan| (plan.program.led_drive(), plan.timeline.longest_light());
        let differs = self.plan(&other).is_ok_and(|other| light(&other) != light(plan));
        if differs {
            *preset = other;
        }
        differs
    }

    /// A white pattern as the solved camera takes it, the scene with the projector dark, and their exposure time.
    fn white_and_dark(
        &mut self,
        preset: &Preset,
        plan: &Plan,
        keep: Keep,
    ) -> Result<(Levels, Levels, Time), RigError> {
        let white = solved_white(preset, plan, keep)
            .map_err(|reason| RigError::Failed(format!("there is no solution. {reason}")))?;
        let (plan, camera) = (self.plan(&white)?, white.camera.unwrap_or_default());
        let output = camera.output.as_deref().unwrap_or_default();
        self.camera.stop()?;
        self.show(&plan)?;
        let exposure = self.arm(
            Setup { exposure: Some(camera.exposure), trigger: Trigger::Line(camera.edge) },
            Some(output),
        )?;
        // A lead-in or a marker has a frame too.
        let takes = 1 + plan.lead_ins.len().min(8) + plan.stream.leading_blacks.min(4);
        let mut frames = Vec::new();
        for _ in 0..takes {
            let grabbed =
                self.grab(plan.timeline.end + exposure)?.ok_or_else(|| self.silence(&plan, output))?;
            frames.push(Levels::of(&grabbed.frame));
        }
        frames.sort_by(|a, b| b.mean().total_cmp(&a.mean()));
        self.projector.stop()?;
        self.arm(Setup { exposure: Some(exposure), trigger: Trigger::Software }, None)?;
        let Some(dark) = self.grab(exposure)? else {
            return fail("the camera takes no frame on a software trigger. Check its cable");
        };
        Ok((frames.swap_remove(0), Levels::of(&dark.frame), exposure))
    }
}

/// Only one-bit patterns keep their look when the camera takes a part of their light.
fn shorten_camera(preset: &mut Preset, plan: &Plan, keep: &mut Keep, exposure: Time, factor: f32) -> bool {
    let shorter = Time::from_micros_f64(exposure.as_micros_f64() * f64::from(factor)).whole_micros();
    let can = factor < 1.0
        && shorter >= Time::micros(20)
        && plan.slots.iter().all(|slot| slot.pattern.is_one_bit());
    if let Some(camera) = preset.camera.as_mut().filter(|_| can) {
        (camera.exposure, keep.exposure) = (shorter, true);
    }
    can
}

fn verdict(peak: f32, swing: f32) -> Result<(), RigError> {
    if peak >= CLIPPED {
        fail(
            "white clips, and neither the LED drive nor the exposure can be lowered from here. Close the aperture, or give the preset an LED current",
        )
    } else if swing < LEAST_SWING {
        fail(
            "the frames are too dim, even with as much light as is safe. Open the aperture, or raise the camera's gain",
        )
    } else {
        Ok(())
    }
}
