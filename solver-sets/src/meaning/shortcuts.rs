//! The laws of sets that save calls of the back end.
//!
//! Most structural rules need a proviso here: `Bot * Int` is below `Str * Str`, since it is empty.

use solver_core::util::Set;
use solver_core::{
    Budget, Comparison, Constraint, Direction, Features, Hierarchy, Label, Model, Shortcuts, Term,
    Terms, Variance, View, Violation, operands,
};

use super::SetMeaning;
use super::check::check;

/// Known types are given to the checker if they have no more parts than this,
const MOST_PARTS: usize = 64;

/// and with this many bytes, which also bounds its time.
const MOST_BYTES: usize = 1 << 17;

/// A class with more views than this is left to the back end.
const MOST_VIEWS: usize = 256;

/// A bound is led back through tests until it is a union of so many members. Their subsets are many.
const MOST_MEMBERS: usize = 4;

type Follows<'a> = &'a mut dyn FnMut(Term, Term, bool);

impl Shortcuts for SetMeaning {
    fn is_preorder(&self) -> bool {
        true
    }

    fn compare(&self, terms: &Terms, sub: Term, sup: Term, follows: Follows<'_>) -> Comparison {
        let (sub, sup) = (terms.unfold(sub), terms.unfold(sup));
        match (terms.view(sub), terms.view(sup)) {
            _ if sub == sup => {}
            (View::Bot | View::Dynamic, _) | (_, View::Top | View::Dynamic) => {}
            (View::Join(members), _) => members.iter().for_each(|&it| follows(it, sup, false)),
            (_, View::Meet(parts)) => parts.iter().for_each(|&it| follows(sub, it, false)),
            (View::Not(low), View::Not(high)) => follows(high, low, true),
            _ => {
                let by_checker = compare_known(terms, sub, sup);
                return by_checker.unwrap_or_else(|| compare_parts(terms, sub, sup, follows));
            }
        }
        Comparison::Reduced
    }

    fn has_upcasts(&self, _: &Terms) -> bool {
        true
    }

    /// Where a class has several views or members of one name, none need be below `sup` alone.
    fn upcast(&self, terms: &mut Terms, sub: Term, sup: Term) -> Option<Term> {
        let (theory, sub, sup) = (terms.theory().clone(), terms.unfold(sub), terms.unfold(sup));
        let hierarchy = theory.hierarchy().filter(|_| has_values(terms, sub))?;
        let views = views(terms, hierarchy, sub)?;
        let View::Record(labels, _) = terms.view(sup) else {
            let wanted = hierarchy.class_of(terms, sup)?;
            let is_wanted = |&view: &Term| hierarchy.class_of(terms, view) == Some(wanted);
            return only(views.into_iter().filter(is_wanted));
        };
        let mut fields = Vec::new();
        for label in Vec::from(labels) {
            fields.push((label, member(terms, hierarchy, &views, label)?));
        }
        terms.record(&fields).ok()
    }

    fn restate(&self, terms: &mut Terms, sub: Term, sup: Term) -> Option<(Term, Term)> {
        if (terms.features(sub) | terms.features(sup)).contains(Features::DYNAMIC) {
            return None;
        }
        if terms.is_meet(sub) {
            undo_narrowing(terms, sub, sup)
        } else {
            Some((sub, only_member_met(terms, sub, sup)?))
        }
    }

    /// Without its only constraint, a problem has the model in which each unknown is `Bot`.
    fn is_minimal_core(&self, _: &Terms, constraints: &[Constraint], suspects: &[u32]) -> bool {
        constraints.len() == 1 && suspects == [0]
    }

    fn checks_in_place(&self) -> bool {
        true
    }

    fn can_copy(&self, terms: &Terms, other: Term) -> bool {
        !terms.features(other).contains(Features::DYNAMIC)
    }

    /// It is `Bot`, or `Top` if the greatest solution is preferred.
    fn has_default_value(&self) -> bool {
        true
    }
}

/// `'x & ~A <: B` says that `'x <: B | A`, where `A` is made of base types.
fn undo_narrowing(terms: &mut Terms, sub: Term, sup: Term) -> Option<(Term, Term)> {
    let of_bases = Features::BASES | Features::MEETS_AND_JOINS | Features::SET_TERMS;
    let (tests, others): (Vec<Term>, Vec<Term>) = operands(terms, sub, false)
        .into_iter()
        .partition(|&it| of_bases.contains(terms.features(it)));
    let narrowed = only(others.into_iter())?;
    let mut members = operands(terms, sup, true).to_vec();
    for test in tests {
        members.push(if let View::Not(excluded) = terms.view(test) {
            excluded
        } else {
            terms.not(test)
        });
    }
    members.sort_unstable();
    members.dedup();
    (members.len() <= MOST_MEMBERS).then(|| (narrowed, terms.join(&members)))
}

/// The member of a union that a type must be below, since it has no value in the others.
fn only_member_met(terms: &mut Terms, sub: Term, union: Term) -> Option<Term> {
    let members = operands(terms, union, true);
    if !(2..=MOST_PARTS).contains(&members.len()) {
        return None;
    }
    let may_meet = |&member: &Term| {
        let outside = terms.not(member);
        ask_the_checker(terms, sub, outside) != Some(Comparison::Reduced)
    };
    only(members.into_iter().filter(may_meet))
}

/// The verdict on two types without variables, if that is cheap.
fn compare_known(terms: &Terms, sub: Term, sup: Term) -> Option<Comparison> {
    let is_small_and_known = |side: Term| {
        !terms.features(side).intersects(Features::VARIABLES)
            && terms.parts(side).len() <= MOST_PARTS
    };
    (is_small_and_known(sub) && is_small_and_known(sup))
        .then(|| ask_the_checker(terms, sub, sup))?
}

/// With no model, it takes an unknown for a set about which nothing is known.
fn ask_the_checker(terms: &Terms, sub: Term, sup: Term) -> Option<Comparison> {
    let meter = Budget::default().with_memory(MOST_BYTES).start();
    match check(terms, &[Constraint::subtype(sub, sup)], &Model::default(), &meter) {
        Ok(()) => Some(Comparison::Reduced),
        Err(Violation::Broken(_)) => Some(Comparison::Clash),
        Err(_) => None,
    }
}

fn compare_parts(terms: &Terms, sub: Term, sup: Term, follows: Follows<'_>) -> Comparison {
    match (terms.view(sub), terms.view(sup)) {
        (View::Record(labels, fields), View::Record(wanted, uses)) => {
            let mut outcome = Comparison::Reduced;
            for (label, &used) in wanted.iter().zip(uses) {
                let field = labels.binary_search(label).ok().map(|at| fields[at]);
                let (own, may_lack) = field.map_or((Term::TOP, true), |it| content(terms, it));
                match content(terms, used) {
                    (_, false) if may_lack => outcome = Comparison::Clash,
                    (used, _) => follows(own, used, false),
                }
            }
            return outcome;
        }
        (View::Variant(tags, payloads), View::Variant(taken, uses))
            if tags.iter().all(|tag| taken.binary_search(tag).is_ok()) =>
        {
            for (tag, &payload) in tags.iter().zip(payloads) {
                follows(payload, uses[taken.partition_point(|it| it < tag)], false);
            }
        }
        // Every function takes an argument that has no value, unless there are others beside it.
        (_, View::Function(used)) if matches!(used.parameters, &[it] if !has_values(terms, it)) => {
            return Comparison::Opaque;
        }
        _ if terms.head(sub).is_some() && terms.same_head(sub, sup) && has_values(terms, sub) => {
            for (at, (&own, &used)) in terms.parts(sub).iter().zip(terms.parts(sup)).enumerate() {
                let (variance, own, used) =
                    (terms.variance(sub, at), ends(terms, own), ends(terms, used));
                if variance != Variance::Contravariant {
                    follows(own[1], used[1], false);
                }
                if variance != Variance::Covariant {
                    follows(used[0], own[0], true);
                }
            }
        }
        _ => return Comparison::Opaque,
    }
    Comparison::Reduced
}

/// What a field holds, and whether it may be absent.
fn content(terms: &Terms, field: Term) -> (Term, bool) {
    if let View::Optional(inner) = terms.view(field) { (inner, true) } else { (field, false) }
}

fn ends(terms: &Terms, argument: Term) -> [Term; 2] {
    if let View::Range(lower, upper) = terms.view(argument) {
        [lower, upper]
    } else {
        [argument; 2]
    }
}

/// Whether a term plainly has values that are in no other class, whatever its unknowns are.
fn has_values(terms: &Terms, term: Term) -> bool {
    let is_inhabited = |&term: &Term| match terms.view(terms.unfold(term)) {
        View::Top | View::Record(..) | View::Function(_) => true,
        _ => has_own_objects(terms, terms.unfold(term)).unwrap_or(false),
    };
    if let View::Tuple(items) = terms.view(term) {
        items.iter().all(is_inhabited)
    } else {
        is_inhabited(&term)
    }
}

/// A plain class has, and so has an interface above which are only interfaces.
fn has_own_objects(terms: &Terms, term: Term) -> Option<bool> {
    let (theory, hierarchy) = (terms.theory(), terms.theory().hierarchy()?);
    let own = hierarchy.class_of(terms, term)?;
    if !theory.is_interface(own) {
        return Some(true);
    }
    let (mut pending, mut seen) = (vec![own], Set::default());
    while let Some(class) = pending.pop() {
        if !theory.is_interface(class) {
            return Some(false);
        }
        let above = hierarchy.order().neighbours(class, Direction::Up);
        pending.extend(above.iter().filter(|&&above| seen.insert(above)));
    }
    Some(true)
}

/// A class as itself and as its ancestors see it. `None` if plain substitution does not give those.
fn views(terms: &mut Terms, hierarchy: &Hierarchy, class: Term) -> Option<Vec<Term>> {
    let (mut views, mut next) = (vec![class], 0);
    while let Some(&view) = views.get(next) {
        let arguments = terms.parts(view).to_vec();
        let has_range =
            |&it: &Term| !terms.is_type(it) || terms.features(it).contains(Features::DYNAMIC);
        if arguments.iter().any(has_range) || views.len() > MOST_VIEWS {
            return None;
        }
        for supertype in hierarchy.supertypes(hierarchy.class_of(terms, view)?) {
            let supertype = hierarchy.instantiate(terms, supertype, &arguments);
            if !views.contains(&supertype) {
                views.push(supertype);
            }
        }
        next += 1;
    }
    Some(views)
}

/// The type of a field, if just one of these views declares it.
fn member(terms: &mut Terms, hierarchy: &Hierarchy, views: &[Term], label: Label) -> Option<Term> {
    let mut declared = Vec::new();
    for &view in views {
        for &record in hierarchy.members(hierarchy.class_of(terms, view)?) {
            if let View::Record(labels, fields) = hierarchy.terms().view(record) {
                declared.extend(labels.binary_search(&label).map(|at| (view, fields[at])));
            }
        }
    }
    let (view, field) = only(declared.into_iter())?;
    let arguments = terms.parts(view).to_vec();
    Some(hierarchy.instantiate(terms, field, &arguments))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
