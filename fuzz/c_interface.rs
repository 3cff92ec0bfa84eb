//! Any order of the C library's calls, on one context, gives the bytes of the Rust library or the
//! right error. Every buffer has exactly its stated size, so that the sanitizer sees a step past it.
#![no_main]

// The C library's own crate cannot be linked into a Rust program.
#[path = "../c/src/context.rs"]
mod context;
#[path = "../c/src/exports.rs"]
mod exports;
#[path = "../c/src/status.rs"]
mod status;
#[path = "../c/src/stream.rs"]
mod stream;

use exports::*;
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use status::Failure;
use std::ffi::{CStr, CString, c_int};
use std::ptr;

const DTYPES: [&str; 10] = ["u1", "<i2", ">u2", "<i3", "f2", ">f4", "f8", "c8", "V13", "U2"];

/// A context, and what its settings should be.
struct Session {
    context: *mut context::Context,
    level: huff::Level,
    hinted: huff::Options,
}

impl Session {
    fn set_level(&mut self, level: c_int) {
        let code = unsafe { huff_set_level(self.context, level) };
        assert_eq!(code == 0, (0..=9).contains(&level));
        if code == 0 {
            self.level = huff::Level::from_number(level as u32).unwrap_or_default();
        }
    }

    fn set_hints(&mut self, input: &mut Unstructured) -> Result<()> {
        let text: Option<CString> = match input.int_in_range(0..=3)? {
            0 => input.arbitrary()?,
            _ => CString::new(*input.choose(&DTYPES)?).ok(),
        };
        let axes = input.int_in_range(0..=4)?;
        let mut number = || Ok(input.arbitrary::<u64>()? >> (input.arbitrary::<u8>()? % 64));
        let (offset, shape) = (number()?, (0..axes).map(|_| number()).collect::<Result<Vec<_>>>()?);
        let dtype = text.as_deref().map_or(ptr::null(), CStr::as_ptr);
        let code = unsafe { huff_set_hints(self.context, dtype, shape.as_ptr(), axes, offset) };
        let parsed = text.map(|text| text.to_str().ok().and_then(|text| text.parse().ok()));
        assert_eq!(code, if parsed == Some(None) { Failure::Argument as c_int } else { 0 });
        if code == 0 {
            let options = huff::Options::new().offset(offset);
            let options = parsed.flatten().into_iter().fold(options, huff::Options::dtype);
            self.hinted = if axes == 0 { options } else { options.shape(&shape) };
        }
        Ok(())
    }

    fn convert(&self, compress: bool, input: &[u8], capacity: usize) -> Result<Vec<u8>, c_int> {
        let call = if compress { huff_compress } else { huff_decompress };
        let (input, mut output, mut len) = (input.to_vec(), vec![0xAA_u8; capacity], usize::MAX);
        let (from, to) = (input.as_ptr().cast(), output.as_mut_ptr().cast());
        let code = unsafe { call(self.context, from, input.len(), to, capacity, &mut len) };
        assert!(!unsafe { CStr::from_ptr(huff_error_text(code)) }.is_empty());
        assert!(code != Failure::Internal as c_int && (code == 0 || len == 0));
        if code == 0 { Ok(output[..len].to_vec()) } else { Err(code) }
    }

    /// Sends `input` through a stream, with at most `piece` bytes in each buffer.
    fn stream(&self, compress: bool, input: &[u8], piece: usize, most: usize) -> Option<Vec<u8>> {
        assert_eq!(unsafe { huff_reset_streams(self.context) }, 0);
        let (mut rest, mut all) = (input, Vec::new());
        while all.len() <= most {
            let (mut from, mut to) = (rest[..piece.min(rest.len())].to_vec(), vec![0_u8; piece]);
            let (mode, mut done) = (if from.len() == rest.len() { 2 } else { 0 }, -1);
            let [mut input, mut output] = [&mut from, &mut to].map(|it| Cursor {
                data: it.as_mut_ptr().cast(),
                size: it.len(),
                position: 0,
            });
            let code = unsafe {
                match compress {
                    true => {
                        huff_compress_stream(self.context, &mut input, &mut output, mode, &mut done)
                    }
                    false => {
                        huff_decompress_stream(self.context, &mut input, &mut output, &mut done)
                    }
                }
            };
            assert!(code != Failure::Internal as c_int);
            rest = &rest[input.position..];
            all.extend(&to[..output.position]);
            if code != 0 || rest.is_empty() && (done == 1 || output.position < piece) {
                return (done == 1 && all.len() <= most).then_some(all);
            }
        }
        None
    }

    fn round_trip(&self, input: &mut Unstructured) -> Result<()> {
        let (piece, copies) = (input.arbitrary::<&[u8]>()?, input.int_in_range(1..=40)?);
        let original: Vec<u8> = (0..copies)
            .flat_map(|step| piece.iter().map(move |it| it.wrapping_add(step)))
            .collect();
        let mut packed = Vec::new();
        self.hinted.clone().level(self.level).compress(&original, &mut packed);
        assert!(packed.len() <= huff_compress_bound(original.len()));
        let missing = usize::from(input.arbitrary::<u8>()?).saturating_sub(200);
        for (compress, from, to) in [(true, &original, &packed), (false, &packed, &original)] {
            let capacity = to.len().saturating_sub(missing);
            let expected =
                if capacity < to.len() { Err(Failure::NoRoom as _) } else { Ok(to.clone()) };
            assert!(self.convert(compress, from, capacity) == expected);
            assert!(self.stream(compress, from, 1 + 9 * missing, to.len()).as_ref() == Some(to));
        }
        let place = input.choose_index(packed.len())?;
        packed[place] ^= input.arbitrary::<u8>()?;
        packed.truncate(packed.len().saturating_sub(missing));
        self.decode_anything(&packed);
        Ok(())
    }

    fn decode_anything(&self, packed: &[u8]) {
        const ROOM: usize = 1 << 16;
        let (mut back, mut size) = (Vec::new(), u64::MAX);
        let decoded = huff::Options::new().limit(ROOM as u64).decompress(packed, &mut back);
        let code =
            unsafe { huff_decompressed_size(packed.as_ptr().cast(), packed.len(), &mut size) };
        assert!(decoded.is_err() || (code, size) == (0, back.len() as u64));
        let expected = decoded.ok().map(|()| back);
        assert!(self.convert(false, packed, ROOM).ok() == expected);
        assert!(self.stream(false, packed, 99, ROOM) == expected);
    }

    fn step(&mut self, input: &mut Unstructured) -> Result<()> {
        match input.int_in_range(0..=4)? {
            0 => self.set_level(input.int_in_range(-1..=10)?),
            1 => assert_eq!(unsafe { huff_set_threads(self.context, input.arbitrary()?) }, 0),
            2 => self.set_hints(input)?,
            3 => self.decode_anything(input.arbitrary()?),
            _ => self.round_trip(input)?,
        }
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    const MOST_STEPS: usize = 12;
    let (context, mut input) = (huff_context_new(), Unstructured::new(bytes));
    let mut session =
        Session { context, level: huff::Level::Default, hinted: huff::Options::new() };
    for _ in 0..MOST_STEPS {
        if input.is_empty() || session.step(&mut input).is_err() {
            break;
        }
    }
    unsafe { huff_context_free(context) };
});
