//! A plain problem, for code that serves stores too.

use super::{Problem, Store, Terms};

impl<'a> Problem<'a> {
    /// The store that has no terms. It needs no checks, and so links none.
    #[inline]
    pub(crate) fn as_store(&self) -> Store<'a> {
        Store::of_checked(*self, Terms::default(), self.files() as u64, 0)
    }
}
