//! The store's definitions, written out as plainly as they can be.

use geoplace::{Cost, MAX_RTT, Micros, Minimise, NO_SITE, Quorum, Ratio, RuleKind, Site, Slo};
use geoplace::{Store, Terms, Weight};

use crate::common::Case;

/// A store that owns its tables.
#[derive(Clone, Debug, Default)]
pub struct Shop {
    pub case: Case,
    pub capacity: Option<Vec<u64>>,
    pub sizes: Option<Vec<u64>>,
    pub copies: Option<Vec<u32>>,
    pub max_copies: Option<Vec<u32>>,
    pub max_per_zone: Option<u32>,
    pub writes: Option<Vec<Weight>>,
    pub quorum: Quorum,
    pub current_leaders: Option<Vec<Site>>,
    pub survive: bool,
    pub slo: Option<Slo>,
    pub prices: Option<Vec<u32>>,
    pub max_bill: Option<u128>,
    pub max_moved: Option<u64>,
    pub min_gain: Micros,
    pub minimise: Minimise,
}

impl Shop {
    pub fn store(&self) -> Store<'_> {
        let mut terms = Terms::default();
        terms.capacity = self.capacity.as_deref();
        terms.sizes = self.sizes.as_deref();
        terms.copies = self.copies.as_deref();
        terms.max_copies = self.max_copies.as_deref();
        terms.max_per_zone = self.max_per_zone;
        terms.writes = self.writes.as_deref();
        terms.quorum = self.quorum;
        terms.current_leaders = self.current_leaders.as_deref();
        terms.survive = self.survive;
        terms.slo = self.slo;
        terms.prices = self.prices.as_deref();
        terms.max_bill = self.max_bill;
        terms.max_moved = self.max_moved;
        terms.min_gain = self.min_gain;
        terms.minimise = self.minimise;
        Store::new(self.case.problem(), terms).unwrap()
    }

    pub fn sites(&self) -> std::ops::Range<usize> {
        0..self.case.sites()
    }

    pub fn files(&self) -> std::ops::Range<usize> {
        0..self.case.files
    }

    pub fn room(&self, site: usize) -> u64 {
        self.capacity.as_ref().map_or(self.case.capacity[site].into(), |it| it[site])
    }

    pub fn size(&self, file: usize) -> u64 {
        self.sizes.as_ref().map_or(1, |it| it[file])
    }

    pub fn least_copies(&self, file: usize) -> u32 {
        self.copies.as_ref().map_or(self.case.copies, |it| it[file])
    }

    pub fn reads(&self, reader: usize, file: usize) -> Weight {
        self.case.demand[reader * self.case.files + file]
    }

    pub fn writes(&self, writer: usize, file: usize) -> Weight {
        self.writes.as_ref().map_or(0, |it| it[writer * self.case.files + file])
    }

    pub fn is_written(&self, file: usize) -> bool {
        self.sites().any(|writer| self.writes(writer, file) > 0)
    }

    pub fn stored(&self, placement: &[u8], site: usize) -> u64 {
        let held = self.files().filter(|file| placement[site * self.case.files + file] == 1);
        held.map(|file| self.size(file)).sum()
    }

    pub fn bill(&self, placement: &[u8]) -> u128 {
        let price = |site: usize| self.prices.as_ref().map_or(1, |it| u128::from(it[site]));
        self.sites().map(|site| u128::from(self.stored(placement, site)) * price(site)).sum()
    }

    pub fn moved(&self, placement: &[u8]) -> u128 {
        let moves = |file| self.case.file_moves(file, &self.case.holders(placement, file));
        self.files().map(|file| u128::from(moves(file)) * u128::from(self.size(file))).sum()
    }

    pub fn in_zone(&self, holders: &[usize], zone: usize) -> u32 {
        holders.iter().filter(|&&site| self.case.zone(site) as usize == zone).count() as u32
    }

    /// The holders that count toward copies and a quorum.
    pub fn counted(&self, holders: &[usize]) -> u32 {
        let most = self.max_per_zone.unwrap_or(1);
        self.sites().map(|zone| self.in_zone(holders, zone).min(most)).sum()
    }

    /// The least radius round `site` such that the `candidates` within it are `enough`.
    fn radius(
        &self,
        site: usize,
        candidates: &[usize],
        enough: impl Fn(&[usize]) -> bool,
    ) -> Option<Micros> {
        let within = |radius| -> Vec<usize> {
            candidates.iter().copied().filter(|&it| self.case.rtt(site, it) <= radius).collect()
        };
        let radii = self.sites().map(|it| self.case.rtt(site, it)).filter(|&rtt| rtt <= MAX_RTT);
        radii.filter(|&radius| enough(&within(radius))).min()
    }

    /// The way to the nearest of `holders` in so many zones.
    pub fn way(&self, reader: usize, holders: &[usize], zones: u32) -> Option<Micros> {
        self.radius(reader, holders, |near| self.case.zones_of(near) >= zones)
    }

    pub fn floor(&self, reader: usize) -> Option<Micros> {
        let total: u128 = self.files().map(|file| u128::from(self.size(file))).sum();
        self.radius(reader, &Vec::from_iter(self.sites()), |near| {
            self.sites().all(|lost| {
                let is_left = |site| !self.survive || self.case.zone(site) as usize != lost;
                let left = near.iter().filter(|&&site| is_left(site));
                left.map(|&site| u128::from(self.room(site))).sum::<u128>() >= total
            })
        })
    }

    /// The way to the sites that may hold `file`, if there are bans.
    pub fn reach(&self, reader: usize, file: usize) -> Option<Micros> {
        self.case.list.iter().find(|rule| rule.kind() != RuleKind::Pin)?;
        let is_allowed = |&site: &usize| self.room(site) > 0 && !self.case.banned(site, file);
        let allowed: Vec<_> = self.sites().filter(is_allowed).collect();
        self.way(reader, &allowed, 1 + u32::from(self.survive))
    }

    /// The stretch of the ways to so many zones.
    pub fn stretch(&self, placement: &[u8], zones: u32) -> Option<Ratio> {
        let of_reader = |reader| {
            let floor = self.floor(reader)?;
            let rtts = self.sites().map(|site| self.case.rtt(reader, site));
            let nearest = rtts.filter(|rtt| (1..=MAX_RTT).contains(rtt)).min().unwrap_or(2);
            let of_file = |file| {
                let way = self.way(reader, &self.case.holders(placement, file), zones)?;
                match floor.max(self.reach(reader, file).unwrap_or(0)) {
                    0 => Ratio::new(2 * way, nearest),
                    divisor => Ratio::new(way, divisor),
                }
            };
            let files = self.files().filter(|_| self.case.level(reader).is_none());
            files.filter_map(of_file).chain([Ratio::ONE]).max()
        };
        self.sites().filter_map(of_reader).max()
    }

    /// The latency and the weight of each read by `reader` that is served.
    pub fn waits(&self, placement: &[u8], reader: usize) -> Vec<(Micros, Weight)> {
        let wait = |file| {
            Some((
                self.way(reader, &self.case.holders(placement, file), 1)?,
                self.reads(reader, file),
            ))
        };
        self.files().filter_map(wait).collect()
    }

    pub fn slow(&self, placement: &[u8]) -> Weight {
        let waits = self.sites().flat_map(|reader| self.waits(placement, reader));
        waits.filter(|it| self.slo.is_some_and(|slo| it.0 > slo.latency)).map(|it| it.1).sum()
    }

    pub fn acks(&self, file: usize) -> Option<u32> {
        match self.quorum {
            Quorum::All => None,
            Quorum::Zones(zones) => Some(zones),
            _ => Some(self.least_copies(file) / 2 + 1),
        }
    }

    /// Each writer of `file` and what it waits, if `leader` can serve them all.
    pub fn write_waits(
        &self,
        file: usize,
        holders: &[usize],
        leader: usize,
    ) -> Option<Vec<(usize, Micros)>> {
        let commit = self.radius(leader, holders, |near| match self.acks(file) {
            Some(acks) => self.counted(near) >= acks,
            None => near == holders,
        });
        let writers = self.sites().filter(|&writer| self.writes(writer, file) > 0);
        writers.map(|writer| Some((writer, self.way(writer, &[leader], 1)? + commit?))).collect()
    }

    pub fn leader(&self, file: usize, holders: &[usize], given: Site) -> Option<usize> {
        let today = self.current_leaders.as_ref().map_or(NO_SITE, |it| it[file]);
        let cost = |leader| {
            let cost = |&(writer, wait): &(_, Micros)| self.writes(writer, file) * Cost::from(wait);
            self.write_waits(file, holders, leader)
                .map_or(Cost::MAX, |it| it.iter().map(cost).sum())
        };
        let rank = |&site: &usize| (site != given.into(), cost(site), site != today.into());
        holders.iter().copied().min_by_key(rank)
    }
}
