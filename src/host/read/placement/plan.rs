//! The placement in a JSON plan.

use std::collections::BTreeMap;
use std::fmt;
use std::io::BufReader;

use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use crate::host::read::Holder;
use crate::host::read::decode::Text;
use crate::host::read::distinct::Distinct;
use crate::host::read::error::{Error, Result, quoted};

#[derive(Deserialize)]
struct Version {
    format: Option<Value>,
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

/// What a plan has said so far. Its sites are passed on as they come, since it may be of any size.
struct Plan<'a> {
    each: &'a mut dyn FnMut(&Holder) -> Result<()>,
    format: Option<Value>,
    status: Option<String>,
    has_placement: bool,
    /// The first error of `each`, which is not called again.
    outcome: Result<()>,
}

impl<'de> Visitor<'de> for &mut Plan<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a plan")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> std::result::Result<(), A::Error> {
        let mut unseen = vec!["format", "status", "sites"];
        while let Some(key) = fields.next_key::<String>()? {
            // A later format may differ in anything else.
            let is_known = self.format.as_ref().is_none_or(is_current);
            match &*key {
                "format" | "status" | "sites" if !unseen.contains(&&*key) => {
                    return Err(de::Error::custom(format_args!("duplicate field `{key}`")));
                }
                "format" => self.format = fields.next_value()?,
                "status" if is_known => self.status = fields.next_value()?,
                "sites" if is_known => fields.next_value_seed(Sites(self))?,
                _ => _ = fields.next_value::<IgnoredAny>()?,
            }
            unseen.retain(|&field| field != key);
        }
        Ok(())
    }
}

struct Sites<'a, 'p>(&'a mut Plan<'p>);

impl<'de> DeserializeSeed<'de> for Sites<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> std::result::Result<(), D::Error> {
        from.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Sites<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sites: A) -> std::result::Result<(), A::Error> {
        let Self(plan) = self;
        while let Some(Entry { name, holds, leads, coded }) = sites.next_element()? {
            plan.has_placement |= holds.is_some() || !coded.is_empty();
            let (holds, leads) = (holds.unwrap_or_default(), leads.unwrap_or_default());
            if plan.outcome.is_ok() {
                plan.outcome = (plan.each)(&Holder { name, holds, leads, coded });
            }
        }
        Ok(())
    }
}

fn is_current(format: &Value) -> bool {
    format.as_f64() == Some(1.0)
}

/// Gives `each` the plan's sites in turn.
pub fn holders(text: Text<'_>, each: &mut dyn FnMut(&Holder) -> Result<()>) -> Result<()> {
    // A short plan may state its format last.
    let format = serde_json::from_str(&text.ahead).ok().and_then(|it: Version| it.format);
    let mut plan = Plan { each, format, status: None, has_placement: false, outcome: Ok(()) };
    let mut json =
        serde_json::Deserializer::from_reader(BufReader::with_capacity(1 << 16, text.stream));
    json.deserialize_map(&mut plan).and_then(|()| json.end())?;
    match plan.format {
        Some(format) if is_current(&format) => {}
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
    if !plan.has_placement || matches!(plan.status.as_deref(), Some("impossible" | "undecided")) {
        let status = quoted(plan.status.as_deref().unwrap_or("unknown"));
        return Err(Error::new(format_args!(
            "there is no placement in this plan, whose status is {status}"
        )));
    }
    plan.outcome
}
