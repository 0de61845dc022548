//! A report as one page that needs nothing else, not even a network.
//!
//! The sentences, charts and lists are written here, so that they show where no script runs. The script
//! draws only what depends on the picked file and the width of the screen: the map and the grid.

mod charts;
mod data;
mod layout;
mod markup;
mod sites;
mod sweep;
mod words;

use std::io::{self, Write};

use self::charts::Side;
use self::layout::Layout;
use self::markup::{findings, key, list, listing, scroller, section};
pub use self::sweep::write as write_sweep;
use self::words::Words;
use super::{Answer, Migration, Placed, Report, Store, summary};

const SCRIPT: &str = concat!(
    include_str!("script/model.js"),
    include_str!("script/map.js"),
    include_str!("script/grid.js"),
    include_str!("script/page.js"),
);

const NO_SCRIPT: &str = r#"<noscript><p class="help">This part is drawn by the page's script, which is turned off.</p></noscript>"#;

pub fn write(report: &Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    let layout = Layout::new(report.subject);
    let kind = if report.search.is_some() { "plan" } else { "evaluate" };
    let (verdict, mut words) = (summary::verdict(report), Words::new(report.subject));
    markup::open(kind, &verdict, out)?;
    words.explain(&verdict, out)?;
    match &report.answer {
        Answer::Placed(placed) => write_placed(report, placed, &layout, &mut words, out)?,
        Answer::Impossible(why) => {
            let (heading, causes) = (summary::causes(report.subject, why), why.causes.iter());
            words.after(out, |out| {
                listing("causes", heading, causes.map(|it| it.text.clone()), out)
            })?;
            let remedies = why.remedies.iter().map(|it| it.text.clone());
            words.after(out, |out| listing("remedies", summary::REMEDIES, remedies, out))?;
            write_bare_map(&layout, !why.sites.is_empty(), out)?;
        }
        Answer::Undecided => write_bare_map(&layout, false, out)?,
    }
    markup::close(report.subject, out)?;
    let data = data::for_script(report, &layout)?;
    writeln!(out, r#"<script type="application/json" id="data">{data}</script>"#)?;
    writeln!(out, "<script type=\"module\">\n{SCRIPT}</script>\n</html>")
}

fn write_placed(
    report: &Report<'_>,
    placed: &Placed<'_>,
    layout: &Layout,
    words: &mut Words,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Placed { store, violations, detours, migration, .. } = placed;
    let sides = Side::both(placed)?;

    // What the command was run for comes first.
    if let Some(intact) = &placed.intact {
        words.after(out, |out| sites::write_failure(placed, intact, out))?;
    }
    let broken = violations.iter().map(|it| it.text.clone());
    words.after(out, |out| listing("violations", "Broken rules", broken, out))?;
    if let Some(migration) = migration {
        words.after(out, |out| write_moves(store, migration, out))?;
    }
    words.after(out, |out| charts::write_headline(placed, &sides, out))?;
    let broken = summary::broken_today(placed);
    words.after(out, |out| listing("today", summary::BROKEN_TODAY, broken, out))?;

    // The picker stays in view for as long as this lasts.
    writeln!(out, "<div>\n{}", include_str!("picker.html"))?;
    write_routes(placed, layout, out)?;
    write_grid(placed, out)?;
    writeln!(out, "</div>")?;

    words.after(out, |out| write_mixes(store, out))?;
    words.after(out, |out| sites::write_figures(placed, out))?;
    words.after(out, |out| charts::write_floors(placed, out))?;
    charts::write_spread(&sides, store.subject.problem.read_weight(), out)?;
    let detours = detours.iter().map(|it| summary::detours(report.subject, it));
    listing("detours", summary::DETOURS, detours, out)?;
    words.after(out, |out| {
        section("findings", "In full", "", out)?;
        findings(&summary::findings(report, placed), out)?;
        writeln!(out, "</section>")
    })
}

fn write_moves<'a>(
    store: &Store<'a>,
    migration: &Migration<'a>,
    out: &mut dyn Write,
) -> io::Result<()> {
    section("moves", "The moves from today's placement", "", out)?;
    findings(&summary::migration(store, migration), out)?;
    let total = migration.total();
    if total > 0 {
        writeln!(out, r#"<p class="help">{}:</p>"#, summary::STEPS)?;
        list("ol", "The steps", total, migration.actions(store).map(summary::action), out)?;
    }
    writeln!(out, "</section>")
}

/// The marks of `all` whose flag is set.
fn in_use<'a>(all: &[(bool, &'a str, &'a str)]) -> impl Iterator<Item = (&'a str, &'a str)> {
    all.iter().filter(|mark| mark.0).map(|&(_, class, meaning)| (class, meaning))
}

fn write_routes(placed: &Placed<'_>, layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let is_coded = placed.store.is_coded();
    section("routes", "Who reads from whom", "", out)?;
    writeln!(out, r#"{NO_SCRIPT}<p id="about" aria-live="polite"></p>"#)?;
    writeln!(out, r#"<div class="beside"><figure><svg id="map" role="img"></svg><figcaption>"#)?;
    let marks = [
        (true, "holder", "holds it"),
        (is_coded, "mixer", "holds it in a mix"),
        (true, "reader", "reads it from afar"),
        (!placed.store.failed.is_empty(), "failed", "has failed"),
        (is_coded, "decode", "fetch to decode"),
    ];
    key(in_use(&marks), out)?;
    writeln!(out, r#"<p class="help">{}</p></figcaption></figure>"#, layout.caption())?;
    scroller("Each site's read", out)?;
    writeln!(
        out,
        r#"<table id="reads"><thead><tr><th>Site<th>Reads from<th class="number">ms<tbody></table>
</div></div></section>"#
    )
}

fn write_grid(placed: &Placed<'_>, out: &mut dyn Write) -> io::Result<()> {
    let store = &placed.store;
    let help = "The most requested files come first. Choose a column to pick its file.";
    section("placement", "What each site holds", help, out)?;
    let has_today = store.subject.input.current.is_some();
    let marks = [
        (true, "cell held", "a copy"),
        (store.subject.has_writes(), "cell held leads", "the leader's copy"),
        (has_today, "cell added", "a new copy"),
        (has_today, "cell dropped", "a copy that goes"),
        (store.is_coded(), "cell mixed", "part of a mix"),
    ];
    key(in_use(&marks), out)?;
    writeln!(out, "{NO_SCRIPT}{}</section>", include_str!("grid.html"))
}

fn write_mixes(store: &Store<'_>, out: &mut dyn Write) -> io::Result<()> {
    let subject = store.subject;
    let mut slots = Vec::new();
    for &site in &subject.input.row_order {
        slots.extend(store.mixes(site).map(|mix| (subject.site(site), mix)));
    }
    let lines = slots.iter().map(|(site, mix)| format!("{site}: {}", summary::mix(subject, mix)));
    listing("mixes", "The coded slots, as sums in GF(256)", lines, out)
}

/// The sites alone, for an answer with no placement.
fn write_bare_map(layout: &Layout, has_marks: bool, out: &mut dyn Write) -> io::Result<()> {
    section("routes", "The sites", layout.caption(), out)?;
    writeln!(out, r#"{NO_SCRIPT}<svg id="map" role="img"></svg>"#)?;
    if has_marks {
        key([("blamed", "named in the reason"), ("reader", "any other site")], out)?;
    }
    writeln!(out, "</section>")
}
