//! One value of a request, taken apart from the others.

use super::request::{Check, Given, Items, Request};
use super::value::Value;
use crate::expr::{Argument, Expr};
use crate::functions::{Symbol, symbol};
use std::sync::Arc;

impl Request {
    /// The request for value `index` alone.
    pub(crate) fn only(&self, index: u64) -> Self {
        let row = |given: &Given| Given {
            members: given.members.clone(),
            weights: vec![given.weights[index as usize].clone()],
        };
        Self {
            items: Items::List([self.value(index)].into()),
            given: self.given.as_deref().map(row).map(Arc::new),
            check: match &self.check {
                Check::Other(other) => Check::Other(Arc::new(other.only(index))),
                check => check.clone(),
            },
            ..self.clone()
        }
    }

    pub(crate) fn argument(&self, index: u64) -> Option<Argument> {
        self.value(index).argument().cloned()
    }

    /// The function and its arguments, if value `index` is a call.
    pub(crate) fn outermost_call(&self, index: u64) -> Option<(&'static Symbol, Vec<Argument>)> {
        match (self.value(index), &self.base) {
            (Value::Call(_, x), Some(base)) => {
                Some((symbol("log", 2), vec![x, base.argument.clone()]))
            }
            (Value::Call(function, x), None) => Some((function, vec![x])),
            (Value::Whole(x), _) => {
                let expression = Expr::from(x);
                let (function, operands) = expression.as_call()?;
                Some((function, operands.cloned().map(Argument::from).collect()))
            }
            _ => None,
        }
    }
}
