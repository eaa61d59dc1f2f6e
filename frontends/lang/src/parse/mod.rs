//! Reading programs: tokens, names and lists. Types are read by [`hmx::syntax`].

mod declarations;
mod expressions;
pub(crate) mod outline;
mod traits;

use std::borrow::Cow;

use hmx::syntax::{Written, name_at, skip_blanks_and_comments, unexpected};
use hmx::{Error, ErrorKind};

use crate::System;
use crate::ast::{Annotated, Name, Program, Symbol};

const KEYWORDS: [&str; 13] = [
    "let", "rec", "in", "fun", "if", "then", "else", "true", "false", "val", "base", "type",
    "where",
];

/// The names that ML has without a declaration. They come first, so that hints can find them.
pub(crate) const BUILT_IN: [&str; 5] = ["not", "succ", "add", "fst", "snd"];

/// Each sign with the one that it means. Longer ones come first.
const SIGNS: [(&str, &str); 28] = [
    ("->", "->"),
    ("<:", "<:"),
    (":>", ":>"),
    (";;", ";;"),
    ("(", "("),
    (")", ")"),
    ("=", "="),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("<", "<"),
    (",", ","),
    (".", "."),
    (";", ";"),
    (":", ":"),
    ("{", "{"),
    ("}", "}"),
    ("[", "["),
    ("]", "]"),
    ("&", "&"),
    ("#", "#"),
    ("|", "|"),
    ("→", "->"),
    ("≤", "<:"),
    ("≥", ":>"),
    ("×", "*"),
    ("∀", "forall"),
    ("∃", "exists"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
enum Token<'s> {
    Name(Cow<'s, str>),
    TypeVariable(Cow<'s, str>),
    Number,
    /// A keyword or a sign.
    Fixed(&'static str),
    Other,
    End,
}

type Parsed<T> = Result<T, Error>;

struct Parser<'s> {
    program: Program<'s>,
    system: System,
    token: Token<'s>,
    start: usize,
    end: usize,
    previous_end: usize,
    depth: usize,
    /// The type variables in the annotations of the current declaration's expressions.
    variables: Vec<String>,
    /// Whether a trait has been declared so far.
    has_traits: bool,
}

pub(crate) fn program(source: &str, system: System) -> Parsed<Program<'_>> {
    part_of_program(source, system, false)
}

/// Reads some whole declarations. `has_traits` says whether one before them declares a trait.
pub(crate) fn part_of_program(
    source: &str,
    system: System,
    has_traits: bool,
) -> Parsed<Program<'_>> {
    let (declarations, places, expressions, names, symbols) = Default::default();
    let program = Program { source, declarations, places, expressions, names, symbols };
    let mut parser = Parser {
        program,
        system,
        token: Token::End,
        start: 0,
        end: 0,
        previous_end: 0,
        depth: 0,
        variables: Vec::new(),
        has_traits,
    };
    for name in BUILT_IN {
        parser.intern(name);
    }
    parser.advance()?;
    if parser.is("{") {
        let message = "this is a problem in JSON, and a program was expected; to solve a problem, leave out `infer`";
        return Err(Error::new(ErrorKind::Syntax, message).at(source, parser.start..parser.end));
    }
    while parser.token != Token::End {
        if !parser.eat(";;")? {
            let (start, declaration) = (parser.start, parser.declaration()?);
            parser.program.places.push(start..parser.previous_end);
            parser.program.declarations.push(declaration);
        }
    }
    Ok(parser.program)
}

/// The token that starts at `at`, and its end.
fn token_at(source: &str, at: usize) -> (Token<'_>, usize) {
    let rest = &source[at..];
    // This spares nearly every call to compare strings.
    let starts_alike = |word: &str| word.as_bytes().first() == rest.as_bytes().first();
    let is_sign = matches!(rest.as_bytes(), [b'('..=b'/' | b':'..=b'>' | b'[' | b']', ..]);
    if !is_sign && let Some((name, mut end)) = name_at(source, at) {
        if rest.starts_with('`') {
            return (Token::Name(name), end);
        }
        if rest.starts_with(|c: char| c.is_numeric()) {
            return (
                if name.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_') {
                    Token::Number
                } else {
                    Token::Other
                },
                end,
            );
        }
        let primes = source[end..].bytes().take_while(|&byte| byte == b'\'').count();
        return match KEYWORDS.iter().find(|&&keyword| starts_alike(keyword) && keyword == name) {
            Some(keyword) => (Token::Fixed(keyword), end),
            // `forall'a` has no prime.
            None if primes == 0 || name_at(source, end + primes).is_some() => {
                (Token::Name(name), end)
            }
            None => {
                end += primes;
                (Token::Name(format!("{name}{}", "'".repeat(primes)).into()), end)
            }
        };
    }
    if rest.starts_with('\'')
        && let Some((name, end)) = name_at(source, at + 1)
    {
        return (Token::TypeVariable(name), end);
    }
    match SIGNS.iter().find(|sign| starts_alike(sign.0) && rest.starts_with(sign.0)) {
        Some(&(written, meant)) => (Token::Fixed(meant), at + written.len()),
        None => (if rest.is_empty() { Token::End } else { Token::Other }, at),
    }
}

impl<'s> Parser<'s> {
    /// The tokens after this one.
    fn ahead(&self) -> impl Iterator<Item = Token<'s>> + use<'s> {
        let (source, mut end) = (self.program.source, self.end);
        std::iter::repeat_with(move || {
            let start = skip_blanks_and_comments(source, end).unwrap_or(source.len());
            let token;
            (token, end) = token_at(source, start);
            token
        })
    }

    fn advance(&mut self) -> Parsed<()> {
        self.previous_end = self.end;
        self.start = skip_blanks_and_comments(self.program.source, self.end)?;
        (self.token, self.end) = token_at(self.program.source, self.start);
        Ok(())
    }

    fn is(&self, fixed: &str) -> bool {
        matches!(self.token, Token::Fixed(found) if found == fixed)
    }

    fn eat(&mut self, fixed: &str) -> Parsed<bool> {
        let found = self.is(fixed);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Takes a word that is reserved only in types.
    fn eat_word(&mut self, word: &str) -> Parsed<bool> {
        let found = self.is(word) || self.program.source[self.start..self.end] == *word;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn unexpected(&self, expected: &str) -> Error {
        unexpected(self.program.source, self.start, expected)
    }

    fn expect(&mut self, fixed: &str) -> Parsed<()> {
        if self.eat(fixed)? { Ok(()) } else { Err(self.unexpected(&format!("`{fixed}`"))) }
    }

    fn intern(&mut self, name: &str) -> Symbol {
        self.program.symbols.get(name).copied().unwrap_or_else(|| {
            let symbol = Symbol(self.program.names.len());
            self.program.names.push(name.to_owned());
            self.program.symbols.insert(name.to_owned(), symbol);
            symbol
        })
    }

    fn take_name(&mut self) -> Parsed<Name> {
        let symbol = match std::mem::replace(&mut self.token, Token::End) {
            Token::Name(name) | Token::TypeVariable(name) => self.intern(&name),
            _ => self.intern(&self.program.source[self.start..self.end]),
        };
        let name = Name { symbol, span: self.start..self.end };
        self.advance().map(|()| name)
    }

    fn name(&mut self) -> Parsed<Name> {
        if let Token::Name(_) = self.token {
            self.take_name()
        } else {
            Err(self.unexpected("a name"))
        }
    }

    /// A type's name may have dots and dollars, as in the term syntax.
    fn type_name(&mut self) -> Parsed<Name> {
        let source = self.program.source;
        while let Token::Name(name) = &mut self.token
            && source[self.end..].starts_with(['.', '$'])
            && let Some((more, end)) = name_at(source, self.end + 1)
        {
            *name = format!("{name}{}{more}", &source[self.end..=self.end]).into();
            self.end = end;
        }
        if matches!(&source[self.start..self.end], "Top" | "Bot" | "forall") {
            return Err(self.unexpected("a name that is not built in"));
        }
        self.name()
    }

    fn type_variable(&mut self) -> Parsed<Name> {
        if let Token::TypeVariable(_) = self.token {
            self.take_name()
        } else {
            Err(self.unexpected("a type variable such as 'a"))
        }
    }

    fn written(&mut self) -> Parsed<Written> {
        let written = Written::parse(self.program.source, self.start)?;
        self.end = written.span().end;
        self.advance().map(|()| written)
    }

    /// Reads items, separated by commas, up to and including `close`.
    fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close)? {
            if !items.is_empty() && !self.eat(",")? {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn type_parameter(&mut self) -> Parsed<Annotated> {
        let name = self.type_variable()?;
        Ok(Annotated {
            name,
            written: if self.eat("<:")? { Some(self.written()?.into()) } else { None },
        })
    }

    /// Refuses a list in which a name stands twice.
    fn distinct<'n>(&self, what: &str, names: impl Iterator<Item = &'n Name>) -> Parsed<()> {
        let mut seen = rustc_hash::FxHashSet::default();
        match names
            .into_iter()
            .find(|name| self.program.text(name) != "_" && !seen.insert(name.symbol))
        {
            Some(name) => {
                let message =
                    format!("the {what} {} appears twice", &self.program.source[name.span.clone()]);
                Err(Error::new(ErrorKind::Syntax, message)
                    .at(self.program.source, name.span.clone()))
            }
            None => Ok(()),
        }
    }
}
