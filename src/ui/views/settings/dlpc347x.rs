//! Mode, times, triggers, LEDs and status of the DLPC347x EVMs.

use eframe::egui::{self, Ui};

use super::common::{self, command_button};
use crate::pattern::{Sequence, recipes};
use crate::projector::dlpc347x::settings::{
    ChannelOrder, Mode, Output, Polarity, Settings, TEST_PATTERNS, Version, VideoSource,
};
use crate::projector::dlpc347x::{Evm, LedDriver, Setup, commands, limits};
use crate::projector::{LedCurrent, Plan};
use crate::timing::{Led, Leds, Time};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::level::{Law, Level};
use crate::ui::widgets::theme::Palette;

const LONGEST: Time = Time::micros(1_000_000);

pub fn ui(
    ui: &mut Ui,
    settings: &mut Settings,
    sequence: &mut Sequence,
    plan: &Plan,
    session: &mut DeviceSession,
) {
    let (evm, Some(setup)) = (Evm::of(plan.model), plan.program::<Setup>()) else { return };
    widgets::section(ui, "Display mode", true, |ui| mode_ui(ui, settings, sequence, setup, plan));
    widgets::section(ui, "LEDs", true, |ui| leds_ui(ui, settings, evm));
    if settings.mode == Mode::Video {
        widgets::section(ui, "Timing", true, common::not_in_video);
        widgets::section(ui, "Triggers", true, common::not_in_video);
    } else {
        widgets::section(ui, "Timing", true, |ui| timing_ui(ui, settings, setup));
        widgets::section(ui, "Triggers", true, |ui| triggers_ui(ui, settings, setup));
    }
    widgets::section(ui, "Picture", false, |ui| picture_ui(ui, settings, evm));
    widgets::section(ui, "Device commands", false, |ui| {
        command_button(
            ui,
            session,
            "Read status",
            commands::STATUS,
            "Versions, temperature, maximum currents and faults",
        );
        common::reply(ui, session);
        ui.checkbox(&mut session.keep_patterns, "Keep the stored patterns")
            .on_hover_text("Send only the settings, to an EVM that holds these patterns already");
    });
}

fn mode_ui(ui: &mut Ui, settings: &mut Settings, sequence: &mut Sequence, setup: &Setup, plan: &Plan) {
    common::modes(
        ui,
        &mut settings.mode,
        &[
            (
                Mode::Internal,
                "Internal patterns",
                "Vertical and horizontal stripes, stored in its flash. Needs no video.",
            ),
            (
                Mode::External,
                "External patterns",
                "Any patterns, packed into video frames. Start the video output too.",
            ),
            (
                Mode::Splash,
                "Splash patterns",
                "The planes of an image that is in its firmware already. Slow.",
            ),
            (Mode::Video, "Video", "Plain video and test patterns. Unfit for measuring."),
        ],
    );
    if settings.mode == Mode::Video {
        let pattern = if let VideoSource::TestPattern(_) = settings.source {
            settings.source
        } else {
            VideoSource::TestPattern(7)
        };
        let sources = [
            (VideoSource::Hdmi, "HDMI"),
            (pattern, "Test pattern"),
            (VideoSource::SplashImage, "Splash image"),
        ];
        widgets::row(ui, "Source", "", |ui| widgets::choice(ui, "Source", &mut settings.source, &sources));
        if let VideoSource::TestPattern(number) = &mut settings.source {
            common::test_pattern_row(ui, number, &TEST_PATTERNS);
        }
    }
    if settings.takes_video() {
        common::video_rate_row(ui, &mut settings.video_rate_hz, Evm::of(plan.model).video_rates());
    }
    if settings.mode == Mode::Splash
        || (settings.mode, settings.source) == (Mode::Video, VideoSource::SplashImage)
    {
        widgets::whole_row(
            ui,
            "Splash image",
            "Its number in the flash",
            &mut settings.splash_image,
            0..=255,
        );
    }
    match settings.mode {
        Mode::Splash => drop(ui.checkbox(&mut settings.splash_8_bit, "Its patterns have 8 bits")),
        Mode::External => {
            common::per_frame_row(ui, &mut settings.per_frame, setup.per_frame());
            planes_ui(ui, settings, sequence, plan);
        }
        Mode::Internal | Mode::Video => {}
    }
}

fn planes_ui(ui: &mut Ui, settings: &mut Settings, sequence: &mut Sequence, plan: &Plan) {
    use ChannelOrder::{Bgr, Brg, Gbr, Grb, Rbg, Rgb};
    let orders = [
        (Rgb, "Red, green, blue"),
        (Rbg, "Red, blue, green"),
        (Grb, "Green, red, blue"),
        (Gbr, "Green, blue, red"),
        (Brg, "Blue, red, green"),
        (Bgr, "Blue, green, red"),
    ];
    widgets::row(ui, "Plane order", "The order in which the controller shows a frame's colours", |ui| {
        widgets::choice(ui, "Plane order", &mut settings.plane_order, &orders)
    });
    ui.horizontal(|ui| {
        ui.checkbox(&mut settings.high_bit_first, "High bit first");
        let help = "Replaces the sequence with 24 bars. When the plane order is right, a triggered camera sees the bar move from left to right";
        if ui.button("Test frame").on_hover_text(help).clicked() {
            *sequence = recipes::plane_order_test(plan.canvas.size);
            (settings.exposure, settings.pre_dark, settings.post_dark, settings.per_frame) = Default::default();
        }
        widgets::unverified(ui, limits::PLANE_ORDER);
    });
}

fn timing_ui(ui: &mut Ui, settings: &mut Settings, setup: &Setup) {
    let [exposure, pre_dark, post_dark] = setup.times();
    common::time_or_shortest(
        ui,
        "Exposure time",
        &mut settings.exposure,
        exposure,
        Time::micros(200)..=LONGEST,
    );
    common::time_or_shortest(
        ui,
        "Pre-exposure dark time",
        &mut settings.pre_dark,
        pre_dark,
        Time::ZERO..=LONGEST,
    );
    common::time_or_shortest(
        ui,
        "Post-exposure dark time",
        &mut settings.post_dark,
        post_dark,
        Time::ZERO..=LONGEST,
    );
    widgets::row(ui, "", "", |ui| {
        let is_fastest = settings.exposure.or(settings.pre_dark).or(settings.post_dark).is_none();
        if widgets::guarded(
            ui,
            egui::Button::new("As fast as possible"),
            is_fastest.then_some("All three times are the shortest already."),
        )
        .clicked()
        {
            (settings.exposure, settings.pre_dark, settings.post_dark) = (None, None, None);
        }
    });
    let versions = [Version::V70, Version::V46].map(|version| (version, version.name()));
    widgets::row(
        ui,
        "Sequence version",
        "The firmware's, which decides the shortest times. Device commands > Read status shows yours",
        |ui| widgets::segments(ui, &mut settings.sequence_version, &versions),
    );
    if settings.mode == Mode::Internal {
        common::repeat_row(ui, &mut settings.passes, 255);
    }
}

fn output_ui(
    ui: &mut Ui,
    name: &str,
    about: &str,
    output: &mut Output,
    range: std::ops::RangeInclusive<Time>,
) {
    ui.horizontal(|ui| {
        ui.checkbox(&mut output.enabled, name).on_hover_text(about);
        if output.enabled {
            common::polarity_box(ui, name, "Inverted", &mut output.invert);
        }
    });
    if output.enabled {
        ui.push_id(name, |ui| {
            widgets::row(
                ui,
                "      Delay",
                "From the light to the pulse. Below 0, the pulse comes first",
                |ui| widgets::time(ui, &format!("{name} delay"), &mut output.delay, range, Time::micros(1)),
            )
        });
    }
}

fn triggers_ui(ui: &mut Ui, settings: &mut Settings, setup: &Setup) {
    let [first, second] = setup.delay_ranges();
    output_ui(
        ui,
        "Trigger out 1",
        "One pulse for each set or video frame, after this delay",
        &mut settings.out1,
        first,
    );
    output_ui(
        ui,
        "Trigger out 2",
        "Active for each exposure, after this delay: the camera's trigger",
        &mut settings.out2,
        second,
    );
    if settings.mode == Mode::Internal {
        let polarities = [
            (None, "Off"),
            (Some(Polarity::ActiveHigh), "Active high"),
            (Some(Polarity::ActiveLow), "Active low"),
        ];
        widgets::row(ui, "Trigger in", "Each pattern waits for one trigger", |ui| {
            widgets::choice(ui, "Trigger in", &mut settings.trigger_in, &polarities)
        });
        widgets::row(ui, "Pattern ready", "Says that a trigger would be accepted", |ui| {
            widgets::choice(ui, "Pattern ready", &mut settings.pattern_ready, &polarities)
        });
    }
}

fn leds_ui(ui: &mut Ui, settings: &mut Settings, evm: &Evm) {
    if settings.mode != Mode::Video {
        let colours = [
            (Leds::Red, "Red"),
            (Leds::Green, "Green"),
            (Leds::Blue, "Blue"),
            (Leds::White, "White: all in turn"),
        ];
        widgets::row(ui, "Illumination", "White needs a longer exposure", |ui| {
            widgets::choice(ui, "Illumination", &mut settings.leds, &colours)
        });
    }
    let mut driver = settings.led_driver.unwrap_or(evm.led_driver);
    let drivers = LedDriver::ALL.map(|driver| (driver, driver.name()));
    widgets::row(ui, "LED driver", "The chip on your board, which decides the milliamps of a code", |ui| {
        widgets::choice(ui, "LED driver", &mut driver, &drivers)
    });
    if driver != settings.led_driver.unwrap_or(evm.led_driver) {
        settings.led_driver = Some(driver);
    }
    common::currents_heading(ui, "Estimate", &mut settings.current, || [LedCurrent::Code(100); 3]);
    if let Some(currents) = &mut settings.current {
        for (led, current) in Led::ALL.into_iter().zip(currents) {
            current_ui(ui, led, current, driver);
        }
        widgets::hint(
            ui,
            "The safe limit is the controller's own maximum, which Read status shows. More is never sent.",
        );
    }
}

fn current_ui(ui: &mut Ui, led: Led, current: &mut LedCurrent, driver: LedDriver) {
    let (before, most) = (driver.code(*current), driver.highest_code());
    // Typed milliamps are stored as such, so that they still hold with another LED driver.
    let typed = std::cell::Cell::new(None);
    let show = |code| format!("{} mA", driver.milliamps(code));
    let read = |text: &str| {
        let is_bare = widgets::read_number(text, "").is_ok();
        let wish: LedCurrent = if is_bare { format!("{text} mA").parse() } else { text.parse() }?;
        if driver.code(wish) > most {
            return Err(format!("a {} goes up to {}", driver.name(), show(most)));
        }
        typed.set(Some(wish));
        Ok(driver.code(wish))
    };
    let level = Level {
        name: led.name(),
        help: "The milliamps are an estimate, from the LED driver's data sheet",
        colour: Palette::of(ui).led(led),
        most,
        safe: None,
        lock: None,
        law: Some(Law { show: &show, read: &read }),
    };
    let mut code = before;
    level.ui(ui, &mut code);
    if code != before {
        *current = typed.get().unwrap_or(LedCurrent::Code(code));
    }
}

fn picture_ui(ui: &mut Ui, settings: &mut Settings, evm: &Evm) {
    ui.checkbox(&mut settings.flip_long, "Long-axis flip");
    ui.checkbox(&mut settings.flip_short, "Short-axis flip");
    if settings.mode == Mode::Internal {
        let [mut horizontal, mut vertical] = settings.flips(evm);
        ui.checkbox(&mut vertical.long_axis, "Store vertical stripes reversed");
        ui.checkbox(&mut horizontal.long_axis, "Store horizontal stripes reversed");
        if evm.chips == 2 {
            ui.checkbox(&mut vertical.east_west, "Reverse each half of vertical stripes")
                .on_hover_text("TI's east-west flip");
        }
        if [horizontal, vertical] != settings.flips(evm) {
            (settings.horizontal_flips, settings.vertical_flips) = (Some(horizontal), Some(vertical));
        }
    }
}
