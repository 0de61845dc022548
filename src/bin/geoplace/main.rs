//! The `geoplace` command: flags and exit statuses round the host layer.

#[path = "../../host/mod.rs"]
#[expect(dead_code, reason = "tables in memory are for the Python package")]
mod host;

// Each module uses only those above it.
mod terminal;

mod flags;

mod commands;

mod system;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
// The host layer names the core's items from the root.
use geoplace::*;

fn main() -> ExitCode {
    let start = Instant::now();
    system::survive_file_limit();
    let exit = commands::Cli::parse().run(start).unwrap_or_else(|failure| {
        terminal::tell(format_args!("error: {failure}"));
        commands::Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
