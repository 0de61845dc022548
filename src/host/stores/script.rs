//! What the scripts of moves share: the shell's quoting, and when the routes switch.

use std::fmt::Write;

use super::Result;
use super::plan::{Action, Plan, Step};
use crate::host::text::count;
use crate::host::wording::quoted;

/// Whether an editor or a terminal would hide `character`, or act on it.
pub fn is_hidden(character: char) -> bool {
    character.is_control() || (!character.is_ascii() && character.escape_debug().len() > 1)
}

/// `text` as one word of bash, on one line.
pub fn word(text: &str) -> Result<String> {
    let is_bare = |c: char| c.is_ascii_alphanumeric() || "_-./:".contains(c);
    if text.contains('\0') {
        Err(format!("{} has a NUL, which a script cannot carry", quoted(text)))
    } else if !text.is_empty() && text.chars().all(is_bare) {
        Ok(text.into())
    } else if !text.contains(is_hidden) {
        Ok(format!("'{}'", text.replace('\'', r"'\''")))
    } else {
        Ok(format!("$'{}'", text.as_bytes().escape_ascii()))
    }
}

/// A script that grows by calls of the functions that it defines.
pub struct Script<'a> {
    plan: &'a Plan,
    steps: &'a [Step],
    text: String,
}

impl<'a> Script<'a> {
    /// Starts with what all scripts have, and then the system's `functions`.
    pub fn new(plan: &'a Plan, functions: &str) -> Result<Self> {
        let text = [include_str!("script.sh"), functions].join("\n");
        Ok(Self { plan, steps: plan.steps()?, text })
    }

    pub fn remark(&mut self, remark: &str) {
        let _ = writeln!(self.text, "\n# {remark}");
    }

    pub fn call<'w>(
        &mut self,
        function: &str,
        words: impl IntoIterator<Item = &'w str>,
    ) -> Result<()> {
        self.text += function;
        for text in words {
            let _ = write!(self.text, " {}", word(text)?);
        }
        self.text.push('\n');
        Ok(())
    }

    /// Says where each site is.
    pub fn sites(&mut self, remark: &str, addresses: &[String]) -> Result<()> {
        self.remark(remark);
        let mut sites = self.plan.sites.iter().zip(addresses);
        sites.try_for_each(|(site, address)| self.call("site", [&**site, address]))
    }

    /// Has `write` write each step, by its index, and switches the routes among them.
    ///
    /// The planned routes are right only after the last copy. Where a full site must delete before
    /// that, the moving routes come first, which are right all the way.
    pub fn steps(&mut self, mut write: impl FnMut(&mut Self, usize) -> Result<()>) -> Result<()> {
        let is_copy = |step: &Step| matches!(step.action, Action::Copy { .. });
        let steps = self.steps;
        let copies = steps.iter().filter(|step| is_copy(step)).count();
        let copied = steps.iter().rposition(is_copy).map_or(0, |last| last + 1);
        let first_deletion = steps[..copied].iter().position(|step| !is_copy(step));
        let deletions = count(steps.len() - copies, "deletion");
        self.remark(&format!("The steps: {} and {deletions}.", count(copies, "copy")));
        for index in 0..=steps.len() {
            if Some(index) == first_deletion {
                self.remark(
                    "Room is made before the last copy, so reads must try old and new holders.",
                );
                self.call("switch_routes", ["moving"])?;
            }
            if index == copied {
                self.remark("Every copy is made.");
                self.call("switch_routes", ["planned"])?;
            }
            if index < steps.len() {
                write(self, index)?;
            }
        }
        Ok(())
    }

    /// `copy FILE from SITE to SITE`, or `delete FILE at SITE kept_at SITE...`.
    pub fn step(&mut self, step: &Step, file: &str) -> Result<()> {
        let plan = self.plan;
        let site = |site: usize| &*plan.sites[site];
        match &step.action {
            Action::Copy { source: Some(source) } => {
                self.call("copy", [file, "from", site(*source), "to", site(step.site)])
            }
            Action::Copy { source: None } => Err(format!(
                "no site holds {} today, so it cannot be copied; put it on one, and plan again",
                quoted(&step.file)
            )),
            Action::Delete { keepers } => {
                let link = if keepers.is_empty() { "retired" } else { "kept_at" };
                let words = [file, "at", site(step.site), link].into_iter();
                self.call("delete", words.chain(keepers.iter().map(|&keeper| site(keeper))))
            }
        }
    }

    pub fn finish(self) -> String {
        self.text + "\necho 'done: the store is as planned'\n"
    }
}
