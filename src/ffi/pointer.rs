//! Checks what can be checked of a caller's pointers, and turns them into references.

use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ops::Range;
use core::{ptr, slice};

use super::error::{Result, geoplace_error};
use crate::Workspace;

/// Admits the pointers of one call.
///
/// It knows the call's workspace, because results live there: passing one back in together with the
/// same workspace is an easy slip, and would overwrite the input as it is read.
pub(super) struct Pointers {
    written: Range<usize>,
}

impl Pointers {
    /// For a call that takes no workspace.
    pub(super) const NO_WORKSPACE: Self = Self { written: 0..0 };

    /// For a call that is lent `size` bytes at `workspace`.
    pub(super) unsafe fn lend<'w>(
        workspace: *mut c_void,
        size: usize,
    ) -> Result<(Self, Workspace<'w>)> {
        // SAFETY: the caller's contract. Bytes that may be uninitialised are taken as such.
        let (pointers, buffer) = unsafe { Self::writing(workspace.cast(), size) }?;
        Ok((pointers, Workspace::uninit(buffer)))
    }

    /// For a call that writes `length` items at `start` while it still reads its inputs.
    #[inline(always)] // So `lend` is one function, which takes less flash than two.
    pub(super) unsafe fn writing<'w, T>(
        start: *mut T,
        length: usize,
    ) -> Result<(Self, &'w mut [T])> {
        // SAFETY: the caller's contract.
        let table = unsafe { Self::NO_WORKSPACE.table_mut(start, length) }?;
        Ok((Self { written: start.addr()..start.addr() + size_of_val(table) }, table))
    }

    /// The one item at `item`.
    pub(super) unsafe fn item<'a, T>(&self, item: *const T) -> Result<&'a T> {
        // SAFETY: the address is sound, and the caller vouches for the memory.
        Ok(unsafe { &*self.admit(item.cast_mut(), 1)? })
    }

    /// The one item at `item`, to be written.
    pub(super) unsafe fn item_mut<'a, T>(&self, item: *mut T) -> Result<&'a mut MaybeUninit<T>> {
        // SAFETY: the address is sound, and the caller vouches for the memory.
        Ok(unsafe { &mut *self.admit(item, 1)?.cast() })
    }

    /// The `length` items at `start`.
    #[inline(always)] // It is smaller than its call.
    pub(super) unsafe fn table<'a, T>(&self, start: *const T, length: usize) -> Result<&'a [T]> {
        let start = self.admit(start.cast_mut(), length)?;
        // SAFETY: the address and size are sound, and the caller vouches for the memory.
        Ok(unsafe { slice::from_raw_parts(start, length) })
    }

    /// The `length` items at `start`, to be written.
    pub(super) unsafe fn table_mut<'a, T>(
        &self,
        start: *mut T,
        length: usize,
    ) -> Result<&'a mut [T]> {
        let start = self.admit(start, length)?;
        // SAFETY: the address and size are sound, and the caller vouches for the memory.
        Ok(unsafe { slice::from_raw_parts_mut(start, length) })
    }

    /// A table that the caller may leave out.
    pub(super) unsafe fn optional<'a, T>(
        &self,
        start: *const T,
        length: usize,
    ) -> Result<Option<&'a [T]>> {
        // SAFETY: the caller's contract.
        (!start.is_null()).then(|| unsafe { self.table(start, length) }).transpose()
    }

    /// An output table that the caller may leave out.
    pub(super) unsafe fn optional_mut<'a, T>(
        &self,
        start: *mut T,
        length: usize,
    ) -> Result<Option<&'a mut [T]>> {
        // SAFETY: the caller's contract.
        (!start.is_null()).then(|| unsafe { self.table_mut(start, length) }).transpose()
    }

    /// A pointer that may start a slice of `length` items. An empty table may be null.
    fn admit<T>(&self, start: *mut T, length: usize) -> Result<*mut T> {
        if length == 0 {
            return Ok(ptr::dangling_mut());
        }
        self.check(start.addr(), align_of::<T>(), length.saturating_mul(size_of::<T>()))?;
        Ok(start)
    }

    #[inline(never)]
    pub(super) fn check(&self, start: usize, alignment: usize, bytes: usize) -> Result<()> {
        match isize::try_from(bytes).ok().and(start.checked_add(bytes)) {
            _ if start == 0 => Err(geoplace_error::Null),
            _ if start & (alignment - 1) != 0 => Err(geoplace_error::Misaligned),
            None => Err(geoplace_error::Overflow),
            Some(end) if start.max(self.written.start) < end.min(self.written.end) => {
                Err(geoplace_error::Overlap)
            }
            Some(_) => Ok(()),
        }
    }
}

/// The items in a table of this shape. It saturates, so a shape that overflows is refused.
pub(super) fn cells(rows: u32, columns: u32) -> usize {
    (rows as usize).saturating_mul(columns as usize)
}

/// A result's table, which is NULL where it does not apply.
pub(super) fn or_null<T>(table: &[T]) -> *const T {
    if table.is_empty() { ptr::null() } else { table.as_ptr() }
}
