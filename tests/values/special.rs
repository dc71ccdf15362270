//! The special functions: exact values, extreme arguments and refusals. The random cases against Arb are in
//! `python/tests/test_every_way.py`.

use crate::{check, job, lines, output};
use dashu_int::UBig;
use ramalog::{Context, Digits, ErrorKind, Job};

/// Checks `expression = value` lines, at the value's significant digits and cut.
fn check_cut(cases: &str) {
    for (expression, value) in cases.lines().filter_map(|line| line.trim().split_once(" = ")) {
        let mantissa = value.split('e').next().unwrap().replace(['-', '.'], "");
        let precision = match mantissa.trim_start_matches('0').len() {
            0 => format!("digits {}", mantissa.len() - 1),
            count => format!("significant {count}"),
        };
        check(&format!("calc {expression} --{precision} --round zero => {value}"));
    }
}

#[test]
fn exact_values_are_exact() {
    check_cut(
        "floor(-7/2) = -4.00
        ceil(-7/2) = -3.00
        ceil(7/2) = 4.00
        floor(1e-99999) = 0.00
        floor(-1e-99999) = -1.00
        floor(log(8)/log(2)) = 3.00
        floor(tanh(1e9)) = 0.00
        floor(1e5000+pi)-1e5000 = 3.00
        mod(-17,5) = 3.00
        mod(7,-2) = -1.00
        mod(2*pi,pi) = 0.00
        mod(3^100000,7) = 4.00
        binomial(0,0) = 1.00
        binomial(3,5) = 0.00
        binomial(3,-1) = 0.00
        binomial(-3,5) = -21.00
        binomial(-3,-5) = 0.00
        binomial(1/2,3) = 0.062500
        binomial(1/2,3/2) = 0.00
        binomial(1e30,1e30-1) = 1.00e30
        binomial(10001,5000)/binomial(10000,5000)*5001 = 10001.00
        poch(-3,2) = 6.00
        poch(-3,3) = -6.00
        poch(-3,4) = 0.00
        poch(-3,-2) = 0.05000
        poch(-3,1/2) = 0.00
        poch(-5/2,4) = -0.937500
        poch(1/2,-3)*15 = -8.00
        poch(sqrt(2),2)-sqrt(2) = 2.00
        harmonic(0) = 0.00
        harmonic(6) = 2.4500
        harmonic(10,-2) = 385.00
        (harmonic(3000,2)-harmonic(2999,2))*9e6 = 1.00
        20001!/20000! = 20001.00
        (1/2)!^2/pi = 0.2500
        zeta(0) = -0.500
        zeta(-1)*12 = -1.00
        zeta(-11)*32760 = 691.00
        zeta(-2) = 0.00
        zeta(-1e30) = 0.00
        zeta(12)/pi^12*638512875 = 691.00
        zeta(4096)/zeta(-4095)*4095!*2/(2*pi)^4096 = 1.00
        zeta(3)-zeta3 = 0.00
        erf(0) = 0.00
        erf(2)+erfc(2) = 1.00
        erf(-1/3)+erf(1/3) = 0.00
        lambertw(0) = 0.00
        lambertw(e) = 1.00
        lambertw(2*e^2,0) = 2.00
        lambertw(-1/e) = -1.00
        lambertw(-1/e,-1) = -1.00
        lambertw(-2/e^2,-1) = -2.00
        sec(pi/3) = 2.00
        csc(pi/6) = 2.00
        cot(pi/2) = 0.00
        cot(pi/4) = 1.00
        sech(log(2)) = 0.800
        acot(0)/pi = 0.500
        acot(-1)/pi = -0.2500
        asec(-2)*3/pi = 2.00
        asech(1) = 0.00",
    );
}

/// No precision tells these from a rounding boundary. The next term of a series does.
#[test]
fn values_next_to_a_rational_take_their_side() {
    check_cut(
        "gamma(1e-1000000000) = 9.99e999999999
        gamma(-1e-1000000000) = -1.00e1000000000
        zeta(1000001) = 1.00
        2-zeta(1e30) = 0.999
        erf(1e1000000000) = 0.999
        erf(-1e9) = -0.999
        erfc(-1e9) = 1.99
        erfc(1e-1000000000) = 0.999
        lambertw(1e-1000000000) = 9.99e-1000000001
        cot(1e-1000000000) = 9.99e999999999
        csc(1e-1000000000) = 1.00e1000000000
        csch(1e-1000000000) = 9.99e999999999
        coth(-1e20) = -1.00
        1-sech(-1e1000000000) = 0.999",
    );
}

/// The values are mpmath's.
#[test]
fn values_at_real_and_extreme_arguments() {
    check_cut(
        "gamma(1e15) = 1.17879641194089947860671229273e14565705518096741
        gamma(1/2-1e15) = 8.42773880643113650220680200484e-14565705518096749
        gamma(999999+1e-30) = 8.26393995227119233356897967226e5565696
        gamma(sqrt(2)*1e-50-3) = -1.17851130197757920733474060350e49
        1e9! = 9.90462657922299373728082110506e8565705522
        pi! = 7.18808272897603270208219434512
        binomial(3,1/2) = 2.03718327157626029784171217116
        binomial(1e9,5e8) = 1.16391497689383993823942713640e301029991
        binomial(1/2,1e6) = -2.82094897559480155346287613886e-10
        binomial(pi,2) = 3.36400587374978269018592380829
        poch(pi,24) = 280443004400523690695131751.856
        poch(pi,25) = 7611669787987903860493010635.84
        poch(pi,-100) = -6.34389167479868784415021389016e-152
        poch(3,1/2) = 1.66167548522392127559203201563
        harmonic(1e1000) = 2303.16230865894721687859796677
        harmonic(1e-30) = 1.64493406684822643647241516664e-30
        harmonic(-0.99,7) = -99999999999999.9324381807554207
        harmonic(5,1/2) = 3.23167064587613122819182787635
        zeta(-4097) = -3.41840230186953971885888653673e9752
        zeta(-999999999999999) = 2.10331245586487990738313863862e13767525649738626
        erf(1-2^-40) = 0.842700792949337331271650041356
        erf(1e-1000000000) = 1.12837916709551257389615890312e-1000000000
        erfc(1e8) = 2.98478995500977054195810774821e-4342944819032527
        lambertw(1e1000000000000000) = 2302585092994010.31120915129605
        lambertw(-1e-1000000000000000,-1) = -2302585092994081.05682683161334
        lambertw(-2/e^2) = -0.406375739959959907676958124124
        lambertw(1e-40-1/e,-1) = -1.00000000000000000002331643981
        mod(10,pi) = 0.575222039230620284612069850161
        csch(-1) = -0.850918128239321545133842763287
        sech(1e15) = 2.97425956380875696108877065940e-434294481903252
        acsc(-3) = -0.339836909454121937096392513391
        acsch(-3) = -0.327450150237258443322535259988
        acoth(-3) = -0.346573590279972654708616060729",
    );
}

#[test]
fn refusals_name_the_cause() {
    for (expression, cause) in [
        ("floor(sin(1)^2+cos(1)^2)", "nearest integer"),
        ("ceil(1e1000001*pi)", "at most 1e6 digits"),
        ("mod(1,0)", "divisor"),
        ("gamma(2^50)", "below 2^50"),
        ("gamma(sin(1)^2+cos(1)^2-3)", "pole"),
        ("(-1)!", "negative integer"),
        ("binomial(-3,1/2)", "integer m"),
        ("poch(3,-3)", "divisor is 0"),
        ("poch(1/2,-1/2)", "pole"),
        ("harmonic(-2)", "pole"),
        ("harmonic(-3/2)", "above -1"),
        ("harmonic(10001,1/2)", "up to 1e4"),
        ("zeta(1)", "pole"),
        ("zeta(1/2)", "an integer"),
        ("zeta(-1e15-1)", "at least -1e15"),
        ("lambertw(-0.36788)", "below -1/e"),
        ("lambertw(0,-1)", "below 0"),
        ("lambertw(1,1)", "0 and -1"),
        ("cot(3*pi)", "multiple of pi"),
        ("sec(pi/2)", "odd multiple"),
        ("coth(0)", "not be 0"),
        ("asec(1/2)", "at least 1 in size"),
        ("asech(2)", "at most 1"),
        ("acoth(-1)", "above 1 in size"),
    ] {
        let error = output(&format!("calc {expression}")).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_long_factorial_is_the_product_of_its_factors() {
    // The first is beyond the exact ones of a short job, and the others have more than one leaf.
    for n in [700u32, 16_387, 33_000] {
        let expected = (1..=n).fold(UBig::ONE, |product, k| product * k);
        check(&format!("calc {n}! --digits 0 => {expected}"));
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    let small = Context::new().with_max_memory(1 << 28);
    let slow = ["gamma(pi)", "harmonic(pi)", "zeta(7)", "erf(pi)", "erfc(1/3)", "lambertw(2)"];
    let jobs = slow.map(|text| Job::calc([text]).unwrap().precision(Digits(1_000_000_000)));
    for job in jobs.into_iter().chain([job("calc 1e9!").unwrap()]) {
        assert_eq!(job.enclosures(&small).unwrap_err().kind(), ErrorKind::Memory);
    }
}

/// An enclosure of few bits stays one through each function.
#[test]
fn the_radius_of_an_argument_is_carried() {
    for name in ["gamma", "erf", "erfc", "lambertw", "harmonic"] {
        for x in ["sqrt(2)/3", "sqrt(200)"] {
            let rough = ramalog::calc(x, Digits(5)).unwrap();
            let call = ramalog::Expr::call(name, [rough]).unwrap();
            let value = ramalog::calc(call, Digits(300)).unwrap();
            let truth = lines(&job(&format!("calc {name}({x}) --digits 400")).unwrap()).unwrap();
            assert!(value.contains(&truth[0][..]).unwrap(), "{name}({x})");
        }
    }
}
