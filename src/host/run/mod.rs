//! The time and the memory that the core is lent.

mod allowance;
mod memory;

pub use allowance::{Allowance, Effort, Ended, Watch, Watcher};
pub use memory::Memory;
