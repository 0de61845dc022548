//! A sweep for a person.

use std::io::{self, Write};

use super::{Figures, Point, Sweep};
use crate::report::table::{decimals, time};
use crate::report::{Status, summary};
use crate::text::Align::{Left, Right};
use crate::text::{self, Columns, count, hanging, number, paragraph, percent};

/// The length of the bar of the highest average.
const BAR: f64 = 20.0;

pub fn write(sweep: &Sweep<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Sweep { subject, by_stretch, by_slots } = sweep;
    let (files, sites) = (subject.problem.files(), subject.problem.sites());
    let what = format!("{} on {}", count(files, "file"), count(sites, "site"));
    hanging(out, "", &format!("Plans for {what}. Times are in ms."))?;
    if let Some(first) = by_stretch.first() {
        paragraph(out, &format!("What stretch buys, with {}:", count(first.slots, "slot")))?;
        let mut table = Columns::default();
        table.add("--stretch", Right, by_stretch.iter().map(|it| summary::limits(it.limits)));
        write_series(table, by_stretch, out)?;
    }
    if let Some(first) = by_slots.first() {
        let limits = summary::limits(first.limits);
        paragraph(out, &format!("What more slots at each site buy, with --stretch {limits}:"))?;
        let mut table = Columns::default();
        table.add("added", Right, by_slots.iter().map(|it| format!("+{}", it.added)));
        table.add("slots", Right, by_slots.iter().map(|it| number(it.slots)));
        write_series(table, by_slots, out)?;
    }
    let mut legend =
        "\"change\" is that of the average from the line above. \"worst\" is the longest \
                      read of all, and \"mean worst\" the mean of each site's longest."
            .to_owned();
    if !by_slots.is_empty() {
        legend +=
            " More slots lower the floors and so tighten the limits: they can raise the average.";
    }
    paragraph(out, &legend)
}

fn write_series(mut table: Columns, points: &[Point], out: &mut dyn Write) -> io::Result<()> {
    let plans = || points.iter().map(|point| point.plan.as_ref());
    let cells = |cell: &dyn Fn(&Figures) -> String| {
        plans().map(|plan| plan.map_or("-".into(), cell)).collect::<Vec<_>>()
    };
    let change = [None].into_iter().chain(plans()).zip(plans()).map(|pair| match pair {
        (Some(last), Some(plan)) => {
            format!("{:+.3}", plan.reads.average_ms() - last.reads.average_ms())
        }
        _ => String::new(),
    });
    let decimals = decimals(plans().flatten().map(|plan| plan.reads.worst()));
    let highest = plans().flatten().map(|plan| plan.reads.cost).fold(1, u64::max);
    let bar = |plan: &Figures| {
        "█".repeat((BAR * plan.reads.cost as f64 / highest as f64).round() as usize)
    };
    table
        .add("average", Right, cells(&|plan| format!("{:.3}", plan.reads.average_ms())))
        .add("change", Right, change)
        .add("worst", Right, cells(&|plan| time(Some(plan.reads.worst()), decimals)))
        .add("mean worst", Right, cells(&|plan| format!("{:.1}", plan.mean_worst_ms())))
        .add("stretch", Right, cells(&|plan| plan.reads.stretch.map_or("-".into(), text::stretch)))
        .add("status", Left, points.iter().map(status))
        .add("", Left, plans().map(|plan| plan.map(bar).unwrap_or_default()))
        .write(out)
}

pub fn status(point: &Point) -> String {
    match (point.status, &point.plan) {
        (Status::Optimal, _) => "optimal".into(),
        (_, Some(Figures { reads, bound })) if *bound >= reads.cost => "stretch unproven".into(),
        (_, Some(Figures { reads, bound })) => {
            format!("gap {}", percent((reads.cost - bound) as f64, reads.cost as f64))
        }
        (Status::Impossible, None) => "impossible".into(),
        (_, None) => "undecided".into(),
    }
}
