//! Coded slots and their recoveries, as sums.

use crate::host::report::{Route, Subject};

/// A sum of `terms`, each with its coefficient unless that is 1.
fn sum(terms: impl Iterator<Item = (String, u8)>) -> String {
    let term = |(name, factor)| if factor == 1 { name } else { format!("{factor}*{name}") };
    terms.map(term).collect::<Vec<_>>().join(" + ")
}

/// A coded slot: `books + 7*films`.
pub fn mix(subject: Subject<'_>, terms: &[(usize, u8)]) -> String {
    sum(terms.iter().map(|&(file, coefficient)| (subject.file(file).to_owned(), coefficient)))
}

/// The slots that give a file: `Dublin[0] + 7*Tokyo[2]`.
pub fn recovery(subject: Subject<'_>, route: &Route) -> String {
    let fetches = route.recovery.iter();
    sum(fetches.map(|it| (format!("{}[{}]", subject.site(it.site), it.slot), it.coefficient)))
}
