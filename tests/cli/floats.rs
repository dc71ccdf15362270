//! `--float`. The right values are MPFR's.

use crate::common::program::Folder;
use serde_json::{Value, json};

#[track_caller]
fn assert_prints(cases: &[(&str, &str)]) {
    let folder = Folder::new();
    for (line, expected) in cases {
        let line = line.replace("-f", "--float binary");
        assert_eq!(folder.output(&line).trim_end().replace('\n', " "), *expected, "{line}");
    }
}

#[test]
fn values_are_written_as_c_writes_them() {
    assert_prints(&[
        ("log 2 0.1 1 -f32", "0x1.62e43p-1 -0x1.26bb1cp+1 0x0p+0"),
        ("log 2 0.1 -f64", "0x1.62e42fefa39efp-1 -0x1.26bb1bbb55516p+1"),
        ("sin 1 -f128", "0x1.aed548f090cee0418dd3d2138a1ep-1"),
        ("log 2 -f64 --round ceiling", "0x1.62e42fefa39fp-1"),
        ("log --range 1..2 -f32", "0x0p+0 0x1.62e43p-1"),
        ("log --primes 1 --base 4 -f64", "0x1p-1"),
        ("pi -f64", "0x1.921fb54442d18p+1"),
        ("calc sin(1)^2+cos(1)^2 -sqrt(9) -f64", "0x1p+0 -0x1.8p+1"),
    ]);
}

#[test]
fn a_value_is_rounded_once() {
    assert_prints(&[
        ("calc 1+2^-24 1+2^-24+2^-200 1+3*2^-24 -f32", "0x1p+0 0x1.000002p+0 0x1.000004p+0"),
        ("calc -1-2^-24 -f32 --round half-up", "-0x1.000002p+0"),
        ("calc 2^-150 2^-150+2^-400 3*2^-150-2^-400 -f32", "0x0p+0 0x1p-149 0x1p-149"),
        ("calc 2^-126-2^-150 2^128-2^103 2^128-2^103-1 -f32", "0x1p-126 inf 0x1.fffffep+127"),
        ("sin 1e-30 2^-100 -f32 --round zero", "0x1.4484bep-100 0x1.fffffep-101"),
    ]);
}

#[test]
fn subnormals_and_overflow_are_those_of_the_standard() {
    assert_prints(&[
        ("exp -100 -f32", "0x1.bp-145"),
        ("exp -740 710 1e300 -1e300 -f64", "0x0.0000000000055p-1022 inf inf 0x0p+0"),
        ("exp -11390 -f128", "0x0.000000000000341c1f5061053a3cp-16382"),
        ("sinh -1e300 -1e-999 -f64 --round zero", "-0x1.fffffffffffffp+1023 -0x0p+0"),
        ("calc exp(-1e300) 3^1e30 -f32 --round away", "0x1p-149 inf"),
    ]);
}

#[test]
fn a_list_goes_on_outside_the_domain() {
    assert_prints(&[
        ("log 0 -1 3-pi 1 -f64", "-inf nan nan 0x0p+0"),
        ("log 0 --base 1/e -f64", "inf"),
        ("atanh 1 -1 1+1e-60 -f64", "inf -inf nan"),
        ("calc 0^-1 atan2(0,0) 1+log(0) 1/sin(pi) (-8)^0.5 -f64", "inf 0x0p+0 nan nan nan"),
    ]);
    let lines = (-1000..1000).map(|n| format!("{n}\n")).collect::<String>();
    let out = Folder::new().run_with_input("sqrt -i - --float binary64 -j 2", lines).out;
    let values: Vec<_> = out.lines().collect();
    assert_eq!((values.len(), values[999], values[1900]), (2000, "nan", "0x1.ep+4"));
}

#[test]
fn json_and_csv_name_the_floats() {
    let folder = Folder::new();
    let document = folder.output("log 2 0 --float binary32 --format json");
    let values = json!([
        {"name": "log 2", "argument": "2", "value": "0x1.62e43p-1"},
        {"name": "log 0", "argument": "0", "value": "-inf"},
    ]);
    assert_eq!(
        serde_json::from_str::<Value>(&document).unwrap(),
        json!({"format": 1, "float": "binary32", "round": "nearest", "values": values})
    );
    let run = folder.run("log 2 --float binary32 --format csv --verify");
    assert_eq!(run.out, "name,argument,value\nlog 2,2,0x1.62e43p-1\n");
    assert!(run.err.starts_with("verified log 2"));
}

#[test]
fn a_limit_or_a_mistake_is_no_nan() {
    let folder = Folder::new();
    for (line, cause) in [
        ("sin 1e1000000000", "digits before the point"),
        ("calc 1/exp(1e300)", "too large"),
        ("log two", "two"),
        ("log 2 -d 5", "either"),
        ("log 2 --format ycd", "text, json or csv"),
        ("formula log 2", "does not apply"),
    ] {
        folder.fails(&format!("{line} --float binary64"), 2, cause);
    }
}
