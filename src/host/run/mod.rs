//! The time and the memory that the core is lent.

mod allowance;
mod memory;
mod progress;

pub use allowance::{Allowance, BudgetArgs, Effort, Ended};
pub use memory::Memory;
