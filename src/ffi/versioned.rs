//! Structs that start with `struct_size`, so that they can grow under programs already built.
//!
//! To add a field, append it and give it a default that changes nothing.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr;

use super::error::{Result, answer, geoplace_error};
use super::pointer::Pointers;

/// What a [`Versioned`] struct is held to. A field that is added may raise its own alignment above
/// that of a caller's older struct, so it is only ever copied as bytes.
const STRUCT_ALIGNMENT: usize = align_of::<u32>();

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

impl Pointers {
    /// A copy of the caller's struct, with defaults for the fields that its header lacked.
    pub(super) unsafe fn input<T: Versioned>(&self, input: *const T) -> Result<T> {
        // SAFETY: the caller's contract.
        Ok(T::from_prefix(unsafe { self.table(input.cast(), self.struct_size(input)?) }?))
    }

    /// The caller's struct, to be filled in once the call has succeeded.
    pub(super) unsafe fn output<'a, T: Versioned>(&self, output: *mut T) -> Result<Output<'a, T>> {
        // SAFETY: the caller's contract.
        unsafe { self.sized_output(output, self.struct_size(output)?) }
    }

    /// The same, for a struct whose `struct_size` is not set yet.
    pub(super) unsafe fn sized_output<'a, T: Versioned>(
        &self,
        output: *mut T,
        size: usize,
    ) -> Result<Output<'a, T>> {
        T::check_size(size)?;
        self.check(output.addr(), STRUCT_ALIGNMENT, size)?;
        // SAFETY: the caller's contract.
        Ok(Output::new(unsafe { self.table_mut(output.cast(), size) }?))
    }

    unsafe fn struct_size<T: Versioned>(&self, start: *const T) -> Result<usize> {
        self.check(start.addr(), STRUCT_ALIGNMENT, size_of::<u32>())?;
        // SAFETY: every version of the struct starts with its size.
        let size = unsafe { start.cast::<u32>().read() } as usize;
        T::check_size(size).map(|()| size)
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
