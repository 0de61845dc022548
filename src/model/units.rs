//! Conversions from everyday units to the whole numbers that the crate works in.
//!
//! The arithmetic is `libm`'s, so every target gets the same results.

use super::{MAX_RTT, MAX_WEIGHT, Micros, Weight};
use crate::{Error, Input};

/// The Earth's mean radius.
const EARTH_KM: f64 = 6371.0;
/// Light covers about 200 km of fibre in a millisecond.
const FIBRE_KM_PER_MS: f64 = 200.0;
/// How much longer a cable route is taken to be than the great circle.
const DETOUR: f64 = 1.5;
/// What the equipment at both ends is taken to add to a round trip.
const OVERHEAD_MS: f64 = 1.0;

/// `milliseconds` in whole microseconds, rounded half up.
///
/// A decimal that ends on half a microsecond rounds up even where its `f64` lies just below it.
/// There is no result for a negative time, NaN, or one that rounds to more than [`MAX_RTT`].
///
/// ```
/// assert_eq!(geoplace::units::micros(1.0005), Some(1001));
/// ```
pub fn micros(milliseconds: f64) -> Option<Micros> {
    let below = libm::floor(milliseconds * 1000.0);
    // Dividing gives the very `f64` that the half-way decimal parses to; multiplying may not.
    let half_way = (below + 0.5) / 1000.0;
    let rounded = if milliseconds >= half_way { below + 1.0 } else { below };
    (milliseconds >= 0.0 && rounded <= f64::from(MAX_RTT)).then_some(rounded as Micros)
}

/// How [`weights`] made whole numbers of a demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// Each weight is its count.
    Unscaled,
    /// Each weight is its rate times ten to this power, rounded to the nearest whole number.
    PowerOfTen(i32),
}

/// Turns counts, rates or probabilities into `weights` that add up to at most [`MAX_WEIGHT`].
///
/// Whole counts that fit are kept as they are. Anything else is scaled by the largest power of ten
/// that fits, so that short decimals keep their exact proportions. A rate below about 10⁻¹⁰ of the
/// total may round to 0.
///
/// # Errors
///
/// A rate is negative or not finite, or the slices differ in length.
pub fn weights(rates: &[f64], weights: &mut [Weight]) -> Result<Scale, Error> {
    Error::expect_length(Input::Output, weights, rates.len())?;
    if let Some(index) = rates.iter().position(|rate| !(0.0..=f64::MAX).contains(rate)) {
        return Err(Error::Range(Input::Demand, index));
    }
    let fits = |power| scaled(rates, power).fold(0, Weight::saturating_add) <= MAX_WEIGHT;
    let whole = rates.iter().all(|&rate| libm::floor(rate) == rate);
    let (power, scale) = if whole && fits(0) {
        (0, Scale::Unscaled)
    } else {
        // From here up, the largest rate alone is over the limit.
        let largest = rates.iter().copied().fold(0.0, f64::max);
        let mut power = MAX_WEIGHT.ilog10() as i32 + 1 - libm::floor(libm::log10(largest)) as i32;
        while !fits(power) {
            power -= 1;
        }
        (power, Scale::PowerOfTen(power))
    };
    for (weight, value) in weights.iter_mut().zip(scaled(rates, power)) {
        *weight = value;
    }
    Ok(scale)
}

fn scaled(rates: &[f64], power: i32) -> impl Iterator<Item = Weight> {
    // Two factors, since the power that the least rates need is beyond one `f64`.
    let [first, second] = [power / 2, power - power / 2].map(|half| libm::exp10(half.into()));
    rates.iter().map(move |rate| libm::round(rate * first * second) as Weight)
}

/// A point on the Earth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coordinates {
    /// In radians.
    latitude: f64,
    /// In radians.
    longitude: f64,
}

impl Coordinates {
    /// The point at `latitude` (−90 to 90, north positive) and `longitude` (−180 to 180, east
    /// positive), in degrees. There is none outside those ranges.
    pub fn new(latitude: f64, longitude: f64) -> Option<Self> {
        (latitude.abs() <= 90.0 && longitude.abs() <= 180.0)
            .then(|| Self { latitude: latitude.to_radians(), longitude: longitude.to_radians() })
    }

    /// The great-circle distance, by the haversine formula.
    fn kilometres_to(self, other: Self) -> f64 {
        let haversine = |angle: f64| {
            let sine = libm::sin(angle.abs() / 2.0);
            sine * sine
        };
        let narrowing = libm::cos(self.latitude) * libm::cos(other.latitude);
        let central = haversine(self.latitude - other.latitude)
            + narrowing * haversine(self.longitude - other.longitude);
        2.0 * EARTH_KM * libm::asin(libm::sqrt(central.min(1.0)))
    }
}

/// An estimate of the RTT between two sites: 1 ms, plus 1.5 ms for each 100 km of great circle.
///
/// The model is light in fibre (200 km a millisecond), there and back, over a route 1.5 times the
/// great circle on a sphere of radius 6,371 km, and 1 ms for the equipment. It knows nothing of where
/// cables run, so prefer measurements.
pub fn estimated_rtt(from: Coordinates, to: Coordinates) -> Micros {
    // Half way round the Earth is far within the longest RTT.
    estimated_rtt_over(from.kilometres_to(to)).unwrap_or(MAX_RTT)
}

/// The same estimate for two sites that lie `kilometres` apart, unless that is negative, NaN, or takes
/// more than [`MAX_RTT`].
pub fn estimated_rtt_over(kilometres: f64) -> Option<Micros> {
    let micros = libm::round((OVERHEAD_MS + 2.0 * DETOUR * kilometres / FIBRE_KM_PER_MS) * 1000.0);
    (kilometres >= 0.0 && micros <= f64::from(MAX_RTT)).then_some(micros as Micros)
}

#[cfg(test)]
mod tests {
    use std::{format, vec, vec::Vec};

    use super::*;

    #[test]
    fn decimals_round_half_up() {
        for whole in (0..20_000).chain(MAX_RTT - 20_000..MAX_RTT) {
            for (digits, up) in [("", 0), ("4999", 0), ("5", 1), ("9999", 1)] {
                let text = format!("{}.{:03}{digits}", whole / 1000, whole % 1000);
                assert_eq!(micros(text.parse().unwrap()), Some(whole + up), "{text}");
            }
        }
    }

    #[test]
    fn times_out_of_range_are_refused() {
        assert_eq!(micros(16_777.215_4), Some(MAX_RTT));
        for time in [16_777.215_5, -1e-9, f64::NAN, f64::INFINITY, f64::MAX] {
            assert_eq!(micros(time), None, "{time}");
        }
    }

    fn converted(rates: &[f64]) -> (Scale, Vec<Weight>) {
        let mut out = vec![7; rates.len()];
        (weights(rates, &mut out).unwrap(), out)
    }

    #[test]
    fn whole_counts_are_kept_while_they_fit() {
        let most = MAX_WEIGHT as f64;
        assert_eq!(converted(&[]), (Scale::Unscaled, vec![]));
        assert_eq!(converted(&[0.0, -0.0]), (Scale::Unscaled, vec![0, 0]));
        assert_eq!(converted(&[most - 9.0, 9.0]), (Scale::Unscaled, vec![MAX_WEIGHT - 9, 9]));
        assert_eq!(converted(&[most - 6.0, 9.0]), (Scale::PowerOfTen(-1), vec![6_871_947_673, 1]));
    }

    #[test]
    fn short_decimals_keep_their_proportions() {
        let expected = vec![2_000_000_000, 250_000_000, 7_750_000_000];
        assert_eq!(converted(&[0.2, 0.025, 0.775]), (Scale::PowerOfTen(10), expected));
    }

    #[test]
    fn rates_of_any_size_fill_the_range() {
        for rate in [f64::from_bits(1), f64::MIN_POSITIVE, 1e-30, 0.1, 1e30, f64::MAX] {
            let (_, out) = converted(&[rate; 1000]);
            assert!((MAX_WEIGHT / 10..=MAX_WEIGHT).contains(&out.iter().sum()), "{rate}");
        }
    }

    #[test]
    fn a_bad_rate_is_named_and_nothing_is_written() {
        let mut out = [7; 2];
        for rate in [-1.0, f64::NAN, f64::INFINITY] {
            assert_eq!(weights(&[1.0, rate], &mut out), Err(Error::Range(Input::Demand, 1)));
        }
        assert_eq!(weights(&[1.0], &mut out), Err(Error::Length(Input::Output)));
        assert_eq!(out, [7; 2]);
    }

    #[test]
    fn the_estimate_follows_the_great_circle() {
        let at = |latitude, longitude| Coordinates::new(latitude, longitude).unwrap();
        // A degree of a great circle is 111.195 km.
        assert_eq!(estimated_rtt(at(12.0, 34.0), at(12.0, 34.0)), 1000);
        assert_eq!(estimated_rtt(at(0.0, 179.5), at(0.0, -179.5)), 2668);
        assert_eq!(estimated_rtt(at(60.0, -90.0), at(60.0, 90.0)), 101_075);
        assert_eq!(estimated_rtt(at(30.0, 10.0), at(-30.0, -170.0)), 301_226);
        for (latitude, longitude) in [(90.1, 0.0), (0.0, -180.1), (f64::NAN, 0.0)] {
            assert_eq!(Coordinates::new(latitude, longitude), None);
        }
    }
}
