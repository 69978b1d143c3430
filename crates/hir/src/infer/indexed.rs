//! The scopes that clauses and `/\` open, and the variables that they bind. `types/refinement.rs` finds what
//! a pattern teaches. Here its hypotheses go to the solver, and its refinement is applied to each type that
//! enters the clause from outside: the expected type, the types of variables, and written types.

use graded_grades::{Grade, ScopeId, VariableId};
use graded_syntax::Code;
use smallvec::SmallVec;

use super::Checker;
use crate::body::TypeBinderId;
use crate::types::data::Head;
use crate::types::ty::Contents;
use crate::{
    Anchor, Error, Instances, Kind, Opened, Refinement, Rigid, Type, TypeKind, TypeParameter,
    TypeVariable,
};

/// Where in the body an expression stands, as far as its types are concerned.
#[derive(Clone)]
pub(super) struct Place {
    depth: u32,
    scope: ScopeId,
    refinement: Refinement,
}

pub(super) struct Waiting {
    pub(super) at: Anchor,
    pub(super) types: [Type; 2],
    pub(super) place: Place,
}

/// The state of a clause whose patterns are being matched.
pub(super) struct OpenScope {
    pub(super) outside: Place,
    pub(super) existentials: Vec<Rigid>,
    /// The number of constraints when its newest scope was opened.
    pub(super) opened_at: Option<usize>,
}

impl Checker<'_> {
    pub(super) fn place(&self) -> Place {
        Place { depth: self.depth, scope: self.out.scope, refinement: self.refinement.clone() }
    }

    /// Returns the place that was left.
    pub(super) fn move_to(&mut self, Place { depth, scope, refinement }: Place) -> Place {
        use std::mem::replace;
        Place {
            depth: replace(&mut self.depth, depth),
            scope: replace(&mut self.out.scope, scope),
            refinement: replace(&mut self.refinement, refinement),
        }
    }

    pub(super) fn open_scope(&mut self) {
        (self.out.scope, self.out.metas.has_scopes) =
            (self.out.problem.open_scope(self.out.scope), true);
    }

    /// A new variable of the current depth and scope. Its name differs from those before it, so that
    /// messages can tell them apart.
    pub(super) fn rigid(&mut self, TypeParameter { name, kind }: &TypeParameter) -> Rigid {
        let out = &mut self.out;
        let name = if kind.ring().is_some() || out.scope != ScopeId::ROOT {
            out.draft.unused_name(name)
        } else {
            name.clone()
        };
        let variable = out.draft.add_variable(&TypeParameter { name, kind: kind.clone() });
        out.metas.introduce(kind, self.depth);
        if let (Rigid::Grade(_), Some(own)) = (variable, out.draft.variables.grades.last()) {
            out.problem.add_variable(out.scope, own.clone());
        }
        variable
    }

    /// From here on, a written type that mentions `binder` means `ty`.
    pub(super) fn alias(&mut self, TypeBinderId(binder): TypeBinderId, ty: &Type) {
        let (scheme, count) = (&self.body.signature.scheme, self.body.type_binders.len());
        let (types, grades) = (scheme.types.len(), scheme.grades.variables.len());
        let aliases = self.aliases.get_or_insert_with(|| Instances {
            types: (0..types as u32)
                .map(|own| TypeKind::Variable(TypeVariable(own)).into())
                .chain(vec![Type::k(); count])
                .collect(),
            grades: (0..grades as u32)
                .map(|own| Grade::Variable(VariableId(own)))
                .chain(vec![Grade::ZERO; count])
                .collect(),
            ring: None,
        });
        match ty.kind() {
            TypeKind::Index(grade) => aliases.grades[grades + binder] = grade.unsorted().clone(),
            _ => aliases.types[types + binder] = ty.clone(),
        }
    }

    /// A type from the body, as the draft has it.
    pub(super) fn written(&self, ty: &Type) -> Type {
        match &self.aliases {
            Some(aliases) => self.refined(&ty.instantiate(aliases)),
            None => self.refined(ty),
        }
    }

    pub(super) fn written_grade(&self, grade: &Grade) -> Grade {
        self.aliases.as_ref().map_or_else(|| grade.clone(), |own| grade.instantiate(&own.grades))
    }

    #[inline]
    pub(super) fn refined(&self, ty: &Type) -> Type {
        if self.refinement.is_empty() {
            ty.clone()
        } else {
            self.refinement.apply(&self.out.metas.zonked(ty))
        }
    }

    /// Matches a head that opens a scope, and gives the types of its parts. `names` are for its first variables.
    pub(super) fn open(
        &mut self,
        at: Anchor,
        head: &Head,
        ty: &Type,
        names: &[TypeBinderId],
        clause: &mut OpenScope,
    ) -> SmallVec<[Type; 2]> {
        let ty = self.indexed_subject(at, head, ty);
        // What an earlier pattern required may not rest on what this one teaches, as it is tested first.
        if clause.opened_at.replace(self.out.causes.len()) != Some(self.out.causes.len()) {
            self.depth += 1;
            self.open_scope();
        }
        let mut refinement = std::mem::take(&mut self.refinement);
        let opened = refinement.open(head, &ty, &mut |own| {
            let name = names
                .first()
                .filter(|_| *head == Head::Packed)
                .map_or(&own.name, |own| &self.body.type_binders[own.0].name);
            clause
                .existentials
                .push(self.rigid(&TypeParameter { name: name.clone(), kind: own.kind.clone() }));
            clause.existentials.last().copied()
        });
        self.refinement = refinement;
        let Some(Opened { parts, arguments, hypotheses, clash, unsolved }) = opened else {
            names.iter().for_each(|own| self.name_nothing(*own));
            return (0..head.arity()).map(|_| self.fresh_type()).collect();
        };
        for (name, argument) in names.iter().zip(&arguments) {
            self.name_argument(at, *name, argument);
        }
        if !hypotheses.is_empty() {
            self.out.assuming.push((self.out.scope, at));
        }
        hypotheses.into_iter().for_each(|own| self.out.problem.assume(self.out.scope, own));
        unsolved.iter().for_each(|[pattern, given]| self.expect_pattern(at, pattern, given));
        if let Some(types) = clash {
            let ([left, right], ty) =
                (types.map(|own| self.out.show_type(&own, &[])), self.out.show_type(&ty, &[]));
            let error = Error::new(
                Code::ImpossibleCase,
                format!("no value of type `{ty}` matches this pattern"),
                at,
                format!("`{left}` would have to be `{right}`"),
            );
            self.report(error.help("a case that the types rule out needs no arm: remove it"));
        }
        parts
    }

    pub(super) fn name_argument(&mut self, at: Anchor, name: TypeBinderId, argument: &Type) {
        let binder = &self.body.type_binders[name.0];
        match self.has_kind(argument, &binder.kind) {
            true => self.alias(name, argument),
            false => {
                let message = format!(
                    "`{}` is used at the kind `{}`, which is not its own",
                    binder.name,
                    binder.kind.show("Type")
                );
                self.report(Error::new(Code::WrongKind, message, at, "bound here"));
                self.name_nothing(name);
            }
        }
    }

    /// After an error, gives a variable of a pattern something to stand for in the types that mention it.
    fn name_nothing(&mut self, name: TypeBinderId) {
        let binder = &self.body.type_binders[name.0];
        let parameter = TypeParameter { name: binder.name.clone(), kind: binder.kind.clone() };
        let stand_in = self.rigid(&parameter).as_type(&parameter.kind);
        self.alias(name, &stand_in);
    }

    pub(super) fn has_kind(&self, ty: &Type, wanted: &Kind) -> bool {
        match self.out.metas.head(ty).kind() {
            TypeKind::Index(grade) => {
                Kind::Grade(self.out.problem.assumptions.ring_of([grade]).clone().into())
                    .fits(wanted)
            }
            _ => self.out.metas.kind_of(ty).fits(wanted),
        }
    }

    /// `ty` with its unknowns filled in, and with the constructor's data type as its head if it had none.
    fn indexed_subject(&mut self, at: Anchor, head: &Head, ty: &Type) -> Type {
        let known = self.out.metas.zonked(ty);
        match head {
            Head::Data(constructor) if constructor.arguments_in(&known).is_none() => {
                if self.body.signature.blanks.is_some()
                    && self.out.metas.is_open(ty)
                    && constructor.data.is_indexed()
                {
                    let error = Error::new(
                        Code::AnnotationNeeded,
                        "the type of what is matched here must be written",
                        at,
                        "this tells something about its indices",
                    );
                    self.report(error.help(
                        "indices that differ from arm to arm are not guessed: write a signature",
                    ));
                }
                let data = Type::from(TypeKind::Base(
                    constructor.data.name.clone(),
                    constructor.data.kind(),
                ));
                let shaped = constructor
                    .data
                    .parameters
                    .iter()
                    .fold(data, |head, own| head.applied(self.fresh_of_kind(&own.kind)));
                self.expect_pattern(at, &shaped, ty);
                self.out.metas.zonked(&shaped)
            }
            Head::Packed
                if !matches!(
                    known.kind(),
                    TypeKind::Quantified(graded_syntax::ast::Quantifier::Exists, ..)
                ) =>
            {
                let shown = self.out.show_type(ty, &[]);
                self.report(match self.out.metas.is_open(ty) {
                    true => Error::new(
                        Code::AnnotationNeeded,
                        "the type of what is unpacked here must be written",
                        at,
                        "nothing says which `exists` it has",
                    ),
                    false => Error::new(
                        Code::TypeMismatch,
                        format!("this unpacks a value of type `{shown}`, which is no `exists`"),
                        at,
                        "",
                    ),
                });
                known
            }
            _ => known,
        }
    }

    fn fresh_of_kind(&mut self, kind: &Kind) -> Type {
        let Some(ring) = kind.ring() else {
            return self.out.metas.fresh(self.level(), kind.clone());
        };
        let own = if ring.has_any() { self.body.signature.ring() } else { ring };
        Type::index(self.out.problem.fresh_in(self.out.scope, own.clone()), ring)
    }

    /// The type that a clause's body must have, where the whole match has `expected`.
    pub(super) fn expected_inside(
        &mut self,
        at: Anchor,
        expected: &Type,
        clause: &OpenScope,
    ) -> Type {
        let is_refined =
            self.refinement.refines_outside(&clause.outside.refinement, &clause.existentials);
        if is_refined && self.out.metas.is_open(expected) {
            let error = Error::new(
                Code::AnnotationNeeded,
                "the type of this match must be written",
                at,
                "this pattern tells what a type variable is",
            );
            self.report(error.help(
                "each arm may then have the type in another form, so it is not guessed: write `(… \
                 : A)` around the match, or a signature",
            ));
        }
        self.refined(expected)
    }

    /// Compares the types that waited for a `case` to choose its arm.
    pub(super) fn finish_waiting(&mut self) {
        let is_stuck = |this: &Self, own: &Waiting| {
            own.types.iter().any(|ty| {
                let ty = this.out.metas.zonked(ty);
                ty.as_arm().map_or(&ty, |[subject, ..]| subject).contains(Contents::META)
                    && ty.is_computed()
            })
        };
        while let Some(next) = self.waiting.iter().position(|own| !is_stuck(self, own)) {
            let Waiting { at, types: [found, expected], place } = self.waiting.swap_remove(next);
            let outside = self.move_to(place);
            self.expect_at(at, &self.refined(&found), &self.refined(&expected));
            self.move_to(outside);
        }
        if let Some(stuck) =
            self.waiting.pop().filter(|_| self.body.is_whole && self.out.type_errors.is_empty())
        {
            let error = Error::new(
                Code::AnnotationNeeded,
                "nothing says which arm of a `case` this has for its type",
                stuck.at,
                "",
            );
            self.report(match stuck.types.iter().any(Type::is_undecided) {
                true => error.help("write the type that the `case` looks at"),
                false => Error {
                    message: "nothing says which permission or protocol this has".to_owned(),
                    ..error
                }
                .help("write its type"),
            });
        }
    }
}
