//! Lists the changes between two placements, and what each is worth.

use super::changes::{Change, Changes, Flag};
use super::paced::{self, zeros};
use crate::evaluate::table::{TILE, Table, ones};
use crate::evaluate::{self, Nearest, Route};
use crate::model::sort;
use crate::pace::Pace;
use crate::workspace::{Plain, Size};
use crate::{Error, Input, MAX_RTT, NO_SITE, Problem, Rules, Site, Store, Workspace};

/// The gain of a copy that a file is short of: above any cost.
const URGENT: f32 = 1e30;

/// What [`list`] needs only while it runs.
pub(super) const fn scratch_size(sites: usize, files: usize) -> Size {
    Table::size(sites, files).and::<Site>(sites).and::<u32>(files.saturating_add(1))
}

/// The `count` changes from `old` to `placement`.
pub(super) async fn list<'a, 'w: 'a>(
    store: &'a Store<'a>,
    (old, placement, count): (&Table<'_>, &[u8], usize),
    nearest: &mut Nearest<'_>,
    pace: &Pace,
    workspace: &mut Workspace<'w>,
) -> Result<Changes<'a>, Error> {
    let (problem, sites) = (&store.problem, store.sites());
    let mut changes = Changes {
        store,
        all: zeros(count, pace, workspace).await?,
        lists: zeros(count, pace, workspace).await?,
        starts: workspace.take(2 * sites + 1)?,
        today: workspace.take(sites)?,
        then: workspace.take(sites)?,
        largest: workspace.take(sites)?,
        moved: 0,
        is_even: true,
    };
    let mut scratch = workspace.scratch();
    let new = paced::table(problem, (Input::Placement, placement), pace, &mut scratch).await?;
    let starts = zeros::<u32>(store.files() + 1, pace, &mut scratch).await?;
    let by_zone = scratch.take::<Site>(sites)?;
    (0..).zip(by_zone.iter_mut()).for_each(|(site, entry)| *entry = site);
    sort::by_key(by_zone, |site| (problem.rules.zone(site.into()), site));

    let mut end = 0;
    for (tile, ends) in starts[1..].chunks_mut(TILE).enumerate() {
        let changed = changes.add_sizes([old, &new], tile);
        pace.spend(32 * sites).await;
        for (bit, file_end) in ends.iter_mut().enumerate() {
            if changed >> bit & 1 == 1 {
                end = changes.list_file([old, &new], by_zone, tile * TILE + bit, end);
                pace.spend(50 + 6 * sites).await;
            }
            *file_end = end as u32;
        }
    }
    changes.list_by_site(pace).await;
    for reader in 0..sites {
        let order = nearest.order(&problem.network, reader);
        pace.spend(24 * sites).await;
        for tile in 0..old.tiles() {
            let has_changed = old.tile(tile) != new.tile(tile);
            if has_changed {
                changes.add_values([old, &new], tile, order, starts);
            }
            pace.spend(if has_changed { 24 * TILE + 4 * sites } else { sites }).await;
        }
    }
    Ok(changes)
}

impl Changes<'_> {
    /// Adds the files of `tile` to the sizes that sites hold, and returns those that change.
    fn add_sizes(&mut self, [old, new]: [&Table<'_>; 2], tile: usize) -> u64 {
        let size = |files: u64| match self.store.terms.sizes {
            Some(sizes) => ones(files).map(|bit| sizes[tile * TILE + bit]).sum(),
            None => u64::from(files.count_ones()),
        };
        let mut changed = 0;
        for (site, (&old, &new)) in old.tile(tile).iter().zip(new.tile(tile)).enumerate() {
            self.today[site] += size(old);
            self.then[site] += size(new);
            changed |= old ^ new;
        }
        changed
    }

    /// Writes the changes to `file` from `start` on, and returns where they end.
    fn list_file(
        &mut self,
        tables: [&Table<'_>; 2],
        by_zone: &[Site],
        file: usize,
        start: usize,
    ) -> usize {
        let (store, mut end) = (self.store, start);
        let rules = &store.problem.rules;
        let most = rules.zones.map_or(1, |_| store.counted_per_zone().min(u16::MAX.into()));
        // Today, in the end, and throughout.
        let (mut counted, mut zones) = ([0; 3], [0; 3]);
        for zone in by_zone.chunk_by(|&a, &b| rules.zone(a.into()) == rules.zone(b.into())) {
            let (first, mut held) = (end, [0; 3]);
            for &site in zone {
                let [old, new] = tables.map(|table| table.contains(site.into(), file));
                (0..3).for_each(|when| held[when] += u32::from([old, new, old & new][when]));
                if old != new {
                    self.all[end] = Change::ZERO;
                    (self.all[end].file, self.all[end].site) = (file as u32, site);
                    self.all[end].set(Flag::Copy, new);
                    end += 1;
                }
            }
            if let Some(first) = self.all[first..end].first_mut() {
                first.set(Flag::Opens, true);
                first.set(Flag::Kept, held[2] > 0);
                first.countable = most.saturating_sub(held[2]) as u16;
            }
            for when in 0..3 {
                counted[when] += held[when].min(most);
                zones[when] += held[when].min(1);
            }
        }

        let wanted_zones = 1 + u32::from(store.terms.survive);
        let is_written = (0..store.sites()).any(|writer| store.writes(writer, file) > 0);
        let acks = store.acks(file).filter(|_| is_written).unwrap_or(0);
        // Where several copies in a zone count, a second zone is a demand apart from their number.
        let wanted = store.copies(file).max(acks).max(if most == 1 { wanted_zones } else { 1 });
        let owed = |wanted: u32, [today, then, kept]: [u32; 3]| {
            (wanted.min(today).min(then).saturating_sub(kept) as u16, today < wanted.min(then))
        };
        let ((owed, lacks_copies), (owed_zones, lacks_zones)) =
            (owed(wanted, counted), owed(wanted_zones, zones));
        self.is_even &= store.size(file) == self.size_of(0).max(1);
        for change in &mut self.all[start..end] {
            (change.owed, change.owed_zones) = (owed, owed_zones);
            if (lacks_copies || lacks_zones) && change.is(Flag::Copy) {
                // A file that nobody can read comes before one that is only short.
                change.value = if counted[0] == 0 { 2.0 * URGENT } else { URGENT };
            }
        }
        end
    }

    async fn list_by_site(&mut self, pace: &Pace) {
        for change in self.all.iter_mut() {
            change.place = self.starts[change.list() + 1];
            self.starts[change.list() + 1] += 1;
            pace.spend(4).await;
        }
        (1..self.starts.len()).for_each(|list| self.starts[list] += self.starts[list - 1]);
        for (index, change) in self.all.iter().enumerate() {
            self.lists[(self.starts[change.list()] + change.place) as usize] = index as u32;
            if change.is(Flag::Copy) {
                let (site, size) =
                    (usize::from(change.site), self.store.size(change.file as usize));
                self.largest[site] = self.largest[site].max(size);
                self.moved += u128::from(size);
            }
            pace.spend(6).await;
        }
    }

    /// Credits each read of `tile` that gets faster to the copy that serves it, and charges each that
    /// gets slower to the deletion that ends it, for the reader whose sites are in `order`.
    fn add_values(
        &mut self,
        [old, new]: [&Table<'_>; 2],
        tile: usize,
        order: &[Site],
        starts: &[u32],
    ) {
        let Problem { network, demand, rules, .. } = &self.store.problem;
        let reader = usize::from(order[0]);
        // Where links are missing, a read with no holder is as bad as can be. Elsewhere its file is
        // new, or may not lose that holder first.
        let unserved = if order.len() < network.sites() { MAX_RTT } else { 0 };
        let rtt = |site: Site| match site {
            NO_SITE => unserved,
            _ => network.rtt(reader, site.into()),
        };
        let mut before = [Route::NONE; TILE];
        evaluate::fill_routes(old, tile, order, &mut before);
        new.first(tile, order, |after, files| {
            for bit in ones(files) {
                let (file, after) = (tile * TILE + bit, after as Site);
                let Route { holder, next_holder } = before[bit];
                if holder == after || holder == NO_SITE && unserved == 0 {
                    continue;
                }
                let (was, is) = (rtt(holder), rtt(after));
                let is_deleted = holder != NO_SITE && !new.contains(holder.into(), file);
                let gap = if is_deleted { rtt(next_holder).saturating_sub(was.max(is)) } else { 0 };
                let of_file = &mut self.all[starts[file] as usize..starts[file + 1] as usize];
                let weight =
                    demand.weight(reader, file) as f32 / self.store.size(file).max(1) as f32;
                for (site, value) in
                    [(after, was.saturating_sub(is)), (holder, is.saturating_sub(was))]
                {
                    if value > 0 || gap > 0 {
                        add(rules, of_file, site, [value, gap].map(|it| weight * it as f32));
                    }
                }
            }
        });
    }
}

/// Adds to the value and the gap of the change at `site`, among the changes to one file.
fn add(rules: &Rules<'_>, of_file: &mut [Change], site: Site, [value, gap]: [f32; 2]) {
    let rank = |site: Site| rules.zone(site.into()) << 16 | usize::from(site);
    if let Ok(found) = of_file.binary_search_by_key(&rank(site), |change| rank(change.site)) {
        of_file[found].value += value;
        of_file[found].gap += gap;
    }
}
