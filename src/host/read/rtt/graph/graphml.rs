//! GraphML: XML in which keys declare the attributes that nodes and edges then have as data.

use std::collections::HashMap;
use std::fmt::Display;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::{Graph, Item};
use crate::host::read::error::{Error, Result};

/// Each default is copied to every link, so there may be only so many, and so long.
const MAX_DEFAULT_BYTES: usize = 1 << 10;

pub fn starts(ahead: &str) -> bool {
    ahead.trim_start().starts_with('<') && ahead.contains("<graphml")
}

pub fn read(xml: &str) -> Result<Graph> {
    let mut parser = Parser { line: 1, ..Parser::default() };
    parser.run(xml).map_err(|error| error.on_line(parser.line))?;
    Ok(parser.graph)
}

#[derive(Default)]
struct Parser {
    graph: Graph,
    line: u64,
    /// The attribute that each key stands for.
    keys: HashMap<String, String>,
    /// The attributes that a link has unless it gives its own.
    defaults: Vec<(String, String)>,
    /// The names of the open elements.
    path: Vec<String>,
    item: Item,
    /// The attribute that the open `key` or `data` is about, and the text so far.
    value: (Option<String>, String),
    has_graph: bool,
}

impl Parser {
    fn run(&mut self, xml: &str) -> Result<()> {
        let mut reader = Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(bad)?;
            let passed =
                xml.as_bytes().get(start..reader.buffer_position() as usize).unwrap_or_default();
            match event {
                Event::Start(tag) => self.open(&tag)?,
                Event::End(_) => self.close()?,
                Event::Text(text) => self.value.1 += &text,
                Event::CData(text) => self.value.1 += &text,
                Event::GeneralRef(name) => {
                    self.value.1 += &unescape(&format!("&{};", &*name)).map_err(bad)?;
                }
                Event::Eof if self.path.is_empty() => return Ok(()),
                Event::Eof => return Err(bad("the file ends inside an element")),
                _ => {}
            }
            self.line += passed.iter().filter(|&&byte| byte == b'\n').count() as u64;
        }
    }

    fn open(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        let get = |name: &str| -> Result<Option<String>> {
            let attribute = tag.try_get_attribute(name).map_err(bad)?;
            attribute.map(|it| Ok(unescape(&it.value).map_err(bad)?.into_owned())).transpose()
        };
        let name = tag.local_name().as_ref().to_owned();
        let line = Some(self.line);
        match name.as_str() {
            "key" => {
                let id = get("id")?.unwrap_or_default();
                let attribute = get("attr.name")?.unwrap_or_else(|| id.clone());
                let is_for_links = matches!(get("for")?.as_deref(), None | Some("edge" | "all"));
                self.value.0 = is_for_links.then(|| attribute.clone());
                self.keys.insert(id, attribute);
            }
            "graph" if std::mem::replace(&mut self.has_graph, true) => {
                return Err(Error::new("there is a second graph in it, or one within a node"));
            }
            "graph" => self.graph.is_directed = get("edgedefault")?.as_deref() == Some("directed"),
            "hyperedge" => return Err(Error::new("a hyperedge is no link between two sites")),
            "node" => self.item = Item { line, ids: [get("id")?, None], ..Item::default() },
            "edge" => {
                let is_directed = get("directed")?.map(|truth| truth == "true" || truth == "1");
                let ids = [get("source")?, get("target")?];
                self.item = Item { line, ids, is_directed, attributes: Vec::new() };
            }
            "data" => {
                self.value.0 = get("key")?.map(|key| self.keys.get(&key).cloned().unwrap_or(key))
            }
            _ => {}
        }
        self.value.1.clear();
        self.path.push(name);
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let text = std::mem::take(&mut self.value.1).trim().to_owned();
        let name = self.path.pop().unwrap_or_default();
        match (name.as_str(), self.path.last().map(String::as_str)) {
            ("default", Some("key")) => {
                self.defaults.extend(self.value.0.take().map(|key| (key, text)));
                let bytes = self.defaults.iter().map(|(key, text)| 16 + key.len() + text.len());
                if bytes.sum::<usize>() > MAX_DEFAULT_BYTES {
                    return Err(Error::new("the links have too many defaults"));
                }
            }
            ("data", Some("node" | "edge")) => {
                self.item.attributes.extend(self.value.0.take().map(|key| (key, text)));
            }
            // yEd keeps a node's name among its graphics.
            ("NodeLabel", _) => self.item.attributes.push(("label".into(), text)),
            ("node", _) => self.graph.nodes.push(std::mem::take(&mut self.item)),
            ("edge", _) => {
                // The first of two attributes with one name counts.
                self.item.attributes.extend_from_slice(&self.defaults);
                self.graph.links.push(std::mem::take(&mut self.item));
            }
            _ => {}
        }
        Ok(())
    }
}

fn bad(cause: impl Display) -> Error {
    Error::new(format_args!("bad GraphML: {cause}"))
}
