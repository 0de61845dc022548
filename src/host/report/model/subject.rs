//! The problem that a report is about.

use crate::host::failure::Failure;
use crate::host::read::Input;
use crate::host::text::count;
use crate::{Micros, NO_LIMIT, Problem, Weight};

/// The user's problem: with its names, and as the library takes it.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    pub input: &'a Input,
    pub problem: Problem<'a>,
}

impl<'a> Subject<'a> {
    pub fn new(input: &'a Input) -> Result<Self, Failure> {
        Ok(Self { input, problem: input.problem()? })
    }

    /// "12 files on 9 sites".
    pub fn size(&self) -> String {
        let (files, sites) = (self.problem.files(), self.problem.sites());
        format!("{} on {}", count(files, "file"), count(sites, "site"))
    }

    pub fn site(&self, site: impl Into<usize>) -> &'a str {
        &self.input.sites[site.into()]
    }

    pub fn file(&self, file: usize) -> &'a str {
        &self.input.files[file]
    }

    pub fn site_names(&self, sites: &[impl Copy + Into<usize>]) -> Vec<&'a str> {
        sites.iter().map(|&site| self.site(site)).collect()
    }

    pub fn file_names(&self, files: &[u32]) -> Vec<&'a str> {
        files.iter().map(|&file| self.file(file as usize)).collect()
    }

    /// How much `reader` asks for `file`.
    pub fn demand(&self, reader: usize, file: usize) -> Weight {
        let cell = reader * self.problem.files() + file;
        self.input.demand.as_ref().map_or(1, |demand| demand[cell])
    }

    /// The `max_latency_ms` of `site`.
    pub fn service_level(&self, site: usize) -> Option<Micros> {
        Some(self.input.max_latency.as_ref()?[site]).filter(|&level| level != NO_LIMIT)
    }

    /// What `reader` waits for `holder`.
    pub fn rtt(&self, reader: usize, holder: usize) -> Micros {
        if reader == holder { 0 } else { self.input.rtt[reader * self.problem.sites() + holder] }
    }
}
