//! Graded to linear: `A %r -> B` becomes `T(A) [r] -o T(B)`, so each argument is passed in a box.
//! Translations 1, 5 and 8.

use graded_hir::core::{Arms, Case, Form, LocalId, Name, Term, TermId};
use graded_hir::types::data::{Head, Patterns, split_pattern};
use graded_hir::{Mode, Type, TypeKind};
use graded_syntax::ast::Shape;
use smol_str::{SmolStr, format_smolstr};

use super::builder::{Builder, Rules, Types};
use super::callbacks;

pub(crate) struct Boxing;

impl Rules for Boxing {
    fn ty(types: &mut Types<Self>, ty: &Type) -> Type {
        match ty.kind() {
            TypeKind::Function(from, Mode::Graded(grade), to) => Type::function(
                Type::boxed(types.of(from), grade.clone()),
                Mode::Linear,
                types.of(to),
            ),
            _ => types.homomorphic(ty),
        }
    }

    fn term(builder: &mut Builder<'_, Self>, term: TermId) -> TermId {
        match &builder.source.terms[term] {
            // A parameter that is only matched needs no `let [x]`: the match's patterns open its
            // box, by the next rule.
            Term::Lambda(x, _) if builder.source.locals[*x].name == Name::Parameter => {
                let parameter = &mut builder.target.locals[*x];
                let grade =
                    parameter.mode.grade().expect("the graded family has graded variables only");
                (parameter.ty, parameter.mode) =
                    (Type::boxed(parameter.ty.clone(), grade.clone()), Mode::Linear);
                builder.homomorphic(term)
            }
            // case [T(t)] of { [p] -> T(u); … }
            Term::Case(case) if matches!(case.form, Form::Clauses(_)) => {
                let source = builder.source;
                let scrutinee = |(own, mode): &(TermId, Mode)| {
                    let translated = builder.term(*own);
                    let is_boxed = matches!(source.terms[*own], Term::Local(x) if source.locals[x].name == Name::Parameter);
                    let grade = mode.grade().filter(|_| !is_boxed && !case.clauses.is_empty());
                    (
                        grade.map_or(translated, |grade| {
                            builder.add(Term::Promote(translated, grade.clone()))
                        }),
                        Mode::Linear,
                    )
                };
                let scrutinees = case.scrutinees.iter().map(scrutinee).collect();
                let boxed = builder.case(case, scrutinees, box_each);
                builder.add(boxed)
            }
            // \y -> let [x] = y in T(t)
            Term::Lambda(x, body) => {
                let body = builder.term(*body);
                let (y, body) = from_box(builder, *x, body);
                builder.lambda(y, body)
            }
            // T(t) [T(u)]
            Term::Apply(function, Mode::Graded(grade), argument) => {
                let grade = builder.sorted_as_arrow(grade, *function);
                let (function, argument) = (builder.term(*function), builder.term(*argument));
                let boxed = builder.add(Term::Promote(argument, grade));
                builder.add(Term::Apply(function, Mode::Linear, boxed))
            }
            // An eliminator of a pair, a sum or unit goes through a push. For a pair:
            // let (p, q) = pushPair [T(t)] in let [x] = p in let [y] = q in T(u)
            own if let Some((scrutinee, Mode::Graded(grade), arms)) = own.as_eliminator()
                && !own.is_unboxing() =>
            {
                let scrutinee = builder.term(scrutinee);
                let boxed = builder.add(Term::Promote(scrutinee, grade.clone()));
                let (shape, arms) = match arms.map(|body| builder.term(body)) {
                    Arms::Pair([x, y], body) => {
                        let (q, body) = from_box(builder, y, body);
                        let (p, body) = from_box(builder, x, body);
                        (Shape::Pair, Arms::Pair([p, q], body))
                    }
                    Arms::Sum(arms) => {
                        let arms = arms.map(|(x, body)| from_box(builder, x, body));
                        (Shape::Sum, Arms::Sum(arms))
                    }
                    unit => (Shape::Unit, unit),
                };
                let pushed = builder.add(Term::Push(shape, boxed));
                let shared = own.shared().to_vec();
                builder.add(Case { shared, ..Case::eliminator(pushed, Mode::Linear, arms) }.into())
            }
            Term::Derive(own) => {
                let translated = builder.homomorphic(term);
                let arrows = own
                    .scheme
                    .arguments()
                    .map(|own| vec![true; callbacks::arrows_in(own)])
                    .collect();
                callbacks::adapt(&mut builder.target, translated, arrows);
                translated
            }
            _ => builder.homomorphic(term),
        }
    }
}

/// Turns each pattern `p` of a clause into `[p]`.
fn box_each(mut patterns: &Patterns) -> Vec<Option<Head>> {
    let mut boxed = Vec::new();
    while !patterns.is_empty() {
        let (first, rest) = split_pattern(patterns);
        boxed.extend([Some(Head::Boxed)].iter().chain(first).cloned());
        patterns = rest;
    }
    boxed
}

/// A new linear variable `y`, and `let [x] = y in body`.
fn from_box(builder: &mut Builder<'_, Boxing>, x: LocalId, body: TermId) -> (LocalId, TermId) {
    let content = &builder.target.locals[x];
    let grade = content.mode.grade().expect("the graded family has graded variables only");
    let hint = match content.name.text().as_str() {
        "_" => SmolStr::new_static("unused"),
        name => format_smolstr!("{name}'"),
    };
    let y = builder.fresh(hint, Type::boxed(content.ty.clone(), grade.clone()), Mode::Linear);
    let boxed = builder.variable(y);
    (y, builder.unbox(x, boxed, body))
}
