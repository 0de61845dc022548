//! The inner loops in AVX2: eight 32-bit or four 64-bit columns at a time.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use super::kernel::{Kernel, Least, Portable};
use super::lane::Lane;
use crate::vectors::Avx2;

/// A matrix with fewer cells is solved sooner than the processor is asked what it has.
const WORTH_ASKING: usize = 64 * 64;

/// The kernel, if it is there and will save time on a matrix of this many cells.
pub(super) fn for_cells(cells: usize) -> Option<Avx2> {
    (cfg!(target_feature = "avx2") || cells >= WORTH_ASKING).then(Avx2::detect)?
}

/// The lane types that AVX2 has arithmetic for.
trait Narrow: Lane {
    const IS_32: bool = size_of::<Self>() == 4;
    const WIDTH: usize = size_of::<__m256i>() / size_of::<Self>();
}

impl Narrow for i32 {}
impl Narrow for i64 {}

impl<T: Narrow> Kernel<T> for Avx2 {
    #[inline]
    fn least_two(self, costs: &[T], prices: &[T]) -> (Least<T>, T) {
        // SAFETY: `self` proves that AVX2 is there.
        unsafe { least_two(costs, prices) }
    }

    #[inline]
    fn relax(self, costs: &[T], prices: &[T], offset: T, distances: &mut [T]) -> Least<T> {
        // SAFETY: `self` proves that AVX2 is there.
        unsafe { relax(costs, prices, offset, distances) }
    }

    #[inline]
    fn run<R>(self, pass: impl FnOnce() -> R) -> R {
        self.enable(pass)
    }
}

#[target_feature(enable = "avx2")]
fn least_two<T: Narrow>(costs: &[T], prices: &[T]) -> (Least<T>, T) {
    let mut tracker = Tracker::<T>::new();
    let mut seconds = splat(T::FAR);
    for (costs, prices) in costs.chunks_exact(T::WIDTH).zip(prices.chunks_exact(T::WIDTH)) {
        let sums = add::<T>(load(costs), load(prices));
        seconds = min::<T>(seconds, max::<T>(tracker.values, sums));
        tracker.offer(sums);
    }
    let least = tracker.least();
    // The winning lane puts up its second value, and every other lane its first.
    let winner = equal::<T>(tracker.columns, splat(T::narrow(least.column as i128)));
    let second: T = first(spread_min::<T>(_mm256_blendv_epi8(tracker.values, seconds, winner)));

    let done = costs.len() - costs.len() % T::WIDTH;
    let (rest, rest_second) = Portable.least_two(&costs[done..], &prices[done..]);
    (join(least, rest, done), second.min(rest_second).min(least.value.max(rest.value)))
}

#[target_feature(enable = "avx2")]
fn relax<T: Narrow>(costs: &[T], prices: &[T], offset: T, distances: &mut [T]) -> Least<T> {
    let mut tracker = Tracker::<T>::new();
    let offsets = splat(offset);
    let row = costs.chunks_exact(T::WIDTH).zip(prices.chunks_exact(T::WIDTH));
    for ((costs, prices), distances) in row.zip(distances.chunks_exact_mut(T::WIDTH)) {
        let sums = add::<T>(add::<T>(offsets, load(costs)), load(prices));
        let lowered = min::<T>(sums, load(distances));
        store(distances, lowered);
        tracker.offer(lowered);
    }
    let done = costs.len() - costs.len() % T::WIDTH;
    let rest = Portable.relax(&costs[done..], &prices[done..], offset, &mut distances[done..]);
    join(tracker.least(), rest, done)
}

/// The least of a row, from those of its first `done` columns and of the rest.
fn join<T: Lane>(least: Least<T>, rest: Least<T>, done: usize) -> Least<T> {
    if rest.value < least.value { Least { column: done + rest.column, ..rest } } else { least }
}

/// The least value that each lane has been offered, and the first column that had it.
struct Tracker<T> {
    values: __m256i,
    columns: __m256i,
    /// The columns of the next offer.
    next: __m256i,
    step: T,
}

impl<T: Narrow> Tracker<T> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new() -> Self {
        let next = match T::IS_32 {
            true => _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
            false => _mm256_setr_epi64x(0, 1, 2, 3),
        };
        Self { values: splat(T::FAR), columns: next, next, step: T::narrow(T::WIDTH as i128) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn offer(&mut self, values: __m256i) {
        self.columns =
            _mm256_blendv_epi8(self.columns, self.next, greater::<T>(self.values, values));
        self.values = min::<T>(self.values, values);
        self.next = add::<T>(self.next, splat(self.step));
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn least(&self) -> Least<T> {
        let least = spread_min::<T>(self.values);
        let tied = _mm256_blendv_epi8(splat(T::FAR), self.columns, equal::<T>(self.values, least));
        Least { value: first(least), column: first::<T>(spread_min::<T>(tied)).widen() as usize }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load<T: Narrow>(lanes: &[T]) -> __m256i {
    // SAFETY: the slice is one vector long, and this load needs no alignment.
    unsafe { _mm256_loadu_si256(lanes[..T::WIDTH].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store<T: Narrow>(lanes: &mut [T], vector: __m256i) {
    // SAFETY: the slice is one vector of integers long, and this store needs no alignment.
    unsafe { _mm256_storeu_si256(lanes[..T::WIDTH].as_mut_ptr().cast(), vector) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn splat<T: Narrow>(value: T) -> __m256i {
    let value = value.widen();
    if T::IS_32 { _mm256_set1_epi32(value as i32) } else { _mm256_set1_epi64x(value as i64) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn first<T: Narrow>(vector: __m256i) -> T {
    let low = _mm256_extract_epi64::<0>(vector);
    T::narrow(if T::IS_32 { (low as i32).into() } else { low.into() })
}

/// Defines operations on two vectors from their 32-bit and 64-bit forms.
macro_rules! lanewise {
    ($($name:ident($a:ident, $b:ident) = $for_32:expr, $for_64:expr;)*) => {$(
        #[inline]
        #[target_feature(enable = "avx2")]
        fn $name<T: Narrow>($a: __m256i, $b: __m256i) -> __m256i {
            if T::IS_32 { $for_32 } else { $for_64 }
        }
    )*};
}

lanewise! {
    add(a, b) = _mm256_add_epi32(a, b), _mm256_add_epi64(a, b);
    equal(a, b) = _mm256_cmpeq_epi32(a, b), _mm256_cmpeq_epi64(a, b);
    greater(a, b) = _mm256_cmpgt_epi32(a, b), _mm256_cmpgt_epi64(a, b);
    min(a, b) = _mm256_min_epi32(a, b), _mm256_blendv_epi8(a, b, greater::<T>(a, b));
    max(a, b) = _mm256_max_epi32(a, b), _mm256_blendv_epi8(b, a, greater::<T>(a, b));
}

/// The least lane, in every lane.
#[inline]
#[target_feature(enable = "avx2")]
fn spread_min<T: Narrow>(vector: __m256i) -> __m256i {
    let halves = min::<T>(vector, _mm256_permute2x128_si256::<1>(vector, vector));
    let pairs = min::<T>(halves, _mm256_shuffle_epi32::<0b01_00_11_10>(halves));
    if T::IS_32 { min::<T>(pairs, _mm256_shuffle_epi32::<0b10_11_00_01>(pairs)) } else { pairs }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn detection_agrees_with_the_standard_library() {
        let has_avx2 = std::is_x86_feature_detected!("avx2");
        assert_eq!(Avx2::detect().is_some(), has_avx2);
        assert_eq!(for_cells(4096).is_some(), has_avx2);
        assert_eq!(for_cells(4095).is_some(), cfg!(target_feature = "avx2"));
    }
}
