//! What the plan of `lift_over_variants` must know of its two files. It takes no real argument.
//!
//! A query asks it, since a Spark Connect client may be unable to open the files.

use std::collections::BTreeSet;

use firesteel_base::types::Type;
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot};
use serde::{Deserialize, Serialize};

use super::site::Assemblies;
use crate::kernel::{RowKernel, put_strings};

#[derive(Deserialize, Serialize)]
pub struct Survey {
    /// Those that some chain starts from.
    pub old_contigs: BTreeSet<String>,
    /// Those that some chain leads to, with the lengths that it gives them.
    pub targets: BTreeSet<(String, i64)>,
    /// The reference's, in its order.
    pub new_contigs: Vec<(String, i64)>,
}

pub struct LiftSurvey(pub Option<Assemblies>);

impl RowKernel for LiftSurvey {
    /// Its one item is a [`Survey`], as JSON.
    fn result(&self) -> Option<Type> {
        Some(Type::list(Type::String))
    }

    fn call(&mut self, _: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let Assemblies { chains, genome } =
            self.0.as_ref().ok_or_else(|| Error::request("there is no chain"))?;
        let contigs = genome.contigs().iter().enumerate();
        let survey = Survey {
            old_contigs: chains.all.iter().map(|it| it.contig.clone()).collect(),
            targets: chains.all.iter().map(|it| (it.new_contig.clone(), it.new_length)).collect(),
            new_contigs: contigs.map(|(at, it)| (it.name.clone(), genome.length(at))).collect(),
        };
        put_strings(&[serde_json::to_vec(&survey).map_err(Error::request)?], sink, slot)
    }
}
