//! `Options::recover` where a disk has wiped sectors, a file was cut, or junk lies around it.

use crate::common::forge::{self, Block, HEADER, START};
use crate::common::{BLOCK, data};
use crate::compress;
use crate::recover::{frame_of, loses, recover, small_pieces, stored_frame_of, wiped};
use huff::{Level, Options};

const SECTOR: usize = 4096;

/// Pieces of these sizes in KiB, of which none is all zeros.
fn pieces(sizes: &[usize]) -> Vec<Vec<u8>> {
    let all = data::prose(BLOCK);
    sizes.iter().map(|size| all[..size << 10].to_vec()).collect()
}

#[test]
fn later_data_keeps_its_offset_when_a_sector_takes_a_header() {
    let layouts: [&[usize]; 3] = [
        &[1024, 1024, 1024, 1024, 70],
        &[1, 1023, 300, 724, 1024, 100, 2, 500, 422, 1024, 600],
        &[1024, 1022, 2, 1024, 1024],
    ];
    for layout in layouts {
        let pieces = pieces(layout);
        let ((file, places), original) = (frame_of(&pieces), pieces.concat());
        for (number, place) in places[..places.len() - 1].iter().enumerate() {
            for (before, byte) in [(3000, 0), (0, 0xff)] {
                let start = place.start.saturating_sub(before);
                let hit = |k: usize| places[k].start < start + SECTOR && start < places[k].end;
                let kept = |(k, it): (usize, &Vec<u8>)| {
                    if hit(k) { vec![0; it.len()] } else { it.clone() }
                };
                let expected = pieces.iter().enumerate().map(kept).collect::<Vec<_>>().concat();
                let (back, _) = recover(&wiped(&file, start..start + SECTOR, byte));
                assert_eq!(back.len(), original.len(), "block {number} of {layout:?}");
                assert!(back == expected, "block {number} of {layout:?}");
            }
        }
    }
}

#[test]
fn an_inferred_size_is_marked_as_such() {
    let (file, places) = frame_of(&pieces(&[1024; 7]));
    let damages = |range| {
        let mut all = Vec::new();
        let report = |it: huff::Damage| all.push((it.lost, it.is_inferred));
        Options::new().recover(&wiped(&file, range, 0)[..], std::io::sink(), report).unwrap();
        all
    };
    let mib = BLOCK as u64;
    assert_eq!(damages(places[1].start + 99..places[1].end - 99), [(Some(mib), false)]);
    assert_eq!(damages(places[1].start..places[4].start + 99), [(Some(4 * mib), true)]);
}

#[test]
fn no_size_is_inferred_where_several_are_likely() {
    // The gap may have held any number of blocks like its neighbours, which take a few bytes each.
    let mut sparse = vec![vec![7; BLOCK]; 5];
    sparse[2] = data::prose(BLOCK);
    // The blocks of a stream that was flushed lie on no grid.
    for pieces in
        [sparse, pieces(&[300, 300, 300, 300, 300, 300, 300, 300, 300]), pieces(&[90, 80, 70, 60])]
    {
        let (file, places) = frame_of(&pieces);
        loses(&wiped(&file, places[2].start..places[2].start + SECTOR, 0), &pieces, &[(2, false)]);
    }
    // Nor does it help if the gap is a multiple of such a block's length.
    let tiny = forge::blocks(&compress(&[7; BLOCK], Level::Default)).remove(0);
    for size in 5000..5020 {
        let stored = Block { kind: forge::STORED, size, payload: data::noise(size) };
        let file = forge::frame(&[tiny.clone(), stored, tiny.clone(), tiny.clone()]);
        let (start, mut losses) = (START.len() + HEADER + tiny.payload.len(), Vec::new());
        let file = wiped(&file, start..start + SECTOR, 0);
        Options::new().recover(&file[..], std::io::sink(), |it| losses.push(it.lost)).unwrap();
        assert_eq!(losses, [None]);
    }
}

#[test]
fn the_huf_files_in_a_cut_archive_are_not_decompressed() {
    let (small, _) = frame_of(&small_pieces());
    let (long, _) = stored_frame_of(&vec![data::noise(300); 9]);
    let archive = [&[b'n'; 99][..], &small, &[0; 77], &long, &small].concat();
    let pieces = [data::prose(300), archive];
    let (file, places) = stored_frame_of(&pieces);
    for len in places[1].start + HEADER..places[1].end {
        let (back, losses) = recover(&file[..len]);
        assert!(back == [pieces[0].clone(), vec![0; pieces[1].len()]].concat(), "{len}");
        assert_eq!(losses, [(300, Some(pieces[1].len())), (back.len(), None)], "{len}");
    }
}

#[test]
fn a_file_that_was_joined_to_a_cut_one_is_saved() {
    let pieces = [data::prose(90_000), data::prose(300)];
    let (first, second) =
        (compress(&pieces[0], Level::Default), compress(&pieces[1], Level::Default));
    let (back, _) = recover(&[&first[..5000], &second].concat());
    assert!(back.ends_with(&pieces[1]) && back.len() == 90_300);
    // After a stored block, it must reach past the end of that.
    let stored =
        forge::frame(&[Block { kind: forge::STORED, size: 900, payload: data::noise(900) }]);
    assert!(recover(&[&stored[..500], &first].concat()).0.ends_with(&pieces[0]));
}

#[test]
fn junk_before_or_after_an_intact_file_is_no_loss() {
    let pieces = small_pieces();
    let (file, _) = frame_of(&pieces);
    let tar = [&b"name.huf"[..], &[0; 92], b"0000644\0root", &[0; 400]].concat();
    let all = [b"\n".to_vec(), data::prose(100), data::noise(7 * BLOCK), vec![0; 999], tar, vec![]];
    for (before, after) in all.iter().zip(all.iter().cycle().skip(1)) {
        let (back, losses) = recover(&[before, &file[..], after].concat());
        assert!(back == pieces.concat() && losses.is_empty(), "{} bytes before", before.len());
    }
}

#[test]
fn the_remains_of_a_frame_are_no_junk() {
    let pieces = vec![data::prose(300); 3];
    let frame = compress(&pieces[0], Level::Default);
    let headless = wiped(&frame, 0..START.len() + HEADER + 9, 0xee);
    loses(&[&headless[..], &frame, &frame].concat(), &pieces, &[(0, false)]);
    loses(&[&frame[..], &frame, &headless].concat(), &pieces, &[(2, false)]);
    loses(&[&frame[..], &data::noise(frame.len()), &frame].concat(), &pieces, &[(1, false)]);
}
