//! The functions' kernels, over Arrow batches.

use std::sync::{Mutex, PoisonError};

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch};
use firesteel_engine::{BatchKernel, Error};
use pyo3::prelude::*;

use crate::batch::{self, Batch};
use crate::guard::{Raised, guarded};
use crate::source::PythonSource;

#[pyclass(frozen, module = "firesteel._core")]
pub struct Kernel {
    kernel: Mutex<BatchKernel>,
    raised: Raised,
}

impl Kernel {
    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut BatchKernel) -> firesteel_engine::Result<T> + Send,
    ) -> PyResult<T> {
        guarded(py, &self.raised, || {
            work(&mut self.kernel.lock().unwrap_or_else(PoisonError::into_inner))
        })
    }
}

fn of_one_column(column: ArrayRef) -> firesteel_engine::Result<Batch> {
    Ok(Batch(RecordBatch::try_from_iter_with_nullable([("value", column, true)])?))
}

#[pymethods]
impl Kernel {
    /// `files` opens any file that `spec` names, as its companion.
    #[new]
    fn new(py: Python, spec: &str, files: &Bound<PyAny>) -> PyResult<Self> {
        let raised = Raised::default();
        let files = PythonSource::shared(files, &raised)?;
        let open =
            || firesteel_engine::Kernel::with_files(spec.as_bytes(), files).map(BatchKernel::new);
        Ok(Self { kernel: Mutex::new(guarded(py, &raised, open)?), raised })
    }

    fn load(&self, py: Python, arguments: &Bound<PyAny>) -> PyResult<()> {
        let arguments = batch::imported(arguments)?;
        self.with(py, |kernel| kernel.load(&arguments))
    }

    /// One column with the results of the next rows, or `None` at the end.
    fn next(&self, py: Python, kind: &Bound<PyAny>, as_variants: bool) -> PyResult<Option<Batch>> {
        let kind = batch::imported_type(kind)?;
        self.with(py, |kernel| kernel.next(&kind, as_variants)?.map(of_one_column).transpose())
    }

    /// For a kernel over a partition: one column with the next rows of its result, as structs.
    fn next_rows(&self, py: Python, kind: &Bound<PyAny>, is_last: bool) -> PyResult<Option<Batch>> {
        let kind = batch::imported_type(kind)?;
        self.with(py, |kernel| kernel.next_rows(&kind, is_last)?.map(of_one_column).transpose())
    }
}

/// One column of this type. `parts` has two columns: the VARIANTs' values, and their metadata.
#[pyfunction]
pub fn from_variants(py: Python, parts: &Bound<PyAny>, kind: &Bound<PyAny>) -> PyResult<Batch> {
    let (parts, kind) = (batch::imported(parts)?, batch::imported_type(kind)?);
    guarded(py, &Raised::default(), || {
        let part = |at| parts.columns().get(at).and_then(|it: &ArrayRef| it.as_binary_opt());
        let (values, metadata) =
            part(0).zip(part(1)).ok_or_else(|| Error::request("a VARIANT is two binaries"))?;
        of_one_column(firesteel_engine::from_variants(&kind, values, metadata)?)
    })
}
