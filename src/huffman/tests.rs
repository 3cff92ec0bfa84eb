//! The fast coder against the plain one.

use super::{CodeTable, HuffmanDecoder, HuffmanEncoder, STRIP, histogram, reference};
use crate::{buffer::Buffer, simd::Kernel, transform::examples::Random};

#[test]
fn every_kernel_writes_and_reads_the_bits_of_the_plain_coder() {
    for seed in 0..300 {
        let random = &mut Random(seed);
        let len = random.one_of(&[2, 63, 64, 65, 1000, 1000, 5000, STRIP, 2 * STRIP + 77]);
        // The more often the limit is drawn again, the more lopsided the bytes are.
        let (limit, draws) = (2 + random.below(255), 1 + random.below(4));
        let byte = |_| (0..draws).fold(limit, |limit, _| 1 + random.below(limit)) as u8;
        let bytes: Vec<u8> = [0, 1].into_iter().chain((2..len).map(byte)).collect();
        let method = random.one_of(&[CodeTable::optimal, CodeTable::approximate]);
        let table = method(&histogram::count(&bytes)).unwrap();

        let (mut expected, mut back) = (Buffer::default(), vec![0; len]);
        reference::encode(&table, &bytes, &mut expected);
        reference::decode(&table, &mut &expected[..], &mut back).unwrap();
        assert!(back == bytes, "seed {seed}");
        for kernel in Kernel::available() {
            let (mut bits, mut back) = (Buffer::default(), vec![0; len]);
            HuffmanEncoder::new(kernel).encode(&table, &bytes, &mut bits);
            assert!(*bits == *expected, "seed {seed}, {kernel:?}");
            HuffmanDecoder::new(kernel).decode(&table, &mut &bits[..], &mut back).unwrap();
            assert!(back == bytes, "seed {seed}, {kernel:?}");
        }
    }
}
