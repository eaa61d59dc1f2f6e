//! The grammar of terms, constraints and quantifiers.

mod rules;

use std::borrow::Cow;
use std::ops::Range;

use solver_core::normalise;
use solver_core::util::Map;

use super::code::{Code, Kind};
use super::lex::{self, Token};
use super::{Fault, MAX_DEPTH, deep, too_deep};
use crate::{ErrorKind, Relation};

/// The infix operators that flatten, loosest first.
const CHAINS: [(u8, Kind); 3] = [(b'|', Kind::Join), (b'&', Kind::Meet), (b'*', Kind::Tuple)];

pub(crate) struct Parser<'a> {
    text: &'a str,
    /// Where `text` starts in the source.
    offset: usize,
    code: &'a mut Code,
    /// Whether the text is a program's, with comments.
    embedded: bool,
    pub(crate) depth: usize,
    token: Token,
    start: usize,
    end: usize,
    previous_end: usize,
}

/// The left of an alias's definition.
#[derive(Default)]
pub(crate) struct AliasHead {
    pub(super) name: String,
    /// Each with its position.
    pub(super) parameters: Map<String, usize>,
}

type Parsed<T = ()> = Result<T, Box<Fault>>;

impl<'a> Parser<'a> {
    #[inline]
    pub(crate) fn new(text: &'a str, offset: usize, code: &'a mut Code) -> Self {
        Parser {
            text,
            offset,
            code,
            embedded: false,
            depth: 0,
            token: Token::End,
            start: 0,
            end: 0,
            previous_end: 0,
        }
    }

    pub(super) fn embedded(text: &'a str, start: usize, code: &'a mut Code) -> Self {
        let end = if text.is_char_boundary(start) { start } else { text.len() };
        Parser { embedded: true, end, ..Parser::new(text, 0, code) }
    }

    fn advance(&mut self) {
        self.previous_end = self.end;
        if self.embedded {
            return self.advance_over_comments();
        }
        (self.token, self.start, self.end) = lex::next_token(self.text, self.end);
    }

    #[inline(never)]
    fn advance_over_comments(&mut self) {
        (self.token, self.start, self.end) = match lex::skip_comments(self.text, self.end) {
            Ok(start) => lex::next_token(self.text, start),
            Err(start) => (Token::Unclosed, start, start),
        };
    }

    #[inline]
    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    fn expect(&mut self, token: Token, expected: &str) -> Parsed {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    #[cold]
    fn unexpected(&self, expected: &str) -> Box<Fault> {
        let fault = match self.token {
            Token::Unclosed => lex::unclosed(self.text, self.start),
            Token::Dots if !self.embedded => {
                let message = "a range stands only as an invariant argument, as in List[Bot..Int]";
                Fault::new(ErrorKind::Syntax, message, self.start..self.end)
            }
            _ => Fault::unexpected(self.text, self.start, expected),
        };
        Box::new(Fault {
            span: self.offset + fault.span.start..self.offset + fault.span.end.max(self.end),
            ..fault
        })
    }

    /// Where the current token starts in the source.
    #[inline]
    fn at(&self) -> usize {
        self.offset + self.start
    }

    #[inline]
    fn spelling(&self) -> &'a str {
        &self.text[self.start..self.end]
    }

    /// Takes a variable or a word, and gives its name.
    #[inline]
    fn take_name(&mut self) -> Cow<'a, str> {
        let name = match self.token {
            Token::Var => self.spelling()[1..].into(),
            Token::QuotedVar => lex::unquote(&self.spelling()[1..]),
            Token::QuotedWord => lex::unquote(self.spelling()),
            _ => self.spelling().into(),
        };
        self.advance();
        name
    }

    fn at_variable(&self) -> bool {
        matches!(self.token, Token::Var | Token::QuotedVar)
    }

    #[inline]
    fn whole(mut self, parse: impl FnOnce(&mut Self) -> Parsed, end: &str) -> Result<(), Fault> {
        self.advance();
        parse(&mut self)
            .and_then(
                |()| if self.token == Token::End { Ok(()) } else { Err(self.unexpected(end)) },
            )
            .map_err(|fault| *fault)
    }

    pub(crate) fn whole_term(self) -> Result<(), Fault> {
        self.whole(Self::term, "the end of the term")
    }

    #[inline]
    pub(crate) fn whole_constraint(self) -> Result<(), Fault> {
        // Most constraints of most problems have this form, and need none of the grammar.
        let Some([sub, sup]) = lex::two_variables(self.text) else {
            return self.whole(Self::constraint, "the end of the constraint");
        };
        let second = self.offset + self.text.len() - sup.len() - 1;
        self.code.emit_variable(sub, self.offset);
        self.code.emit_variable(sup, second);
        self.code.emit(Kind::Relation(Relation::Subtype, false), 0, self.offset);
        Ok(())
    }

    #[inline]
    pub(crate) fn whole_quantifier(self) -> Result<(), Fault> {
        self.whole(Self::quantifier, "the end of the quantifier")
    }

    /// `Name['a, 'b] = T`. Only the code of `T` is emitted.
    pub(crate) fn whole_alias(self) -> Result<AliasHead, Fault> {
        let mut head = AliasHead::default();
        let definition = |parser: &mut Self| {
            head = parser.alias_head()?;
            parser.expect(Token::Sign(b'='), "`=`")?;
            parser.term()
        };
        self.whole(definition, "the end of the alias")?;
        Ok(head)
    }

    fn alias_head(&mut self) -> Parsed<AliasHead> {
        let is_reserved =
            self.token == Token::Word && matches!(self.spelling(), "Top" | "Bot" | "forall");
        if is_reserved || !matches!(self.token, Token::Word | Token::QuotedWord) {
            return Err(self.unexpected("an alias's name"));
        }
        let mut head =
            AliasHead { name: normalise(&self.take_name()).into(), ..AliasHead::default() };
        if self.token == Token::Sign(b'[') {
            self.list(b']', |parser| {
                if !parser.at_variable() {
                    return Err(parser.unexpected("a parameter such as 't"));
                }
                let span = parser.at()..parser.offset + parser.end;
                let (name, position) =
                    (normalise(&parser.take_name()).into_owned(), head.parameters.len());
                match head.parameters.insert(name, position) {
                    None => Ok(()),
                    Some(_) => Err(Box::new(Fault::new(
                        ErrorKind::Invalid,
                        "the parameters of an alias must be distinct",
                        span,
                    ))),
                }
            })?;
        }
        Ok(head)
    }

    pub(super) fn embedded_term(mut self) -> Result<Range<usize>, Fault> {
        self.advance();
        let start = self.start;
        self.term().map_err(|fault| *fault)?;
        Ok(start..self.previous_end)
    }

    #[inline]
    fn constraint(&mut self) -> Parsed {
        let at = self.at();
        let kind = match (self.token == Token::Word).then(|| self.spelling()) {
            Some(word @ ("joinable" | "meetable")) => {
                self.advance();
                self.expect(Token::Sign(b'('), "`(`")?;
                self.term()?;
                self.expect(Token::Sign(b','), "`,`")?;
                self.term()?;
                self.expect(Token::Sign(b')'), "`)`")?;
                Kind::Relation(
                    if word == "joinable" { Relation::Joinable } else { Relation::Meetable },
                    false,
                )
            }
            _ if self.at_predicate() => return self.predicate(),
            _ => {
                self.term()?;
                let kind = match self.token {
                    Token::Below => Kind::Relation(Relation::Subtype, false),
                    Token::Above => Kind::Relation(Relation::Subtype, true),
                    Token::Sign(b'=') => Kind::Relation(Relation::Equal, false),
                    _ => return Err(self.unexpected("`<:`, `:>` or `=`")),
                };
                self.advance();
                self.term()?;
                if matches!(self.token, Token::Below | Token::Above | Token::Sign(b'=')) {
                    return Err(
                        self.unexpected("the end of the constraint (write a chain as several)")
                    );
                }
                kind
            }
        };
        self.code.emit(kind, 0, at);
        Ok(())
    }

    fn at_predicate(&self) -> bool {
        matches!(self.token, Token::Word | Token::QuotedWord) && self.is_followed_by('(')
    }

    /// `Name(A, B, ...)`
    fn predicate(&mut self) -> Parsed {
        let (at, name) = (self.at(), self.take_name());
        let count = self.list(b')', Self::nested)?;
        if matches!(
            self.token,
            Token::Below | Token::Above | Token::Arrow | Token::Sign(b'=' | b'|' | b'&' | b'*')
        ) {
            return Err(self.predicate_as_type(at, &name));
        }
        self.code.emit_named(Kind::Holds, &name, count, at);
        Ok(())
    }

    #[cold]
    fn predicate_as_type(&self, at: usize, name: &str) -> Box<Fault> {
        let message = format!(
            "{name}(...) is a predicate, which is a whole constraint and no type; a constructor is written {name}[...]"
        );
        Box::new(Fault::new(ErrorKind::Syntax, message, at..self.offset + self.previous_end))
    }

    fn quantifier(&mut self) -> Parsed {
        let is = |token: Token, word: &str| {
            self.token == token
                || self.token == Token::Word && self.spelling().eq_ignore_ascii_case(word)
        };
        let universal = is(Token::Forall, "forall");
        if !universal && !is(Token::Exists, "exists") {
            return Err(self.unexpected("`forall` or `exists`"));
        }
        self.advance();
        let at = self.at();
        if !universal && self.eat(Token::Sign(b'*')) {
            self.code.emit(Kind::ExistsRest, 0, at);
            return Ok(());
        }
        self.quantified_group(universal)?;
        while self.eat(Token::Sign(b',')) {
            self.quantified_group(universal)?;
        }
        Ok(())
    }

    /// Variables that are separated by spaces, and share one bound.
    fn quantified_group(&mut self, universal: bool) -> Parsed {
        if !self.at_variable() {
            return Err(self.unexpected("a variable such as 'a"));
        }
        let (start, mut universals) = (self.at(), Vec::new());
        while self.at_variable() {
            let (at, name) = (self.at(), self.take_name());
            match universal {
                true => universals.push((at, name)),
                false => self.code.emit_named(Kind::Exists, &name, 0, at),
            }
        }
        if !universal && self.token == Token::Below {
            let message = "only a forall takes a bound; write this one as a constraint";
            return Err(Box::new(Fault::new(
                ErrorKind::Syntax,
                message,
                self.at()..self.offset + self.end,
            )));
        }
        match &universals[..] {
            [] => {}
            // A lone variable comes before its bound, which may mention it.
            [(at, name)] => {
                self.code.emit(Kind::Bound, 0, start);
                self.code.emit_named(Kind::Forall, name, 0, *at);
                if self.eat(Token::Below) {
                    let at = self.at();
                    self.term()?;
                    self.code.emit(Kind::OwnBound, 1, at);
                }
            }
            _ => {
                let bounded = self.eat(Token::Below);
                if bounded {
                    self.term()?;
                }
                self.code.emit(Kind::Bound, usize::from(bounded), start);
                for (at, name) in universals {
                    self.code.emit_named(Kind::Forall, &name, 0, at);
                }
            }
        }
        Ok(())
    }

    /// A term inside another.
    #[inline]
    fn nested(&mut self) -> Parsed {
        self.descend(Self::term)
    }

    #[inline]
    fn descend<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_DEPTH {
            return Err(Box::new(Fault { error: too_deep(), span: self.at()..self.at() + 1 }));
        }
        self.depth += 1;
        let parsed = if self.depth.is_multiple_of(16) { deep(|| parse(self)) } else { parse(self) };
        self.depth -= 1;
        parsed
    }

    fn term(&mut self) -> Parsed {
        let at = self.at();
        if self.token == Token::Forall || self.token == Token::Word && self.spelling() == "forall" {
            return self.polymorphic();
        }
        let parameters = self.atom()?;
        let goes_on = matches!(self.token, Token::Sign(b'|' | b'&' | b'*') | Token::Arrow);
        if parameters == 1 && !goes_on {
            return Ok(());
        }
        self.operators(at, parameters)
    }

    /// The rest of a term that starts at `at`, whose first atom has been read.
    fn operators(&mut self, at: usize, parameters: usize) -> Parsed {
        // How many operands are waiting for each of the chains.
        let mut waiting = [0; 3];
        loop {
            let level = match self.token {
                Token::Sign(sign) if parameters == 1 => {
                    CHAINS.iter().position(|chain| chain.0 == sign)
                }
                _ => None,
            };
            for tighter in [2, 1, 0] {
                if waiting[tighter] > 0 && level.is_none_or(|level| level < tighter) {
                    let operands = std::mem::take(&mut waiting[tighter]) + 1;
                    self.code.emit(CHAINS[tighter].1, operands, at);
                }
            }
            let Some(level) = level else { break };
            waiting[level] += 1;
            self.advance();
            if self.atom()? != 1 {
                return Err(self.misplaced_list());
            }
        }
        if self.eat(Token::Arrow) {
            self.nested()?;
            self.code.emit(Kind::Function, parameters + 1, at);
        } else if parameters != 1 {
            return Err(self.misplaced_list());
        }
        Ok(())
    }

    #[cold]
    fn misplaced_list(&self) -> Box<Fault> {
        let (message, end) = (
            "a list of parameters must stand alone before `->`; a tuple is written A * B",
            self.offset + self.previous_end,
        );
        Box::new(Fault::new(ErrorKind::Syntax, message, end - 1..end))
    }

    fn polymorphic(&mut self) -> Parsed {
        let (start, mut binders) = (self.at(), 0);
        self.advance();
        while binders == 0 || self.eat(Token::Sign(b',')) {
            if !self.at_variable() {
                return Err(self.unexpected("a type parameter such as 'a"));
            }
            let (at, name) = (self.at(), self.take_name());
            match self.eat(Token::Below) {
                true => self.nested()?,
                false => self.code.emit(Kind::Top, 0, at),
            }
            self.code.emit_named(Kind::Binder, &name, 1, at);
            binders += 1;
        }
        self.expect(Token::Sign(b'.'), "`,` or `.`")?;
        self.nested()?;
        self.code.quantify(binders, start).map_err(Box::new)
    }

    /// Whether the token after this one starts with `first`.
    fn is_followed_by(&self, first: char) -> bool {
        self.text[lex::skip_blanks(self.text, self.end)..].starts_with(first)
    }

    fn recursive(&mut self) -> Parsed {
        let start = self.at();
        self.advance();
        if !self.at_variable() {
            return Err(self.unexpected("a variable such as 't"));
        }
        let (at, name) = (self.at(), self.take_name());
        self.code.emit_named(Kind::RecBinder, &name, 0, at);
        self.expect(Token::Sign(b'.'), "`.`")?;
        self.nested()?;
        self.code.emit(Kind::Rec, 1, start);
        Ok(())
    }

    /// Gives the number of terms read, which is 1 unless they are a list of parameters.
    #[inline]
    fn atom(&mut self) -> Parsed<usize> {
        let at = self.at();
        if self.token == Token::Var {
            self.code.emit_variable(&self.text[self.start + 1..self.end], at);
            self.advance();
            return Ok(1);
        }
        self.other_atom(at)
    }

    fn other_atom(&mut self, at: usize) -> Parsed<usize> {
        let word = if self.token == Token::Word { self.spelling() } else { "" };
        let constant = match (self.token, word) {
            (Token::Top, _) | (Token::Word, "Top") => Kind::Top,
            (Token::Bot, _) | (Token::Word, "Bot") => Kind::Bot,
            (Token::Zero, _) => Kind::Zero,
            (Token::One, _) => Kind::One,
            (Token::Word, "forall") | (Token::Forall, _) => {
                return Err(self.unexpected("a type (a polymorphic one needs parentheses here)"));
            }
            (Token::Sign(b'?'), _) => Kind::Dynamic,
            (Token::Sign(b'~'), _) => return self.negation().map(|()| 1),
            // Without a variable after it, `rec` is a name like any other.
            (Token::Word, "rec") if self.is_followed_by('\'') => {
                return self.recursive().map(|()| 1);
            }
            (Token::QuotedVar, _) => {
                let name = self.take_name();
                self.code.emit_variable(&name, at);
                return Ok(1);
            }
            (token @ (Token::Word | Token::QuotedWord | Token::Shared), _) => {
                let name = self.take_name();
                let (kind, count) = match token {
                    Token::Shared => (Kind::Shared, 0),
                    _ if self.token == Token::Sign(b'[') => {
                        (Kind::App, self.list(b']', Self::argument)?)
                    }
                    _ if self.token == Token::Sign(b'(') && !self.embedded => {
                        return Err(self.predicate_as_type(at, &name));
                    }
                    _ => (Kind::Base, 0),
                };
                self.code.emit_named(kind, &name, count, at);
                return Ok(1);
            }
            (Token::Sign(b'('), _) => return self.list(b')', Self::nested),
            (Token::Sign(b'{'), _) => {
                let fields = self.list(b'}', Self::field)?;
                self.code.emit(Kind::Record, fields, at);
                return Ok(1);
            }
            (Token::Sign(b'['), _) => {
                let tags = self.list(b']', Self::tag)?;
                self.code.emit(Kind::Variant, tags, at);
                return Ok(1);
            }
            _ => return Err(self.unexpected("a type")),
        };
        self.code.emit(constant, 0, at);
        self.advance();
        Ok(1)
    }

    fn negation(&mut self) -> Parsed {
        let at = self.at();
        self.advance();
        if self.descend(Self::atom)? != 1 {
            return Err(self.misplaced_list());
        }
        self.code.emit(Kind::Not, 1, at);
        Ok(())
    }

    /// A type or a range.
    fn argument(&mut self) -> Parsed {
        self.nested()?;
        let at = self.at();
        if self.eat(Token::Dots) {
            self.nested()?;
            self.code.emit(Kind::Range, 2, at);
        }
        Ok(())
    }

    fn field(&mut self) -> Parsed {
        self.label()?;
        let (at, is_optional) = (self.at(), self.eat(Token::Sign(b'?')));
        self.expect(Token::Sign(b':'), "`:`")?;
        self.nested()?;
        if is_optional {
            self.code.emit(Kind::Optional, 1, at);
        }
        Ok(())
    }

    fn tag(&mut self) -> Parsed {
        self.label()?;
        self.expect(Token::Sign(b':'), "`:`")?;
        self.nested()
    }

    #[inline]
    fn label(&mut self) -> Parsed {
        if !matches!(self.token, Token::Word | Token::QuotedWord) {
            return Err(self.unexpected("a label"));
        }
        let (at, name) = (self.at(), self.take_name());
        self.code.emit_named(Kind::Label, &name, 0, at);
        Ok(())
    }

    /// Reads from an opening bracket to `close`, and counts the items.
    #[inline]
    fn list(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Parsed) -> Parsed<usize> {
        self.advance();
        let mut count = 0;
        while !self.eat(Token::Sign(close)) {
            let semicolon =
                self.embedded && close == b'}' && count > 0 && self.eat(Token::Sign(b';'));
            if count > 0 && !semicolon && !self.eat(Token::Sign(b',')) {
                return Err(self.unexpected(&format!("`,` or `{}`", char::from(close))));
            }
            item(self)?;
            count += 1;
        }
        Ok(count)
    }
}
