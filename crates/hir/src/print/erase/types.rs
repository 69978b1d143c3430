//! Writes types, grades and schemes.

use std::sync::Arc;

use graded_grades::{Compound, Extended, Grade, Literal, Ring};
use graded_syntax::ast::{self, GradeId, Nodes, RingId, TypeId, WordId};
use graded_syntax::{Dialect, descend, print};
use rustc_hash::FxHashSet;
use smol_str::{SmolStr, ToSmolStr, format_smolstr};

use super::Mentioned;
use crate::core::Core;
use crate::types::data::Constructor;
use crate::{
    AS_DECLARED, GlobalName, Kind, Mode, ModuleId, Signature, Sort, Space, Spelling, Type,
    TypeKind, TypeVariable,
};

pub struct TypeWriter<'a> {
    pub(crate) nodes: Nodes,
    signature: &'a Signature,
    /// The name of each type variable that the scheme or a `/\` binds.
    rigid: Vec<SmolStr>,
    /// The names given to the enclosing quantifiers.
    quantified: Vec<SmolStr>,
    /// The names of the enclosing `forall`s and `/\`s. A new binder avoids them, so it cannot
    /// capture.
    taken: FxHashSet<SmolStr>,
    /// Whether an unknown grade is shown by its number. Messages show `_`.
    pub(crate) numbers_unknowns: bool,
    dialect: Dialect,
    spelling: Spelling<'a>,
    pub(super) mentioned: Mentioned,
}

impl<'a> TypeWriter<'a> {
    pub(crate) fn for_signature(signature: &'a Signature) -> Self {
        TypeWriter::new(signature, signature.scheme.type_names().collect())
    }

    pub(crate) fn for_core(core: &'a Core) -> Self {
        TypeWriter {
            dialect: core.language.dialect,
            ..TypeWriter::new(&core.signature, core.type_names.clone())
        }
    }

    pub(crate) fn new(signature: &'a Signature, rigid: Vec<SmolStr>) -> Self {
        let (nodes, quantified, taken) = Default::default();
        TypeWriter {
            nodes,
            signature,
            rigid,
            quantified,
            taken,
            numbers_unknowns: false,
            dialect: Dialect::default(),
            spelling: AS_DECLARED,
            mentioned: Mentioned::default(),
        }
    }

    pub(super) fn spelled(self, spelling: Spelling<'a>) -> Self {
        TypeWriter { spelling, ..self }
    }

    pub(crate) fn show_type(&mut self, ty: &Type) -> String {
        let ty = self.ty(ty);
        print::ty(&self.nodes, ty, self.dialect)
    }

    pub(crate) fn show_grade(&mut self, grade: &Grade) -> String {
        let grade = self.grade(grade);
        print::grade(&self.nodes, grade)
    }

    pub(crate) fn show_marked_grade(&mut self, grade: &Grade) -> String {
        let grade = self.grade(grade);
        print::marked_grade(&self.nodes, grade)
    }

    pub(super) fn word(&mut self, text: &SmolStr) -> WordId {
        self.nodes.add(text.clone())
    }

    pub(super) fn global(&mut self, space: Space, name: &GlobalName) -> WordId {
        self.nodes.add((self.spelling)(space, name))
    }

    pub(super) fn value(&mut self, signature: &Arc<Signature>) -> WordId {
        let word = self.global(Space::Value, &signature.name);
        self.mentioned.values.entry(self.nodes[word].clone()).or_insert_with(|| signature.clone());
        word
    }

    pub(super) fn constructor(&mut self, constructor: &Constructor) -> WordId {
        let word = self.global(Space::Constructor, &constructor.name());
        self.mentioned
            .constructors
            .entry(self.nodes[word].clone())
            .or_insert_with(|| constructor.clone());
        word
    }

    fn named_type(&mut self, name: &GlobalName, kind: &Kind) -> WordId {
        if name.module == ModuleId::BUILT_IN {
            return self.word(&name.text);
        }
        let word = self.global(Space::Type, name);
        self.mentioned
            .types
            .entry(self.nodes[word].clone())
            .or_insert_with(|| (name.clone(), kind.clone()));
        word
    }

    fn take_name(&mut self, hint: &SmolStr) -> SmolStr {
        let stem = if hint == "_" { "t" } else { hint };
        let scheme = &self.signature.scheme.types;
        let is_free = |name: &SmolStr| {
            !self.taken.contains(name) && scheme.iter().all(|own| own.name != *name)
        };
        let numbered = (self.taken.len().max(1)..).map(|number| format_smolstr!("{stem}{number}"));
        let name = [stem.into()].into_iter().chain(numbered).find(is_free);
        let name = name.expect("finitely many names are taken");
        self.taken.insert(name.clone());
        name
    }

    pub(super) fn enter(&mut self, variable: TypeVariable) -> WordId {
        let name = self.take_name(&self.rigid[variable.0 as usize].clone());
        self.rigid[variable.0 as usize] = name.clone();
        self.nodes.add(name)
    }

    pub(super) fn leave(&mut self, variable: TypeVariable) {
        self.taken.remove(&self.rigid[variable.0 as usize]);
    }

    pub(super) fn ty(&mut self, ty: &Type) -> TypeId {
        let node = descend(|| match ty.kind() {
            TypeKind::Base(name, kind) => ast::Type::Named(self.named_type(name, kind)),
            TypeKind::Unit => ast::Type::Named(self.word(&SmolStr::new_static("Unit"))),
            TypeKind::Meta(_) => ast::Type::Variable(self.word(&SmolStr::new_static("_"))),
            TypeKind::Variable(variable) => {
                ast::Type::Variable(self.nodes.add(self.rigid[variable.0 as usize].clone()))
            }
            TypeKind::Bound(index) => {
                let name = self.quantified.iter().rev().nth(*index as usize);
                ast::Type::Variable(self.nodes.add(name.cloned().unwrap_or_else(|| "_".into())))
            }
            TypeKind::Function(from, mode, to) => {
                let arrow = match mode {
                    Mode::Linear => ast::Arrow::Linear,
                    Mode::Unrestricted => ast::Arrow::Bare,
                    Mode::Graded(grade) => ast::Arrow::Graded(self.grade(grade)),
                };
                ast::Type::Function { from: self.ty(from), arrow, to: self.ty(to) }
            }
            TypeKind::Boxed(inner, grade) => ast::Type::Boxed(self.ty(inner), self.grade(grade)),
            TypeKind::Product(left, right) => ast::Type::Product(self.ty(left), self.ty(right)),
            TypeKind::Applied(head, last) => ast::Type::Applied(self.ty(head), self.ty(last)),
            TypeKind::Sum(left, right) => ast::Type::Sum(self.ty(left), self.ty(right)),
            TypeKind::Forall(hint, body) => {
                let name = self.take_name(hint);
                self.quantified.push(name.clone());
                let body = self.ty(body);
                self.quantified.pop();
                self.taken.remove(&name);
                ast::Type::Forall(self.nodes.add(name), body)
            }
        });
        self.nodes.add(node)
    }

    pub(super) fn grade(&mut self, grade: &Grade) -> GradeId {
        let variables = &self.signature.scheme.grades.variables;
        let node = descend(|| match (grade, grade.compound()) {
            _ if grade.has_unknown() && !self.numbers_unknowns => {
                ast::Grade::Variable(self.word(&SmolStr::new_static("_")))
            }
            (Grade::Unknown(unknown), _) => {
                ast::Grade::Variable(self.nodes.add(format_smolstr!("?{}", unknown.0)))
            }
            (Grade::Numeral(count), _) => ast::Grade::Numeral(self.nodes.add(count.to_smolstr())),
            (Grade::Variable(id), _) => {
                ast::Grade::Variable(self.word(&variables[id.0 as usize].name))
            }
            (_, Some(Compound::LargeNumeral(count))) => {
                ast::Grade::Numeral(self.nodes.add(count.to_smolstr()))
            }
            (_, Some(Compound::Element(base, element))) => self.literal(&base.write(element)),
            (_, Some(Compound::Sum(a, b))) => ast::Grade::Sum(self.grade(a), self.grade(b)),
            (_, Some(Compound::Product(a, b))) => ast::Grade::Product(self.grade(a), self.grade(b)),
            (_, Some(Compound::Pair(a, b))) => ast::Grade::Pair(self.grade(a), self.grade(b)),
            (_, Some(Compound::Range(a, b))) => {
                let [low, high] = [a, b].map(|bound| match *bound == Grade::infinity() {
                    true => self.literal_node(&Literal::Named(SmolStr::new_static("Inf"))),
                    false => self.grade(bound),
                });
                ast::Grade::Range(low, high)
            }
            (_, Some(Compound::Lane(id, lane))) => {
                let name = format_smolstr!("{}.{}", variables[id.0 as usize].name, lane + 1);
                ast::Grade::Variable(self.nodes.add(name))
            }
            (_, Some(Compound::Sorted(..) | Compound::Operation(..) | Compound::Bound(_))) => {
                unreachable!("no source has these")
            }
            (Grade::Compound(_), None) => unreachable!("a compound grade has parts"),
        });
        self.nodes.add(node)
    }

    fn literal(&mut self, literal: &Literal) -> ast::Grade {
        match literal {
            Literal::Numeral(count) => ast::Grade::Numeral(self.nodes.add(count.to_smolstr())),
            Literal::Named(name) => ast::Grade::Named(self.word(name)),
            Literal::Range(low, high) => {
                let [low, high] = [low, high].map(|bound| match bound {
                    Extended::Finite(count) => self.literal_node(&Literal::Numeral(count.clone())),
                    Extended::Infinite => self.literal_node(&Literal::Named(bound.to_smolstr())),
                });
                ast::Grade::Range(low, high)
            }
            Literal::Fraction(value) => ast::Grade::Fraction(self.nodes.add(value.to_smolstr())),
            Literal::Set(names) => {
                ast::Grade::Set(names.iter().map(|name| self.word(name)).collect())
            }
            Literal::Pair(parts) => {
                ast::Grade::Pair(self.literal_node(&parts[0]), self.literal_node(&parts[1]))
            }
        }
    }

    fn literal_node(&mut self, literal: &Literal) -> GradeId {
        let node = self.literal(literal);
        self.nodes.add(node)
    }

    fn named_sort(&mut self, name: &str) -> RingId {
        let word = self.nodes.add(SmolStr::new(name));
        self.nodes.add(ast::Ring::Named(word))
    }

    pub(super) fn kind(&mut self, kind: &Kind) -> RingId {
        let parameters = Vec::from_iter(kind.parameters().map(|own| self.kind(own)));
        let result = self.named_sort("Type");
        parameters.into_iter().rfold(result, |to, from| self.nodes.add(ast::Ring::Arrow(from, to)))
    }

    fn ring(&mut self, ring: &Ring) -> RingId {
        match ring {
            Ring::Base(base) => self.named_sort(base.name()),
            Ring::Product(factors) => {
                let product = ast::Ring::Product(self.ring(&factors[0]), self.ring(&factors[1]));
                self.nodes.add(product)
            }
        }
    }

    pub(super) fn declaration(&mut self) -> ast::Declaration {
        let signature = self.signature;
        let mut binders: Vec<ast::Binders> = Vec::new();
        let mut last_sort = None;
        for (sort, index) in signature.scheme.binders() {
            let ring =
                (sort == Sort::Grade).then(|| &signature.scheme.grades.variables[index].ring);
            let kind =
                if sort == Sort::Type { &signature.scheme.types[index].kind } else { &Kind::Type };
            if last_sort.replace((ring, kind)) != Some((ring, kind)) {
                let sort = match ring {
                    None => self.kind(kind),
                    Some(ring) if ring == signature.ring() => self.named_sort("Grade"),
                    Some(factor) => self.ring(factor),
                };
                binders.push(ast::Binders { names: Vec::new(), sort });
            }
            let name = self.word(signature.scheme.binder_name(sort, index));
            binders.last_mut().expect("a group was just opened").names.push(name);
        }
        let hypotheses = signature.scheme.grades.hypotheses.iter();
        let hypotheses = hypotheses.map(|(a, b)| (self.grade(a), self.grade(b))).collect();
        let scheme = (!binders.is_empty())
            .then(|| Box::new(ast::Scheme { binders, hypotheses, pushable: Vec::new() }));
        ast::Declaration {
            name: self.global(Space::Value, &signature.name),
            scheme,
            ty: self.ty(&signature.scheme.ty),
        }
    }
}
