//! The assignment solver against exhaustive search, and against its own proofs.

mod common;

use common::config;
use common::sweeps::{alike_in_every_workspace, at_every_step};
use geoplace::assignment::{self, Assignment, FORBIDDEN, Outcome, UNASSIGNED, Witness};
use geoplace::{Budget, Error, Input, Progress, Workspace};
use proptest::prelude::*;

#[derive(Clone, Debug)]
struct Matrix {
    rows: usize,
    columns: usize,
    costs: Vec<i64>,
}

impl Matrix {
    fn new(rows: usize, columns: usize, mut cost: impl FnMut(usize, usize) -> i64) -> Self {
        let costs = (0..rows * columns).map(|cell| cost(cell / columns, cell % columns)).collect();
        Self { rows, columns, costs }
    }

    fn cost(&self, row: usize, column: usize) -> Option<i128> {
        let cost = self.costs[row * self.columns + column];
        (cost != FORBIDDEN).then_some(cost.into())
    }

    fn solve<'w>(&self, budget: &mut Budget<'_>, buffer: &'w mut [u8]) -> Outcome<'w> {
        assignment::assign(&self.costs, self.rows, self.columns, budget, Workspace::new(buffer))
            .unwrap()
    }

    /// The least total, or `None` without a complete assignment, once its proof has been checked.
    fn proven_total(&self) -> Option<i128> {
        let mut buffer = vec![0xA5; assignment::workspace_size(self.rows, self.columns)];
        match self.solve(&mut Budget::unlimited(), &mut buffer) {
            Outcome::Optimal(found) => {
                self.check_duals(&found);
                Some(found.total)
            }
            Outcome::Impossible(witness) => {
                self.check_witness(&witness);
                None
            }
            other => panic!("{other:?} with no limit"),
        }
    }

    fn check_duals(&self, found: &Assignment<'_>) {
        let row_duals: Vec<i128> = found.row_duals().collect();
        let column_duals: Vec<i128> = found.column_duals().collect();
        assert_eq!([found.column_of.len(), row_duals.len()], [self.rows; 2]);
        assert_eq!([found.row_of.len(), column_duals.len()], [self.columns; 2]);
        for side in [found.column_of, found.row_of] {
            let assigned = side.iter().filter(|&&partner| partner != UNASSIGNED).count();
            assert_eq!(assigned, self.rows.min(self.columns));
        }
        let mut total = 0;
        for (row, &column) in found.column_of.iter().enumerate() {
            if column != UNASSIGNED {
                assert_eq!(found.row_of[column as usize] as usize, row);
                total += self.cost(row, column as usize).expect("a forbidden pair is assigned");
            }
            for (column, dual) in column_duals.iter().enumerate() {
                assert!(self.cost(row, column).is_none_or(|cost| row_duals[row] + dual <= cost));
            }
        }
        assert_eq!(found.total, total);
        assert_eq!(row_duals.iter().chain(&column_duals).sum::<i128>(), total);
        assert!(self.rows <= self.columns || row_duals.iter().all(|&dual| dual <= 0));
        assert!(self.columns <= self.rows || column_duals.iter().all(|&dual| dual <= 0));
    }

    fn check_witness(&self, witness: &Witness<'_>) {
        let tall = self.rows > self.columns;
        let (many, few) =
            if tall { (witness.columns, witness.rows) } else { (witness.rows, witness.columns) };
        assert_eq!(many.len(), few.len() + 1);
        assert!(many.is_sorted_by(|a, b| a < b) && few.is_sorted_by(|a, b| a < b));
        for &member in many {
            for other in (0..self.rows.max(self.columns)).filter(|&i| !few.contains(&(i as u32))) {
                let (row, column) =
                    if tall { (other, member as usize) } else { (member as usize, other) };
                assert_eq!(self.cost(row, column), None);
            }
        }
    }

    /// The least total for the rows from `row` on, trying every column that is not `taken`.
    fn exhaustive(&self, row: usize, taken: u32) -> Option<i128> {
        if row == self.rows {
            return (taken.count_ones() as usize == self.rows.min(self.columns)).then_some(0);
        }
        let spare = (self.rows > self.columns).then(|| self.exhaustive(row + 1, taken)).flatten();
        let assigned = (0..self.columns)
            .filter(|column| taken >> column & 1 == 0)
            .filter_map(|c| Some(self.cost(row, c)? + self.exhaustive(row + 1, taken | 1 << c)?));
        assigned.chain(spare).min()
    }
}

fn small_matrix() -> impl Strategy<Value = Matrix> {
    (0..=6usize, 0..=6usize, 0..64u32, 0..3u32).prop_flat_map(|(rows, columns, shift, bans)| {
        let cell = prop_oneof![
            2 => any::<i64>().prop_map(move |cost| cost >> shift),
            1 => Just(i64::MIN >> shift),
            1 => Just((i64::MAX - 1) >> shift),
            2 * bans => Just(FORBIDDEN),
        ];
        let costs = proptest::collection::vec(cell, rows * columns);
        costs.prop_map(move |costs| Matrix { rows, columns, costs })
    })
}

/// Products of a row's number and a column's: the kind that takes an auction. Some pairs are
/// forbidden, and now and then a whole block, which may leave no assignment.
fn hard_matrix() -> impl Strategy<Value = Matrix> {
    (50..130usize, 0..32usize, 0..50u32, 0..4u32, any::<[bool; 2]>()).prop_perturb(
        |(short, spare, shift, bans, [tall, square]), mut random| {
            let long = if square { short } else { short + spare };
            let (rows, columns) = if tall { (long, short) } else { (short, long) };
            let factors: Vec<i64> =
                (0..rows + columns).map(|_| random.random_range(-90..90)).collect();
            let corner = random.random_range(short / 3..short);
            Matrix::new(rows, columns, |row, column| match bans {
                1 if random.random_ratio(1, 3) => FORBIDDEN,
                2 if row.max(column) < corner => FORBIDDEN,
                _ => (factors[row] * factors[rows + column] + random.random_range(0..9)) << shift,
            })
        },
    )
}

proptest! {
    #![proptest_config(config(4000))]

    #[test]
    fn small_matrices_agree_with_exhaustive_search(matrix in small_matrix()) {
        prop_assert_eq!(matrix.proven_total(), matrix.exhaustive(0, 0));
    }
}

proptest! {
    #![proptest_config(config(20))]

    #[test]
    fn the_least_workspace_is_enough_and_needed(matrix in small_matrix()) {
        let Matrix { rows, columns, costs } = matrix;
        let least = assignment::min_workspace_size(rows, columns);
        let first = alike_in_every_workspace(least, |workspace| {
            let budget = &mut Budget::unlimited();
            let outcome = assignment::assign(&costs, rows, columns, budget, workspace)?;
            Ok(format!("{outcome:?} {budget:?}"))
        });
        prop_assert!(first == least || rows + columns == 0);
    }

    #[test]
    fn a_stop_at_any_step_leaves_it_undecided(matrix in small_matrix()) {
        let mut buffer = vec![0; assignment::workspace_size(matrix.rows, matrix.columns)];
        let whole = format!("{:?}", matrix.solve(&mut Budget::unlimited(), &mut buffer));
        at_every_step(|budget| {
            let outcome = format!("{:?}", matrix.solve(budget, &mut buffer));
            assert_eq!(outcome, if budget.is_spent() { "Undecided" } else { &whole });
        });
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..config(100) })]

    #[test]
    fn large_matrices_are_proven(matrix in hard_matrix()) {
        let transposed = Matrix::new(matrix.columns, matrix.rows, |row, column| {
            matrix.costs[column * matrix.columns + row]
        });
        prop_assert_eq!(matrix.proven_total(), transposed.proven_total());
    }

    #[test]
    fn the_workspace_changes_neither_result_nor_steps(matrix in hard_matrix(), eighths in 0..4usize) {
        let least = assignment::min_workspace_size(matrix.rows, matrix.columns);
        let full = assignment::workspace_size(matrix.rows, matrix.columns);
        let (mut small, mut large) = (vec![0; least + (full - least) * eighths / 8], vec![1; full]);
        let [mut first, mut second] = [Budget::unlimited(), Budget::unlimited()];
        prop_assert_eq!(matrix.solve(&mut first, &mut small), matrix.solve(&mut second, &mut large));
        prop_assert_eq!(first.steps(), second.steps());
    }

    #[test]
    fn too_few_steps_leave_it_undecided(matrix in hard_matrix(), tenths in 0..10u64) {
        let mut buffer = vec![0; assignment::workspace_size(matrix.rows, matrix.columns)];
        let mut unlimited = Budget::unlimited();
        matrix.solve(&mut unlimited, &mut buffer);
        let needed = unlimited.steps();
        for steps in [needed * tenths / 10, needed - 1, needed] {
            let outcome = matrix.solve(&mut Budget::max_steps(steps), &mut buffer);
            prop_assert_eq!(outcome == Outcome::Undecided, steps < needed);
        }
    }
}

#[test]
fn the_callback_stops_a_solve() {
    let matrix = Matrix::new(200, 200, |row, column| (row * column) as i64);
    let mut buffer = vec![0; assignment::workspace_size(200, 200)];
    let mut stop = |progress: &Progress| progress.steps > 100_000;
    let mut budget = Budget::unlimited().with_stop(&mut stop);
    assert_eq!(matrix.solve(&mut budget, &mut buffer), Outcome::Undecided);
    assert!(budget.steps() < 100_000 + 2 * Budget::STOP_INTERVAL);
}

#[test]
fn products_take_far_fewer_than_cubic_steps() {
    // Machol and Wien's matrix, on which shortest paths alone scan every cell 150 times.
    let side = 300;
    let matrix = Matrix::new(side, side, |row, column| (row * column) as i64);
    let mut buffer = vec![0; assignment::workspace_size(side, side)];
    let outcome = matrix.solve(&mut Budget::max_steps(75 * matrix.costs.len() as u64), &mut buffer);
    let reversed: Vec<u32> = (0..side as u32).rev().collect();
    assert_eq!(outcome.assignment().unwrap().column_of, reversed);
}

#[test]
fn a_fight_over_too_few_columns_does_not_drag_the_auction_out() {
    let side = 150;
    let cost = |row: usize, column: usize| (row * column * 1000) as i64;
    let matrix =
        Matrix::new(
            side,
            side,
            |row, column| {
                if row.max(column) < 90 { FORBIDDEN } else { cost(row, column) }
            },
        );
    let mut buffer = vec![0; assignment::workspace_size(side, side)];
    let outcome = matrix.solve(&mut Budget::max_steps(side.pow(3) as u64), &mut buffer);
    assert!(matches!(outcome, Outcome::Impossible(_)));
}

#[test]
fn costs_at_the_edge_of_each_integer_width_do_not_overflow() {
    let side = 100;
    let edges = [24, 31, 56, 60].into_iter().flat_map(|bits| [1 << bits, (1 << bits) + 1]);
    for edge in edges.chain([i64::MAX - 1]) {
        let signed = |high: bool| if high { edge } else { -edge };
        let step = edge / (side * side) as i64;
        for columns in [side, side + 9] {
            let patterns: [&dyn Fn(usize, usize) -> i64; 4] = [
                &|row, column| signed(row < column),
                &|row, column| signed(row.min(column) > 0),
                &|row, column| signed(row * column % 7 > 0),
                &|row, column| step * (2 * (row * column.min(side)) as i64 - (side * side) as i64),
            ];
            for pattern in patterns {
                assert!(Matrix::new(side, columns, pattern).proven_total().is_some());
            }
        }
    }
}

#[test]
fn forbidden_pairs_can_force_the_total_and_the_duals_past_64_bits() {
    // Only the diagonal is complete, and each row would rather have the column before its own.
    let matrix = Matrix::new(50, 50, |row, column| match row.checked_sub(column) {
        Some(0) => i64::MAX - 1,
        Some(1) => i64::MIN,
        _ => FORBIDDEN,
    });
    assert_eq!(matrix.proven_total(), Some(50 * i128::from(i64::MAX - 1)));
}

#[test]
fn an_empty_matrix_has_an_empty_assignment() {
    for (rows, columns) in [(0, 0), (0, 5), (5, 0)] {
        assert_eq!(Matrix::new(rows, columns, |_, _| 1).proven_total(), Some(0));
    }
}

#[test]
fn misuse_is_an_error() {
    let least = assignment::min_workspace_size(2, 3);
    let error = |costs: &[i64], rows, columns, bytes| {
        let mut buffer = vec![0; bytes];
        let workspace = Workspace::new(&mut buffer);
        assignment::assign(costs, rows, columns, &mut Budget::unlimited(), workspace).err()
    };
    assert_eq!(error(&[0; 6], 2, 3, least), None);
    assert_eq!(error(&[0; 6], 2, 3, least - 1), Some(Error::Workspace));
    assert_eq!(error(&[0; 5], 2, 3, least), Some(Error::Length(Input::Costs)));
    let too_long = Some(Error::Unsupported(Input::Costs));
    assert_eq!(error(&[], 0, assignment::MAX_SIDE + 1, least), too_long);
    assert_eq!(error(&[], 0, assignment::MAX_SIDE, least), Some(Error::Workspace));
    assert_eq!(assignment::workspace_size(usize::MAX, usize::MAX), usize::MAX);
}
