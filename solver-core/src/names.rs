//! Interned names, their canonical spelling, and hints for misspelt ones.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark, is_nfc};

use crate::support::{Hasher, NONE};

/// The spelling under which a name is stored: composed and decomposed accents are one name.
#[inline]
pub fn normalise(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

/// Whether `c` may be part of a variable's name without backticks.
#[inline]
pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || !c.is_ascii() && is_combining_mark(c)
}

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 200;
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let name = name.to_lowercase();
    let allowed = name.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 2 * allowed)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// A list of names with consecutive ids, and an index from name to id.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<u32>,
    table: HashTable<(Key, u32)>,
    series: Vec<Series>,
    /// How many ids the series may index in all. It is fixed before the first name arrives.
    series_room: usize,
}

/// A short name itself, or the hash of a long one, so that most look-ups never touch the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key([u32; 2]);

impl Key {
    const INLINE: usize = 7;

    #[inline]
    fn of(name: &str) -> Key {
        let bits = match name.len() {
            0..=Self::INLINE => name.bytes().fold(1, |bits, byte| bits << 8 | u64::from(byte)),
            _ => Hasher.hash_one(name) | 1 << 63,
        };
        Key([bits as u32, (bits >> 32) as u32])
    }

    #[inline]
    fn hash(self) -> u64 {
        let bits = u64::from(self.0[0]) | u64::from(self.0[1]) << 32;
        let wide = u128::from(bits) * 0x9e37_79b9_7f4a_7c15;
        wide as u64 ^ (wide >> 64) as u64
    }
}

/// Generated problems number their variables: `v0`, `v1`, and so on. An array indexed by that
/// number is a tenth the size of a hash table, and keeps whatever locality the numbering has.
#[derive(Clone, Debug)]
struct Series {
    stem: Key,
    ids: Vec<u32>,
}

impl Series {
    const MOST: usize = 4;

    /// Splits a short stem from a number that has no leading zero.
    #[inline]
    fn split(name: &str) -> Option<(Key, usize)> {
        let bytes = name.as_bytes();
        let (mut stem, mut number, mut scale) = (bytes.len(), 0, 1);
        while stem > 0 && bytes[stem - 1].is_ascii_digit() && scale < 1_000_000_000 {
            stem -= 1;
            number += usize::from(bytes[stem] - b'0') * scale;
            scale *= 10;
        }
        let canonical = scale == 10 || scale > 10 && bytes[stem] != b'0';
        (canonical && stem <= Key::INLINE).then(|| (Key::of(&name[..stem]), number))
    }
}

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Says that numbers in names will mostly be below `count`. Only an empty list listens.
    pub(crate) fn expect(&mut self, count: usize) {
        if self.ends.is_empty() {
            self.series_room = count;
        }
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &str {
        let id = id as usize;
        let Some(&end) = self.ends.get(id) else { return "" };
        let start = if id == 0 { 0 } else { self.ends[id - 1] };
        &self.text[start as usize..end as usize]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|id| self.get(id))
    }

    #[inline]
    fn numbered(&self, name: &str) -> Option<(Key, usize)> {
        if self.series_room == 0 {
            return None;
        }
        Series::split(name).filter(|&(_, number)| number < self.series_room)
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        if let Some((stem, number)) = self.numbered(name)
            && let Some(series) = self.series.iter().find(|series| series.stem == stem)
        {
            return series.ids.get(number).copied().filter(|&id| id != NONE);
        }
        let key = Key::of(name);
        let same = |&(other, id): &(Key, u32)| {
            other == key && (name.len() <= Key::INLINE || self.get(id) == name)
        };
        match self.table.find(key.hash(), same) {
            Some(&(_, id)) => Some(id),
            None => match normalise(name) {
                Cow::Borrowed(_) => None,
                Cow::Owned(name) => self.find(&name),
            },
        }
    }

    /// Adds a name that is not there yet.
    pub(crate) fn push(&mut self, name: &str) -> u32 {
        let name = &*normalise(name);
        self.text.push_str(name);
        let id = self.push_anonymous();
        if let Some((stem, number)) = self.numbered(name) {
            let known = self.series.iter().position(|series| series.stem == stem);
            let at = known.unwrap_or(self.series.len());
            if at < Series::MOST {
                if known.is_none() {
                    self.series.push(Series { stem, ids: Vec::new() });
                }
                let ids = &mut self.series[at].ids;
                if ids.len() <= number {
                    ids.resize(number + 1, NONE);
                }
                ids[number] = id;
                return id;
            }
        }
        let key = Key::of(name);
        self.table.insert_unique(key.hash(), (key, id), |&(key, _)| key.hash());
        id
    }

    /// Takes the next id without a name.
    #[inline]
    pub(crate) fn push_anonymous(&mut self) -> u32 {
        self.ends.push(self.text.len() as u32);
        self.ends.len() as u32 - 1
    }

    pub(crate) fn intern(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| self.push(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbered_and_plain_names_stay_distinct() {
        let spellings = [
            "v1",
            "v01",
            "v0",
            "v00",
            "1",
            "",
            "a1",
            "b1",
            "c1",
            "d1",
            "e1",
            "v99999",
            "é1",
            "v12345678901",
            "a_long_stem_1",
            "a_long_stem_2",
            "\0",
            "\0\0",
        ];
        let mut names = Names::default();
        names.expect(1000);
        for _ in 0..2 {
            for (id, name) in spellings.iter().enumerate() {
                assert_eq!(names.intern(name), id as u32, "{name:?}");
                assert_eq!(names.get(id as u32), *name);
            }
        }
        assert_eq!(names.find("e\u{301}1"), names.find("é1"));
    }
}
