//! Keeps `--output` and `--report` from replacing a file that the same command reads, or each other.

use super::options::{Cli, Command, FormulaRequest, Request};
use super::{formula, refusal};
use ramalog::Result;
use same_file::Handle;
use std::path::{Path, PathBuf};

/// Refuses an output that is one of the inputs, by whatever name, link or redirection.
pub fn refuse(Cli { command, options, .. }: &Cli) -> Result<()> {
    let mut inputs: Vec<PathBuf> = options.formula.iter().cloned().collect();
    match command {
        _ if command.is_calculator() => inputs.push("-".into()),
        Command::Values(request)
        | Command::Formula { request: FormulaRequest::Planned(request) } => {
            inputs.extend(files(request))
        }
        Command::Formula { request: FormulaRequest::Check { paths } } => {
            inputs.extend(formula::files(paths)?)
        }
        Command::Relation(args) => inputs.extend(args.input.clone()),
        Command::Check { file, request } => inputs.extend(blocks(file).chain(files(request))),
        Command::Digits(args) => {
            inputs.extend(args.against.iter().chain([&args.file]).flat_map(|it| blocks(it)))
        }
        Command::Formula { .. } | Command::Search { .. } | Command::Completions { .. } => {}
    }
    let [output, report] =
        [&options.output, &options.report].map(|it| it.as_deref().filter(|path| *path != "-"));
    for (option, path) in [("--output", output), ("--report", report)] {
        if let Some((path, target)) = path.zip(path.and_then(identity))
            && inputs.iter().any(|input| identity(input).as_ref() == Some(&target))
        {
            let path = path.display();
            return Err(refusal(format!("{option} {path} is also an input; name another file")));
        }
    }
    let output = output.map_or_else(|| Handle::stdout().ok().map(Target::File), Target::of);
    if report.and_then(Target::of).is_some_and(|report| Some(report) == output) {
        return Err(refusal("--report is also the output; name another file"));
    }
    Ok(())
}

/// A file that is written: one that exists, or a name in a folder.
#[derive(PartialEq)]
enum Target {
    File(Handle),
    New(PathBuf),
}

impl Target {
    fn of(path: &Path) -> Option<Self> {
        if path.exists() {
            return identity(path).map(Self::File);
        }
        // A link may lead to a file that is yet to be made.
        let follow = |path: &PathBuf| Some(path.parent()?.join(path.read_link().ok()?));
        let path = std::iter::successors(std::path::absolute(path).ok(), follow).take(64).last()?;
        Some(Self::New(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
    }
}

/// A digit file, or the `.ycd` files of a folder.
fn blocks(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_block =
        |path: &PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("ycd"));
    let entries = path.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(is_block).chain([path.into()])
}

fn files(request: &Request) -> Vec<PathBuf> {
    match request {
        Request::Eval { source } => vec![source.clone()],
        _ => request.list().map(|list| list.input.clone()).unwrap_or_default(),
    }
}

/// None for what is no plain file: nothing is lost there, and opening a pipe could wait for ever.
fn identity(path: &Path) -> Option<Handle> {
    match path == Path::new("-") {
        true => Handle::stdin().ok(),
        false => path.is_file().then(|| Handle::from_path(path).ok())?,
    }
}
