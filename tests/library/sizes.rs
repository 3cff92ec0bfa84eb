//! Pins what a made-up input of each kind compresses to, so that no change moves a size unseen.
//!
//! A size that has shrunk fails too. The message has the row to put in its place.

use crate::common::data::{self, Image, Random};
use crate::common::{models, text};
use huff::{Base, Level, Options};

const LEN: usize = 300_000;
/// A size may differ from its pin by one part in so many.
const MARGIN: usize = 100;

/// The size at the default level, and at the best.
type Sizes = [usize; 2];

fn assert_pinned(options: &Options, inputs: &[(&str, Vec<u8>, Sizes)]) {
    let moved = inputs.iter().filter_map(|(name, original, pins)| {
        let sizes = [Level::default(), Level::Best].map(|level| {
            let mut packed = Vec::new();
            options.clone().level(level).compress(original, &mut packed);
            packed.len()
        });
        let holds = sizes.iter().zip(pins).all(|(size, pin)| size.abs_diff(*pin) <= pin / MARGIN);
        (!holds).then(|| format!("{name}: {pins:?} is now {sizes:?}"))
    });
    assert_eq!(moved.collect::<Vec<_>>(), [""; 0]);
}

fn column<const W: usize>(mut value: impl FnMut(&mut Random) -> [u8; W]) -> Vec<u8> {
    let random = &mut Random(1);
    (0..LEN / W).flat_map(|_| value(random)).collect()
}

#[test]
fn bytes() {
    let line = |k: usize| format!("{k},{},{:.2}\n", k * k % 977, (k % 5000) as f64 / 7.0);
    let inputs = [
        ("prose", data::prose(LEN), [68_460, 45_048]),
        ("short prose", data::prose(2000), [701, 678]),
        ("table", (0..LEN / 16).map(line).collect::<String>().into_bytes(), [2_610, 2_463]),
        ("lopsided", data::lopsided(LEN, 0, 200), [227_603, 227_469]),
        ("sparse", column(|random| [u8::from(random.below(50) == 0)]), [5_419, 5_419]),
        ("noise", data::noise(LEN), [300_025, 300_025]),
        ("mixed", data::mixed(3 * LEN), [584_741, 582_842]),
    ];
    assert_pinned(&Options::new(), &inputs);
}

#[test]
fn records() {
    let inputs = [
        ("CSV", text::csv(6000), [33_624, 33_511]),
        ("log", text::log(6000), [14_618, 14_526]),
        ("JSON", text::json(6000, ","), [33_716, 33_566]),
    ];
    assert_pinned(&Options::new(), &inputs);
}

#[test]
fn weights() {
    let inputs = [
        ("BF16", data::bf16(LEN), [197_256, 197_252]),
        ("F16", data::f16(LEN), [252_240, 252_211]),
        ("F32", data::f32(LEN), [248_639, 248_608]),
        ("pruned", data::pruned(LEN), [102_704, 102_345]),
        ("quantized", data::quantized(LEN), [274_198, 274_198]),
    ];
    assert_pinned(&Options::new(), &inputs);
}

#[test]
fn arrays() {
    let image = |width, channels| Image { width, big_endian: false, channels, row: 301 };
    let inputs = [
        ("stereo", data::samples(LEN, 2, 2), [138_502, 138_496]),
        ("short stereo", data::samples(8000, 2, 2), [3_796, 3_796]),
        ("colour", image(1, 3).pixels(LEN), [83_448, 78_190]),
        ("grey", image(2, 1).pixels(LEN), [42_244, 34_819]),
        ("records", data::records(LEN, &[4, 4, 2, 1, 8], true), [61_705, 61_705]),
    ];
    assert_pinned(&Options::new(), &inputs);
}

#[test]
fn columns() {
    let id = |index: usize| Random(index as u64).word().to_le_bytes();
    let mut time = 1_700_000_000_000u64;
    let mut tick = |random: &mut Random| (time += 1000 * random.below(90) as u64, time).1;
    let inputs = [
        ("ids", column(|random| id(random.below(1000))), [54_037, 54_037]),
        (
            "prices",
            column(|random| (random.below(9999) as f64 / 100.0).to_le_bytes()),
            [62_960, 62_793],
        ),
        ("times", column(|random| tick(random).to_le_bytes()), [30_944, 30_944]),
    ];
    assert_pinned(&Options::new(), &inputs);
}

#[test]
fn fine_tunes() {
    let [bf16, f32] = ["BF16", "F32"].map(|dtype| models::layers(2, dtype, [LEN / 400, 100], 1));
    let base = models::safetensors(&[&bf16[..], &f32].concat());
    let inputs = [
        ("all of BF16", models::safetensors(&models::tuned(&bf16, 1)), [86_527, 73_711]),
        ("a hundredth of BF16", models::safetensors(&models::tuned(&bf16, 100)), [2_337, 2_323]),
        ("all of F32", models::safetensors(&models::tuned(&f32, 1)), [386_460, 373_780]),
    ];
    assert_pinned(&Options::new().base(Base::from_bytes(base)), &inputs);
}
