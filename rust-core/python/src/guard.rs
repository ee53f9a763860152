//! The one wrapper that every call into the core goes through.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

use firesteel_engine::ErrorKind;
use pyo3::exceptions::{PyException, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(firesteel._core, ReadError, PyOSError);
pyo3::create_exception!(firesteel._core, CorruptFileError, ReadError);

/// What Python raised when the core last called back into it.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    /// Calls back into Python, and keeps what that raises.
    pub fn calling<T>(
        &self,
        object: &Py<PyAny>,
        body: impl FnOnce(&Bound<PyAny>) -> PyResult<T>,
    ) -> io::Result<T> {
        let outcome = Python::try_attach(|py| {
            body(object.bind(py)).map_err(|error| {
                let message = error.value(py).to_string();
                self.replace(Some(error));
                io::Error::other(message)
            })
        });
        outcome.unwrap_or_else(|| Err(io::Error::other("Python is shutting down")))
    }

    fn replace(&self, error: Option<PyErr>) -> Option<PyErr> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), error)
    }
}

/// Runs `body` with the GIL released, and turns an error or a panic into an exception.
pub fn guarded<T: Send>(
    py: Python,
    raised: &Raised,
    body: impl FnOnce() -> firesteel_engine::Result<T> + Send,
) -> PyResult<T> {
    let outcome = py.detach(|| panic::catch_unwind(AssertUnwindSafe(body)));
    let cause = raised.replace(None);
    let error = match (outcome, cause) {
        // Such as Ctrl-C, which must get out even where the core reads on without the file.
        (_, Some(cause)) if !cause.is_instance_of::<PyException>(py) => return Err(cause),
        (Ok(Ok(value)), _) => return Ok(value),
        (Ok(Err(error)), cause) => {
            let exception = match error.kind() {
                ErrorKind::Request => PyValueError::new_err(error.to_string()),
                ErrorKind::Corrupt => CorruptFileError::new_err(error.to_string()),
                _ => ReadError::new_err(error.to_string()),
            };
            exception.set_cause(py, cause);
            exception
        }
        (Err(payload), _) => PyRuntimeError::new_err(firesteel_engine::panic_message(&*payload)),
    };
    Err(error)
}

/// No input is known to make the core panic, so the tests need this to see what would happen.
#[pyfunction]
pub fn panic_for_test(py: Python) -> PyResult<()> {
    guarded(py, &Raised::default(), || panic::resume_unwind(Box::new("a test asked for it")))
}
