//! Functions that are given to a primitive, in a linear target. The boxing translation makes each take a box,
//! but `forkLinear` gives its function a bare channel. So `f` is passed as `\x -> f (once x)`.

use graded_grades::Grade;
use graded_hir::core::{Arms, Core, Derivation, FailurePoint, Local, LocalId, Name, Term, TermId};
use graded_hir::types::derived::{Derived, Subject, Verb};
use graded_hir::types::resources::operations::Operation;
use graded_hir::{Family, Instances, Mode, Type, TypeKind};
use graded_syntax::descend;

/// For each arrow in the declared type of an operand, in preorder, whether its translation takes a box.
pub(crate) type BoxedArrows = Vec<bool>;

pub(crate) fn arrows_in(ty: &Type) -> usize {
    let mut count = 0;
    ty.any(&mut |own| {
        count += usize::from(matches!(own.kind(), TypeKind::Function(..)));
        false
    });
    count
}

/// Adapts the operands of the primitive at `term`, which are already translated.
pub(crate) fn adapt(target: &mut Core, term: TermId, arrows: Vec<BoxedArrows>) {
    let Term::Derive(own) = &target.terms[term] else { return };
    if !arrows.iter().flatten().any(|own| *own) {
        return;
    }
    let mut own = own.clone();
    let mut adaptor = Adaptor { target, failure_point: &own.failure_point };
    let typed = own.operands.iter().zip(own.scheme.arguments()).zip(&arrows);
    own.operands = typed
        .map(|((operand, declared), arrows)| {
            adaptor.convert(
                *operand,
                Shape { declared, bare: declared.instantiate(&own.instances), arrows },
                Direction::ToBare,
            )
        })
        .collect();
    target.terms[term] = Term::Derive(own);
}

/// A part of an operand's type, in its two forms.
#[derive(Clone)]
struct Shape<'a> {
    /// As the primitive's scheme has it.
    declared: &'a Type,
    /// Its instance, which is the form that the primitive takes.
    bare: Type,
    arrows: &'a [bool],
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    ToBare,
    ToBoxed,
}

impl<'a> Shape<'a> {
    fn parts(&self) -> Vec<Shape<'a>> {
        let mut rest =
            &self.arrows[usize::from(matches!(self.declared.kind(), TypeKind::Function(..)))..];
        let part = |(declared, bare): (&'a Type, &Type)| {
            let arrows;
            (arrows, rest) = rest.split_at(arrows_in(declared));
            Shape { declared, bare: bare.clone(), arrows }
        };
        self.declared.kind().children().zip(self.bare.kind().children()).map(part).collect()
    }

    /// The form that the translation has.
    fn boxed(&self) -> Type {
        if !self.arrows.contains(&true) {
            return self.bare.clone();
        }
        let mut parts = Vec::from_iter(self.parts().iter().map(|own| descend(|| own.boxed())));
        if matches!(self.bare.kind(), TypeKind::Function(..)) && self.arrows[0] {
            parts[0] = Type::boxed(parts[0].clone(), Grade::ONE);
        }
        let mut parts = parts.into_iter();
        self.bare.map(|own| parts.next().unwrap_or_else(|| own.clone()), Grade::clone)
    }

    fn source(&self, direction: Direction) -> Type {
        if direction == Direction::ToBare { self.boxed() } else { self.bare.clone() }
    }
}

struct Adaptor<'a> {
    target: &'a mut Core,
    failure_point: &'a FailurePoint,
}

impl Adaptor<'_> {
    fn variable(&mut self, ty: Type, mode: Mode) -> (LocalId, TermId) {
        let local = self.target.locals.alloc(Local { name: Name::Hint("x".into()), ty, mode });
        (local, self.target.add(Term::Local(local)))
    }

    fn once(&mut self, term: TermId, ty: Type) -> TermId {
        self.target.add(Term::Derive(Box::new(Derivation {
            derived: Derived { verb: Verb::Built(Operation::Once), subject: Subject::Any },
            scheme: Operation::Once.scheme(Family::Linear).clone(),
            instances: Instances::of_types([ty].into()),
            operands: [term].into(),
            failure_point: self.failure_point.clone(),
        })))
    }

    fn convert(&mut self, term: TermId, shape: Shape<'_>, direction: Direction) -> TermId {
        if !shape.arrows.contains(&true) {
            return term;
        }
        let converted = descend(|| match (shape.bare.kind(), &shape.parts()[..]) {
            (TypeKind::Function(..), [from, _])
                if direction == Direction::ToBare
                    && shape.arrows == [true]
                    && self.opens_at_once(term, &from.bare) =>
            {
                self.target.terms[term].clone()
            }
            (TypeKind::Function(..), [from, to]) => {
                self.function(term, [from, to], shape.arrows[0], direction)
            }
            (TypeKind::Boxed(_, grade), [content]) => {
                let (local, variable) =
                    self.variable(content.source(direction), Mode::Graded(grade.clone()));
                let content = self.convert(variable, content.clone(), direction);
                let boxed = self.target.add(Term::Promote(content, grade.clone()));
                Term::eliminator(term, Mode::Linear, Arms::Boxed(local, boxed))
            }
            (TypeKind::Quantified(_, parameter, _), [body]) => {
                let variable = self.target.add_variable(parameter);
                let argument = variable.as_type(&parameter.kind);
                let opened = Shape { bare: body.bare.open(&argument), ..body.clone() };
                let applied = self.target.add(Term::TypeApply(term, argument));
                Term::TypeLambda(variable, self.convert(applied, opened, direction))
            }
            _ => unreachable!("no primitive has an arrow anywhere else"),
        });
        self.target.add(converted)
    }

    fn function(
        &mut self,
        function: TermId,
        [from, to]: [&Shape<'_>; 2],
        is_boxed: bool,
        direction: Direction,
    ) -> Term {
        let inwards =
            if direction == Direction::ToBare { Direction::ToBoxed } else { Direction::ToBare };
        let opens_a_box = is_boxed && direction == Direction::ToBoxed;
        let (local, variable) = self.variable(
            from.source(inwards),
            if opens_a_box { Mode::Graded(Grade::ONE) } else { Mode::Linear },
        );
        let mut argument = self.convert(variable, from.clone(), inwards);
        if is_boxed && direction == Direction::ToBare {
            argument = self.once(argument, from.boxed());
        }
        let applied = self.target.add(Term::Apply(function, Mode::Linear, argument));
        let body = self.convert(applied, to.clone(), direction);
        if !opens_a_box {
            return Term::Lambda(local, body);
        }
        let (parameter, boxed) = self.variable(Type::boxed(from.boxed(), Grade::ONE), Mode::Linear);
        Term::Lambda(
            parameter,
            self.target.add(Term::eliminator(boxed, Mode::Linear, Arms::Boxed(local, body))),
        )
    }

    /// Turns `\y -> case y of [p] -> t` into `\y -> case once y of [p] -> t`, if the function is of that form.
    fn opens_at_once(&mut self, function: TermId, bare: &Type) -> bool {
        let Term::Lambda(parameter, body) = self.target.terms[function] else { return false };
        let Term::Case(mut case) = self.target.terms[body].clone() else { return false };
        let [(scrutinee, Mode::Linear)] = &mut case.scrutinees[..] else { return false };
        if self.target.terms[*scrutinee] != Term::Local(parameter) {
            return false;
        }
        *scrutinee = self.once(*scrutinee, bare.clone());
        self.target.terms[body] = Term::Case(case);
        let Local { name, ty, .. } = &mut self.target.locals[parameter];
        (*name, *ty) = (
            Name::Hint(if *name == Name::Parameter { "x".into() } else { name.text().clone() }),
            bare.clone(),
        );
        true
    }
}
