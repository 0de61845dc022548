//! What any plain placement gives its readers: latencies, routes, broken rules and failures.
//!
//! A placement is a table of bytes: `placement[site * files + file]` is 1 where the site holds the
//! file, and 0 elsewhere. It need not keep the problem's capacities or rules. Nothing here shares
//! code with the search, so it can check a [`Plan`](crate::Plan). [`store`] measures sizes, writes and
//! budgets too, and [`bulk`] does so for millions of files.
//!
//! A reader reads from its nearest holder. Among ties it takes itself, then the lowest index. It
//! never reads from one that it has no link to.
//!
//! A **failed** site loses its copies and keeps its readers, who go on asking for the same files
//! over the same RTTs: an outage does not make demand go away, and must not flatter the average.
//! Floors stay those of the whole network, so that the figures before and after compare.
//!
//! ```
//! use geoplace::{Demand, Network, Problem, Workspace, evaluate};
//!
//! let network = Network::new(&[0, 10, 30, 10, 0, 20, 30, 20, 0], &[1, 1, 1])?;
//! let problem = Problem::new(network, Demand::uniform(2))?;
//! let placement = [1, 0, 0, 1, 1, 0];
//! let mut memory = [0; evaluate::workspace_size(3, 2, 0)];
//!
//! let whole = evaluate::evaluate(&problem, &placement, &[], Workspace::new(&mut memory))?;
//! assert_eq!((whole.cost, whole.worst), (40, &[10, 10, 20][..]));
//!
//! let outage = evaluate::evaluate(&problem, &placement, &[1], Workspace::new(&mut memory))?;
//! assert_eq!(outage.lost, [1]);
//! # Ok::<(), geoplace::Error>(())
//! ```

mod bans;
pub mod bulk;
mod failure;
mod latency;
mod limits;
mod nearest;
mod routes;
pub mod store;
pub(crate) mod table;
mod violations;
mod windows;

pub use bans::{Detour, detours};
pub use failure::{Domain, Failure, worst_failure};
pub use latency::{Evaluation, evaluate};
pub use routes::{Route, route, routes};
pub use violations::{Violation, violations};

pub(crate) use latency::reads_in;
pub(crate) use nearest::Nearest;
pub(crate) use routes::fill_routes;

use crate::{Error, Input, Problem};

/// The workspace that is enough for any call of this module, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list).
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    latency::size(sites, files, rules)
        .or(bans::size(sites, files, rules))
        .or(failure::size(sites, files))
        .or(routes::size(sites, files))
        .or(violations::size(sites, files, rules))
        .buffer()
}

/// Fills `placement` with the baseline that a plan is compared with: the files dealt out in turn
/// until every slot is full, with no regard to demand, distance or rules.
///
/// Every file is held if there are as many slots as files.
///
/// # Errors
///
/// `placement` is not sites times files long.
pub fn blind(problem: &Problem<'_>, placement: &mut [u8]) -> Result<(), Error> {
    let files = problem.files();
    Error::expect_length(Input::Output, placement, problem.sites() * files)?;
    let mut next = 0;
    for (site, row) in placement.chunks_exact_mut(files).enumerate() {
        let dealt = problem.network.capacity(site).min(files as u32) as usize;
        let wrapped = (next + dealt).saturating_sub(files);
        row.fill(0);
        row[next..next + dealt - wrapped].fill(1);
        row[..wrapped].fill(1);
        next = (next + dealt) % files;
    }
    Ok(())
}
