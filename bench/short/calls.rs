//! usage: short-calls [SYMBOL BITS < LINES]
//!
//! The Rust side of the race. Alone it lists the symbols with their arities. Else a line holds the arguments of
//! SYMBOL, or an expression for `calc`. It prints each value times `2^BITS`, rounded, in hexadecimal; then the
//! seconds of a warm plain call, of one on a context, and of that with the conversion to fixed point.

use ramalog::{Argument, Bits, Context, Enclosure, Expr, Result};
use std::hint::black_box;
use std::time::{Duration, Instant};

const TIMED: Duration = Duration::from_millis(4);

/// The least seconds of one call, over passes through all `lines`.
fn seconds<T>(lines: &[Vec<Argument>], call: impl Fn(&[Argument]) -> T) -> f64 {
    let (begin, mut best) = (Instant::now(), Duration::MAX);
    while begin.elapsed() < TIMED {
        let start = Instant::now();
        lines.iter().for_each(|line| drop(black_box(call(line))));
        best = best.min(start.elapsed());
    }
    best.as_secs_f64() / lines.len() as f64
}

fn race(
    lines: &[Vec<Argument>],
    bits: u64,
    plain: impl Fn(&[Argument]) -> Result<Enclosure>,
    method: impl Fn(&Context, &[Argument]) -> Result<Enclosure>,
) -> Result<()> {
    let context = &Context::new().with_threads(1)?;
    let fixed = |line: &[Argument]| method(context, line)?.to_fixed_point(bits);
    // Enough calls to start the tables of this length.
    let warm = match bits {
        ..18_000 => 300,
        18_000..102_000 => 27_000_000 / bits as usize,
        _ => 0,
    };
    lines.iter().cycle().take(warm).try_for_each(|line| method(context, line).map(drop))?;
    for line in lines {
        let value = fixed(line)?;
        assert_eq!(plain(line)?.to_fixed_point(bits)?, value);
        let digits: String = value.limbs.iter().rev().map(|limb| format!("{limb:016x}")).collect();
        println!("{}{:0>1}", if value.negative { "-" } else { "" }, digits.trim_start_matches('0'));
    }
    println!("{}", seconds(lines, plain));
    println!("{}", seconds(lines, |line| method(context, line)));
    println!("{}", seconds(lines, fixed));
    Ok(())
}

/// A binary number keeps no text, like one that comes from another library.
fn argument(word: &str) -> Result<Argument> {
    match word.trim_start_matches('-').starts_with("0x") {
        true => word.parse::<Expr>().map(Argument::from),
        false => word.parse(),
    }
}

fn main() -> Result<()> {
    let [name, bits] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        ramalog::symbols().for_each(|it| println!("{} {}", it.name(), it.arity()));
        return Ok(());
    };
    let bits = bits.parse().expect("BITS is a number");
    let read = |line: std::io::Result<String>| {
        let line = line.expect("the input is text");
        let words = line.split(|c| c == ' ' && name != "calc");
        words.filter(|word| !word.is_empty()).map(argument).collect()
    };
    let lines: Vec<Vec<Argument>> = std::io::stdin().lines().map(read).collect::<Result<_>>()?;
    // A function's name in Rust starts with that of its symbol.
    macro_rules! calls {
        ($($arity:literal $operands:tt: $($function:ident)*;)*) => {$($(
            let own = stringify!($function);
            if lines[0].len() == $arity && (own.split('_').next() == Some(name) || (own, &**name) == ("modulo", "mod")) {
                return calls!(@ $function $operands);
            }
        )*)*};
        (@ $function:ident [$($i:literal)*]) => {
            race(&lines, bits, |_x| ramalog::$function($(&_x[$i],)* Bits(bits)), |it, _x| it.$function($(&_x[$i],)* Bits(bits)))
        };
    }
    calls! {
        0 []: pi e phi zeta3 catalan euler lemniscate;
        1 [0]: calc log log2 log10 log1p exp expm1 sqrt cbrt abs floor ceil gamma factorial harmonic;
        1 [0]: erf erfc zeta lambertw;
        1 [0]: sin cos tan sec csc cot asin acos atan asec acsc acot;
        1 [0]: sinh cosh tanh sech csch coth asinh acosh atanh asech acsch acoth;
        2 [0 1]: log_base root pow atan2 agm modulo binomial poch harmonic_of_order lambertw_branch;
    }
    panic!("add {name} to the calls of calls.rs")
}
