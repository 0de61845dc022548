//! The marks that dress the cells of a Markdown table.

use std::borrow::Cow;

/// Whether `ahead` has the line that Markdown draws under a header.
pub fn is_table(ahead: &str) -> bool {
    let is_drawn = |line: &str| line.chars().all(|mark| "|-: \t".contains(mark));
    ahead.split(['\n', '\r']).any(|line| line.contains('|') && line.contains('-') && is_drawn(line))
}

/// `cell` as it shows. Where it `may_be_pattern`, one star at each end is no emphasis.
pub fn plain(mut cell: &str, may_be_pattern: bool) -> Cow<'_, str> {
    let between = |open: &str, close: &str, cell| {
        let inner: &str = str::strip_prefix(cell, open)?.strip_suffix(close)?;
        (!inner.is_empty() && inner.trim() == inner).then_some(inner)
    };
    const MARKS: [(&str, &str); 6] = [
        ("**", "**"),
        ("__", "__"),
        ("<b>", "</b>"),
        ("<strong>", "</strong>"),
        ("_", "_"),
        ("*", "*"),
    ];
    loop {
        if let Some(code) = between("`", "`", cell) {
            return code.into();
        }
        let mut marks = MARKS.into_iter().filter(|&(mark, _)| mark != "*" || !may_be_pattern);
        let link = || Some(between("[", ")", cell)?.split_once("](")?.0);
        match marks.find_map(|(open, close)| between(open, close, cell)).or_else(link) {
            Some(inner) => cell = inner,
            None if cell.contains('\\') => {
                return cell.replace("\\_", "_").replace("\\*", "*").into();
            }
            None => return cell.into(),
        }
    }
}
