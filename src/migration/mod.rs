//! The order of copies and deletions from one placement to another.
