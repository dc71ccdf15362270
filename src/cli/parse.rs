//! From the words of the command line to a [`Cli`], a help page or a one-line error.

use super::options::{CONFLICTS, Cli, applies};
use super::{formula, hints, named, refusal};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};
use ramalog::Result;
use std::ffi::OsString;

/// Options whose value is a path, which must reach the file system as typed.
const PATH_OPTIONS: [&str; 9] = [
    "-o",
    "--output",
    "-i",
    "--input",
    "--formula",
    "--checkpoint",
    "--swap",
    "--report",
    "--against",
];

/// Reads the command line. Help and the version are printed here, and end the program.
pub fn command_line(words: Vec<OsString>) -> Result<Cli> {
    let words = with_negatives_shielded(words);
    let command = Cli::command();
    let shared: Vec<_> = command.get_arguments().map(|option| option.get_id().clone()).collect();
    let matches = command.try_get_matches_from(&words).map_err(|error| match error.kind() {
        ErrorKind::DisplayHelp
        | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        | ErrorKind::DisplayVersion => {
            tidy().try_get_matches_from(&words).err().unwrap_or(error).exit()
        }
        _ => match hints::for_words(&error) {
            // A hint replaces clap's guess at a misspelling, and its list of all commands.
            Some(hint) => {
                let line = one_line(&error);
                let cause =
                    line.split("; a similar").next().and_then(|it| it.split(" [sub").next());
                refusal(format!("{}; {hint}", cause.unwrap_or_default()))
            }
            None => refusal(one_line(&error)),
        },
    })?;
    let name = matches.subcommand_name().unwrap_or_default();
    let is_given = |id: &str| matches.value_source(id) == Some(ValueSource::CommandLine);
    if let Some(id) =
        shared.iter().map(clap::Id::as_str).find(|id| is_given(id) && !applies(name, id))
    {
        return Err(refusal(format!("--{} does not apply to {name}", id.replace('_', "-"))));
    }
    let mut pairs = CONFLICTS.iter().flat_map(|&(b, others)| others.iter().map(move |&a| [a, b]));
    if let Some([a, b]) = pairs.find(|pair| pair.iter().all(|id| is_given(id))) {
        return Err(refusal(format!("give either --{a} or --{b}").replace('_', "-")));
    }
    if is_given("checkpoint_every") && !is_given("checkpoint") {
        return Err(refusal("--checkpoint-every needs --checkpoint DIR"));
    }
    let cli = Cli::from_arg_matches(&matches).map_err(|error| refusal(one_line(&error)))?;
    let words = words.iter().skip(1).map(|word| word.to_string_lossy().trim_start().into());
    Ok(Cli { words: words.collect(), ..cli })
}

/// The commands, each showing only the options that apply to it. Too slow to build for every run.
pub fn tidy() -> clap::Command {
    fn hide(command: clap::Command, name: &str) -> clap::Command {
        let is_unused =
            |option: &clap::Arg| option.is_global_set() && !applies(name, option.get_id().as_str());
        command
            .mut_args(|option| match option.get_id().as_str() {
                _ if is_unused(&option) => option.hide(true),
                "digits" if name == "search" => {
                    option.help("The digits for --objective time [default: 1e7]")
                }
                "digits" if name == "formula" => option.help("The digits to plan for [default: 1e8]"),
                "digits" if name == "relation" => {
                    option.help("The values are right to only N places, as rounded numbers are")
                }
                "format" if name == "relation" => option.help("text or json"),
                "digits" if name == "check" || name == "digits" => {
                    option.help("Only N places of the file [default: all]")
                }
                "radix" if name == "check" || name == "digits" => {
                    option.help("The radix of the file, from 2 to 36 [default: 16 if it has letters, else 10]")
                }
                "format" if name == "digits" => {
                    option.help("text, ycd or bfile; with --stats, text or json [default: by the ending of --output, else text]")
                }
                _ => option,
            })
            .mut_subcommands(|inner| {
                let is_unlisted = name == "formula" && !formula::LISTED.contains(&inner.get_name());
                hide(if is_unlisted { inner.hide(true) } else { inner }, name)
            })
    }
    let mut root = Cli::command();
    root.build();
    root.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        hide(command, &name)
    })
}

/// Puts a blank before `-5`, `-(1+2)` and `-pi/5`, so that they are not taken for options.
fn with_negatives_shielded(mut words: Vec<OsString>) -> Vec<OsString> {
    for i in 1..words.len() {
        let is_negative = words[i].to_str().is_some_and(is_negative);
        if is_negative && !PATH_OPTIONS.iter().chain(&["--"]).any(|option| words[i - 1] == *option)
        {
            words[i] = [" ".into(), words[i].clone()].into_iter().collect();
        }
    }
    words
}

/// Whether `word` is a minus and then the start of an expression. No option is spelt like that.
fn is_negative(word: &str) -> bool {
    let Some(rest) = word.strip_prefix('-') else { return false };
    let name = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or(rest);
    // A bare `-i` is the option.
    let is_other_name = ["i", "re", "im", "arg", "conj", "sum", "suminf", "prod"].contains(&name)
        && rest[name.len()..].starts_with(['(', '*', '+', '^']);
    let is_operand = |c: char| c.is_ascii_digit() || ".( ".contains(c);
    rest.trim_start_matches(['-', '+']).starts_with(is_operand)
        || named::is_known(name)
        || is_other_name
}

/// clap's message and its tip, without the usage.
fn one_line(error: &clap::Error) -> String {
    let text = error.render().to_string().replace("' -", "'-");
    let paragraphs = text.trim_start_matches("error: ").split("\n\n").map(str::trim);
    let kept =
        paragraphs.enumerate().filter(|(i, text)| *i == 0 || text.starts_with("tip: a similar"));
    let flat = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    kept.map(|(_, text)| flat(text.trim_start_matches("tip: "))).collect::<Vec<_>>().join("; ")
}
