//! Takes the best step among those that are safe, until none is left or no site can go on.

use core::ops::Range;

use super::changes::{Change, Changes, Flag, copies, deletions};
use super::paced::{PIECE, zeros};
use super::queues::{Entry, Queues};
use crate::pace::Pace;
use crate::workspace::Size;
use crate::{Error, Workspace};

/// What makes one step better than another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// The gain in cost, for each unit of size.
    Gain,
    /// Keeping room in use. A copy that no deletion waits for takes its room for good, so it comes
    /// last at its site. The others go largest first, while the free room is still in one piece.
    Room,
    /// The same, but those others go in an order drawn with this seed.
    Chance(u32),
}

/// How good a site's next step is, from the worst.
#[derive(Clone, Copy)]
enum Tier {
    /// It can take no step.
    Blocked,
    /// A deletion whose room nobody wants.
    Idle,
    /// A deletion toward the room for a copy that does not fit yet.
    Saving,
    /// A copy for its gain, or a deletion that makes room for it.
    Gain,
    /// The same for a copy that is waited for, where a better one does not fit.
    Lesser,
    /// The same for the site's best copy.
    Awaited,
    /// A deletion at a site that is over its capacity.
    Overfull,
}

/// In a copy's rank, above the bits of any `f32` that is not negative: a deletion waits for it.
const AWAITED: u32 = 1 << 31;

pub(super) const fn size(sites: usize, steps: usize) -> Size {
    Size::ZERO.and::<u64>(steps.saturating_mul(2)).plus(Size::ZERO.and::<u64>(sites).times(3))
}

pub(super) struct Order<'a, 'c> {
    pub(super) changes: &'a mut Changes<'c>,
    /// The room that each site may use beyond its capacity.
    pub(super) spare: &'a mut [u64],
    /// The changes in the order that they are made, as far as `taken`.
    sequence: &'a mut [u32],
    taken: usize,
    aim: Aim,
    heeds_marks: bool,
    /// Each site's allowed deletions, least loss first, and the copies that it has yet to make.
    queues: Queues<'a>,
    /// For each site, the size that it holds, and how much of that it may delete now.
    pub(super) used: &'a mut [u64],
    deletable: &'a mut [u64],
    /// For each site, its next step's [`Tier`] above its worth.
    priority: &'a mut [u64],
}

impl<'a, 'c> Order<'a, 'c> {
    pub(super) async fn new<'w: 'a>(
        changes: &'a mut Changes<'c>,
        spare: &'a mut [u64],
        sequence: &'a mut [u32],
        pace: &Pace,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        Ok(Self {
            queues: Queues(zeros(2 * sequence.len(), pace, workspace).await?),
            used: workspace.take(spare.len())?,
            deletable: workspace.take(spare.len())?,
            priority: workspace.take(spare.len())?,
            changes,
            spare,
            sequence,
            taken: 0,
            aim: Aim::Gain,
            heeds_marks: true,
        })
    }

    /// Goes back to before the first step. With `heeds_marks`, the last exits must be marked.
    pub(super) async fn start(&mut self, aim: Aim, heeds_marks: bool, pace: &Pace) {
        (self.aim, self.heeds_marks, self.taken) = (aim, heeds_marks, 0);
        self.used.copy_from_slice(self.changes.today);
        self.deletable.fill(0);
        for nodes in self.queues.0.chunks_mut(PIECE) {
            nodes.fill(0);
            pace.spend(nodes.len()).await;
        }
        let mut rest = 0;
        while let Some(file) = self.changes.next_file(&mut rest) {
            for change in &mut self.changes.all[file.clone()] {
                change.set(Flag::Done, false);
                change.rank = 0;
            }
            self.review_file(file.clone(), false);
            pace.spend(60 * file.len()).await;
        }
        for site in 0..self.priority.len() {
            self.review_site(site);
            pace.spend(100).await;
        }
    }

    /// Takes steps while it can, and says whether that was all of them.
    pub(super) async fn advance(&mut self, pace: &Pace) -> bool {
        while self.taken < self.sequence.len() {
            let highest = self.priority.iter().max();
            let site = self.priority.iter().take_while(|&other| Some(other) != highest).count();
            let Some((change, _)) = self.next_step(site) else { return false };
            let file = self.changes.of_file(change);
            self.make(change, file.clone());
            pace.spend(2 * self.priority.len() + 400 + 60 * file.len()).await;
        }
        true
    }

    /// Lends the least room that lets a copy be made, one that is waited for if possible, and returns
    /// how much that is. It is for when no site can go on.
    pub(super) async fn lend(&mut self, pace: &Pace) -> u64 {
        let mut least = None;
        for site in 0..self.spare.len() {
            let span = self.changes.span(copies(site));
            let Some(top) = self.queues.top(span.clone()) else { continue };
            let place = self.queues.first_with(span.clone(), top.rank & AWAITED);
            let size = self.changes.size_of(self.changes.lists[span.start + place] as usize);
            let need = (top.rank < AWAITED, self.used[site] + size - self.limit(site), site);
            least = Some(least.map_or(need, |least| need.min(least)));
            pace.spend(500).await;
        }
        let Some((_, lent, site)) = least else { return 0 };
        self.spare[site] += lent;
        self.review_site(site);
        lent
    }

    pub(super) fn limit(&self, site: usize) -> u64 {
        self.changes.store.capacity(site).saturating_add(self.spare[site])
    }

    fn make(&mut self, index: usize, file: Range<usize>) {
        let (size, change) = (self.changes.size_of(index), &mut self.changes.all[index]);
        let used = &mut self.used[usize::from(change.site)];
        *used = if change.is(Flag::Copy) { *used + size } else { *used - size };
        change.set(Flag::Done, true);
        self.sequence[self.taken] = index as u32;
        self.taken += 1;
        self.review_file(file, true);
    }

    /// Brings the ranks of one file's changes up to date and, `with_sites`, their sites' priorities.
    fn review_file(&mut self, file: Range<usize>, with_sites: bool) {
        self.changes.allow_deletions(file.clone(), self.heeds_marks);
        let state = FileState::of(&self.changes.all[file.clone()]);
        let size = self.changes.size_of(file.start);
        for index in file {
            let change = &mut self.changes.all[index];
            let rank = state.rank(change, size, self.aim, self.heeds_marks);
            let was = core::mem::replace(&mut change.rank, rank);
            if rank == was {
                continue;
            }
            let (site, list, place) = (usize::from(change.site), change.list(), change.place);
            if list == deletions(site) {
                self.deletable[site] -= if was > 0 { size } else { 0 };
                self.deletable[site] += if rank > 0 { size } else { 0 };
            }
            self.queues.set(self.changes.span(list), place as usize, Entry { rank, change: index });
            if with_sites {
                self.review_site(site);
            }
        }
    }

    fn review_site(&mut self, site: usize) {
        let blocked = priority(Tier::Blocked, 0.0);
        self.priority[site] = self.next_step(site).map_or(blocked, |(_, priority)| priority);
    }

    /// The change that `site` would make next, and its priority.
    fn next_step(&self, site: usize) -> Option<(usize, u64)> {
        let deletion = self.queues.top(self.changes.span(deletions(site)));
        let Some(free) = self.limit(site).checked_sub(self.used[site]) else {
            return Some((deletion?.change, priority(Tier::Overfull, 0.0)));
        };
        let Some(top) = self.queues.top(self.changes.span(copies(site))) else {
            return Some((deletion?.change, priority(Tier::Idle, 0.0)));
        };
        let Some(copy) = self.best_that_fits(site, top, free + self.deletable[site]) else {
            return Some((deletion?.change, priority(Tier::Saving, 0.0)));
        };
        let (change, loss) = match deletion.filter(|_| self.changes.size_of(copy.change) > free) {
            Some(deletion) => (deletion.change, f32::from_bits(!deletion.rank)),
            None => (copy.change, 0.0),
        };
        let worth = f32::from_bits(copy.rank & !AWAITED);
        Some(match (copy.rank >= AWAITED, copy.change == top.change) {
            (true, true) => (change, priority(Tier::Awaited, worth)),
            (true, false) => (change, priority(Tier::Lesser, worth)),
            (false, _) => (change, priority(Tier::Gain, worth - loss)),
        })
    }

    /// The best copy at `site` that fits in `room` and is waited for if `top`, its best of all, is.
    fn best_that_fits(&self, site: usize, top: Entry, room: u64) -> Option<Entry> {
        if self.changes.size_of(top.change) <= room {
            return Some(top);
        }
        // Where sizes differ, the list is sorted by them.
        let span = self.changes.span(copies(site));
        let fits = |&change: &u32| self.changes.size_of(change as usize) <= room;
        let count = self.changes.lists[span.clone()].partition_point(fits);
        self.queues.top_of_first(span, count).filter(|best| best.rank >= top.rank & AWAITED)
    }
}

/// How far one file has come.
#[derive(Clone, Copy, Default)]
struct FileState {
    has_deleted: bool,
    has_copies_left: bool,
    /// One of its deletions is not allowed yet.
    waits: bool,
}

impl FileState {
    fn of(changes: &[Change]) -> Self {
        let mut state = Self::default();
        for change in changes {
            let [copy, done, allowed] =
                [Flag::Copy, Flag::Done, Flag::Allowed].map(|it| change.is(it));
            state.has_deleted |= !copy & done;
            state.has_copies_left |= copy & !done;
            state.waits |= !copy & !done & !allowed;
        }
        state
    }

    /// The rank of one of the file's changes. The bits of floats that are not negative are in the
    /// order of the floats.
    fn rank(self, change: &Change, size: u64, aim: Aim, heeds_marks: bool) -> u32 {
        // A deletion opens a gap that its file's copies close, and the last copy ends the risk of one.
        let value = |with_gap| change.value + if with_gap { change.gap } else { 0.0 };
        if !change.is(Flag::Copy) {
            return if change.is(Flag::Allowed) {
                !value(self.has_copies_left).to_bits()
            } else {
                0
            };
        }
        let (class, worth) = match aim {
            _ if change.is(Flag::Done) => return 0,
            Aim::Room if self.waits => (AWAITED, size as f32),
            Aim::Chance(seed) if self.waits => (AWAITED, draw(seed, change) as f32),
            _ => (0, value(self.has_deleted)),
        };
        class | if heeds_marks && change.is(Flag::Last) { 1 } else { worth.to_bits() + 2 }
    }
}

/// A number that looks random, and is always the same for one seed and change.
fn draw(seed: u32, change: &Change) -> u32 {
    let key = u64::from(change.file) << 40 | u64::from(change.site) << 24 | u64::from(seed);
    let mix = |bits: u64| (bits ^ bits >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mix(mix(key)) >> 32) as u32
}

/// A whole number in the order of `tier`, and then of the finite `worth`.
fn priority(tier: Tier, worth: f32) -> u64 {
    let size = worth.abs().to_bits();
    (tier as u64) << 32 | u64::from(if worth < 0.0 { (1 << 31) - size } else { (1 << 31) + size })
}
