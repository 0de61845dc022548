//! A first placement, built in a few passes, and the use of slots that a placement leaves spare.

use super::formulation::Formulation;
use super::incumbent::Incumbent;
use super::memory::{Halt, Memory};
use crate::budget::Stopped;
use crate::model::{bits, sort};
use crate::workspace::Size;
use crate::{Budget, Site, Workspace};

/// The scratch space of [`build`] and [`fill`].
pub(super) const fn size(sites: usize, files: usize) -> Size {
    Size::ZERO.and::<Site>(sites).or(Size::ZERO.and::<u32>(files))
}

/// Adds copies to the trial placement, never past a capacity, a ban or the cap on moves.
struct Builder<'a, 'w> {
    formulation: &'a Formulation<'a>,
    incumbent: &'a mut Incumbent<'w>,
}

impl Builder<'_, '_> {
    fn can_add(&self, file: usize, site: usize) -> bool {
        self.formulation.rows().usage(file).copy_fits(site, self.incumbent.room)
            && bits::contains(self.formulation.allowed(file), site)
            && !bits::contains(&self.incumbent.trial[file], site)
    }

    fn add(&mut self, file: usize, site: usize) {
        bits::insert(&mut self.incumbent.trial[file], site);
        self.formulation.rows().usage(file).take_copy(site, self.incumbent.room);
    }

    /// Adds `file` at the emptiest site that is `wanted`, or better, at one that holds it today.
    fn add_where(&mut self, file: usize, wanted: &dyn Fn(&[u64], usize) -> bool) -> bool {
        let (formulation, incumbent) = (self.formulation, &*self.incumbent);
        let site = (0..formulation.sites)
            .filter(|&site| self.can_add(file, site) && wanted(&incumbent.trial[file], site))
            .max_by_key(|&site| (!formulation.is_move(file, site), incumbent.room[site]));
        site.inspect(|&site| self.add(file, site)).is_some()
    }

    fn add_pins(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        let formulation = self.formulation;
        // A pin on a site has no choice, so those go first.
        for exact in [true, false] {
            for file in 0..if formulation.has_rules() { formulation.files } else { 0 } {
                for place in formulation.pins(file) {
                    if matches!(place, crate::Place::Site(_)) == exact
                        && formulation.count_in(&self.incumbent.trial[file], place) == 0
                    {
                        self.add_where(file, &|_, site| {
                            formulation.problem.rules.is_in(site, place)
                        });
                    }
                    budget.spend(formulation.file_steps())?;
                }
                budget.spend(4)?;
            }
        }
        Ok(())
    }

    /// Gives every file `copies` zones as far as there is room, those with bans first.
    fn add_copies(&mut self, copies: usize, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        let formulation = self.formulation;
        for banned in [true, false] {
            for file in (0..formulation.files).filter(|&file| formulation.has_bans(file) == banned)
            {
                while formulation.spread(&self.incumbent.trial[file]) < copies
                    && self
                        .add_where(file, &|class, site| formulation.count_in_zone(class, site) == 0)
                {
                    budget.spend(formulation.file_steps())?;
                }
                budget.spend(8)?;
            }
        }
        Ok(())
    }

    fn keep_current(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        let formulation = self.formulation;
        for file in 0..formulation.problem.rules.current.map_or(0, |_| formulation.files) {
            for site in bits::members(formulation.current(file).unwrap_or_default()) {
                if self.can_add(file, site) {
                    self.add(file, site);
                }
            }
            budget.spend(formulation.sites)?;
        }
        Ok(())
    }

    /// Brings each file that `reader` lacks within its floor to the nearest site with room there.
    fn serve(&mut self, reader: usize, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        let formulation = self.formulation;
        let floor =
            formulation.distances(reader).partition_point(|&rtt| rtt <= formulation.floor(reader));
        let near = &formulation.order(reader)[..floor];
        for file in 0..formulation.files {
            if formulation.nearest(reader, &self.incumbent.trial[file], 0, floor) == floor {
                let Some(&site) = near.iter().find(|&&site| self.can_add(file, site.into())) else {
                    if !formulation.has_rules() {
                        break;
                    }
                    budget.spend(4 * floor)?;
                    continue;
                };
                self.add(file, site.into());
            }
            budget.spend(4 + floor)?;
        }
        Ok(())
    }
}

/// Builds a trial placement within the capacities. With no rules it holds every file; it may break
/// the limits, or a rule that takes search to keep.
///
/// Readers are served in the order of their floors. One that finds its sites already full shares a
/// site with a reader whose floor is lower, which keeps the stretch near 3 where RTTs are metric.
#[inline(never)]
pub(super) fn build(
    formulation: &Formulation<'_>,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'_>,
) -> Result<(), Halt> {
    let readers = Memory { workspace: &mut workspace, budget }.take::<Site>(formulation.sites)?;
    for (index, reader) in readers.iter_mut().enumerate() {
        *reader = index as Site;
    }
    sort::sites(readers, &|reader| formulation.floor(reader.into()));

    incumbent.trial.clear();
    formulation.rows().write_limits(incumbent.room);
    let mut builder = Builder { formulation, incumbent };
    builder.add_pins(budget)?;
    if formulation.has_rules() || formulation.copies() > 1 || formulation.current(0).is_some() {
        builder.add_copies(formulation.copies(), budget)?;
        builder.keep_current(budget)?;
    }
    for &reader in &*readers {
        builder.serve(reader.into(), budget)?;
    }
    Ok(())
}

/// Uses the trial's spare slots. Each site keeps what it holds today, then takes the files that it
/// waits for most. When re-planning, it takes none that it has no demand for: that would be a move.
#[inline(never)]
pub(super) fn fill(
    formulation: &Formulation<'_>,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'_>,
) -> Result<(), Halt> {
    let urge = Memory { workspace: &mut workspace, budget }.take::<u32>(formulation.files)?;
    incumbent.count_room(formulation, budget)?;
    let mut builder = Builder { formulation, incumbent };
    builder.keep_current(budget)?;
    let idle_weight = if formulation.current(0).is_some() { 0.0 } else { 1e-9 };

    for site in 0..formulation.sites {
        let spare = builder.incumbent.room[site].max(0) as usize;
        if spare == 0 {
            continue;
        }
        for (file, urge) in urge.iter_mut().enumerate() {
            let rank = formulation.nearest(
                site,
                &builder.incumbent.trial[file],
                0,
                formulation.holders - 1,
            );
            let weight = formulation.weight(site, file) as f64 + idle_weight;
            let wait = weight * f64::from(formulation.distances(site)[rank]);
            // The high bits of a positive float rise with it.
            *urge = if builder.can_add(file, site) { (wait.to_bits() >> 32) as u32 } else { 0 };
            budget.spend(8 + rank)?;
        }
        // The highest threshold that `spare` files reach, found a bit at a time.
        let mut threshold = 0;
        for bit in (0..31).rev() {
            let mut reached = 0;
            for chunk in urge.chunks(1 << 12) {
                reached += chunk.iter().filter(|&&urge| urge >= threshold | 1 << bit).count();
                budget.spend(chunk.len() / 4)?;
            }
            threshold |= u32::from(reached >= spare) << bit;
        }
        for least in [threshold + 1, threshold.max(1)] {
            for (file, &urge) in urge.iter().enumerate() {
                if urge >= least && builder.can_add(file, site) {
                    builder.add(file, site);
                }
                budget.spend(2)?;
            }
        }
    }
    Ok(())
}
