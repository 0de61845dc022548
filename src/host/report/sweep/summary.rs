//! A sweep in words, for the table and the page.

use super::{Figures, Point, Sweep};
use crate::Stretch;
use crate::host::report::{Status, Subject, WhyNot};
use crate::host::text::{self, average_ms, decimals, list, percent, time};
use crate::host::wording::setting;

pub const MORE_SLOTS: &str =
    "More room lowers the floors and so tightens the limits: it can raise the average.";
pub const REASONS: &str = "Why there is no plan";

pub fn title(sweep: &Sweep<'_>) -> String {
    format!("Plans for {}. Times are in ms.", sweep.subject.size())
}

/// The heading of the series by stretch that starts with `first`.
pub fn by_stretch(subject: Subject<'_>, first: &Point) -> String {
    format!("What stretch buys, with {}", subject.amount(first.slots))
}

/// The heading of the series by slots that starts with `first`.
pub fn by_slots(subject: Subject<'_>, first: &Point) -> String {
    let what =
        if subject.has_sizes() { "room at each site buys" } else { "slots at each site buy" };
    format!("What more {what}, with {}", limits(first))
}

/// The heading of the series by bill that starts with `first`.
pub fn by_bill(first: &Point) -> String {
    format!("What a higher bill buys, with {}", limits(first))
}

fn limits(point: &Point) -> String {
    match point.search.stretch {
        Stretch::None => "no limit on the stretch".into(),
        _ => setting("--stretch", point.search.limits()),
    }
}

pub fn added(subject: Subject<'_>, point: &Point) -> String {
    format!("+{}", subject.bare_amount(point.added))
}

pub fn max_bill(subject: Subject<'_>, point: &Point) -> String {
    point.max_bill.map_or("any".into(), |bill| subject.money(bill).to_string())
}

/// Why a setting has no plan, in one piece.
pub fn reason(why: &WhyNot<'_>) -> String {
    match why.causes.iter().map(|it| &it.text).collect::<Vec<_>>() {
        causes if causes.is_empty() => why.reason.clone(),
        causes => format!("{}. That rests on {}", why.reason, list(&causes, 4)),
    }
}

/// The reason of each of `points` that has one, after its `label`.
pub fn reasons(points: &[Point], label: impl Fn(&Point) -> String) -> Vec<String> {
    let reason = |point: &Point| Some(format!("At {}: {}.", label(point), point.reason.as_ref()?));
    points.iter().filter_map(reason).collect()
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
    pub write: String,
    pub bill: String,
    pub status: String,
}

pub fn rows(subject: Subject<'_>, points: &[Point]) -> Vec<Row> {
    let plans = || points.iter().map(|point| point.plan.as_ref());
    let decimals = decimals(plans().flatten().map(|plan| plan.reads.worst()));
    let row = |(point, above): (&Point, Option<&Figures>)| {
        let plan = point.plan.as_ref();
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".into());
        let writes = plan.and_then(|plan| plan.reads.writes.as_ref());
        Row {
            average: or_dash(plan.map(|plan| format!("{:.3}", plan.reads.average_ms()))),
            change: above.zip(plan).map(change).unwrap_or_default(),
            worst: time(plan.map(|plan| plan.reads.worst()), decimals),
            mean_worst: or_dash(plan.map(|plan| format!("{:.1}", plan.mean_worst_ms()))),
            stretch: or_dash(plan.and_then(|plan| plan.reads.stretch).map(text::stretch)),
            write: or_dash(writes.map(|it| format!("{:.3}", average_ms(it.cost, it.weight)))),
            bill: or_dash(plan.map(|plan| subject.money(plan.reads.bill).to_string())),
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
        (_, Some(Figures { reads, objective_bound, .. })) => {
            match reads.objective - objective_bound {
                0 => "stretch unproven".into(),
                gap => format!("gap {}", percent(gap as f64, reads.objective as f64)),
            }
        }
        (Status::Impossible, None) => "impossible".into(),
        (_, None) => "undecided".into(),
    }
}
