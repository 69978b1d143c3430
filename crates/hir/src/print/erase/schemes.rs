//! Writes kinds, schemes and the declarations of data types.

use graded_grades::{Compound, Grade, Operation, Ring};
use graded_syntax::ast::{self, Claim, Comparison, Item, RingId, Tree};
use graded_syntax::{descend, print};
use smol_str::SmolStr;

use super::TypeWriter;
use crate::types::data::{DataType, Variant};
use crate::{
    Family, GlobalName, Kind, Mode, Predicate, Scheme, Sort, Space, Spelling, Type, TypeKind,
};

/// `a` and `b`, if a hypothesis is `a - b == 0`, which says that the natural `a` is at most `b`.
pub fn as_order<'a>(lower: &'a Grade, upper: &Grade) -> Option<(&'a Grade, &'a Grade)> {
    match lower.unsorted().compound()? {
        Compound::Operation(Operation::Monus, low, high) if *upper.unsorted() == Grade::ZERO => {
            Some((low, high))
        }
        _ => None,
    }
}

/// A hypothesis as the comparison that it was lowered from.
pub fn as_comparison((lower, upper): &(Grade, Grade)) -> (Grade, Comparison, Grade) {
    let Some((low, high)) = as_order(lower, upper) else {
        let comparison = if lower.sort().is_some_and(Ring::is_nat) {
            Comparison::Equal
        } else {
            Comparison::AtMost
        };
        return (lower.clone(), comparison, upper.clone());
    };
    let (left, comparison, right) = match (low, low.compound(), high.compound()) {
        (Grade::Numeral(1), _, Some(Compound::Sum(one, other)))
            if let Some((a, b)) = as_order(one, &Grade::ZERO)
                && as_order(other, &Grade::ZERO) == Some((b, a)) =>
        {
            (a, Comparison::NotEqual, b)
        }
        (_, Some(Compound::Sum(less @ Grade::Numeral(_), Grade::Numeral(1))), _) => {
            (high, Comparison::Greater, less)
        }
        (_, Some(Compound::Sum(less, Grade::Numeral(1))), _) => (less, Comparison::Less, high),
        _ => (low, Comparison::LessOrEqual, high),
    };
    (left.clone(), comparison, right.clone())
}

impl TypeWriter<'_> {
    fn named_sort(&mut self, name: &str) -> RingId {
        let word = self.nodes.add(SmolStr::new(name));
        self.nodes.add(ast::Ring::Named(word))
    }

    pub(super) fn kind(&mut self, kind: &Kind) -> RingId {
        let parameters = Vec::from_iter(kind.parameters().map(|own| descend(|| self.kind(own))));
        let result = match kind.result() {
            Kind::Grade(ring) if !ring.is_nat() && **ring == self.scheme.grades.ring => {
                self.named_sort("Grade")
            }
            Kind::Grade(ring) => self.ring(ring),
            Kind::Data(name) => {
                let word = self.global(Space::Type, name);
                self.mentioned.kinds.insert(self.nodes[word].clone(), GlobalName::clone(name));
                self.nodes.add(ast::Ring::Named(word))
            }
            Kind::Variable(name) => self.named_sort(name),
            _ => self.named_sort("Type"),
        };
        parameters.into_iter().rfold(result, |to, from| self.nodes.add(ast::Ring::Arrow(from, to)))
    }

    pub(super) fn ring(&mut self, ring: &Ring) -> RingId {
        match ring {
            Ring::Base(base) => {
                self.mentioned.note_semiring(base);
                self.named_sort(base.name())
            }
            Ring::Product(factors) => {
                let product = ast::Ring::Product(self.ring(&factors[0]), self.ring(&factors[1]));
                self.nodes.add(product)
            }
        }
    }

    fn hypothesis(&mut self, hypothesis: &(Grade, Grade)) -> ast::Predicate {
        let (left, comparison, right) = as_comparison(hypothesis);
        let is_evident =
            comparison == Comparison::Equal && (left.has_variable() || right.has_variable());
        let left = if is_evident { self.grade_of_known_sort(&left) } else { self.grade(&left) };
        let right = if is_evident { self.grade_of_known_sort(&right) } else { self.grade(&right) };
        ast::Predicate::Compare(Claim { left, comparison, right })
    }

    pub(crate) fn show_hypothesis(&mut self, hypothesis: &(Grade, Grade)) -> String {
        let (left, comparison, right) = as_comparison(hypothesis);
        let [left, right] = [left, right].map(|own| self.grade_of_known_sort(&own));
        print::predicate(&self.nodes, ast::Predicate::Compare(Claim { left, comparison, right }))
    }

    /// The binders and the predicates, if there are any. It leaves out the variables that `is_bound_outside`.
    pub(super) fn quantifier(
        &mut self,
        is_bound_outside: impl Fn(&crate::TypeParameter) -> bool,
    ) -> Option<Box<ast::Scheme>> {
        let (scheme, mut binders, mut last) = (self.scheme, Vec::<ast::Binders>::new(), None);
        // Beside indices, `Nat` says more than `Grade` does.
        let has_indices = scheme.ty.features().contains(crate::Features::INDEXED);
        for own in scheme
            .binders()
            .map(|(sort, index)| scheme.parameter(sort, index))
            .filter(|own| !is_bound_outside(own))
        {
            if last.replace(own.kind.clone()).as_ref() != Some(&own.kind) {
                let is_own_ring = own.kind.ring() == Some(&scheme.grades.ring) && !has_indices;
                let sort =
                    if is_own_ring { self.named_sort("Grade") } else { self.kind(&own.kind) };
                binders.push(ast::Binders { names: Vec::new(), sort });
            }
            let name = self.word(&own.name);
            binders.last_mut().expect("a group was just opened").names.push(name);
        }
        let mut predicates =
            Vec::from_iter(scheme.grades.hypotheses.iter().map(|own| self.hypothesis(own)));
        for predicate in &scheme.predicates {
            if let Predicate::Holds(claim, ty) = predicate {
                predicates
                    .push(ast::Predicate::Named(self.word(&claim.name().into()), self.ty(ty)));
            } else if let Predicate::Pushable(grade) = predicate {
                predicates.push(ast::Predicate::Pushable(self.grade(grade)));
            }
        }
        (!binders.is_empty() || !predicates.is_empty())
            .then(|| Box::new(ast::Scheme { binders, predicates }))
    }

    pub(super) fn declaration(&mut self, name: &GlobalName) -> ast::Declaration {
        ast::Declaration {
            scheme: self.quantifier(|_| false),
            name: self.global(Space::Value, name),
            ty: self.ty(&self.scheme.ty),
        }
    }
}

/// A plain constructor's scheme, with the names of the data type's parameters.
fn renamed(data: &DataType, variant: &Variant) -> Scheme {
    let mut scheme = variant.scheme.clone();
    for ((sort, index), own) in variant.scheme.binders().zip(&*data.parameters) {
        match sort {
            Sort::Type => {
                std::sync::Arc::make_mut(&mut scheme.types)[index].name = own.name.clone()
            }
            Sort::Grade => {
                std::sync::Arc::make_mut(&mut scheme.grades).variables[index].name =
                    own.name.clone()
            }
        }
    }
    scheme
}

/// The declaration of a data type, in a file of this family.
pub fn data_type(data: &DataType, family: Family, spelling: Spelling<'_>) -> Tree {
    let is_plain = data.variants.iter().all(|own| own.sources.is_none());
    let schemes = Vec::from_iter(
        data.variants
            .iter()
            .map(|own| if is_plain { renamed(data, own) } else { own.scheme.clone() }),
    );
    let bare = Scheme::over_types(Default::default(), data.ring.clone(), Type::unit());
    let mut writer = TypeWriter::for_scheme(&bare).spelled(spelling);
    let (parameters, name) = (
        data.parameters.iter().map(|own| writer.parameter(own)).collect(),
        writer.global(Space::Type, &data.name),
    );
    let once = if family == Family::Graded { Mode::Graded(Grade::ONE) } else { Mode::Linear };
    let mut constructors = Vec::new();
    for (variant, scheme) in data.variants.iter().zip(&schemes) {
        writer.scheme = scheme;
        let name = if data.is_synonym {
            name
        } else {
            writer.global(Space::Constructor, &GlobalName::new(data.name.module, &variant.name))
        };
        constructors.push(if is_plain && !variant.labels.is_empty() {
            let fields = variant.labels.iter().zip(scheme.arguments());
            ast::Variant::Record(
                name,
                fields
                    .map(|(label, own)| (writer.nodes.add(label.clone()), writer.ty(own)))
                    .collect(),
            )
        } else if is_plain {
            ast::Variant::Listed(name, scheme.arguments().map(|field| writer.ty(field)).collect())
        } else {
            // Patterns name its variables in order, and those that the data type binds come last.
            let places = scheme.binders().map(|(sort, index)| {
                data.parameters.iter().position(|own| *own == scheme.parameter(sort, index))
            });
            let keeps_order = places.is_sorted();
            let fields = Vec::from_iter(scheme.arguments().cloned());
            let ty = fields.into_iter().rfold(scheme.result().clone(), |to, from| {
                TypeKind::Function(from, once.clone(), to).into()
            });
            ast::Variant::Signed(ast::Declaration {
                name,
                scheme: writer.quantifier(|own| keeps_order && data.parameters.contains(own)),
                ty: writer.ty(&ty),
            })
        });
    }
    let item = match &constructors[..] {
        [ast::Variant::Listed(_, fields)] if data.is_synonym => {
            Item::Synonym(name, Vec::into_boxed_slice(parameters), fields[0])
        }
        _ => Item::Data(Box::new(ast::Data { name, parameters, constructors })),
    };
    Tree { item, nodes: writer.nodes }
}
