//! A sweep as a page of charts. It has no script: positions across are percentages, and so fit any width.

use std::io::{self, Write};

use super::markup::{self, Share, key, round_step, rounded, scroller, section};
use crate::host::report::sweep::summary::{self, Row};
use crate::host::report::sweep::{Figures, Point, Sweep};
use crate::host::text::{self, average_ms, in_ms, number};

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
    id: &'static str,
    points: &'a [Point],
    /// What varies, and its value at a point.
    axis: &'static str,
    label: fn(&Point) -> String,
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
    let Sweep { subject, by_stretch, by_slots } = sweep;
    markup::open("sweep", &summary::title(sweep), out)?;
    if let Some(first) = by_stretch.first() {
        let heading = summary::by_stretch(first);
        let help = "The stretch limits each read to a multiple of its site's floor, the lowest worst \
                    read that any scheme could give it. Looser limits trade worst reads for the average.";
        let label = |point: &Point| text::limits(point.limits);
        Series { id: "by-stretch", points: by_stretch, axis: "Stretch allowed", label }
            .write(&heading, help, out)?;
    }
    if let Some(first) = by_slots.first() {
        let (heading, help) = (summary::by_slots(first), summary::MORE_SLOTS);
        let label = |point: &Point| format!("+{}", point.added);
        Series { id: "by-slots", points: by_slots, axis: "Slots added at each site", label }
            .write(&heading, help, out)?;
    }
    markup::close(*subject, out)?;
    writeln!(out, "</html>")
}

impl Series<'_> {
    fn write(&self, heading: &str, help: &str, out: &mut dyn Write) -> io::Result<()> {
        section(self.id, heading, help, out)?;
        if self.plans().next().is_some() {
            let has_gap = self.plans().any(|plan| plan.bound < plan.reads.cost);
            writeln!(out, r#"<div class="halves">"#)?;
            self.write_chart(
                "Average read",
                if has_gap { &[AVERAGE, BOUND] } else { &[AVERAGE] },
                out,
            )?;
            self.write_chart("Worst reads", &[WORST, MEAN_WORST], out)?;
            writeln!(out, "</div>")?;
        }
        self.write_table(heading, out)?;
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
                    (self.label)(point)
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
        let columns = [
            ("wide", "Slots"),
            ("", "Average"),
            ("wide", "Change"),
            ("", "Worst"),
            ("wide", "Mean worst"),
            ("wide", "Stretch"),
            ("", "Status"),
        ];
        scroller(label, out)?;
        write!(out, "<table><thead><tr><th>{}", self.axis)?;
        columns
            .iter()
            .try_for_each(|(class, name)| write!(out, r#"<th class="number {class}">{name}"#))?;
        writeln!(out, "<tbody>")?;
        for (point, row) in self.points.iter().zip(summary::rows(self.points)) {
            let Row { average, change, worst, mean_worst, stretch, status } = row;
            let cells = [number(point.slots), average, change, worst, mean_worst, stretch, status];
            write!(out, r#"<tr><th scope="row">{}"#, (self.label)(point))?;
            for ((class, _), cell) in columns.iter().zip(cells) {
                write!(out, r#"<td class="number {class}">{cell}"#)?;
            }
            writeln!(out)?;
        }
        writeln!(out, "</table></div>")
    }
}
