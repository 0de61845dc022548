//! The `geoplace` command.

mod read;

fn main() {}
