//! Every kernel and lane type gives the same result in the same steps.

use std::vec::Vec;
use std::{format, string::String, vec};

use super::*;
use crate::model::random::Random;

/// The whole outcome, duals included, and the steps.
fn run<T: Lane>(kernel: impl Kernel<T> + Kernel<i64>, matrix: Matrix<'_>) -> (String, u64) {
    let mut buffer = vec![0; workspace_size(matrix.rows, matrix.columns)];
    let mut budget = Budget::unlimited();
    let range = matrix.range(kernel, &mut budget).unwrap();
    assert!(range.magnitude <= T::LIMIT);
    let outcome = solve_in::<T>(kernel, matrix, &range, &mut budget, Workspace::new(&mut buffer));
    (format!("{:?}", outcome.unwrap()), budget.steps())
}

#[test]
fn kernels_and_lanes_agree() {
    let mut random = Random::new(1987);
    for case in 0..240 {
        // Every remainder of a vector's width, and sides that take an auction.
        let rows = 1 + case / 2;
        let columns = if case % 2 == 0 { rows } else { 1 + random.below(rows + 20) };
        let (noise, products) = [(3, 0), (10_000, 0), (5, 1)][case % 3];
        let costs: Vec<i64> = (0..rows * columns)
            .map(|cell| match random.below(10) {
                ban if ban < 9 && case % 7 == 0 => FORBIDDEN,
                _ => {
                    (random.below(noise) + products * (cell / columns) * (cell % columns)) as i64
                        - 2
                }
            })
            .collect();
        let matrix = Matrix::new(&costs, rows, columns);

        let expected = run::<Wide>(Portable, matrix);
        assert_eq!(run::<i32>(Portable, matrix), expected);
        assert_eq!(run::<i64>(Portable, matrix), expected);
        #[cfg(all(
            target_arch = "x86_64",
            target_feature = "sse2",
            not(any(target_env = "sgx", miri))
        ))]
        if let Some(kernel) = avx2::Avx2::for_cells(usize::MAX) {
            assert_eq!(run::<i32>(kernel, matrix), expected);
            assert_eq!(run::<i64>(kernel, matrix), expected);
        }
    }
}
