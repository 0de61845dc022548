//! The Hungarian method.
