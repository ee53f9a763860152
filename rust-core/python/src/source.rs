//! A `ByteSource` over one of the package's open files.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use firesteel_engine::{ByteSource, MemorySource};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::guard::Raised;

/// Taking the GIL may mean a wait, so it is not done for every block.
const MILLISECONDS_BETWEEN_CHECKS: u64 = 100;

pub struct PythonSource {
    file: Py<PyAny>,
    size: u64,
    /// A local file is read with no call into Python.
    local: Option<File>,
    raised: Raised,
    opened: Instant,
    checks: AtomicU64,
}

impl PythonSource {
    /// `None` is an empty file.
    pub fn shared(file: &Bound<PyAny>, raised: &Raised) -> PyResult<Arc<dyn ByteSource>> {
        if file.is_none() {
            return Ok(MemorySource::shared([]));
        }
        let path: Option<PathBuf> = file.getattr("local_path")?.extract()?;
        let open = |path: PathBuf| {
            let named = |error: io::Error| {
                io::Error::new(error.kind(), format!("{}: {error}", path.display()))
            };
            File::open(&path).map_err(named)
        };
        Ok(Arc::new(Self {
            file: file.clone().unbind(),
            size: file.getattr("size")?.extract()?,
            local: path.map(open).transpose()?,
            raised: raised.clone(),
            opened: Instant::now(),
            checks: AtomicU64::new(0),
        }))
    }

    fn call<T>(&self, body: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> io::Result<T> {
        self.raised.calling(&self.file, body)
    }
}

impl ByteSource for PythonSource {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, into: &mut [u8], expected_end: u64) -> io::Result<usize> {
        self.check_cancelled()?;
        if let Some(file) = &self.local {
            return file.read_at(into, offset);
        }
        self.call(|file| {
            let bytes = file.call_method1("read", (offset, into.len(), expected_end))?;
            Ok(io::Read::read(&mut bytes.cast::<PyBytes>()?.as_bytes(), into)?)
        })
    }

    fn check_cancelled(&self) -> io::Result<()> {
        let due = self.opened.elapsed().as_millis() as u64 / MILLISECONDS_BETWEEN_CHECKS;
        if self.checks.swap(due, Ordering::Relaxed) == due {
            return Ok(());
        }
        self.call(|file| {
            file.py().check_signals()?;
            file.call_method0("check_cancelled").map(drop)
        })
    }

    fn companion(&self, path: &str) -> io::Result<Option<Arc<dyn ByteSource>>> {
        self.call(|file| {
            let found = file.call_method1("companion", (path,))?;
            (!found.is_none()).then(|| Self::shared(&found, &self.raised)).transpose()
        })
    }
}
