//! Long passes, cut so that they can pause.

use core::ops::Range;

use crate::pace::Pace;

/// About the steps between two looks at the pace.
const PIECE: usize = 1 << 14;

/// Calls `work` with each piece of `0..length`, in order. An item takes so many `steps`.
pub(super) async fn in_pieces(
    (length, steps): (usize, usize),
    pace: &Pace,
    mut work: impl FnMut(Range<usize>),
) {
    let items = PIECE.div_ceil(steps);
    for start in (0..length).step_by(items) {
        let piece = start..length.min(start + items);
        let steps = steps * piece.len();
        work(piece);
        pace.spend(steps).await;
    }
}
