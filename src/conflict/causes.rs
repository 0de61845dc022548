//! The demands of a problem that can be waived, numbered.

use core::ops::Range;

use crate::model::RuleIndex;
use crate::workspace::Size;
use crate::{Error, Problem, Quorum, RuleKind, Site, Store, Stretch, Workspace};

/// One demand of a problem that can be waived. Only a [`Store`] has those of its [`Terms`](crate::Terms).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The limits of [`Stretch::AtMost`]. Waived, they are [`Stretch::None`].
    Stretch,
    /// [`Rules::max_moves`](crate::Rules::max_moves).
    MaxMoves,
    /// That the copies lie in different zones, and not just at different sites.
    Zones,
    /// More than one copy.
    Copies,
    /// This site's service level. Waived, it is [`MAX_RTT`](crate::MAX_RTT), so the site has no
    /// limit at all.
    MaxLatency(Site),
    /// The rule with this index in [`Rules::list`](crate::Rules::list). A file's `Only` rules form
    /// a union, so they are named and waived together.
    Rule(usize),
    /// [`Terms::max_copies`](crate::Terms::max_copies).
    MaxCopies,
    /// [`Terms::max_per_zone`](crate::Terms::max_per_zone). Waived, a zone may hold any number of
    /// copies, and all of them count.
    MaxPerZone,
    /// [`Terms::quorum`](crate::Terms::quorum). Waived, a leader waits for nobody.
    Quorum,
    /// [`Terms::survive`](crate::Terms::survive).
    Survive,
    /// [`Terms::slo`](crate::Terms::slo).
    Slo,
    /// [`Terms::max_bill`](crate::Terms::max_bill).
    MaxBill,
    /// [`Terms::max_moved`](crate::Terms::max_moved).
    MaxMoved,
}

/// The causes that a problem has at most one of, by number. The service levels follow, and then the rules.
const SINGLE: [Cause; 11] = [
    Cause::Stretch,
    Cause::MaxMoves,
    Cause::MaxMoved,
    Cause::MaxBill,
    Cause::Slo,
    Cause::MaxCopies,
    Cause::MaxPerZone,
    Cause::Quorum,
    Cause::Zones,
    Cause::Copies,
    Cause::Survive,
];
const LEVELS: usize = SINGLE.len();

/// How many kinds [`Causes::kind`] tells apart.
pub(super) const KINDS: usize = LEVELS + 4;

/// The numbering of one problem's causes. A set of them is a table of flags.
#[derive(Clone, Copy, Debug)]
pub(super) struct Causes<'w> {
    pub(super) sites: usize,
    /// For each rule, the rule that stands for it: itself, or its file's first `Only`.
    leaders: &'w [u32],
}

impl<'w> Causes<'w> {
    pub(super) const fn size(rules: usize) -> Size {
        Size::ZERO.and::<u32>(rules)
    }

    /// How many numbers there are. Some stand for demands that the problem does not make.
    pub(super) const fn count(sites: usize, rules: usize) -> usize {
        LEVELS.saturating_add(sites).saturating_add(rules)
    }

    pub(super) fn new(problem: &Problem<'_>, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        let leaders = workspace.take::<u32>(problem.rules.list.len())?;
        // The planner's part of the workspace, which has room for such an index, is still free.
        let index = RuleIndex::new(problem, &mut workspace.scratch())?;
        for file in 0..problem.files() {
            let mut first_only = None;
            for (rule, entry) in index.of(file) {
                let only = entry.kind() == RuleKind::Only;
                leaders[rule] = if only { *first_only.get_or_insert(rule) } else { rule } as u32;
            }
        }
        Ok(Self { sites: problem.sites(), leaders })
    }

    pub(super) fn numbers(&self) -> Range<usize> {
        0..Self::count(self.sites, self.leaders.len())
    }

    /// The number that stands for `cause`.
    pub(super) fn number(&self, cause: Cause) -> usize {
        match cause {
            Cause::MaxLatency(site) => LEVELS + usize::from(site),
            Cause::Rule(rule) => LEVELS + self.sites + self.leaders[rule] as usize,
            _ => SINGLE.iter().take_while(|&&other| other != cause).count(),
        }
    }

    pub(super) fn get(&self, number: usize) -> Cause {
        match SINGLE.get(number) {
            Some(&cause) => cause,
            None if number < LEVELS + self.sites => Cause::MaxLatency((number - LEVELS) as Site),
            None => Cause::Rule(number - LEVELS - self.sites),
        }
    }

    /// Whether `number` stands for a demand that the problem makes.
    pub(super) fn applies(&self, number: usize, store: &Store<'_>, stretch: Stretch) -> bool {
        let (rules, terms) = (&store.problem.rules, &store.terms);
        // The other quorums ask for no more than the copies give, unless a link is missing.
        let has_quorum = || match terms.quorum {
            _ if terms.writes.is_none() => false,
            Quorum::Zones(zones) => zones > 1,
            _ => store.problem.network.require_links().is_err(),
        };
        match self.get(number) {
            Cause::Stretch => matches!(stretch, Stretch::AtMost(_)),
            Cause::MaxMoves => rules.max_moves.is_some(),
            Cause::Zones => {
                let are_counted = most_copies(store) > 1 || terms.survive || has_quorum();
                rules.zones.is_some() && (are_counted || terms.max_per_zone.is_some())
            }
            Cause::Copies => most_copies(store) > 1,
            Cause::MaxLatency(site) => rules.service_level(site.into()).is_some(),
            cause @ Cause::Rule(_) => self.number(cause) == number,
            Cause::MaxCopies => terms.max_copies.is_some(),
            Cause::MaxPerZone => terms.max_per_zone.is_some() && rules.zones.is_some(),
            Cause::Quorum => has_quorum(),
            Cause::Survive => terms.survive,
            Cause::Slo => terms.slo.is_some(),
            Cause::MaxBill => terms.max_bill.is_some(),
            Cause::MaxMoved => terms.max_moved.is_some(),
        }
    }

    /// The kind of a cause, in the order in which kinds are waived.
    ///
    /// Bans and the loss of a zone come last because, while the stretch stands, waiving one can tighten
    /// a limit. The other causes must first be judged under the limits that the problem really has.
    pub(super) fn kind(&self, number: usize, store: &Store<'_>) -> usize {
        let is_pin = |rule: usize| store.problem.rules.list[rule].kind() == RuleKind::Pin;
        match self.get(number) {
            Cause::MaxLatency(_) => LEVELS,
            Cause::Rule(rule) if is_pin(rule) => LEVELS + 1,
            Cause::Rule(_) => LEVELS + 2,
            Cause::Survive | Cause::Zones if store.terms.survive => LEVELS + 3,
            _ => number,
        }
    }

    /// The causes whose numbers are `chosen`, with every rule that those stand for.
    pub(super) fn select(self, chosen: impl Fn(usize) -> bool) -> impl Iterator<Item = Cause> {
        let causes = self.numbers().map(move |number| self.get(number));
        causes.filter(move |&cause| chosen(self.number(cause)))
    }
}

/// The most copies that any file asks for.
pub(super) fn most_copies(store: &Store<'_>) -> u32 {
    let of_files = store.terms.copies.and_then(|copies| copies.iter().copied().max());
    of_files.unwrap_or(store.problem.rules.copies)
}
