//! The pattern block that the flash holds, and that TI's GUI saves as a `.bin` file.

use super::Evm;
use super::limits::Flips;
use super::protocol::Row;
use crate::pattern::Axis;
use crate::transport::little_endian;

#[derive(Clone, Debug, PartialEq)]
pub struct Set {
    /// Only X (vertical stripes) and Y.
    pub axis: Axis,
    /// 1 or 8.
    pub depth: u32,
    /// One value for each column or row: 0 or 1 at one bit.
    pub patterns: Vec<Vec<u8>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub rows: Vec<Row>,
    pub sets: Vec<Set>,
}

const HEADER: usize = 20;
const ROW: usize = 24;
/// One copy of TI's API adds a first-pattern index and 3 bytes of padding.
const WIDE_ROW: usize = 28;

fn word(value: usize) -> [u8; 4] {
    (value as u32).to_le_bytes()
}

/// Where a chip's first value lands in a plane, and which of the line's values it takes.
fn share(evm: &Evm, axis: Axis, chip: usize) -> (usize, std::ops::Range<usize>) {
    let width = evm.size.width / evm.chips;
    if axis == Axis::X { (0, chip * width..(chip + 1) * width) } else { (evm.lead, 0..evm.size.height) }
}

impl Set {
    fn record(&self, evm: &Evm, flips: Flips) -> Vec<u8> {
        let mut data = Vec::new();
        for (chip, pattern) in
            (0..evm.chips).flat_map(|chip| self.patterns.iter().map(move |pattern| (chip, pattern)))
        {
            let (mut line, half) = (pattern.clone(), pattern.len() / 2);
            if flips.long_axis {
                line.reverse();
            }
            if flips.east_west && evm.chips == 2 {
                line[chip * half..][..half].reverse();
            }
            let (lead, values) = share(evm, self.axis, chip);
            for plane in 0..self.depth {
                let start = data.len();
                data.resize(start + evm.bytes_per_plane(self.axis), 0);
                (lead..)
                    .zip(&line[values.clone()])
                    .for_each(|(at, value)| data[start + at / 8] |= (value >> plane & 1) << (at % 8));
            }
        }
        [
            &[self.patterns.len() as u8, u8::from(self.axis == Axis::X), self.depth as u8, 0],
            &word(data.len()),
            &data[..],
        ]
        .concat()
    }

    fn read(evm: &Evm, record: &[u8]) -> Result<Self, String> {
        let (&[count, direction @ ..=1, depth @ (1 | 8), _, ref length @ ..], data) =
            record.split_first_chunk::<8>().ok_or("a set is cut short")?
        else {
            return Err("a set is not 1-bit or 8-bit stripes".to_owned());
        };
        let (axis, count, depth) =
            ([Axis::Y, Axis::X][usize::from(direction)], usize::from(count), usize::from(depth));
        let (plane_bytes, length) = (evm.bytes_per_plane(axis), little_endian(length) as usize);
        if length != evm.chips * count * depth * plane_bytes {
            return Err(format!("its patterns are not the size of a {}'s", evm.name));
        }
        let mut planes = data.get(..length).ok_or("a set is cut short")?.chunks(plane_bytes);
        let mut patterns = vec![vec![0; axis.length(evm.size)]; count];
        // Both chips hold a horizontal pattern whole; the primary's copy is read.
        for chip in 0..if axis == Axis::X { evm.chips } else { 1 } {
            let (lead, values) = share(evm, axis, chip);
            for pattern in &mut patterns {
                for (plane, bytes) in planes.by_ref().take(depth).enumerate() {
                    (lead..)
                        .zip(&mut pattern[values.clone()])
                        .for_each(|(at, value)| *value |= (bytes[at / 8] >> (at % 8) & 1) << plane);
                }
            }
        }
        Ok(Self { axis, depth: depth as u32, patterns })
    }

    /// The set as the EVM shows it, taking its usual flips to give an upright picture.
    fn upright(mut self, evm: &Evm) -> Self {
        let flips = evm.usual_flips()[usize::from(self.axis == Axis::X)];
        for line in &mut self.patterns {
            if flips.east_west {
                line.chunks_mut(evm.size.width / 2).for_each(<[u8]>::reverse);
            }
            if flips.long_axis {
                line.reverse();
            }
        }
        self
    }

    /// Pattern `index` as levels to 255.
    pub fn levels(&self, index: usize, inverted: bool) -> Vec<u8> {
        self.patterns[index]
            .iter()
            .map(|&value| if self.depth == 1 { value * 255 } else { value } ^ if inverted { 255 } else { 0 })
            .collect()
    }
}

impl Block {
    /// The records of the sets, which are all that a change of timing leaves alone. `flips` are for horizontal
    /// and for vertical stripes.
    pub fn records(&self, evm: &Evm, flips: [Flips; 2]) -> Vec<Vec<u8>> {
        self.sets.iter().map(|set| set.record(evm, flips[usize::from(set.axis == Axis::X)])).collect()
    }

    pub fn bytes(rows: &[Row], records: &[Vec<u8>]) -> Vec<u8> {
        let (table, index) = (4 + ROW * rows.len(), 4 + 4 * records.len());
        let sets = index + records.iter().map(Vec::len).sum::<usize>();
        let mut bytes =
            [*b"PATN", word(HEADER + table), word(sets), word(HEADER), word(table), word(rows.len())]
                .concat();
        bytes.extend(rows.iter().flat_map(Row::record).chain(word(records.len())));
        let mut start = HEADER + table + index;
        for record in records {
            bytes.extend(word(start));
            start += record.len();
        }
        bytes.extend(records.concat());
        bytes
    }

    /// As [`Self::read`], with the patterns as they are shown and not as they are stored.
    pub fn read_upright(evm: &Evm, bytes: &[u8]) -> Result<Self, String> {
        let Self { rows, sets } = Self::read(evm, bytes)?;
        Ok(Self { rows, sets: sets.into_iter().map(|set| set.upright(evm)).collect() })
    }

    pub fn read(evm: &Evm, bytes: &[u8]) -> Result<Self, String> {
        let number = |at: usize| {
            bytes
                .get(at..at.saturating_add(4))
                .map(|word| little_endian(word) as usize)
                .ok_or("it is cut short")
        };
        let (sets_at, table_at) = (number(4)?, number(12)?);
        let (row_count, set_count) = (number(table_at)?, number(sets_at)?);
        if !bytes.starts_with(b"PATN") || row_count > 256 || set_count > 256 {
            return Err("it is no pattern block".to_owned());
        }
        let set =
            |index: usize| Set::read(evm, bytes.get(number(sets_at + 4 + 4 * index)?..).unwrap_or_default());
        let sets: Vec<Set> = (0..set_count).map(set).collect::<Result<_, _>>()?;
        let length = row_length(number(16)?, row_count)?;
        let row = |index: usize| {
            let record = bytes
                .get(table_at + 4 + length * index..)
                .and_then(|rest| rest.get(..length))
                .ok_or("it is cut short")?;
            let row = Row::read(&record[..3], &record[4..]);
            if !row.fits(&sets) {
                return Err(format!("row {index} plays patterns that are not there"));
            }
            // Where the set has no room for a later start, the index cannot mean one.
            let first = usize::from(record.get(ROW).copied().unwrap_or(0));
            if first > 0 && first + usize::from(row.count) <= sets[usize::from(row.set)].patterns.len() {
                return Err(format!(
                    "row {index} has the first-pattern index {first}, whose effect is not documented"
                ));
            }
            Ok(row)
        };
        Ok(Self { rows: (0..row_count).map(row).collect::<Result<_, String>>()?, sets })
    }
}

/// The length of a row, from the size that the header gives the table with its count.
fn row_length(table: usize, rows: usize) -> Result<usize, String> {
    match table.saturating_sub(4).checked_div(rows) {
        Some(WIDE_ROW) => Ok(WIDE_ROW),
        Some(length) if length > ROW => {
            Err(format!("its table has rows of {length} bytes, and not of {ROW} or {WIDE_ROW}"))
        }
        _ => Ok(ROW),
    }
}

impl Row {
    /// From its first three bytes and its last twenty.
    pub fn read(head: &[u8], tail: &[u8]) -> Self {
        let word = |at: usize| little_endian(&tail[at..at + 4]);
        Self {
            set: head[0],
            count: head[1],
            leds: head[2],
            invert: u64::from(word(0)) | u64::from(word(4)) << 32,
            times: [word(8), word(12), word(16)],
        }
    }

    pub fn fits(&self, sets: &[Set]) -> bool {
        self.count <= 64
            && sets
                .get(usize::from(self.set))
                .is_some_and(|set| usize::from(self.count) <= set.patterns.len())
    }
}
