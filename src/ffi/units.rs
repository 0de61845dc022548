//! Conversions from everyday units. They are the only calls that take floating point.

use super::error::{answer, geoplace_error};
use super::pointer::{Pointers, cells};
use crate::model::limits;
use crate::units::{self, Coordinates, Scale};

/// How `geoplace_weights` made whole numbers of a demand.
#[repr(C)]
pub struct geoplace_scale {
    /// 0 if each weight is its count. Otherwise it is its rate times 10^`power_of_ten`, rounded.
    pub scaled: u32,
    pub power_of_ten: i32,
}

/// Rounds `milliseconds[count]` half up into `micros[count]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_micros(
    milliseconds: *const f64,
    count: usize,
    micros: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, micros) = Pointers::writing(micros, count)?;
        let times = pointers.table(milliseconds, count)?.iter().map(|&time| units::micros(time));
        if times.clone().any(|time| time.is_none()) {
            return Err(geoplace_error::Rtt);
        }
        micros.iter_mut().zip(times.flatten()).for_each(|(micros, time)| *micros = time);
        Ok(())
    })
}

/// Turns counts, rates or probabilities, `rates[count]`, into a demand, `weights[count]`. Whole
/// counts that fit are kept as they are. `scale` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_weights(
    rates: *const f64,
    count: usize,
    weights: *mut u64,
    scale: *mut geoplace_scale,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, weights) = Pointers::writing(weights, count)?;
        let (rates, output) = (pointers.table(rates, count)?, pointers.optional_mut(scale, 1)?);
        let scale = match units::weights(rates, weights)? {
            Scale::Unscaled => geoplace_scale { scaled: 0, power_of_ten: 0 },
            Scale::PowerOfTen(power_of_ten) => geoplace_scale { scaled: 1, power_of_ten },
        };
        if let Some([output]) = output {
            *output = scale;
        }
        Ok(())
    })
}

/// Estimates `rtt[sites][sites]` from `latitudes[sites]` and `longitudes[sites]` in degrees: 1 ms,
/// plus 1.5 ms for each 100 km of great circle. Prefer measurements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_estimated_rtt(
    latitudes: *const f64,
    longitudes: *const f64,
    sites: u32,
    rtt: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let count = sites as usize;
        limits::check_sites(count)?;
        let (pointers, rtt) = Pointers::writing(rtt, cells(sites, sites))?;
        let degrees =
            pointers.table(latitudes, count)?.iter().zip(pointers.table(longitudes, count)?);
        let points = degrees.map(|(&latitude, &longitude)| Coordinates::new(latitude, longitude));
        if points.clone().any(|point| point.is_none()) {
            return Err(geoplace_error::Coordinates);
        }
        let points = points.flatten();
        for (reader, (row, from)) in rtt.chunks_exact_mut(count).zip(points.clone()).enumerate() {
            for (cell, to) in row.iter_mut().zip(points.clone()) {
                *cell = units::estimated_rtt(from, to);
            }
            row[reader] = 0;
        }
        Ok(())
    })
}
