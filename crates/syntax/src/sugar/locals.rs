//! The bindings of a `let`, which come into scope one after another, and of a `where`, which all see each other.

use rustc_hash::FxHashMap;

use super::guards::{Overlap, Right, overlap, unguarded};
use crate::ast::{
    Annotation, Equation, GradeId, Local, Nodes, Pattern, PatternId, Refusal, Sugar, Term, TermId,
    TypeId, WordId,
};
use crate::occurrences::{Referent, occurrences_under};
use crate::{Span, dependency_order};

#[derive(Clone)]
pub(crate) struct Binding {
    pub(crate) grade: Option<GradeId>,
    pub(crate) pattern: PatternId,
    pub(crate) parameters: Vec<PatternId>,
    pub(crate) ty: Option<TypeId>,
    pub(crate) value: Value,
}

#[derive(Clone)]
pub(crate) enum Value {
    /// `= t`, or guards.
    Term(Right),
    /// `<- t`
    Action(TermId),
    /// It is a signature for the next binding.
    Missing,
}

/// One binding, or the equations of one function, with any signature.
struct Defined {
    grade: Option<GradeId>,
    local: Local,
    runs: bool,
    is_a_function: bool,
    /// Whether it has a signature or several equations, as a top-level function may.
    is_declared: bool,
}

fn name(nodes: &Nodes, binding: &Binding) -> Option<WordId> {
    if let Pattern::Variable(word) = nodes[binding.pattern] { Some(word) } else { None }
}

fn have_one_name(nodes: &Nodes, first: &Binding, second: &Binding) -> bool {
    name(nodes, first).zip(name(nodes, second)).is_some_and(|(a, b)| nodes[a] == nodes[b])
}

/// Whether a pattern has a part that says that other values are possible.
fn chooses(nodes: &Nodes, pattern: PatternId) -> bool {
    crate::descend(|| match &nodes[pattern] {
        Pattern::Literal(_) | Pattern::Inject(..) | Pattern::List(_) => true,
        Pattern::Construct(_, _, fields) => {
            fields.is_empty() || fields.iter().any(|own| chooses(nodes, *own))
        }
        Pattern::Pair(left, right) => chooses(nodes, *left) || chooses(nodes, *right),
        Pattern::Boxed(inner) | Pattern::As(_, inner) | Pattern::Annotated(inner, _) => {
            chooses(nodes, *inner)
        }
        _ => false,
    })
}

/// In a `let`, a function may shadow one of the same name. So two are equations of one only if the first is partial.
fn is_partial(nodes: &Nodes, first: &Binding, second: &Binding) -> bool {
    matches!(&first.value, Value::Term(own) if own.last.is_none())
        || overlap(nodes, &first.parameters, &second.parameters) == Overlap::Never
        || first.parameters.iter().any(|own| chooses(nodes, *own))
}

/// The term of a function's equations, of which there is at least one.
pub(crate) fn function(
    nodes: &mut Nodes,
    names: &[WordId],
    clauses: Vec<(Vec<PatternId>, Right)>,
) -> TermId {
    let mut plain = unguarded(nodes, clauses);
    if plain.len() == 1 {
        let (_, parameters, body) = plain.remove(0);
        return lambdas(nodes, &parameters, body);
    }
    let span = nodes.span(names[0]).to(nodes.span(plain[plain.len() - 1].2));
    let equations = plain.into_iter().map(|(place, parameters, body)| Equation {
        name: names[place],
        parameters,
        body,
    });
    nodes.add_at(Term::Equations(equations.collect()), span)
}

pub(crate) fn lambdas(nodes: &mut Nodes, parameters: &[PatternId], body: TermId) -> TermId {
    parameters.iter().rfold(body, |body, own| {
        nodes.add_at(Term::Lambda(*own, body), nodes.span(*own).to(nodes.span(body)))
    })
}

/// Takes the first definition off some bindings.
fn next(
    nodes: &mut Nodes,
    bindings: &mut &[Binding],
    may_shadow: bool,
    has_equations: bool,
) -> Defined {
    let signature = match *bindings {
        [own @ Binding { value: Value::Missing, .. }, next, ..]
            if have_one_name(nodes, own, next) =>
        {
            *bindings = &bindings[1..];
            nodes.note(Sugar::Removed);
            name(nodes, own).zip(own.ty)
        }
        _ => None,
    };
    let first @ Binding { grade, pattern, parameters, ty, value } = &bindings[0];
    let goes_on = |pair: &&[Binding]| {
        let is_an_equation =
            |own: &Binding| !own.parameters.is_empty() && matches!(own.value, Value::Term(_));
        has_equations
            && pair.iter().all(is_an_equation)
            && have_one_name(nodes, &pair[0], &pair[1])
            && (!may_shadow || signature.is_some() || is_partial(nodes, &pair[0], &pair[1]))
    };
    let equations;
    (equations, *bindings) = bindings.split_at(1 + bindings.windows(2).take_while(goes_on).count());
    let (runs, is_a_function) =
        (matches!(value, Value::Action(_)), !parameters.is_empty() && name(nodes, first).is_some());
    let mut value = match value {
        Value::Missing => {
            nodes.note(Sugar::Removed);
            nodes.add_at(Term::Refused(Refusal::LoneSignature), nodes.span(*pattern))
        }
        Value::Action(action) => *action,
        Value::Term(right) if equations.len() == 1 => {
            let body = right.term(nodes, None);
            lambdas(nodes, parameters, body)
        }
        Value::Term(_) => {
            nodes.note(Sugar::Removed);
            let names = Vec::from_iter(equations.iter().filter_map(|own| name(nodes, own)));
            let clause = |own: &Binding| {
                if let Value::Term(right) = &own.value {
                    Some((own.parameters.clone(), right.clone()))
                } else {
                    None
                }
            };
            function(nodes, &names, equations.iter().filter_map(clause).collect())
        }
    };
    let mut pattern = *pattern;
    match ty.or(signature.filter(|_| !is_a_function).map(|(_, own)| own)) {
        Some(ty) if runs => {
            pattern = nodes.add_at(
                Pattern::Annotated(pattern, Annotation { ty, grade: None }),
                nodes.span(pattern),
            )
        }
        Some(ty) => value = nodes.add_at(Term::Annotated(value, ty), nodes.span(value)),
        None => {}
    }
    let is_declared = is_a_function && (signature.is_some() || equations.len() > 1);
    Defined {
        grade: *grade,
        local: Local { pattern, signature, value },
        runs,
        is_a_function,
        is_declared,
    }
}

fn definitions(
    nodes: &mut Nodes,
    mut bindings: &[Binding],
    may_shadow: bool,
    has_equations: bool,
) -> Vec<Defined> {
    std::iter::from_fn(|| {
        (!bindings.is_empty()).then(|| next(nodes, &mut bindings, may_shadow, has_equations))
    })
    .collect()
}

impl Defined {
    fn around(&self, body: TermId) -> Term {
        let Local { pattern, value, .. } = self.local;
        match self.runs {
            true => Term::Bind { pattern, action: value, body },
            false => Term::Let { grade: self.grade, pattern, scrutinee: value, body },
        }
    }
}

/// `whole` is the span of the `let`. A dialect without `has_equations` has no local functions of several.
pub(crate) fn bind_let(
    nodes: &mut Nodes,
    bindings: &[Binding],
    body: TermId,
    whole: Span,
    has_equations: bool,
) -> TermId {
    definitions(nodes, bindings, true, has_equations).into_iter().rfold(body, |body, own| {
        let term = if own.is_declared {
            Term::Recursive([own.local].into(), body)
        } else {
            own.around(body)
        };
        nodes.add_at(term, nodes.span(own.local.pattern).to(whole))
    })
}

/// Each group of definitions comes into scope after those that it uses.
pub(super) fn bind_where(nodes: &mut Nodes, bindings: &[Binding], body: TermId) -> TermId {
    nodes.note(Sugar::Removed);
    let (all, mut owners) = (definitions(nodes, bindings, false, true), FxHashMap::default());
    let (nothing, span) = (nodes.add(Term::Unit), nodes.span(body));
    for (place, own) in all.iter().enumerate() {
        for binder in occurrences_under(nodes, &[own.local.pattern], nothing) {
            if binder.scope.is_some()
                && binder.name != "_"
                && owners.insert(binder.name, place).is_some()
            {
                return nodes.add_at(Term::Refused(Refusal::DefinedTwice), binder.span);
            }
        }
    }
    let needs = Vec::from_iter(all.iter().enumerate().map(|(place, own)| {
        let free = occurrences_under(nodes, &[], own.local.value)
            .into_iter()
            .filter(|own| own.referent == Referent::Value);
        // Actions keep their order.
        let earlier = all[..place].iter().rposition(|other| own.runs && other.runs);
        Vec::from_iter(free.filter_map(|own| owners.get(&own.name).copied()).chain(earlier))
    }));
    let end = all.iter().map(|own| nodes.span(own.local.value).end).fold(span.end, u32::max);
    dependency_order(&needs).into_iter().rfold(body, |body, group| {
        let is_cyclic = group.len() > 1 || needs[group[0]].contains(&group[0]);
        let (term, span) = match group.iter().map(|own| &all[*own]).find(|own| !own.is_a_function) {
            None => (
                Term::Recursive(group.iter().map(|own| all[*own].local).collect(), body),
                Span { end, ..span },
            ),
            Some(own) if is_cyclic => {
                (Term::Refused(Refusal::RecursiveValue), nodes.span(own.local.pattern))
            }
            Some(own) => (own.around(body), Span { end, ..span }),
        };
        nodes.add_at(term, span)
    })
}
