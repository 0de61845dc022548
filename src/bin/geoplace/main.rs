//! The `geoplace` command.

fn main() {}
