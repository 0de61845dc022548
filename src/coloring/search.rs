//! Backtracking that lists each distinct coloring once.
//!
//! **Ties.** A coloring is admissible on some nearest-neighbour graph exactly when, for each reader,
//! the slots nearer than its floor all differ in color and those within its floor have every color.
//! The search keeps these two conditions, so it never walks through the graphs themselves.
//!
//! **Names of colors.** It settles one site at a time, and offers that site its colors lowest first.
//! Colors that the settled sites do not tell apart then lie side by side, and a site takes the first
//! few of each such run: once it refuses one, it refuses the rest.

use core::cmp::Reverse;

use super::Coloring;
use super::board::{Board, DeadEnd, REFUSED, TAKEN};
use crate::graph::{self, Builder, Graph};
use crate::model::{bits, limits};
use crate::workspace::Size;
use crate::{Budget, Error, Input, Network, Workspace};

/// What [`Colorings::next`] came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Next<'c> {
    /// A coloring that has not been listed before.
    Found(Coloring<'c>),
    /// Every coloring has been listed. As a first step, this proves that there is none.
    Exhausted,
    /// The budget ran out. A call with a new budget goes on from here.
    Stopped,
}

/// What the search does next.
#[derive(Clone, Copy, Debug)]
enum Phase {
    /// Draws up the conditions of this site.
    Survey(usize),
    Advance,
    Retreat,
    Exhausted,
}

/// Lists every distinct coloring, most constrained site first.
#[derive(Debug)]
pub struct Colorings<'a> {
    /// Absent when a bare graph is being colored.
    network: Option<Network<'a>>,
    /// Links the sites that may share no color.
    apart: Builder<'a>,
    /// Links each reader to the other sites within its floor.
    reach: Builder<'a>,
    board: Board<'a>,
    /// The site being settled.
    site: Option<usize>,
    /// For each site, the count of dead ends at the last one met while settling it, or 0.
    failed_at: &'a mut [u64],
    dead_ends: u64,
    phase: Phase,
    /// Steps taken but not yet charged to a budget.
    owed: usize,
}

impl<'a> Colorings<'a> {
    pub(crate) const fn size(sites: usize, colors: usize) -> Size {
        let words = Graph::words(sites);
        Board::size(sites, colors).and::<u64>(words).and::<u64>(words).and::<u64>(sites)
    }

    /// The colorings with one color a file that are admissible on some nearest-neighbour graph of
    /// `network`, over every choice among tied neighbours.
    ///
    /// # Errors
    ///
    /// `files` is 0 or past one of the crate's `MAX_` limits, a link is missing, or the workspace is below
    /// [`workspace_size`](super::workspace_size).
    pub fn new<'w: 'a>(
        network: &Network<'a>,
        files: usize,
        workspace: Workspace<'w>,
    ) -> Result<Self, Error> {
        network.require_links()?;
        let mut search =
            Self::blank(network.sites(), files, |site| network.capacity(site), workspace)?;
        search.network = Some(*network);
        Ok(search)
    }

    /// The colorings of `graph` from `colors` colors, in which each site has `capacity[site]` of them
    /// and neighbours share none. An edge counts in both directions, and a color may go unused.
    ///
    /// # Errors
    ///
    /// `capacity` is not one entry a site, or as for [`Colorings::new`].
    pub fn of_graph<'w: 'a>(
        graph: &Graph<'_>,
        capacity: &[u32],
        colors: usize,
        workspace: Workspace<'w>,
    ) -> Result<Self, Error> {
        Error::expect_length(Input::Capacity, capacity, graph.sites())?;
        let mut search = Self::blank(graph.sites(), colors, |site| capacity[site], workspace)?;
        for site in 0..graph.sites() {
            for neighbour in graph.neighbours(site) {
                search.apart.link(site, neighbour);
                search.apart.link(neighbour, site);
            }
        }
        Ok(search)
    }

    fn blank<'w: 'a>(
        sites: usize,
        colors: usize,
        capacity: impl Fn(usize) -> u32,
        mut workspace: Workspace<'w>,
    ) -> Result<Self, Error> {
        limits::check_shape(sites, colors)?;
        Ok(Self {
            network: None,
            apart: Builder::new(sites, workspace.take(Graph::words(sites))?)?,
            reach: Builder::new(sites, workspace.take(Graph::words(sites))?)?,
            board: Board::new(sites, colors, capacity, &mut workspace)?,
            site: None,
            failed_at: workspace.take(sites)?,
            dead_ends: 0,
            phase: Phase::Survey(0),
            owed: 0,
        })
    }

    /// Searches on for the next coloring.
    pub fn next(&mut self, budget: &mut Budget<'_>) -> Next<'_> {
        loop {
            if budget.spend(core::mem::take(&mut self.owed)).is_err() {
                return Next::Stopped;
            }
            let moved = match self.phase {
                Phase::Survey(site) => self.survey(site),
                Phase::Advance => {
                    if let Some((site, color)) = self.board.next_to_follow() {
                        self.follow(site, color)
                    } else if let Some(site) = self.most_constrained() {
                        self.site = Some(site);
                        self.owed += self.board.colors;
                        self.board.choose(site)
                    } else {
                        self.phase = Phase::Retreat;
                        let (colors, table) = (self.board.colors, self.board.cells());
                        return Next::Found(Coloring { colors, table });
                    }
                }
                Phase::Retreat => self.retreat(),
                Phase::Exhausted => return Next::Exhausted,
            };
            if moved.is_err() {
                self.phase = Phase::Retreat;
                self.dead_ends += 1;
                if let Some(site) = self.site {
                    self.failed_at[site] = self.dead_ends;
                }
            }
        }
    }

    fn survey(&mut self, reader: usize) -> Result<(), DeadEnd> {
        let (sites, files) = (self.board.sites(), self.board.colors);
        self.phase = if reader + 1 < sites { Phase::Survey(reader + 1) } else { Phase::Advance };
        self.owed += self.board.complete(reader)?;
        let Some(network) = &self.network else {
            return Ok(());
        };
        self.owed += (graph::FLOOR_PASSES + bits::words(sites)) * sites;
        let floor = network.floor(reader, files).ok_or(DeadEnd)?;
        let within =
            |end| graph::holders(network).filter(move |&site| network.rtt(reader, site) < end);
        within(floor + 1).for_each(|holder| self.reach.link(reader, holder));
        // With no slot to spare, those at the floor itself must differ too.
        let is_tight = network.slots_within(reader, floor) == files as u64;
        self.apart.link_all(within(if is_tight { floor + 1 } else { floor }));
        Ok(())
    }

    /// Makes the moves that a settled cell forces.
    fn follow(&mut self, site: usize, color: usize) -> Result<(), DeadEnd> {
        self.owed += self.board.complete(site)?;
        if self.board.get(site, color) == TAKEN {
            for neighbour in self.apart.graph().neighbours(site) {
                self.owed += 1;
                self.board.set(neighbour, color, REFUSED)?;
            }
        } else if self.network.is_some() {
            self.owed += self.board.sites();
            for reader in 0..self.board.sites() {
                if reader == site || self.reach.graph().has_edge(reader, site) {
                    self.keep_within_reach(reader, color)?;
                }
            }
        }
        Ok(())
    }

    /// Gives `color` to the last site within the floor of `reader` that can still have it.
    fn keep_within_reach(&mut self, reader: usize, color: usize) -> Result<(), DeadEnd> {
        let mut candidate = (self.board.get(reader, color) != REFUSED).then_some(reader);
        for holder in self.reach.graph().neighbours(reader) {
            self.owed += 1;
            if self.board.get(holder, color) != REFUSED && candidate.replace(holder).is_some() {
                return Ok(());
            }
        }
        self.board.set(candidate.ok_or(DeadEnd)?, color, TAKEN)
    }

    /// The site being settled or, once it is, the one with the least slack and the most neighbours.
    ///
    /// Sites that have met dead ends go before those, the latest first. Otherwise a knot in one part
    /// of the network would be met anew under every coloring of the parts that were settled earlier.
    fn most_constrained(&mut self) -> Option<usize> {
        if self.site.is_some_and(|site| self.board.slack(site).is_some()) {
            return self.site;
        }
        let (sites, apart) = (self.board.sites(), self.apart.graph());
        self.owed += Graph::words(sites);
        let mut best = (None, (0, Reverse(u32::MAX), 0));
        for (site, &failed_at) in self.failed_at.iter().enumerate() {
            let Some(slack) = self.board.slack(site) else { continue };
            let urgency = (failed_at, Reverse(slack), bits::count(apart.row(site)));
            if urgency > best.1 {
                best = (Some(site), urgency);
            }
        }
        best.0
    }

    /// Reverses the latest choice: its site refuses that color, and all that differ only in name.
    fn retreat(&mut self) -> Result<(), DeadEnd> {
        let Some((site, color)) = self.board.take_back() else {
            self.phase = Phase::Exhausted;
            return Ok(());
        };
        (self.site, self.phase) = (Some(site), Phase::Advance);
        let later = color + 1..self.board.colors;
        let run = 1 + later.take_while(|&other| self.board.are_alike(color, other)).count();
        self.owed += run * self.board.sites();
        (color..color + run).try_for_each(|color| self.board.set(site, color, REFUSED))
    }
}
