//! Short values, which skip the planner, against the same values with a plan. `verify` forces one.

use crate::{ROUNDINGS, lines, output};
use fastrand::Rng;
use ramalog::{
    Bits, Cancel, Context, Digits, ErrorKind, Float, FloatFunction, Job, Radix, Round, Significant,
};

const NAMES: [&str; 21] = [
    "log", "log2", "log10", "log1p", "exp", "expm1", "sin", "cos", "tan", "atan", "atanh", "sqrt",
    "cbrt", "asin", "acos", "sinh", "cosh", "tanh", "asinh", "acosh", "abs",
];

/// A decimal or a ratio, on either side of the lengths and sizes where the way to its limbs changes.
fn number(rng: &mut Rng) -> String {
    let mut digits = |count| -> String { (0..count).map(|_| rng.char('1'..='9')).collect() };
    let (short, word, long) = (digits(3), digits(19), digits(110));
    let magnitude = match rng.u8(..8) {
        0 => format!("0.{}", &long[..rng.usize(1..110)]),
        1 => format!("{short}.{}", &long[..rng.usize(14..40)]),
        2 => format!("{short}e{}", rng.i32(-60..4)),
        3 => format!("{word}/{}", &long[..rng.usize(17..23)]),
        4 => format!("0.{}{short}", "9".repeat(rng.usize(1..50))),
        5 => format!("1.{}{short}", "0".repeat(rng.usize(1..50))),
        6 => format!("0x0.{word}p{}", rng.i32(-70..8)),
        _ => format!("{short}/7"),
    };
    if rng.bool() { magnitude } else { format!("-{magnitude}") }
}

#[test]
fn digits_and_enclosures_equal_the_planned_ones() {
    let (mut rng, context, mut compared) = (ramalog_testing::rng(1), Context::new(), 0);
    for _ in 0..ramalog_testing::cases(1500) {
        let (name, x) = (NAMES[rng.usize(..NAMES.len())], number(&mut rng));
        let Ok(job) = Job::call(name, [&*x]) else { continue };
        let count = if rng.u8(..20) == 0 { rng.u64(500..700) } else { rng.u64(1..90) };
        let precision = [Digits(count - 1), Significant(count), Bits(3 * count)][rng.usize(..3)];
        let (round, radix) = (
            ROUNDINGS[rng.usize(..5)],
            [Radix::Hexadecimal, Radix::Decimal][rng.usize(..6).min(1)],
        );
        let job = job.precision(precision).round(round).radix(radix);
        let (planned, case) = (
            lines(&job.clone().verify(true)).unwrap(),
            format!("{name} {x} {precision:?} {round:?}"),
        );
        assert_eq!(lines(&job).unwrap(), planned, "{case}");
        let enclosure = job.enclosures(&context).unwrap().remove(0);
        assert_eq!(enclosure.to_digits(round, radix).unwrap().to_string(), planned[0], "{case}");
        compared += 1;
    }
    assert!(compared > 1000);
}

#[test]
fn single_calls_equal_the_planned_ones() {
    let (mut rng, context, mut compared) = (ramalog_testing::rng(2), Context::new(), 0);
    for _ in 0..ramalog_testing::cases(600) {
        let [x, y] = [(); 2].map(|()| number(&mut rng));
        let count = if rng.u8(..10) == 0 { rng.u64(100..600) } else { rng.u64(1..90) };
        let precision = [Digits(count - 1), Significant(count)][rng.usize(..2)];
        let (text, value) = match rng.u8(..6) {
            0 => (format!("atan2({x}, {y})"), ramalog::atan2(&*x, &*y, precision)),
            1 => (format!("pow({x}, 0.37)"), context.pow(&*x, "0.37", precision)),
            2 => (format!("pow(1.5, {x}/1e3)"), ramalog::pow("1.5", format!("{x}/1e3"), precision)),
            3 => (format!("agm({x}, {y})"), ramalog::agm(&*x, &*y, precision)),
            4 => (format!("log10({x})"), ramalog::log10(&*x, precision)),
            _ => {
                let text = format!("(3*({x})^3 - euler/({y}))/7 + e*sqrt(phi + abs({y}))");
                (text.clone(), context.calc(text, precision))
            }
        };
        let (round, job) = (ROUNDINGS[rng.usize(..5)], Job::calc([&*text]));
        assert_eq!(value.is_ok(), job.is_ok(), "{text}");
        let (Ok(value), Ok(job)) = (value, job) else { continue };
        let planned = job.precision(precision).round(round).verify(true);
        assert_eq!(value.to_decimal(round).unwrap(), lines(&planned).unwrap()[0], "{text}");
        let planned = planned.enclosures(&context).unwrap().remove(0);
        // More places than the enclosure has take the long way.
        let long = planned.to_fixed_point(4 * count + 200).unwrap();
        let nearest = ramalog::calc(long, Bits(4 * count + 200)).unwrap().to_fixed_point(count);
        assert!(text.contains("0x") || value.to_fixed_point(count) == nearest, "{text}");
        compared += 1;
    }
    assert!(compared > 300);
}

#[test]
fn decimals_keep_their_text_and_their_value() {
    let long = format!("0.{}1", "0".repeat(26));
    let texts = "0 -0 007 -.5 5. 0.500 1200 9999999999999999999 18446744073709551616 00.0100";
    for text in texts.split(' ').chain([&*long, &long.replace('1', "01")]) {
        assert_eq!(text.parse::<ramalog::Argument>().unwrap().to_string(), text);
        let [plain, general] = [text.to_owned(), format!("{text}e0")]
            .map(|it| ramalog::calc(it, Digits(30)).unwrap().to_decimal(Round::Zero).unwrap());
        assert_eq!(plain, general);
    }
    let whole =
        |x: ramalog::Result<ramalog::Enclosure>| x.unwrap().to_decimal(Round::Zero).unwrap();
    assert_eq!(whole(ramalog::calc(i64::MIN, Digits(0))), i64::MIN.to_string());
    assert_eq!(whole(ramalog::calc(u64::MAX, Digits(0))), u64::MAX.to_string());
}

#[test]
fn literals_are_read_in_every_radix_and_at_every_length() {
    assert_eq!(output("calc 0b1011 -0B1_0.01p-2 --digits 4").unwrap(), "11.0000 -0.5625");
    assert_eq!(output(&format!("calc 0b1{}/2^130 --digits 0", "0".repeat(130))).unwrap(), "1");
    assert!(output("calc 0b102").is_err());
    let mut rng = ramalog_testing::rng(3);
    for length in [39, 47, 48, 49, 4000, 4001] {
        let digits: String = (0..length).map(|_| rng.char('1'..='9')).collect();
        let value = ramalog::calc(&*digits, Digits(0)).unwrap();
        assert_eq!(value.to_decimal(Round::Zero).unwrap(), digits);
    }
}

#[test]
fn exact_values_of_a_list_keep_their_digits_in_every_rounding() {
    for round in ROUNDINGS {
        let job = Job::calc(["abs(-0.1)", "3 - 1/4", "2 - 2", "-5 * 7", "abs(0.125)"]).unwrap();
        let values = lines(&job.precision(Digits(3)).round(round)).unwrap();
        assert_eq!(values, ["0.100", "2.750", "0.000", "-35.000", "0.125"]);
    }
}

/// A long list proves whole ranges of arguments, which must not reach over an end of the domain.
#[test]
fn a_list_is_refused_exactly_where_its_arguments_alone_are() {
    let arguments: Vec<_> = (-7..=7).map(|n| format!("{:.2}", f64::from(n) / 5.0)).collect();
    for symbol in ramalog::symbols().filter(|it| it.arity() == 1) {
        let name = symbol.name();
        for x in arguments.iter().map(|x| &**x).chain(["0.99", "1.01", "-0.99", "-1.01"]) {
            let alone = Job::calc([format!("{name}({x})")]).is_ok();
            assert!((0..60).all(|_| Job::call(name, [x]).is_ok() == alone), "{name} {x}");
        }
    }
}

#[test]
fn long_lists_equal_the_planned_ones_on_both_sides_of_each_limit() {
    let arguments: Vec<_> = (1..=32).map(|n| format!("0.{n}731946528374019")).collect();
    for (name, digits) in
        [("tanh", 1800), ("asin", 1810), ("log", 4001), ("sqrt", 5520), ("cbrt", 5530)]
    {
        let job = |count| Job::call(name, &arguments[..count]).unwrap().precision(Digits(digits));
        let planned = lines(&job(2).verify(true)).unwrap();
        assert_eq!(lines(&job(32)).unwrap()[..2], planned, "{name}");
        assert_eq!(lines(&job(2)).unwrap(), planned, "{name}");
    }
}

#[test]
fn digits_carry_into_a_new_first_place() {
    // log(22026.4657) = 9.9999999957, and exp(-2.3025851) = 0.0999999993.
    assert_eq!(output("log 22026.4657 --digits 3 --round ceiling").unwrap(), "10.000");
    assert_eq!(output("log 22026.4657 --significant 4").unwrap(), "10.00");
    assert_eq!(output("log 22026.4657 --significant 4 --round zero").unwrap(), "9.999");
    assert_eq!(output("exp -2.3025851 --significant 3").unwrap(), "0.100");
    assert_eq!(output("exp -2.3025851 --significant 3 --round floor").unwrap(), "0.0999");
}

#[test]
fn a_list_keeps_its_order_around_values_that_need_a_plan() {
    let argument = |index: u64| match index % 1000 {
        0 | 1 | 368 => format!("1e{}", index % 7),
        500 => format!("sqrt({index})"),
        _ => format!("{index}.5"),
    };
    let job = Job::call("log", (0..=5000).map(argument)).unwrap().precision(Digits(30));
    for job in [job.clone().base(10).unwrap(), job] {
        let (planned, mut index) = (lines(&job.clone().verify(true)).unwrap(), 0);
        job.run(&Context::new(), |value| {
            assert_eq!(value.to_string(), planned[index as usize]);
            assert!(value.name().starts_with(&format!("log {}", argument(index))));
            index += 1;
            Ok(())
        })
        .unwrap();
        assert_eq!(index, 5001);
    }
}

#[test]
fn an_exact_value_of_a_function_with_a_kernel_is_a_point() {
    let precision = Digits(20);
    let values =
        [ramalog::cos(0, precision), ramalog::log2(8, precision), ramalog::log("1.0", precision)];
    assert!(values.into_iter().all(|it| it.unwrap().radius_log2().is_none()));
    assert!(ramalog::cos("1e-30", precision).unwrap().radius_log2().is_some_and(|it| it < -66));
}

#[test]
fn a_cancelled_context_gives_no_short_value() {
    let cancel = Cancel::new();
    let context = Context::new().with_cancel(cancel.clone());
    cancel.cancel();
    assert_eq!(context.exp("1.5", Digits(20)).unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn long_floats_are_the_same_before_and_after_their_table_is_filled() {
    let limbs: Vec<u64> = (1..=120).map(|index| u64::MAX / 121 * index).collect();
    let x = Float::new(false, &limbs, -64 * 120);
    let value = || {
        let mut out = [0; 120];
        let (y, side) =
            ramalog::round_into(FloatFunction::Sin, x, 7650, Round::Floor, &mut out).unwrap();
        (y.limbs.to_vec(), y.exponent, side)
    };
    let first = value();
    assert!(first.2.is_lt() && (0..70).all(|_| value() == first));
}

#[test]
fn bad_floats_are_refused_by_name() {
    let refusal = |function, x, bits| {
        ramalog::round_into(function, x, bits, Round::Nearest, &mut [0; 2]).unwrap_err().to_string()
    };
    let power = |negative, exponent| Float::new(negative, &[1, 0], exponent);
    assert!(refusal(FloatFunction::Log, Float::new(false, &[0], 0), 53).contains("above 0"));
    assert!(refusal(FloatFunction::Log1p, power(true, 0), 53).contains("above -1"));
    assert!(refusal(FloatFunction::Atanh, power(false, 0), 53).contains("between -1 and 1"));
    assert!(refusal(FloatFunction::Exp, power(true, 62), 53).contains("below 2^62"));
    assert!(refusal(FloatFunction::Sin, power(false, 1 << 40), 53).contains("below 2^(2^32)"));
    assert!(refusal(FloatFunction::Atan, power(false, i64::MIN), 53).contains("exponent"));
    assert!(refusal(FloatFunction::Pi, power(false, 0), 0).contains("at least 1"));
    assert!(refusal(FloatFunction::Pi, power(false, 0), 129).contains("3 limbs"));
    assert!(refusal(FloatFunction::Pi, power(false, 0), u64::MAX).contains("room for 2"));
}
