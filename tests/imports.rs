//! The direction of imports: modules are in layers, and the files of a folder form no circle.
//!
//! An import counts for the file that defines the name, whoever re-exports it. A `mod.rs` and the
//! files below it are one unit, and tests may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module may import only from those before it.
const LIBRARY: &str = "error ball storage context cost number series program formula lattice search \
    linear short constants elementary graph functions complex execute expr rounding job api relation formats records cli";
const ARITHMETIC: &str = "host meter threads memory limbs nat operand fraction modular kernel faults \
    engine ntt fft mul divide radix batch chunked bbp euclid";

type Name = Vec<String>;
/// Who imports whom, for two modules in one folder.
type Imports = BTreeSet<(Name, Name)>;

/// The words and signs of the code, up to its tests and without its comments.
fn tokens(source: &str) -> Vec<String> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let code = source.split("\nmod tests {").next().unwrap();
    let lines = code.lines().map(|line| line.split("//").next().unwrap().replace("::", " : "));
    let spaced = |c: char| if is_word(c) { c.to_string() } else { format!(" {c} ") };
    let text: String =
        lines.map(|line| line.chars().map(spaced).collect::<String>() + " ").collect();
    text.split_whitespace().map(String::from).collect()
}

/// Reads `a::{b, c::d as e}` from the start of `tokens`, as paths with the names that they get.
fn read_tree(tokens: &mut &[String], mut path: Name, found: &mut Vec<(Name, String)>) {
    let word = tokens.split_off_first().unwrap();
    if word == "{" {
        while tokens[0] != "}" {
            read_tree(tokens, path.clone(), found);
            *tokens = &tokens[usize::from(tokens[0] == ",")..];
        }
        return *tokens = &tokens[1..];
    }
    path.push(word.clone());
    let skipped = tokens.first().filter(|next| *next == ":" || *next == "as");
    *tokens = &tokens[usize::from(skipped.is_some())..];
    match skipped.map(String::as_str) {
        Some(":") => read_tree(tokens, path, found),
        Some(_) => found.push((path, tokens.split_off_first().unwrap().clone())),
        None => found.push((path, word.clone())),
    }
}

/// For each module, the paths that it names.
#[derive(Default)]
struct Crate(BTreeMap<Name, Vec<(Name, String)>>);

impl Crate {
    fn add(&mut self, module: Name, source: &str) {
        let (tokens, mut found) = (tokens(source), Vec::new());
        let mut rest = &tokens[..];
        while let [word, next, ..] = rest {
            if word == "use" && next != "<" {
                rest = &rest[1..];
            } else if !(["crate", "super"].contains(&&**word) && next == ":") {
                rest = &rest[1..];
                continue;
            }
            read_tree(&mut rest, Vec::new(), &mut found);
        }
        self.0.insert(module, found);
    }

    fn add_folder(&mut self, folder: &Path, module: &[String]) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let is_root = ["mod", "lib"].contains(&stem);
            let name = if is_root { module.to_vec() } else { [module, &[stem.into()]].concat() };
            if path.is_dir() && stem != "tests" {
                self.add_folder(&path, &name);
            } else if path.extension().is_some_and(|it| it == "rs") && stem != "tests" {
                self.add(name, &fs::read_to_string(&path).unwrap());
            }
        }
    }

    /// The module that defines what `path` means in `module`, if it is in this crate.
    fn home(&self, module: &[String], path: &[String]) -> Option<Name> {
        let mut home = module.to_vec();
        for (index, word) in path.iter().enumerate() {
            let child = [&home[..], std::slice::from_ref(word)].concat();
            match word.as_str() {
                "crate" => home.clear(),
                "super" => drop(home.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => home = child,
                _ if index == 0 => return None,
                _ => {
                    let source = self.0[&home].iter().find(|(_, name)| name == word);
                    let source = source.filter(|_| home != module);
                    return source.map_or(Some(home.clone()), |(path, _)| self.home(&home, path));
                }
            }
        }
        Some(home)
    }

    fn imports(&self) -> Imports {
        let siblings = |module: &Name, path: &Name| {
            let home = self.home(module, path)?;
            let depth = module.iter().zip(&home).position(|(a, b)| a != b)?;
            Some((module[..=depth].to_vec(), home[..=depth].to_vec()))
        };
        let paths =
            self.0.iter().flat_map(|(module, paths)| paths.iter().map(move |it| (module, it)));
        paths.filter_map(|(module, (path, _))| siblings(module, path)).collect()
    }
}

fn imports_in(folder: &str) -> Imports {
    let mut modules = Crate::default();
    modules.add_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[]);
    modules.imports()
}

/// The imports from which others lead back.
fn circles(imports: Imports) -> Vec<String> {
    let leads_back = |(start, first): &&(Name, Name)| {
        let (mut open, mut seen) = (vec![first], BTreeSet::new());
        while let Some(module) = open.pop() {
            let next = imports.iter().filter(|(from, to)| from == module && seen.insert(to));
            open.extend(next.map(|(_, to)| to));
        }
        seen.contains(start)
    };
    imports
        .iter()
        .filter(leads_back)
        .map(|(a, b)| format!("{} > {}", a.join("/"), b.join("/")))
        .collect()
}

#[test]
fn no_files_import_each_other() {
    let imports = ["src", "crates/arith/src", "python/src"].map(imports_in);
    assert!(imports.iter().all(|imports| !imports.is_empty()));
    assert_eq!(imports.map(circles).concat(), [""; 0]);
}

#[test]
fn modules_import_only_from_lower_layers() {
    for (folder, layers) in [("src", LIBRARY), ("crates/arith/src", ARITHMETIC)] {
        let layer = |name: &str| {
            let place = layers.split_whitespace().position(|layer| layer == name);
            place.unwrap_or_else(|| panic!("give {folder}/{name} its layer in this test"))
        };
        let modules = imports_in(folder).into_iter().filter(|(from, _)| from.len() == 1);
        let upward: Vec<_> = modules.filter(|(from, to)| layer(&from[0]) < layer(&to[0])).collect();
        assert!(upward.is_empty(), "in {folder}: {upward:?}");
    }
}

#[test]
fn the_program_uses_only_the_public_interface() {
    let of_program = imports_in("src").into_iter().filter(|(from, _)| from == &["cli"]);
    assert_eq!(Vec::from_iter(of_program), []);
}

#[test]
fn a_circle_is_seen_through_re_exports() {
    let mut modules = Crate::default();
    for (module, source) in [
        ("", "mod f; pub use f::{Renamed};"),
        ("f", "pub use a::A as Renamed; pub use b::B; use self::c::C;"),
        ("f a", "use super::{B, c::C}; use std::fmt;"),
        ("f b", "fn g() { crate::Renamed::new() }"),
        ("f c", "// use super::B;\n#[cfg(test)]\nmod tests { use super::super::B; }"),
    ] {
        modules.add(module.split_whitespace().map(String::from).collect(), source);
    }
    assert_eq!(circles(modules.imports()), ["f/a > f/b", "f/b > f/a"]);
}
