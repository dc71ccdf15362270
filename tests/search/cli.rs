//! `ramalog search`.

use crate::common::{self, program::Folder};

#[test]
fn each_method_prints_the_formula_of_eq_38() {
    let folder = Folder::new();
    for (method, verdict) in [
        ("exact", "proven optimal"),
        ("brute --power-bits 12 --tolerance 0.6", "proven optimal"),
        ("milp", "unproven"),
        ("lll --seed 5 --samples 1e3 --scale 1", "unproven"),
    ] {
        let text = folder.output(&format!("search 2 3 5 --bits 64 --method {method}"));
        assert!(text.contains("log(5) = 35 S1 + 16 S2 + 28 S3\n"), "{text}");
        assert!(text.contains("S1 = log(81/80)") && text.contains("cost 0.819035"), "{text}");
        assert!(text.ends_with(&format!("{verdict}\n")), "{text}");
    }
}

#[test]
fn json_evaluates_to_the_logarithms() {
    let folder = Folder::new();
    folder.output("search --primes 3 --objective time --digits 1e6 --format json -o f.json");
    assert!(folder.read("f.json").contains("\"fastest_at\": 1000000,"));
    let values = [common::LOG_2, common::LOG_3, common::LOG_5].map(|value| common::cut(value, 50));
    assert!(folder.output("eval f.json").lines().eq(values));
}

#[test]
fn gaussian_primes_are_given_by_count_parts_or_norms() {
    let folder = Folder::new();
    let expected = folder.output("search --atan --primes 3");
    for base in ["1+i 1+2i 2+3i", "1+2i 2+3i", "2 5 13"] {
        assert_eq!(folder.output(&format!("search --atan {base}")), expected);
    }
}

#[test]
fn a_base_of_one_entry_limits_its_claim_and_points_to_more_bases() {
    let folder = Folder::new();
    let run = folder.run("search 11");
    assert!(run.out.ends_with("proven optimal with no other entry in the base\n"), "{}", run.out);
    assert!(run.err.contains("search --for 11"), "{}", run.err);
    folder.output("search --for 10 --terms 2 -o f.json");
    assert_eq!(folder.output("eval f.json -d 60").trim_end(), common::LOG_10);
}

#[test]
fn the_lp_file_is_written() {
    let folder = Folder::new();
    folder.output("search 2 3 5 --method milp --tolerance 0.6 --write-lp m.lp");
    assert!(folder.read("m.lp").lines().eq(include_str!("../data/search/model.lp").lines()));
}

#[test]
fn bad_input_is_refused_in_one_line() {
    let folder = Folder::new();
    for (line, cause) in [
        ("2 3 6", "6 = 2 * 3"),
        ("2 -3", "-3: the integers of a base must be at least 2"),
        ("2 2.5", "2.5: not an integer"),
        ("2 1+2i", "needs --atan"),
        ("--atan 7", "7: not the norm"),
        ("--atan 2+xi", "2+xi: not a Gaussian prime"),
        ("2 3 --bits 99999999999", "from 1 to 4096"),
        ("--primes 0", "1 to 96"),
        ("--primes 8 --bits 12", "too small for full rank"),
        ("--primes 17 --bits 256 --method brute", "use method exact"),
        ("23", "let search --for 23 choose them"),
        ("2 3 --terms 2", "--for"),
        ("--for -2", "above 0"),
        ("2 3 --scale 3", "--scale: this option needs --method lll"),
    ] {
        folder.fails(&format!("search {line}"), 2, cause);
    }
}

#[test]
fn a_proof_out_of_reach_is_named_with_its_time() {
    let run = Folder::new().run("search --primes 34 --bits 4096 --time-limit 25 -j 1");
    assert!(run.status == Some(0) && run.out.ends_with("unproven\n"), "{}", run.out);
    assert!(run.err.contains("unproven: a proof would take about "), "{}", run.err);
}

#[test]
#[cfg(unix)]
fn ctrl_c_prints_the_best_so_far() {
    use std::process::{Command, Stdio};
    let folder = Folder::new();
    let mut search =
        folder.command("search --primes 60 --bits 512 --time-limit 1h --write-lp m.lp");
    let mut child = search.stdout(Stdio::piped()).spawn().unwrap();
    // The file is written just before the search starts.
    while !folder.path("m.lp").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&output.status), Some(2));
    assert!(text.contains("\nlog(281) = ") && text.ends_with("method exact: unproven\n"));
}

#[test]
fn the_papers_scale_and_seed_reach_full_rank() {
    let line =
        "search --primes 11 --bits 128 --method lll --scale 9 --seed 1743454858545 --samples 300";
    let run = Folder::new().run(line);
    assert!(run.status == Some(0) && run.out.contains("\nS11 = "), "{}", run.err);
}

#[test]
fn a_relation_is_one_line_and_its_verdict_goes_to_standard_error() {
    let folder = Folder::new();
    let run = folder
        .run_with_input("relation -pi --input -", "\u{FEFF}atan(1/5)\r\n\r\n atan(1/239)\r\n");
    assert_eq!((&*run.out, &*run.err), ("1 16 -4\n", "ramalog: the relation is proven\n"));
    assert!(
        folder
            .output("relation log(4) log(8) --format json")
            .contains(r#"["3","-2"],"proven":true"#)
    );
    for (line, status, cause) in [
        ("1 pi --max-coefficient 1000", 1, "at most 1000 in size"),
        ("3.14159265358979323846264338327950288 pi", 1, "add --digits 35"),
        ("1 pi --time-limit 0", 1, "the time limit ended the search"),
        ("pi", 2, "at least 2"),
        ("1 pi --format gp", 2, "text, json"),
        ("1 pi --verify", 2, "does not apply"),
    ] {
        folder.fails(&format!("relation {line}"), status, cause);
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_a_search_for_a_relation_with_its_bound() {
    use std::io::Write;
    use std::process::{Command, Stdio};
    let mut command = Folder::new().command("relation --max-coefficient 1e100 --input -");
    command.current_dir("/").stdin(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // No pipe holds the comments, so the program is reading, and has its handler, when they are written.
    let values: String = (1..=100).map(|n| format!("exp(1/{n})\n")).collect();
    let text = values + &"# more\n".repeat(100_000);
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(300));
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&output.status), Some(2));
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.stdout.is_empty() && message.contains("interrupt"), "{message}");
}

#[test]
fn formula_plans_for_a_long_precision_and_says_so() {
    let folder = Folder::new();
    let text = folder.output("formula log 11");
    assert!(
        text.contains("planned for 100000000 digits") && text.contains("\ncost 0.88"),
        "{text}"
    );
    assert!(folder.output("formula log 11 --digits 50").contains("planned for 50 digits"));
    assert!(folder.output("formula pi").contains("545140134"));
    folder.output("formula log 11 -o f.cfg");
    assert!(folder.output("formula eval f.cfg").contains("= log(243/242): cost 0.205052"));
}

#[test]
fn every_command_in_the_help_of_formula_gives_one() {
    let (folder, mut count) = (Folder::with_inputs(), 0);
    let help = folder.output("formula --help");
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    for name in lines.map_while(|line| line.split_whitespace().next()) {
        let works = |rest: &&str| folder.run(&format!("formula {name} {rest}")).status == Some(0);
        assert!(["", "1/3", "hutton.pi"].iter().any(works), "{name}");
        count += 1;
    }
    assert!(count >= 10, "{help}");
}

#[test]
fn the_papers_formulas_are_listed_and_shown() {
    let folder = Folder::new();
    let (list, printed) =
        (folder.output("formula paper"), include_str!("../data/paper-formulas.json"));
    let printed: Vec<serde_json::Value> = serde_json::from_str(printed).unwrap();
    assert_eq!(list.lines().count(), printed.len());
    for ((line, entry), (_, formula)) in
        list.lines().zip(&printed).zip(ramalog::Formula::of_paper())
    {
        assert!(line.contains(entry["source"].as_str().unwrap()), "{line}");
        assert_eq!(serde_json::json!(formula.exponents()), entry["exponents"]);
        assert!((formula.cost() - entry["printed_cost"].as_f64().unwrap()).abs() < 1e-5);
        assert!((formula.bit_size() as u64) < entry["bits"].as_u64().unwrap());
    }
    folder.output("formula paper 2 --select 2 -o f.cfg");
    assert_eq!(folder.output("eval f.cfg -d 60").trim_end(), common::LOG_5);
    folder.fails("formula paper 21", 2, "from 1 to 20");
    folder.fails("formula paper 2 --digits 5", 2, "only to a computation");
}

#[test]
fn one_command_names_the_wrong_files_of_a_folder() {
    let folder = Folder::new();
    folder.fails("formula check .", 2, "no .pi");
    folder.write("notes.txt", "no formula");
    folder.write("machin.pi", "--\nname: Machin\n--\n16[5]\n-4[239]\n");
    folder.write("euler.pi", "--\n--\n20[7]\n8[79/3]\n");
    assert_eq!(folder.output("formula check ."), "2 proven, 0 unproven, 0 wrong or unreadable\n");
    folder.write("slip.pi", "--\n--\n16[5]\n-4[238]\n");
    folder.write("log.cfg", "{Formula : {Log : 2}}");
    let run = folder.run("formula check . missing.pi");
    assert!(
        run.out.lines().count() == 3
            && run.out.contains("slip.pi: the formula's series do not sum to pi")
    );
    assert_eq!(
        (run.status, &*run.err),
        (Some(1), "ramalog: 2 proven, 1 unproven, 2 wrong or unreadable\n")
    );
    folder.fails("formula check . -o slip.pi", 2, "also an input");
}
