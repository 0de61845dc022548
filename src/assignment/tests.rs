//! What no result shows: the kernels, the lane types and the steps.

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
fn every_kernel_and_lane_gives_the_same_result_in_the_same_steps() {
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
        if let Some(kernel) = avx2::for_cells(usize::MAX) {
            assert_eq!(run::<i32>(kernel, matrix), expected);
            assert_eq!(run::<i64>(kernel, matrix), expected);
        }
    }
}

#[test]
fn only_a_forbidden_pair_raises_the_range_past_the_costs() {
    let range = |costs: [i64; 4]| {
        let range = Matrix::new(&costs, 2, 2).range(Portable, &mut Budget::unlimited()).unwrap();
        (range.span, range.ceiling, range.magnitude)
    };
    assert_eq!(range([-9, 0, 1, 5]), (14, 5, 9));
    assert_eq!(range([-9, 0, FORBIDDEN, 5]), (14, 34, 34));
    assert_eq!(range([FORBIDDEN; 4]), (0, 1, 1));
}

/// The reductions and the auction only save steps, so nothing else shows that they work. Each ceiling
/// is about a tenth above the count.
#[test]
fn each_kind_of_matrix_takes_few_scans_of_its_costs() {
    type Kind = fn(&mut Random, usize, usize) -> usize;
    let uniform: Kind = |random, _, _| random.below(1_000_000);
    let ties: Kind = |random, _, _| random.below(10);
    let by_column: Kind = |random, _, column| 1000 * column + random.below(1000);
    let products: Kind = |_, row, column| row * column;
    let distances: Kind = |_, row, column| {
        let point = |seed: usize| Random::new(seed as u64).below(1_000_000);
        let gap = |axis: usize| point(4 * row + axis).abs_diff(point(4 * column + 2 + axis));
        gap(0) + gap(1)
    };
    for (kind, rows, columns, most) in [
        (uniform, 300, 300, 6.7),
        (uniform, 200, 300, 2.7),
        (ties, 300, 300, 3.7),
        (by_column, 300, 300, 5.9),
        (distances, 300, 300, 17.0),
        (products, 300, 300, 50.0),
        (products, 240, 300, 60.0),
        (products, 50, 300, 30.0),
    ] {
        let random = &mut Random::new(1955);
        let costs =
            (0..rows * columns).map(|cell| kind(random, cell / columns, cell % columns) as i64);
        let costs: Vec<i64> = costs.collect();
        let (_, steps) = run::<i32>(Portable, Matrix::new(&costs, rows, columns));
        let scans = steps as f64 / costs.len() as f64;
        assert!(scans <= most, "{scans} scans are over {most}");
    }
}
