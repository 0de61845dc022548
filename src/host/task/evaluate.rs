//! The report on a placement that is given.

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
    pub stretch: Option<Stretch>,
}

/// What reading the placement has to say joins the notes of `input`.
pub fn evaluate<'a>(
    input: &'a mut Input,
    options: &EvaluateOptions,
) -> Result<Report<'a>, Failure> {
    let placement = input.read_placement(&options.placement)?;
    if options.stretch == Some(Stretch::Least) {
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

    let store = Store::new(Subject::new(input)?, placement, failed);
    Report::of_placement(store, options.stretch.unwrap_or(Stretch::None))
}
