//! Finds the length of a row, and of a slice of a volume: the distances at which the edges in one
//! plane come again.
//!
//! A few sites are compared at every distance, and then many sites at the most promising ones.

use crate::kernel::mismatch::mismatch;
use crate::kernel::{Column, GROUP, Primitives};
use crate::split::choose::spread::spread;

/// How much to spend on the search.
#[derive(Clone, Copy)]
pub struct Search {
    /// The longest row, in bytes.
    pub reach: usize,
    /// The edges that are tried at every distance.
    pub edges: usize,
    /// The groups of distances that get a closer look.
    pub groups: usize,
    /// The most distances to return.
    pub results: usize,
}

/// The edges for the closer look, as a multiple of those for the first.
const CLOSER: usize = 6;

/// Distances in records at which a difference may pay, the likeliest first.
pub fn find(
    kernel: &dyn Primitives,
    columns: &[Column],
    search: Search,
    sums: &mut Vec<u16>,
) -> Vec<usize> {
    let size = columns.iter().map(Column::width).sum();
    let plane = (columns[0].len() >= 2 * GROUP).then(|| telling_plane(columns)).flatten();
    plane.map_or_else(Vec::new, |plane| find_in(kernel, plane, size, search, sums))
}

/// [`find`] in one `plane` of records of `size` bytes. It must have two groups.
pub fn find_in(
    kernel: &dyn Primitives,
    plane: &[u8],
    size: usize,
    search: Search,
    sums: &mut Vec<u16>,
) -> Vec<usize> {
    let lags = (search.reach / size + GROUP).min(plane.len() / 2) / GROUP * GROUP;
    let room = plane.len() - lags - 1;
    sums.clear();
    sums.resize(lags, 0);
    let sites = edges(plane, search.edges, room);
    kernel.add_mismatches(plane, &sites, 0, sums);
    // A sum fits 15 bits, and the least of signed numbers is the quicker to find.
    let least =
        |group: &[u16; GROUP]| group.iter().fold(i16::MAX, |least, &sum| least.min(sum as i16));
    let mut groups: Vec<_> = sums.as_chunks().0.iter().map(least).zip(0usize..).collect();
    if groups.len() > search.groups {
        groups.select_nth_unstable(search.groups);
        groups.truncate(search.groups);
    }

    let usual =
        sums.iter().step_by(7).map(|&sum| usize::from(sum)).sum::<usize>() / lags.div_ceil(7);
    let closer = edges(plane, (CLOSER * search.edges).min(room / 8), room);
    let mut dips = Vec::new();
    for (_, group) in groups {
        let mut sums = [0; GROUP];
        kernel.add_mismatches(plane, &closer, group * GROUP, &mut sums);
        // The first group starts with a slope, which is no dip.
        let slope =
            if group == 0 { sums.windows(2).take_while(|two| two[0] <= two[1]).count() } else { 0 };
        let lowest = sums.iter().zip(group * GROUP..).skip(slope).min();
        let is_deep =
            |&(&sum, _): &(&u16, _)| 8 * usize::from(sum) * sites.len() < 7 * usual * closer.len();
        dips.extend(lowest.filter(is_deep).map(|(&sum, lag)| (sum, lag)));
    }
    dips.sort_unstable();
    // Beside the best distance, its neighbours and multiples are good too, and add nothing.
    let mut found: Vec<usize> = Vec::new();
    for &(sum, lag) in &dips {
        let is_new = found.iter().all(|&known| lag.max(known) > 8 * lag.min(known));
        if is_new && found.len() < search.results && sum / 2 <= dips[0].0 {
            found.push(lag);
        }
    }
    found
}

/// The smoothest plane that changes often enough to show edges.
fn telling_plane<'a>(columns: &'a [Column]) -> Option<&'a [u8]> {
    const RUN: usize = 32;
    let runs = (64 / columns.len()).max(8);
    let rated = columns.iter().flat_map(Column::planes).filter_map(|plane| {
        let (mut changes, mut roughness) = (0, 0);
        for start in spread(runs, plane.len() - RUN) {
            let run = &plane[start..][..=RUN];
            let misses: [u8; RUN] = std::array::from_fn(|k| mismatch(run[k], run[k + 1]));
            changes += usize::from(misses.iter().map(|&miss| miss.min(1)).sum::<u8>());
            roughness += usize::from(misses.iter().map(|&miss| u16::from(miss)).sum::<u16>());
        }
        let rarity = (runs * RUN / 16).saturating_sub(changes);
        Some((rarity, (16 * roughness).checked_div(changes)?, plane))
    });
    rated.min_by_key(|&(rarity, roughness, _)| (rarity, roughness)).map(|(.., plane)| plane)
}

/// The two sides of about `count` places below `room` at which `plane` changes.
fn edges(plane: &[u8], count: usize, room: usize) -> Vec<usize> {
    const WORD: usize = 8;
    const FURTHEST: usize = 1 << 10;
    let word = |at: usize| plane[at..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
    let mut sites = Vec::with_capacity(2 * count);
    // Where much is blank, a second round of other places makes up the number.
    for tries in [count, 3 * count] {
        for start in spread(tries, room) {
            let edge = (start..room.min(start + FURTHEST)).step_by(WORD).find_map(|at| {
                let changes = word(at) ^ word(at + 1);
                (changes != 0).then(|| room.min(at + changes.trailing_zeros() as usize / 8))
            });
            sites.extend(edge.into_iter().flat_map(|edge| [edge, edge + 1]));
        }
        if 2 * sites.len() >= 3 * count {
            break;
        }
    }
    sites.truncate(sites.len().min(3 * count) / 8 * 8);
    sites
}
