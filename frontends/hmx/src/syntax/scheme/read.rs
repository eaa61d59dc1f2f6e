//! Cutting the text of a scheme into its terms and constraints, which the usual parser then reads.
//!
//! No word is reserved. `where`, `at cost` and `(weight 2)` are known by standing after a whole term,
//! where nothing else could.

use std::ops::Range;

use solver_core::util::Set;

use super::WrittenScheme;
use crate::ErrorKind;
use crate::syntax::Fault;
use crate::syntax::code::{Code, Kind};
use crate::syntax::lex::{Token, next_token, unquote};
use crate::syntax::parse::Parser;

type Read<T = ()> = Result<T, Fault>;

/// A token, and its bytes.
type Lexeme = (Token, Range<usize>);

/// Some tokens in a row.
#[derive(Clone, Copy)]
struct Piece<'a> {
    text: &'a str,
    /// Where `text` starts in the source.
    offset: usize,
    tokens: &'a [Lexeme],
    /// Where it is in `text`, if it has no token.
    place: usize,
}

impl WrittenScheme {
    /// `offset` is where `text` starts in the source.
    pub(crate) fn from_text(text: &str, offset: usize) -> Read<Self> {
        let tokens = tokens_of(text);
        let whole = Piece { text, offset, tokens: &tokens, place: text.len() };
        let mut scheme = WrittenScheme { span: whole.span(), ..WrittenScheme::default() };
        let rest = scheme.read_variables(whole);
        let is_where = |at: usize| {
            at > 0 && rest.spelling(at) == "where" && ends_a_term(rest.tokens[at - 1].0)
        };
        let split = rest.outermost().find(|&at| is_where(at));
        rest.part(0..split.unwrap_or(rest.len())).parser(&mut scheme.body).whole_term()?;
        if let Some(at) = split {
            scheme.read_clauses(rest.part(at + 1..rest.len()).split(b','))?;
        }
        Ok(scheme)
    }

    /// Takes `forall 'a, 'b.` off the front. One with a bound belongs to a polymorphic function.
    fn read_variables<'a>(&mut self, whole: Piece<'a>) -> Piece<'a> {
        let is_listed = |at: &usize| {
            matches!(whole.token(*at), Token::Var | Token::QuotedVar | Token::Sign(b','))
        };
        let end = (1..whole.len()).find(|at| !is_listed(at)).unwrap_or(0);
        if !whole.is_forall(0) || end < 2 || whole.token(end) != Token::Sign(b'.') {
            return whole;
        }
        for at in 1..end {
            let name = match (whole.token(at), whole.spelling(at)) {
                (Token::Var, spelling) => spelling[1..].to_owned(),
                (Token::QuotedVar, spelling) => unquote(&spelling[1..]).into_owned(),
                _ => continue,
            };
            self.variables.push((name, whole.part(at..at + 1).span()));
        }
        whole.part(end + 1..whole.len())
    }

    fn read_clauses(&mut self, mut clauses: Vec<Piece<'_>>) -> Read {
        // The definitions come last, and an earlier `$1 = ...` is a constraint.
        let mut defined = Set::default();
        while let Some(clause) = clauses.pop_if(|it| {
            (it.token(0), it.token(1)) == (Token::Shared, Token::Sign(b'='))
                && defined.insert(it.spelling(0))
        }) {
            let mut code = Code::default();
            clause.part(2..clause.len()).parser(&mut code).whole_term()?;
            self.shared.push((clause.spelling(0).to_owned(), code, clause.span()));
        }
        self.shared.reverse();
        for clause in clauses {
            let is_exists = clause.token(0) == Token::Exists || clause.spelling(0) == "exists";
            let is_listing = matches!(clause.token(1), Token::Var | Token::QuotedVar);
            if is_listing && (is_exists || clause.is_forall(0) && !clause.starts_with_a_function())
            {
                clause.parser(&mut self.prefix).whole_quantifier()?;
            } else {
                entry(clause, &mut self.entries)?;
            }
        }
        Ok(())
    }
}

/// A constraint, an alternative or `any(...)`, and perhaps `(weight 2)`.
fn entry(clause: Piece<'_>, code: &mut Code) -> Read {
    let (at, (rest, weight)) =
        (clause.span().start, clause.without_number(&["(", "weight"], &[")"])?);
    let is_choice = (rest.spelling(0), rest.spelling(1)) == ("any", "(")
        && rest.token(rest.len() - 1) == Token::Sign(b')');
    let alternatives =
        if is_choice { rest.part(2..rest.len() - 1).split(b';') } else { vec![rest] };
    if is_choice || rest.without_number(&["at", "cost"], &[])?.1.is_some() {
        code.emit(Kind::StartChoice, 0, at);
        for alternative in alternatives {
            let (all, cost) = alternative.without_number(&["at", "cost"], &[])?;
            if (all.len(), all.spelling(0)) != (1, "nothing") {
                all.split(b',')
                    .into_iter()
                    .try_for_each(|it| it.parser(code).whole_constraint())?;
            }
            code.emit(Kind::Alternative, cost.unwrap_or(0) as usize, at);
        }
        code.emit(Kind::EndChoice, 0, at);
    } else {
        rest.parser(code).whole_constraint()?;
    }
    weight.into_iter().for_each(|weight| code.emit(Kind::Weight, weight as usize, at));
    Ok(())
}

/// Up to the first thing that is no token, which is the last and takes the rest of the text.
fn tokens_of(text: &str) -> Vec<Lexeme> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    loop {
        match next_token(text, at) {
            (Token::End, ..) => return tokens,
            // A weight or a cost, which the term syntax has no token for.
            (_, start, _) if text[start..].starts_with(|c: char| c.is_ascii_digit()) => {
                at = text[start..]
                    .find(|c: char| !c.is_ascii_digit())
                    .map_or(text.len(), |length| start + length);
                tokens.push((Token::Other, start..at));
            }
            (token, start, end) if token == Token::Unclosed || end <= start => {
                tokens.push((token, start..text.len()));
                return tokens;
            }
            (token, start, end) => {
                tokens.push((token, start..end));
                at = end;
            }
        }
    }
}

fn ends_a_term(token: Token) -> bool {
    match token {
        Token::Sign(sign) => b")]}?".contains(&sign),
        other => !matches!(other, Token::Arrow | Token::Below | Token::Above | Token::Dots),
    }
}

impl<'a> Piece<'a> {
    fn len(self) -> usize {
        self.tokens.len()
    }

    fn token(self, at: usize) -> Token {
        self.tokens.get(at).map_or(Token::End, |lexeme| lexeme.0)
    }

    fn spelling(self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |lexeme| &self.text[lexeme.1.clone()])
    }

    fn is_forall(self, at: usize) -> bool {
        self.token(at) == Token::Forall || self.spelling(at) == "forall"
    }

    fn bytes(self) -> Range<usize> {
        match (self.tokens.first(), self.tokens.last()) {
            (Some(first), Some(last)) => first.1.start..last.1.end,
            _ => self.place..self.place,
        }
    }

    fn span(self) -> Range<usize> {
        self.offset + self.bytes().start..self.offset + self.bytes().end
    }

    fn part(self, range: Range<usize>) -> Self {
        let place = self.tokens.get(range.start).map_or(self.bytes().end, |next| next.1.start);
        Piece { tokens: &self.tokens[range], place, ..self }
    }

    fn parser<'c>(self, code: &'c mut Code) -> Parser<'c>
    where
        'a: 'c,
    {
        Parser::new(&self.text[self.bytes()], self.span().start, code)
    }

    /// The places of the tokens that are inside no bracket.
    fn outermost(self) -> impl Iterator<Item = usize> {
        let mut depth = 0usize;
        (0..self.len()).filter(move |&at| {
            match self.token(at) {
                Token::Sign(b'(' | b'[' | b'{') => depth += 1,
                Token::Sign(b')' | b']' | b'}') => depth = depth.saturating_sub(1),
                _ => return depth == 0,
            }
            false
        })
    }

    /// For each `forall` inside no bracket that has a dot of its own, the places of both.
    fn binder_lists(self) -> Vec<Range<usize>> {
        let (mut lists, mut open) = (Vec::new(), Vec::new());
        for at in self.outermost() {
            let is_rec = self.spelling(at) == "rec"
                && matches!(self.token(at + 1), Token::Var | Token::QuotedVar);
            if self.is_forall(at) || is_rec {
                open.push(at);
            } else if self.token(at) == Token::Sign(b'.') {
                lists.extend(
                    open.pop().filter(|&start| self.is_forall(start)).map(|start| start..at),
                );
            }
        }
        lists
    }

    fn starts_with_a_function(self) -> bool {
        self.binder_lists().iter().any(|list| list.start == 0)
    }

    /// The pieces between the signs that are inside no bracket, and no list of type parameters.
    fn split(self, sign: u8) -> Vec<Self> {
        let mut is_listed = vec![false; self.len()];
        // An outer list ends after those inside it, so going backwards marks each token once.
        for list in self.binder_lists().into_iter().rev() {
            if !is_listed[list.start] {
                is_listed[list].fill(true);
            }
        }
        let cuts =
            self.outermost().filter(|&at| self.token(at) == Token::Sign(sign) && !is_listed[at]);
        let (mut pieces, mut start) = (Vec::new(), 0);
        for end in cuts.chain([self.len()]) {
            pieces.push(self.part(start..end));
            start = end + 1;
        }
        pieces
    }

    /// Takes off the end a number between these words, if one stands there after a whole term.
    fn without_number(self, before: &[&str], after: &[&str]) -> Read<(Self, Option<u32>)> {
        let Some(start) =
            self.len().checked_sub(before.len() + 1 + after.len()).filter(|&it| it > 0)
        else {
            return Ok((self, None));
        };
        let number = start + before.len();
        let has = |from: usize, words: &[&str]| {
            (from..).zip(words).all(|(at, word)| self.spelling(at) == *word)
        };
        if !has(start, before) || !has(number + 1, after) || !ends_a_term(self.token(start - 1)) {
            return Ok((self, None));
        }
        let message = format!("expected a whole number from 0 to {}", u32::MAX);
        let malformed =
            |_| Fault::new(ErrorKind::Syntax, message, self.part(number..number + 1).span());
        Ok((self.part(0..start), Some(self.spelling(number).parse().map_err(malformed)?)))
    }
}
