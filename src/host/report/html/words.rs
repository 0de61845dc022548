//! The four words of the model, each explained where a page first uses it.

use std::io::{self, Write};

use crate::host::report::Subject;

/// The words that a page has not explained yet, and what it would say of each. An explanation uses only
/// words that come after it.
pub struct Words(Vec<(&'static str, String)>);

impl Words {
    pub fn new(subject: Subject<'_>) -> Self {
        let when = if subject.terms().survive { ", whichever one zone is lost" } else { "" };
        let limit = "A site's <dfn>limit</dfn> is the longest that any of its reads may take: its floor \
                     times the stretch allowed, unless it is given one of its own.";
        let stretch = format!(
            "The <dfn>stretch</dfn> is the most that a read takes, as a multiple of its site's floor{when}."
        );
        let floor = format!(
            "A site's <dfn>floor</dfn> is the least radius round it that has room for every \
             file{when}: no scheme gives it a lower worst read."
        );
        let slot = "A <dfn>slot</dfn> is room for one file.";
        Self(vec![
            ("limit", limit.into()),
            ("stretch", stretch),
            ("floor", floor),
            ("slot", slot.into()),
        ])
    }

    /// Explains the words that `text` is the first to use.
    pub fn explain(&mut self, text: &str, out: &mut dyn Write) -> io::Result<()> {
        let (text, mut said) = (text.to_lowercase(), String::new());
        self.0.retain(|(word, meaning)| {
            let is_used = text.contains(word) || said.contains(word);
            if is_used {
                said.extend([" ", meaning]);
            }
            !is_used
        });
        if said.is_empty() {
            Ok(())
        } else {
            writeln!(out, r#"<p class="help words">{}</p>"#, said.trim())
        }
    }

    /// Writes a part of the page, and below it what its new words mean.
    pub fn after(
        &mut self,
        out: &mut dyn Write,
        part: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut html = Vec::new();
        part(&mut html)?;
        out.write_all(&html)?;
        let html = String::from_utf8_lossy(&html);
        let text: String = html.split('<').filter_map(|it| Some(it.split_once('>')?.1)).collect();
        self.explain(&text, out)
    }
}
