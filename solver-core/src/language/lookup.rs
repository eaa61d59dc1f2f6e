//! The key under which a name is found: a short stem and a number, or else a hash.

use std::hash::BuildHasher;

use crate::util::Hasher;
use crate::util::words::{HIGH_BITS, each_byte, load};

/// Up to seven bytes and a bit above them that marks their end. With the highest bit set, it is
/// the hash of a whole name instead. Two halves need less padding than one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stem([u32; 2]);

impl Stem {
    const LONGEST: usize = 7;
    const HASHED: u64 = 1 << 63;

    #[inline]
    fn from_bits(bits: u64) -> Stem {
        Stem([bits as u32, (bits >> 32) as u32])
    }

    #[inline]
    fn bits(self) -> u64 {
        u64::from(self.0[0]) | u64::from(self.0[1]) << 32
    }
}

/// What can be worked out about a name without its table, and so on another thread. Most names
/// are told apart by this alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookup {
    stem: Stem,
    /// The digits after the stem, which keeps any leading zeros. Without digits, it is too large
    /// for any series.
    number: u32,
}

impl Lookup {
    const UNNUMBERED: u32 = u32::MAX;

    /// Prepares a name for [`Terms::find_vars`](crate::Terms::find_vars).
    #[inline(always)]
    pub fn of(name: &str) -> Self {
        let bytes = name.as_bytes();
        let (head, tail) = match (bytes.first_chunk(), bytes.last_chunk()) {
            (Some(&head), Some(&tail)) => (u64::from_le_bytes(head), u64::from_le_bytes(tail)),
            _ => {
                let word = load(bytes);
                (word, word.wrapping_shl(64 - 8 * bytes.len() as u32))
            }
        };
        let (number, digits) = final_number(tail).unwrap_or((Lookup::UNNUMBERED, 0));
        match bytes.len() - digits {
            length @ 0..=Stem::LONGEST => {
                let end = 1 << (8 * length);
                Lookup { stem: Stem::from_bits(head & (end - 1) | end), number }
            }
            _ => Lookup::hashed(name),
        }
    }

    fn hashed(name: &str) -> Self {
        let stem = Stem::from_bits(Hasher.hash_one(name) | Stem::HASHED);
        Lookup { stem, number: Lookup::UNNUMBERED }
    }

    #[inline]
    pub(super) fn stem(&self) -> Stem {
        self.stem
    }

    #[inline]
    pub(super) fn number_below(&self, limit: u32) -> Option<usize> {
        (self.number < limit).then_some(self.number as usize)
    }

    /// Whether no other name has this key.
    #[inline]
    pub(super) fn is_exact(&self) -> bool {
        self.stem.bits() & Stem::HASHED == 0
    }

    /// Whether the key is exact, and the name has no other spelling.
    #[inline]
    pub(super) fn is_short_ascii(&self) -> bool {
        self.stem.bits() & HIGH_BITS == 0
    }

    #[inline]
    pub(super) fn hash(&self) -> u64 {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let bits = self.stem.bits() ^ u64::from(self.number).wrapping_mul(ODD);
        let wide = u128::from(bits) * u128::from(ODD);
        wide as u64 ^ (wide >> 64) as u64
    }
}

/// The number at the end of eight bytes, and how many digits it has without leading zeros. They
/// are found and added up all at once, since a loop over them mispredicts its end.
#[inline(always)]
fn final_number(word: u64) -> Option<(u32, usize)> {
    let values = word ^ each_byte(b'0');
    let others = (((values & !HIGH_BITS) + each_byte(0x7f - 9)) | values) & HIGH_BITS;
    let values = values & u64::MAX.checked_shl(64 - (others.leading_zeros() & !7))?;
    let digits = 8 - (values | 1 << 56).trailing_zeros() / 8;
    let pairs = (values * 10 + (values >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000) + (fours >> 32)) as u32, digits as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_key_spells_its_name() {
        let (mut rng, mut exact) = (fastrand::Rng::with_seed(3), 0);
        let alphabet: Vec<char> = "000123456789/:vé\0".chars().collect();
        for _ in 0..20_000 {
            let name: String =
                (0..rng.usize(0..18)).filter_map(|_| rng.choice(&alphabet)).collect();
            let lookup = Lookup::of(&name);
            if !lookup.is_exact() {
                assert!(name.len() > Stem::LONGEST && !lookup.is_short_ascii(), "{name}");
                continue;
            }
            let stem = lookup.stem.bits();
            let mut spelt = stem.to_le_bytes()[..stem.ilog2() as usize / 8].to_vec();
            spelt.extend(
                lookup.number_below(u32::MAX).iter().flat_map(|it| it.to_string().into_bytes()),
            );
            assert_eq!(spelt, name.as_bytes(), "{name}");
            assert_eq!(lookup.is_short_ascii(), name.is_ascii(), "{name}");
            exact += 1;
        }
        assert!(exact > 8000);
    }
}
