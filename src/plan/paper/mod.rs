//! The paper's method: the best assignment over every coloring.
