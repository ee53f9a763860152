//! Where each of a row's alleles goes.

use std::borrow::Cow;
use std::cell::OnceCell;

use firesteel_base::{Result, Strings};

use super::genotype_order::{genotype_count, index_of_genotype, next_genotype};

/// The index of the old item that a new one takes. `None` if there is none, and it is null.
pub type Source = Option<u32>;

const MISSING: i32 = -1;

#[derive(Default)]
pub struct AlleleMap {
    /// For each old allele, what a call of it becomes.
    targets: Vec<i32>,
    /// For each new allele, each new ALT, and each new diploid genotype.
    of_alleles: Vec<Source>,
    of_alts: Vec<Source>,
    of_diploids: OnceCell<Vec<Source>>,
    /// The old REF and ALTs. Only annotations need them.
    pub(super) spellings: Strings,
}

impl AlleleMap {
    /// `sources` has the old allele of each new one. A call of any other becomes REF if
    /// `others_are_ref`, and else missing.
    pub fn set(
        &mut self,
        alleles: usize,
        sources: impl IntoIterator<Item = Source>,
        others_are_ref: bool,
    ) {
        self.targets.clear();
        self.targets.resize(alleles, if others_are_ref { 0 } else { MISSING });
        self.of_alleles.clear();
        self.of_alleles.extend(sources);
        for (new, old) in self.of_alleles.iter().enumerate() {
            old.inspect(|&old| self.targets[old as usize] = new as i32);
        }
        self.of_alts.clear();
        self.of_alts
            .extend(self.of_alleles.iter().skip(1).map(|old| old.and_then(|it| it.checked_sub(1))));
        self.of_diploids.take();
    }

    /// `targets` has the new allele of each old one. A call of one that has none becomes missing.
    pub fn set_targets(&mut self, targets: impl Iterator<Item = Option<usize>>, alleles: usize) {
        let targets = Vec::from_iter(targets.map(|new| new.map_or(MISSING, |it| it as i32)));
        let source = |new| targets.iter().position(|&it| it == new as i32).map(|old| old as u32);
        self.set(targets.len(), (0..alleles).map(source), false);
        self.targets = targets;
    }

    pub fn is_identity(&self) -> bool {
        self.targets.iter().copied().eq(0..self.new_alleles() as i32)
    }

    /// Keeps REF and one of the `alts`, whose `number` counts from 1, as in a call.
    pub fn split(&mut self, number: usize, alts: usize, others_are_ref: bool) {
        self.set(alts + 1, [Some(0), Some(number as u32)], others_are_ref);
    }

    /// REF and the only ALT change places.
    pub fn swap() -> Self {
        let mut map = Self::default();
        map.set(2, [Some(1), Some(0)], false);
        map
    }

    /// Becomes the map of a sample's local alleles: REF, and the ALTs that its LAA lists.
    pub fn set_local(
        &mut self,
        of_row: &Self,
        local_alts: impl Iterator<Item = Option<i64>> + Clone,
    ) {
        let kept = of_row.kept_local_alts(local_alts.clone()).map(|(at, _)| Some(at as u32 + 1));
        self.set(
            local_alts.count() + 1,
            [Some(0)].into_iter().chain(kept),
            !of_row.targets.contains(&MISSING),
        );
    }

    /// The place in an LAA, and the new number, of each ALT that is kept.
    pub fn kept_local_alts(
        &self,
        local_alts: impl Iterator<Item = Option<i64>>,
    ) -> impl Iterator<Item = (usize, i64)> {
        let mut last = 0;
        let numbers = local_alts.map(|old| old.map_or(MISSING, |old| self.call(old)));
        let is_new =
            move |&(_, new): &(usize, i32)| new > 0 && std::mem::replace(&mut last, new) != new;
        numbers.enumerate().filter(is_new).map(|(at, new)| (at, new.into()))
    }

    pub fn set_spellings<'a>(&mut self, mut alleles: impl Iterator<Item = &'a [u8]>) -> Result<()> {
        self.spellings.clear();
        alleles.try_for_each(|allele| self.spellings.push(allele))
    }

    /// A call of an allele that the old row lacks becomes missing.
    #[inline(always)]
    pub fn call(&self, old: i64) -> i32 {
        self.targets.get(old as usize).copied().unwrap_or(MISSING)
    }

    pub fn old_alleles(&self) -> usize {
        self.targets.len()
    }

    pub fn new_alleles(&self) -> usize {
        self.of_alleles.len()
    }

    /// The index, among the old ALTs, of the first new one.
    pub fn first_alt(&self) -> usize {
        self.of_alts.first().copied().flatten().unwrap_or(0) as usize
    }

    pub fn is_swap(&self) -> bool {
        self.call(0) > 0
    }

    /// Whether several old alleles become one.
    pub(super) fn joins_alleles(&self) -> bool {
        self.targets.iter().filter(|&&new| new != MISSING).count()
            > self.of_alleles.iter().flatten().count()
    }

    /// Of a list with an item for each genotype of this ploidy. A list by allele is one of haploids,
    /// and a list by ALT counts as ploidy 0.
    #[inline]
    pub(super) fn sources(&self, ploidy: usize) -> Cow<'_, [Source]> {
        match ploidy {
            0 => (&self.of_alts).into(),
            1 => (&self.of_alleles).into(),
            2 => self.of_diploids.get_or_init(|| self.of_genotypes(2)).into(),
            _ => self.of_genotypes(ploidy).into(),
        }
    }

    fn of_genotypes(&self, ploidy: usize) -> Vec<Source> {
        let source = |new: usize| Some(self.of_alleles[new]? as usize);
        let indexes = translated(self.new_alleles(), ploidy, source);
        indexes.map(|index| index.map(|it| it as u32)).collect()
    }

    /// The new genotype of each old one.
    pub(super) fn genotype_targets(&self, ploidy: usize) -> impl Iterator<Item = Option<usize>> {
        translated(self.old_alleles(), ploidy, |old| usize::try_from(self.targets[old]).ok())
    }
}

/// For each genotype of these `alleles`, the index of the one that `translate` makes of it.
fn translated(
    alleles: usize,
    ploidy: usize,
    translate: impl Fn(usize) -> Option<usize>,
) -> impl Iterator<Item = Option<usize>> {
    let (mut genotype, mut other) = (vec![0; ploidy], Vec::with_capacity(ploidy));
    (0..genotype_count(alleles, ploidy).unwrap_or(0)).map(move |_| {
        other.clear();
        other.extend(genotype.iter().map_while(|&allele| translate(allele)));
        other.sort_unstable();
        next_genotype(&mut genotype);
        (other.len() == ploidy).then(|| index_of_genotype(&other))
    })
}
