//! Looks up the rules for one file.

use super::{Problem, Rule, RuleKind, bits};
use crate::workspace::Size;
use crate::{Error, Workspace};

/// A problem's rules, grouped by file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RuleIndex<'a> {
    problem: &'a Problem<'a>,
    /// File `j` has the rules `order[start[j]..start[j + 1]]`. Empty when there are no rules.
    start: &'a [u32],
    order: &'a [u32],
}

impl<'a> RuleIndex<'a> {
    pub(crate) const fn size(files: usize, rules: usize) -> Size {
        match rules {
            0 => Size::ZERO,
            _ => Size::ZERO.and::<u32>(files.saturating_add(1)).and::<u32>(rules),
        }
    }

    pub(crate) fn new<'w: 'a>(
        problem: &'a Problem<'a>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let list = problem.rules.list;
        if list.is_empty() {
            return Ok(Self { problem, start: &[], order: &[] });
        }
        let start = workspace.take::<u32>(problem.files() + 1)?;
        let order = workspace.take::<u32>(list.len())?;
        for rule in list {
            start[rule.file() as usize] += 1;
        }
        for file in 1..start.len() {
            start[file] += start[file - 1];
        }
        for (index, rule) in list.iter().enumerate().rev() {
            start[rule.file() as usize] -= 1;
            order[start[rule.file() as usize] as usize] = index as u32;
        }
        Ok(Self { problem, start, order })
    }

    /// The rules for `file`, each with its index in [`Rules::list`](super::Rules::list), in that list's order.
    pub(crate) fn of(&self, file: usize) -> impl Iterator<Item = (usize, Rule)> + Clone + 'a {
        let list = self.problem.rules.list;
        let indices = match self.start.get(file..file + 2) {
            Some(&[start, end]) => &self.order[start as usize..end as usize],
            _ => &[],
        };
        indices.iter().map(move |&index| (index as usize, list[index as usize]))
    }

    /// Fills `allowed` with the sites that have slots and from which no rule bans `file`.
    pub(crate) fn allowed(&self, file: usize, allowed: &mut [u64]) {
        self.allowed_among(file, |site| self.problem.network.capacity(site) > 0, allowed);
    }

    /// The same, among the sites that have room by another measure.
    pub(crate) fn allowed_among(
        &self,
        file: usize,
        has_room: impl Fn(usize) -> bool,
        allowed: &mut [u64],
    ) {
        let Problem { network, rules, .. } = self.problem;
        let confined = self.of(file).any(|(_, rule)| rule.kind() == RuleKind::Only);
        allowed.fill(0);
        for site in (0..network.sites()).filter(|&site| has_room(site)) {
            let named = |kind| {
                self.of(file)
                    .any(|(_, rule)| rule.kind() == kind && rules.is_in(site, rule.place()))
            };
            if !named(RuleKind::Forbid) && (!confined || named(RuleKind::Only)) {
                bits::insert(allowed, site);
            }
        }
    }
}
