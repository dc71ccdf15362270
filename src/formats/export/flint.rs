//! A C program for FLINT, whose `hypgeom_t` is `sum_{k>=0} A(k)/B(k) prod_{j=1..k} P(j)/Q(j)`.
//!
//! With the index shifted, `sum_{k>=1} P(k)/Q(k) prod_{j<k} R(j)/Q(j)` is
//! `1/Q(1) sum_{k>=0} P(k+1) prod_{j=1..k} R(j)/Q(j+1)`.

use super::joined;
use crate::formula::{Formula, Term, series_parts};
use crate::series::Polynomial;
use dashu_ratio::RBig;

const FUNCTIONS: &str = r#"
static void multiply(arb_t result, const arb_t x, const char *fraction, slong prec)
{
    fmpq_t q;
    fmpq_init(q);
    fmpq_set_str(q, fraction, 10);
    arb_mul_fmpz(result, x, fmpq_numref(q), prec);
    arb_div_fmpz(result, result, fmpq_denref(q), prec);
    fmpq_clear(q);
}

static void sum_series(arb_t sum, const struct series *s, slong prec)
{
    arb_t divisor;
    hypgeom_t series;
    arb_init(divisor);
    hypgeom_init(series);
    fmpz_poly_set_str(series->A, s->A);
    fmpz_poly_one(series->B);
    fmpz_poly_set_str(series->P, s->P);
    fmpz_poly_set_str(series->Q, s->Q);
    arb_hypgeom_infsum(sum, divisor, series, prec, prec);
    hypgeom_clear(series);
    arb_div(sum, sum, divisor, prec);
    multiply(sum, sum, s->scale, prec);
    arb_clear(divisor);
}
"#;

/// `ramalog_values` for a matrix of weights. It holds one sum at a time.
const LINEAR: &str = r"    arb_t sum, term;
    arb_init(sum);
    arb_init(term);
    prec += GUARD_BITS;
    _arb_vec_zero(values, VALUES);
    for (const struct series *s = SERIES; s->scale != NULL; s++)
    {
        sum_series(sum, s, prec);
        for (slong i = 0; i < VALUES; i++)
        {
            multiply(term, sum, s->weights[i], prec);
            arb_add(values + i, values + i, term, prec);
        }
    }
    arb_clear(sum);
    arb_clear(term);
";

/// The same for expressions, which `evaluate` computes.
const EXPRESSIONS: &str = r"    /* Short runs show how many bits cancel. */
    slong guard = GUARD_BITS;
    for (int is_tight = 0; !is_tight && guard < 65536; guard *= 2)
    {
        evaluate(values, guard);
        is_tight = 1;
        for (slong i = 0; i < VALUES; i++)
            is_tight &= arb_rel_accuracy_bits(values + i) >= 32;
    }
    evaluate(values, prec + guard);
";

const MAIN: &str = r#"
#ifndef RAMALOG_NO_MAIN
int main(int argc, char **argv)
{
    slong digits = argc > 1 ? atol(argv[1]) : 50;
    if (digits < 1)
    {
        fprintf(stderr, "usage: %s [DIGITS]\n", argv[0]);
        return 2;
    }
    arb_ptr values = _arb_vec_init(VALUES);
    ramalog_values(values, (slong) (digits * 3.321928094887363) + 1);
    for (slong i = 0; i < VALUES; i++)
    {
        arb_printn(values + i, digits, ARB_STR_NO_RADIUS);
        printf("\n");
    }
    _arb_vec_clear(values, VALUES);
    flint_cleanup_master();
    return 0;
}
#endif
"#;

/// `f(k + 1)`, by repeated synthetic division.
fn shifted(f: &Polynomial) -> Polynomial {
    let mut c = f.coefficients().to_vec();
    for done in 1..c.len() {
        for i in (done..c.len()).rev() {
            c[i - 1] = &c[i - 1] + &c[i];
        }
    }
    Polynomial::new(c)
}

/// Adds statements that leave the value in `t + top`, and use only the places above.
fn statements(term: &Term, top: usize, code: &mut Vec<String>) {
    let (x, y) = (format!("t + {top}"), format!("t + {}", top + 1));
    match term {
        Term::Number(n) if n.is_one() => code.push(format!("arb_one({x})")),
        Term::Series(index) => code.push(format!("arb_set({x}, sums + {index})")),
        Term::Number(_) | Term::Sum(_) => {
            code.push(format!("arb_zero({x})"));
            for (weight, term) in term.terms() {
                statements(&term, top + 1, code);
                code.push(format!("multiply({y}, {y}, \"{weight}\", prec)"));
                code.push(format!("arb_add({x}, {x}, {y}, prec)"));
            }
        }
        Term::Product(factors) => {
            code.push(format!("arb_one({x})"));
            for (factor, exponent) in factors {
                statements(factor, top + 1, code);
                code.push(format!("fmpq_set_str(power, \"{exponent}\", 10)"));
                code.push(format!("arb_pow_fmpq({y}, {y}, power, prec)"));
                code.push(format!("arb_mul({x}, {x}, {y}, prec)"));
            }
        }
        Term::Call(name, operands) => {
            (top..).zip(operands).for_each(|(top, operand)| statements(operand, top, code));
            code.push(match operands.len() {
                0 => format!("arb_const_{name}({x}, prec)"),
                1 => format!("arb_{name}({x}, {x}, prec)"),
                _ => format!("arb_{name}({x}, {x}, {y}, prec)"),
            });
        }
    }
}

/// The function `evaluate`, for a formula of expressions.
fn evaluation(formula: &Formula) -> String {
    let mut code = Vec::new();
    for (index, (_, term)) in formula.expressions.iter().enumerate() {
        statements(term, 0, &mut code);
        code.push(format!("arb_swap(values + {index}, t)"));
    }
    format!(
        r"
static void evaluate(arb_ptr values, slong prec)
{{
    arb_ptr sums = _arb_vec_init({length}), t = sums + {count};
    fmpq_t power;
    fmpq_init(power);
    for (slong j = 0; j < {count}; j++)
        sum_series(sums + j, SERIES + j, prec);
    {code};
    fmpq_clear(power);
    _arb_vec_clear(sums, {length});
}}
",
        count = formula.members.len(),
        length = formula.members.len() + Term::MAX_DEPTH + 2,
        code = code.join(";\n    "),
    )
}

pub(super) fn write(formula: &Formula) -> String {
    let series = formula.members.iter().enumerate().map(|(j, member)| {
        let (scale, [p, q, r]) = series_parts(&member.series);
        let scale = scale / RBig::from(q.at(1));
        let [a, p, q] = [shifted(&p), r, shifted(&q)]
            .map(|f| format!("\"{}  {}\"", f.coefficients().len(), joined(f.coefficients(), " ")));
        let weights =
            joined(formula.coefficients.iter().map(|row| format!("\"{}\"", row[j])), ", ");
        let weights = if weights.is_empty() { "NULL".into() } else { weights };
        format!("    {{\"{scale}\",\n     {a},\n     {p},\n     {q},\n     {{{weights}}}}},\n")
    });
    let (evaluation, body) = match formula.expressions.is_empty() {
        true => (String::new(), LINEAR),
        false => (evaluation(formula), EXPRESSIONS),
    };
    format!(
        r"/* {title}. Written by ramalog.

   cc -O2 formula.c -o formula -lflint -lmpfr -lgmp -lm && ./formula 1000

   prints one value a line to 1000 digits. It needs FLINT 3.
   Define RAMALOG_NO_MAIN to call ramalog_values from a program of your own. */

#include <stdio.h>
#include <stdlib.h>
#include <flint/arb.h>
#include <flint/fmpq.h>
#include <flint/fmpz_poly.h>
#include <flint/hypgeom.h>

#define VALUES {values}
#define GUARD_BITS {guard}

/* scale * sum_{{k>=0}} A(k) prod_{{j=1..k}} P(j)/Q(j), and its weight in each value. */
static const struct series
{{
    const char *scale, *A, *P, *Q, *weights[VALUES];
}} SERIES[] = {{
{series}    {{0}}
}};
{FUNCTIONS}{evaluation}
/* Sets values[0..VALUES) to enclosures of about prec bits. */
void ramalog_values(arb_ptr values, slong prec)
{{
{body}}}
{MAIN}",
        title = formula.title(),
        values = formula.count(),
        guard = formula.guard_bits(),
        series = joined(series, ""),
    )
}
