//! Lists of arguments.

use crate::common::program::Folder;
use crate::common::*;
use ramalog::Context;

#[test]
fn lists_are_read_as_people_save_them() {
    let folder = Folder::new();
    let expected = "1.10714\n-1.26274\n0.46364\n";
    let lists = [
        "2\n-22/7\n0.5\n",
        "\n  2  \n\n\u{2212}22/7\u{A0} # minus\n# a comment\n5.00E-01",
        "sep=;\nArgument;\n\"2\";;\n'-22/7\n;;\n=\"0.5\",\n",
    ];
    for bytes in lists.into_iter().flat_map(encodings) {
        folder.write("list.csv", &bytes);
        assert_eq!(folder.run("atan --input list.csv -d 5").out, expected, "{bytes:?}");
        assert_eq!(folder.run_with_input("atan --input - -d 5", bytes).out, expected);
    }
    for bytes in unreadable_encodings("2\n3\n") {
        folder.write("list.csv", &bytes);
        folder.fails("atan --input list.csv", 2, "save it as UTF-8");
    }
    assert!(
        folder.run_with_input("log -i -", "x\n2\n").err.contains("line 1, \"x\", is a heading")
    );
}

#[test]
fn a_bad_line_is_named_before_any_work() {
    let folder = Folder::new();
    for (list, cause) in [
        ("2\n\n3\nfour\n", "list: line 4: "),
        ("2\n0\n", "line 2: "),
        ("2\n1,5\n", "line 2: \"1,5\" is ambiguous"),
        ("\"1,5\"\n", "ambiguous"),
        (",5\n", "ambiguous"),
        ("2;3\n", "columns"),
        ("2 pi\n", "write 2*pi"),
        ("2^3 3^2\n", "an operator is missing"),
        ("1 000\n", "line 1"),
        ("l2\n3\n", "line 1"),
        ("x\nlog 2\n3\n", "line 2"),
        ("NaN\n3\n", "line 1"),
        ("2\n#DIV/0!\n3\n", "line 2"),
        ("2\n\"\"\n\n3\n", "line 2: \"\" stands for a missing value"),
        ("x\n\"\"\n3\n", "line 2: \"\" stands for a missing value"),
        ("x\n", "line 1"),
        ("\n\n", "empty"),
        ("PK\u{3}\u{4}", "workbook"),
    ] {
        folder.write("list", list);
        folder.fails("log --input list -d 1e9", 2, cause);
    }
    folder.fails("log --input missing", 1, "missing: ");
}

#[test]
fn the_kept_lists_give_their_values() {
    let folder = Folder::with_inputs();
    let rows = folder.output("log -i primes-in-rows.txt");
    assert_eq!(rows, folder.output("log 2 3 5 7 11 13 17 19"));
    let run = folder.run("log -i heading-with-digit.txt -d 60");
    assert_eq!(run.out, format!("{LOG_2}\n{LOG_3}\n"));
    assert!(run.err.ends_with("heading-with-digit.txt: line 1, \"Column 1\", is a heading\n"));
    folder.fails("log -i german-na.txt", 2, "line 2: \"#NV\" stands for a missing value");
    folder.fails("log -i hashes.txt", 2, "line 2: \"###\" stands for a missing value");
    assert_eq!(folder.output("log -i savetxt.txt -d 5"), "0.00000\n0.91629\n");
    for (name, line, readings) in [
        ("dates", "1: \"2024-01-03 5.2\"", "a date, or arithmetic"),
        (
            "fortran",
            "2: \"0.1234-100\"",
            "a number with an exponent as Fortran writes it, or a sum",
        ),
        ("bullets", "1: \"- 2\"", "a negative number, or an item after a bullet"),
        ("numbered", "1: \"1. 2.5\"", "a numbered item, or several numbers"),
        ("counted-rows", "2: \"2 3.5 4\"", "a row of values, or column 1 may count the lines"),
    ] {
        let cause = format!("line {line} is ambiguous: it may be {readings}");
        folder.fails(&format!("atan -i {name}.txt"), 2, &cause);
    }
}

/// What `read_list` makes of `text`.
fn entries(text: &str) -> ramalog::Result<String> {
    let all = ramalog::read_list(text.as_bytes(), &Context::new(), |entry| Ok(entry.to_owned()))?;
    Ok(all.join("|"))
}

#[test]
fn a_line_with_one_reading_is_taken() {
    for (text, expected) in [
        ("22 / 7\n22 / -7\n1 - 2\n1 + 2", "22 / 7|22 / -7|1 - 2|1 + 2"),
        ("atan2(3, -4)\n2*(1 -3)\n60 deg\n1/2/3", "atan2(3, -4)|2*(1 -3)|60 deg|1/2/3"),
        ("0.5 -0.25 0.75\n1/2 1e5", "0.5|-0.25|0.75|1/2|1e5"),
        ("83 89 97\n101 103 107\n109 113", "83|89|97|101|103|107|109|113"),
        ("2e5 3e5\n1.5E-3 2.5E+3\n0x1p-3 0x10", "2e5|3e5|1.5E-3|2.5E+3|0x1p-3|0x10"),
        ("1.000 2.500\n", "1.000|2.500"),
        (
            "2^127-1\n1+2\n2024 - 1\n-0.5 - 100\n-(2)\n1 + 2-3",
            "2^127-1|1+2|2024 - 1|-0.5 - 100|-(2)|1 + 2-3",
        ),
        ("phi", "phi"),
        ("phi\ncatalan\n2", "phi|catalan|2"),
        ("(phi)\n2\nphi\n3", "(phi)|2|phi|3"),
        ("e\n2", "e|2"),
        ("Table 1: masses (2024)\n2", "2"),
        ("1 2 3\n4 5 6\n7 8 9", "1|2|3|4|5|6|7|8|9"),
        ("101  103\n", "101|103"),
        ("1009 1013\n", "1009|1013"),
        ("1.5 2\n2.125 3.5", "1.5|2|2.125|3.5"),
        ("2 3\n3 5\n5 7", "2|3|3|5|5|7"),
        ("\u{200E}2\u{202C}\r\n\u{FEFF}3\u{1A}", "2|3"),
        ("####\n# title\n####\n2 #two\n#\n#3\n#NOT A CELL\n# TODO!\n3", "2|3"),
        ("The first 2 primes\nx1\n2\n3", "2|3"),
        ("log(x)\n2", "2"),
        ("I\n2\ni\nLog[2,8]", "2|i|Log[2,8]"),
        ("Title\n\"\"\nx\n2\n3\n\"\"\n", "2|3"),
    ] {
        assert_eq!(entries(text).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn a_line_with_two_readings_or_a_missing_value_is_refused() {
    let ambiguous = "1 000 000|12 345|-1\u{A0}234.5|1  000|3.14159 26535 897|1 1/2|2 -3|-1 -2 +3|pi -3|(5)|\
        1 234e5|12 345.678 9|- pi|1. 2|10-20|2024-01|-0.5+100|2 0.1-100|5.2 3-1-2024";
    let missing = "#N/A|#NV;#NV|#Н/Д|#¡DIV/0!|#Name?|\"#YOK\"|########|2 #NV|#N/A N/A";
    for (lines, cause) in [
        (ambiguous, "ambiguous"),
        (missing, "missing value"),
        ("2024-01-03|1/3/24|03/2024", "date"),
    ] {
        for line in lines.split('|') {
            for text in [format!("2\n{line}\n3\n"), format!("\n{line}")] {
                let message = entries(&text).expect_err(line).to_string();
                assert!(message.starts_with("line 2: ") && message.contains(cause), "{message}");
            }
        }
    }
    assert!(entries("2 3 5\n1 000 000").is_err());
    for (text, cause) in [
        ("1 2\n2 3\n3 5", "column 1 may count the lines"),
        ("2021 5.5\n2022 7\n2023 6.5", "line 3"),
        ("2.5 0\n7.5 1", "column 2 may count"),
        ("1.0e+00 7.5\n2.0e+00 2.5", "column 1 may count"),
        ("x\nabout 2\n3", "line 2: \"about 2\" is ambiguous"),
        ("phi\n0.5", "line 1: \"phi\" is ambiguous: it may be a heading, or the constant"),
        ("Title\nE\n\n2 3", "line 2: \"E\" is ambiguous"),
    ] {
        let message = entries(text).expect_err(text).to_string();
        assert!(message.contains(cause), "{message}");
    }
    for line in "NaN|None|Err:502|l2|sqrt 2|sqrt2|sqr(2)|x = 2|x 2.5|pii / 4".split('|') {
        let message = entries(&format!("{line}\n3")).expect_err(line).to_string();
        assert!(message.starts_with("line 1: ") && message.contains("a heading, or"), "{message}");
    }
}

#[test]
fn a_character_or_line_end_may_straddle_two_reads() {
    for padding in (1 << 15) - 8..(1 << 15) + 2 {
        let text = format!("# {}\u{1D70B}\n2\n3", "é".repeat(padding));
        for bytes in encodings(&text) {
            let refuse = |entry: &str| match entry {
                "3" => Err(ramalog::Error::new(ramalog::ErrorKind::Input, "three")),
                _ => Ok(()),
            };
            let error = ramalog::read_list(&bytes[..], &Context::new(), refuse).unwrap_err();
            assert_eq!(error.to_string(), "line 3: three");
        }
    }
}

#[test]
fn repeated_lists_and_ranges_are_all_taken_in_order() {
    let folder = Folder::new();
    folder.write("a", "5\n");
    folder.write("b", "2\n3\n");
    for format in ["text", "json", "csv"] {
        let output = |words| folder.output(&format!("log {words} --base 7 --format {format}"));
        assert_eq!(output("-i a -i b"), output("5 2 3"));
        assert_eq!(output("--range 5..5 --range 2..3"), output("5 2 3"));
        assert_eq!(output("--primes 1 --primes 2"), output("2 2 3"));
    }
    folder.write("c", "0\n");
    folder.fails("log -i a -i c", 2, "c: line 1");
    folder.fails("log --range 2..3 --range 0..1", 2, "range 0..1");
    folder.fails("formula log --range 2..3 --range 5..6", 2, "4 values: formula takes one");
}

#[test]
fn a_list_of_several_batches_is_whole_and_checked_to_its_end() {
    let folder = Folder::new();
    let list: String = (1..=6000).map(|n| format!("{n}\n")).collect();
    let options = "-d 10 --format json --max-memory 16MB";
    let run = folder.run_with_input(&format!("log -i - {options}"), &*list);
    assert_eq!(
        (run.err, run.out),
        (String::new(), folder.output(&format!("log --range 1..6000 {options}")))
    );
    folder.write("list", list + "0\n");
    folder.fails(&format!("log -i list {options}"), 2, "line 6001");
}

#[test]
fn the_first_bad_line_is_named_whichever_thread_meets_it() {
    let folder = Folder::new();
    for (first, second) in [("-1", "1,5"), ("1,5", "-1"), ("2+", "0"), ("0", "2+")] {
        let line = |n| match n {
            2500 => format!("{first}\n"),
            2501 | 4000 => format!("{second}\n"),
            _ => format!("{n}.5\n"),
        };
        folder.write("list", (1..=5000).map(line).collect::<String>());
        folder.fails("log -i list --threads 3", 2, "list: line 2500: ");
    }
    folder.write("list", "2\n");
    assert!(!folder.run("log -i list --base 1").err.contains("line"));
}

#[test]
fn real_and_complex_lines_mix_in_a_long_list() {
    let folder = Folder::new();
    let line = |n| if n == 900 { "-3+0i\n" } else { "3\n" };
    folder.write("list", (0..1500).map(line).collect::<String>());
    for memory in ["", "--max-memory 16MB"] {
        let output = folder.output(&format!("log -i list --base 2 -d 2 {memory}"));
        // log 3 / log 2 = 1.585, and pi / log 2 = 4.532.
        let value = |n| if n == 900 { "1.58+4.53i\n" } else { "1.58\n" };
        assert_eq!(output, (0..1500).map(value).collect::<String>());
    }
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let folder = Folder::new();
    let file = std::fs::File::create(folder.path("big")).unwrap();
    file.set_len((2 << 30) + 1).unwrap();
    folder.fails("log -i big", 2, "too large: the limit is 2 GiB");
    folder.fails("eval big", 2, "too large: the limit is 64 MiB");
    file.set_len(2 << 30).unwrap();
    folder.fails("log -i big", 2, "not a text file");
}
