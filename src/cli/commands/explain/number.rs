//! Counts and probabilities as exact fractions, so that ties stay ties.

/// Weights add up to at most this, so that a weight times any code's length fits `u128`.
pub const HEAVIEST: u128 = 10u128.pow(35);
/// A number keeps at most this many decimal places.
const MOST_PLACES: i32 = 34;

const VULGAR_FRACTIONS: [(&str, u128, u128); 16] = [
    ("½", 1, 2),
    ("⅓", 1, 3),
    ("⅔", 2, 3),
    ("¼", 1, 4),
    ("¾", 3, 4),
    ("⅕", 1, 5),
    ("⅖", 2, 5),
    ("⅗", 3, 5),
    ("⅘", 4, 5),
    ("⅙", 1, 6),
    ("⅚", 5, 6),
    ("⅛", 1, 8),
    ("⅜", 3, 8),
    ("⅝", 5, 8),
    ("⅞", 7, 8),
    ("⅒", 1, 10),
];

/// How a number was written, from the plainest form up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    #[default]
    Whole,
    Percent,
    Decimal,
    Fraction,
}

/// A number below 2⁶⁴.
#[derive(Clone, Copy, Default)]
pub struct Amount {
    /// The numerator and denominator in lowest terms, unless they have too many digits.
    pub exact: Option<(u128, u128)>,
    pub value: f64,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NumberError {
    NotANumber,
    Negative,
    Overflow,
}

pub fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Parses `12`, `45k`, `0.25`, `.25`, `2.5e-1`, `25%`, `1/4`, `¼` or `2^-2`.
pub fn parse(text: &str) -> Result<Amount, NumberError> {
    let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    let number = if let Some(vulgar) = VULGAR_FRACTIONS.iter().find(|known| known.0 == unsigned) {
        fraction(vulgar.1, vulgar.2, Form::Fraction)
    } else if let Some((above, below)) = unsigned.split_once(['/', '⁄']) {
        fraction(power(above.trim_end())?, power(below.trim_start())?, Form::Fraction)
    } else if let Some((base, exponent)) = unsigned.split_once("^-") {
        fraction(1, power(&format!("{base}^{exponent}"))?, Form::Fraction)
    } else if let Some(percent) = unsigned.strip_suffix('%') {
        decimal(percent.trim_end(), -2).map(|number| Amount { form: Form::Percent, ..number })
    } else if let Some(thousands) = unsigned.strip_suffix(['k', 'K']) {
        decimal(thousands, 3)
    } else if let Some(millions) = unsigned.strip_suffix('M') {
        decimal(millions, 6)
    } else {
        decimal(unsigned, 0)
    }?;
    let overflows = match number.exact {
        Some((above, below)) => above / below > u64::MAX.into(),
        None => number.value >= u64::MAX as f64,
    };
    match () {
        () if text.starts_with(['-', '−']) => Err(NumberError::Negative),
        () if overflows => Err(NumberError::Overflow),
        () => Ok(number),
    }
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A whole number, perhaps raised to a power, as in `2^3`.
fn power(text: &str) -> Result<u128, NumberError> {
    let (base, exponent) = text.split_once('^').unwrap_or((text, "1"));
    if !is_digits(base) || !is_digits(exponent) {
        return Err(NumberError::NotANumber);
    }
    let terms = base.parse::<u128>().ok().zip(exponent.parse().ok());
    terms.and_then(|(base, exponent)| base.checked_pow(exponent)).ok_or(NumberError::Overflow)
}

fn fraction(above: u128, below: u128, form: Form) -> Result<Amount, NumberError> {
    if below == 0 {
        return Err(NumberError::NotANumber);
    }
    let common = gcd(above, below);
    Ok(Amount {
        exact: Some((above / common, below / common)),
        value: above as f64 / below as f64,
        form,
    })
}

/// `text` times ten to the `shift`.
fn decimal(text: &str, shift: i32) -> Result<Amount, NumberError> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, places) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if !mantissa.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        || !is_digits(&[whole, places].concat())
        || !is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))
    {
        return Err(NumberError::NotANumber);
    }
    let places = places.trim_end_matches('0');
    let digits = ["0", whole, places].concat();
    let exponent = i64::from(exponent.parse::<i32>().map_err(|_| NumberError::Overflow)?);
    let power = exponent + i64::from(shift) - places.len() as i64;
    let scale = u32::try_from(power.unsigned_abs()).ok().and_then(|tens| 10u128.checked_pow(tens));
    let terms = match digits.parse::<u128>().ok() {
        Some(0) => Some((0, 1)),
        above if power < 0 => above.zip(scale),
        above => above.zip(scale).and_then(|(above, scale)| Some((above.checked_mul(scale)?, 1))),
    };
    let is_whole = !text.contains(['.', 'e', 'E']) || shift > 0 && power >= 0;
    let form = if is_whole { Form::Whole } else { Form::Decimal };
    match terms {
        Some((above, below)) => fraction(above, below, form),
        None => {
            let value: f64 =
                format!("{digits}e{power}").parse().map_err(|_| NumberError::NotANumber)?;
            Ok(Amount { exact: None, value: value.max(f64::MIN_POSITIVE), form })
        }
    }
}

/// The numbers over their least common denominator, if that is small enough.
pub fn exact_weights(numbers: &[Amount]) -> Option<(Vec<u128>, Unit)> {
    let mut unit = Unit::COUNT;
    for number in numbers {
        let below = number.exact?.1;
        unit.denominator = unit.denominator.checked_mul(below / gcd(below, unit.denominator))?;
        unit.form = unit.form.max(number.form);
    }
    let weight = |number: &Amount| {
        let (above, below) = number.exact?;
        above.checked_mul(unit.denominator / below)
    };
    let weights: Vec<u128> = numbers.iter().map(weight).collect::<Option<_>>()?;
    let total = weights.iter().try_fold(0u128, |sum, &weight| sum.checked_add(weight))?;
    (total.max(unit.denominator) <= HEAVIEST).then_some((weights, unit))
}

/// Values that add up to less than 2⁶⁴, as decimals of 15 digits. None becomes 0 unless it was.
pub fn rounded_weights(values: &[f64]) -> (Vec<u128>, Unit) {
    const DIGITS: i32 = 15;
    let places = MOST_PLACES - values.iter().sum::<f64>().max(1.0).log10().round() as i32;
    let weight = |&value: &f64| {
        if value == 0.0 {
            return 0;
        }
        let kept = places.min(DIGITS - 1 - value.log10().floor() as i32);
        let digits = (value * 10f64.powi(kept)).round() as u128;
        (digits * 10u128.pow((places - kept) as u32)).max(1)
    };
    let unit = Unit { denominator: 10u128.pow(places as u32), form: Form::Decimal };
    (values.iter().map(weight).collect(), unit)
}

/// What a weight of 1 stands for: weights are whole multiples of one over `denominator`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub denominator: u128,
    pub form: Form,
}

impl Unit {
    pub const COUNT: Self = Self { denominator: 1, form: Form::Whole };

    /// A weight, exactly, in the form that the user wrote.
    pub fn show(self, weight: u128) -> String {
        let denominator = self.denominator;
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
