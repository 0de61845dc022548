//! The thread's CPU time on Linux, and the wall's elsewhere.

use std::time::Duration;

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
#[allow(unsafe_code)]
pub fn now() -> Duration {
    const THREAD_CPU_TIME: i32 = 3;
    unsafe extern "C" {
        fn clock_gettime(clock: i32, time: *mut [u64; 2]) -> i32;
    }
    let mut time = [0; 2];
    // SAFETY: a `timespec` is two words here.
    assert_eq!(unsafe { clock_gettime(THREAD_CPU_TIME, &mut time) }, 0);
    Duration::new(time[0], time[1] as u32)
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
pub fn now() -> Duration {
    std::time::UNIX_EPOCH.elapsed().unwrap()
}

pub fn millis(time: Duration) -> f64 {
    1e3 * time.as_secs_f64()
}
