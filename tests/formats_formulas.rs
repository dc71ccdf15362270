//! Formula files: y-cruncher's, our JSON, and the exports.

mod common;

use common::*;
use ramalog::{Context, Digits, ErrorKind, FormulaFile, FormulaFormat, Function, Job, Result};

fn values(job: Job, places: u64) -> Result<Vec<String>> {
    let mut values = Vec::new();
    job.precision(Digits(places)).run(&Context::new(), |value| {
        values.push(value.to_string());
        Ok(())
    })?;
    Ok(values)
}

fn evaluate(text: &str, places: u64) -> Result<Vec<String>> {
    values(FormulaFile::parse("file", text)?.job(&Context::new())?, places)
}

fn file(expression: &str) -> String {
    format!("{{Formula : {expression}}}")
}

fn series(p: &str, q: &str, r: &str) -> String {
    let coefficients = "CoefficientP : 1 CoefficientQ : 0 CoefficientD : 1";
    let polynomials = format!("PolynomialP : [{p}] PolynomialQ : [{q}] PolynomialR : [{r}]");
    format!("{{SeriesHypergeometric : {{{coefficients} {polynomials}}}}}")
}

fn read_sample(name: &str) -> String {
    std::fs::read_to_string(sample(name)).unwrap()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    let error = result.expect_err(cause);
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
}

#[test]
fn each_function_gives_its_value() {
    let bbp = "{SeriesBinaryBBP : {CoefficientP : -1 CoefficientQ : 3 CoefficientD : 3 Power : -1
        Alternating : true PowerCoef : -1 PowerShift : 2 PolynomialP : [1] PolynomialQ : [1]}}";
    for (expression, value) in [
        ("-7", "-7.000000000000000000000000000000"),
        ("{Divide : [{Sqrt : 9} {Shift : [3 3]}]}", "0.125000000000000000000000000000"),
        ("{Power : [-2 -3]}", "-0.125000000000000000000000000000"),
        ("{LinearCombination : [[1 {Log : 4}][-2 {Log : 2}]]}", "0.000000000000000000000000000000"),
        ("{Scope : {Locals : {a : 2 b : {Log : \"a\"}} Formula : \"b\"}}", LOG_2),
        ("{Log : {Integer : 1}}", "0.000000000000000000000000000000"),
        ("{Sqrt : 2}", "1.414213562373095048801688724209"),
        ("{InvNthRoot : [3 2]}", "0.793700525984099737375852819636"),
        ("{Power : {Base : 2 Exponent : {Divide : [-1 3]}}}", "0.793700525984099737375852819636"),
        ("{Power : {Base : 2 Exponent : {Sqrt : 2}}}", "2.665144142690225188650297249873"),
        ("{Exp : {Pi : {}}}", "23.140692632779269005729086367948"),
        ("{Log : {Pi : {}}}", "1.144729885849400174143427351353"),
        ("{Log-AGM : {Log2 : {Log : 2} Argument : 3}}", LOG_3),
        ("{Pi : {Power : -1}}", "0.318309886183790671537767526745"),
        ("{Square : {Pi : {}}}", "9.869604401089358618834490999876"),
        ("{E : {Power : -1}}", "0.367879441171442321595523770161"),
        ("{ArcCoth : {GoldenRatio : {}}}", "0.721817737589405171246638370136"),
        ("{ArcCoth : {Coefficient : -1 x : -26}}", ATANH_1_26),
        ("{Scope : {Locals : [{a : 2}{a : {Log : \"a\"}}] Formula : \"a\"}}", LOG_2),
        ("{Catalan : {Power : -1}}", "1.091744063703906101454159473333"),
        ("{AGM : [2 {Sqrt : 3}]}", "1.863616783244896542355689031024"),
        ("{AGM : 2}", "1.456791031046906869186432383265"),
        ("{Sinh : 2}", "3.626860407847018767668213982801"),
        ("{Cosh : {x : 2}}", "3.762195691083631459562213477773"),
        ("{Tanh : 2}", "0.964027580075816883946413724100"),
        ("{Csch : 2}", "0.275720564771783207758351482163"),
        ("{Sech : 2}", "0.265802228834079692120862739819"),
        ("{Coth : -2}", "-1.037314720727548095877809764767"),
        ("{ArcSinh : 2}", "1.443635475178810342493276740273"),
        ("{ArcCosh : 2}", "1.316957896924816708625046347307"),
        ("{ArcTanh : {Divide : [1 3]}}", "0.346573590279972654708616060729"),
        ("{ArcCsch : -2}", "-0.481211825059603447497758913424"),
        ("{ArcSech : {Divide : [1 3]}}", "1.762747174039086050465218649959"),
        ("{ArcSinlemn : {Coefficient : 4 x : -7 y : 23}}", "-1.218439563165592525971397656474"),
        ("{ArcSinlemn : {x : 0 y : 1}}", "0.000000000000000000000000000000"),
        (bbp, "0.692307692307692307692307692307"),
        // Apery's series, whose ratio is negative.
        (
            &format!("{{Divide : [{} 2]}}", series("5", "0 0 -2 4", "0 0 0 -1")),
            "1.202056903159594285399738161511",
        ),
        // The sum cancels 3000 bits, and the quotient needs them.
        (
            "{Reciprocal : {LinearCombination : [[1 {LinearCombination : [[1 {Shift : [{E : {}} 3000]}]
                [1 {Pi : {}}]]}] [-1 {Shift : [{E : {}} 3000]}]]}}",
            "0.318309886183790671537767526745",
        ),
    ] {
        assert_eq!(evaluate(&file(expression), 30).unwrap(), [cut(value, 30)], "{expression}");
    }
}

#[test]
fn the_samples_are_read_in_every_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let samples: [(_, &[_]); 4] = [
        ("every-function.cfg", &[LOG_2]),
        ("formula.json", &[LOG_2, LOG_3]),
        ("expressions.json", &[PI, E, LOG_2, ATAN_1_239]),
        ("polynomials.json", &[LOG_2, LOG_5]),
    ];
    for (name, expected) in samples {
        for bytes in encodings(&read_sample(name)) {
            std::fs::write(folder.path().join(name), bytes).unwrap();
            let job = FormulaFile::open(folder.path().join(name)).unwrap().job(&Context::new());
            assert_eq!(values(job.unwrap(), 60).unwrap(), expected, "{name}");
        }
        for bytes in unreadable_encodings(&read_sample(name)) {
            std::fs::write(folder.path().join(name), bytes).unwrap();
            assert_refused(FormulaFile::open(folder.path().join(name)), "save it as UTF-8");
        }
    }
    // The ending is that of tests/data/reference-endings.tsv.
    let long = evaluate(&read_sample("every-function.cfg"), 10_000).unwrap();
    assert!(long[0].ends_with("13401856601359655560"));
}

#[test]
fn the_kept_files_give_their_values() {
    for (name, value) in [
        ("hutton.pi", "3.1415926535"),
        ("cosh.cfg", "2.9145774401"),
        ("catalan.cfg", "1.5864989470"),
        ("quoted-keys.cfg", "0.5641895835"),
        ("run-config.cfg", "1.9459101490"),
        ("locals-as-object.cfg", "8.6602540378"),
    ] {
        let text = read_sample(&format!("../data/inputs/{name}"));
        assert_eq!(evaluate(&text, 10).unwrap(), [value], "{name}");
    }
}

#[test]
fn a_y_cruncher_formula_may_be_json() {
    let text =
        r#"{"NameLong": "\u03c0\n\ud835\udf0b \/ \"2\"", "Formula": {"Divide": [{"Pi": {}}, 1]}}"#;
    assert_eq!(evaluate(text, 60).unwrap(), [PI]);
    let ours = read_sample("formula.json").replacen('{', r#"{"note": "Formula","#, 1);
    assert_eq!(evaluate(&ours, 60).unwrap(), [LOG_2, LOG_3]);
    assert_refused(evaluate(&text.replace("u03c0", "x"), 60), "column 15: JSON has no such escape");
    assert_refused(evaluate(&text.replace(", 1", ",, 1"), 60), "expected a value, found ','");
}

#[test]
fn a_short_name_can_be_part_of_a_file_name() {
    let name = |x: &str| {
        let formula = Job::new(Function::Log, [x]).unwrap().formula_within(64, &Context::new());
        let text = formula.unwrap().export(FormulaFormat::YCruncher).unwrap();
        text.split("NameShort : ").nth(1).unwrap().split('"').nth(1).unwrap().to_owned()
    };
    assert_eq!(name("22/7"), "Log(22d7)");
    let (long, longer) = (name("1e-300"), name("1e-301"));
    assert!(long.len() == 48 && long.starts_with("Log(1d1000") && long != longer, "{long}");
}

#[test]
fn a_malformed_file_is_reported_with_line_and_column() {
    for (text, cause) in [
        ("", "file: line 1, column 1: expected a value"),
        ("{\n  Formula : [1,\n2]}", "line 2, column 15: expected a value, found a comma"),
        ("// é\n{Formula : {Sqrt 2}}", "line 2, column 18: expected ':'"),
        ("{Formula : 1\n Formula : 2}", "line 2, column 2: the key \"Formula\" is repeated"),
        ("{Formula : {Sqrt : 2}", "for the bracket at line 1, column 1"),
        ("{Formula : 1} 2", "column 15: expected the end of the file"),
        ("{Formula : 9223372036854775808}", "column 12: \"9223372036854775808\" does not fit"),
        ("{Formula : 1.5}", "not an integer"),
        ("{Name : \"a\nFormula : 1}", "column 9: the string is not closed"),
        ("{Name : \"\\n\"}", "column 10: the only escapes"),
        ("{Name : 1}", "Formula is missing"),
        ("{Formula : {Pi : {Pwoer : -1}}}", "column 19: unknown key \"Pwoer\""),
        ("{Formula : {Divide : [1]}}", "two entries"),
        ("{Formula : {Multiply : [{Scope : {Locals : [{a : 1}] Formula : 1}} \"a\"]}}", "variable"),
        ("{\"format\": 1,\n \"function\": log}", "line 2, column 14: expected value"),
        ("{\"format\": 1, \"function\": \"log\"}", "line 1, column 32: missing field `base`"),
        ("{\"format\": 3, \"future\": []}", "format 3 is not known"),
    ] {
        assert_refused(evaluate(text, 10), cause);
    }
}

#[test]
fn a_slow_geometric_series_is_summed_exactly() {
    let text = include_str!("data/inputs/slow-geometric.cfg");
    assert_eq!(evaluate(text, 5).unwrap(), ["1.00000"]);
}

#[test]
fn what_has_no_value_is_refused_by_name() {
    let zero = "{LinearCombination : [[1 {Log : 4}][-2 {Log : 2}]]}";
    for (expression, cause) in [
        ("{Erf : [1 2]}", "column 13: unknown function \"Erf\""),
        (&series("1", "1 1", "1 2"), "diverge"),
        (&series("1", "1", "0 1"), "diverge"),
        (&series("1", "-1000000007 1", "1"), "zero"),
        (&series("1", "", "1"), "zero"),
        ("{Divide : [1 0]}", "division by zero"),
        ("{Log : 0}", "column 13: log: the argument must be above 0"),
        ("{Log : {Log : {Divide : [1 2]}}}", "column 13: log: the argument must be above 0"),
        ("{Sqrt : -2}", "sqrt: the argument must not be below 0"),
        ("{InvNthRoot : [0 2]}", "degree"),
        ("{ArcCoth : {x : 1}}", "outside"),
        ("{ArcSinlemn : {x : 2 y : -2}}", "between -1 and 1"),
        ("{Coth : 0}", "column 13: division by zero"),
        ("{ArcSech : 2}", "column 13: acosh"),
        ("{AGM : [1 2 3]}", "two entries"),
        ("{Exp : {Exp : 100}}", "too large"),
        ("{Power : [3 9223372036854775807]}", "too large"),
        ("{Shift : [3 -576460752303423488]}", "too small"),
        (&format!("{{Reciprocal : {zero}}}"), "division by zero"),
        // The product of the series for e and for 1/e.
        (
            &format!(
                "{{Multiply : [{} {}]}}",
                series("0 1", "0 1", "1"),
                series("0 1", "0 1", "-1")
            ),
            "boundary",
        ),
    ] {
        assert_refused(evaluate(&file(expression), 30), cause);
    }
}

#[test]
fn limits_hold_on_both_sides() {
    let nested = |depth| file(&format!("{}1{}", "{Square : ".repeat(depth), "}".repeat(depth)));
    assert_eq!(evaluate(&nested(199), 1).unwrap(), ["1.0"]);
    assert_refused(evaluate(&nested(200), 1), "nesting is too deep");
    assert_refused(evaluate(&"[".repeat(100_000), 1), "nesting is too deep");

    let padded = |size: usize| file("1") + &" ".repeat(size - file("1").len());
    assert_eq!(evaluate(&padded(1 << 20), 1).unwrap(), ["1.0"]);
    assert_refused(evaluate(&padded((1 << 20) + 1), 1), "too large");

    // Written out, this expression has 3^100 leaves.
    let step = r#"{a : {Divide : [{Multiply : ["a" "a"]} "a"]}}"#.repeat(100);
    let chain = format!(r#"{{Scope : {{Locals : [{{a : {{Pi : {{}}}}}}{step}] Formula : "a"}}}}"#);
    assert_eq!(evaluate(&file(&chain), 60).unwrap(), [PI]);
}

#[test]
fn json_whose_parts_disagree_is_refused() {
    for (name, from, to, cause) in [
        ("formula.json", r#"["3", "8"]"#, r#"["3", "9"]"#, "do not sum to log(3)"),
        ("expressions.json", r#""S3""#, r#""S4""#, "value 4: expected one of the 3 series"),
        ("expressions.json", r#""exp""#, r#""system""#, "a known call"),
        ("expressions.json", r#"["2", "1"]"#, r#"["2"]"#, "expected a pair"),
        ("formula.json", r#"["3", "8"]"#, r#"["3"]"#, "2 rows of 2"),
        ("formula.json", r#"["3", "8"]"#, r#"["3", "8/0"]"#, "line 19"),
        ("formula.json", "[8, -5]", "[8, -4]", "series 1 does not match its exponents"),
        ("formula.json", "12705086", "12705087", "series 2: alpha"),
        ("formula.json", r#""v": "8""#, r#""v": "0""#, "division by zero"),
        ("formula.json", r#""u": "9""#, r#""u": "900""#, "divergent"),
        ("formula.json", r#"["2", "3"]"#, r#"["0", "3"]"#, "base entry 1"),
        ("polynomials.json", "1/2", "1/3", "do not sum to log(2)"),
    ] {
        assert_refused(evaluate(&read_sample(name).replace(from, to), 10), cause);
    }
    // The parameters of Eq. 24 alone say which series it is.
    let bare = read_sample("formula.json").replace(r#""u": "9", "v": "8", "#, "");
    assert_eq!(evaluate(&bare, 60).unwrap(), [LOG_2, LOG_3]);
}

#[test]
fn a_matrix_needs_neither_its_series_nor_its_inverse() {
    let file = |function: &str, base: &str, rest: &str| {
        format!(r#"{{"format": 1, "function": "{function}", "base": {base}{rest}}}"#)
    };
    let logs = |rest| evaluate(&file("log", "[2, 3]", rest), 60);
    assert_eq!(logs(r#", "exponents": [[8, -5], [3, -2]]"#).unwrap(), [LOG_2, LOG_3]);
    assert_refused(logs(r#", "exponents": [[3, -2], [-6, 4]]"#), "dependent");
    assert_refused(logs(r#", "exponents": [[3, -2]]"#), "2 rows of 2");
    assert_refused(
        logs(r#", "exponents": [[8, -5], [3, -2]], "coefficients": [[2, 5], [3, 8]]"#),
        "do not sum",
    );
    assert_refused(logs(""), "give exponents, or both");
    // 1/239 and 1/5, over 1+i and 2+3i.
    let machin = file("atan", "[[1, 1], [2, 3]]", r#", "exponents": [[-5, 4], [-1, 1]]"#);
    assert_eq!(evaluate(&machin, 10).unwrap(), ["0.7853981633", "0.9827937232"]);
    let large = |count| file("log", &format!("{:?}", vec![2; count]), r#", "exponents": []"#);
    assert_refused(evaluate(&large(96), 1), "96 rows");
    assert_refused(evaluate(&large(97), 1), "needs series and coefficients");
}

#[test]
fn a_machin_like_file_is_proven_to_give_pi() {
    for text in
        ["--\nname: [x]\n--\n16[5]\n-4[239]", "\n 20 [7]\r\n\r\n+8[ 79/3 ]\r\n", "2/3[1]\n10/3[1]"]
    {
        assert_eq!(evaluate(text, 60).unwrap(), [PI], "{text}");
    }
    for (text, cause) in [
        // Off by 4e-40.
        ("16[5]\n-4[239]\n4[10000000000000000000000000000000000000000]", "do not sum to pi"),
        ("--\nname: x\n16[5]", "line 1: the header is not closed"),
        ("--\n--\n16[5]\n-4(239)", "line 4: expected a term"),
        ("16[5.5]", "line 1: \"5.5\" is not an integer"),
        ("4[0]", "diverges"),
        ("--\n--", "from 1 to 2000 terms"),
        (&"1[2]\n".repeat(2001), "from 1 to 2000 terms"),
    ] {
        assert_refused(evaluate(text, 10), cause);
    }
    assert_eq!(evaluate(&"1/500[1]\n".repeat(2000), 10).unwrap(), [cut(PI, 10)]);
}

#[test]
fn exports_read_back_to_the_same_digits() {
    let context = Context::new();
    let job = |function, x| Job::new(function, [x]).unwrap();
    for (job, value) in [
        (job(Function::Log, "2"), LOG_2),
        (job(Function::Log, "5"), LOG_5),
        (job(Function::Log, "10"), LOG_10),
        (
            job(Function::Log, "22/7"),
            "1.145132304303002548373822955980126138260122258715811240879857",
        ),
        (job(Function::Atan, "1/239"), ATAN_1_239),
        (
            job(Function::Atan, "-22/7"),
            "-1.262743545771120214302132054234899042675713500896636776846968",
        ),
        (job(Function::Atanh, "1/26"), ATANH_1_26),
        (job(Function::Log, "1"), &format!("0.{:060}", 0)),
        (Job::pi(), PI),
    ] {
        for precision in [Digits(50), Digits(100_000_000)] {
            let planned = job.clone().precision(precision);
            for text in [
                planned.formula(&context).unwrap().export(FormulaFormat::Json),
                planned.formula_within(64, &context).unwrap().export(FormulaFormat::YCruncher),
            ] {
                let text = text.unwrap();
                assert_eq!(evaluate(&text, 60).unwrap(), [value], "{text}");
                let job = FormulaFile::parse("file", &text).unwrap().apply(job.clone(), &context);
                assert_eq!(values(job.unwrap(), 60).unwrap(), [value], "{text}");
            }
        }
    }
    let text = read_sample("formula.json");
    let file = FormulaFile::parse("file", &text).unwrap();
    assert_eq!(file.formula().unwrap().export(FormulaFormat::Json).unwrap(), text);
    assert_refused(file.formula().unwrap().export(FormulaFormat::YCruncher), "one value");
    let long = job(Function::Atan, "1/10000000000000").formula(&context).unwrap();
    assert_refused(long.export(FormulaFormat::YCruncher), "64 bits");
}

#[test]
fn a_given_formula_must_give_the_value_asked_for() {
    let log = |x: &str, text: &str, places| {
        let job = Job::new(Function::Log, [x])?.precision(Digits(places));
        values(FormulaFile::parse("file", text)?.apply(job, &Context::new())?, places)
    };
    let (matrix, roundabout) = (read_sample("formula.json"), read_sample("every-function.cfg"));
    assert_eq!(log("1/3", &matrix, 60).unwrap(), [format!("-{LOG_3}")]);
    assert_refused(log("5", &matrix, 60), "file: ");
    assert_eq!(log("2", &roundabout, 60).unwrap(), [LOG_2]);
    assert_refused(log("3", &roundabout, 60), "log 3");
    assert_refused(
        log("3", &file(&series("-297 1794", "1080 -7776 7776", "0 -1 2")), 60),
        "file: ",
    );

    // Right to 600 places, which no short trial can tell from right.
    let near = file("{LinearCombination : [[1 {Log : 2}] [1 {Shift : [1 -2000]}]]}");
    assert!(log("2", &near, 1000).is_err());
}

#[test]
fn the_formula_of_an_expression_gives_its_value_when_read_back() {
    let context = Context::new();
    // The digits are mpmath's. y-cruncher's files hold the first eight.
    for (index, (text, value)) in [
        ("pi^2/12-log(2)^2/2", "0.582240526465012505902656320159"),
        ("catalan/zeta3+e", "3.480280359285342070038279683354"),
        ("lemniscate", "2.622057554292119810464839589891"),
        ("1/(1+log(3))+log(3)^(1/3)", "1.508351197850751593802273455620"),
        ("sum(k=1,inf,1/(k^2*binomial(2*k,k)))", "0.548311355616075478824138388882"),
        ("log(23)+1", "4.135494215929149690806752831810"),
        ("exp(pi*sqrt(163))", "262537412640768743.999999999999250072597198185688"),
        ("log(pi)*agm(1,e)-euler", "1.428753534148641333428185568573"),
        ("zeta(5)", "1.036927755143369926331365486457"),
        ("gamma(1/3)", "2.678938534707747633655692940974"),
        ("gamma(2/7)", "3.149115117759936590970113664680"),
        ("cos(pi/7)+sin(2)", "1.810266294728100821632122185419"),
        ("atan(e)+atanh(1/pi)", "1.548048219973976729378325186471"),
        ("expm1(1e-9)+log1p(pi/1e9)", "0.000000004141592649154991048420"),
    ]
    .into_iter()
    .enumerate()
    {
        let job = Job::calc([text]).unwrap().precision(Digits(100_000_000));
        let formula = job.formula(&context).unwrap();
        let json = formula.export(FormulaFormat::Json).unwrap();
        assert_eq!(evaluate(&json, 30).unwrap(), [value], "{json}");
        assert_eq!(values(job.clone().using(formula).unwrap(), 30).unwrap(), [value]);
        if index < 8 {
            let file =
                job.formula_within(64, &context).unwrap().export(FormulaFormat::YCruncher).unwrap();
            assert_eq!(evaluate(&file, 30).unwrap(), [value], "{file}");
        }
    }
    let formula = |text: &str| Job::calc([text]).unwrap().formula(&context);
    let wrong = Job::pi().using(formula("22/7+0*pi").unwrap()).unwrap();
    assert!(values(wrong, 30).is_err());
    assert_refused(formula("sum(k=1,inf,harmonic(k)/2^k/k)"), "harmonic numbers");
    let nested =
        |depth: usize| formula(&format!("{}pi{}", "sqrt(1+".repeat(depth), ")".repeat(depth)));
    assert!(evaluate(&nested(18).unwrap().export(FormulaFormat::Json).unwrap(), 5).is_ok());
    assert_refused(nested(21), "40 inside each other");
}

#[test]
fn a_name_stays_text_in_every_export() {
    let text = r#"{"format": 2, "values": [{"name": "a\n*/ \"\\input{x} $%", "expression": "2"}], "series": []}"#;
    let file = FormulaFile::parse("file", text).unwrap();
    let export = |format| file.formula().unwrap().export(format).unwrap();
    assert!(export(FormulaFormat::Gp).starts_with(r"\\ a * / "));
    assert!(export(FormulaFormat::Flint).starts_with("/* a * / "));
    assert!(export(FormulaFormat::Latex).contains(r"??input\{x\}\ \$\%} &= 2"));
    assert_eq!(evaluate(&export(FormulaFormat::YCruncher), 1).unwrap(), ["2.0"]);
}

/// Cuts, copies and replaces pieces of the samples.
#[test]
fn mutated_files_end_with_a_value_or_one_line() {
    let rounds = ramalog_testing::cases(1500);
    let samples = ["every-function.cfg", "formula.json", "polynomials.json", "expressions.json"]
        .map(read_sample);
    let numbers = "0 1 -1 2 -2 7 64 -4096 4294967295 9223372036854775807 -9223372036854775808";
    let others =
        "{ } [ ] : , \" \\ // / null é Log Exp Sqrt Invsqrt Square Power x u d p atan atanh pi";
    let [numbers, others] = [numbers, others].map(|words| words.split(' ').collect::<Vec<_>>());
    let context = Context::new().with_max_memory(20 << 20);
    let mut accepted = 0;
    for seed in 0..rounds {
        let mut random = ramalog_testing::rng(seed as u64);
        let text = random.choice(&samples).unwrap().as_bytes();
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'-';
        let words = text.chunk_by(|a, b| is_word(a) && is_word(b));
        let mut words: Vec<_> = words.map(|word| str::from_utf8(word).unwrap()).collect();
        for _ in 0..random.usize(1..4) {
            let is_number = |&i: &usize| words[i].parse::<i64>().is_ok();
            let number = random.choice((0..words.len()).filter(is_number).collect::<Vec<_>>());
            let any = random.usize(..words.len());
            match random.u8(..8) {
                0 => words[any] = "",
                1 => words[any] = words[random.usize(..words.len())],
                2 => words[any] = random.choice(&others).unwrap(),
                _ => words[number.unwrap()] = random.choice(&numbers).unwrap(),
            }
        }
        let text = words.concat();
        let run = || {
            let job = FormulaFile::parse("file", &text)?.job(&context)?;
            job.precision(Digits(20)).run(&context, |_| Ok(()))
        };
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).expect(&text) {
            Ok(()) => accepted += 1,
            Err(error) => assert_eq!(error.to_string().lines().count(), 1, "{text}"),
        }
    }
    assert!(accepted > rounds / 20 && accepted < rounds / 2, "{accepted} accepted");
}
