//! What a Rust library needs in order to stand alone in a C program.

/// No input leads here: a panic is a bug. Leaving the message unread keeps formatting code out.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    halt()
}

#[cfg(not(any(target_os = "none", target_arch = "wasm32")))]
fn halt() -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}

/// Traps, which the host sees as an exception. A bare module has no C library to take `abort` from.
#[cfg(target_arch = "wasm32")]
fn halt() -> ! {
    core::arch::wasm32::unreachable()
}

/// Raises a fault for the firmware's own handler. An embedded libc's `abort` would bring in signals
/// and their allocator.
#[cfg(all(target_os = "none", not(target_arch = "wasm32")))]
fn halt() -> ! {
    loop {
        // SAFETY: the instruction only traps.
        #[cfg(any(target_arch = "arm", target_arch = "aarch64"))]
        unsafe {
            core::arch::asm!("udf #0", options(nomem, nostack));
        }
        // SAFETY: the instruction only traps.
        #[cfg(any(target_arch = "riscv32", target_arch = "riscv64"))]
        unsafe {
            core::arch::asm!("unimp", options(nomem, nostack));
        }
        core::hint::spin_loop();
    }
}

// The prebuilt arithmetic routines, such as 128-bit division, name Rust's unwinder, though nothing
// here unwinds. The stand-in is weak and hidden so that it gives way to another Rust archive's.
#[cfg(all(
    unix,
    not(target_vendor = "apple"),
    any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64", target_arch = "arm")
))]
core::arch::global_asm!(
    ".weak rust_eh_personality",
    ".hidden rust_eh_personality",
    "rust_eh_personality:",
    ".long 0",
);

#[cfg(target_vendor = "apple")]
core::arch::global_asm!(
    ".private_extern _rust_eh_personality",
    ".weak_definition _rust_eh_personality",
    "_rust_eh_personality:",
    ".long 0",
);

#[cfg(all(windows, target_env = "gnu", target_pointer_width = "64"))]
core::arch::global_asm!(".weak rust_eh_personality", "rust_eh_personality:", ".long 0");
