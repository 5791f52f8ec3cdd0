//! The analysis as rows of a table. The camera's settings go by their names in the GenICam standard (SFNC).

use super::SyncAnalysis;
use crate::projector::Plan;
use crate::timing::{Slope, Time};
use crate::words;

impl SyncAnalysis {
    pub fn camera_settings(&self) -> Vec<(&'static str, String)> {
        let (camera, port) = (&self.camera, words::signal(self.port.map_or("", |port| port.name)));
        let is_rising = camera.edge == Slope::Rising;
        // Cameras take this one in microseconds.
        let exposure = ("ExposureTime", format!("{} µs", words::decimal(camera.exposure.as_micros_f64(), 3)));
        if self.leads {
            // Rounded down, so that the frames come no sooner than was analysed.
            let rate = (camera.free_period().rate_hz() * 1e3).floor() / 1e3;
            vec![
                exposure,
                ("TriggerMode", "Off".to_owned()),
                ("AcquisitionFrameRate", format!("{} Hz", words::decimal(rate, 3))),
                ("LineSource", "ExposureActive".to_owned()),
                ("LineInverter", if is_rising { "False" } else { "True" }.to_owned()),
                ("Wired to", port),
            ]
        } else {
            vec![
                exposure,
                ("TriggerMode", "On".to_owned()),
                ("TriggerActivation", if is_rising { "RisingEdge" } else { "FallingEdge" }.to_owned()),
                ("TriggerDelay", "0 µs".to_owned()),
                ("Wired to", port),
            ]
        }
    }

    pub fn results(&self, plan: &Plan) -> Vec<(&'static str, String)> {
        // Slack is room to stay in sync. Frames that are faulty already have none.
        let slack =
            |time: Time| self.fault().map_or_else(|| time.rounded().to_string(), |_| "None".to_owned());
        let [earlier, later, rest] = self.margins.map(slack);
        vec![
            ("Frame rate", format!("{} Hz", words::decimal(self.scan_rate_hz(plan), 1))),
            ("Scan time", plan.scan_time().rounded().to_string()),
            ("Slack before the light", later),
            ("Slack after the light", earlier),
            ("Slack at the trigger", rest),
        ]
    }

    /// Frames in a second during a scan. In sync it is the sequence's own rate.
    pub fn scan_rate_hz(&self, plan: &Plan) -> f64 {
        plan.scan_rate_hz() * self.frames(plan).count() as f64 / plan.subjects().len().max(1) as f64
    }
}

impl Plan {
    /// The user's patterns in a second, from the first to the last: without repeats, lead-ins or fillers.
    pub fn scan_rate_hz(&self) -> f64 {
        let mut starts =
            (0..self.timeline.showings_in_pass()).filter(|&showing| self.subject(showing).is_some());
        let each = self.playback.show_each.max(1) as usize;
        let stride = starts.next().zip(starts.nth(each - 1)).map_or(each, |(first, second)| second - first);
        self.rate_hz / stride as f64
    }

    /// From the start of the first pattern to the end of the last.
    pub fn scan_time(&self) -> Time {
        let mut own =
            (0..self.timeline.showings_in_pass()).filter(|&showing| self.subject(showing).is_some());
        let span = |showing: usize| self.timeline.showings[showing].span;
        own.next().map_or(Time::ZERO, |first| span(own.next_back().unwrap_or(first)).end - span(first).start)
    }
}
