//! A formula as readable text.

use super::term::{Notation, signed_terms};
use super::{Family, Formula, KnownSeries, series_parts};
use crate::series::Polynomial;
use crate::series::families::Parameters;
use dashu_ratio::RBig;
use ramalog_arith::FloatGuard;
use std::fmt;

fn combination(weighted: impl Iterator<Item = (RBig, String)>) -> String {
    signed_terms(weighted, |weight| format!("{weight} ")).concat()
}

fn polynomial(p: &Polynomial) -> String {
    let power = |degree| match degree {
        0 => String::new(),
        1 => "k".into(),
        _ => format!("k^{degree}"),
    };
    let terms = p.coefficients().iter().enumerate().rev();
    combination(terms.map(|(degree, c)| (c.clone().into(), power(degree))))
}

fn write_member(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    member: &KnownSeries,
    seconds: Option<&f64>,
) -> fmt::Result {
    write!(f, "\n{name}")?;
    if let Some(constant) = &member.constant {
        write!(f, " = {constant}")?;
    }
    let family = match member.family {
        Family::Taylor => ", Taylor series",
        Family::PartOne => ", series of Part I",
        Family::Paper | Family::Other => "",
    };
    let time = seconds.map(|seconds| format!(", {seconds:.3} s")).unwrap_or_default();
    writeln!(f, "{family}: cost {:.6}, {} bits{time}", member.cost(), member.bit_size())?;
    if let Some(Parameters { alpha, beta, gamma, nu, delta }) = member.parameters() {
        return write!(f, "    alpha {alpha}, beta {beta}, gamma {gamma}, rate {nu}/{delta}");
    }
    let (scale, polynomials) = series_parts(&member.series);
    let [p, q, r] = polynomials.each_ref().map(polynomial);
    write!(f, "    scale {scale}, P = {p}, Q = {q}, R = {r}, rate {}", member.rate())
}

impl fmt::Display for Formula {
    /// The identities, each series, then the totals; without a final newline.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _guard = FloatGuard::new();
        for (name, term) in self.values() {
            writeln!(f, "{name} = {}", Notation::TEXT.write(&term))?;
        }
        let timing = &self.timing;
        for (index, member) in self.members.iter().enumerate() {
            write_member(f, &format!("S{}", index + 1), member, timing.seconds.get(index))?;
        }
        for (function, member, seconds) in &timing.inner {
            write_member(f, &format!("within {function}, S"), member, Some(seconds))?;
        }
        let gap = if self.members.len() + timing.inner.len() == 0 { "\n" } else { "\n\n" };
        write!(f, "{gap}")?;
        if let Some(digits) = timing.digits {
            let all = timing.seconds.iter().chain(timing.inner.iter().map(|inner| &inner.2));
            let seconds = all.fold(0.0, |sum, seconds| sum + seconds);
            writeln!(
                f,
                "planned for {digits} digits; predicted time of the series {seconds:.3} s"
            )?;
        }
        if let Some(bits) = self.optimal_up_to {
            writeln!(f, "no bit limit up to {bits} gives a faster formula")?;
        }
        if let Some(bases) = &self.bases {
            writeln!(f, "searched the {bases}")?;
        }
        if let Some(measure) = self.lehmer_measure().filter(|_| self.by_lehmer) {
            writeln!(f, "Lehmer's measure {measure:.4}")?;
        }
        write!(f, "cost {:.6}, {} bits", self.cost(), self.bit_size())?;
        if let Some(bits) = self.bits {
            write!(f, " (limit {bits})")?;
        }
        if let Some(method) = self.method {
            let objective = match self.fastest_at {
                Some(digits) => format!(" by time at {digits} digits"),
                None if self.by_lehmer => " by Lehmer's measure".into(),
                None => String::new(),
            };
            let verdict = match &self.bases {
                _ if !self.optimal => "unproven",
                Some(_) => "proven optimal over these bases",
                None if self.constants.len() == 1 => {
                    "proven optimal with no other entry in the base"
                }
                None => "proven optimal",
            };
            write!(f, ", method {}{objective}: {verdict}", method.name())?;
        }
        Ok(())
    }
}
