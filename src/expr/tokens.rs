//! The tokens of an expression.

use crate::number::{self, Exact, NO_NUMBER};

pub(super) const ONLY_ROUND: &str =
    "only round brackets group; square ones stand in Log[7], and in 4[5] for 4*atan(1/5)";

const SUPERSCRIPTS: [char; 12] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁺', '⁻'];

pub(super) enum Token<'a> {
    Number(Exact),
    Name(&'a str),
    /// A number with `i` or `j` after it.
    Imaginary(Exact),
    /// An exponent in superscript.
    Superscript(Exact),
    /// One of `+ - * / % ^ ! ° ( ) [ ] , =`, however it was spelt.
    Op(char),
    End,
}

/// The token that `text` starts with and its length in bytes, or why there is none.
pub(super) fn first_token(text: &str) -> Result<(Token<'_>, usize), String> {
    let Some(first) = text.chars().next() else { return Ok((Token::End, 0)) };
    let op = match first {
        '*' if text.starts_with("**") => return Ok((Token::Op('^'), 2)),
        '0'..='9' | '.' => return number_token(text),
        _ if SUPERSCRIPTS.contains(&first) => {
            let ascii = |c| {
                SUPERSCRIPTS
                    .iter()
                    .position(|&it| it == c)
                    .map(|at| char::from(b"0123456789+-"[at]))
            };
            let length = text.len() - text.trim_start_matches(SUPERSCRIPTS).len();
            let exponent =
                number::parse(&String::from_iter(text[..length].chars().filter_map(ascii)))?;
            return Ok((Token::Superscript(exponent), length));
        }
        '∞' => return Ok((Token::Name("inf"), first.len_utf8())),
        // A Greek letter is a whole name, so that `2π` and `πe` get their hint.
        'α'..='ω' | 'Γ' => {
            return Ok((Token::Name(&text[..first.len_utf8()]), first.len_utf8()));
        }
        'a'..='z' | 'A'..='Z' => {
            let end = text.find(|c| !is_in_name(c));
            let name = &text[..end.unwrap_or(text.len())];
            let is_degrees = name.eq_ignore_ascii_case("deg");
            return Ok((if is_degrees { Token::Op('°') } else { Token::Name(name) }, name.len()));
        }
        '+' | '-' | '*' | '/' | '^' | '!' | '°' | '(' | ')' | ',' | '%' | '[' | ']' | '=' => first,
        '\u{2212}' => '-',
        '×' | '·' | '⋅' => '*',
        '÷' => '/',
        '{' | '}' => return Err(ONLY_ROUND.into()),
        '√' => return Err("write a root as sqrt(2)".into()),

        _ => return Err(format!("{NO_NUMBER}, or an expression like sqrt(2)+pi")),
    };
    Ok((Token::Op(op), first.len_utf8()))
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn number_token(text: &str) -> Result<(Token<'_>, usize), String> {
    let length = number::literal_length(text);
    let x = number::parse(&text[..length])?;
    Ok(match text[length..].strip_prefix(['i', 'j']) {
        Some(rest) if !rest.starts_with(is_in_name) => (Token::Imaginary(x), length + 1),
        _ => (Token::Number(x), length),
    })
}
