//! The checks of a problem that take next to no time. The first slices make the others.

use crate::model::limits;
use crate::{Demand, Error, Input, Network, Rules};

/// The checks of the shapes and the short tables, which take next to no time.
pub(super) fn outline(
    (network, demand, rules): &(Network<'_>, Demand<'_>, Rules<'_>),
) -> Result<(), Error> {
    let cells = limits::check_shape(network.sites(), demand.files())?;
    demand
        .weights()
        .map_or(Ok(()), |weights| Error::expect_length(Input::Demand, weights, cells))?;
    u32::try_from(rules.list.len()).map_err(|_| Error::Length(Input::Rules))?;
    Rules { list: &[], ..*rules }.check(network.sites(), demand.files())
}
