//! The placement in packed bytes.

use std::collections::HashSet;

use crate::host::read::Holder;
use crate::host::read::error::{Error, Result, quoted};
use crate::serve;

pub fn holders(bytes: &[u8]) -> Result<Vec<Holder>> {
    let packed = serve::unpack(bytes).map_err(Error::new)?;
    // Numbers alone could stand for other sites and files than today's, and copies would be deleted.
    let names = packed.names().ok_or_else(|| {
        Error::new("this placement was packed without names")
            .hint("pack it with the names of its sites and files, or give lines of site,file")
    })?;
    let names = str::from_utf8(names).map_err(|_| Error::new("its names are not UTF-8"))?;
    let names: Vec<_> = names.split_terminator('\0').collect();
    let (sites, files) = names.split_at(packed.sites());
    for (kind, names) in [("sites", sites), ("files", files)] {
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
            return Err(Error::new(format_args!("two of its {kind} are named {}", quoted(name))));
        }
    }

    let holder = |(site, name): (usize, &&str)| {
        let held = (0..files.len()).filter(|&file| packed.holds(site, file));
        let led = held.clone().filter(|&file| packed.leader(file).map(usize::from) == Some(site));
        let named = |file: usize| files[file].to_owned();
        let (holds, leads) = (held.map(named).collect(), led.map(named).collect());
        Holder { name: (*name).to_owned(), holds, leads, coded: Vec::new() }
    };
    Ok(sites.iter().enumerate().map(holder).filter(|holder| !holder.holds.is_empty()).collect())
}
