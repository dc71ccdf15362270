//! The `relation` subcommand.

use super::output::{Output, failure};
use super::{about, report, units};
use ramalog::{
    Argument, Context, Error, ErrorKind, RelationSearch, Result, read_list, read_list_file,
};
use serde_json::json;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

pub const EXAMPLES: &str = "\
Examples:
  ramalog relation pi 'atan(1/5)' 'atan(1/239)'      Machin's formula: 1 -16 4
  ramalog relation 'pi^2' 'sum(k=1,inf,1/(k^2*binomial(2*k,k)))'
  ramalog relation 0.58224052646501250590 'pi^2' 'log(2)^2' --digits 20
  ramalog relation 1 pi e euler --max-coefficient 1e50";

const JSON_VERSION: u32 = 1;
/// No more of a list is kept: the search refuses far fewer.
const MAX_KEPT: usize = 1000;
/// A decimal with this many places may well be rounded.
const ROUNDED_PLACES: usize = 8;

#[derive(Debug, clap::Args)]
pub struct RelationArgs {
    /// From 2 to 100 exact numbers or expressions
    #[arg(value_name = "X", required_unless_present = "input")]
    values: Vec<String>,
    /// Read further values from FILE, or with - from standard input; may be repeated
    #[arg(short, long, value_name = "FILE")]
    pub input: Vec<PathBuf>,
    /// End once all coefficients of up to this size are excluded, at most 1e100
    #[arg(long, value_name = "M", default_value = "1e30")]
    max_coefficient: f64,
    /// Say what is excluded so far after this long
    #[arg(long, value_name = "SECONDS", value_parser = units::seconds, default_value = "60")]
    time_limit: Duration,
}

impl RelationArgs {
    fn arguments(&self, context: &Context) -> Result<Vec<Argument>> {
        let mut all = self.values.iter().map(|text| text.parse()).collect::<Result<Vec<_>>>()?;
        for path in &self.input {
            let name =
                if path == "-" { "standard input".into() } else { path.display().to_string() };
            let context = &context.clone().with_progress(report::notices_about(name.clone()));
            let take =
                |text: &str| text.parse().map(|x| all.extend((all.len() < MAX_KEPT).then_some(x)));
            match path == "-" {
                true => read_list(std::io::stdin(), context, take),
                false => read_list_file(path, context, take),
            }
            .map_err(|error| about(&name, &error))?;
        }
        Ok(all)
    }
}

/// The places of `x`, if it is written as a decimal that may be rounded.
fn places(x: &Argument) -> Option<usize> {
    let text = x.to_string();
    let (_, places) = text.split_once('.')?;
    (places.len() >= ROUNDED_PLACES && places.bytes().all(|c| c.is_ascii_digit()))
        .then_some(places.len())
}

/// The coefficients go to `out` and the verdict to standard error, or both to `out` as JSON.
pub fn run(
    args: &RelationArgs,
    digits: Option<u64>,
    is_json: bool,
    context: &Context,
    out: &mut Output,
) -> Result<()> {
    let values = args.arguments(context)?;
    let search = RelationSearch::new(&values).max_coefficient(args.max_coefficient);
    let search = digits.into_iter().fold(search, RelationSearch::digits);
    let relation = search.time_limit(args.time_limit).context(context).run()?;
    let words =
        relation.coefficients.as_ref().map(|all| Vec::from_iter(all.iter().map(|m| m.to_string())));
    if is_json {
        let document = json!({
            "format": JSON_VERSION,
            "coefficients": words,
            "proven": relation.is_proven,
            "digits": relation.digits,
            "excluded": words.is_none().then_some(relation.excluded),
            "stopped_by": relation.stopped_by,
        });
        writeln!(out, "{document}").map_err(failure)?;
    } else if let Some(words) = &words {
        writeln!(out, "{}", words.join(" ")).map_err(failure)?;
    }
    out.flush().map_err(failure)?;
    let rounded = values.iter().filter_map(places).min().filter(|_| digits.is_none());
    let hint = rounded.map(|places| {
        format!("; decimals are taken as exact, so for rounded ones add --digits {places}")
    });
    let hint = hint.unwrap_or_default();
    if words.is_none() {
        return Err(Error::new(ErrorKind::Failure, format!("{relation}{hint}")));
    } else if !is_json {
        report::notice(&format!("{relation}{hint}"));
    }
    Ok(())
}
