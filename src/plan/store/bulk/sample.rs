//! A few files that stand for all.
//!
//! A file is drawn with a chance in proportion to its share of the size and the demand, and then counts
//! for one over that chance. So a file in high demand stands for itself. Files that are asked for most at one
//! site, and about as much for their size, are drawn at even intervals, which leaves far less to luck.

use super::crew::Crew;
use super::kinds::Kinds;
use super::tuning;
use crate::Error;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::store::exact::{self, float};
use crate::plan::store::formulation::Window;
use crate::plan::store::memory::Memory;
use crate::workspace::{List, Size};

/// The powers of two by which the demand for a unit of size is told apart.
const HEATS: usize = 16;

pub(super) struct Sample<'a> {
    pub(super) files: List<'a, u32>,
    /// How many files each stands for.
    pub(super) counts: List<'a, f64>,
    /// By stratum: how far it has come towards its next draw.
    phases: &'a mut [f64],
}

/// A file's shares of the size and of the demand, and the site that asks for it most.
pub(super) fn weigh(window: &Window<'_>, file: usize) -> (f64, f64, usize) {
    let (store, mut weight, mut busiest) = (window.form.store, 0, (0, 0));
    for entries in [Some(window.tables.reads), window.tables.writes].into_iter().flatten() {
        entries.for_each(file, |site, own| {
            (weight, busiest) = (weight + own, busiest.max((own, site)))
        });
    }
    let share = |part: u64, whole: u64| match whole {
        0 => 1.0 / store.files() as f64,
        _ => float(part.into()) / float(whole.into()),
    };
    (share(store.size(file), store.total_size()), share(weight, store.weight()), busiest.1)
}

/// What makes a file likely to be drawn, beside its size and its demand.
#[derive(Clone, Copy)]
pub(super) struct Focus {
    /// The *heat*, which is demand over size, of the files that bear the cost. A colder file costs at most what
    /// its demand does, and a hotter one at most what its size does.
    pub(super) heat: f64,
    /// The sum of those bounds over all files.
    pub(super) whole: f64,
}

impl Focus {
    /// The size and the demand alone.
    pub(super) const NONE: Self = Self { heat: 0.0, whole: 0.0 };

    pub(super) fn bound(heat: f64, size: f64, demand: f64) -> f64 {
        demand.min(heat * size)
    }

    /// A file's share of the draws.
    pub(super) fn share(self, size: f64, demand: f64) -> f64 {
        match self.whole > 0.0 {
            true => {
                (2.0 * size + demand + 5.0 * Self::bound(self.heat, size, demand) / self.whole)
                    / 8.0
            }
            false => size.midpoint(demand),
        }
    }
}

impl<'a> Sample<'a> {
    /// The room for a sample of about `count` files.
    pub(super) const fn room(count: usize) -> usize {
        count + count / 2 + 2 * tuning::KINDS
    }

    pub(super) const fn size(sites: usize, count: usize) -> Size {
        Size::ZERO.and::<u32>(Self::room(count)).and::<f64>(Self::room(count) + HEATS * sites)
    }

    pub(super) async fn new(
        sites: usize,
        count: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            files: memory.workspace.list(Self::room(count))?,
            counts: memory.workspace.list(Self::room(count))?,
            phases: memory.table(HEATS * sites).await?,
        })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.files.iter().map(|&file| file as usize).zip(self.counts.iter().copied())
    }

    pub(super) fn clear(&mut self) {
        self.files.truncate(0);
        self.counts.truncate(0);
    }

    /// Keeps only the files that stand for themselves alone, each once.
    pub(super) fn keep_heavy(&mut self) {
        let mut kept = 0;
        for index in 0..self.files.len() {
            let is_new = kept == 0 || self.files[kept - 1] < self.files[index];
            (self.files[kept], kept) =
                (self.files[index], kept + usize::from(is_new && self.counts[index] == 1.0));
        }
        self.files.truncate(kept);
        self.counts.truncate(kept);
        self.counts.fill(1.0);
    }

    pub(super) fn push(&mut self, file: usize, count: f64) {
        self.files.push(file as u32);
        self.counts.push(count);
    }

    /// Becomes about `count` of the files of `source`, each of which comes with how many it stands for.
    /// Together they have this `share` of the store. A kind's count goes with its largest file.
    pub(super) fn draw(
        &mut self,
        crew: &mut Crew<'_, '_>,
        source: impl Iterator<Item = (usize, f64)>,
        (count, share, focus): (usize, f64, Focus),
        mut is_wanted: impl FnMut(&Window<'_>, usize) -> bool,
    ) -> Result<(), Stopped> {
        let (mut random, rate) = (Random::new(count as u64), count as f64 / share);
        self.phases.fill_with(|| (random.next() >> 40) as f64 / f64::from(1 << 24));
        self.clear();
        for (file, stands_for) in source {
            if is_wanted(&crew.window, file) {
                let (size, demand, busiest) = weigh(&crew.window, file);
                let heat = exact::magnitude(demand) - exact::magnitude(size) + HEATS as i32 / 2;
                let (own, stratum) = (
                    focus.share(size, demand),
                    busiest * HEATS + heat.clamp(0, HEATS as i32 - 1) as usize,
                );
                let (chance, phase) =
                    ((own * stands_for * rate).min(1.0), &mut self.phases[stratum]);
                *phase += chance;
                if *phase >= 1.0 && self.files.room() > tuning::KINDS + 1 {
                    *phase -= 1.0;
                    self.push(file, stands_for / chance);
                }
            }
            crew.budget.spend(16 + crew.window.form.sites / 2)?;
        }
        Ok(())
    }

    /// Makes the size of each kind, and that of the strays, what it truly is. Where limits leave no room to
    /// spare, the least error in that would leave the sample with no plan.
    pub(super) fn calibrate(&mut self, window: &Window<'_>, kinds: &Kinds) {
        let store = window.form.store;
        let place = |file| kinds.of(window, file).unwrap_or(tuning::KINDS);
        // Of the files that stand for themselves, and of the others.
        let mut sizes = [[0.0; 2]; tuning::KINDS + 1];
        for (file, count) in self.iter() {
            sizes[place(file)][usize::from(count > 1.0)] += count * float(store.size(file).into());
        }
        let truth = |place| {
            float(
                kinds
                    .list
                    .get(place)
                    .map_or(kinds.stray_size, |kind: &super::kinds::Kind| kind.size)
                    .into(),
            )
        };
        for (&file, count) in
            self.files.iter().zip(&mut *self.counts).filter(|(_, count)| **count > 1.0)
        {
            let (place, [own, others]) = (place(file as usize), sizes[place(file as usize)]);
            if others > 0.0 {
                *count *= ((truth(place) - own) / others).max(0.0);
            }
        }
        for (kind, [own, others]) in kinds.list.iter().zip(sizes) {
            let missing = float(kind.size.into()) - own;
            if others == 0.0 && missing > 0.0 {
                self.push(kind.file, missing / float(store.size(kind.file).into()));
            }
        }
    }
}
