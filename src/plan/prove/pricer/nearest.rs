//! Every reader's nearest holder in one class.

use super::planner::bisync;
use super::planner::formulation::Formulation;
use super::planner::memory::{Halt, Memory};
use crate::model::bits;
use crate::plan::tuning::FEW_HOLDERS;
use crate::workspace::Size;

pub(super) struct Nearest<'w>(&'w mut [u16]);

#[bisync]
impl<'w> Nearest<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u16>(sites)
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self(memory.take(sites).await?))
    }

    /// Each reader's rank of its nearest site in the class, or the number of holders if it is empty.
    pub(super) fn ranks(&self) -> &[u16] {
        self.0
    }

    pub(super) fn find(&mut self, formulation: &Formulation<'_>, class: &[u64]) {
        self.0.fill(formulation.holders as u16);
        for (count, site) in bits::members(class).enumerate() {
            if count == FEW_HOLDERS {
                for (reader, least) in self.0.iter_mut().enumerate() {
                    *least = formulation.nearest(reader, class, 0, (*least).into()) as u16;
                }
                break;
            }
            self.add(formulation, site);
        }
    }

    /// Takes in that the class has gained `site`. This runs on vectors, with no branch to mispredict.
    pub(super) fn add(&mut self, formulation: &Formulation<'_>, site: usize) {
        for (least, &rank) in self.0.iter_mut().zip(formulation.ranks(site)) {
            *least = rank.min(*least);
        }
    }
}

#[cfg(test)]
#[super::planner::only_sync]
mod tests {
    use std::vec;

    use super::*;
    use crate::plan::formulation::bench::{Bench, for_all, pick};

    #[test]
    fn ranks_are_those_of_the_nearest_holders_whether_few_or_many() {
        let (mut few, mut many) = (0, 0);
        for_all(60, [4 * FEW_HOLDERS, 1], |Bench { formulation, memory, random, .. }| {
            let mut nearest = Nearest::new(formulation.sites, memory).unwrap();
            let (mut class, eighths) = (vec![0; formulation.words], pick(random, &[0, 1, 4, 8]));
            for &site in formulation.order(0).iter().filter(|_| random.below(8) < eighths) {
                bits::insert(&mut class, site.into());
            }
            *if bits::count(&class) > FEW_HOLDERS { &mut many } else { &mut few } += 1;
            nearest.find(formulation, &class);
            for _ in 0..2 {
                for (reader, &rank) in nearest.ranks().iter().enumerate() {
                    let held = |&site: &u16| bits::contains(&class, site.into());
                    let first = formulation.order(reader).iter().position(held);
                    assert_eq!(usize::from(rank), first.unwrap_or(formulation.holders));
                }
                let site = pick(random, formulation.order(0)).into();
                bits::insert(&mut class, site);
                nearest.add(formulation, site);
            }
        });
        assert!(few > 10 && many > 10);
    }
}
