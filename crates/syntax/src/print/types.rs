//! Types, grades, schemes and semirings.

use pretty::DocAllocator;

use super::{Doc, GradeLevel, Printer, TypeLevel, parenthesise_if};
use crate::ast::{
    Annotation, Arrow, Claim, Declaration, Grade, GradeId, Predicate, Ring, RingId, Scheme,
    SemiringBody, Type, TypeId, WordId,
};
use crate::{Surface, descend};

impl<'a> Printer<'a> {
    pub(super) fn signature(self, declaration: &'a Declaration) -> Doc<'a> {
        self.hang(self.word(declaration.name) + " :", |inner| {
            inner.scheme(declaration) + inner.ty(declaration.ty, TypeLevel::Function).group()
        })
    }

    pub(super) fn scheme(self, declaration: &'a Declaration) -> Doc<'a> {
        let Some(Scheme { binders, predicates }) = declaration.scheme.as_deref() else {
            return self.docs.nil();
        };
        let is_closed = binders.is_empty();
        let binders = binders.iter().map(|binders| {
            let names = binders.names.iter().map(|name| self.word(*name));
            self.docs.intersperse(names, " ") + " : " + self.ring(binders.sort)
        });
        let quantifier =
            self.text("forall ") + self.list(binders).nest(2).braces() + "." + self.line();
        let assumed = self.list(predicates.iter().map(|own| self.predicate(*own))).nest(1).braces()
            + " =>"
            + self.line();
        self.docs.nil()
            + (!is_closed).then_some(quantifier)
            + (!predicates.is_empty()).then_some(assumed)
    }

    pub(super) fn predicate(self, predicate: Predicate) -> Doc<'a> {
        let claim = |Claim { left, comparison, right }: Claim| {
            self.grade(left, GradeLevel::ANY)
                + " "
                + comparison.symbol()
                + " "
                + self.grade(right, GradeLevel::ANY)
        };
        match predicate {
            Predicate::Compare(only) => claim(only),
            Predicate::Implies(given, then) => {
                claim(given).parens() + " => " + claim(then).parens()
            }
            Predicate::Pushable(grade) => {
                self.text("Pushable ") + self.grade(grade, GradeLevel::Atom)
            }
            Predicate::Named(name, ty) => self.word(name) + " " + self.ty(ty, TypeLevel::Atom),
        }
    }

    pub(super) fn annotated(self, subject: Doc<'a>, annotation: Annotation) -> Doc<'a> {
        let typed = subject + " : " + self.enclosed_type(annotation.ty);
        typed + annotation.grade.map(|grade| self.text(" ") + self.marked(grade))
    }

    pub(super) fn ring(self, ring: RingId) -> Doc<'a> {
        descend(|| match self.nodes[ring] {
            Ring::Named(name) => self.word(name),
            Ring::Applied(name, [left, right]) => {
                self.word(name) + (self.ring(left) + ", " + self.ring(right)).parens()
            }
            Ring::Sets(name, ref names) => self.word(name) + " " + self.words(names, ", ").braces(),
            Ring::Given(name, argument) => self.word(name) + " " + self.ring(argument),
            Ring::Arrow(from, to) => {
                parenthesise_if(matches!(self.nodes[from], Ring::Arrow(..)), self.ring(from))
                    + " -> "
                    + self.ring(to)
            }
            Ring::Product(left, right) => {
                let is_product = matches!(self.nodes[left], Ring::Product(..));
                parenthesise_if(is_product, self.ring(left)) + " * " + self.ring(right)
            }
        })
    }

    pub(super) fn words(self, words: &[WordId], separator: &'a str) -> Doc<'a> {
        self.docs.intersperse(words.iter().map(|word| self.word(*word)), separator)
    }

    pub(super) fn semiring_body(self, body: &'a SemiringBody) -> Doc<'a> {
        let section = |title: &'a str, rows: &[Vec<WordId>], within: &'a str, between: &'a str| {
            let rows = self.docs.intersperse(
                rows.iter().map(|row| self.words(row, within)),
                self.text(between) + self.line(),
            );
            self.docs.hardline() + title + " { " + rows.align().group() + " }"
        };
        match body {
            SemiringBody::Levels(chains) => section("levels", chains, " < ", ","),
            SemiringBody::Tables { elements, sums, products, order, pushable } => {
                section("elements", std::slice::from_ref(elements), ", ", "")
                    + section("sum", sums, " ", ";")
                    + section("product", products, " ", ";")
                    + (!order.is_empty()).then(|| section("order", order, " <= ", ","))
                    + pushable
                        .as_ref()
                        .map(|own| section("pushable", std::slice::from_ref(own), ", ", ""))
            }
        }
    }

    pub(super) fn marked(self, grade: GradeId) -> Doc<'a> {
        self.text("%") + self.grade(grade, GradeLevel::Atom)
    }

    pub(super) fn grade(self, grade: GradeId, level: GradeLevel) -> Doc<'a> {
        use GradeLevel::{Atom, Operand};
        descend(|| match self.nodes[grade] {
            Grade::Numeral(word) | Grade::Variable(word) | Grade::Named(word) => self.word(word),
            Grade::Fraction(word) => self.word(word),
            Grade::Sorted(inner, ring) => {
                (self.grade(inner, GradeLevel::ANY) + " : " + self.ring(ring)).parens()
            }
            Grade::Set(ref names) => self.words(names, ", ").braces(),
            Grade::Range(low, high) => {
                let bound = |bound: GradeId| {
                    parenthesise_if(
                        matches!(self.nodes[bound], Grade::Range(..)),
                        self.grade(bound, Atom),
                    )
                };
                bound(low) + ".." + bound(high)
            }
            Grade::Operation(operator, left, right) => {
                let own = operator.level();
                let operation = self.grade(left, Operand(own))
                    + " "
                    + operator.symbol()
                    + " "
                    + self.grade(right, Operand(own + 1));
                parenthesise_if(level > Operand(own), operation)
            }
            Grade::Pair(left, right) => {
                (self.grade(left, GradeLevel::ANY) + ", " + self.grade(right, GradeLevel::ANY))
                    .parens()
            }
        })
    }

    /// A nested type, in its own group, so that it breaks lines independently of its context.
    pub(super) fn enclosed_type(self, ty: TypeId) -> Doc<'a> {
        self.indented(|inner| inner.ty(ty, TypeLevel::Function)).group()
    }

    /// `List a [r]` parses the same as `(List a) [r]`, but looks as if only `a` were boxed.
    fn level_before_suffix(self, inner: TypeId) -> TypeLevel {
        match self.nodes[inner] {
            Type::Applied(..) | Type::Borrowed(..) => TypeLevel::Atom,
            _ => TypeLevel::Boxed,
        }
    }

    /// What stands between the `<` and the `>` of an action, where a set needs no `%`.
    fn effect(self, effect: TypeId) -> Doc<'a> {
        match self.nodes[effect] {
            Type::Index(grade) => self.grade(grade, GradeLevel::ANY),
            Type::Product(first, rest) => {
                let first = match self.nodes[first] {
                    Type::Index(_) => self.effect(first),
                    _ => self.ty(first, TypeLevel::Power),
                };
                let is_loose = matches!(self.nodes[rest], Type::Sum(..) | Type::Operation(..));
                first + " * " + parenthesise_if(is_loose, descend(|| self.effect(rest)))
            }
            _ => self.ty(effect, TypeLevel::Lattice),
        }
    }

    pub(super) fn ty(self, ty: TypeId, level: TypeLevel) -> Doc<'a> {
        use TypeLevel::{Applied, Atom, Boxed, Difference, Function, Lattice, Power, Product, Sum};
        let Surface { has_tuple_types, linear_arrow, .. } = *self.dialect.surface();
        let natural = match self.nodes[ty] {
            Type::Product(..) if has_tuple_types => Atom,
            Type::Named(_)
            | Type::Variable(_)
            | Type::Unit
            | Type::Index(_)
            | Type::Labelled(..) => Atom,
            Type::Operation(operator, ..) => {
                [Lattice, Difference, Product, Power][usize::from(operator.level())]
            }
            Type::Applied(..) => Applied,
            Type::Boxed(..) | Type::Action(..) | Type::Borrowed(..) => Boxed,
            Type::Product(..) => Product,
            Type::Sum(..) => Sum,
            Type::Function { .. } | Type::Quantified(..) | Type::Case { .. } => Function,
        };
        if level > natural {
            return self.enclosed_type(ty).parens();
        }
        let softline = || self.docs.softline();
        descend(|| match self.nodes[ty] {
            Type::Named(word) if has_tuple_types && self.nodes[word] == "Unit" => self.text("()"),
            Type::Product(left, right) if has_tuple_types => {
                (self.ty(left, Function) + ", " + self.ty(right, Function)).parens()
            }
            Type::Named(word) | Type::Variable(word) => self.word(word),
            Type::Unit => self.text("Unit"),
            Type::Applied(head, argument) => self.ty(head, Applied) + " " + self.ty(argument, Atom),
            Type::Boxed(inner, grade) => {
                self.ty(inner, self.level_before_suffix(inner))
                    + " ["
                    + self.grade(grade, GradeLevel::ANY)
                    + "]"
            }
            Type::Action(result, effect) => {
                let effect = self.docs.nil() + effect.map(|own| self.effect(own));
                self.ty(result, self.level_before_suffix(result)) + " " + effect.angles()
            }
            Type::Borrowed(None, inner) => self.text("*") + self.ty(inner, Atom),
            Type::Borrowed(Some(permission), inner) => {
                self.text("& ")
                    + self.grade(permission, GradeLevel::Atom)
                    + " "
                    + self.ty(inner, Atom)
            }
            Type::Product(left, right) => {
                self.ty(left, Power) + " *" + softline() + self.ty(right, Product)
            }
            Type::Sum(left, right) => {
                self.ty(left, Product) + " +" + softline() + self.ty(right, Sum)
            }
            Type::Function { from, arrow, to } => {
                let arrow = match arrow {
                    Arrow::Linear => self.text(" ") + linear_arrow,
                    Arrow::Graded(grade) => self.text(" ") + self.marked(grade) + " ->",
                    Arrow::Bare => self.text(" ->"),
                };
                self.ty(from, Sum) + arrow + self.gap(from, to) + self.ty(to, Function)
            }
            Type::Quantified(quantifier, parameter, body) => {
                self.text(quantifier.keyword())
                    + " "
                    + self.parameter(parameter)
                    + ". "
                    + self.ty(body, Function)
            }
            Type::Index(grade) if matches!(self.nodes[grade], Grade::Numeral(_)) => {
                self.grade(grade, GradeLevel::Atom)
            }
            Type::Index(grade) => self.marked(grade).parens(),
            Type::Operation(operator, left, right) => {
                let tighter = [Difference, Product, Power, Boxed][usize::from(operator.level())];
                self.ty(left, natural) + " " + operator.symbol() + " " + self.ty(right, tighter)
            }
            Type::Labelled(name, inner) => {
                (self.word(name) + " : " + self.enclosed_type(inner)).parens()
            }
            Type::Case { subject, .. } => {
                let arms = self.nodes.type_arms(ty).map(|[pattern, result]| {
                    self.ty(pattern, Applied) + " -> " + self.enclosed_type(result)
                });
                let arms = self.docs.intersperse(arms, self.text(";") + softline());
                self.text("case ") + self.enclosed_type(subject) + " of { " + arms.nest(2) + " }"
            }
        })
    }
}
