//! From the caller's slice into the caller's slice.

use crate::common::{BLOCK, data, forge};
use crate::{LEVELS, compress, fault};
use huff::{Cause, Error, Level, Options, compress_bound};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

#[test]
fn slices_give_the_same_bytes_on_any_threads() {
    for len in [0, 1, 1000, BLOCK, 4 * BLOCK + 7] {
        let original = data::mixed(len);
        let expected = compress(&original, Level::Default);
        for threads in [1, 3] {
            let options = Options::new().threads(threads);
            let (mut packed, mut back) = (vec![0; expected.len()], vec![7; len + 3]);
            assert_eq!(options.compress_into(&original, &mut packed).unwrap(), expected.len());
            assert!(packed == expected);
            assert_eq!(options.decompress_into(&packed, &mut back).unwrap(), len);
            assert!(back[..len] == original && back[len..] == [7; 3]);
        }
    }
}

#[test]
fn noise_takes_exactly_the_bound() {
    for len in [0, 1, 5000, BLOCK, BLOCK + 1] {
        for level in LEVELS {
            assert_eq!(compress(&data::noise(len), level).len(), compress_bound(len));
        }
    }
    assert_eq!(compress_bound(usize::MAX - 5), usize::MAX);
}

#[test]
fn a_slice_that_is_a_byte_short_is_an_error() {
    let original = data::prose(2 * BLOCK + 9);
    let packed = compress(&original, Level::Default);
    let error = Options::new().compress_into(&original, &mut vec![0; packed.len() - 1]);
    assert!(
        matches!(error, Err(Error::TooLarge { limit, .. }) if limit == packed.len() as u64 - 1)
    );
    let error = Options::new().decompress_into(&packed, &mut vec![0; original.len() - 1]);
    assert!(matches!(error, Err(Error::TooLarge { limit: 2_097_160, .. })), "{error:?}");
}

#[test]
fn the_first_fault_is_reported_with_its_place_in_the_original() {
    let original = data::prose(5 * BLOCK);
    let mut packed = compress(&original, Level::Default);
    let offset = forge::frame(&forge::blocks(&packed)[..2]).len() - forge::END_MARK;
    let (options, mut back) = (Options::new().threads(4), vec![0; original.len()]);
    let error = options.decompress_into(&packed[..offset + 99], &mut back).unwrap_err();
    assert!(matches!(error, Error::Invalid { original_offset: 0x20_0000, .. }));
    assert_eq!(fault(error), (Cause::Truncated, offset as u64 + 99));
    packed.pop();
    for (at, cause) in [(99, Cause::PayloadChecksum), (2, Cause::HeaderChecksum)] {
        packed[offset + at] ^= 1;
        let error = options.decompress_into(&packed, &mut back).unwrap_err();
        assert!(matches!(error, Error::Invalid { original_offset: 0x20_0000, .. }));
        assert_eq!(fault(error), (cause, offset as u64));
        assert!(back[..2 * BLOCK] == original[..2 * BLOCK]);
    }
}

#[test]
fn a_long_call_stops_on_request_of_the_calling_thread() {
    static ASKED: AtomicUsize = AtomicUsize::new(0);
    let caller = thread::current().id();
    let options = Options::new().threads(1).stop_when(move || {
        assert_eq!(thread::current().id(), caller);
        ASKED.fetch_add(1, Relaxed) >= 2
    });
    let packed = compress(&vec![1; 9 * BLOCK], Level::Default);
    let mut back = vec![0; 9 * BLOCK];
    assert!(matches!(options.decompress_into(&packed, &mut back), Err(Error::Stopped)));
    assert_eq!(back.iter().filter(|&&byte| byte == 1).count(), 3 * BLOCK);
    assert!(matches!(options.compress_stream(&back[..], std::io::sink()), Err(Error::Stopped)));
    assert!(options.compress_stream(&back[..BLOCK], std::io::sink()).is_ok());
}

#[test]
fn a_context_gives_the_same_bytes_as_a_fresh_call_whatever_it_did_before() {
    let mut context = huff::Context::new();
    let inputs = [data::samples(70_000, 2, 2), Vec::new(), data::prose(900), data::bf16(BLOCK + 9)];
    for (original, level) in inputs.iter().flat_map(|it| crate::LEVELS.map(|level| (it, level))) {
        let (options, expected) = (Options::new().level(level), crate::compress(original, level));
        let (mut packed, mut back) = (vec![0; expected.len()], vec![0; original.len()]);
        let short = context.compress_into(&options, original, &mut packed[1..]);
        assert!(matches!(short, Err(Error::TooLarge { .. })));
        assert_eq!(context.compress_into(&options, original, &mut packed).unwrap(), packed.len());
        assert!(packed == expected);
        let cut = context.decompress_into(&options, &packed[..packed.len() - 1], &mut back);
        assert_eq!(crate::fault(cut.unwrap_err()).0, huff::Cause::Truncated);
        assert_eq!(context.decompress_into(&options, &packed, &mut back).unwrap(), back.len());
        assert!(back == *original);
    }
}
