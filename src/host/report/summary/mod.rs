//! A report in sentences, for the renderers that a person reads. Names in them are unescaped.

mod columns;
mod comparison;
mod findings;
mod moves;
mod sums;
mod verdict;

pub use columns::{SlotPrices, site_average, site_loss, site_percentile, site_write};
pub use comparison::{broken_today, looser, own_name, rival_name, standing};
pub use findings::{detours, findings};
pub use moves::{action, migration};
pub use sums::{mix, recovery};
pub use verdict::{causes, verdict};

use crate::host::report::Subject;
use crate::host::text::{average_ms, list};
use crate::{Cost, Site, Weight};

/// The most sites or files that one sentence names.
const NAMED: usize = 5;

/// The same, where the names are what the sentence is for.
const LISTED: usize = 20;

/// The headings of the lists that a table and a page both have.
pub const REMEDIES: &str = "Any one of these changes gives a plan";
pub const BROKEN_TODAY: &str = "The rules that today's placement breaks";
pub const DETOURS: &str = "Bans that put reads beyond a floor";
pub const STEPS: &str = "In this order, which keeps every file's copies and fits the room";

/// One labelled finding.
#[derive(Debug)]
pub struct Finding {
    pub label: &'static str,
    pub text: String,
}

fn mean(cost: Cost, weight: Weight) -> String {
    format!("{:.3} ms", average_ms(cost, weight))
}

fn sites(subject: Subject<'_>, sites: &[Site], most: usize) -> String {
    list(&subject.site_names(sites), most)
}
