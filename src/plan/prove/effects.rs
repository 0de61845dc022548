//! What deciding each site has added to the pricer's bounds (pseudo-costs). Every file and every round
//! searches the same network, so the sites worth branching on are soon known. It only steers.

use crate::plan::memory::{Halt, Memory};
use crate::workspace::Size;

/// A site that is closer than this to open or to closed says little.
const SETTLED: f64 = 0.01;

pub(super) struct Effects<'w> {
    /// By site: how open it was when it was last branched on.
    openness: &'w mut [f64],
    /// By site: a running mean of the gain for each unit of change, from closing it and from opening it.
    gain: &'w mut [[f64; 2]],
}

impl<'w> Effects<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<f64>(3 * sites)
    }

    pub(super) fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self { openness: memory.take(sites)?, gain: memory.take(sites)? })
    }

    pub(super) fn branch(&mut self, site: usize, openness: f64) {
        self.openness[site] = openness;
    }

    /// Takes in that opening or closing `site` has raised the bound by `gain`; or by at least that, if
    /// the bound was not raised to the end.
    #[inline(never)]
    pub(super) fn learn(&mut self, site: usize, opened: bool, gain: i64, at_least: bool) {
        let change = if opened { 1.0 - self.openness[site] } else { self.openness[site] };
        let (mean, gain) = (&mut self.gain[site][usize::from(opened)], gain as f64 / change);
        if change > SETTLED && (!at_least || gain > *mean) {
            *mean += (gain - *mean) * if *mean == 0.0 { 1.0 } else { 0.1 };
        }
    }

    /// The product of the gains to expect from the two branches. Without experience, `price` stands in.
    pub(super) fn promise(&self, site: usize, openness: f64, price: i64) -> f64 {
        let doubt = openness * (1.0 - openness);
        if doubt < 0.1 * SETTLED {
            return 0.0;
        }
        let guess = 0.3 * (1.0 + price as f64);
        self.gain[site].iter().fold(doubt, |all, &gain| all * if gain > 0.0 { gain } else { guess })
    }
}
