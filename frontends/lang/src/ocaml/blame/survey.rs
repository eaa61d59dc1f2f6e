//! The syntax around each expression of a program, for weighing suspects.

use hmx::syntax::deep;
use rustc_hash::FxHashMap;

use crate::ocaml::names::Scope;
use crate::ocaml::syntax::{Case, Definitions, Expr, ExprId, Item, PatternId, Tree};

/// Longer expressions are not compared with each other.
const LONGEST_REPEAT: usize = 200;

/// What an expression is to the one around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Operator,
    Argument,
    LetValue,
    LetBody,
    TupleItem,
    Other,
}

/// What binds a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binder {
    TopLevel,
    /// A `let ... in` of just this name.
    Let,
    Parameter,
    /// Any other pattern.
    Pattern,
}

#[derive(Clone, Copy, Debug)]
struct BindingId(usize);

#[derive(Clone, Copy, Debug)]
struct Binding {
    binder: Binder,
    uses: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Facts {
    pub(super) parent: Option<ExprId>,
    pub(super) place: Place,
    /// The index of its top-level phrase.
    pub(super) phrase: usize,
    /// How many expressions are around it.
    pub(super) depth: usize,
    /// For a name of the program: what it refers to.
    binding: Option<BindingId>,
    /// Whether it binds a name that is never used.
    pub(super) has_unused: bool,
}

pub(super) struct Survey<'s> {
    pub(super) tree: &'s Tree<'s>,
    source: &'s str,
    facts: FxHashMap<ExprId, Facts>,
    bindings: Vec<Binding>,
    /// How many expressions have each text.
    texts: FxHashMap<&'s str, usize>,
    scope: Scope<'s, BindingId>,
    phrase: usize,
}

impl std::ops::Index<ExprId> for Survey<'_> {
    type Output = Facts;

    fn index(&self, expr: ExprId) -> &Facts {
        &self.facts[&expr]
    }
}

impl<'s> Survey<'s> {
    pub(super) fn new(source: &'s str, tree: &'s Tree<'s>, items: &[Item<'s>]) -> Self {
        let (facts, bindings, texts, scope) = Default::default();
        let mut survey = Survey { tree, source, facts, bindings, texts, scope, phrase: 0 };
        for item in items {
            if let Item::Let { definitions, .. } = item {
                survey.definitions(definitions, None);
                survey.phrase += 1;
            }
        }
        survey
    }

    /// For a name of the program: what binds it, and how often it is used.
    pub(super) fn binding(&self, expr: ExprId) -> Option<(Binder, usize)> {
        let binding = self.bindings[self[expr].binding?.0];
        Some((binding.binder, binding.uses))
    }

    /// Whether another expression has the same text.
    pub(super) fn is_repeated(&self, expr: ExprId) -> bool {
        self.text(expr).is_some_and(|text| self.texts[text] > 1)
    }

    /// The expression, and those around it from the innermost out.
    pub(super) fn outwards(&self, expr: ExprId) -> impl Iterator<Item = ExprId> + Clone {
        std::iter::successors(Some(expr), |&inner| self[inner].parent)
    }

    fn text(&self, expr: ExprId) -> Option<&'s str> {
        let span = self.tree[expr].span.clone();
        (span.len() <= LONGEST_REPEAT).then(|| self.source[span].trim_matches(['(', ')', ' ']))
    }

    fn visit(&mut self, expr: ExprId, parent: Option<ExprId>, place: Place) {
        let tree = self.tree;
        let binding = match &tree[expr].kind {
            Expr::Name(name) if name.module.is_none() => self.scope.all(name.text).next().copied(),
            _ => None,
        };
        if let Some(binding) = binding {
            self.bindings[binding.0].uses += 1;
        }
        if let Some(text) = self.text(expr) {
            *self.texts.entry(text).or_default() += 1;
        }
        let (phrase, depth) = (self.phrase, parent.map_or(0, |parent| self[parent].depth + 1));
        self.facts.insert(expr, Facts { parent, place, phrase, depth, binding, has_unused: false });
        deep(|| self.visit_parts(expr));
    }

    fn visit_parts(&mut self, expr: ExprId) {
        let (kind, outer) = (&self.tree[expr].kind, self.scope.len());
        let (first, others) = match kind {
            Expr::Function(cases) => {
                return self.cases(expr, cases, Binder::Parameter);
            }
            Expr::Match(matched, cases) | Expr::Try(matched, cases) => {
                self.visit(*matched, Some(expr), Place::Other);
                return self.cases(expr, cases, Binder::Pattern);
            }
            Expr::Let(definitions, body) => {
                let bound = self.definitions(definitions, Some(expr));
                self.visit(*body, Some(expr), Place::LetBody);
                return self.unbind(expr, &bound, outer);
            }
            Expr::For { counter, .. } => {
                self.bind(*counter, Binder::Pattern);
                (Place::Other, Place::Other)
            }
            Expr::Apply { operator: true, .. } => (Place::Operator, Place::Other),
            Expr::Apply { operator: false, .. } => (Place::Other, Place::Argument),
            Expr::Tuple(_) => (Place::TupleItem, Place::TupleItem),
            _ => (Place::Other, Place::Other),
        };
        for (at, child) in kind.children().into_iter().enumerate() {
            self.visit(child, Some(expr), if at == 0 { first } else { others });
        }
        self.scope.truncate(outer);
    }

    fn cases(&mut self, whole: ExprId, cases: &[Case], binder: Binder) {
        for case in cases {
            let outer = self.scope.len();
            let bound = self.bind(case.pattern, binder);
            if let Some(guard) = case.guard {
                self.visit(guard, Some(whole), Place::Other);
            }
            self.visit(case.body, Some(whole), Place::Other);
            self.unbind(whole, &bound, outer);
        }
    }

    /// Visits the values of a `let`, which is at the top level if there is no `whole`, and binds.
    fn definitions(&mut self, definitions: &Definitions, whole: Option<ExprId>) -> Vec<BindingId> {
        let visit_values = |survey: &mut Self| {
            let place = if whole.is_some() { Place::LetValue } else { Place::Other };
            definitions.each.iter().for_each(|each| survey.visit(each.1, whole, place));
        };
        if !definitions.recursive {
            visit_values(self);
        }
        let mut bound = Vec::new();
        for &(pattern, _) in &definitions.each {
            let binder = match (whole, self.tree.as_variable(pattern)) {
                (None, _) => Binder::TopLevel,
                (Some(_), Some(_)) => Binder::Let,
                (Some(_), None) => Binder::Pattern,
            };
            bound.extend(self.bind(pattern, binder));
        }
        if definitions.recursive {
            visit_values(self);
        }
        bound
    }

    fn bind(&mut self, pattern: PatternId, binder: Binder) -> Vec<BindingId> {
        let mut bound = Vec::new();
        for name in self.tree.bound_by(pattern) {
            let id = BindingId(self.bindings.len());
            self.bindings.push(Binding { binder, uses: 0 });
            self.scope.bind(name, id);
            // A leading `_` says that a name is meant to be unused.
            bound.extend((!name.starts_with('_')).then_some(id));
        }
        bound
    }

    fn unbind(&mut self, whole: ExprId, bound: &[BindingId], outer: usize) {
        self.scope.truncate(outer);
        if bound.iter().any(|id| self.bindings[id.0].uses == 0) {
            self.facts.entry(whole).and_modify(|facts| facts.has_unused = true);
        }
    }
}
