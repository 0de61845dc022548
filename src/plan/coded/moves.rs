//! The random changes that the annealer tries.

use super::limits::Limits;
use super::reads::add_scaled;
use super::trial::Trial;
use super::window::{Files, Window, each, is_coded};
use crate::Budget;
use crate::budget::Stopped;
use crate::code::field;
use crate::model::bits;
use crate::model::random::Random;
use crate::plan::tuning::coded as tuning;

/// Starts one random change. It may come to nothing.
#[inline]
pub(super) fn propose(
    trial: &mut Trial<'_>,
    limits: &Limits<'_>,
    random: &mut Random,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    if trial.score.faults > 0
        && random.below(2) == 0
        && let Some((slot, file)) = remedy(trial, random, budget)?
    {
        rewrite(trial, slot, file, random);
        return Ok(());
    }
    let window = &trial.window;
    let slot = window.focus[random.below(window.focus.len())] as usize;
    let (site, file) = (usize::from(window.holder[slot]), random.below(window.files.len()));
    let pair = [member(window.terms[slot], random), file];
    match random.below(tuning::DRAWS) {
        ..tuning::FILE_EXCHANGES => exchange_files(trial, limits, site, pair, random),
        tuning::FILE_EXCHANGES..tuning::CHAINS => follow_chain(trial, slot, pair, random, budget)?,
        tuning::CHAINS..tuning::SLOT_EXCHANGES => {
            exchange_slots(trial, slot, neighbour(window, site, random))
        }
        tuning::SLOT_EXCHANGES..tuning::SUMS => {
            add_slot(trial, slot, neighbour(window, site, random), random)
        }
        _ => rewrite(trial, slot, file, random),
    }
    Ok(())
}

/// A file that some reader lacks, and a slot that this reader could probably spare.
fn remedy(
    trial: &Trial<'_>,
    random: &mut Random,
    budget: &mut Budget<'_>,
) -> Result<Option<(usize, usize)>, Stopped> {
    let window = &trial.window;
    let start = random.below(window.sites);
    let mut readers = (start..window.sites).chain(0..start);
    let Some(reader) = readers.find(|&reader| trial.faults(reader) > 0) else {
        return Ok(None);
    };
    let slots = window.near(reader).iter().flat_map(|&[site, _]| window.slots_at(site as usize));
    let (mut once, mut twice) = (0, 0);
    for slot in slots.clone() {
        twice |= once & window.terms[slot];
        once |= window.terms[slot];
        budget.spend(4)?;
    }
    let mut spare = slots.filter(|&slot| window.terms[slot] & !twice == 0);
    let slot = spare.nth(random.below(spare.clone().count()));
    Ok(slot.map(|slot| (slot, member(trial.faulty(reader), random))))
}

/// Makes `slot` a plain copy of `file`, or adds, drops or replaces one of its terms.
#[inline]
fn rewrite(trial: &mut Trial<'_>, slot: usize, file: usize, random: &mut Random) {
    let (old, mut row) = (trial.window.terms[slot], trial.window.rows[slot]);
    row[file] = coefficient(random);
    let terms = match random.below(8) {
        0..5 => 1 << file,
        5 if is_coded(old) => old & !(1 << member(old, random)),
        6 if is_coded(old) => old & !(1 << member(old, random)) | 1 << file,
        _ => old | 1 << file,
    };
    if terms != old || is_coded(old) {
        trial.edit(slot, terms, &row);
    }
}

/// Makes `slot` a copy of `other`, or their sum with a common term cancelled. Related slots can
/// give a file sooner than any with unrelated coefficients.
fn add_slot(trial: &mut Trial<'_>, slot: usize, other: usize, random: &mut Random) {
    let Window { terms, rows, .. } = &trial.window;
    let (mut sum, mut row) = (if random.below(2) == 0 { 0 } else { terms[slot] }, rows[slot]);
    let factor = match sum & terms[other] {
        0 => 1,
        common => {
            let file = member(common, random);
            field::divide(row[file], rows[other][file])
        }
    };
    add_scaled(&mut sum, &mut row, factor, terms[other], &rows[other]);
    if sum != 0 && slot != other {
        trial.edit(slot, sum, &row);
    }
}

/// Often 1, so that XOR is tried; otherwise any but 0.
#[inline]
fn coefficient(random: &mut Random) -> u8 {
    random.below(256 + tuning::EXTRA_ONES).saturating_sub(tuning::EXTRA_ONES).max(1) as u8
}

/// A random member of `files`, or file 0 if there is none.
#[inline]
fn member(files: Files, random: &mut Random) -> usize {
    each(files).nth(random.below(files.count_ones() as usize)).unwrap_or(0)
}

/// A random slot that `site` reaches.
#[inline]
fn neighbour(window: &Window<'_>, site: usize, random: &mut Random) -> usize {
    let near = window.near(site);
    let slots = window.slots_at(near[random.below(near.len())][0] as usize);
    slots.start + random.below(slots.len())
}

fn exchange_slots(trial: &mut Trial<'_>, a: usize, b: usize) {
    let window = &trial.window;
    if window.holder[a] != window.holder[b] && window.terms[a] != window.terms[b] {
        let (terms, row) = ([a, b].map(|slot| window.terms[slot]), window.rows[a]);
        trial.edit(a, terms[1], &{ trial.window.rows[b] });
        trial.edit(b, terms[0], &row);
    }
}

/// Lets two files trade places at a random number of the sites nearest to `centre`. A reader whose
/// slots all lie on one side of that line keeps its rank.
fn exchange_files(
    trial: &mut Trial<'_>,
    limits: &Limits<'_>,
    centre: usize,
    pair: [usize; 2],
    random: &mut Random,
) {
    let most = match random.below(3) {
        0 => 2 * trial.window.sites,
        _ => trial.window.near(centre).len(),
    };
    for (site, _) in limits.nearest_first(centre).take(1 + random.below(most)) {
        for slot in trial.window.slots_at(site) {
            if trial.window.terms[slot] & (1 << pair[0] ^ 1 << pair[1]) != 0 {
                flip(trial, slot, pair);
            }
        }
    }
}

/// Puts each of two files in the other's place in a slot that has one or both.
fn flip(trial: &mut Trial<'_>, slot: usize, [a, b]: [usize; 2]) {
    let (pair, terms, mut row) =
        (1 << a | 1 << b, trial.window.terms[slot], trial.window.rows[slot]);
    row.swap(a, b);
    trial.edit(slot, if terms & pair == pair { terms } else { terms ^ pair }, &row);
}

/// Turns file `a` of `start` into `b`, and follows the Kempe chain: wherever that leaves a reader
/// without one of the two, another of its slots changes too. A slot that mixes both serves the
/// readers on either side, so the chain may also end there.
fn follow_chain(
    trial: &mut Trial<'_>,
    start: usize,
    [a, b]: [usize; 2],
    random: &mut Random,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    let (pair, terms): (Files, _) = (1 << a | 1 << b, trial.window.terms[start]);
    if a == b || terms == 0 {
        return Ok(());
    } else if terms & pair == pair {
        trial.edit(start, terms ^ 1 << a, &{ trial.window.rows[start] });
    } else {
        flip(trial, start, [a, b]);
    }
    let odds_of_ending = 1 << random.below(tuning::CHAIN_LENGTHS);
    let mut next = 0;
    while let Some(&slot) = trial.edited.get(next) {
        next += 1;
        let holder = usize::from(trial.window.holder[slot as usize]);
        for word in 0..bits::words(trial.window.sites) {
            for reader in each(trial.window.audience(holder)[word]).map(|bit| 64 * word + bit) {
                budget.spend(4 + trial.window.near(reader).len())?;
                let Some(link) = next_link(trial, reader, pair) else {
                    continue;
                };
                if random.below(odds_of_ending) == 0 {
                    let (terms, mut row) = (trial.window.terms[link], trial.window.rows[link]);
                    row[if terms >> a & 1 == 1 { b } else { a }] = coefficient(random);
                    trial.edit(link, terms | pair, &row);
                } else {
                    flip(trial, link, [a, b]);
                }
            }
        }
    }
    Ok(())
}

/// If `reader` reaches only one file of `pair`: its farthest slot with that one, of those unedited.
#[inline]
fn next_link(trial: &Trial<'_>, reader: usize, pair: Files) -> Option<usize> {
    let window = &trial.window;
    let sites = window.near(reader).iter().map(|&[site, _]| site as usize);
    if sites.clone().fold(0, |all, site| all | window.terms_at(site)) & pair == pair {
        return None;
    }
    let mut slots = sites.flat_map(|site| window.slots_at(site));
    slots.rfind(|&slot| window.terms[slot] & pair != 0 && !trial.edited.contains(&(slot as u32)))
}
