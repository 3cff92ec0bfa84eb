//! Where decoders and encoders end: at a limit, after one frame, and when dropped.

use crate::common::{BLOCK, data};
use crate::{compress, decode, fault};
use huff::{Cause, Error, Level, Options, read, write};
use std::io::{self, BufReader, Cursor, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What each way of decompressing makes of `packed`, whose original has at most `room` bytes.
pub fn every_way(options: &Options, packed: &[u8], room: usize) -> [Result<Vec<u8>, Error>; 6] {
    let run = |decode: &dyn Fn(&mut Vec<u8>) -> Result<(), Error>| {
        let mut back = Vec::new();
        decode(&mut back).map(|()| back)
    };
    let typed = |error: io::Error| error.downcast::<Error>().unwrap();
    [
        run(&|back| options.decompress(packed, back)),
        run(&|back| {
            back.resize(room, 0);
            options.decompress_into(packed, back).map(|len| back.truncate(len))
        }),
        run(&|back| options.decompress_stream(packed, back).map(drop)),
        run(&|back| options.decompress_range(Cursor::new(packed), .., back).map(drop)),
        run(&|back| {
            read::Decoder::with_options(packed, options).read_to_end(back).map(drop).map_err(typed)
        }),
        run(&|back| {
            let mut decoder = write::Decoder::with_options(back, options);
            decoder.write_all(packed).and_then(|()| decoder.try_finish()).map_err(typed)
        }),
    ]
}

#[test]
fn every_decoder_keeps_to_the_limit() {
    let half = compress(&vec![0; BLOCK + 5], Level::Default);
    let (packed, len) = (half.repeat(2), 2 * BLOCK + 10);
    for back in every_way(&Options::new().limit(len as u64), &packed, len) {
        assert_eq!(back.unwrap().len(), len);
    }
    for asked in [0, len as u64 - 1] {
        for back in every_way(&Options::new().limit(asked), &packed, len) {
            assert!(matches!(back, Err(Error::TooLarge { limit, .. }) if limit == asked));
        }
    }
}

#[test]
fn what_follows_a_single_frame_stays_unread() {
    let options = Options::new().single_frame(true);
    for len in [0, 1, 5000, 2 * BLOCK + 1] {
        let original = data::prose(len);
        let frame = compress(&original, Level::Default);
        for footer in [&b""[..], b"FOOTER", b"\0\0", &frame] {
            let message = [&frame, footer].concat();
            let (mut source, mut back, mut rest) = (BufReader::new(&message[..]), vec![], vec![]);
            let mut decoder = read::Decoder::with_options(&mut source, &options);
            decoder.read_to_end(&mut back).unwrap();
            assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
            source.read_to_end(&mut rest).unwrap();
            assert!(back == original && rest == footer);

            let mut rest = &message[..];
            let sizes = options.decompress_stream(rest.by_ref(), io::sink()).unwrap();
            assert!(sizes.compressed == frame.len() as u64 && rest == footer);
            assert_eq!(options.decompress_into(&message, &mut back).unwrap(), len);

            let (mut decoder, mut rest) =
                (write::Decoder::with_options(vec![], &options), &message[..]);
            while let taken @ 1.. = decoder.write(rest).unwrap() {
                rest = &rest[taken..];
            }
            assert!(decoder.finish().unwrap() == original && rest == footer);
        }
        let cut = frame.len() - 1;
        for back in every_way(&options, &frame[..cut], len) {
            assert_eq!(fault(back.unwrap_err()), (Cause::Truncated, cut as u64));
        }
    }
}

#[test]
fn an_encoder_finishes_when_dropped_on_request_but_not_in_a_panic() {
    let original = data::prose(BLOCK + 10);
    for panics in [false, true] {
        let mut packed = Vec::new();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let mut writer: Box<dyn Write + Send> =
                Box::new(write::Encoder::new(&mut packed).auto_finish());
            writer.write_all(&original).unwrap();
            assert!(!panics, "as the caller may");
        }));
        assert_eq!(outcome.is_err(), panics);
        let (back, fault) = decode(&packed);
        assert_eq!(fault.map(|fault| fault.0), panics.then_some(Cause::Truncated));
        assert!(panics || back == original);
    }
}

#[test]
fn the_public_types_can_be_sent_and_shared() {
    fn check<T: Send + Sync + Unpin>() {}
    check::<(Options, Error, read::Encoder<&[u8]>, read::Decoder<&[u8]>)>();
    check::<(write::Encoder<Vec<u8>>, write::Decoder<Vec<u8>>)>();
}
