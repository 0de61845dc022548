//! The placement in a JSON plan.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use super::{Copies, Purpose};
use crate::host::read::CodedSlot;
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
    sites: Vec<Holder>,
}

#[derive(Deserialize)]
struct Holder {
    name: String,
    holds: Option<Vec<String>>,
    #[serde(default, deserialize_with = "mixes")]
    coded: Vec<Mix>,
}

/// A coded slot: each file in it, and its coefficient.
type Mix = BTreeMap<String, u8>;

fn mixes<'de, D: Deserializer<'de>>(from: D) -> std::result::Result<Vec<Mix>, D::Error> {
    serde_json::from_value(Distinct::deserialize(from)?.0).map_err(de::Error::custom)
}

impl Copies<'_> {
    pub fn add_plan(&mut self, json: &[u8]) -> Result<()> {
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
                    .hint("give what --format json wrote, or lines of site,file"));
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
        for Holder { name, holds, coded } in plan.sites {
            let site = self.site(&name)?;
            for file in holds.iter().flatten() {
                self.add((&name, site), (file, self.file(file)?))?;
            }
            if self.purpose == Purpose::Current && !coded.is_empty() {
                return Err(Error::new(format_args!(
                    "{} has coded slots, and --current takes plain copies only",
                    quoted(&name)
                )));
            }
            for mix in coded {
                let terms = mix.iter().filter(|(_, factor)| **factor != 0);
                let terms = terms.map(|(file, &factor)| Ok((self.files.require(file)?, factor)));
                let mut coefficients = terms.collect::<Result<Vec<_>>>()?;
                coefficients.sort_unstable();
                if let Some(pair) = coefficients.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                    let (site, file) = (quoted(&name), quoted(&self.input.files[pair[0].0]));
                    return Err(Error::new(format_args!("a slot of {site} names {file} twice")));
                }
                self.placement.coded.extend(site.map(|site| CodedSlot { site, coefficients }));
            }
        }
        self.placement.coded.sort_by_key(|slot| slot.site);
        Ok(())
    }
}
