//! The manual is true: its examples run, and its links and paths lead somewhere.

#[cfg(unix)]
use crate::common::program::Folder;
use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Every file of the project, without what is built or installed.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_made = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        ["target", "__pycache__"].contains(&&*name) || name.starts_with('.') && name != ".ci"
    };
    let paths = paths.filter(|path| !is_made(path) && !path.is_symlink());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// The path and the text of each page.
fn pages() -> Vec<(PathBuf, String)> {
    let is_page = |path: &PathBuf| path.extension().is_some_and(|it| it == "md");
    let paths = files(ROOT.as_ref()).into_iter().filter(is_page);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap().replace('\r', ""))).collect()
}

#[cfg(unix)]
fn blocks<'a>(text: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let blocks = text.split("```").skip(1).step_by(2);
    blocks.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

fn prose(text: &str) -> String {
    text.split("```").step_by(2).collect()
}

/// Whether `text` is `pattern`, in which `...` stands for any text.
#[cfg(unix)]
fn matches(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else { return pattern == text };
    let Some(text) = text.strip_prefix(start) else { return false };
    (0..=text.len()).filter_map(|at| text.get(at..)).any(|end| matches(rest, end))
}

#[test]
#[cfg(unix)]
fn every_console_example_prints_what_it_shows() {
    assert!(matches("a...c\n", "abbc\n") && !matches("a...c\n", "abbd\n"));
    let mut count = 0;
    for (path, text) in pages() {
        let folder = Folder::new();
        for block in blocks(&text, "console") {
            for example in format!("\n{block}").trim_end().split("\n$ ").skip(1) {
                let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
                let printed = folder.shell(&format!("exec 2>&1; {line}")).out;
                let is_right = matches(shown.trim_end(), printed.trim_end());
                assert!(is_right, "{}: {line} prints\n{printed}", path.display());
                count += 1;
            }
        }
    }
    assert!(count > 10, "{count} examples");
}

/// These may run for hours, so they are only parsed.
#[test]
#[cfg(unix)]
fn every_other_example_is_a_command_line_that_parses() {
    let (folder, pages) = (Folder::new(), pages());
    let mut examples: String = pages.iter().flat_map(|(_, text)| blocks(text, "sh")).collect();
    for command in crate::commands(&folder) {
        examples += &folder.output(&format!("{command} --help"));
    }
    let lines = examples.lines().map(str::trim).filter(|line| line.starts_with("ramalog "));
    let script = lines.map(|line| {
        // A comment, a pipe or a description may follow.
        let end = ["  ", " #", " >", " |"].iter().filter_map(|mark| line.find(mark)).min();
        format!("{} --help > /dev/null\n", &line[..end.unwrap_or(line.len())])
    });
    let script: String = script.collect();
    assert!(script.lines().count() > 30, "{script}");
    assert_eq!(folder.shell(&script).err, "");
}

/// The name by which a link reaches a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.trim().chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_to_its_file_and_heading() {
    let (mut count, mut broken) = (0, Vec::new());
    for (path, text) in pages() {
        let text: String = prose(&text).split('`').step_by(2).collect();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                let text = prose(&fs::read_to_string(&target).unwrap());
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                headings.any(|line| anchor(line.trim_start_matches('#')) == heading)
            };
            if !target.exists() || !heading.is_empty() && !has_heading() {
                broken.push(format!("{}: {link}", path.display()));
            }
            count += 1;
        }
    }
    assert!(count > 20 && broken.is_empty(), "of {count} links: {broken:#?}");
}

/// A word in backticks is a path if it names a source file, or starts in a folder of the project.
#[test]
fn every_path_names_a_file_of_the_project() {
    let files = files(ROOT.as_ref());
    let all: Vec<_> =
        files.iter().flat_map(|file| file.ancestors()).filter(|it| it.starts_with(ROOT)).collect();
    let is_folder = |name: &str| all.iter().any(|it| it.ends_with(name) && it.is_dir());
    let (mut count, mut missing) = (0, Vec::new());
    for (page, text) in pages() {
        let text = prose(&text);
        for word in text.split('`').skip(1).step_by(2).flat_map(str::split_whitespace) {
            let is_plain = word.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
            let is_source =
                [".rs", ".py", ".md"].iter().any(|it| word.ends_with(it) && word != *it);
            let first = word.split_once('/').map(|(first, _)| first).filter(|it| it.len() > 2);
            if is_plain && (is_source || first.is_some_and(is_folder)) {
                // A module may be named without its ending.
                let names = [word.into(), format!("{word}.rs")];
                if !all.iter().any(|path| names.iter().any(|name| path.ends_with(name))) {
                    missing.push(format!("{}: {word}", page.display()));
                }
                count += 1;
            }
        }
    }
    assert!(count > 20 && missing.is_empty(), "of {count} paths: {missing:#?}");
}
