//! Tables made a piece at a time, so that no slice of the work grows with the files.

use crate::evaluate::table::{Table, tiles};
use crate::pace::Pace;
use crate::workspace::Plain;
use crate::{Error, Input, Problem, Workspace};

/// The items handled between two looks at the pace.
pub(super) const PIECE: usize = 1 << 12;

pub(super) async fn zeros<'w, T: Plain + 'w>(
    length: usize,
    pace: &Pace,
    workspace: &mut Workspace<'w>,
) -> Result<&'w mut [T], Error> {
    let mut list = workspace.list(length)?;
    while list.room() > 0 {
        let piece = list.room().min(PIECE);
        list.extend(piece, T::ZERO);
        pace.spend(piece * size_of::<T>() / 2).await;
    }
    Ok(list.into_slice())
}

/// Today's placement, once `placement` is seen to be as long.
pub(super) fn current<'a>(problem: &Problem<'a>, placement: &[u8]) -> Result<&'a [u8], Error> {
    let current = problem.rules.current.ok_or(Error::Length(Input::Current))?;
    Error::expect_length(Input::Placement, placement, current.len()).map(|()| current)
}

/// The number of cells in which two placements differ.
pub(super) fn differences(old: &[u8], new: &[u8]) -> usize {
    old.iter().zip(new).map(|(old, new)| u32::from(old != new)).sum::<u32>() as usize
}

/// [`count_steps`](super::count_steps), a piece at a time.
pub(crate) async fn count_changes(
    problem: &Problem<'_>,
    placement: &[u8],
    pace: &Pace,
) -> Result<usize, Error> {
    let mut count = 0;
    for (old, new) in current(problem, placement)?.chunks(PIECE).zip(placement.chunks(PIECE)) {
        count += differences(old, new);
        pace.spend(old.len() / 2).await;
    }
    Ok(count)
}

/// The copies of `placement`, which is the argument `input` and has the right length.
pub(super) async fn table<'w>(
    problem: &Problem<'_>,
    (input, placement): (Input, &[u8]),
    pace: &Pace,
    workspace: &mut Workspace<'w>,
) -> Result<Table<'w>, Error> {
    for (piece, cells) in placement.chunks(PIECE).enumerate() {
        if let Some(cell) = Table::first_unsound(cells) {
            return Err(Error::Range(input, piece * PIECE + cell));
        }
        pace.spend(cells.len() / 8).await;
    }
    let (sites, tiles) = (problem.sites(), tiles(problem.files()));
    let words = zeros(sites * tiles, pace, workspace).await?;
    let mut table = Table::empty(sites, words, zeros(tiles, pace, workspace).await?);
    for tile in 0..tiles {
        table.load(tile, placement);
        pace.spend(32 * sites).await;
    }
    Ok(table)
}
