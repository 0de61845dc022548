//! The assignment solver against exhaustive search, and against its own proofs.

use geoplace::assignment::{self, Assignment, FORBIDDEN, Outcome, UNASSIGNED, Witness};
use geoplace::{Budget, Workspace};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Debug)]
struct Matrix {
    rows: usize,
    columns: usize,
    costs: Vec<i64>,
}

impl Matrix {
    fn cost(&self, row: usize, column: usize) -> Option<i128> {
        let cost = self.costs[row * self.columns + column];
        (cost != FORBIDDEN).then_some(cost.into())
    }

    fn solve<'w>(&self, budget: &mut Budget<'_>, buffer: &'w mut [u8]) -> Outcome<'w> {
        assignment::solve(&self.costs, self.rows, self.columns, budget, Workspace::new(buffer))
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

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1955);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn small_matrices_agree_with_exhaustive_search(matrix in small_matrix()) {
        prop_assert_eq!(matrix.proven_total(), matrix.exhaustive(0, 0));
    }
}
