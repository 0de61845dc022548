//! From the master's mix straight to a placement.

use super::Context;
use super::bounds::Bounds;
use super::node::Node;
use super::planner::bisync;
use super::planner::formulation::within_limits;
use super::pool::Pool;
use crate::budget::Stopped;

/// Offers the rounded mix, if it fits and is an improvement.
#[bisync]
pub(super) async fn offer_mix(
    context: &mut Context<'_, '_, '_>,
    node: &Node<'_>,
    pool: &mut Pool<'_>,
    bounds: &mut Bounds<'_>,
) -> Result<(), Stopped> {
    let cost = write(context, node, pool).await?;
    if within_limits(context.incumbent.room) && cost < bounds.target() {
        offer(context, node, bounds).await?;
    }
    Ok(())
}

/// Makes the rounded mix the trial placement, whether it fits or not. Says whether there is a mix.
#[bisync]
pub(super) async fn write_whole(
    context: &mut Context<'_, '_, '_>,
    node: &Node<'_>,
    pool: &mut Pool<'_>,
) -> Result<bool, Stopped> {
    if node.groups.iter().any(|group| pool.stored(group).is_empty()) {
        return Ok(false);
    }
    write(context, node, pool).await?;
    node.write_settled(context).await?;
    Ok(true)
}

/// Offers the trial placement, with the classes that a dive has settled.
#[bisync]
pub(super) async fn offer(
    context: &mut Context<'_, '_, '_>,
    node: &Node<'_>,
    bounds: &mut Bounds<'_>,
) -> Result<(), Stopped> {
    node.write_settled(context).await?;
    context.offer().await?;
    bounds.aim(context.incumbent.cutoff);
    Ok(())
}

/// Gives the open files the classes with the largest shares, in the trial placement, and counts the
/// room that they leave. Returns the placement's scaled cost.
#[bisync]
async fn write(
    context: &mut Context<'_, '_, '_>,
    node: &Node<'_>,
    pool: &mut Pool<'_>,
) -> Result<i64, Stopped> {
    let (formulation, groups, mut cost) = (context.formulation, &node.groups, node.settled_cost);
    context.incumbent.room.copy_from_slice(node.room);
    for group in groups.iter() {
        // Whole shares first, then the largest remainders, counted down in the reduced costs' place.
        pool.active(group).for_each(|column| pool.reduced_cost[column] = -pool.share[column]);
        let usage = formulation.rows().usage(groups.file(group));
        let (mut position, end) = (group, group + groups.open[group] as usize);
        while position < end {
            let column = pool.cheapest(group);
            let files = (-pool.reduced_cost[column] as u32).clamp(1, (end - position) as u32);
            pool.reduced_cost[column] += f64::from(files);
            cost += pool.cost[column] * i64::from(files);
            usage.take(&pool.class[column], files, context.incumbent.room);
            for _ in 0..files {
                context.incumbent.trial[groups.file(position)].copy_from_slice(&pool.class[column]);
                position += 1;
                context.budget.spend(2 * formulation.words).await?;
            }
            context.budget.spend(2 * pool.active(group).len() + formulation.sites / 2).await?;
        }
    }
    Ok(cost)
}
