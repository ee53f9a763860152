//! The exact test of Hardy-Weinberg proportions (Wigginton, Cutler and Abecasis 2005), with the mid
//! p-value (Graffelman and Moreno 2013).
//!
//! Given the two alleles' counts, the chance of `h` heterozygotes is in proportion to
//! `2^h / (h! a! b!)`, where `a` and `b` are the homozygotes that then remain.

pub struct ExactTest {
    heterozygotes: i64,
    rare: i64,
    common: i64,
}

impl ExactTest {
    pub fn new(heterozygotes: i32, [first, second]: [i32; 2]) -> Self {
        let heterozygotes = i64::from(heterozygotes);
        let copies = |homozygotes: i32| heterozygotes + 2 * i64::from(homozygotes);
        Self { heterozygotes, rare: copies(first.min(second)), common: copies(first.max(second)) }
    }

    pub fn expected_heterozygotes(&self) -> f64 {
        match self.rare {
            0 => 0.0,
            rare => rare as f64 * self.common as f64 / (rare + self.common - 1) as f64,
        }
    }

    /// The chance of a less likely count, and half that of one as likely.
    pub fn mid_p(&self) -> f64 {
        // Weights are 1 near the peak, so that the tails underflow where nothing could overflow.
        let mean = self.expected_heterozygotes() as i64;
        let start = mean + ((mean ^ self.rare) & 1);
        let (mut observed, mut count) = (1.0, start);
        while count != self.heterozygotes {
            let step = 2 * (self.heterozygotes - count).signum();
            observed *= self.ratio(count, step);
            count += step;
        }
        let (below, above) = (observed * (1.0 - 1e-10), observed * (1.0 + 1e-10));
        let (mut total, mut tail) = (0.0, 0.0);
        for (step, mut count, mut weight) in
            [(2, start, 1.0), (-2, start - 2, self.ratio(start, -2))]
        {
            // What lies beyond this bound changes no digit.
            while weight > 0.0 && weight > observed * 1e-20 {
                total += weight;
                if weight <= above {
                    tail += if weight < below { weight } else { weight / 2.0 };
                }
                weight *= self.ratio(count, step);
                count += step;
            }
        }
        tail / total
    }

    /// The weight of two more, or two fewer, heterozygotes over that of `count`: 0 at either end.
    fn ratio(&self, count: i64, step: i64) -> f64 {
        let [count, rare, common] =
            [count, self.rare - count, self.common - count].map(|it| it as f64);
        match step {
            2 => rare * common / ((count + 1.0) * (count + 2.0)),
            _ => count * (count - 1.0) / ((rare + 2.0) * (common + 2.0)),
        }
    }
}
