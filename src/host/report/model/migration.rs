//! The way from today's placement to the new one.

use super::{Store, Subject};
use crate::Site;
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
    /// The room that the steps use at each site beyond its capacity.
    spare: Vec<u64>,
    /// Whether it is proven that no order does without spare room, where there is some.
    pub spare_proven: bool,
    /// The size of all copies made.
    pub moved: u128,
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
    /// `site` takes over as the leader from `source`.
    Lead { site: &'a str, file: &'a str, source: &'a str },
}

impl<'a> Migration<'a> {
    /// The way to `store` and its `leaders`. There is none without today's placement, nor to a coded one,
    /// nor in a problem that is too large for whole tables.
    pub(super) fn to(store: &Store<'a>, leaders: Option<&[Site]>) -> Result<Option<Self>, Failure> {
        let Subject { input, is_plain, .. } = &store.subject;
        let Some(current) =
            input.current.as_ref().filter(|_| !store.is_coded() && input.fits_whole())
        else {
            return Ok(None);
        };
        let model = &store.subject.whole()?;
        let (problem, held) = (model.problem(), store.placement.held.table());
        let (retired, stranded) = (&*current.dropped, &*current.stranded);
        let (sites, files) = (problem.sites(), problem.files());
        let (way, dropped) = if *is_plain {
            let steps = migration::count_steps(problem, held)?;
            let mut memory = Memory::new(migration::workspace_size(sites, files, steps))?;
            let found = migration::migrate(problem, held, memory.workspace())?;
            let migration::Migration { current: today, quarter, half, end, .. } = found;
            let (steps, spare) =
                (found.steps().collect(), found.spare.iter().map(|&it| it.into()).collect());
            let (spare_proven, moved) = (true, end.moves.into());
            let way = Self {
                retired,
                stranded,
                steps,
                spare,
                spare_proven,
                moved,
                today,
                quarter,
                half,
                end,
            };
            (way, found.dropped().count())
        } else {
            let steps = migration::store::count_steps(model, held)?;
            let mut memory = Memory::new(migration::store::workspace_size(sites, files, steps))?;
            let found = migration::store::migrate(model, held, leaders, memory.workspace())?;
            let migration::store::Migration {
                spare_proven,
                moved,
                current: today,
                quarter,
                half,
                end,
                ..
            } = found;
            let (steps, spare) = (found.steps().collect(), found.spare.into());
            let way = Self {
                retired,
                stranded,
                steps,
                spare,
                spare_proven,
                moved,
                today,
                quarter,
                half,
                end,
            };
            (way, found.dropped().count())
        };
        assert_eq!(dropped, 0, "a placement that keeps the rules lacks a file");
        Ok(Some(way))
    }

    pub fn moves(&self) -> u64 {
        self.end.moves
    }

    pub fn deletions(&self) -> u64 {
        self.total() as u64 - self.moves() - self.handovers()
    }

    pub fn handovers(&self) -> u64 {
        self.steps.iter().filter(|step| matches!(step, Step::Lead { .. })).count() as u64
    }

    /// The copies, the deletions and the handovers together.
    pub fn total(&self) -> usize {
        self.retired.len() + self.steps.len()
    }

    /// Each site that needs spare room, and how much.
    pub fn spare_by_site(&self, store: &Store<'a>) -> impl Iterator<Item = (&'a str, u64)> {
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
            Step::Lead { file, site, from, .. } => Action::Lead {
                site: subject.site(site),
                file: subject.file(file as usize),
                source: subject.site(from),
            },
            other => unreachable!("the command has no words for {other:?}"),
        }))
    }
}
