//! Runs that are stopped and resumed, and the same digits under every setting.
#![cfg(feature = "cli")]

mod common;

use common::program::Folder;
use ramalog::{Cancel, Context, Digits, ErrorKind, Event, Function, Job, Kernel};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

fn ending(job: &str, places: u64) -> &'static str {
    let mut rows = include_str!("data/reference-endings.tsv").lines();
    rows.find_map(|row| row.strip_prefix(&format!("{job}\t{places}\t"))).unwrap()
}

fn kernels() -> Vec<(Kernel, &'static str)> {
    let all = Kernel::NAMES[1..].iter().map(|&(name, kernel)| (kernel, name));
    let present = |&(kernel, name): &(Kernel, &str)| {
        Context::new()
            .with_kernel(kernel)
            .inspect_err(|_| ramalog_testing::skipped(&format!("this processor lacks {name}")))
            .is_ok()
    };
    all.filter(present).collect()
}

/// The saved pieces and parts in `folder`, with their contents.
fn pieces(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let paths =
        paths.filter(|path| path.extension().is_some_and(|it| it == "piece" || it == "part"));
    let mut pieces: Vec<_> =
        paths.filter_map(|path| Some((path.clone(), fs::read(path).ok()?))).collect();
    pieces.sort();
    pieces
}

/// Starts `line`, and returns once it has saved something new or has ended.
fn until_a_save(folder: &Folder, line: &str) -> Child {
    let before = pieces(&folder.path("saves"));
    let mut child = folder.command(line).stderr(Stdio::null()).spawn().unwrap();
    while pieces(&folder.path("saves")) == before && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

fn signal(child: &Child, name: &str) {
    Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).output().unwrap();
}

/// `places` places of log 2, cancelled once `share` of the work is reported. Also all events but progress,
/// and the share of the work that the first report skips.
fn resumable(
    folder: &Path,
    places: u64,
    share: f64,
) -> (ramalog::Result<String>, Vec<String>, f64) {
    let (cancel, seen) = (Cancel::new(), Arc::new(Mutex::new((0.0, Vec::new(), Vec::new()))));
    let (flag, log) = (cancel.clone(), seen.clone());
    let listener = move |event: Event<'_>| {
        let (planned, steps, notices) = &mut *log.lock().unwrap();
        match event {
            Event::Planned(seconds) => *planned += seconds,
            Event::Advanced(seconds) => steps.push(seconds / *planned),
            Event::Notice(text) => notices.push(text.to_owned()),
            _ => {}
        }
        if steps.iter().sum::<f64>() > share {
            flag.cancel();
        }
    };
    let context = Context::new().with_cancel(cancel).with_progress(listener);
    let context = context.with_checkpoint(folder, "log 2", Some(Duration::ZERO)).unwrap();
    let (job, mut text) = (Job::new(Function::Log, [2]).unwrap(), String::new());
    let result = job.precision(Digits(places)).run(&context, |value| {
        text = value.to_string();
        Ok(())
    });
    let (_, steps, notices) = seen.lock().unwrap().clone();
    (result.map(|()| text), notices, steps[0])
}

fn names_damage(notices: &[String], path: &Path) -> bool {
    notices.iter().any(|text| text.contains(path.to_str().unwrap()) && text.contains("damaged"))
}

#[test]
fn every_kernel_thread_count_and_memory_limit_gives_the_same_digits() {
    let folder = Folder::new();
    for (job, places) in [("log 10", 1_000_000), ("atan 1/239", 1_000_000), ("log 7", 10_000)] {
        let line = format!("{job} -d {places}");
        let digits = folder.output(&format!("{line} --max-memory 24MB"));
        assert!(digits.trim_end().ends_with(ending(job, places)));
        for ((_, kernel), threads) in kernels().into_iter().zip([5, 1, 3]) {
            assert!(folder.output(&format!("{line} --kernel {kernel} -j {threads}")) == digits);
        }
    }
}

#[test]
fn a_run_that_is_killed_after_every_save_gives_the_right_digits() {
    let (folder, kernels) = (Folder::new(), kernels());
    let mut kills = 0;
    while !folder.path("out").exists() {
        let (kernel, threads) = (kernels[kills % kernels.len()].1, 1 + kills % 3);
        let line = "log 10 -d 1e6 -o out --checkpoint saves --checkpoint-every 0";
        let mut child = until_a_save(&folder, &format!("{line} --kernel {kernel} -j {threads}"));
        if child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(kills as u64 % 4));
            if cfg!(unix) && kills % 3 == 2 { signal(&child, "INT") } else { child.kill().unwrap() }
        }
        let (status, killed) = (child.wait().unwrap().code(), cfg!(windows).then_some(1));
        assert!(status == killed || matches!(status, Some(0 | 130)));
        kills += 1;
    }
    assert!(kills > 1 && folder.read("out") == folder.output("log 10 -d 1e6"));
}

#[test]
fn a_damaged_piece_is_named_and_computed_again() {
    let folder = Folder::new();
    let saves = folder.path("saves");
    assert_eq!(resumable(&saves, 100_000, 0.6).0.unwrap_err().kind(), ErrorKind::Interrupted);
    let saved = pieces(&saves);
    assert!(saved.iter().any(|(path, _)| path.extension().unwrap() == "part") && saved.len() > 1);
    let (digits, notices, skipped) = resumable(&saves, 100_000, 2.0);
    let digits = digits.unwrap();
    assert!(digits[..10_002].ends_with(ending("log 2", 10_000)) && skipped > 0.3);
    assert_eq!(notices, [format!("resuming from the checkpoint folder {}", saves.display())]);
    assert!(digits == folder.output("log 2 -d 1e5").trim_end() && pieces(&saves).len() == 1);

    for (path, whole) in &saved {
        let places = (0..96).step_by(8).chain([whole.len() / 2, whole.len() - 8, whole.len() - 1]);
        for place in places {
            let mut flipped = whole.clone();
            flipped[place] ^= 4;
            for damaged in [&flipped[..], &whole[..place]] {
                saved.iter().for_each(|(path, whole)| fs::write(path, whole).unwrap());
                fs::write(path, damaged).unwrap();
                let (again, notices, _) = resumable(&saves, 100_000, 2.0);
                assert!(again.unwrap() == digits, "byte {place}");
                assert!(names_damage(&notices, path));
            }
        }
    }
}

#[test]
fn finished_series_are_kept_though_no_save_is_due() {
    let folder = Folder::new();
    let line = "log --primes 200 -d 1e5 -o out --checkpoint saves --checkpoint-every 1000";
    let mut child = until_a_save(&folder, line);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(!folder.path("out").exists() && !pieces(&folder.path("saves")).is_empty());
    assert!(folder.run(line).err.contains("resuming"));
    assert!(folder.read("out") == folder.output("log --primes 200 -d 1e5"));
}

#[test]
fn a_kept_checkpoint_is_resumed() {
    let folder = Folder::new();
    let saves = folder.path("saves");
    let restore = || {
        fs::create_dir_all(&saves).unwrap();
        for entry in fs::read_dir(common::sample("checkpoint")).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), saves.join(entry.file_name())).unwrap();
        }
    };
    restore();
    let kept = pieces(&saves);
    let (digits, notices, skipped) = resumable(&saves, 100_000, 2.0);
    assert!(digits.unwrap() == folder.output("log 2 -d 1e5").trim_end());
    assert!(notices.len() == 1 && skipped > 0.1 && kept.len() > 1);

    // A file that is missed when it is empty was looked for.
    for (path, _) in kept {
        restore();
        fs::write(&path, "").unwrap();
        assert!(names_damage(&resumable(&saves, 100_000, 2.0).1, &path));
    }
}

#[test]
#[cfg(windows)]
fn a_save_waits_for_a_program_that_holds_the_one_before() {
    let folder = Folder::new();
    let saves = folder.path("saves");
    resumable(&saves, 100_000, 0.6).0.unwrap_err();
    let held: Vec<_> = pieces(&saves).iter().map(|(path, _)| common::held_open(path)).collect();
    assert!(held.len() > 1);
    let run = std::thread::spawn(move || resumable(&saves, 100_000, 2.0).0);
    std::thread::sleep(Duration::from_secs(2));
    drop(held);
    assert!(run.join().unwrap().unwrap()[..10_002].ends_with(ending("log 2", 10_000)));
    assert_eq!(pieces(&folder.path("saves")).len(), 1);
}

#[test]
#[cfg(unix)]
fn a_full_disk_stops_the_run_and_the_same_command_resumes() {
    let (folder, line) = (Folder::new(), "log 2 -d 1e5 --checkpoint saves --checkpoint-every 0");
    let script = format!("trap '' XFSZ; ulimit -f 30; exec \"$0\" {line}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_ramalog")]).current_dir(folder.path(""));
    let output = shell.output().unwrap();
    assert_eq!((output.status.code(), &*output.stdout), (Some(1), &b""[..]));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot save"));
    assert_eq!(pieces(&folder.path("saves")).len(), 1);
    let resumed = folder.run(line);
    assert!(resumed.err.contains("resuming") && resumed.out == folder.output("log 2 -d 1e5"));
}

#[test]
fn a_folder_in_use_or_of_another_job_is_left_untouched() {
    let (folder, line) =
        (Folder::new(), "log 2 -d 3e7 -j 1 --checkpoint saves --checkpoint-every 0");
    let mut child = until_a_save(&folder, line);
    if cfg!(unix) {
        signal(&child, "STOP");
    }
    folder.fails(line, 2, "another run is using it");
    folder.fails("log 3 --checkpoint saves", 2, "belongs to another job");
    child.kill().and_then(|()| child.wait()).unwrap();

    let before = pieces(&folder.path("saves"));
    for other in ["log 3 -d 3e7", "log 2 -d 100"] {
        folder.fails(&format!("{other} --checkpoint saves"), 2, "belongs to another job");
    }
    assert!(!before.is_empty() && pieces(&folder.path("saves")) == before);

    folder.write("notes", "mine");
    folder.fails("log 2 --checkpoint .", 2, "holds other files");
    assert_eq!(folder.names(), ["notes", "saves"]);
}

#[test]
fn a_run_that_cannot_fit_is_refused_with_the_amount_needed() {
    Folder::new().fails(
        "log 2 -d 1e9 --max-memory 100MB",
        2,
        "GB of memory, and 100 MB are allowed",
    );
}

#[test]
fn a_cancel_during_output_stops_a_writer_but_not_a_format() {
    let cancel = Cancel::new();
    let job = Job::new(Function::Log, [2]).unwrap().precision(Digits(10_000));
    let mut text = String::new();
    let _ = job.run(&Context::new().with_cancel(cancel.clone()), |value| {
        cancel.cancel();
        assert!(value.write_to(&mut Vec::new()).is_err());
        text = value.to_string();
        Ok(())
    });
    assert!(text.ends_with(ending("log 2", 10_000)));
}
