//! A report for a person at a terminal. It stays about a screen long however many files there are.

use std::cmp::Reverse;
use std::io::{self, Write};

use super::summary::{self, Finding};
use super::terminal::Align::{Left, Right};
use super::terminal::{Columns, hanging, paragraph};
use super::{Answer, Migration, Placed, Reads, Report, Routes, SiteReads, Store};
use crate::host::text::{self, count, number, time};
use crate::{NO_LINK, Site};

/// The most items that a list shows.
const SHOWN: usize = 20;
const SHOWN_STEPS: usize = 40;
/// Where some site holds more than [`SHOWN`] files, each shows this many.
const FAVOURITES: usize = 3;

pub fn write(report: &Report<'_>, routes: bool, out: &mut dyn Write) -> io::Result<()> {
    write_verdict(report, out)?;
    let Some(placed) = report.placed() else {
        return Ok(());
    };
    write_findings(&summary::findings(report, placed), out)?;
    write_sites(placed, out)?;
    let detours = placed.detours.iter().map(|it| summary::detours(report.subject, it));
    write_list(summary::DETOURS, detours, out)?;
    write_list(summary::BROKEN_TODAY, summary::broken_today(placed), out)?;
    if let Some(migration) = &placed.migration {
        write_migration(&placed.store, migration, out)?;
    }
    if routes { write_routes(&placed.store, out) } else { Ok(()) }
}

/// The answer and, if it is no, the reasons.
pub fn write_verdict(report: &Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    hanging(out, "", &summary::verdict(report))?;
    match &report.answer {
        Answer::Placed(placed) => {
            write_items(placed.violations.iter().map(|it| it.text.clone()), out)
        }
        Answer::Impossible(why) => {
            write_list(
                summary::causes(report.subject, why),
                why.causes.iter().map(|it| it.text.clone()),
                out,
            )?;
            write_list(summary::REMEDIES, why.remedies.iter().map(|it| it.text.clone()), out)
        }
        Answer::Undecided => Ok(()),
    }
}

fn write_findings(findings: &[Finding], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out)?;
    findings.iter().try_for_each(|it| hanging(out, &format!("{:17}", it.label), &it.text))
}

fn write_migration<'a>(
    store: &Store<'a>,
    migration: &Migration<'a>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_findings(&summary::migration(store, migration), out)?;
    let total = migration.total();
    if total > 0 {
        paragraph(out, &format!("{}:", summary::STEPS))?;
    }
    for (number, action) in (1..).zip(migration.actions(store).take(SHOWN_STEPS)) {
        hanging(out, &format!("{number:4}. "), &summary::action(action))?;
    }
    write_rest(total.saturating_sub(SHOWN_STEPS), out)
}

fn write_list(
    heading: &str,
    items: impl ExactSizeIterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    if items.len() > 0 {
        paragraph(out, &format!("{heading}:"))?;
    }
    write_items(items, out)
}

fn write_items(
    items: impl ExactSizeIterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let total = items.len();
    items.take(SHOWN).try_for_each(|item| hanging(out, "  - ", &item))?;
    write_rest(total.saturating_sub(SHOWN), out)
}

fn write_rest(left_out: usize, out: &mut dyn Write) -> io::Result<()> {
    match left_out as u64 {
        0 => Ok(()),
        rest => writeln!(out, "  and {} more; --format json has them all", number(rest)),
    }
}

fn write_sites(placed: &Placed<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Placed { store, reads, intact, .. } = placed;
    let (subject, input) = (store.subject, store.subject.input);
    let decimals = text::decimals(reads.times().chain(intact.iter().flat_map(Reads::times)));
    let rows = || input.row_order.iter().map(|&site| (site, reads.sites[site]));
    let used = |site| store.holds(site).len() + store.mixes(site).count();
    let filled = |(site, own): (usize, SiteReads)| match subject.room[site] {
        room if own.stored == room => subject.bare_amount(room),
        room => format!("{} of {}", subject.bare_amount(own.stored), subject.bare_amount(room)),
    };
    let mut legend =
        "Times are in ms. No scheme gives a site a worst read below its floor.".to_owned();
    let named = || {
        let mut table = Columns::default();
        table.add("site", Left, rows().map(|(site, _)| subject.site(site)));
        table
    };

    let mut table = named();
    table.add("average", Right, rows().map(|(_, own)| summary::site_average(own, decimals)));
    for (position, heading) in ["p50", "p95", "p99"].into_iter().enumerate() {
        let cell = |(_, own)| summary::site_percentile(own, position, decimals);
        table.add(heading, Right, rows().map(cell));
    }
    table.add("worst", Right, rows().map(|(_, own)| time(Some(own.worst), decimals)));
    if subject.terms().survive {
        table.add("zone lost", Right, rows().map(|(_, own)| time(own.worst_after_loss, decimals)));
        legend += " \"zone lost\" is its worst read whichever zone is lost.";
    }
    table.add("floor", Right, rows().map(|(_, own)| time(own.floor, decimals)));
    if input.max_latency.is_some() {
        let level = |site| subject.service_level(site);
        let decimals = text::decimals((0..input.sites.len()).filter_map(level));
        table.add("limit", Right, rows().map(|(site, _)| time(level(site), decimals)));
    }
    if subject.has_writes() {
        table.add("write", Right, rows().map(|(_, own)| summary::site_write(own, decimals)));
    }
    if let Some(intact) = intact {
        let before = || rows().map(|(site, own)| (intact.sites[site], own));
        table
            .add(
                "average before",
                Right,
                before().map(|(it, _)| summary::site_average(it, decimals)),
            )
            .add("worst before", Right, before().map(|(it, _)| time(Some(it.worst), decimals)))
            .add("reads lost", Right, before().map(|(it, own)| summary::site_loss(it, own)));
    }
    table.write(out)?;

    let mut table = named();
    table.add(if subject.has_sizes() { "stored" } else { "slots" }, Right, rows().map(filled));
    if let Some(prices) = summary::SlotPrices::of(placed) {
        table.add(&prices.heading, Right, rows().map(|(site, _)| &prices.cells[site]));
        legend += &format!(" {}", prices.legend);
    }
    if subject.has_writes() {
        table.add("leads", Right, rows().map(|(site, _)| number(placed.leads(site).count())));
        legend += " A site leads the files marked *.";
    }

    let is_brief = rows().any(|(site, _)| used(site) > SHOWN);
    table.write_with_lists(
        "holds",
        rows().map(|(site, _)| contents(placed, site, is_brief)),
        out,
    )?;
    if is_brief {
        legend += " Each site shows the files that it asks for most; --format json or csv has all.";
    }
    paragraph(out, &legend)
}

/// What `site` holds, item by item.
fn contents(placed: &Placed<'_>, site: usize, is_brief: bool) -> Vec<String> {
    let (store, subject) = (&placed.store, placed.store.subject);
    let mut files: Vec<_> = store.holds(site).collect();
    let total = files.len() + store.mixes(site).count();
    let shown = if is_brief { FAVOURITES } else { total };
    if is_brief {
        let rank = |&file: &usize| (Reverse(subject.demand(site, file)), file);
        let mut ranked: Vec<_> = files.iter().map(rank).collect();
        if ranked.len() > shown {
            ranked.select_nth_unstable(shown);
            ranked.truncate(shown);
        }
        ranked.sort_unstable();
        files = ranked.into_iter().map(|(_, file)| file).collect();
    }
    let leads = |file: usize| placed.leaders().is_some_and(|it| usize::from(it[file]) == site);
    let plain = files
        .iter()
        .map(|&file| format!("{}{}", subject.file(file), if leads(file) { "*" } else { "" }));
    let coded = store.mixes(site).map(|mix| format!("({})", summary::mix(subject, mix)));
    let mut words: Vec<_> = plain.chain(coded).take(shown).collect();

    if total > shown {
        words.push(format!("and {} more", number((total - shown) as u64)));
    }
    if store.failed.contains(&(site as Site)) {
        words = vec![format!("nothing: it has failed, with {}", count(total, "file"))];
    }
    words
}

fn write_routes(store: &Store<'_>, out: &mut dyn Write) -> io::Result<()> {
    let subject = store.subject;
    let (all, decimals) = (
        Routes::new(store)?,
        text::decimals(subject.input.rtt.iter().copied().filter(|&rtt| rtt != NO_LINK)),
    );
    for &reader in &subject.input.row_order {
        let routes = all.of(reader)?;
        let from = routes.iter().map(|route| match route.holder {
            Some(holder) => subject.site(holder).to_owned(),
            None if route.latency.is_none() => "lost".to_owned(),
            None => summary::recovery(subject, route),
        });
        let next =
            routes.iter().map(|route| route.next_holder.map_or("-", |next| subject.site(next)));
        Columns::default()
            .add(&format!("{} reads", subject.site(reader)), Left, subject.input.files.iter())
            .add("from", Left, from)
            .add("ms", Right, routes.iter().map(|route| time(route.latency, decimals)))
            .add("or else", Left, next)
            .add("ms", Right, routes.iter().map(|route| time(route.next_latency, decimals)))
            .write(out)?;
    }
    Ok(())
}
