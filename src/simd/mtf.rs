//! Move-to-front: a list of all bytes starts in ascending order. Each byte is replaced by its place
//! in the list, and then moves to the front. A run never repeats the byte before it, so places are
//! counted from the second, and the first comes last, as 255.

use super::{GROUP, Group, Kernel, vectorized};
use fearless_simd::prelude::*;

/// Keeps each byte's place and not the list, so that a step is the same few vector instructions
/// whichever byte comes. The compiler makes them of this.
pub fn encode(kernel: Kernel, bytes: &mut [u8]) {
    vectorized!(kernel, {
        let highest = bytes.iter().fold(0, |highest, &byte| highest.max(byte));
        if highest < 128 {
            replace_by_places::<128>(bytes)
        } else {
            replace_by_places::<256>(bytes)
        }
    });
}

#[inline(always)]
fn replace_by_places<const N: usize>(bytes: &mut [u8]) {
    // Most processors compare only signed bytes, so the places start from the least of those.
    let mut places: [i8; N] = std::array::from_fn(|byte| i8::MIN.wrapping_add(byte as i8));
    for byte in bytes {
        let own = places[usize::from(*byte) % N];
        for place in &mut places {
            *place = if *place == own { i8::MIN } else { *place + i8::from(*place < own) };
        }
        *byte = own.wrapping_add(i8::MAX) as u8;
    }
}

pub fn decode(kernel: Kernel, bytes: &mut [u8]) {
    let list = &mut std::array::from_fn(|byte| byte as u8);
    vectorized!(
        kernel,
        |cpu| decode_on(cpu, list, bytes),
        for byte in bytes {
            *byte = take(list, *byte);
        }
    );
}

/// Undoes one step.
#[inline(always)]
fn take(list: &mut [u8; 256], coded: u8) -> u8 {
    let place = usize::from(coded.wrapping_add(1));
    let byte = list[place];
    list.copy_within(..place, 1);
    list[0] = byte;
    byte
}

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

/// Keeps the head of the list in one vector, where nearly all steps stay.
#[inline(always)]
fn decode_on<S: Simd>(cpu: S, list: &mut [u8; 256], bytes: &mut [u8]) {
    let len = S::u8s::LEN;
    let mut head = S::u8s::from_slice(cpu, &list[..len]);
    for byte in bytes {
        let place = usize::from(*byte) + 1;
        if place < len {
            head = head.swizzle_dyn(S::u8s::from_slice(cpu, &MOVES[place][..len]));
            *byte = head.as_slice()[0];
        } else {
            head.store_slice(&mut list[..len]);
            *byte = take(list, *byte);
            head = S::u8s::from_slice(cpu, &list[..len]);
        }
    }
}
