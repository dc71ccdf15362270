//! Integer relations: known ones, planted ones, and what a search excludes.

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use ramalog::{Cancel, Context, Digits, ErrorKind, Event, Relation, RelationSearch};
use ramalog_testing::{cases, rng};
use std::time::Duration;

fn among(values: &str) -> RelationSearch {
    RelationSearch::new(values.split(' '))
}

fn words(relation: &Relation) -> String {
    Vec::from_iter(relation.coefficients.iter().flatten().map(IBig::to_string)).join(" ")
}

/// The square roots of the first primes, among which there is no relation.
fn roots(count: usize) -> Vec<String> {
    let primes = (2u32..).filter(|n| (2..*n).all(|d| n % d != 0));
    primes.take(count).map(|p| format!("sqrt({p})")).collect()
}

#[test]
fn identities_are_proven_and_other_relations_are_numerical() {
    for (values, expected, is_proven) in [
        ("pi atan(1/5) atan(1/239)", "1 -16 4", true),
        ("log(2) atanh(1/26) atanh(1/4801) atanh(1/8749)", "1 -18 2 -8", true),
        ("1 (sqrt(2)+sqrt(3))^2 (sqrt(2)+sqrt(3))^4", "1 -10 1", true),
        ("e -2/3 5/7", "0 15 14", true),
        ("pi 0", "0 1", true),
        ("1e-500 3e-500", "3 -1", true),
        ("1e1000 pi 1e1000+7*pi", "1 7 -1", true),
        ("1 1+1e-25 pi", "10000000000000000000000001 -10000000000000000000000000 0", true),
        ("zeta3 sum(k=1,inf,(-1)^k/(k^3*binomial(2*k,k)))", "2 5", false),
    ] {
        let relation = among(values).run().unwrap();
        assert_eq!((&*words(&relation), relation.is_proven), (expected, is_proven), "{values}");
        assert!(relation.digits >= 100 && relation.stopped_by.is_none(), "{relation:?}");
    }
}

#[test]
fn the_series_for_log_2_and_ramanujans_are_recovered_from_their_basic_sums() {
    for (value, start, term, expected) in [
        ("log(2)", 1, "k!*poch(1/2,k)/(k*(2*k-1)*poch(1/6,k)*poch(5/6,k)*3888^k)", "2 297 -1794"),
        ("1/(sqrt(8)*pi)", 0, "(4*k)!/(k!^4*396^(4*k))", "9801 -1103 -26390"),
    ] {
        let values = format!("{value} sum(k={start},inf,{term}) sum(k={start},inf,k*{term})");
        assert_eq!(words(&among(&values).run().unwrap()), expected);
    }
}

#[test]
fn a_planted_relation_is_never_excluded() {
    let mut random = rng(29);
    for case in 0..cases(40) {
        let (count, bits) =
            if case == 0 { (40, 8) } else { (random.usize(2..9), random.u32(2..120)) };
        let mut m: Vec<IBig> =
            (0..count).map(|_| (random.i128(..) >> (127 - bits) | 1).into()).collect();
        let common = IBig::from(m.iter().fold(UBig::ZERO, |g, m| g.gcd(m))) * m[0].signum();
        m.iter_mut().for_each(|m| *m /= &common);
        // Values of very different sizes make a skewed lattice.
        let scaled = |root| format!("{root}*2^{}", random.i32(-100..100) * (case % 2) as i32);
        let mut values: Vec<_> = roots(count - 1).into_iter().map(scaled).collect();
        let terms = Vec::from_iter(m.iter().zip(&values).map(|(m, x)| format!("({m})*{x}")));
        values.push(format!("-({})/({})", terms.join("+"), m[count - 1]));

        let largest = m.iter().map(|m| m.unsigned_abs().to_f64().value()).fold(0.0, f64::max);
        let search = RelationSearch::new(&values).max_coefficient(largest);
        assert_eq!(search.run().unwrap().coefficients, Some(m), "{values:?}");
        // With too few digits for the relation, the bound must stay below it.
        let short = search.digits(random.u64(15..40)).run().unwrap();
        assert!(short.coefficients.is_some() || short.excluded < largest, "{values:?}: {short}");
    }
}

#[test]
fn with_none_found_the_bound_is_excluded() {
    let none = among("1 pi e euler").run().unwrap();
    assert_eq!((&none.coefficients, none.excluded, none.stopped_by), (&None, 1e30, None));
    assert_eq!(none.to_string(), "no relation has coefficients of at most 1e30 in size");
    let [small, large] =
        [1.0, 1e100].map(|most| among("1 pi e").max_coefficient(most).run().unwrap());
    assert!(
        (small.excluded, large.excluded) == (1.0, 1e100)
            && large.digits > 300
            && small.digits < 100
    );
    assert_eq!(among("1 1234567/7654321").max_coefficient(1e6).run().unwrap().coefficients, None);
}

#[test]
fn near_relations_are_not_taken() {
    // Each holds to more digits than the first two precisions have.
    for values in ["1 1+exp(-10000)", "pi pi+1e-400", "sin(1) sin(1+1e-400)", "1 exp(-5000)"] {
        let none = among(values).run().unwrap();
        assert_eq!((none.coefficients, none.excluded), (None, 1e30), "{values}");
    }
    let lost = among("1 exp(-1e9)").run().unwrap();
    assert_eq!((lost.coefficients, lost.excluded), (None, 0.0));
}

#[test]
fn rounded_values_give_a_numerical_relation_or_a_smaller_bound() {
    // Li2(1/2) = pi²/12 - log(2)²/2, from mpmath.
    let dilogarithm = || among("0.58224052646501250590 pi^2 log(2)^2");
    assert_eq!(dilogarithm().run().unwrap().coefficients, None);
    let rounded = dilogarithm().digits(20).run().unwrap();
    assert_eq!((&*words(&rounded), rounded.is_proven), ("12 -1 6", false));
    let none = among("1 pi e").digits(30).run().unwrap();
    assert!(
        (1e5..1e10).contains(&none.excluded) && none.to_string().contains("precision"),
        "{none}"
    );

    let logs = [2, 3, 12].map(|x| ramalog::log(x, Digits(30)).unwrap());
    let enclosed = RelationSearch::new(logs).run().unwrap();
    assert_eq!((&*words(&enclosed), enclosed.is_proven), ("2 1 -1", false));
}

#[test]
fn a_time_limit_and_cancellation_leave_what_is_excluded() {
    let search = RelationSearch::new(roots(100)).max_coefficient(1e100);
    let late = search.clone().time_limit(Duration::ZERO).run().unwrap();
    assert_eq!((late.coefficients, late.stopped_by), (None, Some("the time limit")));

    let cancel = Cancel::new();
    let context = Context::new().with_cancel(cancel.clone()).with_progress(move |event| {
        if let Event::Finished("lattice", _) = event {
            cancel.cancel();
        }
    });
    let stopped = RelationSearch::new(roots(6)).context(&context).run().unwrap();
    assert!(stopped.stopped_by == Some("an interrupt") && (1e5..1e15).contains(&stopped.excluded));
}

#[test]
fn bad_input_is_refused_with_the_cause() {
    for (search, cause) in [
        (among("pi"), "at least 2"),
        (RelationSearch::new(1..), "at most 100"),
        (among("1 log(0)"), "log(0)"),
        (among("1 2pi"), "2*pi"),
        (among("1 exp(1e9)"), "below 2^65536"),
        (among("1 pi").max_coefficient(0.5), "from 1 to 1e100"),
        (among("1 pi").max_coefficient(1e101), "from 1 to 1e100"),
        (among("1 pi").max_coefficient(f64::NAN), "from 1 to 1e100"),
    ] {
        let error = search.run().unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
    }
}
