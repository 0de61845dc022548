//! A network given as a graph: NetworkX's node-link JSON, GML or GraphML.

mod gml;
mod graphml;
mod node_link;

use std::collections::{BTreeSet, HashMap};
use std::io::Cursor;

use super::Given;
use super::checks::estimate;
use crate::host::read::Coordinates;
use crate::host::read::decode::{self, Content, Text};
use crate::host::read::dialect::Mark;
use crate::host::read::error::{Error, Result, no_part, quoted, some_of};
use crate::host::read::names::{checked, folded, nearest, words};
use crate::host::read::number::{self, Number, is_gap, refusal};
use crate::host::read::shape::{Side, Sink, quantity, time_unit};
use crate::host::read::source::Reading;
use crate::host::text;
use crate::host::wording::spelt;
use crate::{MAX_SITES, Micros, units};

#[derive(Debug, Default)]
pub struct Graph {
    is_directed: bool,
    nodes: Vec<Item>,
    links: Vec<Item>,
}

/// A node or a link.
#[derive(Debug, Default)]
struct Item {
    line: Option<u64>,
    /// A node's id, or those of a link's source and target.
    ids: [Option<String>; 2],
    /// Of a link that differs from the graph in this.
    is_directed: Option<bool>,
    attributes: Vec<(String, String)>,
}

/// What a file turned out to hold.
pub enum Found<'a> {
    Graph(Graph),
    Other(Content<'a>),
}

pub fn find(content: Content<'_>) -> Result<Found<'_>> {
    let whole = |text: Text<'_>| -> Result<String> {
        Ok(String::from_utf8_lossy(&decode::whole(text.stream)?).into_owned())
    };
    Ok(match content {
        Content::Lines(text) if graphml::starts(&text.ahead) => {
            Found::Graph(graphml::read(&whole(text)?)?)
        }
        Content::Lines(text) if gml::starts(&text.ahead) => Found::Graph(gml::read(&whole(text)?)?),
        Content::Json(Text { ahead, stream }) if node_link::may_start(&ahead) => {
            let json = decode::whole(stream)?;
            match node_link::read(&json)? {
                Some(graph) => Found::Graph(graph),
                None => {
                    Found::Other(Content::Json(Text { ahead, stream: Box::new(Cursor::new(json)) }))
                }
            }
        }
        other => Found::Other(other),
    })
}

/// Where the links' RTTs come from.
enum Measure<'a> {
    Time(&'a str),
    /// An estimate from this attribute, which is in units of so many kilometres.
    Length(&'a str, f64),
    /// An estimate from where the ends lie.
    Places,
}

impl Graph {
    /// Gives `given` every node and link. Only if `may_estimate` do lengths stand in for times.
    pub fn feed(&self, given: &mut Given, may_estimate: bool, reading: &Reading<'_>) -> Result<()> {
        if self.nodes.len() > MAX_SITES {
            return Err(super::given::too_many());
        }
        let mut numbers = HashMap::new();
        for (number, node) in self.nodes.iter().enumerate() {
            let id = node.ids[0].as_deref();
            let id = id.ok_or_else(|| node.placed(Error::new("a node has no id")))?;
            if numbers.insert(id, number).is_some() {
                return Err(
                    node.placed(Error::new(format_args!("two nodes have the id {}", quoted(id))))
                );
            }
        }
        let names = self.names(reading);
        for (number, (name, node)) in names.iter().zip(&self.nodes).enumerate() {
            let name = checked(name).map_err(|error| node.placed(error))?;
            given.named(Side::Target, name)?;
            if given.named(Side::Reader, name)? != Some(number) {
                return Err(
                    node.placed(Error::new(format_args!("two nodes are named {}", quoted(name))))
                );
            }
            // Some programs name a link's ends by their labels.
            numbers.entry(name).or_insert(number);
        }
        let measure = self.measure(&names, may_estimate, given, reading)?;
        for link in &self.links {
            let end = |end: usize| {
                let id = link.ids[end].as_deref();
                let id = id.ok_or_else(|| Error::new("a link lacks its source or its target"))?;
                let unknown = || Error::new(format_args!("no node has the id {}", quoted(id)));
                numbers.get(id).copied().ok_or_else(unknown)
            };
            let mut feed = || {
                let (from, to) = (end(0)?, end(1)?);
                let place = || {
                    format!("in the link from {} to {}", quoted(&names[from]), quoted(&names[to]))
                };
                let rtt = self.rtt(link, [from, to], &measure).map_err(|it| it.hint(place()))?;
                let Some((cell, rtt)) = rtt else {
                    return Ok(());
                };
                let ways = if link.is_directed.unwrap_or(self.is_directed) { 1 } else { 2 };
                for (from, to) in [(from, to), (to, from)].into_iter().take(ways) {
                    given.value(from, to, rtt).map_err(|is| refusal(cell, is).hint(place()))?;
                }
                Ok(())
            };
            feed().map_err(|error| link.placed(error))?;
        }
        Ok(())
    }

    /// Each node's label, or else its id. Nodes that share a label have their ids after it.
    fn names(&self, reading: &Reading<'_>) -> Vec<String> {
        let label = |node| Item::get(node, &["name", "label"]).filter(|label| !label.is_empty());
        let mut uses = HashMap::<&str, usize>::new();
        self.nodes.iter().filter_map(label).for_each(|label| *uses.entry(label).or_default() += 1);
        let shared: BTreeSet<_> =
            uses.iter().filter(|it| *it.1 > 1).map(|it| quoted(it.0)).collect();
        if !shared.is_empty() {
            let shared = some_of(shared);
            reading
                .note(format_args!("put their ids after the nodes that share the name {shared}"));
        }
        let name = |node| match (label(node), node.ids[0].as_deref().unwrap_or_default()) {
            (Some(label), id) if uses[label] > 1 => format!("{label} ({id})"),
            (label, id) => label.unwrap_or(id).to_owned(),
        };
        self.nodes.iter().map(name).collect()
    }

    fn measure(
        &self,
        names: &[String],
        may_estimate: bool,
        given: &mut Given,
        reading: &Reading<'_>,
    ) -> Result<Measure<'_>> {
        let attributes = self.links.iter().flat_map(|link| &link.attributes);
        let numeric = attributes.filter(|(_, value)| number::parse(value, Mark::Point).is_some());
        let keys: BTreeSet<&str> = numeric.map(|(key, _)| key.as_str()).collect();
        let pick = reading.pick().filter(|pick| !["links", "edges"].contains(pick));
        let picked = pick.map(|pick| {
            let found = keys.iter().copied().find(|key| folded(key) == folded(pick));
            found.ok_or_else(|| no_part(pick).near(nearest(pick, keys.iter().copied())))
        });
        let picked = picked.transpose()?;
        reading.picked.set(true);

        let that = |test: &dyn Fn(&[String]) -> bool| -> Vec<&str> {
            let fits = |key: &&str| picked.is_none_or(|picked| picked == *key) && test(&words(key));
            keys.iter().copied().filter(fits).collect()
        };
        let lengths = that(&|words| quantity::kilometres(words).is_some());
        let times = that(&|words| match picked {
            Some(_) => quantity::kilometres(words).is_none(),
            None => quantity::is_rtt(words),
        });
        let doubt = |keys: &[&str], what| {
            let all = some_of(keys.iter().map(|key| quoted(key)));
            Error::new(format_args!("a link's {what} could be any of {all}"))
                .hint(format_args!("pick one, as in {}", reading.picking(keys[0])))
        };
        let has_places = self.nodes.iter().any(|node| node.place().is_some());
        let (measure, what) = match (&times[..], &lengths[..]) {
            (&[key], _) => {
                time_unit(key).into_iter().for_each(|unit| given.take_unit(unit, key, reading));
                (Measure::Time(key), format!("{} as each link's round trip", quoted(key)))
            }
            ([_, _, ..], _) => return Err(doubt(&times, "RTT")),
            ([], &[key]) if may_estimate => {
                let kilometres = quantity::kilometres(&words(key)).unwrap_or(1.0);
                let what =
                    format!("RTTs estimated from {}, in units of {kilometres} km", quoted(key));
                (Measure::Length(key, kilometres), what)
            }
            ([], [_, _, ..]) if may_estimate => return Err(doubt(&lengths, "length")),
            ([], []) if may_estimate && has_places => {
                (Measure::Places, "RTTs estimated from their coordinates".into())
            }
            ([], _) => return Err(untimed(names, &keys, &lengths, has_places, reading)),
        };
        let (sites, links) =
            (text::count(names.len(), "site"), text::count(self.links.len(), "link"));
        reading.note(format_args!("read a graph of {sites} and {links}, with {what}"));
        Ok(measure)
    }

    /// The RTT of `link`, if it has one, and the text that it comes from.
    fn rtt<'a>(
        &self,
        link: &'a Item,
        ends: [usize; 2],
        measure: &Measure<'_>,
    ) -> Result<Option<(&'a str, Number)>> {
        let (Measure::Time(key) | Measure::Length(key, _)) = *measure else {
            let [from, to] = ends.map(|end| self.nodes[end].place());
            let rtt = from.zip(to).and_then(|(from, to)| estimate(from, to));
            return Ok(rtt.map(|rtt| ("", Number::of_micros(rtt))));
        };
        let cell = link.attributes.iter().find(|(name, _)| name == key).map(|(_, cell)| &**cell);
        let Some(cell) = cell.filter(|cell| !is_gap(cell)) else {
            return Ok(None);
        };
        let number = number::parse(cell, Mark::Point).ok_or("is not a number");
        let rtt = number.and_then(|number| match measure {
            Measure::Length(_, kilometres) => {
                let rtt: Option<Micros> =
                    units::estimated_rtt_over(number.amount()?.to_f64() * kilometres);
                rtt.map(Number::of_micros).ok_or("is too long for a link")
            }
            _ => Ok(number),
        });
        rtt.map(|rtt| Some((cell, rtt))).map_err(|is| refusal(cell, is))
    }
}

/// The error for a graph in which nothing is known to be a time.
fn untimed(
    names: &[String],
    keys: &BTreeSet<&str>,
    lengths: &[&str],
    has_places: bool,
    reading: &Reading<'_>,
) -> Error {
    let (count, sites) =
        (text::count(names.len(), "site"), some_of(names.iter().map(|it| quoted(it))));
    let mut error =
        Error::new(format_args!("no link has a time in this graph of {count}: {sites}"));
    let estimate = spelt("--gaps=estimate works out each link's RTT from");
    if let Some(length) = lengths.first() {
        error = error.hint(format_args!("{} is a length; {estimate} it", quoted(length)));
    } else if has_places {
        error = error.hint(format_args!("{estimate} the coordinates of its ends"));
    }
    if let Some(other) = keys.iter().find(|key| quantity::kilometres(&words(key)).is_none()) {
        let pick = reading.picking(other);
        error = error.hint(format_args!("if {} is the RTT, pick it: {pick}", quoted(other)));
    }
    error.hint(spelt("--multi-hop then joins the sites that have no link of their own"))
}

impl Item {
    /// The value of the first of these attributes that it has, in any case.
    fn get(&self, keys: &[&str]) -> Option<&str> {
        let under = |key: &&str| self.attributes.iter().find(|it| it.0.eq_ignore_ascii_case(key));
        keys.iter().find_map(under).map(|(_, value)| value.trim())
    }

    fn place(&self) -> Option<Coordinates> {
        let degrees = |keys| self.get(keys)?.parse().ok();
        Some(Coordinates {
            latitude: degrees(&["latitude", "lat"])?,
            longitude: degrees(&["longitude", "lon", "lng"])?,
        })
    }

    fn placed(&self, error: Error) -> Error {
        self.line.into_iter().fold(error, Error::on_line)
    }

    /// Takes the value of `key` in a format where the ids are attributes like any other.
    fn set(&mut self, is_node: bool, key: &str, value: String) {
        match (is_node, key) {
            (true, "id") | (false, "source") => self.ids[0] = Some(value),
            (false, "target") => self.ids[1] = Some(value),
            (false, "id" | "key") => {}
            _ => self.attributes.push((key.into(), value)),
        }
    }
}
