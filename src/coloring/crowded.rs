//! A short proof that no plain plan keeps some limits: a clique with more slots than there are files.

use crate::graph::{self, Builder, Graph};
use crate::model::{bits, sort};
use crate::workspace::Size;
use crate::{Budget, Micros, NO_LIMIT, Network, Site, Workspace};

/// The steps after which the clique search gives up. The witness is a courtesy, not the result.
const EFFORT: usize = 1 << 24;

/// What [`crowded_sites`] takes from its workspace.
pub(crate) const fn crowded_size(sites: usize) -> Size {
    let (graph, set) = (Graph::words(sites), bits::words(sites));
    let stack = Size::ZERO.and::<u64>(graph.saturating_add(set)).and::<Site>(sites);
    stack.and::<u64>(graph).and::<u32>(sites).and::<u64>(set).and::<u64>(set)
}

/// Looks for sites whose slots must all hold different files, and yet outnumber the files.
///
/// A reader with exactly `files` slots within its limit needs them all to differ. `limits` has one
/// entry a reader, [`NO_LIMIT`] for none, and `out` has room for every site. The sites found go to
/// the front of `out`, lowest first, and their number is returned. None of them can be left out.
///
/// No result proves nothing: the budget, the workspace or the search's own effort may have run out.
pub(crate) fn crowded_sites(
    network: &Network<'_>,
    files: usize,
    limits: &[Micros],
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'_>,
    out: &mut [Site],
) -> Option<usize> {
    let (sites, words) = (network.sites(), bits::words(network.sites()));
    let mut apart = Builder::new(sites, workspace.take(Graph::words(sites)).ok()?).ok()?;
    for (reader, &limit) in limits.iter().enumerate().filter(|&(_, &limit)| limit != NO_LIMIT) {
        budget.spend(sites).ok()?;
        if network.slots_within(reader, limit) == files as u64 {
            budget.spend(sites * words).ok()?;
            let within = graph::holders(network).filter(|&site| network.rtt(reader, site) <= limit);
            apart.link_all(within);
        }
    }

    let mut search = CliqueSearch {
        network,
        apart: apart.finish(),
        unpaid: workspace.take(sites).ok()?,
        owing: workspace.take(words).ok()?,
        eligible: workspace.take(words).ok()?,
        steps: 0,
    };
    let candidates = workspace.take((sites + 1) * words).ok()?;
    let clique = search.run(files as u64, candidates, workspace.take(sites).ok()?, budget)?;

    // Dropping the smallest sites first leaves the fewest.
    sort::by_key(clique, |site| network.capacity(site.into()));
    let needed = (0..clique.len()).rfind(|&from| slots(network, &clique[from..]) > files as u64)?;
    let clique = &mut clique[needed..];
    sort::by_key(clique, |site| site);
    out.get_mut(..clique.len())?.copy_from_slice(clique);
    Some(clique.len())
}

fn slots(network: &Network<'_>, sites: &[Site]) -> u64 {
    sites.iter().map(|&site| u64::from(network.capacity(site.into()))).sum()
}

/// Branch and bound for a clique of many slots.
struct CliqueSearch<'a> {
    network: &'a Network<'a>,
    apart: Graph<'a>,
    /// For [`Self::branch`]: each site's slots that the bound has yet to count.
    unpaid: &'a mut [u32],
    /// The sites with some of those.
    owing: &'a mut [u64],
    /// The sites that can still join the independent set being gathered.
    eligible: &'a mut [u64],
    steps: usize,
}

impl CliqueSearch<'_> {
    /// A clique of more than `files` slots, at the front of `clique`. Row `depth` of `candidates` is
    /// the sites that are linked to all of `clique[..depth]` and have not been tried with them.
    fn run<'c>(
        &mut self,
        files: u64,
        candidates: &mut [u64],
        clique: &'c mut [Site],
        budget: &mut Budget<'_>,
    ) -> Option<&'c mut [Site]> {
        let words = self.owing.len();
        // A site on its own proves nothing, however large: it can leave slots empty.
        for site in (0..clique.len()).filter(|&site| bits::count(self.apart.row(site)) > 0) {
            bits::insert(candidates, site);
        }
        let (mut depth, mut effort) = (0, 0);
        while effort < EFFORT {
            let Some(room) = files.checked_sub(slots(self.network, &clique[..depth])) else {
                return Some(&mut clique[..depth]);
            };
            let (here, deeper) = candidates[depth * words..].split_at_mut(words);
            self.steps = depth + words;
            if let Some(site) = self.branch(here, room) {
                bits::remove(here, site);
                for ((next, here), linked) in deeper.iter_mut().zip(here).zip(self.apart.row(site))
                {
                    *next = *here & linked;
                }
                clique[depth] = site as Site;
                depth += 1;
            } else {
                depth = depth.checked_sub(1)?;
            }
            effort += self.steps;
            budget.spend(self.steps).ok()?;
        }
        None
    }

    /// The candidate to try next, unless no clique among them has more than `room` slots.
    ///
    /// A clique has at most one site of an independent set. So if sets that are worth `room` in all
    /// can pay for every slot of every candidate, no clique has more. Otherwise a site is left owing.
    fn branch(&mut self, candidates: &[u64], mut room: u64) -> Option<usize> {
        self.owing.copy_from_slice(candidates);
        for site in bits::members(candidates) {
            self.unpaid[site] = self.network.capacity(site);
        }
        loop {
            let first = bits::members(self.owing).next()?;
            let worth = self.unpaid[first];
            let Some(rest) = room.checked_sub(worth.into()) else {
                return Some(first);
            };
            room = rest;
            self.eligible.copy_from_slice(self.owing);
            while let Some(site) = bits::members(self.eligible).next() {
                self.steps += 2 * self.eligible.len();
                bits::remove(self.eligible, site);
                for (eligible, linked) in self.eligible.iter_mut().zip(self.apart.row(site)) {
                    *eligible &= !linked;
                }
                self.unpaid[site] = self.unpaid[site].saturating_sub(worth);
                if self.unpaid[site] == 0 {
                    bits::remove(self.owing, site);
                }
            }
        }
    }
}
