//! Comparing 64 bytes at once, giving one bit for each byte.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{
    __m256i, _mm256_cmpeq_epi8, _mm256_cmpgt_epi8, _mm256_loadu_si256, _mm256_movemask_epi8,
    _mm256_set1_epi8, _pdep_u64,
};

pub const WIDTH: usize = 64;

pub trait Lanes {
    fn load(bytes: &[u8; WIDTH]) -> Self;
    fn equal(&self, byte: u8) -> u64;
    fn non_ascii(&self) -> u64;
    /// Bytes outside `!` to `~`.
    fn non_graphic(&self) -> u64;

    /// The low `bits`, one at each bit that `mask` has set.
    #[inline(always)]
    fn deposit(mut bits: u64, mut mask: u64) -> u64 {
        let mut deposited = 0;
        while mask != 0 {
            deposited |= mask & mask.wrapping_neg() & (bits & 1).wrapping_neg();
            (bits, mask) = (bits >> 1, mask & (mask - 1));
        }
        deposited
    }
}

/// Up to 64 bytes of a text. Bits past the text's end are clear, unless NUL is searched for.
pub struct Block<L> {
    lanes: L,
    shift: usize,
}

impl<L: Lanes> Block<L> {
    #[inline(always)]
    pub fn at(text: &[u8], base: usize) -> Self {
        let rest = &text[base..];
        if let Some(bytes) = rest.first_chunk() {
            Self { lanes: L::load(bytes), shift: 0 }
        } else if let Some(bytes) = text.last_chunk() {
            // Overlapping the block before is cheaper than copying the tail.
            Self { lanes: L::load(bytes), shift: WIDTH - rest.len() }
        } else {
            let mut padded = [0; WIDTH];
            padded[..rest.len()].copy_from_slice(rest);
            Self { lanes: L::load(&padded), shift: 0 }
        }
    }

    #[inline(always)]
    pub fn equal(&self, byte: u8) -> u64 {
        self.lanes.equal(byte) >> self.shift
    }

    #[inline(always)]
    pub fn non_ascii(&self) -> u64 {
        self.lanes.non_ascii() >> self.shift
    }

    /// Bits past the text's end may be set.
    #[inline(always)]
    pub fn non_graphic(&self) -> u64 {
        self.lanes.non_graphic() >> self.shift
    }
}

/// Ordinary 64-bit arithmetic, for any processor.
pub struct Words([u64; 8]);

impl Words {
    const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

    #[inline(always)]
    fn gather(&self, mark: impl Fn(u64) -> u64) -> u64 {
        let mut bits = 0;
        for (index, &word) in self.0.iter().enumerate() {
            // The multiplication moves each byte's high bit into the top byte.
            let packed = (mark(word) & Self::HIGH_BITS).wrapping_mul(0x0002_0408_1020_4081) >> 56;
            bits |= packed << (8 * index);
        }
        bits
    }
}

impl Lanes for Words {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        let (words, _) = bytes.as_chunks();
        Self(std::array::from_fn(|index| u64::from_le_bytes(words[index])))
    }

    #[inline(always)]
    fn equal(&self, byte: u8) -> u64 {
        self.gather(|word| {
            let difference = word ^ u64::from_le_bytes([byte; 8]);
            !(((difference & !Self::HIGH_BITS) + !Self::HIGH_BITS) | difference)
        })
    }

    #[inline(always)]
    fn non_ascii(&self) -> u64 {
        self.gather(|word| word)
    }

    #[inline(always)]
    fn non_graphic(&self) -> u64 {
        self.gather(|word| {
            // Adding `0x80 - n` sets the high bit of each byte that is at least `n`.
            let at_least = |n: u8| (word & !Self::HIGH_BITS) + u64::from_le_bytes([0x80 - n; 8]);
            word | !at_least(b'!') | at_least(b'~' + 1)
        })
    }
}

#[cfg(target_arch = "x86_64")]
#[inline]
pub fn has_avx2() -> bool {
    static FOUND: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    });
    *FOUND
}

/// Named only by `dispatched!`, behind its [`has_avx2`] check.
#[cfg(target_arch = "x86_64")]
pub struct Avx2(__m256i, __m256i);

#[cfg(target_arch = "x86_64")]
impl Lanes for Avx2 {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        let halves = bytes.as_ptr().cast::<__m256i>();
        // SAFETY: AVX2 was detected, and the two unaligned loads cover exactly the 64 bytes.
        unsafe { Self(_mm256_loadu_si256(halves), _mm256_loadu_si256(halves.add(1))) }
    }

    #[inline(always)]
    fn equal(&self, byte: u8) -> u64 {
        // SAFETY: AVX2 was detected.
        let matches = unsafe {
            let wanted = _mm256_set1_epi8(byte as i8);
            Self(_mm256_cmpeq_epi8(self.0, wanted), _mm256_cmpeq_epi8(self.1, wanted))
        };
        matches.non_ascii()
    }

    #[inline(always)]
    fn non_ascii(&self) -> u64 {
        // SAFETY: AVX2 was detected.
        let (low, high) = unsafe { (_mm256_movemask_epi8(self.0), _mm256_movemask_epi8(self.1)) };
        u64::from(low as u32) | u64::from(high as u32) << 32
    }

    #[inline(always)]
    fn non_graphic(&self) -> u64 {
        // SAFETY: AVX2 was detected.
        let below = unsafe {
            // The comparison is signed, so it takes in the bytes outside ASCII too.
            let least = _mm256_set1_epi8(b'!' as i8);
            Self(_mm256_cmpgt_epi8(least, self.0), _mm256_cmpgt_epi8(least, self.1))
        };
        below.non_ascii() | self.equal(0x7f)
    }

    #[inline(always)]
    fn deposit(bits: u64, mask: u64) -> u64 {
        // SAFETY: BMI2 was detected.
        unsafe { _pdep_u64(bits, mask) }
    }
}
