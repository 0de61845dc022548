//! Why no plan exists, in plain words, and what would change that.

use super::{Clause, Subject, conflict};
use crate::host::text::{count, list, ms, number};
use crate::plan::conflict::{Conflict, store::Conflict as StoreConflict};
use crate::plan::{Witness, store};
use crate::{Site, Stretch};

/// The most sites that a sentence names.
const NAMED: usize = 24;

#[derive(Debug)]
pub struct WhyNot<'a> {
    pub kind: &'static str,
    pub reason: String,
    /// The sites and the file that the reason is about.
    pub sites: Vec<Site>,
    pub file: Option<usize>,
    /// The weight of a copy at each of `sites`, where the reason weighs them.
    pub weights: Vec<u64>,
    /// The two sides of the reason's inequality: what the files need, and what there is.
    pub shortfall: Option<(u128, u128)>,
    /// The requirements that cannot all hold with the slots there are.
    pub causes: Vec<Clause<'a>>,
    /// Changes of which any one, made alone, has been seen to give a plan.
    pub remedies: Vec<Clause<'a>>,
}

impl<'a> WhyNot<'a> {
    /// Adds what a search for the conflict found. Its reason rests on less, and so is the better one.
    pub fn add_conflict(&mut self, subject: Subject<'a>, stretch: Stretch, found: &Conflict<'_>) {
        if found.witness != Witness::Search && self.kind != "slots" {
            *self = Self::new(subject, found.witness);
        }
        self.causes = conflict::requirements(subject, stretch, found.causes());
        self.remedies = conflict::remedies(subject, stretch, found.remedies(), found.waivers());
    }

    /// The same for a store.
    pub fn add_store_conflict(
        &mut self,
        subject: Subject<'a>,
        stretch: Stretch,
        found: &StoreConflict<'_>,
    ) {
        if found.witness != store::Witness::Search && self.kind != "slots" {
            *self = Self::of_store(subject, found.witness);
        }
        self.causes = conflict::requirements(subject, stretch, found.causes());
        self.remedies = conflict::remedies(subject, stretch, found.remedies(), found.waivers());
    }

    fn saying(kind: &'static str, reason: String) -> Self {
        let (sites, weights, causes, remedies) = Default::default();
        Self { kind, reason, sites, file: None, weights, shortfall: None, causes, remedies }
    }

    pub(super) fn new(subject: Subject<'a>, witness: Witness<'_>) -> Self {
        let files = subject.problem.files() as u64;
        match witness {
            Witness::Slots { needed, available } => {
                let what = match needed / files {
                    1 => count(files, "file"),
                    copies => format!("{copies} copies of {}", count(files, "file")),
                };
                let there = match number(available) {
                    usable if available < subject.problem.network().slots() => {
                        format!("only {usable} can be used, since a site holds a file just once")
                    }
                    _ if available == 1 => "there is 1".into(),
                    all => format!("there are {all}"),
                };
                let verb = if needed == 1 { "needs" } else { "need" };
                let reason = format!("{what} {verb} {}; {there}", count(needed, "slot"));
                Self {
                    shortfall: Some((needed.into(), available.into())),
                    ..Self::saying("slots", reason)
                }
            }
            Witness::Reader { reader, available: slots } => {
                let limit = subject.service_level(reader.into()).unwrap_or(0);
                let reason = format!(
                    "{} must find {} within its max_latency_ms of {}, where there is room for {}",
                    subject.site(reader),
                    count(files, "file"),
                    ms(limit),
                    number(slots)
                );
                let shortfall = Some((files.into(), slots.into()));
                Self { sites: vec![reader], shortfall, ..Self::saying("reader", reason) }
            }
            Witness::File(file) => {
                let name = subject.file(file as usize);
                let reason = format!(
                    "the rules and limits for {name} cannot be kept, even with every {}",
                    if subject.has_sizes() { "site empty" } else { "slot free" }
                );
                Self { file: Some(file as usize), ..Self::saying("file", reason) }
            }
            Witness::Crowded(sites) => {
                let slots = sites.iter().map(|&site| subject.room[usize::from(site)]);
                let (slots, all) = (slots.sum::<u64>(), names(subject, sites));
                let reason = format!(
                    "{all} must all hold different files, since any two of them lie within the \
                     limit of a reader that has no slot to spare. That takes {}, and there are \
                     only {files}",
                    count(slots, "file")
                );
                let shortfall = Some((slots.into(), files.into()));
                Self { sites: sites.into(), shortfall, ..Self::saying("crowded", reason) }
            }
            Witness::Weights { weights, needed, available } => {
                Self::of_weights(subject, weights, needed, available)
            }
            _ => Self::saying(
                "search",
                "it is proven that no placement keeps the limits and rules".into(),
            ),
        }
    }

    pub(super) fn of_store(subject: Subject<'a>, witness: store::Witness) -> Self {
        match witness {
            store::Witness::Room { needed, available } => {
                let (need, room) = (subject.exact_amount(needed), subject.exact_amount(available));
                let there = match available < subject.total_room() {
                    true => format!("only {room} can be used, since a site holds a file just once"),
                    false => format!("there is room for {room}"),
                };
                let reason = format!("the files' copies need {need}; {there}");
                Self { shortfall: Some((needed, available)), ..Self::saying("slots", reason) }
            }
            store::Witness::Reader { reader, available } => {
                let needed = subject.problem.total_size();
                let reason = format!(
                    "{} must find every file within {} of {}. That takes {}, and \
                     {}there is room for {}",
                    subject.site(reader),
                    subject.level_name(reader.into()),
                    ms(subject.service_level(reader.into()).unwrap_or(0)),
                    subject.exact_amount(needed),
                    if subject.terms().survive { "once a zone is lost " } else { "" },
                    subject.exact_amount(available)
                );
                let shortfall = Some((needed.into(), available.into()));
                Self { sites: vec![reader], shortfall, ..Self::saying("reader", reason) }
            }
            store::Witness::File(file) => Self::new(subject, Witness::File(file)),
            _ => Self::new(subject, Witness::Search),
        }
    }

    fn of_weights(subject: Subject<'a>, weights: &[u64], needed: u64, available: u64) -> Self {
        let weighed = subject.input.row_order.iter().filter(|&&site| weights[site] > 0);
        let (sites, weights): (Vec<_>, Vec<_>) =
            weighed.map(|&site| (site as Site, weights[site])).unzip();
        let reason = match weights.as_slice() {
            &[each, ref rest @ ..] if rest.iter().all(|&weight| weight == each) => format!(
                "to keep every limit and rule, the files need at least {} at {}, where there \
                 is room for {}",
                count(needed.div_ceil(each), "copy"),
                names(subject, &sites),
                number(available / each)
            ),
            _ => {
                let weigh = |(&site, weight)| format!("{weight} at {}", subject.site(site));
                let each: Vec<_> = sites.iter().zip(&weights).map(weigh).collect();
                format!(
                    "let a copy weigh {}. To keep every limit and rule, the copies must weigh \
                     at least {} in all, but all the slots weigh only {}",
                    list(&each, NAMED),
                    number(needed),
                    number(available)
                )
            }
        };
        let shortfall = Some((needed.into(), available.into()));
        Self { sites, weights, shortfall, ..Self::saying("weights", reason) }
    }
}

fn names(subject: Subject<'_>, sites: &[Site]) -> String {
    list(&subject.site_names(sites), NAMED)
}
