//! Sizes as messages give them.

/// `bytes` in whole megabytes, or to two places from a gigabyte on. Round a need with [`f64::ceil`],
/// so that it can serve as a limit, and a supply with [`f64::floor`].
pub fn show_bytes(bytes: f64, rounded: fn(f64) -> f64) -> String {
    match [(1e15, "PB"), (1e12, "TB"), (1e9, "GB")].into_iter().find(|unit| bytes >= unit.0) {
        Some((unit, name)) => format!("{} {name}", rounded(bytes / (unit / 100.0)) / 100.0),
        None => format!("{} MB", rounded(bytes / 1e6)),
    }
}

#[test]
fn sizes_are_rounded_in_their_own_unit() {
    for (bytes, need, supply) in [
        (1.0, "1 MB", "0 MB"),
        (998.5e6, "999 MB", "998 MB"),
        (1e9, "1 GB", "1 GB"),
        (1.1e9, "1.1 GB", "1.1 GB"),
        (3.618e9, "3.62 GB", "3.61 GB"),
        (2.3e12, "2.3 TB", "2.3 TB"),
        (4.5678e18, "4567.8 PB", "4567.8 PB"),
    ] {
        assert_eq!([f64::ceil, f64::floor].map(|it| show_bytes(bytes, it)), [need, supply]);
    }
}
