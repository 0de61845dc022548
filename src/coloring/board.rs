//! A coloring in the making, with a trail by which to take moves back.

use crate::workspace::Size;
use crate::{Error, Workspace};

/// The site does not have the color.
pub(super) const REFUSED: u8 = 0;
/// The site has the color.
pub(super) const TAKEN: u8 = 1;
/// Not yet settled.
pub(super) const OPEN: u8 = 2;

/// Marks a trail entry that was chosen, not forced. It lies above every cell's index.
const CHOSEN: u32 = 1 << 31;

/// The moves so far leave no coloring.
#[derive(Clone, Copy, Debug)]
pub(super) struct DeadEnd;

/// A table of sites by colors, each cell taken, refused or open.
#[derive(Debug)]
pub(super) struct Board<'w> {
    pub(super) colors: usize,
    cells: &'w mut [u8],
    /// For each site, how many of its open cells must yet be refused, and how many taken.
    left: &'w mut [[u32; 2]],
    /// The first `moves` are the settled cells, oldest first. This is the search's whole stack.
    trail: &'w mut [u32],
    moves: usize,
    /// The moves whose consequences have been drawn.
    followed: usize,
}

impl<'w> Board<'w> {
    pub(super) const fn size(sites: usize, colors: usize) -> Size {
        let cells = sites.saturating_mul(colors);
        Size::ZERO.and::<u8>(cells).and::<[u32; 2]>(sites).and::<u32>(cells)
    }

    /// An open board on which each site is to take `capacity(site)` colors, or all if that is fewer.
    pub(super) fn new(
        sites: usize,
        colors: usize,
        capacity: impl Fn(usize) -> u32,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let cells = workspace.filled(sites * colors, OPEN)?;
        let left = workspace.take::<[u32; 2]>(sites)?;
        let trail = workspace.take(sites * colors)?;
        for (site, left) in left.iter_mut().enumerate() {
            let slots = capacity(site).min(colors as u32);
            *left = [colors as u32 - slots, slots];
        }
        Ok(Self { colors, cells, left, trail, moves: 0, followed: 0 })
    }

    pub(super) fn sites(&self) -> usize {
        self.left.len()
    }

    pub(super) fn cells(&self) -> &[u8] {
        self.cells
    }

    pub(super) fn get(&self, site: usize, color: usize) -> u8 {
        self.cells[site * self.colors + color]
    }

    /// How many more colors `site` can do without, unless it is settled.
    pub(super) fn slack(&self, site: usize) -> Option<u32> {
        let [to_refuse, to_take] = self.left[site];
        (to_take > 0).then_some(to_refuse)
    }

    /// Settles a cell as `state`, unless it already is.
    pub(super) fn set(&mut self, site: usize, color: usize, state: u8) -> Result<(), DeadEnd> {
        let cell = site * self.colors + color;
        let left = &mut self.left[site][usize::from(state)];
        if self.cells[cell] == OPEN && *left > 0 {
            *left -= 1;
            self.cells[cell] = state;
            self.trail[self.moves] = cell as u32;
            self.moves += 1;
        }
        if self.cells[cell] == state { Ok(()) } else { Err(DeadEnd) }
    }

    /// Settles the open cells of `site` if they must all go one way, and returns the steps taken.
    pub(super) fn complete(&mut self, site: usize) -> Result<usize, DeadEnd> {
        let state = match self.left[site] {
            [to_refuse, 0] if to_refuse > 0 => REFUSED,
            [0, to_take] if to_take > 0 => TAKEN,
            _ => return Ok(1),
        };
        for color in 0..self.colors {
            if self.get(site, color) == OPEN {
                self.set(site, color, state)?;
            }
        }
        Ok(self.colors)
    }

    /// Gives `site` its first open color, as a choice that [`Self::take_back`] can return to.
    pub(super) fn choose(&mut self, site: usize) -> Result<(), DeadEnd> {
        let color = (0..self.colors).find(|&color| self.get(site, color) == OPEN).ok_or(DeadEnd)?;
        self.set(site, color, TAKEN)?;
        self.trail[self.moves - 1] |= CHOSEN;
        Ok(())
    }

    /// The site and color of the oldest move whose consequences are yet to be drawn.
    pub(super) fn next_to_follow(&mut self) -> Option<(usize, usize)> {
        let entry = *self.trail[..self.moves].get(self.followed)?;
        self.followed += 1;
        Some(self.locate(entry))
    }

    /// Undoes the latest choice and all that came after it, and returns its site and color.
    pub(super) fn take_back(&mut self) -> Option<(usize, usize)> {
        loop {
            self.moves = self.moves.checked_sub(1)?;
            self.followed = self.moves;
            let entry = self.trail[self.moves];
            let (site, color) = self.locate(entry);
            self.left[site][usize::from(self.get(site, color))] += 1;
            self.cells[site * self.colors + color] = OPEN;
            if entry & CHOSEN != 0 {
                return Some((site, color));
            }
        }
    }

    /// Whether every site stands alike toward the two colors, so that they differ only in name.
    pub(super) fn are_alike(&self, color: usize, other: usize) -> bool {
        (0..self.sites()).all(|site| self.get(site, color) == self.get(site, other))
    }

    fn locate(&self, entry: u32) -> (usize, usize) {
        let cell = (entry & !CHOSEN) as usize;
        (cell / self.colors, cell % self.colors)
    }
}
