//! One call-by-name step, by substitution, exactly as the reduction rules give it. Types and grades
//! are substituted too, so the result is a typed core with no need to infer again.

use super::heap::State;
use super::machine::{Machine, Strategy};
use crate::{Sort, TypeKind};
use graded_grades::Grade;
use graded_syntax::ast::Shape;
use rustc_hash::FxHashMap;

use super::heap::{Closure, Thunk};
use super::matching::{Parts, Selection, select};
use super::readback::Reader;
use super::{Halt, Program};
use crate::Type;
use crate::core::{Arms, Case, Clause, Construction, Core, LocalId, Term, TermId};
use crate::types::data::Head;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Unfold,
    Beta,
    TypeBeta,
    BoxBeta,
    PairBeta,
    UnitBeta,
    CaseBeta,
    Push(Shape),
    Match,
    Primitive,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::Unfold => "unfold",
            Rule::Beta => "beta",
            Rule::TypeBeta => "betaType",
            Rule::BoxBeta => "betaBox",
            Rule::PairBeta => "betaPair",
            Rule::UnitBeta => "betaUnit",
            Rule::CaseBeta => "betaCase",
            Rule::Push(shape) => shape.keyword(),
            Rule::Match => "match",
            Rule::Primitive => "primitive",
        }
    }
}

/// A derived operation is one step, which may take this many of the machine's.
const DERIVED_FUEL: u64 = 10_000_000;

pub struct Step {
    pub rule: Rule,
    /// The subterm that was contracted.
    pub redex: TermId,
    pub result: Core,
}

/// `None` for a weak head normal form.
pub fn step<'a>(core: &'a Core, program: Program<'a>) -> Result<Option<Step>, Halt> {
    let (mut reader, start) = Reader::new(core, core.root);
    // The congruence rules lead from the root to the one place where a step can be.
    let (mut context, mut focus): (Vec<(TermId, usize)>, TermId) = (Vec::new(), core.root);
    let (rule, contracted) = loop {
        if let Some(contraction) = contract(&mut reader, &start.part(focus), program) {
            break contraction;
        }
        let is_pushed =
            context.last().is_some_and(|(parent, _)| matches!(core.terms[*parent], Term::Push(..)));
        let path = match &core.terms[focus] {
            Term::Apply(..) | Term::TypeApply(..) | Term::Push(..) => vec![0],
            Term::Promote(..) if is_pushed => vec![0],
            Term::Derive(own) => match Machine::new(program, Strategy::ByName, DERIVED_FUEL)
                .derive(&start.part(focus), own)?
            {
                Some(value) => {
                    break (
                        Rule::Primitive,
                        reader.thunk(&Thunk::new(State::Evaluated(value, None))),
                    );
                }
                None => return Ok(None),
            },
            Term::Operate(operation) => {
                let heads: Vec<Head> = operation
                    .operands
                    .iter()
                    .map_while(|operand| core.terms[*operand].head())
                    .collect();
                if heads.len() == operation.operands.len() {
                    break (Rule::Primitive, reader.add(leaf(Halt::operate(operation, &heads)?)));
                }
                vec![heads.len()]
            }
            Term::Case(case) => match choose(core, case) {
                (Selection::Matched(index, bound), _) => {
                    let clause = &case.clauses[index];
                    let bind = |body: Closure<'a>, (x, u): (&LocalId, TermId)| {
                        body.bind(*x, Thunk::delay(start.part(u)))
                    };
                    break (
                        rule_of(case),
                        reader.copy(
                            &clause
                                .locals
                                .iter()
                                .zip(bound)
                                .fold(with_witnesses(start.part(clause.body), case, clause), bind),
                        ),
                    );
                }
                (Selection::Needs(..), path) => path,
                (Selection::Nothing, _) => return Err(Halt::no_case(case)),
            },
            _ => return Ok(None),
        };
        for place in path {
            context.push((focus, place));
            focus = core.terms[focus].children()[place].1;
        }
    };
    let root = context
        .iter()
        .rev()
        .fold(contracted, |inner, (outer, hole)| reader.plug(&start.part(*outer), *hole, inner));
    Ok(Some(Step { rule, redex: focus, result: reader.finish(root)? }))
}

/// Binds the existential variables of a clause that has matched to what the values were built with.
fn with_witnesses<'a>(mut body: Closure<'a>, case: &Case, clause: &Clause) -> Closure<'a> {
    let (terms, mut existentials) = (&body.core.terms, clause.existentials.iter());
    let mut pending = Vec::from_iter(case.scrutinees.iter().rev().map(|(own, _)| *own));
    for head in clause.patterns.iter() {
        let Some(term) = pending.pop().filter(|_| head.is_some()).map(|own| &terms[own]) else {
            continue;
        };
        pending.extend(term.children().iter().rev().map(|(_, own)| *own));
        let witnesses = match term {
            Term::Pack(_, types) => vec![types[0].clone()],
            Term::Construct(own) => {
                let variant = own.constructor.variant();
                let hidden = variant
                    .scheme
                    .binders()
                    .zip(variant.sources.iter().flatten())
                    .filter(|(_, source)| source.is_none());
                hidden
                    .map(|((sort, index), _)| match sort {
                        Sort::Type => {
                            own.instances.types.get(index).cloned().unwrap_or_else(Type::k)
                        }
                        Sort::Grade => TypeKind::Index(
                            own.instances.grades.get(index).cloned().unwrap_or(Grade::PLACEHOLDER),
                        )
                        .into(),
                    })
                    .collect()
            }
            _ => Vec::new(),
        };
        for (witness, variable) in witnesses.iter().zip(&mut existentials) {
            body = body.bind_type(*variable, witness);
        }
    }
    body
}

/// Each eliminator has its own beta rule. All other matches share one rule.
fn rule_of(case: &Case) -> Rule {
    match case.arms() {
        Some(Arms::Boxed(..)) => Rule::BoxBeta,
        Some(Arms::Pair(..)) => Rule::PairBeta,
        Some(Arms::Unit(_)) => Rule::UnitBeta,
        Some(Arms::Sum(_)) => Rule::CaseBeta,
        None => Rule::Match,
    }
}

/// The result of an operation.
fn leaf(head: Head) -> Term {
    match head {
        Head::Constant(constant) => Term::Constant(constant),
        Head::Data(constructor) => Term::Construct(Box::new(Construction {
            constructor,
            instances: Default::default(),
            fields: Box::default(),
        })),
        _ => unreachable!("an operation gives a constant or a truth value"),
    }
}

/// Selects a clause. If a subterm must be reduced first, also gives the path to it from the match,
/// as child indices.
fn choose(core: &Core, case: &Case) -> (Selection<TermId>, Vec<usize>) {
    let roots: Vec<TermId> = case.scrutinees.iter().map(|(scrutinee, _)| *scrutinee).collect();
    let mut parents: FxHashMap<TermId, (Option<TermId>, usize)> =
        roots.iter().enumerate().map(|(place, root)| (*root, (None, place))).collect();
    let selection = select(case, 0, &roots, |term| {
        let head = core.terms[term].head()?;
        let parts: Parts<TermId> =
            core.terms[term].children().iter().map(|(_, part)| *part).collect();
        parents.extend(parts.iter().enumerate().map(|(place, part)| (*part, (Some(term), place))));
        Some((head, parts))
    });
    let needed =
        if let Selection::Needs(_, needed) = selection { Some(parents[&needed]) } else { None };
    let mut path: Vec<usize> =
        std::iter::successors(needed, |(parent, _)| Some(parents[&(*parent)?]))
            .map(|(_, place)| place)
            .collect();
    path.reverse();
    (selection, path)
}

fn contract<'a>(
    reader: &mut Reader,
    redex: &Closure<'a>,
    program: Program<'a>,
) -> Option<(Rule, TermId)> {
    let terms = &redex.core.terms;
    let substitute = |body: TermId, pairs: &[(LocalId, TermId)]| {
        let bind = |body: Closure<'a>, (x, u): &(LocalId, TermId)| {
            body.bind(*x, Thunk::delay(redex.part(*u)))
        };
        pairs.iter().fold(redex.part(body), bind)
    };
    let (rule, result) = match redex.node() {
        Term::Global(signature, _) => (Rule::Unfold, redex.unfold(program.body(signature)?, false)),
        Term::Apply(function, _, u) => match terms[*function] {
            Term::Lambda(x, t) => (Rule::Beta, substitute(t, &[(x, *u)])),
            _ => return None,
        },
        Term::TypeApply(function, ty) => match terms[*function] {
            Term::TypeLambda(a, t) => (Rule::TypeBeta, redex.part(t).bind_type(a, ty)),
            _ => return None,
        },
        Term::Push(shape, boxed) => {
            let Term::Promote(content, grade) = &terms[*boxed] else { return None };
            return Some((Rule::Push(*shape), push(reader, &redex.part(*content), grade)?));
        }
        _ => return None,
    };
    Some((rule, reader.copy(&result)))
}

fn push(reader: &mut Reader, content: &Closure<'_>, grade: &Grade) -> Option<TermId> {
    let mut boxed = |part: &TermId| {
        let part = reader.copy(&content.part(*part));
        reader.add(Term::Promote(part, grade.clone()))
    };
    let pushed = match content.node() {
        Term::Pair(t, u) => Term::Pair(boxed(t), boxed(u)),
        Term::Inject(side, t, other) => {
            Term::Inject(*side, boxed(t), Type::boxed(other.clone(), grade.clone()))
        }
        Term::Unit => Term::Unit,
        _ => return None,
    };
    Some(reader.add(pushed))
}
