//! Where an interval lies in the new assembly.

use std::ops::Range;

use foldhash::HashMap;

use super::blocks::{Block, Blocks};

pub struct Chains {
    pub(super) by_contig: HashMap<Vec<u8>, Blocks>,
    /// In the file's order. There is at least one.
    pub all: Vec<Chain>,
}

pub struct Chain {
    pub contig: String,
    pub new_contig: String,
    pub new_length: i64,
    pub is_reversed: bool,
}

pub struct Lifted<'a> {
    pub chain: &'a Chain,
    /// On the forward strand.
    pub span: Range<i64>,
}

pub enum Miss {
    NoContig,
    /// The most bases that any one chain maps.
    TooLittle(i64),
    Several,
}

impl Chains {
    /// From the first base that maps to the last, by the one chain that maps `least_share` of them.
    pub fn lift(
        &self,
        contig: &[u8],
        span: Range<i64>,
        least_share: f64,
    ) -> Result<Lifted<'_>, Miss> {
        let blocks = self.by_contig.get(contig).ok_or(Miss::NoContig)?;
        if span.is_empty() {
            return Err(Miss::TooLittle(0));
        }
        let mut by_chain = HashMap::<usize, (i64, Range<i64>)>::default();
        blocks.each_overlapping(&span, |&Block { start, end, new_start, chain }| {
            let [from, to] =
                [start.max(span.start), end.min(span.end)].map(|at| new_start + (at - start));
            let (mapped, new) = by_chain.entry(chain).or_insert((0, from..to));
            (*mapped, new.end) = (*mapped + to - from, to);
        });
        let least = least_share * span.end.abs_diff(span.start) as f64;
        let mut hits = by_chain.iter().filter(|(_, (mapped, _))| *mapped as f64 >= least);
        match (hits.next(), hits.next()) {
            (None, _) => Err(Miss::TooLittle(by_chain.values().map(|it| it.0).max().unwrap_or(0))),
            (Some((&chain, (_, new))), None) => {
                let chain = &self.all[chain];
                let turned = chain.new_length - new.end..chain.new_length - new.start;
                Ok(Lifted { chain, span: if chain.is_reversed { turned } else { new.clone() } })
            }
            _ => Err(Miss::Several),
        }
    }
}
