//! How far each reader may go for each file, and the stretches at which that changes.

use super::{ByFile, Formulation, Span};
use crate::model::{Divisor, bits};
use crate::pace::Pace;
use crate::plan::store::memory::{Grid, Memory};
use crate::workspace::Size;
use crate::{Error, MAX_RTT, Micros, Ratio};

/// Row 0 of each table serves the files that have no bans. Each other file has a row of its own.
pub(super) struct Limits<'a> {
    pub(super) stretch: Option<Ratio>,
    floors: &'a mut [Micros],
    /// Each file's row. It is empty when there are no rules.
    row_of: ByFile<&'a mut [u32]>,
    pub(super) rows: usize,
    /// Each reader's [`Divisor`].
    pub(super) divisors: Grid<'a, u32>,
    limits: Grid<'a, Micros>,
    /// By zone, while a floor is found: its room.
    room: &'a mut [u64],
}

impl<'a> Limits<'a> {
    pub(super) const fn size(sites: usize, span: Span) -> Size {
        let table = Size::ZERO.and::<u32>((1 + span.banned) * sites);
        let rows_of = if span.banned > 0 { span.files } else { 0 };
        table.times(2).and::<Micros>(sites).and::<u32>(rows_of).and::<u64>(sites)
    }

    pub(super) async fn new(
        sites: usize,
        span: Span,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            stretch: None,
            floors: memory.take(sites)?,
            row_of: span.of(memory.table(if span.banned > 0 { span.files } else { 0 }).await?),
            rows: 1,
            divisors: memory.grid(1 + span.banned, sites).await?,
            limits: memory.grid(1 + span.banned, sites).await?,
            room: memory.take(sites)?,
        })
    }

    #[inline]
    pub(super) fn row(&self, file: usize) -> usize {
        if self.row_of.is_empty() { 0 } else { self.row_of[file] as usize }
    }
}

impl Formulation<'_> {
    /// Finds `reader`'s floor. Where it has none there is no plan, and any number will do.
    pub(super) fn find_floor(&mut self, reader: usize) {
        let (store, Limits { room, floors, divisors, .. }) = (self.store, &mut self.limits);
        // With bans a divisor reaches some site that has room, even if every file is empty.
        let total = store.total_size().max(self.has_bans.into());
        let (mut all, mut largest) = (0, 0);
        room.fill(0);
        for (&site, &rtt) in self.order[reader].iter().zip(&self.distances[reader]) {
            // A zone counts for no more than all files, which keeps its sum within 64 bits.
            let zone = &mut room[store.problem.rules.zone(site.into())];
            let more = store.capacity(site.into()).min(total - *zone);
            *zone += more;
            all += u128::from(more);
            largest = if store.terms.survive { largest.max(*zone) } else { 0 };
            floors[reader] = rtt.min(MAX_RTT);
            if all - u128::from(largest) >= total.into() {
                break;
            }
        }
        divisors[0][reader] = Divisor::new(&store.problem.network, reader, floors[reader]).halves;
    }

    /// Gives `file` a row of its own if its bans keep it from some reader's floor.
    pub(super) fn find_divisors(&mut self, file: usize) {
        if !self.has_bans {
            return;
        }
        self.limits.row_of[file] = 0;
        if !self.has_rules(file) {
            return;
        }
        let row = if self.limits.row_of.is_window() { 1 } else { self.limits.rows };
        for reader in 0..self.sites {
            let zones = 1 + u32::from(self.store.terms.survive);
            let nearest = self.radius(reader, &self.allowed[file], zones, 1).unwrap_or(0);
            let reach = nearest.max(self.limits.floors[reader]);
            let divisor = Divisor::new(&self.store.problem.network, reader, reach);
            self.limits.divisors[row][reader] = divisor.halves;
        }
        if self.limits.divisors[row] != self.limits.divisors[0] {
            self.limits.row_of[file] = row as u32;
            self.limits.rows = self.limits.rows.max(row + 1);
            self.limit_row(row);
        }
    }

    /// Sets the limits from `stretch`, or lifts them. Service levels stay either way.
    pub(in crate::plan::store) async fn limit_stretch(
        &mut self,
        stretch: Option<Ratio>,
        pace: &Pace,
    ) {
        self.limits.stretch = stretch;
        for row in 0..self.limits.rows {
            self.limit_row(row);
            pace.spend(16 * self.sites).await;
        }
    }

    fn limit_row(&mut self, row: usize) {
        let (rules, Limits { stretch, limits, divisors, .. }) =
            (&self.store.problem.rules, &mut self.limits);
        for (reader, limit) in limits[row].iter_mut().enumerate() {
            let divisor = Divisor { halves: divisors[row][reader] };
            let level = rules.service_level(reader).or(stretch.map(|it| divisor.limit(it)));
            *limit = level.map_or(MAX_RTT, |level| level.min(MAX_RTT));
        }
    }

    pub(in crate::plan::store) fn floor(&self, reader: usize) -> Micros {
        self.limits.floors[reader]
    }

    /// Each reader's limit for the files that have no bans.
    pub(in crate::plan::store) fn common_limits(&self) -> &[Micros] {
        &self.limits.limits[0]
    }

    /// Each reader's limit for `file`.
    #[inline]
    pub(in crate::plan::store) fn limits(&self, file: usize) -> &[Micros] {
        &self.limits.limits[self.limits.row(file)]
    }

    /// The stretch of `file` with `class` as its holders, or `at_least` if that is more.
    pub(in crate::plan::store) fn stretch_of(
        &self,
        file: usize,
        class: &[u64],
        at_least: Ratio,
    ) -> Ratio {
        let mut scratch = self.scratch.borrow_mut();
        let worst = self.find_waits(class, &mut scratch).1;
        let divisors = &self.limits.divisors[self.limits.row(file)];
        self.stretched_readers().fold(at_least, |most, reader| {
            let (wait, halves) = (worst[reader].min(MAX_RTT), divisors[reader]);
            let is_more = 2 * u64::from(wait) * u64::from(most.denominator())
                > u64::from(halves) * u64::from(most.numerator());
            if is_more { Divisor { halves }.stretch(wait) } else { most }
        })
    }

    /// The stretches that a plan can have on either side of `stretch` times the fraction `factor`: the largest that
    /// is no more, and the least that is more.
    pub(in crate::plan::store) async fn stretches_round(
        &self,
        stretch: Ratio,
        factor: (u64, u64),
        pace: &Pace,
    ) -> (Ratio, Option<Ratio>) {
        let above_line = u128::from(stretch.numerator()) * u128::from(factor.0);
        let below_line = u128::from(stretch.denominator()) * u128::from(factor.1);
        let (mut below, mut above) = (Ratio::ONE, None);
        for row in 0..self.limits.rows {
            for reader in self.stretched_readers() {
                let divisor = Divisor { halves: self.limits.divisors[row][reader] };
                let limit = u128::from(divisor.halves) * above_line / (2 * below_line);
                for &rtt in self.distances[reader].iter().take_while(|&&rtt| rtt <= MAX_RTT) {
                    if u128::from(rtt) > limit {
                        let own = divisor.stretch(rtt);
                        above = Some(above.map_or(own, |least: Ratio| least.min(own)));
                        break;
                    }
                    below = below.max(divisor.stretch(rtt));
                }
                pace.spend(64 * self.sites).await;
            }
        }
        (below, above)
    }

    /// The readers whose limits come from the stretch.
    fn stretched_readers(&self) -> impl Iterator<Item = usize> {
        (0..self.sites).filter(|&reader| self.store.problem.rules.service_level(reader).is_none())
    }

    /// No placement's reads of `file` cost less.
    pub(in crate::plan::store) fn least_read_cost(&self, file: usize) -> u64 {
        let nearest = |reader: usize| {
            let is_allowed = |&site| bits::contains(&self.allowed[file], usize::from(site));
            let rank = self.order[reader].iter().position(is_allowed).unwrap_or(0);
            u64::from(self.distances[reader][rank].min(MAX_RTT))
        };
        (0..self.sites).map(|reader| self.reads[file][reader] * nearest(reader)).sum()
    }
}
