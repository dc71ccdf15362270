//! Values on their way to and from a task: as words and extents, and as a letter of bytes.
//!
//! A letter is a record with the release that wrote it, the words, and for each extent its length, its
//! checksum and the index of its part. It is read only by the same release, and never stored.

use super::extent::{Extent, Place};
use crate::ball::{Ball, Mag, to_nat, to_ubig};
use crate::error::{Error, Result};
use crate::series::{Factored, Polynomial, Series};
use crate::storage::record::{Reader, Writer};
use dashu_base::{Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use ramalog_arith::Nat;
use ramalog_arith::chunked::{Format, Matrix, as_bytes, as_bytes_mut};
use std::collections::VecDeque;
use std::io;
use std::sync::Arc;

const KIND: [u8; 8] = *b"ramastep";
pub(super) const RELEASE: &str = env!("CARGO_PKG_VERSION");
/// In place of an index: the words of the extent follow in the letter.
const ENCLOSED: u64 = u64::MAX;

#[derive(Default)]
pub(super) struct Message {
    words: VecDeque<u64>,
    pub(super) extents: VecDeque<Extent>,
}

/// A value that can be put into a message, and taken from it in the same order.
pub(super) trait Wire: Sized {
    fn send(self, out: &mut Message);
    fn receive(input: &mut Message) -> Option<Self>;
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::failure(format!("a message of a task is damaged: {cause}"))
}

impl Message {
    pub(super) fn of(value: impl Wire) -> Self {
        let mut message = Self::default();
        value.send(&mut message);
        message
    }

    pub(super) fn take<T: Wire>(&mut self) -> Result<T> {
        T::receive(self).ok_or_else(|| damaged("it is of another kind"))
    }

    /// The letter. `parts` has the index of each extent, but for those in memory that it encloses.
    pub(super) fn letter(&self, release: &str, parts: &[Option<usize>]) -> Vec<u8> {
        let write = || {
            let mut out = Writer::new(Vec::new(), KIND)?;
            for words in [&Self::of(release.to_owned()).words, &self.words] {
                out.words(&[words.len() as u64])?;
                out.words(&Vec::from(words.clone()))?;
            }
            out.words(&[self.extents.len() as u64])?;
            for (extent, part) in self.extents.iter().zip(parts) {
                let index = part.map_or(ENCLOSED, |index| index as u64);
                out.words(&[extent.len as u64, extent.residue, index])?;
                if let (None, Place::Memory(bytes)) = (part, &extent.place) {
                    let mut words = vec![0; extent.len];
                    as_bytes_mut(&mut words).copy_from_slice((**bytes).as_ref());
                    out.words(&words)?;
                }
            }
            out.finish()
        };
        write().expect("a vector takes all bytes")
    }

    /// Reads a letter, whose parts are where `place` says.
    pub(super) fn open(letter: &[u8], place: impl Fn(usize) -> Option<Place>) -> Result<Self> {
        let mut input = Reader::new(letter, letter.len() as u64, KIND).map_err(damaged)?;
        let mut list = || {
            let words = input.words().and_then(|[len]| input.vector(len)).map_err(damaged)?;
            Ok(Self { words: words.into(), ..Self::default() })
        };
        let release: String = list()?.take()?;
        if release != RELEASE {
            return Err(Error::failure(format!(
                "a task of ramalog {release:.20} reached ramalog {RELEASE}: install one version on all machines"
            )));
        }
        let mut message = list()?;
        let read = || {
            for _ in 0..input.words::<1>()?[0] {
                let [len, residue, index] = input.words()?;
                let place = match index {
                    ENCLOSED => Place::Memory(Arc::new(as_bytes(&input.vector(len)?).to_vec())),
                    _ => place(index as usize).ok_or(io::Error::other("a part is missing"))?,
                };
                message.extents.push_back(Extent { place, len: len as usize, residue });
            }
            input.finish()
        };
        read().map_err(damaged).map(|()| message)
    }
}

/// Sends a struct as these fields, which must be all.
macro_rules! wire_fields {
    ($name:ty: $($field:ident),*) => {
        impl $crate::swap::wire::Wire for $name {
            fn send(self, out: &mut $crate::swap::wire::Message) {
                $($crate::swap::wire::Wire::send(self.$field, out);)*
            }

            fn receive(input: &mut $crate::swap::wire::Message) -> Option<Self> {
                Some(Self { $($field: $crate::swap::wire::Wire::receive(input)?),* })
            }
        }
    };
}

/// Sends a type as another, by a function to that and one back.
macro_rules! wire_as {
    ($name:ty => $sent:ty, $there:expr, $back:expr) => {
        impl $crate::swap::wire::Wire for $name {
            fn send(self, out: &mut $crate::swap::wire::Message) {
                let there: fn(Self) -> $sent = $there;
                $crate::swap::wire::Wire::send(there(self), out);
            }

            fn receive(input: &mut $crate::swap::wire::Message) -> Option<Self> {
                let back: fn($sent) -> Self = $back;
                $crate::swap::wire::Wire::receive(input).map(back)
            }
        }
    };
}

pub(super) use {wire_as, wire_fields};

impl Wire for u64 {
    fn send(self, out: &mut Message) {
        out.words.push_back(self);
    }

    fn receive(input: &mut Message) -> Option<Self> {
        input.words.pop_front()
    }
}

impl Wire for Extent {
    fn send(self, out: &mut Message) {
        out.extents.push_back(self);
    }

    fn receive(input: &mut Message) -> Option<Self> {
        input.extents.pop_front()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn send(self, out: &mut Message) {
        self.len().send(out);
        self.into_iter().for_each(|item| item.send(out));
    }

    fn receive(input: &mut Message) -> Option<Self> {
        (0..u64::receive(input)?).map(|_| T::receive(input)).collect()
    }
}

impl<T: Wire, const N: usize> Wire for [T; N] {
    fn send(self, out: &mut Message) {
        self.into_iter().for_each(|item| item.send(out));
    }

    fn receive(input: &mut Message) -> Option<Self> {
        (0..N).map(|_| T::receive(input)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn send(self, out: &mut Message) {
        Vec::from_iter(self).send(out);
    }

    fn receive(input: &mut Message) -> Option<Self> {
        Some(Vec::receive(input)?.pop())
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn send(self, out: &mut Message) {
        self.0.send(out);
        self.1.send(out);
    }

    fn receive(input: &mut Message) -> Option<Self> {
        Some((A::receive(input)?, B::receive(input)?))
    }
}

wire_as!(i64 => u64, |x| x as u64, |x| x as i64);
wire_as!(u32 => u64, u64::from, |x| x as u32);
wire_as!(usize => u64, |x| x as u64, |x| x as usize);
wire_as!(bool => u64, u64::from, |x| x != 0);
wire_as!(String => Vec<u32>, |text| text.chars().map(u32::from).collect(), |text| {
    text.into_iter().filter_map(char::from_u32).collect()
});
wire_as!(Nat => Vec<u64>, |n| n.limbs().to_vec(), Nat::from_limbs);
wire_as!(UBig => Nat, |n| to_nat(&n), |n| to_ubig(&n));
wire_as!(IBig => (bool, UBig), |n| (n.sign() == Sign::Negative, n.unsigned_abs()), |(negative, n)| {
    IBig::from_parts(negative.into(), n)
});
wire_as!(Mag => (u64, i64), Mag::parts, |(radius, scale)| Mag::from_u64(radius).shifted(scale));
wire_as!(
    Ball => ((bool, i64), (Mag, Nat)),
    |x| ((x.is_negative(), x.exponent()), (x.radius(), x.into_mantissa())),
    |((negative, exponent), (radius, n))| Ball::point(negative, n, exponent).widened(radius)
);
wire_as!(Polynomial => Vec<IBig>, |f| f.coefficients().to_vec(), Polynomial::new);
wire_fields!(Factored: rest, linear);
wire_fields!(Series: numerator, denominator, p, q, r);
wire_fields!(Format: log_width, bits);
wire_fields!(Matrix: format, strips, rows, folds);
