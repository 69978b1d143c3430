//! What a scope answered while a body was lowered. Lowering asks the same questions in the same
//! order each time, so with these answers an evicted body is lowered again without the database.

use std::any::Any;
use std::cell::RefCell;
use std::slice;
use std::sync::Arc;

use graded_grades::Base;
use graded_hir::lower::{Declared, Resolution, Scope};
use graded_hir::types::data::{Constructor, DataType};
use graded_hir::{GlobalName, Kind, ModuleId, Signature, Space};
use smol_str::SmolStr;

/// Every definition keeps its answers, so only the rare ones take an allocation.
pub(super) enum Answer {
    Value(Arc<Signature>),
    Constructor(Constructor),
    Other(Box<dyn Any + Send + Sync>),
}

pub(super) struct Recording<'a> {
    scope: &'a dyn Scope,
    answers: RefCell<Vec<Answer>>,
}

impl<'a> Recording<'a> {
    pub(super) fn of(scope: &'a dyn Scope) -> Self {
        Recording { scope, answers: RefCell::default() }
    }

    pub(super) fn into_answers(self) -> Box<[Answer]> {
        self.answers.into_inner().into()
    }

    fn note<T: Any + Clone + Send + Sync>(&self, given: T) -> T {
        let any: &dyn Any = &given;
        self.answers.borrow_mut().push(match (any.downcast_ref(), any.downcast_ref()) {
            (Some(Resolution::<Arc<Signature>>::Found(own)), _) => Answer::Value(own.clone()),
            (_, Some(Resolution::<Constructor>::Found(own))) => Answer::Constructor(own.clone()),
            _ => Answer::Other(Box::new(given.clone())),
        });
        given
    }
}

pub(super) struct Replay<'a> {
    pub(super) module: ModuleId,
    pub(super) answers: RefCell<slice::Iter<'a, Answer>>,
}

impl Replay<'_> {
    fn next<T: Any + Clone>(&self) -> T {
        let read = |any: &dyn Any| any.downcast_ref::<T>().cloned();
        let answer = self.answers.borrow_mut().next().and_then(|own| match own {
            Answer::Value(own) => read(&Resolution::Found(own.clone())),
            Answer::Constructor(own) => read(&Resolution::Found(own.clone())),
            Answer::Other(own) => read(&**own),
        });
        answer.expect("lowering asks the same questions each time")
    }
}

/// Implements [`Scope`] for both, so that no question can be recorded and not replayed.
macro_rules! questions {
    ($(fn $name:ident($($argument:ident: $ty:ty),*) -> $answer:ty;)*) => {
        impl Scope for Recording<'_> {
            fn module(&self) -> ModuleId {
                self.scope.module()
            }

            $(fn $name(&self, $($argument: $ty),*) -> $answer {
                self.note(self.scope.$name($($argument),*))
            })*
        }

        impl Scope for Replay<'_> {
            fn module(&self) -> ModuleId {
                self.module
            }

            $(fn $name(&self, $(_: $ty),*) -> $answer {
                self.next()
            })*
        }
    };
}

questions! {
    fn value(name: &SmolStr) -> Resolution<Arc<Signature>>;
    fn constructor(name: &SmolStr) -> Resolution<Constructor>;
    fn ty(name: &SmolStr) -> Resolution<Declared>;
    fn type_name(name: &SmolStr) -> Option<GlobalName>;
    fn promoted(name: &SmolStr) -> Resolution<(GlobalName, Kind)>;
    fn data_type(name: &GlobalName) -> Option<Arc<DataType>>;
    fn fixity(name: &SmolStr) -> Option<graded_syntax::ast::Fixity>;
    fn semiring(name: &SmolStr) -> Option<Base>;
    fn constructors_of(space: Space, name: &SmolStr) -> Option<Vec<SmolStr>>;
}
