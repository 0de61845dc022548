//! Times the assignment solver beside SciPy, lap, lapjv and pathfinding on the same matrices, and
//! prints the table of docs/assignment.md.
//!
//! `PYTHON` names an interpreter that has those three packages. Arguments, if any, are the sides
//! to run in place of 8, 64, 512 and 2048.

use std::env;
use std::ffi::c_long;
use std::hint::black_box;
use std::io::Write;
use std::process::{Command, Stdio};

use geoplace::{Budget, Workspace, assignment};
use pathfinding::prelude::{Matrix, kuhn_munkres};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// A solver keeps starting rounds for this long, and its best round counts.
const SECONDS: f64 = 0.3;

/// A round solves different matrices with this many cells in all, so that no branch predictor can
/// learn a small one by heart.
const CELLS: usize = 1 << 19;

type Generator = fn(&mut TestRng, usize) -> Vec<i64>;

const KINDS: [(&str, Generator); 4] =
    [("uniform", uniform), ("geometric", geometric), ("low-rank", low_rank), ("ties", ties)];

fn draw(random: &mut TestRng, count: usize, end: i64) -> Vec<i64> {
    (0..count).map(|_| random.random_range(0..end)).collect()
}

/// Gives each row and each column `D` numbers below its `ends`, and prices every pair by them.
fn pairwise<const D: usize>(
    random: &mut TestRng,
    side: usize,
    ends: [i64; 2],
    cost: fn(&[i64], &[i64]) -> i64,
) -> Vec<i64> {
    let [rows, columns] = ends.map(|end| draw(random, side * D, end));
    rows.chunks(D).flat_map(|row| columns.chunks(D).map(move |column| cost(row, column))).collect()
}

fn uniform(random: &mut TestRng, side: usize) -> Vec<i64> {
    draw(random, side * side, 1_000_000)
}

/// Distances between two sets of points in a square.
fn geometric(random: &mut TestRng, side: usize) -> Vec<i64> {
    pairwise::<2>(random, side, [1_000_000; 2], |a, b| {
        ((a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)).isqrt()
    })
}

/// Color costs: over four readers, the wait for a class times the demand for a file.
fn low_rank(random: &mut TestRng, side: usize) -> Vec<i64> {
    pairwise::<4>(random, side, [200_000, 10_000], |waits, demands| {
        waits.iter().zip(demands).map(|(wait, demand)| wait * demand).sum()
    })
}

fn ties(random: &mut TestRng, side: usize) -> Vec<i64> {
    draw(random, side * side, 10)
}

/// One solver's result on one set of matrices.
struct Timing {
    /// CPU time for one matrix.
    seconds: f64,
    /// The sum of the least totals.
    total: i128,
}

fn cpu_seconds() -> f64 {
    // The standard library has only wall clocks, which other programs disturb.
    #[allow(unsafe_code)]
    unsafe extern "C" {
        safe fn clock() -> c_long;
    }
    clock() as f64 / if cfg!(windows) { 1e3 } else { 1e6 }
}

fn measure<M>(matrices: &[M], mut solve: impl FnMut(&M) -> i128) -> Timing {
    let end = cpu_seconds() + SECONDS;
    let mut seconds = f64::INFINITY;
    loop {
        let start = cpu_seconds();
        let total = matrices.iter().map(|matrix| solve(black_box(matrix))).sum();
        let now = cpu_seconds();
        seconds = seconds.min((now - start) / matrices.len() as f64);
        if now > end {
            return Timing { seconds, total };
        }
    }
}

fn time_geoplace(matrices: &[Vec<i64>], side: usize) -> Timing {
    let mut buffer = vec![0; assignment::workspace_size(side, side)];
    measure(matrices, |costs| {
        let workspace = Workspace::new(&mut buffer);
        let outcome = assignment::assign(costs, side, side, &mut Budget::unlimited(), workspace);
        black_box(outcome).unwrap().assignment().unwrap().total
    })
}

/// pathfinding maximises, so it gets the costs negated beforehand.
fn time_pathfinding(matrices: &[Vec<i64>], side: usize) -> Timing {
    let negated = |costs: &Vec<i64>| Matrix::from_fn(side, side, |(i, j)| -costs[i * side + j]);
    let weights: Vec<_> = matrices.iter().map(negated).collect();
    measure(&weights, |weights| -i128::from(black_box(kuhn_munkres(weights)).0))
}

fn time_python(matrices: &[Vec<i64>], side: usize) -> Vec<Timing> {
    let mut child = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()))
        .args(["-c", include_str!("peers.py")])
        .args([side.to_string(), matrices.len().to_string(), SECONDS.to_string()])
        // Idle BLAS threads spin, and would be charged to the solvers.
        .env("OPENBLAS_NUM_THREADS", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("cannot start Python; set PYTHON to an interpreter");
    let bytes: Vec<u8> = matrices.iter().flatten().flat_map(|cost| cost.to_le_bytes()).collect();
    let sent = child.stdin.take().unwrap().write_all(&bytes);
    let output = child.wait_with_output().unwrap();
    assert!(sent.is_ok() && output.status.success(), "Python failed: pip install scipy lap lapjv");
    let parse = |line: &str| {
        let (seconds, total) = line.split_once(' ').unwrap();
        Timing { seconds: seconds.parse().unwrap(), total: total.parse().unwrap() }
    };
    String::from_utf8(output.stdout).unwrap().lines().map(parse).collect()
}

/// Three significant digits and a unit.
fn show(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e3, "ms"), (1e6, "µs")].map(|(scale, unit)| (seconds * scale, unit));
    let (value, unit) = units.into_iter().find(|&(value, _)| value >= 1.0).unwrap_or(units[2]);
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

fn main() {
    // `cargo test --all-targets` runs this program too, without the flag.
    if !env::args().any(|argument| argument == "--bench") {
        return;
    }
    let mut sides: Vec<usize> = env::args().filter_map(|argument| argument.parse().ok()).collect();
    if sides.is_empty() {
        sides = vec![8, 64, 512, 2048];
    }

    println!("| Kind | k | geoplace | SciPy | lap | lapjv | pathfinding | Best peer ÷ geoplace |");
    println!("| --- |{}", " ---: |".repeat(7));
    let mut ratios = Vec::new();
    for (kind, generate) in KINDS {
        for &side in &sides {
            let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]);
            let count = CELLS.div_ceil(side * side);
            let matrices: Vec<_> = (0..count).map(|_| generate(&mut random, side)).collect();

            let ours = time_geoplace(&matrices, side);
            let mut peers = time_python(&matrices, side);
            peers.push(time_pathfinding(&matrices, side));
            print!("| {kind} | {side} | {} |", show(ours.seconds));
            for peer in &peers {
                assert_eq!(peer.total, ours.total, "the totals differ on {kind} {side}");
                print!(" {} |", show(peer.seconds));
            }
            let best = peers.iter().map(|peer| peer.seconds).fold(f64::INFINITY, f64::min);
            println!(" {:.1} |", best / ours.seconds);
            ratios.push(best / ours.seconds);
        }
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let least = ratios.into_iter().fold(f64::INFINITY, f64::min);
    println!("\nAgainst the best peer of each row: geometric mean {mean:.1}, least {least:.1}.");
}
