//! The holder that each reader reads each file from.

use core::ops::Range;

use super::nearest::Nearest;
use super::table::{self, TILE, Table, ones};
use crate::workspace::Size;
use crate::{Error, Input, MAX_RTT, NO_SITE, Problem, Site, Workspace};

/// Where one reader finds one file.
///
/// It is two plain numbers, so that a table of routes can be a `static` or a C array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Route {
    /// The nearest holder, or [`NO_SITE`] when the file is lost or the reader has no link to one.
    pub holder: Site,
    /// The holder to turn to when that one fails, or [`NO_SITE`] when there is no other.
    pub next_holder: Site,
}

impl Route {
    /// The route to a file that nobody holds.
    pub const NONE: Self = Self { holder: NO_SITE, next_holder: NO_SITE };
}

pub(super) const fn size(sites: usize, files: usize) -> Size {
    Table::size(sites, files).plus(Nearest::size(sites))
}

/// The route from `reader` to `file` that avoids the `failed` sites. It takes one look at each site,
/// and no workspace.
///
/// # Errors
///
/// `placement` has the wrong length or holds more than zeros and ones for this file, or a site or
/// the file is not one of `problem`.
pub fn route(
    problem: &Problem<'_>,
    placement: &[u8],
    failed: &[Site],
    reader: usize,
    file: usize,
) -> Result<Route, Error> {
    let (sites, files) = (problem.sites(), problem.files());
    Error::expect_length(Input::Placement, placement, sites * files)?;
    table::check_failed(problem, failed)?;
    if reader >= sites {
        return Err(Error::Range(Input::Site, reader));
    }
    if file >= files {
        return Err(Error::Range(Input::File, file));
    }
    let rank = |site: Site| (problem.network.rtt(reader, site.into()), usize::from(site) != reader);
    let mut route = Route::NONE;
    for (site, cell) in (0..).zip((file..placement.len()).step_by(files)) {
        let beats = |other| match other {
            NO_SITE => rank(site).0 <= MAX_RTT,
            _ => rank(site) < rank(other),
        };
        match placement[cell] {
            0 => {}
            1 if !beats(route.next_holder) || failed.contains(&site) => {}
            1 if beats(route.holder) => route = Route { holder: site, next_holder: route.holder },
            1 => route.next_holder = site,
            _ => return Err(Error::Range(Input::Placement, cell)),
        }
    }
    Ok(route)
}

/// Fills `table` with the routes that avoid the `failed` sites: one row for each of `readers`, and
/// one column a file. `0..sites` gives the whole table, and a router needs only its own row.
///
/// # Errors
///
/// `placement` is not a table of zeros and ones for `problem`, a site is not one of `problem`,
/// `table` has the wrong length, or the workspace is below [`workspace_size`](super::workspace_size).
pub fn routes(
    problem: &Problem<'_>,
    placement: &[u8],
    failed: &[Site],
    readers: Range<usize>,
    table: &mut [Route],
    mut workspace: Workspace<'_>,
) -> Result<(), Error> {
    if readers.end > problem.sites() {
        return Err(Error::Range(Input::Site, readers.end - 1));
    }
    Error::expect_length(Input::Output, table, readers.len() * problem.files())?;
    let copies = Table::of_copies(problem, placement, failed, &mut workspace)?;
    let mut nearest = Nearest::new(problem.sites(), &mut workspace)?;
    for (reader, row) in readers.zip(table.chunks_exact_mut(problem.files())) {
        let order = nearest.order(&problem.network, reader);
        for (tile, routes) in row.chunks_mut(TILE).enumerate() {
            fill_routes(&copies, tile, order, routes);
        }
    }
    Ok(())
}

/// Fills `routes` for the files of `tile`, for the reader whose sites are in `order`.
pub(crate) fn fill_routes(copies: &Table<'_>, tile: usize, order: &[Site], routes: &mut [Route]) {
    routes.fill(Route::NONE);
    let words = copies.tile(tile);
    let (mut unseen, mut seen_once) = (copies.anywhere(tile), 0);
    for &site in order {
        let files = words[usize::from(site)];
        ones(files & seen_once).for_each(|bit| routes[bit].next_holder = site);
        ones(files & unseen).for_each(|bit| routes[bit].holder = site);
        seen_once = seen_once & !files | unseen & files;
        unseen &= !files;
        if unseen | seen_once == 0 {
            break;
        }
    }
}
