//! Sixteen short numbers at once, one in each lane of the vectors.
//!
//! The lowest levels of a product tree have many small products of one shape. Side by side they waste no lane,
//! and they stay in the kernel's radix from the first level to the last.

mod series;

use crate::kernel::{Isa, LANES, Row, Term, dispatch};
use crate::{Engine, Kernel, Nat};

/// Natural numbers, in the radix of the [`Batcher`] that made them.
#[derive(Default)]
pub struct Batch {
    /// The digits are those from `start` on.
    rows: Vec<Row>,
    start: usize,
    /// The zero digits below those.
    zeros: usize,
}

impl Batch {
    fn digits(&self) -> &[Row] {
        &self.rows[self.start..]
    }

    /// The numbers with these digits above `zeros` zero digits, without the rows of zeros at either end.
    #[inline(always)]
    fn trimmed(mut rows: Vec<Row>, zeros: usize) -> Self {
        while rows.last().is_some_and(is_zero) {
            rows.pop();
        }
        let mut start = 0;
        while rows.get(start).is_some_and(is_zero) {
            start += 1;
        }
        Self { rows, start, zeros: zeros + start }
    }
}

#[inline(always)]
fn is_zero(row: &Row) -> bool {
    // The first lane mostly decides.
    row.0[0] == 0 && row.0.iter().fold(0, |all, word| all | word) == 0
}

/// Makes and multiplies batches.
pub struct Batcher {
    kernel: Kernel,
    /// The storage of batches that are no longer needed.
    free: Vec<Vec<Row>>,
    space: Vec<Row>,
}

/// One digit of `n`, as an integer.
fn digit(n: &Nat, index: usize, digit_bits: usize) -> u64 {
    n.word_at((index * digit_bits) as i64) & ((1 << digit_bits) - 1)
}

impl Batcher {
    /// A batcher on the kernel of `engine`.
    pub fn new(engine: &Engine) -> Self {
        Self { kernel: engine.kernel(), free: Vec::new(), space: Vec::new() }
    }

    /// `numbers` as a batch.
    pub fn load(&mut self, numbers: &[Nat; LANES]) -> Batch {
        fn load<I: Isa>(_: I, numbers: &[Nat; LANES]) -> Batch {
            let bits = numbers.iter().map(Nat::bit_len).fold(0, u64::max) as usize;
            let row =
                |i| Row(numbers.each_ref().map(|n| I::digit_word(digit(n, i, I::DIGIT_BITS))));
            Batch::trimmed((0..bits.div_ceil(I::DIGIT_BITS)).map(row).collect(), 0)
        }
        dispatch!(self.kernel, isa => load(isa, numbers))
    }

    /// The odd part and the exponent of two of each number.
    pub fn unload(&mut self, batch: Batch) -> [(Nat, u64); LANES] {
        let numbers =
            dispatch!(self.kernel, isa => std::array::from_fn(|lane| gather(isa, &batch, lane)));
        self.recycle(batch);
        numbers
    }

    /// In each lane, the product of its `words`, of which there is at least one.
    pub fn product(&mut self, words: &[[u64; LANES]]) -> Batch {
        dispatch!(self.kernel, isa => self.product_on(isa, words))
    }

    /// `a * b`.
    pub fn mul(&mut self, a: Batch, b: &Batch) -> Batch {
        let product = dispatch!(self.kernel, isa => self.sum_on(isa, [[&a, b]]));
        self.recycle(a);
        product
    }

    fn product_on<I: Isa>(&mut self, isa: I, words: &[[u64; LANES]]) -> Batch {
        if words.len() <= 2 {
            let mut digits = [[Row::ZERO; 2]; 2];
            isa.run(
                #[inline(always)]
                || {
                    for (rows, words) in
                        digits.iter_mut().zip([&words[0], words.get(1).unwrap_or(&[1; LANES])])
                    {
                        for (lane, word) in words.iter().enumerate() {
                            rows[0].0[lane] = I::digit_word(word & ((1 << I::DIGIT_BITS) - 1));
                            rows[1].0[lane] = I::digit_word(word >> I::DIGIT_BITS);
                        }
                    }
                },
            );
            return self.sum(isa, [Term { zeros: 0, factors: [&digits[0], &digits[1]] }], 0);
        }
        let (left, right) = words.split_at((words.len() / 2).next_multiple_of(2));
        let (left, right) = (self.product_on(isa, left), self.product_on(isa, right));
        let product = self.sum_on(isa, [[&left, &right]]);
        self.recycle(left);
        self.recycle(right);
        product
    }

    /// The sum of one or two products.
    fn sum_on<I: Isa, const N: usize>(&mut self, isa: I, terms: [[&Batch; 2]; N]) -> Batch {
        let zeros = terms.iter().map(|[a, b]| a.zeros + b.zeros).fold(usize::MAX, usize::min);
        let terms = terms.map(|[a, b]| Term {
            zeros: a.zeros + b.zeros - zeros,
            factors: [a.digits(), b.digits()],
        });
        self.sum(isa, terms, zeros)
    }

    fn sum<I: Isa, const N: usize>(&mut self, isa: I, terms: [Term<'_>; N], zeros: usize) -> Batch {
        let end = terms
            .iter()
            .map(|it| it.zeros + it.factors[0].len() + it.factors[1].len())
            .fold(0, usize::max);
        let (mut rows, space) = (self.storage(), &mut self.space);
        isa.run(
            #[inline(always)]
            move || {
                isa.sum_rows(&terms, end + N - 1, &mut rows, space);
                Batch::trimmed(rows, zeros)
            },
        )
    }

    fn storage(&mut self) -> Vec<Row> {
        self.free.pop().unwrap_or_default()
    }

    fn recycle(&mut self, Batch { mut rows, .. }: Batch) {
        if rows.capacity() > 0 {
            rows.clear();
            self.free.push(rows);
        }
    }
}

/// The odd part and the exponent of two of the number in one lane.
fn gather<I: Isa>(_: I, batch: &Batch, lane: usize) -> (Nat, u64) {
    let mut digits = batch.digits().iter().map(|row| I::digit_value(row.0[lane]));
    let Some((skipped, lowest)) = digits.by_ref().enumerate().find(|&(_, digit)| digit != 0) else {
        return (Nat::ZERO, 0);
    };
    let twos = lowest.trailing_zeros() as usize;
    let mut limbs = vec![0; (digits.len() + 1) * I::DIGIT_BITS / 64 + 2];
    let (mut pending, mut bit) = (lowest >> twos, I::DIGIT_BITS - twos);
    for digit in digits {
        let both = u128::from(digit) << (bit % 64) | u128::from(pending);
        limbs[bit / 64] = both as u64;
        let is_full = bit % 64 + I::DIGIT_BITS >= 64;
        pending = std::hint::select_unpredictable(is_full, (both >> 64) as u64, both as u64);
        bit += I::DIGIT_BITS;
    }
    limbs[bit / 64] = pending;
    (Nat::from_limbs(limbs), ((batch.zeros + skipped) * I::DIGIT_BITS + twos) as u64)
}
