//! An expression in JSON: a number, `"S1"` for a series, or an object with one key.

use super::number::Number;
use crate::error::{Error, Result};
use crate::formats::text::quoted;
use crate::formula::Term;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Deserialize, Serialize)]
pub(super) struct NamedValue {
    name: String,
    expression: Value,
}

impl NamedValue {
    pub(super) fn of((name, term): (String, Term)) -> Self {
        Self { name, expression: write(&term) }
    }

    /// In a file of `count` series.
    pub(super) fn read(self, count: usize) -> Result<(String, Term)> {
        let term = Some(read(&self.expression, count)?).filter(Term::is_within_limits);
        let (parts, depth) = (Term::MAX_PARTS, Term::MAX_DEPTH);
        let refusal =
            || format!("an expression has at most {parts} parts, {depth} inside each other");
        Ok((self.name, term.ok_or_else(|| Error::input(refusal()))?))
    }
}

fn write(term: &Term) -> Value {
    match term {
        Term::Number(x) => x.to_string().into(),
        Term::Series(index) => format!("S{}", index + 1).into(),
        Term::Sum(terms) => {
            json!({"sum": Value::from_iter(terms.iter().map(|(w, x)| json!([w.to_string(), write(x)])))})
        }
        Term::Product(factors) => {
            json!({"product": Value::from_iter(factors.iter().map(|(x, n)| json!([write(x), n.to_string()])))})
        }
        Term::Call(name, operands) => json!({*name: Value::from_iter(operands.iter().map(write))}),
    }
}

fn read(value: &Value, count: usize) -> Result<Term> {
    let number = |value: &Value| Number::try_from(value.clone()).map(|number| number.0);
    let malformed = |expected: &str, found: &Value| {
        Error::input(format!("expected {expected}, found {}", quoted(&found.to_string())))
    };
    if let Some(digits) = value.as_str().and_then(|name| name.strip_prefix('S')) {
        let index = digits.parse().ok().filter(|number| (1..=count).contains(number));
        let refusal = || malformed(&format!("one of the {count} series"), value);
        return index.map(|number| Term::Series(number - 1)).ok_or_else(refusal);
    }
    let Some(object) = value.as_object() else { return number(value).map(Term::Number) };
    let Some((key, Value::Array(items))) = object.iter().next().filter(|_| object.len() == 1)
    else {
        return Err(malformed("one key with a list", value));
    };
    let pairs = items.iter().map(|item| match item.as_array().map(Vec::as_slice) {
        Some([first, second]) => Ok((first, second)),
        _ => Err(malformed("a pair", item)),
    });
    match &**key {
        "sum" => {
            let terms = pairs.map(|pair| pair.and_then(|(w, x)| Ok((number(w)?, read(x, count)?))));
            terms.collect::<Result<_>>().map(Term::Sum)
        }
        "product" => {
            let powers =
                pairs.map(|pair| pair.and_then(|(x, n)| Ok((read(x, count)?, number(n)?))));
            powers.collect::<Result<_>>().map(Term::Product)
        }
        name => {
            let operands = items.iter().map(|x| read(x, count)).collect::<Result<_>>()?;
            Term::call(name, operands)
                .ok_or_else(|| malformed("a sum, a product or a known call", value))
        }
    }
}
