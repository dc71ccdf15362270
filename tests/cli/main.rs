//! The command line: options, formats of values, errors and help.
#![cfg(feature = "cli")]

mod calculator;
#[path = "../common/mod.rs"]
mod common;
mod complex;
mod expressions;
mod files;
mod floats;
mod lists;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(unix)]
mod process;
mod records;
mod swap;

use common::program::Folder;
use common::*;
use serde_json::{Value, json};

/// The commands that `--help` lists, and first none.
fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.output("--help");
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next()).filter(|it| *it != "help");
    [""].into_iter().chain(names).map(String::from).collect()
}

#[test]
fn each_command_prints_its_values_in_order() {
    let folder = Folder::new();
    let cases: [(_, &[_]); 10] = [
        ("log 10 2", &[LOG_10, LOG_2]),
        ("log --primes 3", &[LOG_2, LOG_3, LOG_5]),
        ("log --range 2..3", &[LOG_2, LOG_3]),
        ("log 2 --base 10", &["0.301029995663981195213738894724493026768189881462108541"]),
        ("atan 1/239", &[ATAN_1_239]),
        ("atanh 1/26", &[ATANH_1_26]),
        ("exp 1", &[E]),
        ("sin 1", &["0.841470984807896506652502321630298999622563060798371065"]),
        ("cos 1", &["0.540302305868139717400936607442976603732310420617922227"]),
        ("pi", &[PI]),
    ];
    for (line, values) in cases {
        let expected: String = values.iter().map(|value| format!("{}\n", cut(value, 50))).collect();
        assert_eq!(folder.output(line), expected, "{line}");
    }
}

#[test]
fn options_stand_anywhere() {
    let folder = Folder::new();
    for (line, expected) in [
        ("log 2 -d 5", "0.69314"),
        ("--digits=5 -j 1 -q log --round nearest 2", "0.69315"),
        ("log 2 -d 9 -d 5e0 --kernel portable --max-memory 1GiB", "0.69314"),
        ("log 2 -s 5", "0.69315"),
        ("log 2 -s 5 --round floor", "0.69314"),
        ("calc 0.125 -0.125 0.1249 sqrt(1/64) -d 2 --round half-up", "0.13\n-0.13\n0.12\n0.13"),
        ("calc 25 -s 1 --round half-up", "3e1"),
        ("pi --radix 16 --offset 1e5 -d 4 --round half-up", "35ea"),
        ("log 2 -d 8 --radix 16", "0.b17217f7"),
        ("atan --primes 1 -d 5 -o -", "0.78539"),
    ] {
        assert_eq!(folder.output(line).trim_end(), expected, "{line}");
    }
}

#[test]
fn a_leading_minus_needs_no_separator() {
    let out = Folder::new().output("atan -22/7 -d 5 -1e-3 -.5 -3 -- -1");
    assert_eq!(out, "-1.26274\n-0.00099\n-0.46364\n-1.24904\n-0.78539\n");
}

#[test]
fn bad_input_gets_one_line_and_status_2() {
    let folder = Folder::new();
    for (line, cause) in [
        ("log 2 0", "0"),
        ("log -1", "-1"),
        ("atanh 1", "atanh"),
        ("log 1/0", "1/0"),
        ("log two", "two"),
        ("log 2,5", "comma"),
        ("log 2 --base -2", "base"),
        ("log 2 --digits 1e18", ""),
        ("log 2 --digits 1e30", "too large"),
        ("log 2 --digits -5", "'-5'"),
        ("log 2 --digits 1.5", "whole number"),
        ("log 2 -d 5 -s 5", "either"),
        ("log 2 --digts 5", "--digits"),
        ("log", "required"),
        ("log 2 --primes 3", "cannot be used with"),
        ("log --range 5..2", "empty"),
        ("log 2 --radix 37", "from 2 to 36"),
        ("log 2 --radix 1", "from 2 to 36"),
        ("log 2 -j 0", "threads"),
        ("log 2 --format gp", "text, json, csv, ycd"),
        ("log 2 3 --format ycd", "one value"),
        ("log 2 -s 60 --format ycd", "--digits"),
        ("log 0 --format json", "0"),
        ("log 2 -d 1e9 --max-memory 1MB --format csv", "memory"),
        ("log 2 --checkpoint-every 1", "--checkpoint DIR"),
        ("formula log 2 --format csv", "latex"),
        ("formula log 2 --verify", "does not apply"),
        ("formula calc abs(sin(1)^2+cos(1)^2-1)", "not made of series"),
        ("lg 2", "'lg'"),
    ] {
        folder.fails(line, 2, cause);
    }
}

#[test]
fn json_and_csv_name_their_values() {
    let folder = Folder::new();
    let text = folder.output("log 2 1/3 -d 10 --format json");
    assert_eq!(text, std::fs::read_to_string(sample("values.json")).unwrap());
    let document: Value = serde_json::from_str(&text).unwrap();
    let second = json!({"name": "log 1/3", "argument": "1/3", "value": "-1.0986122886"});
    assert_eq!((&document["format"], &document["values"][1]), (&json!(1), &second));

    folder.output("log 2 1/3 -d 3 -o values.csv");
    assert_eq!(
        folder.read("values.csv"),
        "name,argument,value\nlog 2,2,0.693\nlog 1/3,1/3,-1.098\n"
    );
}

#[test]
fn y_cruncher_files_are_read_as_users_write_them() {
    let folder = Folder::with_inputs();
    for (name, value) in [
        ("quoted-keys", "0.5641895835"),
        ("run-config", "1.9459101490"),
        ("locals-as-object", "8.6602540378"),
    ] {
        assert_eq!(folder.output(&format!("eval {name}.cfg -d 10")).trim_end(), value);
    }
}

#[test]
fn a_name_from_a_file_stays_text() {
    let folder = Folder::new();
    folder.write("f.cfg", r#"{NameLong : "=SUM(1,\"2\")" Formula : 3}"#);
    let csv = folder.output("eval f.cfg -d 1 --format csv");
    assert_eq!(csv.lines().nth(1), Some(r#""'=SUM(1,""2"")",,3.0"#));
    let document: Value = serde_json::from_str(&folder.output("eval f.cfg --format json")).unwrap();
    assert_eq!(document["values"][0]["name"], r#"=SUM(1,"2")"#);
}

#[test]
fn verify_reports_the_last_digits_and_the_residue() {
    let run = Folder::new().run("log 2 -d 1000 --verify");
    assert_eq!((run.status, run.out.len()), (Some(0), 1003));
    assert!(run.err.contains("78919237231467232172053401649256872747782344535347"), "{}", run.err);
    assert!(run.err.contains("= 382873443488675718\n"), "{}", run.err);
}

#[test]
fn time_and_dry_run_report_without_touching_the_result() {
    let folder = Folder::new();
    let run = folder.run("log 2 -d 60 --time");
    assert_eq!(run.out.trim_end(), LOG_2);
    assert!(run.err.lines().count() > 1 && run.err.ends_with("total\n"), "{}", run.err);

    let plan = folder.output("log 10 -d 1B --dry-run -o digits.txt");
    assert!(plan.contains("predicted time: ") && plan.contains("GB"), "{plan}");
    assert!(folder.names().is_empty());
}

#[test]
fn search_writes_every_format() {
    let folder = Folder::new();
    folder.output("search 2 3 --bits 64 -o f.json");
    assert_eq!(folder.read("f.json"), std::fs::read_to_string(sample("formula.json")).unwrap());
    assert_eq!(folder.output("eval f.json -d 60"), format!("{LOG_2}\n{LOG_3}\n"));
    folder.output("search 2 3 --bits 64 --select 1 -o f.cfg");
    assert_eq!(folder.output("eval f.cfg -d 60").trim_end(), LOG_2);
    let run = folder.run("search 2 3 --bits 64 --format y-cruncher");
    assert!(run.out.contains("\"Log(3)\"") && run.err.contains("--select"));
    assert!(
        folder.output("search 2 3 --bits 64 --format latex").contains(r"\log 3 &= 3S_{1} + 8S_{2}")
    );
    folder.fails("search 2 3 --bits 64 --select 3", 2, "2 values");
}

#[test]
fn help_has_examples_and_only_options_that_apply() {
    let folder = Folder::new();
    let commands = commands(&folder);
    assert!(commands.len() > 12, "{commands:?}");
    for command in commands {
        let help = folder.output(&format!("{command} --help"));
        assert!(help.contains(&format!("  ramalog {command}")), "{help}");
    }
    assert!(folder.output("log -h").contains("--verify"));
    assert!(!folder.output("check -h").contains("--verify"));
    assert_eq!(folder.run("").status, Some(2));
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.output(&format!("completions {shell}")).contains("significant"));
    }
}

#[test]
fn a_finished_run_empties_its_checkpoint_folder() {
    let folder = Folder::new();
    let options = "--checkpoint saves --checkpoint-every 0";
    folder.fails(&format!("log 0 {options}"), 2, "log");
    folder.output(&format!("log 2 --dry-run {options}"));
    assert!(folder.names().is_empty());
    folder.output(&format!("log 2 -d 100000 --no-checks -o out {options}"));
    folder.output(&format!("check out log 2 {options}"));
    assert_eq!(std::fs::read_dir(folder.path("saves")).map_or(0, Iterator::count), 0);
}

#[test]
#[cfg(unix)]
fn jobs_with_one_checksum_do_not_share_a_checkpoint_folder() {
    // The first 120 characters agree, and so does the CRC-32 of all words with blanks between them.
    let (folder, start) = (Folder::new(), format!("calc 1{}", "+0".repeat(70)));
    folder.write("one.cfg", "{Formula : 1}");
    folder.write("two.cfg", "{Formula : 2}");
    for [first, second] in [
        ["'(1) - 2'", "'(1)' '- 2'"].map(|words| format!("ramalog {start} {words}")),
        ["one", "two"].map(|name| format!("cat {name}.cfg | ramalog eval -")),
    ] {
        // A run that is refused for its memory keeps its claim on a folder that has a save.
        std::fs::create_dir(folder.path("saves")).unwrap();
        folder.write("saves/ramalog-0000000000000000.piece", "");
        let options = "--checkpoint saves -d 1e9 --max-memory 20MB";
        let run = |line: &str| folder.shell(&format!("{line} {options}")).err;
        assert!(run(&first).contains("memory") && run(&first).contains("memory"));
        assert!(run(&second).contains("another job"), "{second}");
        std::fs::remove_dir_all(folder.path("saves")).unwrap();
    }
}

#[test]
fn a_newcomers_mistake_works_or_gets_the_hint_that_mends_it() {
    let folder = Folder::new();
    folder.write("numbers", "2\n");
    for (line, hint) in [
        ("pi 1000", "write --digits 1000"),
        ("log in.txt", "write --input in.txt"),
        ("sin numbers", "write --input numbers"),
        ("log -", "write --input -"),
        ("log", "add --input -"),
        ("log 2 --precision 30", "'--precision' found; write --digits N"),
        ("check numbers", "provided; name the value too"),
        ("pi --precision=30", "write --digits N"),
    ] {
        folder.fails(line, 2, hint);
    }
    assert_eq!(folder.output("log 2 -d 1,000"), folder.output("log 2 -d 1000"));
}

#[test]
fn the_last_newline_can_be_left_off() {
    let folder = Folder::new();
    assert_eq!(folder.output("log 2 3 -d 60 --no-newline"), format!("{LOG_2}\n{LOG_3}"));
    folder.fails("log 2 --no-newline --format csv", 2, "only to --format text");
}
