//! Lists of names, and how a name from another file finds its place in one.

use std::collections::HashMap;
use std::ops::Index;

/// Distinct names, numbered from 0.
#[derive(Clone, Debug, Default)]
pub struct Names {
    list: Vec<Box<str>>,
    index: HashMap<Box<str>, usize>,
}

impl Names {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.list.iter().map(|name| &**name)
    }

    /// The number of exactly this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.index.get(name).copied()
    }
}

impl Index<usize> for Names {
    type Output = str;

    fn index(&self, number: usize) -> &str {
        &self.list[number]
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut all = Self::default();
        for name in names {
            if all.position(name.as_ref()).is_none() {
                all.index.insert(name.as_ref().into(), all.len());
                all.list.push(name.as_ref().into());
            }
        }
        all
    }
}
