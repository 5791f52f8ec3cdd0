//! Mode, table defaults, triggers, LEDs and device states of the DLPC900.

use eframe::egui::{self, Ui};
use lucide_icons::Icon;

use super::common::{self, command_button};
use crate::projector::dlpc900::limits::{INPUT_DELAYS, LONGEST_TIME, SAFE_CURRENT};
use crate::projector::dlpc900::settings::{Compression, Mode, Output, Settings, TEST_PATTERNS, VideoSource};
use crate::projector::dlpc900::{Dmd, Setup, commands};
use crate::projector::{Plan, VIDEO_RATES};
use crate::timing::{Edge, Led, Leds, Time};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;

pub fn ui(ui: &mut Ui, settings: &mut Settings, plan: &Plan, session: &mut DeviceSession) {
    let (dmd, Some(setup)) = (Dmd::of(plan.model), plan.program::<Setup>()) else { return };
    widgets::section(ui, "Display mode", true, |ui| mode_ui(ui, settings, setup));
    if settings.mode != Mode::Video {
        widgets::section(ui, "Playback", true, |ui| playback_ui(ui, settings, dmd, setup, session));
        widgets::section(ui, "Triggers", true, |ui| triggers_ui(ui, settings, dmd));
    }
    widgets::section(ui, "LEDs", false, |ui| leds_ui(ui, settings, dmd, session));
    widgets::section(ui, "Picture", false, |ui| picture_ui(ui, settings, dmd));
    widgets::section(ui, "Device commands", false, |ui| device_ui(ui, session));
}

fn mode_ui(ui: &mut Ui, settings: &mut Settings, setup: &Setup) {
    common::modes(
        ui,
        &mut settings.mode,
        &[
            (Mode::OnTheFly, "On-the-fly", "Your patterns, loaded into its memory until the power goes."),
            (
                Mode::VideoPattern,
                "Video pattern",
                "Your patterns, packed into video frames. Start the video output first.",
            ),
            (Mode::PreStored, "Pre-stored", "Patterns that are in its firmware already."),
            (Mode::Video, "Video", "Plain video and test patterns. Unfit for measuring."),
        ],
    );
    match settings.mode {
        Mode::OnTheFly => {
            widgets::row(ui, "Images", "Patterns are packed to compress best, whatever their order", |ui| {
                drop(ui.label(setup.images_summary()))
            })
        }
        Mode::PreStored => {}
        Mode::Video => source_ui(ui, settings),
        Mode::VideoPattern => {
            source_ui(ui, settings);
            common::per_frame_row(ui, &mut settings.per_frame, setup.per_frame());
        }
    }
}

fn source_ui(ui: &mut Ui, settings: &mut Settings) {
    let keep = |default: VideoSource| {
        if std::mem::discriminant(&default) == std::mem::discriminant(&settings.source) {
            settings.source
        } else {
            default
        }
    };
    let sources = [
        VideoSource::Hdmi,
        VideoSource::DisplayPort,
        keep(VideoSource::TestPattern(7)),
        keep(VideoSource::FlashImage(0)),
        keep(VideoSource::Curtain(Leds::White)),
    ]
    .map(|source| (source, source.name()));
    let offered = &sources[..if settings.mode == Mode::Video { 5 } else { 2 }];
    widgets::row(ui, "Source", "", |ui| widgets::choice(ui, "Source", &mut settings.source, offered));
    match &mut settings.source {
        VideoSource::Hdmi | VideoSource::DisplayPort => {
            common::video_rate_row(ui, &mut settings.video_rate_hz, VIDEO_RATES)
        }
        VideoSource::TestPattern(number) => common::test_pattern_row(ui, number, &TEST_PATTERNS),
        VideoSource::FlashImage(number) => {
            widgets::whole_row(ui, "Image", "Its number in the flash", number, 0..=255)
        }
        VideoSource::Curtain(leds) => common::leds_row(ui, "Colour", leds),
    }
}

fn playback_ui(ui: &mut Ui, settings: &mut Settings, dmd: &Dmd, setup: &Setup, session: &mut DeviceSession) {
    let shortest = settings.least_exposure(dmd, 1);
    common::time_or_shortest(
        ui,
        "Exposure",
        &mut settings.exposure,
        setup.exposure(),
        shortest..=LONGEST_TIME,
    );
    widgets::time_row(
        ui,
        "Dark time",
        "After each pattern: 0, or at least one one-bit exposure",
        &mut settings.dark,
        Time::ZERO..=LONGEST_TIME,
    );
    common::leds_row(ui, "Colour", &mut settings.leds);
    common::passes_row(ui, &mut settings.passes, 1_000_000);
    if settings.mode != Mode::VideoPattern {
        let help = "Entry numbers to play in place of the table's order, with no new upload";
        widgets::row(ui, "Play order", help, |ui| {
            widgets::list(ui, "Play order", help, &mut settings.order, Some("As in the table"))
        });
    }
    ui.horizontal(|ui| {
        command_button(
            ui,
            session,
            Some(Icon::Play),
            "Start",
            commands::START,
            "Start, or go on after a pause",
        );
        command_button(
            ui,
            session,
            Some(Icon::Pause),
            "Pause",
            commands::PAUSE,
            "Hold the sequence where it is",
        );
        command_button(
            ui,
            session,
            Some(Icon::Square),
            "Rewind",
            commands::REWIND,
            "Stop the sequence and go back to its start",
        );
    });
}

/// `tied` keeps the trailing delay from falling below the leading one.
fn output_ui(
    ui: &mut Ui,
    name: &str,
    about: &str,
    output: &mut Output,
    tied: bool,
    range: &std::ops::RangeInclusive<Time>,
) {
    ui.push_id(name, |ui| {
        common::signal_heading(ui, name, about, Some(("Inverted", &mut output.invert)));
        widgets::row(ui, "      Edge delays", "Of the leading and the trailing edge", |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            for (edge, word, before) in
                [(Edge::Leading, "leading", output.lead), (Edge::Trailing, "trailing", output.trail)]
            {
                let mut delay = before;
                widgets::time(
                    ui,
                    &format!("{name} {word} delay"),
                    &mut delay,
                    range.clone(),
                    Time::micros(1),
                );
                match edge {
                    _ if delay == before => {}
                    Edge::Leading if tied && range.contains(&delay) => output.set(edge, delay),
                    Edge::Leading => output.lead = delay,
                    Edge::Trailing => output.trail = delay,
                }
            }
        });
    });
}

fn triggers_ui(ui: &mut Ui, settings: &mut Settings, dmd: &Dmd) {
    let range = settings.delay_range(dmd);
    output_ui(ui, "Out 1", "Active for each exposure", &mut settings.out1, true, &range);
    output_ui(ui, "Out 2", "A 20 µs pulse as each pattern starts", &mut settings.out2, true, &range);
    common::signal_heading(
        ui,
        "In 1",
        "Releases a pattern that waits. Set that under Entry, on the right",
        Some(("Falling edge", &mut settings.in1.falling)),
    );
    widgets::row(ui, "      Delay", "From the edge to the pattern", |ui| {
        widgets::time(ui, "In 1 delay", &mut settings.in1.delay, INPUT_DELAYS, Time::micros(1))
    });
    common::signal_heading(
        ui,
        "In 2",
        "One edge starts the sequence, and the other stops it",
        Some(("Falling starts", &mut settings.in2_falling)),
    );
}

fn leds_ui(ui: &mut Ui, settings: &mut Settings, dmd: &Dmd, session: &mut DeviceSession) {
    let control: Vec<(Option<Leds>, String)> = [(None, "The sequence".to_owned())]
        .into_iter()
        .chain(Leds::ALL.map(|leds| (Some(leds), format!("Always {}", leds.name().to_lowercase()))))
        .collect();
    let control: Vec<(Option<Leds>, &str)> =
        control.iter().map(|(leds, name)| (*leds, name.as_str())).collect();
    widgets::row(ui, "Enabled by", "", |ui| {
        widgets::choice(ui, "LEDs enabled by", &mut settings.always_on, &control)
    });
    widgets::optional(
        ui,
        "Set the current",
        "Otherwise it stays as the board has it",
        &mut settings.current,
        || SAFE_CURRENT,
    );
    for ((led, code), safe) in
        Led::ALL.into_iter().zip(settings.current.iter_mut().flatten()).zip(SAFE_CURRENT)
    {
        widgets::slider_row(
            ui,
            led.name(),
            "PWM duty, of 255",
            code,
            if session.consent.unlock_leds { 255 } else { safe },
        );
    }
    let polarities = [(None, "As it is"), (Some(false), "255 is the most"), (Some(true), "0 is the most")];
    widgets::row(ui, "Polarity", "It must suit the LED driver", |ui| {
        widgets::choice(ui, "Current polarity", &mut settings.inverted_current, &polarities)
    });
    if common::locks_leds(
        ui,
        &mut session.consent,
        "Unlock higher currents",
        "What is safe depends on your light engine",
    ) {
        settings
            .current
            .iter_mut()
            .flatten()
            .zip(SAFE_CURRENT)
            .for_each(|(code, safe)| *code = safe.min(*code));
    }
    let range = settings.delay_range(dmd);
    for (led, output) in Led::ALL.into_iter().zip(&mut settings.led_delays) {
        output_ui(
            ui,
            &format!("{} LED", led.name()),
            "Its enable signal, against the exposure",
            output,
            false,
            &range,
        );
    }
}

fn picture_ui(ui: &mut Ui, settings: &mut Settings, dmd: &Dmd) {
    ui.add_enabled(
        !dmd.dual || settings.flip_long,
        egui::Checkbox::new(&mut settings.flip_long, "Long-axis flip"),
    )
    .on_disabled_hover_text("A DMD with two controllers has none. Flip the patterns instead.");
    ui.checkbox(&mut settings.flip_short, "Short-axis flip");
    ui.checkbox(&mut settings.invert, "Invert every pattern");
    if dmd.blocks() > 0 {
        widgets::optional(
            ui,
            "Use only some blocks of rows",
            "Fewer blocks allow shorter one-bit exposures",
            &mut settings.blocks,
            || (0, dmd.blocks()),
        );
    }
    if let Some((first, count)) = &mut settings.blocks {
        widgets::whole_row(ui, "First block", "", first, 0..=dmd.blocks().saturating_sub(1));
        widgets::whole_row(ui, "Blocks", "", count, 1..=dmd.blocks().saturating_sub(*first).max(1));
    }
    let kinds = [
        (Compression::Automatic, "Smallest"),
        (Compression::EnhancedRle, "Enhanced RLE"),
        (Compression::WithoutCopies, "Without row copies"),
        (Compression::Rle, "RLE"),
        (Compression::Raw, "None"),
    ];
    widgets::row(ui, "Compression", "Try \"Without row copies\" if thin diagonals show gaps", |ui| {
        widgets::choice(ui, "Compression", &mut settings.compression, &kinds)
    });
}

fn device_ui(ui: &mut Ui, session: &mut DeviceSession) {
    ui.horizontal_wrapped(|ui| {
        for (title, command, help) in [
            ("Read status", commands::STATUS, "DMD, firmware, mode and faults"),
            ("Idle", commands::IDLE, "Spares the mirrors while nothing is shown. Apply ends it"),
            ("Park", commands::PARK, "Lays the mirrors flat. Apply ends it"),
            ("Standby", commands::STANDBY, "Do this before you remove the power. It takes two minutes"),
            ("Wake", commands::WAKE, "Ends the standby. Wait until that has had its two minutes"),
            ("Reset", commands::RESET, "Restarts the controller"),
        ] {
            command_button(ui, session, None, title, command, help);
        }
    });
    common::reply(ui, session);
}
