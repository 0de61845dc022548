//! Compiles the callers of the C interface against the published header.

fn main() {
    println!("cargo::rerun-if-changed=calls");
    println!("cargo::rerun-if-changed=../include/geoplace.h");
    cc::Build::new()
        .cpp(true)
        .std("c++17")
        .warnings_into_errors(true)
        .include("../include")
        .files(["calls/searches.cpp", "calls/calls.cpp", "calls/store.cpp", "calls/bulk.cpp"])
        .compile("calls");
}
