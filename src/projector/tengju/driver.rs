//! Talking to an engine: commands, replies and the download.

use std::sync::Arc;
use std::time::Duration;

use super::commands::Effect;
use super::images::Images;
use super::limits::{LONG_ROW, SAFE_BRIGHTNESS};
use super::protocol::{Line, reply_text};
use super::settings::{Colour, Method, Rate, Settings};
use super::{Engine, Setup};
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Program, Progress, Reply, Run};
use crate::timing::Time;
use crate::transport::LinkError;

/// How long a reply that must come may take, and how long we listen for one that need not.
const PATIENCE: Duration = Duration::from_secs(3);
const COURTESY: Duration = Duration::from_millis(100);
/// The vendor's SDK rests this long after LED commands.
const LED_REST: Duration = Duration::from_millis(50);
/// Built-in pictures are ignored until playback has had this long to end.
const STOP_REST: Duration = Duration::from_millis(100);
const ERASE_REST: Duration = Duration::from_secs(1);
const ERASE_TRIES: usize = 5;
const INCOMPLETE: &str = "The engine's image flash is incomplete: apply again to download all of it.";

pub struct Tengju {
    engine: Engine,
    /// No command reads images back, so this is all that is known of them.
    /// The way they were sent counts too: a slower download is the remedy for white bars.
    flash: Option<(Arc<Images>, Method, Option<Time>)>,
    incomplete: bool,
    /// Whether we have set a colour, or a rate, that a preset which names none must not inherit.
    coloured: bool,
    multiplied: bool,
    /// The lines last sent for the brightness, the LED switch and the playback.
    sent: [Vec<Line>; 3],
}

fn stored(setup: &Setup) -> (Arc<Images>, Method, Option<Time>) {
    (Arc::clone(&setup.images), setup.settings.download, setup.settings.pause)
}

impl Tengju {
    pub fn new(engine: Engine) -> Self {
        Self {
            engine,
            flash: None,
            incomplete: false,
            coloured: false,
            multiplied: false,
            sent: Default::default(),
        }
    }

    fn line(&self, word: &str, values: &[u32]) -> Result<Line, DriverError> {
        Line::new(self.engine, word, values).map_err(DriverError::Refused)
    }

    /// Stale replies are drained first, or the next answer would be taken from them.
    fn write(run: &mut Run<'_>, line: &Line) -> Result<(), DriverError> {
        run.wire
            .drain()
            .and_then(|()| run.wire.write(&line.report()))
            .map_err(|cause| DriverError::link(format!("sending \"{line}\""))(cause))
    }

    fn listen(run: &mut Run<'_>, timeout: Duration) -> Result<Option<String>, DriverError> {
        Ok(run.await_report(timeout)?.map(|report| reply_text(&report)))
    }

    /// Silence proves nothing, since the manuals do not say what most commands answer.
    fn send(run: &mut Run<'_>, line: &Line) -> Result<Option<String>, DriverError> {
        run.go_on()?;
        run.wire.comment(line.to_string());
        Self::write(run, line)?;
        let reply =
            Self::listen(run, if line.command().effect == Effect::Query { PATIENCE } else { COURTESY })?;
        if line.brightness().is_some() || ["LL", "LN"].contains(&line.command().word) {
            run.wire.wait(LED_REST);
        }
        Ok(reply)
    }

    fn send_all(run: &mut Run<'_>, lines: &[Line]) -> Result<(), DriverError> {
        lines.iter().try_for_each(|line| Self::send(run, line).map(drop))
    }

    fn end_playback(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.sent[2].clear();
        Self::send(run, &self.line("B", &[0])?)?;
        run.wire.wait(STOP_REST);
        Ok(())
    }

    fn erase(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        (self.flash, self.incomplete) = (None, true);
        for _ in 0..ERASE_TRIES {
            run.go_on()?;
            run.wire.comment("FE: erase the image flash");
            Self::write(run, &self.line("FE", &[])?)?;
            run.wire.wait(ERASE_REST);
            // Other text may come first. Three reads are what the vendor's demo allows.
            let mut failed = false;
            for _ in 0..3 {
                match Self::listen(run, PATIENCE)? {
                    Some(reply) if reply.contains("F0") => return Ok(()),
                    Some(reply) if reply.contains("F1") => failed = true,
                    _ => continue,
                }
                break;
            }
            if !failed {
                return Err(DriverError::link("erasing the flash")(LinkError::TimedOut));
            }
        }
        Err(DriverError::Refused(format!(
            "the engine failed {ERASE_TRIES} times to erase its flash. Switch it off and on"
        )))
    }

    fn download(&mut self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        let images = &setup.images;
        if self.engine == Engine::Tj25 {
            let long = images.row == LONG_ROW;
            let reply = Self::send(run, &self.line("Fp", &[])?)?.unwrap_or_default();
            if !reply.contains(if long { "2000" } else { "1280" }) {
                (self.flash, self.incomplete) = (None, true);
                Self::send(run, &self.line("FP", &[u32::from(long)])?)?;
            }
        }
        Self::send_all(run, &[self.line("MB", &[images.images.len() as u32])?])?;
        run.wire.wait(LED_REST);
        self.erase(run)?;
        self.write_images(run, setup)?;
        Self::send_all(run, &setup.directions().map_err(DriverError::Refused)?)?;
        (self.flash, self.incomplete) = (Some(stored(setup)), false);
        Ok(())
    }

    fn write_images(&self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        let (images, form) = (&setup.images, setup.form(setup.settings.download));
        let (each, time) = (form.writes_per_image(images), form.time(images));
        let total = each * images.images.len();
        let (mut patience, mut answers) = (PATIENCE, false);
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
            Self::write(run, &write.line)?;
            if write.ends_page && Self::listen(run, patience)?.is_some() {
                answers = true;
            } else if write.ends_page {
                // The TJ25's manual promises this reply. The A41's is silent on it, so only an A41 that has given one owes the rest.
                if self.engine == Engine::Tj25 || answers {
                    return Err(DriverError::link(format!("storing a page of image {image}"))(
                        LinkError::TimedOut,
                    ));
                }
                if std::mem::replace(&mut patience, COURTESY) == PATIENCE {
                    run.note("The A41 did not confirm every page, and may never do so. Look at the patterns: white bars call for a longer pause.");
                }
            }
            run.wire.wait(form.pause + if write.ends_page { form.page_rest() } else { Duration::ZERO });
        }
        Ok(())
    }

    fn send_settings(
        &mut self,
        run: &mut Run<'_>,
        setup: &Setup,
        with_playback: bool,
    ) -> Result<(), DriverError> {
        let own = &setup.settings;
        self.coloured |= own.colour.is_some();
        self.multiplied |= own.rate.is_some();
        let settings = Settings {
            colour: own.colour.or(self.coloured.then_some(Colour::White)),
            rate: own.rate.or(self.multiplied.then_some(Rate::Base)),
            ..own.clone()
        };
        let setup = Setup { engine: setup.engine, settings, images: Arc::clone(&setup.images) };
        let groups = [setup.brightness(), setup.switch(), setup.playback()];
        for (index, lines) in groups.into_iter().enumerate().take(if with_playback { 3 } else { 2 }) {
            let lines = lines.map_err(DriverError::Refused)?;
            if self.sent[index] == lines {
                continue;
            }
            if !std::mem::take(&mut self.sent[index]).is_empty() && index == 2 {
                self.end_playback(run)?;
            }
            Self::send_all(run, &lines)?;
            self.sent[index] = lines;
        }
        Ok(())
    }
}

impl Driver for Tengju {
    fn apply(&mut self, run: &mut Run<'_>, plan: &Plan, options: ApplyOptions) -> Result<(), DriverError> {
        let setup = plan
            .program::<Setup>()
            .filter(|setup| setup.engine == self.engine)
            .ok_or_else(|| DriverError::wrong_projector(plan))?;
        let downloads = !options.keep_patterns && self.flash.as_ref() != Some(&stored(setup));
        if options.keep_patterns && self.incomplete {
            return Err(DriverError::Refused(format!("there are no patterns to keep. {INCOMPLETE}")));
        } else if downloads && options.live {
            return self.send_settings(run, setup, false).and(Err(DriverError::WaitsForApply));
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
            // The engine idles for minutes, and may be left so by a failure.
            Self::send(run, &self.line("LL", &[])?)?;
            self.download(run, setup)
                .map_err(|cause| if self.incomplete { cause.leaving(INCOMPLETE) } else { cause })?;
        }
        self.send_settings(run, setup, true)
    }

    fn stop(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.sent = Default::default();
        // Each step is tried even if the one before failed: any of them helps.
        let off = Self::send(run, &self.line("LL", &[])?);
        let ended = self.end_playback(run);
        let black = Self::send(run, &self.line("S0", &[])?);
        off.and(ended).and(black).map(drop)
    }

    fn raw(&mut self, run: &mut Run<'_>, command: &str, consent: Consent) -> Result<Reply, DriverError> {
        let line = Line::parse(self.engine, command).map_err(DriverError::Refused)?;
        let (word, effect) = (line.command().word, line.command().effect);
        if line.brightness().is_some_and(|level| level > SAFE_BRIGHTNESS) && !consent.unlock_leds {
            return Err(DriverError::Refused(format!(
                "a brightness above {SAFE_BRIGHTNESS} needs extra cooling. Say that the engine has it, under Light"
            )));
        }
        if word == "FE" {
            if !consent.erase_flash {
                return Err(DriverError::WouldErase(None));
            }
            return self.erase(run).map(|()| Reply { text: "F0: erased".to_owned(), changes_settings: true });
        }
        let changes_settings = matches!(effect, Effect::Setting | Effect::Images) || word == "LE";
        if changes_settings {
            self.sent = Default::default();
        }
        self.coloured |= self.engine == Engine::Tj25 && ["LR", "LG", "LB"].contains(&word);
        self.flash.take_if(|_| effect == Effect::Images);
        if ["S0", "S1", "S2", "S3", "S6", "S7"].contains(&word) {
            self.end_playback(run)?;
        }
        let text =
            Self::send(run, &line)?.unwrap_or_else(|| "Sent, but the engine did not confirm it".to_owned());
        Ok(Reply { text, changes_settings })
    }

    fn forget(&mut self) {
        (self.flash, self.sent) = Default::default();
    }
}
