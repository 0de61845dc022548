//! Structs that start with `struct_size`, so that they can grow under programs already built.
//!
//! To add a field, append it and give it a default that changes nothing.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr;

use super::error::{Result, answer, geoplace_error};
use super::pointer::Pointers;

/// A C struct whose every earlier version is a prefix of it.
///
/// # Safety
///
/// It is `repr(C)`, starts with a `u32`, and any bits are a value of each field. No version ends in
/// padding, where a later field could hide.
pub(super) unsafe trait Versioned: Sized {
    /// What each field is when the caller does not set it.
    // SAFETY: any bits are a value.
    const DEFAULT: Self = unsafe { core::mem::zeroed() };
    /// The size of the first version: the [`end_of`] the field that was its last.
    const FIRST_SIZE: usize;

    /// A larger struct is refused, since it may ask for what this library would ignore.
    fn check_size(size: usize) -> Result<()> {
        let known = (Self::FIRST_SIZE..=size_of::<Self>()).contains(&size);
        if known { Ok(()) } else { Err(geoplace_error::StructSize) }
    }

    fn from_prefix(bytes: &[MaybeUninit<u8>]) -> Self {
        let mut value = Self::DEFAULT;
        let length = bytes.len().min(size_of::<Self>());
        // SAFETY: both have `length` bytes, and any bits will do.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), (&raw mut value).cast(), length) };
        value
    }
}

/// Where this field of `Self` ends.
macro_rules! end_of {
    ($field:ident) => {
        core::mem::offset_of!(Self, $field)
            + $crate::ffi::versioned::size_of_field(|it: &Self| &it.$field)
    };
}
pub(super) use end_of;

pub(super) const fn size_of_field<S, F>(_: fn(&S) -> &F) -> usize {
    size_of::<F>()
}

/// A caller's struct, of whatever version, that is yet to be filled in.
pub(super) struct Output<'a, T> {
    bytes: &'a mut [MaybeUninit<u8>],
    of: PhantomData<T>,
}

impl<'a, T: Versioned> Output<'a, T> {
    pub(super) fn new(bytes: &'a mut [MaybeUninit<u8>]) -> Self {
        Self { bytes, of: PhantomData }
    }

    /// Writes the fields of `value` that the caller has room for, and that room as `struct_size`.
    pub(super) fn set(self, mut value: T) {
        let length = self.bytes.len().min(size_of::<T>());
        // SAFETY: `value` starts with a `u32`, and both sides have `length` bytes.
        unsafe {
            (&raw mut value).cast::<u32>().write(length as u32);
            ptr::copy_nonoverlapping((&raw const value).cast(), self.bytes.as_mut_ptr(), length);
        }
    }
}

/// The body of every `_init` function.
pub(super) unsafe fn init<T: Versioned>(target: *mut T, size: usize) -> i32 {
    answer(|| {
        // SAFETY: the caller's contract.
        unsafe { Pointers::NO_WORKSPACE.sized_output(target, size) }?.set(T::DEFAULT);
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A struct that has gained a field, and with it a stricter alignment.
    #[repr(C)]
    #[derive(Debug, PartialEq)]
    struct Grown {
        first: [u32; 2],
        later: u64,
    }

    // SAFETY: it is three plain numbers.
    unsafe impl Versioned for Grown {
        const DEFAULT: Self = Self { first: [0, 5], later: 6 };
        const FIRST_SIZE: usize = end_of!(first);
    }

    #[test]
    fn a_program_built_before_a_struct_grew_keeps_working() {
        const NEIGHBOUR: u32 = 0xAAAA_AAAA;
        // One of the two is not aligned for the new field.
        for start in [0, 1] {
            let mut memory = [NEIGHBOUR; 5];
            let old = memory[start..].as_mut_ptr().cast::<Grown>();
            let pointers = Pointers::NO_WORKSPACE;
            // SAFETY: `old` leads to the 8 bytes of the first version.
            unsafe {
                assert_eq!(init(old, 8), 0);
                assert_eq!(pointers.input(old), Ok(Grown { first: [8, 5], later: 6 }));
                pointers.output(old).unwrap().set(Grown { first: [0, 1], later: 2 });
            }
            assert_eq!(memory[start..][..4], [8, 1, NEIGHBOUR, NEIGHBOUR]);
        }
    }
}
