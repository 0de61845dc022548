//! What a placement is compared with.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use super::{Reads, Subject, Violation, favourites, rules};
use crate::host::failure::Failure;
use crate::host::run::Pool;
use crate::host::tables::{Held, Marks};
use crate::{Site, Stretch};

#[derive(Debug)]
pub struct Baselines<'a> {
    /// The files dealt out in turn, with no regard to demand, distance or rules. Only JSON has it.
    pub blind: Reads,
    /// Today's placement where it is given, and otherwise each site's favourites. A brief report
    /// has neither.
    pub rival: Option<Rival<'a>>,
    /// How long one placement took to measure.
    pub measuring: Duration,
}

/// What would be done without a plan.
#[derive(Debug)]
pub struct Rival<'a> {
    pub is_today: bool,
    pub held: Cow<'a, Held>,
    /// With the same sites failed as in the placement that it is compared with.
    pub reads: Reads,
    /// The rules and limits that it breaks. With any, it may beat every plan.
    pub violations: Vec<Violation<'a>>,
}

impl<'a> Baselines<'a> {
    pub fn new(subject: Subject<'a>, failed: &[Site], pool: &Pool) -> Result<Self, Failure> {
        let (brief, rival) =
            pool.join(|| Self::brief(subject, failed), || Rival::new(subject, failed));
        Ok(Self { rival: Some(rival?), ..brief? })
    }

    /// For a report that leaves out the rival, the worst failure and the order of the moves.
    pub fn brief(subject: Subject<'a>, failed: &[Site]) -> Result<Self, Failure> {
        let start = Instant::now();
        let blind = Reads::of_plain(subject, &blind(subject), None, failed)?;
        Ok(Self { blind, rival: None, measuring: start.elapsed() })
    }

    pub fn is_brief(&self) -> bool {
        self.rival.is_none()
    }
}

impl<'a> Rival<'a> {
    pub fn new(subject: Subject<'a>, failed: &[Site]) -> Result<Self, Failure> {
        let today = subject.input.current.as_ref().map(|current| &current.held);
        let held = today.map_or_else(|| Cow::Owned(favourites(subject)), Cow::Borrowed);
        let leaders = subject.terms().current_leaders;
        let reads = Reads::of_plain(subject, &held, leaders, failed)?;
        let violations = rules::of_plain(subject, &held, leaders)?;
        // Only a page looks at its copies again.
        let held = if subject.input.fits_whole() { held } else { Cow::default() };
        Ok(Self { is_today: today.is_some(), held, reads, violations })
    }

    /// Also holds it to `limits`, which are known only once there is a plan.
    pub(super) fn hold_to(&mut self, limits: Stretch) {
        self.violations.extend(rules::of_stretch(&self.reads, limits));
    }
}

/// With sizes, a site's turn ends at the first file that does not fit.
fn blind(subject: Subject<'_>) -> Held {
    let files = subject.problem.files();
    let (mut held, mut next) = (Marks::new(subject.problem.sites(), files), 0);
    for (site, mut room) in subject.room.iter().copied().enumerate() {
        while room > 0 && subject.input.size(next) <= room && held.insert(site, next) {
            room -= subject.input.size(next);
            next = if next + 1 == files { 0 } else { next + 1 };
        }
    }
    held.to_held()
}
