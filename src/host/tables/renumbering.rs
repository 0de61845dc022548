//! Where the files went when some were added.

use crate::host::heap;

pub struct Renumbering {
    /// The new number of each earlier file.
    pub numbers: Vec<u32>,
    pub files: usize,
}

impl Renumbering {
    pub fn changes_nothing(&self) -> bool {
        self.numbers.iter().copied().eq(0..self.files as u32)
    }

    /// A `table` of so many `rows` by the earlier files, with a column of defaults for each new one.
    pub fn widen<T: Copy + Default>(&self, table: Vec<T>, rows: usize) -> Vec<T> {
        if self.changes_nothing() {
            return table;
        }
        let mut wide = heap::filled(T::default(), rows * self.files);
        let rows = wide.chunks_mut(self.files).zip(table.chunks(self.numbers.len().max(1)));
        for (wide, row) in rows {
            self.numbers.iter().zip(row).for_each(|(&number, &cell)| wide[number as usize] = cell);
        }
        wide
    }
}
