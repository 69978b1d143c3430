//! The commonest terms: names, applications, and what stands in parentheses. See [`super::steps`].

use super::failure::is_listening;
use super::operators::{is_infix, operators};
use super::steps::{Read, add, attempt, eat, joined, leaf, need, place, second, widen};
use super::terms::{Infix, section};
use super::{Input, Mismatch, Phrase, Rule, expect, labelled};
use crate::ast::{Shape, Side, Term, TermId, TypeId, WordId};
use crate::token::Token;

/// The rules that the functions here hand over to.
#[derive(Clone)]
pub(super) struct Rarer {
    pub(super) has_sugar: bool,
    pub(super) term: Rule<TermId>,
    pub(super) ty: Rule<TypeId>,
    pub(super) type_atom: Rule<TypeId>,
    /// An operand that starts with a keyword or with `\\`.
    pub(super) form: Rule<TermId>,
    pub(super) atom: Rule<TermId>,
    pub(super) fields: Rule<Box<[(WordId, TermId)]>>,
    pub(super) quoted: Rule<TermId>,
    pub(super) infix: Rule<Infix>,
    /// The `: A` that Granule allows without parentheses, as in `[f x : Int]`.
    pub(super) bare_annotation: Option<Rule<TypeId>>,
}

/// Operands with the shared operators between them.
pub(super) fn operations(input: &mut Input<'_>, rules: &Rarer) -> Read<TermId> {
    if input.peek() == Some(Token::Lower)
        && second(input).is_none_or(Token::closes)
        && !is_listening()
    {
        return Ok(leaf(input, Term::Name));
    }
    labelled(input, Phrase::Term, |input| {
        operators(input, &|input: &mut Input<'_>| operand(input, rules))
    })
}

fn operand(input: &mut Input<'_>, rules: &Rarer) -> Read<TermId> {
    use Token::*;
    match input.peek() {
        Some(
            Let | Lambda | Case | If | TypeLambda | Pack | Unpack | Try | Clone | Endorse | Share,
        ) => input.parse(&rules.form),
        _ => labelled(input, Phrase::Term, |input| quoted_calls(input, rules)),
    }
}

/// Applications with functions in backquotes between them.
fn quoted_calls(input: &mut Input<'_>, rules: &Rarer) -> Read<TermId> {
    let (first, mut term) = (place(input), application(input, rules)?);
    while input.peek() == Some(Token::Backquote)
        && let Some((function, right)) =
            attempt(input, |input| Ok((input.parse(&rules.quoted)?, application(input, rules)?)))
    {
        let partial = add(input, Term::Apply(function, term), first);
        term = add(input, Term::Apply(partial, right), first);
    }
    expect(place(input), Phrase::Operator);
    let annotation = rules.bare_annotation.as_ref().filter(|_| input.peek() == Some(Token::Colon));
    Ok(match annotation.and_then(|rule| attempt(input, |input| input.parse(rule))) {
        Some(ty) => add(input, Term::Annotated(term, ty), first),
        None => term,
    })
}

fn head(input: &mut Input<'_>, rules: &Rarer) -> Read<TermId> {
    let make: fn(TermId) -> Term = match input.peek() {
        Some(Token::Inj1) => |inner| Term::Inject(Side::Left, inner),
        Some(Token::Inj2) => |inner| Term::Inject(Side::Right, inner),
        Some(Token::PushPair) => |inner| Term::Push(Shape::Pair, inner),
        Some(Token::PushSum) => |inner| Term::Push(Shape::Sum, inner),
        Some(Token::PushUnit) => |inner| Term::Push(Shape::Unit, inner),
        _ => return atom(input, rules),
    };
    let first = place(input);
    input.skip();
    let inner = atom(input, rules)?;
    Ok(add(input, make(inner), first))
}

fn application(input: &mut Input<'_>, rules: &Rarer) -> Read<TermId> {
    let (first, mut term) = (place(input), head(input, rules)?);
    let applied = |input: &mut Input<'_>, function: TermId| match input.peek() {
        Some(Token::At) => {
            input.skip();
            Ok(Term::TypeApply(function, input.parse(&rules.type_atom)?))
        }
        _ => Ok(Term::Apply(function, atom(input, rules)?)),
    };
    while input.peek().is_some_and(|next| !next.follows_atoms())
        && let Some(whole) = attempt(input, |input| applied(input, term))
    {
        term = add(input, whole, first);
    }
    expect(place(input), Phrase::Argument);
    Ok(term)
}

fn starts_section(token: Option<Token>, rules: &Rarer) -> bool {
    rules.has_sugar && token.is_some_and(|own| is_infix(own) || own == Token::Backquote)
}

/// With any number of `{ x = t }` after it.
fn atom(input: &mut Input<'_>, rules: &Rarer) -> Read<TermId> {
    let first = place(input);
    let mut term = match (input.peek(), second(input)) {
        (Some(Token::Lower), next) if next != Some(Token::At) => leaf(input, Term::Name),
        (Some(Token::OpenParen), next) => group(input, next, rules)?,
        _ => labelled(input, Phrase::Argument, |input| input.parse(&rules.atom))?,
    };
    while input.peek() == Some(Token::OpenBrace)
        && rules.has_sugar
        && let Some(fields) = attempt(input, |input| input.parse(&rules.fields))
    {
        term = add(input, Term::Record(term, fields), first);
    }
    Ok(term)
}

/// `()`, `(t)`, `(t, u)`, `(t : A)`, `(t +)` or `(+ t)`. `next` is the token after the `(`.
fn group(input: &mut Input<'_>, next: Option<Token>, rules: &Rarer) -> Read<TermId> {
    let (first, term) = (place(input), |input: &mut Input<'_>| input.parse(&rules.term));
    let close_section = |input: &mut Input<'_>, left, infix, right| {
        need(input, Token::CloseParen)?;
        let (end, state) = (place(input), input.state());
        Ok(section(left, infix, right, state.span(first..end), &mut state.nodes))
    };
    input.skip();
    if next != Some(Token::Minus) && starts_section(next, rules) {
        let (infix, right) = (input.parse(&rules.infix)?, term(input)?);
        return close_section(input, None, infix, Some(right));
    }
    if eat(input, Token::CloseParen) {
        return Ok(add(input, Term::Unit, first));
    }
    let inner = term(input)?;
    let whole = if eat(input, Token::CloseParen) {
        return Ok(widen(input, inner, first));
    } else if eat(input, Token::Comma) {
        Term::Pair(inner, joined(input, term, Token::Comma, Term::Pair)?)
    } else if eat(input, Token::Colon) {
        Term::Annotated(inner, input.parse(&rules.ty)?)
    } else if starts_section(input.peek(), rules) {
        let infix = input.parse(&rules.infix)?;
        return close_section(input, Some(inner), infix, None);
    } else {
        return Err(Mismatch);
    };
    need(input, Token::CloseParen).map(|()| add(input, whole, first))
}
