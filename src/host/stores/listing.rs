//! What the sites of a store hold today, and how large it is.

use std::collections::BTreeMap;

use super::Result;
use crate::host::wording::quoted;

#[derive(Debug, Default)]
pub struct Listing {
    /// Each site's files, and the bytes of its copy.
    pub sites: BTreeMap<String, BTreeMap<String, u64>>,
    pub warnings: Vec<String>,
}

impl Listing {
    /// Each file's size. Where its copies differ, that is the largest.
    pub fn sizes(&self) -> BTreeMap<&str, u64> {
        let mut sizes = BTreeMap::new();
        for (file, &size) in self.sites.values().flatten() {
            let largest = sizes.entry(&**file).or_insert(size);
            *largest = size.max(*largest);
        }
        sizes
    }

    /// The copies that are smaller than another of the same file, in words.
    pub fn short_copies(&self) -> Vec<String> {
        let sizes = self.sizes();
        let mut short = Vec::new();
        for (site, files) in &self.sites {
            let files = files.iter().filter(|&(file, &size)| size < sizes[&**file]);
            short.extend(files.map(|(file, _)| format!("{} at {}", quoted(file), quoted(site))));
        }
        short
    }

    /// Makes an entry for `site`, which must be new.
    pub fn add_site(&mut self, site: &str) -> Result<&mut BTreeMap<String, u64>> {
        if self.sites.contains_key(site) {
            return Err(format!("this is a second listing of {}; keep only one", quoted(site)));
        }
        Ok(self.sites.entry(site.into()).or_default())
    }
}
