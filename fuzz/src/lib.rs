//! What the fuzz targets share.

mod readers;
pub mod stores;
mod workbook;

pub use readers::{Reader, read_as};
pub use workbook::zipped;

unsafe extern "C" {
    /// `calls/searches.cpp`
    pub fn fuzz_searches(data: *const u8, size: usize);
    /// `calls/store.cpp`
    pub fn fuzz_stores(data: *const u8, size: usize);
    /// `calls/bulk.cpp`
    pub fn fuzz_bulk(data: *const u8, size: usize);
    /// `calls/calls.cpp`
    pub fn fuzz_calls(data: *const u8, size: usize);
}
