//! `firesteel._core`. Its types are in `_core.pyi`.

mod batch;
mod guard;
mod kernel;
mod plan;
mod scan;
mod source;
mod text;
mod write;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::batch::Batch;
    #[pymodule_export]
    use crate::guard::{CorruptFileError, ReadError, panic_for_test};
    #[pymodule_export]
    use crate::kernel::{Kernel, from_variants};
    #[pymodule_export]
    use crate::plan::plan;
    #[pymodule_export]
    use crate::scan::{Request, Scan};
    #[pymodule_export]
    use crate::write::Write;
}
