//! The rules for one pattern's times, which hold for presets and batch files alike.

use super::limits;
use super::settings::{Mode, Settings, Version};
use super::table::{Play, timing};
use crate::projector::{Findings, FrameFix, Problem};
use crate::timing::Time;

pub struct Fault {
    pub message: String,
    /// Otherwise the controller decides.
    pub is_certain: bool,
    /// The nearest exposure and dark times that work.
    pub legal: [Time; 3],
}

pub fn fault(settings: &Settings, play: &Play) -> Option<Fault> {
    let (timing, kind, version) =
        (timing(settings, play.kind()), play.kind().name(), settings.sequence_version.name());
    let [exposure, pre, post] = play.times.map(|micros| Time::micros(micros.into()));
    // Others run longer mono exposures than the table has, so there the controller decides.
    let open_ended = timing.most() == Some(limits::ATTESTED_EXPOSURE) && play.leds != 7;
    let most = timing.most().filter(|_| !open_ended);
    let nearest = most.map_or(exposure, |most| exposure.min(most)).max(timing.least());
    let [least_pre, least_post] = timing.darks(nearest);
    let short = [(pre, least_pre, "before"), (post, least_post, "after")];
    let short = short.iter().filter(|(time, least, _)| time < least);
    let short: Vec<String> = short.map(|(time, _, side)| format!("{time} {side}")).collect();

    let is_certain = nearest != exposure || !short.is_empty();
    let message = if nearest != exposure {
        let bound = if nearest > exposure { "at least" } else { "at most" };
        format!(
            "the exposure is {exposure}, but {kind} patterns take {bound} {nearest} in this mode (sequence version {version})"
        )
    } else if is_certain {
        format!(
            "an exposure of {exposure} needs {least_pre} of pre-exposure and {least_post} of post-exposure dark time (sequence version {version}), but has only {}",
            short.join(" and ")
        )
    } else if open_ended && exposure > limits::ATTESTED_EXPOSURE {
        format!(
            "TI's table ends at an exposure of {}. Others use longer ones, and the controller decides",
            limits::ATTESTED_EXPOSURE
        )
    } else {
        return None;
    };
    Some(Fault { message, is_certain, legal: [nearest, pre.max(least_pre), post.max(least_post)] })
}

/// `count` patterns like `play` must fit into one video frame.
pub fn fit_frame(found: &mut Findings<'_, Settings>, play: &Play, count: usize) {
    let (timing, frame) = (timing(found.settings, play.kind()), found.settings.video_frame());
    let [pre, post] = timing.darks(timing.least());
    let shortest = pre + timing.least() + post;
    if shortest > frame {
        let (rate, [frame, shortest]) = (shortest.rate_hz() as u32, frame.apart(shortest));
        let problem = Problem::error(format!(
            "a video frame lasts {frame}, but one {} pattern takes at least {shortest}. Lower the video rate to {rate} Hz",
            play.kind().name()
        ));
        return found.fix(problem, format!("Use {rate} Hz"), |settings| settings.video_rate_hz = rate);
    }
    // Below the start of its range, an exposure needs longer dark times.
    let exposure = Time::micros(play.times[0].into());
    let spare = timing.starts().filter(|&start| start <= exposure).last().map(|start| exposure - start);
    found.fit_frame(
        &vec![play.period(); count],
        frame,
        spare.unwrap_or_default(),
        |settings, fix| match fix {
            FrameFix::PerFrame(count) => settings.per_frame = Some(count),
            FrameFix::Trim(trim) => settings.exposure = Some(exposure - trim),
            FrameFix::Shortest => {
                (settings.exposure, settings.pre_dark, settings.post_dark, settings.per_frame) =
                    Default::default()
            }
        },
    );
}

pub fn splash_period(found: &mut Findings<'_, Settings>, play: &Play) {
    let longest = limits::LONGEST_SPLASH_PERIODS[usize::from(play.depth > 1)];
    if (found.settings.mode, found.settings.sequence_version) != (Mode::Splash, Version::V46)
        || play.period() <= longest
    {
        return;
    }
    let message = format!(
        "a splash pattern takes {} with its dark times, but TI's FAQ allows {}-bit ones at most {longest} (sequence version 0.5.46)",
        play.period(),
        play.depth
    );
    if play.depth == 1 {
        found.fix(Problem::error(message), "Use the shortest dark times", |settings| {
            (settings.pre_dark, settings.post_dark) = (None, None)
        });
    } else {
        // The FAQ's own table has longer exposures, so this limit is in doubt.
        found.fix(Problem::warning(message), "Use the shortest", |settings| {
            (settings.exposure, settings.pre_dark, settings.post_dark) = (None, None, None)
        });
    }
}
