//! What both directions share: the translation of marked types, and the walk over terms. The rules
//! for one direction are in `to_graded.rs` and `to_linear.rs`.

use graded_hir::core::Derivation;
use std::sync::Arc;

use graded_grades::Grade;
use graded_hir::core::{Case, Clause, Construction, Core, Local, LocalId, Name, Term, TermId};
use graded_hir::types::data::{Constructor, DataType, Head};
use graded_hir::{Family, GlobalName, Instances, Mode, Signature, Type, TypeKind};
use graded_syntax::descend;
use la_arena::{Arena, ArenaMap};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::KeptBoxes;
use super::choices::{Choice, Decided};
use super::flow::{Flow, Marks};
use super::marked::{MarkedId, MarkedTypes};
use super::to_graded::Refills;
use crate::Translation;
use crate::emit::shapes::spine;
use crate::methods::builder::Origins;
use crate::methods::callbacks;
use crate::route::follow::Obstacle;

/// Translates marked types, once it is decided which arrows keep their box.
pub(super) struct TargetTypes {
    step: Translation,
    pub(super) marked: MarkedTypes,
    decided: Decided,
    translated: ArenaMap<MarkedId, Type>,
}

impl TargetTypes {
    pub(super) fn new(step: Translation, marked: MarkedTypes, kept: KeptBoxes<'_>) -> Self {
        let decided = marked.choices.decide(kept);
        TargetTypes { step, marked, decided, translated: ArenaMap::default() }
    }

    pub(super) fn keeps(&self, choice: Choice) -> bool {
        self.decided.keeps(choice)
    }

    pub(super) fn keeps_box(&self, function: MarkedId) -> bool {
        self.keeps(self.marked[function].choice)
    }

    pub(super) fn of(&mut self, id: MarkedId) -> Type {
        if let Some(known) = self.translated.get(id) {
            return known.clone();
        }
        let (ty, parts, step) =
            (self.marked[id].ty.clone(), self.marked[id].parts.clone(), self.step);
        let parts: Vec<Type> = parts.into_iter().map(|own| descend(|| self.of(own))).collect();
        let translated = match (ty.kind(), &parts[..]) {
            (_, []) => step.arrowless_type(&ty),
            (TypeKind::Function(_, mode, _), [from, to]) => {
                let (from, mode) = match (mode.grade(), from.kind(), self.keeps_box(id)) {
                    (Some(grade), _, true) => {
                        (Type::boxed(from.clone(), grade.clone()), Mode::Linear)
                    }
                    (Some(_), _, false) => (from.clone(), Mode::Linear),
                    (None, TypeKind::Boxed(content, grade), false) => {
                        (content.clone(), Mode::Graded(grade.clone()))
                    }
                    (None, ..) => (from.clone(), step.mode(mode)),
                };
                Type::function(from, mode, to.clone())
            }
            _ => {
                let mut parts = parts.into_iter();
                ty.map(|own| parts.next().unwrap_or_else(|| own.clone()), |own| step.grade(own))
            }
        };
        self.translated.insert(id, translated.clone());
        translated
    }
}

/// Builds the target core. Each local of the source has the same `LocalId` in the target.
pub(super) struct Rewriter<'a> {
    pub(super) step: Translation,
    pub(super) source: &'a Core,
    pub(super) marks: Marks,
    pub(super) types: TargetTypes,
    pub(super) target: Core,
    pub(super) refills: Refills,
    /// The first part of the source that the target cannot express.
    pub(super) obstacle: Option<Obstacle>,
    origins: Origins,
    kept: KeptBoxes<'a>,
    signatures: FxHashMap<GlobalName, Arc<Signature>>,
    data: FxHashMap<GlobalName, Arc<DataType>>,
}

impl<'a> Rewriter<'a> {
    pub(super) fn rewrite(
        step: Translation,
        source: &'a Core,
        Flow { types, marks }: Flow,
        kept: KeptBoxes<'a>,
    ) -> Result<(Core, Origins), Obstacle> {
        let mut types = TargetTypes::new(step, types, kept);
        let is_graded = source.language.family() == Family::Graded;
        let local = |(id, Local { name, ty, mode }): (LocalId, &Local)| match marks.locals.get(id) {
            Some(binding) => {
                let is_linear = is_graded && !types.keeps(binding.choice);
                let mode = if is_linear { Mode::Linear } else { step.mode(mode) };
                Local { name: name.clone(), ty: types.of(binding.ty), mode }
            }
            None => Local { name: name.clone(), ty: ty.clone(), mode: mode.clone() },
        };
        let locals: Arena<Local> = source.locals.iter().map(local).collect();
        let mut signature = Arc::unwrap_or_clone(super::signature(step, &source.signature, kept));
        for (assumption, local) in signature.context.iter_mut().zip(locals.values()) {
            assumption.mode = local.mode.clone();
        }
        let target = Core {
            language: source.language.with_calculus(step.to),
            signature: Arc::new(signature),
            locals,
            terms: Arena::with_capacity(source.terms.len()),
            variables: source.variables.clone(),
            data_types: source
                .data_types
                .iter()
                .map(|own| super::data_type(step, own, kept))
                .collect(),
            root: source.root,
            equals: None,
        };
        let mut rewriter = Rewriter {
            step,
            source,
            marks,
            types,
            target,
            refills: Refills::new(source),
            obstacle: None,
            origins: Origins::default(),
            kept,
            signatures: FxHashMap::default(),
            data: FxHashMap::default(),
        };
        rewriter.target.root = rewriter.term(source.root);
        rewriter.target.equals = source.equals.map(|right| rewriter.term(right));
        rewriter.obstacle.map_or(Ok((rewriter.target, rewriter.origins)), Err)
    }

    fn is_to_linear(&self) -> bool {
        self.source.language.family() == Family::Graded
    }

    pub(super) fn term(&mut self, id: TermId) -> TermId {
        let term = descend(|| self.node(id));
        self.origins.insert(term, id);
        match self.marks.expected.get(id) {
            Some(expected) => self.adapt(term, self.marks.found[id], *expected),
            None => term,
        }
    }

    fn node(&mut self, id: TermId) -> TermId {
        let (source, ty) = (self.source, self.marks.found[id]);
        let term = match &source.terms[id] {
            Term::Local(local) => return self.variable(*local),
            Term::Global(signature, given) => {
                let (step, kept) = (self.step, self.kept);
                let translate = || super::signature(step, signature, kept);
                let known = self.signatures.entry(signature.name.clone());
                let signature = known.or_insert_with(translate).clone();
                let instances = given.as_ref().map(|given| Instances {
                    types: self.instances(id),
                    ..Instances::clone(given)
                });
                Term::Global(signature, instances.map(Box::new))
            }
            Term::Lambda(local, body) => return self.lambda(ty, *local, |this| this.term(*body)),
            Term::Apply(..) => {
                let (head, arguments) = spine(source, id);
                let function = self.term(head);
                let arguments = arguments.into_iter().map(|(own, _)| self.term(own)).collect();
                return self.apply(function, self.marks.found[head], arguments);
            }
            Term::Promote(inner, grade) => Term::Promote(self.term(*inner), self.step.grade(grade)),
            Term::Inject(side, inner, _) => {
                let other = self.types.marked.parts(ty)[side.pick(1, 0)];
                Term::Inject(*side, self.term(*inner), self.types.of(other))
            }
            Term::Construct(construction) => Term::Construct(Box::new(Construction {
                constructor: self.constructor(&construction.constructor),
                instances: Instances {
                    types: self.instances(id),
                    ..construction.instances.clone()
                },
                fields: construction.fields.iter().map(|field| self.term(*field)).collect(),
            })),
            Term::TypeApply(function, argument) => {
                Term::TypeApply(self.term(*function), self.literal(argument))
            }
            Term::Pack(inner, types) => {
                Term::Pack(self.term(*inner), [self.literal(&types[0]), self.types.of(ty)].into())
            }
            Term::Derive(own) => {
                let derived = own.derived.over(|data| super::data_type(self.step, data, self.kept));
                let instances = Instances {
                    types: self.instances(id),
                    ..own.translated_instances(Type::clone, |own| self.step.grade(own))
                };
                let scheme = own.translated_scheme(&derived, self.target.language.family());
                let operands = own.operands.iter().map(|own| self.term(*own)).collect();
                let term = self.add(Term::Derive(
                    Derivation {
                        derived,
                        scheme,
                        instances,
                        operands,
                        failure_point: own.failure_point.clone(),
                    }
                    .into(),
                ));
                if self.is_to_linear() {
                    let arrows = own.scheme.arguments().zip(&self.marks.operands[id]).map(
                        |(declared, ty)| {
                            let mut choices = Vec::new();
                            self.types.marked.choices_of(declared, *ty, &mut choices);
                            choices.into_iter().map(|own| self.types.keeps(own)).collect()
                        },
                    );
                    callbacks::adapt(&mut self.target, term, arrows.collect());
                }
                return term;
            }
            Term::Push(_, inner) => return self.bare_push(id, *inner),
            Term::Case(branching) => {
                let case = Case {
                    result: branching.result.as_ref().map(|_| self.types.of(ty)),
                    ..Case::clone(branching)
                };
                return if self.is_to_linear() {
                    self.linear_match(id, case)
                } else {
                    self.graded_match(id, case)
                };
            }
            other => other.map_children(|_, child| self.term(child)),
        };
        self.add(term)
    }

    /// Builds a lambda of type `ty`. `local` comes in as the source binds it, boxed only if the
    /// source's parameter is, and is changed here to suit the arrow's form.
    pub(super) fn lambda(
        &mut self,
        ty: MarkedId,
        local: LocalId,
        body: impl FnOnce(&mut Self) -> TermId,
    ) -> TermId {
        match (self.is_to_linear(), self.types.keeps_box(ty)) {
            (true, true) => self.lambda_over_box(local, body),
            (false, false) => self.lambda_over_content(local, body),
            _ => {
                let body = body(self);
                self.add(Term::Lambda(local, body))
            }
        }
    }

    /// Applies a function of type `ty` to translated arguments. Each comes in boxed only if the
    /// source's argument is, and is boxed or unboxed here to suit the arrow's form.
    pub(super) fn apply(
        &mut self,
        function: TermId,
        ty: MarkedId,
        arguments: Vec<TermId>,
    ) -> TermId {
        let (mut applied, mut ty, mut openings) = (function, ty, Vec::new());
        for argument in arguments {
            let (mode, argument) = match (self.is_to_linear(), self.types.keeps_box(ty)) {
                (true, true) => {
                    let grade = self.types.marked[ty].ty.kind().grade().cloned();
                    (Mode::Linear, self.add(Term::Promote(argument, grade.unwrap_or(Grade::ONE))))
                }
                (false, false) => {
                    let boxed = self.types.marked.parts(ty)[0];
                    self.content(argument, boxed, &mut openings)
                }
                _ => (self.linear_mode(), argument),
            };
            applied = self.add(Term::Apply(applied, mode, argument));
            ty = self.types.marked.parts(ty)[1];
        }
        self.inside(openings, applied)
    }

    /// The target's mode for exactly one use: linear, or in the graded family grade 1.
    pub(super) fn linear_mode(&self) -> Mode {
        if self.is_to_linear() { Mode::Linear } else { self.step.mode(&Mode::Linear) }
    }

    fn literal(&mut self, ty: &Type) -> Type {
        let marked = self.types.marked.literal(ty);
        self.types.of(marked)
    }

    fn instances(&mut self, id: TermId) -> Box<[Type]> {
        self.marks.instances[id].iter().map(|ty| self.types.of(*ty)).collect()
    }

    fn constructor(&mut self, Constructor { data, index }: &Constructor) -> Constructor {
        let translate = || super::data_type(self.step, data, self.kept);
        let data = self.data.entry(data.name.clone()).or_insert_with(translate).clone();
        Constructor { data, index: *index }
    }

    /// Adds a match whose parts were translated. `is_reshaped` says that its patterns changed.
    pub(super) fn finish_match(&mut self, case: Case, is_reshaped: bool) -> TermId {
        let mut case = if is_reshaped { case.reshaped() } else { case };
        case.shared.sort_unstable_by_key(|(local, _)| *local);
        for Clause { patterns, .. } in &mut case.clauses {
            let head = |head: &Option<Head>| match head {
                Some(Head::Data(own)) => Some(Head::Data(self.constructor(own))),
                other => other.clone(),
            };
            *patterns = patterns.iter().map(head).collect();
        }
        self.add(case.into())
    }

    pub(super) fn add(&mut self, term: Term) -> TermId {
        self.target.terms.alloc(term)
    }

    pub(super) fn fresh(&mut self, hint: &'static str, ty: Type, mode: Mode) -> LocalId {
        self.target.locals.alloc(Local { name: Name::Hint(SmolStr::new_static(hint)), ty, mode })
    }
}
