//! A sweep for a person.

use std::io::{self, Write};

use super::{Point, Sweep, summary};
use crate::host::report::terminal::Align::{Left, Right};
use crate::host::report::terminal::{Columns, hanging, paragraph};
use crate::host::text::{limits, number};

/// The length of the bar of the highest average.
const BAR: f64 = 20.0;

const LEGEND: &str = "\"change\" is that of the average from the line above. \"worst\" is the longest \
                      read of all, and \"mean worst\" the mean of each site's longest.";

pub fn write(sweep: &Sweep<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Sweep { by_stretch, by_slots, .. } = sweep;
    hanging(out, "", &summary::title(sweep))?;
    if let Some(first) = by_stretch.first() {
        paragraph(out, &(summary::by_stretch(first) + ":"))?;
        let mut table = Columns::default();
        table.add("--stretch", Right, by_stretch.iter().map(|it| limits(it.limits)));
        write_series(table, by_stretch, out)?;
    }
    let Some(first) = by_slots.first() else {
        return paragraph(out, LEGEND);
    };
    paragraph(out, &(summary::by_slots(first) + ":"))?;
    let mut table = Columns::default();
    table.add("added", Right, by_slots.iter().map(|it| format!("+{}", it.added)));
    table.add("slots", Right, by_slots.iter().map(|it| number(it.slots)));
    write_series(table, by_slots, out)?;
    paragraph(out, &format!("{LEGEND} {}", summary::MORE_SLOTS))
}

fn write_series(mut table: Columns, points: &[Point], out: &mut dyn Write) -> io::Result<()> {
    let costs = || points.iter().map(|it| it.plan.as_ref().map_or(0, |plan| plan.reads.cost));
    let highest = costs().fold(1, u64::max);
    let bar = |cost| "█".repeat((BAR * cost as f64 / highest as f64).round() as usize);
    let rows = summary::rows(points);
    table
        .add("average", Right, rows.iter().map(|row| &row.average))
        .add("change", Right, rows.iter().map(|row| &row.change))
        .add("worst", Right, rows.iter().map(|row| &row.worst))
        .add("mean worst", Right, rows.iter().map(|row| &row.mean_worst))
        .add("stretch", Right, rows.iter().map(|row| &row.stretch))
        .add("status", Left, rows.iter().map(|row| &row.status))
        .add("", Left, costs().map(bar))
        .write(out)
}
