//! The methods that cannot take a store's inputs or a very large problem, and why.

use crate::host::failure::Failure;
use crate::host::report::Subject;
use crate::host::wording::spelt;

/// `what` is the flag, the subcommand or the placement that has coded slots.
pub(super) fn for_code(subject: Subject<'_>, what: &str) -> Result<(), Failure> {
    let why = "a coded slot mixes files of one size, has no leader to take a write, and is chosen \
               for read latency alone";
    refuse(subject, what, why)
}

pub(super) fn for_paper(subject: Subject<'_>) -> Result<(), Failure> {
    let why = "its files are all one size and only read, and it knows no failure or budget";
    refuse(subject, "the paper's method", why)
}

fn refuse(subject: Subject<'_>, what: &str, why: &str) -> Result<(), Failure> {
    if subject.is_plain {
        return subject.check_whole(what);
    }
    let input = subject.input.store_input().unwrap_or_else(|| spelt("a margin on --stretch"));
    Err(Failure::new(format!("{what} has no place for {input}, since {why}; a plain `plan` does")))
}
