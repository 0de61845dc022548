//! What an operator demands of a placement, beyond its capacities.

use super::{Micros, NO_LIMIT};
use crate::{Error, Input};

/// What an operator demands of a placement. Start from [`Rules::default`] and set what applies.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Rules<'a> {
    /// Every file is held in at least this many zones; 1 or more.
    pub copies: u32,
    /// Each site's failure domain, a number below the number of sites. Without it, each site is a
    /// zone of its own.
    pub zones: Option<&'a [u32]>,
    /// Each site's region, any number, for rules that name a [`Place::Region`].
    pub regions: Option<&'a [u32]>,
    /// Pins and bans, in any order.
    pub list: &'a [Rule],
    /// Each site's service level, or [`NO_LIMIT`]. It replaces the site's limit, and takes the site
    /// out of the stretch.
    pub max_latency: Option<&'a [Micros]>,
    /// Today's placement. Among equally good plans, the one with the fewest moves from it is taken.
    /// A move is one copy that the plan has and this lacks.
    pub current: Option<&'a [u8]>,
    /// The most moves from `current`.
    pub max_moves: Option<u64>,
}

impl Default for Rules<'_> {
    fn default() -> Self {
        Self::NONE
    }
}

impl Rules<'_> {
    pub(crate) const NONE: Self = Self {
        copies: 1,
        zones: None,
        regions: None,
        list: &[],
        max_latency: None,
        current: None,
        max_moves: None,
    };

    pub(crate) fn check(&self, sites: usize, files: usize) -> Result<(), Error> {
        for (input, table) in [
            (Input::Zones, self.zones),
            (Input::Regions, self.regions),
            (Input::MaxLatency, self.max_latency),
        ] {
            table.map_or(Ok(()), |table| Error::expect_length(input, table, sites))?;
        }
        match self.current {
            Some(current) => Error::expect_length(Input::Current, current, sites * files)?,
            None if self.max_moves.is_some() => return Err(Error::Length(Input::Current)),
            None => {}
        }
        if self.copies == 0 {
            return Err(Error::Range(Input::Copies, 0));
        }
        if let Some(site) = (0..sites).find(|&site| self.zone(site) >= sites) {
            return Err(Error::Range(Input::Zones, site));
        }
        if u32::try_from(self.list.len()).is_err() {
            return Err(Error::Length(Input::Rules));
        }
        let fits = |rule: &Rule| rule.fits(sites, files, self.regions.is_some());
        match self.list.iter().position(|rule| !fits(rule)) {
            Some(index) => Err(Error::Range(Input::Rules, index)),
            None => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn zone(&self, site: usize) -> usize {
        self.zones.map_or(site, |zones| zones[site] as usize)
    }

    /// The limit that `reader` has in place of one from the stretch.
    pub(crate) fn service_level(&self, reader: usize) -> Option<Micros> {
        self.max_latency.map(|levels| levels[reader]).filter(|&level| level != NO_LIMIT)
    }

    /// Whether `site` is, or lies in, `place`.
    pub(crate) fn is_in(&self, site: usize, place: Place) -> bool {
        match place {
            Place::Site(named) => named as usize == site,
            Place::Region(named) => self.regions.is_some_and(|regions| regions[site] == named),
        }
    }
}

/// What a [`Rule`] says of its file and place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleKind {
    /// The place holds at least one copy.
    Pin = 1,
    /// The place holds no copy.
    Forbid = 2,
    /// Every copy lies in this place, or in that of another `Only` rule for the same file.
    Only = 3,
}

/// Where a [`Rule`] applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The site with this index.
    Site(u32),
    /// Every site with this number in [`Rules::regions`].
    Region(u32),
}

/// One pin or ban.
///
/// It is four plain numbers, so that the C interface can lend an array of them as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Rule {
    /// A [`RuleKind`].
    kind: u32,
    /// 0 when `place` is a site, 1 when it is a region.
    scope: u32,
    place: u32,
    file: u32,
}

impl Rule {
    /// The rule of this kind for `file` at `place`.
    pub const fn new(kind: RuleKind, place: Place, file: u32) -> Self {
        let (scope, place) = match place {
            Place::Site(site) => (0, site),
            Place::Region(region) => (1, region),
        };
        Self { kind: kind as u32, scope, place, file }
    }

    /// What the rule says.
    pub const fn kind(&self) -> RuleKind {
        match self.kind {
            1 => RuleKind::Pin,
            2 => RuleKind::Forbid,
            _ => RuleKind::Only,
        }
    }

    /// Where it applies.
    pub const fn place(&self) -> Place {
        match self.scope {
            0 => Place::Site(self.place),
            _ => Place::Region(self.place),
        }
    }

    /// The index of its file.
    pub const fn file(&self) -> u32 {
        self.file
    }

    fn fits(&self, sites: usize, files: usize, has_regions: bool) -> bool {
        let placed = match self.scope {
            0 => (self.place as usize) < sites,
            1 => has_regions,
            _ => false,
        };
        placed && (1..=3).contains(&self.kind) && (self.file as usize) < files
    }
}

#[allow(unsafe_code)]
// SAFETY: four `u32`s in C layout have no padding.
unsafe impl crate::workspace::Plain for Rule {
    const ZERO: Self = Self::new(RuleKind::Pin, Place::Site(0), 0);
}
