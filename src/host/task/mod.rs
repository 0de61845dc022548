//! What each subcommand, and the Python call of its name, does with a problem.

mod delivery;
mod evaluate;
mod explain;
mod export;
mod mds;
mod plan;
mod refusal;
mod search;
pub mod stretch;
mod sweep;

pub use delivery::{Delivery, Form, Format};
pub use evaluate::{EvaluateOptions, evaluate};
pub use explain::explain;
pub use export::{Export, ExportOptions, System, export};
pub use mds::mds;
pub use plan::{PlanOptions, plan};
pub use sweep::{SweepOptions, sweep};
