//! A report in sentences, for the renderers that a person reads. Names in them are unescaped.

use super::{
    Action, Answer, Detours, Migration, Outage, Placed, Proof, Reads, Report, Rival, Route, Search,
    SiteReads, Store, Subject, Violation, WhyNot, cite,
};
use crate::host::run::Ended;
use crate::host::text::{self, average_ms, count, list, ms, number, percent};
use crate::host::wording::{setting, spelt};
use crate::{Cost, Quorum, Ratio, Site, Stretch, Weight};

/// The most sites or files that one sentence names.
const NAMED: usize = 5;
/// The same, where the names are what the sentence is for.
const LISTED: usize = 20;

/// The headings of the lists that a table and a page both have.
pub const REMEDIES: &str = "Any one of these changes gives a plan";
pub const BROKEN_TODAY: &str = "The rules that today's placement breaks";
pub const DETOURS: &str = "Bans that put reads beyond a floor";
pub const STEPS: &str = "In this order, which keeps every file's copies and fits the room";

/// The heading of the requirements that conflict.
pub fn causes(subject: Subject<'_>, why: &WhyNot<'_>) -> &'static str {
    match (subject.has_sizes(), why.causes.len()) {
        (false, 1) => "With the slots there are, this cannot hold",
        (false, _) => "With the slots there are, these cannot all hold",
        (true, 1) => "With the room there is, this cannot hold",
        (true, _) => "With the room there is, these cannot all hold",
    }
}

/// One labelled finding.
#[derive(Debug)]
pub struct Finding {
    pub label: &'static str,
    pub text: String,
}

/// The answer in a sentence or two.
pub fn verdict(report: &Report<'_>) -> String {
    let what = report.subject.size();
    let kind = if report.search.is_some_and(|search| search.coded) { "coded plan" } else { "plan" };
    let cause = report.search.map(|search| search.effort.ended);
    let (ended, more) = match cause {
        Some(Ended::TimeLimit) => ("The time ran out", " A longer --time-limit may help."),
        Some(Ended::MaxSteps) => ("The steps ran out", " A higher --max-steps may help."),
        Some(Ended::Interrupted) => ("The search was interrupted", ""),
        Some(Ended::Memory) => ("The search used up its memory", ""),
        Some(Ended::Gap) => ("It is within the gap that was asked for", ""),
        _ => ("The search ended", ""),
    };
    let more = spelt(more);
    match &report.answer {
        Answer::Impossible(why) => format!("Impossible: {}.{}", why.reason, spelt(hint(report))),
        Answer::Undecided => {
            format!(
                "Undecided. {ended} with neither a {kind} nor a proof that there is none.{more}"
            )
        }
        Answer::Placed(placed) => {
            match (&placed.proof, placed.violations.iter().map(|it| it.count).sum::<usize>()) {
                (Some(proof), _) if proof.optimal => {
                    match report.subject.input.rounded.as_slice() {
                        [] => format!("Optimal {kind} for {what}."),
                        rounded => {
                            format!(
                                "Optimal {kind} for {what}, for the rounded {}.",
                                list(rounded, 3)
                            )
                        }
                    }
                }
                (Some(_), _) if cause == Some(Ended::Finished) => {
                    format!("The best {kind} found for {what}. It is not proven optimal.")
                }
                (Some(_), _) => format!("A {kind} for {what}, not proven optimal. {ended}.{more}"),
                (None, broken) => {
                    let rules = match broken {
                        0 => "keeps every rule.".to_owned(),
                        n => format!(
                            "breaks the rules in {}.{}",
                            count(n, "way"),
                            spelt(hint(report))
                        ),
                    };
                    match placed.store.failed.len() {
                        0 => format!("This placement of {what} {rules}"),
                        failed => format!(
                            "With {} failed, {}. Before the failure, this placement of {what} {rules}",
                            count(failed, "site"),
                            harm(&placed.reads)
                        ),
                    }
                }
            }
        }
    }
}

/// What a failure takes away.
fn harm(reads: &Reads) -> String {
    let lost = match reads.lost.len() {
        0 => "no file is lost".to_owned(),
        1 => "1 file is lost".to_owned(),
        lost => format!("{} files are lost", number(lost)),
    };
    let lost =
        if reads.cut_off > 0 { lost + ", but some sites are cut off from files" } else { lost };
    match reads.writes.as_ref().map_or(0, |writes| writes.unwritable.len()) {
        0 => lost,
        stuck => format!("{lost}, and {} cannot be written", count(stuck, "file")),
    }
}

/// A word on a default that is the likely cause of a "no".
fn hint(report: &Report<'_>) -> &'static str {
    let (lacks_slots, lacks_stretch) = match &report.answer {
        Answer::Placed(placed) => (placed.violations.iter().any(|it| it.kind == "capacity"), false),
        Answer::Impossible(why) => (why.kind == "slots", !matches!(why.kind, "slots" | "reader")),
        Answer::Undecided => (false, false),
    };
    let is_coded_at_floor = |it: Search| it.coded && it.stretch == Stretch::AtMost(Ratio::ONE);
    if lacks_slots && report.subject.room.iter().all(|&slots| slots == 1) {
        " A site has 1 slot unless --capacity or --sites gives it more."
    } else if lacks_stretch && report.search.is_some_and(is_coded_at_floor) {
        " With --coded the stretch is 1 unless given; --stretch=least may find a plan."
    } else {
        ""
    }
}

/// What a placement is called beside those that it is compared with.
pub fn own_name(placed: &Placed<'_>) -> &'static str {
    if placed.proof.is_some() { "This plan" } else { "This placement" }
}

/// What the placement that it is compared with is called.
pub fn rival_name(rival: &Rival<'_>) -> &'static str {
    if rival.is_today { "Today" } else { "Own favourites" }
}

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

/// What the limits cost, if that is over a tenth of the average.
pub fn looser(placed: &Placed<'_>) -> Option<String> {
    let (own, other) = (&placed.reads, placed.looser.as_ref()?);
    Some(format!(
        "{} cuts the average{} by {}, to {}; the worst read becomes {}",
        setting("--stretch", "none"),
        if own.writes.is_some() { " of reads and writes" } else { "" },
        percent((own.total_cost() - other.total_cost()) as f64, own.total_cost() as f64),
        mean(other.total_cost(), other.total_weight()),
        ms(other.worst())
    ))
}

/// A site's own average in a column of milliseconds, or a dash if it asks for nothing.
pub fn site_average(own: SiteReads, decimals: usize) -> String {
    column_average(own.cost, own.weight, decimals)
}

/// The same of its writes.
pub fn site_write(own: SiteReads, decimals: usize) -> String {
    column_average(own.write_cost, own.write_weight, decimals)
}

fn column_average(cost: Cost, weight: Weight, decimals: usize) -> String {
    match weight {
        0 => "-".to_owned(),
        weight => format!("{:.*}", decimals.max(1), average_ms(cost, weight)),
    }
}

/// The 50th, 95th or 99th percentile of a site's reads, by its position in that list.
pub fn site_percentile(own: SiteReads, position: usize, decimals: usize) -> String {
    text::time((own.weight > 0).then_some(own.percentiles[position]), decimals)
}

/// The share of a site's requests that a failure leaves unserved.
pub fn site_loss(before: SiteReads, after: SiteReads) -> String {
    percent((before.weight - after.weight) as f64, before.weight as f64)
}

/// The slot prices as a column.
#[derive(Debug)]
pub struct SlotPrices {
    pub heading: String,
    /// By site.
    pub cells: Vec<String>,
    pub legend: String,
}

impl SlotPrices {
    /// There is no column where every price is 0.
    pub fn of(placed: &Placed<'_>) -> Option<Self> {
        let (subject, sites) = (placed.store.subject, placed.reads.sites.len());
        // One byte is worth too little to show, so the unit is a round one near a mean file's size.
        let mean_size = subject.problem.total_size() / subject.problem.files() as u64;
        let unit = 1000_u64.pow(mean_size.checked_ilog10().unwrap_or(0) / 3);
        let prices = (0..sites).map(|site| Some(placed.slot_price(site)? * unit as f64));
        let prices: Vec<_> = prices.collect::<Option<_>>()?;
        let dearest = prices.iter().copied().reduce(f64::max).filter(|&price| price > 0.0)?;
        // With thousands of files one slot is worth little: the dearest keeps three digits.
        let decimals = (2.0 - dearest.log10().floor()).clamp(1.0, 12.0) as usize;
        let heading = format!("+{}", subject.amount(unit));
        let legend = format!(
            "\"{heading}\" estimates what that much more room there would take off the {}, with \
             the limits held as they are.",
            if subject.minimises_bill() { "bill" } else { "overall average" }
        );
        let cells = prices.iter().map(|price| format!("{price:.decimals$}")).collect();
        Some(Self { heading, cells, legend })
    }
}

fn mean(cost: Cost, weight: Weight) -> String {
    format!("{:.3} ms", average_ms(cost, weight))
}

fn sites(subject: Subject<'_>, sites: &[Site], most: usize) -> String {
    list(&subject.site_names(sites), most)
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

fn plain(placed: &Placed<'_>) -> Option<String> {
    let plain = placed.proof.as_ref()?.plain?;
    let outside = if plain.within_limits { "" } else { ", past the limits" };
    let unproven = if plain.optimal { "" } else { " (the best found, not proven)" };
    Some(format!(
        "{} on average, stretch {}{outside}{unproven}{}",
        mean(plain.cost, placed.reads.weight),
        text::stretch(plain.stretch),
        gain(placed, placed.reads.cost.into(), plain.cost.into())
    ))
}

fn figures(subject: Subject<'_>, reads: &Reads) -> String {
    let mut text =
        format!("{} on average, {} at worst", mean(reads.cost, reads.weight), ms(reads.worst()));
    if let Some(stretch) = reads.stretch {
        text += &format!(", stretch {}", text::stretch(stretch));
    }
    if let Some(writes) = reads.writes.as_ref().filter(|writes| writes.weight > 0) {
        text += &format!(", writes {}", mean(writes.cost, writes.weight));
    }
    if subject.has_bill() {
        text += &format!(", bill {}", subject.money(reads.bill));
    }
    if !reads.lost.is_empty() {
        text += &format!(", leaving out {} that no site holds", count(reads.lost.len(), "file"));
    }
    text
}

fn compared(placed: &Placed<'_>, rival: &Rival<'_>) -> String {
    let (subject, other) = (placed.store.subject, &rival.reads);
    if other.lost.len() == subject.problem.files() {
        return "no site holds any of the files".into();
    }
    let standing = standing(placed).map(|it| format!(". It {it}")).unwrap_or_default();
    let gain = objectives(placed).map(|(own, other)| gain(placed, own, other));
    figures(subject, other) + &standing + &gain.unwrap_or_default()
}

/// The bills or else the latency costs of a placement and of its rival, if the two serve the same
/// requests: averages over different files do not compare.
fn objectives(placed: &Placed<'_>) -> Option<(u128, u128)> {
    let (own, other) = (&placed.reads, &placed.baselines.rival.as_ref()?.reads);
    let is_alike = own.lost == other.lost && own.total_weight() == other.total_weight();
    is_alike.then(|| match placed.store.subject.minimises_bill() {
        true => (own.bill, other.bill),
        false => (own.total_cost().into(), other.total_cost().into()),
    })
}

/// Whether the rival breaks a limit or a rule, and whether it wins: the end of a sentence about it.
pub fn standing(placed: &Placed<'_>) -> Option<String> {
    let violations = &placed.baselines.rival.as_ref()?.violations;
    let is_limit = |it: &Violation<'_>| matches!(it.kind, "stretch" | "max_latency" | "slo");
    let breaks = match (violations.iter().any(is_limit), violations.iter().all(is_limit)) {
        _ if violations.is_empty() => None,
        (true, true) => Some("breaks the limits"),
        (true, false) => Some("breaks the rules and the limits"),
        (false, _) => Some("breaks the rules"),
    };
    let on = if placed.store.subject.minimises_bill() { "the bill" } else { "the average" };
    match (breaks, objectives(placed).is_some_and(|(own, other)| other < own)) {
        (Some(breaks), true) => Some(format!("wins on {on}, but {breaks}")),
        (None, true) => Some(format!("wins on {on}")),
        (breaks, false) => breaks.map(Into::into),
    }
}

fn gain(placed: &Placed<'_>, own: u128, other: u128) -> String {
    let name = own_name(placed);
    let share = percent(other.abs_diff(own) as f64, other as f64);
    let of = match (placed.store.subject.minimises_bill(), placed.store.subject.has_writes()) {
        (true, _) => " on the bill",
        (_, true) => " on reads and writes together",
        _ => "",
    };
    match own {
        _ if other == 0 || own == other => String::new(),
        _ if own < other => format!(". {name} saves {share}{of}"),
        _ => format!(". {name} costs {share} more{of}"),
    }
}

/// The rules and limits that today's placement breaks.
pub fn broken_today(placed: &Placed<'_>) -> impl ExactSizeIterator<Item = String> {
    let rival = placed.baselines.rival.as_ref().filter(|rival| rival.is_today);
    let violations = rival.map_or(&[][..], |rival| &rival.violations);
    violations.iter().map(|it| it.text.clone())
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

/// What the way from today's placement takes, and what part of it would gain.
pub fn migration(store: &Store<'_>, migration: &Migration<'_>) -> Vec<Finding> {
    let Migration { today, quarter, half, end, .. } = *migration;
    let subject = store.subject;
    let mut steps =
        vec![count(migration.moves(), "copy"), count(migration.deletions(), "deletion")];
    if subject.has_sizes() {
        steps[0] += &format!(" ({})", subject.amount(migration.moved));
    }
    steps.extend((migration.handovers() > 0).then(|| count(migration.handovers(), "handover")));
    let text = match migration.total() {
        0 => "none: today's placement stays as it is".to_owned(),
        _ => list(&steps, 3),
    };
    let mut findings = vec![Finding { label: "Moves", text }];

    let spare = migration.spare_by_site(store);
    let spare: Vec<_> =
        spare.map(|(site, room)| format!("{} at {site}", subject.exact_amount(room))).collect();
    if !spare.is_empty() {
        let why = match (subject.is_plain, migration.spare_proven) {
            (true, _) => "With less, full sites would wait on each other for ever",
            (_, true) => "With none, full sites would wait on each other for ever",
            (_, false) => "No order was found that does without it",
        };
        let text = format!("{}, while the moves last. {why}", list(&spare, LISTED));
        findings.push(Finding { label: "Spare room", text });
    }

    let parts = [("After a quarter", quarter, today), ("After half", half, quarter)];
    for (label, stage, before) in parts {
        if before.moves == stage.moves || stage.moves == end.moves {
            continue;
        }
        let mut text = format!(
            "{}: {} on average",
            count(stage.moves, "copy"),
            mean(stage.cost, stage.weight)
        );
        if stage.weight < end.weight {
            text += ", leaving out the files that no site holds yet";
        } else if subject.has_writes() {
            text += " for reads";
        } else if stage.cost < end.cost {
            text += ", lower than at the end: the later moves serve the limits and rules";
        } else if today.weight == end.weight && today.cost > stage.cost {
            let share = percent((today.cost - stage.cost) as f64, (today.cost - end.cost) as f64);
            text += &format!(", which is {share} of the gain");
        }
        findings.push(Finding { label, text });
    }
    findings
}

/// One step of a migration.
pub fn action(action: Action<'_>) -> String {
    match action {
        Action::Copy { site, file, source: Some(from) } => {
            format!("copy {file} from {from} to {site}")
        }
        Action::Copy { site, file, source: None } => {
            format!("load {file} at {site}: no site holds it")
        }
        Action::Lead { site, file, source } => format!("hand {file} over from {source} to {site}"),
        Action::Delete { site, file, retired: false } => format!("delete {file} at {site}"),
        Action::Delete { site, file, retired: true } => {
            format!("delete {file} at {site}: it is no longer in the demand")
        }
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

/// A sum of `terms`, each with its coefficient unless that is 1.
fn sum(terms: impl Iterator<Item = (String, u8)>) -> String {
    let term = |(name, factor)| if factor == 1 { name } else { format!("{factor}*{name}") };
    terms.map(term).collect::<Vec<_>>().join(" + ")
}

/// A coded slot: `books + 7*films`.
pub fn mix(subject: Subject<'_>, terms: &[(usize, u8)]) -> String {
    sum(terms.iter().map(|&(file, coefficient)| (subject.file(file).to_owned(), coefficient)))
}

/// The slots that give a file: `Dublin[0] + 7*Tokyo[2]`.
pub fn recovery(subject: Subject<'_>, route: &Route) -> String {
    let fetches = route.recovery.iter();
    sum(fetches.map(|it| (format!("{}[{}]", subject.site(it.site), it.slot), it.coefficient)))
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
