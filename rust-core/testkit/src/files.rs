//! Writes what a read gives, by the steps that a host takes.

use std::io;
use std::sync::{Arc, Mutex};

use firesteel_engine::{Ending, Result, Write, WriteRequest};
use serde_json::{Value, json};

use crate::Read;

/// One write of one read's rows.
#[derive(Clone)]
pub struct Copy {
    read: Read,
    pub(crate) request: Value,
}

#[derive(Debug, Default, PartialEq)]
pub struct Files {
    pub main: Vec<u8>,
    pub index: Option<Vec<u8>>,
    pub companions: Vec<Vec<u8>>,
}

#[derive(Clone, Default)]
struct Kept(Arc<Mutex<Vec<u8>>>);

impl io::Write for Kept {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read {
    pub fn copy(&self, format: &str, path: &str) -> Copy {
        let read = self.planned().unwrap();
        let columns = &read.request["columns"];
        let request = json!({"format": format, "path": path, "options": {}, "columns": columns});
        Copy { read, request }
    }

    /// The bytes of each row of these columns.
    fn rows_of(&self, columns: &Value) -> Vec<Vec<u8>> {
        let read = self.clone().with("columns", columns.clone());
        let bytes = read.row_bytes(&read.parsed().unwrap(), &[]).unwrap();
        let (mut rest, mut rows) = (&bytes[..], Vec::new());
        while let Some(size) = rest.split_off(..8) {
            let size = u64::from_le_bytes(size.try_into().unwrap()) as usize;
            rows.push(rest.split_off(..size).unwrap().to_vec());
        }
        rows
    }
}

impl Copy {
    pub fn option(mut self, name: &str, value: &str) -> Self {
        self.request["options"][name] = value.into();
        self
    }

    /// As a part of a folder is written.
    pub fn whole(&self) -> Result<Files> {
        let request = self.planned("whole", &[])?;
        let (main, ending) = run(&request, "whole", &self.read.rows_of(&request["columns"]))?;
        Ok(Files { main, index: ending.sidecar, companions: ending.companions })
    }

    /// As one file, from pieces of so many rows, and then from the rows of `others`.
    pub fn joined(&self, rows_in_a_piece: usize, others: &[Read]) -> Result<Files> {
        let mut request = self.planned("piece", others)?;
        let rows = self.all_rows(&request["columns"], others);
        loop {
            let pieces = rows.chunks(rows_in_a_piece).chain([&[][..]]);
            let pieces =
                pieces.map(|rows| run(&request, "piece", rows)).collect::<Result<Vec<_>>>()?;
            let notes = Vec::from_iter(pieces.iter().map(|(_, it)| it.sidecar.clone().unwrap()));
            let (mut main, mut ending) = run(&request, "join", &notes)?;
            if let Some(settled) = ending.settled {
                assert!(request["settled"].is_null(), "a second pass must settle it");
                request["settled"] = serde_json::json!(settled);
                continue;
            }
            for (bytes, piece) in pieces {
                main.extend(bytes);
                ending
                    .companions
                    .iter_mut()
                    .zip(piece.companions)
                    .for_each(|(all, its)| all.extend(its));
            }
            main.extend(ending.tail);
            return Ok(Files { main, index: ending.sidecar, companions: ending.companions });
        }
    }

    fn all_rows(&self, columns: &Value, others: &[Read]) -> Vec<Vec<u8>> {
        let typed = |it: &Read| it.clone().with("schema", self.read.request["schema"].clone());
        [&self.read].into_iter().chain(others).flat_map(|it| typed(it).rows_of(columns)).collect()
    }

    /// The request with what the plan and any preview add.
    pub(crate) fn planned(&self, role: &str, others: &[Read]) -> Result<Value> {
        let mut request = self.request.clone();
        request["role"] = role.into();
        let plan = self.read.ask(&json!({"write": request}))?;
        request["format"] = plan["format"].clone();
        for (name, value) in plan["options"].as_object().unwrap() {
            request["options"][name] = value.clone();
        }
        let all = request["columns"].as_array().unwrap();
        let named = |name: &Value| all.iter().find(|it| it["name"] == *name).unwrap().clone();
        let previewed = Value::from_iter(plan["previewed"].as_array().unwrap().iter().map(named));
        if previewed != json!([]) {
            let mut preview = request.clone();
            preview["columns"] = previewed.clone();
            let (_, ending) = run(&preview, "preview", &self.all_rows(&previewed, others))?;
            request["findings"] = serde_json::from_slice(&ending.sidecar.unwrap()).unwrap();
        }
        Ok(request)
    }
}

fn run(request: &Value, role: &str, rows: &[Vec<u8>]) -> Result<(Vec<u8>, Ending)> {
    let (mut request, kept) = (request.clone(), Kept::default());
    request["role"] = role.into();
    let request = WriteRequest::from_json(request.to_string().as_bytes())?;
    let mut write = Write::open(&request, Box::new(kept.clone()))?;
    rows.iter().try_for_each(|row| write.row(row))?;
    let ending = write.finish()?;
    Ok((std::mem::take(&mut kept.0.lock().unwrap()), ending))
}
