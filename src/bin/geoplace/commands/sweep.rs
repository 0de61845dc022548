//! `geoplace sweep`.

use std::time::Instant;

use geoplace::{Demand, Network, Problem, Ratio, Stretch};

use super::{Exit, load, stretch};
use crate::host::failure::Failure;
use crate::host::output::OutputArgs;
use crate::host::read::InputArgs;
use crate::host::report::sweep::{self, Point};
use crate::host::report::{Subject, html};
use crate::host::run::Memory;
use crate::host::run::{Allowance, BudgetArgs, Ended};
use crate::host::text;

/// The limits tried between `least` and `none`, in hundredths.
const STRETCHES: [u32; 6] = [110, 125, 150, 200, 300, 500];
/// How many times slots are added.
const ADDITIONS: u32 = 4;

/// Show what each step of stretch, and each added slot, would buy
///
/// Both series are planned unless just one of --stretches and --add-slots is given. The time limit
/// is for all plans together, and --max-steps for each.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace sweep --rtt rtt.csv --demand demand.csv --capacity 4
  geoplace sweep --rtt rtt.csv --demand demand.csv --capacity 100 --add-slots 0,50,100 --stretch 2")]
pub struct Sweep {
    /// The limits to try, such as least,1.5,2,none [default: a range from least to none]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = stretch::parse)]
    #[arg(help_heading = "Sweep")]
    stretches: Vec<Stretch>,

    /// The slots to add at each site that has any, such as 0,1,2 [default: 4 steps of about a tenth]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Sweep")]
    add_slots: Vec<u32>,

    /// The limits while slots are added: least, none, or a ratio [default: least]
    #[arg(long, value_name = "RATIO", value_parser = stretch::parse, help_heading = "Sweep")]
    stretch: Option<Stretch>,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    budget: BudgetArgs,

    #[command(flatten)]
    output: OutputArgs<Format>,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    /// For a person
    #[default]
    Table,
    /// For a program, with every site's floor and worst read
    Json,
    /// One page of charts
    Html,
}

impl Sweep {
    pub fn run(self, start: Instant) -> Result<Exit, Failure> {
        let (destination, format) = self.output.open(&self.input.paths())?;
        if self.stretch.is_some() && !self.stretches.is_empty() && self.add_slots.is_empty() {
            return Err(Failure::new(
                "--stretch applies while slots are added; give --add-slots too, or only --stretches",
            ));
        }
        let input = load(&self.input, self.budget.allowance(start))?;
        let subject = Subject::new(&input)?;
        let sweep = self.sweep(subject, self.budget.allowance(start))?;
        destination.write(|out| match format {
            Format::Table => sweep::table::write(&sweep, out),
            Format::Json => sweep::json::write(&sweep, out),
            Format::Html => html::write_sweep(&sweep, out),
        })?;
        Ok(sweep.status().into())
    }

    fn sweep<'a>(
        &self,
        subject: Subject<'a>,
        allowance: Allowance,
    ) -> Result<sweep::Sweep<'a>, Failure> {
        let is_default = self.stretches.is_empty() && self.add_slots.is_empty();
        let (stretches, additions) = match is_default {
            true => (default_stretches(), default_additions(&subject.input.capacity)),
            false => (self.stretches.clone(), self.add_slots.clone()),
        };
        let memory = Memory::for_problem(&subject.problem, geoplace::plan::workspace_size)?;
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
        let (limits, mut by_slots) = (self.stretch.unwrap_or_default(), Vec::new());
        for added in additions {
            match by_stretch.iter().find(|point| (point.limits, point.added) == (limits, added)) {
                Some(known) => {
                    planner.left -= 1;
                    by_slots.push(known.clone());
                }
                None => by_slots.extend(planner.plan(limits, added)?),
            }
        }
        Ok(sweep::Sweep { subject, by_stretch, by_slots })
    }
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
struct Planner<'a> {
    subject: Subject<'a>,
    allowance: Allowance,
    memory: Memory,
    /// The plans still to make.
    left: usize,
    is_interrupted: bool,
}

impl Planner<'_> {
    /// The plan with `added` more slots at each site that has any, unless Ctrl-C has ended the sweep.
    fn plan(&mut self, limits: Stretch, added: u32) -> Result<Option<Point>, Failure> {
        let allowance = self.allowance.share(self.left);
        self.left -= 1;
        if self.is_interrupted {
            return Ok(None);
        }
        let Subject { input, problem } = self.subject;
        let grown = |&slots: &u32| if slots == 0 { 0 } else { slots.saturating_add(added) };
        let capacity: Vec<_> = input.capacity.iter().map(grown).collect();
        let demand = match &input.demand {
            Some(weights) => Demand::new(problem.files(), weights),
            None => Demand::uniform(problem.files()),
        };
        let network = Network::new(&input.rtt, &capacity)?;
        let problem = Problem::new(network, demand)?.with_rules(*problem.rules())?;

        let task = format!("stretch {}, +{added} slots", text::limits(limits));
        let workspace = self.memory.workspace();
        let (outcome, effort) = allowance.run(&task, problem.weight(), |budget| {
            geoplace::plan(&problem, limits, budget, workspace)
        });
        self.is_interrupted = effort.ended == Ended::Interrupted;
        Point::new(&problem, limits, added, outcome?, effort).map(Some)
    }
}
