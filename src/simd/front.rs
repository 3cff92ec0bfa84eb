//! Move-to-front: a list of all bytes starts in ascending order. Each byte is replaced by its place
//! in the list, and then moves to the front. A run never repeats the byte before it, so places are
//! counted from the second, and the first comes last, as 255.

/// Keeps each byte's place and not the list, so that a step is the same few vector instructions
/// whichever byte comes. The compiler makes them of this.
#[inline(always)]
pub fn move_to_front(bytes: &mut [u8]) {
    let highest = bytes.iter().fold(0, |highest, &byte| highest.max(byte));
    if highest < 128 { replace_by_places::<128>(bytes) } else { replace_by_places::<256>(bytes) }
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

pub fn first_list() -> [u8; 256] {
    std::array::from_fn(|byte| byte as u8)
}

/// Undoes one step.
#[inline(always)]
pub fn take(list: &mut [u8; 256], coded: u8) -> u8 {
    let place = usize::from(coded.wrapping_add(1));
    let byte = list[place];
    list.copy_within(..place, 1);
    list[0] = byte;
    byte
}
