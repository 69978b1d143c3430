//! Terms.

use chumsky::prelude::*;

use super::applications::{Rarer, operations};
use super::bindings::{bindings, right};
use super::data::kinded;
use super::operators::infix_name;
use super::patterns::{Patterns, empty_list, further_elements, literal, packed};
use super::steps::rule_of;
use super::types::{Grades, Types};
use super::{
    Context, Parses, Phrase, Rule, abstracted, angled, braced, braced_list, bracketed,
    by_first_token, implied, lower_reference, matched, nested, node, only_if, parenthesised,
    rarely, upper_reference, widened, word,
};

use crate::Span;
use crate::ast::{
    Arm, Instance, Nodes, Parameter, Pattern, PatternId, Sugar, Term, TermId, TypeId, WordId,
};
use crate::sugar::fresh;
use crate::sugar::guards::unguarded;
use crate::sugar::locals::bind_let;
use crate::token::Token;

/// An operator, or a function in backquotes.
pub(super) enum Infix {
    Operator(WordId),
    Quoted(TermId),
}

/// `(t +)` is `\x -> t + x`, and `(+ t)` is `\x -> x + t`.
pub(super) fn section(
    left: Option<TermId>,
    infix: Infix,
    right: Option<TermId>,
    span: Span,
    nodes: &mut Nodes,
) -> TermId {
    nodes.note(Sugar::Removed);
    let nowhere = Span { end: span.start, ..span };
    let word = nodes.add_at(fresh(nodes, "x"), nowhere);
    let [left, right] =
        [left, right].map(|own| own.unwrap_or_else(|| nodes.add_at(Term::Name(word), nowhere)));
    let body = match infix {
        Infix::Operator(name) => Term::Operations(left, [(name, right)].into()),
        Infix::Quoted(function) => {
            Term::Apply(nodes.add_at(Term::Apply(function, left), span), right)
        }
    };
    let (parameter, body) =
        (nodes.add_at(Pattern::Variable(word), nowhere), nodes.add_at(body, span));
    nodes.add_at(Term::Lambda(parameter, body), span)
}

fn quoted() -> impl Parses<TermId> {
    let name = lower_reference()
        .map(Term::Name)
        .or(upper_reference().map(Term::Constructor))
        .map_with(node);
    name.delimited_by(just(Token::Backquote), just(Token::Backquote))
}

fn infix() -> Rule<Infix> {
    infix_name().map(Infix::Operator).or(quoted().map(Infix::Quoted)).rule()
}

/// `{ x = a, y = b }`
pub(super) fn fields<O: 'static>(value: impl Parses<O>) -> impl Parses<Box<[(WordId, O)]>> {
    let field = word(Token::Lower).then_ignore(just(Token::Equals)).then(value);
    braced_list(field).map_with(|all, context: &mut Context<'_>| {
        context.state().nodes.note(Sugar::Removed);
        all.into()
    })
}

/// `with_looser_operators` adds the dialect's own operators, which bind less tightly than the
/// shared ones: Granule's `f . g`.
pub(crate) fn term(
    grades: &Grades,
    types: &Types,
    patterns: &Patterns,
    with_looser_operators: fn(Rule<TermId>) -> Rule<TermId>,
) -> impl Parses<TermId> {
    recursive(|term| {
        let lambda = just(Token::Lambda)
            .ignore_then(
                patterns
                    .atom
                    .clone()
                    .named_atom(Phrase::Parameter)
                    .repeated()
                    .at_least(1)
                    .collect(),
            )
            .then_ignore(just(Token::Arrow))
            .then(term.clone())
            .map_with(|(parameters, body), context| {
                widened(lambdas(parameters, body, context), context)
            });
        let kinded = parenthesised(
            kinded(types.sort.clone()).separated_by(just(Token::Comma)).at_least(1).collect(),
        );
        let parameters =
            word(Token::Lower).map(|name| vec![Parameter { name, kind: None }]).or(kinded);
        let bare = word(Token::Lower).map(|name| Parameter { name, kind: None });
        // Granule's `/\{a, b}.`
        let listed = braced_list(bare).then_ignore(just(Token::Dot)).map(|own| vec![own]);
        let parameters =
            parameters.repeated().at_least(1).collect::<Vec<_>>().then_ignore(just(Token::Arrow));
        let type_lambda = just(Token::TypeLambda)
            .ignore_then(parameters.or(only_if(!patterns.has_sugar, Token::OpenBrace, listed)))
            .then(term.clone())
            .map_with(|(parameters, body), context| {
                widened(abstracted(parameters.concat(), body, context, Term::TypeLambda), context)
            });
        let pack = angled(types.ty.clone().then_ignore(just(Token::Comma)).then(term.clone()))
            .delimited_by(just(Token::Pack), just(Token::As))
            .then(types.ty.clone())
            .map(|((witness, inner), ty)| Term::Pack(witness, inner, ty));
        let unpack = packed(patterns.pattern.clone())
            .map_with(node)
            .delimited_by(just(Token::Unpack), just(Token::Equals))
            .then(term.clone())
            .then_ignore(just(Token::In))
            .then(term.clone())
            .map(|((pattern, scrutinee), body)| Term::Let {
                grade: None,
                pattern,
                scrutinee,
                body,
            });
        let conditional = just(Token::If)
            .ignore_then(term.clone())
            .then(term.clone().delimited_by(just(Token::Then), just(Token::Else)))
            .then(term.clone())
            .map_with(|((condition, yes), no), context| {
                node(Term::If([condition, yes, no]), context)
            });
        let forms = [
            let_in(term.clone(), grades, types, patterns).rule(),
            lambda.rule(),
            case(term.clone(), grades, patterns).rule(),
            conditional.rule(),
            type_lambda.rule(),
            pack.or(unpack).map_with(node).rule(),
            resource_forms(term.clone(), types, patterns).rule(),
        ];
        let form = by_first_token(forms, |first| match first {
            Token::Let => 0,
            Token::Lambda => 1,
            Token::Case => 2,
            Token::If => 3,
            Token::TypeLambda => 4,
            Token::Pack | Token::Unpack => 5,
            _ => 6,
        });
        let rules = Rarer {
            has_sugar: patterns.has_sugar,
            term: term.clone().boxed(),
            ty: types.ty.clone(),
            type_atom: types.atom.clone(),
            form: form.boxed(),
            atom: rare_atom(term.clone(), grades, types, patterns.has_sugar),
            fields: fields(term).rule(),
            quoted: quoted().rule(),
            infix: infix(),
            bare_annotation: (!patterns.has_sugar).then(|| bare_annotation(types)),
        };
        with_looser_operators(rule_of(operations, &rules))
    })
}

pub(crate) fn applied_infix(
    left: TermId,
    (function, right): (TermId, TermId),
    context: &mut Context<'_>,
) -> TermId {
    let partial = node(Term::Apply(function, left), context);
    node(Term::Apply(partial, right), context)
}

pub(crate) fn lambdas(
    parameters: Vec<PatternId>,
    body: TermId,
    context: &mut Context<'_>,
) -> TermId {
    nested(parameters, body, context, Term::Lambda)
}

fn let_in(
    term: impl Parses<TermId>,
    grades: &Grades,
    types: &Types,
    patterns: &Patterns,
) -> impl Parses<TermId> {
    let (term, has_sugar) = (term.rule(), patterns.has_sugar);
    bindings(term.clone(), grades, types, patterns)
        .delimited_by(just(Token::Let), just(Token::In))
        .then(term)
        .map_with(move |(bindings, body), context| {
            let whole = matched(context);
            let first = bind_let(&mut context.state().nodes, &bindings, body, whole, has_sugar);
            widened(first, context)
        })
}

/// `try`, and Granule's keywords for what are functions natively.
fn resource_forms(
    term: impl Parses<TermId>,
    types: &Types,
    patterns: &Patterns,
) -> impl Parses<TermId> {
    let function = |keyword: Token, name: &'static str| {
        just(keyword).map_with(move |_, context| Term::Name(implied(name, context))).map_with(node)
    };
    let binder = patterns.atom.clone().then(types.annotation.clone().or_not()).map_with(
        |(pattern, ty), context| {
            ty.map_or(pattern, |ty| node(Pattern::Annotated(pattern, ty), context))
        },
    );
    let scope =
        group((term.clone(), binder.delimited_by(just(Token::As), just(Token::In)), term.clone()))
            .rule();
    let attempt =
        scope.clone().delimited_by(just(Token::Try), just(Token::Catch)).then(term.clone());
    let clone = function(Token::Clone, "clone").then(scope.clone()).map_with(
        |(clone, (shared, pattern, body)), context| {
            let nodes = &mut context.state().nodes;
            let scrutinee =
                nodes.add_at(Term::Apply(clone, shared), nodes.span(clone).to(nodes.span(shared)));
            Term::Let { grade: None, pattern, scrutinee, body }
        },
    );
    let endorse = function(Token::Endorse, "trustedBind").then(scope).map_with(
        |(bind, (public, pattern, body)), context| {
            let rest = lambdas(vec![pattern], body, context);
            Term::Apply(node(Term::Apply(bind, rest), context), public)
        },
    );
    choice((
        attempt.map(|((action, pattern, body), handler)| Term::Try {
            action,
            pattern,
            body,
            handler,
        }),
        function(Token::Share, "uniqueReturn")
            .then(term)
            .map(|(share, unique)| Term::Apply(share, unique)),
        clone,
        endorse,
    ))
    .map_with(node)
}

fn case(term: impl Parses<TermId>, grades: &Grades, patterns: &Patterns) -> impl Parses<TermId> {
    let arm =
        patterns.pattern.clone().then(right(term.clone().rule(), Token::Arrow, patterns.has_sugar));
    let arms =
        arm.separated_by(just(Token::Semicolon)).at_least(1).allow_trailing().collect::<Vec<_>>();
    just(Token::Case)
        .ignore_then(grades.marked().or_not())
        .then(term)
        .then_ignore(just(Token::Of))
        .then(braced(arms.or(only_if(
            patterns.has_sugar,
            Token::CloseBrace,
            empty().to(Vec::new()),
        ))))
        .map_with(|((grade, scrutinee), arms), context| {
            let nodes = &mut context.state().nodes;
            let arms = match arms.iter().all(|(_, own)| own.last.is_some()) {
                true => arms
                    .into_iter()
                    .map(|(pattern, own)| Arm { pattern, body: own.term(nodes, None) })
                    .collect(),
                false => {
                    let plain = unguarded(
                        nodes,
                        arms.into_iter().map(|(pattern, own)| (vec![pattern], own)).collect(),
                    );
                    plain
                        .into_iter()
                        .map(|(_, patterns, body)| Arm { pattern: patterns[0], body })
                        .collect()
                }
            };
            node(Term::Case { grade, scrutinee, arms }, context)
        })
}

fn bare_annotation(types: &Types) -> Rule<TypeId> {
    let ends = one_of([
        Token::CloseBracket,
        Token::Comma,
        Token::Semicolon,
        Token::In,
        Token::NextEquation,
    ])
    .ignored()
    .or(end());
    any().ignore_then(types.atom.clone()).then_ignore(ends.rewind()).rule()
}

fn rare_atom(
    term: impl Parses<TermId>,
    grades: &Grades,
    types: &Types,
    has_sugar: bool,
) -> Rule<TermId> {
    let instance = grades.marked().map(Instance::Grade).or(types.ty.clone().map(Instance::Type));
    let instances = just(Token::At).named(Phrase::Argument).ignore_then(braced_list(instance));
    let name = lower_reference().then(instances.starting(|next| next == Token::At).or_not()).map(
        |(name, given)| match given {
            Some(instances) => Term::Instantiate(name, instances.into()),
            None => Term::Name(name),
        },
    );
    let promotion = bracketed(
        term.clone().then(grades.marked().or_not()).then(further_elements(term, has_sugar)),
    )
    .filter(|((_, grade), rest)| grade.is_none() || rest.is_none())
    .map(|((first, grade), rest)| match rest {
        Some(rest) => Term::List([vec![first], rest].concat().into()),
        None => Term::Promote(first, grade),
    });
    let constant = literal().map(Term::Literal).or(upper_reference().map(Term::Constructor));
    let trusted = just(Token::Hash)
        .map_with(|_, context| Term::Name(implied("#", context)))
        .map_with(node)
        .then(constant.map_with(node))
        .map(|(trust, constant)| Term::Apply(trust, constant));
    let other = choice((
        promotion,
        empty_list(has_sugar).to(Term::List(Box::default())),
        upper_reference().map(Term::Constructor),
        literal().map(Term::Literal),
        word(Token::Hole).map(Term::Hole),
        rarely(|next| next == Token::Hash, trusted),
    ));
    by_first_token([name.map_with(node).rule(), other.map_with(node).rule()], |first| {
        usize::from(!matches!(first, Token::Lower | Token::QualifiedLower))
    })
    .boxed()
}
