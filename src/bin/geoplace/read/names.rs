//! Lists of names, and how a name from another file finds its place in one.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;
use std::ops::Index;
use std::sync::OnceLock;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::error::{Error, Result, quoted, some_of};
use super::source::Reading;

/// The longest name, in bytes.
pub const MAX_NAME: usize = 4096;

/// Distinct names, numbered from 0. They share one string, since there may be millions.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
    /// Built when a name is first looked up.
    index: OnceLock<HashTable<Entry>>,
    hasher: DefaultHashBuilder,
}

/// A name's number and hash. With the hash at hand, the index grows without reading any name.
#[derive(Clone, Copy, Debug)]
struct Entry {
    number: u32,
    hash: u32,
}

impl Entry {
    fn wide_hash(&self) -> u64 {
        u64::from(self.hash) << 32 | u64::from(self.hash)
    }
}

impl Names {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|number| &self[number])
    }

    /// The number of exactly this name.
    #[inline]
    pub fn position(&self, name: &str) -> Option<usize> {
        let index = self.index.get_or_init(|| {
            let mut index = HashTable::with_capacity(self.len());
            for entry in (0..self.len()).map(|number| self.entry(number, &self[number])) {
                index.insert_unique(entry.wide_hash(), entry, Entry::wide_hash);
            }
            index
        });
        let sought = self.entry(0, name);
        let same =
            |entry: &Entry| entry.hash == sought.hash && &self[entry.number as usize] == name;
        index.find(sought.wide_hash(), same).map(|entry| entry.number as usize)
    }

    /// The number of `name`, which is the next one if it is new.
    #[inline]
    pub(super) fn add(&mut self, name: &str) -> usize {
        self.position(name).unwrap_or_else(|| self.push(name))
    }

    /// The numbers in the order of their names.
    pub(super) fn order(&self) -> Vec<usize> {
        // Twelve bytes from where the names start to differ settle most comparisons in a register.
        let first = self.iter().next().unwrap_or("");
        let shared =
            |name: &str| name.bytes().zip(first.bytes()).take_while(|(a, b)| a == b).count();
        let start = self.iter().map(shared).min().unwrap_or(0);
        let key = |(name, number): (&str, u128)| {
            let bytes = name.bytes().skip(start).chain(std::iter::repeat(0)).take(12);
            bytes.fold(0, |key, byte| key << 8 | u128::from(byte)) << 32 | number
        };
        let mut keys: Vec<u128> = self.iter().zip(0..).map(key).collect();
        keys.sort_unstable();
        for tied in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            tied.sort_by_key(|&key| &self[key as u32 as usize]);
        }
        keys.iter().map(|&key| key as u32 as usize).collect()
    }

    /// The names with these distinct numbers, in this order.
    pub(super) fn select(&self, numbers: &[usize]) -> Self {
        let mut selected = Self::default();
        numbers.iter().for_each(|&number| _ = selected.push(&self[number]));
        selected
    }

    /// Appends a name that is known to be new.
    fn push(&mut self, name: &str) -> usize {
        let entry = self.entry(self.len(), name);
        if let Some(index) = self.index.get_mut() {
            index.insert_unique(entry.wide_hash(), entry, Entry::wide_hash);
        }
        self.text.push_str(name);
        self.ends.push(self.text.len());
        self.len() - 1
    }

    #[inline]
    fn entry(&self, number: usize, name: &str) -> Entry {
        Entry { number: number as u32, hash: self.hasher.hash_one(name) as u32 }
    }
}

impl Index<usize> for Names {
    type Output = str;

    #[inline]
    fn index(&self, number: usize) -> &str {
        &self.text[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut all = Self::default();
        names.into_iter().for_each(|name| _ = all.add(name.as_ref()));
        all
    }
}

/// Refuses what cannot be a name.
#[inline]
pub fn checked(name: &str) -> Result<&str> {
    match name.len() {
        0 => Err(Error::new("a name is missing")),
        1..=MAX_NAME => Ok(name),
        _ => Err(Error::new(format_args!("the name {} is over {MAX_NAME} bytes", quoted(name)))),
    }
}

/// The ASCII character for one that a word processor or an East Asian keyboard puts in its place.
pub fn plain(character: char) -> char {
    match character {
        ..='\x7f' => character,
        '！'..='～' => char::from((character as u32 - '！' as u32) as u8 + b'!'),
        '‐'..='―' | '−' => '-',
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}

/// The letter under the accent of a small Latin `letter`.
fn unaccented(letter: char) -> char {
    /// For each character from `à` to `ſ`, or a dot where it has no accent.
    const BASES: &[u8; 160] = b"aaaaaa.ceeeeiiii.nooooo..uuuuy.yaaaaaaccccccccdd..eeeeeeeeeegggggggghh..iiiiiiii\
                                i...jjkk.llllll....nnnnnn...oooooo..rrrrrrsssssssstttt..uuuuuuuuuuuuwwyyyzzzzzz.";
    match BASES.get((letter as usize).wrapping_sub('à' as usize)) {
        None | Some(b'.') => letter,
        Some(&base) => base.into(),
    }
}

/// `name` without what differs from one typist to the next: case, accents, a final full stop,
/// and the kind of space, dash or quote.
pub fn folded(name: &str) -> String {
    let mut key = String::with_capacity(name.len());
    let lowered = if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        name.chars().map(plain).flat_map(char::to_lowercase).map(unaccented).collect()
    };
    for character in lowered.trim_end_matches('.').chars() {
        match character {
            '\u{300}'..='\u{36f}' | '\u{ad}' | '\u{200b}' | '"' => {}
            c if c.is_whitespace() || matches!(c, '-' | '_') => {
                if !key.ends_with(' ') {
                    key.push(' ');
                }
            }
            c => key.push(c),
        }
    }
    key
}

/// The one of `names` that `name` is most like, if any is like it at all.
pub fn nearest<'a>(name: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let sought: String = folded(name).chars().take(200).collect();
    let allowed = sought.chars().count().div_ceil(3).min(6);
    let distance = |other: &str| {
        let other = folded(other);
        let (short, long) =
            if other.len() < sought.len() { (&other, &sought) } else { (&sought, &other) };
        let typos =
            (long.len() - short.len() <= allowed).then(|| strsim::osa_distance(short, long));
        let is_part = short.len() >= 4 && long.contains(short);
        typos.filter(|&typos| typos <= allowed && typos < long.len()).or(is_part.then_some(allowed))
    };
    names
        .into_iter()
        .filter_map(|other| Some((distance(other)?, other)))
        .min()
        .map(|(_, name)| name)
}

/// Finds names in a list: exactly if it can, and loosely if that leaves no doubt.
#[derive(Debug)]
pub struct Matcher<'a> {
    pub names: &'a Names,
    /// What the names are names of.
    noun: &'static str,
    /// Each folded name's number, or none where several fold alike.
    loose: OnceCell<HashMap<String, Option<usize>>>,
    /// The names that were matched loosely.
    respelled: RefCell<BTreeMap<String, usize>>,
}

impl<'a> Matcher<'a> {
    pub fn new(noun: &'static str, names: &'a Names) -> Self {
        Self { names, noun, loose: OnceCell::new(), respelled: RefCell::default() }
    }

    /// Whether `name` matches at all, even if it matches several.
    pub fn knows(&self, name: &str) -> bool {
        self.names.position(name).is_some() || self.loose().contains_key(&folded(name))
    }

    /// The number of `name`, if it has one. It is an error for it to match several.
    #[inline]
    pub fn find(&self, name: &str) -> Result<Option<usize>> {
        match self.names.position(name) {
            None => self.find_loosely(name),
            found => Ok(found),
        }
    }

    pub fn require(&self, name: &str) -> Result<usize> {
        self.find(name)?.ok_or_else(|| self.unknown(name))
    }

    pub fn unknown(&self, name: &str) -> Error {
        let place = if self.noun == "site" { "the RTT table" } else { "the demand" };
        Error::new(format_args!("no {} named {} in {place}", self.noun, quoted(name)))
            .near(nearest(name, self.names.iter()))
    }

    /// Says which names were matched loosely.
    pub fn report(&self, reading: &Reading<'_>) {
        let respelled = self.respelled.take();
        report_spellings(
            reading,
            respelled.iter().map(|(name, &found)| (&**name, &self.names[found])),
        );
    }

    fn find_loosely(&self, name: &str) -> Result<Option<usize>> {
        if let Some(&number) = self.respelled.borrow().get(name) {
            return Ok(Some(number));
        }
        let key = folded(name);
        match self.loose().get(&key) {
            None => Ok(None),
            Some(&Some(number)) => {
                self.respelled.borrow_mut().insert(name.into(), number);
                Ok(Some(number))
            }
            Some(None) => {
                let alike = self.names.iter().filter(|other| folded(other) == key).map(quoted);
                let cause = format!("{} could be any of {}", quoted(name), some_of(alike));
                Err(Error::new(cause).hint("spell it exactly"))
            }
        }
    }

    fn loose(&self) -> &HashMap<String, Option<usize>> {
        self.loose.get_or_init(|| {
            let mut loose = HashMap::new();
            for (number, name) in self.names.iter().enumerate() {
                loose.entry(folded(name)).and_modify(|only| *only = None).or_insert(Some(number));
            }
            loose
        })
    }
}

/// Says that the first name of each pair was taken for the second.
pub fn report_spellings<'a>(
    reading: &Reading<'_>,
    pairs: impl Iterator<Item = (&'a str, &'a str)>,
) {
    let pairs =
        some_of(pairs.map(|(typed, name)| format!("{} as {}", quoted(typed), quoted(name))));
    if !pairs.is_empty() {
        reading.note(format_args!("read {pairs}"));
    }
}

/// The words of a heading, in lower case: `Max Latency (ms)` and `maxLatencyMs` have the same three.
pub fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for character in heading.chars().map(plain) {
        if character.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if character.is_alphanumeric() { character } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether `name` is what a spreadsheet calls a row or column that sums up the others.
pub fn is_total(name: &str) -> bool {
    const TOTALS: [&str; 9] =
        ["total", "totals", "grand total", "sum", "all", "average", "mean", "summe", "gesamt"];
    TOTALS.iter().any(|total| name.trim_end_matches(':').eq_ignore_ascii_case(total))
}
