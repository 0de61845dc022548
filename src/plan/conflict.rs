//! Why there is no plan: a small set of demands that conflict, and changes that would do.
//!
//! Both are found by planning variants of the problem, so a conflict is proven and every remedy has
//! had a plan made with it. The work goes in rounds that each allow more steps, so one hard variant
//! cannot use up the budget before the easy answers are in.
//!
//! ```
//! use geoplace::plan::conflict::{self, Cause, Remedy};
//! use geoplace::{Budget, Demand, Network, Problem, Rules, Stretch, Workspace};
//!
//! // Two copies of two files do not fit in three slots.
//! let mut rules = Rules::default();
//! rules.copies = 2;
//! let network = Network::new(&[0, 10, 10, 0], &[2, 1])?;
//! let problem = Problem::new(network, Demand::uniform(2))?.with_rules(rules)?;
//!
//! let mut memory = vec![0; conflict::workspace_size(2, 2, 0)];
//! let (mut budget, workspace) = (Budget::unlimited(), Workspace::new(&mut memory));
//! let found = conflict::conflict(&problem, Stretch::Least, &mut budget, workspace)?.unwrap();
//! assert!(found.causes().eq([Cause::Copies]));
//! assert!(found.remedies().eq([Remedy::Copies(1), Remedy::Slots(&[0, 1])]));
//! # Ok::<(), geoplace::Error>(())
//! ```

// Only the public path is here. Nothing in `plan` uses these.
pub use crate::conflict::{
    Cause, Conflict, Remedy, conflict, min_workspace_size, store, workspace_size,
};
