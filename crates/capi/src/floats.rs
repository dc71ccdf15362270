//! The calls from limbs to limbs.
//!
//! The library guards the floating-point state in them, and a second guard would show in their time.

use crate::call::{KERNEL, ROUNDINGS, bad_input, chosen, context, status};
use once_cell::race::OnceRef;
use ramalog::{Context, Float, FloatFunction, Result, Symbol};
use std::cmp::Ordering;
use std::ffi::c_int;
use std::slice;
use std::sync::atomic::Ordering::Relaxed;

/// `ramalog_function`, in order.
const NAMES: [&str; 21] = [
    "log", "log2", "log10", "log1p", "exp", "expm1", "sin", "cos", "tan", "atan", "atanh", "pi",
    "asin", "acos", "sinh", "cosh", "tanh", "asinh", "acosh", "atan2", "pow",
];

/// The first of them, which have kernels.
const KERNELS: [FloatFunction; 12] = {
    use FloatFunction::*;
    [Log, Log2, Log10, Log1p, Exp, Expm1, Sin, Cos, Tan, Atan, Atanh, Pi]
};

/// An argument that shares memory with a result is copied to the stack, if it has at most this many limbs.
const STACK_LIMBS: usize = 8;

/// `ramalog_float`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct RawFloat {
    limbs: *mut u64,
    size: usize,
    exponent: i64,
    negative: c_int,
}

/// Room for the copy of an argument.
#[derive(Default)]
struct Spare {
    short: Option<[u64; STACK_LIMBS]>,
    long: Vec<u64>,
}

impl RawFloat {
    /// # Safety
    /// `pointer` is null or valid.
    #[inline]
    unsafe fn read(pointer: *const Self) -> Result<Self> {
        // SAFETY: it is null or valid. The struct is copied, so an argument may be a result too.
        match unsafe { pointer.as_ref() } {
            None => Err(bad_input("the argument or the result is a null pointer")),
            Some(x) if x.limbs.is_null() && x.size > 0 => {
                Err(bad_input("the limbs of the argument or the result are a null pointer"))
            }
            Some(x) if x.size == 0 => Ok(Self { limbs: std::ptr::dangling_mut(), ..*x }),
            Some(x) => Ok(*x),
        }
    }

    #[inline]
    fn overlaps(&self, other: &Self) -> bool {
        self.limbs < other.limbs.wrapping_add(other.size)
            && other.limbs < self.limbs.wrapping_add(self.size)
    }

    /// The number, on limbs that are not those of the `results`.
    ///
    /// # Safety
    /// It came from [`Self::read`], and has as many limbs as its size says.
    #[inline]
    unsafe fn argument<'a>(self, results: &[Self], spare: &'a mut Spare) -> Float<'a> {
        // SAFETY: the caller has that many limbs there.
        let mut limbs = unsafe { slice::from_raw_parts(self.limbs, self.size) };
        if results.iter().any(|y| self.overlaps(y)) {
            limbs = if self.size <= STACK_LIMBS {
                let copy = &mut spare.short.insert([0; STACK_LIMBS])[..self.size];
                copy.copy_from_slice(limbs);
                copy
            } else {
                spare.long.extend(limbs);
                &spare.long
            };
        }
        Float::new(self.negative != 0, limbs, self.exponent)
    }

    /// # Safety
    /// As for [`Self::argument`], and no reference points among its limbs.
    #[inline]
    unsafe fn room<'a>(self) -> &'a mut [u64] {
        // SAFETY: the caller has that many limbs there, for this call alone.
        unsafe { slice::from_raw_parts_mut(self.limbs, self.size) }
    }

    /// Sets `y`, whose limbs hold the value, and its direction.
    ///
    /// # Safety
    /// `y` is valid, and `direction` null or valid.
    #[inline]
    unsafe fn set(y: *mut Self, direction: *mut c_int, (value, side): (Float<'_>, Ordering)) {
        let (size, negative) = (value.limbs.len(), value.negative.into());
        // SAFETY: the caller says so.
        unsafe {
            y.write(Self { size, exponent: value.exponent, negative, ..y.read() });
            if !direction.is_null() {
                direction.write(side as c_int);
            }
        }
    }
}

/// A context if a kernel was named. Without one a call is faster.
#[inline]
fn named_kernel() -> Result<Option<Context>> {
    (KERNEL.load(Relaxed) != 0).then(|| context(1)).transpose()
}

#[inline]
fn symbol(function: c_int) -> Result<&'static Symbol> {
    static SYMBOLS: [OnceRef<'_, Symbol>; NAMES.len()] = [const { OnceRef::new() }; NAMES.len()];
    let name = chosen(&NAMES, function, "ramalog_function")?;
    let find = || ramalog::symbols().find(|it| it.name() == name).expect("the library has it");
    Ok(SYMBOLS[function as usize].get_or_init(find))
}

/// # Safety
/// Each pointer is null or valid, and the limbs of `x` and `y` are as many as their sizes say.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ramalog_round(
    function: c_int,
    y: *mut RawFloat,
    x: *const RawFloat,
    bits: u64,
    rounding: c_int,
    direction: *mut c_int,
) -> c_int {
    status(|| {
        let function = chosen(&KERNELS, function, "ramalog_function that ramalog_round takes")?;
        let (round, mut spare) =
            (chosen(&ROUNDINGS, rounding, "ramalog_rounding")?, Spare::default());
        // SAFETY: the caller's pointers are sound, and the argument is off the result's limbs before those are taken.
        unsafe {
            let result = RawFloat::read(y)?;
            let (x, out) = (RawFloat::read(x)?.argument(&[result], &mut spare), result.room());
            let value = match named_kernel()? {
                None => ramalog::round_into(function, x, bits, round, out),
                Some(context) => context.round_into(function, x, bits, round, out),
            };
            value.map(|value| RawFloat::set(y, direction, value))
        }
    })
}

/// # Safety
/// As for [`ramalog_round`], and `x` points to as many numbers as the function takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ramalog_round_ieee(
    function: c_int,
    y: *mut RawFloat,
    x: *const RawFloat,
    bits: u64,
    rounding: c_int,
    direction: *mut c_int,
) -> c_int {
    status(|| {
        let (function, round) =
            (symbol(function)?, chosen(&ROUNDINGS, rounding, "ramalog_rounding")?);
        let (mut arguments, mut spares) = ([Float::NAN; 2], <[Spare; 2]>::default());
        let (arguments, context) = (&mut arguments[..function.arity()], named_kernel()?);
        // SAFETY: as in `ramalog_round`. If `x` is null, its first number is refused.
        unsafe {
            let result = RawFloat::read(y)?;
            for (index, (argument, spare)) in arguments.iter_mut().zip(&mut spares).enumerate() {
                *argument = RawFloat::read(x.wrapping_add(index))?.argument(&[result], spare);
            }
            let value =
                function.round_into(arguments, bits, round, result.room(), context.as_ref());
            value.map(|value| RawFloat::set(y, direction, value))
        }
    })
}

/// # Safety
/// As for [`ramalog_round`], and `y`, `bits` and `direction` each point to two.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ramalog_sin_cos(
    y: *mut RawFloat,
    x: *const RawFloat,
    bits: *const [u64; 2],
    rounding: c_int,
    direction: *mut c_int,
) -> c_int {
    status(|| {
        let (round, mut spare) =
            (chosen(&ROUNDINGS, rounding, "ramalog_rounding")?, Spare::default());
        // SAFETY: as in `ramalog_round`. The limbs of the two results are tested to lie apart.
        unsafe {
            let results = [RawFloat::read(y)?, RawFloat::read(y.wrapping_add(1))?];
            let bits = *bits.as_ref().ok_or_else(|| bad_input("the bits are a null pointer"))?;
            if results[0].overlaps(&results[1]) {
                return Err(bad_input("the sine and the cosine share limbs"));
            }
            let x = RawFloat::read(x)?.argument(&results, &mut spare);
            let out = results.map(|result| result.room());
            let [sine, cosine] =
                ramalog::sin_cos_into(x, bits, round, out, named_kernel()?.as_ref())?;
            RawFloat::set(y, direction, sine);
            RawFloat::set(
                y.add(1),
                direction.wrapping_add(usize::from(!direction.is_null())),
                cosine,
            );
        }
        Ok(())
    })
}
