//! The nearest-neighbour graph, the extended graph and multi-hop paths.
