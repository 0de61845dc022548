//! Which vector instructions this processor has, beyond those that the target promises.
//!
//! NEON is part of every AArch64 target, so only AVX2 has to be asked for.

/// The widest vectors there are. Asking takes two `cpuid`s, and a virtual machine traps each for some
/// microseconds. There is no global state to keep the answer in, so a call asks once and keeps this.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vectors {
    #[cfg(all(
        target_arch = "x86_64",
        target_feature = "sse2",
        not(any(target_env = "sgx", miri))
    ))]
    avx2: Option<Avx2>,
}

impl Vectors {
    pub(crate) fn detect() -> Self {
        Self {
            #[cfg(all(
                target_arch = "x86_64",
                target_feature = "sse2",
                not(any(target_env = "sgx", miri))
            ))]
            avx2: Avx2::detect(),
        }
    }

    /// Runs `pass`, whose loops the compiler can vectorise alone, on these vectors. All that it calls
    /// must be inlined into it.
    #[inline]
    pub(crate) fn run<R>(self, pass: impl FnOnce() -> R) -> R {
        #[cfg(all(
            target_arch = "x86_64",
            target_feature = "sse2",
            not(any(target_env = "sgx", miri))
        ))]
        if let Some(avx2) = self.avx2 {
            return avx2.enable(pass);
        }
        pass()
    }
}

/// Proof that this processor and its operating system run AVX2.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(any(target_env = "sgx", miri))))]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(any(target_env = "sgx", miri))))]
#[allow(unsafe_code)]
impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        use core::arch::x86_64::{__cpuid, __cpuid_count, _xgetbv};
        const OSXSAVE_AND_AVX: u32 = 0b11 << 27;
        const SAVES_XMM_AND_YMM: u64 = 0b110;
        const AVX2: u32 = 1 << 5;
        let is_supported = cfg!(target_feature = "avx2")
            // SAFETY: every x86-64 processor has `cpuid`. OSXSAVE says that `xgetbv` is enabled, and
            // implies leaf 13, so leaf 7 exists too.
            || unsafe {
                __cpuid(1).ecx & OSXSAVE_AND_AVX == OSXSAVE_AND_AVX
                    && _xgetbv(0) & SAVES_XMM_AND_YMM == SAVES_XMM_AND_YMM
                    && __cpuid_count(7, 0).ebx & AVX2 != 0
            };
        is_supported.then_some(Self(()))
    }

    /// Runs `pass`, and lets the compiler use AVX2 for what it inlines.
    #[inline]
    pub(crate) fn enable<R>(self, pass: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2")]
        fn inlined<R>(pass: impl FnOnce() -> R) -> R {
            pass()
        }
        // SAFETY: `self` proves that AVX2 is there.
        unsafe { inlined(pass) }
    }
}
