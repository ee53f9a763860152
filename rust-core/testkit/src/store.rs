//! Files in memory, with a host that runs the planner's requests on them.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use firesteel_engine::{ByteSource, Host, MemorySource, Request, Result, Split, answer, plan};
use serde_json::{Value, json};

use crate::{Files, Read};

/// A file's path is `/`, any folders, and its name.
#[derive(Clone, Default)]
pub struct Store {
    files: BTreeMap<String, Arc<dyn ByteSource>>,
    pub warnings: Vec<String>,
}

/// One file, whose companions are all the others.
struct InStore(Arc<dyn ByteSource>, Store);

impl Store {
    pub fn with(mut self, path: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.insert(path.into(), MemorySource::shared(bytes));
        self
    }

    pub fn without(mut self, path: &str) -> Self {
        self.files.remove(path);
        self
    }

    /// A read of each file that `path` names, as a host would plan it.
    pub fn reads(&mut self, format: &str, path: &str, options: Value) -> Result<Vec<Read>> {
        let mut request = json!({"format": format, "options": options});
        request["options"] =
            self.plan(&request, json!({"open": {"paths": [path]}}))?["options"].take();
        let files =
            self.plan(&request, json!({"list": {"paths": [path], "mustExist": true}}))?["files"]
                .take();
        let step = json!({"schema": {"paths": [path], "files": files, "settings": {}, "mayBeEmpty": false}});
        request["schema"] = self.plan(&request, step)?;
        let read = |file: &Value| {
            let path = file["path"].as_str().unwrap();
            Read { request: request.clone(), source: self.source(path), path: path.into() }
        };
        Ok(files.as_array().unwrap().iter().map(read).collect())
    }

    pub fn tasks(&mut self, format: &str, path: &str, options: Value) -> Result<Value> {
        let request = self.read(format, path, options)?.request;
        let mut step =
            self.plan(&request, json!({"list": {"paths": [path], "mustExist": true}}))?;
        step["settings"] = json!({});
        (step["isEstimate"], step["isWholeInput"]) = (false.into(), true.into());
        self.plan(&request, json!({"tasks": step}))
    }

    /// Checks the files at `path` against a read that was planned without them.
    pub fn check_late(&mut self, read: &Read, path: &str) -> Result<()> {
        let list = json!({"list": {"paths": [path], "mustExist": true}});
        let files = self.plan(&read.request, list)?["files"].take();
        let step = json!({"oldest": files[0], "files": files, "settings": {}});
        self.plan(&read.request, json!({"lateFiles": step})).map(drop)
    }

    /// The rows of a read that merges its files, through the tasks that the planner makes.
    pub fn merged(&mut self, path: &str, options: Value, as_arrow: bool) -> Result<Vec<Value>> {
        let tasks = self.tasks("vcf", path, options.clone())?["tasks"].take();
        let splits = tasks
            .as_array()
            .unwrap()
            .iter()
            .map(|task| serde_json::from_value::<Split>(task[0].clone()).unwrap());
        Ok(self
            .read("vcf", path, options)?
            .with("arrow", as_arrow)
            .splits(&Vec::from_iter(splits))?
            .rows)
    }

    pub fn read(&mut self, format: &str, path: &str, options: Value) -> Result<Read> {
        Ok(self.reads(format, path, options)?.remove(0))
    }

    pub fn rows(&mut self, format: &str, path: &str, options: Value) -> Result<Vec<Value>> {
        let all =
            self.reads(format, path, options)?.iter().map(Read::rows).collect::<Result<Vec<_>>>();
        Ok(all?.concat())
    }

    /// What one file of `read`'s rows would hold. The store does not change.
    pub fn write(
        &mut self,
        read: &Read,
        format: &str,
        path: &str,
        options: Value,
    ) -> Result<Files> {
        let mut copy = read.copy(format, path);
        let request =
            json!({"format": format, "options": options, "schema": copy.request["columns"]});
        copy.request["options"] =
            self.plan(&request, json!({"people": {"target": path, "others": []}}))?;
        copy.joined(2, &[])
    }

    pub(crate) fn plan(&mut self, request: &Value, step: Value) -> Result<Value> {
        let answer = plan(request.to_string().as_bytes(), step.to_string().as_bytes(), self)?;
        Ok(serde_json::from_slice(&answer).unwrap())
    }

    fn source(&self, path: &str) -> Arc<dyn ByteSource> {
        Arc::new(InStore(self.files[path].clone(), self.clone()))
    }

    fn entry(&self, path: &str) -> Value {
        let folder = format!("{}/", path.trim_end_matches('/'));
        match self.files.get(path) {
            Some(file) => json!({"path": path, "size": file.size(), "modified": 0}),
            None if self.files.keys().any(|it| it.starts_with(&folder)) => {
                json!({"path": path, "size": 0, "modified": 0, "isFolder": true})
            }
            None => Value::Null,
        }
    }

    fn inside(&self, folder: &str) -> Value {
        let folder = format!("{}/", folder.trim_end_matches('/'));
        let names = self.files.keys().filter_map(|it| it.strip_prefix(&folder)?.split('/').next());
        let mut names = Vec::from_iter(names);
        names.dedup();
        names.iter().map(|name| self.entry(&format!("{folder}{name}"))).collect()
    }

    fn ask(&self, body: &Value, question: &str, path: Option<&str>) -> Result<Value> {
        let request = Request::from_json(body["request"].as_str().unwrap().as_bytes())?;
        let source = path.map_or_else(|| MemorySource::shared([]), |path| self.source(path));
        Ok(serde_json::from_slice(&answer(&request, question.as_bytes(), source)?).unwrap())
    }

    fn query(&self, body: &Value, query: &Value) -> Result<Value> {
        self.ask(body, query["question"].as_str().unwrap(), query["file"]["path"].as_str())
    }

    fn survey(&self, body: &Value, queries: &Value) -> Result<Value> {
        let found = queries.as_array().unwrap().iter().map(|query| self.query(body, query));
        let question = json!({"merge": {"surveys": found.collect::<Result<Vec<_>>>()?}});
        self.ask(body, &question.to_string(), None)
    }
}

impl Host for Store {
    fn run(&mut self, asked: &[u8]) -> io::Result<Vec<u8>> {
        let asked: Value = serde_json::from_slice(asked)?;
        let (kind, body) = asked.as_object().unwrap().iter().next().unwrap();
        let each = |name: &str| body[name].as_array().unwrap().iter();
        let answers: Value = match kind.as_str() {
            "find" => each("paths").map(|path| self.entry(path.as_str().unwrap())).collect(),
            "list" => each("paths").map(|path| self.inside(path.as_str().unwrap())).collect(),
            "fileQuery" => each("queries")
                .map(|query| match self.query(body, query) {
                    Ok(answer) => json!({"answer": answer}),
                    Err(error) => json!({"failure": error.to_string()}),
                })
                .collect(),
            "survey" => {
                each("groups").map(|queries| self.survey(body, queries)).collect::<Result<_>>()?
            }
            _ => {
                self.warnings.push(body["message"].as_str().unwrap().into());
                json!([null])
            }
        };
        Ok(answers.to_string().into_bytes())
    }
}

impl ByteSource for InStore {
    fn size(&self) -> u64 {
        self.0.size()
    }

    fn read_at(&self, offset: u64, into: &mut [u8], expected_end: u64) -> io::Result<usize> {
        self.0.read_at(offset, into, expected_end)
    }

    fn companion(&self, path: &str) -> io::Result<Option<Arc<dyn ByteSource>>> {
        Ok(self.1.files.get(path).cloned())
    }
}
