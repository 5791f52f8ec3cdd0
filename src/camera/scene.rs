//! What the virtual camera looks at. The projector lights it from above and to one side, so height shifts the
//! patterns along both axes.

use crate::pattern::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Object {
    Wall,
    Step,
    Sphere,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scene {
    pub object: Object,
    /// The standard deviation of the lenses' blur, in projector pixels.
    pub blur: f64,
    /// The sensor's noise as a standard deviation, and the light of the room, in levels of 255.
    pub noise: f64,
    pub ambient: f64,
}

impl Default for Scene {
    fn default() -> Self {
        Self { object: Object::Sphere, blur: 0.3, noise: 2.0, ambient: 20.0 }
    }
}

/// The virtual sensor.
pub const SENSOR: Size = Size::new(240, 135);
/// How far the greatest height shifts the patterns, as a share of the picture's height.
const PARALLAX: f64 = 0.08;

/// One camera pixel's view.
#[derive(Clone, Copy)]
pub struct Spot {
    /// The projector pixel that lights it, and the one that would if it were on the wall.
    pub lit_by: (usize, usize),
    pub on_wall: (usize, usize),
    /// The share of the light that comes back.
    pub shade: f32,
}

impl Object {
    /// The height, from 0 to 1, and the shade. The sensor's centre is at 0, and its height is 1.
    fn surface(self, x: f64, y: f64) -> (f64, f64) {
        let bulge = 1.0 - (x * x + y * y) / 0.38_f64.powi(2);
        match self {
            Self::Step if x.abs() < 0.4 && y.abs() < 0.28 => (0.6, 0.85),
            Self::Sphere if bulge > 0.0 => (bulge.sqrt(), 0.35 + 0.5 * bulge.sqrt()),
            _ => (0.0, 0.65),
        }
    }

    pub fn spots(self, picture: Size) -> Vec<Spot> {
        let (most, rows) = (most_shift(picture), SENSOR.height as f64);
        let spot = |(x, y): (usize, usize)| {
            let (height, shade) =
                self.surface((x as f64 - SENSOR.width as f64 / 2.0) / rows, y as f64 / rows - 0.5);
            let (on_wall, shift) = (
                (x * (picture.width - most) / SENSOR.width, y * (picture.height - most) / SENSOR.height),
                (height * most as f64) as usize,
            );
            Spot { lit_by: (on_wall.0 + shift, on_wall.1 + shift), on_wall, shade: shade as f32 }
        };
        SENSOR.pixels().map(spot).collect()
    }
}

/// In projector pixels.
pub fn most_shift(picture: Size) -> usize {
    (PARALLAX * picture.height as f64) as usize
}
