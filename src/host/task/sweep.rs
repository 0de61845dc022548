//! One plan after another, with looser limits or more slots.

use crate::host::failure::Failure;
use crate::host::read::Input;
use crate::host::report::Subject;
use crate::host::report::sweep::{Point, Sweep};
use crate::host::run::{Allowance, Ended, Memory};
use crate::host::text;
use crate::host::wording::spelt;
use crate::{Ratio, Stretch};

/// The limits tried between `least` and `none`, in hundredths.
const STRETCHES: [u32; 6] = [110, 125, 150, 200, 300, 500];
/// How many times slots are added.
const ADDITIONS: u32 = 4;

/// With neither list, both series are planned.
#[derive(Clone, Debug)]
pub struct SweepOptions {
    pub stretches: Vec<Stretch>,
    pub add_slots: Vec<u32>,
    /// The limits while slots are added.
    pub stretch: Option<Stretch>,
}

pub fn sweep<'a>(
    input: &'a Input,
    options: &SweepOptions,
    allowance: Allowance<'_>,
) -> Result<Sweep<'a>, Failure> {
    if options.stretch.is_some() && !options.stretches.is_empty() && options.add_slots.is_empty() {
        return Err(Failure::new(spelt(
            "--stretch applies while slots are added; give --add-slots too, or only --stretches",
        )));
    }
    let subject = Subject::new(input)?;
    let is_default = options.stretches.is_empty() && options.add_slots.is_empty();
    let (stretches, additions) = match is_default {
        true => (default_stretches(), default_additions(&subject.input.capacity)),
        false => (options.stretches.clone(), options.add_slots.clone()),
    };
    let memory = Memory::for_problem(&subject.problem, crate::plan::workspace_size)?;
    let left = stretches.len() + additions.len();
    let mut planner = Planner { subject, allowance, memory, left, is_interrupted: false };

    let mut by_stretch: Vec<Point> = Vec::new();
    for limits in stretches {
        if is_default && is_dull(limits, &by_stretch) {
            planner.left -= 1;
        } else if let Some(mut point) = planner.plan(limits, 0)? {
            by_stretch.iter().for_each(|earlier| point.improve_by(earlier));
            by_stretch.push(point);
        }
    }
    let (limits, mut by_slots) = (options.stretch.unwrap_or_default(), Vec::new());
    for added in additions {
        match by_stretch.iter().find(|point| (point.limits, point.added) == (limits, added)) {
            Some(known) => {
                planner.left -= 1;
                by_slots.push(known.clone());
            }
            None => by_slots.extend(planner.plan(limits, added)?),
        }
    }
    Ok(Sweep { subject, by_stretch, by_slots })
}

fn default_stretches() -> Vec<Stretch> {
    let ratios = STRETCHES.iter().filter_map(|&hundredths| Ratio::new(hundredths, 100));
    [Stretch::Least].into_iter().chain(ratios.map(Stretch::AtMost)).chain([Stretch::None]).collect()
}

fn default_additions(capacity: &[u32]) -> Vec<u32> {
    let holders = capacity.iter().filter(|&&slots| slots > 0).count().max(1) as u64;
    let mean = capacity.iter().map(|&slots| u64::from(slots)).sum::<u64>() / holders;
    let step = (mean / 10).max(1) as u32;
    (0..=ADDITIONS).map(|steps| steps * step).collect()
}

/// Whether `limits` are no looser than the least stretch that was found.
fn is_dull(limits: Stretch, earlier: &[Point]) -> bool {
    let least = earlier.first().and_then(|point| point.plan.as_ref()?.reads.stretch);
    matches!((limits, least), (Stretch::AtMost(most), Some(least)) if most <= least)
}

/// Makes one plan after another. Each gets an equal share of the time that is left.
struct Planner<'a, 'w> {
    subject: Subject<'a>,
    allowance: Allowance<'w>,
    memory: Memory,
    /// The plans still to make.
    left: usize,
    is_interrupted: bool,
}

impl Planner<'_, '_> {
    /// The plan with `added` more slots at each site that has any, unless Ctrl-C has ended the sweep.
    fn plan(&mut self, limits: Stretch, added: u32) -> Result<Option<Point>, Failure> {
        let allowance = self.allowance.share(self.left);
        self.left -= 1;
        if self.is_interrupted {
            return Ok(None);
        }
        let input = self.subject.input;
        let grown = |&slots: &u32| if slots == 0 { 0 } else { slots.saturating_add(added) };
        let capacity: Vec<_> = input.capacity.iter().map(grown).collect();
        let problem = input.problem_with(&capacity)?;

        let task = format!("stretch {}, +{added} slots", text::limits(limits));
        let workspace = self.memory.workspace();
        let (outcome, effort) = allowance.run(&task, problem.weight(), |budget| {
            crate::plan(&problem, limits, budget, workspace)
        });
        self.is_interrupted = effort.ended == Ended::Interrupted;
        Point::new(&problem, limits, added, outcome?, effort).map(Some)
    }
}
