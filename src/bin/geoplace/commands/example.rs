//! `geoplace example`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::Exit;
use crate::host::failure::Failure;
use crate::host::output::Destination;
use crate::host::read::printable;

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../../examples/cities/", $name)))),*]
    };
}

const FILES: [(&str, &str); 11] = files![
    "rtt-estimated.csv",
    "demand.csv",
    "sites.csv",
    "rules.csv",
    "demand-small.csv",
    "video-catalog.csv",
    "video-demand.csv",
    "video-sites.csv",
    "db-reads.csv",
    "db-writes.csv",
    "db-sites.csv"
];

/// Write out a small problem to try the other commands on; no file is overwritten
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  geoplace example
  geoplace plan --rtt rtt-estimated.csv --demand demand.csv --sites sites.csv")]
pub struct Example {
    /// The folder to write to, made if need be
    #[arg(default_value = ".")]
    folder: PathBuf,
}

impl Example {
    pub fn run(self) -> Result<Exit, Failure> {
        let mut missing = Vec::new();
        for (name, text) in FILES {
            let path = self.folder.join(name);
            if path.symlink_metadata().is_err() {
                missing.push((path, text));
            } else if !(path.is_file() && fs::read(&path).is_ok_and(|old| old == text.as_bytes())) {
                return Err(Failure::new(format!(
                    "{} exists, so nothing was written; name another folder: geoplace example FOLDER",
                    path.display()
                )));
            }
        }
        fs::create_dir_all(&self.folder).map_err(|error| {
            Failure::new(format!("cannot make {}: {}", self.folder.display(), error.kind()))
        })?;
        for (path, text) in missing {
            Destination::NewFile(path).write(|out| out.write_all(text.as_bytes()))?;
        }
        Destination::Stdout.write(|out| self.introduce(out)).map(|()| Exit::Done)
    }

    fn introduce(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let folder = match self.folder.as_path() {
            folder if folder == Path::new(".") => "this folder".to_owned(),
            folder => printable(&folder.to_string_lossy()).into_owned(),
        };
        writeln!(
            out,
            "\
A made-up store with sites in nine cities is in {folder}:

  rtt-estimated.csv  round trips in ms: estimates from coordinates, not measurements
  sites.csv          each site's slots, region and coordinates
  demand.csv         invented requests for 12 files
  rules.csv          where customers' data may lie
  demand-small.csv   invented requests for 3 files, few enough to explain
  video-*.csv        a video catalogue: sizes, requests, and each site's room and price
  db-*.csv           a database of 8 shards: reads, writes, and each site's slots

From there, try:

  geoplace plan --rtt rtt-estimated.csv --demand demand.csv --sites sites.csv
  geoplace plan --rtt rtt-estimated.csv --demand demand.csv --sites sites.csv --rules rules.csv --copies 2
  geoplace plan --rtt rtt-estimated.csv --demand video-demand.csv --sites video-sites.csv --catalog video-catalog.csv
  geoplace plan --rtt rtt-estimated.csv --demand db-reads.csv --sites db-sites.csv --writes db-writes.csv --copies 3
  geoplace explain --rtt rtt-estimated.csv --demand demand-small.csv"
        )
    }
}
