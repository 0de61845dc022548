//! Takes the step that gains most among those that are safe, until none is left.

use super::changes::{Changes, Flag, Group};
use super::{DELETION, NEW, Packed, pack};
use crate::workspace::Size;
use crate::{Error, Workspace};

/// The priority of a site that can take no step now.
const BLOCKED: i32 = i32::MIN;
/// That of a deletion whose slot nobody wants.
const IDLE: i32 = i32::MIN + 1;
/// That of a deletion at a site that is over its capacity.
const OVERFULL: i32 = i32::MAX;

/// A change whose value improves is queued again, and its old entry is dropped once it is on top.
const ENTRIES: usize = 2;

pub(super) const fn size(sites: usize, steps: usize) -> Size {
    Size::ZERO
        .and::<u64>(steps.saturating_mul(ENTRIES))
        .and::<[u32; 2]>(sites.saturating_mul(2))
        .and::<i32>(sites)
}

/// Fills `steps` with `changes`, whose last exits are marked. Copies are left with no source.
pub(super) fn fill(
    changes: &mut Changes<'_>,
    spare: &[u32],
    steps: &mut [Packed],
    mut workspace: Workspace<'_>,
) -> Result<(), Error> {
    let queues = Queues::new(changes.counts.as_flattened(), steps.len(), &mut workspace)?;
    let priority = workspace.filled(spare.len(), BLOCKED)?;
    changes.free.iter_mut().zip(spare).for_each(|(free, &spare)| *free += i64::from(spare));
    let mut order = Order { changes, queues, priority };
    order.start();
    for step in steps {
        let highest = order.priority.iter().max();
        let site = order.priority.iter().take_while(|&other| Some(other) != highest).count();
        // The last exits see to it that some site can always go on.
        let Some(change) = order.take_step(site) else { break };
        let source = if order.changes.is(change, Flag::Copy) { NEW } else { DELETION };
        *step = pack(order.changes.file(change), site, source);
    }
    Ok(())
}

struct Order<'a, 'w> {
    changes: &'a mut Changes<'w>,
    /// Two for each site. The top of each is a change that may be made, given a free slot.
    queues: Queues<'a>,
    /// For each site, how good its next step is.
    priority: &'a mut [i32],
}

/// The queue of a site's deletions, least loss first.
fn deletions(site: usize) -> usize {
    2 * site
}

/// The queue of a site's copies, most gain first.
fn copies(site: usize) -> usize {
    2 * site + 1
}

impl Order<'_, '_> {
    fn start(&mut self) {
        for change in 0..self.changes.len() {
            if self.changes.is(change, Flag::Copy) {
                self.enqueue(change);
            }
            if change == 0 || self.changes.file(change) != self.changes.file(change - 1) {
                self.review_file(change);
            }
        }
        (0..self.priority.len()).for_each(|site| self.review_site(site));
    }

    fn take_step(&mut self, site: usize) -> Option<usize> {
        let copy = self.changes.free[site] > 0 && self.queues.top(copies(site)).is_some();
        let change = self.queues.pop(if copy { copies(site) } else { deletions(site) })?;
        self.changes.set(change, Flag::Done, true);
        self.changes.set(change, Flag::Allowed, false);
        self.changes.free[site] += if copy { -1 } else { 1 };
        self.improve_values(change);
        self.review_file(change);
        self.review_site(site);
        Some(change)
    }

    fn enqueue(&mut self, change: usize) {
        // The bits of floats that are not negative are in the order of the floats.
        let (site, bits) = (self.changes.site(change), self.changes.value(change).to_bits());
        let (queue, rank) = match [Flag::Copy, Flag::Last].map(|flag| self.changes.is(change, flag))
        {
            [true, true] => (copies(site), 0),
            [true, false] => (copies(site), bits + 1),
            [false, _] => (deletions(site), !bits),
        };
        self.queues.push(queue, rank, change);
        self.changes.set(change, Flag::Queued, true);
    }

    /// A deletion opens a gap that its file's copies close, and the last copy ends the risk of one.
    fn improve_values(&mut self, made: usize) {
        let (file, copy) = (self.changes.of_file(made), self.changes.is(made, Flag::Copy));
        let pending = |changes: &Changes<'_>, change, copy| {
            !changes.is(change, Flag::Done) && changes.is(change, Flag::Copy) == copy
        };
        if copy && file.clone().any(|change| pending(self.changes, change, true)) {
            return;
        }
        for change in file {
            if pending(self.changes, change, !copy) && !self.changes.is(change, Flag::Improved) {
                self.changes.set(change, Flag::Improved, true);
                if self.changes.is(change, Flag::Queued) {
                    self.enqueue(change);
                    self.review_site(self.changes.site(change));
                }
            }
        }
    }

    /// Whether `group` may take its zone's last copy away, when the file can spare a zone.
    fn leaves_zone(&self, group: Group) -> bool {
        let is = |flag| self.changes.is(group.first, flag);
        group.deletions > 0 && !is(Flag::Kept) && (group.copies == 0 || is(Flag::Borrows))
    }

    /// Works out which deletions of the file of `change` are allowed now.
    fn review_file(&mut self, change: usize) {
        let mut rest = self.changes.of_file(change);
        let (mut counted, mut zones, mut leaving) = (rest.clone(), 0, 0);
        while let Some(group) = self.changes.next_group(&mut counted) {
            zones += u32::from(group.present > 0 && !self.changes.is(group.first, Flag::Kept));
            leaving += u32::from(self.leaves_zone(group));
        }
        while let Some(group) = self.changes.next_group(&mut rest) {
            let is = |flag| self.changes.is(group.first, flag);
            let may_leave = zones > self.changes.owed(change)
                && self.leaves_zone(group)
                && (leaving == 1 || !is(Flag::LastZone));
            let safe = is(Flag::Kept) || group.present > 1 || may_leave;
            for change in group.first..group.end {
                let is = |flag| self.changes.is(change, flag);
                let allowed = safe && (group.deletions == 1 || !is(Flag::Last));
                if !is(Flag::Copy) && !is(Flag::Done) && allowed != is(Flag::Allowed) {
                    self.allow(change, allowed);
                }
            }
        }
    }

    fn allow(&mut self, deletion: usize, allowed: bool) {
        let site = self.changes.site(deletion);
        self.changes.set(deletion, Flag::Allowed, allowed);
        if !self.changes.is(deletion, Flag::Queued) {
            self.enqueue(deletion);
        }
        self.review_site(site);
    }

    fn review_site(&mut self, site: usize) {
        while let Some(top) = self.queues.top(deletions(site))
            && !self.changes.is(top, Flag::Allowed)
        {
            self.queues.pop(deletions(site));
            self.changes.set(top, Flag::Queued, false);
        }
        while self.queues.top(copies(site)).is_some_and(|top| self.changes.is(top, Flag::Done)) {
            self.queues.pop(copies(site));
        }
        let value = |queue| self.queues.top(queue).map(|change| self.changes.value(change));
        let free = self.changes.free[site];
        self.priority[site] = match (value(copies(site)), value(deletions(site))) {
            (Some(gain), _) if free > 0 => priority(gain),
            (_, None) => BLOCKED,
            _ if free < 0 => OVERFULL,
            (Some(gain), Some(loss)) => priority(gain - loss),
            (None, _) => IDLE,
        };
    }
}

/// A whole number in the same order as the finite `gain`.
fn priority(gain: f32) -> i32 {
    let size = gain.abs().to_bits() as i32;
    if gain < 0.0 { -size } else { size }
}

/// Binary heaps of changes, side by side. Each gives its highest rank first, then its lowest change.
struct Queues<'w> {
    entries: &'w mut [u64],
    /// Where each heap starts, and its length.
    spans: &'w mut [[u32; 2]],
}

impl<'w> Queues<'w> {
    fn new(rooms: &[u32], total: usize, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        let spans = workspace.take::<[u32; 2]>(rooms.len())?;
        for queue in 1..rooms.len() {
            spans[queue][0] = spans[queue - 1][0] + rooms[queue - 1] * ENTRIES as u32;
        }
        Ok(Self { entries: workspace.take(total * ENTRIES)?, spans })
    }

    fn top(&self, queue: usize) -> Option<usize> {
        let [start, length] = self.spans[queue];
        (length > 0).then(|| !(self.entries[start as usize] as u32) as usize)
    }

    fn push(&mut self, queue: usize, rank: u32, change: usize) {
        let [start, length] = &mut self.spans[queue];
        let entry = u64::from(rank) << 32 | u64::from(!(change as u32));
        sift_up(&mut self.entries[*start as usize..], *length as usize, entry);
        *length += 1;
    }

    fn pop(&mut self, queue: usize) -> Option<usize> {
        let top = self.top(queue)?;
        let [start, length] = &mut self.spans[queue];
        *length -= 1;
        let (heap, last) = (&mut self.entries[*start as usize..], *length as usize);
        // The last entry nearly always belongs near a leaf, so the hole goes all the way down first.
        let mut hole = 0;
        while 2 * hole + 1 < last {
            let (left, right) = (2 * hole + 1, (2 * hole + 2).min(last - 1));
            let child = if heap[left] < heap[right] { right } else { left };
            heap[hole] = heap[child];
            hole = child;
        }
        sift_up(heap, hole, heap[last]);
        Some(top)
    }
}

fn sift_up(heap: &mut [u64], mut hole: usize, entry: u64) {
    while hole > 0 && heap[(hole - 1) / 2] < entry {
        heap[hole] = heap[(hole - 1) / 2];
        hole = (hole - 1) / 2;
    }
    heap[hole] = entry;
}
