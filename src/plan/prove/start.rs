//! Where the search starts: a guess at the dual prices, and the incumbent's classes.

use super::bounds::Bounds;
use super::convergence::Tolerance;
use super::groups::{Cursor, Groups};
use super::node::Node;
use super::pool::Pool;
use super::relaxation::{Relaxation, Rounds};
use super::scale::Scale;
use super::{Context, Mode};
use crate::Cost;
use crate::budget::Stopped;
use crate::plan::tuning::{self, SAMPLE_FILES};

/// The first prices add up to no more, which is safely under [`super::MAX_VALUE`].
const MAX_TOTAL: f64 = 1e18;

/// Starts the relaxation at the `earlier` slot prices, or at a guess.
#[inline(never)] // Its frame must stay off the stack that a sample is solved on.
pub(super) fn guess_prices(
    context: &mut Context<'_, '_, '_>,
    node: &Node<'_>,
    relaxation: &mut Relaxation<'_>,
    scale: Scale,
    earlier: Option<&[Cost]>,
) -> Result<(), Stopped> {
    // The centre is still 0, so a guess is an offset from it.
    let duals = &mut relaxation.duals;
    let guess = &mut duals.offset[..context.formulation.sites];
    match (scale, earlier) {
        (Scale::Feasibility, _) => guess_bottleneck(context, guess)?,
        (Scale::Cost { factor, .. }, None) => guess_savings(context, factor, guess)?,
        (Scale::Cost { factor, .. }, Some(prices)) => {
            for (guess, &price) in guess.iter_mut().zip(prices) {
                *guess = price as f64 * factor as f64;
            }
        }
    }
    let shrink = (MAX_TOTAL / guess.iter().sum::<f64>()).min(1.0);
    for (centre, &guess) in duals.centre.iter_mut().zip(&*guess) {
        *centre = (shrink * guess) as i64;
    }
    relaxation.restart(tuning::FIRST_GAIN * relaxation.duals.magnitude(node.room) + 1.0);
    Ok(())
}

/// Prices a slot at what a copy of an average file there saves its readers, if the files that they
/// do not find nearer would otherwise come from as far as their floors.
fn guess_savings(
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
            context.budget.spend(1)?;
        }
        let each = asked as f64 * factor as f64 / (files * files);
        let (mut beyond, floor) = (files, formulation.floor(reader));
        let holders = formulation.order(reader).iter().zip(formulation.distances(reader));
        for (&site, &rtt) in holders.take_while(|&(_, &rtt)| rtt < floor) {
            guess[usize::from(site)] += each * beyond * f64::from(floor - rtt);
            beyond -= f64::from(formulation.capacity[usize::from(site)]);
            context.budget.spend(4)?;
        }
    }
    Ok(())
}

/// When reads are free, prices have no scale of their own, and they prove "no" by weighing on the
/// place where slots run out. The readers that the last repair found hard show where that is.
fn guess_bottleneck(context: &mut Context<'_, '_, '_>, guess: &mut [f64]) -> Result<(), Stopped> {
    if let Some(improver) = &context.improver {
        improver.blame(context.formulation, guess, context.budget)?;
    }
    let most = guess.iter().fold(1.0, |most, &hardness| hardness.max(most));
    for guess in guess {
        *guess = tuning::BOTTLENECK_PRICE * (*guess / most + tuning::EASY_SITE_SHARE);
    }
    Ok(())
}

/// Finds good prices at a fraction of the cost, from a sample of the files.
pub(super) fn price_sample(
    context: &mut Context<'_, '_, '_>,
    node: &mut Node<'_>,
    relaxation: &mut Relaxation<'_>,
    bounds: &mut Bounds<'_>,
) -> Result<(), Stopped> {
    choose_sample(context, &mut node.groups)?;
    let absolute = bounds.scale.unit() as f64;
    let tolerance = Tolerance { of_gap: 1.0, of_bound: tuning::SAMPLE_TOLERANCE, absolute };
    relaxation.solve(
        context,
        node,
        bounds,
        &Rounds { mode: Mode::Sampling, tolerance },
        u64::MAX,
    )?;
    node.reopen(context.formulation);

    let (cost, magnitude) =
        (relaxation.state.bound.max(1) as f64, relaxation.duals.magnitude(node.room));
    relaxation.pricing.deepen(tuning::NODES_AFTER_SAMPLE);
    relaxation.restart(tuning::GAIN_AFTER_SAMPLE * cost);
    relaxation.state.proximal_step =
        (tuning::STEP_AFTER_SAMPLE * cost / magnitude).min(tuning::FIRST_STEP);
    Ok(())
}

/// Lets some groups stand for the files before them, and leaves the others with no open file.
#[inline(never)] // Its frame must stay off the stack that a sample is solved on.
fn choose_sample(
    context: &mut Context<'_, '_, '_>,
    groups: &mut Groups<'_>,
) -> Result<(), Stopped> {
    let (formulation, mut cursor, mut skipped) = (context.formulation, Cursor::default(), 0);
    while let Some(group) = cursor.next(groups) {
        let file = groups.file(group);
        let asked: u64 =
            (0..formulation.sites).map(|reader| formulation.weight(reader, file)).sum();
        let last = groups.end(group) == formulation.files;
        // A file in high demand is like no other, and stands for itself.
        if last || asked <= formulation.problem.weight() / (2 * SAMPLE_FILES as u64) {
            skipped += groups.open[group];
            let stands = last || skipped as usize >= formulation.files / SAMPLE_FILES;
            groups.open[group] = if stands { core::mem::take(&mut skipped) } else { 0 };
        }
        context.budget.spend(2 * formulation.sites)?;
    }
    Ok(())
}

/// Puts the incumbent's classes in the pool, where they keep the limits now set.
#[inline(never)] // Its frame must stay off the stack that a sample is solved on.
pub(super) fn add_incumbent(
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
            context.budget.spend(2 * formulation.file_steps())?;
        }
    }
    Ok(())
}
