//! Seeded problems that look like an everyday store: sites in clusters, and a few files in high demand.

use geoplace::{Place, Rule, RuleKind};

use crate::common::Case;

const REGIONS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Store {
    sites: usize,
    files: usize,
    /// At each site.
    slots: u32,
    copies: u32,
    zones: Option<usize>,
    has_rules: bool,
}

impl Store {
    pub const fn new(sites: usize, files: usize, slots: u32) -> Self {
        Self { sites, files, slots, copies: 1, zones: None, has_rules: false }
    }

    pub const fn copies(self, copies: u32) -> Self {
        Self { copies, ..self }
    }

    pub const fn zones(self, zones: usize) -> Self {
        Self { zones: Some(zones), ..self }
    }

    /// Of every twenty files, pins one, bans one from a region and bans one from a site.
    pub const fn ruled(self) -> Self {
        Self { has_rules: true, ..self }
    }

    /// Regions and zones are runs of neighbouring sites. With an odd seed, each region has its own taste.
    pub fn case(self, seed: u64) -> Case {
        let (Self { sites, files, .. }, random) = (self, &mut Random(seed));
        let runs = |count: usize| Vec::from_iter((0..sites).map(|it| (it * count / sites) as u32));
        let regions = runs(REGIONS);
        let rtt = network(&regions, random);
        let mut ranks = vec![random.permutation(files); REGIONS];
        if seed % 2 == 1 {
            ranks.fill_with(|| random.permutation(files));
        }
        let mut demand = Vec::new();
        for &region in &regions {
            let size = 200 + random.below(1800);
            let requests = |rank| (size * (50 + random.below(100)) / (1 + rank)) as u64;
            demand.extend(ranks[region as usize].iter().map(requests));
        }
        let mut list = Vec::new();
        for file in (0..files as u32 - 2).step_by(20).filter(|_| self.has_rules) {
            let mut place = |count| random.below(count) as u32;
            list.extend([
                Rule::new(RuleKind::Pin, Place::Site(place(sites)), file),
                Rule::new(RuleKind::Forbid, Place::Region(place(REGIONS)), file + 1),
                Rule::new(RuleKind::Forbid, Place::Site(place(sites)), file + 2),
            ]);
        }
        Case {
            files,
            rtt,
            capacity: vec![self.slots; sites],
            demand,
            copies: self.copies,
            zones: self.zones.map(runs),
            regions: Some(regions),
            list,
            ..Case::default()
        }
    }
}

/// Sites round their regions' centres on a plane, with detours that differ by direction.
fn network(regions: &[u32], random: &mut Random) -> Vec<u32> {
    let centres = [(); REGIONS].map(|()| [(); 2].map(|()| random.below(150_000)));
    let near = |&region: &u32| centres[region as usize].map(|at| at + random.below(30_000));
    let points = Vec::from_iter(regions.iter().map(near));
    let mut rtt = Vec::new();
    for from in &points {
        for to in &points {
            let [across, down] = [0, 1].map(|axis| from[axis].abs_diff(to[axis]) as u64);
            let distance = (across * across + down * down).isqrt() as usize;
            rtt.push((distance * (100 + random.below(20)) / 100) as u32);
        }
    }
    rtt
}

/// Knuth's linear congruential generator.
struct Random(u64);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (((self.0 >> 32) * end as u64) >> 32) as usize
    }

    fn permutation(&mut self, count: usize) -> Vec<usize> {
        let mut order = Vec::from_iter(0..count);
        (1..count).for_each(|last| order.swap(last, self.below(last + 1)));
        order
    }
}
