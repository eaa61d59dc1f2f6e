//! Finding the few members of a long list that may overlap a set.
//!
//! A *head* is what tells values apart at a glance: a class, a tag or a length. A *probe* says which
//! heads a set has at some path into it. For each path that is asked about, the index files its
//! members under their heads there.

use smallvec::{SmallVec, smallvec};
use solver_core::util::Map;
use solver_core::{Base, Label};

use crate::store::{Has, Kind, List, Shape, Sort, Spare, Store, Ty};

/// An index has at most so many paths, and a look-up at most so many probes.
const MOST_PATHS: usize = 32;
const LONGEST_PATH: usize = 4;
/// A set that takes more steps than this to find its heads is filed under none.
const MOST_STEPS: u32 = 96;
/// With so few candidates, another probe would not pay.
const FEW: usize = 3;
/// About what an index takes for each member, with two paths.
const BYTES_OF_A_MEMBER: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Head {
    /// The objects of a class that is no interface.
    Class(Base),
    Any(Sort),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turn {
    /// An item of a tuple or a tag.
    Item(Sort, usize),
    Field(Label),
    Parameter {
        of: usize,
        at: usize,
    },
}

type Path = SmallVec<[Turn; LONGEST_PATH]>;
type Heads = SmallVec<[Head; 4]>;
pub(crate) type Positions = SmallVec<[u32; 8]>;

/// The members, by their heads at one path.
#[derive(Clone, Debug, Default)]
struct Filing {
    path: Path,
    /// How many members have been filed.
    filed: usize,
    by_head: Map<Head, SmallVec<[u32; 2]>>,
    /// Those that may have any head.
    headless: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    members: Vec<Ty>,
    filings: Vec<Filing>,
}

impl Index {
    pub(crate) fn push(&mut self, member: Ty) {
        self.members.push(member);
    }

    pub(crate) fn pop(&mut self, store: &Store) {
        let Some(member) = self.members.pop() else { return };
        for filing in self.filings.iter_mut().filter(|it| it.filed > self.members.len()) {
            filing.filed -= 1;
            match store.heads(member, &filing.path) {
                None => _ = filing.headless.pop(),
                Some(heads) => {
                    heads
                        .iter()
                        .for_each(|head| _ = filing.by_head.get_mut(head).map(|it| it.pop()));
                }
            }
        }
    }

    /// The ascending positions of all members that may overlap a set. `starts` has that set, or
    /// parts of it with the turn that leads to each. `None` if the index rules out no member.
    pub(crate) fn candidates(
        &mut self,
        store: &Store,
        starts: &[(Option<Turn>, Ty)],
    ) -> Option<Positions> {
        let mut probes: SmallVec<[(Path, Ty); 4]> =
            starts.iter().map(|&(turn, set)| (turn.into_iter().collect(), set)).collect();
        let (mut best, mut next) = (None::<(usize, usize, Heads)>, 0);
        while next < probes.len().min(MOST_PATHS) {
            let (path, set) = probes[next].clone();
            next += 1;
            if let Some(heads) = store.heads(set, &[]).and_then(|heads| store.overlapping(&heads))
                && let Some(at) = self.filing(store, &path)
            {
                let count = self.filings[at].lists(&heads).map(<[u32]>::len).sum();
                if count < best.as_ref().map_or(self.members.len(), |best| best.0) {
                    best = Some((count, at, heads));
                }
                if count <= FEW {
                    break;
                }
            }
            let products = store.operands(&set).iter().filter(|&&atom| {
                store.is_atom(atom) && matches!(store.kind(atom), Kind::Tuple | Kind::Tag)
            });
            for &atom in products.filter(|_| path.len() < LONGEST_PATH) {
                let items = store.items(atom).iter().enumerate().filter(|it| *it.1 != Ty::FULL);
                for (at, &item) in items.take(MOST_PATHS) {
                    let mut longer = path.clone();
                    longer.push(Turn::Item(store.sort(atom), at));
                    probes.push((longer, item));
                }
            }
        }
        let (_, at, heads) = best?;
        let mut found: Positions = self.filings[at].lists(&heads).flatten().copied().collect();
        found.sort_unstable();
        found.dedup();
        Some(found)
    }

    /// The place of the filing for a path, which is brought up to date.
    fn filing(&mut self, store: &Store, path: &Path) -> Option<usize> {
        let at = self.filings.iter().position(|filing| filing.path == *path).or_else(|| {
            (self.filings.len() < MOST_PATHS).then(|| {
                self.filings.push(Filing { path: path.clone(), ..Filing::default() });
                self.filings.len() - 1
            })
        })?;
        let filing = &mut self.filings[at];
        for (position, &member) in self.members.iter().enumerate().skip(filing.filed) {
            match store.heads(member, path) {
                None => filing.headless.push(position as u32),
                Some(heads) => {
                    for head in heads {
                        filing.by_head.entry(head).or_default().push(position as u32);
                    }
                }
            }
        }
        filing.filed = self.members.len();
        Some(at)
    }
}

impl Filing {
    fn lists<'a>(&'a self, heads: &'a [Head]) -> impl Iterator<Item = &'a [u32]> {
        let filed = heads.iter().filter_map(|head| self.by_head.get(head));
        filed.map(|list| &list[..]).chain([&self.headless[..]])
    }
}

impl Store {
    /// The members of a [`Kind::Wide`] or [`Kind::Overloads`] that may overlap a set, as for
    /// [`Index::candidates`].
    pub(crate) fn look_up(&mut self, wide: Ty, starts: &[(Option<Turn>, Ty)]) -> Option<List> {
        let mut indexes = std::mem::take(&mut self.indexes);
        let index = indexes.entry(wide.plain()).or_insert_with(|| {
            self.index_bytes += BYTES_OF_A_MEMBER * self.items(self.unwrapped(wide)).len();
            let is_union = self.kind(wide) == Kind::Wide;
            let members = self.items(self.unwrapped(wide)).iter();
            Index { members: members.map(|it| it.negated_if(is_union)).collect(), filings: vec![] }
        });
        let found = index.candidates(self, starts);
        let found = found.map(|found| found.iter().map(|&at| index.members[at as usize]).collect());
        self.indexes = indexes;
        found
    }

    /// Every head that may share a value with one of these, unless they are many.
    fn overlapping(&self, heads: &[Head]) -> Option<Heads> {
        let mut found = Heads::new();
        for &head in heads {
            match head {
                Head::Any(Sort::Object) => return None,
                Head::Any(_) => found.push(head),
                Head::Class(class) => {
                    found.extend(self.classes.relatives(class)?.iter().map(|&it| Head::Class(it)));
                }
            }
        }
        if heads.iter().any(|head| matches!(head, Head::Class(_))) {
            found.push(Head::Any(Sort::Object));
        }
        Some(found)
    }

    /// Each value of a set has one of these heads at the end of the path. `None` if it may have any.
    fn heads(&self, ty: Ty, path: &[Turn]) -> Option<Heads> {
        self.heads_within(ty, path, &mut { MOST_STEPS })
    }

    fn heads_within(&self, ty: Ty, path: &[Turn], steps: &mut u32) -> Option<Heads> {
        *steps = steps.checked_sub(1)?;
        match self.shape(ty) {
            Shape::Empty => Some(Heads::new()),
            Shape::Union => {
                let mut all = Heads::new();
                for member in self.alternatives(ty) {
                    all.extend(self.heads_within(member, path, steps)?);
                }
                Some(all)
            }
            Shape::Intersection => {
                let vagueness =
                    |heads: &Heads| (heads.contains(&Head::Any(Sort::Object)), heads.len());
                let telling =
                    self.items(ty).iter().filter(|&&it| self.shape(it) != Shape::Exclusion);
                telling.filter_map(|&it| self.heads_within(it, path, steps)).min_by_key(vagueness)
            }
            Shape::Atom => self.heads_of_atom(ty, path, steps),
            _ => None,
        }
    }

    fn heads_of_atom(&self, atom: Ty, path: &[Turn], steps: &mut u32) -> Option<Heads> {
        let Some((&turn, rest)) = path.split_first() else {
            let class = self.class(atom).filter(|&class| !self.classes.is_interface(class));
            return Some(smallvec![class.map_or(Head::Any(self.sort(atom)), Head::Class)]);
        };
        let part = match (turn, self.kind(atom)) {
            (Turn::Item(sort, at), _) if self.sort(atom) == sort => self.items(atom)[at],
            (Turn::Field(label), Kind::Record) => {
                self.own_field(atom, label).filter(|it| it.spare == Spare::UNREAD)?.set
            }
            (Turn::Field(_), Kind::Base | Kind::App) => return None,
            (Turn::Parameter { of, at }, Kind::Arrow) if self.items(atom).len() == of + 1 => {
                self.items(atom)[at]
            }
            _ => Ty::EMPTY,
        };
        self.heads_within(part, rest, steps)
    }

    /// Whether a column that holds this set has a value, so that it need not be left unread. Only
    /// then may an index look at a field, or at one of several arguments.
    pub(crate) fn can_be_read(&self, set: Ty) -> bool {
        self.has(set, Has::VALUES)
    }
}
