//! The latencies of any linear code. It shares nothing with the annealer, and so can check it.

use super::{Code, Meter, Reader, unmetered};
use crate::model::{Divisor, RuleIndex, bits};
use crate::workspace::Size;
use crate::{
    Cost, Error, Input, Micros, NO_LIMIT, Network, Problem, Ratio, RuleKind, Site, Weight,
    Workspace,
};

/// What a code gives its readers. Its tables live in the workspace.
///
/// A file that a failure has lost counts in none of the figures.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Evaluation<'w> {
    /// `latency[reader * files + file]` is the least radius that decodes the file, or [`NO_LIMIT`]
    /// if it is lost.
    pub latency: &'w [Micros],
    /// Each reader's longest read.
    pub worst: &'w [Micros],
    /// The sum of weight times latency.
    pub cost: Cost,
    /// The largest ratio of a read's latency to its reader's floor.
    pub stretch: Ratio,
    /// The number of files that the failed sites took with them.
    pub lost_files: usize,
    /// The demand for reads that take more than one slot.
    pub decoded_weight: Weight,
    /// The sum of weight times the slots that a read takes beyond one. The reader's own count too.
    pub extra_fetches: u64,
    /// The most slots that any read takes.
    pub most_fetches: u32,
    /// `recovery_graph[reader * sites + holder]` is 1 where the reader fetches from that other site
    /// for some file, and 0 elsewhere.
    pub recovery_graph: &'w [u8],
    /// Every reader can decode all files from as many of its nearest slots as there are files: the
    /// paper's "admissible on a nearest-neighbour graph".
    pub admissible: bool,
    /// The index in [`Rules::list`](crate::Rules::list) of the first rule that the code breaks,
    /// failures aside. A ban covers every term of a slot, and only a plain slot meets a pin.
    pub broken_rule: Option<usize>,
    /// Where more than one copy is asked for, the first file with plain slots in too few zones.
    pub short_of_copies: Option<usize>,
}

pub(super) const fn size(sites: usize, files: usize, slots: usize, rules: usize) -> Size {
    let cells = sites.saturating_mul(files);
    let tables = Size::ZERO.and::<Micros>(cells).and::<Micros>(sites);
    let tables = tables.and::<u8>(sites.saturating_mul(sites));
    let sets = Size::ZERO.and::<u64>(files.saturating_mul(bits::words(sites)));
    let checks = Size::ZERO.and::<u32>(sites).and::<u8>(cells).and::<u32>(sites);
    let readers = Reader::size(sites, files, slots);
    tables.plus(RuleIndex::size(files, rules)).plus(sets).plus(checks.or(readers))
}

/// Works out every reader's latency for every file, without the slots of the `failed` sites. A
/// failed site's own readers go on reading from the others.
///
/// # Errors
///
/// - The code is for another number of files, or a holder or a failed site is not in the network.
/// - `Range(Input::Capacity, site)`: the code has more slots at that site than it has room for.
/// - With no failed site, a code that does not determine every file gives [`Error::Rank`].
/// - The workspace is below [`workspace_size`](super::workspace_size).
pub fn evaluate<'w>(
    problem: &Problem<'_>,
    code: &Code<'_>,
    failed: &[Site],
    workspace: Workspace<'w>,
) -> Result<Evaluation<'w>, Error> {
    evaluate_metered(problem, code, failed, &mut unmetered, workspace)
}

/// [`evaluate`], for a search that may be stopped.
pub(crate) fn evaluate_metered<'w, E: From<Error>>(
    problem: &Problem<'_>,
    code: &Code<'_>,
    failed: &[Site],
    spend: &mut impl Meter<E>,
    mut workspace: Workspace<'w>,
) -> Result<Evaluation<'w>, E> {
    let (network, sites, files) = (problem.network(), problem.sites(), problem.files());
    if code.files() != files {
        return Err(Error::Length(Input::Code).into());
    }
    code.check_holders(network)?;
    let latency = workspace.take::<Micros>(sites * files)?;
    let worst = workspace.take::<Micros>(sites)?;
    let graph = workspace.take::<u8>(sites * sites)?;
    let rules = RuleIndex::new(problem, &mut workspace)?;
    let allowed = workspace.take::<u64>(files * bits::words(sites))?;
    for (file, allowed) in allowed.chunks_exact_mut(bits::words(sites)).enumerate() {
        rules.allowed(file, allowed);
    }
    let (broken_rule, short_of_copies) = check(problem, code, &rules, spend, workspace.scratch())?;
    let mut view = Reader::new(network, code, failed, spend, &mut workspace)?;
    let mut total = Evaluation {
        latency: &[],
        worst: &[],
        cost: 0,
        stretch: Ratio::ONE,
        lost_files: 0,
        decoded_weight: 0,
        extra_fetches: 0,
        most_fetches: 0,
        recovery_graph: &[],
        admissible: true,
        broken_rule,
        short_of_copies,
    };
    for (reader, latency) in latency.chunks_exact_mut(files).enumerate() {
        view.solve(network, code, reader, NO_LIMIT, spend)?;
        spend(32 * sites)?;
        for (file, latency) in latency.iter_mut().enumerate() {
            let mut fetches = 0;
            *latency = view.read(file, |slot, _| {
                fetches += 1;
                graph[reader * sites + code.holder(slot)] = u8::from(code.holder(slot) != reader);
            });
            spend(8 + 2 * fetches as usize)?;
            match *latency {
                NO_LIMIT if failed.is_empty() => return Err(Error::Rank(file).into()),
                NO_LIMIT => total.lost_files += usize::from(reader == 0),
                latency => {
                    worst[reader] = worst[reader].max(latency);
                    total.add_read(problem.demand.weight(reader, file), latency, fetches);
                }
            }
        }
        let floor = network.floor(reader, files).unwrap_or(0);
        total.admissible &= total.lost_files == 0
            && worst[reader] <= floor
            && keeps_nearest(network, code, &view, reader, floor);
        if problem.rules.service_level(reader).is_none() {
            total.stretch = total.stretch.max(stretch(network, reader, floor, latency, allowed));
        }
    }
    Ok(Evaluation { latency, worst, recovery_graph: graph, ..total })
}

impl Evaluation<'_> {
    fn add_read(&mut self, weight: Weight, latency: Micros, fetches: u32) {
        self.cost += weight * Cost::from(latency);
        self.decoded_weight += if fetches > 1 { weight } else { 0 };
        self.extra_fetches += weight * u64::from(fetches - 1);
        self.most_fetches = self.most_fetches.max(fetches);
    }
}

/// Whether the reader has a use for every slot that all nearest-neighbour graphs give it.
fn keeps_nearest(
    network: &Network<'_>,
    code: &Code<'_>,
    view: &Reader<'_>,
    reader: usize,
    floor: Micros,
) -> bool {
    let holders = view.kept().map(|slot| code.holder(slot));
    match floor.checked_sub(1) {
        Some(inside) => {
            let kept = holders.filter(|&holder| network.rtt(reader, holder) <= inside).count();
            kept as u64 == network.slots_within(reader, inside)
        }
        None => network.capacity(reader) == 0 || holders.into_iter().any(|site| site == reader),
    }
}

/// The largest stretch of one reader's reads. `allowed` has each file's set of possible holders.
fn stretch(
    network: &Network<'_>,
    reader: usize,
    floor: Micros,
    latency: &[Micros],
    allowed: &[u64],
) -> Ratio {
    let reads = latency.iter().zip(allowed.chunks_exact(bits::words(network.sites())));
    reads
        .filter(|&(&latency, _)| floor < latency && latency != NO_LIMIT)
        .map(|(&latency, allowed)| {
            let nearest = bits::members(allowed).map(|site| network.rtt(reader, site)).min();
            Divisor::new(network, reader, floor.max(nearest.unwrap_or(0))).stretch(latency)
        })
        .fold(Ratio::ONE, Ratio::max)
}

/// Refuses a code over capacity, and finds its first broken rule and first file short of copies.
fn check<E: From<Error>>(
    problem: &Problem<'_>,
    code: &Code<'_>,
    index: &RuleIndex<'_>,
    spend: &mut impl Meter<E>,
    mut workspace: Workspace<'_>,
) -> Result<(Option<usize>, Option<usize>), E> {
    const TERM: u8 = 1;
    const PLAIN: u8 = 2;
    let (rules, sites, files) = (problem.rules(), problem.sites(), problem.files());
    let used = workspace.take::<u32>(sites)?;
    let held = workspace.take::<u8>(sites * files)?;
    let last_file_in_zone = workspace.filled(sites, u32::MAX)?;
    for slot in 0..code.slots() {
        spend(files)?;
        let site = code.holder(slot);
        used[site] += 1;
        if used[site] > problem.network.capacity(site) {
            return Err(Error::Range(Input::Capacity, site).into());
        }
        let how = if code.plain_file(slot).is_some() { TERM | PLAIN } else { TERM };
        code.terms(slot).for_each(|(file, _)| held[site * files + file] |= how);
    }
    let holders = |file: usize, how: u8| {
        let held = &*held;
        (0..sites).filter(move |site| held[site * files + file] & how != 0)
    };
    let broken_rule = rules.list.iter().position(|rule| {
        let (file, here) = (rule.file() as usize, |site| rules.is_in(site, rule.place()));
        match rule.kind() {
            RuleKind::Pin => !holders(file, PLAIN).any(here),
            RuleKind::Forbid => holders(file, TERM).any(here),
            RuleKind::Only => !holders(file, TERM).all(|site| {
                let mut only = index.of(file).filter(|(_, rule)| rule.kind() == RuleKind::Only);
                only.any(|(_, rule)| rules.is_in(site, rule.place()))
            }),
        }
    });
    let short_of_copies = (0..files).filter(|_| rules.copies > 1).find(|&file| {
        let zones = holders(file, PLAIN).filter(|&site| {
            core::mem::replace(&mut last_file_in_zone[rules.zone(site)], file as u32) != file as u32
        });
        (zones.count() as u32) < rules.copies
    });
    Ok((broken_rule, short_of_copies))
}
