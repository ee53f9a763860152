//! Making a `.bgi`, with the tables that bgenix makes.

use std::time::UNIX_EPOCH;

use firesteel_base::{Error, Result};
use firesteel_io::index::Order;
use rusqlite::{Connection, MAIN_DB, params};
use serde::{Deserialize, Serialize};

/// By so many of its first bytes, and its size, bgenix knows that a file is the index's.
pub const HEAD_BYTES: usize = 1000;

const TABLES: &str = "
    CREATE TABLE Metadata (filename TEXT NOT NULL, file_size INT NOT NULL,
        last_write_time INT NOT NULL, first_1000_bytes BLOB NOT NULL,
        index_creation_time INT NOT NULL);
    CREATE TABLE Variant (chromosome TEXT NOT NULL, position INT NOT NULL, rsid TEXT NOT NULL,
        number_of_alleles INT NOT NULL, allele1 TEXT NOT NULL, allele2 TEXT NULL,
        file_start_position INT NOT NULL, size_in_bytes INT NOT NULL,
        PRIMARY KEY (chromosome, position, rsid, allele1, allele2, file_start_position))
        WITHOUT ROWID;
    BEGIN;";

/// A variant's contig, position, rsid, number of alleles, first two alleles, and stored size.
#[derive(Deserialize, Serialize)]
pub struct Entry(pub String, pub i64, pub String, pub u16, pub [String; 2], pub u32);

/// Its variants lie end to end.
#[derive(Default)]
pub struct Index {
    pub entries: Vec<Entry>,
    order: Order,
}

impl Index {
    pub fn add(&mut self, entry: Entry) -> Result<()> {
        self.order.admit(entry.0.as_bytes(), entry.1 - 1)?;
        self.entries.try_reserve(1)?;
        self.entries.push(entry);
        Ok(())
    }

    /// `head` is the start of the file, whose header has `header_bytes`.
    pub fn finish(self, name: &str, head: &[u8], header_bytes: usize) -> Result<Vec<u8>> {
        let build = || {
            let (mut index, mut offset) = (Connection::open_in_memory()?, header_bytes as i64);
            index.execute_batch(TABLES)?;
            let mut insert =
                index.prepare("INSERT INTO Variant VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?;
            for Entry(contig, position, rsid, count, [first, second], size) in self.entries {
                insert
                    .execute(params![contig, position, rsid, count, first, second, offset, size])?;
                offset += i64::from(size);
            }
            drop(insert);
            let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as i64;
            let about_file = params![name, offset, now, &head[..head.len().min(HEAD_BYTES)], now];
            index.execute("INSERT INTO Metadata VALUES (?, ?, ?, ?, ?)", about_file)?;
            index.execute_batch("COMMIT")?;
            index.serialize(MAIN_DB).map(|bytes| bytes.to_vec())
        };
        build().map_err(|error| {
            Error::limit(format!("its .bgi could not be made ({error}); write smaller files"))
        })
    }
}
