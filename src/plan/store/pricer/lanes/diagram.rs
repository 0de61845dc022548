//! Every class that keeps the limits, as the paths through a binary decision diagram.
//!
//! At the least stretch, a slot's price can be a million times what a quiet file's reads cost, and bids
//! alone would have to branch their way round the same few bottlenecks for every file. The diagram has
//! those worked out once for all. Limits reach only a few neighbours, so it has few nodes for each site.
//!
//! Each *layer* decides one site. If one diagram would be too wide, the readers are split into groups,
//! whose diagrams follow one another. A site may then have several layers.

use crate::model::{bits, sort};
use crate::plan::store::memory::{Memory, Sets};
use crate::workspace::{List, Size};
use crate::{Error, Site};

/// The node that a class comes to if it leaves some reader with no holder.
pub(super) const DEAD: u16 = 0;
/// The first layer's only node. The last one's lead to the node after them.
pub(super) const ROOT: usize = 1;

/// On more sites, to order them takes longer than the diagram saves.
const MOST_SITES: usize = 512;
/// A layer is no wider before its equal nodes are merged, and after that no wider than this on average. A
/// wider one would take longer than all readers' bids.
const WIDEST: (usize, usize) = (256, 12);
/// The most layers for each site.
const LAYERS_PER_SITE: usize = 4;
/// The order is tried from this many first sites.
const STARTS: usize = 8;

pub(super) struct Diagram<'a> {
    /// By layer: its site, and where its nodes end.
    pub(super) layers: List<'a, [u16; 2]>,
    /// By node: the next one without its layer's site, and with it.
    pub(super) arcs: List<'a, [u16; 2]>,
    /// The sites in the order of the layers, and another order.
    order: &'a mut [Site],
    trial: &'a mut [Site],
    /// The readers that are to have a diagram, and by site or reader a number for the work in hand.
    readers: List<'a, Site>,
    counts: &'a mut [u16],
    scores: &'a mut [i32],
    /// The group being built, by layer: its site, and its nodes so far; by node: its arcs, and the readers
    /// that it has yet to serve.
    draft_layers: List<'a, [u16; 2]>,
    draft_arcs: &'a mut [[u16; 2]],
    states: &'a mut [u64],
}

impl<'a> Diagram<'a> {
    const fn span(sites: usize) -> usize {
        if sites <= MOST_SITES { sites } else { 0 }
    }

    /// The most layers, and the most nodes.
    pub(super) const fn room(sites: usize) -> (usize, usize) {
        let layers = LAYERS_PER_SITE * Self::span(sites);
        (layers, layers * WIDEST.1 + 2)
    }

    const fn draft_room(sites: usize) -> usize {
        WIDEST.0 * if Self::span(sites) < 64 { Self::span(sites) } else { 64 }
    }

    pub(super) const fn size(sites: usize) -> Size {
        let ((layers, nodes), draft, sites) =
            (Self::room(sites), Self::draft_room(sites), Self::span(sites));
        let by_site =
            Size::ZERO.and::<u16>(sites).times(4).plus(Size::ZERO.and::<u32>(sites).times(2));
        by_site.and::<u32>(layers).and::<u32>(nodes).and::<u32>(draft).and::<u64>(draft)
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        let ((layers, nodes), draft, sites) =
            (Self::room(sites), Self::draft_room(sites), Self::span(sites));
        Ok(Self {
            layers: memory.workspace.list(layers)?,
            arcs: memory.workspace.list(nodes)?,
            order: memory.take(sites)?,
            trial: memory.take(sites)?,
            readers: memory.workspace.list(sites)?,
            counts: memory.take(sites)?,
            scores: memory.take(sites)?,
            draft_layers: memory.workspace.list(sites)?,
            draft_arcs: memory.table(draft).await?,
            states: memory.table(draft).await?,
        })
    }

    /// Takes on as many as it can of the readers that are `unserved`, each of which needs a holder in its ball.
    pub(super) fn build(&mut self, balls: &Sets<'_>, unserved: &mut [bool]) {
        self.layers.truncate(0);
        self.arcs.truncate(0);
        self.arcs.push([DEAD; 2]);
        self.readers.truncate(0);
        for reader in
            (0..self.order.len()).filter(|&it| unserved[it] && bits::count(&balls[it]) > 0)
        {
            self.readers.push(reader as Site);
        }
        if self.readers.is_empty() {
            return;
        }
        self.find_order(balls);
        self.order
            .iter()
            .zip(0..)
            .for_each(|(&site, place)| self.counts[usize::from(site)] = place);
        let last =
            |reader: Site| bits::members(&balls[reader.into()]).map(|site| self.counts[site]).max();
        sort::sites(&mut self.readers, &|reader| last(reader).unwrap_or(0).into());
        let (mut start, mut length) = (0, u64::BITS as usize);
        while start < self.readers.len() && length > 1 {
            let end = self.readers.len().min(start + length);
            if self.draft(balls, start..end) && self.merge_and_append() {
                self.readers[start..end]
                    .iter()
                    .for_each(|&reader| unserved[usize::from(reader)] = false);
                (start, length) = (end, u64::BITS as usize);
            } else {
                length = (end - start) * 3 / 4;
            }
        }
    }

    /// Orders the sites so that few balls are open at once, since each may double the width.
    fn find_order(&mut self, balls: &Sets<'_>) {
        let (sites, mut least) = (self.order.len(), u64::MAX);
        for first in (0..sites).step_by(sites.div_ceil(STARTS)) {
            // By reader: the sites of its ball that are placed. By site: how many more balls it would leave open.
            self.counts.fill(0);
            self.trial.iter_mut().zip(0..).for_each(|(place, site)| *place = site);
            self.trial.swap(0, first);
            let mut width = 0u64;
            for place in 1..sites {
                let (placed, mut open) = (usize::from(self.trial[place - 1]), 0);
                self.scores.fill(0);
                for reader in self.readers.iter().map(|&reader| usize::from(reader)) {
                    self.counts[reader] += u16::from(bits::contains(&balls[reader], placed));
                    let (seen, size) =
                        (usize::from(self.counts[reader]), bits::count(&balls[reader]));
                    open += u32::from(0 < seen && seen < size);
                    // Among equals, the site that brings most open balls nearer to their end.
                    let score = 64 * (i32::from(seen == 0) - i32::from(seen + 1 == size))
                        - i32::from(seen > 0);
                    bits::for_each(&balls[reader], |site| self.scores[site] += score);
                }
                width += 1 << open.min(40);
                let next =
                    sort::least(place..sites, |other| self.scores[usize::from(self.trial[other])]);
                self.trial.swap(place, next.unwrap_or(place));
            }
            if width < least {
                least = width;
                self.order.copy_from_slice(self.trial);
            }
        }
    }

    /// Builds the diagram of a `group` of the readers, with a node for each set of them that may be left to
    /// serve. Arcs count from 1 within the next layer. Says whether there is room.
    fn draft(&mut self, balls: &Sets<'_>, group: core::ops::Range<usize>) -> bool {
        let readers = &self.readers[group];
        let serves = |site: Site| {
            let holds =
                |reader: Site| u64::from(bits::contains(&balls[reader.into()], site.into()));
            readers.iter().rev().fold(0, |set, &reader| set << 1 | holds(reader))
        };
        self.draft_layers.truncate(0);
        self.states[0] = u64::MAX >> (64 - readers.len());
        let mut nodes = 0..1;
        for (place, &site) in self.order.iter().enumerate().filter(|&(_, &site)| serves(site) != 0)
        {
            let (served, mut end) = (serves(site), nodes.end);
            let later = self.order[place + 1..].iter().fold(0, |set, &site| set | serves(site));
            for node in nodes.clone() {
                for (arc, state) in
                    [self.states[node], self.states[node] & !served].into_iter().enumerate()
                {
                    let known = self.states[nodes.end..end].iter().position(|&it| it == state);
                    self.draft_arcs[node][arc] = match known {
                        _ if state & !later != 0 => DEAD,
                        Some(index) => 1 + index as u16,
                        None if end == self.states.len() || end - nodes.end == WIDEST.0 => {
                            return false;
                        }
                        None => {
                            (self.states[end], end) = (state, end + 1);
                            (end - nodes.end) as u16
                        }
                    };
                }
            }
            self.draft_layers.push([site, nodes.end as u16]);
            nodes = nodes.end..end;
        }
        true
    }

    /// Merges the draft's equal nodes, from the last layer up, and appends it. Says whether there is room.
    fn merge_and_append(&mut self) -> bool {
        let layers = self.draft_layers.len();
        let start_of =
            |layer: usize| layer.checked_sub(1).map_or(0, |it| self.draft_layers[it][1].into());
        // A node's state now becomes its new number, and its layer's width goes to `counts`.
        self.states[start_of(layers)] = 1;
        for layer in (0..layers).rev() {
            let (start, end, mut width) = (start_of(layer), start_of(layer + 1), 0);
            for node in start..end {
                let renumber = |arc| {
                    if arc == DEAD { DEAD } else { self.states[end + usize::from(arc) - 1] as u16 }
                };
                let arcs = self.draft_arcs[node].map(renumber);
                let index = self.draft_arcs[start..][..width]
                    .iter()
                    .position(|&it| it == arcs)
                    .unwrap_or(width);
                (self.draft_arcs[start + index], width) = (arcs, width.max(index + 1));
                self.states[node] = 1 + index as u64;
            }
            self.counts[layer] = width as u16;
        }
        let nodes: usize = self.counts[..layers].iter().map(|&width| usize::from(width)).sum();
        if layers > self.layers.room() || nodes > layers * WIDEST.1 {
            return false;
        }
        for (layer, &width) in self.counts[..layers].iter().enumerate() {
            let end = self.arcs.len() as u16 + width;
            for arcs in &self.draft_arcs[start_of(layer)..][..width.into()] {
                self.arcs.push(arcs.map(|arc| if arc == DEAD { DEAD } else { end + arc - 1 }));
            }
            self.layers.push([self.draft_layers[layer][0], end]);
        }
        true
    }
}
