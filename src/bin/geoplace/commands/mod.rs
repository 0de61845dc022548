//! The subcommands, and the steps that they share.

mod evaluate;
mod example;
mod explain;
mod export;
mod mds;
mod plan;
mod sweep;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, process, thread};

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::host::failure::Failure;
use crate::host::output::Destination;
use crate::host::read::{Input, Options};
use crate::host::report::{Report, Status};
use crate::host::run::Allowance;
use crate::host::task::Delivery;
use crate::terminal::tell;

/// Reading may pass the time limit by this much, so that a small input always gets its report.
/// It is half of the 50 ms that a run may be late by: giving back a large input's memory takes time too.
const READING_GRACE: Duration = Duration::from_millis(25);

/// Decides which files each site of a geo-distributed store should hold, and proves how good the
/// answer is.
#[derive(Debug, Parser)]
#[command(
    name = "geoplace",
    version,
    max_term_width = 100,
    after_help = "\
Example:
  geoplace example    # writes a small problem here, and prints the command that plans it

Exit status:
  0 with a plan, 1 when impossible, 2 for bad input or a want of memory or disk,
  3 with neither a plan nor a proof"
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    Plan(plan::Plan),
    Evaluate(evaluate::Evaluate),
    Sweep(sweep::Sweep),
    Explain(explain::Explain),
    Mds(mds::Mds),
    Export(export::Export),
    Example(example::Example),
    /// Print a script that completes geoplace's commands and flags in a shell
    #[command(after_help = "\
Example:
  geoplace completions bash > ~/.local/share/bash-completion/completions/geoplace")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

/// The exit status.
#[derive(Clone, Copy, Debug)]
pub enum Exit {
    Done = 0,
    /// No plan exists, or the placement given breaks a rule.
    Impossible = 1,
    BadInput = 2,
    Undecided = 3,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal | Status::Feasible => Self::Done,
            Status::Impossible | Status::Invalid => Self::Impossible,
            Status::Undecided => Self::Undecided,
        }
    }
}

impl Cli {
    /// Runs the command of a process that began at `start`.
    pub fn run(self, start: Instant) -> Result<Exit, Failure> {
        match self.command {
            Command::Plan(plan) => plan.run(start),
            Command::Evaluate(evaluate) => evaluate.run(),
            Command::Sweep(sweep) => sweep.run(start),
            Command::Explain(explain) => explain.run(start),
            Command::Mds(mds) => mds.run(),
            Command::Export(export) => export.run(),
            Command::Example(example) => example.run(),
            Command::Completions { shell } => {
                // The generator panics when a write fails, so it gets a buffer.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "geoplace", &mut script);
                Destination::Stdout.write(|out| out.write_all(&script)).map(|()| Exit::Done)
            }
        }
    }
}

/// Reading cannot be stopped part way. If the time ends first, so does the process: nothing has been
/// written yet.
fn load(problem: &Options, allowance: Allowance<'_>) -> Result<Input, Failure> {
    let (reading, finished) = mpsc::channel::<()>();
    let watchdog = allowance.end(false).map(|end| {
        let left = end.saturating_duration_since(Instant::now()).saturating_add(READING_GRACE);
        thread::Builder::new().spawn(move || {
            if finished.recv_timeout(left) == Err(RecvTimeoutError::Timeout) {
                tell("undecided: time ran out while the input was read; raise --time-limit");
                process::exit(Exit::Undecided as i32);
            }
        })
    });
    let watchdog = watchdog.transpose();
    let watchdog =
        watchdog.map_err(|error| Failure::new(format!("cannot start a thread: {error}")))?;
    let input = problem.load();
    drop(reading);
    // It may be about to end the process, and must not do so part way through a report.
    watchdog.map(thread::JoinHandle::join);
    Ok(input.inspect(tell_notes)?)
}

fn deliver(delivery: &Delivery, report: &Report<'_>) -> Result<Exit, Failure> {
    delivery.write(report, &mut io::stderr()).map(|()| report.status().into())
}

/// Says on standard error what reading filled in, dropped or doubts.
fn tell_notes(input: &Input) {
    input.notes.iter().for_each(tell);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent_and_every_help_has_an_example() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains(&format!("  geoplace {}", command.get_name())), "{help}");
        }
    }
}
