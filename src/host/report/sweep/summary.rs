//! A sweep in words, for the table and the page.

use super::{Figures, Point, Sweep};
use crate::host::report::Status;
use crate::host::text::{self, count, decimals, percent, time};
use crate::host::wording::setting;

pub const MORE_SLOTS: &str =
    "More slots lower the floors and so tighten the limits: they can raise the average.";

pub fn title(sweep: &Sweep<'_>) -> String {
    format!("Plans for {}. Times are in ms.", sweep.subject.size())
}

/// The heading of the series by stretch that starts with `first`.
pub fn by_stretch(first: &Point) -> String {
    format!("What stretch buys, with {}", count(first.slots, "slot"))
}

/// The heading of the series by slots that starts with `first`.
pub fn by_slots(first: &Point) -> String {
    format!(
        "What more slots at each site buy, with {}",
        setting("--stretch", text::limits(first.limits))
    )
}

/// One point's line of a table. A figure that it lacks is a dash.
#[derive(Debug)]
pub struct Row {
    pub average: String,
    /// From the average of the line above, if both have one.
    pub change: String,
    pub worst: String,
    pub mean_worst: String,
    pub stretch: String,
    pub status: String,
}

pub fn rows(points: &[Point]) -> Vec<Row> {
    let plans = || points.iter().map(|point| point.plan.as_ref());
    let decimals = decimals(plans().flatten().map(|plan| plan.reads.worst()));
    let row = |(point, above): (&Point, Option<&Figures>)| {
        let plan = point.plan.as_ref();
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".into());
        Row {
            average: or_dash(plan.map(|plan| format!("{:.3}", plan.reads.average_ms()))),
            change: above.zip(plan).map(change).unwrap_or_default(),
            worst: time(plan.map(|plan| plan.reads.worst()), decimals),
            mean_worst: or_dash(plan.map(|plan| format!("{:.1}", plan.mean_worst_ms()))),
            stretch: or_dash(plan.and_then(|plan| plan.reads.stretch).map(text::stretch)),
            status: status(point),
        }
    };
    points.iter().zip([None].into_iter().chain(plans())).map(row).collect()
}

fn change((above, plan): (&Figures, &Figures)) -> String {
    match plan.reads.cost == above.reads.cost {
        true => "0".into(),
        false => format!("{:+.3}", plan.reads.average_ms() - above.reads.average_ms()),
    }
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
