//! The paper's two graphs for Graphviz, side by side, with the coloring if there is one.

use std::io::{self, Write};

use super::Explanation;
use crate::host::read::printable;
use crate::host::text::in_ms;

/// Light tints that differ for colour-blind readers too. Each label also has its color's number.
const FILLS: [&str; 8] =
    ["#f2c977", "#a6d6f2", "#8fd4bf", "#f7f09a", "#e3b5d0", "#eba477", "#8fb4d9", "#d0d0d0"];

pub fn write(explanation: &Explanation<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Explanation { subject, nearest, extended, .. } = explanation;
    writeln!(out, "digraph geoplace {{")?;
    writeln!(out, "  node [shape=box, style=\"rounded,filled\", fillcolor=white];")?;

    write_sites(explanation, "nearest", "Nearest-neighbour graph: holder to reader, in ms", out)?;
    for reader in explanation.rows() {
        for &holder in &nearest[reader] {
            let ms = in_ms(subject.rtt(reader, holder));
            writeln!(out, "    nearest{holder} -> nearest{reader} [label=\"{ms}\"];")?;
        }
    }
    writeln!(out, "  }}")?;

    write_sites(explanation, "extended", "Extended graph: neighbours hold different files", out)?;
    for site in explanation.rows() {
        for other in extended[site].iter().filter(|&&other| site < other) {
            writeln!(out, "    extended{site} -> extended{other} [dir=none];")?;
        }
    }
    writeln!(out, "  }}\n}}")
}

/// Opens the cluster of one graph, and lists its nodes. Names are only ever labels.
fn write_sites(
    explanation: &Explanation<'_>,
    graph: &str,
    title: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Explanation { subject, matching, .. } = explanation;
    writeln!(out, "  subgraph cluster_{graph} {{\n    label=\"{title}\";")?;
    for site in explanation.rows() {
        let (mut label, mut fill) = (quoted(subject.site(site)), "white");
        let colors = matching.iter().flat_map(|matching| matching.colors.iter().enumerate());
        for (order, (number, color)) in
            colors.filter(|(_, it)| it.sites.contains(&site)).enumerate()
        {
            label += &format!("\\n{}: {}", number + 1, quoted(subject.file(color.file)));
            fill = if order == 0 { FILLS[number % FILLS.len()] } else { "white" };
        }
        writeln!(out, "    {graph}{site} [label=\"{label}\", fillcolor=\"{fill}\"];")?;
    }
    Ok(())
}

/// `name` for a quoted label, where Graphviz gives backslashes and HTML entities a meaning.
fn quoted(name: &str) -> String {
    printable(name).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
