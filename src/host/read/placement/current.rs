//! Today's placement. A file that it holds stays in the problem, though nobody asks for it.

use std::collections::BTreeMap;

use super::copies::{Copies, Purpose, leader_table};
use crate::host::read::error::{Result, SHOWN, first_of, quoted, some_of};
use crate::host::read::names::{Names, nearest};
use crate::host::read::source::Reading;
use crate::host::read::{Input, Placement};
use crate::host::tables::{Marks, Renumbering};
use crate::host::text;
use crate::host::wording::spelt;

/// The most dropped files that the warning names. The steps name them all.
const MOST_DROPPED: usize = 100;

/// Gives `input` today's placement and, unless they are to be dropped, the files that only that has.
pub fn read_current(
    reading: &Reading<'_>,
    input: &mut Input,
    drop_unlisted: bool,
) -> Result<Renumbering> {
    let copies = Copies::read(reading, input, Purpose::Current)?;
    copies.sites.report(reading);
    let meant = respelt(&copies, reading)?;
    let Copies { mut held, other_sites, other_files, others, leaders, .. } = copies;
    let (sites, listed) = (input.sites.len(), input.files.len());

    let unlisted = other_files.order().into_iter().filter(|file| !meant.contains_key(file));
    let unlisted = other_files.select(&unlisted.collect::<Vec<_>>());
    let (count, names) = (text::count(unlisted.len(), "file"), unlisted.iter().map(quoted));
    if !unlisted.is_empty() && drop_unlisted {
        let (option, names) = (spelt("--drop-unlisted"), first_of(names, MOST_DROPPED));
        reading.warn(format_args!("{option} deletes every copy of {count}: {names}"));
    } else if !unlisted.is_empty() {
        let (option, names) = (spelt("--drop-unlisted"), some_of(names));
        reading.note(format_args!("kept {count} with no demand, which {option} deletes: {names}"));
    }
    let none = Names::default();
    let (moved, _) = input.add_files(if drop_unlisted { &none } else { &unlisted })?;
    if !moved.changes_nothing() {
        let before = std::mem::replace(&mut held, Marks::new(sites, moved.files));
        for (file, &number) in moved.numbers.iter().enumerate() {
            before.of(file).for_each(|site| _ = held.insert(site, number as usize));
        }
    }

    let mut placement = Placement::default();
    let mut outside = Vec::new();
    let number = |file: usize| match file.checked_sub(listed) {
        None => Some(moved.numbers[file] as usize),
        Some(other) if meant.contains_key(&other) => Some(moved.numbers[meant[&other]] as usize),
        Some(other) => input.files.position(&other_files[other]),
    };
    let leaders =
        leaders.into_iter().filter_map(|(file, site)| Some((number(file as usize)?, site)));
    placement.leaders = leader_table(leaders, input);
    for (site, file) in others.into_iter().map(|(site, file)| (site as usize, file as usize)) {
        match (site.checked_sub(sites), number(file)) {
            (None, Some(file)) => _ = held.insert(site, file),
            (None, None) => placement.dropped.push((site, other_files[file - listed].into())),
            (Some(other), Some(file)) => outside.push((file, other_sites[other].to_owned())),
            (Some(_), None) => {}
        }
    }
    placement.dropped.sort_unstable();
    outside.sort_unstable();
    outside.dedup_by_key(|(file, _)| *file);
    outside.retain(|&(file, _)| held.of(file).next().is_none());
    (placement.held, placement.stranded) = (held.to_held(), outside);
    report_outside(&other_sites, &placement, input, reading);
    input.current = Some(placement);
    Ok(moved)
}

/// The other files that are only another spelling of a listed one, and that one's number.
///
/// A store that holds both `Logs` and `logs` has two files. Were they taken for one, the last copy of
/// either could be deleted as a spare of the other.
fn respelt(copies: &Copies<'_>, reading: &Reading<'_>) -> Result<BTreeMap<usize, usize>> {
    let listed = copies.files.names;
    let mut spellings = BTreeMap::<usize, Vec<usize>>::new();
    for (other, name) in copies.other_files.iter().enumerate() {
        if let Some(file) = copies.files.find(name)? {
            spellings.entry(file).or_default().push(other);
        }
    }
    let mut lies_outside = vec![false; listed.len() + copies.other_files.len()];
    copies.others.iter().for_each(|&(_, file)| lies_outside[file as usize] = true);
    let (same, apart): (Vec<_>, Vec<_>) = spellings.into_iter().partition(|(file, others)| {
        others.len() == 1 && !lies_outside[*file] && copies.held.of(*file).next().is_none()
    });
    let warn = |found: &[(usize, Vec<usize>)], what: &str, link: &str| {
        let pairs = some_of(found.iter().map(|(file, others)| {
            format!("{} {link} {}", quoted(&copies.other_files[others[0]]), quoted(&listed[*file]))
        }));
        if !found.is_empty() {
            reading.warn(format_args!("{what} {pairs}"));
        }
    };
    warn(&same, "the plan spells files as the demand does, so it has", "as");
    warn(&apart, "these are different files, though spelt alike:", "and");
    Ok(same.into_iter().map(|(file, others)| (others[0], file)).collect())
}

fn report_outside(outside: &Names, placement: &Placement, input: &Input, reading: &Reading<'_>) {
    if outside.is_empty() {
        return;
    }
    // A site that holds nothing may be a misspelt one's real name.
    let rows = input.sites.iter().zip(placement.held.by_site());
    let idle: Vec<_> = rows.filter(|(_, held)| held.is_empty()).map(|row| row.0).collect();
    let site = |(at, name)| match (at < SHOWN).then(|| nearest(name, idle.clone())).flatten() {
        Some(near) => format!("{} (did you mean {}?)", quoted(name), quoted(near)),
        None => quoted(name),
    };
    let sites = some_of(outside.iter().enumerate().map(site));
    reading.note(format_args!("set aside the copies at sites outside the problem: {sites}"));
    if !placement.stranded.is_empty() {
        let copy = |(file, site): &(usize, String)| {
            format!("{} at {}", quoted(&input.files[*file]), quoted(site))
        };
        reading.warn(format_args!(
            "only sites outside the problem hold {}; keep those sites until the steps are done",
            some_of(placement.stranded.iter().map(copy))
        ));
    }
}
