//! The pieces of HTML that every page is made of. Users' text enters a page through [`Text`] alone.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use crate::host::read::printable;
use crate::host::report::Subject;
use crate::host::report::summary::Finding;
use crate::host::text::number;

/// The most items that a list shows.
const SHOWN: usize = 1000;

/// The browser itself refuses any request that the page might make.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      img-src data:; base-uri 'none'; form-action 'none'";

/// Displays as text, in an element or a quoted attribute, whatever it holds.
pub struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|character| match character {
            '&' | '<' | '>' | '"' | '\'' => write!(out, "&#{};", u32::from(character)),
            _ => out.write_char(character),
        })
    }
}

/// Displays the first value as a CSS percentage of the second.
pub struct Share(pub f64, pub f64);

impl Display for Share {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:.1}%", if self.1 > 0.0 { 100.0 * self.0 / self.1 } else { 0.0 })
    }
}

/// Milliseconds to three digits or so, for a glance. Tables and sentences have the exact figures.
pub fn rounded(ms: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().filter(|&&bound| ms < bound).count();
    let scale = 10_f64.powi(decimals as i32);
    ((ms * scale).round() / scale).to_string()
}

/// The least of 1, 2, 5, 10, 20 and so on that reaches `span` in at most `steps` steps.
pub fn round_step(span: u64, steps: u64) -> u64 {
    let sizes = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    sizes.into_iter().find(|&size| span.div_ceil(size) <= steps).unwrap_or(u64::MAX)
}

/// Everything before the first section. The first sentence of `verdict` is the heading.
pub fn open(kind: &str, verdict: &str, out: &mut dyn Write) -> io::Result<()> {
    // After "Impossible" comes a reason, which may be long and has names in it.
    let end = [". ", ": "].iter().filter_map(|mark| verdict.find(mark)).min();
    let (heading, rest) = verdict.split_at(end.map_or(verdict.len(), |end| end + 1));
    let (title, heading, rest) =
        (Text(heading.trim_end_matches(['.', ':'])), Text(heading), Text(rest));
    let style = include_str!("page.css");
    writeln!(
        out,
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title} · geoplace</title>
<style>
{style}</style>
<main>
<header><p class="kind">geoplace {kind}</p>
<h1 id="verdict">{heading}<span>{rest}</span></h1></header>"#
    )
}

/// Everything after the last section but the script.
pub fn close(subject: Subject<'_>, out: &mut dyn Write) -> io::Result<()> {
    let notes = subject.input.notes.iter().map(ToString::to_string);
    listing("notes", "Notes on the input", notes, out)?;
    writeln!(out, "<footer>Made by geoplace {}.</footer>\n</main>", env!("CARGO_PKG_VERSION"))
}

/// Opens a section, with a line on how to read it.
pub fn section(id: &str, heading: &str, help: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<section id="{id}"><h2>{}</h2>"#, Text(heading))?;
    if help.is_empty() { Ok(()) } else { writeln!(out, r#"<p class="help">{}</p>"#, Text(help)) }
}

/// A section that is one list, unless that is empty.
pub fn listing(
    id: &str,
    heading: &str,
    items: impl ExactSizeIterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    if items.len() == 0 {
        return Ok(());
    }
    section(id, heading, "", out)?;
    list("ul", heading, items.len(), items, out)?;
    writeln!(out, "</section>")
}

/// Opens a box that scrolls when it is too long, by keyboard too.
pub fn scroller(label: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<div class="scroll" tabindex="0" role="group" aria-label="{}">"#, Text(label))
}

/// A `ul` or an `ol` of the first of `total` items.
pub fn list(
    tag: &str,
    label: &str,
    total: usize,
    items: impl Iterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    scroller(label, out)?;
    writeln!(out, "<{tag}>")?;
    items.take(SHOWN).try_for_each(|item| writeln!(out, "<li>{}</li>", Text(&item)))?;
    writeln!(out, "</{tag}></div>")?;
    match total.saturating_sub(SHOWN) as u64 {
        0 => Ok(()),
        rest => {
            writeln!(
                out,
                r#"<p class="help">And {} more; the JSON has them all.</p>"#,
                number(rest)
            )
        }
    }
}

pub fn findings(findings: &[Finding], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<dl>")?;
    for Finding { label, text } in findings {
        writeln!(out, "<dt>{label}</dt><dd>{}</dd>", Text(text))?;
    }
    writeln!(out, "</dl>")
}

/// A legend: the class of each mark, and what it stands for.
pub fn key<'a>(
    marks: impl IntoIterator<Item = (&'a str, &'a str)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, r#"<p class="key">"#)?;
    for (class, meaning) in marks {
        write!(out, r#"<span><i class="{class}"></i>{meaning}</span>"#)?;
    }
    writeln!(out, "</p>")
}

/// One bar, `share` of its track long.
pub fn bar(class: &str, share: Share) -> String {
    format!(r#"<i class="bar {class}" style="width:{share}"></i>"#)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_has_no_markup_and_no_escape_codes() {
        let shown = Text("</b>&\"'\n\u{1b}é").to_string();
        assert_eq!(shown, r"&#60;/b&#62;&#38;&#34;&#39;\n\u{1b}é");
    }

    #[test]
    fn figures_and_steps_are_round() {
        assert_eq!(
            [0.0, 0.0014, 1.25, 12.34, 99.99, 1234.5].map(rounded).join(" "),
            "0 0.001 1.25 12.3 100 1235"
        );
        assert_eq!([0, 10, 11, 50, 51].map(|span| round_step(span, 10)), [1, 1, 2, 5, 10]);
    }
}
