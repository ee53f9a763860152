//! Probabilities as whole numbers that add up exactly, as the specification has them rounded.

use firesteel_base::Result;

/// Writers round what they print, so a probability may pass 1 by this much.
const MOST_SHARE: f64 = 1.01;

pub enum Unfit {
    /// All are 0, which is how some programs spell a missing sample.
    Zeros,
    NotProbabilities,
}

/// The numbers of one variant, end to end, each of the same width.
pub struct Numbers {
    pub bits: u32,
    pub bytes: Vec<u8>,
    word: u64,
    used: u32,
    rounded: Vec<(u32, f64)>,
    order: Vec<usize>,
}

impl Numbers {
    pub fn new(bits: u32) -> Self {
        Self { bits, bytes: Vec::new(), word: 0, used: 0, rounded: Vec::new(), order: Vec::new() }
    }

    /// What stands for certainty.
    #[inline(always)]
    pub fn whole(&self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    /// Leaves it empty, with room for `count` numbers.
    pub fn restart(&mut self, count: usize) -> Result<()> {
        self.end();
        self.bytes.clear();
        Ok(self.bytes.try_reserve((count * self.bits as usize).div_ceil(8))?)
    }

    #[inline(always)]
    pub fn push(&mut self, number: u32) {
        self.word |= u64::from(number) << self.used;
        self.used += self.bits;
        while self.used >= 8 {
            self.bytes.push(self.word as u8);
            (self.word, self.used) = (self.word >> 8, self.used - 8);
        }
    }

    #[inline(always)]
    fn push_two(&mut self, pair: [u32; 2]) {
        match self.bits {
            8 => self.bytes.extend(pair.map(|it| it as u8)),
            16 => self.bytes.extend((pair[0] | pair[1] << 16).to_le_bytes()),
            _ => pair.into_iter().for_each(|number| self.push(number)),
        }
    }

    pub fn end(&mut self) {
        self.bytes.extend((self.used > 0).then_some(self.word as u8));
        (self.word, self.used) = (0, 0);
    }

    /// Of `count` outcomes the last is not stored. One past that leaves all of them 0.
    #[inline(always)]
    pub fn push_certain(&mut self, outcome: usize, count: usize) {
        (0..count - 1).for_each(|at| self.push(if at == outcome { self.whole() } else { 0 }));
    }

    /// Scales `shares` to add up to 1, rounds each down, and then those that lost most up.
    pub fn push_shares(&mut self, shares: &[f64]) {
        let (whole, sum) = (self.whole(), shares.iter().sum::<f64>());
        let exact = shares.iter().map(|share| share / sum * f64::from(whole));
        self.rounded.clear();
        self.rounded.extend(exact.map(|it| (it as u32, it.fract())));
        let taken: u64 = self.rounded.iter().map(|it| u64::from(it.0)).sum();
        self.order.clear();
        self.order.extend(0..shares.len());
        self.order.sort_by(|&a, &b| self.rounded[b].1.total_cmp(&self.rounded[a].1));
        for &at in self.order.iter().take(u64::from(whole).saturating_sub(taken) as usize) {
            self.rounded[at].0 += 1;
        }
        (0..shares.len() - 1).for_each(|at| self.push(self.rounded[at].0));
    }

    /// The same for three, unless they are unfit. Nearly always, the nearest numbers add up.
    #[inline(always)]
    pub fn push_three(&mut self, shares: [f64; 3]) -> std::result::Result<(), Unfit> {
        // Most samples are certain, and need no arithmetic.
        let [a, b, c] = shares.map(|share| share == 1.0);
        if (a | b | c) & (shares.iter().filter(|share| **share == 0.0).count() == 2) {
            self.push_two([a, b].map(|is_it| self.whole() * u32::from(is_it)));
            return Ok(());
        }
        check(&shares)?;
        let scale = f64::from(self.whole()) / (shares[0] + shares[1] + shares[2]);
        let [a, b, c] = shares.map(|share| (share * scale + 0.5) as u32);
        if u64::from(a) + u64::from(b) + u64::from(c) == u64::from(self.whole()) {
            self.push_two([a, b]);
        } else {
            self.push_shares(&shares);
        }
        Ok(())
    }
}

#[inline(always)]
pub fn check(shares: &[f64]) -> std::result::Result<(), Unfit> {
    if !shares.iter().fold(true, |all, share| all & (0.0..=MOST_SHARE).contains(share)) {
        return Err(Unfit::NotProbabilities);
    }
    if shares.iter().sum::<f64>() < f64::MIN_POSITIVE.sqrt() { Err(Unfit::Zeros) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_add_up_and_each_is_within_one_of_its_share() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..20_000 {
            let (bits, shares) = (random.u32(1..=32), [(); 3].map(|()| random.f64().powi(3)));
            let (mut quick, mut general) = (Numbers::new(bits), Numbers::new(bits));
            assert!(quick.push_three(shares).is_ok());
            general.push_shares(&shares);
            assert_eq!((&quick.bytes, quick.word), (&general.bytes, general.word));
            let (whole, sum) = (f64::from(general.whole()), shares.iter().sum::<f64>());
            assert_eq!(general.rounded.iter().map(|it| f64::from(it.0)).sum::<f64>(), whole);
            for (share, (number, _)) in shares.iter().zip(&general.rounded) {
                assert!((share / sum * whole - f64::from(*number)).abs() < 1.0);
            }
        }
    }
}
