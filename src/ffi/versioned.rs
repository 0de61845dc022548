//! Structs that start with `struct_size`, so that they can grow under programs already built.
//!
//! To add a field, append it and let zero be the value that changes nothing: an older library's `_init`
//! sets it to zero, and its calls accept nothing else there.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::{ptr, slice};

use super::error::{Result, answer, geoplace_error};
use super::pointer::Pointers;

/// What a [`Versioned`] struct is held to. A field that is added may raise its own alignment above
/// that of a caller's older struct, so it is only ever copied as bytes.
const STRUCT_ALIGNMENT: usize = align_of::<u32>();

/// No struct will grow past this, so a larger `struct_size` was never set.
const MAX_SIZE: usize = 1024;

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

    /// Whether it was zeroed in place of `_init`, and has kept a zero that would pass for a limit.
    fn skipped_init(&self) -> bool {
        false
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

impl<T: Versioned> Output<'_, T> {
    /// Writes the fields of `value` that the caller has room for, zero in any that this library does
    /// not know, and that room as `struct_size`.
    pub(super) fn set(self, mut value: T) {
        let length = self.bytes.len().min(size_of::<T>());
        self.bytes.fill(MaybeUninit::new(0));
        // SAFETY: `value` starts with a `u32`, and both sides have `length` bytes.
        unsafe {
            (&raw mut value).cast::<u32>().write(self.bytes.len() as u32);
            ptr::copy_nonoverlapping((&raw const value).cast(), self.bytes.as_mut_ptr(), length);
        }
    }
}

impl Pointers {
    /// A copy of the caller's struct, with defaults for the fields that its header lacked.
    pub(super) unsafe fn input<T: Versioned>(&self, input: *const T) -> Result<T> {
        let mut value = T::DEFAULT;
        // SAFETY: the caller's contract, and any bits will do for `value`.
        unsafe {
            let known = slice::from_raw_parts_mut((&raw mut value).cast(), size_of::<T>());
            self.read_struct(input.cast(), T::FIRST_SIZE, known)?;
        }
        if value.skipped_init() { Err(geoplace_error::Init) } else { Ok(value) }
    }

    /// The same for a struct that the caller may leave out.
    #[inline(always)] // It is smaller than its call.
    pub(super) unsafe fn or_default<T: Versioned>(&self, input: *const T) -> Result<T> {
        // SAFETY: the caller's contract.
        if input.is_null() { Ok(T::DEFAULT) } else { unsafe { self.input(input) } }
    }

    /// The caller's struct, to be filled in once the call has succeeded.
    pub(super) unsafe fn output<'a, T: Versioned>(&self, output: *mut T) -> Result<Output<'a, T>> {
        // SAFETY: the caller's contract.
        unsafe { self.sized_output(output, self.struct_size(output.cast())?) }
    }

    /// The same, for a struct whose `struct_size` is not set yet.
    unsafe fn sized_output<'a, T: Versioned>(
        &self,
        output: *mut T,
        size: usize,
    ) -> Result<Output<'a, T>> {
        self.check_struct(output.addr(), T::FIRST_SIZE, size)?;
        // SAFETY: the address and size are sound, and the caller vouches for the memory.
        let bytes = unsafe { slice::from_raw_parts_mut(output.cast(), size) };
        Ok(Output { bytes, of: PhantomData })
    }

    /// Copies the caller's struct over `known`. A field that this library does not know must be zero,
    /// or it would ask for what is then ignored.
    #[inline(never)] // One copy serves every struct.
    unsafe fn read_struct(
        &self,
        start: *const u8,
        first_size: usize,
        known: &mut [MaybeUninit<u8>],
    ) -> Result<()> {
        // SAFETY: the caller's contract, and `_init` has written every byte past those that are known.
        unsafe {
            let size = self.struct_size(start)?;
            self.check_struct(start.addr(), first_size, size)?;
            if (known.len()..size).any(|at| start.add(at).read() != 0) {
                return Err(geoplace_error::StructSize);
            }
            ptr::copy_nonoverlapping(start.cast(), known.as_mut_ptr(), size.min(known.len()));
        }
        Ok(())
    }

    unsafe fn struct_size(&self, start: *const u8) -> Result<usize> {
        self.check(start.addr(), STRUCT_ALIGNMENT, size_of::<u32>())?;
        // SAFETY: every version of a struct starts with its size.
        Ok(unsafe { start.cast::<u32>().read() } as usize)
    }

    fn check_struct(&self, start: usize, first_size: usize, size: usize) -> Result<()> {
        if !(first_size..=MAX_SIZE).contains(&size) {
            return Err(geoplace_error::StructSize);
        }
        self.check(start, STRUCT_ALIGNMENT, size)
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
