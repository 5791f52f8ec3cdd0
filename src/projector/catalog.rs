//! The one list of projectors.

use serde::{Deserialize, Serialize};

use super::{Family, Model, dlpc347x, dlpc350, dlpc900, generic, pico2, tengju};
use crate::pattern::{Canvas, Size};
use crate::transport::Reach;

macro_rules! catalog {
    ($($variant:ident($settings:ty) = $model:path;)*) => {
        /// A projector with its settings. The variant's name, in lower case, is the model's name.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        pub enum Settings { $($variant($settings)),* }

        pub static MODELS: &[&Model] = &[$(&$model),*];

        impl Settings {
            pub fn model(&self) -> &'static Model {
                match self { $(Self::$variant(_) => &$model),* }
            }

            pub fn family(&self) -> &dyn Family {
                match self { $(Self::$variant(settings) => settings),* }
            }

            pub fn family_mut(&mut self) -> &mut dyn Family {
                match self { $(Self::$variant(settings) => settings),* }
            }
        }
    };
}

catalog! {
    Pico2(pico2::Settings) = pico2::MODEL;
    Tj25(tengju::Settings) = tengju::TJ25;
    A41(tengju::Settings) = tengju::A41;
    Dlp6500(dlpc900::Settings) = dlpc900::DLP6500;
    Dlp9000(dlpc900::Settings) = dlpc900::DLP9000;
    Dlp500yx(dlpc900::Settings) = dlpc900::DLP500YX;
    Dlp670s(dlpc900::Settings) = dlpc900::DLP670S;
    Dlp5500(dlpc900::Settings) = dlpc900::DLP5500;
    Dlp2010(dlpc347x::Settings) = dlpc347x::DLP2010;
    Dlp3010(dlpc347x::Settings) = dlpc347x::DLP3010;
    Dlp4710(dlpc347x::Settings) = dlpc347x::DLP4710;
    Dlp4500(dlpc350::Settings) = dlpc350::MODEL;
    Generic(generic::Settings) = generic::MODEL;
}

impl Settings {
    pub fn canvas(&self) -> Canvas {
        self.family().canvas(self.model())
    }

    /// Of the picture that is drawn for these settings.
    pub fn size(&self) -> Size {
        self.canvas().size
    }
}

/// What to look for among the attached devices.
pub fn reaches() -> Vec<Reach> {
    MODELS.iter().map(|model| model.reach).collect()
}
