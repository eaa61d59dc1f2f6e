//! The texts of the terms that were printed last.

use std::ops::Range;

use crate::language::Term;

const PLACES: usize = 1 << 12;

/// A longer text is not kept, or a deep term would be copied once for each of its layers.
const LONGEST_TEXT: usize = 512;

/// All are forgotten once they take this many bytes, so that they stay in the cache.
const MOST_BYTES: usize = 1 << 18;

/// A small cache, in which a term pushes out any other that has its place.
#[derive(Clone, Debug, Default)]
pub struct RecentTexts {
    texts: String,
    places: Vec<Option<(Term, Range<u32>)>>,
}

impl RecentTexts {
    #[inline]
    pub(super) fn get(&self, term: Term) -> Option<&str> {
        let (known, text) = self.places.get(term.as_compound()? % PLACES)?.as_ref()?;
        (*known == term).then(|| &self.texts[text.start as usize..text.end as usize])
    }

    #[inline]
    pub(super) fn insert(&mut self, term: Term, text: &str) {
        let Some(index) = term.as_compound().filter(|_| text.len() <= LONGEST_TEXT) else { return };
        if self.texts.len() > MOST_BYTES {
            self.texts.clear();
            self.places.clear();
        }
        if self.places.len() <= index % PLACES {
            self.places.resize(index % PLACES + 1, None);
        }
        let start = self.texts.len() as u32;
        self.texts.push_str(text);
        self.places[index % PLACES] = Some((term, start..self.texts.len() as u32));
    }
}
