//! Choosing which patterns share a 24-bit image, for the fewest bytes.
//!
//! Run-length coding needs rows that repeat or are flat. Vertical and horizontal stripes in one image destroy
//! both, and list order, which TI's GUI uses, puts them there. So patterns are first sorted by kind; images are
//! then merged wherever that is measured to be smaller; and list order is measured too, and kept if it wins.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::Dmd;
use super::compress::{Plane, Rows};
use super::limits::{ATTESTED_IMAGES, IMAGE_BITS};
use super::settings::Compression;
use crate::pattern::{Axis, Pattern, Shape};

/// Merging is tried for at most this many pairs of images, so that planning stays quick.
const MOST_MERGE_TRIALS: usize = 12;

#[derive(Clone, Debug)]
pub struct Item {
    pub pattern: Pattern,
    pub depth: u32,
    /// The image and bit that the user insists on.
    pub pinned: Option<Place>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub image: u32,
    pub bit: u32,
}

#[derive(Debug, Default, PartialEq)]
pub struct Packed {
    /// For each item.
    pub places: Vec<Place>,
    /// For each image, the bytes for each controller.
    pub images: Vec<Arc<Vec<Vec<u8>>>>,
    /// Bit planes in use, with a repeated pattern counted once.
    pub planes: usize,
}

impl Packed {
    pub fn bytes(&self) -> usize {
        self.images.iter().flat_map(|halves| halves.iter()).map(Vec::len).sum()
    }
}

/// Item numbers, in the order of their bits.
type Group = Vec<usize>;

struct Encoded {
    planes: Vec<Plane>,
    halves: Arc<Vec<Vec<u8>>>,
}

impl Encoded {
    fn bytes(&self) -> usize {
        self.halves.iter().map(Vec::len).sum()
    }
}

struct Image {
    members: Group,
    encoded: Arc<Encoded>,
}

impl Image {
    fn bytes(&self) -> usize {
        self.encoded.bytes()
    }
}

struct Packer<'a> {
    dmd: &'a Dmd,
    items: &'a [Item],
    compression: Compression,
    /// From the packing before, and from this one.
    known: &'a Known,
    made: RefCell<Known>,
}

/// Images by the identity, depth and bit of their planes.
type Known = HashMap<Vec<(usize, u32, u32)>, Arc<Encoded>>;

/// Consecutive bits in list order; one that does not fit opens the next image.
pub fn in_list_order(depths: impl Iterator<Item = u32>) -> Vec<Place> {
    let mut next = Place::default();
    let place = |depth| {
        let place =
            if next.bit + depth > IMAGE_BITS { Place { image: next.image + 1, bit: 0 } } else { next };
        next = Place { bit: place.bit + depth, ..place };
        place
    };
    depths.map(place).collect()
}

/// For each item, the first that is identical to it.
fn originals(items: &[Item]) -> Vec<usize> {
    // Hashing a whole picture would cost more than compressing it, so a sample finds the candidates.
    let sample = |pattern: &Pattern| {
        let words = pattern.held().as_chunks().0;
        let mix = |hash: u64, word| {
            (hash.rotate_left(5) ^ u64::from_le_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        words.iter().copied().step_by((words.len() / 1024) | 1).fold(pattern.held()[0].into(), mix)
    };
    let mut seen: HashMap<_, Vec<usize>> = HashMap::new();
    let original = |index: usize| {
        let item = &items[index];
        let alike = seen.entry((sample(&item.pattern), item.depth, item.pinned)).or_default();
        alike.iter().copied().find(|&earlier| items[earlier].pattern == item.pattern).unwrap_or_else(|| {
            alike.push(index);
            index
        })
    };
    (0..items.len()).map(original).collect()
}

impl Packer<'_> {
    fn bits(&self, members: &[usize]) -> u32 {
        members.iter().map(|&item| self.items[item].depth).sum()
    }

    fn planes(&self, members: &[usize]) -> Vec<Plane> {
        let places = in_list_order(members.iter().map(|&item| self.items[item].depth));
        let plane = |(&item, place): (&usize, Place)| {
            let Item { pattern, depth, pinned } = self.items[item].clone();
            Plane { pattern, depth, bit: pinned.unwrap_or(place).bit }
        };
        members.iter().zip(places).map(plane).collect()
    }

    fn image(&self, members: Group, mut budget: usize) -> Option<Image> {
        let planes = self.planes(&members);
        let key: Vec<_> =
            planes.iter().map(|plane| (plane.pattern.identity(), plane.depth, plane.bit)).collect();
        let encoded = match self.known.get(&key) {
            Some(known) if known.bytes() > budget => return None,
            Some(known) => Arc::clone(known),
            None => {
                let half = |columns| {
                    Rows::new(&planes, columns, self.dmd.size.height)
                        .encode(self.compression, budget)
                        .inspect(|bytes| budget -= bytes.len())
                };
                let halves = Arc::new(self.dmd.halves().into_iter().map(half).collect::<Option<_>>()?);
                Arc::new(Encoded { planes, halves })
            }
        };
        self.made.borrow_mut().insert(key, Arc::clone(&encoded));
        Some(Image { members, encoded })
    }

    /// Gives up as soon as the images need more than `budget` bytes together.
    fn images(&self, groups: Vec<Group>, mut budget: usize) -> Option<Vec<Image>> {
        groups
            .into_iter()
            .map(|members| self.image(members, budget).inspect(|image| budget -= image.bytes()))
            .collect()
    }

    fn listed(&self, members: &[usize]) -> Vec<Group> {
        let places = in_list_order(members.iter().map(|&item| self.items[item].depth));
        let placed: Vec<(usize, Place)> = members.iter().copied().zip(places).collect();
        placed
            .chunk_by(|a, b| a.1.image == b.1.image)
            .map(|image| image.iter().map(|&(item, _)| item).collect())
            .collect()
    }

    /// Each kind in images of its own, with flat patterns, which cost nothing, wherever there is room.
    fn by_kind(&self, members: &[usize]) -> Vec<Group> {
        let kind = |item: usize| match self.items[item].pattern.shape() {
            Shape::Picture => 0,
            Shape::Line(Axis::Left | Axis::Right) => 1,
            Shape::Line(Axis::X) => 2,
            Shape::Line(Axis::Y) => 3,
            Shape::Flat | Shape::Unknown => 4,
        };
        // An image costs as much as its busiest plane, so the busy ones go together.
        let edges = |item: usize| {
            let (pattern, mut spare) = (&self.items[item].pattern, Vec::new());
            let count = |levels: &[u8]| levels.windows(2).filter(|pair| pair[0] != pair[1]).count();
            let middle = pattern.size().height / 2;
            match pattern.shape() {
                Shape::Picture => (middle..middle + 4).map(|y| count(pattern.row(y, &mut spare))).sum(),
                _ => count(&pattern.held()[pattern.held().len() / 2..]),
            }
        };
        let mut sorted = members.to_vec();
        sorted.sort_by_cached_key(|&item| {
            (kind(item), std::cmp::Reverse((self.items[item].depth, edges(item))))
        });
        let mut groups: Vec<Group> = Vec::new();
        for item in sorted {
            let suits = |group: &&mut Group| {
                (kind(item) == 4 || kind(group[0]) == kind(item))
                    && self.bits(group) + self.items[item].depth <= IMAGE_BITS
            };
            match groups.iter_mut().find(suits) {
                Some(group) => group.push(item),
                None => groups.push(vec![item]),
            }
        }
        groups.iter_mut().for_each(|group| group.sort_unstable());
        groups
    }

    /// Merges pairs while that saves bytes, or while there are more than `most` images.
    fn merge(&self, mut images: Vec<Image>, most: usize) -> Vec<Image> {
        let mut trials = 0;
        loop {
            let pairs = (0..images.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
            let mut best: Option<(usize, usize, Image, isize)> = None;
            for (first, second) in pairs
                .filter(|&(a, b)| self.bits(&images[a].members) + self.bits(&images[b].members) <= IMAGE_BITS)
            {
                let (apart, forced) = (images[first].bytes() + images[second].bytes(), images.len() > most);
                trials += 1;
                if trials > MOST_MERGE_TRIALS && (!forced || best.is_some()) {
                    break;
                }
                let members = [&images[first].members[..], &images[second].members].concat();
                if let Some(merged) = self.image(members, if forced { usize::MAX } else { apart - 1 }) {
                    let saved = apart as isize - merged.bytes() as isize;
                    best = best.filter(|best| best.3 >= saved).or(Some((first, second, merged, saved)));
                }
            }
            let Some((first, second, merged, _)) = best else { return images };
            images.remove(second);
            images[first] = merged;
        }
    }

    fn smallest(&self, unique: &[usize], all: &[usize], others: usize) -> Vec<Image> {
        let (ours, listed) = (self.by_kind(unique), self.listed(unique));
        let most = self
            .dmd
            .planes
            .div_ceil(IMAGE_BITS as usize)
            .min(ATTESTED_IMAGES)
            .saturating_sub(others)
            .max(listed.len());
        let mut best = self.merge(self.images(ours.clone(), usize::MAX).unwrap_or_default(), most);
        // TI's GUI reuses a pattern only if it is the same file, so list order is tried both ways.
        let unshared = Some(self.listed(all)).filter(|groups| *groups != listed && groups.len() <= most);
        for rival in [listed].into_iter().chain(unshared) {
            let budget = if best.len() > most {
                usize::MAX
            } else {
                best.iter().map(Image::bytes).sum::<usize>().saturating_sub(1)
            };
            if rival != ours || best.len() > most {
                best = self.images(rival, budget).unwrap_or(best);
            }
        }
        best
    }
}

/// As [`pack_again`], with nothing to reuse.
#[cfg(any(test, feature = "bench"))]
pub fn pack(dmd: &Dmd, items: &[Item], compression: Compression) -> Packed {
    pack_knowing(dmd, items, compression, &Known::new()).0
}

fn pack_knowing(dmd: &Dmd, items: &[Item], compression: Compression, known: &Known) -> (Packed, Known) {
    let (packer, originals) =
        (Packer { dmd, items, compression, known, made: RefCell::default() }, originals(items));
    let free: Vec<usize> = (0..items.len()).filter(|&item| items[item].pinned.is_none()).collect();
    let unique: Vec<usize> = (0..items.len()).filter(|&item| originals[item] == item).collect();
    let pinned_count =
        items.iter().filter_map(|item| Some(item.pinned?.image as usize + 1)).max().unwrap_or(0);
    let unique_free: Vec<usize> = free.iter().copied().filter(|&item| originals[item] == item).collect();
    let mut loose = packer.smallest(&unique_free, &free, pinned_count).into_iter();

    // Images that nothing is pinned to are given to the rest; any still left over are blank.
    let mut images = Vec::new();
    for number in 0..pinned_count as u32 {
        let members: Group = unique
            .iter()
            .copied()
            .filter(|&item| items[item].pinned.is_some_and(|place| place.image == number))
            .collect();
        let borrowed = members.is_empty().then(|| loose.next()).flatten();
        images.extend(borrowed.or_else(|| packer.image(members, usize::MAX)));
    }
    images.extend(loose);

    let mut placed = vec![None; items.len()];
    for (number, image) in (0..).zip(&images) {
        for (&item, plane) in image.members.iter().zip(&image.encoded.planes) {
            placed[item] = Some(Place { image: number, bit: plane.bit });
        }
    }
    let packed = Packed {
        places: (0..items.len())
            .map(|item| placed[item].or(placed[originals[item]]).unwrap_or_default())
            .collect(),
        planes: images.iter().map(|image| packer.bits(&image.members) as usize).sum(),
        images: images.iter().map(|image| Arc::clone(&image.encoded.halves)).collect(),
    };
    (packed, packer.made.into_inner())
}

/// The items are grey, of the DMD's size, and their pinned places fit and do not overlap.
///
/// It remembers its last answer and the images that it tried: a plan is made for every edit, and most leave all or
/// nearly all patterns alone.
pub fn pack_again(dmd: &'static Dmd, items: Vec<Item>, compression: Compression) -> Arc<Packed> {
    struct Last {
        setting: (&'static Dmd, Compression),
        items: Vec<Item>,
        packed: Arc<Packed>,
        known: Known,
    }
    thread_local!(static LAST: RefCell<Option<Last>> = const { RefCell::new(None) });
    let (setting, key) =
        ((dmd, compression), |item: &Item| (item.pattern.identity(), item.depth, item.pinned));
    let last = match LAST.take().filter(|last| last.setting == setting) {
        Some(last) if last.items.iter().map(key).eq(items.iter().map(key)) => last,
        other => {
            let known = other.map(|last| last.known).unwrap_or_default();
            let (packed, known) = pack_knowing(dmd, &items, compression, &known);
            Last { setting, items, packed: Arc::new(packed), known }
        }
    };
    let packed = Arc::clone(&last.packed);
    LAST.set(Some(last));
    packed
}
