//! What a placement is compared with.

use std::time::{Duration, Instant};

use super::{Reads, Subject, Violation, favourites, rules};
use crate::host::failure::Failure;
use crate::{Site, Stretch, evaluate};

#[derive(Debug)]
pub struct Baselines<'a> {
    /// The files dealt out in turn, with no regard to demand, distance or rules. Only JSON has it.
    pub blind: Reads,
    /// Today's placement where it is given, and otherwise each site's favourites.
    pub rival: Rival<'a>,
    /// How long one placement took to measure.
    pub measuring: Duration,
}

/// What would be done without a plan.
#[derive(Debug)]
pub struct Rival<'a> {
    pub is_today: bool,
    pub held: Vec<u8>,
    /// With the same sites failed as in the placement that it is compared with.
    pub reads: Reads,
    /// The rules and limits that it breaks. With any, it may beat every plan.
    pub violations: Vec<Violation<'a>>,
}

impl<'a> Baselines<'a> {
    pub fn new(subject: Subject<'a>, failed: &[Site]) -> Result<Self, Failure> {
        let start = Instant::now();
        let blind = Reads::of_plain(subject, &blind(subject)?, None, failed)?;
        let measuring = start.elapsed();

        let today = subject.problem.rules().current;
        let held = today.map_or_else(|| favourites(subject), Into::into);
        let leaders = subject.terms().current_leaders;
        let reads = Reads::of_plain(subject, &held, leaders, failed)?;
        let violations = rules::of_plain(subject, &held, leaders)?;
        let rival = Rival { is_today: today.is_some(), held, reads, violations };
        Ok(Self { blind, rival, measuring })
    }
}

impl Rival<'_> {
    /// Also holds it to `limits`, which are known only once there is a plan.
    pub(super) fn hold_to(&mut self, limits: Stretch) {
        self.violations.extend(rules::of_stretch(&self.reads, limits));
    }
}

/// With sizes, a site's turn ends at the first file that does not fit.
fn blind(subject: Subject<'_>) -> Result<Vec<u8>, Failure> {
    let files = subject.problem.files();
    let mut held = vec![0; subject.problem.sites() * files];
    if !subject.input.has_sizes() {
        evaluate::blind(&subject.problem, &mut held)?;
        return Ok(held);
    }
    let mut next = 0;
    for (row, mut room) in held.chunks_exact_mut(files).zip(subject.room.iter().copied()) {
        while room > 0 && row[next] == 0 && subject.input.size(next) <= room {
            (row[next], room) = (1, room - subject.input.size(next));
            next = (next + 1) % files;
        }
    }
    Ok(held)
}
