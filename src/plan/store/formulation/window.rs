//! The formulation of a [`Bulk`], whose files are too many to index at once.

use super::{Formulation, Rows, Span};
use crate::model::RuleIndex;
use crate::pace::Pace;
use crate::plan::store::exact::common_divisor;
use crate::plan::store::memory::Memory;
use crate::workspace::Size;
use crate::{Bulk, Error, Tables};

/// A formulation that knows one file at a time: the last that it was turned to.
pub(in crate::plan::store) struct Window<'a> {
    pub(in crate::plan::store) form: Formulation<'a>,
    pub(in crate::plan::store) tables: &'a Tables<'a>,
    /// A file up to this size fits every site that has room at all.
    pub(in crate::plan::store) smallest_site: u64,
    /// Whether the last file may lie at all those sites.
    is_unconfined: bool,
}

impl<'a> Window<'a> {
    /// Only a window that `lists_stretches` can [`Self::list_stretches`].
    pub(in crate::plan::store) const fn size(bulk: &Bulk<'_>, lists_stretches: bool) -> Size {
        Formulation::tables_size(bulk.sites(), Self::span(bulk, lists_stretches))
    }

    const fn span(bulk: &Bulk<'_>, lists_stretches: bool) -> Span {
        Span::one(match (bulk.rules().list.is_empty(), lists_stretches) {
            (true, _) => 0,
            (false, false) => 1,
            (false, true) => 1 + bulk.sites(),
        })
    }

    /// It starts with no limit on the stretch. All windows on one bulk share its `indexes`.
    pub(in crate::plan::store) async fn new(
        bulk: &'a Bulk<'a>,
        indexes: (Rows<'a>, RuleIndex<'a>),
        lists_stretches: bool,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let (Bulk { store, tables }, span) = (bulk, Self::span(bulk, lists_stretches));
        let mut form = Formulation::of_sites(store, tables, indexes, span, memory).await?;
        form.cost_unit = common_divisor(form.cost_unit, form.move_cost).max(1);
        form.limit_stretch(None, memory.pace).await;
        let rooms = (0..form.sites).map(|site| store.capacity(site)).filter(|&room| room > 0);
        Ok(Self { form, tables, smallest_site: rooms.min().unwrap_or(0), is_unconfined: false })
    }

    /// The formulation, as it is for `file`.
    #[inline]
    pub(in crate::plan::store) fn turn_to(&mut self, file: usize) -> &Formulation<'a> {
        let form = &mut self.form;
        let is_unconfined = form.store.size(file) <= self.smallest_site && !form.has_rules(file);
        if is_unconfined && self.is_unconfined {
            form.index_use(self.tables, file);
        } else {
            form.index_file(self.tables, file);
        }
        self.is_unconfined = is_unconfined;
        form
    }

    /// The same, but only for what `file` uses of the rows.
    #[inline]
    pub(in crate::plan::store) fn glance_at(&mut self, file: usize) -> &Formulation<'a> {
        self.form.index_current(self.tables, file);
        &self.form
    }

    /// Lets [`Formulation::stretches_round`] know the stretches that only files with bans can have.
    ///
    /// Such a file's divisor is one of its reader's RTTs, so a row for each rank holds them all.
    pub(in crate::plan::store) async fn list_stretches(&mut self, pace: &Pace) {
        const FIRST: usize = 2;
        let (sites, files) = (self.form.sites, self.form.files);
        if !self.form.has_bans {
            return;
        }
        for row in 1..FIRST + sites {
            let (common, own) = self.form.limits.divisors.pair(0, row);
            own.copy_from_slice(common);
        }
        self.form.limits.rows = FIRST + sites;
        for file in 0..files {
            if self.form.has_rules(file) && self.turn_to(file).limits.row(file) > 0 {
                let Formulation { limits, distances, .. } = &mut self.form;
                for reader in 0..sites {
                    let halves = limits.divisors[1][reader];
                    let rank = distances[reader].partition_point(|&rtt| rtt < halves / 2);
                    if halves != limits.divisors[0][reader] {
                        limits.divisors[FIRST + rank.min(sites - 1)][reader] = halves;
                    }
                }
            }
            pace.spend(if self.form.has_rules(file) { 40 * sites } else { 2 }).await;
        }
    }
}
