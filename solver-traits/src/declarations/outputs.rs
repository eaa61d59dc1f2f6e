//! The promise of `out`: no input has two outputs.

use solver_core::util::{Map, Set};
use solver_core::{Budget, Error, Meter, Relation, Term, Terms, View};
use solver_structural::unification::Classes;

use super::{Instance, Trait, Traits, Types, invalid};

/// The variables of an instance that follow from its inputs, through `=` and the outputs of its
/// conditions.
///
/// # Errors
/// If one in an output does not.
pub(super) fn determined(traits: &Traits, instance: &Instance) -> Result<Set<Term>, Error> {
    let terms = instance.terms();
    let variables =
        |roots: &[Term]| Types::from_iter(terms.variables_in(roots).into_iter().map(Term::from));
    // Each step leads from some variables to others.
    let mut steps = Vec::new();
    for need in &instance.needs {
        let declared = traits.require(terms, need.goal)?;
        steps.push((variables(&declared.inputs(terms, need.goal)), variables(&[need.goal])));
    }
    for equation in instance.plain_conditions().filter(|it| it.relation() == Relation::Equal) {
        let (left, right) = (variables(&[equation.left()]), variables(&[equation.right()]));
        steps.extend([(left.clone(), right.clone()), (right, left)]);
    }
    let declared = traits.require(terms, instance.head)?;
    let mut known = Set::from_iter(variables(&declared.inputs(terms, instance.head)));
    while let Some(at) = steps.iter().position(|(from, _)| from.iter().all(|it| known.contains(it)))
    {
        known.extend(steps.swap_remove(at).1);
    }
    match variables(&[instance.head]).into_iter().find(|it| !known.contains(it)) {
        None => Ok(known),
        Some(loose) => Err(invalid(format!(
            "{} could give one input two outputs: {} follows neither from its inputs, nor from those through `=` and the outputs of its conditions",
            terms.show(instance.head),
            terms.show(loose)
        ))),
    }
}

/// Compares the outputs of heads whose inputs can be equal, in an arena of its own.
pub(super) struct Comparer {
    terms: Terms,
    classes: Classes,
    meter: Meter,
}

/// An instance with new variables.
struct Renamed {
    head: Term,
    needs: Vec<Term>,
    equations: Vec<(Term, Term)>,
}

impl Comparer {
    /// For terms with the labels and predicates of `like`.
    pub(super) fn new(like: &Terms) -> Self {
        let terms = Terms::new(like.theory().clone().with_labels_of(like));
        let classes = match terms.theory().is_recursive() {
            true => Classes::with_cycles(),
            false => Classes::default(),
        };
        Comparer { terms, classes, meter: Budget::default().start() }
    }

    /// Refuses an instance that disagrees with an earlier one.
    pub(super) fn refuse_rivals(&mut self, traits: &Traits, new: &Instance) -> Result<(), Error> {
        let declared = traits.require(new.terms(), new.head)?;
        if !declared.has_outputs() {
            return Ok(());
        }
        for number in declared.candidates(new.terms(), new.head, |term| term) {
            let old = traits.numbered(number);
            let (first, second) = (self.rename(old), self.rename(new));
            let before = self.classes.mark();
            let agree = !self.overlap(declared, &first, &second) || {
                self.merge_outputs(traits, &[&first.needs[..], &second.needs].concat());
                let outputs = [first.head, second.head].map(|it| declared.outputs(&self.terms, it));
                self.are_equal(&outputs[0], &outputs[1])
            };
            self.classes.undo(before);
            if !agree {
                let [old, new] = [old, new].map(|it| it.terms().show(it.head));
                return Err(invalid(format!(
                    "{new} and the earlier instance {old} could give one input two outputs"
                )));
            }
        }
        Ok(())
    }

    /// Whether an instance has the inputs of a given among `source`, and cannot have its outputs.
    pub(super) fn contradicts(
        &mut self,
        declared: &Trait,
        instance: &Instance,
        (source, given): (&Terms, Term),
    ) -> bool {
        let variables = source.variables_in(&[given]);
        let copies: Map<_, _> =
            variables.into_iter().map(|var| (var, self.terms.forall(None))).collect();
        let head = self.terms.copy_from(source, given, &|var| copies.get(&var).copied());
        let given = Renamed { head, needs: Vec::new(), equations: Vec::new() };
        let instance = self.rename(instance);
        let before = self.classes.mark();
        let contradicts = self.overlap(declared, &given, &instance)
            && !self.unify(&[given.head], &[instance.head]);
        self.classes.undo(before);
        contradicts
    }

    fn rename(&mut self, instance: &Instance) -> Renamed {
        let values: Types = instance.variables.iter().map(|_| self.terms.var()).collect();
        self.classes.grow(&self.terms, 0);
        let mut copy = |pattern| instance.apply(&mut self.terms, pattern, &values);
        let equations = instance
            .plain_conditions()
            .filter(|it| crate::oracle::is_equation(instance.terms(), it));
        Renamed {
            head: copy(instance.head),
            needs: instance.needs.iter().map(|need| copy(need.goal)).collect(),
            equations: equations.map(|it| (copy(it.left()), copy(it.right()))).collect(),
        }
    }

    /// Makes both apply to the same inputs, if they can.
    fn overlap(&mut self, declared: &Trait, first: &Renamed, second: &Renamed) -> bool {
        let inputs = [first, second].map(|it| declared.inputs(&self.terms, it.head));
        let mut equations = first.equations.iter().chain(&second.equations);
        self.unify(&inputs[0], &inputs[1])
            && equations.all(|&(left, right)| self.unify(&[left], &[right]))
    }

    /// Goals with equal inputs have equal outputs.
    fn merge_outputs(&mut self, traits: &Traits, goals: &[Term]) {
        let predicate = |terms: &Terms, goal| match terms.view(goal) {
            View::Goal(predicate, _) => Some(predicate),
            _ => None,
        };
        let mut pairs = Vec::new();
        for (at, &first) in goals.iter().enumerate() {
            let is_alike =
                |&&it: &&Term| predicate(&self.terms, it) == predicate(&self.terms, first);
            pairs.extend(goals[..at].iter().filter(is_alike).map(|&second| [first, second]));
        }
        loop {
            let ready = pairs.iter().position(|pair| {
                let Some(declared) = traits.of_goal(&self.terms, pair[0]) else { return false };
                let inputs = pair.map(|goal| declared.inputs(&self.terms, goal));
                self.are_equal(&inputs[0], &inputs[1])
            });
            let Some([first, second]) = ready.map(|at| pairs.swap_remove(at)) else { return };
            self.unify(&[first], &[second]);
        }
    }

    fn unify(&mut self, left: &[Term], right: &[Term]) -> bool {
        let mut pairs = left.iter().copied().zip(right.iter().copied());
        pairs.all(|pair| matches!(self.classes.unify(&self.terms, 0, pair, &self.meter), Ok(None)))
    }

    /// Whether they are equal already.
    fn are_equal(&mut self, left: &[Term], right: &[Term]) -> bool {
        let before = self.classes.mark();
        let are_equal =
            self.unify(left, right) && self.classes.linked_since(before).next().is_none();
        self.classes.undo(before);
        are_equal
    }
}
