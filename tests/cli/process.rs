//! The program among the links, pipes and signals of Unix.

use crate::common::program::Folder;
use crate::common::*;
use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

const SIGINT: i32 = 2;

pub fn interrupt(child: &Child) {
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// What a new terminal shows, and the terminal.
#[cfg(target_os = "linux")]
pub fn terminal() -> (fs::File, std::os::fd::OwnedFd) {
    use rustix::pty::{OpenptFlags, grantpt, ioctl_tiocgptpeer, openpt, unlockpt};
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let screen = openpt(flags).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let terminal = ioctl_tiocgptpeer(&screen, flags).unwrap();
    (screen.into(), terminal)
}

#[cfg(target_os = "linux")]
fn has_strace(folder: &Folder) -> bool {
    let runs = folder.shell("strace true").status == Some(0);
    if !runs {
        ramalog_testing::skipped("strace cannot run here");
    }
    runs
}

#[test]
fn a_replaced_file_keeps_its_mode() {
    let folder = Folder::new();
    folder.write("out", "old");
    fs::set_permissions(folder.path("out"), Permissions::from_mode(0o640)).unwrap();
    folder.output("log 2 -o out");
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!(mode("out"), 0o640);

    folder.write("plain", "");
    folder.output("log 2 -o new");
    assert_eq!(mode("new"), mode("plain"));
}

/// A power cut at any moment leaves the checkpoint or the output.
#[test]
#[cfg(target_os = "linux")]
fn the_folder_is_synced_after_each_rename_and_before_saves_are_deleted() {
    let folder = Folder::new();
    if !has_strace(&folder) {
        return;
    }
    fs::create_dir(folder.path("results")).unwrap();
    let run = folder.shell(
        "strace -f -qq -y -o calls -e 'trace=/sync|rename|unlink' \"$0\" \
         log 2 -d 1e5 -j 1 --checkpoint saves --checkpoint-every 0 -o results/out",
    );
    assert_eq!(run.status, Some(0), "{}", run.err);
    // A letter for each call; capitals are those on the output.
    let letter = |call: &str| match (call.contains("results"), call.contains("sync(")) {
        (true, true) => Some(if call.contains("results>") { 'D' } else { 'F' }),
        (true, false) => call.contains("rename").then_some('R'),
        (_, true) if call.contains("saves") => {
            Some(if call.contains("saves>") { 'd' } else { 'f' })
        }
        _ if call.contains("unlink") => call.contains(".piece").then_some('u'),
        _ => call.contains(" rename").then_some('r').filter(|_| call.contains("saves")),
    };
    let calls: String = folder.read("calls").lines().filter_map(letter).collect();
    let only = |letters: &str| calls.replace(|it| !letters.contains(it), "");
    // The file, its name, its folder; and only then the deletion of the sums.
    assert!(only("FRDu").starts_with("FRDu"), "{calls}");
    assert!(calls.contains('r') && only("frd").replace("frd", "").is_empty(), "{calls}");
}

#[test]
fn a_line_break_in_a_file_name_stays_out_of_the_row() {
    let folder = Folder::new();
    folder.write("a\nb.cfg", "{Formula : 3}");
    let csv = folder.shell("ramalog eval a?b.cfg -d 1 --format csv").out;
    assert_eq!(csv, "name,argument,value\na b.cfg,,3.0\n");
}

#[test]
fn links_devices_and_pipes_stay_what_they_are() {
    let folder = Folder::new();
    symlink("target", folder.path("link")).unwrap();
    for (line, value) in [("log 2 -d 60 -o link", LOG_2), ("log 3 -d 60 -o link", LOG_3)] {
        folder.output(line);
        assert_eq!(folder.read("target").trim_end(), value);
        assert!(folder.path("link").is_symlink());
    }

    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let mut child = folder.command("log 2 -d 60 -o pipe").spawn().unwrap();
    assert_eq!(folder.read("pipe").trim_end(), LOG_2);
    assert!(child.wait().unwrap().success());
    assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());

    assert_eq!(folder.output("log 2 -d 60 -o /dev/stdout").trim_end(), LOG_2);
}

#[test]
#[cfg(target_os = "linux")]
fn a_descriptor_is_written_in_place_by_any_name() {
    let folder = Folder::new();
    symlink("/dev/stdout", folder.path("link")).unwrap();
    symlink("/proc/self/fd", folder.path("fds")).unwrap();
    let own = "/proc/self/fd/1 /proc/thread-self/fd/1 /dev/fd/3 /dev/stderr /dev/../dev/stdout link fds/1";
    let cases = own.split(' ').flat_map(|name| [(name, ">>", "old\n"), (name, ">", "")]);
    for (name, redirection, kept) in cases.chain([("/proc/$$/fd/1", ">>", "old\n")]) {
        folder.write("log", "old\n");
        let group = format!("{{ echo a; ramalog pi -d 2 -o {name}; echo b; }}");
        folder.shell(&format!("{group} {redirection} log 2>&1 3>&1"));
        assert_eq!(folder.read("log"), format!("{kept}a\n3.14\nb\n"), "{name} {redirection}");
    }
    folder.write("log", "old");
    let run = folder.shell("ramalog pi -o /dev/stdin < log");
    assert!(run.status == Some(1) && run.err.contains("only for reading"), "{}", run.err);
    assert_eq!(folder.read("log"), "old");
}

/// NFS and quotas report a failed write when the file is closed.
#[test]
#[cfg(target_os = "linux")]
fn an_error_from_closing_is_a_failure_and_keeps_the_old_file() {
    let folder = Folder::new();
    if !has_strace(&folder) {
        return;
    }
    fs::create_dir(folder.path("results")).unwrap();
    for output in ["-o results/out", "> results/other"] {
        let traced = |options: &str| {
            folder.write("results/out", "old");
            folder.shell(&format!("strace -y -o calls -e trace=close {options} \"$0\" pi {output}"))
        };
        traced("");
        let calls = folder.read("calls");
        let last = calls.lines().zip(1..).filter(|call| call.0.contains("results/")).last();
        let run = traced(&format!("-e inject=close:error=EDQUOT:when={}", last.expect(&calls).1));
        assert!(run.status == Some(1) && run.err.contains("uota"), "{output}: {}", run.err);
        assert_eq!(folder.read("results/out"), "old");
    }
    assert_eq!(fs::read_dir(folder.path("results")).unwrap().count(), 2);
}

#[test]
fn a_full_disk_leaves_no_part_of_a_file() {
    let folder = Folder::new();
    folder.write("out", "old");
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" log 2 -d 5000 -o out";
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_ramalog")]).current_dir(folder.path(""));
    let output = shell.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(output.stderr.starts_with(b"ramalog: cannot write out: "));
    assert_eq!((folder.names(), folder.read("out")), (vec!["out".into()], "old".into()));
}

/// Interrupts `log 10` to `digits` digits, which the shell starts after `setup`.
fn interrupted(folder: &Folder, setup: &str, digits: &str) -> std::process::Output {
    let script = format!("{setup}; exec \"$0\" log --input - -d {digits} -o out");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_ramalog")]).current_dir(folder.path(""));
    let mut child = shell.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds: once this is written, the program is past its start.
    let list = format!("{}10\n", "\n".repeat(1 << 20));
    child.stdin.as_mut().unwrap().write_all(list.as_bytes()).unwrap();
    interrupt(&child);
    child.wait_with_output().unwrap()
}

/// A shell stops its loop only for a child that died by the signal.
#[test]
fn ctrl_c_ends_the_program_by_the_signal_and_leaves_no_file() {
    let folder = Folder::new();
    for (setup, digits) in [("true", "1e8"), ("mkdir saves", "1e8 --checkpoint saves")] {
        let output = interrupted(&folder, setup, digits);
        assert!(output.status.signal() == Some(SIGINT), "{output:?}");
        assert!(output.stderr.ends_with(b": interrupted\n"), "{output:?}");
        assert!(folder.names().iter().all(|name| name == "saves"));
    }
}

#[test]
fn an_ignored_ctrl_c_stays_ignored() {
    let folder = Folder::new();
    assert!(interrupted(&folder, "trap '' INT", "1e5").status.success());
    assert!(folder.read("out").starts_with(LOG_10));
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_shows_the_time_left() {
    let (mut screen, terminal) = terminal();
    let folder = Folder::new();
    let line = "log 10 -d 3e7 -j 1 --kernel portable -o out";
    let mut child = folder.command(line).env_remove("TERM").stderr(terminal).spawn().unwrap();
    let (mut shown, mut byte) = (Vec::new(), [0]);
    while !shown.ends_with(b" left") {
        screen.read_exact(&mut byte).expect("the run ended without progress");
        shown.extend(byte);
    }
    interrupt(&child);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGINT));
    assert!(shown.contains(&b'%'));
}
