//! Backtracking coloring.
