//! What `gr` knows of a term's type, and where it must be told.
//!
//! Its checker is bidirectional, and does not revisit a term when it learns more of its type. A box
//! pattern or an application fails on a type that is still open. So each term is written for its
//! [`Place`], and gets an annotation only if something around it depends on its type.

use graded_grades::{Compound, Grade};
use graded_hir::core::{Term, TermId};
use graded_hir::types::resources::operations::Operation;
use graded_hir::{Signature, Type, TypeKind, TypeVariable};
use graded_syntax::descend;

use super::terms::TermWriter;
use crate::emit::layout::Phrase;
use crate::emit::shapes;

/// What `gr` knows of a term's type before it looks at the term, or needs to know after.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// The body of an equation. Only there does a `case` pass the known type on to its arms.
    Top,
    /// Checked against a known type.
    Checked,
    /// Checked against a type of which only the outermost constructor is known.
    Outlined,
    /// Inferred, and the type may stay open.
    Loose,
    /// Inferred, and the whole type must be found.
    Exact,
}

impl Place {
    pub(super) fn exact_if(is_needed: bool) -> Place {
        if is_needed { Place::Exact } else { Place::Loose }
    }

    pub(super) fn is_known(self) -> bool {
        matches!(self, Place::Top | Place::Checked | Place::Outlined)
    }

    /// The place of a lambda's body or a box's content, given that of the whole term.
    pub(super) fn inside(self) -> Place {
        match self {
            Place::Top => Place::Checked,
            Place::Outlined => Place::Loose,
            other => other,
        }
    }

    pub(super) fn of_arm(self) -> Place {
        if self == Place::Top { Place::Checked } else { Place::exact_if(self == Place::Exact) }
    }
}

/// Whether a `;` follows the term. A trailing `case` would read that as the start of another arm,
/// so it needs parentheses.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Closed,
    BeforeSemicolon,
}

/// A function's declared type, split into the parameters that it is applied to and the result. Its
/// type variables are those that `gr` has yet to instantiate, and `None` is a wholly open type.
pub(super) struct Declared {
    parameters: Vec<Option<Type>>,
    pub(super) result: Option<Type>,
}

impl Declared {
    pub(super) fn of(mut ty: &Type, arguments: usize) -> Declared {
        let mut parameters = Vec::new();
        while let TypeKind::Function(from, _, to) = ty.kind()
            && parameters.len() < arguments
        {
            parameters.push(Some(from.clone()));
            ty = to;
        }
        let result = (parameters.len() == arguments).then(|| ty.clone());
        parameters.resize(arguments, None);
        Declared { parameters, result }
    }
}

/// An open part of a declared type.
#[derive(PartialEq)]
enum Gap {
    Whole,
    Variable(TypeVariable),
}

fn gaps(ty: &Option<Type>) -> Vec<Gap> {
    fn add(ty: &Type, found: &mut Vec<Gap>) {
        if let TypeKind::Variable(variable) = ty.kind() {
            found.push(Gap::Variable(*variable));
        }
        ty.kind().children().for_each(|child| descend(|| add(child, found)));
    }
    let mut found = Vec::new();
    match ty {
        Some(ty) => add(ty, &mut found),
        None => found.push(Gap::Whole),
    }
    found
}

fn has_grade(ty: &Type, test: &dyn Fn(&Grade) -> bool) -> bool {
    ty.kind().grade().is_some_and(test)
        || ty.kind().children().any(|own| descend(|| has_grade(own, test)))
}

impl<'a> TermWriter<'a> {
    /// The place of a term under an annotation. The linear checker may infer the term first, and
    /// compare it with the annotation after.
    pub(super) fn annotated_place(&self) -> Place {
        if self.is_graded() { Place::Checked } else { Place::Loose }
    }

    /// The place of the body of a `let`. In `GradedBase` it is always inferred.
    pub(super) fn place_in_let(&self, place: Place) -> Place {
        match place {
            Place::Top | Place::Checked if !self.is_graded() => Place::Checked,
            _ => Place::exact_if(place == Place::Exact),
        }
    }

    /// The declared type of the head of an application or a construction, and its arguments.
    fn declared(&self, id: TermId) -> Option<(Declared, Vec<TermId>)> {
        let term = &self.core.terms[id];
        let variable = |index: u32| Type::from(TypeKind::Variable(TypeVariable(index)));
        let both =
            |former: fn(Type, Type) -> TypeKind| Some(former(variable(0), variable(1)).into());
        let (parameters, result) = match term {
            Term::Pair(..) => (vec![Some(variable(0)), Some(variable(1))], both(TypeKind::Product)),
            Term::Inject(side, ..) => (vec![Some(variable(side.pick(0, 1)))], both(TypeKind::Sum)),
            Term::Construct(own) => {
                let scheme = &own.constructor.variant().scheme;
                let fields = scheme.arguments().cloned().map(Some);
                (fields.collect(), Some(scheme.result().clone()))
            }
            Term::Derive(_) if term.operation() == Some(Operation::Widen) => {
                return self.declared(self.core.unwidened(id));
            }
            Term::Derive(own) if term.operation().is_some() => (
                own.scheme.arguments().cloned().map(Some).collect(),
                Some(own.scheme.result().clone()),
            ),
            Term::Apply(..) | Term::Global(..) => {
                let (head, arguments) = shapes::spine(self.core, id);
                let declared = match &self.core.terms[head] {
                    Term::Global(signature, _) => {
                        Declared::of(&signature.scheme.ty, arguments.len())
                    }
                    _ if self.is_inferred_function(id) => {
                        Declared { parameters: vec![None; arguments.len()], result: None }
                    }
                    // Any other head is written so that its whole type is known. `Unit` stands for
                    // a type with no gaps.
                    _ => Declared {
                        parameters: vec![Some(Type::unit()); arguments.len()],
                        result: Some(Type::unit()),
                    },
                };
                return Some((declared, arguments.into_iter().map(|(own, _)| own).collect()));
            }
            _ => return None,
        };
        Some((
            Declared { parameters, result },
            term.children().iter().map(|(_, own)| *own).collect(),
        ))
    }

    /// Whether a term is a redex with a lambda for each argument, as in `(\x -> \y -> t) u v`,
    /// whose function `gr` can infer without an annotation.
    pub(super) fn is_inferred_function(&self, id: TermId) -> bool {
        let (head, arguments) = shapes::spine(self.core, id);
        let body = |function: TermId, _| match self.core.terms[function] {
            Term::Lambda(_, body) => Some(body),
            _ => None,
        };
        let needs_type = self.is_graded() && self.semirings.is_intricate
            || arguments.iter().any(|(own, _)| self.mixes_kinds(*own));
        !needs_type && !arguments.is_empty() && arguments.iter().try_fold(head, body).is_some()
    }

    /// Whether `gr` can find the whole type of a term only from an annotation around it.
    pub(super) fn is_open(&self, id: TermId) -> bool {
        match (&self.core.terms[id], self.declared(id)) {
            (Term::Promote(..), _) => true,
            (term, _) if term.operation() == Some(Operation::Bind) => false,
            (term, _) if term.operation() == Some(Operation::Share) => true,
            (Term::Lambda(..), _) => self.is_graded(),
            _ if self.is_inferred_function(id) => false,
            (_, Some((declared, _))) => {
                let given: Vec<Gap> = declared.parameters.iter().flat_map(gaps).collect();
                // In `GradedBase`, what the arguments tell is not carried over to the result.
                let is_open =
                    |own: &Gap| self.is_graded() || *own == Gap::Whole || !given.contains(own);
                gaps(&declared.result).iter().any(is_open)
            }
            _ => false,
        }
    }

    /// Whether a use of a definition with grade variables must be annotated with its instantiated
    /// type. In `GradedBase`, `gr` adds and multiplies such variables only once their kind is
    /// shown.
    pub(super) fn needs_instance(&self, used: &Signature, arguments: &[TermId]) -> bool {
        let is_sum =
            |own: &Grade| matches!(own.compound(), Some(Compound::Sum(..) | Compound::Product(..)));
        if !self.is_graded()
            || used.scheme.grades.variables.is_empty()
            || used.scheme.ty.features().contains(graded_hir::Features::INDEXED)
            || !self.core.signature.scheme.grades.variables.is_empty()
        {
            return false;
        }
        let (has_sums, declared) =
            (has_grade(&used.scheme.ty, &is_sum), Declared::of(&used.scheme.ty, arguments.len()));
        if !self.types.is_over_sets() {
            // A sum or a product on an arrow or on a promoted argument only scales that argument,
            // and is compared with no other grade.
            let is_inferred = |(argument, _): &(&TermId, _)| {
                !matches!(self.core.terms[**argument], Term::Promote(..))
            };
            let compared =
                arguments.iter().zip(&declared.parameters).filter(is_inferred).map(|(_, ty)| ty);
            return compared.chain([&declared.result]).flatten().any(|own| has_grade(own, &is_sum));
        }
        if !has_sums {
            let bug = "asks z3 for the set that a grade variable stands for, and z3 gives up";
            self.context.warn_of_bug(
                bug,
                "give the definition that is used a type with no grade variables",
            );
        }
        // z3 solves for a set that grades an arrow, but not for one that grades a box.
        has_sums
            && declared.parameters.iter().flatten().any(|own| has_grade(own, &Grade::has_variable))
    }

    /// The arguments of an application or a constructor.
    pub(super) fn arguments(&self, id: TermId, place: Place) -> Vec<Phrase<'a>> {
        let Some((declared, arguments)) = self.declared(id) else { return Vec::new() };
        let is_exact = place == Place::Exact && !self.is_inferred_function(id);
        let wanted = if is_exact { gaps(&declared.result) } else { Vec::new() };
        let argument = |(argument, ty): (TermId, &Option<Type>)| {
            let (gaps, is_open) =
                (gaps(ty), ty.as_ref().is_none_or(|ty| matches!(ty.kind(), TypeKind::Variable(_))));
            let place = match self.is_graded() {
                _ if gaps.iter().any(|own| wanted.contains(own)) => Place::Exact,
                true if gaps.is_empty() => Place::Checked,
                true if !is_open => Place::Outlined,
                // The linear checker infers each argument before it looks at the function.
                _ => Place::Loose,
            };
            self.closed(argument, place)
        };
        arguments.into_iter().zip(&declared.parameters).map(argument).collect()
    }
}
