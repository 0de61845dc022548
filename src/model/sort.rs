//! Sorting without recursion, which `core`'s sorts use.

use super::Site;

/// Sorts `items` by `key`, in O(n log n) and constant stack. Equal keys end in no set order, but in
/// the same order on every target.
pub(crate) fn by_key<T: Copy, K: Ord>(items: &mut [T], key: impl Fn(T) -> K) {
    // Insertion is faster than a heap on the few dozen items that most calls bring.
    if items.len() <= 48 {
        for next in 1..items.len() {
            let (item, mut hole) = (items[next], next);
            let rank = key(item);
            while hole > 0 && key(items[hole - 1]) > rank {
                items[hole] = items[hole - 1];
                hole -= 1;
            }
            items[hole] = item;
        }
        return;
    }
    let (mut root, mut end) = (items.len() / 2, items.len());
    while end > 1 {
        if root > 0 {
            root -= 1;
        } else {
            end -= 1;
            items.swap(0, end);
        }
        sift_down(&mut items[..end], root, &key);
    }
}

/// As [`by_key`], for sorts that take little of a call's time: they all share one copy of the code.
pub(crate) fn sites(sites: &mut [Site], key: &dyn Fn(Site) -> u32) {
    by_key(sites, key);
}

/// The first item of least `key`. It takes half the stack of `Iterator::min_by_key` in a build for size.
#[inline]
pub(crate) fn least<K: Ord + Copy>(
    items: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> K,
) -> Option<usize> {
    let mut least = None;
    for item in items {
        let rank = key(item);
        if least.is_none_or(|(least, _)| rank < least) {
            least = Some((rank, item));
        }
    }
    least.map(|(_, item)| item)
}

/// Moves the item at `hole` down a heap that has its highest `key` on top.
pub(crate) fn sift_down<T: Copy, K: Ord>(heap: &mut [T], mut hole: usize, key: &impl Fn(T) -> K) {
    let item = heap[hole];
    let rank = key(item);
    while 2 * hole + 1 < heap.len() {
        let mut child = 2 * hole + 1;
        if child + 1 < heap.len() && key(heap[child]) < key(heap[child + 1]) {
            child += 1;
        }
        if key(heap[child]) <= rank {
            break;
        }
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = item;
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    #[test]
    fn agrees_with_the_standard_sort() {
        for length in 0..200u32 {
            let mut items: Vec<u32> =
                (0..length).map(|i| i.wrapping_mul(2_654_435_761) % 61).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            super::by_key(&mut items, |item| item);
            assert_eq!(items, expected);
        }
    }
}
