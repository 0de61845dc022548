//! A report as JSON. Every field here is promised for good, and `docs/plan.schema.json` describes it.

use std::io::{self, Write};

use serde::ser::{Error as _, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::encoding::{self, Map, Seq};
use super::{
    Answer, Clause, Detours, Migration, Outage, Placed, Reads, Report, Rival, Route, Routes,
    Search, Store, Subject, Violation, WhyNot,
};
use crate::host::read::Origin;
use crate::host::text::{self, in_ms};
use crate::migration::Stage;
use crate::{Cost, Micros, NO_LINK, Ratio, Stretch, Weight};

/// The version of the layout. Fields may be added within it, but none changes or goes.
pub const FORMAT: u32 = 1;

/// With more sites, each lists its nearest only beside its routes: the lists grow as the square.
const NEAREST_SITES: usize = 256;

pub fn write(report: &Report<'_>, routes: bool, out: &mut dyn Write) -> io::Result<()> {
    write_document(report, routes, true, out)
}

/// The same with every `holds` empty, for a front that takes the copies by number.
pub fn write_outline(report: &Report<'_>, routes: bool, out: &mut dyn Write) -> io::Result<()> {
    write_document(report, routes, false, out)
}

fn write_document(
    report: &Report<'_>,
    routes: bool,
    holds: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let routes = report.placed().filter(|_| routes).map(|it| Routes::new(&it.store)).transpose()?;
    encoding::write(&Document { report, routes: routes.as_ref(), holds }, out)
}

/// An average, rounded to the nanosecond.
pub fn average_ms(cost: Cost, weight: Weight) -> f64 {
    (text::average_ms(cost, weight) * 1e6).round() / 1e6
}

pub fn search(search: Search) -> Value {
    let stretch = match search.stretch {
        Stretch::AtMost(ratio) => ratio.to_string(),
        _ => search.limits(),
    };
    let (steps, ended) = (search.effort.steps.to_string(), search.effort.ended);
    json!({"stretch": stretch, "coded": search.coded, "steps": steps, "ended": ended})
}

pub fn notes(subject: Subject<'_>) -> Value {
    let notes = subject.input.notes.iter();
    notes.map(|note| json!({"warning": note.warning, "text": note.text})).collect()
}

/// The lists that grow with the problem are written as they are walked, and never built.
struct Document<'a> {
    report: &'a Report<'a>,
    routes: Option<&'a Routes<'a>>,
    holds: bool,
}

impl Serialize for Document<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { report, routes, holds } = *self;
        let subject = report.subject;
        let mut map = serializer.serialize_map(None)?;
        entries(&mut map, head(report))?;
        if let Some(searched) = report.search {
            map.serialize_entry("search", &search(searched))?;
        }
        match &report.answer {
            Answer::Placed(placed) => {
                entries(&mut map, measures(placed))?;
                entries(&mut map, comparisons(placed))?;
                if report.search.is_none() {
                    let violations = placed.violations.iter().map(|it| violation(subject, it));
                    map.serialize_entry("violations", &Seq(violations))?;
                }
                let rows = subject.input.row_order.iter();
                let sites = rows.map(|&site| SiteEntry { placed, site, routes, holds });
                map.serialize_entry("sites", &Seq(sites))?;
                if let Some(migration) = &placed.migration {
                    map.serialize_entry(
                        "migration",
                        &MigrationEntry { store: &placed.store, migration },
                    )?;
                }
            }
            Answer::Impossible(why) => {
                entries(&mut map, json!({"why_not": why_not(subject, why), "sites": []}))?;
            }
            Answer::Undecided => entries(&mut map, json!({"sites": []}))?,
        }
        map.serialize_entry("notes", &notes(subject))?;
        map.end()
    }
}

/// Adds the fields of `object`.
fn entries<M: SerializeMap>(map: &mut M, object: Value) -> Result<(), M::Error> {
    object.as_object().into_iter().flatten().try_for_each(|(key, it)| map.serialize_entry(key, it))
}

/// Leaves out the fields of `object` that do not apply.
fn without_nulls(mut object: Value) -> Value {
    if let Some(fields) = object.as_object_mut() {
        fields.retain(|_, field| !field.is_null());
    }
    object
}

/// `object` with those of the fields of `more` that apply.
pub fn with(mut object: Value, more: Value) -> Value {
    if let (Some(fields), Value::Object(more)) = (object.as_object_mut(), without_nulls(more)) {
        fields.extend(more);
    }
    object
}

/// The fields that every report has, null where they do not apply.
fn head(report: &Report<'_>) -> Value {
    let placed = report.placed();
    let (reads, proof) = (placed.map(|it| &it.reads), placed.and_then(|it| it.proof.as_ref()));
    let weight = reads.map_or(report.subject.problem.read_weight(), |reads| reads.weight);
    let stretch = reads.and_then(|reads| reads.stretch);
    let stretch_bound = proof.map(|proof| proof.stretch_bound);
    json!({
        "format": FORMAT,
        "status": report.status(),
        "average_ms": reads.map(|reads| average_ms(reads.cost, weight)),
        "average_bound_ms": proof.map(|proof| average_ms(proof.bound, weight)),
        "worst_ms": reads.map(|reads| in_ms(reads.worst())),
        "stretch": stretch.map(f64::from),
        "stretch_bound": stretch_bound.map(f64::from),
        "stretch_proven": placed.is_some_and(Placed::stretch_proven),
        "exact": with(json!({
            "cost": reads.map(|reads| reads.cost.to_string()),
            "bound": proof.map(|proof| proof.bound.to_string()),
            "weight": weight.to_string(),
            "stretch": stretch.as_ref().map(Ratio::to_string),
            "stretch_bound": stretch_bound.as_ref().map(Ratio::to_string),
            "demand_scaled": report.subject.input.demand_scaled,
        }), placed.map(exact).unwrap_or_default()),
    })
}

/// What `exact` has where there is a placement.
fn exact(placed: &Placed<'_>) -> Value {
    let (subject, reads) = (placed.store.subject, &placed.reads);
    let objective = |value: u128| match subject.minimises_bill() {
        true => subject.money(value).exact(),
        false => value.to_string(),
    };
    let allowed = placed.proof.as_ref().and_then(|proof| match proof.limits {
        Stretch::AtMost(ratio) => Some(ratio.to_string()),
        _ => None,
    });
    json!({
        "write_cost": reads.write_cost().to_string(),
        "write_weight": (reads.total_weight() - reads.weight).to_string(),
        "bill": subject.money(reads.bill).exact(),
        "objective": objective(reads.objective),
        "objective_bound": placed.proof.as_ref().map(|proof| objective(proof.objective_bound)),
        "allowed_stretch": allowed,
        "rounded": Some(&subject.input.rounded).filter(|rounded| !rounded.is_empty()),
    })
}

fn percentiles(percentiles: [Micros; 3]) -> Value {
    let [p50, p95, p99] = percentiles.map(in_ms);
    json!({"p50_ms": p50, "p95_ms": p95, "p99_ms": p99})
}

/// What operators are held to.
fn measures(placed: &Placed<'_>) -> Value {
    let (subject, reads) = (placed.store.subject, &placed.reads);
    let more = json!({
        "writes": reads.writes.as_ref().map(|writes| json!({
            "average_ms": average_ms(writes.cost, writes.weight),
            "worst_ms": in_ms(writes.worst),
            "quorum": text::quorum(subject.terms().quorum),
            "unwritable": subject.file_names(&writes.unwritable),
        })),
        "slo": subject.terms().slo.map(|slo| json!({
            "latency_ms": in_ms(slo.latency),
            "share": f64::from(slo.share),
            "met_share": placed.fast_share(),
        })),
        "in_bytes": subject.input.in_bytes,
        "stored": reads.stored().to_string(),
        "moved": subject.input.current.is_some().then(|| reads.moved.to_string()),
        "bill": subject.money(reads.bill).value(),
    });
    with(percentiles(reads.percentiles), more)
}

/// What is known beyond the main figures. A field that does not apply is left out.
fn comparisons(placed: &Placed<'_>) -> Value {
    let (subject, reads) = (placed.store.subject, &placed.reads);
    let per_read = |sum: u64| sum as f64 / reads.weight.max(1) as f64;
    let is_outage = !placed.store.failed.is_empty();
    let figures = |reads| figures(subject, reads);
    let rival = |is_today| {
        let rival: &Rival<'_> =
            placed.baselines.rival.as_ref().filter(|it| it.is_today == is_today)?;
        let violations: Value = rival.violations.iter().map(|it| violation(subject, it)).collect();
        Some(with(figures(&rival.reads), json!({"violations": violations})))
    };
    without_nulls(json!({
        "failed": is_outage.then(|| subject.site_names(&placed.store.failed)),
        "lost": placed.proof.is_none().then(|| subject.file_names(&reads.lost)),
        "intact": placed.intact.as_ref().map(figures),
        "current": rival(true),
        "favourites": rival(false),
        "looser": placed.looser.as_ref().map(figures),
        "blind": figures(&placed.baselines.blind),
        "plain": placed.proof.as_ref().and_then(|proof| proof.plain).map(|plain| json!({
            "average_ms": average_ms(plain.cost, reads.weight),
            "stretch": f64::from(plain.stretch),
            "within_limits": plain.within_limits,
            "optimal": plain.optimal,
        })),
        "coding": reads.coded.map(|coded| json!({
            "coded_slots": placed.store.placement.coded.len(),
            "decoded_share": per_read(coded.weight),
            "extra_fetches": per_read(coded.extra_fetches),
            "most_fetches": coded.most_fetches,
            "admissible": coded.admissible,
        })),
        "worst_failure": placed.worst_failure.as_ref().map(|it| outage(subject, it)),
        "detours": placed.detours.iter().map(|it| detours(subject, it)).collect::<Value>(),
    }))
}

fn figures(subject: Subject<'_>, reads: &Reads) -> Value {
    let always = json!({
        "average_ms": average_ms(reads.cost, reads.weight),
        "worst_ms": in_ms(reads.worst()),
        "stretch": reads.stretch.map(f64::from),
        "lost_files": reads.lost.len(),
    });
    let more = json!({
        "write_average_ms": reads.writes.as_ref().map(|it| average_ms(it.cost, it.weight)),
        "bill": subject.has_bill().then(|| subject.money(reads.bill).value()),
    });
    with(always, more)
}

fn outage(subject: Subject<'_>, outage: &Outage) -> Value {
    json!({
        "zone": outage.zone(subject),
        "sites": subject.site_names(&outage.sites),
        "lost_files": outage.lost,
        "average_ms": average_ms(outage.cost, outage.weight),
        "worst_ms": in_ms(outage.worst),
    })
}

fn detours(subject: Subject<'_>, detours: &Detours<'_>) -> Value {
    json!({
        "rule": origin(detours.origin),
        "readers": subject.site_names(&detours.readers),
        "files": subject.file_names(&detours.files),
        "farthest_ms": in_ms(detours.farthest.rtt),
    })
}

fn violation(subject: Subject<'_>, violation: &Violation<'_>) -> Value {
    json!({
        "kind": violation.kind,
        "site": violation.site.map(|site| subject.site(site)),
        "file": violation.file.map(|file| subject.file(file)),
        "rule": violation.origin.as_deref().map(origin),
        "text": violation.text,
    })
}

fn why_not(subject: Subject<'_>, why: &WhyNot<'_>) -> Value {
    json!({
        "kind": why.kind,
        "reason": why.reason,
        "sites": subject.site_names(&why.sites),
        "file": why.file.map(|file| subject.file(file)),
        "weights": why.weights.iter().map(u64::to_string).collect::<Value>(),
        "needed": why.shortfall.map(|(needed, _)| needed.to_string()),
        "available": why.shortfall.map(|(_, available)| available.to_string()),
        "causes": why.causes.iter().map(clause).collect::<Value>(),
        "remedies": why.remedies.iter().map(clause).collect::<Value>(),
    })
}

fn clause(clause: &Clause<'_>) -> Value {
    json!({"kind": clause.kind, "rule": clause.origin.map(origin), "text": clause.text})
}

fn origin(origin: &Origin) -> Value {
    json!({"path": origin.file, "line": origin.line, "text": origin.text})
}

struct MigrationEntry<'a> {
    store: &'a Store<'a>,
    migration: &'a Migration<'a>,
}

impl Serialize for MigrationEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { store, migration } = *self;
        let stage = |stage: Stage| {
            json!({
                "moves": stage.moves,
                "steps": migration.retired.len() + stage.steps,
                "average_ms": average_ms(stage.cost, stage.weight),
            })
        };
        let spare = migration
            .spare_by_site(store)
            .map(|(site, slots)| json!({"site": site, "slots": slots}));
        let mut map = serializer.serialize_map(None)?;
        entries(
            &mut map,
            json!({
                "moves": migration.moves(),
                "deletions": migration.deletions(),
                "spare": spare.collect::<Value>(),
                "quarter": stage(migration.quarter),
                "half": stage(migration.half),
            }),
        )?;
        if !store.subject.is_plain {
            let (handovers, proven) = (migration.handovers(), migration.spare_proven);
            entries(&mut map, json!({"handovers": handovers, "spare_proven": proven}))?;
        }
        map.serialize_entry("steps", &Seq(migration.actions(store)))?;
        map.end()
    }
}

struct SiteEntry<'a> {
    placed: &'a Placed<'a>,
    site: usize,
    routes: Option<&'a Routes<'a>>,
    holds: bool,
}

impl Serialize for SiteEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { placed, site, routes, holds } = *self;
        let (store, reads) = (&placed.store, &placed.reads);
        let (subject, own) = (store.subject, reads.sites[site]);

        let price = placed.slot_price(site);
        let figures = json!({
            "name": subject.site(site),
            "capacity": subject.room[site],
            "floor_ms": own.floor.map(in_ms),
            "max_latency_ms": subject.service_level(site).map(in_ms),
            "worst_ms": in_ms(own.worst),
            "average_ms": average_ms(own.cost, own.weight),
            "slot_price_ms": price.filter(|_| !subject.minimises_bill()),
        });
        let intact = placed.intact.as_ref().map(|intact| intact.sites[site]);
        let more = json!({
            "slot_price_bill": price.filter(|_| subject.minimises_bill()),
            "stored": own.stored,
            "worst_after_loss_ms": own.worst_after_loss.map(in_ms),
            "write_average_ms": subject.has_writes().then(|| average_ms(own.write_cost, own.write_weight)),
            "intact": intact.map(|intact| json!({
                "average_ms": average_ms(intact.cost, intact.weight),
                "worst_ms": in_ms(intact.worst),
                "lost_share": (intact.weight - own.weight) as f64 / intact.weight.max(1) as f64,
            })),
        });
        let mut map = serializer.serialize_map(None)?;
        entries(&mut map, with(with(figures, percentiles(own.percentiles)), more))?;
        let held = store.holds(site).take(if holds { usize::MAX } else { 0 });
        map.serialize_entry("holds", &Seq(held.map(|file| subject.file(file))))?;
        let named = |&(file, coefficient): &(usize, u8)| (subject.file(file), coefficient);
        map.serialize_entry(
            "coded",
            &Seq(store.mixes(site).map(|mix| Map(mix.iter().map(named)))),
        )?;
        if subject.has_writes() {
            map.serialize_entry("leads", &Seq(placed.leads(site).map(|file| subject.file(file))))?;
        }
        if routes.is_some() || subject.problem.sites() <= NEAREST_SITES {
            let linked =
                (0..subject.problem.sites()).filter(|&it| subject.rtt(site, it) != NO_LINK);
            let mut nearest: Vec<_> = linked.collect();
            nearest.sort_by_key(|&other| (subject.rtt(site, other), other != site));
            map.serialize_entry("nearest", &subject.site_names(&nearest))?;
        }
        if let Some(routes) = routes {
            let routes = routes.of(site).map_err(S::Error::custom)?;
            let entries = routes.iter().map(|route| RouteEntry::new(subject, route));
            map.serialize_entry("routes", &Map(subject.input.files.iter().zip(entries)))?;
        }
        map.end()
    }
}

#[derive(Serialize)]
struct RouteEntry<'a> {
    holder: Option<&'a str>,
    latency_ms: Option<f64>,
    next_holder: Option<&'a str>,
    next_latency_ms: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    recovery: Vec<Value>,
}

impl<'a> RouteEntry<'a> {
    fn new(subject: Subject<'a>, route: &Route) -> Self {
        let recovery = route.recovery.iter().map(|fetch| {
            let site = subject.site(fetch.site);
            json!({"site": site, "slot": fetch.slot, "coefficient": fetch.coefficient})
        });
        Self {
            holder: route.holder.map(|site| subject.site(site)),
            latency_ms: route.latency.map(in_ms),
            next_holder: route.next_holder.map(|site| subject.site(site)),
            next_latency_ms: route.next_latency.map(in_ms),
            recovery: recovery.collect(),
        }
    }
}
