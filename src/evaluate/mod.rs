//! Latencies of any placement.
