//! Makes indentation explicit: it adds the braces and semicolons that a `case` or a `let` leaves
//! out, and marks where each further equation of a definition starts.

use std::cell::OnceCell;

use crate::Span;
use crate::parse::Reading;
use crate::token::Token;

#[derive(Clone, Copy, PartialEq)]
enum Open {
    Bracket,
    /// A `case` until its `of`, an `if` until its `else`, or an `unpack` until its `in`.
    Keyword,
    /// The arms of a `case` with no braces, and their column.
    Arms(usize),
    Bindings(usize),
    /// Those of a `where` with no braces.
    Locals(usize),
}

/// Whether [`resolve`] could add anything.
pub(crate) fn is_needed(text: &str, tokens: &[Token], spans: &[Span]) -> bool {
    let has_bare_case = tokens.contains(&Token::Of)
        && tokens.windows(2).any(|pair| pair[0] == Token::Of && pair[1] != Token::OpenBrace);
    let has_let = OnceCell::new();
    let has_let = || *has_let.get_or_init(|| tokens.contains(&Token::Let));
    // After `in`, and before `let`, a line continues what is above it, whatever its column.
    let may_separate = |newline: usize| {
        let next = spans.partition_point(|own| own.start as usize <= newline);
        next > 0
            && spans.get(next).is_some_and(|span| {
                span.start as usize == newline + 1
                    || tokens[next - 1] != Token::In && tokens[next] != Token::Let && has_let()
            })
    };
    has_bare_case || memchr::memchr_iter(b'\n', text.as_bytes()).any(may_separate)
}

/// Each token's column, and whether it is the first on its line. A tab goes to a multiple of 8.
fn columns(text: &str, spans: &[Span]) -> Vec<(usize, bool)> {
    let (mut column, mut start, mut end) = (0, 0, 0);
    let place = |span: &Span| {
        // An inserted token has the span of the one before it.
        let is_first = text.get(end..span.start as usize).is_some_and(|own| own.contains('\n'));
        for letter in text[start..span.start as usize].chars() {
            column = match letter {
                '\n' => 0,
                '\t' => column / 8 * 8 + 8,
                _ => column + 1,
            };
        }
        (start, end) = (span.start as usize, span.end as usize);
        (column, is_first)
    };
    spans.iter().map(place).collect()
}

struct Resolver {
    resolved: Vec<(Token, Span)>,
    open: Vec<Open>,
}

impl Resolver {
    /// An inserted token takes the span of the token before it. A repeated `;` is dropped.
    fn insert(&mut self, token: Token) {
        let (last, span) = self.resolved[self.resolved.len() - 1];
        if (last, token) != (Token::Semicolon, Token::Semicolon) {
            self.resolved.push((token, span));
        }
    }

    /// Closes the arms and the `where`s that start right of a column. Column 0 closes all.
    fn close_blocks(&mut self, column: usize) {
        self.close(|open| matches!(open, Open::Arms(own) | Open::Locals(own) if column < own));
    }

    fn close(&mut self, is_over: impl Fn(Open) -> bool) {
        while self.open.pop_if(|open| is_over(*open)).is_some() {
            self.insert(Token::CloseBrace);
        }
    }
}

pub(crate) fn resolve(
    text: &str,
    tokens: &[Token],
    spans: &[Span],
    reading: Reading,
) -> (Vec<Token>, Vec<Span>) {
    let has_layout = reading != Reading::NoLayout;
    let columns = columns(text, spans);
    let mut resolver =
        Resolver { resolved: Vec::with_capacity(tokens.len() + 8), open: Vec::new() };
    for (index, (&token, &span)) in tokens.iter().zip(spans).enumerate() {
        let (column, is_first) = columns[index];
        let previous = index.checked_sub(1).map(|before| tokens[before]);
        let binds = || {
            let line = (index..tokens.len()).take_while(|at| *at == index || !columns[*at].1);
            let mut marks = line.map(|at| match tokens[at..] {
                [Token::Equals | Token::From, ..] => Some(true),
                [Token::Less, Token::Minus, ..] => Some(spans[at].end == spans[at + 1].start),
                [Token::Let | Token::Unpack, ..] => Some(false),
                _ => None,
            });
            marks.find_map(|own| own) == Some(true)
        };
        match previous {
            Some(Token::Of) if token != Token::OpenBrace && column > 0 => {
                resolver.insert(Token::OpenBrace);
                resolver.open.push(Open::Arms(column));
            }
            Some(Token::Where)
                if token != Token::OpenBrace && column > 0 && tokens[0] != Token::Data =>
            {
                resolver.insert(Token::OpenBrace);
                resolver.open.push(Open::Locals(column));
            }
            Some(Token::Let) => resolver.open.push(Open::Bindings(column)),
            Some(_) if is_first && (has_layout || column == 0) => {
                resolver.close_blocks(column);
                match resolver.open.last() {
                    _ if column == 0 => resolver.insert(Token::NextEquation),
                    Some(Open::Arms(own) | Open::Locals(own))
                        if *own == column && starts_arm(token) =>
                    {
                        resolver.insert(Token::Semicolon)
                    }
                    Some(Open::Bindings(own))
                        if *own == column
                            && (binds() || reading == Reading::Operators && starts_arm(token)) =>
                    {
                        resolver.insert(Token::Semicolon)
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        match token {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace | Token::OpenAngle => {
                resolver.open.push(Open::Bracket)
            }
            Token::Case
            | Token::If
            | Token::Unpack
            | Token::Try
            | Token::Clone
            | Token::Endorse => resolver.open.push(Open::Keyword),
            Token::Comma
            | Token::Then
            | Token::Equivalent
            | Token::Colon
            | Token::Catch
            | Token::Where => resolver.close(|open| matches!(open, Open::Arms(_))),
            Token::CloseParen
            | Token::CloseBracket
            | Token::CloseBrace
            | Token::CloseAngle
            | Token::In
            | Token::Of
            | Token::Else => {
                resolver.close_blocks(0);
                resolver.open.pop();
            }
            _ => {}
        }
        resolver.resolved.push((token, span));
    }
    resolver.close_blocks(0);
    resolver.resolved.into_iter().unzip()
}

fn starts_arm(token: Token) -> bool {
    use Token::*;
    matches!(
        token,
        Lower
            | Upper
            | OpenParen
            | OpenBracket
            | Pack
            | Inj1
            | Inj2
            | Numeral
            | Decimal
            | Character
            | Text
            | Minus
            | Sign
            | Bang
    )
}
