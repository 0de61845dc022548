//! The report on a placement that is given.

use super::stretch::Limits;
use crate::host::failure::Failure;
use crate::host::read::{Input, Note, Source};
use crate::host::report::{Report, Store, Subject};
use crate::host::wording::spelt;
use crate::{Site, Stretch};

#[derive(Clone, Debug)]
pub struct EvaluateOptions {
    pub placement: Source,
    /// Sites, zones, regions or patterns.
    pub fail: Vec<String>,
    pub stretch: Option<Limits>,
}

/// What reading the placement has to say joins the notes of `input`.
pub fn evaluate<'a>(
    input: &'a mut Input,
    options: &EvaluateOptions,
) -> Result<Report<'a>, Failure> {
    let placement = input.read_placement(&options.placement)?;
    let stretch = options.stretch.map_or(Stretch::None, |limits| limits.stretch);
    if stretch == Stretch::Least {
        let text = spelt("--stretch=least is not checked, since that takes a search; give a ratio");
        input.notes.push(Note { warning: false, text });
    }
    if !placement.coded.is_empty() && input.max_moves.is_some() {
        return Err(Failure::new(spelt("--max-moves does not apply to a coded placement")));
    }

    let mut failed = Vec::new();
    for name in &options.fail {
        failed.extend(input.sites_named(name)?.into_iter().map(|site| site as Site));
    }
    failed.sort_unstable();
    failed.dedup();

    let subject = Subject::new(input)?;
    if !placement.coded.is_empty() {
        super::refusal::for_code(subject, "a coded placement")?;
    }
    let store = Store::new(subject, placement, failed);
    Report::of_placement(store, stretch)
}
