//! `recover` must account for every byte that it writes, invent none, and keep quiet about no loss.
//! The input is used twice: as a damaged file, and as a list of injuries to a known file.
#![no_main]

#[allow(dead_code)]
#[path = "../tests/common/forge.rs"]
mod forge;

use huff::{Base, Damage, Error, Options};
use std::sync::LazyLock;

const BASE: &[u8] = include_bytes!("../tests/golden/v1.1/base-model.safetensors");
/// A few bytes of input can claim a block of 1 MiB.
const LIMIT: u64 = 8 << 20;

/// What was written, without the zeros that stand for losses, and the damage that was reported.
fn recover(options: &Options, file: &[u8]) -> Result<(Vec<u8>, Vec<Damage>), Error> {
    let (mut output, mut damages) = (Vec::new(), Vec::new());
    let sizes = options.recover(file, &mut output, |damage| damages.push(damage))?;
    assert_eq!((sizes.original, sizes.compressed), (output.len() as u64, file.len() as u64));
    let (mut saved, mut done) = (Vec::new(), 0);
    for damage in &damages {
        assert!(damage.offset <= sizes.compressed);
        let start = damage.output_offset as usize;
        saved.extend(&output[done..start]);
        done = start + damage.lost.unwrap_or(0) as usize;
        assert!(output[start..done] == vec![0; done - start], "a loss is not zeros");
    }
    saved.extend(&output[done..]);
    Ok((saved, damages))
}

/// It saves at least what decompressing gives, and finds damage exactly where that fails.
fn agrees_with_decompressing(file: &[u8]) {
    let (options, mut prefix) = (Options::new().base(Base::from_bytes(BASE)).limit(LIMIT), vec![]);
    let is_intact = options.decompress(file, &mut prefix).is_ok();
    match recover(&options, file) {
        Ok((saved, damages)) => {
            assert_eq!(damages.is_empty(), is_intact, "{damages:?}");
            assert!(if is_intact { saved == prefix } else { saved.starts_with(&prefix) });
        }
        Err(error) => assert!(!is_intact, "{error}"),
    }
}

/// The blocks of an original, of which none starts as another does, and their frame.
static KNOWN: LazyLock<(Vec<Vec<u8>>, Vec<u8>)> = LazyLock::new(|| {
    let piece = |number: u8| -> Vec<u8> {
        let (len, symbols) = (40 + 23 * u32::from(number), [3, 251][usize::from(number % 2)]);
        (0..len).map(|at| ((at * at * at % symbols) as u8).wrapping_add(number + 1)).collect()
    };
    let blocks_of = |piece: &Vec<u8>| {
        let mut packed = Vec::new();
        huff::compress(piece, &mut packed);
        forge::blocks(&packed)
    };
    let pieces: Vec<_> = (0..6).map(piece).collect();
    let frame = forge::frame(&pieces.iter().flat_map(blocks_of).collect::<Vec<_>>());
    (pieces, frame)
});

/// Each injury has five bytes: its kind, two for its place, its length, and a byte to fill with.
fn survives(injuries: &[u8]) {
    const MOST_INJURIES: usize = 4;
    let (pieces, frame) = &*KNOWN;
    let (mut file, mut first_injured) = (frame.clone(), frame.len());
    let spans: Vec<_> =
        forge::blocks(frame).iter().map(|it| forge::HEADER + it.payload.len()).collect();
    // Where each header, and then the end mark, has moved to.
    let mut links: Vec<usize> =
        (0..=spans.len()).map(|n| forge::START.len() + spans[..n].iter().sum::<usize>()).collect();
    for &[kind, low, high, len, byte] in injuries.as_chunks().0.iter().take(MOST_INJURIES) {
        let at = usize::from(u16::from_le_bytes([low, high])) % (file.len() + 1);
        let (len, end) = (usize::from(len), file.len().min(at + usize::from(len)));
        let old_len = file.len();
        match kind {
            // This one is long enough to move the window, and slow, so it is rare.
            0xa7 if byte == len as u8 ^ 0x5a => drop(file.splice(at..at, vec![byte; len << 15])),
            _ if kind % 3 == 0 => drop(file.splice(at..at, vec![byte; len])),
            _ if kind % 3 == 1 => drop(file.drain(at..end)),
            _ => file[at..end].fill(byte),
        }
        first_injured = first_injured.min(at);
        for link in links.iter_mut().filter(|link| **link >= at) {
            *link = (*link + file.len()).saturating_sub(old_len).max(at);
        }
    }
    let Ok((saved, damages)) = recover(&Options::new(), &file) else {
        return assert!(first_injured < forge::START.len() + forge::HEADER);
    };
    let rest =
        pieces.iter().fold(&saved[..], |rest, piece| rest.strip_prefix(&piece[..]).unwrap_or(rest));
    assert!(rest.is_empty(), "what was saved is not blocks of the original, in their order");
    let missing = (pieces.concat().len() - saved.len()) as u64;
    // A size that is inferred is only the likely one, and these blocks are far shorter than is likely.
    let known = |damage: &Damage| damage.lost.filter(|_| !damage.is_inferred);
    if let Some(lost) = damages.iter().map(known).sum::<Option<u64>>() {
        // A cut that puts a later link, or what could be an end mark, just where a block should end
        // looks like damage to that block alone. It must be reported, but its size cannot be known.
        let could_end = |at: usize| {
            let rest = file.get(at + forge::END_MARK..);
            rest.is_some_and(|rest| file[at] == 0 && rest.iter().all(|&byte| byte == 0))
        };
        let is_disguised = (0..spans.len() - 1).any(|n| {
            let end = links[n] + spans[n];
            links[n + 2..].contains(&end) || could_end(end)
        });
        assert!(lost == missing || is_disguised && (1..missing).contains(&lost), "{damages:?}");
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    agrees_with_decompressing(input);
    survives(input);
});
