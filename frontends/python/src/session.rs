//! A session. Its methods are the pipe's requests, and the builders of terms.

use hmx::json::requests::{
    Addition, Check, Dialogue, Finding, Phrase, Question, Requirement, SchemeId, Ticket, Use, dump,
    origin_from_json,
};
use hmx::traits::Traits;
use hmx::{Alternative, Budget, Choice, Constraint, Error, Relation, Scheme, Term, Terms, View};
use pyo3::prelude::*;

use crate::answer::{BothSides, Outcome, Ranked, Source, both_sides, suspects, written_origin};
use crate::error::{Call, invalid};
use crate::evidence::{self, Derived};
use crate::running::{elsewhere, here};
use crate::store::{State, Store};
use crate::term::Handle;

/// A check of this many constraints may use every core.
const WORTH_THREADS: usize = 10_000;

const RELATIONS: [(&str, Relation); 5] = [
    ("<:", Relation::Subtype),
    ("=", Relation::Equal),
    ("joinable", Relation::Joinable),
    ("meetable", Relation::Meetable),
    ("holds", Relation::Holds),
];

/// A constraint: its left side, its relation as in [`RELATIONS`], and its right side.
type Triple = (Handle, String, Handle);

/// The alternatives of a choice, each with its cost.
type Alternatives = Vec<(Vec<Triple>, u32)>;

/// A scheme's variables, body, constraints, choices, and wishes with their weights.
type SchemeParts = (Vec<Handle>, Handle, Vec<Triple>, Vec<Alternatives>, Vec<(Alternatives, u32)>);

/// What a direct call gives.
#[derive(IntoPyObject)]
enum Found {
    Holds(bool),
    Type(Handle),
    /// The reason, and the message.
    Unknown(String, String),
}

#[pyclass(frozen, module = "hmx._native")]
pub(crate) struct Session(Store);

impl Session {
    fn with<T>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&mut Dialogue) -> Result<T, Error>,
    ) -> Call<T> {
        Ok(call(self.0.lock(py)?.dialogue()?)?)
    }

    fn build(
        &self,
        py: Python<'_>,
        build: impl FnOnce(&mut Dialogue) -> Result<Term, Error>,
    ) -> Call<Handle> {
        self.with(py, |dialogue| {
            let term = build(dialogue)?;
            let is_term = dialogue.problem().view(term) != View::Invalid;
            is_term.then(|| self.0.handle(dialogue.problem(), term)).ok_or_else(out_of_place)
        })
    }

    /// [`with`](Self::with), for a call that solves.
    fn solving<T: Send>(
        &self,
        py: Python<'_>,
        timeout: Option<f64>,
        call: impl FnOnce(&Store, &mut Dialogue, Budget) -> Result<T, Error> + Send,
    ) -> Call<T> {
        // Only this wait can be interrupted.
        drop(self.0.lock(py)?);
        here(py, timeout, |budget| call(&self.0, self.0.wait().dialogue()?, budget))
    }

    fn constraint(
        &self,
        terms: &mut Terms,
        (left, name, right): &Triple,
    ) -> Result<Constraint, Error> {
        let relation = RELATIONS.iter().find(|known| known.0 == name);
        let (_, relation) = relation.ok_or_else(|| invalid(format!("unknown relation {name}")))?;
        let constraint = Constraint::new(terms, self.0.own(left)?, *relation, self.0.own(right)?);
        well_formed(terms, constraint)
    }

    fn constraints(&self, terms: &mut Terms, triples: &[Triple]) -> Result<Vec<Constraint>, Error> {
        triples.iter().map(|triple| self.constraint(terms, triple)).collect()
    }

    fn choice(&self, terms: &mut Terms, alternatives: &Alternatives) -> Result<Choice, Error> {
        let mut built = Vec::new();
        for (triples, cost) in alternatives {
            built.push(Alternative::new(self.constraints(terms, triples)?, *cost));
        }
        Choice::new(built)
    }

    fn triples(&self, terms: &Terms, constraints: &[Constraint]) -> Vec<Triple> {
        let triple = |constraint: &Constraint| {
            let (name, _) = RELATIONS.iter().find(|known| known.1 == constraint.relation())?;
            let [left, right] =
                [constraint.left(), constraint.right()].map(|it| self.0.handle(terms, it));
            Some((left, (*name).to_owned(), right))
        };
        constraints.iter().filter_map(triple).collect()
    }

    fn alternatives(&self, terms: &Terms, choice: &Choice) -> Alternatives {
        choice
            .alternatives()
            .iter()
            .map(|it| (self.triples(terms, it.constraints()), it.cost()))
            .collect()
    }
}

fn out_of_place() -> Error {
    invalid("a goal, an optional field or a range is out of place")
}

fn well_formed(terms: &Terms, constraint: Constraint) -> Result<Constraint, Error> {
    constraint.is_well_formed(terms).then_some(constraint).ok_or_else(out_of_place)
}

/// The terms of a session whose types must be sets, for the sake of `what`.
fn with_sets<'d>(dialogue: &'d mut Dialogue, what: &str) -> Result<&'d mut Terms, Error> {
    dialogue.problem().theory().require_sets(what)?;
    Ok(dialogue.terms())
}

fn add_one(
    dialogue: &mut Dialogue,
    requirement: Requirement,
    weight: Option<u32>,
) -> Result<usize, Error> {
    Ok(dialogue.add([Addition { requirement, weight, origin: None, trusted: false }])?.start)
}

#[pymethods]
impl Session {
    #[new]
    fn new(py: Python<'_>, problem: &Bound<'_, PyAny>, backend: Option<String>) -> Call<Self> {
        let source = Source::new(problem)?;
        let dialogue = elsewhere(py, None, move |_| Dialogue::open(&source.text()?, backend))?;
        Ok(Session(Store::new(State::Open(Box::new(dialogue)))))
    }

    fn close(&self, py: Python<'_>) -> Call<()> {
        *self.0.lock(py)? = State::Closed;
        Ok(())
    }

    fn backend(&self, py: Python<'_>) -> Call<String> {
        self.with(py, |dialogue| Ok(dialogue.backend().into()))
    }

    fn count(&self, py: Python<'_>) -> Call<usize> {
        self.with(py, |dialogue| Ok(dialogue.problem().constraints().len()))
    }

    fn var(&self, py: Python<'_>, name: Option<&str>) -> Call<Handle> {
        self.build(py, |dialogue| match name {
            Some(name) => dialogue.variable(name),
            None => Ok(dialogue.terms().var()),
        })
    }

    /// In the bound, `this` stands for the new variable.
    fn forall(
        &self,
        py: Python<'_>,
        name: Option<&str>,
        bound: Option<Handle>,
        this: Option<Handle>,
    ) -> Call<Handle> {
        let this = this.map(|this| self.0.own(&this)).transpose()?;
        let bound = bound.map(|bound| self.0.own(&bound)).transpose()?;
        self.build(py, |dialogue| match bound {
            Some(bound) => dialogue.forall_bounded(name, bound, this),
            None => dialogue.forall(name),
        })
    }

    fn forall_below(&self, py: Python<'_>, name: &str, json: &str) -> Call<Handle> {
        self.build(py, |dialogue| dialogue.forall_below(name, &Phrase::json_term(json)?))
    }

    fn binder(&self, py: Python<'_>, bound: Option<Handle>) -> Call<Handle> {
        let bound = bound.map_or(Ok(Term::TOP), |bound| self.0.own(&bound))?;
        self.build(py, |dialogue| Ok(dialogue.terms().binder(bound)))
    }

    fn term(&self, py: Python<'_>, text: &str) -> Call<Handle> {
        self.build(py, |dialogue| dialogue.term(&Phrase::term(text)?))
    }

    fn json_term(&self, py: Python<'_>, json: &str) -> Call<Handle> {
        self.build(py, |dialogue| dialogue.term(&Phrase::json_term(json)?))
    }

    fn own(&self, handle: &Handle) -> Call<()> {
        Ok(self.0.own(handle).map(drop)?)
    }

    fn base(&self, py: Python<'_>, name: &str) -> Call<Handle> {
        self.build(py, |dialogue| dialogue.terms().base(name))
    }

    fn function(
        &self,
        py: Python<'_>,
        binders: Vec<Handle>,
        parameters: Vec<Handle>,
        result: &Handle,
    ) -> Call<Handle> {
        let (binders, parameters) = (self.0.own_all(&binders)?, self.0.own_all(&parameters)?);
        self.build(py, |dialogue| {
            if !binders.iter().all(|&binder| dialogue.problem().is_universal(binder)) {
                return Err(invalid(
                    "a type parameter is a variable that `type_parameter` has made",
                ));
            }
            Ok(dialogue.terms().polymorphic(&binders, &parameters, self.0.own(result)?))
        })
    }

    fn product(&self, py: Python<'_>, items: Vec<Handle>) -> Call<Handle> {
        self.build(py, |dialogue| Ok(dialogue.terms().tuple(&self.0.own_all(&items)?)))
    }

    fn meet(&self, py: Python<'_>, operands: Vec<Handle>) -> Call<Handle> {
        self.build(py, |dialogue| Ok(dialogue.terms().meet(&self.0.own_all(&operands)?)))
    }

    fn join(&self, py: Python<'_>, operands: Vec<Handle>) -> Call<Handle> {
        self.build(py, |dialogue| Ok(dialogue.terms().join(&self.0.own_all(&operands)?)))
    }

    fn app(&self, py: Python<'_>, name: &str, arguments: Vec<Handle>) -> Call<Handle> {
        self.build(py, |dialogue| {
            let constructor = dialogue.problem().theory().constructor(name)?;
            dialogue.terms().app(constructor, &self.0.own_all(&arguments)?)
        })
    }

    fn assume(&self, py: Python<'_>, predicate: Triple) -> Call<usize> {
        self.with(py, |dialogue| {
            let predicate = self.constraint(dialogue.terms(), &predicate)?;
            Ok(dialogue.assume(&[predicate])?.start)
        })
    }

    fn labelled(
        &self,
        py: Python<'_>,
        fields: Vec<(String, Handle)>,
        is_variant: bool,
    ) -> Call<Handle> {
        self.build(py, |dialogue| {
            let (terms, mut labelled) = (dialogue.terms(), Vec::new());
            for (name, part) in &fields {
                labelled.push((terms.label(name), self.0.own(part)?));
            }
            if is_variant { terms.variant(&labelled) } else { terms.record(&labelled) }
        })
    }

    fn negation(&self, py: Python<'_>, operand: &Handle) -> Call<Handle> {
        self.build(py, |dialogue| Ok(with_sets(dialogue, "negation")?.not(self.0.own(operand)?)))
    }

    fn optional(&self, py: Python<'_>, field: &Handle) -> Call<Handle> {
        let field = self.0.own(field)?;
        self.build(py, |dialogue| Ok(with_sets(dialogue, "an optional field")?.optional(field)))
    }

    fn range(&self, py: Python<'_>, lower: &Handle, upper: &Handle) -> Call<Handle> {
        let (lower, upper) = (self.0.own(lower)?, self.0.own(upper)?);
        self.build(py, |dialogue| Ok(with_sets(dialogue, "a range")?.range(lower, upper)))
    }

    fn alias(&self, py: Python<'_>, name: &str, arguments: Vec<Handle>) -> Call<Handle> {
        self.build(py, |dialogue| dialogue.terms().alias(name, &self.0.own_all(&arguments)?))
    }

    fn goal(&self, py: Python<'_>, name: &str, arguments: Vec<Handle>) -> Call<Handle> {
        self.build(py, |dialogue| {
            let arguments = self.0.own_all(&arguments)?;
            if Traits::of(dialogue.problem().theory()).is_some() {
                return dialogue.goal(name, &arguments);
            }
            let predicate = dialogue.terms().predicate(name);
            Ok(dialogue.terms().goal(predicate, &arguments))
        })
    }

    fn rec(&self, py: Python<'_>, binder: &Handle, body: &Handle) -> Call<Handle> {
        self.build(py, |dialogue| {
            dialogue.terms().recursive(self.0.own(binder)?, self.0.own(body)?)
        })
    }

    fn parse_constraint(&self, py: Python<'_>, text: &str) -> Call<Triple> {
        self.with(py, |dialogue| {
            let constraint = dialogue.constraint(&Phrase::constraint(text)?)?;
            let triple = self.triples(dialogue.problem(), &[constraint]).pop();
            triple.ok_or_else(|| invalid("expected a constraint"))
        })
    }

    fn subtype(&self, py: Python<'_>, sub: &Handle, sup: &Handle) -> Call<usize> {
        let constraint = Constraint::subtype(self.0.own(sub)?, self.0.own(sup)?);
        self.with(py, |dialogue| {
            let constraint = well_formed(dialogue.problem(), constraint)?;
            add_one(dialogue, Requirement::Constraint(constraint), None)
        })
    }

    fn add(&self, py: Python<'_>, constraint: Triple, weight: Option<u32>) -> Call<usize> {
        self.with(py, |dialogue| {
            let constraint = self.constraint(dialogue.terms(), &constraint)?;
            add_one(dialogue, Requirement::Constraint(constraint), weight)
        })
    }

    fn add_text(&self, py: Python<'_>, text: &str, weight: Option<u32>) -> Call<usize> {
        self.with(py, |dialogue| {
            let constraint = dialogue.constraint(&Phrase::constraint(text)?)?;
            add_one(dialogue, Requirement::Constraint(constraint), weight)
        })
    }

    fn add_choice(
        &self,
        py: Python<'_>,
        alternatives: Alternatives,
        weight: Option<u32>,
    ) -> Call<usize> {
        self.with(py, |dialogue| {
            let choice = self.choice(dialogue.terms(), &alternatives)?;
            add_one(dialogue, Requirement::Choice(choice), weight)
        })
    }

    /// Adds an array of entries, and gives the index of the first.
    fn add_json(&self, py: Python<'_>, json: &str) -> Call<usize> {
        self.with(py, |dialogue| {
            let additions = dialogue.entries(&Phrase::json_entries(json)?)?;
            Ok(dialogue.add(additions)?.start)
        })
    }

    /// Gives an entry the origin that answers, pictures and dumps show.
    fn label(&self, py: Python<'_>, index: usize, json: &str) -> Call<()> {
        self.with(py, |dialogue| {
            origin_from_json(json).map(|origin| dialogue.set_origin(index, origin))
        })
    }

    fn origin(&self, py: Python<'_>, index: usize) -> Call<Option<String>> {
        self.with(py, |dialogue| Ok(written_origin(dialogue.problem(), index)))
    }

    /// An entry, as a choice, and whether it is one.
    fn entry(&self, py: Python<'_>, index: usize) -> Call<(Alternatives, bool)> {
        self.with(py, |dialogue| {
            let problem = dialogue.problem();
            Ok(match problem.choice(index) {
                Some(choice) => (self.alternatives(problem, choice), true),
                None => (vec![(self.triples(problem, problem.required(index, None)), 0)], false),
            })
        })
    }

    fn check(
        &self,
        py: Python<'_>,
        keep_going: bool,
        choices: bool,
        timeout: Option<f64>,
    ) -> Call<Outcome> {
        let store = self.0.clone();
        let job = move |budget| {
            let outcome = store.wait().dialogue()?.check(Check { keep_going, choices }, budget)?;
            Ok(Outcome::new(store, outcome))
        };
        let size = self.with(py, |dialogue| Ok(dialogue.unchecked()))?;
        if size < WORTH_THREADS { here(py, timeout, job) } else { elsewhere(py, timeout, job) }
    }

    fn value(&self, py: Python<'_>, term: &Handle, timeout: Option<f64>) -> Call<Handle> {
        let term = self.0.own(term)?;
        self.solving(py, timeout, move |store, dialogue, budget| {
            dialogue.value(term, budget).map(|value| store.handle(dialogue.problem(), value))
        })
    }

    /// `None` if the time is up.
    fn evidence(
        &self,
        py: Python<'_>,
        indices: Vec<usize>,
        timeout: Option<f64>,
    ) -> Call<Option<Derived>> {
        self.solving(py, timeout, move |store, dialogue, budget| {
            let derived = dialogue.evidence(&indices, budget)?.ok();
            Ok(derived
                .map(|it| evidence::of_goals(store, dialogue.problem(), &it.evidence, &it.goals)))
        })
    }

    fn bounds(&self, py: Python<'_>, variable: &Handle, timeout: Option<f64>) -> Call<BothSides> {
        let variable = self.0.own(variable)?;
        self.solving(py, timeout, move |store, dialogue, budget| {
            dialogue.bounds(variable, budget).map(|it| both_sides(store, dialogue.problem(), &it))
        })
    }

    fn suspects(
        &self,
        py: Python<'_>,
        groups: Vec<Option<usize>>,
        weights: Vec<f64>,
        timeout: Option<f64>,
    ) -> Call<Ranked> {
        suspects(py, self.0.clone(), groups, weights, timeout)
    }

    fn ask(
        &self,
        py: Python<'_>,
        name: &str,
        types: Vec<Handle>,
        timeout: Option<f64>,
    ) -> Call<Found> {
        let named = Question::ALL.into_iter().find(|named| named.0 == name);
        let (_, question) = named.ok_or_else(|| invalid(format!("unknown question {name}")))?;
        let types: Vec<Term> = types.iter().map(|it| self.0.own(it)).collect::<Result<_, _>>()?;
        self.solving(py, timeout, move |store, dialogue, budget| {
            Ok(match dialogue.ask(question, &types, budget)? {
                Finding::Holds(holds) => Found::Holds(holds),
                Finding::Type(term) => Found::Type(store.handle(dialogue.problem(), term)),
                Finding::Unknown(it) => Found::Unknown(it.reason.to_string(), it.message),
            })
        })
    }

    fn push(&self, py: Python<'_>) -> Call<u64> {
        self.with(py, |dialogue| Ok(dialogue.push().0))
    }

    fn pop(&self, py: Python<'_>, ticket: Option<u64>, forget: bool) -> Call<()> {
        self.with(py, |dialogue| {
            dialogue.pop(ticket.map(Ticket), forget)?;
            if forget {
                self.0.note_forgetting(dialogue.problem());
            }
            Ok(())
        })
    }

    fn retract(&self, py: Python<'_>, indices: Vec<usize>) -> Call<()> {
        self.with(py, |dialogue| dialogue.retract(&indices))
    }

    fn trust(&self, py: Python<'_>, index: usize) -> Call<()> {
        self.0.lock(py)?.dialogue()?.trust(index);
        Ok(())
    }

    /// Adds to the theory, and says whether earlier schemes are stale.
    fn declare_names(&self, py: Python<'_>, json: &str) -> Call<bool> {
        self.with(py, |dialogue| Ok(dialogue.declare(|it| hmx::json::declare(it, json))?.stale))
    }

    fn commit(&self, py: Python<'_>, ticket: Option<u64>) -> Call<()> {
        self.with(py, |dialogue| dialogue.commit(ticket.map(Ticket)))
    }

    fn enter(&self, py: Python<'_>) -> Call<u64> {
        self.with(py, |dialogue| Ok(dialogue.enter().0))
    }

    fn is_open(&self, py: Python<'_>, ticket: u64) -> Call<bool> {
        Ok(self.0.lock(py)?.dialogue().is_ok_and(|dialogue| dialogue.is_open(Ticket(ticket))))
    }

    /// The scheme's number, and the text of each of `show` in its variables.
    fn generalise(
        &self,
        py: Python<'_>,
        ticket: Option<u64>,
        body: &Handle,
        show: Vec<Handle>,
        timeout: Option<f64>,
    ) -> Call<(usize, Vec<String>)> {
        let (body, show) = (self.0.own(body)?, self.0.own_all(&show)?);
        self.solving(py, timeout, move |_, dialogue, budget| {
            let (id, shown) = dialogue.generalise(ticket.map(Ticket), body, &show, budget)?;
            Ok((id.0, dialogue.shown_texts(id, &shown)?))
        })
    }

    fn leave(&self, py: Python<'_>, ticket: Option<u64>) -> Call<()> {
        self.solving(py, None, move |_, dialogue, budget| {
            dialogue.leave(ticket.map(Ticket), budget)
        })
    }

    fn declare(&self, py: Python<'_>, parts: SchemeParts) -> Call<usize> {
        let (variables, body, constraints, choices, wishes) = &parts;
        self.with(py, |dialogue| {
            let (terms, variables) = (dialogue.terms(), self.0.own_all(variables)?);
            if let Some(&other) = variables.iter().find(|it| it.as_var().is_none()) {
                return Err(invalid(format!(
                    "a scheme quantifies variables, and {} is none",
                    terms.show(other)
                )));
            }
            let mut scheme =
                Scheme::new(variables, self.constraints(terms, constraints)?, self.0.own(body)?);
            for choice in choices {
                scheme = scheme.with_choice(self.choice(terms, choice)?);
            }
            for (wish, weight) in wishes {
                scheme = scheme.with_wish(self.choice(terms, wish)?, *weight);
            }
            Ok(dialogue.keep(scheme).0)
        })
    }

    fn scheme_parts(&self, py: Python<'_>, scheme: usize) -> Call<SchemeParts> {
        self.with(py, |dialogue| {
            let (terms, scheme) = (dialogue.problem(), dialogue.scheme(SchemeId(scheme))?);
            Ok((
                self.0.handles(terms, scheme.variables()),
                self.0.handle(terms, scheme.body()),
                self.triples(terms, scheme.constraints()),
                scheme.choices().iter().map(|it| self.alternatives(terms, it)).collect(),
                scheme.wishes().iter().map(|it| (self.alternatives(terms, &it.0), it.1)).collect(),
            ))
        })
    }

    fn scheme_evidence(&self, py: Python<'_>, scheme: usize) -> Call<Derived> {
        self.with(py, |dialogue| {
            Ok(evidence::of_scheme(&self.0, dialogue.problem(), dialogue.scheme(SchemeId(scheme))?))
        })
    }

    /// As [`Scheme::owners`].
    fn owners(&self, py: Python<'_>, scheme: usize) -> Call<Vec<usize>> {
        self.with(py, |dialogue| Ok(dialogue.scheme(SchemeId(scheme))?.owners().collect()))
    }

    fn has_traits(&self, py: Python<'_>) -> Call<bool> {
        self.with(py, |dialogue| Ok(Traits::of(dialogue.problem().theory()).is_some()))
    }

    fn scheme_text(&self, py: Python<'_>, scheme: usize) -> Call<String> {
        self.with(py, |dialogue| dialogue.scheme_text(SchemeId(scheme)))
    }

    /// A scheme as JSON.
    fn export(&self, py: Python<'_>, scheme: usize) -> Call<String> {
        self.with(py, |dialogue| Ok(dialogue.export(SchemeId(scheme))?.to_string()))
    }

    fn import_json(&self, py: Python<'_>, json: &str) -> Call<usize> {
        self.with(py, |dialogue| Ok(dialogue.import(json)?.0))
    }

    fn import_text(&self, py: Python<'_>, text: &str) -> Call<usize> {
        self.with(py, |dialogue| Ok(dialogue.import_text(text)?.0))
    }

    /// The type of one use, and where the indices of its entries start and end.
    fn instantiate(&self, py: Python<'_>, scheme: usize) -> Call<(Handle, usize, usize)> {
        self.with(py, |dialogue| {
            let (term, indices) = dialogue.instantiate(SchemeId(scheme), &Use::default())?;
            Ok((self.0.handle(dialogue.problem(), term), indices.start, indices.end))
        })
    }

    fn skolemise(&self, py: Python<'_>, scheme: usize) -> Call<(Handle, Vec<Handle>)> {
        self.with(py, |dialogue| {
            let (body, universals) = dialogue.skolemise(SchemeId(scheme))?;
            Ok((
                self.0.handle(dialogue.problem(), body),
                self.0.handles(dialogue.problem(), &universals),
            ))
        })
    }

    /// Where the indices of the entries that it adds start and end.
    fn subsume(&self, py: Python<'_>, inferred: usize, declared: usize) -> Call<(usize, usize)> {
        self.with(py, |dialogue| {
            let added =
                dialogue.subsume(SchemeId(inferred), SchemeId(declared), &Use::default())?;
            Ok((added.start, added.end))
        })
    }

    fn seal_bases(&self, py: Python<'_>) -> Call<()> {
        self.0.lock(py)?.dialogue()?.seal_bases();
        Ok(())
    }

    fn dump(&self, py: Python<'_>) -> Call<String> {
        let store = self.0.clone();
        elsewhere(py, None, move |_| dump(store.wait().problem()?))
    }
}
