//! From a command and its options to jobs.

mod batch;
mod identity;
mod input;

pub use batch::{Batch, Label};
pub use identity::Identity;

use super::list::List;
use super::named::Named;
use super::options::{Expressions, Options, Request};
use super::output::failure;
use super::{about, hints, memory, refusal};
use batch::Call;
use input::Lists;
use ramalog::{Argument, Context, Expr, Function, Job, Result};
use std::path::Path;

/// The jobs of a command, in order: one, unless a list is long or an option is repeated.
pub struct Jobs<'a> {
    first: Batch,
    others: Box<dyn Iterator<Item = Result<Batch>> + 'a>,
    /// The values in all of them, and whether any is complex.
    pub count: u64,
    pub has_complex: bool,
}

impl<'a> Jobs<'a> {
    fn new(count: u64, mut batches: impl Iterator<Item = Result<Batch>> + 'a) -> Result<Self> {
        let first = batches.next().expect("a command has an argument")?;
        Ok(Self { has_complex: first.has_complex(), first, others: Box::new(batches), count })
    }

    fn all(jobs: impl IntoIterator<Item = Result<impl Into<Batch>>>) -> Result<Self> {
        let all =
            jobs.into_iter().map(|job| job.map(Into::into)).collect::<Result<Vec<Batch>>>()?;
        Self::new(all.iter().map(Batch::count).sum(), all.into_iter().map(Ok))
    }

    /// The value of one expression, with the digits that `options` ask for.
    pub fn of(x: Expr, options: &Options) -> Result<Self> {
        let batch = Call { function: None, base: None, options }.at(&[x.into()])?;
        Self::all([Ok(batch.styled(options))])
    }

    pub fn each(self) -> impl Iterator<Item = Result<Batch>> + 'a {
        [Ok(self.first)].into_iter().chain(self.others)
    }

    /// The job, if there is only one and it is real, as `user` needs.
    pub fn single(self, user: &str) -> Result<Job> {
        if self.has_complex {
            return Err(refusal(format!("{user} takes real values, such as re(z) or im(z)")));
        } else if self.first.count() == self.count {
            return Ok(self.first.job);
        }
        let cause = "takes one --range, one --primes or a short list";
        Err(refusal(format!("{} values: {user} {cause}", self.count)))
    }
}

impl Request {
    /// The jobs, with every argument read and checked.
    pub fn jobs<'a>(
        &self,
        options: &'a Options,
        context: &Context,
    ) -> Result<(Jobs<'a>, Identity)> {
        let mut identity = Identity::default();
        let base = if let Self::Log { base, .. } = self { base.as_deref() } else { None };
        let argument = base.map(|text| text.trim().parse()).transpose()?;
        let jobs = self.values(argument, &mut identity, options, context)?;
        base.inspect(|text| identity.add(&format!("--base {text}")));
        let (count, has_complex) = (jobs.count, jobs.has_complex);
        let styled = jobs.each().map(|batch| Ok(batch?.styled(options)));
        let mut jobs = Jobs { has_complex, ..Jobs::new(count, styled)? };
        if let Some(path) = &options.formula {
            jobs = Jobs::all([identity
                .formula(path, options)?
                .apply(jobs.single("--formula")?, context)])?;
        }
        identity.add(&match (options.significant, options.digits()) {
            (Some(count), _) => format!("--significant {count}"),
            (None, count) => format!("--digits {count}"),
        });
        identity.add(&format!("--radix {}", options.radix().value()));
        options.offset.inspect(|offset| identity.add(&format!("--offset {offset}")));
        options.continued_fraction.inspect(|n| identity.add(&format!("--continued-fraction {n}")));
        options.complex.then(|| identity.add("--complex"));
        Ok((jobs, identity))
    }

    fn values<'a>(
        &self,
        base: Option<Argument>,
        identity: &mut Identity,
        options: &'a Options,
        context: &Context,
    ) -> Result<Jobs<'a>> {
        if options.complex && self.list().is_none_or(List::is_empty) {
            return Err(refusal("--complex needs numbers or expressions as arguments"));
        }
        let with_base = |job: Result<Job>| base.iter().try_fold(job?, Job::base);
        let call = |function| Call { function, base: base.clone(), options };
        let mut first_primes = |function, counts: &[u64]| {
            Jobs::all(counts.iter().map(|&count| {
                identity.add(&format!("{function} --primes {count}"));
                with_base(Job::primes(function, count))
            }))
        };
        match self {
            Self::Log { primes, .. } if !primes.is_empty() => first_primes(Function::Log, primes),
            Self::Atan { primes, .. } if !primes.is_empty() => first_primes(Function::Atan, primes),
            Self::Log { range, .. } if !range.is_empty() => Jobs::all(range.iter().map(|range| {
                identity.add(&format!("log --range {}..{}", range.start(), range.end()));
                with_base(Job::range(range.clone()))
            })),
            Self::Log { list, .. } => list.jobs(call(Some("log")), identity, context),
            Self::Atan { list, .. } => list.jobs(call(Some("atan")), identity, context),
            Self::Calc(Expressions { list }) if list.is_empty() => {
                Err(refusal("here calc needs an expression"))
            }
            Self::Calc(Expressions { list }) => list.jobs(call(None), identity, context),
            Self::Named(Named { symbol, list: Some(list) }) => {
                list.jobs(call(Some(symbol.name())), identity, context)
            }
            Self::Named(Named { symbol, list: None }) => {
                identity.add(symbol.name());
                Jobs::all([Job::call(symbol.name(), None::<Argument>)])
            }
            Self::Eval { source } => Jobs::all([identity.formula(source, options)?.job(context)]),
        }
    }

    pub fn list(&self) -> Option<&List> {
        match self {
            Self::Log { list, .. } | Self::Atan { list, .. } | Self::Calc(Expressions { list }) => {
                Some(list)
            }
            Self::Named(named) => named.list.as_ref(),
            Self::Eval { .. } => None,
        }
    }
}

impl List {
    pub fn is_empty(&self) -> bool {
        self.arguments.is_empty() && self.input.is_empty()
    }

    fn jobs<'a>(
        &self,
        call: Call<'a>,
        identity: &mut Identity,
        context: &Context,
    ) -> Result<Jobs<'a>> {
        let options = call.options;
        identity.add(call.function.unwrap_or("calc"));
        if self.input.is_empty() {
            let bytes = self.arguments.iter().map(|text| Argument::bytes_for(text)).sum();
            memory::require(bytes, options.max_memory)
                .map_err(|error| about("the command line", &error))?;
            let arguments = self.arguments.iter().map(|text| text.trim()).map(|text| {
                identity.add(text);
                text.parse().map_err(|error| match hints::for_argument(text) {
                    Some(hint) => refusal(format!("{error}; {hint}")),
                    None => error,
                })
            });
            let batch = call.at(&arguments.collect::<Result<Vec<_>>>()?)?;
            // A single value is planned before anything is written.
            if batch.count() > 1 {
                batch.job.check(context)?;
            }
            return Jobs::all([Ok(batch)]);
        }
        // Only a checkpoint asks what a job is, and hashing takes a tenth of the time of a short value.
        let note = |texts: &[&str]| {
            texts.iter().filter(|_| options.checkpoint.is_some()).for_each(|it| identity.add(it));
        };
        // A bad base is no fault of a line.
        call.base
            .iter()
            .filter(|it| !options.complex && !it.is_complex())
            .try_for_each(|base| Job::call("log", [1])?.base(base).map(drop))?;
        let lists = Lists::read(&self.input, options.max_memory, context, |it| call.at(it), note)?;
        let (count, has_complex) = (lists.count, lists.has_complex);
        Ok(Jobs { has_complex, ..Jobs::new(count, lists.batches(move |it| call.at(it))?)? })
    }
}

/// The path, with a name for standard input in place of `-`. Windows has none, so there it is a copy's.
pub fn readable(path: &Path) -> Result<Box<dyn AsRef<Path> + '_>> {
    if path != "-" {
        return Ok(Box::new(path));
    } else if cfg!(unix) {
        return Ok(Box::new("/dev/stdin"));
    }
    let mut copy = tempfile::NamedTempFile::new().map_err(failure)?;
    std::io::copy(&mut std::io::stdin(), &mut copy).map_err(failure)?;
    Ok(Box::new(copy))
}
