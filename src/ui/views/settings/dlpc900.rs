//! Mode, table defaults, triggers, LEDs and device states of the DLPC900.

use eframe::egui::{self, Ui};

use super::common::{self, command_button};
use crate::projector::dlpc900::limits::{INPUT_DELAYS, LONGEST_TIME, SAFE_CURRENT};
use crate::projector::dlpc900::settings::{Compression, Mode, Output, Settings, TEST_PATTERNS, VideoSource};
use crate::projector::dlpc900::{Dmd, Setup, commands};
use crate::projector::{Plan, VIDEO_RATES};
use crate::timing::{Edge, Led, Leds, Time};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::level::{Law, Level};
use crate::ui::widgets::theme::Palette;
use crate::words;

const UNLOCK: &str = "Unlock higher currents";

pub fn ui(ui: &mut Ui, settings: &mut Settings, plan: &Plan, session: &mut DeviceSession) {
    let (dmd, Some(setup)) = (Dmd::of(plan.model), plan.program::<Setup>()) else { return };
    widgets::section(ui, "Display mode", true, |ui| mode_ui(ui, settings, setup));
    widgets::section(ui, "LEDs", true, |ui| leds_ui(ui, settings, session));
    if settings.mode == Mode::Video {
        widgets::section(ui, "Timing", true, common::not_in_video);
        widgets::section(ui, "Triggers", true, common::not_in_video);
    } else {
        widgets::section(ui, "Timing", true, |ui| timing_ui(ui, settings, dmd, setup));
        widgets::section(ui, "Triggers", true, |ui| triggers_ui(ui, settings, dmd));
    }
    widgets::section(ui, "LED enable delays", false, |ui| led_delays_ui(ui, settings, dmd));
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

fn timing_ui(ui: &mut Ui, settings: &mut Settings, dmd: &Dmd, setup: &Setup) {
    let shortest = settings.least_exposure(dmd, 1);
    common::time_or_shortest(
        ui,
        "Exposure time",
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
    common::repeat_row(ui, &mut settings.passes, 1_000_000);
    if settings.mode != Mode::VideoPattern {
        let help = "Table rows to play in place of the table's order, with no new upload";
        widgets::row(ui, "Play order", help, |ui| {
            widgets::list(ui, "Play order", help, &mut settings.order, Some("As in the table"))
        });
    }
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
        // An inverted pulse begins with its falling edge.
        let edges =
            if output.invert { [Edge::Trailing, Edge::Leading] } else { [Edge::Leading, Edge::Trailing] };
        for (label, edge) in ["Rising delay", "Falling delay"].into_iter().zip(edges) {
            let (before, help) = match edge {
                Edge::Leading => (output.lead, "The delay of the edge that begins the pulse"),
                Edge::Trailing => (output.trail, "The delay of the edge that ends the pulse"),
            };
            let mut delay = before;
            widgets::row(ui, &format!("      {label}"), help, |ui| {
                let name = format!("{name} {}", label.to_lowercase());
                widgets::time(ui, &name, &mut delay, range.clone(), Time::micros(1));
            });
            match edge {
                _ if delay == before => {}
                Edge::Leading if tied => output.set(edge, delay),
                Edge::Leading => output.lead = delay,
                Edge::Trailing => output.trail = delay,
            }
        }
    });
}

fn triggers_ui(ui: &mut Ui, settings: &mut Settings, dmd: &Dmd) {
    let range = settings.delay_range(dmd);
    output_ui(ui, "Trigger out 1", "Active for each exposure", &mut settings.out1, true, &range);
    output_ui(ui, "Trigger out 2", "A 20 µs pulse as each pattern starts", &mut settings.out2, true, &range);
    common::signal_heading(
        ui,
        "Trigger in 1",
        "Releases a pattern that waits. Set that under Pattern timing, on the right",
        Some(("Falling edge", &mut settings.in1.falling)),
    );
    widgets::row(ui, "      Delay", "The time from the trigger's edge to the pattern", |ui| {
        widgets::time(ui, "Trigger in 1 delay", &mut settings.in1.delay, INPUT_DELAYS, Time::micros(1))
    });
    common::signal_heading(
        ui,
        "Trigger in 2",
        "One edge starts the sequence, and the other stops it",
        Some(("Start on falling edge", &mut settings.in2_falling)),
    );
}

fn leds_ui(ui: &mut Ui, settings: &mut Settings, session: &mut DeviceSession) {
    if settings.mode != Mode::Video {
        common::leds_row(ui, "Illumination", &mut settings.leds);
    }
    let control: Vec<(Option<Leds>, String)> = [(None, "The sequence".to_owned())]
        .into_iter()
        .chain(Leds::ALL.map(|leds| (Some(leds), format!("Always {}", leds.name().to_lowercase()))))
        .collect();
    let control: Vec<(Option<Leds>, &str)> =
        control.iter().map(|(leds, name)| (*leds, name.as_str())).collect();
    widgets::row(ui, "Enabled by", "", |ui| {
        widgets::choice(ui, "LEDs enabled by", &mut settings.always_on, &control)
    });
    common::currents_heading(ui, "PWM duty", &mut settings.current, || SAFE_CURRENT);
    let show = |code: u32| format!("{} %", words::decimal(f64::from(code) / 2.55, 1));
    let read = |text: &str| {
        let percent = widgets::within(widgets::read_number(text, "%")?, &(0.0..=100.0))?;
        Ok((percent * 255.0 / 100.0).round() as u32)
    };
    // With the polarity inverted a low code is the danger, and no limit is known.
    let has_limit = settings.inverted_current != Some(true);
    for ((led, code), safe) in
        Led::ALL.into_iter().zip(settings.current.iter_mut().flatten()).zip(SAFE_CURRENT)
    {
        let level = Level {
            name: led.name(),
            help: "The PWM duty. The current that it gives depends on the board's LED driver",
            colour: Palette::of(ui).led(led),
            most: 255,
            safe: has_limit.then_some(safe),
            lock: (!session.consent.unlock_leds).then_some(UNLOCK),
            law: Some(Law { show: &show, read: &read }),
        };
        level.ui(ui, code);
    }
    let polarities = [(None, "Unchanged"), (Some(false), "Normal"), (Some(true), "Inverted")];
    widgets::row(
        ui,
        "PWM polarity",
        "It must suit the LED driver. Inverted, code 0 is the most current",
        |ui| widgets::choice(ui, "PWM polarity", &mut settings.inverted_current, &polarities),
    );
    if common::locks_leds(ui, &mut session.consent, UNLOCK, "What is safe depends on your light engine") {
        settings
            .current
            .iter_mut()
            .flatten()
            .zip(SAFE_CURRENT)
            .for_each(|(code, safe)| *code = safe.min(*code));
    }
}

fn led_delays_ui(ui: &mut Ui, settings: &mut Settings, dmd: &Dmd) {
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
            command_button(ui, session, title, command, help);
        }
    });
    common::reply(ui, session);
}
