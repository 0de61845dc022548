//! The flags that several subcommands share.

mod budget;
mod input;
mod logs;
mod output;

pub use budget::{BudgetArgs, SearchArgs};
pub use input::InputArgs;
pub use output::{DeliveryArgs, OutputArgs};
