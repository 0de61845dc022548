//! Linear codes over GF(2^8).
