//! The sites that the value of a flag names.

use wildmatch::WildMatch;

use super::Groups;
use super::error::{Error, Result, quoted};
use super::names::{Matcher, Names, nearest};

pub struct Selector<'a> {
    pub sites: &'a Names,
    /// The zones or regions that may be named too, and what to call them all.
    pub groups: &'a [Option<&'a Groups>],
    pub kinds: &'static str,
}

impl Selector<'_> {
    /// The sites of each name or pattern in `value`, which has commas between them.
    pub fn select(&self, value: &str) -> Result<Vec<usize>> {
        // A name may have commas of its own.
        let mut sites = self.named(value)?;
        if !sites.is_empty() {
            return Ok(sites);
        }
        for name in value.split(',').map(str::trim) {
            let found = self.named(name)?;
            if found.is_empty() {
                let error = Error::new(format_args!("no {} named {}", self.kinds, quoted(name)));
                return Err(error.near(nearest(name, self.lists().flat_map(|list| list.0.iter()))));
            }
            sites.extend(found);
        }
        Ok(sites)
    }

    /// The names of each kind, and which of them each site has if not its own.
    fn lists(&self) -> impl Iterator<Item = (&Names, Option<&[u32]>)> {
        let groups =
            self.groups.iter().flatten().map(|groups| (&groups.names, Some(&*groups.of_site)));
        [(self.sites, None)].into_iter().chain(groups)
    }

    /// An exact name comes before a loose one, and either before a pattern.
    fn named(&self, name: &str) -> Result<Vec<usize>> {
        let mut found =
            self.lists().find_map(|(names, of_site)| Some((names.position(name)?, of_site)));
        for (names, of_site) in self.lists() {
            if found.is_none() {
                found = Matcher::new("site", names).find(name)?.map(|number| (number, of_site));
            }
        }
        let pattern = WildMatch::new_case_insensitive(name);
        let is_named = |&site: &usize| match found {
            Some((group, Some(of_site))) => of_site[site] as usize == group,
            Some((number, None)) => site == number,
            None => pattern.matches(&self.sites[site]),
        };
        Ok((0..self.sites.len()).filter(is_named).collect())
    }
}
