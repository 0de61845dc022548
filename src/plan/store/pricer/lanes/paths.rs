//! The [`Diagram`]'s part in an auction. Each layer takes a *toll* for its site, which comes out of the site's
//! rest, and the cheapest path adds its tolls to the bound.

use super::diagram::{DEAD, Diagram, ROOT};
use super::wide::{LANES, Wide, ZERO, add, max, min, sub, within};
use crate::Error;
use crate::plan::store::memory::Memory;
use crate::workspace::Size;

/// More than any path's tolls.
const FAR: Wide = [1 << 61; LANES];

pub(super) struct Paths<'a> {
    pub(super) diagram: Diagram<'a>,
    /// By layer.
    pub(super) tolls: &'a mut [Wide],
    /// By node: the cheapest way to it, and on from it.
    before: &'a mut [Wide],
    after: &'a mut [Wide],
}

impl<'a> Paths<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        let (layers, nodes) = Diagram::room(sites);
        Diagram::size(sites).and::<Wide>(layers + 2 * nodes)
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        let (layers, nodes) = Diagram::room(sites);
        Ok(Self {
            diagram: Diagram::new(sites, memory).await?,
            tolls: memory.take(layers)?,
            before: memory.table(nodes).await?,
            after: memory.table(nodes).await?,
        })
    }

    /// Finds the cheapest way on from each node, where a site's bias, up to `most`, is added to its tolls.
    /// Returns the least that any class which keeps the decisions pays.
    #[inline(always)]
    pub(super) fn look_ahead(&mut self, biases: &[Wide], most: Wide) -> Wide {
        let (Diagram { layers, arcs, .. }, after) = (&self.diagram, &mut *self.after);
        let (mut node, mut opened) = (arcs.len(), ZERO);
        (after[usize::from(DEAD)], after[node]) = (FAR, ZERO);
        for (layer, &[site, _]) in layers.iter().enumerate().rev() {
            let (bias, start) = (
                biases[usize::from(site)],
                layer.checked_sub(1).map_or(ROOT, |it| layers[it][1].into()),
            );
            let toll = add(self.tolls[layer], min(bias, most));
            opened = add(opened, min(bias, ZERO));
            while node > start {
                node -= 1;
                let [without, with] = arcs[node].map(usize::from);
                after[node] = min(after[without], add(after[with], toll));
            }
        }
        sub(after[ROOT], opened)
    }

    /// Layer by layer, makes what its site adds to the cheapest path equal to its rest, as far as that stays
    /// within `range` of 0. It must follow [`Self::look_ahead`].
    #[inline(always)]
    pub(super) fn level(
        &mut self,
        rests: &mut [Wide],
        biases: &[Wide],
        (range, most): (Wide, Wide),
    ) {
        let (Diagram { layers, arcs, .. }, before, after) =
            (&self.diagram, &mut *self.before, &*self.after);
        before[..=arcs.len()].fill(FAR);
        before[ROOT] = ZERO;
        let (mut start, twice) = (ROOT, add(range, range));
        for (&[site, end], toll) in layers.iter().zip(&mut *self.tolls) {
            let (rest, bias) = (&mut rests[usize::from(site)], biases[usize::from(site)]);
            let (mut least_without, mut least_with) = (FAR, FAR);
            for (&[without, with], &way) in arcs[start..end.into()].iter().zip(&before[start..]) {
                least_without = min(least_without, add(way, after[usize::from(without)]));
                least_with = min(least_with, add(way, after[usize::from(with)]));
            }
            let old = sub(*rest, bias);
            let both = add(add(old, add(*toll, min(bias, most))), sub(least_with, least_without));
            let new = sub(within(ZERO, add(clamp(both, twice), twice), 1), range);
            // No sum of tolls may overflow, wherever the bids wander.
            let next = clamp(add(*toll, sub(old, new)), most.map(|most| 4 * most));
            (*rest, *toll) = (add(*rest, sub(*toll, next)), next);
            let toll = add(*toll, min(bias, most));
            for node in start..end.into() {
                let ([without, with], way) = (arcs[node].map(usize::from), before[node]);
                lower(&mut before[without], way);
                lower(&mut before[with], add(way, toll));
            }
            start = end.into();
        }
    }

    /// Marks in `held` the sites of a cheap path of `lane` that keeps its decisions, and clears the diagram's
    /// other sites. Says whether it has found one. It must follow [`Self::look_ahead`].
    #[inline(always)]
    pub(super) fn walk(
        &self,
        lane: usize,
        rests: &[Wide],
        biases: &[Wide],
        held: &mut [Wide],
    ) -> bool {
        let mut node = ROOT;
        for (&[site, _], toll) in self.diagram.layers.iter().zip(&*self.tolls) {
            let (site, [without, with]) =
                (usize::from(site), self.diagram.arcs[node].map(usize::from));
            let more =
                toll[lane] + rests[site][lane] + self.after[with][lane] - self.after[without][lane];
            let bias = biases[site][lane];
            let holds = (held[site][lane] != 0) | (bias < 0) | (bias == 0) & (more < 0);
            held[site][lane] = -i64::from(holds);
            node = if holds { with } else { without };
        }
        node != usize::from(DEAD)
    }
}

#[inline(always)]
fn clamp(value: Wide, range: Wide) -> Wide {
    min(max(value, sub(ZERO, range)), range)
}

/// Lowers `least` to `value`. Written as a choice, it would become a masked store, which is slow.
#[inline(always)]
fn lower(least: &mut Wide, value: Wide) {
    *least = add(
        *least,
        core::array::from_fn(|lane| {
            let less = value[lane] - least[lane];
            less & less >> 63
        }),
    );
}
