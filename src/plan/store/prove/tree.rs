//! The branches that are still to be searched, and what the one in hand has decided.

use crate::Error;
use crate::model::{bits, sort};
use crate::pace::Pace;
use crate::plan::store::formulation::{Formulation, Goal, Room};
use crate::plan::store::memory::{Memory, Sets};
use crate::plan::store::tuning;
use crate::workspace::{List, Size};

/// That a site holds a file; or that it holds neither that file nor any that could stand in for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decision {
    pub(super) file: usize,
    pub(super) site: usize,
    pub(super) holds: bool,
    /// The share of that copy in the mix that it was chosen from.
    pub(super) share: f64,
}

// A node is a record of these words.
const PARENT: usize = 0;
const FILE: usize = 1;
/// Twice the site, and 1 if it holds the file.
const COPY: usize = 2;
/// How many of its children are still open, or have open nodes below them.
const CHILDREN: usize = 3;
/// The bits of the decision's share.
const SHARE: usize = 4;

const ROOT: usize = 0;

pub(super) struct Tree<'a> {
    nodes: List<'a, [u32; 5]>,
    /// By node: no plan below it costs less.
    bounds: List<'a, [u8; 16]>,
    open: List<'a, u32>,
    /// The nodes that can be used again.
    spare: List<'a, u32>,
    /// The least bound of the nodes that were given up for want of room.
    pub(super) abandoned: Option<u128>,
    /// The path to the node in hand, from it to the root.
    path: List<'a, u32>,
    /// By file: the sites that hold it in that node, and those that may.
    pub(super) held: Sets<'a>,
    pub(super) possible: Sets<'a>,
    room: Room<'a>,
}

impl<'a> Tree<'a> {
    const fn most_nodes(sites: usize, files: usize) -> usize {
        let wanted = tuning::NODES_PER_COPY.saturating_mul(sites * files);
        if wanted < tuning::MOST_NODES { wanted } else { tuning::MOST_NODES }
    }

    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let nodes = Self::most_nodes(sites, files);
        let lists =
            Size::ZERO.and::<u32>(nodes).times(3).and::<[u32; 5]>(nodes).and::<[u8; 16]>(nodes);
        lists.and::<u64>(2 * files * bits::words(sites)).plus(Room::size(sites))
    }

    pub(super) async fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let nodes = Self::most_nodes(sites, files);
        Ok(Self {
            nodes: memory.workspace.list(nodes)?,
            bounds: memory.workspace.list(nodes)?,
            open: memory.workspace.list(nodes)?,
            spare: memory.workspace.list(nodes)?,
            abandoned: None,
            path: memory.workspace.list(nodes)?,
            held: memory.sets(files, sites).await?,
            possible: memory.sets(files, sites).await?,
            room: Room::new(sites, memory)?,
        })
    }

    /// Becomes the root alone.
    pub(super) fn reset(&mut self) {
        self.nodes.truncate(0);
        self.bounds.truncate(0);
        self.open.truncate(0);
        self.spare.truncate(0);
        self.abandoned = None;
        self.add([0; 5], 0);
    }

    pub(super) fn is_root(&self, node: usize) -> bool {
        node == ROOT
    }

    pub(super) fn bound(&self, node: usize) -> u128 {
        u128::from_ne_bytes(self.bounds[node])
    }

    /// How far the bound of `node` is above that of its parent.
    pub(super) fn rise(&self, node: usize) -> u128 {
        self.bound(node) - self.bound(self.nodes[node][PARENT] as usize)
    }

    pub(super) fn raise_bound(&mut self, node: usize, bound: u128) {
        self.bounds[node] = bound.max(self.bound(node)).to_ne_bytes();
    }

    /// The least bound of the nodes that wait or were given up, if there are any.
    pub(super) fn least_bound(&self, pace: &Pace) -> Option<u128> {
        pace.count(2 * self.open.len());
        self.open.iter().map(|&node| self.bound(node as usize)).chain(self.abandoned).min()
    }

    /// Takes the newest node if `is_plunging`, or room is short; and otherwise the one of least bound.
    pub(super) fn take(&mut self, is_plunging: bool) -> Option<usize> {
        let last = self.open.len().checked_sub(1)?;
        let is_short = self.nodes.room() + self.spare.len() < self.nodes.len() / 4;
        let lowest =
            || sort::least((0..=last).rev(), |place| self.bound(self.open[place] as usize));
        let place = if is_plunging || is_short { last } else { lowest()? };
        let node = self.open[place];
        self.open.copy_within(place + 1.., place);
        self.open.truncate(last);
        Some(node as usize)
    }

    /// Splits `node`. The child that follows `first` is the newer.
    pub(super) fn branch(&mut self, node: usize, first: Decision) {
        let bound = self.bound(node);
        if self.nodes.room() + self.spare.len() < 2 {
            return self.abandon(node);
        }
        self.nodes[node][CHILDREN] = 2;
        for holds in [!first.holds, first.holds] {
            let copy = 2 * first.site as u32 + u32::from(holds);
            self.add(
                [node as u32, first.file as u32, copy, 0, (first.share as f32).to_bits()],
                bound,
            );
        }
    }

    /// Gives up `node`, whose bound then stands for good.
    pub(super) fn abandon(&mut self, node: usize) {
        self.abandoned = self.abandoned.into_iter().chain([self.bound(node)]).min();
        self.close(node);
    }

    /// Frees `node`, and those above it that have nothing else below them.
    pub(super) fn close(&mut self, mut node: usize) {
        while node != ROOT && self.nodes[node][CHILDREN] == 0 {
            self.spare.push(node as u32);
            node = self.nodes[node][PARENT] as usize;
            self.nodes[node][CHILDREN] -= 1;
        }
    }

    fn add(&mut self, record: [u32; 5], bound: u128) {
        let node = self.spare.last().map_or(self.nodes.len(), |&node| node as usize);
        self.spare.truncate(self.spare.len().saturating_sub(1));
        if node == self.nodes.len() {
            self.nodes.push(record);
            self.bounds.push([0; 16]);
        }
        (self.nodes[node], self.bounds[node]) = (record, bound.to_ne_bytes());
        self.open.push(node as u32);
    }

    /// The decision that made `node`, unless it is the root.
    pub(super) fn decision(&self, node: usize) -> Option<Decision> {
        let (file, copy) = (self.nodes[node][FILE] as usize, self.nodes[node][COPY] as usize);
        let share = f32::from_bits(self.nodes[node][SHARE]).into();
        (node != ROOT).then_some(Decision { file, site: copy / 2, holds: copy % 2 == 1, share })
    }

    /// Makes `held` and `possible` those of `node`. Says whether the held copies fit.
    pub(super) async fn enter(
        &mut self,
        form: &Formulation<'_>,
        goal: Goal,
        mut node: usize,
        pace: &Pace,
    ) -> bool {
        for file in 0..form.files {
            self.held[file].fill(0);
            self.possible[file].copy_from_slice(&form.allowed[file]);
            pace.spend(8).await;
        }
        self.path.truncate(0);
        while node != ROOT {
            self.path.push(node as u32);
            node = self.nodes[node][PARENT] as usize;
        }
        self.room.reset(&form.rows);
        for place in (0..self.path.len()).rev() {
            let Some(Decision { file, site, holds, .. }) = self.decision(self.path[place] as usize)
            else {
                continue;
            };
            if holds {
                bits::insert(&mut self.held[file], site);
                form.copy_usage(file, site, |row, amount| self.room.take(row, amount));
                continue;
            }
            // A plan that has the copy for a file's like has a twin in the other branch.
            for other in (0..form.files).filter(|&other| other != file) {
                if form.are_alike(goal, file, other)
                    && self.held[other] == self.held[file]
                    && self.possible[other] == self.possible[file]
                {
                    bits::remove(&mut self.possible[other], site);
                }
                pace.spend(8).await;
            }
            bits::remove(&mut self.possible[file], site);
        }
        for file in 0..form.files {
            let fits = |site| {
                let mut fits = true;
                form.copy_usage(file, site, |row, amount| {
                    fits &= amount as i128 <= self.room.left(row)
                });
                fits
            };
            bits::retain(&mut self.possible[file], |site| {
                bits::contains(&self.held[file], site) || fits(site)
            });
            pace.spend(4 * form.sites).await;
        }
        !self.room.is_overrun()
    }

    /// The sites that hold `file` in the node in hand, and those that may.
    pub(super) fn sites(&self, file: usize) -> (&[u64], &[u64]) {
        (&self.held[file], &self.possible[file])
    }

    pub(super) fn admits(&self, file: usize, class: &[u64]) -> bool {
        bits::is_subset(&self.held[file], class) && bits::is_subset(class, &self.possible[file])
    }
}
