//! A report as JSON. Every field here is promised for good, and `docs/plan.schema.json` describes it.

use std::io::{self, Write};

use serde::ser::{Error as _, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::encoding::{self, Map, Seq};
use super::{
    Answer, Clause, Detours, Migration, Outage, Placed, Reads, Report, Route, Routes, Search,
    Store, Subject, Violation, WhyNot,
};
use crate::host::read::Origin;
use crate::host::text::{self, in_ms};
use crate::migration::Stage;
use crate::{Cost, Ratio, Stretch, Weight};

/// The version of the layout. Fields may be added within it, but none changes or goes.
pub const FORMAT: u32 = 1;

pub fn write(report: &Report<'_>, routes: bool, out: &mut dyn Write) -> io::Result<()> {
    let routes = report.placed().filter(|_| routes).map(|it| Routes::new(&it.store)).transpose()?;
    encoding::write(&Document { report, routes: routes.as_ref() }, out)
}

/// An average, rounded to the nanosecond.
pub fn average_ms(cost: Cost, weight: Weight) -> f64 {
    (text::average_ms(cost, weight) * 1e6).round() / 1e6
}

pub fn search(search: Search) -> Value {
    let stretch = match search.stretch {
        Stretch::AtMost(ratio) => ratio.to_string(),
        other => text::limits(other),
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
}

impl Serialize for Document<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { report, routes } = *self;
        let subject = report.subject;
        let mut map = serializer.serialize_map(None)?;
        entries(&mut map, head(report))?;
        if let Some(searched) = report.search {
            map.serialize_entry("search", &search(searched))?;
        }
        match &report.answer {
            Answer::Placed(placed) => {
                entries(&mut map, comparisons(placed))?;
                if report.search.is_none() {
                    let violations = placed.violations.iter().map(|it| violation(subject, it));
                    map.serialize_entry("violations", &Seq(violations))?;
                }
                let rows = subject.input.row_order.iter();
                let sites = rows.map(|&site| SiteEntry { placed, site, routes });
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

/// The fields that every report has, null where they do not apply.
fn head(report: &Report<'_>) -> Value {
    let placed = report.placed();
    let (reads, proof) = (placed.map(|it| &it.reads), placed.and_then(|it| it.proof.as_ref()));
    let weight = reads.map_or(report.subject.problem.weight(), |reads| reads.weight);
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
        "exact": {
            "cost": reads.map(|reads| reads.cost.to_string()),
            "bound": proof.map(|proof| proof.bound.to_string()),
            "weight": weight.to_string(),
            "stretch": stretch.as_ref().map(Ratio::to_string),
            "stretch_bound": stretch_bound.as_ref().map(Ratio::to_string),
            "demand_scaled": report.subject.input.demand_scaled,
        },
    })
}

/// What is known beyond the main figures. A field that does not apply is left out.
fn comparisons(placed: &Placed<'_>) -> Value {
    let (subject, reads) = (placed.store.subject, &placed.reads);
    let per_read = |sum: u64| sum as f64 / reads.weight.max(1) as f64;
    let is_outage = !placed.store.failed.is_empty();
    let mut fields = json!({
        "failed": is_outage.then(|| subject.site_names(&placed.store.failed)),
        "lost": placed.proof.is_none().then(|| subject.file_names(&reads.lost)),
        "intact": placed.intact.as_ref().map(figures),
        "current": placed.baselines.current.as_ref().map(figures),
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
    });
    if let Some(fields) = fields.as_object_mut() {
        fields.retain(|_, field| !field.is_null());
    }
    fields
}

fn figures(reads: &Reads) -> Value {
    json!({
        "average_ms": average_ms(reads.cost, reads.weight),
        "worst_ms": in_ms(reads.worst()),
        "stretch": reads.stretch.map(f64::from),
        "lost_files": reads.lost.len(),
    })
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
        "rule": violation.origin.map(origin),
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
        map.serialize_entry("steps", &Seq(migration.actions(store)))?;
        map.end()
    }
}

struct SiteEntry<'a> {
    placed: &'a Placed<'a>,
    site: usize,
    routes: Option<&'a Routes<'a>>,
}

impl Serialize for SiteEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { placed: Placed { store, reads, proof, .. }, site, routes } = *self;
        let (subject, own) = (store.subject, reads.sites[site]);

        let price = proof.as_ref().and_then(|proof| Some(proof.slot_prices.as_ref()?[site]));
        let figures = json!({
            "name": subject.site(site),
            "capacity": subject.input.capacity[site],
            "floor_ms": own.floor.map(in_ms),
            "max_latency_ms": subject.service_level(site).map(in_ms),
            "worst_ms": in_ms(own.worst),
            "average_ms": average_ms(own.cost, own.weight),
            "slot_price_ms": price.map(|price| text::average_ms(price, reads.weight)),
        });
        let mut map = serializer.serialize_map(None)?;
        entries(&mut map, figures)?;
        map.serialize_entry("holds", &Seq(store.holds(site).map(|file| subject.file(file))))?;
        let named = |&(file, coefficient): &(usize, u8)| (subject.file(file), coefficient);
        map.serialize_entry(
            "coded",
            &Seq(store.mixes(site).map(|mix| Map(mix.iter().map(named)))),
        )?;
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
