//! What the readers' limits ask of a class: a holder in each reader's *ball*, or under
//! [`Terms::survive`](crate::Terms::survive) holders in two zones.

use super::node::Node;
use crate::model::{bits, sort};
use crate::pace::Pace;
use crate::plan::store::formulation::Formulation;
use crate::plan::store::memory::{Memory, Sets};
use crate::workspace::{List, Size};
use crate::{Error, Site};

pub(super) struct Cover<'a> {
    /// By reader: the sites within its limit, and how many they are.
    pub(super) balls: Sets<'a>,
    reach: &'a mut [u16],
    /// The readers whose balls hold no other's, smallest first. To serve these is to serve all.
    pub(super) readers: List<'a, Site>,
    /// The free sites that would help the reader that has fewest, unless all are served.
    pub(super) scarcest: &'a mut [u64],
    /// Those that would help one reader, and any of some readers that share none.
    helpers: &'a mut [u64],
    claimed: &'a mut [u64],
}

impl<'a> Cover<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u64>((sites + 3) * bits::words(sites)).and::<u16>(sites).and::<Site>(sites)
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        Ok(Self {
            balls: memory.sets(sites, sites).await?,
            reach: memory.take(sites)?,
            readers: memory.workspace.list(sites)?,
            scarcest: memory.set(sites)?,
            helpers: memory.set(sites)?,
            claimed: memory.set(sites)?,
        })
    }

    /// Takes up how many sites lie within each reader's limit, which is mostly as it was.
    pub(super) fn load(&mut self, form: &Formulation<'_>, reach: &[u16], pace: &Pace) {
        if self.reach == reach {
            return;
        }
        self.reach.copy_from_slice(reach);
        let Self { balls, reach, readers, .. } = self;
        readers.truncate(0);
        for reader in 0..form.sites {
            balls[reader].fill(0);
            let near = &form.order[reader][..reach[reader].into()];
            near.iter().for_each(|&site| bits::insert(&mut balls[reader], site.into()));
            readers.push(reader as Site);
        }
        sort::sites(readers, &|reader| reach[usize::from(reader)].into());
        let mut kept = 0;
        for place in 0..form.sites {
            let ball = &balls[readers[place].into()];
            if !readers[..kept].iter().any(|&other| bits::is_subset(&balls[other.into()], ball)) {
                readers[kept] = readers[place];
                kept += 1;
            }
        }
        readers.truncate(kept);
        pace.count(4 * form.sites * form.sites);
    }

    /// Finds the scarcest helpers. Says whether every reader may yet be served in `node`.
    pub(super) fn check(
        &mut self,
        form: &Formulation<'_>,
        file: usize,
        node: &Node<'_>,
        pace: &Pace,
    ) -> bool {
        // The readers that share no helper each need copies of their own.
        let (mut fewest, mut copies) = (usize::MAX, bits::count(node.open));
        self.scarcest.fill(0);
        self.claimed.fill(0);
        pace.count(16 * self.readers.len());
        for ball in self.readers.iter().map(|&reader| &self.balls[reader.into()]) {
            let mut held = bits::members(node.open).filter(|&site| bits::contains(ball, site));
            let (needed, zone) = match held.next().map(|first| &form.zones[first]) {
                None => (1 + usize::from(form.store.terms.survive), None),
                Some(zone)
                    if form.store.terms.survive && held.all(|it| bits::contains(zone, it)) =>
                {
                    (1, Some(zone))
                }
                Some(_) => continue,
            };
            for (word, helpers) in self.helpers.iter_mut().enumerate() {
                *helpers = ball[word] & node.possible[word] & !zone.map_or(0, |zone| zone[word]);
            }
            let count = bits::count(self.helpers);
            if count < needed {
                return false;
            }
            if bits::count_outside(self.helpers, self.claimed) as usize == count {
                copies += needed;
                self.claimed
                    .iter_mut()
                    .zip(&*self.helpers)
                    .for_each(|(claimed, it)| *claimed |= it);
            }
            if count < fewest {
                fewest = count;
                self.scarcest.copy_from_slice(self.helpers);
            }
        }
        copies <= form.store.max_copies(file) as usize
    }
}
