//! A stored JSON plan, as an export needs it. The steps are replayed, so a plan that was edited
//! into losing a file is refused.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::Result;
use crate::host::wording::{quoted, spelt};

#[derive(Deserialize)]
struct Version {
    format: Option<serde_json::Value>,
}

#[derive(Deserialize)]
struct Document {
    status: String,
    sites: Vec<Entry>,
    migration: Option<Migration>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    holds: Vec<String>,
    #[serde(default)]
    coded: Vec<IgnoredAny>,
    nearest: Option<Vec<String>>,
    routes: Option<BTreeMap<String, Route>>,
}

#[derive(Debug, Deserialize)]
struct Route {
    holder: Option<String>,
    next_holder: Option<String>,
}

#[derive(Deserialize)]
struct Migration {
    steps: Vec<NamedStep>,
}

#[derive(Deserialize)]
struct NamedStep {
    action: Kind,
    site: String,
    file: String,
    source: Option<String>,
    #[serde(default)]
    retired: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Copy,
    Delete,
    Lead,
}

#[derive(Debug)]
pub struct Step {
    pub file: String,
    pub site: usize,
    pub action: Action,
}

#[derive(Debug)]
pub enum Action {
    /// A file that no site holds yet has no source.
    Copy { source: Option<usize> },
    /// The `keepers` have the file by then. A file that is retired has none.
    Delete { keepers: Vec<usize> },
}

#[derive(Debug, Default)]
pub struct Holders {
    pub today: BTreeSet<usize>,
    pub planned: BTreeSet<usize>,
}

/// What the plan says of the way from one site to the others.
#[derive(Debug)]
enum Distances {
    /// Each site's place, nearest first, or none where there is no link.
    Ranks(Vec<Option<usize>>),
    /// The nearest two holders of each file, which is all that the plans of 0.1.0 have.
    Routes(BTreeMap<String, Route>),
    Unknown,
}

#[derive(Debug)]
pub struct Plan {
    /// The plan's sites, and then those outside it that a step copies from.
    pub sites: Vec<String>,
    pub files: BTreeMap<String, Holders>,
    steps: Option<Vec<Step>>,
    distances: Vec<Distances>,
}

impl Plan {
    pub fn parse(json: &[u8]) -> Result<Self> {
        let bad = |error| format!("this is not a JSON plan: {error}");
        match serde_json::from_slice::<Version>(json).map_err(bad)?.format {
            Some(format) if format.as_f64() == Some(1.0) => {}
            Some(format) => {
                return Err(format!("this plan is in format {format}, not in format 1"));
            }
            None => return Err("this is not a plan: it has no \"format\"".into()),
        }
        let Document { status, sites: entries, migration } =
            serde_json::from_slice(json).map_err(bad)?;
        if entries.is_empty() {
            return Err(format!(
                "there is no placement in this plan, whose status is {}",
                quoted(&status)
            ));
        }
        let sites: Vec<_> = entries.iter().map(|entry| entry.name.clone()).collect();
        let mut numbers: BTreeMap<_, _> = sites.iter().cloned().zip(0..).collect();
        let mut plan = Self { sites, files: BTreeMap::new(), steps: None, distances: Vec::new() };
        for (site, entry) in entries.into_iter().enumerate() {
            if numbers[&entry.name] != site {
                return Err(format!("the site {} is there twice", quoted(&entry.name)));
            }
            plan.add_site(site, entry, &numbers)?;
        }
        if let Some(Migration { mut steps }) = migration {
            // Neither rclone nor SeaweedFS has a leader to hand over.
            steps.retain(|step| step.action != Kind::Lead);
            for source in steps.iter().filter_map(|step| step.source.as_ref()) {
                numbers.entry(source.clone()).or_insert_with(|| {
                    plan.sites.push(source.clone());
                    plan.sites.len() - 1
                });
            }
            plan.undo(&steps, &numbers)?;
            plan.steps = Some(plan.replay(steps, &numbers)?);
        }
        Ok(plan)
    }

    fn add_site(
        &mut self,
        site: usize,
        entry: Entry,
        numbers: &BTreeMap<String, usize>,
    ) -> Result<()> {
        if !entry.coded.is_empty() {
            return Err(format!(
                "{} has a coded slot, and only plain copies can be exported",
                quoted(&entry.name)
            ));
        }
        for file in entry.holds {
            let holders = self.files.entry(file).or_default();
            holders.today.insert(site);
            holders.planned.insert(site);
        }
        self.distances.push(match (entry.nearest, entry.routes) {
            (Some(nearest), _) => {
                let mut ranks = vec![None; numbers.len()];
                for (rank, name) in nearest.iter().enumerate() {
                    ranks[number(numbers, name)?] = Some(rank);
                }
                Distances::Ranks(ranks)
            }
            (None, Some(routes)) => Distances::Routes(routes),
            (None, None) => Distances::Unknown,
        });
        Ok(())
    }

    /// Finds today's holders, by taking the steps back.
    fn undo(&mut self, steps: &[NamedStep], numbers: &BTreeMap<String, usize>) -> Result<()> {
        for step in steps.iter().rev() {
            let site = number(numbers, &step.site)?;
            let holders = self.files.entry(step.file.clone()).or_default();
            let fits = match step.action {
                Kind::Copy => holders.planned.contains(&site) && holders.today.remove(&site),
                _ => !holders.planned.contains(&site) && holders.today.insert(site),
            };
            if !fits || step.retired != holders.planned.is_empty() {
                return Err(step.misfit());
            }
            let outside = step.source.iter().map(|source| numbers[source]);
            holders.today.extend(outside.filter(|&source| source >= self.distances.len()));
        }
        Ok(())
    }

    fn replay(
        &self,
        steps: Vec<NamedStep>,
        numbers: &BTreeMap<String, usize>,
    ) -> Result<Vec<Step>> {
        let mut now = BTreeMap::new();
        let replay = |step: NamedStep| {
            let (site, holders) = (numbers[&step.site], &self.files[&step.file]);
            let now = now.entry(step.file.clone()).or_insert_with(|| holders.today.clone());
            let action = if step.action == Kind::Copy {
                let source = step.source.as_ref().map(|source| numbers[source]);
                if source.is_some_and(|source| !now.contains(&source)) {
                    return Err(step.misfit());
                }
                now.insert(site);
                Action::Copy { source }
            } else {
                now.remove(&site);
                let mut keepers: Vec<_> = now.intersection(&holders.planned).copied().collect();
                if keepers.is_empty() && !step.retired {
                    keepers.push(*now.first().ok_or_else(|| step.misfit())?);
                }
                Action::Delete { keepers }
            };
            Ok(Step { file: step.file, site, action })
        };
        steps.into_iter().map(replay).collect()
    }

    /// How many of the sites are the plan's own.
    pub fn readers(&self) -> usize {
        self.distances.len()
    }

    pub fn steps(&self) -> Result<&[Step]> {
        let absent = || spelt("this plan has no steps; plan with --current to get them");
        self.steps.as_deref().ok_or_else(absent)
    }

    /// Those of `holders` that `reader` can reach, in the order to try them for `file`.
    pub fn nearest_first(
        &self,
        reader: usize,
        file: &str,
        holders: impl Iterator<Item = usize>,
    ) -> Result<Vec<usize>> {
        let rank = |holder: usize| match &self.distances[reader] {
            Distances::Ranks(ranks) => Ok(ranks.get(holder).copied().unwrap_or(Some(holder))),
            Distances::Routes(routes) => {
                let route =
                    routes.get(file).into_iter().flat_map(|it| [&it.holder, &it.next_holder]);
                let mut known = [&self.sites[reader]].into_iter().chain(route.flatten());
                Ok(known.position(|site| *site == self.sites[holder]).or(Some(usize::MAX)))
            }
            Distances::Unknown => {
                Err(spelt("this plan does not say which holder is nearest; write it with --routes"))
            }
        };
        let mut ranked = Vec::new();
        for holder in holders {
            ranked.extend(rank(holder)?.map(|rank| (rank, holder)));
        }
        ranked.sort_unstable();
        Ok(ranked.into_iter().map(|(_, holder)| holder).collect())
    }

    /// Each file's path in a store, where `/a` and `a` are one. Refuses a name that is no path, and
    /// files that overlap, since to delete one would delete the other.
    pub fn paths(&self) -> Result<BTreeMap<&str, &str>> {
        let mut files = BTreeMap::new();
        for file in self.files.keys() {
            let path = path_of(file);
            let mut parts = path.strip_suffix('/').unwrap_or(path).split('/');
            if parts.any(|part| matches!(part, "" | "." | "..") || part.contains('\0')) {
                let cause = "a part of it is empty, is one or two dots, or has a NUL";
                return Err(format!("{} is no path: {cause}", quoted(file)));
            }
            if let Some(other) = files.insert(path, &**file) {
                return Err(format!("{} and {} are one path", quoted(other), quoted(file)));
            }
        }
        for (path, file) in &files {
            // A plan from a table may name a folder without its slash.
            let mut outer = folders_of(path).flat_map(|it| [it, &it[..it.len() - 1]]);
            if let Some(folder) = outer.find_map(|folder| files.get(folder)) {
                let (file, folder) = (quoted(file), quoted(folder));
                return Err(format!("{file} lies in {folder}, so they cannot be placed apart"));
            }
        }
        Ok(files)
    }
}

pub fn path_of(file: &str) -> &str {
    file.strip_prefix('/').unwrap_or(file)
}

/// The folders that `path` lies in, each with its slash.
pub fn folders_of(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(at, _)| &path[..=at]).filter(|folder| folder.len() < path.len())
}

fn number(numbers: &BTreeMap<String, usize>, site: &str) -> Result<usize> {
    numbers.get(site).copied().ok_or_else(|| format!("{} is no site of this plan", quoted(site)))
}

impl NamedStep {
    fn misfit(&self) -> String {
        let (file, site) = (quoted(&self.file), quoted(&self.site));
        format!("the step for {file} at {site} does not lead safely to the placement; plan again")
    }
}
