//! Readers and writers that are short, interrupted or failing give an error or the right bytes.

use crate::common::{BLOCK, data, data::Random, forge};
use crate::{compress, decode, fault};
use huff::{Cause, Error, Level, Options, read, write};
use std::io::{self, ErrorKind, Read, Write};
use std::{sync::mpsc, thread, time::Duration};

/// A reader or writer that moves a few bytes at a time, often gives `hiccup` instead, and fails
/// for good once it has moved `budget` bytes.
struct Moody<T> {
    inner: T,
    random: Random,
    hiccup: ErrorKind,
    budget: usize,
}

impl<T> Moody<T> {
    fn new(inner: T, hiccup: ErrorKind) -> Self {
        Self { inner, random: Random(5), hiccup, budget: usize::MAX }
    }

    fn failing_after(inner: T, budget: usize) -> Self {
        Self { budget, ..Self::new(inner, ErrorKind::Interrupted) }
    }

    fn step(
        &mut self,
        wanted: usize,
        step: impl FnOnce(&mut T, usize) -> io::Result<usize>,
    ) -> io::Result<usize> {
        if self.random.below(4) == 0 {
            return Err(self.hiccup.into());
        }
        if self.budget == 0 {
            return Err(ErrorKind::StorageFull.into());
        }
        let most = [1, 7, 5000, 300_000][self.random.below(4)];
        step(&mut self.inner, wanted.min(most).min(self.budget)).inspect(|len| self.budget -= len)
    }
}

impl<R: Read> Read for Moody<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.step(out.len(), |inner, len| inner.read(&mut out[..len]))
    }
}

impl<W: Write> Write for Moody<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.step(bytes.len(), |inner, len| inner.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Runs `work`, and fails where that would hang.
fn without_hanging(work: impl FnOnce() + Send + 'static) {
    let (done, wait) = mpsc::channel();
    thread::spawn(move || {
        work();
        done.send(())
    });
    wait.recv_timeout(Duration::from_secs(1200)).expect("the work panicked or hangs");
}

/// Compresses or decompresses on `threads` threads.
fn convert(
    compressing: bool,
    threads: usize,
    from: impl Read + Send,
    to: impl Write + Send,
) -> Result<(), Error> {
    let options = Options::new().threads(threads);
    if compressing {
        options.compress_stream(from, to)
    } else {
        options.decompress_stream(from, to)
    }
    .map(drop)
}

/// For both directions: whether it compresses, its input, and its output.
fn directions(len: usize) -> [(bool, Vec<u8>, Vec<u8>); 2] {
    let original = data::mixed(len);
    let packed = compress(&original, Level::Default);
    [(true, original.clone(), packed.clone()), (false, packed, original)]
}

#[test]
fn short_and_interrupted_calls_change_nothing() {
    for (compressing, input, expected) in [0, 100, 3 * BLOCK + 9].into_iter().flat_map(directions) {
        for threads in [1, 3] {
            let mut output = Moody::new(Vec::new(), ErrorKind::Interrupted);
            convert(
                compressing,
                threads,
                Moody::new(&input[..], ErrorKind::Interrupted),
                &mut output,
            )
            .unwrap();
            assert!(output.inner == expected);
        }
    }
}

#[test]
fn a_failure_at_any_point_is_reported_after_a_prefix() {
    without_hanging(|| {
        for (compressing, input, expected) in [150, 5 * BLOCK].into_iter().flat_map(directions) {
            let points = |len: usize| {
                (0..len).step_by(if len < 1000 { 1 } else { len / 12 }).chain([len - 1])
            };
            let reads = points(input.len() + 1).map(|budget| (budget, usize::MAX));
            let writes = points(expected.len()).map(|budget| (usize::MAX, budget));
            for (index, (readable, writable)) in reads.chain(writes).enumerate() {
                let (from, mut to) = (
                    Moody::failing_after(&input[..], readable),
                    Moody::failing_after(Vec::new(), writable),
                );
                match convert(compressing, 1 + index % 4, from, &mut to) {
                    Err(Error::Read(error)) if writable == usize::MAX => {
                        assert_eq!(error.kind(), ErrorKind::StorageFull)
                    }
                    Err(Error::Write(error)) if readable == usize::MAX => {
                        assert_eq!(error.kind(), ErrorKind::StorageFull)
                    }
                    other => panic!("{other:?} after reading {readable} or writing {writable}"),
                }
                assert!(expected.starts_with(&to.inner));
                assert!(!compressing || to.inner.len() < expected.len(), "it looks complete");
            }
        }
    });
}

#[test]
fn a_panic_in_a_reader_or_writer_is_passed_on() {
    struct Panics;
    impl Read for Panics {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("as a reader may")
        }
    }
    struct PanicsAfter(usize);
    impl Write for PanicsAfter {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.checked_sub(bytes.len()).expect("as a writer may");
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    without_hanging(|| {
        let input = data::noise(12 * BLOCK);
        assert!(
            std::panic::catch_unwind(|| convert(true, 4, input.chain(Panics), io::sink())).is_err()
        );
        assert!(
            std::panic::catch_unwind(|| convert(true, 4, &input[..], PanicsAfter(3 * BLOCK)))
                .is_err()
        );
    });
}

#[test]
fn each_block_is_written_before_more_input_arrives() {
    without_hanging(|| {
        let original = data::prose(4 * BLOCK);
        let packed = compress(&original, Level::Default);
        let ((from, mut feed), (mut back, to)) = (io::pipe().unwrap(), io::pipe().unwrap());
        let decoder = thread::spawn(move || convert(false, 3, from, to));
        let (start, mut rest) = packed.split_at(forge::START.len());
        feed.write_all(start).unwrap();
        for (block, expected) in forge::blocks(&packed).iter().zip(original.chunks(BLOCK)) {
            feed.write_all(rest.split_off(..forge::HEADER + block.payload.len()).unwrap()).unwrap();
            let mut found = vec![0; BLOCK];
            back.read_exact(&mut found).unwrap();
            assert!(found == expected);
        }
        feed.write_all(rest).unwrap();
        drop(feed);
        decoder.join().unwrap().unwrap();
    });
}

fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return result.unwrap(),
        }
    }
}

#[test]
fn the_adapters_carry_on_after_would_block() {
    for (compressing, input, expected) in
        [0, 100, BLOCK, 2 * BLOCK + 9].into_iter().flat_map(directions)
    {
        let source = Moody::new(&input[..], ErrorKind::WouldBlock);
        let mut reader: Box<dyn Read> = match compressing {
            true => Box::new(read::Encoder::new(source)),
            false => Box::new(read::Decoder::new(source)),
        };
        let mut output = Vec::new();
        retry(|| reader.read_to_end(&mut output));
        assert!(output == expected);

        let mut sink = Moody::new(Vec::new(), ErrorKind::WouldBlock);
        let feed = |writer: &mut dyn Write| {
            for mut piece in input.chunks(77_777) {
                while !piece.is_empty() {
                    piece = &piece[retry(|| writer.write(piece))..];
                }
            }
        };
        if compressing {
            let mut encoder = write::Encoder::new(&mut sink);
            feed(&mut encoder);
            retry(|| encoder.try_finish());
        } else {
            let mut decoder = write::Decoder::new(&mut sink);
            feed(&mut decoder);
            retry(|| decoder.try_finish());
        }
        assert!(sink.inner == expected);
    }
}

#[test]
fn an_unfinished_encoder_leaves_a_truncated_stream() {
    for len in [0, 10, BLOCK, BLOCK + 10] {
        let (original, mut packed) = (data::prose(len), Vec::new());
        let mut encoder = write::Encoder::new(&mut packed);
        encoder.write_all(&original).and_then(|()| encoder.flush()).unwrap();
        drop(encoder);
        assert!(decode(&packed) == (original, Some((Cause::Truncated, packed.len() as u64))));
    }
}

#[test]
fn a_finished_encoder_takes_no_more() {
    let mut encoder = write::Encoder::new(Vec::new());
    encoder.try_finish().unwrap();
    assert_eq!(encoder.write(b"x").unwrap_err().kind(), std::io::ErrorKind::Other);
    assert_eq!(encoder.finish().unwrap(), compress(&[], Level::Default));
}

#[test]
fn the_adapters_repeat_a_typed_error() {
    let packed = compress(&data::prose(1000), Level::Default);
    for (at, cause, offset) in
        [(0, Cause::NotHuff, 0), (6, Cause::HeaderChecksum, 5), (99, Cause::PayloadChecksum, 5)]
    {
        let mut damaged = packed.clone();
        damaged[at] ^= 1;
        let (mut reader, mut writer) =
            (read::Decoder::new(&damaged[..]), write::Decoder::new(io::sink()));
        let errors = [
            reader.read(&mut [0]).map(drop),
            reader.read(&mut [0]).map(drop),
            writer.write_all(&damaged),
            writer.write_all(&packed),
            writer.try_finish(),
        ];
        for error in errors.map(Result::unwrap_err) {
            assert_eq!(error.kind(), ErrorKind::InvalidData);
            assert_eq!(fault(error.downcast().unwrap()), (cause, offset));
        }
    }
}

#[test]
fn writing_from_a_reader_gives_the_bytes_of_plain_writes() {
    let mut random = Random(7);
    let original: Vec<u8> = (0..4 * BLOCK + 99).map(|_| random.below(20) as u8).collect();
    let expected = compress(&original, Level::Default);
    for cuts in [[0, 0], [5, 9], [BLOCK, 3 * BLOCK], [BLOCK - 1, 4 * BLOCK + 1], [77, 2 * BLOCK]] {
        let mut encoder = write::Encoder::with_options(Vec::new(), &Options::new().threads(3));
        encoder.write_all(&original[..cuts[0]]).unwrap();
        let middle = Moody::new(&original[cuts[0]..cuts[1]], ErrorKind::Interrupted);
        let mut encoder = encoder.write_from(middle).unwrap();
        encoder.write_all(&original[cuts[1]..]).unwrap();
        assert!(encoder.finish().unwrap() == expected, "{cuts:?}");
    }
    let mut packed = Vec::new();
    let failing = Moody::failing_after(&original[..], 2 * BLOCK + 5);
    let error = write::Encoder::new(&mut packed).write_from(failing).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StorageFull);
    let (back, fault) = decode(&packed);
    assert!(back == original[..2 * BLOCK]);
    assert_eq!(fault, Some((Cause::Truncated, packed.len() as u64)));
}
