//! The JSON of NetworkX and D3: an array of nodes, and one of links between their ids.

use serde_json::Value;

use super::{Graph, Item};
use crate::host::read::error::Result;
use crate::host::read::rows;

/// Whether a document that starts with `ahead` is worth reading whole to see.
pub fn may_start(ahead: &str) -> bool {
    let has_array = |key| {
        let mut after =
            ahead.split(key).skip(1).filter_map(|rest| rest.trim_start().strip_prefix(':'));
        after.any(|rest| rest.trim_start().starts_with('['))
    };
    has_array("\"nodes\"")
        || (has_array("\"links\"") || has_array("\"edges\"")) && ahead.contains("\"source\"")
}

/// The graph in `json`, unless it is a table of some other shape.
pub fn read(json: &[u8]) -> Result<Option<Graph>> {
    let Ok(document) = rows::json_value(json) else {
        return Ok(None);
    };
    let links = document["links"].as_array().or(document["edges"].as_array());
    let links = links.filter(|links| links.iter().take(1).all(|link| !link["source"].is_null()));
    let Some((nodes, links)) = document["nodes"].as_array().zip(links) else {
        return Ok(None);
    };
    let node = |(position, value): (usize, &Value)| {
        let mut node = item(value, true);
        node.ids[0].get_or_insert_with(|| position.to_string());
        node.attributes.extend(value.as_str().map(|name| ("name".into(), name.into())));
        node
    };
    let mut graph = Graph {
        is_directed: document["directed"] == "true",
        nodes: nodes.iter().enumerate().map(node).collect(),
        links: links.iter().map(|link| item(link, false)).collect(),
    };
    // Where the document does not say, a pair that has a link each way has an RTT each way.
    if document["directed"].is_null() {
        let ends: std::collections::HashSet<_> = graph.links.iter().map(|link| &link.ids).collect();
        let returns = |[from, to]: &[Option<String>; 2]| {
            from != to && ends.contains(&[to.clone(), from.clone()])
        };
        graph.is_directed = ends.iter().any(|ids| returns(ids));
    }
    Ok(Some(graph))
}

fn item(value: &Value, is_node: bool) -> Item {
    let mut item = Item::default();
    for (key, value) in value.as_object().into_iter().flatten() {
        match value {
            Value::String(text) => item.set(is_node, key, text.clone()),
            // A node of a lattice is known by its row and column.
            Value::Array(parts) if ["id", "source", "target"].contains(&key.as_str()) => {
                let parts: Vec<_> = parts.iter().filter_map(Value::as_str).collect();
                item.set(is_node, key, parts.join(","));
            }
            _ => {}
        }
    }
    item
}
