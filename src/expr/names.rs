//! What a name stands for, and what to say of one that stands for nothing.

use super::place::shortened;
use super::tree::Term;
use crate::complex::Projection;
use crate::functions::{self, Symbol};

/// The names that bind an index, which are no symbols.
pub(super) const OVER: [&str; 3] = ["sum", "suminf", "prod"];

pub(super) fn projection(name: &str) -> Option<Projection> {
    Projection::ALL
        .into_iter()
        .find(|it| it.names().iter().any(|own| own.eq_ignore_ascii_case(name)))
}

pub(super) fn is_known(name: &str) -> bool {
    functions::named(name).next().is_some()
        || projection(name).is_some()
        || OVER.iter().chain(&["i"]).any(|own| own.eq_ignore_ascii_case(name))
}

/// The symbol with this name and arity, or why there is none.
pub(crate) fn find(name: &str, arity: usize) -> Result<&'static Symbol, String> {
    let mut named = functions::named(name);
    named.clone().find(|symbol| symbol.arity() == arity).ok_or_else(|| match named.next() {
        Some(symbol) => format!("the number of arguments is wrong; write {symbol:?}"),
        None => unknown(name),
    })
}

/// The same for all that is called, `re` and its like included.
pub(super) fn callee(name: &str, arity: usize) -> Result<Term, String> {
    match projection(name) {
        Some(projection) if arity == 1 => Ok(Term::Projection(projection)),
        Some(_) => Err(format!("the number of arguments is wrong; write {name}(z)")),
        None => find(name, arity).map(Term::Call),
    }
}

/// The known name that is a slip or two away.
fn nearest(name: &str) -> Option<&'static str> {
    let symbols = functions::symbols()
        .flat_map(|it| [it.name()].into_iter().chain(it.aliases().iter().copied()));
    let all = symbols.chain(Projection::ALL.map(|it| it.names()[0])).chain(OVER);
    let name = Some(name).filter(|name| (3..32).contains(&name.len()))?.to_lowercase();
    let distances = all.map(|own| (strsim::damerau_levenshtein(&name, &own.to_lowercase()), own));
    let best = distances
        .min_by_key(|&(distance, own)| (distance, own.chars().next() != name.chars().next()));
    best.filter(|&(distance, _)| distance <= if name.len() < 6 { 1 } else { 2 }).map(|(_, own)| own)
}

pub(super) fn unknown(name: &str) -> String {
    let in_bc = [("l", "log"), ("s", "sin"), ("c", "cos"), ("a", "atan")];
    if let Some((_, ours)) = in_bc.iter().find(|(theirs, _)| *theirs == name) {
        return format!("'{name}' is not a known name; for bc's {name}(x) write {ours}(x)");
    }
    let is_prefix =
        |own: &&str| name.len() > own.len() && name[..own.len()].eq_ignore_ascii_case(own);
    let functions = functions::symbols().filter(|symbol| symbol.arity() == 1).map(Symbol::name);
    let function =
        functions.filter(|_| name.is_ascii()).filter(is_prefix).max_by_key(|own| own.len());
    match function.map(|own| (own, &name[own.len()..])) {
        Some((own, rest)) if rest.bytes().all(|c| c.is_ascii_digit()) => {
            format!("a function needs brackets, as in {own}({})", shortened(rest))
        }
        _ => {
            let hint =
                nearest(name).map(|own| format!("; the nearest is {own}")).unwrap_or_default();
            format!("'{}' is not a number, nor a known function or constant{hint}", shortened(name))
        }
    }
}
