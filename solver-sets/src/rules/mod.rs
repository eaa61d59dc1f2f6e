//! What the emptiness of a set comes down to, one step at a time.
//!
//! A rule treats an unknown as a set about which nothing is known. So it is exact for every value
//! of the unknowns unless one stands outermost.

mod functions;
mod objects;
mod plain;
mod products;

use solver_core::Unknown;
use solver_core::util::Set;

use crate::store::{Has, Kind, List, Shape, Sort, Store, Ty, WIDE};

/// A goal with more items than this may take long to take apart.
const LARGE: usize = 256;

/// The goals that one goal comes down to.
#[derive(Clone, Debug)]
pub(crate) enum Rule {
    /// Each of `goals` is empty. That follows at once if one of `shortcuts` is.
    All { goals: List, shortcuts: List },
    /// One of these is empty.
    Any(List),
}

impl Rule {
    fn all(goals: List) -> Rule {
        Rule::All { goals, shortcuts: List::new() }
    }

    fn only(goal: Ty) -> Rule {
        Rule::all(List::from_slice(&[goal]))
    }

    fn holds() -> Rule {
        Rule::all(List::new())
    }

    fn fails() -> Rule {
        Rule::Any(List::new())
    }
}

/// The rules of which one must hold. A single one stays as it is, and needs no node.
#[derive(Default)]
struct Ways {
    first: Option<Rule>,
    others: List,
}

impl Ways {
    fn push(&mut self, store: &mut Store, way: Rule) {
        match self.first {
            None => self.first = Some(way),
            Some(_) => self.others.push(store.goal(way)),
        }
    }

    fn rule(mut self, store: &mut Store) -> Rule {
        match self.first {
            None => Rule::fails(),
            Some(only) if self.others.is_empty() => only,
            Some(first) => {
                self.others.insert(0, store.goal(first));
                Rule::Any(self.others)
            }
        }
    }
}

impl Store {
    pub(crate) fn rule(&mut self, goal: Ty) -> Result<Rule, Unknown> {
        // The meter looks at the clock only now and then, which suits small steps.
        if self.items(self.unwrapped(goal)).len() > LARGE {
            self.meter.check()?;
        }
        Ok(match self.shape(goal) {
            Shape::Empty => Rule::holds(),
            Shape::Full | Shape::Exclusion => Rule::fails(),
            Shape::Union => Rule::all(self.alternatives(goal).collect()),
            Shape::Goal => match self.kind(goal) {
                Kind::Each => Rule::all(self.list(goal)),
                Kind::Either => Rule::Any(self.list(goal)),
                _ => self.resume_cover(goal),
            },
            Shape::Intersection if !self.is_reduced(goal) => match self.meet_all(self.list(goal)) {
                reduced if reduced == goal => self.intersection_rule(goal)?,
                reduced => Rule::only(reduced),
            },
            _ => self.intersection_rule(goal)?,
        })
    }

    /// A rule as one goal.
    fn goal(&mut self, rule: Rule) -> Ty {
        match rule {
            Rule::All { goals, .. } => self.each(goals),
            Rule::Any(ways) => self.either(ways),
        }
    }

    fn intersection_rule(&mut self, goal: Ty) -> Result<Rule, Unknown> {
        let (mut inside, mut outside, mut wide) = (List::new(), List::new(), List::new());
        let mut latest_bounded = None;
        for &operand in self.operands(&goal) {
            match self.shape(operand) {
                Shape::Union => return Ok(self.union_rule(goal)),
                Shape::Atom => inside.push(operand),
                Shape::Exclusion => outside.push(!operand),
                Shape::Exclusions => wide.push(!operand),
                // Any other variable splits every set that is not empty.
                _ if !operand.is_negated()
                    && self.items(operand).iter().any(|&it| it != Ty::FULL) =>
                {
                    latest_bounded = latest_bounded.max(Some((self.detail(operand), operand)));
                }
                _ => {}
            }
        }
        // A bound mentions no later variable outermost, so the latest is not needed again.
        if let Some((_, rigid)) = latest_bounded {
            let bound = self.items(rigid)[0];
            return Ok(Rule::only(self.with_operand(goal, rigid, bound)));
        }
        for &union in &wide {
            if !self.has_only_atoms(union) {
                return Ok(Rule::only(self.with_operand(goal, !union, !self.unwrapped(union))));
            }
        }
        let Some(&first) = inside.first() else { return Ok(Rule::fails()) };
        for union in wide {
            outside.extend(self.members_to_exclude(&inside, union)?);
        }
        let sort = self.sort(first);
        outside.retain(|atom| self.sort(*atom) == sort);
        Ok(match sort {
            Sort::Object => self.object_rule(&inside, &outside)?,
            Sort::Function => self.function_rule(&inside, &outside),
            Sort::Tuple(_) | Sort::Tag(_) => self.tuple_rule(&inside, outside),
        })
    }

    /// An intersection with `new` in the place of one operand.
    pub(crate) fn with_operand(&mut self, intersection: Ty, old: Ty, new: Ty) -> Ty {
        let operands = self.operands(&intersection).iter();
        self.meet_all(operands.map(|&it| if it == old { new } else { it }).collect())
    }

    /// The union among the operands of an intersection that has the fewest members.
    pub(crate) fn narrowest_union(&self, intersection: Ty) -> Option<Ty> {
        let operands = self.operands(&intersection).iter().copied();
        let unions = operands.filter(|&operand| self.shape(operand) == Shape::Union);
        unions.min_by_key(|&union| self.alternatives(union).len())
    }

    /// `A & (B | C)` is empty if `A & B` and `A & C` are.
    fn union_rule(&mut self, goal: Ty) -> Rule {
        let operands = self.list(goal);
        let needed = self.without_idle_unions(goal);
        let Some(union) = self.narrowest_union(goal).filter(|_| needed.len() == operands.len())
        else {
            return Rule::only(self.conjunction(&needed));
        };
        let mut goals: List = self.alternatives(union).collect();
        let whole = if goals.len() > WIDE { self.with_indexed_exclusions(goal) } else { goal };
        for member in &mut goals {
            *member = self.with_operand(whole, union, *member);
            if self.has(*member, Has::VALUES) {
                return Rule::fails();
            }
        }
        let mut literals = needed;
        literals.retain(|operand| self.shape(*operand) != Shape::Union);
        let mut shortcuts = List::new();
        if literals.len() > 1 && literals.len() + 1 < operands.len() {
            shortcuts.push(self.conjunction(&literals));
        }
        Rule::All { goals, shortcuts }
    }

    /// An intersection in which each member of a wide union can look up its own exclusions.
    fn with_indexed_exclusions(&mut self, intersection: Ty) -> Ty {
        let operands = self.operands(&intersection).iter().copied();
        let (exclusions, mut rest): (List, List) =
            operands.partition(|&it| self.shape(it) == Shape::Exclusion);
        rest.push(self.indexed_and(exclusions));
        self.and(rest)
    }

    /// The operands of an intersection of objects, less each union that has a record whose fields
    /// nothing excludes. Any object can be given those fields, so that union empties nothing.
    fn without_idle_unions(&self, goal: Ty) -> List {
        let mut operands = self.list(goal);
        let is_record = |ty: Ty| !ty.is_negated() && self.kind(ty) == Kind::Record;
        let offers_record = |ty: Ty| {
            self.kind(ty) == Kind::And && ty.is_negated() && self.alternatives(ty).any(is_record)
        };
        if self.has(goal, Has::RIGID) || !operands.iter().any(|&it| offers_record(it)) {
            return operands;
        }
        let mut excluded = Set::default();
        for &operand in &operands {
            self.for_each_literal(operand, Has::empty(), |literal| {
                if is_record(!literal) {
                    excluded.extend(self.fields(literal).map(|field| field.0));
                }
            });
        }
        let is_idle = |ty: Ty| is_record(ty) && self.fields(ty).all(|it| !excluded.contains(&it.0));
        let is_object = |&ty: &Ty| self.is_atom(ty) && self.sort(ty) == Sort::Object;
        // Without an atom, one of the unions must stay to say that the values are objects.
        let only_objects =
            |&ty: &Ty| offers_record(ty) && self.alternatives(ty).all(|it| is_object(&it));
        let Some(anchor) = operands
            .iter()
            .copied()
            .find(is_object)
            .or_else(|| operands.iter().copied().find(only_objects))
        else {
            return operands;
        };
        operands.retain(|&mut it| {
            it == anchor || !offers_record(it) || !self.alternatives(it).any(is_idle)
        });
        operands
    }
}
