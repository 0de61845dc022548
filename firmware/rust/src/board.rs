//! Output and exit through semihosting, and the stack's high-water mark.

use core::panic::PanicInfo;

use cortex_m_semihosting::{debug, hio};

pub fn print(text: &str) {
    if hio::hstdout().and_then(|mut out| out.write_all(text.as_bytes())).is_err() {
        exit(false);
    }
}

pub fn print_number(label: &str, number: impl itoa::Integer) {
    print(label);
    print(itoa::Buffer::new().format(number));
}

/// The most bytes of stack that have been in use since `cortex-m-rt` painted it.
pub fn stack_used() -> usize {
    unsafe extern "C" {
        static _stack_end: u32;
        static _stack_start: u32;
    }
    let mut word = &raw const _stack_end;
    // SAFETY: the stack is RAM, and the scan ends at this call's own frame at the latest.
    while unsafe { word.read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE {
        word = word.wrapping_add(1);
    }
    (&raw const _stack_start).addr() - word.addr()
}

pub fn exit(success: bool) -> ! {
    loop {
        debug::exit(if success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}

/// Leaving the message unread keeps formatting code out of the image.
#[panic_handler]
fn panic(_: &PanicInfo<'_>) -> ! {
    exit(false)
}
