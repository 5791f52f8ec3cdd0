//! Tune: measure the camera, solve for it, and confirm that with a scan.

use super::level::with_patterns;
use super::schedule::Script;
use super::{Rig, RigError, Stepping, Sweep, fail};
use crate::camera::Camera;
use crate::camera::captures::{self, Finding, Kind};
use crate::camera::live::scan::Scan;
use crate::camera::sync::Keep;
use crate::pattern::recipes::fast_binary_scan;
use crate::preset::{Preset, Solved};
use crate::projector::{Plan, Severity};
use crate::timing::Time;

const MOST_FRAMES: usize = 200;

/// What is known even where Tune fails later.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measured {
    /// `None` where the projector's trigger cannot move.
    pub latency: Option<Time>,
    /// The shortest at which the camera takes every trigger, with an exposure as long as a pattern's light.
    pub period: Option<Time>,
    pub sweep: Sweep,
    pub frames: usize,
}

pub struct Tuned {
    /// With all that has changed from the preset that was given.
    pub solved: Solved,
    /// The scan that confirmed it, and the preset that it is of.
    pub scan: Scan,
    pub scanned: Preset,
    /// The share of the scan's pixels that decode.
    pub decoded: f64,
    /// What the scan shows, and no timing or light level can mend.
    pub findings: Vec<Finding>,
}

/// The output that Solve will use.
fn output_of(plan: &Plan, camera: &Camera, preset: &Preset) -> &'static str {
    let ideal = Camera {
        output: camera.output.clone(),
        logic: camera.logic,
        leads: Some(false),
        ..Camera::default()
    };
    let solved = Preset { camera: Some(plan.fit(ideal.clone(), Some(&ideal))), ..preset.clone() }
        .solve(Keep::default());
    let name = solved.ok().and_then(|solved| solved.preset.camera?.output);
    plan.model
        .ports
        .iter()
        .find(|port| Some(port.name) == name.as_deref())
        .unwrap_or(&plan.model.ports[0])
        .name
}

impl Rig<'_> {
    /// The caller then says how to [`Self::leave`] the projector, whether or not this succeeds. A failure leaves the
    /// camera as it was.
    pub fn tune(&mut self, preset: &Preset, measured: &mut Measured) -> Result<Tuned, RigError> {
        let mark = self.camera.mark();
        (self.frames, self.budget) = (0, MOST_FRAMES);
        let tuned = self.measure_and_solve(preset, measured);
        (measured.frames, self.budget) = (self.frames, usize::MAX);
        if tuned.is_err()
            && let Err(error) = self.camera.undo(mark)
            && !matches!(tuned, Err(RigError::Camera(_)))
        {
            self.note(crate::words::sentence(&error.to_string()));
        }
        tuned
    }

    fn measure_and_solve(&mut self, given: &Preset, measured: &mut Measured) -> Result<Tuned, RigError> {
        let plan = self.plan(given)?;
        if let Some(reason) = self.no_wire(&plan)? {
            return fail(format!(
                "{reason}, so there is no sync to tune. A scan steps through the patterns instead"
            ));
        }
        let mut camera = self.camera_for(given, &plan)?;
        if plan.is_led_by(&camera) || plan.awaited_triggers().is_some() {
            return fail(
                "the patterns wait for a trigger, but Tune needs the projector to lead. Let them run freely, and let the projector trigger the camera",
            );
        }
        let Some(light) = plan.timeline.longest_light() else {
            return fail("the projector gives no light. Switch an LED on");
        };
        let output = output_of(&plan, &camera, given);
        camera.output = Some(output.to_owned());

        measured.latency = self.measure_latency(given, &camera, output, light, &mut measured.sweep)?;
        match measured.latency {
            Some(latency) => camera.latency = latency,
            None => self.note("This projector's trigger cannot move, so the latency was not measured."),
        }
        measured.period = self.measure_period(given, &mut camera, output, light)?;
        if measured.period.is_none() {
            self.note("The camera's frames have no timestamps, so its readout time was not measured.");
        }
        let mut preset = Preset { camera: Some(camera), ..given.clone() };
        let solve = |preset: &Preset, keep| {
            preset
                .solve(keep)
                .map_err(|reason| RigError::Failed(format!("there is no solution for this camera. {reason}")))
        };
        solve(&preset, Keep::default())?;
        let keep = self.set_level(&mut preset)?;
        self.tell("Solving", 0, 1)?;
        let solved = given.compared_with(solve(&preset, keep)?);

        let mut scanned = solved.preset.clone();
        if let Some(reason) = self.unfit_to_confirm(&scanned)? {
            let plan = self.plan(&preset)?;
            if plan.program.is_pre_stored() {
                return fail(format!(
                    "{reason}, and pre-stored mode can show no other, so no scan can confirm the tuning. Tune in another mode, and save the camera"
                ));
            }
            scanned = solve(&with_patterns(&preset, &plan, fast_binary_scan(plan.canvas)), keep)?.preset;
            self.note(format!("{reason}, so a Gray code with the same exposure confirmed the tuning."));
        }
        let scan = self.scan(&scanned, Stepping::default())?;
        if let Some(fault) = scan.fault() {
            return fail(format!("the confirming scan failed. {fault}"));
        }
        self.tell("Decoding", 0, 1)?;
        let decoded =
            captures::decode(&*self.plan(&scanned)?, &scan, &|_, _| true).map_err(RigError::Failed)?;
        let is_ours = |finding: &&Finding| {
            finding.severity <= Severity::Warning && !matches!(finding.kind, Kind::Blur | Kind::Gamma)
        };
        if let Some(finding) = decoded.findings.iter().find(is_ours) {
            return fail(format!("the confirming scan failed. {}", finding.message));
        }
        Ok(Tuned { solved, scan, scanned, decoded: decoded.decoded, findings: decoded.findings })
    }

    fn unfit_to_confirm(&mut self, preset: &Preset) -> Result<Option<&'static str>, RigError> {
        let camera = preset.camera.clone().unwrap_or_default();
        let (plan, cycles) = self.as_scanned(preset, &camera)?;
        let frames = Script::triggered(&plan, &camera, cycles).0.len();
        let proofs = plan.proofs();
        Ok(if !captures::has_code(&plan) || proofs.iter().any(|proof| proof.failure.is_some()) {
            Some("The sequence does not decode by itself")
        } else {
            (self.frames + frames >= MOST_FRAMES)
                .then_some("The sequence is too long for the frames that Tune may take")
        })
    }
}
