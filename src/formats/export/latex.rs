//! An `align*` environment, for amsmath or MathJax.

use super::joined;
use crate::formula::{Constant, Formula, KnownSeries, Notation, series_parts, signed_terms};
use crate::series::Polynomial;
use crate::series::families::Parameters;
use dashu_base::{Abs, Sign};
use dashu_ratio::RBig;

/// A sum is broken once its line has this much source.
const LINE_LENGTH: usize = 110;

const POCHHAMMERS: &str = r"\frac{(1)_k\,(\frac12)_k}{(\frac16)_k\,(\frac56)_k}";

const NOTATION: Notation = Notation {
    weight: rational,
    number: rational,
    series: |number| format!("S_{{{number}}}"),
    function: |name| match name {
        "pi" => r"\pi{}".into(),
        "euler" => r"\gamma{}".into(),
        "gamma" => r"\Gamma".into(),
        _ => format!(r"\operatorname{{{name}}}"),
    },
    brackets: [r"\left(", r"\right)"],
    root: [r"\sqrt{", "}"],
    exponent: |n| format!("^{{{n}}}"),
    times: r" \cdot ",
    quotient: |above, below| format!(r"\frac{{{above}}}{{{below}}}"),
};

/// A user's name for a value, in which no character has a meaning.
fn literal(name: &str) -> String {
    let escaped = |c: char| match c {
        '^' => r"{\wedge}".into(),
        ' ' | '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{c}"),
        _ if c.is_ascii_alphanumeric() => c.into(),
        _ if "()[]+-*/.,!=".contains(c) => format!("{{{c}}}"),
        _ => "?".into(),
    };
    if name == "pi" {
        r"\pi".into()
    } else {
        format!(r"\mathtt{{{}}}", joined(name.chars().map(escaped), ""))
    }
}

fn rational(x: &RBig) -> String {
    let sign = if x.sign() == Sign::Negative { "-" } else { "" };
    match x.is_int() {
        true => x.to_string(),
        false => format!(r"{sign}\frac{{{}}}{{{}}}", x.numerator().abs(), x.denominator()),
    }
}

fn constant(constant: &Constant) -> String {
    let (name, x) = match constant {
        Constant::Log(x) => (r"\log", x),
        Constant::Atanh(x) => (r"\operatorname{artanh}", x),
        Constant::Atan(x) => (r"\arctan", x),
        Constant::Pi => return r"\pi".into(),
    };
    match x.sign() {
        Sign::Positive => format!("{name} {}", rational(x)),
        Sign::Negative => format!(r"{name}\left({}\right)", rational(x)),
    }
}

fn terms(weighted: impl Iterator<Item = (RBig, String)>) -> Vec<String> {
    signed_terms(weighted, rational)
}

fn polynomial(f: &Polynomial, variable: char) -> String {
    let powers = ["".into(), variable.into()].into_iter();
    let powers = powers.chain((2..).map(|degree| format!("{variable}^{{{degree}}}")));
    let all: Vec<_> = f.coefficients().iter().cloned().map(RBig::from).zip(powers).collect();
    terms(all.into_iter().rev()).concat()
}

fn series(member: &KnownSeries) -> String {
    let sum = r"\sum_{k=1}^{\infty}";
    let scaled = |scale: RBig, rest| terms([(scale, rest)].into_iter()).concat();
    if let Some(Parameters { alpha, beta, gamma, nu, delta }) = member.parameters() {
        let p = polynomial(&Polynomial::new([beta, alpha]), 'k');
        let rate = rational(&RBig::from_parts(nu, delta));
        let rest =
            format!(r"{sum} \frac{{{p}}}{{k(2k-1)}} \left({rate}\right)^{{k}} {POCHHAMMERS}");
        return scaled(RBig::ONE / gamma, rest);
    }
    let (scale, [p, q, r]) = series_parts(&member.series);
    let over_q = |f, k| format!(r"\frac{{{}}}{{{}}}", polynomial(f, k), polynomial(&q, k));
    scaled(scale, format!(r"{sum} {} \prod_{{j=1}}^{{k-1}} {}", over_q(&p, 'k'), over_q(&r, 'j')))
}

pub(super) fn write(formula: &Formula) -> String {
    let mut lines = Vec::new();
    for (index, (name, value)) in formula.values().enumerate() {
        let name = formula.constants.get(index).map_or_else(|| literal(&name), constant);
        let mut line = format!("{name} &= ");
        for term in NOTATION.summands(&value) {
            if term.starts_with(' ') && line.len() + term.len() > LINE_LENGTH {
                lines.push(std::mem::replace(&mut line, r"&\quad{}".into()));
            }
            line += &term;
        }
        lines.push(line);
    }
    for (member, name) in formula.members.iter().zip((1..).map(NOTATION.series)) {
        let sum = member.constant.as_ref().map(|sum| format!(" = {}", constant(sum)));
        lines.push(format!("{name}{} &= {}", sum.unwrap_or_default(), series(member)));
    }
    format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", lines.join(" \\\\\n"))
}
