//! The time, the memory and the threads that the core is lent.

mod allowance;
mod memory;
mod pool;

pub use allowance::{Allowance, Effort, Ended, Watch, Watcher};
pub use memory::Memory;
pub use pool::Pool;
