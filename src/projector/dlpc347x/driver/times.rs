//! Asking the controller about the times, before anything is changed.

use std::collections::BTreeMap;

use crate::projector::dlpc347x::channel::inquire;
use crate::projector::dlpc347x::settings::Mode;
use crate::projector::dlpc347x::table::Play;
use crate::projector::dlpc347x::{Setup, protocol as op, status};
use crate::projector::driver::refuse;
use crate::projector::{DriverError, Run};
use crate::timing::Time;
use crate::transport::little_endian;

/// The controller has the last word. Where we chose a dark time, its own takes the place of ours.
pub fn agree(run: &mut Run<'_>, setup: &Setup) -> Result<Vec<Play>, DriverError> {
    let (settings, mut plays) = (&setup.settings, setup.table.plays.clone());
    let mode = match settings.mode {
        Mode::External => 0,
        Mode::Internal => 1,
        Mode::Splash => 2,
        Mode::Video => return Ok(plays),
    };
    let mut answers = BTreeMap::new();
    for (play, cue) in plays.iter_mut().zip(&setup.cues) {
        let question = (play.kind(), play.times[0]);
        let answer = match answers.get(&question) {
            Some(&answer) => answer,
            None => least_darks(run, mode, play)?,
        };
        answers.insert(question, answer);
        let Some([pre, post]) = answer else { continue };
        let (sets_pre, sets_post) = (
            cue.pre_dark_us.is_some() || settings.pre_dark.is_some(),
            cue.dark_us.is_some() || settings.post_dark.is_some(),
        );
        if (sets_pre && play.times[1] < pre) || (sets_post && play.times[2] < post) {
            return refuse(format!(
                "for an exposure of {} this controller needs {pre} µs of pre-exposure and {post} µs of post-exposure dark time. Use those",
                Time::micros(play.times[0].into())
            ));
        }
        play.times = [play.times[0], play.times[1].max(pre), play.times[2].max(post)];
    }
    if answers.values().any(Option::is_none) {
        run.note("The controller did not say whether it supports these times, so they were sent as planned.");
    }
    if plays != setup.table.plays {
        fit_frame(setup, &plays[0])?;
        let version = inquire(run, &[op::SEQUENCE_VERSION], 4)?
            .map(|reply| format!(", with sequence version {},", status::sequence_version(&reply)));
        run.note(format!(
            "This controller{} needs longer dark times than the plot shows. Its own were used.",
            version.unwrap_or_default()
        ));
    }
    Ok(plays)
}

/// The least dark times before and after, or `None` if the controller gives no answer that makes sense.
fn least_darks(run: &mut Run<'_>, mode: u8, play: &Play) -> Result<Option<[u32; 2]>, DriverError> {
    let (kind, exposure) = (play.kind(), Time::micros(play.times[0].into()));
    run.go_on()?;
    run.wire.comment(format!("may {} patterns have an exposure of {}?", kind.name(), String::from(exposure)));
    let request = [&[op::VALIDATE, mode, kind as u8], &play.times[0].to_le_bytes()[..]].concat();
    let makes_sense = |reply: &Vec<u8>| reply[0] & !0x11 == 0 && reply.iter().any(|&byte| byte != 0);
    let Some(reply) = inquire(run, &request, 13)?.filter(makes_sense) else { return Ok(None) };
    let [least, pre, post] = [1, 5, 9].map(|at| little_endian(&reply[at..at + 4]));
    if reply[0] & 1 == 1 {
        return Ok(Some([pre, post]));
    }
    let least = Time::micros(least.into());
    let remedy = if least > exposure { format!("; its least is {least}") } else { ". Shorten it".to_owned() };
    refuse(format!(
        "this controller does not support an exposure of {exposure} for {} patterns{remedy}",
        kind.name()
    ))
}

fn fit_frame(setup: &Setup, play: &Play) -> Result<(), DriverError> {
    let (frame, total) = (setup.settings.video_frame(), play.period() * setup.table.per_frame as i64);
    if setup.settings.mode != Mode::External || total <= frame {
        return Ok(());
    }
    let remedy = match frame.ticks_down(play.period()) {
        0 => "Shorten the exposure".to_owned(),
        fitting => format!("Put {fitting} in each frame"),
    };
    let [frame, total] = frame.apart(total);
    refuse(format!(
        "with this controller's dark times a frame's patterns take {total}, but a video frame lasts {frame}. {remedy}"
    ))
}
