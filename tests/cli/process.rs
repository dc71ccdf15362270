//! The program among the links, pipes and signals of Unix.

use crate::common::program::Folder;
use crate::common::*;
use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};

fn interrupt(child: &Child) {
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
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
    if folder.shell("strace true").status != Some(0) {
        return eprintln!("skipped: strace cannot run here");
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

#[test]
fn ctrl_c_gives_status_130_and_no_file() {
    let folder = Folder::new();
    let mut command = folder.command("log --input - -d 1e8 -o out");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds: once this is written, the program is past its start.
    let list = format!("{}10\n", "\n".repeat(1 << 20));
    child.stdin.take().unwrap().write_all(list.as_bytes()).unwrap();
    interrupt(&child);
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &*output.stderr),
        (Some(130), &b"ramalog: interrupted\n"[..])
    );
    assert!(folder.names().is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_shows_the_time_left() {
    use rustix::pty::{OpenptFlags, grantpt, ioctl_tiocgptpeer, openpt, unlockpt};
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let screen = openpt(flags).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let terminal = ioctl_tiocgptpeer(&screen, flags).unwrap();
    let folder = Folder::new();
    let line = "log 10 -d 3e7 -j 1 --kernel portable -o out";
    let mut child = folder.command(line).env_remove("TERM").stderr(terminal).spawn().unwrap();
    let (mut screen, mut shown, mut byte) = (fs::File::from(screen), Vec::new(), [0]);
    while !shown.ends_with(b" left") {
        screen.read_exact(&mut byte).expect("the run ended without progress");
        shown.extend(byte);
    }
    interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(shown.contains(&b'%'));
}
