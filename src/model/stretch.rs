//! Stretch: how far past its floor a reader must go.

use core::cmp::Ordering;
use core::fmt;

use super::{MAX_RTT, Micros, Network};

/// Which limits a plan must keep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stretch {
    /// The least stretch that any plan achieves.
    #[default]
    Least,
    /// Each reader's floor times this, which is at least 1. [`Ratio::ONE`] is the paper's problem.
    AtMost(Ratio),
    /// No limits but the sites' own service levels.
    None,
}

/// An exact fraction, in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    numerator: u32,
    denominator: u32,
}

impl Ratio {
    /// The stretch of a plan that meets every floor.
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };

    /// `numerator / denominator`, unless the denominator is 0.
    pub const fn new(numerator: u32, denominator: u32) -> Option<Self> {
        match denominator {
            0 => None,
            _ => Some(Self::reduced(numerator, denominator)),
        }
    }

    const fn reduced(numerator: u32, denominator: u32) -> Self {
        let (mut common, mut rest) = (denominator, numerator);
        while rest != 0 {
            (common, rest) = (rest, common % rest);
        }
        Self { numerator: numerator / common, denominator: denominator / common }
    }

    /// The number above the line.
    pub const fn numerator(self) -> u32 {
        self.numerator
    }

    /// The number below the line, never 0.
    pub const fn denominator(self) -> u32 {
        self.denominator
    }

    /// Whether `bound` falls short of `cost` by no more than this share of it.
    pub(crate) fn spans(self, bound: u128, cost: u128) -> bool {
        // Objectives stay far below 2^128, but a product with 32 bits more may not.
        let cut = 32u32.saturating_sub(cost.leading_zeros());
        let short = cost.saturating_sub(bound).div_ceil(1 << cut);
        short * u128::from(self.denominator) <= (cost >> cut) * u128::from(self.numerator)
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| u64::from(a.numerator) * u64::from(b.denominator);
        cross(self, other).cmp(&cross(other, self))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Ratio> for f64 {
    fn from(ratio: Ratio) -> Self {
        Self::from(ratio.numerator) / Self::from(ratio.denominator)
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.numerator, self.denominator)
    }
}

/// What a read's latency is divided by to give its stretch: nearly always the reader's floor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Divisor {
    /// In half microseconds, and never 0.
    pub(crate) halves: u32,
}

impl Divisor {
    /// The divisor of `reader` for one file. `reach` is the larger of the reader's floor and its RTT
    /// to the nearest site that may hold that file.
    ///
    /// Where that is 0, half the reader's least positive RTT stands in, so that a read from any
    /// farther has a stretch of at least 2.
    pub(crate) fn new(network: &Network<'_>, reader: usize, reach: Micros) -> Self {
        let halves = match reach {
            0 => (0..network.sites())
                .map(|holder| network.rtt(reader, holder))
                .filter(|&rtt| (1..=MAX_RTT).contains(&rtt))
                .min()
                .unwrap_or(2),
            // With no link to such a site, no read is measured.
            _ => 2 * reach.min(MAX_RTT),
        };
        Self { halves }
    }

    /// The stretch of a read that takes `latency`, at most [`MAX_RTT`]. It is never below 1.
    pub(crate) fn stretch(self, latency: Micros) -> Ratio {
        if 2 * latency <= self.halves {
            Ratio::ONE
        } else {
            Ratio::reduced(2 * latency, self.halves)
        }
    }

    /// The longest read whose stretch is at most `stretch`.
    pub(crate) fn limit(self, stretch: Ratio) -> Micros {
        let product = u64::from(self.halves) * u64::from(stretch.numerator);
        (product / (2 * u64::from(stretch.denominator))).min(MAX_RTT.into()) as Micros
    }
}
