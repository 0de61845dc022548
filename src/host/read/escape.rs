//! Keeps a name from being taken for anything but text.

use std::borrow::Cow;

/// Whether a terminal would act on `character`, or reorder the text round it.
fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(character, '\u{2066}'..='\u{2069}')
}

/// Whether `character` is dropped from either end of a cell.
pub(super) fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}')
}

fn push_escaped(out: &mut String, character: char) {
    match character {
        '\n' | '\r' | '\t' => out.extend(character.escape_default()),
        _ => out.extend(character.escape_unicode()),
    }
}

/// `text` for a terminal: line breaks, escape codes and the like are spelled out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let mut out = String::new();
    for character in text.chars() {
        if is_unsafe(character) { push_escaped(&mut out, character) } else { out.push(character) }
    }
    out.into()
}

/// `name` as a CSV cell that a spreadsheet shows as text, and that reading turns back into `name`.
///
/// A name that would start a formula or a comment, lose its padding or disturb a terminal gets a leading
/// apostrophe, after which backslash escapes apply. Quoting is left to the CSV writer.
pub fn to_cell(name: &str) -> Cow<'_, str> {
    // Where the list separator is a semicolon, a spreadsheet starts a new cell after each.
    let starts_formula = |at: usize, character: char| {
        matches!(character, '=' | '+' | '-' | '@') && (at == 0 || name[..at].ends_with(';'))
    };
    let plain = !name.starts_with(['\'', '#'])
        && name.trim_matches(is_padding) == name
        && !name.char_indices().any(|(at, c)| is_unsafe(c) || starts_formula(at, c));
    if plain {
        return name.into();
    }
    let mut cell = String::from('\'');
    for (at, character) in name.char_indices() {
        let last = at + character.len_utf8() == name.len();
        match character {
            '\\' => cell.push_str("\\\\"),
            c if is_unsafe(c) || (last && is_padding(c)) || (at > 0 && starts_formula(at, c)) => {
                push_escaped(&mut cell, c);
            }
            c => cell.push(c),
        }
    }
    cell.into()
}

/// Undoes [`to_cell`]. A cell that it cannot have written, such as `'s-Hertogenbosch`, is a name as
/// it stands.
pub(super) fn from_cell(cell: &str) -> Cow<'_, str> {
    match cell.strip_prefix('\'').and_then(unescaped) {
        Some(name) if to_cell(&name) == cell && !name.is_empty() => name.into(),
        _ => cell.into(),
    }
}

fn unescaped(mut rest: &str) -> Option<String> {
    let mut name = String::new();
    while let Some((before, escape)) = rest.split_once('\\') {
        let (character, after) = match escape.split_at_checked(1)? {
            ("\\", after) => ('\\', after),
            ("n", after) => ('\n', after),
            ("r", after) => ('\r', after),
            ("t", after) => ('\t', after),
            _ => {
                let (hex, after) = escape.strip_prefix("u{")?.split_once('}')?;
                (char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, after)
            }
        };
        name.push_str(before);
        name.push(character);
        rest = after;
    }
    Some(name + rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_name_comes_back_unchanged_and_is_never_a_formula() {
        let alphabet = ['a', 'n', '=', '\'', '\\', ';', ' ', '\n', '\u{1b}', '\u{202e}', 'é'];
        let mut names = vec![String::new()];
        for _ in 0..4 {
            names = names.iter().flat_map(|name| alphabet.map(|c| format!("{name}{c}"))).collect();
            for name in &names {
                let cell = to_cell(name);
                assert_eq!(from_cell(cell.trim_matches(is_padding)), *name);
                assert!(!cell.split(';').any(|part| part.starts_with('=')), "{cell:?}");
                assert!(!cell.contains(is_unsafe), "{cell:?}");
            }
        }
    }

    #[test]
    fn ordinary_names_are_left_alone() {
        for name in ["eu-west-1", "São Paulo", r"C:\new", "a \"b\", c", "<b>"] {
            assert_eq!(to_cell(name), name);
            assert_eq!(printable(name), name);
        }
        assert_eq!(from_cell("'s-Hertogenbosch"), "'s-Hertogenbosch");
        assert_eq!(to_cell("=1+1"), "'=1+1");
        assert_eq!(printable("a\n\u{1b}[31m"), r"a\n\u{1b}[31m");
    }
}
