//! What a plan settles for this family: all that its program needs to set the projector up.

use std::sync::Arc;
use std::time::Duration;

use super::Engine;
use super::download::Form;
use super::images::Images;
use super::settings::{Method, Settings};
use crate::timing::Time;

/// The erase, and the commands around the download.
pub(super) const OVERHEAD: Duration = Duration::from_secs(2);

pub struct Setup {
    pub(super) engine: Engine,
    pub(super) settings: Settings,
    pub(super) images: Arc<Images>,
}

impl Setup {
    pub(super) fn form(&self, method: Method) -> Form {
        Form::new(self.engine, &self.images, method, self.settings.pause)
    }

    /// How long a full apply takes by a method, if the engine has that method for these images.
    pub fn time_by(&self, method: Method) -> Option<Duration> {
        let form = self.form(method);
        (form.is_fast() == (method == Method::Fast)).then(|| form.time(&self.images) + OVERHEAD)
    }

    /// The pause that the chosen method uses, and the one advised for it.
    pub fn pauses(&self) -> (Time, Time) {
        let form = self.form(self.settings.download);
        (form.pause.into(), self.engine.advised_pause(form.is_fast()))
    }
}
