//! Which file of the problem a path belongs to.

use regex_lite::Regex;

use super::Result;

/// A file whose name ends in a slash is a folder, and stands for all that is under it.
#[derive(Clone, Debug, Default)]
pub enum Grouping {
    /// Each path is a file.
    #[default]
    None,
    /// The folders this many deep.
    Depth(usize),
    /// What the pattern's first group matches, or else the whole pattern.
    Pattern(Regex),
    /// The volume in a SeaweedFS file id: the `3` of `3,01637037d6` or `3/01637037d6/a.jpg`.
    Volume,
}

impl Grouping {
    pub fn pattern(text: &str) -> Result<Self> {
        Regex::new(text).map(Self::Pattern).map_err(|error| error.to_string())
    }

    /// A path that falls in no group is a file of its own.
    pub fn file<'a>(&self, path: &'a str) -> &'a str {
        let group = match self {
            Self::None => None,
            Self::Depth(depth) => path
                .match_indices('/')
                .take(*depth)
                .enumerate()
                .last()
                .and_then(|(level, (at, _))| (level + 1 == *depth).then(|| &path[..=at])),
            Self::Pattern(pattern) => {
                let found = pattern.captures(path);
                found
                    .and_then(|found| found.iter().skip(1).flatten().next().or(found.get(0)))
                    .map(|it| it.as_str())
            }
            Self::Volume => path.split_once([',', '/']).map(|(volume, _)| volume),
        };
        group.filter(|group| !group.is_empty()).unwrap_or(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_fall_into_groups_or_stand_alone() {
        let paths = ["a/b/c", "a/b", "3,01ab"];
        let files = |grouping: Grouping| paths.map(|path| grouping.file(path));
        assert_eq!(files(Grouping::Depth(1)), ["a/", "a/", "3,01ab"]);
        assert_eq!(files(Grouping::Depth(2)), ["a/b/", "a/b", "3,01ab"]);
        assert_eq!(files(Grouping::pattern("^a/(.*)").unwrap()), ["b/c", "b", "3,01ab"]);
        assert_eq!(files(Grouping::pattern("^a/b/|x*").unwrap()), ["a/b/", "a/b", "3,01ab"]);
        assert_eq!(files(Grouping::Volume)[2], "3");
    }
}
