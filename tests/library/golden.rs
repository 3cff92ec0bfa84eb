//! Files that a release wrote open in every later one. They are never regenerated.

use crate::common::forge;
use crate::decode;
use std::{fs, path::Path};

pub struct Golden {
    pub name: String,
    pub packed: Vec<u8>,
    /// The original's size and CRC-32C.
    pub original: (usize, u32),
}

impl Golden {
    pub fn is_one_frame(&self) -> bool {
        huff::inspect(std::io::Cursor::new(&self.packed)).unwrap().frames == 1
    }

    pub fn needs_base(&self) -> bool {
        self.name.starts_with("base-")
    }
}

/// The files that need no base.
pub fn all() -> Vec<Golden> {
    ["v1", "v1.1", "v1.2", "v1.3"]
        .into_iter()
        .flat_map(listed)
        .filter(|golden| !golden.needs_base())
        .collect()
}

/// The files in the table of a release's `README.md`, which must list them all.
pub fn listed(release: &str) -> Vec<Golden> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(release);
    let table = fs::read_to_string(directory.join("README.md")).unwrap();
    let rows = table.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>());
    let files: Vec<_> = rows
        .filter(|cells| cells.get(1).is_some_and(|name| name.ends_with(".huf")))
        .map(|cells| Golden {
            name: cells[1].to_owned(),
            packed: fs::read(directory.join(cells[1])).unwrap(),
            original: (cells[2].parse().unwrap(), u32::from_str_radix(cells[3], 16).unwrap()),
        })
        .collect();
    let paths = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let present = paths.filter(|path| path.extension() == Some("huf".as_ref())).count();
    assert_eq!(files.len(), present, "each file needs a row in its folder's README");
    files
}

#[test]
fn every_decoder_reads_version_1() {
    for Golden { name, packed, original } in all() {
        let (back, fault) = decode(&packed);
        assert_eq!((fault, (back.len(), forge::crc32c(&back))), (None, original), "{name}");
    }
}

#[test]
fn the_example_of_the_format_page_is_true() {
    let page = include_str!("../../docs/format.md");
    let example = page.split("## An example").nth(1).unwrap();
    let cells = example.lines().filter_map(|line| line.split('|').nth(2)?.trim().strip_prefix('`'));
    let digits = cells.flat_map(|cell| cell.trim_end_matches('`').split(' '));
    let file: Vec<u8> = digits.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    assert_eq!(decode(&file), (b"abracadabra alakazam abracadabra".to_vec(), None));
}

#[test]
fn its_example_of_lz77_is_true() {
    let page = include_str!("../../docs/format.md").split("### Kind 12").nth(1).unwrap();
    let digits =
        page.split("As an example, `").nth(1).unwrap().split('`').next().unwrap().split(' ');
    let payload = digits.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let file = forge::frame(&[forge::Block { kind: forge::LZ77, size: 100, payload }]);
    assert_eq!(decode(&file), (b"abc".repeat(34)[..100].to_vec(), None));
}
