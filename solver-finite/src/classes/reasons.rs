//! Why each fact of the search holds: the constraints and the choices behind it.

use solver_core::{Key, define_id};

use super::store::TypeId;

define_id!(
    /// A reason, which may rest on earlier ones.
    pub(super) Why
);
define_id!(DescentId);

#[derive(Clone, Copy, Debug)]
enum Reason {
    /// The prefix or the theory.
    Given,
    Constraint(u32),
    /// The choice at this height of the stack.
    Choice(u32),
    Both(Why, Why),
    Decomposed(Why, DescentId),
}

/// A step into the parts of two related types.
#[derive(Clone, Copy, Debug)]
pub(super) struct Descent {
    pub(super) lower: TypeId,
    /// The lower one as the upper one's class sees it.
    pub(super) view: TypeId,
    pub(super) key: Key,
}

struct Entry {
    reason: Reason,
    has_choice: bool,
}

pub(super) struct Reasons {
    entries: Vec<Entry>,
    descents: Vec<Descent>,
    walks: u32,
    /// The last walk that has passed each entry. Only a walk extends it.
    last_walks: Vec<u32>,
    /// The constraints behind all failures so far, from the value to the use.
    pub(super) suspects: Vec<u32>,
}

impl Reasons {
    pub(super) fn new() -> Self {
        let given = Entry { reason: Reason::Given, has_choice: false };
        let (descents, walks, last_walks, suspects) = Default::default();
        Reasons { entries: vec![given], descents, walks, last_walks, suspects }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.last_walks.truncate(len);
        for entry in self.entries.drain(len..) {
            if let Reason::Decomposed(_, descent) = entry.reason {
                self.descents.truncate(descent.index());
            }
        }
    }

    #[inline]
    fn add(&mut self, reason: Reason, has_choice: bool) -> Why {
        self.entries.push(Entry { reason, has_choice });
        Why::new(self.entries.len() - 1)
    }

    #[inline]
    fn has_choice(&self, why: Why) -> bool {
        self.entries[why.index()].has_choice
    }

    #[inline]
    pub(super) fn given() -> Why {
        Why::new(0)
    }

    pub(super) fn constraint(&mut self, index: u32) -> Why {
        self.add(Reason::Constraint(index), false)
    }

    pub(super) fn choice(&mut self, level: usize) -> Why {
        self.add(Reason::Choice(level as u32), true)
    }

    /// The first is the nearer to the value, the second to the use.
    #[inline]
    pub(super) fn both(&mut self, first: Why, second: Why) -> Why {
        if first == Reasons::given() || first == second {
            return second;
        }
        if second == Reasons::given() {
            return first;
        }
        self.add(Reason::Both(first, second), self.has_choice(first) || self.has_choice(second))
    }

    pub(super) fn decomposed(&mut self, why: Why, descent: Descent) -> Why {
        self.descents.push(descent);
        let descent = DescentId::new(self.descents.len() - 1);
        self.add(Reason::Decomposed(why, descent), self.has_choice(why))
    }

    /// The choices behind a failure. Its constraints join the suspects, for which no reason is
    /// passed twice, however many failures rest on it.
    pub(super) fn blame(&mut self, why: Why) -> Vec<usize> {
        self.walks += 1;
        self.last_walks.resize(self.entries.len(), 0);
        let (mut levels, mut pending) = (Vec::new(), vec![why]);
        while let Some(why) = pending.pop() {
            let entry = &self.entries[why.index()];
            let last_walk = std::mem::replace(&mut self.last_walks[why.index()], self.walks);
            if last_walk == self.walks || last_walk != 0 && !entry.has_choice {
                continue;
            }
            match entry.reason {
                Reason::Given => {}
                Reason::Constraint(index) => self.suspects.push(index),
                Reason::Choice(level) => levels.push(level as usize),
                Reason::Both(first, second) => pending.extend([second, first]),
                Reason::Decomposed(why, _) => pending.push(why),
            }
        }
        levels
    }

    /// The steps that lead from a constraint down to a fact, outermost first.
    pub(super) fn descents(&self, mut why: Why) -> Vec<Descent> {
        let mut is_deep = Vec::with_capacity(why.index() + 1);
        for entry in &self.entries[..=why.index()] {
            is_deep.push(match entry.reason {
                Reason::Both(first, second) => is_deep[first.index()] || is_deep[second.index()],
                reason => matches!(reason, Reason::Decomposed(..)),
            });
        }
        let mut descents = Vec::new();
        loop {
            why = match self.entries[why.index()].reason {
                Reason::Both(first, second) => {
                    if is_deep[second.index()] {
                        second
                    } else {
                        first
                    }
                }
                Reason::Decomposed(outer, descent) => {
                    descents.push(self.descents[descent.index()]);
                    outer
                }
                _ => break,
            };
        }
        descents.reverse();
        descents
    }
}
