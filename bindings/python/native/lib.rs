//! `geoplace._native`: the host layer and the core, for the Python package. It only converts.
//!
//! Every call that may take long releases the GIL, and never calls back into Python.

// Each module uses only those above it.
mod arguments;

mod answer;

mod arrays;
mod export;
mod serve;
mod tasks;

mod planning;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::arguments::{InputError, Stop};
    #[pymodule_export]
    use super::arrays::{assign, combine, estimated_rtt, shortest_paths};
    #[pymodule_export]
    use super::export::export;
    #[pymodule_export]
    use super::planning::Planning;
    #[pymodule_export]
    use super::serve::{Counters, Packed, pack};
    #[pymodule_export]
    use super::tasks::{evaluate, explain, mds, plan, sweep};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        geoplace_host::wording::speak_python();
        module.add("Panic", module.py().get_type::<pyo3::panic::PanicException>())?;
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("MAX_SITES", geoplace::MAX_SITES)?;
        module.add("MAX_FILES", geoplace::Bulk::MAX_FILES)?;
        module.add("MAX_CELLS", geoplace::Bulk::MAX_CELLS)?;
        module.add("MAX_COUNTED_FILES", geoplace::MAX_FILES)?;
        module.add("MAX_RTT", geoplace::MAX_RTT)?;
        module.add("FORBIDDEN", geoplace::assignment::FORBIDDEN)
    }
}
