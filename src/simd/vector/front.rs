//! Undoes move-to-front with the head of the list in one vector, where nearly all steps stay.

use crate::simd::{GROUP, Group, front};
use fearless_simd::prelude::*;

/// For each place, the shuffle that moves it to the front.
static MOVES: [Group; GROUP] = {
    let (mut moves, mut index) = ([[0; GROUP]; GROUP], 0);
    while index < GROUP * GROUP {
        let (place, k) = (index / GROUP, index % GROUP);
        moves[place][k] = if k == 0 { place } else { k - (k <= place) as usize } as u8;
        index += 1;
    }
    moves
};

#[inline(always)]
pub fn undo<S: Simd>(cpu: S, bytes: &mut [u8]) {
    let (len, mut list) = (S::u8s::LEN, front::first_list());
    let mut head = S::u8s::from_slice(cpu, &list[..len]);
    for byte in bytes {
        let place = usize::from(*byte) + 1;
        if place < len {
            head = head.swizzle_dyn(S::u8s::from_slice(cpu, &MOVES[place][..len]));
            *byte = head.as_slice()[0];
        } else {
            head.store_slice(&mut list[..len]);
            *byte = front::take(&mut list, *byte);
            head = S::u8s::from_slice(cpu, &list[..len]);
        }
    }
}
