//! Reads the files in the order that each needs the last.

use super::error::{Error, Note, Result};
use super::names::Names;
use super::options::{Files, Gaps, Options};
use super::roster::Roster;
use super::rtt::Table;
use super::select::Selector;
use super::sites::{self, Details};
use super::source::{Role, Source};
use super::{Groups, Input, demand, placement, rules};
use crate::NO_LIMIT;
use crate::host::wording::spelt;

impl Options {
    /// The problem that the files and flags state.
    pub fn load(&self) -> Result<Input> {
        if self.sources().filter(|source| source.is_stdin()).count() > 1 {
            return Err(Error::new("only one file can come from standard input"));
        }
        if self.max_moves.is_some() && self.current.is_none() {
            let cause = "--max-moves: moves are counted from --current, which is not given";
            return Err(Error::new(spelt(cause)));
        }
        let mut notes = Vec::new();
        let (mut input, regions) = self.network(&mut notes)?;
        self.add_files(&mut input, &mut notes)?;
        // Today's placement may bring files of its own, to which the rules apply too.
        if let Some(source) = &self.current {
            source.read(Role::Placement, self.dialect, &mut notes, |reading| {
                placement::read_current(reading, &mut input, self.drop_unlisted)
            })?;
        }
        if let Some(source) = &self.rules {
            let rules = source.read(Role::Rules, self.dialect, &mut notes, |reading| {
                rules::read(reading, &input, &regions)
            })?;
            (input.rules, input.rule_origins) = (rules.list, rules.origins);
        }
        Ok(Input { notes, ..input })
    }

    fn add_files(&self, input: &mut Input, notes: &mut Vec<Note>) -> Result<()> {
        let check_size = |files| {
            demand::check_size(input.sites.len(), files).map_err(|it| it.in_file(spelt("--files")))
        };
        match &self.files {
            Files::Demand(source) => {
                let demand = source.read(Role::Demand, self.dialect, notes, |reading| {
                    demand::read(reading, &input.roster)
                })?;
                (input.files, input.demand, input.demand_scaled) =
                    (demand.files, Some(demand.weights), demand.scaled);
            }
            &Files::Numbered(files) => {
                check_size(files as usize)?;
                input.files = (1..=files).map(|file| format!("f{file}")).collect();
            }
            Files::Named(files) => {
                check_size(files.len())?;
                let names: Names = files.iter().collect();
                input.files = names.select(&names.order());
            }
        }
        Ok(())
    }

    /// A problem with sites but no files yet, and the regions of all sites, planned on or not.
    fn network(&self, notes: &mut Vec<Note>) -> Result<(Input, Names)> {
        let mut table = self
            .rtt
            .read(Role::Rtt, self.dialect, notes, |reading| Table::read(reading, self.rtt_unit))?;
        let mut details = vec![Details::default(); table.sites.len()];
        if let Some(source) = &self.sites {
            let may_add = self.gaps.contains(&Gaps::Estimate);
            let all;
            (all, details) = source.read(Role::Sites, self.dialect, notes, |reading| {
                sites::read(reading, &table.sites, may_add)
            })?;
            table.add_sites(all);
        }
        let regions = sites::groups(details.iter().map(|site| site.region.as_deref()));
        let mut chosen = self.chosen(&table.sites, regions.as_ref())?;
        let places: Vec<_> = details.iter().map(|site| site.place).collect();
        table.check(&chosen, &places, &self.rtt, notes);
        table
            .complete(&mut chosen, &places, self, notes)
            .map_err(|error| error.in_file(&self.rtt).after(notes.clone()))?;
        if let Some(source) = &self.sites {
            sites::report_absent(&chosen, &table.sites, &details, self.capacity, source, notes);
        }

        chosen.sort_by_key(|&site| &table.sites[site]);
        let sorted = || chosen.iter().map(|&site| &details[site]);
        let has_levels = sorted().any(|site| site.max_latency.is_some());
        let roster = Roster::new(table.sites.clone(), &chosen);
        let input = Input {
            sites: table.sites.select(&chosen),
            row_order: roster.row_order().collect(),
            rtt: table.select(&chosen),
            capacity: sorted().map(|site| site.capacity.unwrap_or(self.capacity)).collect(),
            copies: self.copies,
            zones: sites::groups(sorted().map(|site| site.zone.as_deref())),
            regions: sites::groups(sorted().map(|site| site.region.as_deref())),
            max_latency: has_levels
                .then(|| sorted().map(|site| site.max_latency.unwrap_or(NO_LIMIT)).collect()),
            coordinates: sorted().map(|site| site.place).collect(),
            max_moves: self.max_moves,
            site_origins: sorted().map(|site| site.origin.clone()).collect(),
            roster,
            dialect: self.dialect,
            ..Input::default()
        };
        Ok((input, regions.map(|regions| regions.names).unwrap_or_default()))
    }

    /// The sites that `--only` names, or all of them, in order.
    fn chosen(&self, sites: &Names, regions: Option<&Groups>) -> Result<Vec<usize>> {
        let selector = Selector { sites, groups: &[regions], kinds: "site or region" };
        let mut chosen = vec![self.only.is_empty(); sites.len()];
        for value in &self.only {
            let named = selector.select(value).map_err(|error| error.in_file(spelt("--only")))?;
            named.into_iter().for_each(|site| chosen[site] = true);
        }
        Ok((0..sites.len()).filter(|&site| chosen[site]).collect())
    }
}

impl Input {
    /// Reads a placement of this problem's files on its sites.
    pub fn read_placement(&mut self, source: &Source) -> Result<super::Placement> {
        let mut notes = Vec::new();
        let placement = source.read(Role::Placement, self.dialect, &mut notes, |reading| {
            placement::read(reading, self)
        })?;
        self.notes.append(&mut notes);
        Ok(placement)
    }
}
