//! Checkpoints, pieces and shards of the release. A file is shown to be used by forging it: a
//! changed number under a right checksum must change the digits.

use crate::common::sample;
use ramalog::{Context, Digits, Function, Job, Piece, PieceResult, Result};
use ramalog::{Search, Shard, ShardResult};
use std::fs;

/// The names and contents of the files in a folder of samples.
fn files(folder: &str) -> Vec<(String, Vec<u8>)> {
    let entries =
        fs::read_dir(sample(&format!("released/{folder}"))).unwrap().map(|it| it.unwrap());
    let file =
        |it: fs::DirEntry| (it.file_name().into_string().unwrap(), fs::read(it.path()).unwrap());
    let mut files: Vec<_> = entries.map(file).collect();
    files.sort();
    files
}

/// Changes a high limb of a record's last number, in the record inside it if there is one.
fn forge(record: &mut [u8]) {
    let (contents, checksum) = record.split_at_mut(record.len() - 8);
    match contents.chunks(8).skip(1).position(|word| word == b"ramablck") {
        Some(word) => forge(&mut contents[8 * (word + 1)..]),
        None => contents[contents.len() - 9] ^= 1,
    }
    checksum[..4].copy_from_slice(&crc32fast::hash(contents).to_le_bytes());
}

/// Compares the digits of `name` up to place 10,000 with the reference.
fn assert_right(name: &str, digits: &str) {
    let mut rows = include_str!("../data/reference-endings.tsv").lines();
    let ending = rows.find_map(|row| row.strip_prefix(&format!("{name}\t10000\t"))).unwrap();
    assert!(digits[..10_002 + usize::from(name == "log 16290047")].ends_with(ending), "{name}");
}

#[test]
#[cfg(feature = "cli")]
fn every_file_of_a_checkpoint_is_used() {
    for (name, line) in [
        ("log-2", "log 2 -d 40000"),
        ("log-10", "log 10 -d 40000"),
        ("log-16290047", "log 16290047 -d 40000"),
        ("atan-1-239", "atan 1/239 -d 40000"),
        ("pi", "pi -d 40000"),
        ("euler", "euler -d 10000"),
        ("log-primes-5", "log --primes 5 -d 10000"),
        ("log-range", "log --range 20..23 -d 10000"),
    ] {
        let folder = crate::common::program::Folder::new();
        let resumed = |files: &[(String, Vec<u8>)]| {
            fs::create_dir_all(folder.path("saves")).unwrap();
            files.iter().for_each(|(file, bytes)| folder.write(&format!("saves/{file}"), bytes));
            let run = folder.run(&format!("{line} --checkpoint saves"));
            assert_eq!(run.status, Some(0), "{line}: {}", run.err);
            assert!(run.err.lines().count() == 1 && run.err.contains("resuming"), "{}", run.err);
            run.out
        };
        let (kept, digits) = (files(&format!("checkpoints/{name}")), folder.output(line));
        assert!(resumed(&kept) == digits, "{line}");
        if let Some(value) = line.strip_suffix(" -d 40000") {
            assert_right(value, &digits);
        }
        for index in (0..kept.len()).filter(|&index| !kept[index].0.ends_with(".job")) {
            let mut forged = kept.clone();
            forge(&mut forged[index].1);
            assert!(resumed(&forged) != digits, "{line} does not use {}", kept[index].0);
        }
    }
}

/// Format 2 of a sum over dual numbers.
#[test]
#[cfg(feature = "cli")]
fn a_harmonic_sum_goes_on_from_its_node() {
    let folder = crate::common::program::Folder::new();
    let resumed = |length: usize| {
        fs::create_dir_all(folder.path("saves")).unwrap();
        for (file, bytes) in files("../harmonic-checkpoint") {
            folder.write(&format!("saves/{file}"), &bytes[..length.min(bytes.len())]);
        }
        folder.run("euler -d 10000 --checkpoint saves")
    };
    let (whole, cut) = (resumed(usize::MAX), resumed(1000));
    assert!(cut.err.contains("damaged") && !whole.err.contains("damaged"), "{}", whole.err);
    assert!(whole.out == cut.out && whole.out.starts_with("0.5772156649"));
}

/// The last digits are Arb's.
#[test]
#[cfg(feature = "cli")]
fn a_run_on_disk_goes_on_from_its_sums() {
    let folder = crate::common::program::Folder::new();
    let resumed = |files: &[(String, Vec<u8>)]| {
        fs::create_dir_all(folder.path("saves")).unwrap();
        files.iter().for_each(|(file, bytes)| folder.write(&format!("saves/{file}"), bytes));
        folder.run("log 2 -d 1200000 -j 1 --max-memory 15MB --swap disk --checkpoint saves")
    };
    let mut kept = files("checkpoints/log-2-on-disk");
    let run = resumed(&kept);
    assert!(
        run.out.ends_with("04060471726865902144\n") && run.err.lines().count() == 1,
        "{}",
        run.err
    );
    // A save that is found empty was looked for.
    kept.iter_mut().filter(|file| file.0.ends_with(".piece")).for_each(|file| file.1.clear());
    let run = resumed(&kept);
    assert!(kept.iter().any(|file| run.err.contains(&file.0)), "{}", run.err);
}

fn merged(job: &Job, records: &[Vec<u8>]) -> Result<Vec<String>> {
    let results = records.iter().map(|record| PieceResult::from_bytes(record).unwrap());
    let mut lines = Vec::new();
    job.merge(results, &Context::new(), |value| {
        lines.push(value.to_string());
        Ok(())
    })?;
    Ok(lines)
}

#[test]
fn every_piece_and_result_is_used() {
    let of = |function, x| Job::new(function, [x]).unwrap();
    let primes = ["log 2", "log 3", "log 5", "log 7", "log 11"];
    for (folder, job, places, names) in [
        ("log-2", of(Function::Log, "2"), 10_000, &["log 2"][..]),
        ("log-10", of(Function::Log, "10"), 40_000, &["log 10"]),
        ("log-16290047", of(Function::Log, "16290047"), 40_000, &["log 16290047"]),
        ("atan-1-239", of(Function::Atan, "1/239"), 10_000, &["atan 1/239"]),
        ("pi", Job::pi(), 10_000, &["pi"]),
        ("log-primes-5", Job::primes(Function::Log, 5).unwrap(), 10_000, &primes),
    ] {
        let job = job.precision(Digits(places));
        let result = |(name, bytes): (String, Vec<u8>)| match name.ends_with(".piece") {
            true => Piece::from_bytes(&bytes).unwrap().run(&Context::new()).unwrap().to_bytes(),
            false => bytes,
        };
        let results: Vec<_> = files(&format!("pieces/{folder}")).into_iter().map(result).collect();
        let lines = merged(&job, &results).unwrap();
        assert_eq!(lines.len(), names.len());
        names.iter().zip(&lines).for_each(|(name, digits)| assert_right(name, digits));
        for index in 0..results.len() {
            let mut forged = results.clone();
            forge(&mut forged[index]);
            assert!(merged(&job, &forged).unwrap() != lines, "{folder} does not use {index}");
        }
    }
}

#[test]
fn kept_shards_and_kept_results_merge_in_any_mixture() {
    for (folder, search) in [("log", Search::primes(6)), ("atan", Search::gaussian_primes(5))] {
        let text = |index: usize, kind: &str| {
            fs::read_to_string(sample(&format!("released/shards/{folder}/{index}.{kind}.json")))
                .unwrap()
        };
        let optimum = search.run().unwrap();
        for mixture in 0..8 {
            let result = |index: usize| match mixture >> index & 1 {
                0 => ShardResult::from_json(&text(index, "result")),
                _ => Shard::from_json(&text(index, "shard"))?.run(&Context::new()),
            };
            let results = [0, 1, 2].map(|index| result(index).unwrap());
            let formula = Search::merge(&results).unwrap();
            assert!(formula.is_optimal() && (formula.cost() - optimum.cost()).abs() < 1e-12);
            assert!(Search::merge(&results[1..]).is_err());
        }
    }
}
