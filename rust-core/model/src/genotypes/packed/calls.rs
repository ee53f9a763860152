//! Compact calls straight from packed bytes, where all samples are diploid.

use firesteel_base::Result;

use super::bytes::{MOST_ITEMS, Reader};
use super::numbers::{self, BITS, SAME, SPARSE, word_at};
use super::value::{decode, open};
use crate::genotypes::calls::Calls;
use crate::genotypes::record::FieldType;

/// Every sample has a length of 2, which is spelled 4, and no item is null.
const ALL_DIPLOID: [u8; 3] = [SAME, 4, 0];

impl Calls {
    pub fn load(&mut self, value: &[u8]) -> Result<()> {
        let about = |error: firesteel_base::Error| error.about("the packed field `calls`");
        if self.load_diploids(value).map_err(about)? {
            return Ok(());
        }
        let mut series = std::mem::take(&mut self.series);
        let loaded =
            decode(value, &mut series).map_err(about).and_then(|()| self.load_series(&series));
        self.series = series;
        loaded
    }

    /// Returns false if the value needs the plain way.
    fn load_diploids(&mut self, value: &[u8]) -> Result<bool> {
        let (from, form, samples) = open(value)?;
        let is_usual = matches!(form, FieldType::List(_))
            && form.is_whole()
            && (1..=MOST_ITEMS / 2).contains(&samples);
        let Some(mut from) = from.0.strip_prefix(&ALL_DIPLOID).filter(|_| is_usual).map(Reader)
        else {
            return Ok(false);
        };
        self.reset(samples);
        match (from.byte()?, from.signed()?) {
            (SAME, 0) => {}
            (SPARSE, 0) => {
                let (mut places, mut alleles) =
                    (Vec::new(), std::mem::take(&mut self.series.numbers));
                numbers::read_others(
                    &mut from,
                    2 * samples,
                    form.range(),
                    (&mut places, &mut alleles),
                )?;
                self.set_sparse(&places, &alleles);
                self.series.numbers = alleles;
            }
            (BITS, least @ -1..=1) => match from.byte()? {
                1 => self.set_planes::<1>(from.take(samples.div_ceil(4))?, least),
                2 => self.set_planes::<2>(from.take(samples.div_ceil(2))?, least),
                _ => return Ok(false),
            },
            _ => return Ok(false),
        }
        from.finish().map(|()| true)
    }

    /// `places` are those of the alleles that are not 0.
    fn set_sparse(&mut self, places: &[i64], alleles: &[i64]) {
        let mut at = 0;
        while let Some(&place) = places.get(at) {
            let is_pair = place & 1 == 0 && places.get(at + 1) == Some(&(place + 1));
            let mut pair = [0, if is_pair { alleles[at + 1] } else { 0 }];
            pair[place as usize & 1] = alleles[at];
            self.set(place as usize / 2, Some(&pair));
            at += 1 + usize::from(is_pair);
        }
    }

    /// Each allele is `WIDTH` bits above `least`. A word's samples are all classed at once.
    fn set_planes<const WIDTH: usize>(&mut self, bytes: &[u8], least: i64) {
        let (in_word, mask) = (32 / WIDTH, (1 << WIDTH) - 1);
        let lowest_bits = u64::MAX / mask;
        self.is_dense = true;
        for plane in &mut self.planes {
            plane.clear();
            plane.resize(self.samples.div_ceil(64), 0);
        }
        for first in (0..self.samples).step_by(in_word) {
            let word = word_at(&bytes[first * WIDTH / 4..]);
            let [missing, reference, alt] = [-1, 0, 1].map(|allele: i64| {
                let code = (allele - least) as u64;
                let differs = word ^ code.wrapping_mul(lowest_bits);
                if code <= mask { !(differs | differs >> (WIDTH - 1)) } else { 0 }
            });
            let both = |first: u64, second: u64| first & second >> WIDTH;
            let classes = [
                both(reference, alt) | both(alt, reference),
                both(alt, alt),
                both(missing, missing),
            ];
            let present = u64::MAX >> (64 - in_word.min(self.samples - first));
            for (plane, class) in self.planes.iter_mut().zip(classes) {
                plane[first / 64] |= (one_bit_each::<WIDTH>(class) & present) << (first % 64);
            }
            let usual = classes.iter().fold(both(reference, reference), |all, class| all | class);
            let mut others = one_bit_each::<WIDTH>(!usual) & present;
            while others != 0 {
                let at = others.trailing_zeros() as usize;
                let pair =
                    [0, 1].map(|half| least + (word >> ((2 * at + half) * WIDTH) & mask) as i64);
                self.set(first + at, Some(&pair));
                others &= others - 1;
            }
        }
    }
}

/// Moves the lowest of each sample's `2 * WIDTH` bits together.
#[inline(always)]
fn one_bit_each<const WIDTH: usize>(word: u64) -> u64 {
    let (mask, steps): (u64, &[(u32, u64)]) = match WIDTH {
        1 => (
            0x5555_5555_5555_5555,
            &[
                (1, 0x3333_3333_3333_3333),
                (2, 0x0f0f_0f0f_0f0f_0f0f),
                (4, 0x00ff_00ff_00ff_00ff),
                (8, 0x0000_ffff_0000_ffff),
                (16, 0xffff_ffff),
            ],
        ),
        _ => (
            0x1111_1111_1111_1111,
            &[
                (3, 0x0303_0303_0303_0303),
                (6, 0x000f_000f_000f_000f),
                (12, 0x0000_00ff_0000_00ff),
                (24, 0xffff),
            ],
        ),
    };
    steps.iter().fold(word & mask, |word, (shift, mask)| (word | word >> shift) & mask)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::genotypes::packed::encode;
    use crate::genotypes::record::{Series, SeriesOf};
    use firesteel_base::types::Scalar;

    fn listed(calls: &Calls) -> Vec<(usize, Option<Vec<i64>>)> {
        let mut all = Vec::new();
        calls
            .for_each_non_hom_ref(|sample, alleles| all.push((sample, alleles.map(<[_]>::to_vec))));
        all
    }

    #[test]
    fn packed_bytes_give_the_calls_that_a_plain_series_does_and_any_width_gives_the_same_bytes() {
        let (mut random, mut dense) = (Rng::with_seed(41), 0);
        let (mut fast, mut plain, mut bytes, mut narrow_bytes) = Default::default();
        for _ in 0..3000 {
            let (samples, least, rarity) =
                (random.usize(1..200), random.i8(-2..2), random.u8(1..20));
            let most = least + random.i8(0..6);
            let allele =
                |_| if random.u8(..rarity) == 0 { random.i8(least..=most) } else { least.max(0) };
            let numbers = Vec::from_iter((0..2 * samples).map(allele));
            let (form, lengths) = (FieldType::List(Scalar::Int), vec![2]);
            let narrow = SeriesOf { form, samples, lengths, numbers, ..Default::default() };
            encode(&narrow, &mut narrow_bytes).unwrap();
            let mut series = Series::default();
            decode(&narrow_bytes, &mut series).unwrap();
            assert!(
                series.numbers.iter().copied().eq(narrow.numbers.iter().map(|&it| i64::from(it)))
            );
            encode(&series, &mut bytes).unwrap();
            assert_eq!(bytes, narrow_bytes);
            Calls::load(&mut fast, &bytes).unwrap();
            Calls::load_series(&mut plain, &series).unwrap();
            assert_eq!(listed(&fast), listed(&plain));
            dense += usize::from(fast.is_dense);
        }
        assert!(dense > 200, "{dense}");
    }

    #[test]
    fn a_number_too_wide_for_a_narrow_series_is_refused() {
        for numbers in
            [vec![100, 200], vec![-100, 128], vec![0, 256], vec![300, 300], vec![1, 65_537]]
        {
            let (form, mut bytes) = (FieldType::One(Scalar::Int), Vec::new());
            encode(
                &Series { form, samples: 2, lengths: vec![1], numbers, ..Series::default() },
                &mut bytes,
            )
            .unwrap();
            assert!(decode(&bytes, &mut SeriesOf::<i8>::default()).is_err());
        }
    }
}
