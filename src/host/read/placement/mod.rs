//! A placement: lines of `site,file`, a JSON plan, or the packed form.

mod copies;
mod current;
mod packed;
mod plan;

use super::error::{Result, quoted, some_of};
use super::source::Reading;
use super::{Input, Placement};
pub use copies::FILE;
use copies::{Copies, Purpose, leader_table};
pub use current::read_current;

/// A placement to be judged. Its copies at sites that are left out count for nothing.
pub fn read(reading: &Reading<'_>, input: &Input) -> Result<Placement> {
    let copies = Copies::read(reading, input, Purpose::Evaluate)?;
    if !copies.other_sites.is_empty() {
        let sites = some_of(copies.other_sites.iter().map(quoted));
        reading.note(format_args!("set aside the copies at sites that are left out: {sites}"));
    }
    copies.sites.report(reading);
    copies.files.report(reading);
    let leaders = copies.leaders.into_iter().map(|(file, site)| (file as usize, site));
    let (held, leaders) = (copies.held.to_held(), leader_table(leaders, input));
    Ok(Placement { held, coded: copies.coded, leaders, ..Placement::default() })
}
