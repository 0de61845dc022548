//! What deciding each file's copies has done for the bound so far (pseudo-costs).

use super::tree::Decision;
use crate::Error;
use crate::plan::store::memory::Memory;
use crate::workspace::Size;

/// For deciding against a copy, and for one: the sum of the gains per share moved, and their count.
type Record = [[f64; 2]; 2];

pub(super) struct History<'a> {
    by_file: &'a mut [Record],
    /// The same for all files, per unit of size.
    overall: Record,
}

impl<'a> History<'a> {
    pub(super) const fn size(files: usize) -> Size {
        Size::ZERO.and::<Record>(files)
    }

    pub(super) async fn new(files: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        Ok(Self { by_file: memory.table(files).await?, overall: [[0.0; 2]; 2] })
    }

    pub(super) fn forget(&mut self, file: usize) {
        (self.by_file[file], self.overall) = Default::default();
    }

    /// Records that `decision`, on a file of this `size`, raised the bound by `gain`.
    pub(super) fn record(&mut self, decision: Decision, size: f64, gain: f64) {
        let moved = if decision.holds { 1.0 - decision.share } else { decision.share }.max(0.05);
        let side = usize::from(decision.holds);
        for ([sum, count], unit) in
            [(&mut self.by_file[decision.file][side], 1.0), (&mut self.overall[side], size)]
        {
            *sum += gain / moved / unit;
            *count += 1.0;
        }
    }

    /// The product of the gains to expect from deciding either way on a copy of which the mix has `share`.
    pub(super) fn estimate(&self, file: usize, size: f64, share: f64) -> f64 {
        let rate = |side: usize| {
            let ([sum, count], [all, all_count]) = (self.by_file[file][side], self.overall[side]);
            let usual = if all > 0.0 { all / all_count } else { 1.0 };
            (sum + usual * size) / (count + 1.0)
        };
        rate(0) * share * rate(1) * (1.0 - share)
    }
}
