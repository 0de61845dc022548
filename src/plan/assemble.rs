//! The sizes of the planner's workspace, and which of its methods fit a given one.

use super::construct::Builder;
use super::formulation::Formulation;
use super::improve::{Annealer, Negotiation};
use super::incumbent::Incumbent;
use super::memory::{Halt, Memory};
use super::prove::Prover;
use super::search::{Goal, Parts, Search, Tools};
use super::{Space, bisync};
use super::{tuning, witness};
use crate::workspace::Size;
use crate::{Cost, Problem, Ratio, Site, Stretch};

// The bytes of shelf for each part, which are the same on every target.
pub(super) const BASE_SHELF: usize = 864;
const NEGOTIATION_SHELF: usize = 80;
const ANNEALER_SHELF: usize = 384;
const _: () = assert!(size_of::<(Search, Formulation, Incumbent, Builder)>() <= BASE_SHELF);
const _: () = assert!(size_of::<Negotiation>() <= NEGOTIATION_SHELF);
const _: () = assert!(size_of::<Annealer>() <= ANNEALER_SHELF);

/// The results, and all that a greedy plan takes.
pub(super) const fn base_size(sites: usize, files: usize, rules: usize) -> Size {
    let results = Size::ZERO.and::<u8>(sites * files).and::<Cost>(sites).and::<Site>(sites);
    results
        .and::<u8>(BASE_SHELF)
        .plus(Formulation::size(sites, files, rules))
        .plus(Incumbent::size(sites, files))
        .plus(Builder::size(sites, files))
}

const fn negotiation_size(sites: usize) -> Size {
    Negotiation::size(sites).and::<u8>(NEGOTIATION_SHELF)
}

/// On two sites a file has only three classes to try, and `GEOPLACE_PLAN_WORKSPACE_SIZE` has no room.
const fn wants_annealer(sites: usize, files: usize) -> bool {
    sites > 2 && files <= tuning::ANNEALER_FILES
}

const fn annealer_size(sites: usize, files: usize) -> Size {
    if !wants_annealer(sites, files) {
        return Size::ZERO;
    }
    Annealer::size(sites, files).and::<u8>(ANNEALER_SHELF)
}

/// With a pool of `depth` columns for each file, and what a witness takes.
const fn prover_size(sites: usize, files: usize, depth: usize) -> Size {
    Prover::size(sites, files, depth).and::<u8>(Prover::SHELF).plus(witness::size(sites))
}

pub(super) const fn full_size(sites: usize, files: usize, rules: usize) -> Size {
    base_size(sites, files, rules)
        .plus(negotiation_size(sites))
        .plus(annealer_size(sites, files))
        .plus(prover_size(sites, files, Prover::depth(sites, files)))
}

/// The least buffer has room for negotiation, unless that would pass `GEOPLACE_PLAN_MIN_WORKSPACE_SIZE`,
/// which must stay enough. That happens only with fewer than sixteen files.
pub(super) const fn least_buffer(sites: usize, files: usize, rules: usize) -> usize {
    let wanted = base_size(sites, files, rules).plus(negotiation_size(sites)).buffer();
    let promised = sites * (9 * sites + 3 * files + 48) + 48 * files + 1152;
    let promised = Size::of_buffer(promised.saturating_add(rules.saturating_mul(4))).buffer();
    if wanted < promised { wanted } else { promised }
}

/// The methods that a workspace has room for.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    negotiation: bool,
    annealer: bool,
    /// The depth of the prover's pool, if there is room for a prover.
    depth: Option<usize>,
}

#[bisync]
impl Fit {
    /// Local search comes before the proof: a good plan matters more than knowing how good it is.
    #[inline(never)] // Its frame must stay off the stack that the search runs on.
    pub(super) fn new(problem: &Problem<'_>, bytes: usize) -> Self {
        let (sites, files) = (problem.sites(), problem.files());
        let mut left =
            bytes.saturating_sub(base_size(sites, files, problem.rules.list.len()).bytes());
        let mut admit =
            |size: Size| left.checked_sub(size.bytes()).map(|rest| left = rest).is_some();
        let negotiation = admit(negotiation_size(sites));
        let annealer = wants_annealer(sites, files) && admit(annealer_size(sites, files));
        let wanted = Prover::depth(sites, files);
        let depth = (wanted / 2..=wanted).rfind(|&depth| admit(prover_size(sites, files, depth)));
        Self { negotiation, annealer, depth }
    }

    /// The bytes of shelf that they take.
    pub(super) fn shelf(self) -> usize {
        let of = |fits: bool, bytes: usize| if fits { bytes } else { 0 };
        BASE_SHELF
            + of(self.negotiation, NEGOTIATION_SHELF)
            + of(self.annealer, ANNEALER_SHELF)
            + of(self.depth.is_some(), Prover::SHELF)
    }

    /// A search that has taken no step. It writes its slot prices to `prices`.
    pub(super) async fn assemble<'a>(
        self,
        problem: &'a Problem<'a>,
        stretch: Stretch,
        goal: Goal,
        prices: &'a mut [Cost],
        space: &mut Space<'a>,
        memory: &mut Memory<'_, 'a, '_>,
    ) -> Result<&'a mut Search<'a>, Halt> {
        space
            .keep(async |space| {
                let formulation =
                    space.keep(async |_| Formulation::new(problem, memory).await).await?;
                if let Stretch::AtMost(ratio) = stretch {
                    formulation.limit_stretch(Some(ratio));
                }
                let incumbent =
                    space.keep(async |_| Incumbent::new(formulation, memory).await).await?;
                let builder = space.keep(async |_| Builder::new(formulation, memory).await).await?;
                let mut tools = Tools { builder, negotiation: None, annealer: None, prover: None };
                if self.negotiation {
                    tools.negotiation = Some(
                        space.keep(async |_| Negotiation::new(formulation, memory).await).await?,
                    );
                }
                if self.annealer {
                    tools.annealer =
                        Some(space.keep(async |_| Annealer::new(formulation, memory).await).await?);
                }
                if let Some(depth) = self.depth {
                    tools.prover = Some(
                        space
                            .keep(async |space| {
                                Prover::new(formulation, depth, space, memory).await
                            })
                            .await?,
                    );
                }
                let least_stretch = Ratio::ONE;
                let parts = Parts {
                    formulation,
                    incumbent,
                    tools,
                    least_stretch,
                    bound: 0,
                    priced_bound: 0,
                    prices,
                };
                Ok(Search::new(parts, stretch, goal))
            })
            .await
    }
}

#[cfg(test)]
#[super::only_sync]
mod tests {
    use super::*;

    #[test]
    fn the_least_buffer_has_room_for_a_greedy_plan_and_from_sixteen_files_for_negotiation() {
        for (sites, files) in (1..200).flat_map(|sites| (1..100).map(move |files| (sites, files))) {
            for rules in [0, 1, 2, 1000] {
                let mut needed = base_size(sites, files, rules);
                if files >= 16 {
                    needed = needed.plus(negotiation_size(sites));
                }
                assert!(
                    needed.buffer() <= least_buffer(sites, files, rules),
                    "{sites} x {files}, {rules}"
                );
            }
        }
    }
}
