//! Closures, environments and values.

use crate::Rigid;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use graded_grades::{Grade, VariableId};
use graded_syntax::ast::Side;

use super::audit::Evaluation;
use super::footprint::{hold, release};
use crate::core::{Core, LocalId, Term, TermId, Variables};
use crate::types::data::{Constructor, Head};
use crate::types::primitive::Constant;
use crate::{GlobalName, Instances, Type, TypeKind, TypeVariable};

/// A term with what its free variables stand for.
#[derive(Clone)]
pub(crate) struct Closure<'a> {
    pub(crate) core: &'a Core,
    pub(crate) term: TermId,
    pub(crate) env: Env<'a>,
}

#[derive(Clone, Default)]
pub(crate) struct Env<'a> {
    bindings: Option<Rc<Binding<'a>>>,
    /// What the type and grade variables stand for. With `None`, each stands for itself.
    statics: Option<Rc<Statics<'a>>>,
}

#[derive(Clone)]
struct Statics<'a> {
    instances: Instances,
    /// The definitions that were unfolded to get here. Empty unless unfoldings are limited.
    unfolded: Vec<&'a GlobalName>,
}

pub(crate) struct Binding<'a> {
    local: LocalId,
    /// Its place in the ledger, during an audit.
    pub(crate) account: u32,
    /// `None` only while the binding is being dropped.
    thunk: Option<Thunk<'a>>,
    next: Option<Rc<Binding<'a>>>,
}

#[derive(Clone)]
pub(crate) struct Thunk<'a>(Rc<Slot<'a>>);

/// The second part says which evaluation gave the value, during an audit.
struct Slot<'a>(RefCell<State<'a>>, Cell<Option<Evaluation>>);

#[derive(Clone)]
pub(crate) enum State<'a> {
    Delayed(Closure<'a>),
    /// The value, and the original closure if that was kept for reading back.
    Evaluated(Value<'a>, Option<Rc<Closure<'a>>>),
    /// A variable of the term that is being read back.
    Free(LocalId),
}

#[derive(Clone)]
pub(crate) enum Value<'a> {
    /// A `\` or a `/\`.
    Function(Closure<'a>),
    Unit,
    Constant(Constant),
    Data(Constructor, Option<Rc<[Thunk<'a>]>>),
    Pair([Thunk<'a>; 2]),
    Inject(Side, Thunk<'a>),
    Boxed(Thunk<'a>, Grade),

    Packed(Thunk<'a>, Box<[Type; 2]>),
}

impl<'a> Closure<'a> {
    pub(crate) fn node(&self) -> &'a Term {
        &self.core.terms[self.term]
    }

    /// A subterm in the same environment. If it lies under binders, the caller must bind them.
    pub(crate) fn part(&self, term: TermId) -> Closure<'a> {
        Closure { term, ..self.clone() }
    }

    pub(crate) fn bind(mut self, local: LocalId, thunk: Thunk<'a>) -> Closure<'a> {
        self.env.bind(local, thunk, 0);
        self
    }

    pub(crate) fn ty(&self, ty: &Type) -> Type {
        self.env.statics.as_ref().map_or_else(|| ty.clone(), |own| ty.instantiate(&own.instances))
    }

    pub(crate) fn grade(&self, grade: &Grade) -> Grade {
        let statics = self.env.statics.as_ref();
        statics.map_or_else(|| grade.clone(), |own| grade.instantiate(&own.instances.grades))
    }

    pub(crate) fn bind_type(mut self, variable: Rigid, ty: &Type) -> Closure<'a> {
        let core = self.core;
        let statics = self.env.statics.get_or_insert_with(|| {
            let scheme = &core.signature.scheme;
            let types = (0..scheme.types.len() as u32)
                .map(|index| TypeKind::Variable(TypeVariable(index)).into());
            let grades = (0..scheme.grades.variables.len() as u32)
                .map(|index| Grade::Variable(VariableId(index)));
            Rc::new(Statics { instances: padded(core, types, grades), unfolded: Vec::new() })
        });
        let Instances { types, grades, .. } = &mut Rc::make_mut(statics).instances;
        match (variable, ty.kind()) {
            (Rigid::Grade(own), TypeKind::Index(grade)) => {
                grades[own.0 as usize] = grade.unsorted().clone()
            }
            (Rigid::Grade(_), _) => {}
            (Rigid::Type(own), _) => types[own.0 as usize] = ty.clone(),
        }
        self
    }

    /// Binds the existential variables of a clause. A value does not record them, so each stands for something unknown.
    pub(crate) fn hiding(self, existentials: &[Rigid]) -> Closure<'a> {
        match existentials.first() {
            Some(first) if self.env.statics.is_none() => self.bind_type(*first, &Type::k()),
            _ => self,
        }
    }

    /// The body of `callee`, to which this closure refers, with its scheme instantiated.
    pub(crate) fn unfold(&self, callee: &'a Core, is_counted: bool) -> Closure<'a> {
        let Term::Global(_, given) = self.node() else { unreachable!("only a reference unfolds") };
        let statics = (given.is_some() || is_counted || callee.variables != Variables::default())
            .then(|| {
                let given = given.as_deref().cloned().unwrap_or_default();
                let instances = padded(
                    callee,
                    given.types.iter().map(|ty| self.ty(ty)),
                    given.grades.iter().map(|own| self.grade(own)),
                );
                let mut unfolded = self.unfolded().to_vec();
                unfolded.extend(is_counted.then_some(&callee.signature.name));
                Rc::new(Statics { instances, unfolded })
            });
        Closure { core: callee, term: callee.root, env: Env { bindings: None, statics } }
    }

    pub(crate) fn unfolded(&self) -> &[&'a GlobalName] {
        self.env.statics.as_ref().map_or(&[], |own| &own.unfolded)
    }
}

/// Instances for a scheme, and placeholders for the variables that its body binds.
fn padded(
    core: &Core,
    types: impl Iterator<Item = Type>,
    grades: impl Iterator<Item = Grade>,
) -> Instances {
    Instances {
        types: types.chain(core.variables.types.iter().map(|_| Type::k())).collect(),
        grades: grades.chain(core.variables.grades.iter().map(|_| Grade::PLACEHOLDER)).collect(),
        ring: None,
    }
}

impl<'a> Env<'a> {
    pub(crate) fn bind(&mut self, local: LocalId, thunk: Thunk<'a>, account: u32) {
        hold::<Binding<'a>>();
        let next = self.bindings.take();
        self.bindings = Some(Rc::new(Binding { local, account, thunk: Some(thunk), next }));
    }

    pub(crate) fn find(&self, local: LocalId) -> &Binding<'a> {
        let mut chain = std::iter::successors(self.bindings.as_deref(), |own| own.next.as_deref());
        chain.find(|binding| binding.local == local).expect("a checked core is well scoped")
    }
}

impl<'a> Binding<'a> {
    pub(crate) fn thunk(&self) -> &Thunk<'a> {
        self.thunk.as_ref().expect("the binding is alive")
    }
}

impl<'a> Thunk<'a> {
    pub(crate) fn new(state: State<'a>) -> Thunk<'a> {
        hold::<Slot<'a>>();
        Thunk(Rc::new(Slot(RefCell::new(state), Cell::new(None))))
    }

    pub(crate) fn delay(closure: Closure<'a>) -> Thunk<'a> {
        Thunk::new(State::Delayed(closure))
    }

    pub(crate) fn state(&self) -> State<'a> {
        self.0.0.borrow().clone()
    }

    pub(crate) fn evaluation(&self) -> &Cell<Option<Evaluation>> {
        &self.0.1
    }

    pub(crate) fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    pub(crate) fn update(&self, value: Value<'a>, remembers: bool) {
        let original = match self.state() {
            State::Delayed(closure) if remembers => Some(Rc::new(closure)),
            _ => None,
        };
        self.0.0.replace(State::Evaluated(value, original));
    }
}

impl<'a> Value<'a> {
    pub(crate) fn parts(&self) -> &[Thunk<'a>] {
        match self {
            Value::Pair(parts) => parts,
            Value::Data(_, fields) => fields.as_deref().unwrap_or_default(),
            Value::Inject(_, only) | Value::Boxed(only, _) | Value::Packed(only, _) => {
                std::slice::from_ref(only)
            }
            Value::Function(_) | Value::Unit | Value::Constant(_) => &[],
        }
    }

    pub(crate) fn data(
        constructor: Constructor,
        fields: impl ExactSizeIterator<Item = Thunk<'a>>,
    ) -> Self {
        Value::Data(constructor, (fields.len() > 0).then(|| fields.collect()))
    }

    /// The same constructor with its parts replaced. `parts` must have one for each.
    pub(crate) fn with_parts(&self, mut parts: impl ExactSizeIterator<Item = Thunk<'a>>) -> Self {
        let mut next = || parts.next().expect("there is one for each part");
        match self {
            Value::Pair(_) => Value::Pair([next(), next()]),
            Value::Inject(side, _) => Value::Inject(*side, next()),
            Value::Boxed(_, grade) => Value::Boxed(next(), grade.clone()),
            Value::Packed(_, types) => Value::Packed(next(), types.clone()),
            Value::Data(constructor, _) => Value::data(constructor.clone(), parts),
            Value::Function(_) | Value::Unit | Value::Constant(_) => self.clone(),
        }
    }

    pub(crate) fn head(&self) -> Option<Head> {
        Some(match self {
            Value::Function(_) => return None,
            Value::Unit => Head::Unit,
            Value::Constant(constant) => Head::Constant(constant.clone()),
            Value::Data(constructor, _) => Head::Data(constructor.clone()),
            Value::Pair(_) => Head::Pair,
            Value::Inject(side, _) => Head::Inject(*side),
            Value::Boxed(..) => Head::Boxed,
            Value::Packed(..) => Head::Packed,
        })
    }
}

/// A worklist of cells whose last reference is gone. Chains can be millions long, so dropping them
/// recursively would overflow the stack.
#[derive(Default)]
struct Garbage<'a> {
    bindings: smallvec::SmallVec<[Binding<'a>; 2]>,
    slots: smallvec::SmallVec<[Slot<'a>; 2]>,
}

impl<'a> Garbage<'a> {
    fn binding(&mut self, binding: &mut Binding<'a>) {
        self.bindings.extend(binding.next.take().and_then(Rc::into_inner));
        binding.thunk.take().into_iter().for_each(|thunk| self.thunk(thunk));
    }

    fn thunk(&mut self, thunk: Thunk<'a>) {
        self.slots.extend(Rc::into_inner(thunk.0));
    }

    fn closure(&mut self, closure: Closure<'a>) {
        self.bindings.extend(closure.env.bindings.and_then(Rc::into_inner));
    }

    fn slot(&mut self, slot: &mut Slot<'a>) {
        match std::mem::replace(slot.0.get_mut(), State::Free(LocalId::from_raw(0.into()))) {
            State::Free(_) => {}
            State::Delayed(closure) => self.closure(closure),
            State::Evaluated(value, original) => {
                original.and_then(Rc::into_inner).into_iter().for_each(|own| self.closure(own));
                match value {
                    Value::Function(closure) => self.closure(closure),
                    Value::Pair(parts) => parts.into_iter().for_each(|part| self.thunk(part)),
                    Value::Data(_, fields) => {
                        // Thunks cannot be moved out of an `Rc<[_]>`. If this is its last
                        // reference, clone them before dropping it, so that they go on the
                        // worklist.
                        let copies = fields
                            .as_deref()
                            .filter(|_| {
                                fields.as_ref().is_some_and(|own| Rc::strong_count(own) == 1)
                            })
                            .map(<[_]>::to_vec);
                        drop(fields);
                        copies.into_iter().flatten().for_each(|part| self.thunk(part));
                    }
                    Value::Inject(_, only) | Value::Boxed(only, _) | Value::Packed(only, _) => {
                        self.thunk(only)
                    }
                    Value::Unit | Value::Constant(_) => {}
                }
            }
        }
    }

    fn release(&mut self) {
        loop {
            if let Some(mut slot) = self.slots.pop() {
                self.slot(&mut slot);
            } else if let Some(mut binding) = self.bindings.pop() {
                self.binding(&mut binding);
            } else {
                return;
            }
        }
    }
}

impl Drop for Binding<'_> {
    fn drop(&mut self) {
        release::<Self>();
        if self.thunk.is_some() {
            let mut garbage = Garbage::default();
            garbage.binding(self);
            garbage.release();
        }
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        release::<Self>();
        if !matches!(self.0.get_mut(), State::Free(_)) {
            let mut garbage = Garbage::default();
            garbage.slot(self);
            garbage.release();
        }
    }
}
