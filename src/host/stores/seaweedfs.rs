//! SeaweedFS: the master's list of volumes, and the moves as a script.
//!
//! A file of the problem is a volume, and a site is a data centre.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Result;
use super::address::{Addresses, check_apart};
use super::listing::Listing;
use super::plan::Plan;
use super::script::{Script, word};
use crate::host::text::list;
use crate::host::wording::{quoted, setting};

/// Where `weed shell` looks for the master, too.
const MASTER: &str = "localhost:9333";
/// A replication code has one digit for the other data centres.
const MAX_COPIES: usize = 3;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Status {
    volumes: Topology,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Topology {
    data_centers: BTreeMap<String, BTreeMap<String, Rack>>,
}

/// Each server's volumes.
type Rack = BTreeMap<String, Option<Vec<Volume>>>;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Volume {
    id: u32,
    size: u64,
}

/// Whether a text that starts with `ahead` is `/vol/status` or `volume.list`.
pub fn is_listing(ahead: &str) -> bool {
    let json: String = ahead.split_whitespace().collect();
    (json.starts_with('{') && json.contains("\"DataCenters\":{"))
        || ahead.lines().any(|line| {
            line.trim_start_matches(['>', ' ']).starts_with("Topology volumeSizeLimit:")
        })
}

pub fn read_listing(text: &str) -> Result<Listing> {
    let centres =
        if text.trim_start().starts_with('{') { from_json(text) } else { from_shell(text) }?;
    let (mut listing, mut doubled) = (Listing::default(), Vec::new());
    for (centre, volumes) in centres {
        let files = listing.add_site(&centre)?;
        for Volume { id, size } in volumes {
            let other = files.insert(id.to_string(), size);
            if let Some(other) = other {
                files.insert(id.to_string(), size.max(other));
                doubled.push(format!("{id} at {}", quoted(&centre)));
            }
        }
    }
    if !doubled.is_empty() {
        let doubled = list(&doubled, 6);
        listing.warnings.push(format!(
            "copies in one data centre count as one, and cannot be moved: {doubled}"
        ));
    }
    Ok(listing)
}

fn from_json(text: &str) -> Result<Vec<(String, Vec<Volume>)>> {
    let status: Status =
        serde_json::from_str(text).map_err(|error| format!("bad JSON: {error}"))?;
    let centres = status.volumes.data_centers.into_iter().map(|(centre, racks)| {
        (centre, racks.into_values().flat_map(BTreeMap::into_values).flatten().flatten().collect())
    });
    Ok(centres.collect())
}

fn from_shell(text: &str) -> Result<Vec<(String, Vec<Volume>)>> {
    let mut centres = Vec::<(String, Vec<Volume>)>::new();
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        if let Some(rest) = line.strip_prefix("DataCenter ") {
            // The line that opens a data centre ends in its disks, and one that sums it up in braces.
            let named = rest.split_once("(volume:").and_then(|(start, _)| start.rsplit_once(' '));
            centres.extend(named.map(|(name, _disk)| (name.into(), Vec::new())));
        } else if let Some(rest) = line.strip_prefix("volume ") {
            let field = |name: &str| {
                let mut pairs = rest.split([' ', ',']).filter_map(|pair| pair.split_once(':'));
                pairs.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
            };
            // Older versions leave out a size of 0.
            let volume = || {
                let size = field("size").map_or(Some(0), |size| size.parse().ok())?;
                Some(Volume { id: field("id")?.parse().ok()?, size })
            };
            let (Some(volume), Some((_, volumes))) = (volume(), centres.last_mut()) else {
                return Err(format!("line {number}: cannot read the volume in {}", quoted(line)));
            };
            volumes.push(volume);
        } else if line.starts_with("total size:") {
            return Ok(centres);
        }
    }
    Err("the list is cut short: it has no line with the total size".into())
}

/// Refuses a file that is no volume.
pub fn check_volumes(plan: &Plan) -> Result<()> {
    let is_volume = |file: &&String| file.parse::<u32>().is_ok_and(|id| id.to_string() == **file);
    match plan.files.keys().find(|file| !is_volume(file)) {
        Some(file) => Err(format!("{} is not the number of a SeaweedFS volume", quoted(file))),
        None => Ok(()),
    }
}

/// The moves. A site with no address is the data centre of its name.
pub fn script(plan: &Plan, addresses: &Addresses, master: Option<&str>) -> Result<String> {
    let centres = addresses.of(&plan.sites, Some("{site}"))?;
    if let Some(site) = centres.iter().position(String::is_empty) {
        return Err(format!("the address of {} is empty", quoted(&plan.sites[site])));
    }
    check_apart(&plan.sites, &centres, |a, b| a == b)?;
    check_volumes(plan)?;

    let functions =
        format!("master={}\n\n{}", word(master.unwrap_or(MASTER))?, include_str!("seaweedfs.sh"));
    let (steps, mut script) = (plan.steps()?, Script::new(plan, &functions)?);
    let mut spans = BTreeMap::new();
    for (index, step) in steps.iter().enumerate() {
        spans.entry(&step.file).or_insert((index, index)).1 = index;
    }
    script.sites("Each site's data centre.", &centres)?;
    script.steps(|script, index| {
        let (step, volume) = (&steps[index], &*steps[index].file);
        let (holders, (first, last)) = (&plan.files[volume], spans[&step.file]);
        let (before, after) = (holders.today.len(), holders.planned.len());
        if after == 0 {
            return script.step(step, volume);
        }
        if after > MAX_COPIES && after != before {
            return Err(format!(
                "volume {volume} gets {after} copies, and SeaweedFS counts up to {MAX_COPIES}; plan with {}", setting("--max-copies", MAX_COPIES)
            ));
        }
        // A new code takes each copy offline for a moment, so it is set while there are several.
        let code = format!("{}00", after - 1);
        if index == first {
            script.call("freeze", [volume])?;
            if after < before {
                script.call("replicate", [volume, &code])?;
            }
        }
        script.step(step, volume)?;
        if index == last {
            if after > before {
                script.call("replicate", [volume, &code])?;
            }
            script.call("thaw", [volume])?;
        }
        Ok(())
    })?;
    Ok(script.finish())
}
