//! Families of a single image.

use super::direction::Direction;
use crate::pattern::source::{Checkerboard, Cross, DeBruijn, Lattice, Speckle, Stripes};
use crate::pattern::{Pattern, Shape, Size};

pub fn stripes(p: &Stripes, size: Size) -> Pattern {
    if p.angle != 0.0 {
        return turned_stripes(p, size);
    }
    let length = p.axis.length(size);
    // Empty stripes are dropped first, so that each turn of the cycle adds pixels. An odd number of widths
    // is taken twice, since it starts dark the second time round.
    let turn = p.widths.iter().cycle().take(p.widths.len() * 2).zip([255, 0].into_iter().cycle());
    let runs: Vec<(&u32, u8)> = turn.filter(|(width, _)| **width > 0).collect();
    let line = runs.iter().cycle().flat_map(|&(&width, level)| std::iter::repeat_n(level, width as usize));
    Pattern::new(size, Shape::Line(p.axis), 1, line.take(length).collect())
}

fn turned_stripes(p: &Stripes, size: Size) -> Pattern {
    let mut period = 0.0;
    let end = |&width: &u32| {
        period += f64::from(width);
        period
    };
    let ends: Vec<f64> = p.widths.iter().chain(&p.widths).map(end).collect();
    let lit = |distance| ends.partition_point(|&end| end <= distance).is_multiple_of(2);
    Direction::new(p.axis, p.angle, size).stripes(size, period, 0.0, lit)
}

pub fn checkerboard(p: &Checkerboard, size: Size) -> Pattern {
    crossed(size, |i, _| (i / p.size as usize).is_multiple_of(2), |column, row| column == row)
}

pub fn lattice(p: &Lattice, size: Size, lit: impl Fn(bool, bool) -> bool) -> Pattern {
    crossed(size, |i, _| i % (p.pitch as usize) < p.width as usize, lit)
}

pub fn cross(p: &Cross, size: Size) -> Pattern {
    let on_line = |i: usize, length: usize| {
        let start = length.saturating_sub(p.width as usize) / 2;
        (start..start + p.width as usize).contains(&i)
    };
    crossed(size, on_line, |column, row| column || row)
}

/// A picture made by marking columns and rows by one rule and combining the marks.
fn crossed(size: Size, marked: impl Fn(usize, usize) -> bool, lit: impl Fn(bool, bool) -> bool) -> Pattern {
    let [columns, rows] =
        [size.width, size.height].map(|length| (0..length).map(|i| marked(i, length)).collect::<Vec<_>>());
    Pattern::picture(size, |x, y| lit(columns[x], rows[y]))
}

/// The SplitMix64 generator. It is spelled out because stored presets depend on its exact output.
pub struct SplitMix64(pub u64);

impl SplitMix64 {
    /// The next number from 0 up to 1: the top 53 bits of the output.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
    }
}

pub fn speckle(p: &Speckle, size: Size) -> Pattern {
    let side = p.size as usize;
    let cells = Size::new(size.width.div_ceil(side), size.height.div_ceil(side));
    let mut random = SplitMix64(u64::from(p.seed));
    let lit: Vec<bool> = (0..cells.area()).map(|_| random.unit() < p.density).collect();
    let cell_of: Vec<usize> = (0..size.width.max(size.height)).map(|i| i / side).collect();
    Pattern::picture(size, |x, y| lit[cell_of[y] * cells.width + cell_of[x]])
}

/// Starts white; each edge XORs its symbol + 1 into the colour bits R = 4, G = 2, B = 1.
pub fn de_bruijn(p: &DeBruijn, size: Size) -> Pattern {
    let cycle = de_bruijn_cycle(p.symbols as u8, p.window as usize);
    let length = p.axis.length(size);
    // Laid flat, the cycle has window - 1 more edges, and there is one more stripe than edges.
    let width =
        if p.width == 0 { length.div_ceil(cycle.len() + p.window as usize) } else { p.width as usize };
    let colours = cycle
        .iter()
        .cycle()
        .scan(7_u8, |colour, symbol| Some(std::mem::replace(colour, *colour ^ (symbol + 1))));
    let line = colours.flat_map(|colour| std::iter::repeat_n(colour, width)).take(length);
    let samples =
        line.flat_map(|colour| [4, 2, 1].map(|bit| if colour & bit == 0 { 0 } else { 255 })).collect();
    Pattern::new(size, Shape::Line(p.axis), 3, samples)
}

/// The Lyndon words whose length divides `window`, joined in dictionary order.
fn de_bruijn_cycle(symbols: u8, window: usize) -> Vec<u8> {
    let (mut cycle, mut word) = (Vec::new(), vec![0_u8]);
    loop {
        if window.is_multiple_of(word.len()) {
            cycle.extend_from_slice(&word);
        }
        word = word.iter().cycle().take(window).copied().collect();
        while word.pop_if(|last| *last == symbols - 1).is_some() {}
        match word.last_mut() {
            Some(last) => *last += 1,
            None => return cycle,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_de_bruijn_cycle_is_the_canonical_one() {
        assert_eq!(de_bruijn_cycle(2, 3), [0, 0, 0, 1, 0, 1, 1, 1]);
        assert_eq!(de_bruijn_cycle(5, 3).len(), 125);
    }

    #[test]
    fn the_random_generator_gives_its_published_first_output() {
        assert_eq!(SplitMix64(0).unit(), (0xe220_a839_7b1d_cdaf_u64 >> 11) as f64 / 2_f64.powi(53));
    }
}
