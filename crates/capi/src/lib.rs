//! The C interface, as `include/ramalog.h` declares and describes it.

mod call;
mod floats;

use call::{KERNEL, LAST_ERROR, ROUNDINGS, bad_input, chosen, context, status};
use ramalog::{
    Argument, Context, Digits, Expr, FloatGuard, Job, Kernel, Precision, Result, Round, Significant,
};
use std::ffi::{CStr, CString, c_char, c_int, c_uint};
use std::sync::atomic::Ordering;

/// The text of a real value, or of a complex one as in `0.80471+1.10714i`.
fn decimal(x: Argument, precision: Precision, round: Round, context: &Context) -> Result<String> {
    if !x.is_complex() {
        return context.calc(x, precision)?.to_decimal(round);
    }
    let z = Expr::from(x);
    let parts = Job::calc([z.clone().re(), z.im()])?.precision(precision).enclosures(context)?;
    let (re, im) = (parts[0].to_decimal(round)?, parts[1].to_decimal(round)?);
    Ok(re + if im.starts_with('-') { "" } else { "+" } + &im + "i")
}

/// # Safety
/// `text` is null or valid, and `expression` null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ramalog_calc(
    text: *mut *mut c_char,
    expression: *const c_char,
    count: u64,
    digits: c_int,
    rounding: c_int,
    threads: c_uint,
) -> c_int {
    let _guard = FloatGuard::new();
    status(|| {
        // SAFETY: the pointer is null or valid.
        let text = unsafe { text.as_mut() }
            .ok_or_else(|| bad_input("the place for the text is a null pointer"))?;
        *text = std::ptr::null_mut();
        if expression.is_null() {
            return Err(bad_input("the expression is a null pointer"));
        }
        // SAFETY: it is a C string.
        let expression = unsafe { CStr::from_ptr(expression) }.to_str();
        let expression = expression.map_err(|_| bad_input("the expression is not UTF-8"))?;
        let precision = chosen(&[Digits(count), Significant(count)], digits, "ramalog_digits")?;
        let round = chosen(&ROUNDINGS, rounding, "ramalog_rounding")?;
        let decimal = decimal(expression.parse()?, precision, round, &context(threads)?)?;
        *text = CString::new(decimal).expect("digits hold no zero byte").into_raw();
        Ok(())
    })
}

/// # Safety
/// `name` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ramalog_set_kernel(name: *const c_char) -> c_int {
    status(|| {
        // SAFETY: it is a C string.
        let name = (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) }.to_bytes());
        let index = Kernel::NAMES.iter().position(|it| Some(it.0.as_bytes()) == name);
        let index = index.ok_or_else(|| bad_input("no kernel has this name"))?;
        Context::new().with_kernel(Kernel::NAMES[index].1)?;
        KERNEL.store(index, Ordering::Relaxed);
        Ok(())
    })
}

/// # Safety
/// `text` is null, or came from [`ramalog_calc`] and has the same length as then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ramalog_free(text: *mut c_char) {
    if !text.is_null() {
        // SAFETY: it came from `CString::into_raw`.
        drop(unsafe { CString::from_raw(text) });
    }
}

/// The message of this thread's last failed call.
#[unsafe(no_mangle)]
pub extern "C" fn ramalog_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The version of the library.
#[unsafe(no_mangle)]
pub extern "C" fn ramalog_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
