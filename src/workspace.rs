//! The caller's buffer, handed out as slices.
//!
//! The layout is the same on every target and at every address: each slice starts on a multiple of
//! [`ALIGN`], and the room for aligning the first is set aside whether or not it is needed. So a
//! search that adapts to its workspace depends on the buffer's size alone.

#![allow(unsafe_code)]

use core::mem::{self, MaybeUninit};
use core::pin::Pin;
use core::ptr::NonNull;
use core::slice;

use crate::Error;

#[repr(align(8))]
struct Aligned;

const ALIGN: usize = align_of::<Aligned>();

/// Memory lent to one call. Its contents and alignment do not matter.
///
/// Results that borrow from it, such as a [`Plan`](crate::Plan), keep the buffer borrowed.
#[derive(Debug)]
pub struct Workspace<'w> {
    /// Starts on a multiple of [`ALIGN`], and is a whole number of them long.
    free: &'w mut [MaybeUninit<u8>],
}

impl<'w> Workspace<'w> {
    /// Lends `buffer`.
    pub fn new(buffer: &'w mut [u8]) -> Self {
        // SAFETY: the layouts are equal, and only `Plain` values are ever written, so the bytes are
        // still initialised when the borrow ends.
        Self::uninit(unsafe { slice::from_raw_parts_mut(buffer.as_mut_ptr().cast(), buffer.len()) })
    }

    /// Lends memory that need not be initialised. Pages that the call does not use stay untouched.
    #[inline(always)] // It is little larger than its call.
    pub fn uninit(buffer: &'w mut [MaybeUninit<u8>]) -> Self {
        let start = buffer.as_ptr().addr().wrapping_neg() % ALIGN;
        let length = Size::of_buffer(buffer.len()).bytes();
        let free = buffer.get_mut(start..start + length).unwrap_or_default();
        Self { free }
    }

    /// The bytes not yet handed out.
    pub(crate) fn free(&self) -> usize {
        self.free.len()
    }

    /// The size of a caller's buffer that leaves this much free.
    pub(crate) fn buffer_size(&self) -> usize {
        Size(self.free()).buffer()
    }

    /// The free part, for temporary use: what is taken from it is free again once it is dropped.
    pub(crate) fn scratch(&mut self) -> Workspace<'_> {
        Workspace { free: self.free }
    }

    /// Sets `bytes` aside as a workspace of their own.
    pub(crate) fn split(&mut self, bytes: usize) -> Result<Self, Error> {
        let whole = bytes.checked_next_multiple_of(ALIGN).ok_or(Error::Workspace)?;
        Ok(Self { free: self.slots(whole)? })
    }

    /// Hands out `length` copies of `value`.
    pub(crate) fn filled<T: Plain>(
        &mut self,
        length: usize,
        value: T,
    ) -> Result<&'w mut [T], Error> {
        let slots = self.slots(length)?;
        slots.fill(MaybeUninit::new(value));
        Ok(List { slots, length }.into_slice())
    }

    /// Hands out `length` zeros.
    pub(crate) fn take<T: Plain>(&mut self, length: usize) -> Result<&'w mut [T], Error> {
        self.filled(length, T::ZERO)
    }

    /// Sets `length` items of `size` bytes aside, to be cleared.
    pub(crate) fn zeros(&mut self, length: usize, size: usize) -> Option<Zeros<'w>> {
        let bytes = length.checked_mul(size)?;
        Some(Zeros { bytes: self.slots(bytes).ok()?, cleared: 0 })
    }

    /// Hands out an empty list with room for `capacity` items, without touching that room.
    pub(crate) fn list<T: Plain>(&mut self, capacity: usize) -> Result<List<'w, T>, Error> {
        let slots = self.slots(capacity)?;
        Ok(List { slots, length: 0 })
    }

    #[inline(always)] // One frame fewer under whatever takes memory.
    fn slots<T>(&mut self, length: usize) -> Result<&'w mut [MaybeUninit<T>], Error> {
        const { assert!(align_of::<T>() <= ALIGN) };
        let start = self.reserve(length, size_of::<T>()).ok_or(Error::Workspace)?;
        // SAFETY: `start` is aligned for `T`, and leads to `length` of them that nothing else borrows.
        Ok(unsafe { slice::from_raw_parts_mut(start.as_ptr().cast(), length) })
    }

    /// Sets `length` items of `size` bytes aside, from a multiple of [`ALIGN`]. One copy serves every type.
    fn reserve(&mut self, length: usize, size: usize) -> Option<NonNull<u8>> {
        if length == 0 {
            return Some(NonNull::<Aligned>::dangling().cast());
        }
        let bytes = length.checked_mul(size).filter(|&bytes| bytes <= self.free.len())?;
        let (taken, rest) =
            mem::take(&mut self.free).split_at_mut_checked(bytes.next_multiple_of(ALIGN))?;
        self.free = rest;
        Some(NonNull::from(taken).cast())
    }
}

/// A table that is cleared a piece at a time. It knows only bytes, so one copy serves every type.
pub(crate) struct Zeros<'w> {
    /// They start on a multiple of [`ALIGN`], and the first `cleared` are 0.
    bytes: &'w mut [MaybeUninit<u8>],
    cleared: usize,
}

impl<'w> Zeros<'w> {
    /// Clears up to `most` more bytes, and says how many.
    #[inline]
    pub(crate) fn clear(&mut self, most: usize) -> usize {
        let rest = self.bytes.get_mut(self.cleared..).unwrap_or_default();
        let count = most.min(rest.len());
        rest[..count].fill(MaybeUninit::new(0));
        self.cleared += count;
        count
    }

    /// The items that have been cleared.
    pub(crate) fn into_slice<T: Plain>(self) -> &'w mut [T] {
        const { assert!(align_of::<T>() <= ALIGN) };
        let length = self.cleared / size_of::<T>();
        // SAFETY: the bytes are aligned for `T`, and so many of them are 0, which makes `Plain` values.
        unsafe { slice::from_raw_parts_mut(self.bytes.as_mut_ptr().cast(), length) }
    }
}

/// A part of a workspace for structs that are too large for the stack.
///
/// They hold pointers and padding, so the shelf is wiped when it is dropped. Its size is the same on
/// every target, though theirs is not.
pub(crate) struct Shelf<'w>(Workspace<'w>);

impl<'w> Shelf<'w> {
    pub(crate) fn new(workspace: &mut Workspace<'w>, bytes: usize) -> Result<Self, Error> {
        workspace.split(bytes).map(Self)
    }
}

impl Drop for Shelf<'_> {
    fn drop(&mut self) {
        self.0.free.fill(MaybeUninit::new(0));
    }
}

/// What is still free of a [`Shelf`], or of other memory that may be left with pointers and padding.
pub(crate) struct Space<'s>(Workspace<'s>);

impl<'s> Space<'s> {
    pub(crate) fn on(shelf: &'s mut Shelf<'_>) -> Self {
        Self(shelf.0.scratch())
    }

    /// All of `buffer`. Its owner cannot take it for initialised, so nothing has to wipe it.
    pub(crate) fn over(buffer: &'s mut [MaybeUninit<u8>]) -> Self {
        Self(Workspace::uninit(buffer))
    }

    /// Keeps the `async` work that `make` builds, and never drops it.
    #[inline(never)] // As for `keep`.
    pub(crate) fn pin<F: Future>(
        &mut self,
        make: impl FnOnce() -> F,
    ) -> Result<Pin<&'s mut F>, Error> {
        let slot = self.slot()?;
        // SAFETY: it is never moved. It need not be dropped before its memory is used again, since this
        // crate's futures give their address to nothing outside themselves.
        Ok(unsafe { Pin::new_unchecked(slot.write(make())) })
    }

    /// Keeps what `make` builds.
    #[inline(never)] // The value is built on the stack, and must be off it before a search runs.
    pub(crate) fn keep<T, E: From<Error>>(
        &mut self,
        make: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<&'s mut T, E> {
        let slot = self.slot()?;
        Ok(slot.write(make(self)?))
    }

    /// Room for one value. One with a `u128` in it may need more alignment than a workspace has.
    fn slot<T>(&mut self) -> Result<&'s mut MaybeUninit<T>, Error> {
        let slack = align_of::<T>().saturating_sub(ALIGN);
        let room = self.0.slots::<u8>(size_of::<T>() + slack)?;
        const { assert!(size_of::<T>() > 0) };
        let start =
            if slack > 0 { room.as_ptr().addr().wrapping_neg() % align_of::<T>() } else { 0 };
        // SAFETY: `room` starts on a multiple of `ALIGN`, so from `start` it is aligned for a `T` and
        // holds one. It is borrowed by nothing else.
        Ok(unsafe { &mut *room.as_mut_ptr().add(start).cast() })
    }
}

/// A list of fixed capacity inside a workspace. It reads as a slice of the items pushed so far.
#[derive(Debug)]
pub(crate) struct List<'w, T> {
    /// The first `length` are initialised.
    slots: &'w mut [MaybeUninit<T>],
    length: usize,
}

impl<'w, T: Plain> List<'w, T> {
    /// How many more items fit.
    pub(crate) fn room(&self) -> usize {
        self.slots.len() - self.length
    }

    /// Appends `item`, and says whether there was room.
    pub(crate) fn push(&mut self, item: T) -> bool {
        let Some(slot) = self.slots.get_mut(self.length) else {
            return false;
        };
        slot.write(item);
        self.length += 1;
        true
    }

    /// Appends `count` copies of `item`, or as many as fit.
    pub(crate) fn extend(&mut self, count: usize, item: T) {
        let count = count.min(self.room());
        self.slots[self.length..][..count].fill(MaybeUninit::new(item));
        self.length += count;
    }

    /// The items pushed so far, for as long as the workspace is lent.
    pub(crate) fn into_slice(self) -> &'w mut [T] {
        // SAFETY: the first `length` slots are initialised, and the list is given up.
        unsafe { slice::from_raw_parts_mut(self.slots.as_mut_ptr().cast(), self.length) }
    }

    /// Keeps the first `length` items.
    pub(crate) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }
}

impl<T> core::ops::Deref for List<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the first `length` slots are initialised.
        unsafe { slice::from_raw_parts(self.slots.as_ptr().cast(), self.length) }
    }
}

impl<T> core::ops::DerefMut for List<'_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the first `length` slots are initialised.
        unsafe { slice::from_raw_parts_mut(self.slots.as_mut_ptr().cast(), self.length) }
    }
}

/// Adds up what a call takes from its workspace. It saturates, so a size that overflows is refused.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size(usize);

impl Size {
    pub(crate) const ZERO: Self = Self(0);

    /// What a caller's buffer of so many `bytes` holds at any alignment.
    pub(crate) const fn of_buffer(bytes: usize) -> Self {
        Self(bytes.saturating_sub(ALIGN - 1) / ALIGN * ALIGN)
    }

    /// With one more slice of `length` items.
    pub(crate) const fn and<T: Plain>(self, length: usize) -> Self {
        self.and_items(length, size_of::<T>())
    }

    #[cfg_attr(target_os = "none", inline(never))] // Dozens of copies of it would take much flash.
    const fn and_items(self, length: usize, size: usize) -> Self {
        let bytes = length.saturating_mul(size);
        self.plus(Self(bytes.saturating_add(ALIGN - 1) / ALIGN * ALIGN))
    }

    /// With `other`, in use at the same time.
    pub(crate) const fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    /// `count` of these, in use at the same time.
    pub(crate) const fn times(self, count: usize) -> Self {
        Self(self.0.saturating_mul(count))
    }

    /// This or `other`, in use one after the other.
    pub(crate) const fn or(self, other: Self) -> Self {
        if self.0 > other.0 { self } else { other }
    }

    /// The bytes taken, to compare with [`Workspace::free`].
    pub(crate) const fn bytes(self) -> usize {
        self.0
    }

    /// The size of a caller's buffer that holds this much at any alignment.
    pub(crate) const fn buffer(self) -> usize {
        self.0.saturating_add(ALIGN - 1)
    }
}

/// A type that may live in a workspace: no padding, no pointers, and one size on every target.
///
/// # Safety
///
/// Every byte of every value must be initialised, and zero bytes must make a value.
pub(crate) unsafe trait Plain: Copy {
    const ZERO: Self;
}

macro_rules! plain {
    ($($type:ty = $zero:expr),*) => {$(
        // SAFETY: a primitive has no padding.
        unsafe impl Plain for $type {
            const ZERO: Self = $zero;
        }
    )*};
}

plain!(bool = false, u8 = 0, u16 = 0, u32 = 0, u64 = 0, i32 = 0, i64 = 0, f32 = 0.0, f64 = 0.0);

// SAFETY: an array has no padding but that of its elements.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {
    const ZERO: Self = [T::ZERO; N];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stated_size_is_enough_and_needed_at_every_alignment() {
        let size = Size::ZERO.and::<u8>(3).and::<u64>(2).buffer();
        let mut memory = [0xA5; 64];
        for start in 0..ALIGN {
            let mut enough = Workspace::new(&mut memory[start..start + size]);
            assert_eq!(enough.filled(3, 7u8).unwrap(), [7; 3]);
            assert_eq!(enough.take::<u64>(2).unwrap(), [0; 2]);
            assert_eq!(enough.free(), 0);

            let mut short = Workspace::new(&mut memory[start..start + size - 1]);
            short.take::<u8>(3).unwrap();
            assert_eq!(short.take::<u64>(2), Err(Error::Workspace));
        }
    }

    #[test]
    fn a_length_that_overflows_is_refused() {
        let mut memory = [0; 64];
        let refused = Workspace::new(&mut memory).take::<u64>(usize::MAX / 4);
        assert_eq!(refused, Err(Error::Workspace));
        assert_eq!(Size::ZERO.and::<u64>(usize::MAX / 4).buffer(), usize::MAX);
    }

    #[test]
    fn a_list_stops_at_its_capacity() {
        let mut memory = [0; 64];
        let mut list = Workspace::new(&mut memory).list::<u32>(2).unwrap();
        assert_eq!([list.push(4), list.push(5), list.push(6)], [true, true, false]);
        list.truncate(1);
        assert_eq!((&*list, list.room()), (&[4][..], 1));
    }
}
