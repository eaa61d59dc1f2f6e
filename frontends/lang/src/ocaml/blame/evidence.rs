//! What speaks for or against a suspect. Each piece of evidence has a name and a fitted weight.
//! None looks at how the program names things.

use hmx::{Suspect, Term, Terms, View};
use rustc_hash::FxHashSet;

use super::mismatch::Mismatch;
use super::survey::{Binder, Place, Survey};
use crate::ocaml::syntax::{Expr, ExprId};
use crate::ocaml::typer::Role;

/// The expressions around a suspect are looked at this far out.
const FARTHEST: usize = 40;

/// Types are measured up to this size.
const LARGEST_TYPE: usize = 64;

/// The amounts of each kind of evidence, by name.
pub(super) type Evidence = Vec<(&'static str, f64)>;

/// What is the same for all the suspects of one error.
pub(super) struct Scene<'a> {
    survey: &'a Survey<'a>,
    terms: &'a Terms,
    /// Where typing from left to right first failed, which is near what `ocamlc` blames.
    clash: ExprId,
    /// The suspects that are part of a smallest repair.
    strong: FxHashSet<ExprId>,
    /// The other suspects.
    weak: FxHashSet<ExprId>,
}

impl<'a> Scene<'a> {
    pub(super) fn new(
        survey: &'a Survey<'a>,
        terms: &'a Terms,
        clash: ExprId,
        suspects: &[Suspect<ExprId>],
    ) -> Self {
        let fewest = suspects.iter().map(|suspect| suspect.others.len()).min();
        let (mut strong, mut weak) = <(FxHashSet<_>, FxHashSet<_>)>::default();
        for suspect in suspects {
            let kind = if Some(suspect.others.len()) == fewest { &mut strong } else { &mut weak };
            kind.insert(suspect.origin);
        }
        Scene { survey, terms, clash, strong, weak }
    }

    pub(super) fn evidence(&self, mismatch: &Mismatch) -> Evidence {
        let expr = mismatch.site.expr;
        let (has, wanted, terms) = (mismatch.has, mismatch.wanted, self.terms);
        let signs =
            [self.form(expr), self.surroundings(expr), self.rivals(expr), self.types(mismatch)];
        let depth = (1.0 + self.survey[expr].depth.min(FARTHEST) as f64).ln();
        let is_earlier = self.survey[expr].phrase < self.survey[self.clash].phrase;
        let (own_size, wanted_size) = (size(terms, has).ln(), size(terms, wanted).ln());
        let mut evidence: Evidence = vec![
            ("in_an_earlier_phrase", f64::from(is_earlier)),
            ("depth_in_the_failing_phrase", f64::from(!is_earlier) * depth),
            ("size_of_its_type", own_size),
            ("size_of_the_wanted_type", wanted_size),
            ("size_of_an_arithmetic_type", f64::from(self.is_arithmetic(expr)) * own_size),
            ("both_types_are_large", own_size * wanted_size),
        ];
        evidence.extend(signs.concat().into_iter().map(|(name, holds)| (name, f64::from(holds))));
        evidence
    }

    fn is_arithmetic(&self, expr: ExprId) -> bool {
        let tree = self.survey.tree;
        let Expr::Apply { callee, .. } = tree[expr].kind else { return false };
        matches!(&tree[callee].kind, Expr::Name(name)
            if name.text.starts_with(['+', '-', '*', '/', '~']) || name.text == "mod")
    }

    /// What the suspect is.
    fn form(&self, expr: ExprId) -> Vec<(&'static str, bool)> {
        let (survey, tree) = (self.survey, self.survey.tree);
        let (kind, binding) = (&tree[expr].kind, survey.binding(expr));
        let binder = binding.map(|binding| binding.0);
        let callee = match kind {
            Expr::Apply { callee, .. } => survey.binding(*callee).map(|binding| binding.0),
            _ => None,
        };
        vec![
            ("literal", matches!(kind, Expr::Literal(_))),
            ("list", matches!(kind, Expr::List(_))),
            ("function", matches!(kind, Expr::Function(_))),
            ("match", matches!(kind, Expr::Match(..))),
            ("call", matches!(kind, Expr::Apply { operator: false, .. })),
            ("arithmetic", self.is_arithmetic(expr)),
            ("if_with_else", matches!(kind, Expr::If { otherwise: Some(_), .. })),
            ("if_without_else", matches!(kind, Expr::If { otherwise: None, .. })),
            ("let", matches!(kind, Expr::Let(..))),
            (
                "let_with_a_pattern",
                matches!(kind, Expr::Let(all, _) if tree.as_variable(all.each[0].0).is_none()),
            ),
            ("name_from_a_let", binder == Some(Binder::Let)),
            ("only_use_of_a_let", binding == Some((Binder::Let, 1))),
            ("calls_a_local_function", callee == Some(Binder::Let)),
            ("binds_an_unused_name", survey[expr].has_unused),
            ("repeated_elsewhere", !kind.children().is_empty() && survey.is_repeated(expr)),
        ]
    }

    /// Where it stands.
    fn surroundings(&self, expr: ExprId) -> Vec<(&'static str, bool)> {
        let (survey, tree) = (self.survey, self.survey.tree);
        let (place, parent) = (survey[expr].place, survey[expr].parent);
        let outer_place = parent.map(|parent| survey[parent].place);
        let outwards = survey.outwards(expr).take(FARTHEST);
        let is_function = |expr: &ExprId| matches!(tree[*expr].kind, Expr::Function(_));
        let mut wasteful = outwards.clone().skip(1).filter(|&outer| survey[outer].has_unused);
        let let_value = outwards.clone().find(|&outer| survey[outer].place == Place::LetValue);
        let receiver = match parent.map(|parent| &tree[parent].kind) {
            Some(Expr::Apply { callee, .. }) if *callee != expr => Some(survey.binding(*callee)),
            _ => None,
        };
        vec![
            ("first_clash", expr == self.clash),
            ("holds_the_first_clash", survey[self.clash].parent == Some(expr)),
            ("operator", place == Place::Operator),
            ("tuple_item", place == Place::TupleItem),
            ("let_value", place == Place::LetValue),
            ("let_body", place == Place::LetBody),
            ("given_to_the_library", matches!(receiver, Some(None))),
            ("given_to_a_parameter", matches!(receiver, Some(Some((Binder::Parameter, _))))),
            ("part_of_a_tuple_item", outer_place == Some(Place::TupleItem)),
            ("part_of_a_let_value", outer_place == Some(Place::LetValue)),
            (
                "in_an_argument",
                outwards.clone().skip(1).any(|outer| survey[outer].place == Place::Argument),
            ),
            ("in_a_local_value", let_value.is_some_and(|value| !is_function(&value))),
            ("near_an_unused_parameter", wasteful.clone().any(|outer| is_function(&outer))),
            ("near_an_unused_name", wasteful.any(|outer| !is_function(&outer))),
            ("just_inside_an_unused_name", parent.is_some_and(|parent| survey[parent].has_unused)),
        ]
    }

    /// Whether the expressions in it and around it would do as well.
    fn rivals(&self, expr: ExprId) -> Vec<(&'static str, bool)> {
        let (children, parent) = (self.survey.tree[expr].kind.children(), self.survey[expr].parent);
        let strong = children.iter().filter(|child| self.strong.contains(child)).count();
        vec![
            ("no_part_would_do", strong == 0),
            ("several_parts_would_do", strong > 1),
            ("a_part_would_help", children.iter().any(|child| self.weak.contains(child))),
            (
                "only_passes_its_type_on",
                strong == 0 && parent.is_some_and(|parent| self.weak.contains(&parent)),
            ),
        ]
    }

    /// How its type differs from the one that is wanted.
    fn types(&self, mismatch: &Mismatch) -> Vec<(&'static str, bool)> {
        let (has, wanted, terms) = (mismatch.has, mismatch.wanted, self.terms);
        let (role, kind) = (mismatch.site.role, &self.survey.tree[mismatch.site.expr].kind);
        let is_call = matches!(kind, Expr::Apply { operator: false, .. });
        vec![
            ("its_own_type_is_wrong", role == Role::Itself),
            ("a_part_does_not_fit", matches!(role, Role::Part(_))),
            ("takes_more_arguments", arity(terms, has) > arity(terms, wanted)),
            ("takes_fewer_arguments", arity(terms, has) < arity(terms, wanted)),
            ("call_with_too_few_arguments", is_call && arity(terms, has) > arity(terms, wanted)),
            ("call_with_too_many_arguments", is_call && arity(terms, has) < arity(terms, wanted)),
            ("a_function_is_wanted", arity(terms, wanted) > 0),
            ("circular", mismatch.circular),
        ]
    }
}

/// The number of nodes of a type as a tree.
fn size(terms: &Terms, ty: Term) -> f64 {
    let (mut size, mut stack) = (0, vec![ty]);
    while let Some(ty) = stack.pop().filter(|_| size < LARGEST_TYPE) {
        size += 1;
        stack.extend(terms.parts(ty));
    }
    size as f64
}

/// How many arguments a type is known to take.
fn arity(terms: &Terms, mut ty: Term) -> usize {
    let mut arity = 0;
    while let View::Function(function) = terms.view(ty) {
        (ty, arity) = (function.result, arity + 1);
    }
    arity
}
