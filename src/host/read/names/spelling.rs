//! The ways in which people write one name.

use std::borrow::Cow;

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
    fold_into(&mut key, name);
    key
}

/// Makes `key` the [`folded`] form of `name`.
pub fn fold_into(key: &mut String, name: &str) {
    key.clear();
    let lowered: Cow<'_, str> = match name.is_ascii() {
        true => name.into(),
        false => name.chars().map(plain).flat_map(char::to_lowercase).map(unaccented).collect(),
    };
    for character in lowered.trim_end_matches('.').chars() {
        match character {
            '\u{300}'..='\u{36f}' | '\u{ad}' | '\u{200b}' | '"' => {}
            c if c.is_whitespace() || matches!(c, '-' | '_') => {
                if !key.ends_with(' ') {
                    key.push(' ');
                }
            }
            c => key.push(c.to_ascii_lowercase()),
        }
    }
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
