//! `stripelab._core`, on which the package in `python/` stands. It is private: the package's own names are what lasts.
//!
//! Options come in, and reports go out, as JSON. Pictures cross as NumPy arrays.

mod arrays;
mod decode;
mod errors;
mod fields;
mod preset;
mod projector;
mod work;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<preset::Preset>()?;
    module.add_class::<projector::Projector>()?;
    module.add_function(wrap_pyfunction!(projector::devices, module)?)?;
    module.add_function(wrap_pyfunction!(decode::decode_arrays, module)?)?;
    module.add_function(wrap_pyfunction!(decode::decode_files, module)?)
}
