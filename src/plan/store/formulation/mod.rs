//! The store as the search sees it.
//!
//! A placement gives each file a *class*, the set of sites that hold it. [`class`] says which classes
//! are valid and what they cost, [`writes`] who leads them, [`limits`] how far a read may go, and [`rows`] what ties the files
//! together. A [`Window`] has the same for one file at a time.

mod class;
mod limits;
mod rows;
mod span;
mod window;
mod writes;

use core::cell::RefCell;

pub(super) use class::Figures;
pub(super) use rows::{Room, Rows, TOTALS, Total};
pub(super) use window::Window;

use span::{ByFile, Span};

use super::exact::common_divisor;
use super::memory::{Grid, Memory, Sets};
use crate::model::{RuleIndex, bits};
use crate::workspace::Size;
use crate::{
    Bulk, Cost, Error, MAX_RTT, Micros, Minimise, Ratio, RuleKind, Site, Store, Tables, Weight,
};

/// In [`Formulation::ways`]: some writer has no link to this leader.
pub(super) const NO_WAY: Cost = Cost::MAX;

/// What a part of the search makes least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// Nothing: any placement will do.
    Any,
    /// The cost of reads, writes and moves.
    Latency,
    Bill,
}

pub(super) struct Formulation<'a> {
    pub(super) store: &'a Store<'a>,
    pub(super) sites: usize,
    pub(super) files: usize,
    pub(super) rows: Rows<'a>,
    rules: RuleIndex<'a>,
    /// Whether any rule keeps a file from a site.
    has_bans: bool,
    /// For each reader, every site, nearest first.
    pub(super) order: Grid<'a, Site>,
    /// The RTTs to those sites.
    pub(super) distances: Grid<'a, Micros>,
    /// For each holder, every reader's RTT to it.
    pub(super) rtts_to: Grid<'a, Micros>,
    /// The longest RTT of a link.
    longest: Micros,
    /// Whether every two sites have a link.
    pub(super) is_linked: bool,
    /// For each site, the sites of its zone.
    pub(super) zones: Sets<'a>,
    /// For each file, every reader's weight.
    pub(super) reads: ByFile<Grid<'a, Weight>>,
    /// For each file, what its writes cost on their way to each leader. It is empty with no writes.
    pub(super) ways: ByFile<Grid<'a, Cost>>,
    /// The sum of each file's writes.
    pub(super) writes: ByFile<&'a mut [Weight]>,
    /// The sites that may hold each file, and are large enough.
    pub(super) allowed: ByFile<Sets<'a>>,
    /// Each file's holders today. It is empty if they are not given.
    current: ByFile<Sets<'a>>,
    /// What a move adds under [`Goal::Latency`].
    move_cost: u64,
    /// Every cost under [`Goal::Latency`] is a multiple of this.
    cost_unit: u64,
    limits: limits::Limits<'a>,
    scratch: RefCell<class::Scratch<'a>>,
}

impl<'a> Formulation<'a> {
    pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
        RuleIndex::size(files, rules)
            .plus(Rows::size(sites))
            .plus(Self::tables_size(sites, Span::all(files, rules)))
    }

    const fn tables_size(sites: usize, span: Span) -> Size {
        let (pairs, files, words) = (sites * sites, span.files, bits::words(sites));
        limits::Limits::size(sites, span)
            .plus(class::Scratch::size(sites))
            .and::<Site>(pairs)
            .plus(Size::ZERO.and::<Micros>(pairs).times(2))
            .plus(Size::ZERO.and::<u64>(sites * files).times(2))
            .and::<u64>(sites * words + files + 2 * files * words)
    }

    /// Indexes `store`. It starts with no limit on the stretch.
    pub(super) async fn new(store: &'a Store<'a>, memory: &mut Memory<'a>) -> Result<Self, Error> {
        let (sites, files, tables) = (store.sites(), store.files(), Bulk::from(*store).tables);
        let rows = Rows::new(store, memory).await?;
        let rules = RuleIndex::new(&store.problem, &mut memory.workspace)?;
        let span = Span::all(files, store.problem.rules.list.len());
        let mut it = Self::of_sites(store, &tables, (rows, rules), span, memory).await?;
        let mut weight_unit = 0;
        for file in 0..files {
            it.index_file(&tables, file);
            for entries in [Some(tables.reads), tables.writes].into_iter().flatten() {
                if weight_unit != 1 {
                    entries.for_each(file, |_, it| weight_unit = common_divisor(weight_unit, it));
                }
            }
            let writers = if it.writes[file] > 0 { sites } else { 0 };
            memory.pace.spend(sites * (8 + writers + 4 * it.rules.of(file).count())).await;
        }
        it.cost_unit = common_divisor(it.cost_unit * weight_unit, it.move_cost).max(1);
        it.limit_stretch(None, memory.pace).await;
        Ok(it)
    }

    /// Indexes the sites, and makes room for the files of `span`. Its `cost_unit` is that of the RTTs.
    async fn of_sites(
        store: &'a Store<'a>,
        tables: &Tables<'_>,
        (rows, rules): (Rows<'a>, RuleIndex<'a>),
        span: Span,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let (sites, files) = (store.sites(), span.files);
        let mut it = Self {
            store,
            sites,
            files: store.files(),
            rows,
            rules,
            has_bans: store.problem.rules.list.iter().any(|rule| rule.kind() != RuleKind::Pin),
            order: memory.grid(sites, sites).await?,
            distances: memory.grid(sites, sites).await?,
            rtts_to: memory.grid(sites, sites).await?,
            longest: 0,
            is_linked: true,
            zones: memory.sets(sites, sites).await?,
            reads: span.of(memory.grid(files, sites).await?),
            ways: span.of(memory.grid(tables.writes.map_or(0, |_| files), sites).await?),
            writes: span.of(memory.table(files).await?),
            allowed: span.of(memory.sets(files, sites).await?),
            current: span.of(memory.sets(tables.current.map_or(0, |_| files), sites).await?),
            move_cost: if store.terms.minimise == Minimise::Bill { 0 } else { store.move_cost() },
            cost_unit: 0,
            limits: limits::Limits::new(sites, span, memory).await?,
            scratch: RefCell::new(class::Scratch::new(sites, memory)?),
        };
        for site in 0..sites {
            it.cost_unit = common_divisor(it.cost_unit, it.index_site(site));
            memory.pace.spend(64 * sites).await;
        }
        Ok(it)
    }

    /// Returns a divisor of all the site's RTTs.
    fn index_site(&mut self, site: usize) -> u64 {
        let (network, rules) = (&self.store.problem.network, &self.store.problem.rules);
        network.nearest_first(site, &mut self.order[site]);
        let mut unit = 0;
        for other in 0..self.sites {
            let rtt = network.rtt(site, self.order[site][other].into());
            self.distances[site][other] = rtt;
            self.rtts_to[site][other] = network.rtt(other, site);
            if rules.zone(other) == rules.zone(site) {
                bits::insert(&mut self.zones[site], other);
            }
            self.is_linked &= rtt <= MAX_RTT;
            if rtt <= MAX_RTT {
                self.longest = self.longest.max(rtt);
                unit = common_divisor(unit, rtt.into());
            }
        }
        self.find_floor(site);
        unit
    }

    fn index_file(&mut self, tables: &Tables<'_>, file: usize) {
        let store = self.store;
        self.rules.allowed_among(file, |site| store.capacity(site) > 0, &mut self.allowed[file]);
        self.find_divisors(file);
        bits::retain(&mut self.allowed[file], |site| store.capacity(site) >= store.size(file));
        self.index_use(tables, file);
    }

    /// Takes in who reads `file`, who writes it and who holds it.
    #[inline]
    fn index_use(&mut self, tables: &Tables<'_>, file: usize) {
        let reads = &mut self.reads[file];
        reads.fill(0);
        tables.reads.for_each(file, |site, weight| reads[site] = weight);
        self.index_current(tables, file);
        let Some(writers) = tables.writes else { return };
        self.writes[file] = 0;
        self.ways[file].fill(0);
        writers.for_each(file, |site, writes| {
            self.writes[file] += writes;
            for (leader, way) in self.ways[file].iter_mut().enumerate() {
                let rtt = self.rtts_to[leader][site];
                let cost = if rtt <= MAX_RTT { writes * Cost::from(rtt) } else { NO_WAY };
                *way = way.saturating_add(cost);
            }
        });
    }

    /// Takes in who holds `file` today, which is all that its use of the rows depends on.
    #[inline]
    pub(super) fn index_current(&mut self, tables: &Tables<'_>, file: usize) {
        if let Some(current) = tables.current {
            self.current[file].fill(0);
            current.holders(file).for_each(|site| bits::insert(&mut self.current[file], site));
        }
    }

    /// The goal that is the store's objective.
    pub(super) fn objective(&self) -> Goal {
        match self.store.terms.minimise {
            Minimise::Latency => Goal::Latency,
            Minimise::Bill => Goal::Bill,
        }
    }

    /// Every placement's cost under `goal` is a multiple of this, which is at least 1.
    pub(super) fn cost_unit(&self, goal: Goal) -> u128 {
        match goal {
            Goal::Any => 1,
            Goal::Latency => self.cost_unit.into(),
            Goal::Bill => self.rows.bill_unit,
        }
    }

    /// The copies that `file` must have, counted by zone. A quorum may ask for more than its own rule.
    #[inline]
    pub(super) fn least_copies(&self, file: usize) -> u32 {
        let quorum = self.store.acks(file).filter(|_| self.writes[file] > 0);
        self.store.copies(file).max(quorum.unwrap_or(0))
    }

    /// The stretch now allowed.
    pub(super) fn stretch(&self) -> Option<Ratio> {
        self.limits.stretch
    }

    /// The sites that hold `file` today, if today's placement is given.
    #[inline]
    pub(super) fn current(&self, file: usize) -> Option<&[u64]> {
        (!self.current.is_empty()).then(|| &self.current[file])
    }

    /// Whether any pin or ban names `file`.
    #[inline]
    pub(super) fn has_rules(&self, file: usize) -> bool {
        self.rules.of(file).next().is_some()
    }

    /// Whether a copy of `file` at `site` is a move.
    #[inline]
    pub(super) fn is_move(&self, file: usize, site: usize) -> bool {
        self.current(file).is_some_and(|current| !bits::contains(current, site))
    }

    /// Whether two files can trade classes with no change to any row, or to the cost under `goal`.
    pub(super) fn are_alike(&self, goal: Goal, a: usize, b: usize) -> bool {
        self.store.size(a) == self.store.size(b) && self.are_alike_but_for_size(goal, a, b)
    }

    pub(super) fn are_alike_but_for_size(&self, goal: Goal, a: usize, b: usize) -> bool {
        let store = self.store;
        let traits = |file| {
            let counts = (store.copies(file), self.least_copies(file), store.max_copies(file));
            (counts, self.current(file))
        };
        let ways = |file| (self.writes[file] > 0).then(|| (self.writes[file], &self.ways[file]));
        let reads_count = goal == Goal::Latency || store.terms.slo.is_some();
        let writes_count = goal == Goal::Latency || !self.is_linked;
        a == b
            || traits(a) == traits(b)
                && !self.has_rules(a)
                && !self.has_rules(b)
                && (!reads_count || self.reads[a] == self.reads[b])
                && (!writes_count || ways(a) == ways(b))
    }
}
