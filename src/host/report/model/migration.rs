//! The way from today's placement to the new one.

use super::Store;
use crate::host::failure::Failure;
use crate::host::run::Memory;
use crate::migration::{self, Stage, Step};

#[derive(Debug)]
pub struct Migration<'a> {
    /// The site and file of each of today's copies that `--drop-unlisted` gives up. The steps count
    /// on their slots, so they are deleted first.
    pub retired: &'a [(usize, String)],
    /// The files that only sites outside the problem hold, and one such site for each.
    stranded: &'a [(usize, String)],
    steps: Vec<Step>,
    /// The slots that the steps use at each site beyond its capacity.
    spare: Vec<u32>,
    pub today: Stage,
    pub quarter: Stage,
    pub half: Stage,
    pub end: Stage,
}

/// One step, by name.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum Action<'a> {
    /// `source` is the nearest holder at the time, or else one outside the problem. A new file's
    /// first copy has none.
    Copy { site: &'a str, file: &'a str, source: Option<&'a str> },
    /// A `retired` file is no longer in the problem, and loses all its copies.
    Delete { site: &'a str, file: &'a str, retired: bool },
}

impl<'a> Migration<'a> {
    /// There is none without today's placement, nor to a coded one.
    pub(super) fn to(
        store: &Store<'a>,
        _leaders: Option<&[crate::Site]>,
    ) -> Result<Option<Self>, Failure> {
        let (input, problem) = (store.subject.input, &store.subject.problem);
        let Some(current) =
            input.current.as_ref().filter(|_| !store.is_coded() && store.subject.is_plain)
        else {
            return Ok(None);
        };
        let steps = migration::count_steps(problem, &store.placement.held)?;
        let bytes = migration::workspace_size(problem.sites(), problem.files(), steps);
        let mut memory = Memory::new(bytes)?;
        let found = migration::migrate(problem, &store.placement.held, memory.workspace())?;
        let migration::Migration { current: today, quarter, half, end, .. } = found;
        assert_eq!(found.dropped().next(), None, "a placement that keeps the rules lacks a file");
        let (retired, stranded) = (&*current.dropped, &*current.stranded);
        let (steps, spare) = (found.steps().collect(), found.spare.into());
        Ok(Some(Self { retired, stranded, steps, spare, today, quarter, half, end }))
    }

    pub fn moves(&self) -> u64 {
        self.end.moves
    }

    pub fn deletions(&self) -> u64 {
        self.total() as u64 - self.moves()
    }

    /// The copies and the deletions together.
    pub fn total(&self) -> usize {
        self.retired.len() + self.steps.len()
    }

    /// Each site that needs spare room, and how many slots.
    pub fn spare_by_site(&self, store: &Store<'a>) -> impl Iterator<Item = (&'a str, u32)> {
        let subject = store.subject;
        let short = subject.input.row_order.iter().filter(|&&site| self.spare[site] > 0);
        short.map(move |&site| (subject.site(site), self.spare[site]))
    }

    /// Every step, in the order to take them.
    pub fn actions(&self, store: &Store<'a>) -> impl Iterator<Item = Action<'a>> + Clone {
        let subject = store.subject;
        let stranded = self.stranded;
        let outside = move |file: u32| {
            let found = stranded.binary_search_by_key(&(file as usize), |(file, _)| *file);
            found.ok().map(|at| &*stranded[at].1)
        };
        let retired = self.retired.iter().map(move |(site, file)| Action::Delete {
            site: subject.site(*site),
            file,
            retired: true,
        });
        retired.chain(self.steps.iter().map(move |&step| match step {
            Step::Copy { file, site, source, .. } => Action::Copy {
                site: subject.site(site),
                file: subject.file(file as usize),
                source: source.map(|source| subject.site(source)).or_else(|| outside(file)),
            },
            Step::Delete { file, site, .. } => Action::Delete {
                site: subject.site(site),
                file: subject.file(file as usize),
                retired: false,
            },
            other => unreachable!("the command has no words for {other:?}"),
        }))
    }
}
