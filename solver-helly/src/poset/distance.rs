//! Fences and distances (Fisher and Perez, chapter 5).
//!
//! An up-fence of length n from A to B is `A = U0 <: U1 :> U2 <: ... Un = B`, and a down-fence
//! starts with `:>`. A distance is the length of the shortest such fence.

use solver_core::util::{Map, deep};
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
/// Unless both are types of the theory, without variables.
pub fn distance(
    terms: &Terms,
    from: Term,
    to: Term,
    first: Direction,
) -> Result<Option<u32>, Error> {
    let mut allowed = Features::BASES | Features::STRUCTURE;
    allowed.set(Features::TOP, terms.theory().has_top());
    if let Some(&term) = [from, to]
        .iter()
        .find(|&&term| !allowed.contains(terms.features(term)) || !terms.is_closed(term))
    {
        let message = format!(
            "distances are between this theory's types without variables, and {} is not one",
            terms.show(term)
        );
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    let length = Distances { terms, known: Map::default() }.between(from, to, first);
    Ok((length != FAR).then_some(length))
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
        if self.terms.theory().has_top() {
            length =
                length.min(through_common_supertype(first, from == Term::TOP, to == Term::TOP));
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
            (View::Record(labels, _), View::Record(others, _)) => {
                let common = terms
                    .fields(from)
                    .into_iter()
                    .filter_map(|(label, a)| Some((a, terms.field(to, label)?)));
                let lengths: Vec<u32> = common.map(|(a, b)| self.between(a, b, first)).collect();
                let longest = lengths.iter().copied().max().unwrap_or(0);
                let (_, upper) = first.orient(labels, others);
                match longest {
                    0 | 1 if lengths.len() == upper.len() => 1,
                    // A record with the labels of both lies below both.
                    0..=2 if first == Direction::Down => 2,
                    // `{}` lies above both.
                    _ => through_common_supertype(first, false, false),
                }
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
}

/// The length of a fence that goes up to a common supertype, which may be either end, and down.
fn through_common_supertype(first: Direction, starts_there: bool, ends_there: bool) -> u32 {
    match first {
        Direction::Up if ends_there => 1,
        Direction::Up => 2,
        Direction::Down if starts_there => 1,
        Direction::Down if ends_there => 2,
        Direction::Down => 3,
    }
}
