//! The `geoplace` command.
//!
//! Data goes one way: [`read`] makes a problem of the user's files, [`search`] lends the library
//! its time, [`report`] makes one model of the answer and renders it, and [`output`] writes it.

// Each module uses only those above it.
mod read;

mod failure;

mod text;

mod memory;

mod output;

mod progress;

mod search;

mod report;

mod commands;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

fn main() -> ExitCode {
    let start = Instant::now();
    let exit = commands::Cli::parse().run(start).unwrap_or_else(|failure| {
        commands::tell(format_args!("error: {failure}"));
        commands::Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
