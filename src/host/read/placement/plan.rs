//! The placement in a JSON plan.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use crate::host::read::Holder;
use crate::host::read::distinct::Distinct;
use crate::host::read::error::{Error, Result, quoted};

#[derive(Deserialize)]
struct Version {
    format: Option<Value>,
}

#[derive(Deserialize)]
struct Plan {
    status: Option<String>,
    #[serde(default)]
    sites: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    holds: Option<Vec<String>>,
    leads: Option<Vec<String>>,
    #[serde(default, deserialize_with = "mixes")]
    coded: Vec<Mix>,
}

/// A coded slot: each file in it, and its coefficient.
type Mix = BTreeMap<String, u8>;

fn mixes<'de, D: Deserializer<'de>>(from: D) -> std::result::Result<Vec<Mix>, D::Error> {
    serde_json::from_value(Distinct::deserialize(from)?.0).map_err(de::Error::custom)
}

pub fn holders(json: &[u8]) -> Result<Vec<Holder>> {
    // The version comes first, since a later format may differ in anything else.
    match serde_json::from_slice::<Version>(json)?.format {
        Some(format) if format.as_f64() == Some(1.0) => {}
        Some(format) => {
            let cause = format!(
                "this plan is in format {format}, and this version of geoplace reads format 1"
            );
            return Err(Error::new(cause));
        }
        None => {
            return Err(Error::new("this is not a plan: it has no \"format\"")
                .hint("give a plan that geoplace wrote, or lines of site,file"));
        }
    }
    let plan: Plan = serde_json::from_slice(json)?;
    if plan.sites.iter().all(|holder| holder.holds.is_none() && holder.coded.is_empty())
        || matches!(plan.status.as_deref(), Some("impossible" | "undecided"))
    {
        let status = quoted(plan.status.as_deref().unwrap_or("unknown"));
        return Err(Error::new(format_args!(
            "there is no placement in this plan, whose status is {status}"
        )));
    }
    let holder = |Entry { name, holds, leads, coded }| Holder {
        name,
        holds: holds.unwrap_or_default(),
        leads: leads.unwrap_or_default(),
        coded,
    };
    Ok(plan.sites.into_iter().map(holder).collect())
}
