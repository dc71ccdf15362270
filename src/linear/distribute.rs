//! A plan's series cut into pieces that other processes can compute, and their merge.

use super::plan::Plan;
use super::stored::Stored;
use crate::ball::{Ball, to_nat, to_ubig};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::formula::{Constant, Family, Member};
use crate::series::Block;
use crate::storage::record::{Reader, Writer};
use dashu_base::{Sign, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;
use ramalog_arith::Nat;
use std::collections::HashMap;
use std::io;
use std::ops::Range;

const PIECE: [u8; 8] = *b"ramatask";
const RESULT: [u8; 8] = *b"ramapres";
const FAMILIES: [Family; 3] = [Family::Paper, Family::Taylor, Family::PartOne];
const FUNCTIONS: [fn(RBig) -> Constant; 3] = [Constant::Log, Constant::Atanh, Constant::Atan];
/// The most bits of a piece, and of each side of its argument.
const MAX_BITS: u64 = 1 << 56;
const MAX_ARGUMENT_BITS: u64 = 1 << 20;

/// A series, or a range of its terms, at a precision. It needs nothing else to be computed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    member: Member,
    bits: u64,
    /// Empty for the whole series.
    terms: Range<u64>,
}

/// The outcome of a [`Piece`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PieceResult {
    piece: Piece,
    sum: Sum,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Sum {
    Whole(Ball),
    Terms(Block),
}

/// The places of a member's family and function in their tables, and its argument.
fn name(member: &Member) -> Option<(usize, usize, &RBig)> {
    let family = FAMILIES.iter().position(|&family| family == member.family)?;
    let (function, x) = match member.constant.as_ref()? {
        Constant::Log(x) => (0, x),
        Constant::Atanh(x) => (1, x),
        Constant::Atan(x) => (2, x),
        Constant::Pi => return None,
    };
    Some((family, function, x))
}

/// The inverse of [`name`].
fn member(family: usize, function: usize, x: RBig) -> Option<Member> {
    let constant = FUNCTIONS.get(function)?(x);
    match FAMILIES.get(family)? {
        Family::Paper => Member::paper(constant),
        Family::Taylor => Member::taylor(constant),
        _ => [2, 3, 5]
            .into_iter()
            .filter_map(|n| Member::part_one(n).pop())
            .find(|member| member.constant.as_ref() == Some(&constant)),
    }
}

/// Whether a piece can name `series`.
fn has_name(series: &Member) -> bool {
    name(series).is_some_and(|(family, function, x)| {
        member(family, function, x.clone()).as_ref() == Some(series)
    })
}

fn damaged(what: &str, cause: io::Error) -> Error {
    Error::failure(format!("{what} is damaged: {cause}"))
}

impl Piece {
    /// Computes the piece, and then returns its work space to the system.
    pub fn run(&self, context: &Context) -> Result<PieceResult> {
        let series = &self.member.series;
        let sum = match self.terms.is_empty() {
            true => series.sum(self.bits, context).map(Sum::Whole),
            false => series.block(self.terms.clone(), self.bits, context).map(Sum::Terms),
        };
        ramalog_arith::release_memory();
        let sum = sum?;
        context.check_faults()?;
        Ok(PieceResult { piece: self.clone(), sum })
    }

    /// A short record with a version and a checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let bytes = || self.write(PIECE)?.finish();
        bytes().expect("a vector takes all bytes")
    }

    /// Reads what [`Piece::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let read = || {
            let mut input = Reader::new(bytes, bytes.len() as u64, PIECE)?;
            let piece = Self::read(&mut input)?;
            input.finish().map(|()| piece)
        };
        read().map_err(|cause| damaged("a piece", cause))
    }

    fn write(&self, kind: [u8; 8]) -> io::Result<Writer<Vec<u8>>> {
        let (family, function, x) = name(&self.member).expect("a piece's series has a name");
        let negative = u64::from(x.sign() == Sign::Negative);
        let mut out = Writer::new(Vec::new(), kind)?;
        out.words(&[
            self.bits,
            self.terms.start,
            self.terms.end,
            family as u64,
            function as u64,
            negative,
        ])?;
        out.number(&to_nat(&x.numerator().unsigned_abs()))?;
        out.number(&to_nat(x.denominator()))?;
        Ok(out)
    }

    fn read(input: &mut Reader<&[u8]>) -> io::Result<Self> {
        let [bits, start, end, family, function, negative] = input.words()?;
        let (above, below) = (input.number()?, input.number()?);
        let unknown = || io::Error::other("it names no series");
        if bits > MAX_BITS
            || below.is_zero()
            || above.bit_len().max(below.bit_len()) > MAX_ARGUMENT_BITS
        {
            return Err(unknown());
        }
        let x = RBig::from_parts(
            IBig::from(to_ubig(&above)) * Sign::from(negative != 0),
            to_ubig(&below),
        );
        let member = member(family as usize, function as usize, x).ok_or_else(unknown)?;
        Ok(Self { member, bits, terms: start..end })
    }
}

impl PieceResult {
    /// A record with a version and a checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let bytes = || {
            let mut out = self.piece.write(RESULT)?;
            match &self.sum {
                Sum::Whole(ball) => out.ball(ball)?,
                Sum::Terms(block) => {
                    let bytes = block.to_bytes();
                    let words: Vec<u64> =
                        bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
                    out.words(&[words.len() as u64])?;
                    out.number(&Nat::from_limbs(words))?;
                }
            }
            out.finish()
        };
        bytes().expect("a vector takes all bytes")
    }

    /// Reads what [`PieceResult::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let read = || {
            let mut input = Reader::new(bytes, bytes.len() as u64, RESULT)?;
            let piece = Piece::read(&mut input)?;
            let sum = if piece.terms.is_empty() {
                read_whole(&mut input, piece.bits)?
            } else {
                read_terms(&mut input)?
            };
            input.finish().map(|()| Self { piece, sum })
        };
        read().map_err(|cause| damaged("the result of a piece", cause))
    }
}

impl Stored {
    /// For the job that these are the results of.
    pub(crate) fn of_results(results: &[PieceResult]) -> Self {
        Self::spread(results.iter().map(|result| (&result.piece.member.series, result.piece.bits)))
    }
}

fn read_whole(input: &mut Reader<&[u8]>, bits: u64) -> io::Result<Sum> {
    let ball = input.ball()?;
    let exponents = [ball.exponent(), ball.radius().parts().1];
    if exponents.iter().any(|x| x.unsigned_abs() > 4 * bits + 8 * MAX_ARGUMENT_BITS) {
        return Err(io::Error::other("an exponent is out of range"));
    }
    Ok(Sum::Whole(ball))
}

fn read_terms(input: &mut Reader<&[u8]>) -> io::Result<Sum> {
    let [len] = input.words()?;
    let mut bytes: Vec<u8> =
        input.number()?.limbs().iter().flat_map(|word| word.to_le_bytes()).collect();
    // A number drops its last word if that, the block's checksum, is zero.
    bytes.resize(bytes.len().max(len.min(bytes.len() as u64 / 8 + 1) as usize * 8), 0);
    Block::from_bytes(&bytes).map(Sum::Terms).map_err(io::Error::other)
}

impl Plan {
    /// About `count` pieces of equal work for outputs within `2^-bits`, and at least one a series.
    pub(crate) fn pieces(&self, bits: u64, count: usize) -> Result<Vec<Piece>> {
        let bits = self.working_bits(bits);
        let members: Vec<_> = self.members().filter(|member| has_name(member)).collect();
        let total: f64 = members.iter().map(|member| member.series.work(bits)).sum();
        let mut pieces = Vec::new();
        for member in members {
            let piece = |terms| Piece { member: member.clone(), bits, terms };
            match (count as f64 * member.series.work(bits) / total).round() as usize {
                0 | 1 => pieces.push(piece(0..0)),
                share => {
                    pieces.extend(member.series.block_ranges(bits, share)?.into_iter().map(piece))
                }
            }
        }
        Ok(pieces)
    }

    /// The sum of each series that was cut into pieces, from their results in any order.
    pub(crate) fn merge(
        &self,
        bits: u64,
        results: Vec<PieceResult>,
        context: &Context,
    ) -> Result<Vec<Option<Ball>>> {
        let bits = self.working_bits(bits);
        let mut parts: HashMap<&Member, HashMap<Range<u64>, Sum>> = self
            .members()
            .filter(|member| has_name(member))
            .map(|member| (member, HashMap::new()))
            .collect();
        for PieceResult { piece, sum } in results {
            let own = parts.get_mut(&piece.member).filter(|_| piece.bits == bits);
            own.ok_or_else(|| Error::input("the result of a piece belongs to another job"))?
                .insert(piece.terms, sum);
        }
        let mut sums = HashMap::new();
        for (member, parts) in parts {
            let (mut whole, mut blocks) = (None, Vec::new());
            for sum in parts.into_values() {
                match sum {
                    Sum::Whole(ball) => whole = Some(ball),
                    Sum::Terms(block) => blocks.push(block),
                }
            }
            let sum = match whole {
                Some(ball) => ball,
                None if blocks.is_empty() => {
                    return Err(Error::input("the result of a piece is missing"));
                }
                None => {
                    context.phase("merge", || member.series.sum_blocks(blocks, bits, context))?
                }
            };
            sums.insert(member, sum);
        }
        // A series that the plan holds twice is summed again.
        Ok(self.members().map(|member| sums.remove(member)).collect())
    }
}
