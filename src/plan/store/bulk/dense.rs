//! A bulk of few files: its lists become whole tables, for the exact search.

use super::{Outcome, Plan, Witness};
use crate::plan::{self, store};
use crate::workspace::Size;
use crate::{
    Budget, Bulk, Copies, Demand, Entries, Error, Minimise, Problem, Ratio, Store, Stretch, Terms,
    Weight, Workspace,
};

pub(super) fn size(bulk: &Bulk<'_>) -> Size {
    let (sites, files, tables) = (bulk.sites(), bulk.files(), &bulk.tables);
    let cells = sites * files;
    Size::ZERO
        .and::<Weight>(cells)
        .and::<Weight>(tables.writes.map_or(0, |_| cells))
        .and::<u8>(tables.current.map_or(0, |_| cells))
        .and::<f64>(sites)
        .plus(search_size(bulk))
}

fn search_size(bulk: &Bulk<'_>) -> Size {
    let size = if is_plain(bulk) { plan::workspace_size } else { store::workspace_size };
    Size::of_buffer(size(bulk.sites(), bulk.files(), bulk.rules().list.len()))
}

/// Whether it has none of a store's inputs.
fn is_plain(bulk: &Bulk<'_>) -> bool {
    bulk.tables.writes.is_none()
        && matches!(
            bulk.terms(),
            Terms {
                capacity: None,
                sizes: None,
                copies: None,
                max_copies: None,
                max_per_zone: None,
                writes: _,
                quorum: _,
                current_leaders: _,
                survive: false,
                slo: None,
                prices: None,
                max_bill: None,
                max_moved: None,
                min_gain: 0,
                minimise: Minimise::Latency,
                leeway: Ratio::ONE,
            }
        )
}

pub(super) fn plan<'w>(
    bulk: &Bulk<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    let prices = workspace.take::<f64>(bulk.sites())?;
    // A search may adapt to its workspace, so it gets no more than it is meant to have.
    let searching = workspace.split(search_size(bulk).bytes())?;
    let store = widen(bulk, &mut workspace.scratch())?;
    let outcome = match is_plain(bulk) {
        true => of_plain(plan::plan(&store.problem, stretch, budget, searching)?, stretch, prices),
        false => store::plan(&store, stretch, budget, searching)?,
    };
    Ok(match outcome {
        store::Outcome::Plan(plan) => {
            let leaders = if bulk.tables.writes.is_some() { plan.leaders } else { &[] };
            Outcome::Plan(Plan {
                leaders,
                ..plan.with(Copies::table(bulk.files(), plan.placement))
            })
        }
        store::Outcome::Impossible(witness) => Outcome::Impossible(witness),
        store::Outcome::Undecided => Outcome::Undecided,
    })
}

/// The same store, with whole tables.
fn widen<'a>(bulk: &Bulk<'a>, workspace: &mut Workspace<'a>) -> Result<Store<'a>, Error> {
    let (files, cells, mut store) = (bulk.files(), bulk.sites() * bulk.files(), bulk.store);
    let mut table = |entries: Entries<'_>| {
        let table = workspace.take::<Weight>(cells)?;
        for file in 0..files {
            entries.for_each(file, |site, weight| table[site * files + file] = weight);
        }
        Ok::<_, Error>(&*table)
    };
    let Problem { demand, rules, .. } = &mut store.problem;
    *demand = Demand::new(files, table(bulk.tables.reads)?);
    store.terms.writes = bulk.tables.writes.map(table).transpose()?;
    if let Some(current) = bulk.tables.current {
        let held = workspace.take::<u8>(cells)?;
        for file in 0..files {
            current.holders(file).for_each(|site| held[site * files + file] = 1);
        }
        rules.current = Some(held);
    }
    Ok(store)
}

/// The outcome of a plain problem, as that of a store. Its slot prices go to `prices`.
fn of_plain<'w>(
    outcome: plan::Outcome<'w>,
    stretch: Stretch,
    prices: &'w mut [f64],
) -> store::Outcome<'w> {
    let plan = match outcome {
        plan::Outcome::Plan(plan) => plan,
        plan::Outcome::Undecided => return store::Outcome::Undecided,
        plan::Outcome::Impossible(witness) => {
            return store::Outcome::Impossible(match witness {
                plan::Witness::Slots { needed, available } => {
                    Witness::Room { needed: needed.into(), available: available.into() }
                }
                plan::Witness::Reader { reader, available } => {
                    Witness::Reader { reader, available }
                }
                plan::Witness::File(file) => Witness::File(file),
                _ => Witness::Search,
            });
        }
    };
    prices.iter_mut().zip(plan.slot_prices).for_each(|(price, &own)| *price = own as f64);
    store::Outcome::Plan(store::Plan {
        placement: plan.placement,
        leaders: &[],
        cost: plan.cost,
        bound: plan.bound,
        write_cost: 0,
        bill: plan.placement.iter().map(|&held| u128::from(held)).sum(),
        objective: plan.cost.into(),
        objective_bound: plan.bound.into(),
        stretch: plan.stretch,
        stretch_bound: plan.stretch_bound,
        allowed_stretch: match stretch {
            Stretch::Least => Some(plan.stretch),
            Stretch::AtMost(ratio) => Some(ratio),
            Stretch::None => None,
        },
        optimal: plan.optimal,
        moves: plan.moves,
        moved: plan.moves.into(),
        slot_prices: prices,
    })
}
