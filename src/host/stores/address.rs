//! Where each site's store is, in the words of the system that is exported to.

use std::collections::BTreeMap;

use super::Result;
use crate::host::wording::{quoted, spelt};

/// What a pattern has in place of each site's name.
const SITE: &str = "{site}";

#[derive(Clone, Debug, Default)]
pub struct Addresses {
    pub by_site: BTreeMap<String, String>,
    /// For the other sites.
    pub pattern: Option<String>,
}

impl Addresses {
    /// From values that are `SITE=ADDRESS`, or a pattern with `{site}` in it.
    pub fn parse(values: &[String], sites: &[String]) -> Result<Self> {
        let mut addresses = Self::default();
        for value in values {
            // Either half may have an equals sign of its own.
            let cuts = value.rmatch_indices('=').map(|(at, _)| (&value[..at], &value[at + 1..]));
            let earlier = match cuts.into_iter().find(|(site, _)| sites.iter().any(|it| it == site))
            {
                Some((site, address)) => addresses.by_site.insert(site.into(), address.into()),
                None if value.contains(SITE) => addresses.pattern.replace(value.clone()),
                None => {
                    let hint = "give SITE=ADDRESS for a site of the plan, or a pattern with {site}";
                    return Err(format!("the address {} is for no site; {hint}", quoted(value)));
                }
            };
            if let Some(earlier) = earlier {
                let (earlier, value) = (quoted(&earlier), quoted(value));
                return Err(format!("the address {value} takes the place of {earlier}; give one"));
            }
        }
        Ok(addresses)
    }

    /// The address of each of `sites`, by the pattern `default` where none was given.
    pub fn of(&self, sites: &[String], default: Option<&str>) -> Result<Vec<String>> {
        let address = |site: &String| match (
            self.by_site.get(site),
            self.pattern.as_deref().or(default),
        ) {
            (Some(address), _) => Ok(address.clone()),
            (None, Some(pattern)) => Ok(pattern.replace(SITE, site)),
            (None, None) => Err(format!(
                "{} has no address; give {} as SITE=HOST:PORT, or as a pattern such as {SITE}.example.org:8080",
                quoted(site),
                spelt("--address"),
            )),
        };
        sites.iter().map(address).collect()
    }
}

/// Refuses two sites whose addresses `overlap`: each would pass for the other's second copy.
pub fn check_apart(
    sites: &[String],
    addresses: &[String],
    overlap: impl Fn(&str, &str) -> bool,
) -> Result<()> {
    for (a, first) in addresses.iter().enumerate() {
        let clashes = |second: &String| overlap(first, second) || overlap(second, first);
        if let Some(b) = addresses[..a].iter().position(clashes) {
            let (a, b, place) = (quoted(&sites[b]), quoted(&sites[a]), quoted(first));
            return Err(format!(
                "{a} and {b} share the place {place}; give each an address of its own"
            ));
        }
    }
    Ok(())
}
