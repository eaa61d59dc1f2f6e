//! Types and their declarations.

use hmx::Variance;

use super::lex::Kind;
use super::{
    Body, Field, Item, Name, Parameter, Parsed, Parser, Type, TypeDeclaration, TypeId, Variant,
};

impl<'s> Parser<'s, '_> {
    pub(super) fn ty(&mut self) -> Parsed<TypeId> {
        self.nested(|parser| {
            let start = parser.token.start;
            if parser.token.kind == Kind::Lower && parser.peek()?.text == ":" {
                return Err(parser.refuse("labels and optional arguments"));
            }
            let items = parser.separated("*", Self::applied_type)?;
            let left = match items[..] {
                [only] => only,
                _ => parser.tree.add_type(Type::Tuple(items), parser.since(start)),
            };
            if parser.at("as") {
                return Err(parser.refuse("aliases in types"));
            }
            if !parser.eat("->")? {
                return Ok(left);
            }
            let arrow = Type::Arrow(left, parser.ty()?);
            Ok(parser.tree.add_type(arrow, parser.since(start)))
        })
    }

    /// A type with no `*` or `->` outside brackets.
    pub(super) fn applied_type(&mut self) -> Parsed<TypeId> {
        let start = self.token.start;
        let mut arguments = self.type_arguments()?;
        loop {
            if let [only] = arguments[..]
                && !matches!(self.token.kind, Kind::Lower | Kind::Upper)
            {
                return Ok(only);
            }
            if self.is_functor_path()? {
                return Err(self.refuse("functors"));
            }
            let named = Type::Named(self.qualified(Kind::Lower, "a type")?, arguments);
            arguments = vec![self.tree.add_type(named, self.since(start))];
        }
    }

    /// Whether something like `Set.Make(String).t` is next.
    fn is_functor_path(&self) -> Parsed<bool> {
        let mut token = self.token;
        while token.kind == Kind::Upper || token.text == "." {
            token = self.after(token)?;
        }
        Ok(self.token.kind == Kind::Upper && token.text == "(")
    }

    /// What comes before the first name of an applied type.
    fn type_arguments(&mut self) -> Parsed<Vec<TypeId>> {
        let ty = match self.token.text {
            "(" => {
                self.advance()?;
                let arguments = self.separated(",", Self::ty)?;
                self.expect(")")?;
                return Ok(arguments);
            }
            "[" => return Err(self.refuse("polymorphic variants")),
            "<" => return Err(self.refuse("objects and classes")),
            "type" => return Err(self.refuse("locally abstract types and GADTs")),
            "_" => Type::Any,
            text if self.token.kind == Kind::TypeVariable => {
                let next = self.peek()?;
                if next.text == "." || next.kind == Kind::TypeVariable {
                    return Err(self.refuse("explicitly polymorphic types"));
                }
                self.variables.push(&text[1..]);
                Type::Variable(&text[1..])
            }
            _ => return Ok(Vec::new()),
        };
        let span = self.advance()?.span();
        Ok(vec![self.tree.add_type(ty, span)])
    }

    pub(super) fn type_declarations(&mut self) -> Parsed<Item<'s>> {
        self.expect("type")?;
        let recursive = !self.eat("nonrec")?;
        Ok(Item::Types { recursive, each: self.separated("and", Self::type_declaration)? })
    }

    fn type_declaration(&mut self) -> Parsed<TypeDeclaration<'s>> {
        let mut parameters = Vec::new();
        if self.eat("(")? {
            parameters = self.separated(",", Self::type_parameter)?;
            self.expect(")")?;
        } else if self.token.kind == Kind::TypeVariable
            || matches!(self.token.text, "+" | "-" | "_" | "!" | "+!" | "-!" | "!+" | "!-")
        {
            parameters.push(self.type_parameter()?);
        }
        let name = self.word(Kind::Lower, "the name of a type")?;
        let body = if self.eat("=")? { self.type_body()? } else { Body::Abstract };
        if self.at("=") && !self.in_library {
            return Err(self.refuse("re-exported type definitions"));
        }
        let repeated =
            if self.eat("=")? { self.separated("|", Self::variant)? } else { Vec::new() };
        Ok(TypeDeclaration { name, parameters, body, repeated })
    }

    fn type_parameter(&mut self) -> Parsed<Parameter<'s>> {
        let variance = if self.eat("+")? {
            Variance::Covariant
        } else if self.eat("-")? {
            Variance::Contravariant
        } else {
            Variance::Invariant
        };
        if self.token.kind == Kind::Fixed && self.token.text.contains('!') {
            return Err(self.refuse("injectivity annotations"));
        }
        if self.at("_") {
            return Err(self.refuse("anonymous type parameters and GADTs"));
        }
        let mut name = self.word(Kind::TypeVariable, "a type variable")?;
        name.text = &name.text[1..];
        Ok(Parameter { name, variance })
    }

    fn type_body(&mut self) -> Parsed<Body<'s>> {
        if self.at("..") {
            Err(self.refuse("extensible variants"))
        } else if self.eat("{")? {
            if self.at("}") {
                return Err(self.unexpected("a field"));
            }
            self.until("}", Self::field_declaration).map(Body::Record)
        } else if self.eat("|")?
            || self.token.kind == Kind::Upper && self.peek()?.text != "."
            || self.at_built_in_constructor()?
        {
            if self.token.kind != Kind::Upper && !self.at_built_in_constructor()? {
                return Err(self.refuse("variant types with no constructor"));
            }
            self.separated("|", Self::variant).map(Body::Variants)
        } else {
            self.ty().map(Body::Abbreviation)
        }
    }

    fn field_declaration(&mut self) -> Parsed<Field<'s>> {
        let mutable = self.eat("mutable")?;
        let name = self.word(Kind::Lower, "a field")?;
        self.expect(":")?;
        Ok(Field { name, mutable, ty: self.ty()? })
    }

    /// Whether `[]`, `(::)`, `()`, `true` or `false` is next.
    fn at_built_in_constructor(&self) -> Parsed<bool> {
        Ok(matches!(
            (self.token.text, self.peek()?.text),
            ("[", "]") | ("(", "::" | ")") | ("true" | "false", _)
        ))
    }

    fn variant(&mut self) -> Parsed<Variant<'s>> {
        if !self.in_library && self.at_built_in_constructor()? {
            return Err(self.refuse("new meanings for `[]`, `::`, `()`, `true` and `false`"));
        }
        let start = self.token.start;
        let name = if self.in_library && self.eat("[")? {
            self.expect("]")?;
            Name { module: None, text: "[]", span: self.since(start) }
        } else {
            self.constructor(None, start)?
        };
        if self.at(":") {
            return Err(self.refuse("GADTs"));
        }
        if !self.eat("of")? {
            return Ok(Variant { name, arguments: Vec::new() });
        }
        if self.at("{") {
            return Err(self.refuse("inline records"));
        }
        Ok(Variant { name, arguments: self.separated("*", Self::applied_type)? })
    }

    pub(super) fn exception(&mut self) -> Parsed<Item<'s>> {
        self.expect("exception")?;
        let variant = self.variant()?;
        if self.at("=") {
            return Err(self.refuse("second names for exceptions"));
        }
        Ok(Item::Exception(variant))
    }
}
