//! Looks up name after name in a long list.
//!
//! Each look-up in the index of millions of names waits for memory four times. Tables are often in
//! some order, though, and then the next name lies just after the last.

use super::Names;

/// How far ahead a name is looked for.
const REACH: usize = 1 << 12;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    last: usize,
    /// How many names did not lie just ahead: in all, and in a row.
    leaps: usize,
    recent_leaps: usize,
}

impl Cursor {
    /// As [`Names::position`].
    #[inline]
    pub fn find(&mut self, names: &Names, name: &str) -> Option<usize> {
        if !names.is_sorted() {
            return names.position(name);
        }
        let near = (self.recent_leaps < 4).then(|| self.ahead(names, name)).flatten();
        let found = match near {
            Some(found) => found,
            // A few are not worth an index.
            None if self.leaps < names.len() / 32 => bisect(names, name, 0, names.len()),
            None => Ok(names.position(name)?),
        };
        let (Ok(at) | Err(at)) = found;
        self.leaps += usize::from(near.is_none());
        let is_near = (self.last..self.last + REACH).contains(&at);
        self.recent_leaps = if is_near { 0 } else { self.recent_leaps + 1 };
        self.last = found.unwrap_or(at.saturating_sub(1));
        found.ok()
    }

    /// Where `name` is or would be, if that is within reach.
    fn ahead(&self, names: &Names, name: &str) -> Option<Result<usize, usize>> {
        let mut low = self.last;
        if low >= names.len() || name < &names[low] {
            return None;
        }
        for step in (1..=REACH.ilog2()).map(|power| 1 << power) {
            let high = names.len().min(self.last + step);
            if high == names.len() || name < &names[high] {
                return Some(bisect(names, name, low, high));
            }
            low = high;
        }
        None
    }
}

fn bisect(names: &Names, name: &str, mut low: usize, mut high: usize) -> Result<usize, usize> {
    while low < high {
        let middle = low.midpoint(high);
        match names[middle].cmp(name) {
            std::cmp::Ordering::Less => low = middle + 1,
            std::cmp::Ordering::Equal => return Ok(middle),
            std::cmp::Ordering::Greater => high = middle,
        }
    }
    Err(low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_the_index_does_in_any_order() {
        let names: Names = (1..9000).map(|it| format!("{:05}", 3 * it)).collect();
        for stride in [1, 3, 70, 7919, 29_999] {
            let mut cursor = Cursor::default();
            for name in (0..3000).map(|turn| format!("{:05}", turn * stride % 30_000)) {
                assert_eq!(cursor.find(&names, &name), names.position(&name));
            }
        }
    }
}
