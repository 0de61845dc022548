//! A stored plan, as what a running store is told.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::host::failure::Failure;
use crate::host::output::Destination;
use crate::host::stores::address::Addresses;
use crate::host::stores::nginx::{Nginx, NginxOptions, Routes};
use crate::host::stores::plan::Plan;
use crate::host::stores::{self, rclone, seaweedfs};
use crate::host::wording::{quoted, spelt};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum System {
    /// A configuration for each site, which sends every read to its nearest holder
    Nginx,
    /// The moves of files and folders, as a script
    Rclone,
    /// The moves of volumes, as a script
    Seaweedfs,
}

/// Each field has the meaning of the flag and the keyword of its name.
#[derive(Clone, Debug)]
pub struct ExportOptions {
    pub to: System,
    pub address: Vec<String>,
    pub master: Option<String>,
    pub nginx: NginxOptions,
}

#[derive(Debug)]
pub enum Export {
    Script(String),
    /// Each file's path in the folder, and its text.
    Folder(Vec<(String, String)>),
}

/// Exports the plan in `json`, which messages call `name`.
pub fn export(name: &str, json: &[u8], options: &ExportOptions) -> Result<Export, Failure> {
    let ExportOptions { to, address, master, nginx } = options;
    let is_for_nginx = nginx.listen.is_some() || nginx.volumes || nginx.fragment;
    if is_for_nginx && *to != System::Nginx {
        return Err(Failure::new(spelt("--listen, --volumes and --fragment need --to=nginx")));
    }
    if master.is_some() && *to != System::Seaweedfs {
        return Err(Failure::new(spelt("--master needs --to=seaweedfs")));
    }
    let export = Plan::parse(json).and_then(|plan| {
        let addresses = Addresses::parse(address, &plan.sites)?;
        match to {
            System::Nginx => configurations(&plan, &Nginx::new(&plan, &addresses, nginx)?),
            System::Rclone => rclone::script(&plan, &addresses).map(Export::Script),
            System::Seaweedfs => {
                seaweedfs::script(&plan, &addresses, master.as_deref()).map(Export::Script)
            }
        }
    });
    export.map_err(|cause| Failure::new(format!("{name}: {cause}")))
}

/// Without steps, the moving routes are the planned ones. They are written all the same, so that
/// none of an earlier plan stay in the folder.
fn configurations(plan: &Plan, nginx: &Nginx<'_>) -> stores::Result<Export> {
    let (mut files, mut taken) = (Vec::new(), Vec::new());
    for (reader, site) in plan.sites[..plan.readers()].iter().enumerate() {
        // Many disks take two names that differ in case for one.
        let folded = site.to_lowercase();
        if site.contains(|c: char| c.is_control() || matches!(c, '/' | '\\'))
            || site.len() > 250
            || taken.contains(&folded)
        {
            return Err(format!("no file can be named after the site {}", quoted(site)));
        }
        taken.push(folded);
        for (folder, routes) in [("moving", Routes::Moving), ("planned", Routes::Planned)] {
            files.push((format!("{folder}/{site}.conf"), nginx.configuration(reader, routes)?));
        }
    }
    Ok(Export::Folder(files))
}

impl Export {
    /// Writes to `output`, or a script to standard output. No file among `inputs` is replaced.
    pub fn write(&self, output: Option<&Path>, inputs: &[PathBuf]) -> Result<(), Failure> {
        let open = |path: &Path| Destination::open(&spelt("--output"), path, inputs);
        let files = match (self, output) {
            (Self::Script(text), None) => vec![(Destination::Stdout, text)],
            (Self::Script(text), Some(path)) => vec![(open(path)?, text)],
            (Self::Folder(_), None) => {
                return Err(Failure::new(spelt(
                    "each site gets its own files; give --output a folder",
                )));
            }
            (Self::Folder(files), Some(folder)) => {
                let opened = files.iter().map(|(name, text)| {
                    let path = folder.join(name);
                    let parent = path.parent().unwrap_or(folder);
                    fs::create_dir_all(parent).map_err(|error| {
                        Failure::new(format!("cannot make {}: {}", parent.display(), error.kind()))
                    })?;
                    Ok((open(&path)?, text))
                });
                opened.collect::<Result<_, Failure>>()?
            }
        };
        files.iter().try_for_each(|(to, text)| to.write(|out| out.write_all(text.as_bytes())))
    }
}
