//! Why a predicate fails: as data, and in words.

use solver_core::{
    Cause, Constraint, Fault, Features, Printer, Reason, Relation, Term, Terms, Unknown,
    UnknownReason,
};

/// A message shows at most so many goals on the way, and the outermost one.
const GOALS_SHOWN: usize = 3;

/// How the innermost goal of a [`Miss`] fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MissKind {
    /// No given and no instance has its types.
    NoInstance,
    /// Some could have its types, but none fits the other constraints.
    NoneFits,
    /// It follows only from itself, through instances that name no type.
    Circular,
    /// Its instance needs the first type to be a subtype of the second, which it is not.
    NotBelow(Term, Term),
    /// Its instance needs two types to be equal, which they are not.
    NotEqual(Term, Term),
}

impl MissKind {
    pub(crate) fn of_condition(broken: Constraint) -> Self {
        match broken.relation() {
            Relation::Equal => MissKind::NotEqual(broken.left(), broken.right()),
            _ => MissKind::NotBelow(broken.left(), broken.right()),
        }
    }
}

/// A predicate that does not hold: the [`Cause`] of a conflict whose reason is `instance`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miss {
    /// How the innermost goal fails.
    pub kind: MissKind,
    /// That goal, then the one that needs it, and so on out to the constraint's own.
    pub goals: Vec<Term>,
}

impl Miss {
    /// The miss that a cause is, if it is one.
    pub fn of(cause: &Cause) -> Option<Miss> {
        let Cause::Own(fault) = cause else { return None };
        let (kind, goals) = match (fault.kind, &fault.terms[..]) {
            ("no_instance", goals) => (MissKind::NoInstance, goals),
            ("no_instance_fits", goals) => (MissKind::NoneFits, goals),
            ("circular_instances", goals) => (MissKind::Circular, goals),
            ("subtype_condition", [goals @ .., a, b]) => (MissKind::NotBelow(*a, *b), goals),
            ("equal_condition", [goals @ .., a, b]) => (MissKind::NotEqual(*a, *b), goals),
            _ => return None,
        };
        (!goals.is_empty()).then(|| Miss { kind, goals: goals.to_vec() })
    }

    pub(crate) fn into_cause(self) -> Cause {
        let (kind, sides) = match self.kind {
            MissKind::NoInstance => ("no_instance", None),
            MissKind::NoneFits => ("no_instance_fits", None),
            MissKind::Circular => ("circular_instances", None),
            MissKind::NotBelow(a, b) => ("subtype_condition", Some([a, b])),
            MissKind::NotEqual(a, b) => ("equal_condition", Some([a, b])),
        };
        let terms = self.goals.into_iter().chain(sides.into_iter().flatten()).collect();
        Fault::new(kind, terms).because(Reason::Instance).into()
    }

    /// It in words.
    pub fn describe(&self, terms: &Terms, printer: &Printer<'_>) -> String {
        let Some((&innermost, outer)) = self.goals.split_first() else { return String::new() };
        let goal = printer.term(innermost);
        let mut text = match self.kind {
            MissKind::NoneFits => format!("no instance for {goal} fits the other constraints"),
            _ => format!("no instance for {goal}"),
        };
        let shown = if outer.len() > GOALS_SHOWN + 1 { GOALS_SHOWN } else { outer.len() };
        for &goal in &outer[..shown] {
            text += &format!(", needed by {}", printer.term(goal));
        }
        if let [skipped @ .., outermost] = &outer[shown..] {
            text += &format!(", and after {} more by {}", skipped.len(), printer.term(*outermost));
        }
        let show = |term| printer.term(term);
        match self.kind {
            MissKind::Circular => text += &format!(": {goal} follows only from itself"),
            MissKind::NotBelow(a, b) => {
                text += &format!(": {} is not a subtype of {}", show(a), show(b))
            }
            MissKind::NotEqual(a, b) => text += &format!(": {} is not {}", show(a), show(b)),
            MissKind::NoInstance | MissKind::NoneFits => {}
        }
        let variables = terms.features(innermost) & (Features::FORALL | Features::EXISTS);
        if variables == Features::FORALL {
            text += &format!("; the given {goal} would mend it");
        }
        text
    }
}

/// Says that goals grow without end. `way` leads from the constraint's own goal inwards.
pub(crate) fn growth(terms: &Terms, way: impl Iterator<Item = Term>) -> Unknown {
    let goals: Vec<String> = way.take(GOALS_SHOWN + 1).map(|goal| terms.show(goal)).collect();
    let message = format!(
        "the instances lead to ever more goals: {}, and so on",
        goals.join(", which needs ")
    );
    Unknown::new(UnknownReason::Incomplete, message)
}
