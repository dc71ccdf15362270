//! Sums, products and complex values whose results are known exactly, and those that are refused.

use crate::{check, output};
use ramalog::{Digits, Expr, Round};

/// Checks `command => output` lines. No second formula is known for a typed series.
fn check_once(cases: &str) {
    for (command, expected) in cases.lines().filter_map(|line| line.trim().split_once(" => ")) {
        assert_eq!(output(command).as_deref(), Ok(expected), "{command}");
    }
}

fn check_refusals(cases: &str) {
    for (text, cause) in cases.lines().filter_map(|line| line.trim().split_once(" => ")) {
        let message = output(&format!("calc {text}")).expect_err(text).to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn sums_that_are_rational_are_exact() {
    check(
        "calc suminf(k=1,k/2^k) sum(k=1,oo,k^3/2^k) sum(k=0,∞,binomial(k+2,2)/2^k) --digits 1 => 2.0 26.0 8.0
        calc suminf(k=1,k/(k+1)!) suminf(k=0,binomial(20,k)) suminf(k=0,0^k/k!) --digits 1 => 1.0 1048576.0 1.0
        calc sum(k=1,1e18,2*k-1) --significant 2 => 1.0e36
        calc sum(k=1,999,1/(k*(k+1))) sum(k=0,100,(-1)^k*binomial(100,k)) --digits 3 => 0.999 0.000
        calc sum(k=1,12,k) sum(k=1,13,k) sum(k=-5,sqrt(10),k) sum(k=3,-2,1/k) --digits 0 => 78 91 -9 0
        calc prod(k=1,20,k) prod(k=-20,20,k) prod(k=1,0,k) prod(k=1,40,-2) --digits 0 => 2432902008176640000 0 1 1099511627776
        calc sum(i=1,3,sum(e=1,i,e*i)) sum(k=1,3,sum(k=1,k,k)) sum(k=1,20,log((k+1)/k))/log(21) --digits 0 => 25 10 1
        calc sum(k=0,99,sqrt(2)^k)/(1+sqrt(2)) re(sum(k=0,101,i^k)) --digits 0 => 1125899906842623 1",
    );
    check_once("calc sum(k=1,30000,floor(k/3)) --digits 0 => 149995000");
}

#[test]
fn a_finite_sum_that_falls_fast_is_cut_short() {
    check_once(
        "calc sum(k=0,1e30,1/k!) sum(k=0,999,1/k!) sum(k=0,998,1/k!) --digits 9 => 2.718281828 2.718281828 2.718281828
        calc suminf(k=0,binomial(1e30,k)/1e30^k) --digits 9 => 2.718281828",
    );
}

#[test]
fn a_refusal_names_its_cause() {
    check_refusals(
        "suminf(k=1,1/k) => divergent: the size of its terms goes like k^(-1)
        suminf(k=1,1/k^2) => converges too slowly: the size of its terms goes like k^(-2)
        suminf(k=1,(-1)^k/k) => converges too slowly
        suminf(k=0,(-1)^k) => is divergent
        suminf(k=1,binomial(2*k,k)/4^k) => divergent: the size of its terms goes like k^(-1/2)
        suminf(k=1,0.9999^k/k) => converges too slowly: the ratio of its terms tends to 0.9999
        suminf(k=1,pi^k/k) => divergent: the ratio of its terms tends to 3.141593
        re(suminf(k=1,exp(i*k)/k)) => tends to about 1
        suminf(k=1,k!/2^k) => divergent: the ratio of its terms grows like k^1
        suminf(k=0,1e7^k/k!) => may still grow
        suminf(k=0,(k-3)/(k-3)/2^k) => k = 3 is a pole
        suminf(n=0,1/(n^2-1e24)/2^n) => n = 1000000000000 is a pole
        sum(k=1,1e8,1/(k^3-5e7*k^2+k-5e7)) => k = 50000000 is a pole
        suminf(k=0,(5-k)!/k!^3) => the term at k = 6
        suminf(k=0,1/binomial(4,k)) => the term at k = 5
        sum(k=0,5,1/(k-2)) => the term at k = 2
        sum(k=1,50000,sqrt(20000-k)) => the term at k = 20001
        suminf(k=1,1/k^k) => not hypergeometric
        suminf(k=1,1/(2^k+1)) => not hypergeometric
        suminf(k=1,2^(-k^2)) => linear in the index
        suminf(k=1,harmonic(k)^3/2^k) => degree above 2
        suminf(k=1,k^300/2^k) => too large
        sum(k=1,1000000001,sin(k)) => too many terms
        sum(j=1,1e5,sum(k=1,j,sin(j*k))) => too many terms
        sum(k=1/2,3,k) => must be an integer
        prod(k=1,inf,1+1/k^2) => needs a last index
        sum(k,1,3,k) => write sum(k=first,last,term)
        sum(k=1,k) => 'k' is not
        sum(k=1,3,k,k) => write sum(
        sum(k=1,3,k)+k => 'k' is not
        sum(i=1,3,2i) => write 2*i",
    );
    let nested = |depth| "sum(k=1,1,".repeat(depth) + "k" + &")".repeat(depth);
    assert_eq!(output(&format!("calc {} --digits 0", nested(16))).unwrap(), "1");
    check_refusals(&format!("{} => at most 16 deep", nested(17)));
    let deep = |depth| format!("sum(k=1,2,{}k{})", "abs(".repeat(depth), ")".repeat(depth));
    assert_eq!(output(&format!("calc {} --digits 0", deep(99))).unwrap(), "3");
    check_refusals(&format!("{} => nested 100 deep", deep(100)));
}

#[test]
fn sums_built_in_rust_read_back() {
    let sum = Expr::sum_over(1, 20, |j| Expr::product_over(1, j.clone(), |k| k / &j));
    let digits = |x: Expr| ramalog::calc(x, Digits(30)).unwrap().to_decimal(Round::Zero).unwrap();
    assert_eq!(digits(sum.to_string().parse().unwrap()), digits(sum.clone()));
    assert!(digits(sum).starts_with("1.8798538"));
    let mut escaped = None;
    Expr::sum_over(1, 2, |k| escaped.insert(k).clone());
    let refusal = ramalog::calc(escaped.unwrap(), Digits(5)).unwrap_err();
    assert!(refusal.to_string().contains("outside"), "{refusal}");
}

#[test]
fn zeros_have_a_minus_only_if_that_is_proven() {
    check(
        "calc sin(1)^2+cos(1)^2-1 1-sin(1)^2-cos(1)^2 sin(1)^2+cos(1)^2-1-1e-300 --digits 3 => 0.000 0.000 -0.000
        calc sin(2)-2*sin(1)*cos(1) --digits 3 --round nearest => 0.000",
    );
    for option in ["--round floor", "--round ceiling", "--round away", "--significant 3"] {
        check_refusals(&format!("sin(2)-2*sin(1)*cos(1) {option} => not known to be 0"));
    }
}

#[test]
fn complex_parts_are_exact_or_rounded_by_themselves() {
    check(
        "calc re(exp(i*pi)) im(exp(i*pi)) abs(3+4i) arg(-1)/pi arg(conj(i))/pi --digits 1 => -1.0 0.0 5.0 1.0 -0.5
        calc re((1+i)^10) im((1+i)^10) im(i^(10^30+1)) re((-8)^(1/3)) abs(exp(2i)) --digits 1 => 0.0 32.0 1.0 1.0 1.0
        calc re(exp(log(2+3i))) im(exp(log(2+3i))) im(log(exp(i))) re(sqrt(2i)^2) --digits 1 => 2.0 3.0 1.0 0.0
        calc re(asin(sin(1+2i))) im(cosh(acosh(1+2i))) arg(exp(1-3i)) im(log(exp(4i))) --digits 1 => 1.0 2.0 -3.0 -2.2
        calc im(log(-1+1e-1000000000i)) im(log(-1-1e-1000000000i)) --digits 3 => 3.141 -3.141
        calc im(sqrt(1+1e-100000i)) re(log(1+1e-100000i)) --significant 3 --round nearest => 5.00e-100001 5.00e-200001
        calc im(tan(1+1e6i)) im(tan(-1e30i)) re(cbrt(-8)) cbrt(-8) --digits 2 => 1.00 -0.99 1.00 -2.00",
    );
    check_refusals(
        "sqrt(-1) => use --complex
        1+i => the value is complex
        im(log(-1+(sin(2)-2*sin(1)*cos(1))*i)) => side of the branch cut
        re(gamma(1+i)) => only real arguments
        re(0^i) => real part is above 0
        re(1/2i) => ambiguous",
    );
    assert!(!output("calc log(0)").unwrap_err().to_string().contains("complex"));
}

#[test]
fn other_spellings() {
    check(
        "calc 2⁻² -3² 2^3² -17%5 2*7%4 pi()/Pi Sqrt[Log[E]] --digits 2 => 0.25 -9.00 512.00 3.00 2.00 1.00 1.00
        calc Log[2,8] log(8,2) ArcTan[-1,0]/pi (4[5]-[239])/pi 1/2[1]/pi --digits 3 => 3.000 3.000 1.000 0.250 0.125",
    );
    check_refusals(
        "[1+2]*3 => only round brackets
        2[3+4] => only round brackets
        [7/2] => only round brackets
        Log[7) => does not match
        2²^3 => ambiguous
        sqtr(2) => the nearest is sqrt
        binomail(5,2) => the nearest is binomial",
    );
}
