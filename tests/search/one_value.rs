//! The search for one value, over bases that it chooses.

use crate::{assert_refused, paper, threads};
use ramalog::{
    Context, Digits, Formula, FormulaFile, FormulaFormat, Job, Method, Objective, Search,
};
use std::time::Duration;

fn search(value: &str, terms: usize) -> Search {
    Search::for_value(value).terms(terms).time_limit(Duration::MAX)
}

/// The formula's value to 20 places, after it is saved and read back.
fn digits(formula: &Formula) -> String {
    let (json, context) = (formula.export(FormulaFormat::Json).unwrap(), Context::new());
    let file = FormulaFile::parse("file", &json).unwrap();
    assert_eq!(file.formula().unwrap().export(FormulaFormat::Json).unwrap(), json);
    let job: Job = file.job(&context).unwrap().precision(Digits(20));
    job.enclosures(&context).unwrap()[0].to_decimal(ramalog::Round::Zero).unwrap()
}

#[test]
fn no_single_logarithm_of_the_paper_is_cheaper() {
    for known in paper().iter().filter(|known| known.bits == 64 && known.base.len() <= 3) {
        let value = known.base.last().unwrap().to_string();
        let formula = search(&value, known.base.len()).run().unwrap();
        assert!(formula.cost() < known.cost + 1e-6 && formula.bit_size() < 64, "{formula}");
        assert!(formula.is_optimal());
    }
}

#[test]
fn each_kind_of_value_gets_a_true_formula() {
    // The digits are mpmath's.
    for (value, terms, expected) in [
        ("23", 2, "3.13549421592914969080"),
        ("log(1009/1013)", 1, "-0.00395648389507442399"),
        ("ln(0.3)", 2, "-1.20397280432593599262"),
        ("atanh(1/26)", 1, "0.03848052056806416249"),
        ("atan(1/239)", 2, "0.00418407600207472386"),
        ("atan(-22/7)", 2, "-1.26274354577112021430"),
        ("pi", 2, "3.14159265358979323846"),
    ] {
        for objective in [Objective::Cost, Objective::Time(1_000_000)] {
            let formula = search(value, terms).objective(objective).run().expect(value);
            assert!(formula.is_optimal() && formula.coefficients()[0].len() <= terms, "{formula}");
            assert_eq!(digits(&formula), expected, "{formula}");
        }
    }
}

#[test]
fn lehmers_measure_gives_the_formulas_of_machin_gauss_and_stormer() {
    for (terms, xs, measure) in [
        (2, &[239, 5][..], "1.8511"),
        (3, &[239, 57, 18], "1.7866"),
        (4, &[12943, 682, 239, 57], "1.5860"),
    ] {
        let formula = search("pi", terms).bits(36).objective(Objective::Lehmer).run().unwrap();
        let text = formula.to_string();
        assert!(xs.iter().all(|x| text.contains(&format!("= atan(1/{x}), Taylor"))), "{text}");
        assert!(text.contains(&format!("x up to 131071\nLehmer's measure {measure}\n")), "{text}");
        assert_eq!(digits(&formula), "3.14159265358979323846");
    }
    // The series at 1/239 has the coefficient 2 * 239², of 17 bits.
    let machin = |bits| search("pi", 2).bits(bits).objective(Objective::Lehmer).run().unwrap();
    assert!(machin(18).to_string().contains("1/239") && machin(17).bit_size() < 17);
    // The norm 1009 is outside the pool.
    let outside = search("atan(1/469)", 2).bits(30).objective(Objective::Lehmer).run().unwrap();
    assert!(outside.lehmer_measure().unwrap() <= 1.0 / 469f64.log10() + 1e-12);
}

#[test]
fn the_threads_do_not_matter_and_a_time_limit_withdraws_the_claim() {
    let run = |count| search("7", 3).context(&threads(count)).run().unwrap();
    assert_eq!(run(1), run(3));
    assert!(!search("7", 4).time_limit(Duration::ZERO).run().unwrap().is_optimal());
}

#[test]
fn what_has_no_formula_is_refused_with_the_cause() {
    for (value, cause) in [
        ("1", "needs no series"),
        ("atan(0)", "needs no series"),
        ("-2", "above 0"),
        ("atanh(1)", "between"),
        ("sin(1)", "expected pi"),
        ("1e2000", "4096 bits"),
    ] {
        assert_refused(search(value, 2), cause);
    }
    assert_refused(search("2", 0), "from 1 to 8");
    assert_refused(search("2", 9), "from 1 to 8");
    assert_refused(search("16290047", 2).bits(64), "raise the bit limit");
    assert_refused(search("2", 2).objective(Objective::Lehmer), "for pi and arctangents");
    assert_refused(search("2", 2).method(Method::Lll), "method exact");
    assert_refused(Search::primes(2).terms(2), "one value");
    assert_refused(Search::gaussian_primes(2).objective(Objective::Lehmer), "one value");
    assert!(search("2", 2).shards(2).is_err() && search("2", 2).to_lp().is_err());
}

#[test]
fn a_values_own_series_is_taken_where_it_beats_every_base() {
    let formula = search("atan(1/3)", 2).objective(Objective::Time(100_000_000)).run().unwrap();
    assert!(formula.to_string().starts_with("atan(1/3) = S1\n"), "{formula}");
}
