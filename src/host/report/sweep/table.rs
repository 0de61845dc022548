//! A sweep for a person.

use std::io::{self, Write};

use super::{Point, Sweep, summary};
use crate::host::report::Subject;
use crate::host::report::terminal::Align::{Left, Right};
use crate::host::report::terminal::{Columns, hanging, paragraph};

/// The length of the bar of the highest average.
const BAR: f64 = 20.0;

const ADDED: &str = "added";

const LEGEND: &str = "\"change\" is that of the average from the line above. \"worst\" is the longest \
                      read of all, and \"mean worst\" the mean of each site's longest.";

pub fn write(sweep: &Sweep<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Sweep { subject, ref by_stretch, ref by_slots, ref by_bill } = *sweep;
    hanging(out, "", &summary::title(sweep))?;
    let shows_bill = subject.has_bill() || !by_bill.is_empty();
    let mut write = |heading: String, axis, points: &[Point], label: &dyn Fn(&Point) -> String| {
        paragraph(out, &(heading + ":"))?;
        let mut table = Columns::default();
        table.add(axis, Right, points.iter().map(label));
        if axis == ADDED {
            let heading = if subject.has_sizes() { "room" } else { "slots" };
            table.add(heading, Right, points.iter().map(|it| subject.bare_amount(it.slots)));
        }
        add_figures(&mut table, subject, points, shows_bill).write(out)?;
        summary::reasons(points, label).iter().try_for_each(|reason| paragraph(out, reason))
    };
    if let Some(first) = by_stretch.first() {
        write(summary::by_stretch(subject, first), "--stretch", by_stretch, &|it| {
            it.search.limits()
        })?;
    }
    if let Some(first) = by_slots.first() {
        write(summary::by_slots(subject, first), ADDED, by_slots, &|it| {
            summary::added(subject, it)
        })?;
    }
    if let Some(first) = by_bill.first() {
        write(summary::by_bill(first), "--max-bill", by_bill, &|it| {
            summary::max_bill(subject, it)
        })?;
    }
    let caution = if by_slots.is_empty() { "" } else { summary::MORE_SLOTS };
    paragraph(out, format!("{LEGEND} {caution}").trim_end())
}

fn add_figures<'t>(
    table: &'t mut Columns,
    subject: Subject<'_>,
    points: &[Point],
    shows_bill: bool,
) -> &'t Columns {
    let costs = || points.iter().map(|it| it.plan.as_ref().map_or(0, |plan| plan.reads.cost));
    let highest = costs().fold(1, u64::max);
    let bar = |cost| "█".repeat((BAR * cost as f64 / highest as f64).round() as usize);
    let rows = summary::rows(subject, points);
    table
        .add("average", Right, rows.iter().map(|row| &row.average))
        .add("change", Right, rows.iter().map(|row| &row.change))
        .add("worst", Right, rows.iter().map(|row| &row.worst))
        .add("mean worst", Right, rows.iter().map(|row| &row.mean_worst))
        .add("stretch", Right, rows.iter().map(|row| &row.stretch));
    if subject.has_writes() {
        table.add("write", Right, rows.iter().map(|row| &row.write));
    }
    if shows_bill {
        table.add("bill", Right, rows.iter().map(|row| &row.bill));
    }
    table.add("status", Left, rows.iter().map(|row| &row.status)).add("", Left, costs().map(bar))
}
