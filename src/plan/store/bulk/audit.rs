//! The check on a placement. No part of the search is believed: each class is held to every limit and rule,
//! and its figures are worked out again.

use super::batch::{Finding, Part, Worth};
use super::tally::Tally;
use super::worker::{Toil, Worker};
use crate::Site;
use crate::model::bits;
use crate::plan::store::formulation::{Figures, Formulation, Goal};

impl Worker<'_> {
    /// Tidies and measures the classes of `part`. What the valid ones achieve is left in its tally.
    pub(super) fn audit(&mut self, part: &mut Part<'_>) -> Toil {
        let (mut tally, mut steps) = (Tally::ZERO, 0);
        let results = part.classes.chunks_exact_mut(self.other.len()).zip(&mut *part.notes);
        for (&file, (class, note)) in part.files.iter().zip(results) {
            let (file, form) = (file as usize, self.window.turn_to(file as usize));
            steps += 3 * form.measure_steps(file, class) as u64;
            let Some(mut figures) = form.measure(file, class) else {
                *note = Finding::default().pack();
                continue;
            };
            steps += drop_idle(form, file, class, &mut figures, self.other);
            let moves = form.moves(file, class);
            tally.objective += form.cost(form.objective(), file, class, figures);
            tally.latency += form.cost(Goal::Latency, file, class, figures);
            tally.reads += figures.reads;
            tally.writes += figures.writes;
            tally.bill += form.bill(file, class);
            tally.moves += u64::from(moves);
            tally.moved += u128::from(moves) * u128::from(form.store.size(file));
            tally.stretch = form.stretch_of(file, class, tally.stretch);
            let today = form.store.terms.current_leaders.map(|leaders| leaders[file].into());
            let leader = form.leader(file, class, today).map_or(0, |(leader, _)| leader as Site);
            let new = Some(Worth { cost: 0.0, slow: figures.slow });
            *note = Finding { new, leader, ..Finding::default() }.pack();
        }
        self.tally = tally;
        Toil { steps, ..Toil::default() }
    }
}

/// Whether `new` figures are no worse than `old` ones, in the objective and in every row but the sites'.
pub(super) fn is_no_worse(
    form: &Formulation<'_>,
    file: usize,
    new: (&[u64], Figures),
    old: (&[u64], Figures),
) -> bool {
    let rank = |(class, figures)| {
        [form.objective(), Goal::Latency].map(|goal| form.cost(goal, file, class, figures))
    };
    rank(new) <= rank(old) && new.1.slow <= old.1.slow
}

/// Drops the new copies that `file` can do without at no loss. Returns the steps taken.
fn drop_idle(
    form: &Formulation<'_>,
    file: usize,
    class: &mut [u64],
    figures: &mut Figures,
    other: &mut [u64],
) -> u64 {
    let (mut cursor, mut steps) = (0, 0);
    while bits::count(class) > form.store.copies(file) as usize
        && let Some(site) = bits::next(class, &mut cursor)
    {
        other.copy_from_slice(class);
        bits::remove(other, site);
        if form.current(file).is_some_and(|today| bits::contains(today, site))
            || form.is_missed(file, other, site)
        {
            continue;
        }
        steps += form.measure_steps(file, other) as u64;
        if let Some(fewer) = form.measure(file, other)
            && is_no_worse(form, file, (other, fewer), (class, *figures))
        {
            class.copy_from_slice(other);
            // Where holders do harm, those that were kept may now be idle.
            (*figures, cursor) = (fewer, if form.writes[file] > 0 { 0 } else { cursor });
        }
    }
    steps
}
