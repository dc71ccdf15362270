//! From text to an expression, by operator precedence. The stack is explicit, so no text overflows it.
//!
//! From the loosest: `+ -`, `* / %`, a sign, `^` (which groups to the right), and postfix `!`, `deg` and superscripts.

use super::names::{self, OVER, callee, find, unknown};
use super::place::{Place, shortened};
use super::sums;
use super::tokens::{ONLY_ROUND, Token, first_token};
use super::tree::{Expr, Term, Variable};
use crate::error::{Error, Result};
use crate::functions;
use crate::number::{self, Exact, NO_NUMBER};
use std::str::FromStr;
use std::sync::Arc;

/// The most brackets and operators that may be open at once.
const MAX_NESTING: usize = 10_000;
/// The most tokens.
const MAX_TOKENS: usize = 2_000_000;

/// An entry of the operator stack.
enum Pending<'a> {
    /// An operator, after its left operand.
    Binary(char, Expr),
    Minus,
    Bracket(Bracket<'a>),
}

#[derive(Default)]
struct Bracket<'a> {
    /// The function before it.
    name: Option<&'a str>,
    is_square: bool,
    /// The index of a sum or a product.
    variable: Option<Variable>,
    /// Whether that has no last index.
    is_infinite: bool,
    /// Those so far.
    arguments: Vec<Expr>,
}

impl Bracket<'_> {
    /// Whether the bounds of a sum or a product have been read.
    fn awaits_term(&self) -> bool {
        self.variable.is_some() && self.arguments.len() + usize::from(self.is_infinite) == 2
    }
}

/// The values of names that the caller defines.
type Names<'a> = &'a dyn Fn(&str) -> Option<Expr>;

const SUM_SYNTAX: &str =
    "write sum(k=first,last,term), suminf(k=first,term) or prod(k=first,last,term)";

impl Pending<'_> {
    fn precedence(&self) -> u8 {
        match self {
            Self::Binary(op, _) => precedence(*op),
            Self::Minus => 3,
            Self::Bracket(..) => 0,
        }
    }
}

fn precedence(op: char) -> u8 {
    match op {
        '+' | '-' => 1,
        '*' | '/' | '%' => 2,
        _ => 4,
    }
}

/// A number, if the whole text is one.
pub(super) fn as_number(text: &str) -> Result<Option<Exact>> {
    match number::parse(text) {
        Ok(x) => Ok(Some(x)),
        Err(NO_NUMBER) => Ok(None),
        Err(cause) => Err(Error::input(format!("'{}': {cause}", shortened(text)))),
    }
}

pub(super) fn parse(text: &Arc<str>) -> Result<Expr> {
    parse_with(text, &|_| None)
}

fn parse_with(text: &Arc<str>, names: Names<'_>) -> Result<Expr> {
    let _guard = ramalog_arith::FloatGuard::new();
    let (stack, scope) = Default::default();
    let mut parser = Parser {
        text,
        names,
        start: 0,
        end: 0,
        tokens: 0,
        stack,
        scope,
        last_call: None,
        has_arccot: false,
    };
    parser.expression().map_err(|error| error.about(format_args!("'{}'", shortened(text))))
}

impl Expr {
    /// Reads an expression in which `names` gives the values of further names. They hide those of constants.
    ///
    /// ```
    /// use ramalog::Expr;
    ///
    /// let x: Expr = "1 + sqrt(2)".parse()?;
    /// let square = Expr::parse_with("x*x", |name| (name == "x").then(|| x.clone()))?;
    /// assert_eq!(square.to_string(), "(1+sqrt(2))*(1+sqrt(2))");
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails for a syntax error or an unknown name, and shows its place.
    pub fn parse_with(text: &str, names: impl Fn(&str) -> Option<Self>) -> Result<Self> {
        let text = text.trim();
        as_number(text)?.map_or_else(|| parse_with(&text.into(), &names), |x| Ok(Self::number(x)))
    }
}

/// Fails for a syntax error or an unknown name, and shows its place.
impl FromStr for Expr {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_with(text, |_| None)
    }
}

struct Parser<'a> {
    text: &'a Arc<str>,
    names: Names<'a>,
    /// The offsets of the last token.
    start: usize,
    end: usize,
    tokens: usize,
    /// Each with its offset.
    stack: Vec<(Pending<'a>, usize)>,
    /// The function that was last closed, and the offset of its closing bracket.
    last_call: Option<(&'a str, usize)>,
    /// The indices of the sums whose terms are open.
    scope: Vec<Variable>,
    /// Whether a term `c[x]` has been read, after which `[x]` may stand alone.
    has_arccot: bool,
}

impl<'a> Parser<'a> {
    fn place(&self, offset: usize) -> Place {
        Place::Text(self.text.clone(), offset)
    }

    fn error(&self, offset: usize, cause: impl Into<String>) -> Error {
        self.place(offset).blame(Error::input(cause), None)
    }

    fn rest(&self) -> &'a str {
        self.text[self.end..].trim_start()
    }

    fn next(&mut self) -> Result<Token<'a>> {
        let rest = self.rest();
        self.start = self.text.len() - rest.len();
        let (token, length) = first_token(rest).map_err(|cause| self.error(self.start, cause))?;
        (self.end, self.tokens) = (self.start + length, self.tokens + 1);
        if self.tokens > MAX_TOKENS + 1 {
            return Err(self
                .error(self.start, "an expression may have at most 2e6 numbers, names and signs"));
        }
        Ok(token)
    }

    fn push(&mut self, pending: Pending<'a>, offset: usize) -> Result<()> {
        if self.stack.len() == MAX_NESTING {
            let cause = format!(
                "the nesting is too deep; at most {MAX_NESTING} brackets and operators may be open"
            );
            return Err(self.error(offset, cause));
        }
        self.stack.push((pending, offset));
        Ok(())
    }

    fn expression(&mut self) -> Result<Expr> {
        let mut x = self.operand()?;
        loop {
            let before = self.start;
            x = match self.next()? {
                Token::Op('!') if self.text[before..].starts_with('!') => {
                    return Err(self.error(
                        before,
                        "!! is ambiguous; write (n!)! for a factorial's factorial",
                    ));
                }
                Token::Op('!') => Expr::named("factorial", [x]).at(self.place(self.start)),
                Token::Op('°') => {
                    self.check_degrees(before)?;
                    x * Expr::named("pi", []) / 180
                }
                Token::Superscript(n) => {
                    if self.rest().starts_with('^') {
                        return Err(
                            self.error(self.start, "a power of a power is ambiguous; add brackets")
                        );
                    }
                    x.pow(Expr::number(n)).at(self.place(self.start))
                }
                Token::Op('[') if self.text[before..].starts_with(|c: char| c.is_ascii_digit()) => {
                    self.has_arccot = true;
                    self.reduce(x, precedence('*')) * self.arccot()?
                }
                Token::Op(op @ ('+' | '-' | '*' | '/' | '%' | '^')) => {
                    let left = self.reduce(x, precedence(op) + u8::from(op == '^'));
                    self.push(Pending::Binary(op, left), self.start)?;
                    self.operand()?
                }
                Token::Op(op @ (',' | ')' | ']')) => {
                    let x = self.reduce(x, 1);
                    self.after_argument(x, op)?
                }
                Token::End => {
                    let x = self.reduce(x, 1);
                    let unclosed = |(_, offset): &(_, usize)| {
                        Err(self.error(*offset, "this bracket is not closed"))
                    };
                    return self.stack.last().map_or(Ok(x), unclosed);
                }
                token => return Err(self.missing_operator(before, token)),
            };
        }
    }

    /// The error for a `token` that directly follows an operand, whose last token is at `before`.
    fn missing_operator(&self, before: usize, token: Token<'_>) -> Error {
        let [left, right] = [before..self.start, self.start..self.end]
            .map(|span| shortened(self.text[span].trim()));
        let hint = match token {
            Token::Op('[') if !names::is_known(&left) => return self.error(self.start, ONLY_ROUND),
            Token::Op('=') => {
                return self
                    .error(self.start, format!("= stands only after an index; {SUM_SYNTAX}"));
            }
            Token::Op('(' | '[') if left.eq_ignore_ascii_case("e") => {
                "write exp(x) for the exponential, or e*(x) for a product".into()
            }
            Token::Op('(' | '[') if functions::named(&left).next().is_some() => {
                format!(
                    "{left} is a constant and takes no argument; write {left}*(x) for a product"
                )
            }
            Token::Number(_) if left.starts_with(|c: char| c.is_ascii_digit()) => {
                "write one number without blanks, or put an operator between two".into()
            }
            Token::Name(name) if !names::is_known(name) && self.defined(name).is_none() => {
                return self.error(self.start, unknown(name));
            }
            _ => format!("write {left}*{right} for a product"),
        };
        self.error(self.start, format!("an operator is missing; {hint}"))
    }

    /// Refuses a `deg` that may be meant for more or less than the operand before it.
    fn check_degrees(&self, before: usize) -> Result<()> {
        let is_circular = |name: &str| {
            let name = name.to_lowercase().replace("arc", "a");
            ["sin", "cos", "tan", "tan2"].contains(&name.trim_start_matches('a'))
        };
        let operator = self.stack.iter().rfind(|(pending, _)| !matches!(pending, Pending::Minus));
        let cause = match (operator, self.last_call) {
            (Some((Pending::Binary(op @ ('/' | '^'), _), _)), _) => {
                format!("a{op}b deg is ambiguous; write (a{op}b)deg or a{op}(b deg)")
            }
            (_, Some((name, end))) if end == before && is_circular(name) => format!(
                "{name}(x) deg is ambiguous; write sin(x deg) for an argument in degrees, or asin(x)*180/pi for a result in degrees"
            ),
            _ => return Ok(()),
        };
        Err(self.error(self.start, cause))
    }

    /// Refuses a comma between digits that may belong to one number: before a leading zero, or in
    /// the form `12,345` where the function also takes a single argument.
    fn check_comma(&self, function: &str) -> Result<()> {
        let (before, after) = (&self.text[..self.start], &self.text[self.end..]);
        let is_digit = |c: char| c.is_ascii_digit();
        let (start, end) = (before.trim_end_matches(is_digit), after.trim_start_matches(is_digit));
        let (left, right) = (&before[start.len()..], &after[..after.len() - end.len()]);
        let is_padded = right.len() > 1 && right.starts_with('0');
        let is_thousands = left.len() <= 3 && right.len() == 3 && !start.ends_with('.');
        if left.is_empty() || !(is_padded || is_thousands && find(function, 1).is_ok()) {
            return Ok(());
        }
        let cause = "this comma is ambiguous; for one number write a decimal point and no separator \
                     of thousands, and for two arguments put a blank after it";
        Err(self.error(self.start, cause))
    }

    /// The value of an index in scope, or of a name that the caller defines.
    fn defined(&self, name: &str) -> Option<Expr> {
        let variable = self.scope.iter().rfind(|it| it.name() == name);
        variable.map(|it| Expr::of(Term::Variable(it.clone()), [])).or_else(|| (self.names)(name))
    }

    /// Takes `sign` if it comes next.
    fn takes(&mut self, sign: char) -> Result<bool> {
        Ok(self.rest().starts_with(sign) && self.next().map(|_| true)?)
    }

    /// `atan(1/x)`, from the `x]` of a term `c[x]` of a Machin-like formula.
    fn arccot(&mut self) -> Result<Expr> {
        let (offset, rest) = (self.start, &self.text[self.end..]);
        let inner = rest
            .split(|c: char| !c.is_ascii_digit() && !"/ ".contains(c))
            .next()
            .unwrap_or_default();
        let x = number::parse(inner.trim())
            .ok()
            .filter(|x| !x.is_zero() && rest[inner.len()..].starts_with(']'));
        self.end += inner.len();
        let x = x.ok_or_else(|| self.error(offset, ONLY_ROUND))?;
        self.next().map(|_| Expr::number(x.reciprocal()).atan().at(self.place(offset)))
    }

    /// The next number or constant, after any signs and opening brackets.
    fn operand(&mut self) -> Result<Expr> {
        loop {
            let (token, offset) = (self.next()?, self.start);
            match token {
                Token::Number(x) => return Ok(Expr::number(x).at(self.place(offset))),
                Token::Imaginary(x) => return self.imaginary(x),
                Token::Op('+') => {}
                Token::Op('-') => self.push(Pending::Minus, offset)?,
                Token::Op('(') => self.push(Pending::Bracket(Bracket::default()), offset)?,
                Token::Op('[') if self.has_arccot => return self.arccot(),
                Token::Op('[') => return Err(self.error(offset, ONLY_ROUND)),
                Token::Name(name) => {
                    if let Some(value) = self.named(name, offset)? {
                        return Ok(value);
                    }
                }
                Token::End if self.tokens == 1 => return Err(Error::input(NO_NUMBER)),
                _ => return Err(self.error(offset, "a number, a name or a bracket is missing")),
            }
        }
    }

    /// The number `x i` that was just read.
    fn imaginary(&self, x: Exact) -> Result<Expr> {
        let (text, (factor, unit)) =
            (self.text, self.text[self.start..self.end].split_at(self.end - self.start - 1));
        let is_in_fraction = text[..self.start]
            .trim_end()
            .strip_suffix('/')
            .is_some_and(|it| it.trim_end().ends_with(|c: char| c.is_ascii_digit()));
        let cause = if self.defined(unit).is_some() {
            format!(
                "this is ambiguous, since {unit} is defined; write {}*{unit} for a product",
                shortened(factor)
            )
        } else if is_in_fraction {
            format!("a/b{unit} is ambiguous; write a/b*i or a/(b{unit})")
        } else {
            return Ok((Expr::number(x) * Expr::i()).at(self.place(self.start)));
        };
        Err(self.error(self.start, cause))
    }

    /// The value of a name, or none if it opens a bracket.
    fn named(&mut self, name: &'a str, offset: usize) -> Result<Option<Expr>> {
        let symbol = functions::named(name).next();
        let is_constant =
            symbol.is_some_and(|it| it.arity() == 0) || name.eq_ignore_ascii_case("i");
        let opens = self.rest().starts_with(['(', '[']);
        if let Some(value) =
            self.defined(name).filter(|_| is_constant || !opens || !names::is_known(name))
        {
            return Ok(Some(value));
        } else if is_constant {
            if self.rest().strip_prefix('(').is_some_and(|rest| rest.trim_start().starts_with(')'))
            {
                self.next().and_then(|_| self.next())?;
            }
            return Ok(Some(
                symbol.map_or_else(Expr::i, |it| Expr::of_symbol(it, [])).at(self.place(offset)),
            ));
        } else if !names::is_known(name) {
            return Err(self.error(offset, unknown(name)));
        }
        let is_over = OVER.iter().any(|own| own.eq_ignore_ascii_case(name));
        if !opens {
            let example = symbol.map_or_else(|| format!("{name}(z)"), |it| format!("{it:?}"));
            let cause = if is_over {
                SUM_SYNTAX.into()
            } else {
                format!("a function needs brackets, as in {example}")
            };
            return Err(self.error(offset, cause));
        }
        let is_square = matches!(self.next()?, Token::Op('['));
        let mut bracket = Bracket { name: Some(name), is_square, ..Bracket::default() };
        if is_over {
            let (Token::Name(index), true) = (self.next()?, self.takes('=')?) else {
                return Err(self.error(offset, SUM_SYNTAX));
            };
            bracket.variable = Some(Variable(Arc::new(String::from(index).into())));
            bracket.is_infinite = name.eq_ignore_ascii_case("suminf");
        }
        self.push(Pending::Bracket(bracket), offset).map(|()| None)
    }

    /// Takes `inf,` as the last index, in any of its spellings.
    fn takes_infinity(&mut self) -> Result<bool> {
        let word = self.rest().trim_start_matches('+').trim_start();
        let ends = |name: &str| {
            word.split_at_checked(name.len()).is_some_and(|(start, rest)| {
                start.eq_ignore_ascii_case(name) && rest.trim_start().starts_with(',')
            })
        };
        let is_infinite = ["inf", "infinity", "oo", "∞"].into_iter().any(ends);
        while is_infinite && !matches!(self.next()?, Token::Op(',')) {}
        Ok(is_infinite)
    }

    /// Pops the operators of at least this precedence, and applies them with `x` as the last operand.
    fn reduce(&mut self, mut x: Expr, precedence: u8) -> Expr {
        while let Some((pending, offset)) =
            self.stack.pop_if(|(pending, _)| pending.precedence() >= precedence)
        {
            x = match pending {
                Pending::Binary('^', left) => Expr::named("pow", [left, x]).at(self.place(offset)),
                Pending::Binary('%', left) => Expr::named("mod", [left, x]).at(self.place(offset)),
                Pending::Binary(op @ ('+' | '-'), left) => left.joined(Term::Sum, x, op == '-'),
                Pending::Binary(op, left) => left.joined(Term::Product, x, op == '/'),
                _ => (-x).at(self.place(offset)),
            };
        }
        x
    }

    /// The current operand after `x` and a comma or a closing bracket.
    fn after_argument(&mut self, x: Expr, op: char) -> Result<Expr> {
        let (name, mut bracket, offset) = match (self.stack.pop(), op) {
            (Some((Pending::Bracket(bracket), _)), ')' | ']')
                if bracket.is_square != (op == ']') =>
            {
                return Err(
                    self.error(self.start, "this bracket does not match the one that is open")
                );
            }
            (Some((Pending::Bracket(Bracket { name: None, .. }), _)), ')') => return Ok(x),
            (Some((Pending::Bracket(it @ Bracket { name: Some(name), .. }), offset)), _) => {
                (name, it, offset)
            }
            (_, ')' | ']') => return Err(self.error(self.start, "this bracket was not opened")),
            _ => {
                let cause = "a comma only separates a function's arguments; write a decimal point";
                return Err(self.error(self.start, cause));
            }
        };
        if bracket.variable.is_some() && bracket.awaits_term() == (op == ',') {
            return Err(self.error(offset, SUM_SYNTAX));
        }
        bracket.arguments.push(x);
        if op != ',' {
            self.last_call = Some((name, self.start));
            let value = self.closed(name, bracket).map_err(|cause| self.error(offset, cause))?;
            return Ok(value.at(self.place(offset)));
        }
        self.check_comma(name)?;
        if let Some(variable) = bracket.variable.clone() {
            bracket.is_infinite |= !bracket.awaits_term() && self.takes_infinity()?;
            self.scope.extend(bracket.awaits_term().then_some(variable));
            if self.scope.len() > sums::MAX_NESTING.into() {
                return Err(self.error(offset, sums::too_deep()));
            }
        }
        self.push(Pending::Bracket(bracket), offset)?;
        self.operand()
    }

    /// The call, sum or product whose bracket has just been closed.
    fn closed(&mut self, name: &str, bracket: Bracket<'_>) -> Result<Expr, String> {
        let (Bracket { is_square, variable, is_infinite, mut arguments, .. }, is) =
            (bracket, |own: &str| name.eq_ignore_ascii_case(own));
        if let Some(variable) = variable {
            self.scope.pop();
            arguments.rotate_right(1);
            return match is("prod") && is_infinite {
                true => Err("a product needs a last index".into()),
                false => Ok(Expr::of(Term::over(variable, is("prod")), arguments)),
            };
        }
        // Mathematica has the base, the abscissa and the branch first.
        let is_pair = is_square && arguments.len() == 2;
        if is_pair && ["log", "arctan", "lambertw", "productlog"].into_iter().any(is) {
            arguments.reverse();
        }
        let name = if is_pair && is("arctan") { "atan2" } else { name };
        Ok(Expr::of(callee(name, arguments.len())?, arguments))
    }
}
