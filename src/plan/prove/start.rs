//! Where the search starts: a guess at the dual prices, and the incumbent's classes.

use super::Context;
use super::groups::Groups;
use super::node::Node;
use super::planner::bisync;
use super::planner::formulation::Objective;
use super::planner::improve::Annealer;
use super::pool::Pool;
use super::relaxation::Relaxation;
use super::scale::Scale;
use crate::budget::Stopped;
use crate::plan::tuning;

/// What the search is to answer, with what may help to guess the prices.
#[derive(Clone, Copy)]
pub(in crate::plan) enum Start<'a, 'w> {
    /// Whether any placement keeps the limits. The annealer has just failed to find one.
    Feasibility(Option<&'a Annealer<'w>>),
    /// Which is cheapest. These are the best dual prices known, in units of cost, or all 0.
    Cost(&'a [f64]),
}

impl Start<'_, '_> {
    pub(super) fn objective(self) -> Objective {
        match self {
            Self::Feasibility(_) => Objective::Feasibility,
            Self::Cost(_) => Objective::Cost,
        }
    }
}

/// The first prices add up to no more, which is safely under [`super::MAX_VALUE`].
const MAX_TOTAL: f64 = 1e18;

/// Starts the relaxation at the prices known, or at a guess.
#[bisync]
pub(super) async fn guess_prices(
    context: &mut Context<'_, '_, '_>,
    node: &Node<'_>,
    relaxation: &mut Relaxation<'_>,
    scale: Scale,
    start: Start<'_, '_>,
) -> Result<(), Stopped> {
    let (duals, factor) = (&mut relaxation.duals, scale.apply(1));
    let guess = &mut *duals.offset;
    guess.fill(0.0);
    let is_known = matches!(start, Start::Cost(known) if known.iter().any(|&price| price > 0.0));
    match start {
        Start::Feasibility(annealer) => guess_bottleneck(context, annealer, guess).await?,
        Start::Cost(_) if !is_known => guess_savings(context, factor, guess).await?,
        Start::Cost(known) => {
            guess.iter_mut().zip(known).for_each(|(guess, price)| *guess = price * factor as f64);
        }
    }
    let gain = if is_known { tuning::NEGOTIATED_GAIN } else { tuning::FIRST_GAIN };
    let rows = context.formulation.rows();
    let total: f64 =
        guess.iter().enumerate().map(|(row, price)| price * rows.most_use(row) as f64).sum();
    let mut shrink = (MAX_TOTAL / total).min(1.0);
    if let Some(score) = context.incumbent.score.filter(|_| relaxation.pricing.is_tight) {
        let magnitude: f64 =
            guess.iter().zip(&*node.room).map(|(price, &room)| price * room as f64).sum();
        shrink = shrink.min(tuning::TIGHT_MAGNITUDE * scale.apply(score.cost) as f64 / magnitude);
    }
    for (centre, &guess) in duals.centre.iter_mut().zip(&*guess) {
        *centre = (shrink * guess) as i64;
    }
    relaxation.restart(gain * relaxation.duals.magnitude(node.room) + 1.0);
    Ok(())
}

/// Prices a slot at what a copy of an average file there saves its readers, if the files that they
/// do not find nearer would otherwise come from as far as their floors.
#[bisync]
async fn guess_savings(
    context: &mut Context<'_, '_, '_>,
    factor: i64,
    guess: &mut [f64],
) -> Result<(), Stopped> {
    let formulation = context.formulation;
    let files = formulation.files as f64;
    for reader in 0..formulation.sites {
        let mut asked = 0;
        for file in 0..formulation.files {
            asked += formulation.weight(reader, file);
            context.budget.spend(1).await?;
        }
        let each = asked as f64 * factor as f64 / (files * files);
        let (mut beyond, floor) = (files, formulation.floor(reader));
        let holders = formulation.order(reader).iter().zip(formulation.distances(reader));
        for (&site, &rtt) in holders.take_while(|&(_, &rtt)| rtt < floor) {
            guess[usize::from(site)] += each * beyond * f64::from(floor - rtt);
            beyond -= f64::from(formulation.capacity[usize::from(site)]);
            context.budget.spend(4).await?;
        }
    }
    Ok(())
}

/// When reads are free, prices have no scale of their own, and they prove "no" by weighing on the
/// place where slots run out. The readers that the last repair found hard show where that is.
#[bisync]
async fn guess_bottleneck(
    context: &mut Context<'_, '_, '_>,
    annealer: Option<&Annealer<'_>>,
    guess: &mut [f64],
) -> Result<(), Stopped> {
    let guess = &mut guess[..context.formulation.sites];
    if let Some(annealer) = annealer {
        annealer.write_hardness(context.formulation, guess, context.budget).await?;
    }
    let most = guess.iter().fold(1.0, |most, &hardness| hardness.max(most));
    for guess in guess {
        *guess = tuning::BOTTLENECK_PRICE * (*guess / most + tuning::EASY_SITE_SHARE);
    }
    Ok(())
}

/// Puts the incumbent's classes in the pool, where they keep the limits now set.
#[bisync]
pub(super) async fn add_incumbent(
    context: &mut Context<'_, '_, '_>,
    groups: &Groups<'_>,
    pool: &mut Pool<'_>,
    scale: Scale,
) -> Result<(), Stopped> {
    let formulation = context.formulation;
    if context.incumbent.score.is_none() {
        return Ok(());
    }
    for group in groups.iter() {
        for position in (group..groups.end(group)).take(formulation.sites) {
            let class = &context.incumbent.classes[groups.file(position)];
            if let Some(cost) = formulation.cost(groups.file(group), class) {
                let column = pool.add(groups, group, class, scale.apply(cost));
                pool.share[column] += tuning::INCUMBENT_SHARE;
            }
            context.budget.spend(2 * formulation.file_steps()).await?;
        }
    }
    Ok(())
}
