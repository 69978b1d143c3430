//! Granule's items, types and grades. Its terms and patterns are the shared ones.

use chumsky::prelude::*;
use smol_str::SmolStr;

use crate::grammar::equations::body;
use crate::grammar::patterns::Patterns;
use crate::grammar::terms::{applied_infix, term};
use crate::grammar::types::{Grades, Types, chain, set};
use crate::grammar::{
    Context, Parses, Phrase, Rule, State, braced, braced_list, bracketed, matched, names,
    nested_right, node, parenthesised, widened, word, word_of,
};

use crate::ast::{
    Arrow, Binders, Data, Declaration, Grade, GradeId, Import, Item, Parameter, Ring, RingId,
    Scheme, Term, TermId, Type, TypeId, Variant, WordId,
};
use crate::token::Token;

/// A word that is not in the source, such as the `Many` of `!A`. It gets the span of the rule's
/// match.
fn implied(text: &str, context: &mut Context<'_>) -> WordId {
    node(SmolStr::new(text), context)
}

fn kind() -> Rule<RingId> {
    let kind = recursive(|kind| {
        let name = word_of(one_of([Token::Upper, Token::Lower]));
        let atom = name.clone().map(Ring::Named).map_with(node).or(parenthesised(kind.clone()));
        let applied = name.then(atom.clone()).map(|(head, last)| Ring::Given(head, last));
        let product = chain(applied.map_with(node).or(atom).rule(), Token::Cross, Ring::Product);
        product.then(just(Token::Arrow).ignore_then(kind).or_not()).map_with(
            |(from, to), context| to.map_or(from, |to| node(Ring::Arrow(from, to), context)),
        )
    });
    kind.named(Phrase::Kind).rule()
}

fn grade(kind: Rule<RingId>) -> Rule<GradeId> {
    let grade = recursive(|grade| {
        let sets = set().then(just(Token::Dot).or_not()).map_with(|(names, dot), context| {
            let (members, unstated) = (node(Grade::Set(names), context), implied("_", context));
            let (head, unstated) = (
                implied(dot.map_or("Set", |_| "SetOp"), context),
                node(Ring::Named(unstated), context),
            );
            Grade::Sorted(members, node(Ring::Given(head, unstated), context))
        });
        let simple = choice((
            word(Token::Numeral).map(Grade::Numeral),
            word_of(one_of([Token::Upper, Token::Infinity])).map(Grade::Named),
            word(Token::Lower).map(Grade::Variable),
            sets,
        ));
        let group = parenthesised(chain(grade, Token::Comma, Grade::Pair)).map_with(widened);
        let atom = simple.map_with(node).or(group).named(Phrase::Grade).rule();
        let product = chain(atom, Token::Star, Grade::Product).rule();
        let sum = chain(product, Token::Plus, Grade::Sum).rule();
        let range = chain(sum, Token::DotDot, Grade::Range).rule();
        let sorted = range.then(just(Token::Colon).ignore_then(kind).or_not()).map_with(
            |(own, kind), context| kind.map_or(own, |kind| node(Grade::Sorted(own, kind), context)),
        );
        chain(sorted.rule(), Token::Cross, Grade::Pair)
    });
    grade.rule()
}

fn type_atom(ty: impl Parses<TypeId>) -> Rule<TypeId> {
    let tuple = parenthesised(ty.separated_by(just(Token::Comma)).collect::<Vec<_>>()).map_with(
        |parts, context| match nested_right(parts, context, Type::Product) {
            Some(tuple) => widened(tuple, context),
            None => node(Type::Unit, context),
        },
    );
    let name = word(Token::Upper).map(Type::Named).or(word(Token::Lower).map(Type::Variable));
    name.map_with(node).or(tuple).named(Phrase::Type).rule()
}

fn ty(grade: Rule<GradeId>) -> Rule<TypeId> {
    let ty = recursive(|ty| {
        let atom = type_atom(ty.clone());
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
        let banged = many.map_with(node).then(atom).map(|(many, inner)| Type::Boxed(inner, many));
        let unbounded = |context: &mut Context<'_>| {
            let bounds =
                [Grade::Numeral(implied("0", context)), Grade::Named(implied("Inf", context))];
            let [low, high] = bounds.map(|bound| node(bound, context));
            node(Grade::Range(low, high), context)
        };
        let suffix = bracketed(grade.clone().or_not())
            .map_with(move |grade, context| grade.unwrap_or_else(|| unbounded(context)));
        let boxed = applied
            .or(banged.map_with(node))
            .named(Phrase::Type)
            .foldl_with(suffix.repeated(), |inner, grade, context| {
                node(Type::Boxed(inner, grade), context)
            });
        let arrow =
            just(Token::Percent).ignore_then(grade).or_not().then_ignore(just(Token::Arrow));
        chain(boxed.rule(), Token::Cross, Type::Product).then(arrow.then(ty).or_not()).map_with(
            |(from, rest), context| match rest {
                Some((grade, to)) => {
                    let arrow = grade.map_or(Arrow::Bare, Arrow::Graded);
                    node(Type::Function { from, arrow, to }, context)
                }
                None => from,
            },
        )
    });
    ty.rule()
}

fn scheme(kind: Rule<RingId>, grade: Rule<GradeId>) -> Rule<Option<Box<Scheme>>> {
    let binders = names().then(just(Token::Colon).ignore_then(kind).or_not()).map_with(
        |(names, sort), context| Binders {
            names,
            sort: sort.unwrap_or_else(|| node(Ring::Named(implied("_", context)), context)),
        },
    );
    let binders = binders.separated_by(just(Token::Comma)).collect::<Vec<_>>();
    let quantifier = braced(binders.clone())
        .or(binders)
        .delimited_by(just(Token::Forall).named(Phrase::Type), just(Token::Dot));
    let pushable = just(Token::Upper)
        .map_with(|_, context| {
            let span = matched(context);
            let state: &State = context.state();
            &state.text[span.range()] == "Pushable"
        })
        .filter(|is_pushable| *is_pushable)
        .ignore_then(grade.clone());
    let relation = one_of([Token::AtMost, Token::AtLeast, Token::EqualsEquals]);
    let constraint = pushable.map(Err).or(group((grade.clone(), relation, grade)).map(Ok));
    let constraints = braced_list(constraint).then_ignore(just(Token::Implies));
    let scheme = quantifier.or_not().then(constraints.or_not()).map(|(binders, constraints)| {
        let mut scheme = Scheme { binders: binders.unwrap_or_default(), ..Scheme::default() };
        for constraint in constraints.into_iter().flatten() {
            match constraint {
                Err(grade) => scheme.pushable.push(grade),
                Ok((left, relation, right)) => {
                    scheme.hypotheses.extend((relation != Token::AtLeast).then_some((left, right)));
                    scheme.hypotheses.extend((relation != Token::AtMost).then_some((right, left)));
                }
            }
        }
        (scheme != Scheme::default()).then(|| Box::new(scheme))
    });
    scheme.rule()
}

fn data(kind: Rule<RingId>, scheme: Rule<Option<Box<Scheme>>>, types: &Types) -> impl Parses<Data> {
    let kinded = just(Token::Colon).ignore_then(kind);
    let parameter = choice((
        word(Token::Lower).map(|name| Parameter { name, kind: None }),
        parenthesised(word(Token::Lower).then(kinded.clone()))
            .map(|(name, kind)| Parameter { name, kind: Some(kind) }),
    ));
    // `data T : Type -> Type` has a parameter with no name.
    let unnamed = kinded.map_with(|mut kind, context| {
        let mut parameters = Vec::new();
        while let Ring::Arrow(from, to) = context.state().nodes[kind] {
            let name = implied(&format!("t{}'", parameters.len()), context);
            parameters.push(Parameter { name, kind: Some(from) });
            kind = to;
        }
        parameters
    });
    let signed = word(Token::Upper)
        .then_ignore(just(Token::Colon))
        .then(scheme.then(types.ty.clone()))
        .map(|(name, (scheme, ty))| Variant::Signed(Declaration { name, scheme, ty }));
    let listed = word(Token::Upper)
        .then(types.atom.clone().repeated().collect())
        .map(|(name, fields)| Variant::Listed(name, fields));
    let variants = signed
        .or(listed)
        .named(Phrase::Constructor)
        .separated_by(one_of([Token::Bar, Token::Semicolon]))
        .allow_trailing();
    word(Token::Upper)
        .then(parameter.repeated().collect::<Vec<_>>())
        .then(unnamed.or_not())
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
    let (ty, scheme) = (ty(grade.clone()), scheme(kind.clone(), grade.clone()));
    let grades = Grades { atom: grade.clone(), grade };
    let types = Types::around(ty.clone(), type_atom(ty), &grades);
    let patterns = Patterns::new(&types);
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
        body(&patterns, term),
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
