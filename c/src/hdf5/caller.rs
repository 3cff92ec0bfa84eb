//! Finds the HDF5 that called the plugin.
//!
//! A process may hold several copies of HDF5: h5py and netCDF4 each bring their own, hidden from
//! everyone else. They load the same plugin, and tell it nothing about themselves. An id means
//! something only to the copy that made it, so the plugin looks at the stack.

use super::host::{Host, Release};
use super::stack::{self, Module};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{env, fs};

#[derive(Default)]
pub struct Caller {
    /// `None` for an HDF5 that is too old or is linked into a program that exports none of it, and
    /// for NCZarr, which calls filters without HDF5.
    pub host: Option<Host>,
    path: PathBuf,
    release: OnceLock<Option<Release>>,
}

impl Caller {
    /// The innermost code on the stack that is not the plugin's.
    pub fn find() -> &'static Self {
        // Asking the loader about an address takes longer than decoding a small chunk.
        static KNOWN: Mutex<Vec<(usize, Option<&Caller>)>> = Mutex::new(Vec::new());
        static NOBODY: OnceLock<Caller> = OnceLock::new();
        let (mut known, mut caller) = (KNOWN.lock().unwrap_or_else(PoisonError::into_inner), None);
        stack::walk_stack(&mut |address| {
            let place = known.iter().position(|it| it.0 == address).unwrap_or_else(|| {
                known.push((address, Self::at(address)));
                known.len() - 1
            });
            caller = known[place].1;
            caller.is_some()
        });
        caller.unwrap_or_else(|| NOBODY.get_or_init(Self::default))
    }

    fn at(address: usize) -> Option<&'static Self> {
        let module = Module::at(address).filter(|module| !module.is_this_one())?;
        let host = Host::of(&module, address);
        Some(Box::leak(Box::new(Self { host, path: module.path(), release: OnceLock::new() })))
    }

    /// Whether it may be told that the buffer of a chunk has grown while that was compressed.
    ///
    /// Before 2.2, `H5D__chunk_copy_cb` takes that size for the size of a second buffer, and runs over
    /// the end of that. HDF5's own deflate keeps quiet there too. From 2.2 on the two sizes are kept
    /// apart, and a result that is larger than its stated buffer is refused.
    pub fn takes_larger_buffers(&self) -> bool {
        let find = || match &self.host {
            Some(host) => Some(host.release()),
            None => release_in(&self.path).or_else(|| release_in(&env::current_exe().ok()?)),
        };
        self.release.get_or_init(find).is_none_or(|release| release >= (2, 2))
    }
}

/// The release of an HDF5 that cannot be asked, from the `H5_VERS_INFO` in its file.
fn release_in(path: &Path) -> Option<Release> {
    const LABEL: &[u8] = b"HDF5 library version: ";
    let bytes = fs::read(path).ok()?;
    bytes.windows(LABEL.len() + "1.10.".len()).find_map(|text| {
        let mut numbers = text.strip_prefix(LABEL)?.split(|&byte| byte == b'.');
        let mut next = || str::from_utf8(numbers.next()?).ok()?.parse().ok();
        Some((next()?, next()?))
    })
}
