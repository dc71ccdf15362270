//! The calculator, through a pipe and through a terminal.

use crate::common::program::{Folder, Run};
use crate::common::*;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// The answers to a script without errors, between blanks.
#[track_caller]
fn answers(options: &str, script: impl Into<Vec<u8>>) -> String {
    let Run { status, out, err } = Folder::new().run_with_input(&format!("calc {options}"), script);
    assert_eq!((status, &*err), (Some(0), ""));
    out.trim_end().replace('\n', " ")
}

#[test]
fn statements() {
    for (script, expected) in [
        ("", ""),
        ("1/3\n\n  ans*3 # whole\nans; ans+1;", "0.33 1.00 1.00 2.00"),
        ("r = sqrt(2)\nr*r\ndigits 6\nr\ndigits = 1e1; r", "2.00 1.414213 1.4142135623"),
        ("x = 1; y = x + 1; x = 10; y; X = 3; x + X", "2.00 13.00"),
        ("pi = 4*atan(1); e = 2; pi*e", "6.28"),
        ("significant 3; 2/3; round floor; ans; digits 1; -ans", "0.667 0.666 -0.7"),
        ("2024-01-03\nphi\n10-20", "2020.00 1.61 -10.00"),
        ("k = 5; sum(k=1,3,k) + k", "11.00"),
        ("z = 3+4i; sqrt(z); abs(z); i = 2; z*i", "2.00+1.00i 5.00 6.00+8.00i"),
        ("1\nquit\n2", "1.00"),
    ] {
        assert_eq!(answers("-d 2", script), expected, "{script}");
    }
    assert_eq!(answers("--float binary32", "x = log(0); x; 3"), "-inf 0x1.8p+1");
    assert!(answers("", "help").contains("atan2(y, x)"));
}

#[test]
fn a_script_may_be_saved_by_any_editor() {
    let script = "\u{feff}θ = 2 \r\n\r\n\tθ × θ\r\n";
    let wide: Vec<_> = script.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!([answers("-d 0", script), answers("-d 0", wide)], ["4", "4"]);
}

#[test]
fn it_goes_on_after_an_error_and_ends_with_status_2() {
    let mistakes = [
        ("l(2)", "write log(x)"),
        ("4*a(1)", "write atan(x)"),
        ("e(1)", "write exp(x)"),
        ("scale=20", "write digits 20"),
        ("obase=16", "--radix"),
        ("x = log(-1)", "above 0"),
        ("x =", "number"),
        ("Sin = 1", "is a function"),
        ("2x = 1", "cannot be a name"),
        ("quit = 1", "statement"),
        ("digits many", "whole number"),
        ("significant 0", "at least 1"),
        ("round up", "half-up"),
        ("y", "'y'"),
    ];
    let script: String = mistakes.iter().map(|(line, _)| format!("{line}\n")).collect();
    let folder = Folder::new();
    let run = folder.run_with_input("calc -d 1", format!("x = 1; 2\n{script}x + ans"));
    assert_eq!((run.status, &*run.out), (Some(2), "2.0\n3.0\n"));
    assert_eq!(run.err.lines().count(), mistakes.len(), "{}", run.err);
    for ((line, (_, cause)), number) in run.err.lines().zip(mistakes).zip(2..) {
        assert!(line.starts_with(&format!("ramalog: line {number}: ")), "{line}");
        assert!(line.contains(cause), "{line}");
    }
    folder.fails("calc --format json", 2, "--format needs an expression");
    folder.fails("formula calc", 2, "needs an expression");
    folder.run_with_input("calc -o bad", "1; 1/0");
    folder.run_with_input("calc -o good -d 0", "1; 2");
    assert_eq!((folder.names(), folder.read("good")), (vec!["good".into()], "1\n2\n".into()));
}

#[test]
fn each_line_is_answered_before_the_next_comes() {
    let folder = Folder::new();
    let mut command = folder.command("calc -d 60");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (question, start) in [("2", "2.000"), ("log(ans)", LOG_2)] {
        writeln!(child.stdin.as_mut().unwrap(), "{question}").unwrap();
        assert!(lines.next().unwrap().unwrap().starts_with(start));
    }
    assert!(child.wait().unwrap().success());
}

/// In quadratic time the first would not end before the time limit, nor in exponential time the last four.
#[test]
fn long_sessions() {
    let last = |start: &str, line: &str, count, end: &str| {
        let script = format!("{start}\n{}{end}", format!("{line}\n").repeat(count));
        answers("-d 10", script).rsplit(' ').next().unwrap().to_owned()
    };
    assert_eq!(last("0", "ans + 0.1", 20_000, ""), "2000.0000000000");
    assert_eq!(last("s = 0", "s = s + pi; s", 1000, ""), "3141.5926535897");
    // The enclosure of `s` cannot prove this, and its expression does.
    assert_eq!(last("s = 0", "s = s + pi; s", 100, "s/pi"), "100.0000000000");
    assert_eq!(last("x = log(2)", "x = (x + x)/2", 500, "x"), cut(LOG_2, 10));
    assert_eq!(last("1", "ans*exp(i/100)", 100, ""), "0.5403023058+0.8414709848i");
    assert_eq!(last("x = 1", "x = (x + 2/x)/2", 200, "x"), "1.4142135623");
    assert_eq!(last("1", "(cos(ans) + ans)/2", 200, "digits 20; ans"), "0.73908513321516064165");
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_has_history_and_completion_and_survives_ctrl_c() {
    use crate::process::{interrupt, terminal};
    use std::io::Read;

    let (folder, (mut screen, terminal)) = (Folder::new(), terminal());
    folder.write(".ramalog_history", "6*7\n");
    let mut command = folder.command("calc -d 3 -j 1");
    let [input, output, errors] = [(); 3].map(|()| terminal.try_clone().unwrap());
    command.env("TERM", "xterm").env("HOME", folder.path(""));
    let mut child = command.stdin(input).stdout(output).stderr(errors).spawn().unwrap();
    drop((command, terminal));
    let mut exchange = |typed: &str, expected: &[&str]| {
        screen.write_all(typed.as_bytes()).unwrap();
        let (mut shown, mut byte) = (Vec::new(), [0]);
        for text in expected {
            while !shown.ends_with(text.as_bytes()) {
                let read = screen.read_exact(&mut byte);
                read.unwrap_or_else(|_| panic!("no {text} in {}", shown.escape_ascii()));
                shown.extend(byte);
            }
        }
    };
    exchange("", &["> "]);
    exchange("\x1b[A\r", &["42.000", "> "]);
    exchange("length = 16; 1/0*pi\r", &["zero", "> "]);
    exchange("sqr\tlen\t)\r", &["4.000", "> "]);
    exchange("half a line\x03", &["\n", "> "]);
    exchange("7; digits 1e7; log(pi); length = 0\r", &["7.000"]);
    interrupt(&child);
    exchange("", &["interrupted", "> "]);
    exchange("digits 1; length + ans\r", &["23.0", "> "]);
    exchange("\x04", &[]);
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert!(folder.read(".ramalog_history").contains("\nsqrt(length)\n"));
}
