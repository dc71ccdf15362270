//! The examples under each `--help`.

use ramalog::{Job, Symbol, symbols};

pub const OVERVIEW: &str = "\
Examples:
  ramalog log 10 --digits 1e8 --output log10.txt
  ramalog log 2 22/7 1e-399 --significant 20
  ramalog atan 1/239 --digits 1000 --verify
  ramalog calc 'exp(pi*sqrt(163))' 'cos(pi/7)'
  ramalog search 2 3 5 --bits 64
  ramalog formula log 10 --format y-cruncher
  ramalog check log10.txt log 10
  ramalog pi --radix 16 --offset 1e9 --digits 24
  ramalog digits log10.txt --find 999999

Exit status: 0 success, 1 failure (a mismatch, I/O), 2 bad or refused input, 130 interrupted.";

pub const LOG: &str = "\
Examples:
  ramalog log 2 --digits 1000
  ramalog log 1000 22/7 --base 10 --significant 20
  ramalog log 2^127-1
  ramalog log --primes 25 --format csv
  ramalog log --range 2..100 --digits 30
  ramalog log 10 --digits 1B --checkpoint saves --output log10.txt";

pub const ATAN: &str = "\
Examples:
  ramalog atan 1/239 --digits 1000
  ramalog atan -3 --significant 20 --round floor
  ramalog atan --primes 13";

/// The summary as help words it: without the closing point.
pub fn about(symbol: &Symbol) -> &'static str {
    symbol.summary().trim_end_matches('.')
}

/// For a constant or a function of one argument.
pub fn of(symbol: &Symbol) -> String {
    let name = symbol.name();
    let lines = match ["2", "1/2"].into_iter().find(|x| Job::call(name, [x]).is_ok()) {
        None => {
            ["--digits 1000 --radix 16".into(), format!("--digits 1M --output \"{name} - 0.ycd\"")]
        }
        Some(x) => [format!("{x} --digits 1000"), "--input numbers.txt --significant 20".into()],
    };
    format!("Examples:{}", lines.map(|line| format!("\n  ramalog {name} {line}")).concat())
}

/// All that an expression or a line of the calculator may hold.
pub fn syntax() -> String {
    let line = |symbol: &Symbol| {
        let call = if symbol.arity() == 0 { symbol.name().into() } else { format!("{symbol:?}") };
        format!("\n  {call:<14}{}", about(symbol))
    };
    format!(
        "Operators: + - * / % ^ and brackets; n! for a factorial; 60deg for degrees.
Sums: sum(k=1,10,1/k), prod(k=1,10,k), suminf(k=0,1/k!).
Complex values: i, 2+3i; re(z), im(z), arg(z), conj(z), abs(z).

Functions and constants:{}

Statements of the calculator, one a line or separated by ;
  x = 1+pi      Keep the expression under a name. The last value is ans
  digits N      Or significant N, or round MODE
  help, quit",
        symbols().map(line).collect::<String>()
    )
}

pub fn calc() -> String {
    format!(
        "{}

Examples:
  ramalog calc 'exp(pi*sqrt(163))' --digits 30
  ramalog calc 'cos(pi/7)' '-2^2*phi' --significant 20
  ramalog calc 'log(1+2i)' 'sqrt(-2)' --complex
  ramalog calc --input expressions.txt --format csv
  ramalog calc --digits 20",
        syntax()
    )
}

pub const EVAL: &str = "\
Examples:
  ramalog eval \"Log(2) - BBP.cfg\" --digits 1000
  ramalog eval formula.json --digits 1M --output values.txt";

pub const FORMULA: &str = "\
Examples:
  ramalog formula log 10 --digits 1e6
  ramalog formula calc 'catalan/pi^2'
  ramalog formula paper 4
  ramalog formula check formulae
  ramalog formula log --primes 4 --format gp
  ramalog formula atan 1/239 --format latex
  ramalog formula pi --format y-cruncher --output pi.cfg";

pub const CHECK: &str = "\
Examples:
  ramalog check log2.txt log 2
  ramalog check \"Pi - 0.ycd\" pi
  ramalog check rounded.txt atan 1/5 --round nearest
  ramalog check root.txt calc 'sqrt(2)' --digits 1000
  ramalog check pi-hex.txt pi --offset 999999976";

pub const DIGITS: &str = "\
Examples:
  ramalog digits \"Pi - 0.ycd\" --offset 1e6 --digits 50
  ramalog digits pi.txt --find 999999
  ramalog digits pi.txt --stats --format json
  ramalog digits pi.txt --against \"Pi - 0.ycd\"
  ramalog digits pi.txt --output \"Pi - 0.ycd\"";

pub const COMPLETIONS: &str = "\
Examples:
  ramalog completions bash --output ~/.local/share/bash-completion/completions/ramalog
  ramalog completions zsh --output ~/.zfunc/_ramalog
  ramalog completions fish --output ~/.config/fish/completions/ramalog.fish";
