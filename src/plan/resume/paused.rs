//! The search's own modules once more, with their `async` and `.await` left in.
//!
//! In [`plan`](crate::plan), `#[bisync]` takes those words out, so one call pays nothing in time, flash or
//! stack for the pauses. Here it leaves them, and the compiler makes the whole search one future.

#![allow(clippy::duplicate_mod, private_interfaces, reason = "this is the second copy")]
#![allow(dead_code, reason = "the first copy has more callers")]

macro_rules! unit_tests {
    ($module:item) => {};
}

#[path = "../assemble.rs"]
mod assemble;
#[path = "../chains.rs"]
mod chains;
#[path = "../construct/mod.rs"]
mod construct;
#[path = "../context.rs"]
mod context;
#[path = "../formulation/mod.rs"]
mod formulation;
#[path = "../ideal.rs"]
mod ideal;
#[path = "../improve/mod.rs"]
mod improve;
#[path = "../incumbent.rs"]
mod incumbent;
#[path = "../memory.rs"]
mod memory;
#[path = "../neighbourhood/mod.rs"]
mod neighbourhood;
#[path = "../prove/mod.rs"]
mod prove;
#[path = "../search/mod.rs"]
mod search;
#[path = "../solve.rs"]
mod solve;
#[path = "../witness.rs"]
mod witness;

use bisync2::asynchronous::*;

use super::budget::Budget;
use super::paused as planner;
use crate::plan::{Outcome, tuning};
use crate::workspace::{self, Shelf};
use crate::{Error, Problem, Stretch, Workspace};

pub(super) async fn plan<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    solve::solve(problem, stretch, search::Goal::BestPlan, budget, workspace).await
}

/// A [`workspace::Space`] for parts that may pause while they are built.
pub(in crate::plan) struct Space<'s>(workspace::Space<'s>);

impl<'s> Space<'s> {
    fn on(shelf: &'s mut Shelf<'_>) -> Self {
        Self(workspace::Space::on(shelf))
    }

    async fn keep<T: 's, E: From<Error>>(
        &mut self,
        make: impl AsyncFnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<&'s mut T, E> {
        let value = make(self).await;
        self.0.keep(|_| value)
    }
}
