//! Makes a top-level definition of each local function of a `where`, and of each recursive one of a `let`. Such a
//! function can then be called any number of times, whatever the semiring. It takes the variables that it uses
//! from outside as further parameters:
//!
//! ```text
//! append xs ys = go xs                       append xs ys = go'append ys xs
//!   where go Nil = ys                        go'append = \ys -> { Nil = ys
//!         go (Cons x r) = Cons x (go r)                         ; (Cons x r) = Cons x (go'append ys r) }
//! ```

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::locals::lambdas;
use super::{fresh, rename};
use crate::Span;
use crate::ast::{
    Arrow, Binders, Declaration, Equation, Grade, Item, Local, Nodes, Pattern, Quantifier, Ring,
    Scheme, Term, TermId, Tree, Type, TypeId, WordId,
};
use crate::occurrences::{Occurrence, Referent, occurrences_under};

/// Whether a body may have a local function, judged from its bytes. Most have none, and need not be parsed early.
pub fn may_have_local_functions(body: &str) -> bool {
    let bytes = body.as_bytes();
    let mut after = 0;
    let binds_a_function = |sign: usize| {
        let left = &body[std::mem::replace(&mut after, sign + 1)..sign];
        let line = &left[memchr::memrchr2(b'\n', b';', left.as_bytes()).map_or(0, |own| own + 1)..];
        let starts_item = line.len() == sign
            || left[..left.len() - line.len()].ends_with('\n')
                && !line.starts_with(char::is_whitespace);
        let keyword = line.as_bytes().windows(4).rposition(|own| own == b"let ");
        let own = line[keyword.map_or(0, |own| own + 4)..].trim();
        let is_a_sign = !line.ends_with(['<', '>', '/']) && bytes.get(sign + 1) != Some(&b'=');
        let is_a_pattern = own.starts_with(['[', '%'])
            || own.starts_with('(')
                && own.bytes().position(|own| own == b')') == Some(own.len() - 1);
        is_a_sign
            && !starts_item
            && !is_a_pattern
            && own.contains(|own: char| own.is_whitespace() || "([".contains(own))
    };
    body.contains("where")
        || body.contains("let") && memchr::memchr_iter(b'=', bytes).any(binds_a_function)
}

/// How a calculus passes a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    /// Through `-o`, and in a box if it came out of one.
    Linear,
    Graded,
    Unrestricted,
}

/// One local function, as a definition. The spans of its trees are those of the body that it comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lifted {
    pub name: SmolStr,
    pub signature: Option<Tree>,
    /// Whether it has no signature, or one with `_` in it.
    pub is_inferred: bool,
    pub body: Tree,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lifting {
    /// The body with its local functions in their places, for an editor.
    pub written: Tree,
    /// The body without them.
    pub rest: Tree,
    pub functions: Vec<Lifted>,
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// Makes each function of a `let` recursive that uses its own name, unless that means something already.
fn tie(nodes: &mut Nodes, root: TermId, is_known: &dyn Fn(&SmolStr) -> bool) {
    let mut free = FxHashMap::<SmolStr, Vec<Span>>::default();
    for own in occurrences_under(nodes, &[], root)
        .into_iter()
        .filter(|own| own.referent == Referent::Value)
    {
        free.entry(own.name).or_default().push(own.span);
    }
    let knot = |(id, node): (TermId, &crate::ast::Node<Term>)| {
        let Term::Let { grade: None, pattern, scrutinee: value, body } = node.kind else {
            return None;
        };
        let (inner, ty) = if let Term::Annotated(inner, ty) = nodes[value] {
            (inner, Some(ty))
        } else {
            (value, None)
        };
        let (Pattern::Variable(word), Term::Lambda(..)) = (&nodes[pattern], &nodes[inner]) else {
            return None;
        };
        let uses_itself = free.get(&nodes[*word])?.iter().any(|own| holds(nodes.span(value), *own));
        let local = Local { pattern, signature: ty.map(|ty| (*word, ty)), value: inner };
        (uses_itself && !is_known(&nodes[*word]))
            .then(|| (id, Term::Recursive([local].into(), body)))
    };
    for (id, term) in Vec::from_iter(nodes.all().filter_map(knot)) {
        nodes.replace(id, term);
    }
}

/// A variable that a function takes from outside.
#[derive(Clone)]
struct Captured {
    name: SmolStr,
    binder: Span,
    is_boxed: bool,
}

struct Function {
    local: Local,
    /// Its name where it is bound, which identifies it.
    binder: Span,
    name: SmolStr,
    /// The binders of the outer variables that it uses, itself or through other local functions.
    captured: BTreeSet<Span>,
}

fn functions(
    nodes: &Nodes,
    found: &[Occurrence],
    name: &mut dyn FnMut(&SmolStr) -> SmolStr,
) -> BTreeMap<Span, Function> {
    let (mut all, bound) =
        (BTreeMap::new(), FxHashSet::from_iter(found.iter().map(|own| own.word)));
    for local in nodes
        .all()
        .flat_map(|(_, own)| if let Term::Recursive(all, _) = &own.kind { &all[..] } else { &[] })
    {
        // Backtracking leaves nodes behind that are in no term.
        let Pattern::Variable(word) = nodes[local.pattern] else { continue };
        if bound.contains(&word) {
            let (binder, extent) = (nodes.span(word), nodes.span(word).to(nodes.span(local.value)));
            let outer = |own: &Occurrence| match own.referent {
                Referent::Local(binder) if holds(extent, own.span) && !holds(extent, binder) => {
                    Some(binder)
                }
                _ => None,
            };
            let function = || Function {
                local: *local,
                binder,
                name: name(&nodes[word]),
                captured: found.iter().filter_map(outer).collect(),
            };
            all.entry(binder).or_insert_with(function);
        }
    }
    let direct =
        BTreeMap::from_iter(all.iter().map(|(binder, own)| (*binder, own.captured.clone())));
    for function in all.values_mut() {
        let (mut pending, extent) = (
            Vec::from_iter(function.captured.iter().copied()),
            function.binder.to(nodes.span(function.local.value)),
        );
        while let Some(next) = pending.pop() {
            pending.extend(
                direct
                    .get(&next)
                    .into_iter()
                    .flatten()
                    .filter(|own| !holds(extent, **own) && function.captured.insert(**own)),
            );
        }
        function.captured.retain(|own| !direct.contains_key(own));
    }
    all
}

/// The variables of a signature are its own, whether or not a `forall` lists them.
fn declaration(
    nodes: &mut Nodes,
    name: WordId,
    mut ty: TypeId,
    captured: usize,
    passing: Passing,
) -> Declaration {
    let (at, mut binders) = (nodes.span(ty), Vec::new());
    let omitted = nodes.add_at(SmolStr::new_static("_"), nodes.span(name));
    let inferred = nodes.add_at(Ring::Named(omitted), nodes.span(name));
    while let Type::Quantified(Quantifier::Forall, own, inner) = nodes[ty] {
        binders.push(Binders { names: vec![own.name], sort: own.kind.unwrap_or(inferred) });
        ty = inner;
    }
    let mut seen = FxHashSet::from_iter([&nodes[omitted]]);
    let types = || nodes.all::<Type>().map(|(_, own)| own).filter(|own| holds(at, own.span));
    seen.extend(types().filter_map(|own| {
        if let Type::Quantified(_, own, _) = own.kind { Some(&nodes[own.name]) } else { None }
    }));
    let of_grades = nodes.all().filter_map(|(_, own)| match own.kind {
        Grade::Variable(word) if holds(at, own.span) => Some(word),
        _ => None,
    });
    let variables = types()
        .filter_map(|own| if let Type::Variable(word) = own.kind { Some(word) } else { None })
        .chain(of_grades);
    binders.extend(
        variables
            .filter(|own| seen.insert(&nodes[*own]))
            .map(|own| Binders { names: vec![own], sort: inferred }),
    );
    for _ in 0..captured {
        let arrow = match passing {
            Passing::Linear => Arrow::Linear,
            Passing::Graded => {
                Arrow::Graded(nodes.add_at(Grade::Variable(omitted), nodes.span(name)))
            }
            Passing::Unrestricted => Arrow::Bare,
        };
        let from = nodes.add_at(Type::Variable(omitted), nodes.span(name));
        ty = nodes.add_at(Type::Function { from, arrow, to: ty }, at);
    }
    Declaration {
        name,
        scheme: (!binders.is_empty()).then(|| Scheme { binders, predicates: Vec::new() }.into()),
        ty,
    }
}

fn with_parameters(nodes: &mut Nodes, captured: &[Captured], value: TermId) -> TermId {
    let patterns = |nodes: &mut Nodes| {
        Vec::from_iter(captured.iter().map(|own| {
            let word = nodes.add_at(own.name.clone(), own.binder);
            let variable = nodes.add_at(Pattern::Variable(word), own.binder);
            if own.is_boxed { nodes.add_at(Pattern::Boxed(variable), own.binder) } else { variable }
        }))
    };
    let Term::Equations(equations) = nodes[value].clone() else {
        let patterns = patterns(nodes);
        return lambdas(nodes, &patterns, value);
    };
    let longer = equations
        .into_iter()
        .map(|own| Equation { parameters: [patterns(nodes), own.parameters].concat(), ..own });
    let longer = Term::Equations(longer.collect());
    nodes.add_at(longer, nodes.span(value))
}

/// `None` if the body has nothing to lift. `is_known` says whether a name means something at the top level, and
/// `name` gives a free top-level name for a local one.
pub fn lift(
    mut tree: Tree,
    passing: Passing,
    is_known: &dyn Fn(&SmolStr) -> bool,
    name: &mut dyn FnMut(&SmolStr) -> SmolStr,
) -> Option<Lifting> {
    let Item::Body { term: root, .. } = tree.item else { return None };
    tie(&mut tree.nodes, root, is_known);
    let found = occurrences_under(&tree.nodes, &[], root);
    let functions = Some(functions(&tree.nodes, &found, name)).filter(|own| !own.is_empty())?;
    let (written, nodes) = (tree.clone(), &mut tree.nodes);
    let binders = Vec::from_iter(found.iter().filter(|own| own.scope.is_some()));
    let mut variables = BTreeMap::new();
    for own in binders
        .iter()
        .filter(|own| functions.values().any(|user| user.captured.contains(&own.span)))
    {
        // A call passes the variable by its name, and so must not see another of that name.
        let is_a_rival = |other: &&Occurrence| {
            other.name == own.name
                && other.span != own.span
                && own.scope.is_some_and(|scope| holds(scope, other.span))
        };
        let name = if binders.iter().any(is_a_rival) {
            fresh(nodes, &format!("{}'", own.name))
        } else {
            own.name.clone()
        };
        rename(nodes, &found, own.span, &name);
        let is_boxed = passing == Passing::Linear
            && nodes.all().any(|(_, node)| {
                matches!(node.kind, Pattern::Boxed(_)) && holds(node.span, own.span)
            });
        variables.insert(own.span, Captured { name, binder: own.span, is_boxed });
    }
    let captured = |function: &Function| {
        Vec::from_iter(function.captured.iter().map(|own| variables[own].clone()))
    };
    let callees = FxHashMap::from_iter(found.iter().filter_map(|own| match own.referent {
        Referent::Local(binder) => Some((own.word, functions.get(&binder)?)),
        _ => None,
    }));
    callees.iter().for_each(|(word, own)| nodes.replace(*word, own.name.clone()));
    for (id, term) in Vec::from_iter(nodes.all::<Term>().map(|(id, own)| (id, own.kind.clone()))) {
        let (Term::Name(word) | Term::Instantiate(word, _)) = term else { continue };
        let (at, captured) =
            (nodes.span(id), callees.get(&word).map(|own| captured(own)).unwrap_or_default());
        let call = captured.into_iter().fold(term, |function, own| {
            let word = nodes.add_at(own.name, at);
            let variable = nodes.add_at(Term::Name(word), at);
            let argument = if own.is_boxed {
                nodes.add_at(Term::Promote(variable, None), at)
            } else {
                variable
            };
            Term::Apply(nodes.add_at(function, at), argument)
        });
        nodes.replace(id, call);
    }
    let is_a_group = |id: &TermId| matches!(nodes[*id], Term::Recursive(..));
    for id in Vec::from_iter(nodes.all().map(|(id, _)| id).filter(is_a_group)) {
        while let Term::Recursive(_, body) = nodes[id] {
            nodes.replace(id, nodes[body].clone());
        }
    }
    let items = Vec::from_iter(functions.values().map(|own| {
        let (name, captured) = (nodes.add_at(own.name.clone(), own.binder), captured(own));
        let has_blank = |ty: TypeId| nodes.words_in(nodes.span(ty)).any(|word| nodes[word] == "_");
        let is_inferred =
            !captured.is_empty() || own.local.signature.is_none_or(|(_, ty)| has_blank(ty));
        let signature = own
            .local
            .signature
            .map(|(_, ty)| Item::Signature(declaration(nodes, name, ty, captured.len(), passing)));
        (
            own.name.clone(),
            signature,
            is_inferred,
            Item::Body { name, term: with_parameters(nodes, &captured, own.local.value) },
        )
    }));
    let whole = |item: Item| Tree { item, nodes: tree.nodes.clone() };
    let functions = items.into_iter().map(|(name, signature, is_inferred, body)| Lifted {
        name,
        signature: signature.map(whole),
        is_inferred,
        body: whole(body),
    });
    Some(Lifting { functions: functions.collect(), written, rest: tree })
}
