//! One plan after another, with looser limits, more room or a higher bill.

use super::search::{add_reasons, search};
use super::stretch::Limits;
use crate::host::failure::Failure;
use crate::host::read::{Exact, Input};
use crate::host::report::sweep::{Point, Sweep};
use crate::host::report::{Checked, Found, Reads, Search, Subject};
use crate::host::run::{Allowance, Ended};
use crate::host::text;
use crate::host::wording::spelt;
use crate::{Minimise, Ratio, Stretch};

/// The limits tried between `least` and `none`, in hundredths.
const STRETCHES: [u32; 6] = [110, 125, 150, 200, 300, 500];
/// How many times slots are added.
const ADDITIONS: u64 = 4;
/// The bills tried, in sixteenths of the way from the cheapest plan's to the fastest one's. They
/// crowd at the cheap end, where the latency falls fastest.
const SIXTEENTHS: [u128; 5] = [0, 1, 2, 4, 8];

/// With no list, every series is planned: that of the bills only where there are prices.
#[derive(Clone, Debug)]
pub struct SweepOptions {
    pub stretches: Vec<Limits>,
    /// In the unit of the sizes.
    pub add_slots: Vec<u64>,
    /// The values of `--max-bill`. An empty list stands for the whole range.
    pub bills: Option<Vec<Exact>>,
    /// The limits while slots are added, or the bill is raised.
    pub stretch: Option<Limits>,
}

pub fn sweep<'a>(
    input: &'a Input,
    options: &SweepOptions,
    allowance: Allowance<'_>,
) -> Result<Sweep<'a>, Failure> {
    let is_by_stretch_alone = options.add_slots.is_empty() && options.bills.is_none();
    if options.stretch.is_some() && !options.stretches.is_empty() && is_by_stretch_alone {
        return Err(Failure::new(spelt(
            "--stretch applies while slots are added; give --add-slots too, or only --stretches",
        )));
    }
    let subject = Subject::new(input)?;
    let is_default = options.stretches.is_empty() && is_by_stretch_alone;
    let (stretches, additions) = match is_default {
        true => (default_stretches(), default_additions(subject)),
        false => (options.stretches.clone(), options.add_slots.clone()),
    };
    let bills: Option<Vec<_>> = match &options.bills {
        Some(bills) => Some(bills.iter().map(|&it| input.bill(it)).collect()),
        None => (is_default && subject.has_bill()).then(Vec::new),
    };
    let for_bills =
        |bills: &Vec<_>| if bills.is_empty() { SIXTEENTHS.len() + 2 } else { bills.len() };
    let left = stretches.len() + additions.len() + bills.as_ref().map_or(0, for_bills);
    let mut planner = Planner { subject, allowance, left, is_interrupted: false };

    let by_stretch = planner.by_stretch(&stretches, is_default)?;
    let limits = options.stretch.unwrap_or(input.default_stretch().into());
    let by_slots = planner.by_slots(&additions, limits, &by_stretch)?;
    let limits = options.stretch.unwrap_or(Stretch::None.into());
    let by_bill = bills.map(|bills| planner.by_bill(bills, limits)).transpose()?;
    Ok(Sweep { subject, by_stretch, by_slots, by_bill: by_bill.unwrap_or_default() })
}

fn default_stretches() -> Vec<Limits> {
    let ratios = STRETCHES.iter().filter_map(|&hundredths| Ratio::new(hundredths, 100));
    let all = [Stretch::Least].into_iter().chain(ratios.map(Stretch::AtMost));
    all.chain([Stretch::None]).map(Limits::from).collect()
}

fn default_additions(subject: Subject<'_>) -> Vec<u64> {
    let holders = subject.room.iter().filter(|&&room| room > 0).count().max(1) as u128;
    let tenth = (subject.total_room() / holders / 10).max(1);
    let step = if subject.has_sizes() { leading(2, tenth) } else { tenth } as u64;
    (0..=ADDITIONS).map(|steps| steps * step).collect()
}

/// `number` with all but its first `digits` set to 0.
fn leading(digits: u32, number: u128) -> u128 {
    let rest = (number.checked_ilog10().unwrap_or(0) + 1).saturating_sub(digits);
    number - number % 10_u128.pow(rest)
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
    /// The plans still to make.
    left: usize,
    is_interrupted: bool,
}

impl<'a> Planner<'a, '_> {
    fn by_stretch(&mut self, all: &[Limits], skips_dull: bool) -> Result<Vec<Point>, Failure> {
        let mut points: Vec<Point> = Vec::new();
        for &limits in all {
            if skips_dull && is_dull(limits.stretch, &points) {
                self.left -= 1;
            } else if let Some(mut point) = self.point(self.subject, limits, "")? {
                let earlier = points.iter().filter_map(|it| it.plan.as_ref());
                earlier.for_each(|earlier| point.improve_by(&earlier.reads));
                points.push(point);
            }
        }
        Ok(points)
    }

    /// Each of `additions` goes to every site that has any room.
    fn by_slots(
        &mut self,
        additions: &[u64],
        limits: Limits,
        known: &[Point],
    ) -> Result<Vec<Point>, Failure> {
        let is_alike =
            |it: &&Point| (it.search.stretch, it.search.leeway) == (limits.stretch, limits.leeway);
        let mut points = Vec::new();
        for &added in additions {
            if let Some(known) = known.iter().find(is_alike).filter(|_| added == 0) {
                self.left -= 1;
                points.push(known.clone());
                continue;
            }
            let grown = |&room: &u64| if room == 0 { 0 } else { room.saturating_add(added) };
            let room: Vec<_> = self.subject.room.iter().map(grown).collect();
            let slots: Vec<_> = room.iter().map(|&it| it.try_into().unwrap_or(u32::MAX)).collect();
            let setting = format!(", +{}", self.subject.amount(added));
            let point = self.point(self.subject.with_room(&room, &slots)?, limits, &setting)?;
            points.extend(point.map(|point| Point { added, ..point }));
        }
        Ok(points)
    }

    /// The least latency at each of `bills` or, if there are none, from the least bill to the most
    /// that is of use.
    fn by_bill(&mut self, mut bills: Vec<u128>, limits: Limits) -> Result<Vec<Point>, Failure> {
        let base = self.subject.with_terms(|terms| terms.minimise = Minimise::Latency)?;
        let (mut known, mut fastest) = (Vec::new(), None);
        if bills.is_empty() {
            fastest = self.point(base, limits, ", any bill")?;
            if let Some(most) = fastest.as_ref().and_then(|it| Some(it.plan.as_ref()?.reads.bill)) {
                known.extend(self.cheapest(base, limits)?);
                let least = known.first().map_or(most, |cheapest| cheapest.bill);
                let bill =
                    |part| leading(3, least + most.saturating_sub(least) * part / 16).max(least);
                bills.extend(SIXTEENTHS.map(bill).into_iter().filter(|&bill| bill < most));
                bills.dedup();
            }
        }
        let mut points = Vec::new();
        for bill in bills {
            let subject = base.with_terms(|terms| terms.max_bill = Some(bill))?;
            let setting = format!(", bill {}", subject.money(bill));
            points.extend(self.point(subject, limits, &setting)?);
        }
        points.extend(fastest);
        for point in &mut points {
            known.iter().for_each(|reads| point.improve_by(reads));
            known.extend(point.plan.as_ref().map(|plan| plan.reads.clone()));
        }
        Ok(points)
    }

    /// The plan with the least bill, measured as one for `subject`.
    fn cheapest(&mut self, subject: Subject<'a>, limits: Limits) -> Result<Option<Reads>, Failure> {
        let thrifty = subject.with_terms(|terms| terms.minimise = Minimise::Bill)?;
        let Some((Found::Plan(plan), _)) = self.plan(thrifty, limits, ", least bill")? else {
            return Ok(None);
        };
        let Checked { store, reads, .. } = *plan;
        Reads::of_plain(subject, &store.placement.held, reads.leaders(), &[]).map(Some)
    }

    fn point(
        &mut self,
        subject: Subject<'_>,
        limits: Limits,
        setting: &str,
    ) -> Result<Option<Point>, Failure> {
        let planned = self.plan(subject, limits, setting)?;
        Ok(planned.map(|(found, search)| Point::new(subject, search, found)))
    }

    /// The next search, unless Ctrl-C has ended the sweep.
    fn plan<'s>(
        &mut self,
        subject: Subject<'s>,
        limits: Limits,
        setting: &str,
    ) -> Result<Option<(Found<'s>, Search)>, Failure> {
        let allowance = self.allowance.share(self.left);
        self.left -= 1;
        if self.is_interrupted {
            return Ok(None);
        }
        let subject = subject.with_leeway(limits.leeway)?;
        let task = format!("stretch {}{setting}", text::limits(limits.stretch, limits.leeway));
        let (mut found, search) = search(subject, limits.stretch, allowance, &task)?;
        add_reasons(subject, search, &mut found, allowance)?;
        self.is_interrupted = search.effort.ended == Ended::Interrupted;
        Ok(Some((found, search)))
    }
}
