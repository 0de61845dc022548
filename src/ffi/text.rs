//! Texts for what a search ends with, for a log.

use core::ffi::{CStr, c_char};

/// In the order of `geoplace_status`.
const STATUSES: &[&CStr] = &[c"undecided", c"optimal", c"feasible", c"impossible"];

/// In the order of `geoplace_witness`, after that of a result that has none.
const WITNESSES: &[&CStr] = &[
    c"no witness",
    c"the copies need more slots than there are",
    c"a reader's max_latency leaves it less room than the files take",
    c"the rules leave a file no set of holders, even with every slot free",
    c"some sites must all hold different files, and have more slots than there are files",
    c"under a weight for each site, the files outweigh all the slots wherever they are placed",
    c"every placement is ruled out, by a proof too long to show",
    c"the copies need more room than there is",
];

/// In the order of `geoplace_ended`.
const ENDINGS: &[&CStr] = &[
    c"the search finished",
    c"the search had taken max_steps",
    c"the stop callback ended the search",
    c"the search had tried all that its workspace has room for",
    c"the search is paused, and has more to do",
    c"the plan was proven to be within the gap",
];

fn text(texts: &[&'static CStr], value: u64) -> *const c_char {
    let known = usize::try_from(value).ok().and_then(|index| texts.get(index));
    known.unwrap_or(&c"unknown").as_ptr()
}

/// The word for a `geoplace_status`, as the command's JSON has it. Like the next two, it gives
/// "unknown" for any other value, and its text is never to be freed.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_status_text(status: u32) -> *const c_char {
    text(STATUSES, status.into())
}

/// One line of English for a `geoplace_witness`. The result has the figures that go with it.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_witness_text(witness: u32) -> *const c_char {
    text(WITNESSES, witness.into())
}

/// One line of English for a `geoplace_ended`.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_ended_text(ended: u64) -> *const c_char {
    text(ENDINGS, ended)
}
