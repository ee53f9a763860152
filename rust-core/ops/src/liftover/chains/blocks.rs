//! The blocks on one contig, of all its chains. Those of two chains may overlap.

use std::ops::Range;

/// A stretch with no gap on either side.
#[derive(Clone, Copy)]
pub struct Block {
    pub start: i64,
    pub end: i64,
    /// Counted along the strand that the chain runs on.
    pub new_start: i64,
    pub chain: usize,
}

/// A balanced tree with no pointers: the root of any sorted run is its middle.
pub struct Blocks {
    sorted: Vec<Block>,
    /// For each root, the farthest that a block of its run reaches.
    reach: Vec<i64>,
}

impl Blocks {
    pub fn new(mut sorted: Vec<Block>) -> Self {
        sorted.sort_unstable_by_key(|block| block.start);
        let mut blocks = Self { reach: vec![0; sorted.len()], sorted };
        blocks.measure(0..blocks.sorted.len());
        blocks
    }

    fn measure(&mut self, run: Range<usize>) -> i64 {
        if run.is_empty() {
            return 0;
        }
        let root = run.start.midpoint(run.end);
        let below = self.measure(run.start..root).max(self.measure(root + 1..run.end));
        self.reach[root] = below.max(self.sorted[root].end);
        self.reach[root]
    }

    /// In the order of their starts.
    pub fn each_overlapping(&self, span: &Range<i64>, mut visit: impl FnMut(&Block)) {
        self.search(0..self.sorted.len(), span, &mut visit);
    }

    fn search(&self, run: Range<usize>, span: &Range<i64>, visit: &mut impl FnMut(&Block)) {
        let root = run.start.midpoint(run.end);
        if run.is_empty() || self.reach[root] <= span.start {
            return;
        }
        self.search(run.start..root, span, visit);
        let block = &self.sorted[root];
        if block.start < span.end {
            if block.end > span.start {
                visit(block);
            }
            self.search(root + 1..run.end, span, visit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_finds_what_a_look_at_every_block_finds() {
        let mut random = fastrand::Rng::with_seed(0);
        for count in (0..40).cycle().take(2000) {
            let mut block = |chain| {
                let start = random.i64(0..200);
                Block { start, end: start + random.i64(1..60), new_start: 0, chain }
            };
            let (blocks, asked) = (Blocks::new((0..count).map(&mut block).collect()), block(0));
            let mut found = Vec::new();
            blocks.each_overlapping(&(asked.start..asked.end), |it| found.push(it.chain));
            let all =
                blocks.sorted.iter().filter(|it| it.start < asked.end && it.end > asked.start);
            assert_eq!(found, Vec::from_iter(all.map(|it| it.chain)));
        }
    }
}
