//! A sweep as a page of charts. It has no script: positions across are percentages, and so fit any width.

use std::io::{self, Write};

use super::markup::{self, Share, key, list, round_step, rounded, scroller, section};
use super::words::Words;
use crate::Stretch;
use crate::host::report::Subject;
use crate::host::report::sweep::summary::{self, Row};
use crate::host::report::sweep::{Figures, Point, Sweep};
use crate::host::text::{average_ms, in_ms};

/// The heights in a chart, in pixels from its top: of the highest gridline, of 0, and of the whole.
const TOP: f64 = 22.0;
const BOTTOM: f64 = 182.0;
const HEIGHT: f64 = 226.0;
/// The percentage of the width that the scale takes.
const MARGIN: f64 = 9.0;
/// The most points whose labels fit on a phone.
const LABELLED: usize = 8;

/// One series of plans.
struct Series<'a> {
    subject: Subject<'a>,
    id: &'static str,
    points: &'a [Point],
    /// What varies, and its value at a point.
    axis: &'static str,
    label: fn(Subject<'_>, &Point) -> String,
    shows_bill: bool,
}

/// One line of a chart.
struct Line {
    class: &'static str,
    name: &'static str,
    /// How far below its point a figure stands, if the line has figures.
    offset: Option<f64>,
    ms: fn(&Figures) -> f64,
}

const AVERAGE: Line = Line {
    class: "solid",
    name: "average read",
    offset: Some(-9.0),
    ms: |plan| plan.reads.average_ms(),
};
const BOUND: Line = Line {
    class: "dashed",
    name: "no plan beats this",
    offset: None,
    ms: |plan| average_ms(plan.bound, plan.reads.weight),
};
const WRITE: Line = Line {
    class: "dashed",
    name: "average write",
    offset: Some(-9.0),
    ms: |plan| plan.reads.writes.as_ref().map_or(0.0, |it| average_ms(it.cost, it.weight)),
};
const WORST: Line = Line {
    class: "solid",
    name: "longest of all",
    offset: Some(-9.0),
    ms: |plan| in_ms(plan.reads.worst()),
};
const MEAN_WORST: Line = Line {
    class: "dashed",
    name: "mean of each site's longest",
    offset: Some(18.0),
    ms: Figures::mean_worst_ms,
};

pub fn write(sweep: &Sweep<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Sweep { subject, ref by_stretch, ref by_slots, ref by_bill } = *sweep;
    let shows_bill = subject.has_bill() || !by_bill.is_empty();
    let series = |id, points, axis, label| Series { subject, id, points, axis, label, shows_bill };
    let mut words = Words::new(subject);
    markup::open("sweep", &summary::title(sweep), out)?;
    if let Some(first) = by_stretch.first() {
        let heading = summary::by_stretch(subject, first);
        let help = "Looser limits trade worst reads for the average.";
        series("by-stretch", by_stretch, "Stretch allowed", stretch_allowed)
            .write(&heading, help, &mut words, out)?;
    }
    if let Some(first) = by_slots.first() {
        let axis = if subject.has_sizes() {
            "Room added at each site"
        } else {
            "Slots added at each site"
        };
        series("by-slots", by_slots, axis, summary::added).write(
            &summary::by_slots(subject, first),
            summary::MORE_SLOTS,
            &mut words,
            out,
        )?;
    }
    if let Some(first) = by_bill.first() {
        let help = "The bill is the sum of size times price over all copies. Each plan is the fastest \
                    within the bill allowed.";
        series("by-bill", by_bill, "Bill allowed", summary::max_bill).write(
            &summary::by_bill(first),
            help,
            &mut words,
            out,
        )?;
    }
    markup::close(subject, out)?;
    writeln!(out, "</html>")
}

/// "None" would read as its opposite.
fn stretch_allowed(_: Subject<'_>, point: &Point) -> String {
    if point.search.stretch == Stretch::None { "any".into() } else { point.search.limits() }
}

impl Series<'_> {
    fn write(
        &self,
        heading: &str,
        help: &str,
        words: &mut Words,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let reasons = summary::reasons(self.points, |point| (self.label)(self.subject, point));
        section(self.id, heading, help, out)?;
        // Every table has a column for the stretch, and one for the slots.
        let room = if self.subject.has_sizes() { "" } else { "slots" };
        words.explain(&format!("{heading} {help} stretch {room} {}", reasons.join(" ")), out)?;
        if self.plans().next().is_some() {
            let is_on_reads = !self.subject.has_writes() && !self.subject.minimises_bill();
            let has_gap = is_on_reads && self.plans().any(|plan| plan.bound < plan.reads.cost);
            writeln!(out, r#"<div class="halves">"#)?;
            self.write_chart(
                if self.subject.has_writes() { "Average read and write" } else { "Average read" },
                match (has_gap, self.subject.has_writes()) {
                    (true, _) => &[AVERAGE, BOUND],
                    (_, true) => &[AVERAGE, WRITE],
                    _ => &[AVERAGE],
                },
                out,
            )?;
            self.write_chart("Worst reads", &[WORST, MEAN_WORST], out)?;
            writeln!(out, "</div>")?;
        }
        self.write_table(heading, out)?;
        if !reasons.is_empty() {
            writeln!(out, "<h3>{}</h3>", summary::REASONS)?;
            list("ul", summary::REASONS, reasons.len(), reasons.into_iter(), out)?;
        }
        writeln!(out, "</section>")
    }

    fn plans(&self) -> impl Iterator<Item = &Figures> {
        self.points.iter().filter_map(|point| point.plan.as_ref())
    }

    fn write_chart(&self, title: &str, lines: &[Line], out: &mut dyn Write) -> io::Result<()> {
        let highest = lines.iter().flat_map(|line| self.plans().map(line.ms)).fold(0.001, f64::max);
        let step = round_step((highest * 1e3).ceil() as u64, 5) as f64;
        let steps = (highest * 1e3 / step).ceil();
        let y = |ms: f64| (BOTTOM - (BOTTOM - TOP) * ms * 1e3 / (steps * step)).round();
        let pitch = (100.0 - MARGIN) / self.points.len() as f64;
        let x = |index: usize| Share(MARGIN + pitch * (index as f64 + 0.5), 100.0);

        writeln!(out, "<figure><h3>{title}, ms</h3>")?;
        let name = format!("{title}; the table below has the figures");
        writeln!(out, r#"<svg class="lines" height="{HEIGHT}" role="img" aria-label="{name}">"#)?;
        for level in (0..=steps as u32).map(|level| f64::from(level) * step / 1e3) {
            let y = y(level);
            write!(out, r#"<line class="rule" x1="{MARGIN}%" x2="100%" y1="{y}" y2="{y}"/>"#)?;
            writeln!(
                out,
                r#"<text class="scale" x="{MARGIN}%" y="{y}" dx="-4" dy="4">{level}</text>"#
            )?;
        }
        for (index, point) in self.points.iter().enumerate() {
            let (here, is_labelled) = (x(index), index % self.points.len().div_ceil(LABELLED) == 0);
            if is_labelled {
                writeln!(
                    out,
                    r#"<text x="{here}" y="{BOTTOM}" dy="18">{}</text>"#,
                    (self.label)(self.subject, point)
                )?;
            }
            let Some(plan) = &point.plan else {
                let status = summary::status(point);
                writeln!(
                    out,
                    r#"<text class="absent" x="{here}" y="{BOTTOM}" dy="-50">{status}</text>"#
                )?;
                continue;
            };
            let next = self.points.get(index + 1).and_then(|next| next.plan.as_ref());
            for Line { class, offset, ms, .. } in lines {
                let height = y(ms(plan));
                write!(out, r#"<g class="{class}">"#)?;
                if let Some(next) = next {
                    let (there, end) = (x(index + 1), y(ms(next)));
                    write!(out, r#"<line x1="{here}" y1="{height}" x2="{there}" y2="{end}"/>"#)?;
                }
                write!(out, r#"<circle cx="{here}" cy="{height}" r="3.5"/>"#)?;
                if let Some(dy) = offset.filter(|dy| is_labelled && height + dy < BOTTOM) {
                    write!(
                        out,
                        r#"<text x="{here}" y="{height}" dy="{dy}">{}</text>"#,
                        rounded(ms(plan))
                    )?;
                }
                writeln!(out, "</g>")?;
            }
        }
        writeln!(
            out,
            r#"<text class="axis" x="54%" y="{HEIGHT}" dy="-5">{}</text></svg>"#,
            self.axis
        )?;
        if lines.len() > 1 {
            key(lines.iter().map(|line| (line.class, line.name)), out)?;
        }
        writeln!(out, "</figure>")
    }

    fn write_table(&self, label: &str, out: &mut dyn Write) -> io::Result<()> {
        let subject = self.subject;
        type Cell<'c> = &'c dyn Fn(&Point, &Row) -> String;
        let columns: [(bool, &str, &str, Cell<'_>); 9] = [
            (true, "wide", if subject.has_sizes() { "Room" } else { "Slots" }, &|it, _| {
                subject.bare_amount(it.slots)
            }),
            (true, "", "Average", &|_, row| row.average.clone()),
            (true, "wide", "Change", &|_, row| row.change.clone()),
            (true, "", "Worst", &|_, row| row.worst.clone()),
            (true, "wide", "Mean worst", &|_, row| row.mean_worst.clone()),
            (true, "wide", "Stretch", &|_, row| row.stretch.clone()),
            (subject.has_writes(), "wide", "Write", &|_, row| row.write.clone()),
            (self.shows_bill, "wide", "Bill", &|_, row| row.bill.clone()),
            (true, "", "Status", &|_, row| row.status.clone()),
        ];
        let columns = || columns.iter().filter(|column| column.0);
        scroller(label, out)?;
        write!(out, "<table><thead><tr><th>{}", self.axis)?;
        for (_, class, name, _) in columns() {
            write!(out, r#"<th class="number {class}">{name}"#)?;
        }
        writeln!(out, "<tbody>")?;
        for (point, row) in self.points.iter().zip(summary::rows(subject, self.points)) {
            write!(out, r#"<tr><th scope="row">{}"#, (self.label)(subject, point))?;
            for (_, class, _, cell) in columns() {
                write!(out, r#"<td class="number {class}">{}"#, cell(point, &row))?;
            }
            writeln!(out)?;
        }
        writeln!(out, "</table></div>")
    }
}
