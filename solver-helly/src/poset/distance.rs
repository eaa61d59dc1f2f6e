//! Fences and distances (Fisher and Perez, chapter 5).
//!
//! An up-fence of length n from A to B is `A = U0 <: U1 :> U2 <: ... Un = B`, and a down-fence
//! starts with `:>`. A distance is the length of the shortest such fence.

use solver_core::util::{Map, Set, deep};
use solver_core::{Base, Direction, Error, ErrorKind, Features, Order, Term, Terms, View};

/// The distance of types that no fence links.
pub(crate) const FAR: u32 = u32::MAX;

/// The distance from `centre` to each base type, along fences that start in direction `first`.
pub(crate) fn distances_from(order: &Order, centre: Base, first: Direction) -> Vec<u32> {
    let mut distances = vec![FAR; order.bases().len()];
    distances[centre.index()] = 0;
    // A fence may stay where it is, so the centre also takes part in the second step.
    let (mut frontier, mut direction) = (vec![centre], first);
    for length in 1.. {
        let mut stack = std::mem::take(&mut frontier);
        while let Some(base) = stack.pop() {
            for &next in order.neighbours(base, direction) {
                if distances[next.index()] == FAR {
                    distances[next.index()] = length;
                    frontier.push(next);
                    stack.push(next);
                }
            }
        }
        frontier.extend((length == 1).then_some(centre));
        if frontier.is_empty() {
            break;
        }
        direction = direction.flip();
    }
    distances
}

/// The length of the shortest fence from one type to another that starts in direction `first`,
/// or `None` if no fence links them.
///
/// # Errors
/// Unless both are finite types of the theory, with no variable and no class that takes part in
/// a rule of inheritance.
pub fn distance(
    terms: &Terms,
    from: Term,
    to: Term,
    first: Direction,
) -> Result<Option<u32>, Error> {
    for term in [from, to] {
        admit(terms, term).map_err(|why| Error::new(ErrorKind::Invalid, why))?;
    }
    let length = Distances { terms, known: Map::default() }.between(from, to, first);
    Ok((length != FAR).then_some(length))
}

fn admit(terms: &Terms, term: Term) -> Result<(), String> {
    let (theory, features) = (terms.theory(), terms.features(term));
    if features.contains(Features::RECURSION) {
        return Err(format!(
            "distances are between finite types, and {} is recursive",
            terms.show(term)
        ));
    }
    let mut allowed =
        Features::BASES | Features::STRUCTURE | Features::VARIANTS | Features::POLYMORPHISM;
    allowed.set(Features::TOP, theory.has_top());
    allowed.set(Features::BOT, theory.has_bot());
    if !allowed.contains(features) || !terms.is_closed(term) {
        return Err(format!(
            "distances are between this theory's types without variables, and {} is not one",
            terms.show(term)
        ));
    }
    let Some(hierarchy) = theory.hierarchy() else { return Ok(()) };
    let (mut pending, mut seen) = (vec![term], Set::default());
    while let Some(part) = pending.pop() {
        if hierarchy.is_related(terms, part) {
            return Err(format!(
                "distances are not defined through \"inherits\", in which {} takes part",
                terms.show(part)
            ));
        }
        pending.extend(terms.parts(part).iter().filter(|&&inner| seen.insert(inner)));
    }
    Ok(())
}

struct Distances<'a> {
    terms: &'a Terms,
    known: Map<(Term, Term, Direction), u32>,
}

impl Distances<'_> {
    fn between(&mut self, from: Term, to: Term, first: Direction) -> u32 {
        if from == to {
            return 0;
        }
        if let Some(&known) = self.known.get(&(from, to, first)) {
            return known;
        }
        let mut length = deep(|| self.within_one_head(from, to, first));
        let theory = self.terms.theory();
        if theory.has_top() {
            length = length.min(through_extreme(first, from == Term::TOP, to == Term::TOP));
        }
        if theory.has_bot() {
            length = length.min(through_extreme(first.flip(), from == Term::BOT, to == Term::BOT));
        }
        self.known.insert((from, to, first), length);
        length
    }

    fn within_one_head(&mut self, from: Term, to: Term, first: Direction) -> u32 {
        let terms = self.terms;
        match (terms.view(from), terms.view(to)) {
            (View::Base(from), View::Base(to)) => {
                distances_from(terms.theory().order(), from, first)[to.index()]
            }
            (View::Record(..), View::Record(..)) => self.labelled(from, to, first, Direction::Up),
            (View::Variant(..), View::Variant(..)) => {
                self.labelled(from, to, first, Direction::Down)
            }
            // The parts walk their fences in step, each waiting for the slowest.
            _ if terms.same_head(from, to) => {
                (terms.parts(from).iter().zip(terms.parts(to)).enumerate())
                    .map(|(at, (&a, &b))| match terms.variance(from, at).apply(first) {
                        Some(direction) => self.between(a, b, direction),
                        None if a == b => 0,
                        None => FAR,
                    })
                    .fold(0, u32::max)
            }
            _ => FAR,
        }
    }

    /// The distance of two records, or two variants. Such types lose labels in direction `losing`.
    fn labelled(&mut self, from: Term, to: Term, first: Direction, losing: Direction) -> u32 {
        let terms = self.terms;
        let (mut common, mut longest) = (0, 0);
        for (label, part) in terms.fields(from) {
            if let Some(other) = terms.field(to, label) {
                common += 1;
                longest = longest.max(self.between(part, other, first));
            }
        }
        // The first step as it would be among records.
        let (step, poorer) =
            if first == losing { (Direction::Up, to) } else { (Direction::Down, from) };
        match longest {
            0 | 1 if common == terms.parts(poorer).len() => 1,
            // Through a type with the labels of both.
            0..=2 if step == Direction::Down => 2,
            // Through the type with no label.
            _ => through_extreme(step, false, false),
        }
    }
}

/// The length of a fence that goes up to a common supertype, which may be either end, and down.
/// With `first` flipped, that of a fence through a common subtype.
fn through_extreme(first: Direction, starts_there: bool, ends_there: bool) -> u32 {
    match first {
        Direction::Up if ends_there => 1,
        Direction::Up => 2,
        Direction::Down if starts_there => 1,
        Direction::Down if ends_there => 2,
        Direction::Down => 3,
    }
}
