//! Counts and probabilities as exact fractions, so that ties stay ties.

/// How a number was written, from the plainest form up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    #[default]
    Whole,
    Percent,
    Decimal,
    Fraction,
}

/// In lowest terms.
#[derive(Clone, Copy)]
pub struct Number {
    pub numerator: u64,
    pub denominator: u64,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    NotANumber,
    Negative,
    Overflow,
    /// The denominator overflows.
    TooFine,
}

pub fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Parses `12`, `0.25`, `.25`, `2.5e-1`, `25%` or `1/4`, perhaps in double quotes.
pub fn parse(text: &str) -> Result<Number, Fault> {
    let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
    let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    let parsed = if let Some((above, below)) = unsigned.split_once('/') {
        digits(above).and_then(|above| Ok((above, digits(below)?, Form::Fraction)))
    } else if let Some(percent) = unsigned.strip_suffix('%') {
        decimal(percent.trim_end(), -2).map(|(above, below)| (above, below, Form::Percent))
    } else {
        let form = if unsigned.contains(['.', 'e', 'E']) { Form::Decimal } else { Form::Whole };
        decimal(unsigned, 0).map(|(above, below)| (above, below, form))
    };
    match parsed {
        Err(Fault::NotANumber) | Ok((_, 0, _)) => Err(Fault::NotANumber),
        _ if text.starts_with(['-', '−']) => Err(Fault::Negative),
        Err(fault) => Err(fault),
        Ok((above, below, form)) => {
            let lowest =
                |term: u128, fault| u64::try_from(term / gcd(above, below)).map_err(|_| fault);
            let denominator = lowest(below, Fault::TooFine)?;
            Ok(Number { numerator: lowest(above, Fault::Overflow)?, denominator, form })
        }
    }
}

fn digits(text: &str) -> Result<u128, Fault> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Fault::NotANumber);
    }
    text.parse().map_err(|_| Fault::Overflow)
}

/// The numerator and denominator of `text` times ten to the `power`.
fn decimal(text: &str, mut power: i64) -> Result<(u128, u128), Fault> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, places) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let significant = places.trim_end_matches('0');
    let zero = if significant.len() < places.len() { "0" } else { "" };
    let value = digits(&format!("{zero}{whole}{significant}"))?;
    let magnitude = digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))?;
    let magnitude = i64::from(u16::try_from(magnitude).map_err(|_| Fault::Overflow)?);
    power +=
        if exponent.starts_with('-') { -magnitude } else { magnitude } - significant.len() as i64;
    let scale =
        u32::try_from(power.unsigned_abs()).ok().and_then(|power| 10u128.checked_pow(power));
    let fraction = scale.and_then(|scale| {
        if power < 0 { Some((value, scale)) } else { Some((value.checked_mul(scale)?, 1)) }
    });
    fraction.ok_or(if power < 0 { Fault::TooFine } else { Fault::Overflow })
}

/// What a weight of 1 stands for: weights are whole multiples of one over `denominator`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub denominator: u64,
    pub form: Form,
}

impl Unit {
    pub const COUNT: Self = Self { denominator: 1, form: Form::Whole };

    /// A weight, exactly, in the form that the user wrote.
    pub fn show(self, weight: u128) -> String {
        let denominator = u128::from(self.denominator);
        let common = gcd(weight, denominator);
        match self.form {
            Form::Percent => Self { form: Form::Decimal, ..self }.show(100 * weight) + "%",
            Form::Fraction if common < denominator => {
                format!("{}/{}", weight / common, denominator / common)
            }
            _ => {
                // Decimals have only twos and fives in their denominator, so this ends.
                let (mut shown, mut rest) =
                    (format!("{}.", weight / denominator), weight % denominator);
                while rest != 0 {
                    shown.push(char::from(b'0' + (10 * rest / denominator) as u8));
                    rest = 10 * rest % denominator;
                }
                shown.trim_end_matches('.').to_owned()
            }
        }
    }
}
