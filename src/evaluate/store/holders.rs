//! One file's holders, counted by zone.

use crate::model::sort;
use crate::workspace::{List, Size};
use crate::{Error, Micros, Site, Store, Workspace};

pub(super) struct Holders<'a> {
    store: &'a Store<'a>,
    /// In no set order.
    pub(super) sites: List<'a, Site>,
    /// How many lie in each zone.
    in_zone: &'a mut [u16],
    /// How many count toward the file's copies and its quorum.
    pub(super) counted: u32,
    /// In how many zones they lie.
    pub(super) zones: u32,
}

impl<'a> Holders<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<Site>(sites).and::<u16>(sites)
    }

    pub(super) fn new<'w: 'a>(
        store: &'a Store<'a>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let (sites, in_zone) = (workspace.list(store.sites())?, workspace.take(store.sites())?);
        Ok(Self { store, sites, in_zone, counted: 0, zones: 0 })
    }

    /// Turns to another file's `holders`.
    pub(super) fn turn_to(&mut self, holders: impl Iterator<Item = usize>) {
        self.forget_zones();
        self.sites.truncate(0);
        holders.for_each(|site| _ = self.sites.push(site as Site));
        (0..self.sites.len()).for_each(|index| self.count(self.sites[index]));
    }

    /// The zones that hold more than `most` copies, each with its number of them. It is the last use
    /// of this file's holders.
    pub(super) fn crowded_zones(&mut self, most: u32) -> impl Iterator<Item = (u32, u32)> {
        let (rules, in_zone) = (&self.store.problem.rules, &mut *self.in_zone);
        self.sites.iter().filter_map(move |&site| {
            let zone = rules.zone(site.into());
            let copies = u32::from(core::mem::take(&mut in_zone[zone]));
            (copies > most).then_some((zone as u32, copies))
        })
    }

    /// What `leader` waits for `acks` copies, or for all. There is no answer if they are too few, and
    /// it is past [`MAX_RTT`](crate::MAX_RTT) if a link is missing.
    pub(super) fn commit(&mut self, leader: usize, acks: Option<u32>) -> Option<Micros> {
        let network = &self.store.problem.network;
        let rtt = |site: Site| network.rtt(leader, site.into());
        let Some(acks) = acks else {
            return self.sites.iter().map(|&site| rtt(site)).max();
        };
        sort::by_key(&mut self.sites, rtt);
        self.forget_zones();
        let mut commit = None;
        for index in 0..self.sites.len() {
            self.count(self.sites[index]);
            commit = commit.or((self.counted >= acks).then(|| rtt(self.sites[index])));
        }
        commit
    }

    fn forget_zones(&mut self) {
        let rules = &self.store.problem.rules;
        self.sites.iter().for_each(|&site| self.in_zone[rules.zone(site.into())] = 0);
        (self.counted, self.zones) = (0, 0);
    }

    fn count(&mut self, site: Site) {
        let in_zone = &mut self.in_zone[self.store.problem.rules.zone(site.into())];
        self.zones += u32::from(*in_zone == 0);
        self.counted += u32::from(u32::from(*in_zone) < self.store.counted_per_zone());
        *in_zone += 1;
    }
}
