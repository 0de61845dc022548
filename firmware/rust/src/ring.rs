//! The problem of ../ring.h: 16 gateways on a ring of radio links, which share 8 files.

use geoplace::{Micros, Weight};

pub const SITES: usize = 16;
pub const FILES: usize = 8;

pub const CAPACITY: [u32; SITES] = [2, 1, 1, 0, 3, 1, 1, 2, 1, 1, 0, 1, 2, 1, 1, 1];

/// The round trip from each gateway to the next.
const LINKS: [Micros; SITES] = [
    4100, 4700, 3900, 4400, 5000, 4200, 3800, 4600, 4300, 4900, 4000, 4500, 3700, 4800, 4150, 4350,
];

pub struct Tables {
    pub rtt: [[Micros; SITES]; SITES],
    pub demand: [[Weight; FILES]; SITES],
}

impl Tables {
    pub const EMPTY: Self = Self { rtt: [[0; SITES]; SITES], demand: [[0; FILES]; SITES] };

    /// Stands in for what real firmware measures: round trips, and counts of requests.
    pub fn observe(&mut self) {
        let circuit: Micros = LINKS.iter().sum();
        for reader in 0..SITES {
            let mut onward = 0;
            for holder in (0..SITES).map(|hops| (reader + hops) % SITES) {
                self.rtt[reader][holder] = onward.min(circuit - onward);
                onward += LINKS[holder];
            }
            for (file, weight) in self.demand[reader].iter_mut().enumerate() {
                *weight = (1000 / (1 + (reader * reader + 3 * file) % 11)) as Weight;
            }
        }
    }
}
