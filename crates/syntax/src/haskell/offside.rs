//! Adds the braces and semicolons that indentation stands for.
//!
//! The Haskell report also closes a block wherever the next token would be a syntax error, as the `)` does in
//! `(case x of y -> y)`. Here the tokens that can do so are listed, so that the grammar need not take part.

use super::Token;
use crate::Span;

#[derive(Clone, Copy, PartialEq)]
enum Open {
    /// The keyword is the one before it, and `None` at the top level.
    Block { column: usize, keyword: Option<Token>, is_in_body: bool },
    /// A bracket, or a keyword that waits for its `in`, `then`, `else` or `of`.
    Awaiting(Token),
}

#[derive(Default)]
pub(super) struct Layout {
    open: Vec<Open>,
    pub(super) tokens: Vec<Token>,
    /// A token that was added has an empty span, at the end of the one before.
    pub(super) spans: Vec<Span>,
}

/// Tabs stop at every eighth column.
pub(super) fn width(indentation: &str) -> usize {
    indentation
        .chars()
        .fold(0, |column, own| if own == '\t' { column / 8 * 8 + 8 } else { column + 1 })
}

impl Layout {
    fn add(&mut self, token: Token) {
        let end = self.spans.last().map_or(0, |own| own.end);
        self.tokens.push(token);
        self.spans.push(Span { start: end, end });
    }

    fn close_down_to(&mut self, depth: usize) {
        while self.open.len() > depth {
            if let Some(Open::Block { .. }) = self.open.pop() {
                self.add(Token::CloseBrace);
            }
        }
    }

    /// The innermost block or bracket, with its depth.
    fn innermost(&self) -> Option<(usize, Open)> {
        let is_keyword = |own: &Open| {
            matches!(own, Open::Awaiting(Token::In | Token::Then | Token::Else | Token::Of))
        };
        self.open.iter().copied().enumerate().rfind(|(_, own)| !is_keyword(own))
    }

    /// A block that is not indented more than the one around it is empty.
    fn start_block(&mut self, column: usize, keyword: Option<Token>, first: Token) {
        let is_in_body = keyword == Some(Token::Do);
        self.add(Token::OpenBrace);
        match self.innermost() {
            Some((_, Open::Block { column: outer, .. }))
                if column < outer || column == outer && !is_in_body =>
            {
                self.add(Token::CloseBrace);
                self.start_line(column, first);
            }
            _ => self.open.push(Open::Block { column, keyword, is_in_body }),
        }
    }

    fn start_line(&mut self, column: usize, first: Token) {
        while let Some((depth, Open::Block { column: own, keyword, .. })) = self.innermost() {
            let is_continued =
                matches!(first, Token::Then | Token::Else | Token::Of | Token::In | Token::Where);
            let cannot_start = matches!(
                first,
                Token::Where | Token::Operator | Token::ConstructorOperator | Token::Deriving
            );
            if keyword.is_some()
                && (column < own || column == own && cannot_start && keyword != Some(Token::Of))
            {
                self.close_down_to(depth);
            } else if column == own && first == Token::Where && keyword.is_some() {
                return self.close_down_to(depth);
            } else if column <= own && !is_continued {
                self.close_down_to(depth + 1);
                self.set_body(false);
                return self.add(Token::Semicolon);
            } else {
                return;
            }
        }
    }

    /// Notes whether the item at hand is past its `=` or `->`. Before that, a comma separates guards or names.
    fn set_body(&mut self, value: bool) {
        if let Some((depth, _)) = self.innermost()
            && let Open::Block { is_in_body, keyword, .. } = &mut self.open[depth]
        {
            *is_in_body = value || *keyword == Some(Token::Do);
        }
    }

    /// Closes what this token ends, and opens what it starts.
    fn meet(&mut self, token: Token, is_multi_way: bool) {
        use Token::*;
        if matches!(token, CloseParen | CloseBracket | CloseBrace | In | Then | Else | Of) {
            let is_bracket =
                |own: &Open| matches!(own, Open::Awaiting(CloseParen | CloseBracket | CloseBrace));
            let found =
                self.open.iter().rposition(|own| *own == Open::Awaiting(token) || is_bracket(own));
            if let Some(depth) = found.filter(|own| self.open[*own] == Open::Awaiting(token)) {
                self.close_down_to(depth);
            }
        }
        let awaited = match token {
            OpenParen => CloseParen,
            OpenBracket => CloseBracket,
            OpenBrace => CloseBrace,
            Let => In,
            If if !is_multi_way => Then,
            Then => Else,
            Case if self.tokens.last() != Some(&Backslash) => Of,
            Equals | Arrow => return self.set_body(true),
            Bar | Semicolon => return self.set_body(false),
            Comma | Where => {
                while let Some((
                    depth,
                    Open::Block { keyword: Some(keyword), is_in_body: true, .. },
                )) = self.innermost()
                    && (token == Comma || keyword == Do)
                {
                    self.close_down_to(depth);
                }
                return;
            }
            _ => return,
        };
        self.open.push(Open::Awaiting(awaited));
    }

    /// Takes the tokens of some declarations, which make up one block.
    pub(super) fn resolve(
        &mut self,
        text: &str,
        mut tokens: impl Iterator<Item = (Token, Span)> + Clone,
    ) {
        self.open.clear();
        self.tokens.clear();
        self.spans.clear();
        let mut keyword = Some(None::<Token>);
        // The column is counted on from an earlier place in its line, so that a long line is read once.
        let (mut end, mut counted, mut column) = (0, 0, 0);
        while let Some((token, span)) = tokens.next() {
            let start = span.start as usize;
            let line = text.as_bytes()[end..start]
                .iter()
                .rposition(|own| *own == b'\n')
                .map(|own| end + own + 1);
            if line.is_some() || keyword.is_some() {
                column = line.map_or_else(
                    || column + width(&text[counted..start]),
                    |own| width(&text[own..start]),
                );
                counted = start;
            }
            match keyword.take().filter(|own| token != Token::OpenBrace || own.is_none()) {
                Some(own) => self.start_block(column, own, token),
                None if line.is_some() => self.start_line(column, token),
                None => {}
            }
            if !matches!(token, Token::Lower | Token::Upper) {
                let is_multi_way = token == Token::If
                    && tokens.clone().next().is_some_and(|own| own.0 == Token::Bar);
                self.meet(token, is_multi_way);
            }
            keyword = match token {
                Token::Where | Token::Let | Token::Do | Token::Of => Some(Some(token)),
                Token::Case if self.tokens.last() == Some(&Token::Backslash) => {
                    Some(Some(Token::Of))
                }
                _ => None,
            };
            self.tokens.push(token);
            self.spans.push(span);
            end = span.end as usize;
        }
        if keyword.is_some() {
            self.add(Token::OpenBrace);
            self.add(Token::CloseBrace);
        }
        self.close_down_to(0);
    }
}
