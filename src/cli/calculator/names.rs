//! The calculator's names, each of which keeps its expression.
//!
//! In a running sum the expression grows with each line, and computing it whole each time would take quadratic
//! time. So a long one gets a stand-in: its exact value, or an enclosure. A stand-in proves the same digits or
//! none, and then the expression itself is used.

use crate::cli::options::Options;
use crate::cli::request::Jobs;
use crate::cli::{memory, refusal};
use ramalog::{
    Argument, Context, ErrorKind, Expr, IntoArgument, Result, Significant, Symbol, symbols,
};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// An expression of more characters, those of its names included, gets a stand-in.
const MAX_LENGTH: usize = 120;
/// An enclosure has twice the digits that are printed, and so many more.
const GUARD_DIGITS: u64 = 50;
/// With more digits, those of an enclosure would cost more than it saves in a short session.
const MAX_DIGITS: u64 = 10_000;

/// The names that take arguments.
pub fn functions() -> impl Iterator<Item = &'static str> {
    let names = symbols().filter(|symbol| symbol.arity() > 0).map(Symbol::name);
    names.chain(["sum", "suminf", "prod", "re", "im", "arg", "conj"])
}

#[derive(Clone)]
struct Definition {
    expression: Expr,
    /// The same with enclosures for some of its names.
    stand_in: Option<Expr>,
    /// The characters of the stand-in, or else of the expression.
    length: usize,
}

impl Definition {
    fn shortest(&self) -> &Expr {
        self.stand_in.as_ref().unwrap_or(&self.expression)
    }

    /// Replaces it by its value, if that can be computed.
    fn shorten(&mut self, digits: u64, context: &Context) -> Result<()> {
        let mut is_exact = self.stand_in.is_none();
        let mut value = |x: Expr| -> Result<Expr> {
            let value = context.calc(x, Significant(2 * digits + GUARD_DIGITS))?;
            let exact = is_exact.then(|| value.to_exact()).flatten();
            is_exact &= exact.is_some();
            exact.map_or_else(|| value.into_argument(), Ok).map(Expr::from)
        };
        let (x, _) = (self.shortest().clone(), std::mem::take(&mut self.length));
        let short = match x.is_complex() {
            true => value(x.clone().re())? + value(x.im())? * Expr::i(),
            false => value(x)?,
        };
        if is_exact {
            (self.expression, self.stand_in) = (short, None);
        } else {
            self.stand_in = Some(short);
        }
        Ok(())
    }

    /// Has the next use compute the expression itself again.
    fn forget_stand_in(&mut self) {
        if self.stand_in.take().is_some() {
            self.length = usize::MAX;
        }
    }

    /// Calls `using` on the stand-in, and where that is refused on the expression. True if that was needed.
    fn try_both(&self, mut using: impl FnMut(&Expr) -> Result<()>) -> Result<bool> {
        match using(self.shortest()) {
            Err(error) if error.kind() == ErrorKind::Input && self.stand_in.is_some() => {
                using(&self.expression).map(|()| true)
            }
            outcome => outcome.map(|()| false),
        }
    }
}

#[derive(Default)]
pub struct Names(BTreeMap<String, Definition>);

impl Names {
    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// What `text` stands for, and the names that it uses.
    fn read(&self, text: &str, options: &Options) -> Result<(Definition, Vec<String>)> {
        memory::require(2 * Argument::bytes_for(text), options.max_memory)?;
        let used = RefCell::new(Vec::new());
        let expression = Expr::parse_with(text, |name| {
            let known = self.0.get(name)?;
            used.borrow_mut().push(name.to_owned());
            Some(known.expression.clone())
        })?;
        let (used, shortest) =
            (used.into_inner(), |name: &str| Some(self.0.get(name)?.shortest().clone()));
        let parts = || used.iter().map(|name| &self.0[name]);
        let length = parts().fold(text.len(), |sum, it| sum.saturating_add(it.length));
        let has_stand_in = parts().any(|it| it.stand_in.is_some());
        let stand_in = has_stand_in.then(|| Expr::parse_with(text, shortest)).transpose()?;
        Ok((Definition { expression, stand_in, length }, used))
    }

    /// Keeps `text` under `name`. Its domain is checked at once if it is short, and else when it is used.
    pub fn define(&mut self, name: &str, text: &str, options: &Options) -> Result<()> {
        if functions().any(|own| own.eq_ignore_ascii_case(name)) {
            return Err(refusal(format!("{name} is a function; choose another name")));
        }
        let marked = Expr::parse_with(name, |word| (word == name).then(Expr::pi));
        if !self.0.contains_key(name) && !marked.is_ok_and(|it| it.to_string() == "pi") {
            return Err(refusal(format!(
                "'{name:.60}' cannot be a name; write one such as x or a_1"
            )));
        }
        let (definition, _) = self.read(text, options)?;
        if definition.length <= MAX_LENGTH {
            definition.try_both(|x| Jobs::of(x.clone(), options).map(drop))?;
        }
        self.0.insert(name.into(), definition);
        Ok(())
    }

    /// Has `print` print the value of `text`, and keeps that as `ans`.
    pub fn evaluate(
        &mut self,
        text: &str,
        options: &Options,
        context: &Context,
        print: impl FnMut(&Expr) -> Result<()>,
    ) -> Result<()> {
        let (mut value, used) = self.read(text, options)?;
        let digits = options.significant.unwrap_or(options.digits());
        let mut is_changed = false;
        for name in used.iter().filter(|_| digits <= MAX_DIGITS && !options.verify) {
            if let Some(long) = self.0.get_mut(name).filter(|it| it.length > MAX_LENGTH) {
                is_changed |= long.shorten(digits, context).is_ok();
            }
        }
        if is_changed {
            value = self.read(text, options)?.0;
        }
        if value.try_both(print)? {
            value.forget_stand_in();
            for name in &used {
                self.0.entry(name.clone()).and_modify(Definition::forget_stand_in);
            }
        }
        self.0.insert("ans".into(), value);
        Ok(())
    }
}
