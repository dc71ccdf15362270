//! Expressions and the commands that are made from the library's functions.

use crate::common::program::Folder;
use crate::common::*;
use serde_json::Value;

/// Runs each row of a table. A refusal must name the expression, or a part of it.
fn assert_rows(table: &str, count: usize) {
    let folder = Folder::new();
    let rows = table.lines().filter(|it| !it.starts_with('#'));
    let rows: Vec<_> = rows.skip(1).map(|row| row.split_once('\t').unwrap()).collect();
    for &(line, expected) in &rows {
        match expected {
            "error" => folder.fails(line, 2, line.split(' ').nth(1).unwrap()),
            _ => assert_eq!(folder.output(line).trim_end(), expected, "{line}"),
        }
    }
    assert_eq!(rows.len(), count);
}

#[test]
fn every_row_of_the_table_of_expressions() {
    assert_rows(include_str!("../data/expressions.tsv"), 47);
}

#[test]
fn every_row_of_the_table_of_sums() {
    assert_rows(include_str!("../data/sums.tsv"), 24);
}

#[test]
fn every_row_of_the_table_of_functions() {
    assert_rows(include_str!("../data/functions.tsv"), 19);
}

#[test]
fn every_row_of_the_table_of_complex_values() {
    assert_rows(include_str!("../data/complex.tsv"), 21);
}

#[test]
fn every_constant_and_function_of_one_argument_is_a_command() {
    let folder = Folder::new();
    let listed = folder.output("calc --help");
    for symbol in ramalog::symbols() {
        assert!(listed.contains(&format!("\n  {}", symbol.name())), "{symbol:?}");
        let x = if ["acosh", "acoth", "acsc", "asec", "zeta"].contains(&symbol.name()) {
            "3"
        } else {
            "1/3"
        };
        let (argument, operand) = match symbol.arity() {
            0 => ("", String::new()),
            1 => (x, format!("({x})")),
            _ => continue,
        };
        let expected = folder.output(&format!("calc {}{operand}", symbol.name()));
        for name in [&[symbol.name()], symbol.aliases()].concat() {
            assert_eq!(folder.output(&format!("{name} {argument}")), expected, "{name}");
        }
    }
}

#[test]
fn a_leading_minus_starts_an_expression_and_no_option() {
    let folder = Folder::new();
    let out = folder.output("calc -pi -e -(1+2) -sqrt(4) -SIN(pi/2) -π --1 -s3");
    assert_eq!(out, "-3.14\n-2.72\n-3.00\n-2.00\n-1.00\n-3.14\n1.00\n");
    assert_eq!(folder.output("sin -pi/5 -qd5"), "-0.58778\n");
}

#[test]
fn calc_takes_the_options_of_the_other_commands() {
    let folder = Folder::new();
    let run = folder.run("calc log(4)/2 -d 60 --verify --checkpoint saves -j 1 -o f");
    assert!(run.err.contains("verified log(4)/2"), "{}", run.err);
    assert_eq!(folder.read("f").trim_end(), LOG_2);
    assert!(folder.output("check f calc log(6)-log(3)").contains("1 to 60 are right"));
    folder.fails("check f calc log(2)+1e-30", 1, "wrong place is 30");
    assert!(folder.output("calc sqrt(2) -d 1e8 --dry-run").contains("predicted memory"));
    assert_eq!(folder.output("formula ln 2"), folder.output("formula log 2"));
}

#[test]
fn binary_digits_are_written_and_checked() {
    let folder = Folder::new();
    folder.output("log 2 -d 16 --radix 2 -o f");
    assert_eq!(folder.read("f"), "0.1011000101110010\n");
    assert_eq!(folder.output("check f log 2"), "f: binary places 1 to 16 are right\n");
    folder.output("exp -99 -s 40 --radix 2 -o f");
    assert!(folder.output("check f exp -99").contains("binary places 1 to 39 are right"));
    folder.fails("log 2 --radix 2 -o f.ycd", 2, "10 or 16");
}

#[test]
fn a_list_may_hold_expressions_and_a_heading_stays_one() {
    let folder = Folder::with_inputs();
    let values = folder.output("log -i hex-floats.txt -s 17");
    assert_eq!(values, "0.40546510810816438\n1.1447298858494001\n");
    for (first, rest) in
        [("sqrt(pi^2)", "3.14\n"), ("pi", "3.14\n"), ("phi", "1.61\n"), ("sqrt(x)", "")]
    {
        let run = folder.run_with_input("calc -i - -d 2", format!("{first}\n1 + 2\n8 -4 1/4\n"));
        assert_eq!(run.out, format!("{rest}3.00\n8.00\n-4.00\n0.25\n"), "{first}");
        assert_eq!(run.err.contains("is a heading"), rest.is_empty(), "{first}");
    }
    for (list, cause) in
        [("2\n3-pi\n", "line 2: "), ("sqrt 2\n3\n", "line 1: "), ("sqr(2)\n3", "line 1: ")]
    {
        folder.write("list", list);
        folder.fails("log -i list", 2, cause);
    }
}

#[test]
fn an_expression_stays_text_in_csv_and_json() {
    let folder = Folder::new();
    let csv = folder.output("abs -1+2 +e atan2(0,1) -5 -2e-1/+4 -d 1 --format csv");
    let rows = "abs -1+2,'-1+2,1.0\nabs +e,'+e,2.7\n\"abs atan2(0,1)\",\"atan2(0,1)\",0.0\n\
                abs -5,-5,5.0\nabs -2e-1/+4,-2e-1/+4,0.0\n";
    assert_eq!(csv, format!("name,argument,value\n{rows}"));
    assert!(folder.output("calc -2^2 -d 0 --format csv").ends_with("\n'-2^2,'-2^2,-4\n"));
    let mut command = folder.command("calc --format json");
    let json = command.arg("1 +\n\t2").output().unwrap().stdout;
    let json: Value = serde_json::from_slice(&json).unwrap();
    assert_eq!(json["values"][0]["argument"], "1 +\n\t2");
}

#[test]
fn an_expression_in_the_wrong_place_gets_a_hint() {
    let folder = Folder::new();
    folder.fails("2^10", 2, "write calc '2^10'");
    folder.fails("atan2 3 4", 2, "write calc 'atan2(y, x)'");
    folder.fails("calc 2 + 3", 2, "in quotes");
}

#[test]
fn an_expression_with_two_readings_is_refused() {
    let parse = |text: &str| text.parse::<ramalog::Argument>();
    for (texts, cause) in [
        ("45/2deg|1/-2°|pi/(1+1) deg", "write (a/b)deg or a/(b deg)"),
        ("2^3deg", "write (a^b)deg or a^(b deg)"),
        ("sin(30)deg|ArcTan(1) °|atan2(1, 2)deg", "for an argument in degrees"),
        ("log(10,024)|log(1,234.5)|log(2*12,345)|log(1,000,000)|root(1,05)", "comma is ambiguous"),
        ("e(1)|2*E (x)", "write exp(x) for the exponential"),
        ("l(2)", "write log(x)"),
        ("4*a(1)", "write atan(x)"),
        ("catalan(5)", "is a constant"),
        ("1 000|1 1/2", "one number without blanks"),
        ("1d5", "'d5' is not"),
    ] {
        for text in texts.split('|') {
            let message = parse(text).expect_err(text).to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
    let plain = "log(10, 024)|log(8,2)|log(8,0.5)|log(1000,100)|log(1.5,100)|log(pi,100)|atan2(1,239)|\
                 1/2*30deg|sqrt(2)deg|sin(1)+2deg|45deg/2|1/(2deg)";
    for text in plain.split('|') {
        assert!(parse(text).is_ok(), "{text}");
    }
    let folder = Folder::new();
    folder.fails("sin 45/2deg", 2, "ambiguous");
    assert_eq!(folder.output("sin (45/2)deg 22.5deg -d 8"), "0.38268343\n0.38268343\n");
}
