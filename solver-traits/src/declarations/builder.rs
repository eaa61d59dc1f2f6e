//! Collecting traits and instances, and refusing those that are ill formed.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use smallvec::SmallVec;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::{Map, Set};
use solver_core::{
    Constraint, Error, Features, Predicate, Relation, Subject, Term, Terms, Theory, View,
};

use super::{Index, Instance, Need, Trait, Traits, invalid, outputs};

/// Gives a theory its traits and instances.
///
/// It dereferences to the [`Terms`] in which they are written. Each declaration has the unknowns
/// that it mentions as variables of its own. A problem over the resulting theory has other terms.
#[derive(Clone, Debug)]
pub struct TraitsBuilder {
    terms: Terms,
    earlier: Traits,
    traits: Vec<WrittenTrait>,
    instances: Vec<(Term, Vec<Constraint>)>,
}

#[derive(Clone, Debug)]
struct WrittenTrait {
    head: Term,
    outputs: Vec<Term>,
    supertraits: Vec<Term>,
}

impl TraitsBuilder {
    pub(super) fn new(theory: Theory) -> Self {
        let earlier = Traits::of(&theory).cloned().unwrap_or_default();
        // The declarations keep these terms, which must not keep all earlier declarations in turn.
        let terms = Terms::new(theory.without_extension());
        TraitsBuilder { terms, earlier, traits: Vec::new(), instances: Vec::new() }
    }

    /// Declares a trait. `head` is a [goal](Terms::goal) on distinct variables, of which `outputs`
    /// are those that the others determine. `extends` are goals over them.
    pub fn declare(&mut self, head: Term, outputs: &[Term], extends: &[Term]) -> &mut Self {
        let (outputs, supertraits) = (outputs.to_vec(), extends.to_vec());
        self.traits.push(WrittenTrait { head, outputs, supertraits });
        self
    }

    /// Declares that the goal `head` holds whenever the `conditions` do: predicates, `<:` or `=`.
    pub fn instance(&mut self, head: Term, conditions: &[Constraint]) -> &mut Self {
        self.instances.push((head, conditions.to_vec()));
        self
    }

    /// The theory with these traits and instances, after those that it had.
    ///
    /// # Errors
    /// If one is ill formed, a trait extends itself, or one input could have two outputs.
    /// [`Error::subject`] is the declaration, counted among those of this builder.
    pub fn build(&self) -> Result<Theory, Error> {
        let (mut traits, shared) = (self.earlier.clone(), Arc::new(self.terms.clone()));
        let in_trait = |at| move |error: Error| error.about(Subject::Declaration("traits", at));
        let in_instance =
            |at| move |error: Error| error.about(Subject::Declaration("instances", at));
        for (at, written) in self.traits.iter().enumerate() {
            add_trait(&mut traits, &shared, written).map_err(in_trait(at))?;
        }
        for (at, written) in self.traits.iter().enumerate() {
            check_supertraits(&mut traits, &shared, written).map_err(in_trait(at))?;
        }
        if let Some((at, error)) = self.cycle() {
            return Err(in_trait(at)(error));
        }
        // What the heads extend is new, so the instances get their terms when all have been made.
        let (mut terms, mut instances) = (self.terms.clone(), Vec::new());
        for (at, (head, conditions)) in self.instances.iter().enumerate() {
            let needs = needs(&traits, &mut terms, *head, conditions).map_err(in_instance(at))?;
            instances.push((*head, conditions, needs));
        }
        let (shared, mut comparer) = (Arc::new(terms), outputs::Comparer::new(&self.terms));
        for (at, (head, conditions, needs)) in instances.into_iter().enumerate() {
            let instance = instance(&traits, &shared, head, conditions, needs);
            let instance = instance.map_err(in_instance(at))?;
            comparer.refuse_rivals(&traits, &instance).map_err(in_instance(at))?;
            add_instance(&mut traits, instance);
        }
        traits.find_needs();
        Ok(self.terms.theory().clone().with_labels_of(&self.terms).with_extension(traits))
    }

    /// A trait that extends itself. Earlier traits cannot extend the new ones.
    fn cycle(&self) -> Option<(usize, Error)> {
        let name = |goal| predicate_of(&self.terms, goal);
        let numbers: Map<_, u32> = self.traits.iter().map(|it| name(it.head)).zip(0..).collect();
        let mut edges = Vec::new();
        for (from, written) in (0..).zip(&self.traits) {
            let targets = written.supertraits.iter().filter_map(|&it| numbers.get(&name(it)));
            edges.extend(targets.map(|&to| (from, to)));
        }
        let cycles = Components::new(&Adjacency::new(self.traits.len(), edges.iter().copied()));
        let &(from, to) = edges.iter().find(|&&(from, to)| cycles.together(from, to))?;
        let show = |number: u32| {
            name(self.traits[number as usize].head).map_or("", |it| self.terms.predicate_name(it))
        };
        let through = if from == to { String::new() } else { format!(", through {}", show(to)) };
        Some((from as usize, invalid(format!("the trait {} extends itself{through}", show(from)))))
    }
}

fn predicate_of(terms: &Terms, goal: Term) -> Option<Predicate> {
    match terms.view(goal) {
        View::Goal(predicate, _) => Some(predicate),
        _ => None,
    }
}

fn add_trait(traits: &mut Traits, terms: &Arc<Terms>, written: &WrittenTrait) -> Result<(), Error> {
    let View::Goal(predicate, parameters) = terms.view(written.head) else {
        return Err(invalid(format!("{} is no predicate", terms.show(written.head))));
    };
    let (name, mut seen) = (terms.predicate_name(predicate), Set::default());
    if !parameters.iter().all(|&it| terms.is_unknown(it) && seen.insert(it)) {
        return Err(invalid(format!(
            "the parameters of the trait {name} must be distinct variables"
        )));
    }
    if let Some(&other) = written.outputs.iter().find(|it| !seen.contains(*it)) {
        return Err(invalid(format!("the output {} is no parameter of {name}", terms.show(other))));
    }
    if traits.get(predicate).is_some() {
        return Err(invalid(format!("the trait {name} is declared twice")));
    }
    traits.by_predicate.resize(traits.by_predicate.len().max(predicate.index() + 1), None);
    traits.by_predicate[predicate.index()] = Some(Arc::new(Trait {
        terms: terms.clone(),
        head: written.head,
        outputs: parameters.iter().map(|it| written.outputs.contains(it)).collect(),
        supertraits: written.supertraits.clone(),
        instances: Index::default(),
    }));
    traits.declared.push(predicate);
    Ok(())
}

fn check_supertraits(
    traits: &mut Traits,
    terms: &Terms,
    written: &WrittenTrait,
) -> Result<(), Error> {
    for &supertrait in &written.supertraits {
        check_goal(traits, terms, supertrait)?;
        let is_foreign = |&var: &Term| !terms.parts(written.head).contains(&var);
        let variables = terms.variables_in(&[supertrait]);
        if let Some(foreign) = variables.into_iter().map(Term::from).find(is_foreign) {
            let [head, supertrait, foreign] =
                [written.head, supertrait, foreign].map(|term| terms.show(term));
            return Err(invalid(format!(
                "{head} extends {supertrait}, but has no parameter {foreign}"
            )));
        }
        // A given over any variable at all may then lead to a goal that lacks it.
        let has_variables = |&part: &Term| terms.features(part).contains(Features::EXISTS);
        let arguments = terms.parts(supertrait);
        traits.reaches_any_given |= !arguments.iter().any(has_variables);
    }
    Ok(())
}

/// Refuses a goal of a declaration, unless its trait is declared and its types are the theory's.
fn check_goal(traits: &Traits, terms: &Terms, goal: Term) -> Result<(), Error> {
    traits.require(terms, goal)?;
    check_types(terms, goal, Features::EXISTS)
}

/// Refuses a term with other features than those of the theory's types and `more`.
pub(super) fn check_types(terms: &Terms, term: Term, more: Features) -> Result<(), Error> {
    let theory = terms.theory();
    let mut allowed = more | Features::BASES | Features::STRUCTURE | Features::VARIANTS;
    allowed |= Features::POLYMORPHISM | Features::PREDICATES;
    allowed.set(Features::TOP, theory.has_top());
    allowed.set(Features::BOT, theory.has_bot());
    allowed.set(Features::RECURSION, theory.is_recursive());
    let beyond = terms.features(term) - allowed;
    let shown = || terms.show(term);
    Err(invalid(match beyond {
        _ if beyond.is_empty() => return Ok(()),
        Features::TOP => format!("{} has Top; set \"top\": true", shown()),
        Features::BOT => format!("{} has Bot; set \"bot\": true", shown()),
        Features::RECURSION => format!("{} is recursive; set \"recursive\": true", shown()),
        Features::MEETS_AND_JOINS => {
            format!("{} is declared, so it cannot have a meet or join", shown())
        }
        _ => format!("{} has a type that a declaration cannot have", shown()),
    }))
}

/// What an instance needs, if it is well formed.
fn needs(
    traits: &Traits,
    terms: &mut Terms,
    head: Term,
    conditions: &[Constraint],
) -> Result<Vec<Term>, Error> {
    check_goal(traits, terms, head)?;
    let mut needs = Vec::new();
    for condition in conditions {
        if let Some(goal) = condition.goal() {
            check_goal(traits, terms, goal)?;
            needs.push(goal);
            continue;
        }
        let is_plain = matches!(condition.relation(), Relation::Subtype | Relation::Equal);
        if !is_plain || !condition.is_well_formed(terms) {
            return Err(invalid("a condition is a predicate, `<:` or `=`".into()));
        }
        for side in [condition.left(), condition.right()] {
            check_types(terms, side, Features::EXISTS | Features::MEETS_AND_JOINS)?;
        }
    }
    let declared = traits.require(terms, head)?;
    let numbers = 0..declared.supertraits.len();
    needs.extend(numbers.filter_map(|number| declared.supertrait_of(terms, head, number)));
    Ok(needs)
}

fn instance(
    traits: &Traits,
    terms: &Arc<Terms>,
    head: Term,
    conditions: &[Constraint],
    needs: Vec<Term>,
) -> Result<Instance, Error> {
    let mut roots = vec![head];
    roots.extend(conditions.iter().flat_map(|it| [it.left(), it.right()]));
    let variables: Vec<Term> = terms.variables_in(&roots).into_iter().map(Term::from).collect();
    let of_head = parts_within(terms, head);
    let is_open_knot = |&part: &Term| {
        terms.unfold(part) != part && terms.features(part).contains(Features::EXISTS)
    };
    if of_head.iter().any(is_open_knot) {
        return Err(invalid(format!(
            "a recursive type in the head {} cannot have the instance's variables; state it as a condition with `=`",
            terms.show(head)
        )));
    }
    let is_new =
        |part: &Term| terms.features(*part).contains(Features::EXISTS) && !of_head.contains(part);
    let need = |goal: Term| Need { goal, grows: terms.parts(goal).iter().any(is_new) };
    let has_locals = variables.iter().any(is_new);
    let declared = traits.require(terms, head)?;
    let mut inputs_first = SmallVec::from_iter(declared.outputs.iter().copied().enumerate());
    inputs_first.sort_by_key(|&(_, is_output)| is_output);
    let mut instance = Instance {
        terms: terms.clone(),
        head,
        conditions: conditions.to_vec(),
        variables,
        inputs_first,
        needs: needs.into_iter().map(need).collect(),
        is_blanket: terms.parts(head).iter().all(|part| part.as_var().is_some()),
        has_locals,
        has_free_locals: false,
    };
    if has_locals || declared.has_outputs() {
        let determined = outputs::determined(traits, &instance)?;
        instance.has_free_locals = !instance.variables.iter().all(|it| determined.contains(it));
    }
    Ok(instance)
}

/// The parts of a term, their parts, and so on.
fn parts_within(terms: &Terms, term: Term) -> Set<Term> {
    let (mut found, mut pending) = (Set::default(), terms.parts(term).to_vec());
    while let Some(part) = pending.pop() {
        if found.insert(part) {
            pending.extend_from_slice(terms.parts(part));
        }
    }
    found
}

fn add_instance(traits: &mut Traits, instance: Instance) {
    let (terms, number) = (&instance.terms, traits.instances.len() as u32);
    let slot = predicate_of(terms, instance.head).map(Predicate::index);
    if let Some(Some(declared)) = slot.and_then(|slot| traits.by_predicate.get_mut(slot)) {
        let inputs = declared.inputs(terms, instance.head);
        Arc::make_mut(declared).instances.insert(terms, inputs, number);
    }
    traits.reaches_any_given |= instance.has_locals;
    traits.instances.push(Arc::new(instance));
}

impl Deref for TraitsBuilder {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl DerefMut for TraitsBuilder {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }
}
