//! rclone: the listing of `rclone lsjson -R`, and the moves as a script.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::Read;

use serde::de::{Error as _, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::Result;
use super::address::{Addresses, check_apart};
use super::grouping::Grouping;
use super::plan::{Plan, path_of};
use super::script::Script;
use crate::host::wording::quoted;

/// Where `rclone.sh` keeps a copy until it is whole.
const STAGING: &str = ".geoplace-staging/";

/// rclone lists a control character as its picture, and puts this mark before a real picture.
const QUOTE: char = '‛';

/// The control character that `picture` shows.
fn pictured(picture: char) -> Option<char> {
    match picture {
        '␀'..='␟' => char::from_u32(u32::from(picture) - u32::from('␀')),
        '␡' => Some('\x7f'),
        _ => None,
    }
}

/// `name` as rclone takes it. Given a control character, it would find nothing and report no error.
fn encoded(name: &str) -> String {
    let picture = |c: char| ('␀'..='␡').find(|&it| pictured(it) == Some(c)).unwrap_or(c);
    name.chars().map(picture).collect()
}

fn decoded(path: &str) -> String {
    let (mut name, mut characters) = (String::with_capacity(path.len()), path.chars());
    while let Some(character) = characters.next() {
        name.push(match character {
            QUOTE => characters.next().unwrap_or(QUOTE),
            other => pictured(other).unwrap_or(other),
        });
    }
    name
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Item {
    path: String,
    size: i64,
    #[serde(default)]
    is_dir: bool,
}

/// Adds the bytes of each item to its file, as the items stream by.
struct Items<'a> {
    grouping: &'a Grouping,
    files: &'a mut BTreeMap<String, u64>,
}

impl<'de> Visitor<'de> for Items<'_> {
    /// Whether it has folders and nothing in any of them.
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of files")
    }

    fn visit_seq<S: SeqAccess<'de>>(self, mut items: S) -> std::result::Result<bool, S::Error> {
        let (mut has_folders, mut is_deep) = (false, false);
        while let Some(Item { path, size, is_dir }) = items.next_element()? {
            if format!("{path}/").starts_with(STAGING) {
                continue;
            }
            (has_folders, is_deep) = (has_folders || is_dir, is_deep || path.contains('/'));
            if !is_dir {
                let sum = self.files.entry(self.grouping.file(&decoded(&path)).into()).or_default();
                let unknown = || S::Error::custom(format_args!("{} has no size", quoted(&path)));
                *sum = sum.saturating_add(size.try_into().map_err(|_| unknown())?);
            }
        }
        Ok(has_folders && !is_deep)
    }
}

/// Whether a text that starts with `ahead` is the output of `rclone lsjson`.
pub fn is_listing(ahead: &str) -> bool {
    let json: String = ahead.split_whitespace().collect();
    json.starts_with("[{\"Path\":") && json.contains("\"IsDir\":")
}

/// Adds one site's listing to its `files`. Returns a warning if it seems to be of the top folder alone.
pub fn read_listing(
    json: impl Read,
    grouping: &Grouping,
    files: &mut BTreeMap<String, u64>,
) -> Result<Option<&'static str>> {
    let mut json = serde_json::Deserializer::from_reader(json);
    let is_shallow = json
        .deserialize_seq(Items { grouping, files })
        .and_then(|is_shallow| json.end().map(|()| is_shallow))
        .map_err(|error| format!("{error}; give the output of rclone lsjson -R"))?;
    Ok(is_shallow.then_some("has folders with nothing in them; was rclone lsjson given -R?"))
}

/// A remote or a folder, such that a path can be appended.
fn root(site: &str, address: &str) -> Result<String> {
    match address {
        "" => Err(format!("the address of {} is empty", quoted(site))),
        _ if address.ends_with([':', '/']) => Ok(address.into()),
        _ => Ok(format!("{address}/")),
    }
}

/// The moves. A site with no address is the remote of its name.
pub fn script(plan: &Plan, addresses: &Addresses) -> Result<String> {
    let addresses = addresses.of(&plan.sites, Some("{site}:"))?;
    // With other characters, rclone would take the name for a folder or for a backend's settings.
    let is_remote = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "_-.+@ ".contains(c));
    let mut sites = plan.sites.iter().zip(&addresses);
    if let Some((site, _)) =
        sites.find(|(site, it)| it.starts_with(&format!("{site}:")) && !is_remote(site))
    {
        return Err(format!("no remote can be named {}; give it an address", quoted(site)));
    }
    let roots = plan.sites.iter().zip(&addresses).map(|(site, address)| root(site, address));
    let roots = roots.collect::<Result<Vec<_>>>()?;
    check_apart(&plan.sites, &roots, |inner, outer| inner.starts_with(outer))?;
    plan.paths()?;

    let (steps, mut script) = (plan.steps()?, Script::new(plan, include_str!("rclone.sh"))?);
    script.sites("Each site's remote or folder.", &roots)?;
    let changed: BTreeSet<_> = steps.iter().map(|step| &*plan.sites[step.site]).collect();
    script.call("apart", changed.iter().copied())?;
    script.steps(|script, index| {
        let (step, path) = (&steps[index], path_of(&steps[index].file));
        if path.contains(|c| c == QUOTE || pictured(c).is_some()) || path.starts_with(STAGING) {
            return Err(format!("rclone would take {} for another name", quoted(&step.file)));
        }
        script.step(step, &encoded(path))
    })?;
    script.call("tidy", changed)?;
    Ok(script.finish())
}
