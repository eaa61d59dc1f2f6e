//! Collecting the rules of a hierarchy.

use std::ops::{Deref, DerefMut};

use petgraph::unionfind::UnionFind;

use super::{Class, Hierarchy, Numbering, class_name, inherits_from_itself, refinement, soundness};
use crate::language::{
    Base, Direction, Error, Features, Names, Order, Printer, Subject, Term, Terms, Theory, Var,
    Variance, View,
};
use crate::util::Map;
use crate::util::graph::{Adjacency, Components};

/// Gives the classes of a theory their generic supertypes.
///
/// It dereferences to the [`Terms`] in which the rules are written, and whose variables are their
/// parameters. A problem over the resulting theory has terms of its own.
///
/// ```
/// # use solver_core::{Inheritance, Theory, Variance};
/// let invariant = [Variance::Invariant];
/// let theory = Theory::builder().constructor("Stack", &invariant).constructor("List", &invariant).build()?;
/// let (stack, list) = (theory.constructor("Stack")?, theory.constructor("List")?);
/// let mut rules = Inheritance::new(theory);
/// let item = rules.var();
/// let (sub, sup) = (rules.app(stack, &[item])?, rules.app(list, &[item])?);
/// rules.add(sub, sup)?;
/// assert!(rules.build()?.hierarchy().is_some());
/// # Ok::<(), solver_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Inheritance {
    terms: Terms,
    rules: Vec<(Term, Term)>,
}

impl Inheritance {
    /// Starts with the rules that the theory has already.
    pub fn new(theory: Theory) -> Self {
        match theory.hierarchy() {
            Some(old) => Inheritance {
                terms: old.terms.over(theory.with_hierarchy(None)),
                rules: [&old.rules[..], &old.member_rules].concat(),
            },
            None => Inheritance { terms: Terms::new(theory), rules: Vec::new() },
        }
    }

    /// Adds the rule `sub <: sup`. The left is a base type, or a constructor on distinct variables.
    /// The right is a base type or a constructor's application, over those variables. With sets,
    /// it may also be a record, which gives the class those members.
    ///
    /// # Errors
    /// If it has another form, or the supertype breaks a variance of the subtype.
    pub fn add(&mut self, sub: Term, sup: Term) -> Result<(), Error> {
        let checked = self.check_form(sub, sup).and_then(|()| self.check_variances(sub, sup));
        checked.map_err(|why| Error::invalid(why).about(Subject::Rule(self.rules.len())))?;
        self.rules.push((sub, sup));
        Ok(())
    }

    fn check_form(&self, sub: Term, sup: Term) -> Result<(), String> {
        let (terms, theory) = (&self.terms, self.terms.theory());
        let is_record = matches!(terms.view(sup), View::Record(..));
        let is_member = is_record && theory.has_sets();
        for side in [sub].into_iter().chain((!is_member).then_some(sup)) {
            if !matches!(terms.view(side), View::Base(_) | View::App(..)) {
                let hint = match is_record && side == sup {
                    true => "; to give a class members, set \"sets\": true",
                    false => "",
                };
                return Err(format!(
                    "only base types and constructors take part in inheritance, and {} is neither{hint}",
                    terms.show(side)
                ));
            }
        }
        let (name, parameters) = (class_name(terms, sub), terms.parts(sub));
        let is_new_variable = |(at, &part): (usize, &Term)| {
            terms.is_unknown(part) && !parameters[..at].contains(&part)
        };
        if !parameters.iter().enumerate().all(is_new_variable) {
            return Err(format!(
                "the arguments of {name} on the left of a rule must be distinct variables"
            ));
        }
        if let Some(&var) =
            terms.variables_in(&[sup]).iter().find(|&&var| !parameters.contains(&var.into()))
        {
            return Err(format!(
                "{} does not bind {}, which its supertype has",
                terms.show(sub),
                terms.show(var.into())
            ));
        }
        let mut allowed = Features::EXISTS
            | Features::BASES
            | Features::STRUCTURE
            | Features::VARIANTS
            | Features::POLYMORPHISM;
        allowed.set(Features::TOP, theory.has_top());
        allowed.set(Features::BOT, theory.has_bot());
        if theory.has_sets() {
            allowed |= Features::MEETS_AND_JOINS | Features::SET_TERMS | Features::RECURSION;
        }
        match terms.features(sup) - allowed {
            beyond if beyond.is_empty() => Ok(()),
            Features::TOP => Err(format!("the supertype of {name} has Top; set \"top\": true")),
            Features::BOT => Err(format!("the supertype of {name} has Bot; set \"bot\": true")),
            beyond => Err(format!("the supertype of {name} cannot have {}", beyond.describe().1)),
        }
    }

    /// Related subtypes must have related views.
    fn check_variances(&self, sub: Term, sup: Term) -> Result<(), String> {
        let terms = &self.terms;
        let polarities = terms.polarities(sup);
        for (at, &parameter) in terms.parts(sub).iter().enumerate() {
            let declared = terms.variance(sub, at);
            let places =
                [Variance::Covariant, Variance::Contravariant, Variance::Invariant].into_iter();
            let mut others =
                places.filter(|&place| declared != Variance::Invariant && place != declared);
            if let Some(place) = others.find(|&place| polarities.contains(&(parameter, place))) {
                let (name, parameter, sup) =
                    (class_name(terms, sub), terms.show(parameter), terms.show(sup));
                return Err(format!(
                    "{name} is {} in {parameter}, but its supertype {sup} is {} in it",
                    declared.word(),
                    place.word()
                ));
            }
        }
        Ok(())
    }

    /// The theory with these rules.
    ///
    /// # Errors
    /// If a class inherits from itself, has several views with one name of which none is below
    /// the rest, or inherits expansively. [`Error::subject`] is the rule, where one is at
    /// fault.
    pub fn build(&self) -> Result<Theory, Error> {
        let theory = self.terms.theory();
        if self.rules.is_empty() && !theory.has_sets() {
            return Ok(theory.clone());
        }
        let mut terms = self.terms.sibling(0);
        let all = self.copy_rules(&mut terms);
        let is_member = |rule: &(Term, Term)| matches!(terms.view(rule.1), View::Record(..));
        let (member_rules, rules) = all.into_iter().partition(is_member);
        let hierarchy =
            Hierarchy::new(terms, rules, member_rules).map_err(|error| match error.subject() {
                Some(Subject::Rule(rule)) => error.about(Subject::Rule(self.place_of_rule(rule))),
                _ => error,
            })?;
        Ok(theory.with_hierarchy(Some(hierarchy)).with_labels_of(&self.terms))
    }

    /// One with no rules, in an arena whose theory has no hierarchy.
    pub(in crate::language) fn within(terms: Terms) -> Self {
        Inheritance { terms, rules: Vec::new() }
    }

    pub(in crate::language) fn into_terms(self) -> Terms {
        self.terms
    }

    /// The class on the left of each rule.
    pub(in crate::language) fn subclasses(&self) -> impl Iterator<Item = Class> {
        self.rules.iter().filter_map(|rule| self.terms.class(rule.0))
    }

    pub(in crate::language) fn has_labels(&self) -> bool {
        self.terms.compounds().any(|term| !self.terms.fields(term).is_empty())
    }

    /// The place among all rules of the one with this number among those that give no members.
    pub(super) fn place_of_rule(&self, number: usize) -> usize {
        let is_member = |at: &usize| matches!(self.terms.view(self.rules[*at].1), View::Record(..));
        (0..self.rules.len()).filter(|at| !is_member(at)).nth(number).unwrap_or(number)
    }

    /// Copies the rules to an arena whose variables are the parameters, by their positions.
    pub(super) fn copy_rules(&self, terms: &mut Terms) -> Vec<(Term, Term)> {
        let count = self.rules.iter().map(|rule| self.terms.parts(rule.0).len()).max().unwrap_or(0);
        (terms.variables().len()..count)
            .for_each(|at| _ = terms.new_named_var(&Printer::letter(at), None));
        let parameters: Vec<Term> = terms.variables().map(Term::from).collect();
        let mut rules = Vec::with_capacity(self.rules.len());
        for &(sub, sup) in &self.rules {
            let own = self.terms.parts(sub);
            let parameter =
                |var: Var| own.iter().position(|&own| own == var.into()).map(|at| parameters[at]);
            rules
                .push([sub, sup].map(|side| terms.copy_from(&self.terms, side, &parameter)).into());
        }
        rules
    }
}

impl Hierarchy {
    /// The [`Subject::Rule`] of an error counts among `rules` alone.
    fn new(
        terms: Terms,
        rules: Vec<(Term, Term)>,
        member_rules: Vec<(Term, Term)>,
    ) -> Result<Self, Error> {
        let theory = terms.theory();
        let constructors = theory.constructors().count();
        let class = |term: Term| match terms.view(term) {
            View::App(constructor, _) => constructor.0,
            _ => (constructors + term.as_base().map_or(0, Base::index)) as u32,
        };
        let order = theory.order();
        let numbering = Numbering::new(constructors, order.bases().len());
        let declared = order.bases().flat_map(|base| {
            order.neighbours(base, Direction::Up).iter().map(move |&sup| (base.into(), sup.into()))
        });
        let links = rules.iter().copied().chain(declared);
        let edges: Vec<(u32, u32)> =
            links.clone().map(|(sub, sup)| (class(sub), class(sup))).collect();
        let names = class_names(theory)?;
        refuse_cycles(&names, &edges, rules.len())?;
        let supertypes =
            Adjacency::new(names.len(), links.map(|(sub, sup)| (class(sub), Some(sup))));
        let related = related_classes(names.len(), &edges, rules.len());
        let has_labels = terms.compounds().any(|term| !terms.fields(term).is_empty());
        let order = Order::new(names, edges)?;
        let mut members = Map::<Base, Vec<Term>>::default();
        for &(sub, record) in &member_rules {
            members.entry(Base(class(sub))).or_default().push(record);
        }
        let mut hierarchy = Hierarchy {
            terms,
            rules,
            order,
            numbering,
            supertypes,
            refinements: Map::default(),
            related,
            has_labels,
            member_rules,
            members,
        };
        soundness::refuse_expansion(&hierarchy, 0)?;
        // As sets, a class may have any views of one name: they are never merged.
        if !hierarchy.terms.theory().has_sets() {
            refinement::choose_lowest_views(&mut hierarchy)?;
        }
        Ok(hierarchy)
    }
}

fn class_names(theory: &Theory) -> Result<Names, Error> {
    let mut names = Names::default();
    theory
        .constructors()
        .for_each(|constructor| _ = names.push(theory.constructor_name(constructor)));
    for name in theory.order().bases().map(|base| theory.order().name(base)) {
        if names.find(name).is_some() {
            return Err(Error::invalid(format!(
                "{name} is a constructor, and a rule has it without arguments"
            )));
        }
        names.push(name);
    }
    Ok(names)
}

/// The first `rules` edges are those of the rules. The declared order has no cycle without them.
fn refuse_cycles(names: &Names, edges: &[(u32, u32)], rules: usize) -> Result<(), Error> {
    let cycles = Components::new(&Adjacency::new(names.len(), edges.iter().copied()));
    let Some(rule) = edges[..rules].iter().rposition(|&(sub, sup)| cycles.together(sub, sup))
    else {
        return Ok(());
    };
    let (sub, sup) = edges[rule];
    Err(inherits_from_itself(names.get(sub), names.get(sup)).about(Subject::Rule(rule)))
}

fn related_classes(count: usize, edges: &[(u32, u32)], rules: usize) -> Vec<bool> {
    let mut groups = UnionFind::<u32>::new(count);
    edges.iter().for_each(|&(sub, sup)| _ = groups.union(sub, sup));
    let (group, mut has_rule) = (groups.into_labeling(), vec![false; count]);
    edges[..rules].iter().for_each(|&(sub, _)| has_rule[group[sub as usize] as usize] = true);
    group.iter().map(|&group| has_rule[group as usize]).collect()
}

impl Deref for Inheritance {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl DerefMut for Inheritance {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }
}
