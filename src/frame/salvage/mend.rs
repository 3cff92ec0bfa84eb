//! Works out a damaged header from the links before and after it.
//!
//! The link after it tells what its check was, and where its payload ends. That leaves the four
//! bytes of kind and size, which the check then determines. Any check gives some answer, so one is
//! believed only if something else bears it out.

use super::crc;
use super::link::{CHECKSUM, Check, KIND_AND_SIZE, Link, PAYLOAD_LEN};
use super::window::FileWindow;
use crate::frame::{BLOCK, CHECK, HEADER, chain, sizes};

const FIELDS: usize = HEADER - CHECK;

/// The header that was at `offset`, after the check `previous`. `orphans` may be the link after it.
pub fn header(window: &FileWindow, offset: u64, previous: Check, orphans: &[Link]) -> Option<Link> {
    let found = Link { offset, bytes: *window.from(offset).first_chunk()? };
    let body = offset + HEADER as u64;
    let (size, payload_len) = sizes(&found.bytes);
    let stated = (body + payload_len as u64, found.word(FIELDS).to_le_bytes());
    let stated_next = Link::at(window, stated.0).filter(|_| payload_len <= BLOCK);
    let nexts = stated_next.iter().chain(orphans).map(|next| (next.offset, next.previous()));

    let mend = |(end, check): (u64, Check)| {
        let len = end.checked_sub(body).filter(|&len| len <= BLOCK as u64)? as usize;
        let mut link = found;
        link.bytes[PAYLOAD_LEN..CHECKSUM].copy_from_slice(&len.to_le_bytes()[..3]);
        link.bytes[FIELDS..].copy_from_slice(&check);
        // The payload may be damaged too, and then only the stated checksum can be the right one.
        let checksums = window.crc(body, len).into_iter().chain([found.word(CHECKSUM)]);
        checksums.map(|checksum| solve(link, previous, checksum)).find(|link| {
            link.header().is_some_and(|header| {
                let is_payload_vouched_for = header.checksum == found.word(CHECKSUM)
                    && link.is_sound(window)
                    && (link.bytes[0] == found.bytes[0] || found.header().is_none());
                [size, len, BLOCK].contains(&header.size) || is_payload_vouched_for
            })
        })
    };
    nexts.chain([stated]).find_map(mend).or_else(|| {
        // Damage that starts behind the sizes and runs on into the payload leaves them intact.
        // An intact block looks the same if one is missing before it and the next link is damaged.
        let is_intact = |link: &Link| link.is_end_mark() || link.is_sound(window);
        let next = orphans.iter().find(|next| next.offset == stated.0 && is_intact(next))?;
        let mut link = found;
        link.bytes[FIELDS..].copy_from_slice(&next.previous());
        link.header()
            .filter(|_| next.previous() != stated.1 && !found.is_sound(window))
            .map(|_| link)
    })
}

/// `link` with this checksum, and with the kind and size that make its check right.
fn solve(mut link: Link, previous: Check, checksum: u32) -> Link {
    link.bytes[CHECKSUM..FIELDS].copy_from_slice(&checksum.to_le_bytes());
    let error = u32::from_le_bytes(chain(previous, &link.bytes[..FIELDS])) ^ link.word(FIELDS);
    let solved = link.word(KIND_AND_SIZE) ^ crc::backward(error, FIELDS);
    link.bytes[KIND_AND_SIZE..PAYLOAD_LEN].copy_from_slice(&solved.to_le_bytes());
    link
}
