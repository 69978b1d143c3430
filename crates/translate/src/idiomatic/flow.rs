//! A bidirectional walk over one definition. It gives each term a marked type, and collects the
//! implications that make an arrow, a scrutinee or a variable keep its box.

use super::marked::Parts;
use graded_hir::core::{Case, Core, LocalId, Name, Term, TermId, position, term_types, used_once};
use graded_hir::types::data::{Head, split_pattern};
use graded_hir::{Family, Mode, TermTypes};
use graded_hir::{Instances, Refinement, Rigid};
use graded_syntax::descend;
use la_arena::ArenaMap;

use super::choices::{Choice, Enclosures};
use super::marked::{MarkedId, MarkedInstances, MarkedTypes, is_one};

pub(super) struct Flow {
    pub(super) types: MarkedTypes,
    pub(super) marks: Marks,
}

/// What the walk records about each term and variable, for the rewriter.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) found: ArenaMap<TermId, MarkedId>,
    /// The type that the context expects, for a term whose `found` type was synthesised. If the two
    /// differ in form, the term needs an adaptor.
    pub(super) expected: ArenaMap<TermId, MarkedId>,
    /// The type arguments of a reference to a definition, or of a constructor.
    pub(super) instances: ArenaMap<TermId, Vec<MarkedId>>,
    /// The types that an operation takes.
    pub(super) operands: ArenaMap<TermId, Vec<MarkedId>>,
    /// For each scrutinee, whether the linear target matches it inside a box.
    pub(super) scrutinees: ArenaMap<TermId, Choice>,
    pub(super) locals: ArenaMap<LocalId, Binding>,
    /// Indexed by local. Empty for a source of the linear family, where no variable has to become
    /// linear.
    pub(super) is_used_once: Vec<bool>,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) ty: MarkedId,
    /// Whether the variable stays graded, when the target is of the linear family.
    pub(super) choice: Choice,
    /// How many enclosures are around its binder.
    depth: usize,
}

struct Walk<'a> {
    source: &'a Core,
    term_types: TermTypes,
    enclosures: Enclosures,
    refinement: Refinement,
    types: MarkedTypes,
    marks: Marks,
}

impl Flow {
    /// `None` if its types are too large.
    pub(super) fn of(source: &Core) -> Option<Flow> {
        let family = source.language.family();
        let is_used_once = if family == Family::Graded { used_once(source) } else { Vec::new() };
        let mut walk = Walk {
            source,
            term_types: term_types(source),
            enclosures: Enclosures::default(),
            refinement: Refinement::default(),
            types: MarkedTypes::new(family),
            marks: Marks { is_used_once, ..Marks::default() },
        };
        let (context, ty) = walk.types.of_signature(&source.signature, None);
        for (local, ty) in source.context().zip(context) {
            let choice = walk.choice_at(&source.locals[local].mode);
            walk.bind(local, ty, choice);
        }
        source.roots().for_each(|root| walk.check(root, ty));
        (!walk.types.is_exhausted()).then_some(Flow { types: walk.types, marks: walk.marks })
    }
}

impl Walk<'_> {
    /// The choice for something bound or matched at `mode`. Only grade 1 can become linear, so any
    /// other grade keeps its box.
    fn choice_at(&mut self, mode: &Mode) -> Choice {
        match mode.grade() {
            Some(grade) if !is_one(grade, &self.source.signature.scheme.grades) => Choice::KEPT,
            _ => self.types.choices.fresh(),
        }
    }

    fn bind(&mut self, local: LocalId, ty: MarkedId, choice: Choice) {
        if self.marks.is_used_once.get(position(local)) == Some(&false) {
            self.types.choices.imply(Choice::KEPT, choice);
        }
        self.marks.locals.insert(local, Binding { ty, choice, depth: self.enclosures.depth() });
    }

    fn refined(&mut self, ty: MarkedId) -> MarkedId {
        if self.refinement.is_empty() {
            ty
        } else {
            self.types.instance(ty, &self.refinement.apply(&self.types[ty].ty))
        }
    }

    /// The marked types of a head's parts. What it teaches is added to the refinement.
    fn open(
        &mut self,
        head: &Head,
        ty: MarkedId,
        existentials: &mut std::slice::Iter<'_, Rigid>,
    ) -> Parts {
        let ty = self.refined(ty);
        let whole = self.types[ty].ty.clone();
        let arguments = match head {
            _ if head.opens_a_scope() => {
                self.refinement
                    .open(head, &whole, &mut |_| existentials.next().copied())
                    .expect("the kernel checked the pattern")
                    .arguments
            }
            Head::Data(_) => whole.spine().1,
            _ => Vec::new(),
        };
        let given = match head {
            Head::Data(own) => Instances::of_arguments(&own.variant().scheme, &arguments)
                .expect("the kernel checked the kinds"),
            _ => Instances::of_types(arguments.into()),
        };
        self.types.parts_under(head, ty, &given).into_iter().map(|own| self.refined(own)).collect()
    }

    fn is_graded(&self) -> bool {
        self.source.language.family() == Family::Graded
    }

    fn enclosed<T>(&mut self, choice: Choice, walk: impl FnOnce(&mut Self) -> T) -> T {
        if !self.is_graded() {
            return walk(self);
        }
        self.enclosures.enter(choice, &mut self.types.choices);
        let result = walk(self);
        self.enclosures.leave();
        result
    }

    /// Lambdas, promotions, constructors and matches take their marks from the expected type, and so
    /// need no adaptor. Other terms are synthesised.
    fn check(&mut self, id: TermId, expected: MarkedId) {
        let term = &self.source.terms[id];
        self.marks.found.insert(id, expected);
        descend(|| match term {
            Term::Lambda(local, body) => {
                let parts = self.types.parts(expected);
                self.bind(*local, parts[0], self.types[expected].choice);
                self.check(*body, parts[1]);
            }
            Term::Promote(inner, _) => {
                let content = self.types.parts(expected)[0];
                self.enclosed(Choice::KEPT, |walk| walk.check(*inner, content));
            }
            Term::TypeLambda(variable, body) => {
                let inside = self
                    .types
                    .opened(expected, &variable.as_type(&self.source.parameter(*variable).kind));
                self.check(*body, inside);
            }
            _ if let Some(head) = term.head() => {
                let given = match term {
                    Term::Pack(_, types) => Instances::of_types([types[0].clone()].into()),
                    _ => term.instances().cloned().unwrap_or_default(),
                };
                if let Head::Data(constructor) = &head {
                    self.marks
                        .instances
                        .insert(id, self.types.variables_of(constructor, expected, &given.types));
                }
                let parts = self.types.parts_under(&head, expected, &given);
                for ((_, child), ty) in term.children().into_iter().zip(parts) {
                    self.check(child, ty);
                }
            }
            Term::Operate(operation) => {
                operation.operands.iter().for_each(|operand| _ = self.synthesise(*operand))
            }
            Term::Case(branching) => self.branching(branching, expected),
            _ => {
                let found = self.synthesise(id);
                self.types.flow(found, expected);
                self.marks.expected.insert(id, expected);
            }
        })
    }

    fn synthesise(&mut self, id: TermId) -> MarkedId {
        let assumptions = &*self.source.signature.scheme.grades;
        let found = descend(|| match &self.source.terms[id] {
            Term::Local(local) => {
                let Binding { ty, choice, depth } = self.marks.locals[*local];
                self.enclosures.imply_from(depth, choice, &mut self.types.choices);
                self.refined(ty)
            }
            Term::Global(signature, given) => {
                let types = given.iter().flat_map(|given| &given.types);
                let types: Vec<MarkedId> =
                    types.map(|ty| self.types.fresh(ty, assumptions)).collect();
                let instances = given
                    .as_ref()
                    .map(|own| MarkedInstances { types: &types, grades: &own.grades });
                let (_, mut ty) = self.types.of_signature(signature, instances);
                if given.as_ref().is_some_and(|own| own.ring.is_some()) {
                    ty = self.types.instance(ty, &self.term_types[id]);
                }
                self.marks.instances.insert(id, types);
                ty
            }
            Term::Apply(function, _, argument) => {
                let function = self.synthesise(*function);
                let parts = self.types.parts(function);
                self.enclosed(self.types[function].choice, |walk| walk.check(*argument, parts[0]));
                parts[1]
            }
            Term::TypeApply(function, argument) => {
                let function = self.synthesise(*function);
                self.types.opened(function, argument)
            }
            Term::Derive(own) => {
                let types: Vec<MarkedId> = own
                    .instances
                    .types
                    .iter()
                    .map(|ty| self.types.fresh(ty, assumptions))
                    .collect();
                let mut parts = self.types.of_operation(
                    &own.scheme,
                    MarkedInstances { types: &types, grades: &own.instances.grades },
                );
                self.marks.instances.insert(id, types);
                let result = parts.pop().expect("it has a result");
                own.operands.iter().zip(&parts).for_each(|(operand, ty)| self.check(*operand, *ty));
                self.marks.operands.insert(id, parts);
                result
            }
            Term::Push(_, inner) => {
                let boxed = self.synthesise(*inner);
                self.types.pushed(boxed, &self.term_types[id])
            }
            _ => {
                let ty = self.types.fresh(&self.term_types[id], assumptions);
                self.check(id, ty);
                ty
            }
        });
        self.marks.found.insert(id, found);
        found
    }

    fn scrutinee(&mut self, id: TermId, mode: &Mode) -> (MarkedId, Choice) {
        let choice = match self.source.terms[id] {
            // A parameter that is only matched is in a box exactly if its arrow keeps one.
            Term::Local(local) if self.source.locals[local].name == Name::Parameter => {
                self.marks.locals[local].choice
            }
            _ => self.choice_at(mode),
        };
        self.marks.scrutinees.insert(id, choice);
        (self.enclosed(choice, |walk| walk.synthesise(id)), choice)
    }

    fn branching(&mut self, branching: &Case, expected: MarkedId) {
        let columns: Vec<(MarkedId, Choice)> =
            branching.scrutinees.iter().map(|(id, mode)| self.scrutinee(*id, mode)).collect();
        for clause in &branching.clauses {
            let (mut rest, mut locals) = (&*clause.patterns, clause.locals.iter());
            let (outside, mut existentials) = (self.refinement.mark(), clause.existentials.iter());
            for column in &columns {
                let (pattern, mut pending);
                ((pattern, rest), pending) = (split_pattern(rest), vec![*column]);
                for head in pattern {
                    let (ty, choice) = pending.pop().expect("the kernel checked the pattern");
                    let Some(head) = head else {
                        self.bind(*locals.next().expect("each variable has a local"), ty, choice);
                        continue;
                    };
                    let choice = if *head == Head::Boxed { Choice::KEPT } else { choice };
                    let parts = self.open(head, ty, &mut existentials);
                    pending.extend(parts.into_iter().rev().map(|part| (part, choice)));
                }
            }
            let expected = self.refined(expected);
            self.check(clause.body, expected);
            self.refinement.undo(outside);
        }
    }
}
