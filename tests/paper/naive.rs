//! Small problems, and the paper's definitions applied to them word for word.

use geoplace::{Cost, Demand, Micros, Network, Problem, Weight};
use proptest::collection::vec;
use proptest::prelude::*;

/// Every capacity of a [`case`] divides this, so sub-nodes share their site's demand exactly.
pub const SHARES: Weight = 6;

#[derive(Clone, Debug)]
pub struct Case {
    pub files: usize,
    pub rtt: Vec<Micros>,
    pub capacity: Vec<u32>,
    pub demand: Vec<Weight>,
}

/// Problems with ties, zero RTTs, asymmetric tables, junk on the diagonal, zero demand and mixed
/// capacities. Sites past the first `slots` slots store nothing.
pub fn case(sites: usize, slots: u32, files: usize) -> impl Strategy<Value = Case> {
    let spread = prop::sample::select(&[2, 4, 9, 1000][..]);
    (1..=sites, 1..=files, spread, any::<[bool; 2]>()).prop_flat_map(
        move |(sites, files, spread, [symmetric, unit])| {
            let rtt = vec(0..spread as Micros, sites * sites);
            let capacity = vec(if unit { 1..=1u32 } else { 0..=3 }, sites);
            let demand = vec(prop_oneof![Just(0), 0..100u64], sites * files);
            (rtt, capacity, demand).prop_map(move |(mut rtt, mut capacity, demand)| {
                for cell in (0..sites * sites).filter(|_| symmetric) {
                    rtt[cell] = rtt[cell % sites * sites + cell / sites];
                }
                let mut left = slots;
                for capacity in &mut capacity {
                    *capacity = left.min(*capacity);
                    left -= *capacity;
                }
                Case { files, rtt, capacity, demand }
            })
        },
    )
}

impl Case {
    /// Sites of one slot at `positions` on a line, with a demand that differs from cell to cell.
    pub fn on_a_line(positions: &[Micros], files: usize) -> Self {
        let rtt = positions.iter().flat_map(|a| positions.iter().map(|b| a.abs_diff(*b))).collect();
        let demand =
            (0..positions.len() * files).map(|cell| (cell * cell % 23) as Weight).collect();
        Self { files, rtt, capacity: vec![1; positions.len()], demand }
    }

    pub fn sites(&self) -> usize {
        self.capacity.len()
    }

    pub fn network(&self) -> Network<'_> {
        Network::new(&self.rtt, &self.capacity).unwrap()
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem::new(self.network(), Demand::new(self.files, &self.demand)).unwrap()
    }

    pub fn rtt(&self, reader: usize, holder: usize) -> Micros {
        if reader == holder { 0 } else { self.rtt[reader * self.sites() + holder] }
    }

    /// The site of each sub-node. A site without slots stays one node, which only reads.
    pub fn nodes(&self) -> Vec<usize> {
        (0..self.sites()).flat_map(|site| vec![site; self.capacity[site].max(1) as usize]).collect()
    }

    /// The network of sub-nodes (Section II-A), with [`SHARES`] times the demand.
    pub fn split(&self) -> Self {
        let nodes = self.nodes();
        let share = |site: usize| {
            let parts = Weight::from(self.capacity[site].max(1));
            self.demand[site * self.files..][..self.files].iter().map(move |w| w * SHARES / parts)
        };
        Self {
            files: self.files,
            rtt: nodes.iter().flat_map(|&a| nodes.iter().map(move |&b| self.rtt(a, b))).collect(),
            capacity: nodes.iter().map(|&site| self.capacity[site].min(1)).collect(),
            demand: nodes.iter().flat_map(|&site| share(site)).collect(),
        }
    }

    /// With no site above one slot: every choice of `reader` and its nearest neighbours that makes
    /// one holder a file (Definition 1).
    pub fn neighbourhoods(&self, reader: usize) -> Vec<Vec<usize>> {
        let holders: Vec<usize> = (0..self.sites()).filter(|&s| self.capacity[s] == 1).collect();
        let is_nearest = |set: &Vec<usize>| {
            holders.iter().filter(|holder| !set.contains(holder)).all(|&other| {
                other != reader
                    && set.iter().all(|&s| self.rtt(reader, s) <= self.rtt(reader, other))
            })
        };
        subsets(&holders, self.files).into_iter().filter(is_nearest).collect()
    }

    /// Every placement of sub-nodes that is admissible on some nearest-neighbour graph (Definition
    /// 2), as a table of sites by files, with [`SHARES`] times its cost by equation (4).
    pub fn admissible(&self) -> Vec<(Vec<u8>, Cost)> {
        let (split, nodes, files) = (self.split(), self.nodes(), self.files);
        let choices: Vec<_> = (0..nodes.len()).map(|node| split.neighbourhoods(node)).collect();
        let options =
            |&slots: &u32| if slots == 1 { (0..files).map(Some).collect() } else { vec![None] };
        let judge = |held: Vec<Option<usize>>| {
            let mut cost = 0;
            for (reader, choices) in choices.iter().enumerate() {
                let has_all = |set: &&Vec<usize>| {
                    (0..files).all(|file| set.iter().any(|&node| held[node] == Some(file)))
                };
                for &node in choices.iter().find(has_all)? {
                    let weight = split.demand[reader * files + held[node]?];
                    cost += weight * Cost::from(split.rtt(reader, node));
                }
            }
            let mut table = vec![0; self.sites() * files];
            for (site, file) in
                nodes.iter().zip(held).filter_map(|(site, file)| Some((site, file?)))
            {
                table[site * files + file] = 1;
            }
            Some((table, cost))
        };
        product(split.capacity.iter().map(options)).into_iter().filter_map(judge).collect()
    }

    /// The cost of `placement` by equation (3), once it is seen to keep capacities and floors.
    pub fn checked_cost(&self, placement: &[u8]) -> Cost {
        let mut cost = 0;
        for (reader, row) in placement.chunks(self.files).enumerate() {
            assert!(row.iter().map(|&held| u32::from(held)).sum::<u32>() <= self.capacity[reader]);
            for file in 0..self.files {
                let holders = (0..self.sites()).filter(|s| placement[s * self.files + file] == 1);
                let latency = holders.map(|holder| self.rtt(reader, holder)).min().unwrap();
                assert!(Some(latency) <= self.network().floor(reader, self.files));
                cost += self.demand[reader * self.files + file] * Cost::from(latency);
            }
        }
        cost
    }
}

/// Every subset of `items` with `size` members.
pub fn subsets(items: &[usize], size: usize) -> Vec<Vec<usize>> {
    let members =
        |mask: u32| (0..items.len()).filter(move |i| mask >> i & 1 == 1).map(|i| items[i]);
    let masks = (0..1u32 << items.len()).filter(|mask| mask.count_ones() as usize == size);
    masks.map(|mask| members(mask).collect()).collect()
}

/// Every way to take one of each list of options.
pub fn product<T: Clone>(options: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    options.fold(vec![vec![]], |starts, options| {
        let extend = |start: &Vec<T>, option: &T| start.iter().chain([option]).cloned().collect();
        starts.iter().flat_map(|start| options.iter().map(move |o| extend(start, o))).collect()
    })
}

/// The color classes of `table` in sorted order, which is the same under any names for the colors.
pub fn classes(table: &[u8], colors: usize) -> Vec<Vec<u8>> {
    let class = |color| table.chunks(colors).map(|row: &[u8]| row[color]).collect();
    let mut classes: Vec<Vec<u8>> = (0..colors).map(class).collect();
    classes.sort();
    classes
}
