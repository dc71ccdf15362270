//! Numbers as text: `7`, `-0.287`, `1e-399`, `22/7`, `0x1.8p-3`, `0b101`.

use super::exact::{Exact, single_thread};
use ramalog_arith::{FloatGuard, Nat, limbs};

/// The most characters in a number.
const MAX_LENGTH: usize = 2_000_000_000;
/// The largest decimal exponent, which keeps binary ones far inside 64 bits.
const MAX_EXPONENT: u64 = 10_000_000_000_000_000;

/// Up to here, quadratic time is the least.
const MAX_HORNER_DIGITS: usize = 4000;

type Cause = &'static str;

pub(crate) const NO_NUMBER: Cause = "not a number; write one like 7, 22/7, 0.287 or 1e-399";

/// The value of `text`, or why it has none.
pub(crate) fn parse(text: &str) -> Result<Exact, Cause> {
    if let Some(x) = short_decimal(text.as_bytes()) {
        return Ok(x);
    }
    let _guard = FloatGuard::new();
    if text.len() > MAX_LENGTH {
        return Err("an argument may have at most 2e9 characters");
    }
    if text.contains(',') && text.bytes().all(|c| b"0123456789,.+-/eE ".contains(&c)) {
        return Err("a comma is ambiguous; write a decimal point, and no separator of thousands");
    }
    let Some((numerator, denominator)) = text.split_once('/') else {
        let Literal { negative, digits, twos, fives } = Literal::read(text.trim_end())?;
        return Ok(Exact::new(negative, digits, 1.into(), twos, fives));
    };
    let (numerator, denominator) =
        (Literal::read(numerator.trim_end())?, Literal::read(denominator.trim_start())?);
    if denominator.digits.is_zero() {
        return Err("division by zero");
    }
    let (twos, fives) = (numerator.twos - denominator.twos, numerator.fives - denominator.fives);
    Ok(Exact::new(
        numerator.negative != denominator.negative,
        numerator.digits,
        denominator.digits,
        twos,
        fives,
    ))
}

/// The value of up to 38 digits with at most a minus and a point, which is what long lists hold.
fn short_decimal(text: &[u8]) -> Option<Exact> {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let point = unsigned.iter().take(39).position(|&c| c == b'.').unwrap_or(unsigned.len());
    let (whole, fraction) = (&unsigned[..point], unsigned.get(point + 1..).unwrap_or_default());
    if !(1..=38).contains(&(whole.len() + fraction.len())) {
        return None;
    }
    let zeros = whole.iter().chain(fraction).rev().take_while(|&&c| c == b'0').count();
    let mut digits = whole.iter().chain(fraction).take(whole.len() + fraction.len() - zeros);
    let n =
        digits.try_fold(0u128, |n, c| c.is_ascii_digit().then(|| 10 * n + u128::from(c - b'0')))?;
    let (tens, twos) = (zeros as i64 - fraction.len() as i64, n.trailing_zeros() % 128);
    let odd = Nat::from_limbs(vec![(n >> twos) as u64, (n >> twos >> 64) as u64]);
    Some(Exact::new(unsigned.len() < text.len(), odd, 1.into(), tens + i64::from(twos), tens))
}

/// The length of the unsigned number that `text` starts with, whether or not it is well formed.
pub(crate) fn literal_length(text: &str) -> usize {
    let (rest, radix, letters) = notation(text);
    let rest = rest.trim_start_matches(|c: char| c.is_digit(radix.max(10)) || c == '.' || c == '_');
    let exponent = rest.strip_prefix(letters).map(|exponent| sign(exponent).1);
    let rest = match exponent.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit())) {
        Some(digits) => digits.trim_start_matches(|c: char| c.is_ascii_digit() || c == '_'),
        None => rest,
    };
    text.len() - rest.len()
}

/// The text after the prefix of its radix, that radix, and the letters that start an exponent.
fn notation(text: &str) -> (&str, u32, [char; 2]) {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&text[2..], 16, ['p', 'P']),
        [b'0', b'b' | b'B', b'0'..=b'9' | b'.', ..] => (&text[2..], 2, ['p', 'P']),
        _ => (text, 10, ['e', 'E']),
    }
}

/// `±digits * 2^twos * 5^fives`.
struct Literal {
    negative: bool,
    digits: Nat,
    twos: i64,
    fives: i64,
}

impl Literal {
    fn read(text: &str) -> Result<Self, Cause> {
        let (negative, text) = sign(text);
        let (text, radix, letters) = notation(text);
        let end = memchr::memchr2(letters[0] as u8, letters[1] as u8, text.as_bytes());
        let (mantissa, exponent) =
            (&text[..end.unwrap_or(text.len())], end.map(|end| &text[end + 1..]));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut digits = Vec::with_capacity(mantissa.len());
        append_digits(&mut digits, whole, radix)?;
        let before_point = digits.len();
        append_digits(&mut digits, fraction, radix)?;
        if digits.is_empty() {
            return Err(NO_NUMBER);
        }
        let end = digits.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1);
        let start = digits[..end].iter().position(|&digit| digit != b'0').unwrap_or(end);
        let (exponent, places) =
            (exponent.map_or(Ok(0), read_exponent)?, before_point as i64 - end as i64);
        let digits = &digits[start..end];
        if radix != 10 {
            let (bits, limb) = (radix.ilog2(), |digits| parse_limb(digits, radix.into()));
            let limbs: Vec<_> = digits.rchunks(64 / bits as usize).map(limb).collect();
            let twos = exponent + i64::from(bits) * places;
            return Ok(Self { negative, digits: Nat::from_limbs(limbs), twos, fives: 0 });
        }
        let digits = match digits.len() {
            ..=MAX_HORNER_DIGITS => by_horner(digits),
            _ => single_thread().from_decimal(digits),
        };
        Ok(Self { negative, digits, twos: exponent + places, fives: exponent + places })
    }
}

/// The value of eight decimal digits. Each step joins neighbouring lanes of a word.
#[inline]
fn parse_eight(digits: [u8; 8]) -> u64 {
    let ones = u64::from_le_bytes(digits) & 0x0f0f_0f0f_0f0f_0f0f;
    let twos = (10 * ones + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (100 * twos + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    (10_000 * fours + (fours >> 32)) & 0xffff_ffff
}

/// The value of decimal digits, sixteen at a time.
fn by_horner(digits: &[u8]) -> Nat {
    let (first, runs) = digits.as_rchunks::<16>();
    let mut n = Vec::with_capacity(runs.len() + 1);
    n.push(parse_limb(first, 10));
    for run in runs {
        let word =
            run.as_chunks().0.iter().fold(0, |high, &low| 100_000_000 * high + parse_eight(low));
        let carry = limbs::mul_limb(&mut n, 10u64.pow(16), word);
        n.extend((carry != 0).then_some(carry));
    }
    Nat::from_limbs(n)
}

/// The value of digits that fit a limb.
fn parse_limb(digits: &[u8], radix: u64) -> u64 {
    // A letter has bit 6 set, and its low four bits count from 1.
    digits.iter().fold(0, |n, digit| radix * n + u64::from((digit & 15) + 9 * (digit >> 6)))
}

/// Strips a sign, which may be U+2212.
fn sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// Appends a run of digits, in which an underscore may stand between two.
fn append_digits(digits: &mut Vec<u8>, text: &str, radix: u32) -> Result<(), Cause> {
    for group in text.split('_').filter(|_| !text.is_empty()) {
        let are_digits = match radix {
            // Without an early end, this is vectorised.
            10 => group.bytes().fold(true, |all, c| all & c.is_ascii_digit()),
            _ => group.bytes().all(|c| char::from(c).is_digit(radix)),
        };
        if group.is_empty() || !are_digits {
            return Err(NO_NUMBER);
        }
        digits.extend_from_slice(group.as_bytes());
    }
    Ok(())
}

fn read_exponent(text: &str) -> Result<i64, Cause> {
    let (negative, text) = sign(text);
    let mut digits = Vec::new();
    append_digits(&mut digits, text, 10)?;
    let push_digit =
        |n: u64, digit: &u8| n.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
    match digits.iter().fold(0, push_digit) {
        _ if digits.is_empty() => Err(NO_NUMBER),
        size if size > MAX_EXPONENT => Err("an exponent may be at most 1e16 in size"),
        size => Ok(if negative { -(size as i64) } else { size as i64 }),
    }
}
