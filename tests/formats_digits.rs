//! Digit files: `.ycd` as written, and `ramalog check`.
#![cfg(feature = "cli")]

mod common;

use common::program::Folder;
use common::*;
use ramalog::{Context, DigitFile, Function, Job};

/// A `.ycd` file with `digits`, built from the description of the format.
fn ycd(value: &str, radix: u32, [total, size, id]: [usize; 3], digits: &str) -> Vec<u8> {
    let first = cut(value, 50.min(value.len() - 2));
    let mut bytes = format!(
        "#Compressed Digit File\r\n\r\nFileVersion:\t1.1.0\r\n\r\nBase:\t{radix}\r\n\r\n\
         FirstDigits:\t{first}\r\n\r\nTotalDigits:\t{total}\r\n\r\n\
         Blocksize:\t{size}\r\nBlockID:\t{id}\r\n\r\nEndHeader\r\n\r\n\0"
    )
    .into_bytes();
    let width = if radix == 10 { 19 } else { 16 };
    for word in digits.as_bytes().chunks(width) {
        let word = format!("{:0<width$}", str::from_utf8(word).unwrap());
        bytes.extend(u64::from_str_radix(&word, radix).unwrap().to_le_bytes());
    }
    bytes
}

/// `text` with another digit at byte `index`.
fn spoiled(text: &str, index: usize) -> String {
    let digit = if &text[index..=index] == "7" { "8" } else { "7" };
    [&text[..index], digit, &text[index + 1..]].concat()
}

#[test]
fn ycd_files_have_the_published_layout() {
    let folder = Folder::new();
    for (value, radix) in [(LOG_2, 10), (LOG_2_HEX, 16)] {
        for places in [1, 19, 48, 50, 57, 60] {
            folder.output(&format!("log 2 -d {places} --radix {radix} -o f.ycd"));
            let value = cut(value, places);
            let expected = ycd(value, radix, [places, places.max(50), 0], &value[2..]);
            assert_eq!(std::fs::read(folder.path("f.ycd")).unwrap(), expected, "{value}");
            assert!(
                folder.output("check f.ycd log 2").contains(&format!("1 to {places} are right"))
            );
        }
    }
}

#[test]
fn the_first_wrong_place_is_named_in_long_files() {
    let folder = Folder::new();
    for radix in [10, 16] {
        let text =
            folder.output(&format!("log 1/3 -d 100000 --radix {radix}")).trim_end().to_owned();
        folder.output(&format!("log 1/3 -d 100000 --radix {radix} -o f.ycd"));
        folder.write("f.txt", &text);
        folder.output("check f.ycd log 1/3");
        folder.output("check f.txt log 1/3");
        for place in [1, 64, 65, 65_536, 77_825, 100_000] {
            let wrong = spoiled(&text, 2 + place);
            folder.write("f.txt", &wrong);
            folder.write("f.ycd", ycd(&text, radix, [0, 100_000, 0], &wrong[3..]));
            for name in ["f.txt", "f.ycd"] {
                folder.fails(
                    &format!("check {name} log 1/3"),
                    1,
                    &format!("wrong place is {place}:"),
                );
            }
        }
    }
}

#[test]
fn text_may_have_any_layout() {
    let folder = Folder::new();
    for (value, radix) in [(LOG_2, "decimal"), (LOG_2_HEX, "hexadecimal")] {
        let groups: Vec<_> = (2..62).step_by(10).map(|i| &value[i..i + 10]).collect();
        for text in [
            format!("  {}\n\n", value.to_uppercase()),
            format!("0.\n{}\n", groups.join("\n")),
            format!("# log 2, v1.0\n.{}...\n", groups.join("\\\n")),
            format!("log(2) = 0.{}", groups.join("\u{2009}")),
            format!("0.\n{}  :  30\n{}  :  60\n", groups[..3].join(" "), groups[3..].join(" ")),
        ] {
            for bytes in encodings(&text) {
                folder.write("f", &bytes);
                let report = format!("f: {radix} places 1 to 60 are right\n");
                assert_eq!(folder.output("check f log 2"), report, "{text}");
            }
        }
    }
    assert_eq!(folder.run_with_input("check - pi", PI).status, Some(0));
}

#[test]
fn faults_are_named() {
    let folder = Folder::new();
    let block = |header| ycd(LOG_2, 10, header, &LOG_2[2..]);
    for (bytes, cause) in [
        (LOG_3.into(), "the integer part is wrong"),
        (format!("-{LOG_2}").into(), "the integer part is wrong"),
        (LOG_2.replace("5599", "55a9").into(), "wrong place is 12: the file has a"),
        (LOG_2.replace("5599", "55\u{0}9").into(), "wrong place is 12"),
        (LOG_2.replace("5599", "55.99").into(), "wrong place is 12"),
        (format!("{LOG_2}\n{LOG_2}").into(), "wrong place is 62"),
        ("0.69315".into(), "--round"),
        (format!("0.\n{}\nwords\n{}", &LOG_2[2..12], &LOG_2[12..]).into(), "wrong place is 11"),
        (format!("{}\nx{}", &LOG_2[..12], &LOG_2[13..18]).into(), "wrong place is 11"),
        (format!("{}\n59x45: 15", &LOG_2[..12]).into(), "wrong place is 13"),
        (format!("1.\n{}", &LOG_2[2..]).into(), "the integer part is wrong"),
        ("-069314".into(), "the sign is wrong"),
        ("0.000e+3".into(), "only zeros"),
        ("Only words".into(), "no digits"),
        ("0.".into(), "no digits"),
        (Vec::new(), "expected an integer part"),
        (block([100, 100, 0]), "cut short"),
        (block([60, 60, 0])[..40].into(), "header has no end"),
        (block([60, 60, 1]), "no digits"),
        (block([0, 60, usize::MAX]), "BlockID"),
        (ycd(&spoiled(LOG_2, 9), 10, [60, 60, 0], &LOG_2[2..]), "FirstDigits"),
    ] {
        folder.write("f", bytes);
        folder.fails("check f log 2", 1, cause);
    }
    folder.write("f", "0.69315");
    folder.output("check f log 2 --round nearest");
    folder.fails("check f log 2 --radix 16", 1, "wrong place is 1:");
    folder.fails("check f log 2 3", 2, "one value");
    folder.fails("check missing log 2", 1, "missing: ");
}

#[test]
fn a_later_block_starts_at_its_own_place() {
    let folder = Folder::new();
    folder.write("f", ycd(LOG_2, 10, [60, 50, 1], &LOG_2[52..]));
    assert_eq!(folder.output("check f log 2"), "f: decimal places 51 to 60 are right\n");
    folder.write("f", ycd(LOG_2, 10, [60, 50, 1], &spoiled(LOG_2, 55)[52..]));
    folder.fails("check f log 2", 1, "wrong place is 54:");
}

#[test]
fn published_layouts_are_read_and_the_reading_is_told() {
    let folder = Folder::with_inputs();
    for (name, value, count, reading) in [
        ("pi-no-point.txt", "pi", 100, "without a point"),
        ("pi-fraction-only.txt", "pi", 100, "after the point alone"),
        ("pi-titled.txt", "pi", 100, "a title"),
        ("pi-invisible-marks.txt", "pi", 100, ""),
        ("log2-titled.txt", "log 2", 60, "a title"),
        ("log2-bfile.txt", "log 2", 60, "b-file"),
        ("log2-oeis-terms.txt", "log 2", 60, "after the point alone"),
    ] {
        let text = folder.read(name);
        for bytes in encodings(&text) {
            folder.write("f", bytes);
            let verdict = folder.output(&format!("check f {value}"));
            let right = format!("decimal places 1 to {count} are right");
            assert!(verdict.contains(&right) && verdict.contains(reading), "{name}: {verdict}");
        }
        // Place 4 of pi and place 11 of log 2 hold a 5.
        let (index, place) = match (value, text.contains("\n10 5")) {
            ("pi", _) => (text.find("4159").unwrap() + 2, 4),
            (_, true) => (text.find("\n10 5").unwrap() + 4, 11),
            _ => (text.match_indices('5').nth(1).unwrap().0, 11),
        };
        folder.write("f", spoiled(&text, index));
        let run = folder.run(&format!("check f {value}"));
        let wrong = format!("wrong place is {place}: the file has 7, and {value} has 5");
        assert!(run.err.contains(&wrong) && run.err.contains(reading), "{name}: {}", run.err);
    }
}

#[test]
fn every_start_title_and_ending_is_placed_rightly() {
    let folder = Folder::new();
    for (text, value, verdict) in [
        (&ATAN_1_239[4..], "atan 1/239", "places 3 to 60 are right (read as the places from 3 on"),
        (&ATAN_1_239[2..], "atan 1/239", "places 1 to 60"),
        (&ATAN_1_239.replace('.', ","), "atan 1/239", "places 1 to 60"),
        (&LOG_2_HEX[2..], "log 2", "hexadecimal places 1 to 60"),
        (&format!("0x{LOG_2_HEX}"), "log 2", "hexadecimal places 1 to 60"),
        ("A000796\n[3, 1, 4, 1, 5, ...]", "pi", "places 1 to 4"),
        ("1000000 digits\n2024.01.02\nVersion: 1.0\nPi: 3.1415\n\n---\nThe end.", "pi", "1 to 4"),
        ("-2 4\n-1 1\n0 8", "atan 1/239", "places 3 to 5"),
        ("10986", "log 1/3", "without the minus"),
        ("22026", "exp 10", "the decimal integer part is right"),
        ("1.0112 E-43", "exp -99", "places 1 to 4"),
        ("0.26881E+44", "exp 100", "5 significant digits"),
        ("6.9314e-1", "log 2", "cut, not rounded"),
        ("2.b7e1", "exp 1", "hexadecimal places 1 to 4"),
        ("1.193e", "log 3", "hexadecimal places 1 to 4"),
        ("1.e5", "exp 0.64", "hexadecimal places 1 to 2"),
    ] {
        folder.write("f", text);
        let found = folder.output(&format!("check f {value}"));
        assert!(found.contains(verdict), "{text}: {found}");
    }
    for (text, value, cause) in [
        ("220", "exp 10", "the length of the integer part is wrong"),
        ("23026465794", "exp 10", "in digit 4 before the point"),
        ("1.0112e-44", "exp -99", "the exponent is wrong"),
        ("1.0212e-43", "exp -99", "wrong place is 2"),
        ("1.0113e-43", "exp -99", "wrong place is 4"),
        ("-1.0112e-43", "exp -99", "the sign is wrong"),
    ] {
        folder.write("f", text);
        folder.fails(&format!("check f {value}"), 1, cause);
    }
}

#[test]
fn our_own_significant_digits_are_right() {
    let folder = Folder::new();
    for value in ["exp -99", "exp 100", "exp 1e15", "atan -1e-9", "exp -99 --radix 16"] {
        for count in [1, 2, 20, 200] {
            folder.output(&format!("{value} -s {count} -o f"));
            // Without an exponent nothing shows that the last digit is rounded.
            if folder.read("f").contains(['e', 'p']) {
                folder.output(&format!("check f {value}"));
            }
        }
    }
}

#[test]
fn a_folder_of_blocks_is_one_number() {
    let folder = Folder::new();
    let digits = folder.output("log 2 -d 630");
    let block = |id: usize, text: &str| {
        let places = &text[2 + 50 * id..(52 + 50 * id).min(632)];
        folder.write(&format!("Log(2) - {id}.ycd"), ycd(LOG_2, 10, [630, 50, id], places));
    };
    (0..13).for_each(|id| block(id, &digits));
    folder.write("notes.txt", "no block");
    assert_eq!(
        folder.output("check . log 2"),
        ".: decimal places 1 to 630 are right (13 .ycd files)\n"
    );
    block(11, &spoiled(&digits, 601));
    folder.fails("check . log 2", 1, "wrong place is 600:");
    std::fs::remove_file(folder.path("Log(2) - 3.ycd")).unwrap();
    folder.fails("check . log 2", 1, "places 151 to 200 are missing");
    folder.output("pi -o Pi.ycd");
    folder.fails("check . log 2", 2, "not blocks of one number");
}

/// Set `FUZZ_ROUNDS` for a longer run.
#[test]
fn mutated_files_end_with_a_verdict_and_a_changed_digit_never_passes() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(800, |rounds| rounds.parse().unwrap());
    let (folder, context) = (Folder::new(), Context::new().with_max_memory(20 << 20));
    let samples = [LOG_2.into(), LOG_2_HEX.into(), ycd(LOG_2, 10, [57, 57, 0], &LOG_2[2..59])];
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let original = random.choice(&samples).unwrap();
        let (mut bytes, index) = (original.clone(), random.usize(..original.len()));
        let kind = random.u8(..4);
        match kind {
            0 => bytes[index] = b'0' + (bytes[index] % 48 + random.u8(1..10)) % 10,
            1 => bytes[index] = random.u8(..),
            2 => bytes.truncate(index),
            _ => bytes.insert(index, random.u8(..)),
        }
        folder.write("f", &bytes);
        let job = Job::new(Function::Log, [2]).unwrap();
        match DigitFile::open(folder.path("f")).and_then(|file| file.check(job, None, &context)) {
            Err(error) => assert_eq!(error.to_string().lines().count(), 1, "{error}"),
            Ok(_) => {
                let is_digit = original[0] == b'0' || index >= original.len() - 24;
                assert!(kind != 0 || !is_digit || bytes == *original, "seed {seed}");
            }
        }
    }
}
