//! The flags that say where a report goes, and in what form.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::host::failure::Failure;
use crate::host::output::Destination;
use crate::host::task::{Delivery, Form, Format};

/// The formats that a file's name asks for, by its ending.
const ENDINGS: [(&str, &str); 7] = [
    ("json", "json"),
    ("csv", "csv"),
    ("html", "html"),
    ("htm", "html"),
    ("gpk", "packed"),
    ("dot", "dot"),
    ("gv", "dot"),
];

// The flags of a subcommand whose formats are `F`. A doc comment here would become its description.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs<F: ValueEnum + Send + Sync + 'static> {
    /// The form of the report [default: as the name of --output ends, or else table]
    #[arg(long, value_enum)]
    format: Option<F>,

    /// Write to this file, whole or not at all, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl<F: ValueEnum + Default + Send + Sync> OutputArgs<F> {
    /// Checks that the report can be written, before any time is spent on it.
    pub fn open(&self, inputs: &[PathBuf]) -> Result<(Destination, F), Failure> {
        let destination = match self.output.as_deref().filter(|&path| path != "-") {
            Some(path) => Destination::open("--output", path, inputs)?,
            None => Destination::Stdout,
        };
        Ok((destination, self.format()?))
    }

    fn format(&self) -> Result<F, Failure> {
        let path = self.output.as_deref().unwrap_or(Path::new(""));
        let ending = path.extension().unwrap_or_default();
        let named = ENDINGS.iter().find(|(known, _)| ending.eq_ignore_ascii_case(known));
        match (self.format.clone(), named) {
            (None, Some((_, name))) => F::from_str(name, false).map_err(|_| {
                Failure::new(format!(
                    "--output {}: this command writes no {name}; name another file, or give --format",
                    path.display()
                ))
            }),
            (given, _) => Ok(given.unwrap_or_default()),
        }
    }
}

#[derive(Debug, clap::Args)]
pub struct DeliveryArgs {
    #[command(flatten)]
    output: OutputArgs<Format>,

    /// Add each reader's holder and next holder for each file; in CSV, write these alone
    #[arg(long, help_heading = "Output")]
    routes: bool,
}

impl DeliveryArgs {
    pub fn open(&self, inputs: &[PathBuf]) -> Result<Delivery, Failure> {
        let (destination, format) = self.output.open(inputs)?;
        let is_shown = matches!(destination, Destination::Stdout) && io::stdout().is_terminal();
        if format == Format::Packed && is_shown {
            return Err(Failure::new("--format packed is not text; give --output, or a pipe"));
        }
        Ok(Delivery { destination, form: Form { format, routes: self.routes } })
    }
}
