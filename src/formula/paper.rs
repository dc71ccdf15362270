//! The formulas that the paper prints.

use super::{Formula, stored};

/// Where each stored matrix stands, and its bit limit.
const SOURCES: [(&str, u32); 20] = [
    ("Eq. 26", 64),
    ("Eq. 28", 64),
    ("Eq. 31", 64),
    ("Eq. 33", 64),
    ("Eq. 35", 64),
    ("Eq. 37", 64),
    ("Eq. 39", 64),
    ("Eq. 41", 64),
    ("Eq. 43", 192),
    ("Section 6.1, 64 bits", 64),
    ("Section 6.1, 96 bits", 96),
    ("Section 6.1, 128 bits", 128),
    ("Section 6.1, 192 bits", 192),
    ("Section 6.2, 64 bits", 64),
    ("Section 6.2, 96 bits", 96),
    ("Section 6.2, 128 bits", 128),
    ("Section 6.2, 192 bits", 192),
    ("Section 6.3, 128 bits", 128),
    ("Section 6.3, 256 bits", 256),
    ("Section 6.4, 256 bits", 256),
];

impl Formula {
    /// The 20 formulas of Jorge Zuniga's paper (arXiv:2506.10321), each after its place there.
    ///
    /// ```
    /// let (source, formula) = &ramalog::Formula::of_paper()[0];
    /// assert_eq!(format!("{source}: {:.6}", formula.cost()), "Eq. 26: 0.759456");
    /// ```
    pub fn of_paper() -> Vec<(&'static str, Self)> {
        let _guard = ramalog_arith::FloatGuard::new();
        let formula = |((source, bits), (base, exponents))| {
            let formula = Self::from_exponents(&base, exponents).expect("the matrix is a formula");
            (source, Self { bits: Some(bits), ..formula })
        };
        SOURCES.into_iter().zip(stored::paper()).map(formula).collect()
    }
}
