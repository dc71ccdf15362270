//! A job and the values that it stands for. A complex value is two of the job's: its real and its imaginary part.

use crate::cli::options::{Format, Options};
use crate::cli::refusal;
use ramalog::{Argument, Expr, Job, Result, Round};

/// A value among complex ones, which the job knows only by its parts.
pub struct Label {
    pub name: String,
    pub argument: Argument,
    pub is_complex: bool,
}

pub struct Batch {
    pub job: Job,
    /// One for each value, or none if all is real.
    pub labels: Vec<Label>,
}

impl From<Job> for Batch {
    fn from(job: Job) -> Self {
        Self { job, labels: Vec::new() }
    }
}

impl AsRef<Job> for Batch {
    fn as_ref(&self) -> &Job {
        &self.job
    }
}

/// What is taken of each argument of a list.
#[derive(Clone)]
pub struct Call<'a> {
    /// None for the argument itself.
    pub function: Option<&'static str>,
    pub base: Option<Argument>,
    pub options: &'a Options,
}

impl Call<'_> {
    pub fn at(&self, arguments: &[Argument]) -> Result<Batch> {
        let is_complex = self.options.complex;
        if is_complex || arguments.iter().chain(&self.base).any(Argument::is_complex) {
            return self.by_parts(arguments, is_complex);
        }
        let job = self.job(self.function, arguments).map_err(|error| {
            // An expression has this hint from the library.
            match self.function.is_some() && self.by_parts(arguments, true).is_ok() {
                true => refusal(format!("{error}; for a complex value, use --complex or add 0i")),
                false => error,
            }
        })?;
        self.base.iter().try_fold(job, Job::base).map(Batch::from)
    }

    fn job(&self, function: Option<&str>, arguments: &[Argument]) -> Result<Job> {
        match function {
            _ if self.options.float.is_some() => Job::unchecked(function, arguments),
            Some(name) => Job::call(name, arguments),
            None => Job::calc(arguments),
        }
    }

    fn by_parts(&self, arguments: &[Argument], is_complex: bool) -> Result<Batch> {
        let (mut parts, mut labels) = (Vec::<Argument>::new(), Vec::new());
        for x in arguments {
            let (z, name) = match (self.function, &self.base) {
                (None, _) => (x.clone().into(), format!("{x:.60}")),
                (Some(name), None) => (Expr::call(name, [x])?, format!("{name} {x:.60}")),
                (Some(name), Some(base)) => {
                    (Expr::call(name, [x, base])?, format!("{name} {x:.60} to base {base:.60}"))
                }
            };
            let z: Expr = if is_complex { z.complex() } else { z };
            labels.push(Label { name, argument: x.clone(), is_complex: z.is_complex() });
            match z.is_complex() {
                true => parts.extend([z.clone().re().into(), z.im().into()]),
                false => parts.push(z.into()),
            }
        }
        Ok(Batch { job: self.job(None, &parts)?, labels })
    }
}

impl Batch {
    /// Whether the two may be joined. A real batch has its base in the job, and a complex one in its values.
    pub fn is_like(&self, other: &Self) -> bool {
        self.labels.is_empty() == other.labels.is_empty()
    }

    pub fn joined(parts: Vec<Self>) -> Self {
        let job = Job::joined(&parts);
        Self { job, labels: parts.into_iter().flat_map(|part| part.labels).collect() }
    }

    pub fn count(&self) -> u64 {
        if self.labels.is_empty() { self.job.count() } else { self.labels.len() as u64 }
    }

    pub fn has_complex(&self) -> bool {
        self.labels.iter().any(|label| label.is_complex)
    }

    /// With the digits that `options` ask for.
    pub fn styled(self, options: &Options) -> Self {
        let job = self.job.precision(options.precision()).radix(options.radix());
        let round =
            options.round.or((options.format == Some(Format::Bfile)).then_some(Round::Zero));
        Self { job: round.into_iter().fold(job, Job::round).verify(options.verify), ..self }
    }
}
