//! Annealing, which packs the sites where files are too few for prices to.
//!
//! A move is a short chain: a file gains, loses or shifts a copy, and if that overfills a site another
//! file gives way there. A row may stay overrun at a fine, which grows while it does.

use super::layout::{Layout, Share};
use super::negotiation::usual_price;
use crate::Error;
use crate::model::bits;
use crate::plan::store::context::Context;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::Rows;
use crate::plan::store::memory::{Memory, Sets};
use crate::plan::store::tuning::{self, CHAIN};
use crate::workspace::Size;

pub(super) struct Annealer<'a> {
    /// By row: the fine for each unit of excess, and the least that it may fall to.
    fines: &'a mut [[f64; 2]],
    /// What each link of the chain has replaced.
    replaced: Sets<'a>,
}

/// A change to one file's class: the site that loses a copy, and the one that gains one.
#[derive(Clone, Copy)]
struct Link {
    file: usize,
    from: Option<usize>,
    to: Option<usize>,
}

impl<'a> Annealer<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u64>(2 * Rows::of(sites) + CHAIN * bits::words(sites))
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        Ok(Self {
            fines: memory.take(Rows::of(sites))?,
            replaced: memory.sets(CHAIN, sites).await?,
        })
    }

    pub(super) async fn run(
        &mut self,
        cx: &mut Context<'_>,
        layout: &mut Layout<'_>,
        prices: &[f64],
        gap: Option<f64>,
        steps: u64,
    ) {
        for (row, fine) in self.fines.iter_mut().enumerate() {
            let usual = usual_price(&cx.form, layout, prices, row);
            *fine = [2.0 * prices[row] + usual / 2.0, prices[row] + usual / 64.0];
        }
        let copy = usual_price(&cx.form, layout, prices, 0) * cx.form.rows.typical(0);
        let hottest = gap.map_or(copy * tuning::HOTTEST_WITHOUT_PLAN, |gap| {
            (gap / cx.form.sites as f64 * tuning::HOTTEST_OF_GAP)
                .min(copy * tuning::HOTTEST_OF_COPY)
        });
        let mut best = cx.incumbent.cutoff(layout.goal).map_or(f64::MAX, float);
        let (start, mut has_found) = (cx.pace.steps(), false);
        while cx.pace.steps() - start < steps {
            let done = (cx.pace.steps() - start) as f64 / steps as f64;
            let temperature = hottest * libm::exp(-tuning::COOLING * done);
            for _ in 0..tuning::CHAINS_PER_FINE {
                if self.try_chain(cx, layout, temperature)
                    && layout.overruns == 0
                    && layout.cost < best * (1.0 - 1e-12)
                {
                    (best, has_found) = (layout.cost, true);
                    layout.propose(cx).await;
                }
                cx.pace.spend(0).await;
            }
            for ([fine, least], &excess) in self.fines.iter_mut().zip(&*layout.excess) {
                let factor = if excess > 0.0 { tuning::FINE_RISE } else { tuning::FINE_FALL };
                *fine = (*fine * factor).min(tuning::MAX_PRICE).max(*least);
            }
            if has_found && cx.incumbent.score.is_none() {
                break;
            }
        }
        if has_found {
            cx.offer().await;
        }
    }

    /// Makes a chain of changes, and keeps it as soon as the temperature allows. Says whether it did.
    fn try_chain(
        &mut self,
        cx: &mut Context<'_>,
        layout: &mut Layout<'_>,
        temperature: f64,
    ) -> bool {
        let fines = &*self.fines;
        let charge = |row: usize, excess: f64, amount: f64| {
            fines[row][0] * amount.min(excess + amount).max(0.0)
        };
        let allowance = -temperature * libm::log(cx.chance());
        let (mut made, mut length, mut change) = ([(0, Share::default()); CHAIN], 0, 0.0);
        let mut next = first_link(cx, layout);
        let vacated = next.and_then(|link| link.from);
        while let Some(link @ Link { file, from, to }) = next {
            let class = &mut self.replaced[length];
            class.copy_from_slice(&layout.classes[file]);
            from.into_iter().chain(to).for_each(|site| bits::flip(class, site));
            cx.pace.count(40 + cx.form.measure_steps(file, class));
            let Some(figures) = cx.form.measure(file, class) else { break };
            let mut share = layout.share(&cx.form, file, class, figures);
            change += layout.trade(&cx.form, file, (class, &mut share), charge);
            if change <= allowance {
                return true;
            }
            made[length] = (file, share);
            length += 1;
            next = if length < CHAIN { next_link(cx, layout, link, vacated) } else { None };
        }
        for (index, (file, share)) in made[..length].iter_mut().enumerate().rev() {
            layout.trade(&cx.form, *file, (&mut self.replaced[index], share), |_, _, _| 0.0);
        }
        false
    }
}

fn first_link(cx: &mut Context<'_>, layout: &Layout<'_>) -> Option<Link> {
    cx.pace.count(30);
    let file = cx.random.below(cx.form.files);
    let class = &layout.classes[file];
    let count = bits::count(class);
    let from = bits::members(class).nth(cx.random.below(count))?;
    Some(match cx.random.below(4) {
        0 if count < cx.form.store.max_copies(file) as usize => {
            let to = cx.random.below(cx.form.sites);
            let is_held = bits::contains(class, to);
            Link { file, from: is_held.then_some(to), to: (!is_held).then_some(to) }
        }
        1 if cx.random.below(2) == 0 => Link { file, from: Some(from), to: None },
        _ => Link { file, from: Some(from), to: Some(site_near(cx, class, from)?) },
    })
}

/// A link that relieves the site that `last` has overfilled, or else a total that is overrun, or else
/// uses the room that it has left.
fn next_link(
    cx: &mut Context<'_>,
    layout: &Layout<'_>,
    last: Link,
    vacated: Option<usize>,
) -> Option<Link> {
    let (sites, files) = (cx.form.sites, cx.form.files);
    let Some(full) = last.to.filter(|&site| layout.excess[site] > 0.0) else {
        if layout.excess[sites..].iter().any(|&excess| excess > 0.0) {
            return first_link(cx, layout);
        }
        let (file, to) = (cx.random.below(files), last.from?);
        let class = &layout.classes[file];
        let from = cx.form.order[to]
            .iter()
            .map(|&it| usize::from(it))
            .find(|&it| bits::contains(class, it));
        let from = Some(from.filter(|&from| from != to)?).filter(|_| cx.random.below(2) == 0);
        return Some(Link { file, from, to: Some(to) });
    };
    let holds = |&file: &usize| file != last.file && bits::contains(&layout.classes[file], full);
    let file = (0..2 * sites).map(|_| cx.random.below(files)).find(holds)?;
    let class = &layout.classes[file];
    let can_spare = bits::count(class) > cx.form.store.copies(file) as usize;
    let to = match (cx.random.below(3), vacated.filter(|&site| !bits::contains(class, site))) {
        (0, _) | (1, None) if can_spare => None,
        (0 | 1, Some(vacated)) => Some(vacated),
        _ => Some(site_near(cx, class, full)?),
    };
    Some(Link { file, from: Some(full), to })
}

/// A site that is not in `class`, and more likely one near `site`.
fn site_near(cx: &mut Context<'_>, class: &[u64], site: usize) -> Option<usize> {
    let reach = 1 + cx.random.below(cx.form.sites - bits::count(class));
    let others = cx.form.order[site].iter().map(|&it| usize::from(it));
    let rank = cx.random.below(reach);
    others.filter(|&it| !bits::contains(class, it)).nth(rank)
}
