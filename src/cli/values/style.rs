//! The formats of values, and which options go with each.

use crate::cli::options::{Format, Options};
use crate::cli::refusal;
use crate::cli::request::Jobs;
use ramalog::{Precision, Result, Round};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Text,
    Json,
    Csv,
    Ycd,
    Bfile,
}

const STYLES: [(Format, &str, Style); 5] = [
    (Format::Text, "txt", Style::Text),
    (Format::Json, "json", Style::Json),
    (Format::Csv, "csv", Style::Csv),
    (Format::Ycd, "ycd", Style::Ycd),
    (Format::Bfile, "txt", Style::Bfile),
];

impl Style {
    /// The style that was asked for, if it suits the jobs.
    pub fn of(jobs: &Jobs, options: &Options) -> Result<Self> {
        let (style, has_terms) = (options.format(&STYLES)?, options.continued_fraction.is_some());
        let has_places = matches!(options.precision(), Precision::Digits(1..));
        Err(refusal(match style {
            _ if jobs.has_complex && (has_terms || options.offset.is_some()) => {
                "--offset and --continued-fraction take real values, such as re(z) or im(z)"
            }
            Self::Ycd | Self::Bfile if jobs.has_complex => {
                "a .ycd file or a b-file holds a real value, such as re(z) or im(z)"
            }
            _ if has_terms && jobs.count != 1 => "--continued-fraction takes one value",
            Self::Csv | Self::Ycd if has_terms => "--continued-fraction writes text, json or bfile",
            Self::Ycd | Self::Bfile if options.offset.is_some() => {
                "--offset writes text, json or csv"
            }
            Self::Ycd | Self::Bfile if options.float.is_some() => {
                "--float writes text, json or csv"
            }
            Self::Ycd if jobs.count != 1 || !has_places => {
                "a .ycd file holds one value, with --digits of at least 1"
            }
            Self::Ycd if ![10, 16].contains(&options.radix().value()) => {
                "a .ycd file has the radix 10 or 16"
            }
            Self::Bfile if jobs.count != 1 => "a b-file holds one value",
            Self::Bfile if options.round() != Round::Zero => {
                "the digits of a b-file are cut: leave out --round"
            }
            _ if options.no_newline && (style != Self::Text || has_terms) => {
                "--no-newline applies only to --format text, of digits"
            }
            _ => return Ok(style),
        }))
    }
}
