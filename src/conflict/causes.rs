//! The demands of a problem that can be waived, numbered.

use core::ops::Range;

use crate::model::RuleIndex;
use crate::workspace::Size;
use crate::{Error, Problem, RuleKind, Site, Stretch, Workspace};

/// One demand of a problem that can be waived.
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
}

pub(super) const STRETCH: usize = 0;
pub(super) const MAX_MOVES: usize = 1;
pub(super) const ZONES: usize = 2;
pub(super) const COPIES: usize = 3;
/// The service levels follow, and then the rules.
const LEVELS: usize = 4;

/// How many kinds [`Causes::kind`] tells apart.
pub(super) const KINDS: usize = LEVELS + 3;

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

    pub(super) fn of_level(&self, site: usize) -> usize {
        LEVELS + site
    }

    pub(super) fn of_rule(&self, rule: usize) -> usize {
        LEVELS + self.sites + self.leaders[rule] as usize
    }

    pub(super) fn get(&self, number: usize) -> Cause {
        match number {
            STRETCH => Cause::Stretch,
            MAX_MOVES => Cause::MaxMoves,
            ZONES => Cause::Zones,
            COPIES => Cause::Copies,
            _ if number < LEVELS + self.sites => Cause::MaxLatency((number - LEVELS) as Site),
            _ => Cause::Rule(number - LEVELS - self.sites),
        }
    }

    /// Whether `number` stands for a demand that the problem makes.
    pub(super) fn applies(&self, number: usize, problem: &Problem<'_>, stretch: Stretch) -> bool {
        let rules = &problem.rules;
        match self.get(number) {
            Cause::Stretch => matches!(stretch, Stretch::AtMost(_)),
            Cause::MaxMoves => rules.max_moves.is_some(),
            Cause::Zones => rules.copies > 1 && rules.zones.is_some(),
            Cause::Copies => rules.copies > 1,
            Cause::MaxLatency(site) => rules.service_level(site.into()).is_some(),
            Cause::Rule(rule) => self.of_rule(rule) == number,
        }
    }

    /// The kind of a cause, in the order in which kinds are waived.
    ///
    /// Bans come last because, while the stretch stands, waiving one can tighten a limit. The other
    /// causes must first be judged under the limits that the problem really has.
    pub(super) fn kind(&self, number: usize, problem: &Problem<'_>) -> usize {
        match self.get(number) {
            Cause::MaxLatency(_) => LEVELS,
            Cause::Rule(rule) if problem.rules.list[rule].kind() == RuleKind::Pin => LEVELS + 1,
            Cause::Rule(_) => LEVELS + 2,
            _ => number,
        }
    }

    /// The causes whose numbers are `chosen`, with every rule that those stand for.
    pub(super) fn select(self, chosen: impl Fn(usize) -> bool) -> impl Iterator<Item = Cause> {
        self.numbers().filter_map(move |number| match self.get(number) {
            Cause::Rule(rule) => chosen(self.of_rule(rule)).then_some(Cause::Rule(rule)),
            cause => chosen(number).then_some(cause),
        })
    }
}
