//! Expressions: their syntax, exact results, accuracy near zeros and poles, and refusals.
//!
//! Inexact values are from `data/expressions.tsv` or from PARI/GP.

use crate::{ROUNDINGS, check, job, lines, output};
use ramalog::{Argument, Context, Digits, ErrorKind, Expr, Job, Round, Significant};

fn refusal(command: &str) -> String {
    let error = output(command).expect_err(command);
    assert_eq!(
        (error.kind(), error.to_string().lines().count()),
        (ErrorKind::Input, 1),
        "{command}"
    );
    error.to_string()
}

fn digits(x: impl ramalog::IntoArgument, places: u64) -> ramalog::Result<String> {
    ramalog::calc(x, Digits(places))?.to_decimal(Round::Zero)
}

#[test]
fn every_row_of_the_table() {
    let rows =
        include_str!("../data/expressions.tsv").lines().filter(|line| !line.starts_with('#'));
    let rows: Vec<_> = rows.skip(1).map(|line| line.split_once('\t').unwrap()).collect();
    assert_eq!(rows.len(), 47);
    for (command, expected) in rows {
        match expected {
            "error" => drop(refusal(command)),
            _ => check(&format!("{command} => {expected}")),
        }
    }
}

#[test]
fn precedence_and_spellings() {
    for (text, value) in [
        ("-2^2", "-4.00"),
        ("2^3^2", "512.00"),
        ("2**-1*3", "1.50"),
        ("2^-1^2", "0.50"),
        ("1-2-3", "-4.00"),
        ("12/3/2", "2.00"),
        ("1/2*4", "2.00"),
        ("-3!", "-6.00"),
        ("2^3!", "64.00"),
        ("(3!)!", "720.00"),
        ("2--+1", "3.00"),
        ("1 + 2 × 3 · 2 − 1", "12.00"),
        ("SIN( 30° ) + Cos(60 DEG)", "1.00"),
        ("ArcTan(1)*4/π", "1.00"),
        ("0x10 + 0x1.8p-3", "16.18"),
        ("0xe+1", "15.00"),
        ("1e+1+e-e", "10.00"),
        ("1_000*.5", "500.00"),
        ("LN(e) + log(8, 2) + log10(1e3) + root(32, 5) + abs(-1) + 0^0", "11.00"),
    ] {
        assert_eq!(digits(text, 2).as_deref(), Ok(value), "{text}");
    }
}

/// Each is an identity, so its value lies on a boundary of every rounding but the nearest.
#[test]
fn exact_results_are_recognised() {
    let identities = "
        sqrt(2)*sqrt(8) = 4; sqrt(2)*sqrt(3)/sqrt(6) = 1; sqrt(8)-2*sqrt(2) = 0; phi^2-phi = 1;
        (1+sqrt(2))*(1-sqrt(2)) = -1; sqrt(3+2*sqrt(2))-sqrt(2) = 1; cbrt(2+sqrt(5))+cbrt(2-sqrt(5)) = 1;
        2^(1/100)*3^(1/50)/18^0.01 = 1; (2^0.123456789)^(1/0.123456789) = 2; 0.25^-1.5 = 8; root(-32,5) = -2;
        (phi^90-(1-phi)^90)/sqrt(5) = 2880067194370816120; (1e40*sqrt(2)+1)*(1e40*sqrt(2)-1)/1e80+1e-80 = 2;
        sqrt(pi)^2/pi = 1; sqrt(2*pi)/sqrt(pi)/sqrt(2) = 1; (pi+1)*(pi-1)-pi^2 = -1; (-2)^sqrt(9) = -8;
        abs(3-pi)-pi = -3; sqrt(1e-1000000000)*1e500000000 = 1; (2^100000000+1)-2^100000000 = 1;
        sqrt(7^4000)/7^2000 = 1; sqrt(4)! = 2; 1000!/998! = 999000; (-1)^(10^30+1) = -1; 1^pi = 1; 0^pi = 0;
        exp(2*log(3)) = 9; exp(log(2)+log(3)) = 6; exp(log(4)/2) = 2; log(exp(pi))/pi = 1; exp(log(pi))-pi = 0;
        e^2*exp(-2) = 1; e*e/exp(2) = 1; log(sqrt(e)) = 0.5; log(2*e)-log(2) = 1; 10^log10(2) = 2; 4^log2(3) = 9;
        e^log(5) = 5; log(exp(-1e30))/1e30 = -1; expm1(log1p(1e-50))*1e50 = 1; log1p(expm1(pi))-pi = 0;
        log(8)/log(2) = 3; log(sqrt(2))/log(2) = 0.5; log2(6)-log2(3) = 1; log(4,8) = 2/3; log(pi^3,pi) = 3;
        log10(1e1000000000) = 1000000000; log(2*pi)-log(2)-log(pi) = 0; log(phi^2)/log(1+phi) = 1;
        2*atanh(1/3)-log(2) = 0; 18*atanh(1/26)-2*atanh(1/4801)+8*atanh(1/8749)-log(2)+0.1 = 0.1;
        pi*log(4)-2*pi*log(2) = 0; log2(3)*log(2,3) = 1; (log(4)+pi)/(2*log(2)+4*atan(1)) = 1;
        sinh(log(2)) = 0.75; tanh(log(2)) = 0.6; cosh(acosh(2)) = 2; asinh(3/4)/log(2) = 1; asinh(sinh(2)) = 2;
        acosh(cosh(-3)) = 3; atanh(tanh(1/2)) = 0.5; tanh(atanh(1/4)) = 0.25; cosh(1)^2-sinh(1)^2 = 1; acosh(1) = 0;
        sin(1e30*pi) = 0; cos(1e1000000000*pi) = 1; cos(-7*pi/3) = 0.5; sin(-pi/2) = -1; tan(pi/4) = 1; tan(pi) = 0;
        sin(pi/4)^2 = 0.5; sin(pi/3)/sqrt(3) = 0.5; tan(60deg)^2 = 3; cos(pi/5)/phi = 0.5; sin(pi+1)+sin(1) = 0;
        cos(pi/7)-cos(2*pi/7)+cos(3*pi/7) = 0.5; cos(20deg)*cos(40deg)*cos(80deg) = 0.125; sin(4*atan(1)) = 0;
        sin(1deg)^2+cos(1deg)^2 = 1; tan(atan(1/2)+atan(1/3)) = 1; tan(atan(2)) = 2; cos(2*atan(1/2)) = 0.6;
        sin(asin(1/4)) = 0.25; cos(acos(-0.3)) = -0.3; asin(sin(1/2)) = 0.5; acos(cos(4))-2*pi = -4; atan(tan(2))+pi = 2;
        asin(1/2)/pi = 1/6; acos(-1/2)/pi = 2/3; asin(-sqrt(3)/2)/pi = -1/3; atan(sqrt(3))/pi = 1/3; acos(1) = 0;
        atan(2-sqrt(3))/pi = 1/12; acos(phi/2)/pi = 0.2; asin(sin(1deg))/pi = 1/180; acos(0)/pi = 0.5;
        atan2(1,-1)/pi = 0.75; atan2(-1,0)/pi = -0.5; atan2(0,-1)/pi = 1; atan2(0,1) = 0; atan2(-1,-1)/pi = -0.75;
        asin(3/5)-atan(3/4) = 0; asin(1/3)+acos(1/3)-pi/2 = 0; (atan(1)+atan(2)+atan(3))/pi = 1;
        44*atan(1/57)+7*atan(1/239)-12*atan(1/682)+24*atan(1/12943)-pi/4 = 0";
    for (text, value) in identities.split(';').map(|it| it.trim().split_once(" = ").unwrap()) {
        // Thirds are scaled to integers, since only those lie on a boundary.
        let (text, value) = (format!("({text})*180"), format!("({value})*180"));
        for (round, precision) in
            ROUNDINGS.into_iter().zip([Digits(3), Significant(25)].iter().cycle())
        {
            let run = |text| lines(&Job::calc([text])?.precision(*precision).round(round));
            assert_eq!(run(&text), Ok(run(&value).unwrap()), "{text} {round:?}");
        }
    }
    check(
        "calc cos(acos(1-1e-40)) --digits 40 --round ceiling => 0.9999999999999999999999999999999999999999",
    );
    check(
        "log e^3 sqrt(8) --base e --digits 2 --round away => 3.00 1.04\nlog pi^2 --base sqrt(pi) --digits 1 => 4.0",
    );
}

#[test]
fn near_misses_of_exact_results() {
    check(
        "calc sqrt(4+1e-300) sqrt(4-1e-300) --digits 2 --round ceiling => 2.01 2.00
        calc phi^2-phi-1e-400 sqrt(2)*sqrt(2+1e-99) --digits 2 => 0.99 2.00
        calc sin(pi+1e-200) log(4)-2*log(2+1e-200) --significant 3 => -1.00e-200 -1.00e-200
        calc log(8+1e-500)/log(2) asin(1/2-1e-500)/pi*6 --digits 1 --round floor => 3.0 0.9
        calc 4*atan(1+1e-300)-pi --significant 2 => 2.0e-300
        calc sin(1)^2+cos(1)^2-1e-5000 --digits 3 => 0.999
        calc exp(pi*sqrt(163)) --digits 0 => 262537412640768743
        calc (1e50*sqrt(2)-141421356237309504880168872420969807856967187537694)*10 --digits 0 => 8",
    );
}

#[test]
fn tiny_and_huge_arguments_keep_their_relative_accuracy() {
    let below = "9.999e-1000000001";
    let above = "1.000e-1000000000";
    for (name, value) in [("tan", above), ("asin", above), ("sinh", above), ("expm1", above)]
        .into_iter()
        .chain([("tanh", below), ("asinh", below), ("log1p", below)])
    {
        check(&format!("{name} 1e-1000000000 --significant 4 --round zero => {value}"));
    }
    check(
        "calc expm1(-1e-1000000000) log1p(-1e-1000000000) --significant 2 --round zero => -9.9e-1000000001 -1.0e-1000000000
        calc cosh(1e-1000000000) 1+exp(-1e30) 1+1e-1000000000 --digits 2 --round ceiling => 1.01 1.01 1.01
        calc tanh(1e30) tanh(-1e6) expm1(-1e9) -cos(1e-1000000000) --digits 2 => 0.99 -0.99 -0.99 -0.99
        calc log(1+1e-1000000000) sin(pi-1e-1000000000) atanh(pi*1e-1000000) --significant 3 => 1.00e-1000000000 1.00e-1000000000 3.14e-1000000
        calc acos(1-1e-2000) acos(1-1e-2000000000) acosh(1+1e-2000000000) --significant 5 => 1.4142e-1000 1.4142e-1000000000 1.4142e-1000000000
        calc tan(pi/2-1e-500) 1/(exp(1e-3000)-1) --significant 5 => 1.0000e500 1.0000e3000
        calc tan(1.570796326794896619231321691639751442098584699687552910487) --significant 8 => 2.1173156e57
        calc asinh(-1e1000000000) acosh(1e1000000000) --digits 3 => -2302585093.687 2302585093.687
        calc (1+1e-30)^1e30 (1+1e-15)^1e15 --digits 17 => 2.71828182845904523 2.71828182845904387
        calc sinh(1e9) 3^(2^50) --significant 4 => 4.001e434294481 6.526e537190776241503
        calc 1+sin(1e10000) sin(e*1e10000) --digits 8 => 0.47920625 0.54761583
        calc abs(sin(1)^2+cos(1)^2-1)+1/3 (sin(1)^2+cos(1)^2-1)^2*1e9+1/3 --digits 5 => 0.33333 0.33333",
    );
}

#[test]
fn cosines_of_parts_of_pi_agree_with_the_series() {
    // `verify` compares Newton's method with the cosine of a multiple of pi.
    let parts = [
        (1, 4),
        (1, 5),
        (2, 5),
        (3, 7),
        (1, 8),
        (5, 12),
        (1, 180),
        (2047, 4095),
        (1, 4096),
        (1, 4097),
    ];
    let job = Job::calc(parts.map(|(p, q)| (Expr::pi() * p / q).cos())).unwrap();
    for places in [100, 160, 3000] {
        let values = lines(&job.clone().precision(Digits(places)).verify(true)).unwrap();
        assert!(
            values[0].starts_with("0.70710678118654752440") && values[7].starts_with("0.000383588")
        );
    }
}

#[test]
fn binary_digits() {
    check(
        "calc pi -10/3 --radix 2 --digits 8 => 11.00100100 -11.01010101
        calc 5/8 1024 2^-70*3 --radix 2 --significant 3 => 0.101 1.00p10 1.10p-69
        calc 7/8 5/8 --radix 2 --digits 2 --round nearest => 1.00 0.10",
    );
    let [binary, hexadecimal] = [(2, 4000), (16, 1000)]
        .map(|(radix, n)| output(&format!("e --radix {radix} --digits {n}")).unwrap());
    let nibble = |c: char| format!("{:04b}", c.to_digit(16).unwrap());
    assert_eq!(binary[3..], hexadecimal[2..].chars().map(nibble).collect::<String>());
}

#[test]
fn an_undecided_value_says_what_is_known() {
    let message = refusal("calc sin(1)^2+cos(1)^2 --digits 5");
    assert!(message.contains("about 1.0000") && message.contains("--round nearest"), "{message}");
    assert!(
        refusal("calc sin(1)^2+cos(1)^2-0.5 --digits 0 --round nearest").contains("--round zero")
    );
    let message = refusal("calc sin(1)^2+cos(1)^2-1 --significant 5");
    assert!(message.contains("not known to be 0") && !message.contains("--round"), "{message}");
    assert!(refusal("calc 1/(sin(1)^2+cos(1)^2-1)").contains("cannot be decided"));
}

#[test]
fn refusals_show_the_place_and_the_cause() {
    for (text, words) in [
        ("2pi", "column 2, at 'pi': an operator is missing; write 2*pi"),
        ("π(2)", "column 2, at '(2)': an operator is missing"),
        ("2+", "at the end: a number"),
        ("1+(2*(3)", "column 3, at '(2*(3)': this bracket is not closed"),
        ("1)", "column 2, at ')': this bracket was not opened"),
        ("1+foo(2)", "column 3, at 'foo(2)': 'foo' is not"),
        ("sqrt2", "sqrt(2)"),
        ("1+sin", "column 3, at 'sin': a function needs brackets"),
        ("atan2(1)", "write atan2(y, x)"),
        ("(1,5)", "column 3, at ',5)': a comma"),
        ("5!!", "ambiguous"),
        ("1+1/(2-2)", "column 6, at '2-2)': division by zero"),
        ("0^-1", "division by zero"),
        ("0*log(3-pi)", "column 3, at 'log(3-pi)': the argument must be above 0"),
        ("sqrt(3-pi)^2", "must not be below 0"),
        ("exp(log(-2))", "above 0"),
        ("log(2,1)", "other than 1"),
        ("log(2,sin(pi/2))", "other than 1"),
        ("log1p(-1)", "above -1"),
        ("acos(1+1e-999)", "between -1 and 1"),
        ("acosh(1-1e-999)", "below 1"),
        ("atanh(tan(pi/4))", "strictly between"),
        ("atan2(0,sin(pi))", "(0, 0)"),
        ("tan(270deg)", "odd multiple"),
        ("tan(1e1000001)", "at most 1e6 digits"),
        ("(-8)^(1/3)", "root(x, n)"),
        ("0^-pi", "above 0"),
        ("root(2,0)", "from 1 to 2^32"),
        ("root(2,2^32+1)", "from 1 to 2^32"),
        ("root(-2,4)", "below 0"),
        ("(-1)!", "negative integer"),
        ("1e16!", "below 2^50"),
        ("9^9^9^9", "column 2, at '^9^9^9': the result is too large"),
        ("pi^(2^59)", "too large"),
        ("pi^(-2^59)", "too small"),
        ("1e10000000000000000^5", "too large"),
        ("cosh(-1e17)", "too large"),
        ("9^9^11", "memory"),
    ] {
        let message = output(&format!("calc {text}")).unwrap_err().to_string();
        assert!(message.contains(words) && message.len() < 250, "{text}: {message}");
    }
    assert_eq!(digits("root(2,2^32)", 10).unwrap(), "1.0000000001");
    assert_eq!(
        digits(Expr::from(1) + Expr::from(-1).sqrt(), 1).unwrap_err().to_string(),
        "'1+sqrt(-1)': sqrt: the argument must not be below 0; for a complex value, use --complex or add 0i"
    );
}

#[test]
fn limits_of_nesting_and_length() {
    let nested = |depth| format!("{}7{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(digits(nested(10_000), 0).unwrap(), "7");
    for text in
        [nested(10_001), nested(1_000_000), "-".repeat(10_001) + "1", "2^".repeat(10_001) + "1"]
    {
        assert!(digits(text, 0).unwrap_err().to_string().contains("nesting is too deep"));
    }
    assert!(("+".repeat(1_999_999) + "1").parse::<Expr>().is_ok());
    assert!(("+".repeat(2_000_000) + "1").parse::<Expr>().unwrap_err().to_string().contains("2e6"));
    // The fixed point of the cosine, and a continued fraction of the golden ratio.
    let deep = (0..2000).fold(Expr::from(1), |x, _| x.cos());
    assert_eq!(digits(deep, 20).unwrap(), "0.73908513321516064165");
    let text = format!("{}1{}", "1+1/(".repeat(3000), ")".repeat(3000));
    assert_eq!(digits(text, 20).unwrap(), "1.61803398874989484820");
    // Each of its outer parts is so near 2 that it looks rational.
    let text = format!("{}1{}", "sqrt(2+".repeat(1000), ")".repeat(1000));
    assert_eq!(digits(text, 20).unwrap(), "1.99999999999999999999");
    drop((0..300_000).fold(Expr::from(1), |x, _| -x));
}

#[test]
fn long_sums() {
    let sum = |term: fn(u32) -> Expr| digits((1..=5000).map(term).sum::<Expr>(), 12).unwrap();
    assert_eq!(sum(|k| Expr::from(1) / k / (k + 1) * 5001), "5000.000000000000");
    assert_eq!(sum(|k| Expr::from(k).sqrt()), "235737.408437605842");
    assert_eq!(
        sum(|k| Expr::from(k).log() - Expr::from(k + 1).log() + Expr::from(5001).log() / 5000),
        "0.000000000000"
    );
    assert_eq!(sum(|k| Expr::from(k).sin() / k), "1.070669261274");
}

#[test]
fn shared_parts_are_computed_once() {
    // Written out, this logistic map has 2^1000 parts. It loses a bit in each step.
    let x = (0..1000).fold(Expr::pi() / 10, |x, _| &x * (1 - x.clone()) * 4);
    assert_eq!(digits(x, 15).unwrap(), "0.712723312204978");
    let plan = |command| job(command).unwrap().forecast(&Context::new()).unwrap().description;
    assert!(plan("calc sin(1)+2 sin(1)*pi 1/sin(1) --digits 1e6").contains("1 x sin"));
    let series = |command| plan(command).lines().skip(1).collect::<Vec<_>>().join("\n");
    assert_eq!(series("calc log(2)+log(3)+log(5) --digits 1e6"), series("log 30 --digits 1e6"));
    assert!(
        plan("calc log(2)*log(3) log(6)/atan(1/2) log(12)+atan(1/2) --digits 1e6")
            .contains(" 3 series")
    );
}

#[test]
fn an_expression_is_seen_by_the_memory_limit_and_by_progress() {
    let job = job("calc log(pi)+sqrt(2)*atan(1/3)/exp(1/7) --digits 100000").unwrap();
    let tight = Context::new().with_max_memory(1_000_000);
    let forecast = job.forecast(&tight).unwrap();
    let message = job.run(&tight, |_| Ok(())).unwrap_err().to_string();
    assert!(
        !forecast.fits && message.contains(&format!("needs {} MB", forecast.bytes / 1_000_000)),
        "{message}"
    );
    let seconds = std::sync::Arc::new(std::sync::Mutex::new([0.0; 2]));
    let shared = seconds.clone();
    let context =
        Context::new().with_max_memory(forecast.bytes).with_progress(move |event| match event {
            ramalog::Event::Planned(more) => shared.lock().unwrap()[0] += more,
            ramalog::Event::Advanced(more) => shared.lock().unwrap()[1] += more,
            _ => {}
        });
    job.run(&context, |_| Ok(())).unwrap();
    let [planned, advanced] = *seconds.lock().unwrap();
    assert!((0.7..1.3).contains(&(advanced / planned)), "{advanced} of {planned}");
}

/// Any text either is refused on one line, or reads back from its own display as the same value.
#[test]
fn random_text_never_panics() {
    let mut words =
        vec!["(", "(", ")", ")", "+", "-", "*", "/", "^", "!", "deg", ",", " ", "é", "."];
    words.extend(["0", "1", "2", "3", "0.5", "1e9", "1e-40", "0x1p3", "pi", "e", "phi"]);
    let names: Vec<_> = ramalog::symbols().map(|symbol| format!("{}(", symbol.name())).collect();
    let (mut random, mut read) = (ramalog_testing::rng(11), 0);
    for _ in 0..ramalog_testing::cases(60_000) {
        let mut word = |_| match random.u8(..6) {
            0 => &*names[random.usize(..names.len())],
            _ => words[random.usize(..words.len())],
        };
        let text: String = (0..word(0).len() % 4 + 3).map(&mut word).collect();
        let value = |x: Argument| lines(&Job::calc([x])?.precision(Significant(12)));
        match text.parse::<Expr>() {
            Ok(x) => {
                // The display of `(0/0)` is refused already when it is read.
                let again = x.to_string().parse::<Argument>().and_then(value).ok();
                assert!(x.to_string().contains("bits") || again == value(x.into()).ok(), "{text}");
                read += 1;
            }
            Err(error) => assert_eq!(error.to_string().lines().count(), 1, "{text}"),
        }
    }
    assert!(read > 1000, "{read}");
}

#[test]
fn an_exact_value_may_stand_many_times() {
    let all = output(&format!("calc{} --digits 1", " log(4,2)".repeat(2000))).unwrap();
    assert_eq!(all, ["2.0"; 2000].join(" "));
}
