//! Interned names, their canonical spelling, and hints for misspelt ones.

use std::borrow::Cow;

use hashbrown::HashTable;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark, is_nfc};

use super::lookup::{Lookup, Stem};
use crate::util::{NONE, warm};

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
    table: HashTable<(Lookup, u32)>,
    series: Vec<Series>,
    /// The series hold the numbers below this. It is fixed before the first name arrives.
    series_room: u32,
}

/// Generated problems number their variables: `v0`, `v1`, and so on. An array indexed by that
/// number is a tenth the size of a hash table, and keeps whatever locality the numbering has.
#[derive(Clone, Debug)]
struct Series {
    stem: Stem,
    ids: Vec<u32>,
}

const MOST_SERIES: usize = 4;

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn reserve(&mut self, ids: usize) {
        self.ends.reserve_exact(ids);
    }

    /// Says that numbers in names will mostly be below `count`. Only an empty list listens.
    pub(crate) fn expect(&mut self, count: usize) {
        if self.ends.is_empty() {
            self.series_room = u32::try_from(count).unwrap_or(u32::MAX);
        }
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &str {
        let id = id as usize;
        let Some(&end) = self.ends.get(id) else { return "" };
        let start = if id == 0 { 0 } else { self.ends[id - 1] };
        &self.text[start as usize..end as usize]
    }

    /// Brings the names with these ids into the cache.
    pub(crate) fn warm(&self, ids: &[u32]) {
        warm(&self.ends, ids.iter().map(|&id| id as usize));
        let end = |&id: &u32| self.ends.get(id as usize).map_or(0, |&end| end as usize);
        warm(self.text.as_bytes(), ids.iter().map(end));
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|id| self.get(id))
    }

    /// The series that has this name if any list has, and its place there.
    #[inline]
    fn series_of(&self, lookup: &Lookup) -> Option<(usize, usize)> {
        let number = lookup.number_below(self.series_room)?;
        Some((self.series.iter().position(|series| series.stem == lookup.stem())?, number))
    }

    /// `is_it` is asked only about a long name that has the same hash.
    #[inline(always)]
    fn search(&self, lookup: &Lookup, is_it: impl Fn(u32) -> bool) -> u32 {
        let found = match self.series_of(lookup) {
            Some((series, number)) => self.series[series].ids.get(number),
            None => {
                let same = |(other, id): &(Lookup, u32)| {
                    other == lookup && (lookup.is_exact() || is_it(*id))
                };
                self.table.find(lookup.hash(), same).map(|(_, id)| id)
            }
        };
        found.copied().unwrap_or(NONE)
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        self.find_with(name, &Lookup::of(name))
    }

    /// [`find`](Self::find), given the name's `lookup`.
    #[inline]
    pub(crate) fn find_with(&self, name: &str, lookup: &Lookup) -> Option<u32> {
        match self.search(lookup, |id| self.get(id) == name) {
            NONE if lookup.is_short_ascii() => None,
            NONE => self.find_composed(name),
            id => Some(id),
        }
    }

    fn find_composed(&self, name: &str) -> Option<u32> {
        match normalise(name) {
            Cow::Borrowed(_) => None,
            Cow::Owned(name) => self.find(&name),
        }
    }

    /// [`find`](Self::find), with `NONE` for a name that it is not sure of.
    #[inline]
    pub(crate) fn find_prepared(&self, lookup: &Lookup) -> u32 {
        self.search(lookup, |_| false)
    }

    /// Adds a name that is not there yet.
    pub(crate) fn push(&mut self, name: &str) -> u32 {
        self.push_with(name, &Lookup::of(name))
    }

    /// [`push`](Self::push), given the name's `lookup`.
    #[inline]
    pub(crate) fn push_with(&mut self, name: &str, lookup: &Lookup) -> u32 {
        if !lookup.is_short_ascii()
            && let Cow::Owned(composed) = normalise(name)
        {
            return self.push(&composed);
        }
        self.text.push_str(name);
        let id = self.push_anonymous();
        match self.series_of(lookup).or_else(|| self.start_series(lookup)) {
            Some((series, number)) => {
                let ids = &mut self.series[series].ids;
                if ids.len() <= number {
                    ids.resize((number + 1).next_multiple_of(256), NONE);
                }
                ids[number] = id;
            }
            None => _ = self.table.insert_unique(lookup.hash(), (*lookup, id), |it| it.0.hash()),
        }
        id
    }

    fn start_series(&mut self, lookup: &Lookup) -> Option<(usize, usize)> {
        let has_room = self.series.len() < MOST_SERIES;
        let number = lookup.number_below(self.series_room).filter(|_| has_room)?;
        self.series.push(Series { stem: lookup.stem(), ids: Vec::new() });
        Some((self.series.len() - 1, number))
    }

    /// Takes the next id without a name.
    #[inline]
    pub(crate) fn push_anonymous(&mut self) -> u32 {
        self.ends.push(self.text.len() as u32);
        self.ends.len() as u32 - 1
    }

    /// Adds the further names of a list that begins with these.
    pub(crate) fn follow(&mut self, longer: &Names) {
        (self.len()..longer.len()).for_each(|id| _ = self.push(longer.get(id as u32)));
    }

    /// Drops the names from the id `len` on.
    pub(crate) fn truncate(&mut self, len: usize) {
        for id in len as u32..self.len() as u32 {
            let lookup = Lookup::of(self.get(id));
            match self.series_of(&lookup) {
                Some((series, number)) => self.series[series].ids[number] = NONE,
                None => {
                    if let Ok(entry) = self.table.find_entry(lookup.hash(), |entry| entry.1 == id) {
                        entry.remove();
                    }
                }
            }
        }
        self.ends.truncate(len);
        self.text.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    pub(crate) fn intern(&mut self, name: &str) -> u32 {
        let lookup = Lookup::of(name);
        self.find_with(name, &lookup).unwrap_or_else(|| self.push_with(name, &lookup))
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
