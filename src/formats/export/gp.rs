//! A PARI/GP script.

use super::joined;
use crate::formula::{Formula, Notation, series_parts};

const NOTATION: Notation = Notation {
    weight: |weight| format!("{weight} * "),
    series: |number| format!("sums[{number}]"),
    function: |name| match name {
        "pi" => "Pi".into(),
        "euler" => "Euler".into(),
        _ => name.into(),
    },
    ..Notation::TEXT
};

const FUNCTIONS: &str = r"
\\ [T, Q, R] for the terms a..b-1, by binary splitting.
ramalog_split(f, a, b) =
{
  if (b - a == 1, return (subst(f, 'k, a)));
  my(m = (a + b) \ 2, l = ramalog_split(f, a, m), r = ramalog_split(f, m, b));
  [l[1] * r[2] + l[3] * r[1], l[2] * r[2], l[3] * r[3]];
}

\\ The first n at which size * n^deg(P) * prod(j < n, |R(j)/Q(j)|) is below 1.
ramalog_terms(f, size) =
{
  localbitprec(64);
  my(n = 1, degree = max(0, poldegree(f[1])));
  size *= 1.;
  while (size * n^degree >= 1, size *= abs(subst(f[3], 'k, n) / subst(f[2], 'k, n)); n++);
  n;
}

\\ scale * sum(k >= 1, P(k)/Q(k) * prod(j < k, R(j)/Q(j))), for s = [scale, P, Q, R] in rising degree.
ramalog_sum(s) =
{
  my(f = [Polrev(c, 'k) | c <- s[2..4]], size = abs(s[1] * normlp(s[2], 1) / pollead(f[2])));
  my(t = ramalog_split(f, 1, ramalog_terms(f, size * 2^getlocalbitprec()) + 1));
  s[1] * (1. * t[1] / t[2]);
}
";

/// A change of the stack ends the line that makes it, and all of a `read()`. So it comes only when
/// needed, on a line of its own. The maximum reserves addresses, not memory.
const PRINT: &str = r#"
\\ The text of every value is ready before the first is printed.
ramalog_print() = apply(text -> print(text), [Str(value) | value <- ramalog_values()]);

\\ If GP's stack overflows, it may grow, and the work starts again.
ramalog_again = iferr(ramalog_print(); 0, cause, 1, errname(cause) == "e_STACK");
{
  if (ramalog_again,
    warning("raising parisizemax; if you used read(), call it again");
    default(parisizemax, max(2^30, 256 * getlocalbitprec()) + 2 * default(parisizemax)));
}
if (ramalog_again, ramalog_print());
"#;

pub(super) fn write(formula: &Formula) -> String {
    let series = formula.members.iter().map(|member| {
        let (scale, polynomials) = series_parts(&member.series);
        let vectors = polynomials.map(|f| format!("[{}]", joined(f.coefficients(), ", ")));
        format!("\n    [{scale}, {}]", vectors.join(", "))
    });
    // GP's parser recurses on a sum, so a long one is a vector.
    let values = formula.values().map(|(_, term)| {
        format!(
            "\n    vecsum([{}])",
            joined(NOTATION.summands(&term).iter().map(|it| it.trim()), ", ")
        )
    });
    format!(
        r"\\ {title}. Written by ramalog.
\\ Prints one value a line at the current precision: \p 1000, then \r this file.
{FUNCTIONS}
ramalog_at(bits) =
{{
  localbitprec(bits);
  my(sums = apply(ramalog_sum, [{series}]));
  [{values}];
}}

\\ Short runs show how many bits cancel.
ramalog_values() =
{{
  my(bits = getlocalbitprec(), guard = {guard}, near = ramalog_at(guard), nearer, agree);
  until (guard > 2^16 || vecmin(agree),
    guard *= 2;
    nearer = ramalog_at(guard);
    agree = [abs(near[i] - nearer[i]) < abs(nearer[i]) / 2^32 || nearer[i] === 0 | i <- [1..#near]];
    near = nearer);
  bitprecision(1. * ramalog_at(bits + guard), bits);
}}
{PRINT}",
        title = formula.title(),
        series = joined(series, ","),
        values = joined(values, ","),
        guard = formula.guard_bits(),
    )
}
