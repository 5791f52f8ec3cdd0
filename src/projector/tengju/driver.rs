//! Bringing an engine to what a preset asks: the download, the settings and the console.

use std::sync::Arc;
use std::time::Duration;

use super::commands::Effect;
use super::exchange::{self, COURTESY, Exchange, LED_REST, PATIENCE};
use super::images::Images;
use super::limits::{LONG_ROW, SAFE_BRIGHTNESS};
use super::protocol::Line;
use super::settings::{Colour, Method, Rate, Settings};
use super::{Engine, Setup};
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Program, Progress, Reply, Run};
use crate::timing::Time;
use crate::transport::LinkError;

/// Built-in pictures are ignored until playback has had this long to end.
const STOP_REST: Duration = Duration::from_millis(100);
const INCOMPLETE: &str = "The engine's image flash is incomplete: apply again to download all of it.";
const UNCONFIRMED_PAGE: &str = "The A41 did not confirm every page, and may never do so. Look at the patterns: white bars call for a longer pause.";

const PICTURES: [&str; 6] = ["S0", "S1", "S2", "S3", "S6", "S7"];
const STARTS: [&str; 2] = ["T", "TC"];
/// These save or adjust the playback, so it must be in place first.
const BUILD_ON_PLAYBACK: [&str; 10] = ["MS", "MA", "MI", "LP", "D", "P2", "P3", "P4", "P5", "P6"];

/// Why the LED is off.
#[derive(Clone, Copy, PartialEq)]
enum Dark {
    /// By Stop, or for a download.
    Resting,
    /// By the preset or the console.
    AsAsked,
}

pub struct Tengju {
    engine: Engine,
    exchange: Exchange,
    /// No command reads images back, so this is all that is known of them.
    /// The way they were sent counts too: a slower download is the remedy for white bars.
    flash: Option<(Arc<Images>, Method, Option<Time>)>,
    incomplete: bool,
    /// Whether we have set a colour, a rate or an exposure that a preset which names none must not inherit.
    coloured: bool,
    multiplied: bool,
    timed: bool,
    /// The lines last sent for the brightness, the LED switch and the playback.
    sent: [Vec<Line>; 3],
    dark: Option<Dark>,
    /// The highest LED drive in the last command that set it.
    brightness: u32,
    /// The last playback without its start, and whether our own `B 0` has undone it since.
    playback: Vec<Line>,
    undone: bool,
}

fn stored(setup: &Setup) -> (Arc<Images>, Method, Option<Time>) {
    (Arc::clone(&setup.images), setup.settings.download, setup.settings.pause)
}

impl Tengju {
    pub fn new(engine: Engine) -> Self {
        Self {
            engine,
            exchange: Exchange::new(engine),
            flash: None,
            incomplete: false,
            coloured: false,
            multiplied: false,
            timed: false,
            sent: Default::default(),
            dark: None,
            brightness: 0,
            playback: Vec::new(),
            undone: false,
        }
    }

    fn line(&self, word: &str, values: &[u32]) -> Result<Line, DriverError> {
        Line::new(self.engine, word, values).map_err(DriverError::Refused)
    }

    /// Sends a line, and keeps track of what it does to the light.
    fn send(&mut self, run: &mut Run<'_>, line: &Line) -> Result<Option<String>, DriverError> {
        // A write that reports failure may still have arrived.
        self.brightness = self.brightness.max(line.brightness().unwrap_or(0));
        let reply = self.exchange.send(run, line)?;
        self.brightness = line.brightness().unwrap_or(self.brightness);
        match line.command().word {
            "LL" => self.dark = Some(Dark::AsAsked),
            "LN" | "X" => self.dark = None,
            _ => {}
        }
        Ok(reply)
    }

    fn say(&mut self, run: &mut Run<'_>, word: &str, values: &[u32]) -> Result<(), DriverError> {
        self.send(run, &self.line(word, values)?).map(drop)
    }

    fn end_playback(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.sent[2].clear();
        self.undone = true;
        self.say(run, "B", &[0])?;
        run.wire.wait(STOP_REST);
        Ok(())
    }

    fn erase(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        (self.flash, self.incomplete) = (None, true);
        self.playback.clear();
        exchange::erase(run, &self.line("FE", &[])?)
    }

    fn download(&mut self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        let images = &setup.images;
        // The engine idles for minutes, and may be left so by a failure.
        self.dark.get_or_insert(Dark::Resting);
        self.exchange.try_to_send(
            run,
            &self.line("LL", &[])?,
            "the LED may have stayed on during the download",
        )?;
        if self.engine == Engine::Tj25 {
            let (long, query) = (images.row == LONG_ROW, self.line("Fp", &[])?);
            let reply =
                self.exchange.try_to_send(run, &query, "the row length was set without being read")?;
            if !reply.unwrap_or_default().contains(if long { "2000" } else { "1280" }) {
                (self.flash, self.incomplete) = (None, true);
                self.say(run, "FP", &[u32::from(long)])?;
            }
        }
        self.say(run, "MB", &[images.images.len() as u32])?;
        run.wire.wait(LED_REST);
        self.erase(run)?;
        self.write_images(run, setup)?;
        self.exchange.send_all(run, &setup.directions().map_err(DriverError::Refused)?)?;
        if self.engine == Engine::Tj25 {
            let save = self.line("Ms", &[])?;
            self.exchange.try_to_send(run, &save, "the stripes' directions may be lost at power-off")?;
        }
        (self.flash, self.incomplete) = (Some(stored(setup)), false);
        Ok(())
    }

    fn write_images(&self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        let (images, form) = (&setup.images, setup.form(setup.settings.download));
        let (each, time) = (form.writes_per_image(images), form.time(images));
        let total = each * images.images.len();
        let mut patience = PATIENCE;
        for done in 0..total {
            let (image, step) = (done / each, done % each);
            run.checkpoint(Progress {
                done,
                total,
                left: time.mul_f64((total - done) as f64 / total as f64),
            })?;
            if step == 0 {
                run.wire.comment(format!("image {image}: {}s", images.images[image].axis.noun()));
            }
            let write = form.write(self.engine, images, image, step).map_err(DriverError::Refused)?;
            exchange::write(run, &write.line)?;
            if write.ends_page {
                let confirmed = self.await_page(run, image, patience)?;
                patience = if confirmed { PATIENCE } else { COURTESY };
            }
            run.wire.wait(form.pause + if write.ends_page { form.page_rest() } else { Duration::ZERO });
        }
        Ok(())
    }

    /// Whether the page was confirmed. The TJ25's manual promises that reply; the A41's does not.
    fn await_page(&self, run: &mut Run<'_>, image: usize, patience: Duration) -> Result<bool, DriverError> {
        if exchange::listen(run, patience)?.is_some() {
            return Ok(true);
        } else if self.engine == Engine::Tj25 {
            return Err(DriverError::link(format!("storing a page of image {image}"))(LinkError::TimedOut));
        } else if !run.notes.iter().any(|note| note == UNCONFIRMED_PAGE) {
            run.note(UNCONFIRMED_PAGE);
        }
        Ok(false)
    }

    /// The setup, with the way back from any colour or rate that an earlier preset set.
    fn completed(&mut self, setup: &Setup) -> Setup {
        let own = &setup.settings;
        self.coloured |= own.colour.is_some();
        self.multiplied |= own.rate.is_some();
        let settings = Settings {
            colour: own.colour.or(self.coloured.then_some(Colour::White)),
            rate: own.rate.or(self.multiplied.then_some(Rate::Base)),
            ..own.clone()
        };
        Setup { engine: setup.engine, settings, images: Arc::clone(&setup.images) }
    }

    fn send_light(&mut self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        for (index, lines) in [setup.brightness(), setup.switch()].into_iter().enumerate() {
            let lines = lines.map_err(DriverError::Refused)?;
            if self.sent[index] != lines {
                self.sent[index].clear();
                lines.iter().try_for_each(|line| self.send(run, line).map(drop))?;
                self.sent[index] = lines;
            }
        }
        Ok(())
    }

    fn send_playback(&mut self, run: &mut Run<'_>, setup: &Setup, live: bool) -> Result<(), DriverError> {
        let passing = setup.playback(false).map_err(DriverError::Refused)?;
        if self.sent[2] == passing {
            return Ok(());
        } else if !self.sent[2].is_empty() {
            self.end_playback(run)?;
        }
        if self.timed && setup.settings.exposure.is_none() {
            self.say(run, "LP", &[0; 4])?;
            run.note("This preset sets no exposure, so LP 0 was sent to undo the last one. If the light stays short, switch the engine off and on.");
        }
        self.timed = setup.settings.exposure.is_some();
        self.exchange.send_all(run, &setup.playback(!live).map_err(DriverError::Refused)?)?;
        self.playback =
            passing.iter().filter(|line| !STARTS.contains(&line.command().word)).cloned().collect();
        (self.sent[2], self.undone) = (passing, false);
        Ok(())
    }

    /// Puts back the light and the playback that Stop took away, as far as the command `word` needs them.
    fn prepare(&mut self, run: &mut Run<'_>, word: &str, consent: Consent) -> Result<(), DriverError> {
        if needs_light(word) && self.dark == Some(Dark::Resting) {
            permit(self.brightness, consent)?;
            self.say(run, "LN", &[])?;
        }
        if PICTURES.contains(&word) {
            self.end_playback(run)?;
        } else if self.undone && (STARTS.contains(&word) || BUILD_ON_PLAYBACK.contains(&word)) {
            self.exchange.send_all(run, &self.playback)?;
            self.undone = false;
        }
        Ok(())
    }
}

fn needs_light(word: &str) -> bool {
    STARTS.contains(&word) || (PICTURES.contains(&word) && word != "S0")
}

fn permit(brightness: u32, consent: Consent) -> Result<(), DriverError> {
    if brightness > SAFE_BRIGHTNESS && !consent.unlock_leds {
        return Err(DriverError::Refused(format!(
            "a brightness above {SAFE_BRIGHTNESS} needs extra cooling. Say that the engine has it, under LEDs"
        )));
    }
    Ok(())
}

impl Driver for Tengju {
    fn apply(&mut self, run: &mut Run<'_>, plan: &Plan, options: ApplyOptions) -> Result<(), DriverError> {
        let setup = plan
            .program::<Setup>()
            .filter(|setup| setup.engine == self.engine)
            .ok_or_else(|| DriverError::wrong_projector(plan))?;
        let setup = &self.completed(setup);
        let downloads = !options.keep_patterns && self.flash.as_ref() != Some(&stored(setup));
        if options.keep_patterns && self.incomplete {
            return Err(DriverError::Refused(format!("there are no patterns to keep. {INCOMPLETE}")));
        } else if downloads && options.live {
            return self.send_light(run, setup).and(Err(DriverError::WaitsForApply));
        } else if downloads && !options.consent.erase_flash {
            return Err(DriverError::WouldErase(Some(setup.cost().time)));
        }
        if !options.live {
            self.sent = Default::default();
        }
        if self.sent[2].is_empty() {
            self.end_playback(run)?;
        }
        if downloads {
            self.download(run, setup)
                .map_err(|cause| if self.incomplete { cause.leaving(INCOMPLETE) } else { cause })?;
        }
        self.send_light(run, setup)?;
        self.send_playback(run, setup, options.live)
    }

    fn stop(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.sent = Default::default();
        self.dark.get_or_insert(Dark::Resting);
        // Each step is tried even if the one before failed: any of them helps.
        let off = self.exchange.send(run, &self.line("LL", &[])?);
        let ended = self.end_playback(run);
        let black = self.say(run, "S0", &[]);
        off.and(ended).and(black)
    }

    fn raw(&mut self, run: &mut Run<'_>, command: &str, consent: Consent) -> Result<Reply, DriverError> {
        let line = Line::parse(self.engine, command).map_err(DriverError::Refused)?;
        let (word, effect) = (line.command().word, line.command().effect);
        permit(line.brightness().unwrap_or(0), consent)?;
        if word == "FE" {
            if !consent.erase_flash {
                return Err(DriverError::WouldErase(None));
            }
            return self.erase(run).map(|()| Reply { text: "F0: erased".to_owned(), changes_settings: true });
        }
        let relights = needs_light(word) && self.dark == Some(Dark::Resting);
        let changes_settings = matches!(effect, Effect::Setting | Effect::Images) || word == "LE" || relights;
        if changes_settings {
            self.sent = Default::default();
        }
        self.coloured |= self.engine == Engine::Tj25 && ["LR", "LG", "LB"].contains(&word);
        self.flash.take_if(|_| effect == Effect::Images);
        // The user has taken the playback over.
        if effect == Effect::Images || ["B", "MX", "X"].contains(&word) {
            self.playback.clear();
        }
        self.prepare(run, word, consent)?;
        let mut text =
            self.send(run, &line)?.unwrap_or_else(|| "Sent, but the engine did not confirm it".to_owned());
        if needs_light(word) && self.dark.is_some() {
            text += ". The LED is switched off";
        }
        Ok(Reply { text, changes_settings })
    }

    fn forget(&mut self) {
        (self.flash, self.sent, self.playback) = Default::default();
        self.exchange = Exchange::new(self.engine);
    }
}
