//! The stored tables of exponents, which `search::tables` writes.
//!
//! The first line gives the format, which is 1, and the source.
//! Each other line is a base, a colon, and the rows of a matrix with a blank before each. The base is `p`
//! and a count for the first primes, `g` and a count for the first Gaussian primes, or integers.
//! An exponent is `.` for 0, `a` to `z` for 1 to 26 or `A` to `Z` for -1 to -26, and each `+`
//! before the letter adds 26 to its size. A row leaves out its last zeros.

use super::{Base, Exponents, gaussian_primes, primes};
use dashu_int::{IBig, UBig};

pub(crate) const PRIMES: &str = include_str!("tables/primes.txt");
pub(crate) const GAUSSIAN: &str = include_str!("tables/gaussian.txt");
pub(crate) const SMALL: &str = include_str!("tables/small.txt");
pub(crate) const PAPER: &str = include_str!("tables/paper.txt");
pub(crate) const MACHIN: &str = include_str!("tables/machin.txt");
pub(crate) const EARLIER: &str = include_str!("tables/earlier.txt");

/// The exponent that `z` stands for.
pub(crate) const LETTERS: i64 = 26;

/// How the tables name a base, if they can.
pub(crate) fn key(base: &Base) -> Option<String> {
    match base {
        Base::Log(integers) if integers.iter().zip(primes()).all(|(n, p)| *n == UBig::from(p)) => {
            Some(format!("p{}", integers.len()))
        }
        Base::Log(integers) => {
            let word = |n: &UBig| u64::try_from(n).ok().map(|n| n.to_string());
            Some(integers.iter().map(word).collect::<Option<Vec<_>>>()?.join(" "))
        }
        Base::Atan(gaussians) => (gaussians.iter().zip(gaussian_primes()))
            .all(|(z, (a, b))| z.re == IBig::from(a) && z.im == IBig::from(b))
            .then(|| format!("g{}", gaussians.len())),
    }
}

fn decode(word: &str, width: usize) -> Vec<i64> {
    let (mut row, mut offset) = (Vec::with_capacity(width), 0);
    for byte in word.bytes() {
        match byte {
            b'a'..=b'z' => row.push(offset + i64::from(byte - b'a') + 1),
            b'A'..=b'Z' => row.push(-offset - i64::from(byte - b'A') - 1),
            b'+' => {}
            _ => row.push(0),
        }
        offset = if byte == b'+' { offset + LETTERS } else { 0 };
    }
    row.resize(width, 0);
    row
}

/// The matrices of `table` for the base of `width` entries named `key`. Their lines are adjacent.
fn look_up(table: &str, key: &str, width: usize) -> impl Iterator<Item = Exponents> {
    let lines = table.lines().map(move |line| line.strip_prefix(key)?.strip_prefix(':'));
    let matrices = lines.skip_while(Option::is_none).map_while(|matrix| matrix);
    matrices.map(move |matrix| matrix.split_whitespace().map(|word| decode(word, width)).collect())
}

/// The stored matrices for `base`, whose entries are in rising order: the fastest that the search
/// found, the fastest that shares no row with it, the Machin set, and the paper's.
pub(crate) fn candidates(base: &Base) -> Vec<Exponents> {
    let Some(key) = key(base) else { return Vec::new() };
    let tables: &[&str] = match key.as_bytes()[0] {
        b'p' => &[PRIMES, MACHIN, PAPER],
        b'g' => &[GAUSSIAN, MACHIN],
        _ => &[SMALL, PAPER],
    };
    tables.iter().flat_map(|table| look_up(table, &key, base.len())).collect()
}

/// The paper's matrices with their bases, in its order.
pub(super) fn paper() -> impl Iterator<Item = (Base, Exponents)> {
    PAPER.lines().skip(1).filter_map(|line| {
        let (key, rows) = line.split_once(':')?;
        let base = match key.strip_prefix('p') {
            Some(count) => Base::primes(count.parse().ok()?),
            None => Base::Log(key.split(' ').map(|n| n.parse().ok()).collect::<Option<_>>()?),
        };
        let rows = rows.split_whitespace().map(|word| decode(word, base.len())).collect();
        Some((base, rows))
    })
}

/// Superseded matrices for `base`. They are kept so that checkpoints and pieces that users stored still open.
pub(crate) fn earlier(base: &Base) -> Vec<Exponents> {
    key(base).map_or(Vec::new(), |key| look_up(EARLIER, &key, base.len()).collect())
}
