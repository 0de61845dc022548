//! A sweep as JSON. Every field here is promised for good.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Point, Sweep};
use crate::host::report::Subject;
use crate::host::report::encoding;
use crate::host::report::json::{FORMAT, average_ms, notes, search, with};
use crate::host::text::in_ms;

pub fn write(sweep: &Sweep<'_>, out: &mut dyn Write) -> io::Result<()> {
    let series =
        |points: &[Point]| points.iter().map(|it| point(sweep.subject, it)).collect::<Value>();
    let mut document = json!({
        "format": FORMAT,
        "by_stretch": series(&sweep.by_stretch),
        "by_slots": series(&sweep.by_slots),
        "notes": notes(sweep.subject),
    });
    if !sweep.by_bill.is_empty() {
        document["by_bill"] = series(&sweep.by_bill);
    }
    encoding::write(&document, out)
}

fn point(subject: Subject<'_>, point: &Point) -> Value {
    let (plan, weight) = (point.plan.as_ref(), subject.problem.read_weight());
    let sites = plan.iter().flat_map(|plan| {
        subject.input.row_order.iter().map(|&site| {
            let own = plan.reads.sites[site];
            json!({"name": subject.site(site), "floor_ms": own.floor.map(in_ms), "worst_ms": in_ms(own.worst)})
        })
    });
    let writes = plan.and_then(|plan| plan.reads.writes.as_ref());
    let more = json!({
        "reason": point.reason,
        "max_bill": point.max_bill.map(|bill| subject.money(bill).value()),
        "bill": plan.map(|plan| subject.money(plan.reads.bill).value()),
        "p99_ms": plan.map(|plan| in_ms(plan.reads.percentiles[2])),
        "write_average_ms": writes.map(|writes| average_ms(writes.cost, writes.weight)),
    });
    let always = json!({
        "search": search(point.search),
        "added_slots": point.added,
        "slots": u64::try_from(point.slots).unwrap_or(u64::MAX),
        "status": point.status,
        "average_ms": plan.map(|plan| average_ms(plan.reads.cost, weight)),
        "average_bound_ms": plan.map(|plan| average_ms(plan.bound, weight)),
        "worst_ms": plan.map(|plan| in_ms(plan.reads.worst())),
        "stretch": plan.and_then(|plan| plan.reads.stretch).map(f64::from),
        "sites": sites.collect::<Value>(),
    });
    with(always, more)
}
