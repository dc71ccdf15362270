//! A y-cruncher formula file. A sum has integer weights over their common denominator.

use super::joined;
use crate::error::{Error, Result};
use crate::formula::{Constant, Formula, KnownSeries, Term, series_parts};
use crate::number::common_denominator;
use dashu_int::IBig;
use dashu_ratio::RBig;

/// y-cruncher adds to the short name to name its files, and Windows takes paths of 260 characters.
const MAX_SHORT_NAME: usize = 48;

/// `name` as part of a file name. Official files write 1/3 as 1d3. A long name ends in its checksum.
fn file_name(name: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || " ()+-.,^!=".contains(c);
    let name = name.replace('/', "d").replace('*', "x").replace(|c| !is_plain(c), "_");
    if name.len() <= MAX_SHORT_NAME {
        return name;
    }
    let end = format!("~{:08x})", crc32fast::hash(name.as_bytes()));
    format!("{}{end}", &name[..MAX_SHORT_NAME - end.len()])
}

fn to_i64(n: &IBig) -> Result<i64> {
    i64::try_from(n).map_err(|_| {
        Error::input(
            "y-cruncher takes integers of 64 bits, and this formula has longer ones; \
             search with --bits 64, or use another format",
        )
    })
}

fn indented(text: &str) -> String {
    text.replace('\n', "\n    ")
}

/// `{name : [...]}`, with an item a line.
fn list(name: &str, items: &[String]) -> String {
    format!("{{{name} : [\n    {}\n]}}", indented(&items.join("\n")))
}

fn series(member: &KnownSeries) -> Result<String> {
    let (scale, polynomials) = series_parts(&member.series);
    let [p, q, r] = polynomials.map(|f| {
        f.coefficients().iter().map(to_i64).collect::<Result<Vec<_>>>().map(|c| joined(c, " "))
    });
    Ok(format!(
        "{{SeriesHypergeometric : {{
    CoefficientP : {}
    CoefficientQ : 0
    CoefficientD : {}
    PolynomialP : [{}]
    PolynomialQ : [{}]
    PolynomialR : [{}]
}}}}",
        to_i64(scale.numerator())?,
        to_i64(&scale.denominator().clone().into())?,
        p?,
        q?,
        r?,
    ))
}

fn power(x: String, exponent: &RBig) -> Result<String> {
    let (n, degree) =
        (to_i64(exponent.numerator())?, to_i64(&exponent.denominator().clone().into())?);
    let (root, n) = match degree {
        1 => (x, n),
        2 if n > 0 => (format!("{{Sqrt : {x}}}"), n),
        2 => (format!("{{Invsqrt : {x}}}"), n.saturating_neg()),
        _ => (format!("{{InvNthRoot : [{degree} {x}]}}"), n.saturating_neg()),
    };
    Ok(match n {
        1 => root,
        -1 => format!("{{Reciprocal : {root}}}"),
        _ => format!("{{Power : [{root} {n}]}}"),
    })
}

/// The term, where `names` stand for the series.
fn expression(term: &Term, names: &[String]) -> Result<String> {
    let inner = |term: &Term| expression(term, names);
    Ok(match term {
        Term::Number(x) if x.is_int() => to_i64(x.numerator())?.to_string(),
        Term::Series(index) => names[*index].clone(),
        Term::Number(_) | Term::Sum(_) => {
            let terms = term.terms();
            let (common, weights) = common_denominator(terms.iter().map(|(weight, _)| weight));
            let item =
                |(weight, (_, x)): (_, &(_, _))| Ok(format!("[{} {}]", to_i64(weight)?, inner(x)?));
            let items = weights.iter().zip(&terms).map(item).collect::<Result<Vec<_>>>()?;
            match to_i64(&common.into())? {
                _ if items.is_empty() => "0".into(),
                1 => list("LinearCombination", &items),
                divisor => {
                    list("Divide", &[list("LinearCombination", &items), divisor.to_string()])
                }
            }
        }
        Term::Product(factors) => {
            let powers = factors.iter().map(|(x, exponent)| power(inner(x)?, exponent));
            let powers = powers.collect::<Result<Vec<_>>>()?.into_iter();
            powers.reduce(|product, x| list("Multiply", &[product, x])).unwrap_or("1".into())
        }
        Term::Call(name, operands) => {
            let operands = operands.iter().map(inner).collect::<Result<Vec<_>>>()?;
            match *name {
                "pi" => "{Pi : {}}".into(),
                "euler" => "{EulerGamma : {}}".into(),
                "exp" => format!("{{Exp : {}}}", operands[0]),
                "log" => format!("{{Log : {}}}", operands[0]),
                "agm" => list("AGM", &operands),
                _ => {
                    return Err(Error::input(format!(
                        "no y-cruncher formula is written for {name}"
                    )));
                }
            }
        }
    })
}

/// The value, with each series that it uses more than once as a local.
fn scoped(value: &Term, members: &[KnownSeries]) -> Result<String> {
    let (parts, mut names, mut locals) = (value.parts(), Vec::new(), Vec::new());
    for (index, member) in members.iter().enumerate() {
        names.push(match parts.iter().filter(|&&part| *part == Term::Series(index)).count() {
            0 => String::new(),
            1 => series(member)?,
            _ => {
                locals.push(format!("{{S{} : {}}}", index + 1, series(member)?));
                format!("\"S{}\"", index + 1)
            }
        });
    }
    let value = expression(value, &names)?;
    if locals.is_empty() {
        return Ok(value);
    }
    let body = format!("Locals : [\n    {}\n]\nFormula : {value}", indented(&locals.join("\n")));
    Ok(format!("{{Scope : {{\n    {}\n}}}}", indented(&body)))
}

pub(super) fn write(formula: &Formula) -> Result<String> {
    let Some((name, value)) = formula.values().next().filter(|_| formula.count() == 1) else {
        return Err(Error::input("a y-cruncher file holds one value; ask for one at a time"));
    };
    let expression = scoped(&value, &formula.members)?;
    let name = match formula.constants.first() {
        Some(Constant::Log(x)) => format!("Log({x})"),
        Some(Constant::Atanh(x)) => format!("ArcTanh({x})"),
        Some(Constant::Atan(x)) => format!("ArcTan({x})"),
        _ if name == "pi" => "Pi".into(),
        _ => name.replace(['"', '\\'], "'"),
    };
    Ok(format!(
        r#"//  {title}. Written by ramalog.
//
//      y-cruncher custom custom:"filename.cfg"

{{
    NameShort : "{file_name}"
    NameLong : "{name}"
    AlgorithmShort : "ramalog ({count} series)"
    AlgorithmLong : "Hypergeometric formula from ramalog ({count} series)"
    Formula : {expression}
}}
"#,
        title = formula.title(),
        file_name = file_name(&name),
        count = formula.members.len(),
        expression = indented(&expression),
    ))
}
