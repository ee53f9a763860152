//! The planner, whose requests go to a Python function.

use std::io;

use firesteel_engine::Host;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::guard::{Raised, guarded};

struct PythonHost {
    run: Py<PyAny>,
    failure: Option<PyErr>,
}

impl Host for PythonHost {
    fn run(&mut self, asked: &[u8]) -> io::Result<Vec<u8>> {
        let answer = Python::try_attach(|py| {
            self.run.bind(py).call1((PyBytes::new(py, asked),))?.extract::<String>()
        });
        match answer.ok_or_else(|| io::Error::other("Python is shutting down"))? {
            Ok(json) => Ok(json.into_bytes()),
            Err(error) => {
                self.failure = Some(error);
                Err(io::Error::other("the request failed"))
            }
        }
    }
}

/// What `run` raises comes out as it is.
#[pyfunction]
pub fn plan(py: Python, request: &str, step: &str, run: Py<PyAny>) -> PyResult<Vec<u8>> {
    let mut host = PythonHost { run, failure: None };
    let answer = guarded(py, &Raised::default(), || {
        firesteel_engine::plan(request.as_bytes(), step.as_bytes(), &mut host)
    });
    host.failure.map_or(answer, Err)
}
