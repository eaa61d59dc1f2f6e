//! What types there are, and how they are related.

use std::sync::Arc;

use crate::language::{
    Base, Constructor, Direction, Error, ErrorKind, Features, Hierarchy, Names, Order, Subject,
    nearest,
};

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

    /// The generic supertypes, if an [`Inheritance`](crate::Inheritance) has given it any.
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
        features.set(Features::INHERITANCE, self.0.hierarchy.is_some());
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
        names.find(name).map(Constructor).ok_or_else(|| undeclared("constructor", name, names))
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
            None if self.is_open() => {
                check_size(self.order().names.len() + 1)?;
                Ok(Arc::make_mut(&mut self.0).order.add_unrelated(name))
            }
            None if self.0.constructors.find(name).is_some() => Err(Error::invalid(format!(
                "{name} is a constructor, and needs its arguments: {name}[...]"
            ))),
            None => Err(undeclared("base type", name, &self.order().names)),
        }
    }
}

fn undeclared(kind: &str, name: &str, known: &Names) -> Error {
    Error::invalid(match nearest(name, known.iter()) {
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
    edges: Vec<(u32, u32)>,
    closed: bool,
    top: bool,
    bot: bool,
    recursive: bool,
    invariant_arrow: bool,
    constructors: Vec<(String, Vec<Variance>)>,
}

impl TheoryBuilder {
    /// Declares a base type, and closes the theory.
    pub fn base(&mut self, name: &str) -> &mut Self {
        self.bases.intern(name);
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

    /// Builds the theory.
    ///
    /// # Errors
    /// If the order has a cycle or is too large, or a constructor is declared twice or is in the order.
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
        Ok(Theory(Arc::new(Tables {
            order: Order::new(self.bases.clone(), self.edges.clone())?,
            open: !self.closed,
            top: self.top,
            bot: self.bot,
            recursive: self.recursive,
            arrow: if self.invariant_arrow { Variance::Invariant } else { Variance::Contravariant },
            constructors,
            variances: self.constructors.iter().map(|(_, variances)| variances.clone()).collect(),
            hierarchy: None,
        })))
    }
}
