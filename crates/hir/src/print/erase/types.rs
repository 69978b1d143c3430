//! Writes types.

use std::sync::Arc;

use graded_grades::Grade;
use graded_syntax::ast::{self, GradeId, Nodes, TypeId, WordId};
use graded_syntax::{Dialect, descend, print};
use rustc_hash::FxHashSet;
use smol_str::{SmolStr, format_smolstr};

use super::Mentioned;
use crate::core::{Core, Variables};
use crate::types::data::Constructor;
use crate::{
    AS_DECLARED, GlobalName, Kind, Mode, ModuleId, Rigid, Scheme, Signature, Space, Spelling, Type,
    TypeKind, TypeParameter,
};

pub struct TypeWriter<'a> {
    pub(crate) nodes: Nodes,
    pub(super) scheme: &'a Scheme,
    /// The variables that the body binds, under the names that they are written with.
    pub(super) variables: Variables,
    /// The names given to the enclosing quantifiers.
    pub(super) quantified: Vec<SmolStr>,
    /// The names of the enclosing binders. A new binder avoids them, so it cannot capture.
    taken: FxHashSet<SmolStr>,
    /// The variables of the body that have been written.
    pub(super) written: Vec<Rigid>,
    /// Whether an unknown grade is shown by its number. Messages show `_`.
    pub(crate) numbers_unknowns: bool,
    /// Whether the known parts of a grade with unknowns are shown, as in the index `_ + 1`.
    pub(super) shows_parts: bool,

    dialect: Dialect,
    spelling: Spelling<'a>,
    pub(super) mentioned: Mentioned,
}

impl<'a> TypeWriter<'a> {
    pub(crate) fn for_signature(signature: &'a Signature) -> Self {
        TypeWriter::for_scheme(&signature.scheme)
    }

    pub(crate) fn for_scheme(scheme: &'a Scheme) -> Self {
        TypeWriter::new(scheme, Variables::default())
    }

    pub(crate) fn for_core(core: &'a Core) -> Self {
        TypeWriter {
            dialect: core.language.dialect,
            ..TypeWriter::new(&core.signature.scheme, core.variables.clone())
        }
    }

    pub(crate) fn new(scheme: &'a Scheme, variables: Variables) -> Self {
        let (nodes, quantified, taken, written) = Default::default();
        TypeWriter {
            nodes,
            scheme,
            variables,
            quantified,
            taken,
            written,
            numbers_unknowns: false,
            shows_parts: false,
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
        let grade = self.grade_of_known_sort(grade);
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
        // The core has the boxes of graded fields, and so has the text.
        let as_written = || match constructor.variant().graded_fields.is_empty() {
            true => constructor.clone(),
            false => {
                let schemes = constructor.data.variants.iter().map(|own| own.scheme.clone());
                Constructor {
                    data: constructor
                        .data
                        .with_schemes(constructor.data.ring.clone(), schemes)
                        .into(),
                    ..*constructor
                }
            }
        };
        self.mentioned.constructors.entry(self.nodes[word].clone()).or_insert_with(as_written);
        word
    }

    pub(super) fn named_type(&mut self, name: &GlobalName, kind: &Kind) -> WordId {
        if name.module == ModuleId::BUILT_IN {
            return self.word(&name.text);
        }
        let is_promoted = matches!(kind.result(), Kind::Data(_));
        let word = self.global(if is_promoted { Space::Constructor } else { Space::Type }, name);
        let table =
            if is_promoted { &mut self.mentioned.promoted } else { &mut self.mentioned.types };
        table.entry(self.nodes[word].clone()).or_insert_with(|| (name.clone(), kind.clone()));
        word
    }

    fn take_name(&mut self, hint: &SmolStr) -> SmolStr {
        let (stem, scheme) = (if hint == "_" { "t" } else { hint }, self.scheme);
        let is_free = |name: &SmolStr| {
            !self.taken.contains(name)
                && scheme.binders().all(|(sort, index)| scheme.binder_name(sort, index) != name)
        };
        let numbered = (self.taken.len().max(1)..).map(|number| format_smolstr!("{stem}{number}"));
        let name = [stem.into()].into_iter().chain(numbered).find(is_free);
        let name = name.expect("finitely many names are taken");
        self.taken.insert(name.clone());
        name
    }

    /// Brings a variable of the body into scope, under a name that captures nothing.
    pub(super) fn enter(&mut self, variable: Rigid) {
        let name = self.take_name(&self.variables.parameter(self.scheme, variable).name);
        match variable {
            Rigid::Type(own) => {
                self.variables.types[own.0 as usize - self.scheme.types.len()].name = name
            }
            Rigid::Grade(own) => {
                self.variables.grades[own.0 as usize - self.scheme.grades.variables.len()].name =
                    name
            }
        }
    }

    /// Ends the variable's scope, and gives its name and kind.
    pub(super) fn leave(&mut self, variable: Rigid) -> TypeParameter {
        let parameter = self.variables.parameter(self.scheme, variable);
        self.taken.remove(&parameter.name);
        parameter
    }

    /// A variable that no binder in the text names, as after evaluation has passed its pattern, is `_`.
    pub(super) fn variable(&mut self, variable: Rigid) -> WordId {
        let name = match variable {
            Rigid::Type(own) => self.variables.ty(self.scheme, own).map(|own| own.name.clone()),
            Rigid::Grade(own) => self.variables.grade(self.scheme, own).map(|own| own.name.clone()),
        };
        if (!self.variables.types.is_empty() || !self.variables.grades.is_empty())
            && self.written.last() != Some(&variable)
        {
            self.written.push(variable);
        }
        self.nodes.add(name.unwrap_or_else(|| "_".into()))
    }

    pub(super) fn bound(&mut self, index: u32) -> WordId {
        self.nodes.add(
            self.quantified.iter().rev().nth(index as usize).cloned().unwrap_or_else(|| "_".into()),
        )
    }

    pub(super) fn parameter(
        &mut self,
        TypeParameter { name, kind }: &TypeParameter,
    ) -> ast::Parameter {
        ast::Parameter {
            name: self.word(name),
            kind: (*kind != Kind::Type).then(|| self.kind(kind)),
        }
    }

    /// An index, with the operators of types where they will do.
    pub(super) fn index(&mut self, grade: &Grade) -> TypeId {
        self.shows_parts = true;
        let written = self.grade_of_known_sort(grade);
        self.shows_parts = false;
        self.as_type(written)
    }

    fn as_type(&mut self, grade: GradeId) -> TypeId {
        let node = descend(|| match self.nodes[grade] {
            ast::Grade::Variable(word) => ast::Type::Variable(word),
            ast::Grade::Operation(operator, left, right) => {
                ast::Type::Operation(operator, self.as_type(left), self.as_type(right))
            }
            _ => ast::Type::Index(grade),
        });
        self.nodes.add(node)
    }

    fn type_case(&mut self, [subject, pattern, result, rest]: [&Type; 4]) -> ast::Type {
        let [subject, result] = [subject, result].map(|own| self.ty(own));
        let pattern = match pattern.is_one_of(&["_"]) {
            true => {
                let blank = ast::Type::Variable(self.word(&"_".into()));
                self.nodes.add(blank)
            }
            false => self.ty(pattern),
        };
        ast::Type::Case {
            subject,
            pattern,
            result,
            rest: rest.is_undecided().then(|| self.ty(rest)),
        }
    }

    pub(super) fn ty(&mut self, ty: &Type) -> TypeId {
        let node = descend(|| match ty.kind() {
            _ if let Some(node) = self.modality(ty) => node,
            TypeKind::Base(name, kind) => ast::Type::Named(self.named_type(name, kind)),
            TypeKind::Unit => ast::Type::Named(self.word(&SmolStr::new_static("Unit"))),
            TypeKind::Meta(_) => ast::Type::Variable(self.word(&SmolStr::new_static("_"))),
            TypeKind::Variable(variable) => {
                ast::Type::Variable(self.variable(Rigid::Type(*variable)))
            }
            TypeKind::Bound(index) => ast::Type::Variable(self.bound(*index)),
            TypeKind::Index(grade) => {
                let index = self.index(grade);
                self.nodes[index]
            }
            TypeKind::Applied(..) if let Some(arm) = ty.as_arm() => self.type_case(arm),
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
            TypeKind::Quantified(quantifier, own, body) => {
                let name = self.take_name(&own.name);
                self.quantified.push(name.clone());
                let body = self.ty(body);
                self.quantified.pop();
                self.taken.remove(&name);
                ast::Type::Quantified(
                    *quantifier,
                    self.parameter(&TypeParameter { name, kind: own.kind.clone() }),
                    body,
                )
            }
        });
        self.nodes.add(node)
    }
}
