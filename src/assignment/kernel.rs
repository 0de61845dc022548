//! The inner loops, in portable form. Each is one pass over a row of the matrix.

use super::lane::Lane;

/// The least value of a row, and the first column that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Least<T> {
    pub(super) value: T,
    pub(super) column: usize,
}

impl<T: Lane> Least<T> {
    const NONE: Self = Self { value: T::FAR, column: 0 };

    #[inline]
    fn offer(&mut self, value: T, column: usize) {
        if value < self.value {
            *self = Self { value, column };
        }
    }
}

/// One way to run the inner loops. Every kernel gives the results of [`Portable`].
pub(super) trait Kernel<T: Lane>: Copy {
    /// The least sum of a cost and its price, and the second least, which may be equal.
    #[inline]
    fn least_two(self, costs: &[T], prices: &[T]) -> (Least<T>, T) {
        let (mut least, mut second) = (Least::<T>::NONE, T::FAR);
        for (column, (&cost, &price)) in costs.iter().zip(prices).enumerate() {
            second = second.min(least.value.max(cost + price));
            least.offer(cost + price, column);
        }
        (least, second)
    }

    /// Lowers each distance to `offset` plus its cost and price, and finds the least.
    #[inline]
    fn relax(self, costs: &[T], prices: &[T], offset: T, distances: &mut [T]) -> Least<T> {
        let mut least = Least::NONE;
        for (column, ((&cost, &price), distance)) in
            costs.iter().zip(prices).zip(distances).enumerate()
        {
            *distance = (offset + cost + price).min(*distance);
            least.offer(*distance, column);
        }
        least
    }

    /// Runs `pass`, a loop that the compiler can vectorise alone, with this kernel's instructions.
    #[inline]
    fn run<R>(self, pass: impl FnOnce() -> R) -> R {
        pass()
    }
}

/// The kernel for every processor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Portable;

impl<T: Lane> Kernel<T> for Portable {}
