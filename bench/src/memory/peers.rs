//! zstd's huff0 and OpenZL's PivCo, through their C functions.
//!
//! Both get a table for every 128 KiB, as in zstd, and neither computes a checksum. PivCo's size
//! leaves out its tables, which OpenZL keeps in a stream of their own.

use super::coder::Coder;
use std::ffi::{c_int, c_uint, c_void};
use std::ptr;
use {openzl_sys as _, zstd_sys as _};

const CHUNK: usize = 128 << 10;
/// More than either coder writes for a chunk.
const ROOM: usize = 2 * CHUNK;
const LONGEST_CODE: c_uint = 11;
const PIVCO_STRIP: usize = 32 << 10;
const WORKSPACE: usize = 1 << 20;

type CodeTable = [usize; 258];

#[rustfmt::skip]
unsafe extern "C" {
    fn HIST_count(counts: *mut c_uint, highest: *mut c_uint, src: *const u8, len: usize) -> usize;
    fn HUF_buildCTable_wksp(table: *mut CodeTable, counts: *const c_uint, highest: c_uint, longest: c_uint, workspace: *mut u8, workspace_len: usize) -> usize;
    fn HUF_getNbBitsFromCTable(table: *const CodeTable, symbol: c_uint) -> c_uint;
    fn HUF_compress4X_repeat(dst: *mut u8, room: usize, src: *const u8, len: usize, highest: c_uint, longest: c_uint, workspace: *mut u8, workspace_len: usize, table: *mut CodeTable, repeat: *mut c_int, flags: c_int) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(table: *mut u32, dst: *mut u8, len: usize, src: *const u8, src_len: usize, workspace: *mut u8, workspace_len: usize, flags: c_int) -> usize;
    fn ZL_PivCoHuffman_encode(dst: *mut u8, room: usize, workspace: *mut u8, workspace_len: usize, weights: *const u8, weights_len: usize, longest: c_int, src: *const u8, len: usize, strip: usize, kernel: *const c_void) -> usize;
    fn ZL_PivCoHuffman_decode(dst: *mut u8, len: usize, workspace: *mut u8, workspace_len: usize, weights: *const u8, weights_len: usize, src: *const u8, src_len: usize, strip: usize, kernel: *const c_void) -> bool;
    fn ZL_PivCoHuffmanEncode_select(cpu: *const c_void) -> *const c_void;
    fn ZL_PivCoHuffmanDecode_select(cpu: *const c_void) -> *const c_void;
    static ZL_PivCoHuffmanEncode_generic: c_void;
    static ZL_PivCoHuffmanDecode_generic: c_void;
    #[cfg(target_arch = "x86_64")]
    static ZL_PivCoHuffmanEncode_avx2: c_void;
    #[cfg(target_arch = "x86_64")]
    static ZL_PivCoHuffmanDecode_avx2: c_void;
}

/// A coder of single chunks.
trait Peer {
    /// What decoding needs besides the bytes.
    type Note;
    /// Returns how many bytes of `out` it wrote.
    fn encode(
        &self,
        chunk: &[u8],
        out: &mut [u8; ROOM],
        workspace: &mut [u8],
    ) -> (usize, Self::Note);
    fn decode(&self, packed: &[u8], note: &Self::Note, out: &mut [u8], workspace: &mut [u8]);
}

struct Chunked<P: Peer> {
    peer: P,
    packed: Vec<u8>,
    chunks: Vec<(usize, P::Note)>,
    workspace: Vec<u8>,
}

fn chunked(peer: impl Peer + 'static) -> Box<dyn Coder> {
    Box::new(Chunked {
        peer,
        packed: Vec::new(),
        chunks: Vec::new(),
        workspace: vec![0; WORKSPACE],
    })
}

impl<P: Peer> Coder for Chunked<P> {
    fn compress(&mut self, original: &[u8]) -> usize {
        self.chunks.clear();
        let mut end = 0;
        for chunk in original.chunks(CHUNK) {
            self.packed.resize(self.packed.len().max(end + ROOM), 0);
            let out = self.packed[end..].first_chunk_mut().expect("resized above");
            let (len, note) = self.peer.encode(chunk, out, &mut self.workspace);
            self.chunks.push((len, note));
            end += len;
        }
        end
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        let mut packed = &self.packed[..];
        for ((len, note), out) in self.chunks.iter().zip(out.chunks_mut(CHUNK)) {
            self.peer.decode(
                packed.split_off(..*len).expect("written"),
                note,
                out,
                &mut self.workspace,
            );
        }
    }
}

struct Huff0 {
    /// 1 switches on the BMI2 code and the assembly decoder.
    flags: c_int,
}

pub fn huff0() -> Box<dyn Coder> {
    #[cfg(target_arch = "x86_64")]
    let flags = is_x86_feature_detected!("bmi2").into();
    #[cfg(not(target_arch = "x86_64"))]
    let flags = 0;
    chunked(Huff0 { flags })
}

impl Peer for Huff0 {
    type Note = ();

    fn encode(&self, chunk: &[u8], out: &mut [u8; ROOM], workspace: &mut [u8]) -> (usize, ()) {
        let (mut table, mut repeat) = ([0; _], 0);
        // SAFETY: each pointer comes with the length of its slice, and the table has zstd's size.
        let len = unsafe {
            HUF_compress4X_repeat(
                out.as_mut_ptr(),
                ROOM,
                chunk.as_ptr(),
                chunk.len(),
                255,
                LONGEST_CODE,
                workspace.as_mut_ptr(),
                workspace.len(),
                &mut table,
                &mut repeat,
                self.flags,
            )
        };
        // 0 says that the chunk does not shrink, and errors are huge.
        if (1..chunk.len()).contains(&len) {
            return (len, ());
        }
        out[..chunk.len()].copy_from_slice(chunk);
        (chunk.len(), ())
    }

    fn decode(&self, packed: &[u8], (): &(), out: &mut [u8], workspace: &mut [u8]) {
        const TABLE_LOG: u32 = 12;
        match packed {
            _ if packed.len() == out.len() => out.copy_from_slice(packed),
            &[byte] => out.fill(byte),
            _ => {
                let mut table = std::mem::MaybeUninit::<[u32; 1 + (1 << TABLE_LOG)]>::uninit();
                let table = table.as_mut_ptr().cast::<u32>();
                // SAFETY: the table's first word states its size, zstd writes the rest before it
                // reads it, and each other pointer comes with the length of its slice.
                unsafe {
                    table.write(TABLE_LOG << 24 | TABLE_LOG);
                    HUF_decompress4X_hufOnly_wksp(
                        table,
                        out.as_mut_ptr(),
                        out.len(),
                        packed.as_ptr(),
                        packed.len(),
                        workspace.as_mut_ptr(),
                        workspace.len(),
                        self.flags,
                    );
                }
            }
        }
    }
}

struct PivCo {
    encoder: *const c_void,
    decoder: *const c_void,
}

/// PivCo with the same instructions as `kernel`.
pub fn pivco(kernel: huff::Kernel) -> Option<Box<dyn Coder>> {
    let (encoder, decoder) = match kernel.name() {
        "portable" => {
            (&raw const ZL_PivCoHuffmanEncode_generic, &raw const ZL_PivCoHuffmanDecode_generic)
        }
        #[cfg(target_arch = "x86_64")]
        "avx2" => (&raw const ZL_PivCoHuffmanEncode_avx2, &raw const ZL_PivCoHuffmanDecode_avx2),
        // SAFETY: given no CPU, these ask the one that they run on.
        name if name == huff::Kernel::default().name() => unsafe {
            (ZL_PivCoHuffmanEncode_select(ptr::null()), ZL_PivCoHuffmanDecode_select(ptr::null()))
        },
        _ => return None,
    };
    Some(chunked(PivCo { encoder, decoder }))
}

impl Peer for PivCo {
    /// The weight of each byte, and how many of them are in use.
    type Note = ([u8; 256], usize);

    fn encode(
        &self,
        chunk: &[u8],
        out: &mut [u8; ROOM],
        workspace: &mut [u8],
    ) -> (usize, Self::Note) {
        let (mut counts, mut highest, mut table, mut weights) = ([0; 256], 255, [0; _], [0; 256]);
        let (room, workspace) = (workspace.len(), workspace.as_mut_ptr());
        // SAFETY: the arrays have an entry for each byte value, the table has zstd's size, each
        // other pointer comes with the length of its slice, and huff runs the same instructions.
        let len = unsafe {
            if HIST_count(counts.as_mut_ptr(), &mut highest, chunk.as_ptr(), chunk.len())
                == chunk.len()
            {
                weights[highest as usize] = 1;
                return (0, (weights, highest as usize + 1));
            }
            let longest = HUF_buildCTable_wksp(
                &mut table,
                counts.as_ptr(),
                highest,
                LONGEST_CODE,
                workspace,
                room,
            ) as c_uint;
            for (byte, weight) in (0..=highest).zip(&mut weights) {
                let length = HUF_getNbBitsFromCTable(&table, byte);
                *weight = if length > 0 { (longest - length + 1) as u8 } else { 0 };
            }
            ZL_PivCoHuffman_encode(
                out.as_mut_ptr(),
                ROOM,
                workspace,
                room,
                weights.as_ptr(),
                highest as usize + 1,
                longest as c_int,
                chunk.as_ptr(),
                chunk.len(),
                PIVCO_STRIP,
                self.encoder,
            )
        };
        (len, (weights, highest as usize + 1))
    }

    fn decode(
        &self,
        packed: &[u8],
        (weights, used): &Self::Note,
        out: &mut [u8],
        workspace: &mut [u8],
    ) {
        // SAFETY: each pointer comes with the length of its slice, and the CPU runs this decoder.
        let decoded = unsafe {
            ZL_PivCoHuffman_decode(
                out.as_mut_ptr(),
                out.len(),
                workspace.as_mut_ptr(),
                workspace.len(),
                weights.as_ptr(),
                *used,
                packed.as_ptr(),
                packed.len(),
                PIVCO_STRIP,
                self.decoder,
            )
        };
        assert!(decoded, "PivCo reads what it wrote");
    }
}
