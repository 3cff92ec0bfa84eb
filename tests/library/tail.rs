//! `missing_end`.

use crate::common::forge::{END_MARK, START};
use crate::common::{BLOCK, data};
use crate::recover::{frame_of, small_pieces, stored_frame_of};
use crate::{Fault, compress, fault};
use huff::{Cause, Level};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

fn missing(file: &[u8]) -> Result<Vec<u8>, Fault> {
    huff::missing_end(Cursor::new(file)).map_err(fault)
}

#[test]
fn only_a_frame_that_stops_between_two_blocks_can_be_ended() {
    let (pieces, whole) = (small_pieces(), compress(b"first", Level::Default));
    let (frame, places) = frame_of(&pieces);
    for len in 0..=frame.len() {
        let file = [&whole, &frame[..len]].concat();
        let blocks = places.iter().filter(|place| place.end <= len).count();
        let expected = if len == 0 || len == frame.len() {
            Ok(vec![])
        } else if len == START.len() || places.iter().any(|place| place.end == len) {
            Ok(frame_of(&pieces[..blocks]).0[len..].to_vec())
        } else {
            Err((Cause::Truncated, file.len() as u64))
        };
        assert_eq!(missing(&file), expected, "{len}");
    }
    assert_eq!(missing(b""), Ok(vec![]));
    assert_eq!(missing(&[&whole[..], &[0; 99]].concat()), Ok(vec![]));
    assert_eq!(missing(b"plain text"), Err((Cause::NotHuff, 0)));
}

#[test]
fn a_last_block_that_never_reached_the_disk_is_not_sealed() {
    let (frame, places) = frame_of(&small_pieces());
    let mut file = frame[..places[4].end].to_vec();
    file[places[4].end - 9..].fill(0);
    assert_eq!(missing(&file), Err((Cause::PayloadChecksum, places[4].start as u64)));
}

#[test]
fn frames_that_are_stored_in_a_block_are_not_taken_for_the_end() {
    let inner = compress(&data::noise(90), Level::Default);
    for piece in [inner.clone(), inner.repeat(BLOCK / inner.len())] {
        let frame = stored_frame_of(&[piece.clone(), piece.clone(), piece]).0;
        let (open, end_mark) = frame.split_at(frame.len() - END_MARK);
        assert_eq!(missing(open), Ok(end_mark.to_vec()));
        let torn = &open[..open.len() - inner.len()];
        assert_eq!(missing(torn), Err((Cause::Truncated, torn.len() as u64)));
    }
}

struct Counted<'a>(Cursor<&'a [u8]>, usize);

impl Read for Counted<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|len| self.1 += len)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn of_many_short_frames_only_the_last_are_read() {
    let log = compress(&data::prose(80), Level::Default).repeat(100_000);
    let (open, end_mark) = log.split_at(log.len() - END_MARK);
    let mut reader = Counted(Cursor::new(open), 0);
    assert_eq!(huff::missing_end(&mut reader).unwrap(), end_mark);
    assert!(reader.1 < 2 * BLOCK, "{}", reader.1);
}
