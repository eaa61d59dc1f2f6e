//! Reading OCaml: recursive descent, with a loop for each table of operators.

mod ast;
mod expressions;
mod items;
mod lex;
mod library;
mod operators;
mod patterns;
mod strings;
mod types;

use hmx::syntax::{MAX_DEPTH, deep, too_deep};
use hmx::{Error, ErrorKind};

use crate::ast::Span;
pub(crate) use ast::*;
use lex::{Kind, Lexer, Token};
pub(crate) use strings::decode;

type Parsed<T> = Result<T, Error>;

/// Reads a program's phrases into `tree`.
pub(crate) fn program<'s>(source: &'s str, tree: &mut Tree<'s>) -> Parsed<Vec<Item<'s>>> {
    Parser::new(source, tree)?.program()
}

/// Reads what `program` may need of the library's signature, which alone has `val` and `module`.
pub(crate) fn signature<'s>(
    source: &'s str,
    program: &str,
    tree: &mut Tree<'s>,
) -> Parsed<Vec<Item<'s>>> {
    Parser { in_library: true, ..Parser::new(source, tree)? }.signature(program, true)
}

/// The error for a part of OCaml that this front end leaves out. `feature` is a plural.
pub(crate) fn unsupported(feature: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{feature} are not supported"))
}

/// The feature that a token can only belong to.
fn feature_of(token: &str) -> Option<&'static str> {
    Some(match token {
        "module" | "struct" | "sig" | "functor" | "include" => "module definitions",
        "class" | "object" | "new" | "method" | "inherit" | "initializer" | "virtual" | "#" => {
            "objects and classes"
        }
        "~" | "?" => "labels and optional arguments",
        "`" => "polymorphic variants",
        "lazy" => "lazy values",
        "external" => "external declarations",
        "private" => "private types",
        "constraint" => "constraints on type parameters",
        ":>" => "coercions",
        "+=" => "extensible variants",
        "[@" | "[%" | "{%" => "attributes and extension nodes",
        _ => return None,
    })
}

struct Parser<'s, 't> {
    lexer: Lexer<'s>,
    tree: &'t mut Tree<'s>,
    token: Token<'s>,
    /// Where the token before it ends.
    end: usize,
    depth: usize,
    /// The type variables met in this phrase.
    variables: Vec<&'s str>,
    in_library: bool,
}

impl<'s, 't> Parser<'s, 't> {
    fn new(source: &'s str, tree: &'t mut Tree<'s>) -> Parsed<Self> {
        let lexer = Lexer { source };
        let token = lexer.token_from(0)?;
        Ok(Parser {
            lexer,
            tree,
            token,
            end: 0,
            depth: 0,
            variables: Vec::new(),
            in_library: false,
        })
    }

    fn advance(&mut self) -> Parsed<Token<'s>> {
        self.end = self.token.end();
        let next = self.lexer.token_from(self.end)?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn after(&self, token: Token<'s>) -> Parsed<Token<'s>> {
        self.lexer.token_from(token.end())
    }

    fn peek(&self) -> Parsed<Token<'s>> {
        self.after(self.token)
    }

    fn at(&self, text: &str) -> bool {
        self.token.text == text
    }

    fn eat(&mut self, text: &str) -> Parsed<bool> {
        let found = self.at(text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text)? { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// From a byte to the end of the last token read.
    fn since(&self, start: usize) -> Span {
        start..self.end
    }

    fn unexpected(&self, expected: &str) -> Error {
        if let Some(feature) = feature_of(self.token.text) {
            return self.refuse(feature);
        }
        let is_word = |text: &str| text.ends_with(|last: char| last.is_ascii_lowercase());
        if self.at("%") && is_word(&self.lexer.source[..self.token.start]) {
            return self.refuse("attributes and extension nodes");
        }
        let (found, span) = match self.token.kind {
            Kind::End => ("the end of the program".into(), self.end..self.end),
            Kind::String => ("a string".into(), self.token.span()),
            _ => (format!("`{:.40}`", self.token.text), self.token.span()),
        };
        Error::new(ErrorKind::Syntax, format!("expected {expected}, found {found}"))
            .at(self.lexer.source, span)
    }

    /// Says that the feature which this token begins is left out.
    fn refuse(&self, feature: &str) -> Error {
        unsupported(feature).at(self.lexer.source, self.token.span())
    }

    /// Every recursion of the grammar passes through here.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_DEPTH {
            return Err(too_deep().at(self.lexer.source, self.token.span()));
        }
        self.depth += 1;
        let outcome = deep(|| read(self));
        self.depth -= 1;
        outcome
    }

    /// One or more items with a separator between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items up to a closing bracket, with `;` between them and perhaps after the last.
    fn until<T>(
        &mut self,
        closing: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.at(closing) {
            items.push(item(self)?);
            if !self.eat(";")? {
                break;
            }
        }
        self.expect(closing)?;
        Ok(items)
    }

    /// This token as a name with no module.
    fn word(&mut self, kind: Kind, expected: &str) -> Parsed<Name<'s>> {
        if self.token.kind != kind {
            return Err(self.unexpected(expected));
        }
        let token = self.advance()?;
        Ok(Name { module: None, text: token.text, span: token.span() })
    }

    /// The `Random.State.` before a name, without its last dot.
    fn qualifier(&mut self) -> Parsed<Option<&'s str>> {
        let (start, mut module) = (self.token.start, None);
        while self.token.kind == Kind::Upper && self.peek()?.text == "." {
            module = Some(&self.lexer.source[start..self.advance()?.end()]);
            self.advance()?;
        }
        Ok(module)
    }

    fn qualified(&mut self, kind: Kind, expected: &str) -> Parsed<Name<'s>> {
        let start = self.token.start;
        let module = self.qualifier()?;
        let text = self.word(kind, expected)?.text;
        Ok(Name { module, text, span: self.since(start) })
    }

    /// Whether `(::)` is next.
    fn at_cons(&self) -> Parsed<bool> {
        Ok(self.at("(") && self.peek()?.text == "::")
    }

    /// A capitalised name or `(::)`, of a module that was named from `start` on.
    fn constructor(&mut self, module: Option<&'s str>, start: usize) -> Parsed<Name<'s>> {
        let text = if self.at_cons()? {
            ["(", "::", ")"].into_iter().try_for_each(|text| self.expect(text))?;
            "::"
        } else {
            self.word(Kind::Upper, "a constructor")?.text
        };
        Ok(Name { module, text, span: self.since(start) })
    }

    /// The path after `open`, as one name.
    fn module_path(&mut self) -> Parsed<Name<'s>> {
        self.eat("!")?;
        let span = self.qualified(Kind::Upper, "the name of a module")?.span;
        if self.at("(") {
            return Err(self.refuse("functors"));
        }
        Ok(Name { module: None, text: &self.lexer.source[span.clone()], span })
    }

    /// A lower-case name or an operator in brackets, if one is next.
    fn value_name(&mut self) -> Parsed<Option<Name<'s>>> {
        if self.token.kind == Kind::Lower {
            return self.word(Kind::Lower, "a name").map(Some);
        }
        if !self.at("(") {
            return Ok(None);
        }
        let (start, operator) = (self.token.start, self.peek()?);
        let feature = match operator.text {
            "." if self.lexer.source[operator.end()..].starts_with(operators::BEGIN_AN_INDEX) => {
                Some("user-defined index operators")
            }
            "let" | "and" if self.is_binding_operator(operator)? => Some("binding operators"),
            "val" => Some("first-class modules"),
            _ => None,
        };
        if let Some(feature) = feature {
            return Err(unsupported(feature).at(self.lexer.source, operator.span()));
        }
        if !operators::is_value(operator) || self.after(operator)?.text != ")" {
            return Ok(None);
        }
        for _ in 0..3 {
            self.advance()?;
        }
        Ok(Some(Name { module: None, text: operator.text, span: self.since(start) }))
    }

    /// Whether a `let` or an `and` is the start of a word such as `let*`.
    fn is_binding_operator(&self, keyword: Token<'s>) -> Parsed<bool> {
        let next = self.after(keyword)?;
        Ok(next.start == keyword.end() && next.text.starts_with(operators::BEGIN_A_BINDER))
    }

    /// A literal of one token, if one is next.
    fn literal(&mut self) -> Parsed<Option<Literal<'s>>> {
        let literal = match self.token.kind {
            Kind::Int => Literal::Int,
            Kind::Float => Literal::Float,
            Kind::Char => Literal::Char,
            Kind::String => Literal::String(self.token.text),
            Kind::Fixed if self.at("true") || self.at("false") => Literal::Bool(self.at("true")),
            _ => return Ok(None),
        };
        self.advance()?;
        Ok(Some(literal))
    }
}
