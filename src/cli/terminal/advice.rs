//! Tells those who try huff on text about `--best`.

use huff::{Level, Options};

/// How much of the input's start is looked at. Trying `--best` on it takes a few milliseconds.
pub const SAMPLE: usize = 64 << 10;

pub const TRY_BEST: &str = "this looks like text, which --best would make much smaller";

/// Whether `sample` is text that `--best` makes at least a fifth smaller than the default does.
/// That is not so for a few lines, or for random letters such as Base64.
pub fn is_text_for_best(sample: &[u8]) -> bool {
    let controls = sample.iter().filter(|it| it.is_ascii_control() && !it.is_ascii_whitespace());
    let size = |level| {
        let mut packed = Vec::new();
        Options::new().level(level).compress(sample, &mut packed);
        packed.len()
    };
    // A coloured log has some escapes, and numbers in binary have an eighth of such bytes.
    controls.count() < sample.len() / 20 && size(Level::Best) < size(Level::Fast) / 5 * 4
}
