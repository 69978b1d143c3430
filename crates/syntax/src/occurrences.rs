//! Every name in an item, and what it refers to. This needs no types, so it works on a broken body.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::ast::{
    self, Declaration, Item, Nodes, Pattern, PatternId, Term, TermId, Tree, Variant, WordId,
};
use crate::{Dialect, Span, descend};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Referent {
    /// A local variable, identified by the span of its binder.
    Local(Span),
    /// A type or grade variable of the definition.
    Variable,
    Value,
    Type,
    Constructor,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub name: SmolStr,
    pub span: Span,
    pub word: WordId,
    pub referent: Referent,
    /// For the binder of a local variable, the term that it is bound in.
    pub scope: Option<Span>,
}

/// In the order of the text.
pub fn occurrences(Tree { item, nodes }: &Tree, dialect: Dialect) -> Vec<Occurrence> {
    let mut walk = Walk { nodes, found: Vec::new(), bound: FxHashMap::default() };
    match item {
        Item::Type(name) => walk.add(*name, Referent::Type),
        Item::Synonym(name, parameters, _) => {
            walk.add(*name, Referent::Type);
            parameters.iter().for_each(|own| walk.add(own.name, Referent::Variable));
        }
        Item::Assume(declaration) | Item::Signature(declaration) => {
            walk.declaration(declaration, Referent::Value)
        }
        Item::Body { name, term } => {
            walk.add(*name, Referent::Value);
            walk.term(*term);
        }
        Item::Judgement { declaration, context, term, equals } => {
            walk.declaration(declaration, Referent::Value);
            let scope = nodes.span(*term).to(nodes.span(equals.unwrap_or(*term)));
            context.iter().for_each(|assumption| walk.bind(assumption.name, scope));
            [*term].into_iter().chain(*equals).for_each(|side| walk.term(side));
        }
        Item::Data(data) => {
            walk.add(data.name, Referent::Type);
            data.parameters
                .iter()
                .filter(|own| nodes[own.name] != "_")
                .for_each(|own| walk.add(own.name, Referent::Variable));
            for variant in &data.constructors {
                match variant {
                    Variant::Listed(name, _) | Variant::Record(name, _) => {
                        walk.add(*name, Referent::Constructor)
                    }
                    Variant::Signed(declaration) => {
                        walk.declaration(declaration, Referent::Constructor)
                    }
                }
            }
        }
        _ => {}
    }
    walk.types_and_grades(dialect.surface().promotes_data);
    // What is not written has an empty span.
    walk.found.retain(|own| own.span.start < own.span.end);
    walk.found.sort_by_key(|own| (own.span, own.scope.is_none()));
    walk.found.dedup_by_key(|own| own.span);
    walk.found
}

/// The names of terms and constructors in some patterns, and in a term that they bind in. A name that is bound
/// further out is a [`Referent::Value`].
pub(crate) fn occurrences_under(
    nodes: &Nodes,
    patterns: &[PatternId],
    body: TermId,
) -> Vec<Occurrence> {
    let mut walk = Walk { nodes, found: Vec::new(), bound: FxHashMap::default() };
    walk.under(patterns, body);
    walk.found
}

struct Walk<'a> {
    nodes: &'a Nodes,
    found: Vec<Occurrence>,
    /// The binders in scope for each name, innermost last.
    bound: FxHashMap<&'a str, Vec<Span>>,
}

impl Walk<'_> {
    fn add(&mut self, word: WordId, referent: Referent) {
        let (name, span) = (self.nodes[word].clone(), self.nodes.span(word));
        self.found.push(Occurrence { name, span, word, referent, scope: None });
    }

    fn bind(&mut self, word: WordId, scope: Span) {
        let (name, span) = (&self.nodes[word], self.nodes.span(word));
        self.found.push(Occurrence {
            name: name.clone(),
            span,
            word,
            referent: Referent::Local(span),
            scope: Some(scope),
        });
        self.bound.entry(name).or_default().push(span);
    }

    fn declaration(&mut self, declaration: &Declaration, referent: Referent) {
        self.add(declaration.name, referent);
        let binders = declaration.scheme.iter().flat_map(|scheme| &scheme.binders);
        binders.flat_map(|group| &group.names).for_each(|name| self.add(*name, Referent::Variable));
    }

    fn types_and_grades(&mut self, promotes_data: bool) {
        let nodes = self.nodes;
        for (_, ty) in nodes.all() {
            match ty.kind {
                ast::Type::Named(word) if !nodes[word].starts_with('(') => {
                    self.add(word, Referent::Type)
                }
                ast::Type::Variable(word)
                | ast::Type::Quantified(_, ast::Parameter { name: word, .. }, _) => {
                    self.add(word, Referent::Variable)
                }
                _ => {}
            }
        }
        for (_, grade) in nodes.all() {
            match &grade.kind {
                ast::Grade::Variable(word) => self.add(*word, Referent::Variable),
                ast::Grade::Set(members) if promotes_data => {
                    members.iter().for_each(|word| self.add(*word, Referent::Constructor));
                }
                _ => {}
            }
        }
        let is_built_in =
            |name: &str| !promotes_data && ["Type", "Grade", "Nat", "Kind"].contains(&name);
        for (_, kind) in nodes.all() {
            match kind.kind {
                ast::Ring::Named(word) if nodes[word].starts_with(char::is_lowercase) => {
                    self.add(word, Referent::Variable)
                }
                ast::Ring::Named(word) if nodes[word] != "_" && !is_built_in(&nodes[word]) => {
                    self.add(word, Referent::Type)
                }
                _ => {}
            }
        }
    }

    fn under(&mut self, patterns: &[PatternId], body: TermId) {
        self.within(patterns, self.nodes.span(body), |this| this.term(body));
    }

    fn use_of(&mut self, word: WordId) {
        let binder = self.bound.get(self.nodes[word].as_str()).and_then(|binders| binders.last());
        self.add(word, binder.map_or(Referent::Value, |span| Referent::Local(*span)));
    }

    fn within(&mut self, patterns: &[PatternId], scope: Span, inside: impl FnOnce(&mut Self)) {
        let (nodes, mut pending, mut names) = (self.nodes, patterns.to_vec(), Vec::new());
        while let Some(pattern) = pending.pop() {
            match &nodes[pattern] {
                Pattern::Variable(word) => names.push(*word),
                Pattern::Boxed(inner)
                | Pattern::Inject(_, inner)
                | Pattern::Annotated(inner, _) => pending.push(*inner),
                Pattern::Pair(left, right) => pending.extend([left, right]),
                Pattern::As(word, inner) => {
                    names.push(*word);
                    pending.push(*inner);
                }
                Pattern::Packed(word, inner) => {
                    self.add(*word, Referent::Variable);
                    pending.push(*inner);
                }
                Pattern::List(elements) => pending.extend(elements),
                Pattern::Construct(word, variables, fields) => {
                    variables.iter().for_each(|own| self.add(*own, Referent::Variable));
                    self.add(*word, Referent::Constructor);
                    pending.extend(fields);
                }
                Pattern::Record(word, fields) => {
                    self.add(*word, Referent::Constructor);
                    pending.extend(fields.iter().map(|(_, own)| own));
                }
                Pattern::Unit | Pattern::Literal(_) => {}
            }
        }
        names.iter().for_each(|word| self.bind(*word, scope));
        inside(self);
        names.iter().for_each(|word| _ = self.bound.entry(&nodes[*word]).or_default().pop());
    }

    fn term(&mut self, term: TermId) {
        let nodes = self.nodes;
        descend(|| match &nodes[term] {
            Term::Name(word) | Term::Instantiate(word, _) => self.use_of(*word),
            Term::Operations(first, rest) => {
                self.term(*first);
                for (word, own) in rest {
                    self.use_of(*word);
                    self.term(*own);
                }
            }
            Term::Record(subject, fields) => {
                self.term(*subject);
                fields.iter().for_each(|(_, own)| self.term(*own));
            }
            Term::Recursive(locals, body) => {
                self.within(
                    &Vec::from_iter(locals.iter().map(|own| own.pattern)),
                    nodes.span(term),
                    |this| {
                        for own in locals {
                            own.signature.iter().for_each(|(word, _)| this.use_of(*word));
                            this.term(own.value);
                        }
                        this.term(*body);
                    },
                );
            }
            Term::Constructor(word) => self.add(*word, Referent::Constructor),
            Term::Lambda(pattern, body) => self.under(&[*pattern], *body),
            Term::Equations(equations) => {
                for equation in equations {
                    self.use_of(equation.name);
                    self.under(&equation.parameters, equation.body);
                }
            }
            Term::Try { action, pattern, body, handler } => {
                self.term(*action);
                self.under(&[*pattern], *body);
                self.term(*handler);
            }
            Term::Let { pattern, scrutinee, body, .. }
            | Term::Bind { pattern, action: scrutinee, body } => {
                self.term(*scrutinee);
                self.under(&[*pattern], *body);
            }
            Term::Case { scrutinee, arms, .. } => {
                self.term(*scrutinee);
                arms.iter().for_each(|arm| self.under(&[arm.pattern], arm.body));
            }
            Term::TypeLambda(own, body) => {
                self.add(own.name, Referent::Variable);
                self.term(*body);
            }
            Term::Binary(_, left, right) | Term::Apply(left, right) | Term::Pair(left, right) => {
                [left, right].into_iter().for_each(|part| self.term(*part));
            }
            Term::If(parts) => parts.iter().for_each(|part| self.term(*part)),
            Term::List(elements) => elements.iter().for_each(|own| self.term(*own)),
            Term::Pack(_, inner, _)
            | Term::Negate(inner)
            | Term::TypeApply(inner, _)
            | Term::Promote(inner, _)
            | Term::Inject(_, inner)
            | Term::Push(_, inner)
            | Term::Annotated(inner, _) => self.term(*inner),
            Term::Hole(_) | Term::Literal(_) | Term::Unit | Term::Refused(_) => {}
        });
    }
}
