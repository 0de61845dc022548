//! Fills the gaps in a table in the ways that the user chose. A gap is never 0.

use std::cmp::Reverse;

use super::checks::estimate;
use super::{MISSING, Table, UNLINKED, pairs};
use crate::host::read::Coordinates;
use crate::host::read::error::{Error, Note, Result, quoted, some_of};
use crate::host::read::names::nearest;
use crate::host::read::options::{Gaps, Options, Symmetric};
use crate::host::text;
use crate::host::wording::spelt;
use crate::{Budget, MAX_SITES, graph};

impl Table {
    /// Gives every pair of the `chosen` sites an RTT, or takes sites out of them.
    ///
    /// Paths may pass through any site, chosen or not.
    pub fn complete(
        &mut self,
        chosen: &mut Vec<usize>,
        places: &[Option<Coordinates>],
        options: &Options,
        notes: &mut Vec<Note>,
    ) -> Result<()> {
        let all: Vec<usize> = (0..self.sites.len()).collect();
        let mut fill = |table: &mut Self, how: &str, fill: &dyn Fn(&mut Self)| {
            let (before, first) = (table.gaps(chosen).count(), table.gaps(chosen).take(MAX_SITES));
            let first: Vec<_> = first.collect();
            fill(table);
            let filled = before - table.gaps(chosen).count();
            let example = first.into_iter().find(|&(from, to)| table.get(from, to) != MISSING);
            let example =
                example.map_or(String::new(), |pair| format!(", such as {}", table.pair(pair)));
            if filled > 0 {
                let text = format!("filled {} {how}{example}", text::count(filled, "missing RTT"));
                notes.push(Note::new(&options.rtt, text));
            }
        };

        // A triangle, or a list that names each link once, means both directions.
        let is_one_way = pairs(&all).all(|(a, b)| self.get(a, b).max(self.get(b, a)) == MISSING);
        if is_one_way || options.symmetric.is_some() || options.gaps.contains(&Gaps::Reverse) {
            fill(self, "from the reverse direction", &|table| {
                table.mirror(&all, options.symmetric)
            });
        }
        if options.multi_hop {
            fill(self, "with shortest paths", &Self::shorten);
        }
        if options.gaps.contains(&Gaps::Estimate) {
            fill(self, "with estimates from coordinates", &|table| table.estimate(chosen, places));
        }
        if self.gaps(chosen).next().is_none() {
            return Ok(());
        }
        let culprits = self.culprits(chosen);
        if !options.gaps.contains(&Gaps::Drop) {
            return Err(self.missing(chosen, &culprits, options));
        }
        let names = some_of(culprits.iter().map(|&site| quoted(&self.sites[site])));
        notes.push(Note::new(
            &options.rtt,
            format_args!(
                "left out {} with missing RTTs: {names}",
                text::count(culprits.len(), "site")
            ),
        ));
        chosen.retain(|site| !culprits.contains(site));
        Ok(())
    }

    fn gaps(&self, sites: &[usize]) -> impl Iterator<Item = (usize, usize)> + Clone {
        pairs(sites).filter(|&(from, to)| self.get(from, to) == MISSING)
    }

    /// Fills each gap from the other direction, and evens out the pairs that have both.
    fn mirror(&mut self, sites: &[usize], symmetric: Option<Symmetric>) {
        for (a, b) in pairs(sites).filter(|(a, b)| a < b) {
            let (there, back) = (self.get(a, b), self.get(b, a));
            let rtt = match symmetric {
                _ if there.max(back) == MISSING => there.min(back),
                _ if there.max(back) == UNLINKED => continue,
                Some(Symmetric::Mean) => (there + back).div_ceil(2),
                Some(Symmetric::Min) => there.min(back),
                Some(Symmetric::Max) => there.max(back),
                None => continue,
            };
            self.set(a, b, rtt);
            self.set(b, a, rtt);
        }
    }

    fn shorten(&mut self) {
        let unlinked: Vec<_> =
            (0..self.rtt.len()).filter(|&cell| self.rtt[cell] == UNLINKED).collect();
        unlinked.iter().for_each(|&cell| self.rtt[cell] = MISSING);
        let paths =
            graph::shortest_paths(self.sites.len(), &mut self.rtt, &mut Budget::unlimited());
        // Pairs with no path stay gaps, and reading has already refused what the call would.
        debug_assert!(paths.is_ok());
        unlinked.iter().for_each(|&cell| self.rtt[cell] = self.rtt[cell].min(UNLINKED));
    }

    fn estimate(&mut self, sites: &[usize], places: &[Option<Coordinates>]) {
        for (from, to) in pairs(sites) {
            if let (MISSING, Some(a), Some(b)) = (self.get(from, to), places[from], places[to]) {
                self.set(from, to, estimate(a, b).unwrap_or(MISSING));
            }
        }
    }

    /// Sites without which no gap is left: the one with the most gaps, again and again.
    fn culprits(&self, sites: &[usize]) -> Vec<usize> {
        let between =
            |a, b| usize::from(self.get(a, b) == MISSING) + usize::from(self.get(b, a) == MISSING);
        let mut counts = vec![0; self.sites.len()];
        self.gaps(sites).flat_map(<[usize; 2]>::from).for_each(|site| counts[site] += 1);
        let (mut left, mut culprits) = (sites.to_vec(), Vec::new());
        // Ties go by name, so that the order of the rows does not matter.
        while let Some(&worst) = left
            .iter()
            .filter(|&&site| counts[site] > 0)
            .min_by_key(|&&site| (Reverse(counts[site]), &self.sites[site]))
        {
            left.retain(|&site| site != worst);
            left.iter().for_each(|&site| counts[site] -= between(site, worst));
            culprits.push(worst);
        }
        culprits
    }

    /// The error that names the gaps, and the ways out that have not been tried.
    fn missing(&self, sites: &[usize], culprits: &[usize], options: &Options) -> Error {
        let gaps = self.gaps(sites);
        let count = text::count(gaps.clone().count(), "pair");
        let named = some_of(gaps.clone().map(|pair| self.pair(pair)));
        let mut error = Error::new(format_args!("the RTT is missing for {count}: {named}"));

        for &site in culprits.iter().take(4) {
            error = self.oddity(site, sites).into_iter().fold(error, Error::hint);
        }
        let reversible = gaps.filter(|&(from, to)| self.get(to, from) != MISSING).count();
        if reversible > 0 {
            error = error.hint(format_args!(
                "{} {reversible} from the reverse direction",
                spelt("--gaps=reverse fills")
            ));
        }
        if !options.multi_hop {
            error = error.hint(spelt("--multi-hop takes the shortest path through other sites"));
        }
        let names = some_of(culprits.iter().map(|&site| quoted(&self.sites[site])));
        error
            .hint(spelt(
                "--gaps=estimate works them out from each site's latitude and longitude in --sites",
            ))
            .hint(format_args!("{} {names}", spelt("--gaps=drop leaves out")))
            .hint(spelt("--only plans on the sites that you name"))
    }

    /// What is odd about a `site` that is named on one side only, as a misspelt one is.
    fn oddity(&self, site: usize, sites: &[usize]) -> Option<String> {
        let others = || sites.iter().copied().filter(move |&other| other != site);
        let reads = others().any(|other| self.get(site, other) != MISSING);
        let is_read = others().any(|other| self.get(other, site) != MISSING);
        let name = &self.sites[site];
        let fact = match (reads, is_read) {
            (true, true) => return None,
            (true, false) => format!("there are RTTs from {} but none to it", quoted(name)),
            (false, true) => format!("there are RTTs to {} but none from it", quoted(name)),
            (false, false) => format!("there are no RTTs to or from {}", quoted(name)),
        };
        // The other spelling lacks some of the RTTs that this one has.
        let fills = |&twin: &usize| {
            let lacks = |own, its| own != MISSING && its == MISSING;
            others().filter(|&other| other != twin).any(|other| {
                lacks(self.get(site, other), self.get(twin, other))
                    || lacks(self.get(other, site), self.get(other, twin))
            })
        };
        let twin = nearest(name, others().filter(fills).map(|other| &self.sites[other]));
        Some(fact + &twin.map_or(String::new(), |twin| format!("; is it {}?", quoted(twin))))
    }
}
