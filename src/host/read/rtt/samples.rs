//! Many RTTs for one pair of sites, made one.

use std::str::FromStr;

use crate::Micros;
use crate::host::read::dialect::Mark;
use crate::host::read::number;

/// How many parts the range of percentiles has.
const WHOLE: u64 = 1_000_000;

/// How the samples of a pair are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Samples {
    Mean,
    /// This many millionths of the way from the least to the greatest, by rank.
    Quantile(u64),
}

impl FromStr for Samples {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let percentile = || {
            let number = number::parse(text.strip_prefix('p')?, Mark::Point)?;
            let parts = number.amount().ok().filter(|_| number.unit.is_none())?.rounded(4);
            (parts <= WHOLE).then_some(Self::Quantile(parts))
        };
        match text {
            "mean" => Ok(Self::Mean),
            "min" => Ok(Self::Quantile(0)),
            "median" => Ok(Self::Quantile(WHOLE / 2)),
            "max" => Ok(Self::Quantile(WHOLE)),
            _ => percentile().ok_or("give median, mean, min, max, or a percentile such as p95"),
        }
    }
}

impl Samples {
    /// One RTT for `rtts`, which are at least one, rounded half up. For a quantile they must be
    /// sorted, and one that falls between two is interpolated.
    pub(super) fn combine(self, rtts: &[Micros]) -> Micros {
        let (count, at) = (rtts.len() as u64, |rank: u64| u64::from(rtts[rank as usize]));
        let rtt = match self {
            Self::Mean => ((0..count).map(at).sum::<u64>() + count / 2) / count,
            Self::Quantile(parts) => {
                let position = (count - 1) * parts;
                let (below, above) = (at(position / WHOLE), at(position.div_ceil(WHOLE)));
                below + ((above - below) * (position % WHOLE) + WHOLE / 2) / WHOLE
            }
        };
        rtt as Micros
    }
}
