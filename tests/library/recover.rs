//! `Options::recover`.

use crate::common::forge::{self, Block, END_MARK, HEADER, START};
use crate::common::{BLOCK, data};
use crate::{compress, fault};
use huff::{Cause, Error, Level, Options};
use std::{fs, io, ops::Range};

/// The output's offset and the size of a loss.
type Loss = (usize, Option<usize>);

/// The output, and the damage that cost something.
pub fn recover(file: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let (mut back, mut losses) = (Vec::new(), Vec::new());
    let sizes = Options::new().recover(file, &mut back, |damage| {
        losses.push((damage.output_offset as usize, damage.lost.map(|len| len as usize)));
    });
    let sizes = sizes.unwrap();
    assert_eq!((sizes.original, sizes.compressed), (back.len() as u64, file.len() as u64));
    losses.retain(|&(_, lost)| lost != Some(0));
    (back, losses)
}

/// Checks that `file` gives the `pieces`, apart from exactly these losses of a piece each. Those
/// with `true` are of known size.
#[track_caller]
pub fn loses(file: &[u8], pieces: &[Vec<u8>], lost: &[(usize, bool)]) {
    let (mut expected, mut losses) = (Vec::new(), Vec::new());
    for (number, piece) in pieces.iter().enumerate() {
        match lost.iter().find(|loss| loss.0 == number) {
            None => expected.extend(piece),
            Some((_, false)) => losses.push((expected.len(), None)),
            Some((_, true)) => {
                losses.push((expected.len(), Some(piece.len())));
                expected.resize(expected.len() + piece.len(), 0);
            }
        }
    }
    let (back, found) = recover(file);
    assert_eq!(found, losses);
    assert!(back == expected, "{} bytes, and not {}", back.len(), expected.len());
}

/// A frame with a block for each piece, and where each block lies in it.
pub fn frame_of(pieces: &[Vec<u8>]) -> (Vec<u8>, Vec<Range<usize>>) {
    let blocks: Vec<_> =
        pieces.iter().flat_map(|piece| forge::blocks(&compress(piece, Level::Default))).collect();
    assert_eq!(blocks.len(), pieces.len());
    place(&blocks)
}

fn place(blocks: &[Block]) -> (Vec<u8>, Vec<Range<usize>>) {
    let mut end = START.len();
    let places = blocks.iter().map(|block| {
        let start = end;
        end += HEADER + block.payload.len();
        start..end
    });
    (forge::frame(blocks), places.collect())
}

pub fn stored_frame_of(pieces: &[Vec<u8>]) -> (Vec<u8>, Vec<Range<usize>>) {
    let stored = |piece: &Vec<u8>| Block { kind: 1, size: piece.len(), payload: piece.clone() };
    place(&pieces.iter().map(stored).collect::<Vec<_>>())
}

pub fn small_pieces() -> Vec<Vec<u8>> {
    vec![data::prose(300), data::noise(60), vec![7; 500], data::prose(411), data::noise(33)]
}

fn spliced(file: &[u8], range: Range<usize>, new: &[u8]) -> Vec<u8> {
    [&file[..range.start], new, &file[range.end..]].concat()
}

pub fn wiped(file: &[u8], range: Range<usize>, byte: u8) -> Vec<u8> {
    spliced(file, range.clone(), &vec![byte; range.len()])
}

#[test]
fn every_golden_file_comes_back_whole_without_its_first_header() {
    let releases = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden")).unwrap();
    let paths = releases.flatten().flat_map(|release| fs::read_dir(release.path())).flatten();
    let mut count = 0;
    for path in paths.flatten().map(|entry| entry.path()).filter(|path| path.is_file()) {
        let (file, mut original) = (fs::read(&path).unwrap(), Vec::new());
        // This passes over the notes, and over files that need a base.
        if huff::decompress(&file, &mut original).is_ok() && !original.is_empty() {
            assert!(recover(&file) == (original.clone(), vec![]), "{path:?}");
            // Without its size, a header could only be guessed.
            let damaged = wiped(&wiped(&file, 0..6, 0xaa), 9..20, 0xaa);
            assert!(recover(&damaged) == (original, vec![]), "{path:?}");
            count += 1;
        }
    }
    assert!(count >= 20);
}

#[test]
fn a_flipped_bit_costs_its_payload_and_nothing_else() {
    let pieces = small_pieces();
    let (file, places) = frame_of(&pieces);
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let hit = places.iter().position(|it| (it.start + HEADER..it.end).contains(&(bit / 8)));
        loses(&damaged, &pieces, hit.map(|number| (number, true)).as_slice());
    }
}

#[test]
fn an_inserted_or_missing_byte_costs_at_most_its_block() {
    let pieces = small_pieces();
    let (file, places) = frame_of(&pieces);
    for at in 0..file.len() {
        let hit = places.iter().position(|place| place.contains(&at)).unwrap_or(pieces.len());
        let (before, after) = (pieces[..hit].concat(), pieces.get(hit + 1..).unwrap_or_default());
        for damaged in [spliced(&file, at..at + 1, b""), spliced(&file, at..at, b"\xeejunk")] {
            let (back, losses) = recover(&damaged);
            assert!(back.starts_with(&before) && back.ends_with(&after.concat()), "{at}");
            assert!(!losses.is_empty() || back == pieces.concat(), "{at}");
            if hit < pieces.len() && at >= places[hit].start + HEADER {
                loses(&damaged, &pieces, &[(hit, true)]);
            }
        }
    }
}

#[test]
fn a_cut_file_gives_its_whole_blocks_and_says_that_more_is_lost() {
    let pieces = small_pieces();
    let (file, places) = frame_of(&pieces);
    for len in START.len()..=file.len() - END_MARK {
        let whole = pieces[..places.iter().filter(|place| place.end <= len).count()].concat();
        let (back, losses) = recover(&file[..len]);
        assert!(back.starts_with(&whole) && back[whole.len()..].iter().all(|&byte| byte == 0));
        assert_eq!(losses.last(), Some(&(back.len(), None)), "{len}");
    }
    let joined = [&file[..], &START[..2]].concat();
    assert_eq!(recover(&joined).1, [(pieces.concat().len(), None)]);
}

#[test]
fn a_frame_that_lacks_only_its_end_mark_before_the_next_costs_nothing() {
    let pieces = small_pieces();
    let (file, places) = frame_of(&pieces);
    for (blocks, end) in (1..).zip(places.iter().map(|place| place.end)).chain([(0, START.len())]) {
        let all = [&pieces[..blocks], &pieces[..blocks], &pieces].concat();
        loses(&[&file[..end], &file[..end], &file].concat(), &all, &[]);
    }
    let torn = [&file[..places[1].end - 1], &file].concat();
    assert_eq!(recover(&torn).1.first(), Some(&(300, Some(60))));
}

#[test]
fn a_header_is_worked_out_or_its_block_is_of_unknown_size() {
    let pieces = [data::prose(BLOCK), data::prose(BLOCK), data::noise(BLOCK), data::prose(999)];
    let (file, places) = frame_of(&pieces);
    let [_, second, third, _] = [0, 1, 2, 3].map(|number| places[number].start);
    for byte in [0, 0xff] {
        loses(&wiped(&file, second..second + HEADER, byte), &pieces, &[]);
        loses(&wiped(&file, second + 8..second + 99, byte), &pieces, &[(1, true)]);
        loses(&wiped(&file, second..second + 512, byte), &pieces, &[(1, true)]);
        loses(&wiped(&file, second - 9..second + HEADER, byte), &pieces, &[(0, true)]);
        loses(&wiped(&file, third..third + 512, byte), &pieces, &[(2, true)]);
        loses(&wiped(&file, 0..512, byte), &pieces, &[(0, true)]);
    }
    loses(&spliced(&file, second..second + 512, &data::noise(512)), &pieces, &[(1, false)]);
    loses(&file[512..], &pieces, &[(0, false)]);
    loses(&spliced(&file, second..second, &data::noise(9 * BLOCK)), &pieces, &[]);
}

#[test]
fn dropped_and_repeated_blocks_are_noticed() {
    let pieces = small_pieces();
    let (file, places) = frame_of(&pieces);
    for (number, place) in places.into_iter().enumerate() {
        loses(&spliced(&file, place.clone(), b""), &pieces, &[(number, false)]);
        loses(&spliced(&file, place.end..place.end, &file[place]), &pieces, &[]);
    }
}

#[test]
fn a_dropped_block_is_noticed_whatever_befalls_the_header_after_the_next() {
    let (file, places) = frame_of(&small_pieces());
    for at in places[3].start..places[3].start + HEADER {
        let damaged = spliced(&wiped(&file, at..at + 1, !file[at]), places[1].clone(), &[]);
        assert_eq!(recover(&damaged).1.first(), Some(&(300, None)), "byte {at}");
    }
}

#[test]
fn a_size_that_nothing_bears_out_is_not_believed() {
    let pieces = small_pieces();
    let (file, places) = frame_of(&pieces);
    // From the last byte of one header to the size in the next, which then still looks valid.
    let damaged = wiped(&file, places[1].start + HEADER - 1..places[2].start + 3, 4);
    loses(&damaged, &pieces, &[(1, true), (2, false)]);
}

#[test]
fn a_header_that_has_moved_is_preferred_to_what_could_be_one_in_its_place() {
    let pieces = small_pieces();
    let (file, places) = stored_frame_of(&pieces);
    // Three bytes early, a stored block's size reads as the length of a payload that ends well.
    let shortened = spliced(&file, places[2].end - 3..places[2].end, &[]);
    let damaged = spliced(&shortened, places[2].start..places[2].start, &[2, 2, 2]);
    loses(&damaged, &pieces, &[(2, true)]);
}

#[test]
fn blocks_between_two_damages_are_saved() {
    let pieces = small_pieces();
    let (file, places) = frame_of(&pieces);
    let wipe = |file: &[u8], start: usize| wiped(file, start..start + 20, 0xee);
    loses(
        &wipe(&wipe(&file, places[1].start), places[3].start),
        &pieces,
        &[(1, false), (3, false)],
    );

    // As `--flush` writes them, and all alike, so that every check occurs in every frame.
    let (pieces, frame) = (vec![data::prose(300); 9], compress(&data::prose(300), Level::Default));
    let len = frame.len();
    for start in [0, 3, START.len()] {
        let damaged = wipe(&wipe(&frame.repeat(9), 2 * len + start + 1), 6 * len + start + 1);
        loses(&damaged, &pieces, &[(2, false), (6, false)]);
    }
}

#[test]
fn a_stored_huf_file_is_not_taken_for_the_outer_one() {
    let (small, _) = frame_of(&small_pieces());
    let long: Vec<_> = data::noise(3 * BLOCK).chunks(200_000).map(<[u8]>::to_vec).collect();
    let archive = [&data::noise(100)[..], &small, &[0; 77]].concat();
    let contents = [
        (stored_frame_of(&long).0, BLOCK),
        (stored_frame_of(&long).0, 700_001),
        (small.repeat(30), 7 * small.len()),
        (archive.repeat(30), 7 * archive.len()),
        (small, BLOCK),
    ];
    for (content, size) in contents {
        let pieces: Vec<_> = content.chunks(size).map(<[u8]>::to_vec).collect();
        let (file, places) = stored_frame_of(&pieces);
        for (number, Range { start, .. }) in places.into_iter().enumerate() {
            let is_full = pieces[number].len() == BLOCK;
            loses(&wiped(&file, start..start + HEADER, 0xee), &pieces, &[]);
            loses(&spliced(&file, start + 16..start + 19, b""), &pieces, &[(number, true)]);
            loses(&wiped(&file, start..start + 17, 0xee), &pieces, &[(number, is_full)]);
            loses(&spliced(&file, start + 1..start + 9, b""), &pieces, &[(number, false)]);
        }
        loses(&wiped(&file, 0..20, 0), &pieces, &[]);
        loses(&file[9..], &pieces, &[(0, false)]);
    }
}

/// A search that summed each claimed payload would pass over 500 GB here.
#[test]
fn a_file_full_of_false_headers_is_searched_to_its_end() {
    let (pieces, claim) = ([vec![], data::prose(300)], [1, 0, 0, 16, 0, 0, 16]);
    let file = [claim.repeat(BLOCK / 2), compress(&pieces[1], Level::Default)].concat();
    loses(&file, &pieces, &[]);
}

#[test]
fn an_invalid_block_is_lost_and_what_is_no_damage_is_an_error() {
    let block = |kind| Block { kind, size: 9, payload: vec![0xff; 3] };
    assert_eq!(recover(&forge::frame(&[block(2)])), (vec![0; 9], vec![(0, Some(9))]));
    let error = |options: Options, file: &[u8]| {
        options.recover(file, io::sink(), |damage| panic!("{damage:?}")).unwrap_err()
    };
    let cases = [
        (vec![], (Cause::Empty, 0)),
        (data::prose(5000), (Cause::NotHuff, 0)),
        (b"\x1f\x8b\x08\0\0\0\0\0".to_vec(), (Cause::OtherFormat("gzip"), 0)),
        (forge::frame(&[block(200)]), (Cause::UnknownBlockKind(200), 5)),
    ];
    for (file, expected) in cases {
        assert_eq!(fault(error(Options::new(), &file)), expected);
    }
    let too_large = error(Options::new().limit(8), &forge::frame(&[block(2)]));
    assert!(matches!(too_large, Error::TooLarge { limit: 8, .. }));
}
