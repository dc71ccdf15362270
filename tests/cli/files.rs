//! The program among files and pipes, on any system.

use crate::common::program::Folder;
use crate::common::*;
use std::fs::{self, File};
use std::io::Read;
use std::process::Stdio;

#[test]
fn a_file_is_replaced_whole() {
    let folder = Folder::new();
    folder.write("out", "old");
    folder.fails("log 0 -o out", 2, "log");
    assert_eq!(folder.read("out"), "old");

    assert_eq!(folder.output("log 2 -d 60 -o out"), "");
    assert_eq!(folder.read("out"), format!("{LOG_2}\n"));
    assert_eq!(folder.names(), ["out"]);
}

#[test]
fn no_input_is_overwritten_under_any_name() {
    let folder = Folder::new();
    folder.output("formula log 2 -o f.json");
    folder.write("f", "3.14");
    fs::create_dir(folder.path("blocks")).unwrap();
    folder.output("pi -o blocks/0.ycd");
    // Windows lets few users make a symbolic link, but knows a file by its name in capitals.
    let alias = if cfg!(unix) { "soft" } else { "F" };
    #[cfg(unix)]
    std::os::unix::fs::symlink("f", folder.path(alias)).unwrap();
    fs::hard_link(folder.path("f"), folder.path("hard")).unwrap();
    for line in [
        "check f pi -o f",
        "check blocks pi -o blocks/0.ycd",
        "check f eval f.json -o f.json",
        "log -i f -o ./f",
        &format!("atan -i f.json -i {alias} -o hard"),
        &format!("exp -i hard -o {alias}"),
        "sin -i - -o f",
        "eval f.json -o f.json",
        "formula log 2 --formula f.json -o f.json",
    ] {
        let input = File::open(folder.path("f")).unwrap();
        let run = folder.command(line).stdin(input).output().unwrap();
        let err = String::from_utf8_lossy(&run.stderr);
        assert!(run.status.code() == Some(2) && err.contains("is also an input"), "{line}: {err}");
    }
    assert_eq!(folder.read("f"), "3.14");
    folder.output("log -i f -o f.json");
}

#[test]
fn a_bad_path_is_reported_before_the_computation() {
    let folder = Folder::new();
    fs::create_dir(folder.path("folder")).unwrap();
    folder.write("file", "");
    for path in ["missing/out", "folder", "new/", "file/out", &"n".repeat(256)] {
        folder.fails(&format!("log 2 -d 1e9 -o {path}"), 1, &format!("cannot write {path}: "));
    }
    assert_eq!(folder.names(), ["file", "folder"]);
    folder.output(&format!("log 2 -o {}", "n".repeat(255)));
    assert_eq!(folder.names().len(), 3);
}

#[test]
fn the_null_device_takes_the_output() {
    let (folder, null) = (Folder::new(), if cfg!(windows) { "NUL" } else { "/dev/null" });
    assert_eq!(folder.output(&format!("log 2 -o {null}")), "");
    assert!(folder.names().is_empty());
}

#[test]
fn binary_output_passes_through_pipes_unchanged() {
    let (folder, line) = (Folder::new(), "log 2 -d 10000 --format ycd");
    let piped = folder.command(line).output().unwrap().stdout;
    // A text mode would change the first byte, and end the input at the second.
    assert!([b'\n', 0x1a].iter().all(|byte| piped[1000..].contains(byte)));
    folder.output(&format!("{line} -o out"));
    assert!(piped == fs::read(folder.path("out")).unwrap());
    let checked = folder.run_with_input("check - log 2", piped);
    assert!(checked.out.contains("1 to 10000 are right"), "{}", checked.err);
}

#[test]
#[cfg(windows)]
fn a_result_is_kept_if_another_program_holds_its_target() {
    let folder = Folder::new();
    folder.write("out", "old");
    let _held = held_open(&folder.path("out"));
    folder.fails("log 2 -d 60 -o out", 1, "the result is in ");
    let contents: Vec<_> = folder.names().iter().map(|name| folder.read(name)).collect();
    assert_eq!(contents, [format!("{LOG_2}\n"), "old".into()]);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut command = Folder::new().command("log --range 2..100000");
    let command = command.current_dir(".").stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut start = [0; 12];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(start, cut(LOG_2, 10).as_bytes());
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}
