//! Release 1.2 as a coder, loaded into this process so that it works on the same buffers.

use super::coder::Coder;
use anyhow::Result;
use huff::Kernel;
use libloading::Library;
use std::path::Path;

/// The functions of `export.rs`.
#[derive(Clone, Copy)]
pub struct Release {
    compress: extern "C" fn(&&str, &&[u8], &mut Vec<u8>),
    decompress: extern "C" fn(&&str, &&[u8], &mut Vec<u8>),
}

impl Release {
    pub fn load(path: &Path) -> Result<Self> {
        // SAFETY: the library is `export.rs`, whose functions have these types, and it is never
        // unloaded. The same compiler built both sides, and both use the system's allocator, so
        // they agree on slices and on `Vec`.
        unsafe {
            let library = Box::leak(Box::new(Library::new(path)?));
            Ok(Self {
                compress: *library.get(b"export_compress")?,
                decompress: *library.get(b"export_decompress")?,
            })
        }
    }

    pub fn coder(self, kernel: Kernel) -> Box<dyn Coder> {
        Box::new(Released { release: self, kernel, packed: Vec::new() })
    }
}

struct Released {
    release: Release,
    kernel: Kernel,
    packed: Vec<u8>,
}

impl Coder for Released {
    fn compress(&mut self, original: &[u8]) -> usize {
        (self.release.compress)(&self.kernel.name(), &original, &mut self.packed);
        self.packed.len()
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        (self.release.decompress)(&self.kernel.name(), &&self.packed[..], out);
    }
}
