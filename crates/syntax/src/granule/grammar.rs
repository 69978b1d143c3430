//! Granule's items, types and grades. Its terms and patterns are the shared ones.

use chumsky::prelude::*;
use smol_str::SmolStr;

use crate::grammar::data::{kinded, parameter, signed};
use crate::grammar::equations::body;
use crate::grammar::patterns::Patterns;
use crate::grammar::predicates::predicates;
use crate::grammar::terms::{applied_infix, term};
use crate::grammar::types::{Grades, Suffix, Types, arithmetic, borrowed, chain, set, type_case};
use crate::grammar::{
    Context, Parses, Phrase, Rule, braced, bracketed, implied, names, nested_right, node,
    parenthesised, rarely, widened, word, word_of,
};

use crate::ast::{
    Arrow, Binders, Data, Declaration, Grade, GradeId, Import, Item, PAIR, Parameter, Quantifier,
    Ring, RingId, Scheme, Term, TermId, Type, TypeId, Variant,
};
use crate::token::Token;

fn kind_operand(kind: impl Parses<RingId>) -> Rule<RingId> {
    let name = word_of(one_of([Token::Upper, Token::Lower]));
    let atom = name.clone().map(Ring::Named).map_with(node).or(parenthesised(kind)).rule();
    let applied = name.then(atom.clone()).map(|(head, last)| Ring::Given(head, last));
    chain(applied.map_with(node).or(atom).rule(), Token::Cross, Ring::Product).rule()
}

fn kind() -> Rule<RingId> {
    let kind = recursive(|kind| {
        kind_operand(kind.clone()).then(just(Token::Arrow).ignore_then(kind).or_not()).map_with(
            |(from, to), context| to.map_or(from, |to| node(Ring::Arrow(from, to), context)),
        )
    });
    kind.named(Phrase::Kind).rule()
}

/// `{A, B}`, or `{A, B}.` for the opposite order.
fn sets() -> Rule<GradeId> {
    let sets = set().then(just(Token::Dot).or_not()).map_with(|(names, dot), context| {
        let (members, unstated) = (node(Grade::Set(names), context), implied("_", context));
        let (head, unstated) = (
            implied(dot.map_or("Set", |_| "SetOp"), context),
            node(Ring::Named(unstated), context),
        );
        Grade::Sorted(members, node(Ring::Given(head, unstated), context))
    });
    sets.map_with(node).rule()
}

fn grade(kind: Rule<RingId>) -> Rule<GradeId> {
    let grade = recursive(|grade| {
        let simple = choice((
            word(Token::Numeral).map(Grade::Numeral),
            word(Token::Decimal).map(Grade::Fraction),
            word_of(one_of([Token::Upper, Token::Infinity])).map(Grade::Named),
            word(Token::Lower).map(Grade::Variable),
        ));
        let parts = grade
            .separated_by(just(Token::Comma).then(just(Token::Comma).or_not()))
            .at_least(1)
            .collect();
        let group = parenthesised(parts).map_with(|parts, context| {
            widened(nested_right(parts, context, Grade::Pair).expect("there is a part"), context)
        });
        let atom = choice((simple.map_with(node), group, sets())).named(Phrase::Grade).rule();
        let range = chain(arithmetic(atom, Grade::Operation), Token::DotDot, Grade::Range).rule();
        let sorted = range.then(just(Token::Colon).ignore_then(kind).or_not()).map_with(
            |(own, kind), context| kind.map_or(own, |kind| node(Grade::Sorted(own, kind), context)),
        );
        chain(sorted.rule(), Token::Cross, Grade::Pair)
    });
    grade.rule()
}

/// The `p` of `& p A`.
fn permission() -> Rule<GradeId> {
    let permission = recursive(|permission| {
        let simple = choice((
            word_of(just([Token::Numeral, Token::Slash, Token::Numeral])).map(Grade::Fraction),
            word(Token::Numeral).map(Grade::Numeral),
            word(Token::Upper).map(Grade::Named),
            word(Token::Lower).map(Grade::Variable),
        ));
        arithmetic(simple.map_with(node).or(parenthesised(permission)).rule(), Grade::Operation)
    });
    permission.rule()
}

/// `exists {a : K} . A`
fn quantified(
    quantifier: Quantifier,
    keyword: Token,
    kind: Rule<RingId>,
    ty: impl Parses<TypeId>,
) -> Rule<TypeId> {
    let binder = braced(kinded(kind)).delimited_by(just(keyword), just(Token::Dot));
    binder
        .then(ty)
        .map(move |(own, body)| Type::Quantified(quantifier, own, body))
        .map_with(node)
        .rule()
}

fn type_atom(ty: impl Parses<TypeId>, grade: Rule<GradeId>, kind: Rule<RingId>) -> Rule<TypeId> {
    let label = word(Token::Lower).then_ignore(rarely(|next| next == Token::Colon, any()));
    let part = label.or_not().then(ty.clone()).map_with(|(label, ty), context| {
        label.map_or(ty, |label| node(Type::Labelled(label, ty), context))
    });
    let tuple = parenthesised(part.separated_by(just(Token::Comma)).collect::<Vec<_>>()).map_with(
        |parts, context| match nested_right(parts, context, Type::Product) {
            Some(tuple) => widened(tuple, context),
            None => node(Type::Unit, context),
        },
    );
    let former = just(Token::Comma)
        .map_with(|_, context| Type::Named(implied(PAIR, context)))
        .map_with(node);
    let sorted =
        grade.clone().map(Type::Index).map_with(node).then_ignore(just(Token::CloseParen).rewind());
    let sorted = just(Token::Numeral).then(just(Token::Colon)).rewind().ignore_then(sorted);
    let rare = choice((former, quantified(Quantifier::Forall, Token::Forall, kind, ty), sorted));
    let rare = parenthesised(rarely(
        |next| matches!(next, Token::Comma | Token::Forall | Token::Numeral),
        rare,
    ));
    let constant = word(Token::Numeral)
        .map(Grade::Numeral)
        .or(word(Token::Decimal).map(Grade::Fraction))
        .map_with(node);
    let name = choice((
        word(Token::Upper).map(Type::Named),
        word(Token::Lower).map(Type::Variable),
        constant.or(sets()).map(Type::Index),
    ));
    choice((name.map_with(node), rare.map_with(widened), tuple)).named(Phrase::Type).rule()
}

fn ty(grade: Rule<GradeId>, kind: Rule<RingId>) -> Rule<TypeId> {
    let ty = recursive(|ty| {
        let atom = type_atom(ty.clone(), grade.clone(), kind.clone());
        let quoted = atom.clone().delimited_by(just(Token::Backquote), just(Token::Backquote));
        let next = atom.clone().map(|last| (last, false)).or(quoted.map(|head| (head, true)));
        let applied =
            atom.clone().foldl_with(next.repeated(), |before, (next, is_head), context| {
                node(
                    if is_head { Type::Applied(next, before) } else { Type::Applied(before, next) },
                    context,
                )
            });
        let many = just(Token::Bang).map_with(|_, context| Grade::Named(implied("Many", context)));
        let banged =
            many.map_with(node).then(atom.clone()).map(|(many, inner)| Type::Boxed(inner, many));
        let unbounded = |context: &mut Context<'_>| {
            let bounds =
                [Grade::Numeral(implied("0", context)), Grade::Named(implied("Inf", context))];
            let [low, high] = bounds.map(|bound| node(bound, context));
            node(Grade::Range(low, high), context)
        };
        let suffix = bracketed(grade.clone().or_not()).map_with(move |grade, context| {
            Suffix::Grade(grade.unwrap_or_else(|| unbounded(context)))
        });
        let applied = applied.rule();
        let operation = arithmetic(applied.clone(), Type::Operation);
        let guarantee =
            rarely(|next| next == Token::Guarantee, any().ignore_then(braced(word(Token::Upper))));
        let suffix =
            choice((suffix, Suffix::effect(operation.clone()), guarantee.map(Suffix::Guarantee)));
        let boxed = choice((operation, banged.map_with(node), borrowed(permission(), atom)))
            .named(Phrase::Type)
            .foldl_with(suffix.repeated(), Suffix::after);
        let arrow =
            just(Token::Percent).ignore_then(grade).or_not().then_ignore(just(Token::Arrow));
        let product = chain(boxed.rule(), Token::Cross, Type::Product).rule();
        // The body of an `exists` ends at an arrow.
        let operand = recursive(|operand| {
            rarely(
                |next| next == Token::Exists,
                quantified(Quantifier::Exists, Token::Exists, kind, operand),
            )
            .or(product)
        });
        let function =
            operand.then(arrow.then(ty.clone()).or_not()).map_with(|(from, rest), context| {
                match rest {
                    Some((grade, to)) => {
                        let arrow = grade.map_or(Arrow::Bare, Arrow::Graded);
                        node(Type::Function { from, arrow, to }, context)
                    }
                    None => from,
                }
            });
        rarely(|next| next == Token::Case, type_case(applied, ty)).or(function)
    });
    ty.rule()
}

fn scheme(grades: &Grades, types: &Types) -> Rule<Option<Box<Scheme>>> {
    let binders = names()
        .then(just(Token::Colon).ignore_then(types.sort.clone()).or_not())
        .map_with(|(names, sort), context| Binders {
            names,
            sort: sort.unwrap_or_else(|| node(Ring::Named(implied("_", context)), context)),
        });
    let binders = binders.separated_by(just(Token::Comma)).collect::<Vec<_>>();
    let quantifier = braced(binders.clone())
        .or(binders)
        .delimited_by(just(Token::Forall).named(Phrase::Type), just(Token::Dot));
    let scheme = quantifier.or_not().then(predicates(grades, types).or_not()).map(
        |(binders, predicates)| {
            let scheme = Scheme {
                binders: binders.unwrap_or_default(),
                predicates: predicates.unwrap_or_default(),
            };
            (scheme != Scheme::default()).then(|| Box::new(scheme))
        },
    );
    scheme.rule()
}

fn data(kind: Rule<RingId>, scheme: Rule<Option<Box<Scheme>>>, types: &Types) -> impl Parses<Data> {
    // `data T : Nat -> (a : Type) -> Type` has a parameter with no name, and then one called `a`.
    let named = parenthesised(kinded(kind.clone())).then_ignore(just(Token::Arrow));
    let unnamed = kind_operand(kind.clone()).then_ignore(just(Token::Arrow));
    let unnamed = unnamed
        .map_with(|kind, context| Parameter { name: implied("_", context), kind: Some(kind) });
    let further = named.or(unnamed).repeated().collect::<Vec<_>>().delimited_by(
        just(Token::Colon),
        crate::grammar::upper_word("Type").ignored().or(parenthesised(kind.clone()).ignored()),
    );
    let listed = word(Token::Upper)
        .then(types.atom.clone().repeated().collect())
        .map(|(name, fields)| Variant::Listed(name, fields));
    let variants = signed(scheme, types)
        .or(listed)
        .named(Phrase::Constructor)
        .separated_by(one_of([Token::Bar, Token::Semicolon]))
        .allow_trailing();
    word(Token::Upper)
        .then(parameter(kind).repeated().collect::<Vec<_>>())
        .then(further.or_not())
        .then_ignore(one_of([Token::Where, Token::Equals]))
        .then(variants.collect())
        .map(|(((name, mut parameters), unnamed), constructors)| {
            parameters.extend(unnamed.into_iter().flatten());
            Data { name, parameters, constructors }
        })
}

/// `f . g` is `compose f g`.
fn compositions(operand: Rule<TermId>) -> Rule<TermId> {
    let compose =
        one_of([Token::Dot, Token::Compose]).named(Phrase::Operator).map_with(|_, context| {
            node(Term::Name(node(SmolStr::new_static("compose"), context)), context)
        });
    operand.clone().foldl_with(compose.then(operand).repeated(), applied_infix).rule()
}

pub(super) fn item() -> Rule<Item> {
    let kind = kind();
    let grade = grade(kind.clone());
    let ty = ty(grade.clone(), kind.clone());
    let atom = type_atom(ty.clone(), grade.clone(), kind.clone());
    let grades = Grades { atom: grade.clone(), grade };
    let types = Types::around(ty, atom, kind.clone(), &grades);
    let scheme = scheme(&grades, &types);
    let patterns = Patterns::new(&types, false);
    let term = term(&grades, &types, &patterns, compositions).rule();

    let signature = word(Token::Lower)
        .then_ignore(just(Token::Colon))
        .then(scheme.clone().then(types.ty.clone()))
        .map(|(name, (scheme, ty))| Item::Signature(Declaration { name, scheme, ty }));
    let name = word_of(one_of([Token::Upper, Token::Lower]));
    let path = name.clone().separated_by(just(Token::Dot)).at_least(1).collect::<Vec<_>>();
    let hidden = parenthesised(name.separated_by(just(Token::Comma)).collect::<Vec<_>>());
    let module = path
        .clone()
        .ignore_then(just(Token::Hiding).ignore_then(hidden).or_not())
        .delimited_by(just(Token::Module), just(Token::Where));
    choice((
        signature,
        body(&grades, &types, &patterns, term),
        just(Token::Data).ignore_then(data(kind, scheme, &types)).map(|own| Item::Data(own.into())),
        just(Token::Import)
            .ignore_then(path)
            .map(|path| Item::Import(Import { path, ..Import::default() }.into())),
        just(Token::Extension).ignore_then(word(Token::Upper)).map(Item::Extension),
        module.map(|hidden| Item::Module { hidden: hidden.unwrap_or_default().into() }),
    ))
    .named(Phrase::Item)
    .rule()
}
