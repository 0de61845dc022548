//! The report on a placement that is given.

use super::Form;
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

/// What reading the placement has to say joins the notes of `input`. The report is one that can
/// be rendered in each of `forms`.
pub fn evaluate<'a>(
    input: &'a mut Input,
    options: &EvaluateOptions,
    forms: &[Form],
) -> Result<Report<'a>, Failure> {
    let subject = Subject::new(input)?;
    forms.iter().try_for_each(|form| form.check_size(subject))?;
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
