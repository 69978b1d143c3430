//! The stages of a definition as text, for `--emit` and the snapshots.

use std::fmt::Write;

use graded_grades::{Relation, Solution, Verdict};
use graded_syntax::print;

use super::erase::{self, Detail, TypeWriter};
use crate::body::{Arms, BinderId, Body, Clause, Expr, ExprId};
use crate::core::{Core, LocalId, position};
use crate::infer::Cause;
use crate::{Anchor, Inference, Signature};

pub fn signature(signature: &Signature) -> String {
    print::item(&erase::signature(signature, crate::AS_DECLARED))
}

/// The lowered body, one expression a line.
pub fn body(body: &Body) -> String {
    let mut writer = TypeWriter::new(&body.signature.scheme, body.variables());
    let mut text = String::new();
    for (id, expr) in body.exprs.iter() {
        let _ = writeln!(text, "  {} = {}", reference(id), expression(body, expr, &mut writer));
    }
    text
}

fn reference(expr: ExprId) -> String {
    format!("e{}", position(expr))
}

fn place(anchor: &Anchor) -> String {
    if let Anchor::Expr(expr) = anchor { reference(*expr) } else { "a pattern".to_owned() }
}

fn expression(body: &Body, expr: &Expr, writer: &mut TypeWriter<'_>) -> String {
    let name =
        |binder: BinderId| format!("{}#{}", body.binders[binder].name.text(), position(binder));
    let mark = |writer: &mut TypeWriter<'_>, grade: &Option<_>| {
        grade
            .as_ref()
            .map_or(String::new(), |grade| format!(" {}", writer.show_marked_grade(grade)))
    };
    let e = |expr: &ExprId| reference(*expr);
    match expr {
        Expr::Invalid => "invalid".to_owned(),
        Expr::Hole(name, _) => name.to_string(),
        Expr::Local(binder) => name(*binder),
        Expr::Global(signature, None) => format!("global {}", signature.name),
        Expr::Global(signature, Some(given)) => {
            let mut parts: Vec<String> =
                given.types.iter().map(|ty| writer.show_type(ty)).collect();
            parts.extend(given.grades.iter().map(|grade| writer.show_marked_grade(grade)));
            format!("global {} @{{{}}}", signature.name, parts.join(", "))
        }
        Expr::Lambda(binder, None, inner) => format!("\\{} -> {}", name(*binder), e(inner)),
        Expr::Lambda(binder, Some(annotation), inner) => {
            let (ty, grade) = (writer.show_type(&annotation.ty), mark(writer, &annotation.grade));
            format!("\\({} : {ty}{grade}) -> {}", name(*binder), e(inner))
        }
        Expr::Apply(function, argument) => format!("{} {}", e(function), e(argument)),
        Expr::TypeLambda(variable, inner) => {
            format!("/\\{} -> {}", body.type_binders[variable.0].name, e(inner))
        }
        Expr::TypeApply(function, ty) => format!("{} @({})", e(function), writer.show_type(ty)),
        Expr::Promote(inner, grade) => format!("[{}{}]", e(inner), mark(writer, grade)),
        Expr::Match(elimination) => {
            let (grade, from) = (mark(writer, &elimination.grade), e(&elimination.scrutinee));
            let (pattern, inner) = match elimination.arms {
                Arms::Boxed(x, inner) => (format!("[{}]", name(x)), inner),
                Arms::Pair([x, y], inner) => (format!("({}, {})", name(x), name(y)), inner),
                Arms::Unit(inner) => ("()".to_owned(), inner),
                Arms::Sum(arms) => {
                    let [left, right] = arms.map(|(x, arm)| format!("{} -> {}", name(x), e(&arm)));
                    return format!("case{grade} {from} of {{ inj1 {left}; inj2 {right} }}");
                }
            };
            format!("let{grade} {pattern} = {from} in {}", e(&inner))
        }
        Expr::Pack(inner, types) => format!(
            "pack <{}, {}> as {}",
            writer.show_type(&types[0]),
            e(inner),
            writer.show_type(&types[1])
        ),
        Expr::Derive(derived, operands) => operands
            .iter()
            .fold(format!("({})", derived.verb.name()), |text, own| format!("{text} {}", e(own))),
        Expr::Unit => "()".to_owned(),
        Expr::Constant(constant) => constant.to_string(),
        Expr::Construct(constructor, fields) => fields
            .iter()
            .fold(constructor.variant().name.to_string(), |text, field| text + " " + &e(field)),
        Expr::Operate(primitive, operands) => operands
            .iter()
            .fold(format!("({})", primitive.name()), |text, own| text + " " + &e(own)),
        Expr::Clauses(source) => {
            let clause = |clause: &Clause| {
                let binders: String =
                    clause.binders.iter().map(|binder| format!(", {}", name(*binder))).collect();
                format!(
                    "{}{binders} -> {}",
                    erase::show_patterns(
                        &body.signature,
                        &clause.patterns,
                        source.scrutinees.len()
                    ),
                    e(&clause.body)
                )
            };
            let scrutinees: Vec<String> = source.scrutinees.iter().map(e).collect();
            let clauses: Vec<String> = source.clauses.iter().map(clause).collect();
            format!(
                "match{} {} with {{ {} }}",
                mark(writer, &source.grade),
                scrutinees.join(" "),
                clauses.join("; ")
            )
        }
        Expr::Pair(left, right) => format!("({}, {})", e(left), e(right)),
        Expr::Inject(side, inner) => format!("{} {}", side.keyword(), e(inner)),
        Expr::Push(shape, inner) => format!("{} {}", shape.keyword(), e(inner)),
        Expr::Annotated(inner, ty) => format!("({} : {})", e(inner), writer.show_type(ty)),
    }
}

/// Each constraint with its cause. Inference records none whose two sides are identical.
pub fn constraints(inference: &Inference) -> String {
    let mut writer = TypeWriter::for_core(&inference.draft);
    writer.numbers_unknowns = true;
    let draft = &inference.draft;
    let name =
        |local: &LocalId| format!("{}#{}", draft.locals[*local].name.text(), position(*local));
    let mut text = String::new();
    for (index, (constraint, cause)) in
        inference.problem.constraints.iter().zip(&inference.causes).enumerate()
    {
        let cause = match cause {
            Cause::Types { at, .. } => format!("the type of {}", place(at)),
            Cause::Written(at) => format!("the grade written in {}", reference(*at)),
            Cause::Usage(local) => format!("the uses of {}", name(local)),
            Cause::Arm { case, local, .. } => {
                format!("{} in an arm of {}", name(local), reference(inference.origins[*case]))
            }
            Cause::Branch(at) => format!("branching on {}", place(at)),
            Cause::Foreign(local, _) => format!("scaling {} by another semiring", name(local)),
            Cause::Cost(at) => format!("the cost of {}", place(at)),
            Cause::Resource(_) => "a resource".to_owned(),
            Cause::Level(at) => format!("the level of {}", reference(*at)),
            Cause::Push(_) => "matching several fields".to_owned(),
            Cause::Open(at) => format!("opening {}", place(at)),
            Cause::Hypothesis(at, _) => format!(
                "a hypothesis of {}",
                draft.terms[*at].scheme().map_or("an operation", |(name, _)| name)
            ),
        };
        let relation = if constraint.relation == Relation::Equal { "=" } else { "<=" };
        let (left, right) =
            (writer.show_grade(&constraint.left), writer.show_grade(&constraint.right));
        let assumed = Vec::from_iter(
            inference
                .problem
                .hypotheses_in(constraint.scope)
                .into_iter()
                .map(|own| writer.show_hypothesis(own)),
        );
        let assumed = if assumed.is_empty() {
            String::new()
        } else {
            format!("{{{}}} => ", assumed.join(", "))
        };
        let _ = writeln!(text, "  c{index}: {assumed}{left} {relation} {right}    -- {cause}");
    }
    text
}

pub fn solution(inference: &Inference, solution: &Solution) -> String {
    let mut writer = TypeWriter::for_core(&inference.draft);
    let mut text = String::new();
    for (index, value) in solution.values.iter().enumerate() {
        let value = value.as_ref().map_or("none".to_owned(), |value| writer.show_grade(value));
        let _ = writeln!(text, "  ?{index} = {value}");
    }
    for failure in &solution.failures {
        let verdict = match failure.verdict {
            Verdict::Refuted(_) | Verdict::Inexpressible => "refuted",
            Verdict::Undecided => "undecided",
            Verdict::TooLarge => "too large",
        };
        let constraints: Vec<String> =
            failure.constraints.iter().map(|c| format!("c{}", c.0)).collect();
        let _ = writeln!(text, "  {verdict}: {}", constraints.join(", "));
    }
    text
}

/// The definition as source, with every annotation that has a syntax.
pub fn core(core: &Core) -> String {
    let body = print::item(&erase::body(core, Detail::Everything));
    match core.signature.role {
        role if role.is_sequent() => format!("{body}\n"),
        _ => format!("{}\n{body}\n", signature(&core.signature)),
    }
}
