//! Seeded data of each kind that huff tells apart.

/// Steele, Lea and Flood's SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.word() % limit as u64) as usize
    }

    /// Like `below`, and the smaller the likelier.
    pub fn mostly_small(&mut self, limit: usize) -> usize {
        (0..3).fold(limit, |limit, _| self.below(limit) + 1) - 1
    }

    /// Close to a normal distribution with mean 0 and deviation 1.
    pub fn normal(&mut self) -> f64 {
        (0..3).map(|_| self.word() as i64 as f64 / i64::MAX as f64).sum()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// The first `len` bytes of the pieces that `next` makes.
fn generate<P: IntoIterator<Item = u8>>(
    len: usize,
    mut next: impl FnMut(&mut Random) -> P,
) -> Vec<u8> {
    let mut random = Random(len as u64);
    std::iter::repeat_with(|| next(&mut random)).flatten().take(len).collect()
}

pub fn noise(len: usize) -> Vec<u8> {
    generate(len, |random| random.word().to_le_bytes())
}

/// Independent bytes, lopsided over `symbols` values from `first` on.
pub fn lopsided(len: usize, first: u8, symbols: usize) -> Vec<u8> {
    generate(len, |random| [first.wrapping_add(random.mostly_small(symbols) as u8)])
}

/// Words from a small vocabulary, so that a letter says much about the next.
pub fn prose(len: usize) -> Vec<u8> {
    let mut random = Random(1);
    let word = |_| {
        let letters = (0..2 + random.below(7)).map(|_| b'a' + random.mostly_small(26) as u8);
        letters.chain([b' ']).collect()
    };
    let words: Vec<Vec<u8>> = (0..200).map(word).collect();
    generate(len, |random| words[random.mostly_small(words.len())].clone())
}

/// The bytes from 0 on, each as often as its entry says, in random order.
pub fn with_counts(counts: &[usize]) -> Vec<u8> {
    let mut bytes: Vec<u8> =
        counts.iter().zip(0..=255).flat_map(|(&count, byte)| vec![byte; count]).collect();
    Random(2).shuffle(&mut bytes);
    bytes
}

/// The counts that give the deepest tree for their sum.
pub fn fibonacci(symbols: usize) -> Vec<usize> {
    let pairs = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    pairs.map(|(count, _)| count).take(symbols).collect()
}

fn weight(random: &mut Random) -> f64 {
    random.normal() * 0.05
}

pub fn bf16(len: usize) -> Vec<u8> {
    generate(len, |random| (((weight(random) as f32).to_bits() >> 16) as u16).to_le_bytes())
}

pub fn f16(len: usize) -> Vec<u8> {
    generate(len, |random| {
        let bits = (weight(random) as f32).to_bits();
        let magnitude = (bits >> 13 & 0x3_ffff).saturating_sub((127 - 15) << 10);
        ((bits >> 16 & 0x8000 | magnitude) as u16).to_le_bytes()
    })
}

pub fn f32(len: usize) -> Vec<u8> {
    generate(len, |random| (weight(random) as f32).to_le_bytes())
}

pub fn f64(len: usize) -> Vec<u8> {
    generate(len, |random| weight(random).to_le_bytes())
}

/// Interleaved channels of integers of `width` bytes. Each wanders far, in small steps.
pub fn samples(len: usize, width: usize, channels: usize) -> Vec<u8> {
    let mut start = Random(3);
    let mut levels: Vec<u64> = (0..channels).map(|_| start.word()).collect();
    let step = if width == 1 { 3.0 } else { 40.0 };
    generate(len, |random| {
        let next = |level: &mut u64| {
            *level = level.wrapping_add_signed((random.normal() * step) as i64 + 1);
            level.to_le_bytes().into_iter().take(width)
        };
        levels.iter_mut().flat_map(next).collect::<Vec<_>>()
    })
}

/// The low `width` bytes of `number`.
fn bytes_of(number: u64, width: usize, big_endian: bool) -> Vec<u8> {
    let low_first = number.to_le_bytes().into_iter().take(width);
    if big_endian { low_first.rev().collect() } else { low_first.collect() }
}

#[derive(Clone, Copy, Debug)]
pub struct Image {
    pub width: usize,
    pub big_endian: bool,
    pub channels: usize,
    /// In pixels.
    pub row: usize,
}

impl Image {
    /// Each pixel is the sum of one random walk along the row and one down the rows, and a little
    /// noise. Left plus above minus above left leaves about 3 bits of that.
    pub fn pixels(self, len: usize) -> Vec<u8> {
        let (mut random, step) = (Random(5), if self.width == 1 { 6.0 } else { 60.0 });
        let mut walk = |len: usize| -> Vec<i64> {
            let mut level = random.word() as i64 >> 8;
            (0..len).map(|_| (level += (random.normal() * step) as i64, level).1).collect()
        };
        let rows = len / (self.row * self.channels * self.width) + 1;
        let walks: Vec<_> = (0..self.channels).map(|_| (walk(self.row), walk(rows))).collect();
        let mut index = 0;
        generate(len, |random| {
            let ((across, down), pixel) = (&walks[index % self.channels], index / self.channels);
            index += 1;
            let number = across[pixel % self.row] + down[pixel / self.row] + random.below(2) as i64;
            bytes_of(number as u64, self.width, self.big_endian)
        })
    }
}

/// Records with fields of these `widths`. Each wanders in steps of its own size: about 7 bits for
/// two bytes or more, and 3 bits for one.
pub fn records(len: usize, widths: &[usize], big_endian: bool) -> Vec<u8> {
    let mut start = Random(6);
    let mut levels: Vec<u64> = widths.iter().map(|_| start.word()).collect();
    generate(len, |random| {
        let next = |(level, &width): (&mut u64, &usize)| {
            let step = random.normal() * if width == 1 { 2.0 } else { 30.0 };
            *level = level.wrapping_add_signed(step.round() as i64);
            bytes_of(*level, width, big_endian)
        };
        levels.iter_mut().zip(widths).flat_map(next).collect::<Vec<_>>()
    })
}

/// BF16 weights, of which the smaller half are zero.
pub fn pruned(len: usize) -> Vec<u8> {
    generate(len, |random| {
        let weight = Some(weight(random)).filter(|weight| weight.abs() > 0.035).unwrap_or(0.0);
        (((weight as f32).to_bits() >> 16) as u16).to_le_bytes()
    })
}

/// Quantized weights: blocks of an F16 scale and 32 nibbles.
pub fn quantized(len: usize) -> Vec<u8> {
    generate(len, |random| {
        let scale = 0x2000 + (random.normal() * 400.0) as i32 + 0x8000 * random.below(2) as i32;
        let mut nibble = || (8.5 + random.normal() * 3.2).clamp(0.0, 15.0) as u8;
        let nibbles: [u8; 16] = std::array::from_fn(|_| nibble() << 4 | nibble());
        [&(scale as u16).to_le_bytes()[..], &nibbles].concat()
    })
}

/// The Fibonacci word, which is as nearly periodic as a string can be without a period.
pub fn fibonacci_word(len: usize) -> Vec<u8> {
    let (mut word, mut previous) = (b"ab".to_vec(), 1);
    while word.len() < len {
        let known = word.len();
        word.extend_from_within(..previous);
        previous = known;
    }
    word[..len].to_vec()
}

/// Stretches of every kind, of uneven lengths.
pub fn mixed(len: usize) -> Vec<u8> {
    let kinds: [fn(usize) -> Vec<u8>; 7] =
        [prose, bf16, noise, f32, |len| vec![0; len], |len| samples(len, 2, 2), f64];
    let mut turn = 0;
    generate(len, |random| {
        turn += 1;
        kinds[turn % kinds.len()](len / 12 + 1 + random.below(len / 12 + 1))
    })
}
