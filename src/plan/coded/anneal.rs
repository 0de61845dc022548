//! Simulated annealing over the slots of a window.
//!
//! A search that kept every limit could hardly move, since most single changes cost some reader its
//! rank. So faults are allowed and fined. A reader's fine grows while it has one and fades while it
//! has none, which also drives the search out of any state that it settles in.

use super::limits::Limits;
use super::moves;
use super::trial::Trial;
use super::window::{Files, Row, WIDTH, each, is_coded};
use crate::Budget;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::tuning::coded::{self as tuning, FEW_FAULTS, PACE, STAGES};

/// Anneals the window for about `steps` steps.
///
/// Parts of a network that lie far apart have little bearing on each other, and one cooling seldom
/// gets them all right. So most coolings reheat one neighbourhood of the best state so far.
pub(super) fn anneal(
    trial: &mut Trial<'_>,
    limits: &Limits<'_>,
    steps: u64,
    random: &mut Random,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    let end = budget.steps().saturating_add(steps);
    let (slots, files) = (trial.window.slots(), trial.window.files.len());
    while budget.steps() < end {
        let is_whole = trial.best.faults > 0 || random.below(tuning::WHOLE_ODDS) == 0;
        let count = if is_whole {
            slots
        } else {
            tuning::LEAST_FOCUS.max(files + random.below(tuning::FOCUS_SPREAD * files))
        };
        trial.window.focus_on(limits, random.below(trial.window.sites), count);
        let length = PACE * (trial.window.focus.len() * files) as u64;
        cool(trial, limits, length.min(end - budget.steps()), random, budget)?;
        trial.return_to_best(budget)?;
    }
    Ok(())
}

/// Fills the slots with random files, as far as the rules allow, and forgets the best state.
pub(super) fn scramble(
    trial: &mut Trial<'_>,
    limits: &Limits<'_>,
    random: &mut Random,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    for _ in 0..tuning::SCRAMBLES * trial.window.slots() {
        let (slot, file) =
            (random.below(trial.window.slots()), random.below(trial.window.files.len()));
        trial.edit(slot, 1 << file, &[1; WIDTH]);
        match trial.effect(limits, budget)? {
            Some(effect) => trial.keep(effect),
            None => trial.undo(),
        }
    }
    trial.start(budget)
}

fn cool(
    trial: &mut Trial<'_>,
    limits: &Limits<'_>,
    steps: u64,
    random: &mut Random,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    // The clamps here and on the fines keep every product far inside 63 bits.
    let cost_of_a_slot = (trial.best.cost / trial.window.slots() as u64).clamp(1 << 7, 1 << 56);
    let mut temperature =
        (cost_of_a_slot >> (tuning::HOTTEST_SHIFT + random.below(tuning::HEAT_LEVELS))) as i64;
    trial.fine.fill(tuning::FIRST_FINE * temperature);
    let start = budget.steps();
    for stage in 1..=STAGES {
        while budget.steps() - start < (steps * stage).div_ceil(STAGES) {
            for _ in 0..(tuning::MOVES_PER_SLOT * trial.window.focus.len()).min(tuning::MOST_MOVES)
            {
                step(trial, limits, temperature, random, budget)?;
            }
            for reader in 0..trial.window.sites {
                let fine = trial.fine[reader];
                trial.fine[reader] = match trial.faults(reader) {
                    0 if trial.score.faults > FEW_FAULTS => fine,
                    0 => fine - fine / tuning::FADING_PARTS,
                    _ => (fine + (fine + temperature) / tuning::RISING_PARTS + 1).min(1 << 61),
                };
            }
            budget.spend(2 * trial.window.sites)?;
        }
        temperature -= (temperature + tuning::COOLING_PARTS - 1) / tuning::COOLING_PARTS;
    }
    Ok(())
}

#[inline]
fn step(
    trial: &mut Trial<'_>,
    limits: &Limits<'_>,
    temperature: i64,
    random: &mut Random,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    budget.spend(16)?;
    moves::propose(trial, limits, random, budget)?;
    let Some(effect) = trial.effect(limits, budget)? else {
        trial.undo();
        return Ok(());
    };
    let rise = (effect.score.cost as i64 - trial.score.cost as i64).saturating_add(effect.fines);
    if effect.score < trial.best || rise <= tolerance(temperature, random) {
        trial.keep(effect);
    } else {
        trial.undo();
    }
    Ok(())
}

/// A random rise that is exceeded half as often with each `temperature` more.
#[inline]
fn tolerance(temperature: i64, random: &mut Random) -> i64 {
    let bits = random.next();
    let sixteenths = 16 * i64::from((bits as u32).trailing_zeros()) + (bits >> 60) as i64;
    temperature * sixteenths / 16
}

/// Settles ties: makes slots plain, drops terms and turns coefficients into 1 wherever that costs
/// nothing.
pub(super) fn polish(
    trial: &mut Trial<'_>,
    limits: &Limits<'_>,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    let mut attempt = |trial: &mut Trial<'_>, slot: usize, terms: Files, row: &Row| {
        trial.edit(slot, terms, row);
        match trial.effect(limits, budget)? {
            Some(effect) if effect.score < trial.score => trial.keep(effect),
            _ => trial.undo(),
        }
        Ok(())
    };
    loop {
        let before = trial.score;
        for slot in 0..trial.window.slots() {
            if !is_coded(trial.window.terms[slot]) {
                continue;
            }
            attempt(trial, slot, trial.window.terms[slot], &[1; WIDTH])?;
            for file in each(trial.window.terms[slot]) {
                let (terms, mut row) = (trial.window.terms[slot], trial.window.rows[slot]);
                if is_coded(terms) {
                    row[file] = 1;
                    attempt(trial, slot, terms, &row)?;
                    attempt(trial, slot, terms & !(1 << file), &row)?;
                    attempt(trial, slot, 1 << file, &row)?;
                }
            }
        }
        if trial.score == before {
            return Ok(());
        }
    }
}
