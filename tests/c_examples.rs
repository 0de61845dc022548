//! Compiles the programs in `c_examples/` and `tests/c/`, links them against the real `no_std`
//! archive, and runs them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// Runs `command`, which must succeed, and returns what it printed.
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [out, errors] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success(), "{command:?}: {}\n{out}{errors}", output.status);
    out.into_owned()
}

/// The archive that `make` starts from, built in the same place.
static ARCHIVE: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = Path::new(SCRATCH).parent().unwrap();
    run(Command::new(env!("CARGO"))
        .args(["rustc", "--locked", "--lib", "--profile", "c", "--no-default-features"])
        .args(["--features", "c-runtime", "--crate-type", "staticlib", "--target-dir"])
        .arg(target));
    target.join("c/libgeoplace.a")
});

static COMPILER: LazyLock<cc::Tool> = LazyLock::new(|| {
    let version = run(Command::new(env!("CARGO")).arg("-vV"));
    let host = version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap();
    let mut build = cc::Build::new();
    build.host(host).target(host).opt_level(1).debug(false).cargo_metadata(false);
    build.std("c99").include("include").flag("-pedantic").flag("-pthread");
    build.warnings(true).extra_warnings(true).warnings_into_errors(true).get_compiler()
});

/// Builds and runs a C program, and returns what it printed.
fn output_of(source: impl AsRef<Path>) -> String {
    let folder = tempfile::tempdir_in(SCRATCH).unwrap();
    let program = folder.path().join("program");
    run(COMPILER.to_command().arg(source.as_ref()).arg(&*ARCHIVE).arg("-o").arg(&program));
    run(&mut Command::new(program))
}

fn run_all(folder: &str) {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let sources: Vec<_> = paths.filter(|path| path.extension() == Some("c".as_ref())).collect();
    assert!(!sources.is_empty());
    for source in sources {
        output_of(source);
    }
}

#[test]
fn every_example_runs() {
    run_all("c_examples");
}

#[test]
fn every_c_test_passes() {
    run_all("tests/c");
}

#[test]
fn the_first_plan_is_the_papers() {
    let expected = "site 0 holds file 2\nsite 1 holds file 1\nsite 2 holds file 2\n\
                    site 3 holds file 0\naverage read: 1.25 ms\n";
    assert_eq!(output_of("c_examples/first_plan.c"), expected);
}

#[test]
fn example_1_gives_the_papers_tables() {
    let output = output_of("c_examples/paper.c");
    for expected in [
        "Floors in ms: 2 2 5 2\n",
        "Nearest-neighbour graph: A>BD B>AD C>BD D>AB\n",
        "Extended graph: A>BD B>ACD C>BD D>ABC\n",
        "  A: 0.1 0.45 0.45\n  B: 0.575 0.225 1.45\n  C: 0 0 0\n  D: 0.575 0.575 1.1\n",
        "  AC: 0.1 0.45 0.45 -> W3\n",
        "  B: 0.575 0.225 1.45 -> W2\n",
        "  D: 0.575 0.575 1.1 -> W1\n",
        "step by step: 1.25 ms\n",
        "in one call: 1.25 ms, from 1 coloring\n",
    ] {
        assert!(output.contains(expected), "{expected:?} is missing from:\n{output}");
    }
}

#[test]
fn the_daemon_outlives_a_site_and_takes_in_another() {
    let output = output_of("c_examples/daemon.c");
    for expected in ["site D is gone\n", "site F joins\n", "5 sites: ", ", none lost\n"] {
        assert!(output.contains(expected), "{expected:?} is missing from:\n{output}");
    }
}

#[test]
fn the_assignment_is_the_cheapest() {
    let expected = "job 0 goes to worker 1\njob 1 goes to worker 0\njob 2 goes to worker 3\n\
                    total cost: 2\n";
    assert_eq!(output_of("c_examples/assignment.c"), expected);
}
