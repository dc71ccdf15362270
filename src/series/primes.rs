//! The small primes that the sieve cancels: where they divide the linear factors, and their exponents in
//! the multiplier `m` of a leaf.
//!
//! `m` is an integer because a prime power divides Q and R equally often in each period, so that the
//! count by which Q can be ahead is bounded. That bound is its share of the exponent in `D`.
//!
//! A prime that divides a slope (3 in `6k - 1`) may occur in R and Q unequally often. Then every leaf
//! cancels the one power of it that both its `q` and its `r` are sure to hold, and that power joins `D`.

use super::Series;
use super::layout::{Rules, SieveSize};
use dashu_base::ExtendedGcd;
use dashu_int::UBig;
use ramalog_arith::LANES;
use std::ops::Range;

/// The indices of the two sides.
pub(super) const Q: usize = 0;
pub(super) const R: usize = 1;

/// A power of a prime, and where it divides each linear factor.
struct Modulus {
    value: u32,
    /// The index of its prime.
    prime: u32,
    /// By how many multiples Q can be ahead of R across a leaf.
    lead: u32,
    /// Into `Primes::roots`.
    roots: Range<usize>,
}

struct Prime {
    value: u64,
    /// `1/value mod 2^64`, which divides exactly.
    inverse: u64,
    /// If Q and R hold it unequally often: the side whose linear factors lose it, and how often in a leaf.
    unequal: Option<(usize, i32)>,
}

#[derive(Default)]
pub(super) struct Primes {
    leaf: usize,
    /// The linear factors of Q, then those of R.
    factors: Vec<(i64, i64)>,
    /// Those of each side.
    linear: [Range<usize>; 2],
    list: Vec<Prime>,
    moduli: Vec<Modulus>,
    /// The index of a factor, and the `k` in `1..=modulus` where the modulus divides it.
    roots: Vec<(u32, u32)>,
    /// The primes that cancel within each leaf, and how often.
    within_leaf: Vec<(u64, i32)>,
}

fn odd_primes_below(bound: u32) -> impl Iterator<Item = u32> {
    let mut composite = vec![false; bound as usize];
    (3..bound).step_by(2).filter(move |&n| {
        let is_prime = !composite[n as usize];
        if is_prime {
            composite
                .iter_mut()
                .step_by(n as usize)
                .skip(n as usize)
                .for_each(|entry| *entry = true);
        }
        is_prime
    })
}

/// The number of `k` in `1..end` with `k = root mod modulus`.
fn hits_before(end: u64, root: u32, modulus: u32) -> i64 {
    ((end + u64::from(modulus - root) - 1) / u64::from(modulus)) as i64
}

/// The powers of `p` up to `most`.
fn powers(p: u32, most: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(p), move |m| m.checked_mul(p)).take_while(move |&m| m <= most)
}

impl Primes {
    /// For Q and R with these `constants`. What cancels within a leaf is taken from `odd`, the odd parts
    /// of their powers in a leaf, as far as those hold it.
    pub(super) fn new(
        series: &Series,
        SieveSize { leaf, bound }: SieveSize,
        rules: Rules,
        constants: &[UBig; 2],
        odd: &mut [UBig; 2],
    ) -> Self {
        let factors = [&series.q.linear[..], &series.r.linear[..]].concat();
        let linear = [0..series.q.linear.len(), series.q.linear.len()..factors.len()];
        let mut primes = Self { leaf: leaf as usize, factors, linear, ..Self::default() };
        for p in odd_primes_below(bound) {
            let divisible = primes.linear.clone().map(|linear| {
                let paired = linear.take(series.linear_pairs());
                paired.filter(|&i| primes.factors[i].0 % i64::from(p) != 0).collect::<Vec<_>>()
            });
            if divisible[Q].len() == divisible[R].len() {
                if !divisible[Q].is_empty() {
                    primes.add(p, bound, None, [&divisible[Q], &divisible[R]]);
                }
                continue;
            }
            let in_factor: usize =
                powers(p, leaf as u32).map(|m| (leaf / u64::from(m)) as usize).sum();
            let in_linear = divisible.each_ref().map(|factors| factors.len() * in_factor);
            let in_constant = [Q, R]
                .map(|side| constants[side].clone().remove(&p.into()).unwrap_or(0) * leaf as usize);
            let count = match rules {
                Rules::Current => {
                    (in_constant[Q] + in_linear[Q]).min(in_constant[R] + in_linear[R])
                }
                Rules::Version1 => {
                    let fits = in_linear[R] <= in_constant[Q].min(leaf as usize);
                    if divisible[Q].is_empty() && fits { in_linear[R] } else { 0 }
                }
            };
            primes.within_leaf.push((p.into(), count as i32));
            for side in [Q, R] {
                let from_constant = in_constant[side].min(count);
                odd[side] /= UBig::from(p).pow(from_constant);
                if count > from_constant {
                    let chosen =
                        [Q, R].map(|it| if it == side { &divisible[side][..] } else { &[] });
                    let unequal = Some((side, (count - from_constant) as i32));
                    primes.add(p, leaf as u32, unequal, chosen);
                }
            }
        }
        primes
    }

    /// Sieves the powers of `p` up to `most` from the factors that `chosen` lists for Q and for R.
    fn add(&mut self, p: u32, most: u32, unequal: Option<(usize, i32)>, chosen: [&[usize]; 2]) {
        let (factors, leaf) = (&self.factors, self.leaf as u64);
        for modulus in powers(p, most) {
            let first = self.roots.len();
            let chosen_roots = chosen.into_iter().flatten();
            self.roots.extend(chosen_roots.map(|&i| (i as u32, root(factors[i], modulus))));
            let (q_roots, r_roots) = self.roots[first..].split_at(chosen[Q].len());
            let hits = |roots: &[(u32, u32)], end| {
                roots.iter().map(|root| hits_before(end, root.1, modulus)).sum::<i64>()
            };
            // Q is furthest ahead where a leaf ends on one of its roots.
            let ends = q_roots.iter().map(|root| u64::from(root.1) + 1 + leaf * u64::from(modulus));
            let lead = ends.map(|end| hits(q_roots, end) - hits(r_roots, end - leaf));
            self.moduli.push(Modulus {
                value: modulus,
                prime: self.list.len() as u32,
                lead: lead.fold(0, i64::max) as u32,
                roots: first..self.roots.len(),
            });
        }
        let value = u64::from(p);
        let inverse =
            (0..5).fold(value, |x, _| x.wrapping_mul(2u64.wrapping_sub(value.wrapping_mul(x))));
        self.list.push(Prime { value, inverse, unequal });
    }

    /// For each prime, its exponent in `D * (R before start) / (Q before start)`.
    pub(super) fn exponents_at(&self, start: u64) -> Vec<i32> {
        let Self { list, moduli, roots, .. } = self;
        let mut exponents = vec![0; list.len()];
        for modulus in moduli.iter().filter(|it| list[it.prime as usize].unequal.is_none()) {
            // Whole periods cancel.
            let phase = ((start - 1) % u64::from(modulus.value)) as u32;
            let passed =
                |roots: &[(u32, u32)]| roots.iter().map(|it| i32::from(it.1 <= phase)).sum::<i32>();
            let (q_roots, r_roots) = roots[modulus.roots.clone()].split_at(modulus.roots.len() / 2);
            let balance = passed(r_roots) - passed(q_roots);
            exponents[modulus.prime as usize] += modulus.lead as i32 + balance;
        }
        exponents
    }

    /// The factors of `D * (R before start) / (Q before start)`.
    pub(super) fn excess_at(&self, start: u64) -> impl Iterator<Item = u64> {
        let powers = self.list.iter().map(|prime| prime.value).zip(self.exponents_at(start));
        let powers = powers.chain(self.within_leaf.iter().copied());
        powers.flat_map(|(prime, count)| std::iter::repeat_n(prime, count as usize))
    }

    /// For a leaf in each lane from `start` on: the linear factors of Q and of R without the sieved primes, and by
    /// how much each prime's exponent changes from the leaf before. Factors whose product fits a word share a row.
    pub(super) fn sieve(&self, start: u64) -> ([Vec<u64>; 2], Vec<i16>) {
        let (len, primes) = (LANES * self.leaf, self.list.len());
        let mut rows = vec![0; self.factors.len()];
        let mut rough = [Q, R].map(|side| {
            let (mut values, mut most) = (Vec::new(), u64::MAX);
            for factor in self.linear[side].clone() {
                let (slope, offset) = self.factors[factor];
                let at = |i: usize| (slope * (start as i64 + i as i64) + offset) as u64;
                if let Some(product) = most.checked_mul(at(len)) {
                    let row = values.len() - len;
                    values[row..].iter_mut().enumerate().for_each(|(i, value)| *value *= at(i));
                    most = product;
                } else {
                    values.extend((0..len).map(at));
                    most = at(len);
                }
                rows[factor] = values.len() - len;
            }
            values
        });
        // `n * reciprocal(d) >> 32` is `n / d`, for `n d < 2^32`.
        let reciprocal = |divisor: usize| (1 << 32) / divisor as u64 + 1;
        let (of_leaf, mut changes) = (reciprocal(self.leaf), vec![0i16; (LANES + 1) * primes]);
        for modulus in &self.moduli {
            let (step, prime) = (modulus.value as usize, modulus.prime as usize);
            let (inverse, phase) = (self.list[prime].inverse, ((start - 1) % step as u64) as usize);
            for &(factor, root) in &self.roots[modulus.roots.clone()] {
                let side = usize::from(factor as usize >= self.linear[Q].end);
                let values = &mut rough[side][rows[factor as usize]..][..len];
                let (changes, change) =
                    (&mut changes[side * primes + prime..], 2 * side as i16 - 1);
                let mut i =
                    root as usize - 1 + if root as usize > phase { 0 } else { step } - phase;
                if step <= self.leaf / 2 {
                    let of_step = reciprocal(step);
                    let before =
                        |lane: usize| ((lane * self.leaf + step - 1 - i) as u64 * of_step) >> 32;
                    for lane in 0..LANES {
                        changes[lane * primes] += change * (before(lane + 1) - before(lane)) as i16;
                    }
                    values[i..]
                        .iter_mut()
                        .step_by(step)
                        .for_each(|value| *value = value.wrapping_mul(inverse));
                    continue;
                }
                while i < len {
                    values[i] = values[i].wrapping_mul(inverse);
                    changes[((i as u64 * of_leaf) >> 32) as usize * primes] += change;
                    i += step;
                }
            }
        }
        (rough, changes)
    }

    /// The factors of the `m` with these exponents.
    pub(super) fn multiplier(&self, exponents: &[i32], factors: &mut Vec<u64>) {
        factors.clear();
        factors.resize(self.list.len() + 1, 1);
        let mut count = 0;
        for (prime, &exponent) in self.list.iter().zip(exponents) {
            let p = prime.value;
            if prime.unequal.is_some() {
                continue;
            } else if exponent > 3 {
                factors.resize(factors.len() + exponent as usize, 1);
                factors[count..][..exponent as usize].fill(p);
                count += exponent as usize;
            } else {
                factors[count] = [1, p, p * p, p * p * p][exponent as usize];
                count += usize::from(exponent > 0);
            }
        }
        factors.truncate(count);
    }

    /// Restores the prime powers of Q or R that `changes` took out of a leaf and that do not cancel within it.
    pub(super) fn add_surplus(&self, side: usize, changes: &[i16], factors: &mut Vec<u64>) {
        let small = self.list.iter().take_while(|prime| prime.value <= self.leaf as u64);
        for (prime, change) in small.zip(changes) {
            if let Some((_, used)) = prime.unequal.filter(|it| it.0 == side) {
                let surplus = i32::from(change.abs()) - used;
                factors.extend(std::iter::repeat_n(prime.value, surplus as usize));
            }
        }
    }
}

/// The `k` in `1..=modulus` with `slope k + offset = 0 mod modulus`, for a coprime slope.
fn root((slope, offset): (i64, i64), modulus: u32) -> u32 {
    let (_, inverse, _) = (slope as u32).gcd_ext(modulus);
    (-offset * i64::from(inverse) - 1).rem_euclid(modulus.into()) as u32 + 1
}
