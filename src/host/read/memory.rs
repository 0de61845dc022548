//! Tables that a program gives in place of files.

use std::collections::BTreeMap;

/// All but text are taken as they are: names match exactly, and no row is a title, a total or a remark.
#[derive(Debug)]
pub enum InMemory {
    /// The bytes of a file.
    Text(Vec<u8>),
    /// RTTs or demand, row by row. NaN is a gap.
    Grid { rows: Vec<String>, columns: Vec<String>, values: Vec<f64> },
    /// Demand or a placement, by its entries.
    Pairs(Pairs),
    /// Sites, files, rules or copies, with their columns in the manual's order and no header.
    Records(Vec<Vec<String>>),
    /// A placement, site by site.
    Holders(Vec<Holder>),
}

#[derive(Debug)]
pub struct Pairs {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    /// A row, a column and a value. The values of a pair add up.
    pub cells: Vec<(u32, u32, f64)>,
    /// Whether its names are matched as those of a file are, and not just exactly.
    pub is_typed: bool,
}

#[derive(Debug)]
pub struct Holder {
    pub name: String,
    pub holds: Vec<String>,
    /// The files whose leader it is.
    pub leads: Vec<String>,
    /// Each coded slot's files, and their coefficients.
    pub coded: Vec<BTreeMap<String, u8>>,
}
