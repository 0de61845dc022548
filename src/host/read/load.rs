//! Reads the files in the order that each needs the last.

use super::catalog::Catalog;
use super::error::{Error, Note, Result};
use super::names::Names;
use super::observed::Observed;
use super::options::{Files, Gaps, Options};
use super::roster::Roster;
use super::rtt::Table;
use super::select::Selector;
use super::sites::{self, Details};
use super::source::{Role, Source};
use super::{Groups, Input, demand, placement, prices, rules};
use crate::host::heap;
use crate::host::tables::{Renumbering, Weights, most_whole};
use crate::host::wording::spelt;
use crate::{NO_LIMIT, Terms};

impl Options {
    /// The problem that the files and flags state.
    pub fn load(&self) -> Result<Input> {
        if self.sources().filter(|source| source.is_stdin()).count() > 1 {
            return Err(Error::new("only one file can come from standard input"));
        }
        let counts_moves = [
            ("--max-moves", self.max_moves.is_some()),
            ("--max-moved", self.store.max_moved.is_some()),
        ];
        if let Some((flag, _)) = counts_moves.iter().find(|it| it.1 && self.current.is_none()) {
            let cause = spelt("moves are counted from --current, which is not given");
            return Err(Error::new(cause).in_file(spelt(flag)));
        }
        let mut notes = Vec::new();
        let (input, regions) = self.network(&mut notes)?;
        let observed = Observed::read(self, &input.roster.all, &mut notes)?;
        observed.options.add_store(input, &regions, &observed, notes)
    }

    /// Gives the sites of `input` their files, copies and rules.
    fn add_store(
        &self,
        mut input: Input,
        regions: &Names,
        observed: &Observed,
        mut notes: Vec<Note>,
    ) -> Result<Input> {
        let mut catalog = self.add_files(&mut input, &mut notes)?;
        // Today's placement may bring files of its own, to which patterns and rules apply too.
        if let Some(source) = &self.current {
            let moved = source.read(Role::Placement, self.dialect, &mut notes, |reading| {
                placement::read_current(reading, &mut input, self.drop_unlisted)
            })?;
            catalog.iter_mut().for_each(|catalog| catalog.renumber(&moved));
            let (sites, most) = (input.sites.len(), most_whole(input.sites.len()));
            if input.files.len() > most {
                let text =
                    format!("on {sites} sites, the moves are put in order for up to {most} files");
                notes.push(Note::new(source, text + ", so the steps are left out"));
            }
        }
        if let Some((source, catalog)) = self.store.catalog.as_ref().zip(catalog) {
            source.read(Role::Catalog, self.dialect, &mut notes, |reading| {
                reading.picked.set(true);
                catalog.apply(reading, &mut input, self.store.max_copies)
            })?;
        }
        observed.add_sizes(&mut input, &mut notes)?;
        self.add_terms(&mut input, &mut notes);
        input.store_input = observed.store_input().or(input.store_input);
        if let Some(source) = &self.rules {
            let rules = source.read(Role::Rules, self.dialect, &mut notes, |reading| {
                rules::read(reading, &input, regions)
            })?;
            (input.rules, input.rule_origins) = (rules.list, rules.origins);
        }
        input.files.forget_index();
        Ok(Input { notes, ..input })
    }

    /// Gives `input` the files of the demand, the catalogue and the writes, and their weights.
    fn add_files(&self, input: &mut Input, notes: &mut Vec<Note>) -> Result<Option<Catalog>> {
        self.add_demand(input, notes)?;
        let read_catalog = |source: &Source| {
            source.read(Role::Catalog, self.dialect, notes, |reading| Catalog::read(reading, input))
        };
        let catalog = self.store.catalog.as_ref().map(read_catalog).transpose()?;
        if input.files.is_empty() {
            let cause =
                "no file is named: give --demand or --files, or list the files in --catalog";
            return Err(Error::new(spelt(cause)));
        }
        if let Some(source) = &self.store.writes {
            source.read(Role::Writes, self.dialect, notes, |reading| {
                let (writes, sites) = (demand::read(reading, &input.roster)?, input.sites.len());
                if !matches!(self.files, Files::Demand(_)) {
                    reading.note(spelt("with no --demand, each site reads each file once"));
                }
                let (_, numbers) = input.adopt(&writes.files, |_| false, reading)?;
                let files = input.files.len();
                input.demand.get_or_insert_with(|| Weights::uniform(sites, files));
                input.writes = Some(writes.amounts.renumbered(&Renumbering { numbers, files }));
                Ok(())
            })?;
        }
        if let (Files::Demand(source), _) | (_, Some(source)) = (&self.files, &self.store.writes) {
            demand::make_whole(input, source, notes);
        }
        Ok(catalog)
    }

    /// Gives `input` the terms that flags state.
    fn add_terms(&self, input: &mut Input, notes: &mut Vec<Note>) {
        let store = &self.store;
        let mut terms = Terms::default();
        terms.max_per_zone = store.max_per_zone;
        terms.quorum = store.quorum.unwrap_or_default();
        terms.survive = store.survive;
        terms.slo = store.slo;
        terms.max_bill = store.max_bill.map(|most| input.bill(most));
        terms.max_moved = store.max_moved.map(|size| size.count);
        terms.min_gain = store.min_gain.unwrap_or(0);
        terms.minimise = store.minimise.unwrap_or_default();
        input.settings = terms;
        if let (None, Some(most)) = (&input.listed.max_copies, store.max_copies) {
            input.listed.max_copies = Some(heap::filled(most, input.files.len()));
        }
        input.in_bytes |= store.max_moved.is_some_and(|size| size.in_bytes);
        let is_vast = input.room.iter().any(|&room| room > u32::MAX.into());
        input.store_input = (store.first())
            .or(input.prices.as_ref().map(|_| "the price column of --sites"))
            .or(input.in_bytes.then_some("a capacity in bytes"))
            .or(is_vast.then_some("a capacity over 4294967295"));

        let idle = [
            (
                "--catalog",
                input.in_bytes && !input.has_sizes(),
                "no file has a size, so each counts as 1 byte",
            ),
            (
                "--quorum",
                store.quorum.is_some() && store.writes.is_none(),
                "has no effect without --writes",
            ),
            (
                "--min-gain",
                store.min_gain.is_some() && self.current.is_none(),
                "has no effect without --current",
            ),
            (
                "--max-per-zone",
                store.max_per_zone.is_some() && input.zones.is_none(),
                "has no effect without zones in --sites",
            ),
        ];
        for (flag, _, text) in idle.into_iter().filter(|&(_, applies, _)| applies) {
            notes.push(Note::warning(spelt(flag), spelt(text)));
        }
    }

    fn add_demand(&self, input: &mut Input, notes: &mut Vec<Note>) -> Result<()> {
        let check_size = |files| {
            demand::check_size(input.sites.len(), files).map_err(|it| it.in_file(spelt("--files")))
        };
        match &self.files {
            Files::Demand(source) => {
                let demand = source.read(Role::Demand, self.dialect, notes, |reading| {
                    demand::read(reading, &input.roster)
                })?;
                (input.files, input.demand) = (demand.files, Some(demand.amounts));
            }
            &Files::Numbered(files) => {
                check_size(files as usize)?;
                (1..=files).for_each(|file| _ = input.files.push(&format!("f{file}")));
            }
            Files::Named(files) => {
                check_size(files.len())?;
                let names: Names = files.iter().collect();
                input.files = names.select(&names.order());
            }
            Files::Listed => {}
        }
        Ok(())
    }

    /// A problem with sites but no files yet, and the regions of all sites, planned on or not.
    fn network(&self, notes: &mut Vec<Note>) -> Result<(Input, Names)> {
        let mut table =
            self.rtt.read(Role::Rtt, self.dialect, notes, |reading| Table::read(reading, self))?;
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
        let level = |site: &Details| site.max_latency.or(self.store.max_latency);
        let has_levels = sorted().any(|site| level(site).is_some());
        let capacities = || sorted().map(|site| site.capacity.or(self.capacity));
        let room: Vec<u64> = capacities().map(|size| size.map_or(1, |size| size.count)).collect();
        let roster = Roster::new(table.sites.clone(), &chosen);
        let mut input = Input {
            sites: table.sites.select(&chosen),
            row_order: roster.row_order().collect(),
            rtt: table.select(&chosen),
            capacity: room.iter().map(|&room| room.try_into().unwrap_or(u32::MAX)).collect(),
            room,
            in_bytes: capacities().flatten().any(|size| size.in_bytes),
            bill_divisor: 1,
            copies: self.copies,
            zones: sites::groups(sorted().map(|site| site.zone.as_deref())),
            regions: sites::groups(sorted().map(|site| site.region.as_deref())),
            max_latency: has_levels
                .then(|| sorted().map(|site| level(site).unwrap_or(NO_LIMIT)).collect()),
            coordinates: sorted().map(|site| site.place).collect(),
            max_moves: self.max_moves,
            site_origins: sorted().map(|site| site.origin.clone()).collect(),
            own_latency: sorted().map(|site| site.max_latency.is_some()).collect(),
            roster,
            dialect: self.dialect,
            ..Input::default()
        };
        let given: Vec<_> = sorted().map(|site| site.price).collect();
        if let Some(source) = self.sites.as_ref().filter(|_| given.iter().any(Option::is_some)) {
            let prices = prices::make_whole(&given, source, notes);
            (input.prices, input.bill_divisor) = (Some(prices.whole), prices.divisor);
            input.rounded.extend(prices.is_rounded.then_some("prices"));
            input.in_bytes |= given.iter().flatten().any(|price| price.per.is_some());
        }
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
        self.files.forget_index();
        self.notes.append(&mut notes);
        Ok(placement)
    }
}
