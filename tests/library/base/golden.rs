//! The golden files that need a base, whole and damaged.

use super::{Fault, against, decode};
use crate::common::forge::{self, Block};
use crate::damage::flips;
use crate::golden::{self, Golden};

const BASE: &[u8] = include_bytes!("../../golden/v1.1/base-model.safetensors");

fn files() -> Vec<Golden> {
    let files: Vec<_> =
        ["v1.1", "v1.3"].into_iter().flat_map(golden::listed).filter(Golden::needs_base).collect();
    assert!(files.len() >= 8);
    files
}

fn small_files() -> Vec<Golden> {
    let files: Vec<_> = files().into_iter().filter(|golden| golden.packed.len() < 1200).collect();
    assert!(files.len() >= 5);
    files
}

#[test]
fn every_decoder_reads_them() {
    for Golden { name, packed, original } in files() {
        let (back, error) = decode(BASE, &packed);
        assert_eq!((error, (back.len(), forge::crc32c(&back))), (None, original), "{name}");
        assert_eq!(super::base_size(&packed), Some(BASE.len() as u64));
    }
}

#[test]
fn every_decoder_reads_those_that_need_a_folder_or_a_chain() {
    let files: Vec<_> = golden::listed("v1.2").into_iter().filter(Golden::needs_base).collect();
    assert!(files.len() >= 11);
    for Golden { name, packed, original } in files {
        let base = match &name[..] {
            "base-chain.huf" => "base-1",
            "base-single.huf" => "base-0/note",
            _ => "base-0",
        };
        let path = format!("{}/tests/golden/v1.2/{base}", env!("CARGO_MANIFEST_DIR"));
        for options in crate::decoders() {
            let mut back = Vec::new();
            options.base(huff::Base::open(&path).unwrap()).decompress(&packed, &mut back).unwrap();
            assert_eq!((back.len(), forge::crc32c(&back)), original, "{name}");
        }
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_found() {
    let (options, mut back) = (against(BASE), Vec::new());
    for Golden { name, packed, .. } in small_files() {
        let (original, _) = decode(BASE, &packed);
        let cuts = (0..packed.len()).map(|len| packed[..len].to_vec());
        for (case, damaged) in flips(&packed).chain(cuts).enumerate() {
            let error = options.decompress(&damaged, &mut back).unwrap_err();
            let is_damage = matches!(error, huff::Error::Invalid { .. });
            assert!(is_damage && original.starts_with(&back), "case {case} of {name}");
        }
    }
}

#[test]
fn all_decoders_agree_on_damage_behind_correct_checksums() {
    let blocks = files().into_iter().flat_map(|golden| forge::blocks(&golden.packed));
    for block in blocks.filter(|block| {
        block.kind == forge::BASE && block.size < 20_000
            || [forge::PLANNED_BASE, forge::PATCH].contains(&block.kind)
                && block.payload.len() < 1200
    }) {
        // The head, the classes and the first tables, where a bit changes the most, come first.
        for payload in flips(&block.payload).take(800) {
            let (back, error) = decode(BASE, &forge::frame(&[Block { payload, ..block }]));
            assert_eq!(back.len(), if error.is_none() { block.size } else { 0 });
        }
        for len in 0..block.payload.len().min(1200) {
            let payload = block.payload[..len].to_vec();
            let (_, error) = decode(BASE, &forge::frame(&[Block { payload, ..block }]));
            assert!(matches!(error, Some(Fault::Invalid(huff::Cause::Malformed(_), 5))));
        }
    }
}
