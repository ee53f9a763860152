//! A write's commit, on a store that fails, or dies, at each of its changes in turn.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex};

use firesteel_engine::{Host, Result, plan};
use serde_json::{Value, json};

/// Each file's path, and the job that wrote it.
#[derive(Clone, Default)]
struct Store {
    files: Arc<Mutex<BTreeMap<String, char>>>,
    changes: usize,
    fails_at: Option<usize>,
    dies_at: Option<usize>,
}

impl Store {
    fn entry(&self, path: &str) -> Value {
        let (files, folder) = (self.files.lock().unwrap(), format!("{path}/"));
        let is_folder = files.keys().any(|it| it.starts_with(&folder));
        let entry = json!({"path": path, "size": 1, "modified": 0, "isFolder": is_folder});
        if is_folder || files.contains_key(path) { entry } else { Value::Null }
    }

    fn inside(&self, folder: &str) -> Value {
        let (files, folder) = (self.files.lock().unwrap().clone(), format!("{folder}/"));
        let mut names = Vec::from_iter(
            files.keys().filter_map(|it| it.strip_prefix(&folder)?.split('/').next()),
        );
        names.dedup();
        names
            .iter()
            .map(|name| self.entry(&format!("{folder}{name}")))
            .filter(|it| !it.is_null())
            .collect()
    }

    fn change(&mut self, kind: &str, body: &Value, item: &Value) -> io::Result<Value> {
        self.changes += 1;
        std::thread::yield_now();
        if self.dies_at.is_some_and(|at| self.changes >= at) {
            return Err(io::Error::other("killed"));
        }
        let (mut files, text) =
            (self.files.lock().unwrap(), |it: &Value| it.as_str().unwrap().to_owned());
        match kind {
            _ if self.fails_at == Some(self.changes) => return Ok(json!({"failure": "a fault"})),
            "put" => drop(files.insert(text(item), ' ')),
            "delete" if body["isRecursive"] == true => {
                files.retain(|path, _| {
                    *path != text(item) && !path.starts_with(&(text(item) + "/"))
                });
            }
            "move" if body["mayReplace"] == false && files.contains_key(&text(&item[1])) => {
                return Ok(json!({"answer": false}));
            }
            "move" => match files.remove(&text(&item[0])) {
                Some(job) => drop(files.insert(text(&item[1]), job)),
                None => return Ok(json!({"failure": "no such file"})),
            },
            _ => {}
        }
        Ok(json!({"answer": true}))
    }

    fn step(&mut self, step: Value) -> Result<Value> {
        let answer = plan(br#"{"format": "vcf"}"#, step.to_string().as_bytes(), self)?;
        Ok(serde_json::from_slice(&answer).unwrap())
    }

    /// Three parts in two partition folders, or one file, each with a companion and an index.
    fn write(&mut self, job: char, mode: &str, more: Value) -> Result<Value> {
        let names = json!({"extension": ".vcf", "indexSuffix": "tbi", "companions": [".fam"], "staleSuffixes": ["tbi", "csi"]});
        let id = job.to_string().repeat(36);
        let mut output = json!({"target": "file:/out", "id": id, "mode": mode, "isOneFile": false, "names": names});
        output.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        let begun = self.step(json!({"begin": {"output": output}}))?;
        let Some(staging) = begun["staging"].as_str() else { return Ok(begun) };
        let is_one_file = output["isOneFile"] == true;
        let in_own_folder = format!("parts/k={job}/part-00002-x");
        let stems = if is_one_file {
            &["joined"][..]
        } else {
            &["parts/k=1/part-00000-x", "parts/k=1/part-00001-x", &in_own_folder]
        };
        let files = stems.iter().flat_map(|stem| {
            [".vcf", ".fam", ".vcf.tbi"].map(|end| (format!("{staging}/{stem}{end}"), job))
        });
        self.files.lock().unwrap().extend(files);
        let staged = is_one_file.then(|| [[format!("{staging}/joined.vcf")]]);
        let committed = self.step(json!({"commit": {"output": output, "staged": staged}}));
        self.step(json!({"discard": {"output": output, "isNew": begun["isNew"]}}))?;
        committed
    }

    /// The jobs of the parts that a reader sees, or `None` if it refuses.
    fn read(&self, path: &str) -> Option<String> {
        let mut reader = Self { files: self.files.clone(), ..Self::default() };
        let listing = reader.step(json!({"list": {"paths": [path], "mustExist": false}}));
        let listing =
            listing.inspect_err(|it| assert!(it.to_string().contains("cut short"))).ok()?;
        let files = self.files.lock().unwrap();
        let mut jobs = Vec::from_iter(
            listing["files"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| files[it["path"].as_str().unwrap()]),
        );
        jobs.sort_unstable();
        Some(jobs.into_iter().collect())
    }

    fn all(&self) -> BTreeMap<String, char> {
        self.files.lock().unwrap().clone()
    }

    fn again(&self) -> Self {
        Self { files: self.files.clone(), ..Self::default() }
    }
}

impl Host for Store {
    fn run(&mut self, asked: &[u8]) -> io::Result<Vec<u8>> {
        let asked: Value = serde_json::from_slice(asked)?;
        let (kind, body) = asked.as_object().unwrap().iter().next().unwrap();
        let items = body.get("paths").unwrap_or(&body["moves"]).as_array().unwrap().iter();
        let answers = items.map(|item| match kind.as_str() {
            "find" => Ok(self.entry(item.as_str().unwrap())),
            "list" => Ok(self.inside(item.as_str().unwrap())),
            _ => self.change(kind, body, item),
        });
        Ok(answers.collect::<io::Result<Value>>()?.to_string().into_bytes())
    }
}

fn with_old(more: Value) -> Store {
    let mut store = Store::default();
    store.write('a', "ErrorIfExists", more).unwrap();
    store.again()
}

fn one_file() -> Value {
    json!({"isOneFile": true, "target": "file:/x.vcf"})
}

#[test]
fn whenever_a_job_dies_a_reader_gets_all_of_its_parts_or_none_or_refuses() {
    for (mode, outcomes) in [
        ("Overwrite", &[Some("aaa"), None, Some("bbb")][..]),
        ("Append", &[Some("aaa"), Some("aaabbb")]),
    ] {
        let mut seen = Vec::new();
        for at in 1.. {
            let mut store = Store { dies_at: Some(at), ..with_old(json!({})) };
            let is_done = store.write('b', mode, json!({})).is_ok();
            seen.push(store.read("file:/out"));
            // A partition folder that is read by itself tells the same.
            let of_folder = store.read("file:/out/k=1").map(|jobs| jobs.len());
            assert_eq!(of_folder, seen[at - 1].as_ref().map(|jobs| jobs.len() / 3 * 2));
            if is_done {
                break;
            }
        }
        seen.dedup();
        assert_eq!(Vec::from_iter(seen.iter().map(Option::as_deref)), outcomes);
    }
}

#[test]
fn running_the_job_again_mends_a_folder_whose_replacement_was_cut_short() {
    let mut store = Store { dies_at: Some(15), ..with_old(json!({})) };
    assert!(store.write('b', "Overwrite", json!({})).is_err() && store.read("file:/out").is_none());
    store.again().write('c', "Overwrite", json!({})).unwrap();
    assert_eq!(store.all().into_values().collect::<String>(), "c".repeat(9));
}

#[test]
fn a_failure_before_anything_is_deleted_leaves_what_was_there() {
    for (more, last_move) in [(json!({}), 12), (one_file(), 7)] {
        for at in 1..=last_move {
            let mut store = Store { fails_at: Some(at), ..with_old(more.clone()) };
            let before = store.all();
            assert!(store.write('b', "Overwrite", more.clone()).is_err(), "{at}");
            assert_eq!(store.all(), before, "{at}");
        }
    }
}

#[test]
fn of_jobs_that_replace_one_folder_one_wins_whole() {
    for _ in 0..20 {
        let store = with_old(json!({}));
        let won = std::thread::scope(|scope| {
            let start = |job| {
                let mut store = store.again();
                scope.spawn(move || store.write(job, "Overwrite", json!({})).ok().map(|_| job))
            };
            Vec::from_iter(
                ['b', 'c', 'd'].map(start).into_iter().filter_map(|it| it.join().unwrap()),
            )
        });
        let found = store.read("file:/out").unwrap();
        assert!(won.iter().any(|job| found == job.to_string().repeat(3)), "{won:?} {found}");
    }
}

#[test]
fn a_dynamic_overwrite_keeps_the_other_partitions() {
    let mut store = with_old(json!({}));
    store.write('b', "Overwrite", json!({"isDynamic": true})).unwrap();
    assert_eq!(store.read("file:/out").unwrap(), "abbb");
}

#[test]
fn a_folder_of_other_files_is_not_replaced() {
    for name in [
        "delivery.vcf",
        "k=1/notes.txt",
        "_delta_log/0.json",
        "part-one.vcf",
        "table/part-00000.vcf",
    ] {
        let mut store = with_old(json!({}));
        store.files.lock().unwrap().insert(format!("file:/out/{name}"), 'u');
        let (before, error) = (store.all(), store.write('b', "Overwrite", json!({})).unwrap_err());
        assert!(error.to_string().contains(name.split('/').next().unwrap()), "{error}");
        assert_eq!(store.all(), before);
    }
}

#[test]
fn one_file_is_never_beside_anothers_companions() {
    for at in 1..12 {
        let mut store = Store { dies_at: Some(at), ..with_old(one_file()) };
        let _ = store.write('b', "Overwrite", one_file());
        let [file, fam, index] = ["vcf", "fam", "vcf.tbi"]
            .map(|end| store.all().get(&format!("file:/x.{end}")).copied());
        assert!(file.is_none() || fam == file && index.is_none_or(|it| Some(it) == file), "{at}");
    }
    let mut store = with_old(one_file());
    assert_eq!(store.write('b', "Ignore", one_file()).unwrap()["taken"], "file:/x.vcf");
}
