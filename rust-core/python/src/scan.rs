//! One read's questions and scans.

use std::sync::{Mutex, PoisonError};

use arrow_array::RecordBatch;
use firesteel_engine::Split;
use pyo3::prelude::*;

use crate::batch::Batch;
use crate::guard::{Raised, guarded};
use crate::source::PythonSource;

/// Its key and its message.
type Warning = (String, String);

#[pyclass(frozen, module = "firesteel._core")]
pub struct Request(firesteel_engine::Request);

#[pyclass(frozen, module = "firesteel._core")]
pub struct Scan {
    scan: Mutex<firesteel_engine::Scan>,
    raised: Raised,
}

#[pymethods]
impl Request {
    #[new]
    fn new(py: Python, json: &str) -> PyResult<Self> {
        guarded(py, &Raised::default(), || firesteel_engine::Request::from_json(json.as_bytes()))
            .map(Self)
    }

    fn answer(&self, py: Python, question: &str, file: &Bound<PyAny>) -> PyResult<Vec<u8>> {
        let raised = Raised::default();
        let source = PythonSource::shared(file, &raised)?;
        guarded(py, &raised, || firesteel_engine::answer(&self.0, question.as_bytes(), source))
    }

    fn empty_batch(&self) -> Batch {
        Batch(RecordBatch::new_empty(firesteel_engine::arrow_schema(&self.0.columns)))
    }

    fn scan(&self, py: Python, split: &str, file: &Bound<PyAny>) -> PyResult<Scan> {
        let raised = Raised::default();
        let source = PythonSource::shared(file, &raised)?;
        let open =
            || firesteel_engine::Scan::open(&self.0, &Split::from_json(split.as_bytes())?, source);
        Ok(Scan { scan: Mutex::new(guarded(py, &raised, open)?), raised })
    }
}

#[pymethods]
impl Scan {
    /// The batch, or `None` at the end; and the warnings since the last call.
    fn next_batch(&self, py: Python) -> PyResult<(Option<Batch>, Vec<Warning>)> {
        guarded(py, &self.raised, || {
            let mut scan = self.scan.lock().unwrap_or_else(PoisonError::into_inner);
            let batch = scan.next_batch()?.and_then(|batch| batch.columns).map(Batch);
            let warnings = scan.take_warnings().into_iter();
            Ok((batch, warnings.map(|warning| (warning.key, warning.message)).collect()))
        })
    }
}
