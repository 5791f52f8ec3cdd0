//! Drawing one image of a family. Parameters have been validated, except in [`count`].

mod codes;
mod direction;
mod fringes;
mod plain;
#[cfg(test)]
mod tests;

use super::source::{Code, Origin};
use super::{Axis, Pattern, Role, Size, Source};
use codes::{Kind, Planes};
use direction::Direction;
use fringes::Fringe;
pub use fringes::Wave;
pub use plain::SplitMix64;

/// An image before gamma and level range.
pub enum Drawing {
    /// Levels from 0 to 1, so that quantising can come last.
    Levels(Axis, Vec<f64>),
    /// The same for a sinusoid that is a whole picture.
    Slanted(Fringe),
    Pixels(Pattern),
}

/// The binary planes of a family.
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

/// Which image is a family's first plane.
fn first_plane(source: &Source) -> usize {
    match source {
        Source::GrayPhase(p) | Source::ComplementaryGrayPhase(p) if p.fringes_first => p.steps as usize,
        _ => 0,
    }
}

/// How many images come first, in a family that has both planes and other images.
pub fn first_part(source: &Source, size: Size) -> Option<usize> {
    let planes = planes(source, size)?.count();
    let leading = match first_plane(source) {
        0 => planes,
        fringes => fringes,
    };
    (planes < count(source, size)).then_some(leading)
}

/// Whether its images take long enough to be worth drawing side by side.
pub fn is_slow(source: &Source) -> bool {
    matches!(source, Source::Bayer(_) | Source::Diffused(_))
        || matches!(source, Source::Square(p) if p.angle != 0.0)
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
    if let Some((planes, plane)) = planes(source, size).zip(index.checked_sub(first_plane(source))) {
        if plane < planes.count() {
            return Ok((Drawing::Pixels(planes.draw(plane)), planes.role(plane)));
        }
        index -= planes.count();
    }
    let wave = |axis, period, steps: u32| Wave::new(axis, period, index % steps as usize, steps as usize);
    let sinusoid = |wave: Wave, angle, offset: f64, reverse| {
        let direction = Direction::new(wave.axis, angle, size);
        let fringe = Fringe::new(direction, Wave { offset: offset / 360.0, reverse, ..wave });
        match fringe.line() {
            Some(wave) => (Drawing::Levels(wave.axis, wave.levels(size)), Role::Fringe(wave)),
            None => (Drawing::Slanted(fringe), Role::Plain),
        }
    };
    let one_bit = |wave: Wave, angle, draw: &dyn Fn(&Fringe) -> Pattern| {
        let fringe = Fringe::new(Direction::new(wave.axis, angle, size), Wave { defocused: true, ..wave });
        (Drawing::Pixels(draw(&fringe)), fringe.role())
    };
    let plain = |pattern| (Drawing::Pixels(pattern), Role::Plain);
    Ok(match source {
        Source::Black => plain(Pattern::flat(size, 0)),
        Source::White => plain(Pattern::flat(size, 255)),
        Source::Solid(p) => plain(Pattern::flat(size, p.level as u8)),
        Source::Binary(_) | Source::Gray(_) | Source::Xor02(_) | Source::Xor04(_) | Source::LongRun(_) => {
            return Err(format!("it has no image {index}"));
        }
        Source::Phase(p) => sinusoid(wave(p.axis, p.period, p.steps), p.angle, p.offset, p.reverse),
        Source::GrayPhase(p) | Source::ComplementaryGrayPhase(p) => {
            sinusoid(wave(p.axis, f64::from(p.period), p.steps), 0.0, p.offset, p.reverse)
        }
        Source::Heterodyne(p) => {
            let extent = Direction::new(p.axis, p.angle, size).extent(size);
            let period = extent / f64::from(p.counts[index / p.steps as usize]);
            if period < 2.0 {
                return Err(format!("use fringe counts up to {}, for periods of 2 px", extent as usize / 2));
            }
            sinusoid(wave(p.axis, period, p.steps), p.angle, p.offset, p.reverse)
        }
        Source::Coprime(p) => {
            let period = f64::from(p.periods[index / p.steps as usize]);
            sinusoid(wave(p.axis, period, p.steps), p.angle, p.offset, p.reverse)
        }
        Source::Square(p) => {
            one_bit(wave(p.axis, f64::from(p.period), p.steps), p.angle, &|fringe| fringe.square(size))
        }
        Source::Bayer(p) => {
            one_bit(wave(p.axis, p.period, p.steps), p.angle, &|fringe| fringe.bayer(size, p.matrix as usize))
        }
        Source::Diffused(p) => {
            one_bit(wave(p.axis, p.period, p.steps), p.angle, &|fringe| fringe.diffused(size, p.serpentine))
        }
        Source::LineShift(p) => {
            let line = Pattern::stripes(size, p.axis, |i| i % p.spacing as usize == index);
            let number = index + planes(source, size).map_or(0, |planes| planes.count());
            (Drawing::Pixels(line), Role::Plane { axis: p.axis, cell: 1, paired: false, number })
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
