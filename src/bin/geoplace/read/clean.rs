//! Reads clean CSV.

use geoplace::{Place, Rule, RuleKind};

use super::error::{Result, quoted};
use super::escape::from_cell;
use super::{Error, Groups, Input, InputArgs, Names, Origin, Placement, Source};

fn rows(source: &Source) -> Result<Vec<Vec<String>>> {
    let fail = |error| Error::new(error).in_file(source);
    let reader = csv::ReaderBuilder::new().has_headers(false).from_path(&source.path);
    let cells = |row: csv::StringRecord| row.iter().map(|cell| from_cell(cell).into()).collect();
    reader.map_err(fail)?.into_records().map(|row| row.map(cells).map_err(fail)).collect()
}

fn sorted<'a>(names: impl Iterator<Item = &'a String>) -> Names {
    names.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

fn find(names: &Names, name: &str) -> Result<usize> {
    names.position(name).ok_or_else(|| Error::new(format!("unknown name {}", quoted(name))))
}

/// `cell` times 10 to the `places`, rounded half up.
fn fixed(cell: &str, places: usize) -> Result<u64> {
    let (whole, fraction) = cell.split_once('.').unwrap_or((cell, ""));
    let digits = format!("{whole}{fraction:0<width$.width$}", width = places + 1);
    Ok((digits.parse::<u64>().map_err(Error::new)? + 5) / 10)
}

impl InputArgs {
    pub fn load(&self) -> Result<Input> {
        let table = rows(&self.rtt)?;
        let sites = sorted(table[0][1..].iter());
        let count = sites.len();
        let mut input =
            Input { copies: self.copies, max_moves: self.max_moves, ..Input::default() };
        input.rtt = vec![0; count * count];
        input.capacity = vec![self.capacity; count];
        input.coordinates = vec![None; count];
        for row in &table[1..] {
            let from = find(&sites, &row[0])?;
            input.row_order.push(from);
            for (to, cell) in table[0].iter().zip(row).skip(1).filter(|(to, _)| **to != row[0]) {
                input.rtt[from * count + find(&sites, to)?] = fixed(cell, 3)? as u32;
            }
        }
        input.files = (1..=self.files.unwrap_or(0)).map(|file| format!("f{file}")).collect();
        if let Some(source) = &self.demand {
            let table = rows(source)?;
            input.files = sorted(table[0][1..].iter());
            let mut weights = vec![0; count * input.files.len()];
            for row in &table[1..] {
                let start = find(&sites, &row[0])? * input.files.len();
                for (file, cell) in table[0].iter().zip(row).skip(1) {
                    weights[start + find(&input.files, file)?] =
                        cell.parse().map_err(Error::new)?;
                }
            }
            input.demand = Some(weights);
        }
        if let Some(source) = &self.sites {
            let mut table = rows(source)?;
            table[1..].sort();
            for (column, title) in table[0].iter().enumerate() {
                let cells = || table[1..].iter().map(|row| &row[column]);
                let names = sorted(cells());
                let of_site = cells().flat_map(|cell| names.position(cell)).map(|n| n as u32);
                let groups = Groups { of_site: of_site.collect(), names };
                match title.as_str() {
                    "capacity" => input.capacity = cells().flat_map(|cell| cell.parse()).collect(),
                    "zone" => input.zones = Some(groups),
                    "region" => input.regions = Some(groups),
                    _ => {}
                }
            }
        }
        input.sites = sites;
        if let Some(source) = &self.rules {
            for (line, row) in (1..).zip(rows(source)?).skip(1) {
                let kind = match row[0].as_str() {
                    "pin" => RuleKind::Pin,
                    "forbid" => RuleKind::Forbid,
                    _ => RuleKind::Only,
                };
                let site = Place::Site(find(&input.sites, &row[1])? as u32);
                input.rules.push(Rule::new(kind, site, find(&input.files, &row[2])? as u32));
                input.rule_origins.push(Origin {
                    file: source.to_string(),
                    line,
                    text: row.join(","),
                });
            }
        }
        if let Some(source) = &self.current {
            input.current = Some(input.read_placement(source)?);
        }
        Ok(input)
    }
}

impl Input {
    pub fn rule_origin(&self, rule: usize) -> &Origin {
        &self.rule_origins[rule]
    }

    pub fn site_origin(&self, _site: usize) -> Option<&Origin> {
        None
    }

    pub fn sites_named(&self, name: &str) -> Result<Vec<usize>> {
        Ok(vec![find(&self.sites, name)?])
    }

    pub fn read_placement(&mut self, source: &Source) -> Result<Placement> {
        let mut held = vec![0; self.sites.len() * self.files.len()];
        for row in &rows(source)?[1..] {
            held[find(&self.sites, &row[0])? * self.files.len() + find(&self.files, &row[1])?] = 1;
        }
        Ok(Placement { held, ..Placement::default() })
    }
}
