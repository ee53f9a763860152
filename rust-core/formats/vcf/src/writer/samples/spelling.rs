//! Spells FORMAT and a cell for each sample that was placed.

use firesteel_base::Result;
use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::text::spelling::{Spelling, put_real, put_whole};
use firesteel_model::alleles::haplotypes;

use super::Genotypes;
use crate::writer::keys::Key;
use crate::writer::pairs::{Pairs, short_pair};
use crate::writer::used::Used;

impl Genotypes {
    /// Appends FORMAT and the samples of the row last placed, each after its tab.
    pub fn put(
        &mut self,
        row: &Cells,
        alts: usize,
        used: &mut Used,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let mut in_use = std::mem::take(&mut self.in_use);
        let calls = self.choose_keys(&mut in_use);
        let names = in_use.iter().map(|&at| self.keys[at].name.as_bytes());
        let names = calls.map(|_| &b"GT"[..]).into_iter().chain(names);
        let mut separator = b'\t';
        for name in names.chain(self.other_keys.iter().map(Vec::as_slice)) {
            out.push(std::mem::replace(&mut separator, b':'));
            out.extend_from_slice(name);
        }
        if separator == b'\t' {
            out.extend_from_slice(b"\t.");
        }
        self.other_keys.iter().for_each(|name| used.format.add(name));

        match &self.packed {
            Some(packed) if packed.is_direct => {
                let keys: Vec<&Key> = in_use.iter().map(|&at| &self.keys[at]).collect();
                packed.put((calls.map(|calls| calls.ordinal), self.phased), &keys, alts, out)
            }
            Some(packed) => self.put_structs(packed.structs(), calls, &in_use, alts, out),
            None => self.put_structs(row.get(self.ordinal)?, calls, &in_use, alts, out),
        }?;
        self.in_use = in_use;
        Ok(())
    }

    fn put_structs(
        &self,
        list: Option<&[u8]>,
        calls: Option<Spelling>,
        in_use: &[usize],
        alts: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if let Some(text) = self.pairs.as_ref().and_then(Pairs::text) {
            out.extend_from_slice(text);
            return Ok(());
        }
        let (list, is_bare) =
            (list.unwrap_or_default(), in_use.is_empty() && self.other_keys.is_empty());
        for place in &self.placed {
            out.push(b'\t');
            if place.end == 0 {
                out.extend_from_slice(if calls.is_some() { b"./." } else { b"." });
                continue;
            }
            let sample =
                Cells::record(&list[place.start as usize..place.end as usize], self.fields)?;
            if let Some(calls) = calls
                && !self.put_misfit(
                    &sample,
                    "GT",
                    self.are_calls_as_read || sample.is_null(calls.ordinal),
                    out,
                )?
            {
                self.put_calls(&sample, calls, out)?;
            }
            if !is_bare || calls.is_none() {
                self.put_values(&sample, alts, in_use, calls.is_some(), out)?;
            }
        }
        Ok(())
    }

    /// Returns whether the sample has text for this key that its field could not hold, and that
    /// still `counts`.
    #[inline(always)]
    fn put_misfit(
        &self,
        sample: &Cells,
        key: &str,
        counts: bool,
        out: &mut Vec<u8>,
    ) -> Result<bool> {
        let Some(map) = self.other_fields.filter(|_| self.has_misfits && counts) else {
            return Ok(false);
        };
        Ok(map.get(sample, key.as_bytes())?.map(|text| map.put(text, out)).transpose()?.is_some())
    }

    #[inline(always)]
    fn is_phased(&self, sample: &Cells) -> bool {
        self.phased.is_some_and(|at| !sample.is_null(at) && sample.fixed(at) != [0])
    }

    fn ploidy(&self, sample: &Cells) -> Option<usize> {
        let calls = self.calls?;
        Some(Cells::list(sample.get(calls.ordinal).ok()??, calls.list?).ok()?.len)
    }

    /// GP is for each genotype. Returns false, having done nothing, unless the key's value is a
    /// phased sample's probabilities for each haplotype.
    #[inline(always)]
    fn put_haplotypes(
        &self,
        key: &Key,
        sample: &Cells,
        alts: usize,
        out: &mut Vec<u8>,
    ) -> Result<bool> {
        let shares = self.shares.filter(|(at, _)| *at == key.ordinal && self.is_phased(sample));
        let Some((ordinal, width)) = shares else { return Ok(false) };
        let list = Cells::list(sample.present(ordinal)?, width)?;
        if !haplotypes::is_by_haplotype(
            haplotypes::shares(&list, width),
            alts + 1,
            self.ploidy(sample),
        ) {
            return Ok(false);
        }
        let shares: Vec<f64> = haplotypes::shares(&list, width).collect();
        for chance in haplotypes::genotype_probabilities(&shares, alts + 1)? {
            put_real(chance, out);
            out.push(b',');
        }
        out.pop();
        Ok(true)
    }

    #[inline(always)]
    fn put_calls(&self, sample: &Cells, calls: Spelling, out: &mut Vec<u8>) -> Result<()> {
        let (is_phased, width) = (self.is_phased(sample), calls.list.unwrap_or(WORD));
        let Some(bytes) = sample.get(calls.ordinal)? else {
            out.push(b'.');
            return Ok(());
        };
        if width == 4
            && let Some(text) = short_pair(bytes, is_phased)
        {
            out.extend_from_slice(&text);
            return Ok(());
        }
        let separator = if is_phased { b'|' } else { b'/' };
        let list = Cells::list(bytes, width)?;
        for index in 0..list.len.max(1) {
            out.extend((index > 0).then_some(separator));
            match (index < list.len && !list.is_null(index)).then(|| list.whole(index, width)) {
                None | Some(-1) => out.push(b'.'),
                Some(call) => put_whole(call, out),
            }
        }
        Ok(())
    }

    /// Values that are missing at the end of a cell are left off.
    #[inline(always)]
    fn put_values(
        &self,
        sample: &Cells,
        alts: usize,
        in_use: &[usize],
        follows: bool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let start = out.len();
        let mut kept = start;
        let begin = |out: &mut Vec<u8>| out.extend((follows || out.len() > start).then_some(b':'));
        for key in in_use.iter().map(|&at| &self.keys[at]) {
            begin(out);
            let before = out.len();
            let is_null = sample.is_null(key.ordinal);
            if !self.put_misfit(sample, &key.name, key.is_as_read || is_null, out)? && !is_null {
                if key.is_empty_list(sample) {
                    key.dots.put(alts, self.ploidy(sample).unwrap_or(2), out);
                } else if !self.put_haplotypes(key, sample, alts, out)? {
                    key.put(sample, out)?;
                }
            }
            if out.len() == before { out.push(b'.') } else { kept = out.len() }
        }
        for (name, map) in self.other_keys.iter().zip(self.other_fields.iter().cycle()) {
            begin(out);
            let before = out.len();
            map.get(sample, name)?.map_or(Ok(()), |value| map.put(value, out))?;
            if out.len() == before { out.push(b'.') } else { kept = out.len() }
        }
        out.truncate(kept);
        out.extend((!follows && kept == start).then_some(b'.'));
        Ok(())
    }
}
