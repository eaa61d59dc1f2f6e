//! What types there are, and how they are related.

mod growth;

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::language::Class;
use crate::language::{
    AliasTable, Base, Constructor, Direction, Error, ErrorKind, Features, Hierarchy, Inheritance,
    Names, Order, Subject, Terms, nearest,
};
use crate::util::Set;
pub(crate) use growth::Size;

/// How a constructor's argument is related when the whole is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variance {
    /// In the same direction: `+`.
    Covariant,
    /// In the opposite direction: `-`.
    Contravariant,
    /// By equality: `=`.
    Invariant,
}

impl Variance {
    /// Its name, for messages.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Variance::Covariant => "covariant",
            Variance::Contravariant => "contravariant",
            Variance::Invariant => "invariant",
        }
    }

    /// The variance of an `inner` position within a position of this variance.
    #[inline]
    #[must_use]
    pub fn then(self, inner: Variance) -> Variance {
        match (self, inner) {
            (Variance::Invariant, _) | (_, Variance::Invariant) => Variance::Invariant,
            (outer, inner) if outer == inner => Variance::Covariant,
            _ => Variance::Contravariant,
        }
    }

    /// The one or two (subtype, supertype) pairs that relate the arguments of a subtype and of its
    /// supertype.
    #[inline]
    pub fn relate<T: Copy>(self, lower: T, upper: T) -> impl Iterator<Item = (T, T)> {
        let forward = (self != Variance::Contravariant).then_some((lower, upper));
        forward.into_iter().chain((self != Variance::Covariant).then_some((upper, lower)))
    }

    /// Which way an argument moves when the whole moves in `direction`; `None` if it cannot.
    #[inline]
    pub fn apply(self, direction: Direction) -> Option<Direction> {
        match self {
            Variance::Covariant => Some(direction),
            Variance::Contravariant => Some(direction.flip()),
            Variance::Invariant => None,
        }
    }
}

/// The base types and their order, the declared constructors, and whether `Top`, `Bot` and
/// recursive types exist.
///
/// Build it once and clone it for each problem: clones share their tables. The default theory
/// is open: its bases are whatever a problem mentions, all unrelated.
#[derive(Clone, Debug)]
pub struct Theory(Arc<Tables>);

#[derive(Clone, Debug)]
struct Tables {
    order: Order,
    open: bool,
    top: bool,
    bot: bool,
    recursive: bool,
    arrow: Variance,
    constructors: Names,
    variances: Vec<Vec<Variance>>,
    hierarchy: Option<Arc<Hierarchy>>,
    aliases: Option<Arc<AliasTable>>,
    sets: bool,
    interfaces: Set<Class>,
    finals: Set<Class>,
    /// The labels and predicates of the declarations, with which every arena starts.
    labels: Option<Arc<Names>>,
    extension: Option<Arc<dyn Extension>>,
}

/// Declarations that a [`Theory`] carries for a back end, and that mean nothing to the core.
pub trait Extension: Any + fmt::Debug + Send + Sync + RefUnwindSafe {
    /// Whether a predicate without unknowns can rest on a [given](Terms::assume) about other variables
    /// than its own. If not, it is solved without those.
    fn reaches_any_given(&self) -> bool {
        true
    }

    /// If not, keeps those of some (number, given) that a goal can rest on without sharing a variable.
    fn keep_reached(&self, terms: &Terms, goal: crate::Term, givens: &mut Vec<(u32, crate::Term)>) {
        _ = (terms, goal, givens);
    }
}

impl Default for Theory {
    fn default() -> Self {
        Theory::builder().build().expect("an empty theory has no cycle")
    }
}

impl Theory {
    /// The most base types that an order may have.
    pub const MAX_BASES: usize = 10_000_000;

    /// Starts a theory with no bases, no `Top` and contravariant arrows.
    pub fn builder() -> TheoryBuilder {
        TheoryBuilder::default()
    }

    /// The order on base types.
    #[inline]
    pub fn order(&self) -> &Order {
        &self.0.order
    }

    /// Whether a base that was not declared may be mentioned.
    pub fn is_open(&self) -> bool {
        self.0.open
    }

    /// Whether `Top` exists.
    #[inline]
    pub fn has_top(&self) -> bool {
        self.0.top
    }

    /// Whether `Bot` exists.
    #[inline]
    pub fn has_bot(&self) -> bool {
        self.0.bot
    }

    /// Whether types may be infinite regular trees.
    #[inline]
    pub fn is_recursive(&self) -> bool {
        self.0.recursive
    }

    /// Whether types are sets of values, with unions, intersections and negation.
    #[inline]
    pub fn has_sets(&self) -> bool {
        self.0.sets
    }

    /// Whether any object may have this [class](Hierarchy::class_of) beside its own.
    #[inline]
    pub fn is_interface(&self, class: Base) -> bool {
        self.hierarchy().is_some_and(|it| self.0.interfaces.contains(&it.class(class)))
    }

    /// Whether the objects of this [class](Hierarchy::class_of) have only its declared interfaces.
    #[inline]
    pub fn is_final(&self, class: Base) -> bool {
        self.hierarchy().is_some_and(|it| self.0.finals.contains(&it.class(class)))
    }

    /// The generic supertypes, if an [`Inheritance`] has given it any. A theory with sets always
    /// has a hierarchy.
    #[inline]
    pub fn hierarchy(&self) -> Option<&Hierarchy> {
        self.0.hierarchy.as_deref()
    }

    #[doc(hidden)]
    pub fn shared_hierarchy(&self) -> Option<Arc<Hierarchy>> {
        self.0.hierarchy.clone()
    }

    pub(crate) fn with_hierarchy(&self, hierarchy: Option<Hierarchy>) -> Theory {
        Theory(Arc::new(Tables { hierarchy: hierarchy.map(Arc::new), ..Tables::clone(&self.0) }))
    }

    /// Its extension, if it has one of this type.
    #[inline]
    pub fn extension<T: Extension>(&self) -> Option<&T> {
        (self.0.extension.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The same theory with this extension, in the place of any that it had.
    #[must_use]
    pub fn with_extension(mut self, extension: impl Extension) -> Theory {
        Arc::make_mut(&mut self.0).extension = Some(Arc::new(extension));
        self
    }

    /// The same theory with no extension.
    #[must_use]
    pub fn without_extension(mut self) -> Theory {
        if self.0.extension.is_some() {
            Arc::make_mut(&mut self.0).extension = None;
        }
        self
    }

    pub(crate) fn keep_reached(
        &self,
        terms: &Terms,
        goal: crate::Term,
        givens: &mut Vec<(u32, crate::Term)>,
    ) {
        self.0.extension.iter().for_each(|extension| extension.keep_reached(terms, goal, givens));
    }

    pub(crate) fn reaches_any_given(&self) -> bool {
        self.0.extension.as_ref().is_none_or(|extension| extension.reaches_any_given())
    }

    /// Whether [`Aliases`](crate::Aliases) have made this a name for a type.
    #[inline]
    pub fn has_alias(&self, name: &str) -> bool {
        self.aliases().is_some_and(|aliases| aliases.find(name).is_some())
    }

    /// The definitions of the aliases, if there are any.
    #[doc(hidden)]
    #[inline]
    pub fn aliases(&self) -> Option<&Arc<AliasTable>> {
        self.0.aliases.as_ref()
    }

    fn alias_names(&self) -> impl Iterator<Item = &str> {
        self.aliases().into_iter().flat_map(|aliases| aliases.names())
    }

    pub(super) fn with_aliases(mut self, aliases: AliasTable) -> Theory {
        Arc::make_mut(&mut self.0).aliases = Some(Arc::new(aliases));
        self
    }

    /// Only its bases and constructors, so that whoever keeps it keeps no older declarations alive.
    pub(super) fn without_declarations(mut self) -> Theory {
        let tables = Arc::make_mut(&mut self.0);
        (tables.aliases, tables.hierarchy, tables.extension) = (None, None, None);
        self
    }

    /// Whether a base type or a constructor has this name.
    #[doc(hidden)]
    pub fn has_class(&self, name: &str) -> bool {
        self.order().find(name).is_some() || self.0.constructors.find(name).is_some()
    }

    pub(crate) fn labels(&self) -> Option<Arc<Names>> {
        self.0.labels.clone()
    }

    /// Makes the labels and predicates of `declarations`, an arena of this theory, mean the same in
    /// all its later arenas.
    #[doc(hidden)]
    #[must_use]
    pub fn with_labels_of(mut self, declarations: &Terms) -> Theory {
        Arc::make_mut(&mut self.0).labels = declarations.labels();
        self
    }

    /// For a reader that has met `what`, such as "a negation".
    ///
    /// # Errors
    /// If types are not sets.
    #[doc(hidden)]
    pub fn require_sets(&self, what: &str) -> Result<(), Error> {
        if self.has_sets() {
            return Ok(());
        }
        Err(Error::invalid(format!("{what} is not part of this theory; set \"sets\": true")))
    }

    /// For a reader that has met a recursive type.
    ///
    /// # Errors
    /// If the theory has none.
    #[doc(hidden)]
    pub fn require_recursion(&self) -> Result<(), Error> {
        if self.is_recursive() {
            return Ok(());
        }
        Err(Error::invalid("recursive types are not part of this theory; set \"recursive\": true"))
    }

    /// The features that every problem of this theory has.
    pub(crate) fn features(&self) -> Features {
        let mut features = Features::empty();
        features.set(Features::OPTIONAL_BOT, self.has_bot());
        let inherits = self.hierarchy().is_some_and(|hierarchy| !hierarchy.rules().is_empty());
        features.set(Features::INHERITANCE, inherits);
        features.set(Features::SETS, self.has_sets());
        features.set(Features::RECURSION, self.is_recursive());
        features
    }

    /// The variance of a function's parameters.
    #[inline]
    pub fn arrow(&self) -> Variance {
        self.0.arrow
    }

    /// The declared constructors.
    pub fn constructors(&self) -> impl Iterator<Item = Constructor> + use<> {
        (0..self.0.variances.len() as u32).map(Constructor)
    }

    /// The constructor with this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn constructor(&self, name: &str) -> Result<Constructor, Error> {
        let names = &self.0.constructors;
        let known = || names.iter().chain(self.alias_names());
        names.find(name).map(Constructor).ok_or_else(|| undeclared("constructor", name, known()))
    }

    /// The name of a constructor.
    pub fn constructor_name(&self, constructor: Constructor) -> &str {
        self.0.constructors.get(constructor.0)
    }

    /// The variance of each argument of a constructor.
    #[inline]
    pub fn variances(&self, constructor: Constructor) -> &[Variance] {
        self.0.variances.get(constructor.0 as usize).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub(crate) fn base(&mut self, name: &str) -> Result<Base, Error> {
        match self.order().find(name) {
            Some(base) => Ok(base),
            None if self.has_alias(name) => {
                Err(Error::invalid(format!("{name} is an alias, and no base type")))
            }
            None if self.is_open() => {
                check_size(self.order().names.len() + 1)?;
                let tables = Arc::make_mut(&mut self.0);
                let base = tables.order.add(name, &[]);
                if let Some(hierarchy) = tables.hierarchy.as_mut().filter(|_| tables.sets) {
                    Arc::make_mut(hierarchy).add_unrelated(name, base);
                }
                Ok(base)
            }
            None if self.0.constructors.find(name).is_some() => Err(Error::invalid(format!(
                "{name} is a constructor, and needs its arguments: {name}[...]"
            ))),
            None => Err(undeclared(
                "base type",
                name,
                self.order().names.iter().chain(self.alias_names()),
            )),
        }
    }
}

fn undeclared<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    Error::invalid(match nearest(name, known) {
        Some(hint) => format!("unknown {kind} {name}; did you mean {hint}?"),
        None => format!("unknown {kind} {name}; declare it first"),
    })
}

fn check_size(bases: usize) -> Result<(), Error> {
    if bases > Theory::MAX_BASES {
        let message = format!("an order has at most {} base types", Theory::MAX_BASES);
        return Err(Error::new(ErrorKind::Limit, message));
    }
    Ok(())
}

/// Collects the declarations of a [`Theory`].
#[derive(Clone, Debug, Default)]
pub struct TheoryBuilder {
    bases: Names,
    /// Those that were declared by themselves, and not only in an edge.
    listed: Vec<u32>,
    edges: Vec<(u32, u32)>,
    closed: bool,
    top: bool,
    bot: bool,
    recursive: bool,
    invariant_arrow: bool,
    constructors: Vec<(String, Vec<Variance>)>,
    sets: bool,
    interfaces: Vec<String>,
    finals: Vec<String>,
}

impl TheoryBuilder {
    /// Declares a base type, and closes the theory.
    pub fn base(&mut self, name: &str) -> &mut Self {
        self.listed.push(self.bases.intern(name));
        self.closed()
    }

    /// Declares both base types, with `sub` directly below `sup`, and closes the theory.
    pub fn subtype(&mut self, sub: &str, sup: &str) -> &mut Self {
        self.edges.push((self.bases.intern(sub), self.bases.intern(sup)));
        self.closed()
    }

    /// Makes it an error to mention a base that was not declared.
    pub fn closed(&mut self) -> &mut Self {
        self.closed = true;
        self
    }

    /// Says whether `Top` exists.
    pub fn top(&mut self, exists: bool) -> &mut Self {
        self.top = exists;
        self
    }

    /// Says whether `Bot` exists.
    pub fn bot(&mut self, exists: bool) -> &mut Self {
        self.bot = exists;
        self
    }

    /// Says whether types may be infinite regular trees.
    pub fn recursive(&mut self, allowed: bool) -> &mut Self {
        self.recursive = allowed;
        self
    }

    /// Says whether a function's parameters are invariant, which gives positive subtyping.
    pub fn invariant_arrow(&mut self, invariant: bool) -> &mut Self {
        self.invariant_arrow = invariant;
        self
    }

    /// Declares a constructor, with a variance for each argument.
    pub fn constructor(&mut self, name: &str, variances: &[Variance]) -> &mut Self {
        self.constructors.push((name.to_owned(), variances.to_vec()));
        self
    }

    /// Says whether types are sets of values. If so, `Top`, `Bot` and recursive types exist.
    pub fn sets(&mut self, sets: bool) -> &mut Self {
        self.sets = sets;
        self
    }

    /// With sets, makes a base type or a constructor an interface: a class that any object may
    /// have beside its own.
    pub fn interface(&mut self, name: &str) -> &mut Self {
        self.interfaces.push(name.to_owned());
        self
    }

    /// With sets, makes a base type or a constructor final: its objects have no interface that
    /// is not declared.
    pub fn final_class(&mut self, name: &str) -> &mut Self {
        self.finals.push(name.to_owned());
        self
    }

    /// Builds the theory.
    ///
    /// # Errors
    /// If the order has a cycle or is too large, or a constructor is declared twice or is in the order.
    /// If an interface or a final class is undeclared or there are no sets, or if there are sets and
    /// arrows are invariant.
    pub fn build(&self) -> Result<Theory, Error> {
        check_size(self.bases.len())?;
        let mut constructors = Names::default();
        for (name, _) in &self.constructors {
            if constructors.find(name).is_some() {
                return Err(Error::invalid(format!("the constructor {name} is declared twice")));
            }
            if self.bases.find(name).is_some() {
                let message = format!(
                    "{name} is a constructor, and the order relates only base types; give its supertypes under \"inherits\""
                );
                return Err(Error::invalid(message).about(Subject::Order));
            }
            constructors.push(name);
        }
        if self.sets && self.invariant_arrow {
            let message = "with \"sets\", a function is contravariant in its parameters, and \"arrow\" cannot be invariant";
            return Err(Error::invalid(message).about(Subject::Sets));
        }
        let mut theory = Theory(Arc::new(Tables {
            order: Order::new(self.bases.clone(), self.edges.clone())?,
            open: !self.closed,
            top: self.top || self.sets,
            bot: self.bot || self.sets,
            recursive: self.recursive || self.sets,
            arrow: if self.invariant_arrow { Variance::Invariant } else { Variance::Contravariant },
            constructors,
            variances: self.constructors.iter().map(|(_, variances)| variances.clone()).collect(),
            hierarchy: None,
            aliases: None,
            sets: self.sets,
            interfaces: Set::default(),
            finals: Set::default(),
            labels: None,
            extension: None,
        }));
        theory.mark_classes(self, |_| true)?;
        if self.sets { Inheritance::new(theory).build() } else { Ok(theory) }
    }
}
