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
    sort::sites(clique, &|site| network.capacity(site.into()));
    let needed = (0..clique.len()).rfind(|&from| slots(network, &clique[from..]) > files as u64)?;
    let clique = &mut clique[needed..];
    sort::sites(clique, &|site| site.into());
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

#[cfg(test)]
mod tests {
    use std::{vec, vec::Vec};

    use super::*;
    use crate::model::random::Random;

    fn found(network: &Network<'_>, files: usize, limits: &[Micros]) -> (Option<Vec<Site>>, u64) {
        let mut memory = vec![0xA5; crowded_size(network.sites()).buffer()];
        let (mut out, mut budget) = (vec![0; network.sites()], Budget::unlimited());
        let workspace = Workspace::new(&mut memory);
        let count = crowded_sites(network, files, limits, &mut budget, workspace, &mut out);
        (count.map(|count| out[..count].to_vec()), budget.steps())
    }

    fn is_crowded(network: &Network<'_>, files: usize, limits: &[Micros], set: &[Site]) -> bool {
        let must_differ = |a: Site, b: Site| {
            limits.iter().enumerate().any(|(reader, &limit)| {
                let is_used = |site: Site| {
                    network.capacity(site.into()) > 0 && network.rtt(reader, site.into()) <= limit
                };
                let is_tight = network.slots_within(reader, limit) == files as u64;
                limit != NO_LIMIT && is_tight && is_used(a) && is_used(b)
            })
        };
        let is_clique = set.iter().all(|&a| set.iter().all(|&b| must_differ(a, b)));
        is_clique && slots(network, set) > files as u64
    }

    /// Checks a witness if there is one, with limits at the floors but for a few readers.
    fn try_random(random: &mut Random, sites: usize, files: usize) -> (bool, u64) {
        let is_mixed = random.below(2) == 0;
        let rtt: Vec<_> = (0..sites * sites).map(|_| random.below(4 * sites) as Micros).collect();
        let capacity: Vec<_> =
            (0..sites).map(|_| if is_mixed { random.below(4) as u32 } else { 1 }).collect();
        let network = Network::new(&rtt, &capacity).unwrap();
        let limit = |site| network.floor(site, files).filter(|_| random.below(8) > 0);
        let limits: Vec<_> = (0..sites).map(limit).map(|limit| limit.unwrap_or(NO_LIMIT)).collect();
        let holds = |set: &[Site]| is_crowded(&network, files, &limits, set);

        let (witness, steps) = found(&network, files, &limits);
        if let Some(set) = &witness {
            assert!(holds(set) && set.is_sorted_by(|a, b| a < b));
            assert!((0..set.len()).all(|gone| !holds(&[&set[..gone], &set[gone + 1..]].concat())));
        } else if sites <= 8 {
            for mask in 0..1 << sites {
                assert!(!holds(&Vec::from_iter((0..sites as Site).filter(|s| mask >> s & 1 == 1))));
            }
        }
        (witness.is_some(), steps)
    }

    #[test]
    fn a_minimal_witness_is_found_whenever_there_is_one() {
        let mut random = Random::new(1);
        let mut witnesses = 0;
        for round in 0..2000 {
            witnesses += u32::from(try_random(&mut random, 1 + round % 8, 1 + round % 5).0);
        }
        assert!(witnesses > 200, "{witnesses}");
    }

    #[test]
    fn dozens_of_sites_are_settled_well_within_the_effort() {
        let mut random = Random::new(2);
        for (sites, files) in [24, 48, 80].into_iter().flat_map(|n| (2..n / 2).map(move |k| (n, k)))
        {
            let (_, steps) = try_random(&mut random, sites, files);
            assert!(steps < EFFORT as u64 / 4, "{sites} sites, {files} files: {steps}");
        }
    }

    #[test]
    fn a_spent_budget_or_a_short_buffer_gives_no_witness() {
        let ring = Network::new(&[0, 1, 2, 2, 0, 1, 1, 2, 0], &[1; 3]).unwrap();
        let (mut memory, mut out) = ([0; crowded_size(3).buffer()], [9; 3]);
        let search = |steps, memory: &mut [u8], out: &mut [Site]| {
            crowded_sites(
                &ring,
                2,
                &[1; 3],
                &mut Budget::max_steps(steps),
                Workspace::new(memory),
                out,
            )
        };
        assert_eq!(search(20, &mut memory, &mut out), None);
        assert_eq!(search(1000, &mut memory[1..], &mut out), None);
        assert_eq!(search(1000, &mut memory, &mut out[1..]), None);
        assert_eq!(out, [9; 3]);
        assert_eq!((search(1000, &mut memory, &mut out), out), (Some(3), [0, 1, 2]));
    }
}
