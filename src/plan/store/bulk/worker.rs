//! One thread's pricing of files. What it finds for a file, and the steps that it charges, depend on
//! that file and the task alone, so no result depends on how a batch is shared out.

use core::pin::{Pin, pin};

use super::batch::{Finding, Part, Worth};
use super::tally::Tally;
use super::tuning;
use crate::model::{RuleIndex, bits};
use crate::pace::Pace;
use crate::plan::store::exact::{self, float};
use crate::plan::store::formulation::{Formulation, Goal, Rows, Total, Window};
use crate::plan::store::memory::Memory;
use crate::plan::store::pricer::{Effort, Lanes, Order, Priced, Pricer};
use crate::vectors::Vectors;
use crate::workspace::Size;
use crate::{Budget, Bulk, Error};

/// No file adds more than 2 to this power to a sum of bounds, so that sum cannot overflow.
const FILE_BITS: u32 = 100;

/// Asks for each file's cheapest class.
#[derive(Clone, Copy)]
pub(super) struct Quest<'q> {
    pub(super) goal: Goal,
    /// By row.
    pub(super) prices: &'q [f64],
    /// By row: its excess, and what a file pays for each unit that it adds to that or could take off it.
    pub(super) fines: &'q [[f64; 2]],
    /// What a file may miss of its least value, for each unit of its size and of its weight.
    pub(super) slack: [f64; 2],
    /// The most rounds of bids, or nodes, for one file.
    pub(super) rounds: u32,
    /// Whether a file keeps the class that it comes with, if that is valid.
    pub(super) only_mends: bool,
    /// Bounds are multiplied by 2 to this power.
    pub(super) exponent: i32,
}

/// What some files add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Toil {
    /// A bound on the sum of their least values.
    pub(super) bound: u128,
    pub(super) steps: u64,
}

impl Toil {
    fn add_bound(&mut self, (bound, exponent): (i64, i32), quest: &Quest<'_>) {
        self.bound +=
            exact::shifted(bound.max(0) as u128, quest.exponent - exponent).min(1 << FILE_BITS);
    }
}

/// Makes a part of a worker, at no charge.
#[inline(never)] // The parts' frames must not add up.
fn make<T>(
    pace: &Pace,
    work: Pin<&mut impl Future<Output = Result<T, Error>>>,
) -> Result<T, Error> {
    pace.run(work, &mut Budget::unlimited(), |_| {}).unwrap_or(Err(Error::Workspace))
}

pub(super) struct Worker<'a> {
    pub(super) window: Window<'a>,
    pub(super) lanes: Lanes<'a>,
    pricer: Pricer<'a>,
    /// By row: the quest's prices, with the fines of the file in hand.
    prices: &'a mut [f64],
    /// Two sets of sites: none, and scratch.
    nowhere: &'a [u64],
    pub(super) other: &'a mut [u64],
    /// The results of its last part, which would take much stack for all workers.
    pub(super) toil: Toil,
    pub(super) tally: Tally,
}

impl<'a> Worker<'a> {
    /// Keeps what two workers write to on different lines of the cache.
    const PADDING: usize = 128;

    pub(super) const fn size(bulk: &Bulk<'_>) -> Size {
        let sites = bulk.sites();
        Window::size(bulk, false)
            .plus(Lanes::size(sites))
            .plus(Pricer::size(sites))
            .and::<u64>(2 * bits::words(sites) + Rows::of(sites))
            .and::<u8>(Self::PADDING)
    }

    pub(super) fn new(
        bulk: &'a Bulk<'a>,
        indexes: (Rows<'a>, RuleIndex<'a>),
        vectors: Vectors,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let pace = memory.pace;
        memory.take::<u8>(Self::PADDING)?;
        let window = make(pace, pin!(Window::new(bulk, indexes, false, memory)))?;
        let mut lanes = make(pace, pin!(Lanes::new(&window.form, vectors, memory)))?;
        lanes.load_limits(&window.form, memory.pace);
        let pricer = make(pace, pin!(Pricer::new(&window.form, memory)))?;
        Ok(Self {
            pricer,
            prices: memory.take(Rows::of(bulk.sites()))?,
            nowhere: memory.set(bulk.sites())?,
            other: memory.set(bulk.sites())?,
            lanes,
            window,
            toil: Toil::default(),
            tally: Tally::ZERO,
        })
    }

    /// Gives each file of `part` the cheapest class that it finds.
    pub(super) fn price(&mut self, quest: &Quest<'_>, part: &mut Part<'_>) -> Toil {
        let (mut toil, words) = (Toil::default(), self.other.len());
        let take = |priced: Priced<'_>, part: &mut Part<'_>, toil: &mut Toil| {
            let mut finding = Finding::unpack(part.notes[priced.ticket]);
            if let Some(class) = priced.class {
                part.classes[priced.ticket * words..][..words].copy_from_slice(class);
                finding.new = None;
            }
            // A file that is left with no class is searched again, and bounded then.
            if priced.class.is_some() || finding.new.is_some() {
                toil.add_bound(priced.bound, quest);
            }
            (part.notes[priced.ticket], toil.steps) = (finding.pack(), toil.steps + priced.steps);
        };
        for (ticket, file) in part.files.iter().map(|&file| file as usize).enumerate() {
            let class = &mut part.classes[ticket * words..][..words];
            let (mut finding, known) = self.start(quest, file, class, &mut toil);
            let (form, is_done) = (&self.window.form, quest.only_mends && finding.new.is_some());
            if !is_done && Lanes::serves(form, file) {
                part.notes[ticket] = finding.pack();
                let (&Quest { goal, rounds, .. }, slack) = (quest, slack(form, quest, file));
                let order = Order { ticket, file, goal, prices: self.prices, known, slack, rounds };
                self.lanes.push(form, &order, |priced| take(priced, part, &mut toil));
                continue;
            } else if !is_done {
                self.search(quest, file, class, &mut finding, &mut toil);
            }
            part.notes[ticket] = finding.pack();
        }
        self.lanes.drain(&self.window.form, |priced| take(priced, part, &mut toil));

        let results = part.classes.chunks_exact_mut(words).zip(&mut *part.notes);
        for (&file, (class, note)) in part.files.iter().zip(results) {
            let (file, mut finding) = (file as usize, Finding::unpack(*note));
            if finding.new.is_none() && !finding.is_final {
                finding.new = worth(self.window.turn_to(file), quest.goal, file, class, &mut toil);
                if bits::count(class) == 0 {
                    self.prices.copy_from_slice(quest.prices);
                    self.search(quest, file, class, &mut finding, &mut toil);
                }
                *note = finding.pack();
            }
        }
        toil
    }

    /// Turns to `file`, and makes `class` today's if that is no dearer. Returns what it is worth, and its value.
    fn start(
        &mut self,
        quest: &Quest<'_>,
        file: usize,
        class: &mut [u64],
        toil: &mut Toil,
    ) -> (Finding, f64) {
        let form = self.window.turn_to(file);
        let old = worth(form, quest.goal, file, class, toil);
        let prices = &mut *self.prices;
        prices.copy_from_slice(quest.prices);
        if !quest.fines.is_empty() {
            let size = float(form.store.size(file).max(1).into());
            for (row, (price, &[excess, fine])) in prices.iter_mut().zip(quest.fines).enumerate() {
                let (own, is_held) = if row < form.sites {
                    (size, bits::contains(class, row))
                } else {
                    (form.rows.typical(row), false)
                };
                *price += fine * ((excess + if is_held { 0.0 } else { own }) / own).clamp(0.0, 1.0);
            }
        }
        let value = |class: &[u64], worth: Option<Worth>| {
            let Some(Worth { mut cost, slow }) = worth else { return f64::INFINITY };
            form.usage(file, class, slow, |row, amount| cost += prices[row] * float(amount));
            cost
        };
        let (mut new, mut known) = (old, value(class, old));
        if old.is_none() {
            class.fill(0);
        }
        if let Some(current) = form.current(file).filter(|&current| current != class)
            && let today @ Some(_) = worth(form, quest.goal, file, current, toil)
            && value(current, today) <= known
        {
            class.copy_from_slice(current);
            (new, known) = (today, value(current, today));
        }
        toil.steps += 2 * form.sites as u64;
        (Finding { old, new, ..Finding::default() }, known)
    }

    /// The search for a file that no lane serves, to which the window is turned.
    fn search(
        &mut self,
        quest: &Quest<'_>,
        file: usize,
        class: &mut [u64],
        finding: &mut Finding,
        toil: &mut Toil,
    ) {
        let (Self { window: Window { form, .. }, pricer, nowhere, prices, .. }, pace) =
            (self, &Pace::default());
        let (goal, sites) = (quest.goal, (*nowhere, &form.allowed[file]));
        form.write_copy_prices(file, prices, pricer.copy_prices);
        pricer.load(form, goal, file, prices[form.rows.row(Total::Slow)], pace);
        pricer.quote.correct(form, goal, |pay| {
            for site in 0..form.sites {
                form.copy_usage(file, site, |row, amount| pay(site, prices[row], amount));
            }
        });
        // Whether this takes any steps depends on the last file, so they are not charged.
        pricer.load_limits(form, &Pace::default());
        pricer.consider(form, class, pace);
        let slack = libm::ldexp(slack(form, quest, file), pricer.quote.exponent).max(1.0);
        let bound = {
            let search = pin!(async {
                if !pricer.has_class() {
                    pricer.solve(form, sites, Effort { precision: 0, nodes: 0 }, pace).await;
                }
                pricer.descend(form, sites, pace).await;
                let precision = exact::magnitude(pricer.best.value as f64 / slack).max(0) as u32;
                pricer
                    .solve(form, sites, Effort { precision, nodes: quest.rounds as usize }, pace)
                    .await
            });
            pace.run(search, &mut Budget::max_steps(tuning::MOST_FILE_STEPS), |_| {})
        };
        toil.steps += pace.steps();
        toil.add_bound((bound.unwrap_or(0), pricer.quote.exponent), quest);
        class.copy_from_slice(pricer.best.class);
        finding.new = worth(form, goal, file, class, toil);
        (finding.is_final, finding.is_hopeless) = (true, bound.is_ok() && !pricer.has_class());
    }
}

/// What `class` comes to for `file`, if it is valid.
#[inline]
fn worth(
    form: &Formulation<'_>,
    goal: Goal,
    file: usize,
    class: &[u64],
    toil: &mut Toil,
) -> Option<Worth> {
    if class.iter().all(|&word| word == 0) {
        return None;
    }
    toil.steps += form.measure_steps(file, class) as u64;
    let figures = form.measure(file, class)?;
    Some(Worth { cost: float(form.cost(goal, file, class, figures)), slow: figures.slow })
}

/// What `file` may miss of its least value.
#[inline]
fn slack(form: &Formulation<'_>, quest: &Quest<'_>, file: usize) -> f64 {
    let weight = form.reads[file].iter().sum::<u64>() + form.writes[file];
    // A small file's search takes as long as a large one's.
    let size = float(form.store.size(file).into()).midpoint(if quest.goal == Goal::Any {
        0.0
    } else {
        form.rows.typical(0)
    });
    quest.slack[0] * size + quest.slack[1] * float(weight.into())
}
