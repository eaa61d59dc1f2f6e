//! The rules that leave no choice, on pairs of sets. Most comparisons need no others, and these
//! make no nodes.

use smallvec::SmallVec;
use solver_core::Unknown;

use crate::classes::Common;
use crate::store::{Has, Kind, Spare, Store, Ty};

/// (subtype, supertype) pairs.
pub(crate) type Pairs = SmallVec<[(Ty, Ty); 4]>;

impl Store {
    /// The inclusions between parts that say the same as one between two atoms, if there are such.
    pub(crate) fn plain_parts(&mut self, sub: Ty, sup: Ty) -> Result<Option<Pairs>, Unknown> {
        if !self.is_atom(sub) || !self.is_atom(sup) || !self.has(sub, Has::VALUES) {
            return Ok(None);
        }
        let is_direct = |class| matches!(self.classes.common(&[class]), Common::Direct);
        if self.sort(sub) != self.sort(sup) || !self.class(sub).is_none_or(is_direct) {
            return Ok(None);
        }
        Ok(match self.kind(sup) {
            Kind::Record => self.plain_fields(sub, sup)?,
            Kind::App => match self.class(sup).map(|class| self.views(sub, class)).as_deref() {
                Some(&[view]) => Some(self.by_variance(view, sup)),
                _ => None,
            },
            Kind::Arrow if self.kind(sub) == Kind::Arrow => {
                let (own, wanted) = (self.items(sub), self.items(sup));
                // Any function takes a sole argument that has no value.
                let has_arguments = wanted.len() != 2 || self.has(wanted[0], Has::VALUES);
                (own.len() == wanted.len() && has_arguments).then(|| self.by_variance(sub, sup))
            }
            Kind::Tuple | Kind::Tag => Some(self.by_variance(sub, sup)),
            _ => None,
        })
    }

    /// Relates the items of two atoms that are alike.
    pub(super) fn by_variance(&self, sub: Ty, sup: Ty) -> Pairs {
        let mut pairs = Pairs::new();
        for (at, (&own, &other)) in self.items(sub).iter().zip(self.items(sup)).enumerate() {
            if own != other {
                pairs.push(if self.rises_with(sub, at) { (own, other) } else { (other, own) });
            }
        }
        pairs
    }

    fn plain_fields(&mut self, object: Ty, record: Ty) -> Result<Option<Pairs>, Unknown> {
        let mut pairs = Pairs::new();
        for at in 0..self.items(record).len() {
            let (column, wanted) = (self.columns(record)[at], self.items(record)[at]);
            let Some(label) = column.label else { continue };
            let own = self.field(&[object], label)?;
            if (own.spare - column.spare).contains(Spare::ABSENT) {
                return Ok(None);
            }
            pairs.push((own.set, wanted));
        }
        Ok(Some(pairs))
    }
}
