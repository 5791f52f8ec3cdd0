//! A camera that watches the simulated projector. It tells neither its latency nor its readout, and its clock is virtual.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{CameraError, Grabbed, LiveCamera, Value};
use crate::camera::Camera;
use crate::camera::captures::Frame;
use crate::camera::scene::{Object, SENSOR, Spot};
use crate::camera::virtual_scan::{Response, add_light};
use crate::pattern::proof;
use crate::projector::{Plan, RunState, Screen, Seen, Thrown};
use crate::timing::{Slope, Span, Time};
use crate::words;

/// Of the full scale, on the scene's brightest spot: a whole white pattern, and the room's light during it.
const WHITE: f32 = 0.8;
const AMBIENT: f32 = 0.04;
const BRIGHTEST_SHADE: f32 = 0.85;
/// Of 255.
const BLACK_LEVEL: f32 = 3.0;
/// In projector pixels.
const BLUR: f64 = 0.3;
const EXPOSURES: (f64, f64) = (10.0, 10e6);
/// The most showings that one exposure adds up.
const MOST_SHOWINGS: usize = 20_000;
const OPTIONS: &str =
    "latency=T, readout=T, gamma=G, gain=G, glare=G, drop=N, unplug=N, refuse=FEATURE, unwired or webcam";

/// What the rest of the program learns only from the frames.
#[derive(Clone, Debug, PartialEq)]
pub struct Truth {
    latency: Time,
    readout: Time,
    gamma: f32,
    /// Multiplies all light, and the room's alone.
    gain: f32,
    glare: f32,
    /// Frames that are lost on their way, and the one at which it is unplugged, from 1.
    drop: Vec<u64>,
    unplug: Option<u64>,
    refuse: Option<String>,
    unwired: bool,
    /// It has no trigger, and no frame IDs.
    webcam: bool,
}

impl Truth {
    pub fn parse(options: &str) -> Result<Self, String> {
        let mut truth = Self {
            latency: Time::ZERO,
            readout: Time::ZERO,
            gamma: 1.0,
            gain: 1.0,
            glare: 1.0,
            drop: Vec::new(),
            unplug: None,
            refuse: None,
            unwired: false,
            webcam: false,
        };
        for option in options.split(',').map(str::trim).filter(|option| !option.is_empty()) {
            let (key, text) = option.split_once('=').unwrap_or((option, ""));
            let wrong = |wanted: &str| {
                format!("\"{}\" is no {key} for a simulated camera. Use {wanted}", words::excerpt(text))
            };
            let time = || {
                let time = text
                    .parse::<Time>()
                    .ok()
                    .filter(|time| (Time::ZERO..=Time::micros(1_000_000)).contains(time));
                time.ok_or_else(|| wrong("a time from 0us to 1s, such as 137us"))
            };
            let factor = |least: f32, most: f32| {
                let factor = text.parse().ok().filter(|factor| (least..=most).contains(factor));
                factor.ok_or_else(|| wrong(&format!("a number from {least} to {most}")))
            };
            let number = || {
                text.parse()
                    .ok()
                    .filter(|&number| number > 0)
                    .ok_or_else(|| wrong("a frame's number, from 1"))
            };
            match key {
                "latency" => truth.latency = time()?,
                "readout" => truth.readout = time()?,
                "gamma" => truth.gamma = factor(0.2, 5.0)?,
                "gain" => truth.gain = factor(0.0, 1000.0)?,
                "glare" => truth.glare = factor(0.0, 1000.0)?,
                "drop" => truth.drop.push(number()?),
                "unplug" => truth.unplug = Some(number()?),
                "refuse" => truth.refuse = Some(text.to_owned()),
                "unwired" if text.is_empty() => truth.unwired = true,
                "webcam" if text.is_empty() => truth.webcam = true,
                _ => {
                    return Err(format!(
                        "a simulated camera has no \"{}\". It takes {OPTIONS}",
                        words::excerpt(option)
                    ));
                }
            }
        }
        Ok(truth)
    }
}

/// Where it is in the projector's sequence.
struct Watching {
    /// Which start of the sequence, and when that was on the camera's clock.
    start: u64,
    zero: Time,
    next_pulse: usize,
}

pub struct SimulatedCamera {
    truth: Truth,
    screen: Screen,
    features: BTreeMap<&'static str, Value>,
    /// What the simulator showed, and after which change.
    seen: (Option<u64>, Seen),
    watching: Option<Watching>,
    /// The sequence's starts when the camera was started.
    armed: Option<u64>,
    /// When it can take the next frame.
    ready: Time,
    taken: u64,
    incomplete: u64,
}

/// Numbers that look random, and are the same on every run.
fn scrambled(number: u64) -> usize {
    (number.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40)
        as usize
}

impl SimulatedCamera {
    pub fn new(truth: Truth, screen: Screen) -> Self {
        let mut features = BTreeMap::from([
            ("ExposureTime", Value::Number(1e6 / 60.0)),
            ("ExposureAuto", Value::text("Continuous")),
            ("GainAuto", Value::text("Continuous")),
            ("PixelFormat", Value::text("Mono8")),
        ]);
        if !truth.webcam {
            features.extend([
                ("TriggerMode", Value::text("Off")),
                ("TriggerSource", Value::text("Software")),
                ("TriggerActivation", Value::text("RisingEdge")),
                ("AcquisitionFrameRateEnable", Value::Flag(false)),
                ("AcquisitionFrameRate", Value::Number(30.0)),
            ]);
        }
        let (seen, ready) = ((None, Seen::default()), Time::micros(86_421_357));
        Self { truth, screen, features, seen, watching: None, armed: None, ready, taken: 0, incomplete: 0 }
    }

    fn check_plug(&self) -> Result<(), CameraError> {
        match self.truth.unplug {
            Some(frame) if self.taken >= frame => Err(CameraError::Failed(
                "the camera is unplugged. Plug it in, and connect to it again".to_owned(),
            )),
            _ => Ok(()),
        }
    }

    fn is(&self, feature: &str, value: &str) -> bool {
        self.features.get(feature) == Some(&Value::text(value))
    }

    fn number(&self, feature: &str) -> f64 {
        if let Some(Value::Number(number)) = self.features.get(feature) { *number } else { 0.0 }
    }

    fn exposure(&self) -> Time {
        Time::from_micros_f64(self.number("ExposureTime"))
    }

    fn look(&mut self, thrown: &Thrown) {
        if self.seen.0 != Some(thrown.changes) {
            let shown = thrown
                .simulation
                .as_ref()
                .map(|simulation| simulation.showing(thrown.plan.as_deref(), &|| true));
            self.seen = (Some(thrown.changes), shown.unwrap_or_default());
        }
    }

    /// When the next exposure opens, from the start of the sequence. `None` if no trigger comes.
    fn next_trigger(&mut self, thrown: &Thrown, plan: &Plan) -> Option<Time> {
        let is_endless = thrown.state == Some(RunState::Running);
        let plays = is_endless || thrown.state == Some(RunState::Started);
        let output = thrown.output.as_deref().or(plan.model.ports.first().map(|port| port.name))?;
        let signal =
            plan.timeline.signals.iter().find(|signal| signal.name == output && !signal.pulses.is_empty())?;
        if !plays
            || self.truth.unwired
            || self.seen.1.patterns.is_empty()
            || plan.awaited_triggers().is_some()
        {
            return None;
        }
        let slope = if self.is("TriggerActivation", "FallingEdge") { Slope::Falling } else { Slope::Rising };
        let (edge, count) =
            (Camera { edge: slope, ..Camera::default() }.edge_of(signal), signal.pulses.len());
        let time_of = |pulse: usize| {
            plan.timeline.end * (pulse / count) as i64 + signal.pulses[pulse % count].span.at(edge)
        };
        if self.watching.as_ref().is_none_or(|watching| watching.start != thrown.starts) {
            // A sequence that was running already is met somewhere in its course, and video always is.
            let saw_start = self.armed != Some(thrown.starts) && plan.packing.is_none();
            let next_pulse = if saw_start { 0 } else { count + scrambled(self.taken) % count };
            let zero = self.ready + Time::micros(50_000) - time_of(next_pulse);
            self.watching = Some(Watching { start: thrown.starts, zero, next_pulse });
        }
        let watching = self.watching.as_mut()?;
        let rounds_missed = (self.ready - watching.zero).ticks_down(plan.timeline.end) - 1;
        watching.next_pulse = watching.next_pulse.max(rounds_missed.max(0) as usize * count);
        while watching.zero + time_of(watching.next_pulse) < self.ready {
            watching.next_pulse += 1;
        }
        let pulse = (is_endless || watching.next_pulse < count).then_some(watching.next_pulse)?;
        watching.next_pulse += 1;
        self.ready = watching.zero + time_of(pulse);
        Some(time_of(pulse) + self.truth.latency)
    }

    /// When the next exposure of a camera that runs by itself opens, from the start of the sequence.
    fn next_free(&mut self, thrown: &Thrown) -> Time {
        let leads = thrown.plan.as_ref().is_some_and(|plan| plan.awaited_triggers().is_some());
        if self.watching.as_ref().is_none_or(|watching| watching.start != thrown.starts) {
            let ago = if leads { Time::ZERO } else { Time::micros(scrambled(self.taken) as i64 % 1_000_000) };
            self.watching = Some(Watching { start: thrown.starts, zero: self.ready - ago, next_pulse: 0 });
        }
        self.ready - self.watching.as_ref().map_or(self.ready, |watching| watching.zero)
    }

    /// For each of the simulator's patterns: how many microseconds of it each level gives during `window`.
    fn responses(&self, thrown: &Thrown, plan: &Plan, window: Span) -> BTreeMap<usize, Response> {
        let (timeline, seen) = (&plan.timeline, &self.seen.1);
        let (count, in_pass) = (timeline.showings.len(), timeline.showings_in_pass().max(1));
        let is_over = thrown.state == Some(RunState::Started);
        // Only video has places for what is not in the sequence.
        let fillers = timeline
            .showings
            .iter()
            .take_while(|showing| showing.pattern.is_none() && plan.packing.is_none())
            .count();
        let mut responses = BTreeMap::new();
        let rounds = window.start.ticks_down(timeline.end).max(0)..=if is_over {
            0
        } else {
            window.end.ticks_down(timeline.end)
        };
        let showings = rounds.flat_map(|round| {
            let own = Span::new(window.start - timeline.end * round, window.length());
            (timeline.showing_at(own.start)..=timeline.showing_at(own.end))
                .map(move |showing| (round, own, showing))
        });
        for (round, own, showing) in showings.take(MOST_SHOWINGS) {
            let place = seen.held.or(((round as usize * count + showing) % in_pass).checked_sub(fillers));
            if let Some((place, pattern)) = place.and_then(|place| Some((place, seen.patterns.get(place)?))) {
                let response = Response::in_micros(timeline, showing, own, pattern);
                responses
                    .entry(place)
                    .and_modify(|sum: &mut Response| sum.add(&response))
                    .or_insert(response);
            }
        }
        responses
    }

    fn expose(&self, thrown: &Thrown, window: Span, is_triggered: bool) -> Frame {
        let plan = thrown.plan.as_deref();
        let spots: Vec<Spot> = Object::Sphere.spots(plan.map_or(SENSOR, |plan| plan.canvas.size));
        let mut light = vec![0.0; spots.len()];
        for (place, response) in plan.map(|plan| self.responses(thrown, plan, window)).unwrap_or_default() {
            let pattern = &self.seen.1.patterns[place];
            // Where a drawn pixel is half a column, a spot sees the mirror that holds it.
            let halves = plan.is_some_and(|plan| plan.canvas.has_half_columns());
            let on_mirror =
                |spot: &Spot| Spot { lit_by: (spot.lit_by.0 >> u8::from(halves), spot.lit_by.1), ..*spot };
            add_light(&mut light, &spots.iter().map(on_mirror).collect::<Vec<_>>(), pattern, &response, BLUR);
        }
        // With no trigger and no period of its own, it sets its gain by its exposure time, as a webcam would.
        let (_, iris, drive) = thrown.iris.unwrap_or(("", window.length(), 1.0));
        let duty = plan.filter(|plan| plan.timeline.end > Time::ZERO).map_or(1.0, |plan| {
            let whole = Span::new(Time::ZERO, plan.timeline.end);
            plan.timeline.light_within(whole, None).as_micros_f64() / whole.length().as_micros_f64()
        });
        let (exposure, iris) = (window.length().as_micros_f64(), iris.as_micros_f64());
        let [full, room] =
            if is_triggered { [iris, exposure / iris] } else { [exposure * duty.max(1e-3), 1.0] };
        let drive = plan.and_then(|plan| plan.program.led_drive()).map_or(1.0, |now| now / drive);
        let (per_micro, room) = (WHITE * (drive / full) as f32, AMBIENT * self.truth.glare * room as f32);
        let level = |((light, spot), noise): ((&f32, &Spot), f32)| {
            let linear = self.truth.gain * (light * per_micro + room) * spot.shade / BRIGHTEST_SHADE;
            let bent = if self.truth.gamma == 1.0 { linear } else { linear.powf(self.truth.gamma) };
            u16::from((BLACK_LEVEL + (255.0 - BLACK_LEVEL) * bent + noise + 0.5) as u8)
        };
        let levels = light.iter().zip(&spots).zip(proof::noise(self.taken as usize)).map(level).collect();
        Frame { size: SENSOR, maximum: 255, levels }
    }
}

impl LiveCamera for SimulatedCamera {
    fn read(&mut self, feature: &str) -> Result<Option<Value>, CameraError> {
        self.check_plug().map(|()| self.features.get(feature).cloned())
    }

    fn write(&mut self, feature: &str, value: &Value) -> Result<(), CameraError> {
        self.check_plug()?;
        let is_refused = self.truth.refuse.as_deref() == Some(feature) || *value == Value::text("Line1");
        let Some(held) = self.features.get_mut(feature).filter(|_| !is_refused) else {
            return Err(CameraError::Refused(format!(
                "the camera refuses {value} for {feature}. See in the maker's viewer what it allows"
            )));
        };
        *held = match value {
            Value::Number(micros) if feature == "ExposureTime" => {
                Value::Number(micros.clamp(EXPOSURES.0, EXPOSURES.1))
            }
            other => other.clone(),
        };
        Ok(())
    }

    fn trigger(&mut self) -> Result<(), CameraError> {
        self.check_plug()
    }

    fn start(&mut self) -> Result<(), CameraError> {
        (self.armed, self.watching, self.incomplete) = (Some(self.screen.now().starts), None, 0);
        self.check_plug()
    }

    fn grab(&mut self, _: Duration) -> Result<Option<Grabbed>, CameraError> {
        loop {
            self.check_plug()?;
            let (thrown, exposure) = (self.screen.now(), self.exposure());
            self.look(&thrown);
            let on_line = self.is("TriggerMode", "On") && !self.is("TriggerSource", "Software");
            let opens = match (&thrown.plan, on_line) {
                _ if self.armed.is_none() => None,
                (Some(plan), true) => self.next_trigger(&thrown, plan),
                (None, true) => None,
                (_, false) => Some(self.next_free(&thrown)),
            };
            let Some(opens) = opens else { return Ok(None) };
            let latency = if on_line { self.truth.latency } else { Time::ZERO };
            let is_paced =
                !on_line && self.features.get("AcquisitionFrameRateEnable") == Some(&Value::Flag(true));
            let period =
                if is_paced { Time::period_of(self.number("AcquisitionFrameRate")) } else { Time::ZERO };
            let time = self.ready + latency;
            self.ready = time + (exposure + self.truth.readout).max(period);
            self.taken += 1;
            self.check_plug()?;
            if self.truth.drop.contains(&self.taken) {
                self.incomplete += 1;
                continue;
            }
            let frame = self.expose(&thrown, Span::new(opens, exposure), on_line || is_paced);
            return Ok(Some(Grabbed {
                id: (!self.truth.webcam).then_some(65_500 + self.taken),
                time: Some(time),
                frame,
            }));
        }
    }

    fn stop(&mut self) -> Result<(), CameraError> {
        self.armed = None;
        self.check_plug()
    }

    fn incomplete(&self) -> u64 {
        self.incomplete
    }
}
