//! The plans of release 0.1.0 are found again from their stored series.

use super::{Kind, Plan, Planner, Reach, Stored, Target};
use crate::formula::Constant;
use crate::series::Goal;

/// The plan for `log X...`, `atan X...` or `log primes COUNT`.
fn plan(request: &str, bits: u64, stored: &Stored) -> Plan {
    let planner = Planner::new(bits).preferring(stored);
    let words: Vec<&str> = request.split(' ').collect();
    let (kind, function): (_, fn(_) -> _) = match words[0] {
        "log" => (Kind::Log, Constant::Log),
        _ => (Kind::Atan, Constant::Atan),
    };
    if let [_, "primes", count] = words[..] {
        return planner.primes(kind, count.parse().unwrap()).unwrap();
    }
    let target = |x: &&str| Target::of(&function(x.parse().unwrap())).unwrap();
    planner.values(&words[1..].iter().map(target).collect::<Vec<_>>()).unwrap()
}

/// The fingerprints that a plan's series are saved under.
fn keys(plan: &Plan, bits: u64) -> Vec<u64> {
    let bits = plan.working_bits(bits);
    let mut keys: Vec<_> = plan.members().map(|it| it.series.chain_key(Goal::Sum, bits)).collect();
    keys.sort_unstable();
    keys
}

#[test]
fn released_plans_are_found_from_their_series() {
    for line in include_str!("../../tests/samples/released/plans.tsv").lines().skip(1) {
        let [request, bits, names] = line.split('\t').collect::<Vec<_>>()[..] else { panic!() };
        let bits = bits.parse().unwrap();
        let mut released: Vec<_> =
            names.split(' ').map(|name| u64::from_str_radix(name, 16).unwrap()).collect();
        let first = Stored::of_keys([released[0]]);
        let is_first = |series| first.has(series, Goal::Sum, bits);
        let resumed = plan(request, bits, &first);
        assert!(resumed.members().any(|it| is_first(&it.series)), "{request} at {bits}");

        released.sort_unstable();
        let merged = plan(request, bits, &Stored::of_keys(released.clone()));
        assert!(keys(&merged, bits) == released, "{request} at {bits}");
    }
}

#[test]
fn stored_series_win_over_faster_ones() {
    let (bits, pi) = (1 << 20, [Target::of(&Constant::Pi).unwrap()]);
    let fastest = Planner::new(bits).values(&pi).unwrap();
    let slower =
        Planner::new(bits).avoiding(fastest.members().map(|it| &it.series)).values(&pi).unwrap();
    let stored = Stored::of_keys(keys(&slower, bits));
    let resumed = Planner::new(bits).preferring(&stored).values(&pi).unwrap();
    assert!(resumed.members().eq(slower.members()));
    let has_arctangents = |bits| crate::constants::stored::has_pi_by_arctangents(&stored, bits);
    assert!(has_arctangents(bits) && !has_arctangents(2 * bits));
}

#[test]
fn the_quick_search_loses_no_stored_series() {
    let (bits, plain) = (1 << 28, Stored::default());
    // Below 2^27 bits nothing is searched.
    let [drafted, searched] = [(1 << 27) - 1, bits].map(|bits| plan("log 13", bits, &plain));
    assert_ne!(keys(&drafted, bits), keys(&searched, bits));
    for begun in [drafted, searched] {
        let all = keys(&begun, bits);
        assert_eq!(keys(&plan("log 13", bits, &Stored::of_keys(all.clone())), bits), all);
        for one in all.iter().map(|&key| Stored::of_keys([key])) {
            let resumed = plan("log 13", bits, &one);
            assert!(resumed.members().any(|it| one.has(&it.series, Goal::Sum, bits)));
        }
    }
}

#[test]
#[should_panic = "one kind"]
fn kinds_are_not_mixed() {
    let targets = [Constant::Pi, Constant::Log(2.into())].map(|it| Target::of(&it).unwrap());
    let _ = Planner::new(100).values(&targets);
}

#[test]
fn long_arguments_are_planned_only_where_that_pays() {
    let is_planned = |x: u128, places, stored: &Stored| {
        let target = Target::of(&Constant::Log(x.into())).unwrap();
        Reach::new(places, 1, stored).covers(&target)
    };
    let (plain, spread) = (Stored::default(), Stored::of_sums([]));
    let [short, long] = [40, 42].map(|power| 3u128.pow(power) + 2);
    assert!(is_planned(short, 100_000, &plain) && !is_planned(long << 5 | 1, 100_000, &plain));
    assert!(is_planned(long, 1_000_000, &plain) && is_planned((1 << 127) - 1, 100_000, &plain));
    assert!(is_planned(long << 5 | 1, 100_000, &spread));
    assert_eq!([63, 64].map(|count| Reach::new(10_000, count, &plain).length), [128, 8]);
    // Stored checkpoints and pieces depend on these lengths.
    for (places, length) in [(100, 128), (8000, 1000), (1 << 30, 1 << 14)] {
        assert_eq!(Reach::new(places, 1000, &spread).length, length);
    }
}
