//! Sorts the suffixes of a string in which few symbols recur, by prefix doubling (after Larsson and
//! Sadakane). Induction would need a bucket for nearly every symbol there.
//!
//! Suffixes that agree in their first symbols form a *group*. Each round sorts every group by the
//! ranks of the suffixes that start that many symbols later, which doubles how far groups agree.

/// In the order, marks the last suffix of a group.
pub const LAST: u32 = 1 << 31;
/// In the order, marks the first suffix of a group that waits for its turn in this round.
const LISTED: u32 = 1 << 30;
/// In a rank, which is otherwise twice the place where its group starts, marks a group of several.
const TIED: u32 = 1;

/// Completes `order`, which has the starts of all suffixes sorted by their first symbol. The last
/// symbol of the string must occur only once. `space` needs four words for each suffix.
pub fn sort(order: &mut [u32], space: &mut [u32]) {
    let (ranks, space) = space.split_at_mut(order.len());
    rank(order, 0, ranks);
    for distance in (0..).map(|round| 1 << round) {
        // From the end of the string back, so that each group finds the next one already sorted.
        // That settles a repeat of any length in one round.
        let mut len = 0;
        for rank in ranks.iter().rev().filter(|&rank| rank & TIED != 0) {
            let first = &mut order[*rank as usize / 2];
            space[len] = rank / 2;
            len += usize::from(*first & LISTED == 0);
            *first |= LISTED;
        }
        if len == 0 {
            break;
        }
        let (groups, keys) = space.split_at_mut(len);
        for &first in &*groups {
            let group = &mut order[first as usize..];
            let len = sort_group(group, &ranks[distance..], keys.as_chunks_mut().0);
            rank(&group[..len], first, ranks);
        }
    }
    order.iter_mut().for_each(|entry| *entry &= !LAST);
}

/// Ranks the suffixes of whole groups, of which the first starts at place `first` of the order.
#[inline(always)]
fn rank(groups: &[u32], mut first: u32, ranks: &mut [u32]) {
    for (&entry, place) in groups.iter().zip(first..) {
        let is_last = entry & LAST != 0;
        ranks[(entry & !LAST) as usize] = 2 * first + u32::from(!is_last | (place != first));
        first = std::hint::select_unpredictable(is_last, place + 1, first);
    }
}

/// Sorts the group at the front of `order` by the ranks of what `follows` each suffix, and cuts it
/// where those differ. Returns its length.
#[inline(always)]
fn sort_group(order: &mut [u32], follows: &[u32], keys: &mut [[u32; 2]]) -> usize {
    let mut len = 0;
    for (key, entry) in keys.iter_mut().zip(&*order) {
        let start = entry & !(LAST | LISTED);
        (*key, len) = ([follows[start as usize], start], len + 1);
        if entry & LAST != 0 {
            break;
        }
    }
    match &mut keys[..len] {
        [a, b] => (*a, *b) = std::hint::select_unpredictable(a[0] < b[0], (*a, *b), (*b, *a)),
        keys => keys.sort_unstable_by_key(|key| key[0]),
    }
    let mut next = u32::MAX;
    for (entry, &[key, start]) in order.iter_mut().zip(&keys[..len]).rev() {
        (*entry, next) = (start | (LAST * u32::from(key != next)), key);
    }
    len
}
