//! Priority queues that can change any member's rank, and can be asked about their first members alone.

use core::ops::Range;

/// A change and its rank, ordered by highest rank and then lowest change. A rank of 0 is no entry.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) rank: u32,
    pub(super) change: usize,
}

/// Tournament trees, side by side. The queue of the members in `span` has the nodes from
/// `2 * span.start`: node `n` is the better of `2 * n` and `2 * n + 1`, and the leaves come last.
pub(super) struct Queues<'w>(pub(super) &'w mut [u64]);

impl Queues<'_> {
    /// Makes `entry` that of the member at `place` in `span`.
    pub(super) fn set(&mut self, span: Range<usize>, place: usize, entry: Entry) {
        let (nodes, mut node) = (&mut self.0[2 * span.start..2 * span.end], span.len() + place);
        let mut best = u64::from(entry.rank) << 32 | u64::from(!(entry.change as u32));
        while nodes[node] != best {
            nodes[node] = best;
            if node == 1 {
                break;
            }
            (best, node) = (best.max(nodes[node ^ 1]), node / 2);
        }
    }

    pub(super) fn top(&self, span: Range<usize>) -> Option<Entry> {
        unpack(*self.0[2 * span.start..2 * span.end].get(1)?)
    }

    /// The best among the first `count` members of `span`.
    pub(super) fn top_of_first(&self, span: Range<usize>, count: usize) -> Option<Entry> {
        let nodes = &self.0[2 * span.start..2 * span.end];
        let (mut low, mut high, mut best) = (span.len(), span.len() + count, 0);
        while low < high {
            if low % 2 == 1 {
                best = best.max(nodes[low]);
            }
            if high % 2 == 1 {
                best = best.max(nodes[high - 1]);
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
        unpack(best)
    }

    /// The place of the first member of `span` that has at least `rank`. There must be one.
    pub(super) fn first_with(&self, span: Range<usize>, rank: u32) -> usize {
        let (mut low, mut high) = (0, span.len() - 1);
        while low < high {
            let middle = low.midpoint(high);
            let top = self.top_of_first(span.clone(), middle + 1);
            if top.is_some_and(|top| top.rank >= rank) { high = middle } else { low = middle + 1 }
        }
        low
    }
}

fn unpack(node: u64) -> Option<Entry> {
    let (rank, change) = ((node >> 32) as u32, !(node as u32) as usize);
    (rank > 0).then_some(Entry { rank, change })
}
