//! A front with sizes fixed at compile time.
