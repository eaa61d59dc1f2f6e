//! Changing the theory and the labels under an arena that is in use.

use std::sync::{Arc, LazyLock};

use super::Terms;
use crate::language::Theory;

impl Terms {
    /// Its terms must mean the same over whatever this makes of the theory.
    pub(in crate::language) fn theory_mut(&mut self) -> &mut Theory {
        &mut self.theory
    }

    /// An empty arena that has this one's theory and labels, until they are
    /// [taken back](Self::take_back_names).
    pub(in crate::language) fn lend_names(&mut self) -> Terms {
        static STAND_IN: LazyLock<Theory> = LazyLock::new(Theory::default);
        let theory = std::mem::replace(&mut self.theory, STAND_IN.clone());
        Terms { labels: self.labels.take(), ..Terms::new(theory) }
    }

    pub(in crate::language) fn take_back_names(&mut self, borrower: Terms) {
        (self.theory, self.labels) = (borrower.theory, borrower.labels);
    }

    /// Adds the further labels of an arena whose labels begin with these.
    pub(in crate::language) fn follow_labels(&mut self, other: &Terms) {
        if let Some(labels) = &other.labels {
            Arc::make_mut(self.labels.get_or_insert_default()).follow(labels);
        }
    }

    /// Makes its labels so far those of the theory's declarations.
    pub(in crate::language) fn declare_labels(&mut self) {
        self.labels.iter().for_each(|labels| self.theory.follow_labels(labels));
    }

    /// Takes the labels of the theory's declarations, if they go beyond its own.
    pub(in crate::language) fn adopt_declared_labels(&mut self) {
        let tables = [self.theory.labels(), self.labels.take()].into_iter().flatten();
        self.labels = tables.max_by_key(|labels| labels.len());
    }
}
