//! The placement in packed bytes.

use crate::host::read::Holder;
use crate::host::read::error::{Error, Result, quoted};
use crate::host::read::names::Names;
use crate::serve;

/// Gives `each` the sites that hold anything, in turn.
pub fn holders(bytes: &[u8], each: &mut dyn FnMut(&Holder) -> Result<()>) -> Result<()> {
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
        let mut seen = Names::default();
        if let Some((_, name)) = names.iter().enumerate().find(|(at, name)| seen.add(name) != *at) {
            return Err(Error::new(format_args!("two of its {kind} are named {}", quoted(name))));
        }
    }

    let holder = |(site, name): (usize, &&str)| {
        let held: Vec<_> = (0..files.len()).filter(|&file| packed.holds(site, file)).collect();
        let led = held.iter().filter(|&&file| packed.leader(file).map(usize::from) == Some(site));
        let named = |&file: &usize| files[file].to_owned();
        let (holds, leads) = (held.iter().map(named).collect(), led.map(named).collect());
        Holder { name: (*name).to_owned(), holds, leads, coded: Vec::new() }
    };
    sites
        .iter()
        .enumerate()
        .map(holder)
        .filter(|it| !it.holds.is_empty())
        .try_for_each(|it| each(&it))
}
