//! Conflicts and remedies, judged by exhaustive search.

mod common;

use common::Case;
use geoplace::plan::Witness;
use geoplace::plan::conflict::{self, Cause, Conflict, Remedy};
use geoplace::{
    Budget, Error, Input, MAX_RTT, NO_LIMIT, Place, Progress, Ratio, Rule, RuleKind, Stretch,
    Workspace,
};
use proptest::prelude::*;

type Variant = (Case, Stretch);

fn has_plan((case, stretch): &Variant) -> bool {
    case.optimum(*stretch).is_some()
}

fn explain<T>(
    whole: &Variant,
    mut budget: Budget<'_>,
    read: impl FnOnce(Option<Conflict<'_>>) -> T,
) -> T {
    let (case, stretch) = whole;
    let mut memory =
        vec![0xA5; conflict::workspace_size(case.sites(), case.files, case.list.len())];
    let workspace = Workspace::new(&mut memory);
    read(conflict::conflict(&case.problem(), *stretch, &mut budget, workspace).unwrap())
}

fn keeping((case, stretch): &Variant, kept: impl Fn(Cause) -> bool) -> Variant {
    let mut case = case.clone();
    case.max_moves = case.max_moves.filter(|_| kept(Cause::MaxMoves));
    case.zones = case.zones.filter(|_| kept(Cause::Zones));
    case.copies = if kept(Cause::Copies) { case.copies } else { 1 };
    for (site, level) in (0..).zip(case.max_latency.iter_mut().flatten()) {
        if *level != NO_LIMIT && !kept(Cause::MaxLatency(site)) {
            *level = MAX_RTT;
        }
    }
    let rules = case.list.iter().enumerate().filter(|&(rule, _)| kept(Cause::Rule(rule)));
    case.list = rules.map(|(_, &rule)| rule).collect();
    (case, if kept(Cause::Stretch) { *stretch } else { Stretch::None })
}

/// Whether two causes are one, or `Only` rules of one file.
fn go_together(case: &Case, a: Cause, b: Cause) -> bool {
    let union = |cause| match cause {
        Cause::Rule(rule) if case.list[rule].kind() == RuleKind::Only => {
            Some(case.list[rule].file())
        }
        _ => None,
    };
    a == b || union(a).is_some() && union(a) == union(b)
}

fn with(whole: &Variant, remedy: Remedy<'_>) -> Variant {
    let (mut case, mut stretch) = whole.clone();
    match remedy {
        Remedy::Stretch(ratio) => stretch = Stretch::AtMost(ratio),
        Remedy::MaxMoves(moves) => case.max_moves = Some(moves),
        Remedy::Zones => case.zones = None,
        Remedy::Copies(copies) => case.copies = copies,
        Remedy::MaxLatency { site, level } => {
            case.max_latency.as_mut().unwrap()[usize::from(site)] = level
        }
        Remedy::Rule(rule) => {
            return keeping(whole, |it| !go_together(&case, it, Cause::Rule(rule)));
        }
        Remedy::Slots(extra) => {
            case.capacity.iter_mut().zip(extra).for_each(|(slots, more)| *slots += more)
        }
        _ => unreachable!(),
    }
    (case, stretch)
}

/// What must be true of a conflict however soon its budget ended.
fn check_claims(whole: &Variant, found: &Conflict<'_>) {
    let causes: Vec<_> = found.causes().collect();
    assert!(!has_plan(&keeping(whole, |it| causes.contains(&it))), "{causes:?} have a plan");
    if let Witness::Weights { weights, needed, available } = found.witness {
        let slots = whole.0.capacity.iter().map(|&slots| u64::from(slots));
        assert!(needed > available && weights.iter().any(|&weight| weight > 0));
        assert!(available <= slots.zip(weights).map(|(slots, weight)| slots * weight).sum());
    }
    for remedy in found.remedies() {
        assert!(has_plan(&with(whole, remedy)), "{remedy:?} does not do");
    }
    let waivers: Vec<_> = found.waivers().collect();
    assert!(waivers.is_empty() || has_plan(&keeping(whole, |it| !waivers.contains(&it))));

    for &cause in causes.iter().filter(|_| found.irreducible) {
        let (rest, stretch) =
            keeping(whole, |it| causes.contains(&it) && !go_together(&whole.0, it, cause));
        let rest = Case { limits_of: Some(Box::new(whole.0.clone())), ..rest };
        assert!(has_plan(&(rest, stretch)), "{cause:?} is not needed in {causes:?}");
    }
}

/// That no remedy goes further than it must.
fn check_least(whole: &Variant, remedy: Remedy<'_>) {
    let fails = |smaller| assert!(!has_plan(&with(whole, smaller)), "{smaller:?} would do");
    match remedy {
        Remedy::Stretch(ratio) => {
            assert_eq!(ratio, whole.0.optimum(Stretch::Least).unwrap().least_stretch)
        }
        Remedy::MaxMoves(moves) => fails(Remedy::MaxMoves(moves - 1)),
        Remedy::Copies(copies) => fails(Remedy::Copies(copies + 1)),
        Remedy::MaxLatency { site, level } => fails(Remedy::MaxLatency { site, level: level - 1 }),
        // Under a stretch limit, slots elsewhere move the floors, so fewer can do better.
        Remedy::Slots(extra) if !matches!(whole.1, Stretch::AtMost(_)) => {
            for site in (0..extra.len()).filter(|&site| extra[site] > 0) {
                let mut fewer = extra.to_vec();
                fewer[site] -= 1;
                assert!(!has_plan(&with(whole, Remedy::Slots(&fewer))), "{fewer:?} would do");
            }
        }
        _ => {}
    }
}

proptest! {
    #![proptest_config(common::config(600))]

    #[test]
    fn a_conflict_is_irreducible_and_its_remedies_are_least(whole in (common::cases(5, 3), common::stretches())) {
        explain(&whole, Budget::unlimited(), |found| {
            assert_eq!(found.is_none(), has_plan(&whole));
            let Some(found) = found else { return };
            assert!(found.irreducible);
            check_claims(&whole, &found);
            // The conflict is not one that arises only from waiving a ban, and so tightening a limit.
            let is_ban = |it| matches!(it, Cause::Rule(rule) if whole.0.list[rule].kind() != RuleKind::Pin);
            assert!(!has_plan(&keeping(&whole, |it| is_ban(it) || found.causes().any(|own| own == it))));
            found.remedies().for_each(|remedy| check_least(&whole, remedy));
            let has_floors = whole.0.floor(0).is_some();
            assert!(!has_floors || found.remedies().count() + found.waivers().count() > 0);
        });
    }

    #[test]
    fn a_short_budget_claims_only_what_is_true(
        whole in (common::cases(5, 3), common::stretches()),
        steps in (0..18u32, 4..8u64).prop_map(|(power, times)| times << power),
    ) {
        explain(&whole, Budget::max_steps(steps), |found| {
            if let Some(found) = found {
                assert!(!has_plan(&whole));
                check_claims(&whole, &found);
            }
        });
    }
}

fn rule(kind: RuleKind, site: u32, file: u32) -> Rule {
    Rule::new(kind, Place::Site(site), file)
}

#[test]
fn three_copies_of_forty_files_need_eight_more_slots() {
    let case = Case { copies: 3, ..Case::line(&[8; 14], 40) };
    explain(&(case, Stretch::Least), Budget::unlimited(), |found| {
        let found = found.unwrap();
        assert!(found.causes().eq([Cause::Copies]));
        assert_eq!(found.witness, Witness::Slots { needed: 120, available: 112 });
        let [Remedy::Copies(2), Remedy::Slots(extra)] = found.remedies().collect::<Vec<_>>()[..]
        else {
            panic!("{found:?}");
        };
        assert_eq!(extra.iter().sum::<u32>(), 8);
    });
}

#[test]
fn one_pin_against_a_union_is_found_among_thousands_of_rules() {
    let mut case = Case::line(&[1000; 4], 1000);
    for (kind, site) in
        [(RuleKind::Only, 0), (RuleKind::Forbid, 3), (RuleKind::Only, 1), (RuleKind::Pin, 0)]
    {
        case.list.extend((0..1000).map(|file| rule(kind, site, file)));
    }
    case.list.push(rule(RuleKind::Pin, 2, 617));
    explain(&(case, Stretch::Least), Budget::unlimited(), |found| {
        let found = found.unwrap();
        assert!(found.irreducible && found.causes().eq([617, 2617, 4000].map(Cause::Rule)));
        assert_eq!(found.witness, Witness::File(617));
        assert!(found.remedies().eq([617, 4000].map(Remedy::Rule)));
    });
}

#[test]
fn a_pattern_that_repeats_a_conflict_gets_one_of_them_named_and_all_waived() {
    let mut case = Case::line(&[30; 3], 30);
    for (kind, site) in [(RuleKind::Forbid, 0), (RuleKind::Pin, 0), (RuleKind::Pin, 1)] {
        case.list.extend((0..30).map(|file| rule(kind, site, file)));
    }
    explain(&(case, Stretch::Least), Budget::unlimited(), |found| {
        let found = found.unwrap();
        assert_eq!((found.causes().count(), found.remedies().count()), (2, 0));
        assert!(found.waivers().eq((30..60).map(Cause::Rule)));
    });
}

#[test]
fn the_callback_stops_the_search_and_sees_its_steps() {
    let mut case = Case::line(&[200, 300], 300);
    case.list = (0..300).map(|file| rule(RuleKind::Pin, 0, file)).collect();
    let mut calls = 0;
    let mut stop = |progress: &Progress| {
        calls += 1;
        progress.steps > 20 * Budget::STOP_INTERVAL
    };
    explain(&(case, Stretch::Least), Budget::unlimited().with_stop(&mut stop), |found| {
        let found = found.unwrap();
        assert!(!found.irreducible && found.causes().count() > 200);
    });
    assert!((5..=22).contains(&calls), "{calls} calls");
}

#[test]
fn misuse_is_refused() {
    let case = Case { copies: 3, ..Case::line(&[1, 1], 1) };
    let refusal = |stretch, bytes| {
        let (mut budget, mut memory) = (Budget::unlimited(), vec![0; bytes]);
        conflict::conflict(&case.problem(), stretch, &mut budget, Workspace::new(&mut memory)).err()
    };
    let (least, half) = (conflict::min_workspace_size(2, 1, 0), Ratio::new(1, 2).unwrap());
    assert_eq!(refusal(Stretch::Least, least), None);
    assert_eq!(refusal(Stretch::Least, least - 1), Some(Error::Workspace));
    assert_eq!(refusal(Stretch::AtMost(half), least), Some(Error::Range(Input::Stretch, 0)));
}
