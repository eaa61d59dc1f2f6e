//! Adding classes to a theory in place, so that the handles of its terms stay good.

use std::sync::Arc;

use super::{Theory, TheoryBuilder, check_size, undeclared};
use crate::language::{
    Base, Class, Constructor, Direction, Error, Hierarchy, Names, Order, Subject,
};

/// What a theory had at one moment. Its hierarchy aside, it can [go back](Theory::shrink) to that.
#[derive(Clone, Debug)]
pub(crate) struct Size {
    bases: usize,
    constructors: usize,
    aliases: Option<Arc<crate::language::AliasTable>>,
    extension: Option<Arc<dyn super::Extension>>,
}

impl Size {
    pub(crate) fn aliases_differ(&self, theory: &Theory) -> bool {
        !is_same(&self.aliases, &theory.0.aliases)
    }

    pub(crate) fn has(&self, class: Class) -> bool {
        match class {
            Class::Base(base) => base.index() < self.bases,
            Class::Constructor(constructor) => (constructor.0 as usize) < self.constructors,
        }
    }
}

fn is_same<T: ?Sized>(a: &Option<Arc<T>>, b: &Option<Arc<T>>) -> bool {
    a.as_ref().zip(b.as_ref()).map_or(a.is_none() == b.is_none(), |(a, b)| Arc::ptr_eq(a, b))
}

fn declared_twice(name: &str) -> Error {
    Error::invalid(format!("{name} is declared already, and an old name cannot change"))
}

impl Theory {
    pub(crate) fn size(&self) -> Size {
        let (aliases, extension) = (self.0.aliases.clone(), self.0.extension.clone());
        Size {
            bases: self.order().names.len(),
            constructors: self.constructor_count(),
            aliases,
            extension,
        }
    }

    pub(crate) fn constructor_count(&self) -> usize {
        self.0.variances.len()
    }

    pub(crate) fn class_name(&self, class: Class) -> &str {
        match class {
            Class::Base(base) => self.order().name(base),
            Class::Constructor(constructor) => self.constructor_name(constructor),
        }
    }

    pub(super) fn find_class(&self, name: &str) -> Option<Class> {
        let constructor =
            self.0.constructors.find(name).map(|it| Class::Constructor(Constructor(it)));
        constructor.or_else(|| self.order().find(name).map(Class::Base))
    }

    /// The classes that have come since it had that size.
    pub(crate) fn classes_since(&self, size: &Size) -> impl Iterator<Item = Class> + use<> {
        let constructors =
            (size.constructors..self.constructor_count()).map(|it| Constructor(it as u32));
        let bases = (size.bases..self.order().names.len()).map(Base::from_index);
        bases.map(Class::Base).chain(constructors.map(Class::Constructor))
    }

    pub(crate) fn take_hierarchy(&mut self) -> Option<Arc<Hierarchy>> {
        self.0.hierarchy.as_ref()?;
        Arc::make_mut(&mut self.0).hierarchy.take()
    }

    pub(crate) fn set_hierarchy(&mut self, hierarchy: Arc<Hierarchy>) {
        Arc::make_mut(&mut self.0).hierarchy = Some(hierarchy);
    }

    /// Makes later arenas start with these labels, which begin with those that it has.
    pub(crate) fn follow_labels(&mut self, labels: &Names) {
        if self.0.labels.as_ref().map_or(0, |own| own.len()) < labels.len() {
            Arc::make_mut(Arc::make_mut(&mut self.0).labels.get_or_insert_default()).follow(labels);
        }
    }

    /// Adds the classes of a theory that has grown from this one.
    pub(crate) fn follow(&mut self, grown: &Theory) {
        for class in grown.classes_since(&self.size()) {
            let (tables, name) = (Arc::make_mut(&mut self.0), grown.class_name(class));
            match class {
                Class::Base(base) => {
                    _ = tables.order.add(name, grown.order().neighbours(base, Direction::Up))
                }
                Class::Constructor(constructor) => {
                    tables.constructors.push(name);
                    tables.variances.push(grown.variances(constructor).to_vec());
                }
            }
        }
    }

    /// Takes the aliases and the extension of a theory that was made from this one, and any labels
    /// and unrelated bases that those need.
    pub(crate) fn adopt(&mut self, made: Theory) -> Result<(), Error> {
        let own = &self.0;
        let flags = |it: &super::Tables| (it.open, it.top, it.bot, it.recursive, it.arrow, it.sets);
        let rules = |it: &Theory| it.hierarchy().map(Hierarchy::rule_counts);
        if flags(own) != flags(&made.0)
            || own.variances != made.0.variances
            || rules(self) != rules(&made)
            || !own.order.names.iter().eq(made.order().names.iter().take(own.order.names.len()))
        {
            return Err(Error::invalid(
                "this theory was not made from the session's own, by aliases or traits",
            ));
        }
        for base in made.order().bases().skip(own.order.names.len()) {
            self.base(made.order().name(base))?;
        }
        let tables = Arc::make_mut(&mut self.0);
        tables.aliases.clone_from(&made.0.aliases);
        if !is_same(&tables.extension, &made.0.extension) {
            (tables.extension, tables.labels) = (made.0.extension.clone(), made.labels());
        }
        Ok(())
    }

    /// Adds the bases, constructors, interfaces and final classes of `new`. Its supertypes may be
    /// old, and no other name may. It must have no hierarchy at the moment.
    pub(crate) fn add_classes(&mut self, new: &TheoryBuilder) -> Result<(), Error> {
        let before = self.size();
        let in_order = self.vet_bases(new).map_err(|error| error.about(Subject::Order))?;
        let mut constructors = Names::default();
        for (name, _) in &new.constructors {
            if self.has_name(name)
                || new.bases.find(name).is_some()
                || constructors.find(name).is_some()
            {
                return Err(declared_twice(name));
            }
            constructors.push(name);
        }
        for (name, parents) in in_order {
            let mut parents: Vec<Base> =
                parents.iter().filter_map(|it| self.order().find(it)).collect();
            parents.sort_unstable();
            Arc::make_mut(&mut self.0).order.add(name, &parents);
        }
        for (name, variances) in &new.constructors {
            let tables = Arc::make_mut(&mut self.0);
            tables.constructors.push(name);
            tables.variances.push(variances.clone());
        }
        self.mark_classes(new, |class| !before.has(class))
    }

    /// Marks the interfaces and final classes of `new`, each of which must be one that `is_new`.
    pub(super) fn mark_classes(
        &mut self,
        new: &TheoryBuilder,
        is_new: impl Fn(Class) -> bool,
    ) -> Result<(), Error> {
        for (at, name) in new.interfaces.iter().enumerate() {
            let class = self.marked_class(name, "an interface", &is_new);
            let class = class.map_err(|error| error.about(Subject::Interface(at)))?;
            Arc::make_mut(&mut self.0).interfaces.insert(class);
        }
        for (at, name) in new.finals.iter().enumerate() {
            let class = self.marked_class(name, "a final class", &is_new);
            let class = class.map_err(|error| error.about(Subject::Final(at)))?;
            Arc::make_mut(&mut self.0).finals.insert(class);
        }
        Ok(())
    }

    fn marked_class(
        &mut self,
        name: &str,
        what: &str,
        is_new: impl Fn(Class) -> bool,
    ) -> Result<Class, Error> {
        self.require_sets(what)?;
        let class = match self.find_class(name) {
            Some(class) => class,
            None => Class::Base(self.base(name).map_err(|_| {
                undeclared(
                    "class",
                    name,
                    self.order().names.iter().chain(self.0.constructors.iter()),
                )
            })?),
        };
        if is_new(class) { Ok(class) } else { Err(declared_twice(name)) }
    }

    fn has_name(&self, name: &str) -> bool {
        self.has_class(name) || self.has_alias(name)
    }

    /// Each base of `new` that is not an old supertype, with its supertypes, and after those.
    fn vet_bases<'n>(&self, new: &'n TheoryBuilder) -> Result<Vec<(&'n str, Vec<&'n str>)>, Error> {
        check_size(self.order().names.len() + new.bases.len())?;
        let is_old = |name: &str| self.order().find(name).is_some();
        let own = new.listed.iter().copied().chain(new.edges.iter().map(|edge| edge.0));
        if let Some(name) = own.map(|it| new.bases.get(it)).find(|name| self.has_name(name)) {
            return Err(declared_twice(name));
        }
        if let Some(name) = new.bases.iter().find(|name| self.has_name(name) && !is_old(name)) {
            return Err(Error::invalid(format!(
                "{name} is no base type, and the order relates only those; give a generic supertype under \"inherits\""
            )));
        }
        // Most declarations are of one class, whose order needs no working out.
        if let [(sub, sup)] = new.edges[..]
            && new.bases.len() == 2
            && is_old(new.bases.get(sup))
        {
            return Ok(vec![(new.bases.get(sub), vec![new.bases.get(sup)])]);
        }
        let order = Order::new(new.bases.clone(), new.edges.clone())?;
        let mut bases: Vec<Base> = order.bases().filter(|&it| !is_old(order.name(it))).collect();
        let mut depths = vec![0; order.names.len()];
        bases.sort_by_key(|&base| order.height(base, Direction::Down));
        for &base in &bases {
            let parents = order.neighbours(base, Direction::Up).iter();
            depths[base.index()] = parents.map(|it| depths[it.index()] + 1).max().unwrap_or(0);
        }
        bases.sort_unstable_by_key(|&base| (depths[base.index()], base));
        let name = |base: &Base| new.bases.get(base.0);
        Ok(bases
            .iter()
            .map(|it| (name(it), order.neighbours(*it, Direction::Up).iter().map(name).collect()))
            .collect())
    }

    /// Goes back to an earlier size. If it has gained a base, that costs what a new order does.
    pub(crate) fn shrink(&mut self, size: Size) {
        let tables = Arc::make_mut(&mut self.0);
        if tables.order.names.len() > size.bases {
            tables.order = tables.order.first(size.bases);
        }
        tables.constructors.truncate(size.constructors);
        tables.variances.truncate(size.constructors);
        tables.interfaces.retain(|&class| size.has(class));
        tables.finals.retain(|&class| size.has(class));
        (tables.aliases, tables.extension) = (size.aliases, size.extension);
    }
}
