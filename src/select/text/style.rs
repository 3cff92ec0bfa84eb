//! Tells from a few values how a column writes its numbers.

use crate::select::sample::spread;
use crate::text::{STRIDE, Span, Style};

/// What one value shows.
struct Written {
    /// The digits of its first run, if that is filled with zeros.
    width: usize,
    point: u8,
    decimals: usize,
    ends_with_0: bool,
    has_exponent: bool,
    spaces: usize,
    len: usize,
}

/// `None` unless half of the `values` have digits.
pub fn of(text: &[u8], values: &[Span]) -> Option<Style> {
    /// So many are looked at.
    const SAMPLE: usize = 32;
    let all = SAMPLE.min(values.len());
    let sample: Vec<_> =
        spread(all, values.len()).filter_map(|at| Written::new(values[at].of(text))).collect();
    if 2 * sample.len() < all {
        return None;
    }
    let most = |of: fn(&Written) -> usize| sample.iter().map(of).max().unwrap_or(0);
    let changes =
        |of: fn(&Written) -> usize| sample.windows(2).filter(|it| of(&it[0]) != of(&it[1])).count();
    let mut style = Style {
        width: most(|it| it.width),
        is_padded: changes(|it| it.len) < changes(|it| it.spaces),
        has_exponents: sample.iter().any(|it| it.has_exponent),
        ..Style::default()
    };
    // Each decimal that a value lacks makes its integer ten times as large.
    let scale = most(|it| it.decimals);
    let lacking: usize = sample.iter().map(|it| scale - it.decimals).sum();
    if scale > 0 && lacking < sample.len() {
        let fewest = sample.iter().map(|it| it.decimals).min().unwrap_or(0);
        style.least_decimals = most(|it| if it.ends_with_0 { it.decimals } else { 0 }).max(fewest);
        (style.scale, style.point) = (scale, most(|it| it.point.into()) as u8);
    }
    Some(style)
}

impl Written {
    fn new(value: &[u8]) -> Option<Self> {
        let first = value.iter().position(u8::is_ascii_digit).filter(|_| value.len() <= STRIDE)?;
        let is_exponent = |it: &[u8]| it[0].is_ascii_digit() && it[1] | 0x20 == b'e';
        let exponent = value.windows(2).position(is_exponent);
        let last = exponent.or(value.iter().rposition(u8::is_ascii_digit))?;
        let digits = &value[first..=last];
        let run = digits.iter().take_while(|it| it.is_ascii_digit()).count();
        let (point, decimals) = match digits.iter().rposition(|it| !it.is_ascii_digit()) {
            Some(at) if matches!(digits[at], b'.' | b',') => (digits[at], digits.len() - 1 - at),
            _ => (0, 0),
        };
        Some(Self {
            width: if value[first] == b'0' { run } else { 1 },
            point,
            decimals,
            ends_with_0: value[last] == b'0',
            has_exponent: exponent.is_some(),
            spaces: value.iter().take_while(|&&byte| byte == b' ').count(),
            len: value.len(),
        })
    }
}
