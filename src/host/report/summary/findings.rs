//! The main figures of a placement.

use super::comparison::{compared, figures, looser, plain, rival_name};
use super::{Finding, LISTED, NAMED, mean, sites};
use crate::host::report::{Detours, Outage, Placed, Proof, Reads, Report, Subject, cite};
use crate::host::text::{self, count, list, ms, number, percent};
use crate::host::wording::spelt;
use crate::{Cost, Quorum, Ratio, Site, Stretch, Weight};

/// The main figures of a placement, and what they compare with.
pub fn findings(report: &Report<'_>, placed: &Placed<'_>) -> Vec<Finding> {
    let Placed { store, reads, proof, baselines, .. } = placed;
    let (subject, rival) = (store.subject, baselines.rival.as_ref());
    let is_least = report.search.is_some_and(|search| search.stretch == Stretch::Least);
    let left_out = |files: &[u32]| match subject.file_names(files) {
        names if names.is_empty() => "no file".to_owned(),
        names => format!(
            "{}: {}. The figures leave them out",
            count(names.len(), "file"),
            list(&names, LISTED)
        ),
    };
    let objective = objective(placed);
    let bound = proof.as_ref().filter(|_| objective.is_none()).map(|proof| proof.bound);
    let is_read = reads.lost.len() < subject.problem.files();
    let is_outage = !store.failed.is_empty();
    let unwritable = reads.writes.as_ref().map(|it| &*it.unwritable).filter(|it| !it.is_empty());
    let findings = [
        ("Failed", is_outage.then(|| sites(subject, &store.failed, LISTED))),
        ("Lost", (is_outage || !reads.lost.is_empty()).then(|| left_out(&reads.lost))),
        ("Cut off", (reads.cut_off > 0).then(|| cut_off(subject, reads))),
        ("No quorum", unwritable.map(left_out)),
        ("Objective", objective),
        ("Average read", is_read.then(|| average(reads.cost, reads.weight, bound))),
        ("Percentiles", is_read.then(|| percentiles(reads))),
        ("Service level", service_level(placed)),
        ("Worst read", is_read.then(|| worst(subject, reads))),
        (
            "Stretch",
            reads.stretch.filter(|_| is_read).map(|ratio| stretch(placed, ratio, is_least)),
        ),
        ("Cost of limits", looser(placed)),
        ("Average write", writes(subject, reads)),
        ("Stored", (!subject.is_plain).then(|| stored(subject, reads))),
        ("Bill", subject.has_bill().then(|| bill(subject, reads))),
        ("Coding", coding(placed)),
        ("Best plain plan", plain(placed)),
        ("Before failure", placed.intact.as_ref().map(|intact| figures(subject, intact))),
        (
            rival.map_or("", rival_name),
            rival.filter(|it| it.is_today || !is_outage).map(|it| compared(placed, it)),
        ),
        ("Worst failure", placed.worst_failure.as_ref().map(|it| outage(subject, it))),
    ];
    let found = findings.into_iter().filter_map(|(label, text)| Some((label, text?)));
    found.map(|(label, text)| Finding { label, text }).collect()
}

fn cut_off(subject: Subject<'_>, reads: &Reads) -> String {
    let weight = subject.problem.read_weight();
    format!(
        "{} with no link to any holder. The figures leave out {} of requests",
        count(reads.cut_off, "route"),
        percent((weight - reads.weight) as f64, weight as f64)
    )
}

/// What a search made least, where that is more than the reads.
fn objective(placed: &Placed<'_>) -> Option<String> {
    let (subject, reads) = (placed.store.subject, &placed.reads);
    let (value, bound) = (reads.objective, placed.proof.as_ref()?.objective_bound);
    if subject.minimises_bill() {
        let money = |bill| subject.money(bill).to_string();
        return Some(format!("a bill of {}", proven(value, bound, money)));
    }
    let what = match (subject.has_writes(), subject.terms().min_gain > 0) {
        (false, false) => return None,
        (true, false) => "the average of reads and writes".to_owned(),
        (false, true) => spelt("the average read, and --min-gain for each move"),
        (true, true) => spelt("the average of reads and writes, and --min-gain for each move"),
    };
    let mean = |cost| format!("{:.3} ms", cost as f64 / reads.total_weight().max(1) as f64 / 1e3);
    Some(format!("{what}: {}", proven(value, bound, mean)))
}

fn percentiles(reads: &Reads) -> String {
    let [p50, p95, p99] = reads.percentiles.map(ms);
    format!("50% of reads within {p50}, 95% within {p95}, 99% within {p99}")
}

fn service_level(placed: &Placed<'_>) -> Option<String> {
    let slo = placed.store.subject.terms().slo?;
    // Rounded down, so that a miss never looks like a hit.
    let met = (placed.fast_share() * 1e5 + 1e-9).floor() / 1e3;
    Some(format!("{met}% of reads within {}; {} must be", ms(slo.latency), text::share(slo.share)))
}

fn writes(subject: Subject<'_>, reads: &Reads) -> Option<String> {
    let writes = reads.writes.as_ref().filter(|writes| writes.weight > 0)?;
    let quorum = match subject.terms().quorum {
        Quorum::Zones(zones) => format!("a quorum of {zones}"),
        Quorum::All => "every holder".into(),
        _ => "a majority".into(),
    };
    let (average, worst) = (mean(writes.cost, writes.weight), ms(writes.worst));
    Some(format!("{average}, and {worst} at worst: to the leader, which waits for {quorum}"))
}

fn stored(subject: Subject<'_>, reads: &Reads) -> String {
    let (stored, room) = (reads.stored(), subject.total_room());
    let copies = stored as f64 / subject.problem.total_size().max(1) as f64;
    let (stored, room) = (subject.bare_amount(stored), subject.amount(room));
    format!("{stored} of {room}, which is {copies:.2} times the size of the files")
}

fn bill(subject: Subject<'_>, reads: &Reads) -> String {
    let most = subject.terms().max_bill.map(|most| format!(", of at most {}", subject.money(most)));
    format!("{}{}", subject.money(reads.bill), most.unwrap_or_default())
}

fn average(cost: Cost, weight: Weight, bound: Option<Cost>) -> String {
    let mean = |cost| mean(cost as Cost, weight);
    bound.map_or_else(|| mean(cost.into()), |bound| proven(cost.into(), bound.into(), mean))
}

/// `value`, and how near the least it is known to be.
fn proven(value: u128, bound: u128, show: impl Fn(u128) -> String) -> String {
    let shown = show(value);
    match bound {
        _ if bound >= value => format!("{shown}, proven least within the limits"),
        0 => format!("{shown}, with no lower bound yet"),
        _ => {
            let gap = percent((value - bound) as f64, value as f64);
            format!("{shown}. No plan within the limits beats {}: a gap of {gap}", show(bound))
        }
    }
}

fn worst(subject: Subject<'_>, reads: &Reads) -> String {
    let worst = reads.worst();
    let rows = subject.input.row_order.iter().filter(|&&site| reads.sites[site].worst == worst);
    match rows.map(|&site| site as Site).collect::<Vec<_>>() {
        slowest if slowest.len() == reads.sites.len() => format!("{}, at every site", ms(worst)),
        slowest => format!("{}, at {}", ms(worst), sites(subject, &slowest, 3)),
    }
}

fn stretch(placed: &Placed<'_>, ratio: Ratio, is_least: bool) -> String {
    let aside = match (placed.detours.is_empty(), &placed.store.subject.input.max_latency) {
        (true, None) => "",
        (false, None) => ", bans aside",
        (true, Some(_)) => ", service levels aside",
        (false, Some(_)) => ", bans and service levels aside",
    };
    let terms = placed.store.subject.terms();
    let aside = format!("{}{aside}", if terms.survive { ", whichever zone is lost" } else { "" });
    let shown = text::stretch(ratio);
    // Rounded down, since no plan goes below it.
    let low = |bound: Ratio| (f64::from(bound) * 1e3).floor() / 1e3;
    match &placed.proof {
        _ if ratio == Ratio::ONE => format!("1: no read goes past its site's floor{aside}"),
        Some(Proof { stretch_bound, limits: Stretch::AtMost(most), .. })
            if terms.leeway > Ratio::ONE =>
        {
            let (low, most) = (low(*stretch_bound), text::stretch(*most));
            let limits = text::limits(Stretch::Least, terms.leeway);
            format!("{shown}{aside}. No plan goes below {low}, and {limits} allows {most}")
        }
        Some(proof) if !placed.stretch_proven() && is_least => {
            let low = low(proof.stretch_bound);
            format!("{shown}, not proven least: the least lies between {low} and {shown}")
        }
        _ => {
            let proven = if placed.stretch_proven() { ", proven least" } else { "" };
            format!("{shown}{proven}: no read takes over {shown} times its site's floor{aside}")
        }
    }
}

fn coding(placed: &Placed<'_>) -> Option<String> {
    let (coded, weight) = (placed.reads.coded?, placed.reads.weight.max(1) as f64);
    Some(format!(
        "{}. {} of reads decode, which adds {:.3} fetches to the average read; none takes over {}",
        count(placed.store.placement.coded.len(), "coded slot"),
        percent(coded.weight as f64, weight),
        coded.extra_fetches as f64 / weight,
        coded.most_fetches
    ))
}

fn outage(subject: Subject<'_>, outage: &Outage) -> String {
    let what = match outage.zone(subject) {
        Some(zone) => format!("zone {zone}"),
        None => sites(subject, &outage.sites, NAMED),
    };
    let left =
        format!("{} on average, {} at worst", mean(outage.cost, outage.weight), ms(outage.worst));
    match outage.lost as usize {
        0 => format!("without {what}, no file is lost and reads take {left}"),
        lost if lost == subject.problem.files() => format!("without {what}, every file is lost"),
        1 => format!("without {what}, 1 file is lost and the rest take {left}"),
        lost => format!(
            "without {what}, {} files are lost and the rest take {left}",
            number(lost as u64)
        ),
    }
}

/// What one ban does to its readers.
pub fn detours(subject: Subject<'_>, detours: &Detours<'_>) -> String {
    let Detours { origin, readers, files, farthest } = detours;
    format!(
        "{} keeps {} beyond the floor of {}. The farthest is {}, {} from {}.",
        cite(origin),
        list(&subject.file_names(files), 3),
        sites(subject, readers, NAMED),
        subject.site(farthest.reader),
        ms(farthest.rtt),
        subject.site(farthest.site)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_average_is_called_proven_only_when_its_bound_meets_it() {
        let with = |bound| average(8_000_000, 1000, Some(bound));
        assert_eq!(with(8_000_000), "8.000 ms, proven least within the limits");
        assert!(with(7_999_999).ends_with("a gap of under 0.01%"));
        assert_eq!(
            with(6_000_000),
            "8.000 ms. No plan within the limits beats 6.000 ms: a gap of 25.0%"
        );
        assert_eq!(with(0), "8.000 ms, with no lower bound yet");
    }
}
