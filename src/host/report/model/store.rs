//! A placement, plain or coded, and the sites of it that have failed.

use std::sync::OnceLock;

use super::{Reads, Subject};
use crate::code::{self, Code};
use crate::host::failure::Failure;
use crate::host::read::{CodedSlot, Placement};
use crate::host::run::Memory;
use crate::host::tables::{BySite, Marks};
use crate::host::text::count;
use crate::host::wording::{quoted, spelt};
use crate::{Error, Site};

/// What each site holds, and which sites have failed.
#[derive(Debug)]
pub struct Store<'a> {
    pub subject: Subject<'a>,
    pub placement: Placement,
    pub failed: Vec<Site>,
    /// Where some slot is coded: every slot, site by site, and each site's plain ones first.
    code: Option<Slots>,
    by_site: OnceLock<BySite>,
}

#[derive(Debug, Default)]
struct Slots {
    holders: Vec<Site>,
    generator: Vec<u8>,
}

impl<'a> Store<'a> {
    pub fn new(subject: Subject<'a>, placement: Placement, failed: Vec<Site>) -> Self {
        let mut store = Self { subject, placement, failed, code: None, by_site: OnceLock::new() };
        store.code = (!store.placement.coded.is_empty()).then(|| store.slots());
        store
    }

    pub fn of_code(subject: Subject<'a>, code: &Code<'_>) -> Self {
        let mut held = Marks::new(subject.problem.sites(), code.files());
        let mut placement = Placement::default();
        for (slot, site) in code.holders().iter().map(|&site| usize::from(site)).enumerate() {
            match code.plain_file(slot) {
                Some(file) => _ = held.insert(site, file),
                None => {
                    placement
                        .coded
                        .push(CodedSlot { site, coefficients: code.terms(slot).collect() });
                }
            }
        }
        Self::new(subject, Placement { held: held.to_held(), ..placement }, Vec::new())
    }

    fn slots(&self) -> Slots {
        let mut slots = Slots::default();
        for site in 0..self.subject.problem.sites() {
            let mut add = |terms: &[(usize, u8)]| {
                let row = slots.generator.len();
                slots.generator.resize(row + self.subject.problem.files(), 0);
                terms.iter().for_each(|&(file, factor)| slots.generator[row + file] = factor);
                slots.holders.push(site as Site);
            };
            self.holds(site).for_each(|file| add(&[(file, 1)]));
            self.mixes(site).for_each(add);
        }
        slots
    }

    pub fn is_coded(&self) -> bool {
        self.code.is_some()
    }

    /// The files of which `site` has a plain copy.
    pub fn holds(&self, site: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let by_site = self.by_site.get_or_init(|| self.placement.held.by_site());
        by_site[site].iter().map(|&file| file as usize)
    }

    /// The coded slots of `site`: each is its files and their coefficients.
    pub fn mixes(&self, site: usize) -> impl Iterator<Item = &[(usize, u8)]> + Clone {
        let here = self.placement.coded.iter().filter(move |slot| slot.site == site);
        here.map(|slot| slot.coefficients.as_slice())
    }

    /// Where some slot is coded: the placement as a code, and the workspace for any call on it.
    pub(super) fn code(&self) -> Result<Option<(Code<'_>, Memory)>, Failure> {
        let (problem, Some(slots)) = (&self.subject.problem, &self.code) else {
            return Ok(None);
        };
        let code = Code::new(problem.files(), &slots.holders, &slots.generator)?;
        let rules = problem.rules().list.len();
        let size = code::workspace_size(problem.sites(), problem.files(), code.slots(), rules);
        let memory = Memory::new(size)?;
        Ok(Some((code, memory)))
    }

    /// What the readers get without the `failed` sites.
    pub(super) fn reads(&self, failed: &[Site]) -> Result<Reads, Failure> {
        let Some((code, mut memory)) = self.code()? else {
            let Placement { held, leaders, .. } = &self.placement;
            return Reads::of_plain(self.subject, held, leaders.as_deref(), failed);
        };
        match code::evaluate(self.subject.whole()?.problem(), &code, failed, memory.workspace()) {
            Ok(found) => Ok(Reads::of_code(self.subject, code.holders(), &found)),
            Err(Error::Rank(file)) => Err(Failure::new(format!(
                "{} {}",
                spelt("--placement: no combination of its slots gives the file"),
                quoted(self.subject.file(file))
            ))),
            Err(Error::Range(crate::Input::Capacity, site)) => Err(Failure::new(format!(
                "{}: {} fills more than its {}; {}",
                spelt("--placement"),
                quoted(self.subject.site(site)),
                count(self.subject.input.capacity[site], "slot"),
                spelt("give the --capacity or --sites that the plan was made with")
            ))),
            Err(error) => Err(error.into()),
        }
    }
}
