//! Drawing one image of a family. Parameters have been validated, except in [`count`].

mod codes;
mod fringes;
mod plain;

use super::source::{Code, GrayPhase, Origin};
use super::{Axis, Pattern, Role, Size, Source};
use codes::{Kind, Planes};
pub use fringes::Wave;
pub use plain::SplitMix64;

/// An image before gamma and level range.
pub enum Drawing {
    /// Levels from 0 to 1, so that quantising can come last.
    Levels(Axis, Vec<f64>),
    Pixels(Pattern),
}

/// The binary planes with which a family begins.
fn planes(source: &Source, size: Size) -> Option<Planes> {
    let regions = |axis, cell, inverse| Code { axis, inverse, origin: Origin::Zero, cell };
    Some(match source {
        Source::Binary(code) => Planes::new(Kind::Binary, code, size),
        Source::Gray(code) => Planes::new(Kind::Gray, code, size),
        Source::Xor02(code) => Planes::new(Kind::Xor { base: 0 }, code, size),
        Source::Xor04(code) => Planes::new(Kind::Xor { base: 1 }, code, size),
        Source::LongRun(code) => Planes::new(Kind::LongRun, code, size),
        Source::GrayPhase(p) => Planes::new(Kind::Gray, &regions(p.axis, p.period, p.inverse), size),
        Source::ComplementaryGrayPhase(p) => {
            Planes::new(Kind::Gray, &regions(p.axis, p.period / 2, p.inverse), size)
        }
        Source::LineShift(p) => Planes::new(Kind::Gray, &regions(p.axis, p.spacing, false), size),
        _ => return None,
    })
}

/// How many planes come first, in a family that has other images after them.
pub fn leading_planes(source: &Source, size: Size) -> Option<usize> {
    planes(source, size).map(|planes| planes.count()).filter(|&planes| planes < count(source, size))
}

/// How many images a source gives. Never 0, whatever its parameters.
pub fn count(source: &Source, size: Size) -> usize {
    let sets = |sets: &[u32], steps: u32| sets.len().saturating_mul(steps as usize);
    let rest = match source {
        Source::Binary(_) | Source::Gray(_) | Source::Xor02(_) | Source::Xor04(_) | Source::LongRun(_) => 0,
        Source::Phase(p) => p.steps as usize,
        Source::GrayPhase(p) | Source::ComplementaryGrayPhase(p) => p.steps as usize,
        Source::Heterodyne(p) => sets(&p.counts, p.steps),
        Source::Coprime(p) => sets(&p.periods, p.steps),
        Source::Square(p) => p.steps as usize,
        Source::Bayer(p) => p.steps as usize,
        Source::Diffused(p) => p.steps as usize,
        Source::LineShift(p) => p.spacing as usize,
        _ => 1,
    };
    rest.saturating_add(planes(source, size).map_or(0, |planes| planes.count())).max(1)
}

/// Image `index` of a source, and the part it plays in decoding.
pub fn draw(source: &Source, size: Size, mut index: usize) -> Result<(Drawing, Role), String> {
    if let Some(planes) = planes(source, size) {
        if index < planes.count() {
            return Ok((Drawing::Pixels(planes.draw(index)), planes.role()));
        }
        index -= planes.count();
    }
    let wave = |axis, period, steps: u32| Wave::new(axis, period, index % steps as usize, steps as usize);
    let sinusoid = |wave: Wave| (Drawing::Levels(wave.axis, wave.levels(size)), Role::Fringe(wave));
    let one_bit = |pattern, wave| (Drawing::Pixels(pattern), Role::Fringe(Wave { defocused: true, ..wave }));
    let plain = |pattern| (Drawing::Pixels(pattern), Role::Plain);
    Ok(match source {
        Source::Black => plain(Pattern::flat(size, 0)),
        Source::White => plain(Pattern::flat(size, 255)),
        Source::Solid(p) => plain(Pattern::flat(size, p.level as u8)),
        Source::Binary(_) | Source::Gray(_) | Source::Xor02(_) | Source::Xor04(_) | Source::LongRun(_) => {
            return Err(format!("it has no image {index}"));
        }
        Source::Phase(p) => {
            sinusoid(Wave { offset: p.offset / 360.0, reverse: p.reverse, ..wave(p.axis, p.period, p.steps) })
        }
        Source::GrayPhase(p) | Source::ComplementaryGrayPhase(p) => {
            let GrayPhase { axis, period, steps, .. } = *p;
            sinusoid(wave(axis, f64::from(period), steps))
        }
        Source::Heterodyne(p) => {
            let period = p.axis.length(size) as f64 / f64::from(p.counts[index / p.steps as usize]);
            if period < 2.0 {
                return Err(format!(
                    "use fringe counts up to {}, for periods of 2 px",
                    p.axis.length(size) / 2
                ));
            }
            sinusoid(wave(p.axis, period, p.steps))
        }
        Source::Coprime(p) => sinusoid(wave(p.axis, f64::from(p.periods[index / p.steps as usize]), p.steps)),
        Source::Square(p) => {
            let wave = wave(p.axis, f64::from(p.period), p.steps);
            one_bit(wave.square(size), wave)
        }
        Source::Bayer(p) => {
            let wave = wave(p.axis, p.period, p.steps);
            one_bit(wave.bayer(size, p.matrix as usize), wave)
        }
        Source::Diffused(p) => {
            let wave = wave(p.axis, p.period, p.steps);
            one_bit(wave.diffused(size, p.serpentine), wave)
        }
        Source::LineShift(p) => {
            let line = Pattern::stripes(size, p.axis, |i| i % p.spacing as usize == index);
            (Drawing::Pixels(line), Role::Plane { axis: p.axis, cell: 1, paired: false })
        }
        Source::DeBruijn(p) => {
            (Drawing::Pixels(plain::de_bruijn(p, size)), Role::Edges { window: p.window as usize })
        }
        Source::Stripes(p) => (Drawing::Pixels(plain::stripes(p, size)), Role::Free),
        Source::Ramp(p) => {
            let last = p.axis.length(size) - 1;
            (
                Drawing::Levels(p.axis, (0..=last).map(|i| i as f64 / last.max(1) as f64).collect()),
                Role::Plain,
            )
        }
        Source::Checkerboard(p) => plain(plain::checkerboard(p, size)),
        Source::Grid(p) => plain(plain::lattice(p, size, |column, row| column || row)),
        Source::Dots(p) => plain(plain::lattice(p, size, |column, row| column && row)),
        Source::Cross(p) => plain(plain::cross(p, size)),
        Source::Speckle(p) => plain(plain::speckle(p, size)),
        Source::BuiltIn(_) => plain(Pattern::unknown(size)),
        Source::Image(image) => (Drawing::Pixels(image.pattern(size)?), Role::Free),
    })
}
