//! No record of a folder or a chain may cause a panic, a hang or a wrong byte, or lead out of the
//! folder that holds the chain.
//!
//! Random bytes stop at the checksums. So the input is a list of edits to the blocks of a valid
//! chain, whose checksums are then made right.
#![no_main]

#[path = "../tests/common/mod.rs"]
mod common;

use common::forge::{self, Block};
use common::models::{cast, layers, safetensors_with_note, tuned};
use huff::{Base, Options};
use std::path::{Path, PathBuf};
use std::{fs, io::Cursor, sync::LazyLock};

struct Chain {
    /// It holds `c0`, which is plain, and `c1` to `c3`. A copy of `c0` lies outside it.
    run: PathBuf,
    /// The compressed files, of which the last is the one to decompress.
    files: Vec<(PathBuf, Vec<Block>)>,
    original: Vec<u8>,
}

static CHAIN: LazyLock<Chain> = LazyLock::new(|| {
    let root = std::env::temp_dir().join(format!("huff-fuzz-{}", std::process::id()));
    let (run, mut files, mut original) = (root.join("run"), Vec::new(), Vec::new());
    let write = |path: &Path, bytes: &[u8]| {
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, bytes)).unwrap();
    };
    let mut model = layers(4, "F32", [4, 80], 1);
    for (step, (dtype, each)) in
        [("F32", 2), ("BF16", 3), ("F16", 2), ("F32", 4)].iter().enumerate()
    {
        model = cast(&tuned(&model, 20), dtype);
        for (shard, tensors) in model.chunks(*each).enumerate() {
            let (name, mut packed) = (format!("c{step}/{shard}"), Vec::new());
            // The note moves from step to step, so that the header becomes a patch.
            original = safetensors_with_note(tensors, &" ".repeat(step));
            if step == 0 {
                [&root, &run].iter().for_each(|folder| write(&folder.join(&name), &original));
                continue;
            }
            let base = Base::open(run.join(format!("c{}", step - 1))).unwrap();
            Options::new().base(base).compress(&original, &mut packed);
            let path = run.join(name + ".huf");
            write(&path, &packed);
            files.push((path, forge::blocks(&packed)));
        }
    }
    Chain { run, files, original }
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Chain { run, files, original } = &*CHAIN;
    let (mut files, mut edits) = (files.clone(), input);
    // An edit has a byte each for its file, its block, its place, and how many bytes go and come.
    while let Some(&[file, block, at, dropped, added]) = edits.first_chunk() {
        let new;
        (new, edits) = edits[5..].split_at(usize::from(added % 16).min(edits.len() - 5));
        let count = files.len();
        let blocks = files[usize::from(file) % count].1.iter_mut();
        let mut blocks: Vec<_> =
            blocks.filter(|it| [forge::PLANNED_BASE, forge::PATCH].contains(&it.kind)).collect();
        let count = blocks.len();
        let payload = &mut blocks[usize::from(block) % count].payload;
        let at = usize::from(at).min(payload.len());
        payload.splice(at..payload.len().min(at + usize::from(dropped % 16)), new.iter().copied());
    }
    files.iter().for_each(|(path, blocks)| fs::write(path, forge::frame(blocks)).unwrap());

    let (packed, base) =
        (forge::frame(&files[files.len() - 1].1), Base::open(run.join("c2")).unwrap());
    let is_inside =
        |path: &PathBuf| path.canonicalize().unwrap().starts_with(run.canonicalize().unwrap());
    assert!(base.paths().iter().all(is_inside));
    let (options, mut back) = (Options::new().base(base), Vec::new());
    let result = options.decompress(&packed, &mut back);
    assert!(original.starts_with(&back) && result.is_ok() == (back == *original));
    assert!(result.is_ok() || input.len() >= 5, "{result:?}");

    back.clear();
    if options.recover(&packed[..], &mut back, |_| {}).is_ok() {
        assert!(back.iter().zip(original).all(|(&byte, &right)| byte == 0 || byte == right));
    }
    if let Ok(summary) = huff::inspect(Cursor::new(packed)) {
        let files = summary.base_files.iter().flat_map(|(name, _)| name.split('/'));
        for name in files.chain(summary.base_name.as_deref()) {
            assert!(!matches!(name, "" | "." | "..") && !name.contains(['/', '\\', '\0', '\x1b']));
        }
    }
});
