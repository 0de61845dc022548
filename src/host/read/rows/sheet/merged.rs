//! Merged cells, whose value a sheet keeps in the first alone.

use calamine::Dimensions;

use super::{MAX_COLUMNS, unreadable};
use crate::host::read::error::{Error, Result};
use crate::host::read::number::{is_numeric, refusal};
use crate::host::read::rows::Row;
use crate::host::read::source::Reading;

/// The most work that merged cells may make: a byte or a cell each.
const MAX_WORK: usize = 1 << 28;

pub struct Merged {
    /// The ranges that start on rows to come, the last first.
    coming: Vec<Dimensions>,
    /// Those that reach the row in hand, each with its value.
    open: Vec<(Dimensions, String)>,
    /// The most cells that a row above had filled.
    widest: usize,
    work: usize,
    /// The lines that gained a value.
    pub lines: Vec<u64>,
}

impl Merged {
    pub fn new(mut ranges: Vec<Dimensions>) -> Self {
        ranges.sort_by_key(|range| std::cmp::Reverse(range.start));
        Self { coming: ranges, open: Vec::new(), widest: 0, work: 0, lines: Vec::new() }
    }

    /// Gives every cell of `row` the value that it shows. A title stays in its first column.
    pub fn fill(&mut self, row: &mut Row, reading: &Reading<'_>) -> Result<()> {
        let Some(index) =
            row.line.checked_sub(1).filter(|_| self.coming.len() + self.open.len() > 0)
        else {
            return Ok(());
        };
        self.open.retain(|(range, _)| u64::from(range.end.0) >= index);
        let filled = row.filled().count();
        let shown = filled + self.open.len();
        let is_body = shown > 1 && (filled < self.widest || row.cells().any(is_numeric));
        self.widest = self.widest.max(filled);
        while let Some(mut range) = self.coming.pop_if(|range| u64::from(range.start.0) <= index) {
            let (top, left) = range.start;
            let value = row.cell(left as usize);
            if u64::from(top) == index && !value.is_empty() {
                range.end.1 = if is_body { range.end.1.min(MAX_COLUMNS).max(left) } else { left };
                self.open.push((range, value.to_owned()));
            }
        }

        let mut cells: Vec<&str> = row.record.iter().collect();
        for (Dimensions { start, end }, value) in &self.open {
            let last = end.1;
            let first = start.1 + u32::from(u64::from(start.0) == index);
            self.work += 1 + (first..=last).count() * (value.len() + 1);
            if self.work > MAX_WORK {
                return Err(unreadable("it has too many merged cells"));
            }
            if first > last || filled == 0 {
                continue;
            }
            if reading.role.is_demand() && is_numeric(value) && value != "0" {
                return Err(shared_amount(value, *start));
            }
            cells.resize(cells.len().max(last as usize + 1), "");
            cells[first as usize..=last as usize].fill(value);
            if self.lines.last() != Some(&row.line) {
                self.lines.push(row.line);
            }
        }
        row.record = cells.into();
        Ok(())
    }
}

fn shared_amount(value: &str, (row, column): (u32, u32)) -> Error {
    refusal(value, "is in merged cells, so it could be the number of each or of all together")
        .on_line(u64::from(row) + 1)
        .in_column(column as usize)
        .hint("unmerge them, and fill each")
}
