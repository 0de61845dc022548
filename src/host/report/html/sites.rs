//! The tables that have a line for each site.

use std::io::{self, Write};

use super::markup::{Share, Text, bar, key, scroller, section};
use crate::Site;
use crate::host::report::{Placed, Reads, SiteReads, summary};
use crate::host::text::{average_ms, decimals, list, time};

/// Each site's latency before and after a failure, those that it slows most first.
pub fn write_failure(placed: &Placed<'_>, intact: &Reads, out: &mut dyn Write) -> io::Result<()> {
    let (subject, failed) = (placed.store.subject, &placed.store.failed);
    let help = "Each site's reads before and after, in ms, those that it slows most first. Lost \
                requests count in no latency.";
    section("failure", "What the failure does", help, out)?;
    let warn = |out: &mut dyn Write, what, names: Vec<&str>| match names.is_empty() {
        true => Ok(()),
        false => writeln!(out, r#"<p class="warning">{what}: {}.</p>"#, Text(&list(&names, 50))),
    };
    warn(out, "Failed", subject.site_names(failed))?;
    warn(out, "Lost", subject.file_names(&placed.reads.lost))?;
    if let Some(writes) = &placed.reads.writes {
        warn(out, "No quorum for a write", subject.file_names(&writes.unwritable))?;
    }

    let pair = |site: usize| [intact.sites[site], placed.reads.sites[site]];
    let averages = |site| pair(site).map(|it| average_ms(it.cost, it.weight));
    let slowing = |&site: &usize| averages(site)[1] - averages(site)[0];
    let mut rows = subject.input.row_order.clone();
    rows.sort_by(|a, b| slowing(b).total_cmp(&slowing(a)));
    let longest = rows.iter().flat_map(|&site| averages(site)).fold(0.0, f64::max);
    let decimals = decimals(intact.times().chain(placed.reads.times()));

    key([("bar other", "average before"), ("bar own", "average after")], out)?;
    scroller("Each site before and after", out)?;
    writeln!(
        out,
        r#"<table class="chart"><thead><tr><th>Site<td class="track wide">
<th class="number">Average before<th class="number">Average after<th class="number wide">Worst before
<th class="number wide">Worst after<th class="number">Requests lost<tbody>"#
    )?;
    for site in rows {
        let class = if failed.contains(&(site as Site)) { r#" class="down""# } else { "" };
        let name = Text(subject.site(site));
        write!(out, r#"<tr{class}><th scope="row">{name}<td class="track pair wide">"#)?;
        for (class, average) in ["other", "own"].into_iter().zip(averages(site)) {
            write!(out, "{}", bar(class, Share(average, longest)))?;
        }
        for own in pair(site) {
            write!(out, r#"<td class="number">{}"#, summary::site_average(own, decimals))?;
        }
        let [before, after] = pair(site);
        let is_read = placed.reads.lost.len() < subject.problem.files();
        for worst in [Some(before.worst), is_read.then_some(after.worst)] {
            write!(out, r#"<td class="number wide">{}"#, time(worst, decimals))?;
        }
        writeln!(out, r#"<td class="number">{}"#, summary::site_loss(before, after))?;
    }
    writeln!(out, "</table></div></section>")
}

/// How full each site is, and what its readers and writers wait.
pub fn write_figures(placed: &Placed<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (subject, reads) = (placed.store.subject, &placed.reads);
    let (decimals, prices) = (decimals(reads.times()), summary::SlotPrices::of(placed));
    let (heading, cells) = prices.as_ref().map_or(("", &[][..]), |it| (&it.heading, &it.cells));
    type Cell<'c> = &'c dyn Fn(usize, SiteReads) -> String;
    let columns: [(bool, &str, &str, Cell<'_>); 8] = [
        (true, "", "Stored", &|_, own| subject.bare_amount(own.stored)),
        (true, "wide", "Capacity", &|site, _| subject.bare_amount(subject.room[site])),
        (prices.is_some(), "wide", heading, &|site, _| cells[site].clone()),
        (true, "", "50%", &|_, own| summary::site_percentile(own, 0, decimals)),
        (true, "wide", "95%", &|_, own| summary::site_percentile(own, 1, decimals)),
        (true, "", "99%", &|_, own| summary::site_percentile(own, 2, decimals)),
        (subject.has_writes(), "wide", "Average write", &|_, own| {
            summary::site_write(own, decimals)
        }),
        (subject.has_writes(), "wide", "Files led", &|site, _| {
            placed.leads(site).count().to_string()
        }),
    ];
    let columns = || columns.iter().filter(|column| column.0);
    let help = format!(
        "The bar shows how full a site is. The percentiles are the ms within which that share of its \
         reads is served. {}",
        prices.as_ref().map_or("", |it| &it.legend)
    );
    section("sites", "Each site's room and percentiles", &help, out)?;
    scroller("Each site's room and percentiles", out)?;
    write!(out, r#"<table class="chart"><thead><tr><th>Site<td class="track wide">"#)?;
    for (_, class, name, _) in columns() {
        write!(out, r#"<th class="number {class}">{name}"#)?;
    }
    writeln!(out, "<tbody>")?;
    for &site in &subject.input.row_order {
        let (own, room) = (reads.sites[site], subject.room[site]);
        let class = if own.stored > room { "past" } else { "own" };
        let full = bar(class, Share(own.stored as f64, room.max(own.stored) as f64));
        let name = Text(subject.site(site));
        write!(
            out,
            r#"<tr><th scope="row">{name}<td class="track wide"><div class="room">{full}</div>"#
        )?;
        for (_, class, _, cell) in columns() {
            write!(out, r#"<td class="number {class}">{}"#, cell(site, own))?;
        }
        writeln!(out)?;
    }
    writeln!(out, "</table></div></section>")
}
