//! A report for a person at a terminal. It stays about a screen long however many files there are.

use std::cmp::Reverse;
use std::io::{self, Write};

use super::summary::{self, Finding};
use super::terminal::Align::{Left, Right};
use super::terminal::{Columns, hanging, paragraph};
use super::{Answer, Migration, Placed, Report, Routes, Store};
use crate::Site;
use crate::host::text::{self, average_ms, count, number, time};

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
            write_list(summary::causes(why), why.causes.iter().map(|it| it.text.clone()), out)?;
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
    let Placed { store, reads, proof, .. } = placed;
    let (subject, input) = (store.subject, store.subject.input);
    let decimals = text::decimals(reads.times());
    let rows = || input.row_order.iter().map(|&site| (site, reads.sites[site]));
    let used = |site| store.holds(site).count() + store.mixes(site).count();
    let slots = |site: usize| match (used(site) as u64, u64::from(input.capacity[site])) {
        (used, capacity) if used == capacity => number(used),
        (used, capacity) => format!("{} of {}", number(used), number(capacity)),
    };
    let mut legend =
        "Times are in ms. No scheme gives a site a worst read below its floor.".to_owned();

    let mut table = Columns::default();
    table
        .add("site", Left, rows().map(|(site, _)| subject.site(site)))
        .add("slots", Right, rows().map(|(site, _)| slots(site)))
        .add("floor", Right, rows().map(|(_, own)| time(own.floor, decimals)));
    if input.max_latency.is_some() {
        let level = |site| subject.service_level(site);
        let decimals = text::decimals((0..input.sites.len()).filter_map(level));
        table.add("limit", Right, rows().map(|(site, _)| time(level(site), decimals)));
    }
    table.add("worst", Right, rows().map(|(_, own)| time(Some(own.worst), decimals)));
    table.add("average", Right, rows().map(|(_, own)| summary::site_average(own, decimals)));
    let prices = proof.as_ref().and_then(|proof| proof.slot_prices.as_ref());
    if let Some(prices) = prices.filter(|prices| prices.iter().any(|&price| price > 0)) {
        let saving = |site: usize| average_ms(prices[site], reads.weight);
        // With thousands of files one slot is worth little: the dearest keeps three digits.
        let dearest = (0..prices.len()).map(saving).fold(f64::MIN_POSITIVE, f64::max);
        let decimals = (2.0 - dearest.log10().floor()).clamp(1.0, 12.0) as usize;
        table.add("+1 slot", Right, rows().map(|(site, _)| format!("{:.decimals$}", saving(site))));
        legend += " \"+1 slot\" estimates what one more slot there would take off the overall \
                   average, with the limits held as they are.";
    }

    let is_brief = rows().any(|(site, _)| used(site) > SHOWN);
    table.write_with_lists(
        "holds",
        rows().map(|(site, _)| contents(store, site, is_brief)),
        out,
    )?;
    if is_brief {
        legend += " Each site shows the files that it asks for most; --format json or csv has all.";
    }
    paragraph(out, &legend)
}

/// What `site` holds, item by item.
fn contents(store: &Store<'_>, site: usize, is_brief: bool) -> Vec<String> {
    let subject = store.subject;
    let mut files: Vec<_> = store.holds(site).collect();
    let total = files.len() + store.mixes(site).count();
    let shown = if is_brief { FAVOURITES } else { total };
    if is_brief {
        files.sort_by_cached_key(|&file| Reverse(subject.demand(site, file)));
    }
    let plain = files.iter().map(|&file| subject.file(file).to_owned());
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
    let (all, decimals) = (Routes::new(store)?, text::decimals(subject.input.rtt.iter().copied()));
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
