//! The plot's exposure and readout lanes, and the shading of captured, lost and leaked light.

use eframe::egui::{Painter, Pos2, Rangef, Rect, pos2};

use super::REACH;
use super::lanes::{EXPOSURE_LANE, Lanes, Scale};
use super::marks::Mark;
use crate::camera::Shot;
use crate::camera::sync::SyncAnalysis;
use crate::projector::Plan;
use crate::timing::{Span, Time};
use crate::ui::widgets::theme::Palette;

pub const NAMES: [&str; 2] = ["Exposure", "Readout"];

/// In one exposure. More would be far narrower than a point.
const MOST_FLASHES: usize = 3000;

pub fn paint(painter: &Painter, palette: &Palette, lanes: &Lanes, plan: &Plan, sync: &SyncAnalysis) {
    let timeline = &plan.timeline;
    let (scale, light, lane) = (lanes.scale, lanes.rows(1), EXPOSURE_LANE);
    let band = Rangef::new(light.center(), light.max);
    for flash in scale.visible(&timeline.light, |flash| flash.span) {
        // A lead-in is black, and is not meant to be captured.
        let pattern =
            timeline.showings.get(timeline.showing_at(flash.span.start)).and_then(|own| own.pattern);
        if pattern.is_none_or(|pattern| plan.lead_ins.binary_search(&pattern).is_err()) {
            Mark::Lost.paint(painter, palette, scale.rect(flash.span, band));
        }
    }
    // Without this gap, a blue LED would run into the shading.
    painter.hline(scale.area.x_range(), band.min - 0.75, (1.5, palette.well));
    for shot in scale
        .visible(&sync.capture.shots, |shot| Span { end: shot.open.end.max(shot.readout.end), ..shot.open })
    {
        for (span, is_own) in shot.held(timeline, &sync.camera).take(MOST_FLASHES) {
            let mark = if is_own { Mark::Captured } else { Mark::Leaked };
            mark.paint(painter, palette, scale.rect(span, band));
        }
        // The first row is at the top, so a rolling shutter slants.
        let (rows, last) = (lanes.rows(lane), sync.camera.row(shot.exposure, 1.0));
        let corners = [
            (shot.exposure.start, rows.min),
            (shot.exposure.end, rows.min),
            (last.end, rows.max),
            (last.start, rows.max),
        ];
        if scale.rect(shot.open, rows).width() < 3.0 {
            painter.rect_filled(scale.rect(shot.open, rows), 0, palette.accent);
        } else {
            let corners = corners.map(|(time, y)| pos2(scale.x(time), y)).to_vec();
            painter.add(eframe::egui::Shape::convex_polygon(
                corners,
                palette.accent.gamma_multiply(0.3),
                (1.0, palette.accent),
            ));
        }
        if shot.readout.length() > Time::ZERO {
            Mark::Readout.paint(
                painter,
                palette,
                scale.rect(shot.readout, lanes.rows(lane + 1)).shrink2([0.3, 0.0].into()),
            );
        }
    }
    for missed in scale.visible(&sync.capture.missed, |missed| Span::new(missed.at, Time::ZERO)) {
        let mark = if missed.harmless { Mark::Skipped } else { Mark::Missed };
        mark.paint(painter, palette, scale.rect(Span::new(missed.at, Time::ZERO), lanes.rows(lane + 1)));
    }
}

/// The exposure under `x`, or within reach of it, with its number.
pub fn shot_at(scale: Scale, sync: &SyncAnalysis, x: f32) -> Option<(usize, &Shot)> {
    let distance = |shot: &Shot| (scale.x(shot.open.start) - x).max(x - scale.x(shot.open.end));
    sync.capture
        .shots
        .iter()
        .enumerate()
        .min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))
        .filter(|(_, shot)| distance(shot) <= REACH)
}

pub fn measure(lanes: &Lanes, plan: &Plan, sync: &SyncAnalysis, point: Pos2) -> Option<(Rect, String)> {
    let (scale, lane) = (lanes.scale, lanes.lane_at(point));
    let (span, text) = if lane == EXPOSURE_LANE {
        let (frame, shot) = shot_at(scale, sync, point.x)?;
        let (captured, leaked) = (100.0 * shot.captured, 100.0 * shot.leak);
        let [low, high] = [shot.captured_row, shot.leak_row]
            .map(|row| sync.camera.row_name(row).map_or_else(String::new, |row| format!(" in {row}")));
        let help = if sync.leads {
            "Drag its end to set the exposure"
        } else {
            "Drag it to move the trigger, or its end to set the exposure"
        };
        let name = match frame.checked_sub(sync.capture.shots.len() - sync.scan_shots(plan).len()) {
            Some(frame) => format!("Frame {frame}"),
            None => "Before the sequence".to_owned(),
        };
        (shot.open, format!("{name}: {captured:.1}% captured{low}, {leaked:.1}% leaked{high}\n{help}"))
    } else if let Some(missed) =
        sync.capture.missed.iter().find(|missed| (scale.x(missed.at) - point.x).abs() <= REACH)
    {
        let text = match (sync.leads, missed.harmless) {
            (true, _) => "A trigger that the projector misses, since it is busy",
            (false, true) => "A repeat's trigger, which the camera skips as it should",
            (false, false) => "A trigger that the camera misses, since it is busy",
        };
        (Span::new(missed.at, Time::ZERO), text.to_owned())
    } else {
        let time = scale.time(point.x);
        let shot =
            sync.capture.shots.iter().find(|shot| (shot.readout.start..shot.readout.end).contains(&time))?;
        (shot.readout, format!("Readout, {} long", shot.readout.length()))
    };
    Some((scale.rect(span, lanes.rows(lane)), text))
}
