//! A placement or its routes as CSV that a spreadsheet shows as text.

use std::borrow::Cow;
use std::io::{self, Write};

use super::summary::recovery;
use super::{Placed, Report, Routes, Store};
use crate::host::read::to_cell;
use crate::host::text::Millis;
use crate::{Micros, Site};

pub fn write(report: &Report<'_>, routes: bool, out: &mut dyn Write) -> io::Result<()> {
    let Some(placed) = report.placed() else {
        return Ok(());
    };
    if !routes {
        return write_copies(placed, out);
    }
    let mut writer = csv::Writer::from_writer(out);
    let mut row = |cells: &[&str]| {
        // The plain conversion would hide the kind of an error, and with it a closed pipe.
        writer.write_record(cells).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => cause.kind().into(),
            _ => io::Error::from(error),
        })
    };
    write_routes(&placed.store, &mut row)?;
    writer.flush()
}

type Row<'a> = &'a mut dyn FnMut(&[&str]) -> io::Result<()>;

/// There may be a hundred million lines, so each name is looked at once.
fn write_copies(placed: &Placed<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (store, subject, leaders) = (&placed.store, placed.store.subject, placed.leaders());
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    writeln!(out, "site,file{}", if leaders.is_some() { ",leader" } else { "" })?;
    let is_plain: Vec<_> = subject.input.files.iter().map(|name| field(name) == name).collect();
    for &site in &subject.input.row_order {
        let start = format!("{},", field(subject.site(site)));
        for file in store.holds(site) {
            let name = subject.file(file);
            let end = match leaders.map(|leaders| usize::from(leaders[file]) == site) {
                Some(true) => ",true\n",
                Some(false) => ",false\n",
                None => "\n",
            };
            let name = if is_plain[file] { name.into() } else { field(name) };
            [&*start, &name, end].iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
        }
    }
    out.flush()
}

/// `name` as a cell, in quotes if it needs them. A cell has no line break.
fn field(name: &str) -> Cow<'_, str> {
    match to_cell(name) {
        cell if cell.contains([',', '"']) => format!("\"{}\"", cell.replace('"', "\"\"")).into(),
        cell => cell,
    }
}

fn write_routes(store: &Store<'_>, row: Row<'_>) -> io::Result<()> {
    let (subject, routes) = (store.subject, Routes::new(store)?);
    let sites: Vec<_> = subject.input.sites.iter().map(to_cell).collect();
    let files: Vec<_> = subject.input.files.iter().map(to_cell).collect();
    let name = |site: Option<Site>| site.map_or("", |site| &sites[usize::from(site)]);
    let ms = |micros: Option<Micros>| micros.map(|it| Millis(it).to_string()).unwrap_or_default();
    let width = if store.is_coded() { 7 } else { 6 };
    let header =
        ["reader", "file", "holder", "latency_ms", "next_holder", "next_latency_ms", "recovery"];
    row(&header[..width])?;
    for &reader in &subject.input.row_order {
        for (file, route) in files.iter().zip(routes.of(reader)?) {
            let sum = store.is_coded().then(|| to_cell(&recovery(subject, &route)).into_owned());
            row(&[
                &sites[reader],
                file,
                name(route.holder),
                &ms(route.latency),
                name(route.next_holder),
                &ms(route.next_latency),
                &sum.unwrap_or_default(),
            ][..width])?;
        }
    }
    Ok(())
}
