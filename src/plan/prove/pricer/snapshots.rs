//! A stack of saved bids, so that the second branch of a node starts where the first did.

use super::basis::Basis;
use super::bids::Bids;
use super::planner::bisync;
use super::planner::memory::{Halt, Memory};
use crate::plan::tuning;
use crate::workspace::{List, Size};

pub(super) struct Snapshots<'w>(List<'w, i64>);

#[bisync]
impl<'w> Snapshots<'w> {
    /// Room for several of the usual size, with half as many sites in the basis as could be.
    const fn words(sites: usize) -> usize {
        let half = Basis::side(sites) / 2;
        tuning::SNAPSHOTS * (3 * sites + half * (half + 1) + 2)
    }

    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i64>(Self::words(sites))
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self(memory.workspace.list(Self::words(sites))?))
    }

    pub(super) fn clear(&mut self) {
        self.0.truncate(0);
    }

    /// The words that `bids` take, and so the steps that saving or restoring them takes.
    pub(super) fn length(bids: &Bids<'_>) -> usize {
        3 * bids.bid.len() + bids.basis.size * (bids.basis.size + 1) + 2
    }

    /// Saves `bids`, and says whether there was room.
    pub(super) fn push(&mut self, bids: &Bids<'_>) -> bool {
        let (start, length, basis) = (self.0.len(), Self::length(bids), &bids.basis);
        if self.0.room() < length {
            return false;
        }
        self.0.extend(length, 0);
        let pack = |(&low, &high): (&u16, &u16)| i64::from(low) << 16 | i64::from(high);
        let mut words = self.0[start..].iter_mut();
        let mut put = |word| words.next().map_or((), |slot| *slot = word);
        bids.bid.iter().chain(&*bids.unpaid).copied().for_each(&mut put);
        bids.low.iter().zip(&*bids.high).map(pack).for_each(&mut put);
        for column in 0..basis.size {
            put(pack((&basis.readers[column], &basis.sites[column])));
            basis.column(column).iter().for_each(|cell| put(cell.to_bits() as i64));
        }
        put(bids.total);
        put(basis.size as i64);
        true
    }

    /// Restores the bids saved last, and forgets them.
    pub(super) fn pop(&mut self, bids: &mut Bids<'_>) {
        let [.., total, size] = self.0[..] else {
            return;
        };
        (bids.total, bids.basis.size) = (total, size as usize);
        let start = self.0.len() - Self::length(bids);
        let unpack = |word: i64| ((word >> 16) as u16, word as u16);
        let mut words = self.0[start..].iter();
        let mut take = || words.next().copied().unwrap_or(0);
        bids.bid.iter_mut().chain(&mut *bids.unpaid).for_each(|value| *value = take());
        bids.low
            .iter_mut()
            .zip(&mut *bids.high)
            .for_each(|(low, high)| (*low, *high) = unpack(take()));
        for column in 0..bids.basis.size {
            (bids.basis.readers[column], bids.basis.sites[column]) = unpack(take());
            bids.basis
                .column_mut(column)
                .iter_mut()
                .for_each(|cell| *cell = f64::from_bits(take() as u64));
        }
        self.0.truncate(start);
    }
}
