//! The pattern families and their parameters, as a preset stores them.
//!
//! The defaults here are part of the preset format: a field left out of a file takes them.

use serde::{Deserialize, Serialize};

use super::{Axis, Stored, bounded, is_default};

/// Where the patterns of one sequence entry come from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Black,
    White,
    Solid(Solid),
    Binary(Code),
    Gray(Code),
    Xor02(Code),
    Xor04(Code),
    LongRun(Code),
    Phase(Phase),
    GrayPhase(GrayPhase),
    ComplementaryGrayPhase(GrayPhase),
    Heterodyne(Heterodyne),
    Coprime(Coprime),
    Square(Square),
    Bayer(Bayer),
    Diffused(Diffused),
    LineShift(LineShift),
    DeBruijn(DeBruijn),
    Stripes(Stripes),
    Ramp(Ramp),
    Checkerboard(Checkerboard),
    Grid(Lattice),
    Dots(Lattice),
    Cross(Cross),
    Speckle(Speckle),
    /// A pattern that the projector holds itself, known only by its number.
    BuiltIn(BuiltIn),
    Image(Stored),
}

/// Declares a family's parameters with their defaults.
macro_rules! parameters {
    ($($name:ident { $($(#[$attribute:meta])* $field:ident: $kind:ty = $default:expr),* $(,)? })*) => {$(
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name { $($(#[$attribute])* pub $field: $kind),* }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default),* }
            }
        }
    )*};
}

parameters! {
    Solid { level: u32 = 128 }
    Code { axis: Axis = Axis::X, inverse: bool = false, origin: Origin = Origin::Zero, cell: u32 = 1 }
    Phase {
        axis: Axis = Axis::X,
        period: f64 = 32.0,
        steps: u32 = 4,
        /// The phase origin p0, in degrees.
        offset: f64 = 0.0,
        /// Each step adds to the phase instead of taking from it.
        reverse: bool = false,
        /// The direction of change, in degrees from +x towards +y. At 0, the axis holds.
        #[serde(skip_serializing_if = "is_default")]
        angle: f64 = 0.0,
    }
    GrayPhase {
        axis: Axis = Axis::X,
        period: u32 = 32,
        steps: u32 = 4,
        inverse: bool = false,
        #[serde(skip_serializing_if = "is_default")]
        offset: f64 = 0.0,
        #[serde(skip_serializing_if = "is_default")]
        reverse: bool = false,
        #[serde(skip_serializing_if = "is_default")]
        fringes_first: bool = false,
    }
    Heterodyne {
        axis: Axis = Axis::X,
        /// Periods across the picture, one number per set of fringes.
        #[serde(deserialize_with = "bounded::numbers")]
        counts: Vec<u32> = vec![70, 64, 59],
        steps: u32 = 4,
        #[serde(skip_serializing_if = "is_default")]
        offset: f64 = 0.0,
        #[serde(skip_serializing_if = "is_default")]
        reverse: bool = false,
        #[serde(skip_serializing_if = "is_default")]
        angle: f64 = 0.0,
    }
    Coprime {
        axis: Axis = Axis::X,
        #[serde(deserialize_with = "bounded::numbers")]
        periods: Vec<u32> = vec![15, 16, 17],
        steps: u32 = 4,
        #[serde(skip_serializing_if = "is_default")]
        offset: f64 = 0.0,
        #[serde(skip_serializing_if = "is_default")]
        reverse: bool = false,
        #[serde(skip_serializing_if = "is_default")]
        angle: f64 = 0.0,
    }
    Square {
        axis: Axis = Axis::X,
        period: u32 = 24,
        steps: u32 = 3,
        #[serde(skip_serializing_if = "is_default")]
        angle: f64 = 0.0,
    }
    Bayer {
        axis: Axis = Axis::X,
        period: f64 = 48.0,
        steps: u32 = 4,
        matrix: u32 = 8,
        #[serde(skip_serializing_if = "is_default")]
        angle: f64 = 0.0,
    }
    Diffused {
        axis: Axis = Axis::X,
        period: f64 = 48.0,
        steps: u32 = 4,
        serpentine: bool = false,
        #[serde(skip_serializing_if = "is_default")]
        angle: f64 = 0.0,
    }
    LineShift { axis: Axis = Axis::X, spacing: u32 = 6 }
    DeBruijn {
        axis: Axis = Axis::X,
        symbols: u32 = 5,
        window: u32 = 3,
        /// 0 spreads the code over the whole picture.
        width: u32 = 0,
    }
    Stripes {
        axis: Axis = Axis::X,
        /// Lit and dark in turn, starting lit, repeated until the picture is full.
        #[serde(deserialize_with = "bounded::numbers")]
        widths: Vec<u32> = vec![16, 16],
        #[serde(skip_serializing_if = "is_default")]
        angle: f64 = 0.0,
    }
    Ramp { axis: Axis = Axis::X }
    Checkerboard { size: u32 = 32 }
    Lattice { pitch: u32 = 32, width: u32 = 2 }
    Cross { width: u32 = 2 }
    Speckle { size: u32 = 2, density: f64 = 0.5, seed: u32 = 1 }
    BuiltIn { number: u32 = 10 }
}

/// Which part of a code is shown when the picture is not a power of two long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// The first pixel has code 0, as in OpenCV.
    Zero,
    /// The code is cropped equally at both ends, as in TI's tools.
    #[serde(alias = "centered")]
    Centred,
}

/// A family as menus and the command line present it.
pub struct Family {
    pub key: &'static str,
    pub title: &'static str,
    pub group: &'static str,
    pub about: &'static str,
    /// The family with its default parameters.
    pub new: fn() -> Source,
}

macro_rules! families {
    ($($group:literal { $($key:literal $source:expr, $title:literal, $about:literal;)* })*) => {
        &[$($(Family { key: $key, title: $title, group: $group, about: $about, new: || $source }),*),*]
    };
}

pub const FAMILIES: &[Family] = families! {
    "Binary codes" {
        "gray" Source::Gray(Code::default()), "Gray code", "Neighbours differ in one plane, so a misread edge costs one pixel.";
        "binary" Source::Binary(Code::default()), "Binary code", "Plain counting. Many planes flip at one edge, so it is for teaching.";
        "xor02" Source::Xor02(Code::default()), "XOR-02", "Stripes of 1 to 2 px resist interreflection but need sharp focus.";
        "xor04" Source::Xor04(Code::default()), "XOR-04", "Stripes of 2 to 4 px resist interreflection but need sharp focus.";
        "long-run" Source::LongRun(Code::default()), "Long-run Gray", "No narrow stripes: for blur and translucent parts.";
        "line-shift" Source::LineShift(LineShift::default()), "Line shift", "Gray planes name a region; thin moving lines place the pixel.";
    }
    "Phase shift" {
        "phase" Source::Phase(Phase::default()), "Phase shift", "Shifted sinusoids give sub-pixel position within one period.";
        "gray-phase" Source::GrayPhase(GrayPhase::default()), "Gray + phase", "Gray planes number the periods of a phase shift.";
        "complementary-gray-phase" Source::ComplementaryGrayPhase(GrayPhase::default()), "Complementary Gray + phase", "One more plane cures the jumps of a whole period at code edges.";
        "heterodyne" Source::Heterodyne(Heterodyne::default()), "Heterodyne", "Close frequencies beat down to one period across the picture.";
        "coprime" Source::Coprime(Coprime::default()), "Coprime periods", "Whole-pixel periods, unambiguous over their least common multiple.";
    }
    "One-bit fringes" {
        "square" Source::Square(Square::default()), "Square-wave fringes", "A defocused lens turns them into sinusoids. Best for narrow fringes.";
        "bayer" Source::Bayer(Bayer::default()), "Bayer fringes", "Ordered dither of a sinusoid, for wide fringes and a defocused lens.";
        "diffused" Source::Diffused(Diffused::default()), "Error-diffused fringes", "Floyd-Steinberg dither of a sinusoid, for a defocused lens.";
    }
    "Single shot" {
        "de-bruijn" Source::DeBruijn(DeBruijn::default()), "De Bruijn stripes", "A few successive colour edges name the position. Needs a colour camera.";
        "speckle" Source::Speckle(Speckle::default()), "Speckle", "Random cells give texture for stereo matching.";
    }
    "Plain" {
        "white" Source::White, "White", "Every mirror on.";
        "black" Source::Black, "Black", "Every mirror off.";
        "solid" Source::Solid(Solid::default()), "Solid grey", "One level everywhere.";
        "stripes" Source::Stripes(Stripes::default()), "Stripes", "Type the widths, or press Draw and drag over the preview.";
        "ramp" Source::Ramp(Ramp::default()), "Ramp", "Dark to lit, for checking that the response is linear.";
        "checkerboard" Source::Checkerboard(Checkerboard::default()), "Checkerboard", "For focus and calibration.";
        "grid" Source::Grid(Lattice::default()), "Grid", "For alignment and distortion.";
        "dots" Source::Dots(Lattice::default()), "Dots", "For focus and calibration.";
        "cross" Source::Cross(Cross::default()), "Cross", "Marks the centre of the picture.";
        "built-in" Source::BuiltIn(BuiltIn::default()), "Built-in pattern", "A pattern that the projector holds itself, by its number.";
    }
};

impl Source {
    /// `None` for an imported image.
    pub fn family(&self) -> Option<&'static Family> {
        FAMILIES.iter().find(|family| std::mem::discriminant(&(family.new)()) == std::mem::discriminant(self))
    }

    pub fn title(&self) -> &str {
        match (self, self.family()) {
            (Self::Image(image), _) => &image.name,
            (_, family) => family.map_or("", |family| family.title),
        }
    }

    /// The axis and the angle of a family that has both.
    pub(super) fn direction(&mut self) -> Option<(&mut Axis, &mut f64)> {
        match self {
            Self::Phase(Phase { axis, angle, .. })
            | Self::Heterodyne(Heterodyne { axis, angle, .. })
            | Self::Coprime(Coprime { axis, angle, .. })
            | Self::Square(Square { axis, angle, .. })
            | Self::Bayer(Bayer { axis, angle, .. })
            | Self::Diffused(Diffused { axis, angle, .. })
            | Self::Stripes(Stripes { axis, angle, .. }) => Some((axis, angle)),
            _ => None,
        }
    }

    /// The axis and the angle each set the direction, so the one that has changed since `before` resets the other.
    pub fn keep_one_direction(&mut self, mut before: Self) {
        let Some(((axis, angle), (old_axis, old_angle))) = self.direction().zip(before.direction()) else {
            return;
        };
        if axis != old_axis {
            *angle = 0.0;
        } else if angle != old_angle {
            *axis = Axis::X;
        }
    }

    /// The switch of a family that can put its fringes before its planes.
    pub(super) fn fringes_first(&mut self) -> Option<&mut bool> {
        match self {
            Self::GrayPhase(p) | Self::ComplementaryGrayPhase(p) => Some(&mut p.fringes_first),
            _ => None,
        }
    }

    /// Every plane of the Gray code that TI's tools show for columns.
    pub fn centred_gray() -> Self {
        Self::Gray(Code { origin: Origin::Centred, ..Code::default() })
    }
}
