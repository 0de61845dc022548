//! `geoplace export`.

use std::io::{self, Read};
use std::path::PathBuf;

use super::Exit;
use crate::host::failure::Failure;
use crate::host::stores::folder;
use crate::host::stores::nginx::NginxOptions;
use crate::host::task::{self, ExportOptions, System};

/// Turn a JSON plan into routes for nginx, or into a script of moves for rclone or SeaweedFS
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  geoplace export plan.json --to nginx --address '{site}.example.org:8080' --output routes
  geoplace export plan.json --to rclone --address '{site}:media' --output moves.sh
  geoplace export plan.json --to seaweedfs --master master.example.org:9333 --output moves.sh")]
pub struct Export {
    /// A JSON plan, or - for standard input; for a script, one that was made with --current
    plan: PathBuf,

    /// The system to write for
    #[arg(long, value_name = "SYSTEM")]
    to: System,

    /// Where a site's store is: SITE=ADDRESS, or for all the others a pattern with {site}
    ///
    /// For nginx that is HOST:PORT. For rclone it is a remote or a folder, {site}: unless given. For
    /// SeaweedFS it is a data centre, {site} unless given.
    #[arg(long, allow_hyphen_values = true)]
    address: Vec<String>,

    /// The script's file, in place of standard output; for nginx, a folder
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,

    /// Where nginx takes reads [default: 80]
    #[arg(long, value_name = "PORT", help_heading = "nginx")]
    listen: Option<String>,

    /// The files are SeaweedFS volumes: route a read by the volume in its file id
    #[arg(long, help_heading = "nginx")]
    volumes: bool,

    /// Write only what goes inside http { }, for your own configuration to include
    #[arg(long, help_heading = "nginx")]
    fragment: bool,

    /// The master that the script asks [default: localhost:9333]
    #[arg(long, value_name = "HOST:PORT", help_heading = "SeaweedFS")]
    master: Option<String>,
}

impl Export {
    pub fn run(self) -> Result<Exit, Failure> {
        let Self { plan, to, address, output, listen, volumes, fragment, master } = self;
        let mut json = Vec::new();
        let (name, read) = match plan.to_str() {
            Some("-") => ("standard input".into(), io::stdin().read_to_end(&mut json)),
            _ => (
                plan.to_string_lossy(),
                folder::open(&plan).and_then(|mut it| it.read_to_end(&mut json)),
            ),
        };
        read.map_err(|error| Failure::new(format!("{name}: {error}")))?;
        let nginx = NginxOptions { listen, volumes, fragment };
        let export: task::Export =
            task::export(&name, &json, &ExportOptions { to, address, master, nginx })?;
        export.write(output.as_deref().filter(|&path| path != "-"), &[plan]).map(|()| Exit::Done)
    }
}
