//! Folders as a base, compressed bases, and chains of them.

use super::{Fault, against, decode, pair};
use crate::common::forge::{self, Block};
use crate::common::models::{Tensor, cast, layers, safetensors, tuned};
use crate::common::{BLOCK, data};
use crate::compress;
use huff::{Base, Cause, Level, Options};
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::{fs, slice};

pub struct Root(tempfile::TempDir);

impl Root {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn shards(&self, folder: &str, model: &[Tensor], each: usize) {
        for (number, shard) in model.chunks(each).enumerate() {
            self.write(&format!("{folder}/{number}.safetensors"), &safetensors(shard));
        }
    }

    pub fn options(&self, base: &str, name: &str) -> Options {
        Options::new().base(Base::open(self.path(base)).unwrap().for_file(name))
    }

    /// `bytes`, which have this name, compressed against `base`.
    pub fn pack(&self, base: &str, name: &str, bytes: &[u8]) -> Vec<u8> {
        let mut packed = Vec::new();
        self.options(base, name).compress_stream(bytes, &mut packed).unwrap();
        packed
    }

    /// Puts `NAME.huf` in the place of `name`.
    pub fn replace(&self, name: &str, base: Option<&str>) {
        let bytes = fs::read(self.path(name)).unwrap();
        let packed = match base {
            Some(base) => self.pack(base, name, &bytes),
            None => compress(&bytes, Level::Default),
        };
        self.write(&format!("{name}.huf"), &packed);
        fs::remove_file(self.path(name)).unwrap();
    }

    pub fn unpack(&self, base: &str, packed: &[u8]) -> Result<Vec<u8>, Fault> {
        let mut back = Vec::new();
        let result = self.options(base, "").threads(3).decompress_stream(packed, &mut back);
        result.map(|_| back).map_err(Fault::from)
    }

    pub fn in_file(&self, name: &str, fault: Fault) -> Result<Vec<u8>, Fault> {
        Err(Fault::File(self.path(name), Box::new(fault)))
    }
}

pub fn needs(packed: &[u8]) -> Vec<String> {
    let files = huff::inspect(Cursor::new(packed)).unwrap().base_files;
    files.into_iter().map(|(name, _)| name).collect()
}

#[test]
fn a_tensor_finds_its_namesake_in_any_shard() {
    let (root, model) = (Root::new(), layers(7, "F32", [100, 300], 1));
    root.shards("old", &model, 2);
    let new = safetensors(&cast(&tuned(&model, 1), "BF16")[1..5]);
    let packed = root.pack("old", "other.safetensors", &new);
    assert!(packed.len() < super::size(&safetensors(&model), &new) + 200);
    assert_eq!(needs(&packed), ["0.safetensors", "1.safetensors", "2.safetensors"]);
    let summary = huff::inspect(Cursor::new(&packed)).unwrap();
    let size = summary.base_files.iter().map(|file| file.1).sum();
    assert_eq!((summary.base_name.as_deref(), summary.base_size), (Some("old"), Some(size)));

    // Files may come, and those that are not needed may go.
    root.write("old/00.safetensors", &safetensors(&tuned(&model, 2)));
    root.write("old/1.safetensors.huf", b"junk");
    fs::remove_file(root.path("old/3.safetensors")).unwrap();
    assert!(root.unpack("old", &packed) == Ok(new));

    root.write("old/2.safetensors", &safetensors(&tuned(&model, 1)[4..6]));
    let start = forge::blocks(&packed)[0].size as u64;
    assert_eq!(
        root.unpack("old", &packed),
        root.in_file("old/2.safetensors", Fault::Different(start))
    );
    fs::remove_file(root.path("old/0.safetensors")).unwrap();
    assert_eq!(root.unpack("old", &packed), Err(Fault::Absent("0.safetensors".into())));
    assert_eq!(decode(&[], &packed).1, Some(Fault::Absent("0.safetensors".into())));
}

#[test]
fn of_several_namesakes_the_nearest_counts() {
    let root = Root::new();
    let names = ["a/x.safetensors", "b/x.safetensors", "b/y.safetensors", "x.safetensors"];
    let models = [1, 2, 3, 4].map(|seed| safetensors(&layers(1, "BF16", [50, 100], seed)));
    names.iter().zip(&models).for_each(|(name, it)| root.write(&format!("old/{name}"), it));
    for (name, model) in names.iter().zip(&models) {
        assert_eq!(needs(&root.pack("old", &format!("new/{name}"), model)), [*name]);
    }
    assert_eq!(needs(&root.pack("old", "new/b/renamed", &models[1])), [names[1]]);
}

#[test]
fn another_file_is_compressed_against_its_namesake_or_any_file_that_has_its_bytes() {
    let (root, noise) = (Root::new(), data::noise(9000));
    root.write("old/deep/state", &noise);
    let packed = root.pack("old", "new/deep/state", &noise);
    assert!(packed.len() < 100 && root.unpack("old", &packed) == Ok(noise.clone()));
    assert!(root.pack("old", "new/renamed", &noise).len() < 100);
    let prose = data::prose(9000);
    assert!(root.pack("old", "new/other", &prose) == compress(&prose, Level::Default));
    // A file and the folder that holds it can take each other's place.
    assert!(root.unpack("old/deep/state", &packed) == Ok(noise.clone()));
    assert!(root.unpack("old/deep", &root.pack("old/deep/state", "new", &noise)) == Ok(noise));
}

#[test]
fn a_compressed_base_stands_for_its_content() {
    let (base, new) = pair(3 * BLOCK);
    let (mut packed_base, [mut packed, mut again]) =
        (compress(&base, Level::Default), [vec![], vec![]]);
    against(&base).compress(&new, &mut packed);
    against(&packed_base).compress(&new, &mut again);
    assert!(packed == again && decode(&packed_base, &packed) == (new.clone(), None));

    // Only the blocks that are needed get decoded.
    packed_base[BLOCK / 4] ^= 1;
    let (options, mut tail) = (against(&packed_base), Vec::new());
    options.decompress_range(Cursor::new(&packed), 2 * BLOCK as u64.., &mut tail).unwrap();
    assert!(tail == new[2 * BLOCK..]);
    let fault = decode(&packed_base, &packed).1;
    assert!(matches!(fault, Some(Fault::InvalidBase(Cause::PayloadChecksum, _))), "{fault:?}");
}

#[test]
fn a_file_of_release_1_1_opens_with_the_raw_bytes_of_a_compressed_base_or_with_its_content() {
    for content in [data::noise(100), data::prose(3000)] {
        let base = compress(&content, Level::Default);
        for meant in [&base, &content] {
            let payload = [super::format::head(meant, &[(90, 7)]), vec![0]].concat();
            let packed = forge::frame(&[Block { kind: forge::BASE, size: 90, payload }]);
            assert_eq!(decode(&base, &packed), (meant[7..97].to_vec(), None));
        }
    }
}

#[test]
fn a_chain_of_folders_opens_after_it_was_moved() {
    let (root, mut model) = (Root::new(), layers(6, "BF16", [400, 1000], 1));
    for (folder, each) in [("run/c1", 3), ("run/c2", 2), ("run/c3", 6)] {
        model = tuned(&model, 100);
        root.shards(folder, &model, each);
    }
    let last = root.pack("run/c2", "0.safetensors", &safetensors(&model));
    (0..3).for_each(|k| root.replace(&format!("run/c2/{k}.safetensors"), Some("run/c1")));
    (0..2).for_each(|k| root.replace(&format!("run/c1/{k}.safetensors"), None));
    assert!(root.pack("run/c2", "0.safetensors", &safetensors(&model)) == last);
    fs::rename(root.path("run"), root.path("moved")).unwrap();
    assert!(last.len() < 50_000 && root.unpack("moved/c2", &last) == Ok(safetensors(&model)));
    let paths = Base::open(root.path("moved/c2")).unwrap().paths();
    let expected = ["c1/0", "c1/1", "c2/0", "c2/1", "c2/2"];
    assert_eq!(paths, expected.map(|name| root.path(&format!("moved/{name}.safetensors.huf"))));

    fs::remove_file(root.path("moved/c1/1.safetensors.huf")).unwrap();
    let absent = Fault::Absent("1.safetensors".into());
    assert_eq!(root.unpack("moved/c2", &last), root.in_file("moved/c1", absent));
    fs::rename(root.path("moved/c1"), root.path("c1")).unwrap();
    let lost = root.in_file("moved/c2/0.safetensors.huf", Fault::NoSibling("c1".into()));
    assert_eq!(root.unpack("moved/c2", &last), lost);
}

#[cfg(unix)]
#[test]
fn a_symlink_serves_as_a_shard_and_leads_a_chain_only_to_a_sibling() {
    use std::os::unix::fs::symlink;
    let (root, noise) = (Root::new(), data::noise(9000));
    root.write("blob", &noise);
    root.write("run/c2/x", &noise);
    fs::create_dir(root.path("run/c1")).unwrap();
    symlink("../../blob", root.path("run/c1/x")).unwrap();
    symlink("c1", root.path("run/latest")).unwrap();
    root.replace("run/c2/x", Some("run/latest"));
    fs::remove_file(root.path("run/latest")).unwrap();
    let packed = root.pack("run/c2", "x", &noise);
    assert!(packed.len() < 100 && root.unpack("run/c2", &packed) == Ok(noise));

    root.write("c1/x", &data::noise(9000));
    fs::remove_dir_all(root.path("run/c1")).unwrap();
    symlink("../c1", root.path("run/c1")).unwrap();
    let refused = root.in_file("run/c2/x.huf", Fault::NoSibling("c1".into()));
    assert_eq!(root.unpack("run/c2", &packed), refused);
}

/// Gives its bytes, and then does something before it reports the end.
struct Then<'a, F>(&'a [u8], F);

impl<F: FnMut()> io::Read for Then<'_, F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|&len| (len == 0).then(&mut self.1).unwrap_or(()))
    }
}

#[test]
fn a_base_that_changes_leaves_the_frame_without_its_end() {
    let (root, noise) = (Root::new(), data::noise(BLOCK));
    let outcome = |base: &str, changed: &str| {
        ["c1/x", "c1/log", "c2/x"].iter().for_each(|name| root.write(name, &noise));
        root.replace("c2/x", Some("c1"));
        let input = Then(&noise, || root.write(changed, &noise[1..]));
        let (options, mut packed) = (root.options(base, "x").threads(1), Vec::new());
        let result = options.compress_stream(input, &mut packed);
        assert_eq!(huff::inspect(Cursor::new(packed)).is_ok(), result.is_ok());
        result.map(|_| Vec::new()).map_err(Fault::from)
    };
    assert_eq!(outcome("c1/x", "c1/x"), Err(Fault::Changed));
    for base in ["c1", "c2"] {
        assert_eq!(outcome(base, "c1/x"), root.in_file("c1/x", Fault::Changed));
        assert_eq!(outcome(base, "c1/log"), Ok(vec![]));
    }
}

#[test]
#[cfg(unix)]
fn a_touched_base_has_changed_only_if_its_bytes_have() {
    use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};
    let noise = data::noise(2 * BLOCK);
    let link = |path: &Path| fs::hard_link(path, path.with_extension("backup")).unwrap();
    let mode = |path: &Path| fs::set_permissions(path, fs::Permissions::from_mode(0o600)).unwrap();
    let write_in_secret = |path: &Path| {
        let file = fs::File::options().read(true).write(true).open(path).unwrap();
        let (time, mut byte) = (file.metadata().unwrap().modified().unwrap(), [0]);
        file.read_exact_at(&mut byte, 6).unwrap();
        file.write_all_at(&[!byte[0]], 6).unwrap();
        file.set_modified(time).unwrap();
    };
    // The base as it is given, and the file that is touched, which may be far down the chain.
    for (base, name) in [("c1/x", "c1/x"), ("c1", "c1/x"), ("c2", "c1/x"), ("c2", "c2/x.huf")] {
        let root = Root::new();
        ["c1/x", "c2/x"].iter().for_each(|name| root.write(name, &noise));
        root.replace("c2/x", Some("c1"));
        let opened = Base::open(root.path(base)).unwrap().for_file("x");
        let (options, path) = (Options::new().base(opened.clone()), root.path(name));
        options.compress_stream(&noise[..], io::sink()).unwrap();
        let check_after = |change: &dyn Fn(&Path)| {
            let time = || path.metadata().map(|it| (it.ctime(), it.ctime_nsec())).unwrap();
            let before = time();
            change(&path);
            // The clock of a file system is coarse.
            while time() == before {
                mode(&path);
            }
            opened.check().map(|()| vec![]).map_err(|error| huff::Error::Base(error).into())
        };
        assert_eq!(check_after(&link), Ok(vec![]));
        assert_eq!(check_after(&mode), Ok(vec![]));
        let changed = match base == name {
            true => Err(Fault::Changed),
            false => root.in_file(name, Fault::Changed),
        };
        assert_eq!(check_after(&write_in_secret), changed);
        assert_eq!(check_after(&mode), changed);
        assert_eq!(check_after(&write_in_secret), Ok(vec![]));
    }
}

#[test]
fn a_path_that_is_not_there_is_no_base() {
    let root = Root::new();
    for path in [&root.path("none"), Path::new("")] {
        assert_eq!(Base::open(path).unwrap_err().kind(), io::ErrorKind::NotFound);
    }
    root.write("file", b"");
    assert_eq!(Base::open(root.path("file")).unwrap().paths(), slice::from_ref(&root.path("file")));
}
