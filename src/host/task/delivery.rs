//! How `plan`, `evaluate` and `mds` hand over their report.

use std::io::{self, Write};
use std::time::Duration;

use crate::host::failure::Failure;
use crate::host::output::Destination;
use crate::host::report::{self, Report, Status, Subject};
use crate::host::wording::spelt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// For a person
    #[default]
    Table,
    /// Everything, for a program; --current and --placement read it
    Json,
    /// One line of site,file for each copy; --current and --placement read it
    Csv,
    /// One page with a map and charts, to hand to a colleague
    Html,
    /// Compact bytes for nodes to serve reads from; --current and --placement read it
    Packed,
}

impl Format {
    /// Whether it has no place for anything but a placement or its routes.
    pub fn is_bare(self) -> bool {
        matches!(self, Self::Csv | Self::Packed)
    }
}

/// How a report is to be rendered.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub format: Format,
    pub routes: bool,
}

impl Form {
    pub fn check_coded(&self) -> Result<(), Failure> {
        if self.format == Format::Csv && !self.routes {
            return Err(Failure::new("CSV cannot hold a coded plan; use --format json"));
        }
        if self.format == Format::Packed {
            return Err(Failure::new(report::packed::NO_CODES));
        }
        Ok(())
    }

    /// Refuses what takes whole tables, if the problem is too large for them.
    pub fn check_size(&self, subject: Subject<'_>) -> Result<(), Failure> {
        match (self.format, self.routes) {
            (Format::Html, _) => subject.check_whole("the HTML page"),
            (Format::Packed, _) | (_, false) => Ok(()),
            (_, true) => subject.check_whole(&spelt("--routes")),
        }
    }

    /// About how long the report on a plan will take, where one placement took `measuring`.
    pub fn time_needed(&self, subject: Subject<'_>, measuring: Duration) -> Duration {
        let problem = &subject.problem;
        let cells = (problem.sites() * problem.files()) as u64;
        let mean_size = (subject.problem.total_size() / problem.files() as u64).max(1);
        let copies = (subject.total_room() / u128::from(mean_size)).min(cells.into()) as u64;
        let most_moves = problem.rules().max_moves.map_or(copies, |most| most.min(copies));
        let is_ordered = subject.input.fits_whole() && !self.format.is_bare();
        let moves = if subject.input.current.is_some() && is_ordered { most_moves } else { 0 };
        // In nanoseconds. A page walks every route, and lays the sites out.
        let (once, per_cell) = match (self.format, self.routes) {
            (Format::Html, _) => (20_000_000, 150),
            (Format::Packed, _) => (0, 10),
            (_, false) => (0, 0),
            (Format::Table, true) => (0, 1000),
            (Format::Json | Format::Csv, true) => (0, 500),
        };
        // A plan is copied and checked, and for a fuller report its every failure is tried.
        let passes = if self.format.is_bare() { 4 } else { 7 };
        passes * measuring
            + Duration::from_nanos(once + per_cell * cells + 100 * copies + 3000 * moves)
    }

    pub fn render(&self, report: &Report<'_>, out: &mut dyn Write) -> io::Result<()> {
        match self.format {
            Format::Table => report::table::write(report, self.routes, out),
            Format::Json => report::json::write(report, self.routes, out),
            Format::Csv => report::csv::write(report, self.routes, out),
            Format::Html => report::html::write(report, out),
            Format::Packed => report::packed::write(report, out),
        }
    }
}

#[derive(Debug)]
pub struct Delivery {
    pub destination: Destination,
    pub form: Form,
}

impl Delivery {
    /// Writes the report, and on `aside` what the user must not miss.
    pub fn write(&self, report: &Report<'_>, aside: &mut dyn Write) -> Result<(), Failure> {
        // Only a placement may replace a file, which may be the one that the store runs on. And an
        // empty CSV placement would read as "delete everything".
        let is_bare = self.form.format.is_bare();
        let keeps_old = report.placed().is_none() && self.destination.replaces_a_file();
        if report.placed().is_some() || !(keeps_old || is_bare) {
            self.destination.write(|out| self.form.render(report, out))?;
        }
        if self.hides_verdict(report) {
            let _ = report::table::write_verdict(report, aside);
        }
        if keeps_old {
            let _ = writeln!(aside, "\nThe --output file is left as it was.");
        }
        Ok(())
    }

    /// Whether the verdict is bad news that the user would not see. A bare format has no place for any.
    fn hides_verdict(&self, report: &Report<'_>) -> bool {
        let is_bare = self.form.format.is_bare();
        match report.status() {
            Status::Optimal => false,
            Status::Feasible => is_bare && report.search.is_some(),
            _ => is_bare || !matches!(self.destination, Destination::Stdout),
        }
    }
}
