//! What deciding each site has added to the pricer's bounds. Every file and every round
//! searches the same network, so the sites worth branching on are soon known. It only steers.

use super::planner::bisync;
use super::planner::memory::{Halt, Memory};
use super::simplex::WHOLE;
use crate::plan::tuning;
use crate::workspace::Size;

pub(super) struct PseudoCosts<'w> {
    /// By site: how open it was when it was last branched on.
    openness: &'w mut [i32],
    /// By site: a running mean of the gain for each part of change, from closing it and from opening it.
    gain: &'w mut [[f64; 2]],
}

/// How far closing a site, and opening it, would change its openness.
fn changes(openness: i32) -> [i32; 2] {
    [openness, WHOLE.wrapping_sub(openness)]
}

#[bisync]
impl<'w> PseudoCosts<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i32>(sites).and::<f64>(2 * sites)
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self { openness: memory.take(sites).await?, gain: memory.take(sites).await? })
    }

    pub(super) fn clear(&mut self) {
        self.gain.fill([0.0; 2]);
    }

    pub(super) fn branch(&mut self, site: usize, openness: i32) {
        self.openness[site] = openness;
    }

    /// Takes in that opening or closing `site` has raised the bound by `gain`; or by at least that, if
    /// the bound was not raised to the end.
    pub(super) fn learn(&mut self, site: usize, opened: bool, gain: i64, at_least: bool) {
        let ([closing, opening], [from_closing, from_opening]) =
            (changes(self.openness[site]), &mut self.gain[site]);
        let (change, mean) = if opened { (opening, from_opening) } else { (closing, from_closing) };
        let error = gain as f64 / f64::from(change) - *mean;
        if change > WHOLE / tuning::LEARNING_PARTS && (!at_least || error > 0.0) {
            *mean += if *mean == 0.0 { error } else { tuning::LEARNING_RATE * error };
        }
    }

    /// The product of the gains to expect from the two branches. Without experience, `price` stands in.
    pub(super) fn promise(&self, site: usize, openness: i32, price: i64) -> f64 {
        let (guess, mut product) =
            (tuning::FIRST_PSEUDO_COST / f64::from(WHOLE) * (price + 1) as f64, 1.0);
        for (&gain, change) in self.gain[site].iter().zip(changes(openness)) {
            if change <= WHOLE / tuning::FRACTIONAL_PARTS {
                return 0.0;
            }
            product *= f64::from(change) * if gain > 0.0 { gain } else { guess };
        }
        product
    }
}
