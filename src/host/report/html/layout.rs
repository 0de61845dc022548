//! Where each site goes on the map: by its coordinates if all have them, or else by the RTTs.

use crate::host::read::Coordinates;
use crate::host::report::Subject;

/// A layout by RTT looks at about this many pairs of sites, in at most [`ROUNDS`] rounds.
const PAIRS: usize = 5_000_000;
const ROUNDS: usize = 200;

/// Across, then up.
type Point = [f64; 2];

#[derive(Debug)]
pub struct Layout {
    /// Whether the points are degrees east and north. If not, they are milliseconds.
    pub is_geographic: bool,
    pub points: Vec<Point>,
}

impl Layout {
    pub fn new(subject: Subject<'_>) -> Self {
        let sites = subject.problem.sites();
        let known: Vec<_> = subject.input.coordinates.iter().flatten().copied().collect();
        let is_geographic = known.len() == sites;
        // Sites with no link lie as far apart as any that have one.
        let longest = subject.input.rtt.iter().copied().filter(|&rtt| rtt != crate::NO_LINK).max();
        let rtt = |a, b| f64::from(subject.rtt(a, b).min(longest.unwrap_or(0)));
        let apart = |a, b| (rtt(a, b) + rtt(b, a)) / 2e3;
        let points = if is_geographic { on_earth(&known) } else { by_distance(sites, apart) };
        Self { is_geographic, points }
    }

    pub fn caption(&self) -> &'static str {
        match self.is_geographic {
            true => "Sites lie at their coordinates, nudged apart where they crowd.",
            false => {
                "Sites lie about as far apart as their round trips are long. Directions mean nothing."
            }
        }
    }
}

/// Cuts the globe at 180°, unless the sites gather round that line.
fn on_earth(places: &[Coordinates]) -> Vec<Point> {
    let cut = |west: f64| -> Vec<Point> {
        let east = |place: &Coordinates| (place.longitude - west).rem_euclid(360.0) + west;
        places.iter().map(|place| [east(place), place.latitude]).collect()
    };
    let width = |points: &[Point]| {
        let across = || points.iter().map(|point| point[0]);
        across().fold(f64::MIN, f64::max) - across().fold(f64::MAX, f64::min)
    };
    let (usual, pacific) = (cut(-180.0), cut(0.0));
    if width(&pacific) < 0.6 * width(&usual) { pacific } else { usual }
}

/// Points whose distances are close to `apart`, by stress majorisation.
fn by_distance(sites: usize, apart: impl Fn(usize, usize) -> f64) -> Vec<Point> {
    // The start: how much nearer each site is to one end of a long pair than to the other, and to a
    // third site far from both. The ripple parts sites that would start, and so stay, at one point.
    let best = |score: &dyn Fn(usize) -> f64| {
        (0..sites).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0)
    };
    let left = best(&|site| apart(0, site));
    let right = best(&|site| apart(left, site));
    let top = best(&|site| apart(left, site).min(apart(right, site)));
    let start = |site: usize| {
        let ripple = apart(left, right) / 100.0;
        let (sine, cosine) = libm::sincos(site as f64);
        [
            (apart(left, site) - apart(right, site)) / 2.0 + ripple * cosine,
            ripple * sine - apart(top, site) / 2.0,
        ]
    };
    let mut points: Vec<Point> = (0..sites).map(start).collect();

    for _ in 0..(PAIRS / (sites * sites)).clamp(2, ROUNDS) {
        for site in 0..sites {
            // Each other site asks for the point at the right distance in the present direction.
            // Near ones count for more, since reads go to them.
            let ([x, y], mut sum, mut total) = (points[site], [0.0; 2], 0.0);
            for (other, &[from_x, from_y]) in points.iter().enumerate().filter(|it| it.0 != site) {
                let (wanted, dx, dy) = (apart(site, other), x - from_x, y - from_y);
                let scale = wanted / (dx * dx + dy * dy).sqrt().max(1e-9);
                let weight = 1.0 / (wanted + 1.0);
                sum = [
                    sum[0] + weight * (from_x + scale * dx),
                    sum[1] + weight * (from_y + scale * dy),
                ];
                total += weight;
            }
            if total > 0.0 {
                points[site] = sum.map(|sum| sum / total);
            }
        }
    }
    level(&mut points);
    points
}

/// Turns `points` so that they are widest across, as a screen is.
fn level(points: &mut [Point]) {
    let mean =
        |of: &dyn Fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let (mid_x, mid_y) = (mean(&|[x, _]| *x), mean(&|[_, y]| *y));
    let skew = mean(&|[x, y]| (x - mid_x) * (y - mid_y));
    let excess = mean(&|[x, y]| (x - mid_x).powi(2) - (y - mid_y).powi(2));
    let (sine, cosine) = libm::sincos(libm::atan2(2.0 * skew, excess) / 2.0);
    for point in points {
        let (x, y) = (point[0] - mid_x, point[1] - mid_y);
        *point = [x * cosine + y * sine, y * cosine - x * sine];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn distance([ax, ay]: Point, [bx, by]: Point) -> f64 {
        (ax - bx).hypot(ay - by)
    }

    #[test]
    fn distances_on_a_plane_are_found_again() {
        let truth: Vec<Point> =
            (0..30).map(|i| [i * 37 % 101, i * i * 11 % 59].map(f64::from)).collect();
        let found = by_distance(truth.len(), |a, b| distance(truth[a], truth[b]));
        for (a, b) in (0..truth.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let error = distance(found[a], found[b]) - distance(truth[a], truth[b]);
            assert!(error.abs() < 0.5, "{a} and {b} are off by {error}");
        }
    }

    #[test]
    fn tables_with_no_shape_still_give_points() {
        assert_eq!(by_distance(1, |_, _| 0.0), [[0.0; 2]]);
        assert_eq!(by_distance(3, |_, _| 0.0), [[0.0; 2]; 3]);
        let even = by_distance(6, |a, b| if a == b { 0.0 } else { 10.0 });
        assert!((0..6).all(|a| (0..a).all(|b| distance(even[a], even[b]) > 3.0)), "{even:?}");
    }

    #[test]
    fn sites_round_the_date_line_stay_together() {
        let east = |longitudes: [f64; 3]| -> Vec<f64> {
            let places = longitudes.map(|longitude| Coordinates { latitude: 0.0, longitude });
            on_earth(&places).iter().map(|point| point[0]).collect()
        };
        assert_eq!(east([151.0, 175.0, -158.0]), [151.0, 175.0, 202.0]);
        assert_eq!(east([-122.0, 9.0, 140.0]), [-122.0, 9.0, 140.0]);
    }
}
