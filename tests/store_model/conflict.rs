//! A store's conflicts and remedies, judged by exhaustive search.

use std::cell::RefCell;
use std::collections::HashSet;
use std::mem::discriminant;

use geoplace::evaluate::store as evaluate;
use geoplace::plan::conflict::store::{self, Conflict};
use geoplace::plan::conflict::{Cause, Remedy};
use geoplace::{Budget, MAX_RTT, NO_LIMIT, Quorum, Ratio, RuleKind, Slo, Stretch, Workspace};
use proptest::prelude::*;

use crate::common::{self, Case};
use crate::generate;
use crate::naive::Shop;

type Variant = (Shop, Stretch);

/// Tries every placement on the evaluator, which shares no code with the search.
fn has_plan((shop, stretch): &Variant) -> bool {
    let (case, store) = (&shop.case, shop.store());
    let mut memory = vec![0; evaluate::workspace_size(case.sites(), case.files, case.list.len())];
    let cells = case.sites() * case.files;
    (0..1u32 << cells).any(|bits| {
        let (placement, mut is_valid) =
            (Vec::from_iter((0..cells).map(|it| (bits >> it & 1) as u8)), true);
        let workspace = Workspace::new(&mut memory);
        evaluate::violations(&store, &placement, None, workspace, |_| is_valid = false).unwrap();
        is_valid
            && !matches!(*stretch, Stretch::AtMost(most)
                if shop.stretch(&placement, 1 + u32::from(shop.survive)) > Some(most))
    })
}

fn explain<T>(whole: &Variant, steps: u64, read: impl FnOnce(Option<Conflict<'_>>) -> T) -> T {
    let ((shop, stretch), case) = (whole, &whole.0.case);
    let mut memory = vec![0xA5; store::workspace_size(case.sites(), case.files, case.list.len())];
    let (mut budget, workspace) = (Budget::max_steps(steps), Workspace::new(&mut memory));
    read(store::conflict(&shop.store(), *stretch, &mut budget, workspace).unwrap())
}

fn keeping((shop, stretch): &Variant, kept: impl Fn(Cause) -> bool) -> Variant {
    let mut shop = shop.clone();
    let case = &mut shop.case;
    case.max_moves = case.max_moves.filter(|_| kept(Cause::MaxMoves));
    case.zones = case.zones.take().filter(|_| kept(Cause::Zones));
    for (site, level) in (0..).zip(case.max_latency.iter_mut().flatten()) {
        if *level != NO_LIMIT && !kept(Cause::MaxLatency(site)) {
            *level = MAX_RTT;
        }
    }
    let rules = case.list.iter().enumerate().filter(|&(rule, _)| kept(Cause::Rule(rule)));
    case.list = rules.map(|(_, &rule)| rule).collect();
    if !kept(Cause::Copies) {
        (case.copies, shop.copies) = (1, None);
    }
    shop.max_copies = shop.max_copies.filter(|_| kept(Cause::MaxCopies));
    shop.max_per_zone =
        shop.max_per_zone.map(|most| if kept(Cause::MaxPerZone) { most } else { 99 });
    shop.quorum = if kept(Cause::Quorum) { shop.quorum } else { Quorum::Zones(1) };
    shop.survive &= kept(Cause::Survive);
    shop.slo = shop.slo.filter(|_| kept(Cause::Slo));
    shop.max_bill = shop.max_bill.filter(|_| kept(Cause::MaxBill));
    shop.max_moved = shop.max_moved.filter(|_| kept(Cause::MaxMoved));
    (shop, if kept(Cause::Stretch) { *stretch } else { Stretch::None })
}

/// Whether two causes are one, or `Only` rules of one file.
fn go_together(case: &Case, a: Cause, b: Cause) -> bool {
    let union = |cause| match cause {
        Cause::Rule(rule) => Some(case.list[rule]).filter(|it| it.kind() == RuleKind::Only),
        _ => None,
    };
    a == b || union(a).zip(union(b)).is_some_and(|(a, b)| a.file() == b.file())
}

fn with(whole: &Variant, remedy: Remedy<'_>) -> Variant {
    let (mut shop, mut stretch) = whole.clone();
    let without = |cause| keeping(whole, |it| !go_together(&whole.0.case, it, cause));
    let levels = shop.case.max_latency.iter_mut().flatten();
    match remedy {
        Remedy::Zones => return without(Cause::Zones),
        Remedy::Survive => return without(Cause::Survive),
        Remedy::Rule(rule) => return without(Cause::Rule(rule)),
        Remedy::Stretch(ratio) => stretch = Stretch::AtMost(ratio),
        Remedy::MaxMoves(moves) => shop.case.max_moves = Some(moves),
        Remedy::MaxLatency { site, level } => *{ levels }.nth(site.into()).unwrap() = level,
        Remedy::EveryMaxLatency(least) => levels.for_each(|level| *level = least.max(*level)),
        Remedy::Copies(most) => {
            shop.copies =
                Some(shop.files().map(|file| shop.least_copies(file).min(most)).collect());
        }
        Remedy::MaxCopies(least) => {
            shop.max_copies.iter_mut().flatten().for_each(|most| *most = least.max(*most));
        }
        Remedy::Capacity(extra) => {
            shop.capacity = Some(shop.sites().map(|site| shop.room(site) + extra[site]).collect());
        }
        Remedy::MaxPerZone(most) => shop.max_per_zone = Some(most),
        Remedy::Quorum(zones) => shop.quorum = Quorum::Zones(zones),
        Remedy::SloLatency(latency) => shop.slo = shop.slo.map(|slo| Slo::new(slo.share, latency)),
        Remedy::SloShare(share) => shop.slo = shop.slo.map(|slo| Slo::new(share, slo.latency)),
        Remedy::MaxBill(bill) => shop.max_bill = Some(bill),
        Remedy::MaxMoved(size) => shop.max_moved = Some(size),
        other => panic!("{other:?}"),
    }
    (shop, stretch)
}

/// What must be true of a conflict however soon its budget ended.
fn check_claims(whole: &Variant, found: &Conflict<'_>) {
    let (causes, waivers) = (Vec::from_iter(found.causes()), Vec::from_iter(found.waivers()));
    assert!(!has_plan(whole));
    assert!(!has_plan(&keeping(whole, |it| causes.contains(&it))), "{causes:?} have a plan");
    for remedy in found.remedies() {
        assert!(has_plan(&with(whole, remedy)), "{remedy:?} does not do");
    }
    assert!(waivers.is_empty() || has_plan(&keeping(whole, |it| !waivers.contains(&it))));
    // Under a stretch, the limits move as causes are waived.
    for &cause in causes.iter().filter(|_| found.irreducible && !causes.contains(&Cause::Stretch)) {
        let rest =
            keeping(whole, |it| causes.contains(&it) && !go_together(&whole.0.case, it, cause));
        assert!(has_plan(&rest), "{cause:?} is not needed in {causes:?}");
    }
}

/// The nearest change of the same kind that must not do.
fn falling_short(remedy: Remedy<'_>) -> Option<Remedy<'_>> {
    Some(match remedy {
        Remedy::MaxMoves(moves) => Remedy::MaxMoves(moves - 1),
        Remedy::Copies(copies) => Remedy::Copies(copies + 1),
        Remedy::MaxLatency { site, level } => Remedy::MaxLatency { site, level: level - 1 },
        Remedy::EveryMaxLatency(level) => Remedy::EveryMaxLatency(level - 1),
        Remedy::MaxCopies(copies) => Remedy::MaxCopies(copies - 1),
        Remedy::MaxPerZone(copies) => Remedy::MaxPerZone(copies - 1),
        Remedy::SloLatency(latency) => Remedy::SloLatency(latency - 1),
        Remedy::SloShare(share) => {
            let parts = share.numerator() * (10_000 / share.denominator());
            Remedy::SloShare(Ratio::new(parts + 1, 10_000)?)
        }
        Remedy::MaxBill(bill) => Remedy::MaxBill(bill - 1 - bill / 1000),
        Remedy::MaxMoved(size) => Remedy::MaxMoved(size - 1 - size / 1000),
        _ => return None,
    })
}

fn variants() -> impl Strategy<Value = Variant> {
    let cases = generate::some_unlinked(common::cases(4, 2));
    (generate::shops(cases), common::stretches())
}

#[test]
fn a_conflict_is_irreducible_and_its_remedies_are_least() {
    let kinds = RefCell::new(HashSet::new());
    proptest!(common::config(600), |(whole in variants())| {
        explain(&whole, 1 << 32, |found| {
            let Some(found) = found else { return assert!(has_plan(&whole)) };
            assert!(found.irreducible);
            check_claims(&whole, &found);
            for short in found.remedies().filter_map(falling_short) {
                assert!(!has_plan(&with(&whole, short)), "{short:?} would do");
            }
            let names = found.remedies().map(|it| format!("{:?}", discriminant(&it)));
            kinds.borrow_mut().extend(names);
        });
    });
    assert!(kinds.borrow().len() >= 14, "only {:?} were met", kinds.borrow());
}

proptest! {
    #![proptest_config(common::config(200))]

    #[test]
    fn a_short_budget_claims_only_what_is_true(whole in variants(), power in 6..20u32) {
        explain(&whole, 1 << power, |found| found.iter().for_each(|it| check_claims(&whole, it)));
    }
}

#[test]
fn a_holder_that_does_harm_is_no_remedy() {
    // Each end must read at home, but one copy is all that the file may have.
    let case = Case { max_latency: Some(vec![5, NO_LIMIT, 5]), ..Case::line(&[1; 3], 1) };
    let shop = Shop { case, max_copies: Some(vec![1]), ..Shop::default() };
    explain(&(shop, Stretch::None), 1 << 30, |found| {
        let (found, level) = (found.unwrap(), |site| Remedy::MaxLatency { site, level: 20 });
        let causes = [Cause::MaxCopies, Cause::MaxLatency(0), Cause::MaxLatency(2)];
        assert_eq!(Vec::from_iter(found.causes()), causes);
        let remedies = [Remedy::EveryMaxLatency(10), Remedy::MaxCopies(2), level(0), level(2)];
        assert_eq!(Vec::from_iter(found.remedies()), remedies);
    });
}
