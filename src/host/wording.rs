//! How a message names an option and quotes a name: as the command's user or as Python's types them.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Each front links a copy of this layer of its own, so the choice holds for all of it.
static IS_PYTHON: AtomicBool = AtomicBool::new(false);

/// From now on, messages name Python's keywords in place of the command's flags.
pub fn speak_python() {
    IS_PYTHON.store(true, Relaxed);
}

/// `text` with each `--flag` and `--flag=value` in it as the user would type it.
///
/// The text is static, since nothing that the user wrote may be taken for a flag.
pub fn spelt(text: &'static str) -> String {
    spelt_for(text, IS_PYTHON.load(Relaxed))
}

/// `--max-moves 3`, or `max_moves=3`.
pub fn setting(flag: &'static str, value: impl Display) -> String {
    spelt_for(&format!("{flag}={value}"), IS_PYTHON.load(Relaxed))
}

fn spelt_for(text: &str, is_python: bool) -> String {
    let spell = |word: &str| {
        let bare = word.trim_end_matches([',', '.', ':', ';', '?']);
        let Some(option) = bare.strip_prefix("--") else {
            return word.to_owned();
        };
        let keyword = option.replace('-', "_");
        let option = match keyword.split_once('=') {
            _ if !is_python => bare.replace('=', " "),
            Some((name, value)) if value.parse::<f64>().is_err() => format!("{name}='{value}'"),
            _ => keyword,
        };
        option + &word[bare.len()..]
    };
    text.split(' ').map(spell).collect::<Vec<_>>().join(" ")
}

/// The user's `text` in a message, cut short if it would drown the rest.
pub fn quoted(text: &str) -> String {
    let mark = if IS_PYTHON.load(Relaxed) { '\'' } else { '"' };
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{mark}{}…{mark}", &text[..end]),
        None => format!("{mark}{text}{mark}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_is_spelt_as_each_front_takes_it() {
        let text = "--max-moves: give --rtt-unit=us, a well-known --stretch=1.5 or --multi-hop.";
        assert_eq!(spelt_for(text, false), text.replace('=', " "));
        assert_eq!(
            spelt_for(text, true),
            "max_moves: give rtt_unit='us', a well-known stretch=1.5 or multi_hop."
        );
    }
}
