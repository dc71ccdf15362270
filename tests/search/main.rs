//! The search against the paper's optima and those of an independent search.

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
mod common;
mod one_value;
mod relations;
mod shards;

use dashu_int::UBig;
use ramalog::{Cancel, Context, ErrorKind, Event, Method, Objective, Search};
use ramalog_testing::cases;
use std::sync::{Arc, Mutex};
use std::time::Duration;

#[derive(serde::Deserialize)]
struct Known {
    base: Vec<u64>,
    bits: u32,
    #[serde(alias = "optimal_cost")]
    cost: f64,
    proven: Option<bool>,
}

impl Known {
    fn search(&self) -> Search {
        Search::new(self.base.clone()).bits(self.bits).time_limit(Duration::MAX)
    }

    #[track_caller]
    fn assert_reached_by(&self, method: Method) {
        let formula = self.search().method(method).run().unwrap();
        assert!((formula.cost() - self.cost).abs() < 6e-7, "{:?}: {formula}", self.base);
        assert!(formula.bit_size() < self.bits as usize);
        assert_eq!(formula.method(), Some(method));
        assert_eq!(formula.is_optimal(), matches!(method, Method::Exact | Method::Brute));
    }
}

fn paper() -> Vec<Known> {
    serde_json::from_str(include_str!("../data/paper-formulas.json")).unwrap()
}

fn threads(count: usize) -> Context {
    Context::new().with_threads(count).unwrap()
}

/// Asserts that the exact and the brute method agree, and returns whether they proved an optimum.
fn exact_equals_brute(search: Search) -> bool {
    let [exact, brute] = [Method::Exact, Method::Brute].map(|method| {
        let formula = search.clone().method(method).run();
        formula.map(|formula| (formula.exponents().unwrap().to_vec(), formula.is_optimal()))
    });
    assert_eq!(exact, brute, "{search:?}");
    exact.is_ok_and(|(_, optimal)| optimal)
}

#[track_caller]
fn assert_refused(search: Search, cause: &str) {
    let error = search.run().unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
}

#[test]
fn exact_proves_every_known_optimum() {
    let more: Vec<Known> =
        serde_json::from_str(include_str!("../data/more-formulas.json")).unwrap();
    // The costs for 13 primes at 384 and 512 bits, known only as bounds, are optimal too.
    let within_reach = |known: &Known| known.proven != Some(false) || known.base.len() == 13;
    let all: Vec<_> = paper().into_iter().chain(more).filter(within_reach).collect();
    assert_eq!(all.len(), 32);
    all.iter().for_each(|known| known.assert_reached_by(Method::Exact));
}

#[test]
fn exact_gives_the_costs_of_example_2() {
    let printed =
        [(2, 32, "1.014"), (3, 64, "0.819"), (4, 96, "0.694"), (5, 96, "0.779"), (6, 128, "0.756")];
    for (count, bits, cost) in printed {
        assert_eq!(format!("{:.3}", Search::primes(count).bits(bits).run().unwrap().cost()), cost);
    }
}

#[test]
fn brute_and_milp_reach_the_optimum_on_small_bases() {
    for known in paper().iter().filter(|known| known.bits == 64 && known.base.len() <= 4) {
        known.assert_reached_by(Method::Brute);
        known.assert_reached_by(Method::Milp);
    }
    let run = |method| Search::gaussian_primes(3).method(method).run().unwrap();
    assert_eq!(run(Method::Milp).exponents(), run(Method::Exact).exponents());
}

#[test]
fn lll_reaches_the_optimum_on_bases_of_up_to_11() {
    for known in paper().iter().filter(|known| known.base.len() <= 11) {
        known.assert_reached_by(Method::Lll);
    }
}

#[test]
fn lll_goes_on_where_a_fixed_scale_misses_a_row() {
    let search = Search::primes(11).bits(128).method(Method::Lll).seed(1743454858545).scale(9);
    assert_eq!(format!("{:.5}", search.samples(2000).run().unwrap().cost()), "1.04932");
}

#[test]
fn exact_equals_brute_on_random_bases() {
    let mut random = ramalog_testing::rng(3);
    let mut found = 0;
    for round in 0..cases(400) {
        let count = random.usize(1..=4);
        let search = if round % 4 == 0 {
            let norms = random.choose_multiple([5, 13, 17, 29, 37, 41, 53, 101, 1009], count - 1);
            Search::gaussian(norms.into_iter().map(|norm| Search::gaussian_of_norm(norm).unwrap()))
        } else {
            let largest = [12, 40, 3000][round % 3];
            Search::new((0..count).map(|_| random.u32(2..largest)).collect::<Vec<_>>())
        };
        let search = search.bits(random.u32(16..100));
        found += usize::from(exact_equals_brute(search));
    }
    assert!((cases(200)..cases(380)).contains(&found), "{found}");
}

#[test]
fn the_bounds_of_brute_narrow_its_box_and_its_claim() {
    let brute = Search::primes(3).method(Method::Brute);
    let best = brute.run().unwrap();
    // The optimum has 2^7 and 3^5, and its largest value is log(250/243) = 0.0284.
    let narrow = brute.clone().power_bits(7).run().unwrap();
    assert_eq!((narrow.exponents(), narrow.is_optimal()), (best.exponents(), false));
    assert!(brute.clone().power_bits(6).run().unwrap().cost() > best.cost());
    assert_eq!(brute.clone().power_bits(40).tolerance(0.0285).run(), Ok(best));
    assert_refused(brute.tolerance(0.0283), "found only 2 of the 3");
}

#[test]
fn one_seed_gives_one_result_on_any_threads() {
    let lll = Search::primes(20).bits(256).method(Method::Lll).samples(100);
    let run = |search: &Search, count| search.clone().context(&threads(count)).run().unwrap();
    assert_eq!(run(&lll, 1), run(&lll, 3));
    assert_ne!(run(&lll, 1), run(&lll.clone().seed(1), 1));
    assert_ne!(run(&lll, 1), run(&lll.clone().scale(9), 1));
    let exact = Search::primes(17).bits(256);
    assert_eq!(run(&exact, 1), run(&exact, 3));
}

#[test]
fn the_order_and_the_size_of_entries_do_not_matter() {
    let cost = |search: Search| search.run().unwrap().cost();
    assert_eq!(cost(Search::new([77, 5, 2, 3])), cost(Search::new([2, 3, 5, 77])));
    assert_eq!(cost(Search::new([6, 12])), cost(Search::new([2, 3])));
    let large = UBig::from(10u8).pow(60) + 7u8;
    let formula =
        Search::new([2u8.into(), 3u8.into(), 5u8.into(), large]).bits(1400).run().unwrap();
    assert!(formula.is_optimal() && formula.cost() < 0.55, "{formula}");
}

#[test]
fn arctangents_give_gauss_formula_for_pi() {
    let formula = Search::gaussian([(1, 2), (2, 3)]).bits(54).run().unwrap();
    let text = formula.to_string();
    assert!(text.starts_with("atan(1) = "), "{text}");
    assert!(text.contains("S1 = atan(1/239)") && text.contains("S2 = atan(1/57)"), "{text}");
    assert_eq!(formula, Search::gaussian_primes(3).bits(54).run().unwrap());
}

#[test]
fn time_prefers_series_with_short_terms() {
    let search = Search::primes(4).bits(200);
    let fastest = search.clone().objective(Objective::Time(10_000_000)).run().unwrap();
    assert!(fastest.cost() > search.run().unwrap().cost());
    assert!(fastest.to_string().contains("log(4375/4374)"), "{fastest}");
    let small = Search::primes(3).objective(Objective::Time(1_000_000));
    let (exact, brute) = (small.run().unwrap(), small.method(Method::Brute).run().unwrap());
    assert!(exact.is_optimal() && brute.is_optimal());
    assert_eq!(exact.exponents(), brute.exponents());
    assert!(exact.to_string().ends_with("exact by time at 1000000 digits: proven optimal"));
}

#[test]
fn exact_equals_brute_by_time_on_random_bases() {
    let mut random = ramalog_testing::rng(4);
    let mut found = 0;
    for round in 0..cases(120) {
        let count = random.usize(1..=4);
        let search = if round % 3 == 0 {
            let norms = random.choose_multiple([5, 13, 17, 29, 37, 41, 53, 101], count - 1);
            Search::gaussian(norms.into_iter().map(|norm| Search::gaussian_of_norm(norm).unwrap()))
        } else {
            let largest = [14, 60][round % 2];
            Search::new((0..count).map(|_| random.u32(2..largest)).collect::<Vec<_>>())
        };
        let digits = 10u64.pow(random.u32(3..11));
        let search = search.bits(random.u32(12..56)).objective(Objective::Time(digits));
        found += usize::from(exact_equals_brute(search));
    }
    assert!(found > cases(70), "{found}");
}

#[test]
fn a_proof_by_time_says_when_the_bit_limit_does_not_matter() {
    let run =
        |bits| Search::primes(8).bits(bits).objective(Objective::Time(10_000_000)).run().unwrap();
    let (narrow, wide) = (run(64), run(4096));
    assert!(narrow.is_optimal() && narrow.optimal_up_to().is_none() && narrow.bit_size() < 64);
    assert!(narrow.to_string().contains("Taylor series"), "{narrow}");
    let least = wide.bit_size() as u32 + 1;
    assert_eq!(
        (run(least).exponents(), run(least).optimal_up_to()),
        (wide.exponents(), Some(4096))
    );
    assert_eq!((run(least - 1).is_optimal(), run(least - 1).optimal_up_to()), (true, None));
    assert!(wide.to_string().contains("\nno bit limit up to 4096 gives a faster formula\ncost "));
}

#[test]
fn an_unfinished_search_gives_its_best_as_unproven() {
    let cancel = Cancel::new();
    cancel.cancel();
    for method in [Method::Exact, Method::Lll] {
        let search = Search::primes(24).bits(384).method(method);
        let cancelled = search.clone().context(&Context::new().with_cancel(cancel.clone()));
        for formula in [cancelled.run().unwrap(), search.time_limit(Duration::ZERO).run().unwrap()]
        {
            assert!(!formula.is_optimal() && formula.to_string().ends_with("unproven"));
        }
    }
    let brute =
        Search::primes(3).method(Method::Brute).context(&Context::new().with_cancel(cancel));
    assert_eq!(brute.run().unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn cancelling_within_the_proof_withdraws_the_claim() {
    let cancel = Cancel::new();
    let raise = cancel.clone();
    // With no time limit to measure against, only the enumeration reports progress.
    let context = threads(1).with_cancel(cancel).with_progress(move |event| {
        if let Event::Advanced(_) = event {
            raise.cancel();
        }
    });
    let search = Search::primes(17).bits(256).time_limit(Duration::MAX);
    assert!(!search.context(&context).run().unwrap().is_optimal());
}

#[test]
fn progress_adds_up_to_the_plan() {
    let left = Arc::new(Mutex::new(Vec::new()));
    let events = left.clone();
    let context = Context::new().with_progress(move |event| match event {
        Event::Planned(seconds) => events.lock().unwrap().push(seconds),
        Event::Advanced(seconds) => events.lock().unwrap().push(-seconds),
        _ => {}
    });
    Search::primes(17).bits(256).context(&context).run().unwrap();
    let events = left.lock().unwrap();
    assert!(events.len() > 3 && events.iter().sum::<f64>().abs() < 1e-6);
}

#[test]
fn bad_bases_are_refused_with_the_cause() {
    assert_refused(Search::new([2, 3, 12]), "12 = 2^2 * 3");
    assert_refused(Search::new([4, 5, 8]), "8^2 = 4^3");
    assert_refused(Search::new([6, 10, 15, 30]), "30^2 = 6 * 10 * 15");
    assert_refused(Search::new([2, 3, 3]), "3 is repeated");
    assert_refused(Search::new([2, 1]), "1: the integers of a base must be at least 2");
    assert_refused(Search::new([-5, 2]), "-5: the integers");
    assert_refused(Search::new([0u8; 0]), "0 entries");
    assert_refused(Search::primes(97), "1 to 96");
    assert_refused(Search::new(2u64..), "1 to 96");
    assert_refused(Search::gaussian((2u64..).map(|b| (1, b))), "1 to 96");
    let long = UBig::from(10u8).pow(100);
    assert_refused(Search::new([long.clone(), &long * &long]), "00...00000000000000000000 = 1000");
    assert_refused(Search::gaussian_primes(usize::MAX), "1 to 96");
    assert_refused(Search::new([UBig::ONE << 4096]), "4097 bits");
    assert_refused(Search::gaussian([(1, 2), (2, 1)]), "arg(1+2i) + arg(2+1i) = 2 arg(1+1i)");
    assert_refused(Search::gaussian([(1, 1), (1, 1)]), "1+1i is repeated");
    assert_refused(Search::gaussian([(0, 3)]), "0+3i");
    assert_refused(Search::gaussian([(2, -1)]), "conjugate");
    assert_refused(Search::gaussian([(3, 6)]), "common factor");
    assert_refused(Search::gaussian([(1, 2), (4, 7)]), "norm and that of 1+2i");
}

#[test]
fn only_a_prime_norm_names_a_gaussian_prime() {
    assert_eq!(Search::gaussian_of_norm(2), Ok((1.into(), 1.into())));
    // The primes 1 mod 4 on both sides of 2^40 are 2^40 - 87 and 2^40 + 97.
    let (a, b) = Search::gaussian_of_norm((1i64 << 40) - 87).unwrap();
    assert_eq!(a.sqr() + b.sqr(), ((1u64 << 40) - 87).into());
    for norm in [-5i64, 0, 1, 7, 25, 65, (1 << 40) + 97] {
        assert!(Search::gaussian_of_norm(norm).is_err(), "{norm}");
    }
}

#[test]
fn the_least_bit_limit_for_full_rank_is_sharp() {
    // log(3/1) has 36 den = 972, and log(2/1) has 36 den = 7776.
    assert!(Search::new([2]).bits(14).run().unwrap().is_optimal());
    assert_refused(Search::new([2]).bits(13), "too small for full rank: only 0 independent");
    assert_refused(Search::new([2, 3]).bits(11), "only 1 independent");
    assert_refused(Search::new([2, 3, 5, 16290047]), "factor 16290047");
    assert_refused(Search::new([17]).bits(4096), "whatever the bit limit; add small primes");
}

#[test]
fn a_single_entry_takes_the_largest_bit_limit() {
    // The rates are 1/3888 for log 2, and 1/27 for atan 1.
    for (search, inverse_rate) in [(Search::primes(1), 3888f64), (Search::gaussian_primes(1), 27.0)]
    {
        let formula = search.bits(4096).run().unwrap();
        assert!(formula.is_optimal() && (formula.cost() - 8.0 / inverse_rate.ln()).abs() < 1e-12);
    }
}

#[test]
fn bad_settings_and_hopeless_methods_are_refused() {
    let search = || Search::primes(17).bits(256);
    assert_refused(search().bits(0), "bit limit 0");
    assert_refused(search().bits(4097), "1 to 4096");
    assert_refused(search().samples(0), "samples 0");
    assert_refused(search().scale(251), "scale 251");
    assert_refused(search().tolerance(f64::NAN), "tolerance NaN");
    assert_refused(search().objective(Objective::Time(0)), "digits 0");
    assert_refused(search().method(Method::Brute), "use method exact");
    assert_refused(search().method(Method::Milp), "use method exact");
    assert_refused(search().method(Method::Lll).samples(4_000_000_000), "use method exact");
    assert_refused(
        Search::primes(2).method(Method::Milp).objective(Objective::Time(9)),
        "only minimise cost",
    );
}

#[test]
fn the_lp_file_is_as_kept() {
    let kept = include_str!("../data/search/model.lp");
    assert!(Search::primes(3).tolerance(0.6).to_lp().unwrap().lines().eq(kept.lines()));
}
