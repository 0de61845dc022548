//! The paper's steps as JSON. Every field here is promised for good.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::Explanation;
use crate::Cost;
use crate::host::report::encoding;
use crate::host::report::json::{FORMAT, average_ms, notes};
use crate::host::text::in_ms;

pub fn write(explanation: &Explanation<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Explanation { subject, status, floors, nearest, extended, matching } = explanation;
    let share = |&cost: &Cost| average_ms(cost, subject.problem.read_weight());
    let shares = |costs: &[Cost]| costs.iter().map(share).collect::<Value>();
    let sites = explanation.rows().map(|site| {
        json!({
            "name": subject.site(site),
            "floor_ms": in_ms(floors[site]),
            "reads_from": subject.site_names(&nearest[site]),
            "differs_from": subject.site_names(&extended[site]),
        })
    });
    let slots = matching.iter().flat_map(|matching| &matching.slots).map(|slot| {
        json!({
            "site": subject.site(slot.site),
            "color": slot.color,
            "transmit_costs_ms": shares(&slot.transmit_costs),
        })
    });
    let colors = matching.iter().flat_map(|matching| &matching.colors).map(|color| {
        json!({
            "sites": subject.site_names(&color.sites),
            "costs_ms": shares(&color.costs),
            "file": subject.file(color.file),
        })
    });
    let document = json!({
        "format": FORMAT,
        "status": status,
        "average_ms": matching.as_ref().map(|matching| share(&matching.cost)),
        "colorings": matching.as_ref().map_or(0, |matching| matching.colorings),
        "files": subject.input.files.iter().collect::<Value>(),
        "sites": sites.collect::<Value>(),
        "slots": slots.collect::<Value>(),
        "colors": colors.collect::<Value>(),
        "notes": notes(*subject),
    });
    encoding::write(&document, out)
}
