//! One file's write, from Arrow batches to a Python file.

use std::io;
use std::sync::{Mutex, PoisonError};

use firesteel_engine::{Ending, WriteRequest};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::batch;
use crate::guard::{Raised, guarded};

/// The sidecar, the tail, the JSON of what is settled, the companions, and any warning.
type Ended = (Option<Vec<u8>>, Vec<u8>, Option<String>, Vec<Vec<u8>>, Option<String>);

#[pyclass(frozen, module = "firesteel._core")]
pub struct Write {
    write: Mutex<firesteel_engine::Write>,
    raised: Raised,
}

struct PythonSink {
    file: Py<PyAny>,
    raised: Raised,
}

impl io::Write for PythonSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = |file: &Bound<PyAny>| {
            file.call_method1("write", (PyBytes::new(file.py(), bytes),)).map(drop)
        };
        self.raised.calling(&self.file, write).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Write {
    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut firesteel_engine::Write) -> firesteel_engine::Result<T> + Send,
    ) -> PyResult<T> {
        guarded(py, &self.raised, || {
            work(&mut self.write.lock().unwrap_or_else(PoisonError::into_inner))
        })
    }
}

#[pymethods]
impl Write {
    /// `file` takes all that it is given, and stays open.
    #[new]
    fn new(py: Python, request: &str, file: Py<PyAny>) -> PyResult<Self> {
        let raised = Raised::default();
        let sink = Box::new(PythonSink { file, raised: raised.clone() });
        let open =
            || firesteel_engine::Write::open(&WriteRequest::from_json(request.as_bytes())?, sink);
        Ok(Self { write: Mutex::new(guarded(py, &raised, open)?), raised })
    }

    fn batch(&self, py: Python, rows: &Bound<PyAny>) -> PyResult<()> {
        let rows = batch::imported(rows)?;
        self.with(py, |write| write.columns(&rows))
    }

    /// Gives a join the note of its next piece.
    fn note(&self, py: Python, note: &[u8]) -> PyResult<()> {
        self.with(py, |write| write.row(note))
    }

    fn finish(&self, py: Python) -> PyResult<Ended> {
        let Ending { sidecar, tail, settled, companions, warning } =
            self.with(py, |write| write.finish())?;
        Ok((sidecar, tail, settled.map(|it| it.to_json()), companions, warning))
    }
}
