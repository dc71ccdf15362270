//! Complex values in every form of output. The digits are those of `tests/data/complex.tsv`, or exact.

use crate::common::program::Folder;
use serde_json::{Value, json};

#[test]
fn commands_take_complex_arguments() {
    let folder = Folder::new();
    for (line, expected) in [
        ("log 2 1+2i 1-2j -d 3", "0.693 0.804+1.107i 0.804-1.107i"),
        ("log -2 1 -d 3 --complex --round nearest", "0.693+3.142i 0.000+0.000i"),
        ("log -1 --base i -d 1", "2.0+0.0i"),
        ("exp -i*pi -d 1", "-1.0+0.0i"),
        ("sqrt -2i -i*8 -d 0", "1-1i 2-2i"),
        ("abs 3+4i -5 -d 0 --complex", "5 5"),
        ("calc 1-1e-40i -s 2", "1.0-1.0e-40i"),
        ("calc 1-1e-40i -d 2 --no-newline", "1.00-0.00i"),
        ("calc 18+18i -d 0 --radix 19", "i+i*i"),
        ("sqrt 2i -2i --float binary32", "0x1p+0+0x1p+0i 0x1p+0-0x1p+0i"),
    ] {
        assert_eq!(folder.output(line).trim_end().replace('\n', " "), expected, "{line}");
    }
}

#[test]
fn json_and_csv_have_both_parts() {
    let folder = Folder::new();
    let run = folder.run("log 1-2i 2 -d 3 --format json");
    let values = json!([
        {"name": "log 1-2i", "argument": "1-2i", "re": "0.804", "im": "-1.107"},
        {"name": "log 2", "argument": "2", "value": "0.693"},
    ]);
    assert_eq!(serde_json::from_str::<Value>(&run.out).unwrap()["values"], values);
    let run = folder.run("log 1-2i -d 3 --format json --verify");
    let value = &serde_json::from_str::<Value>(&run.out).unwrap()["values"][0];
    assert_eq!([&value["re_residue"], &value["im_residue"]], ["804", "1107"]);

    // The heading is written before the batch that holds the complex value.
    folder.write("list", "4\n".repeat(20_000) + "3 + 4i\n");
    folder.output("sqrt -i list -d 1 -o roots.csv");
    let csv = folder.read("roots.csv");
    assert!(csv.starts_with("name,argument,re,im\nsqrt 4,4,2.0,0\n"), "{csv:.100}");
    assert!(csv.ends_with("\nsqrt 3 + 4i,3 + 4i,2.0,1.0\n"));
}

#[test]
fn what_takes_only_real_values_says_so() {
    let folder = Folder::new();
    folder.write("digits", "1.0\n");
    for (line, cause) in [
        ("calc sqrt(-1)", "--complex"),
        ("sqrt -1", "--complex"),
        ("calc i --offset 5", "re(z)"),
        ("calc i --continued-fraction 5", "re(z)"),
        ("calc i --format ycd", "re(z)"),
        ("check digits calc i", "re(z)"),
        ("log --primes 3 --complex", "--complex needs"),
        // No half of a line is left when the second part is refused.
        ("calc 1+i*(sin(1)^2+cos(1)^2)", "cannot be decided"),
    ] {
        folder.fails(line, 2, cause);
    }
}
