//! A store whose tables of sites by files may be lists, so that it can have millions of files.

use super::{
    Copies, Demand, Entries, MAX_WEIGHT, Micros, Network, Problem, Rules, Store, Terms, Weight,
    limits,
};
use crate::{Error, Input};

/// The tables of sites by files of a [`Bulk`]. Start from [`Tables::new`] and set what applies.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tables<'a> {
    /// The demand.
    pub reads: Entries<'a>,
    /// In place of [`Terms::writes`].
    pub writes: Option<Entries<'a>>,
    /// In place of [`Rules::current`].
    pub current: Option<Copies<'a>>,
}

impl<'a> Tables<'a> {
    /// With no writes, and no placement today.
    pub const fn new(reads: Entries<'a>) -> Self {
        Self { reads, writes: None, current: None }
    }
}

/// A [`Store`] in bulk: the same model, with limits of its own and [`Tables`] that may be lists.
#[derive(Clone, Copy, Debug)]
pub struct Bulk<'a> {
    /// All but the tables. Its totals are true, and its demand is a stand-in that nothing may read.
    pub(crate) store: Store<'a>,
    pub(crate) tables: Tables<'a>,
}

impl<'a> Bulk<'a> {
    /// The most files.
    pub const MAX_FILES: usize = 1 << 26;
    /// The most sites times files.
    pub const MAX_CELLS: usize = u32::MAX as usize;

    /// A problem whose parts have been checked against each other. A plain one has the default `terms`.
    ///
    /// # Errors
    ///
    /// Those of [`Problem::new`], [`Problem::with_rules`] and [`Store::new`], within this type's limits.
    /// A fault within a list is an [`Error::Range`] at the index of its file. It is
    /// [`Error::Unsupported`] to give the writes or today's placement twice.
    pub fn new(
        network: Network<'a>,
        mut tables: Tables<'a>,
        mut rules: Rules<'a>,
        mut terms: Terms<'a>,
    ) -> Result<Self, Error> {
        let shape @ (sites, files) = (network.sites(), tables.reads.files());
        Self::check_shape(sites, files)?;
        if let Some(writes) = terms.writes.take()
            && tables.writes.replace(Entries::table(files, writes)).is_some()
        {
            return Err(Error::Unsupported(Input::Writes));
        }
        if let Some(current) = rules.current.take()
            && tables.current.replace(Copies::table(files, current)).is_some()
        {
            return Err(Error::Unsupported(Input::Current));
        }
        let reads = tables.reads.checked_total(Input::Demand, shape)?;
        let writes = tables.writes.map_or(Ok(0), |it| it.checked_total(Input::Writes, shape))?;
        if reads.saturating_add(writes) > MAX_WEIGHT {
            return Err(Error::Weight);
        }
        match tables.current {
            Some(current) => current.check(Input::Current, shape)?,
            None if rules.max_moves.or(terms.max_moved).is_some() => {
                return Err(Error::Length(Input::Current));
            }
            None => {}
        }
        Rules { max_moves: None, ..rules }.check(sites, files)?;
        let problem = Problem::of_checked(network, Demand::uniform(files), rules, reads);
        let size = Store::new(problem, Terms { max_moved: None, ..terms })?.total_size();
        Ok(Self { store: Store::of_checked(problem, terms, size, writes), tables })
    }

    /// Checks a shape against the limits, before any table is made.
    ///
    /// # Errors
    ///
    /// [`Error::Sites`], [`Error::Files`] or [`Error::Cells`].
    pub fn check_shape(sites: usize, files: usize) -> Result<(), Error> {
        limits::check_sites(sites)?;
        match files {
            1..=Self::MAX_FILES if files <= Self::MAX_CELLS / sites => Ok(()),
            1..=Self::MAX_FILES => Err(Error::Cells),
            _ => Err(Error::Files),
        }
    }

    /// The sites and the round trips between them.
    pub const fn network(&self) -> &Network<'a> {
        self.store.problem.network()
    }

    /// The reads, the writes and today's placement, however they were given.
    pub const fn tables(&self) -> &Tables<'a> {
        &self.tables
    }

    /// The operator's rules, but for today's placement.
    pub const fn rules(&self) -> &Rules<'a> {
        self.store.problem.rules()
    }

    /// The store's terms, but for the writes.
    pub const fn terms(&self) -> &Terms<'a> {
        self.store.terms()
    }

    /// The number of sites.
    pub const fn sites(&self) -> usize {
        self.store.sites()
    }

    /// The number of files.
    pub const fn files(&self) -> usize {
        self.store.files()
    }

    /// The total demand.
    pub const fn read_weight(&self) -> Weight {
        self.store.problem.weight()
    }

    /// The reads and the writes together.
    pub const fn weight(&self) -> Weight {
        self.store.weight()
    }

    /// The size of one copy of every file.
    pub const fn total_size(&self) -> u64 {
        self.store.total_size()
    }

    /// As [`Store::floor`].
    pub fn floor(&self, reader: usize) -> Option<Micros> {
        self.store.floor(reader)
    }
}

impl<'a> From<Store<'a>> for Bulk<'a> {
    fn from(mut store: Store<'a>) -> Self {
        let (sites, files, problem) = (store.sites(), store.files(), &mut store.problem);
        let reads = problem.demand.weights().map(|weights| Entries::table(files, weights));
        let tables = Tables {
            reads: reads.unwrap_or(Entries::uniform(sites, files)),
            writes: store.terms.writes.take().map(|writes| Entries::table(files, writes)),
            current: problem.rules.current.take().map(|held| Copies::table(files, held)),
        };
        problem.demand = Demand::uniform(files);
        Self { store, tables }
    }
}

impl<'a> From<Problem<'a>> for Bulk<'a> {
    fn from(problem: Problem<'a>) -> Self {
        problem.as_store().into()
    }
}
