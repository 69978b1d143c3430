//! What a scope answered while a body was lowered. Lowering asks the same questions in the same
//! order each time, so with these answers an evicted body is lowered again without the database.

use std::cell::RefCell;
use std::slice;
use std::sync::Arc;

use graded_hir::lower::{Resolution, Scope};
use graded_hir::types::data::Constructor;
use graded_hir::{GlobalName, Kind, ModuleId, Signature};
use smol_str::SmolStr;

/// Every definition keeps its answers, so the rare and large ones are boxed.
pub(super) enum Answer {
    Value(Arc<Signature>),
    Constructor(Constructor),
    Other(Box<RareAnswer>),
}

pub(super) enum RareAnswer {
    Value(Resolution<Arc<Signature>>),
    Constructor(Resolution<Constructor>),
    Type(Resolution<(GlobalName, Kind)>),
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

    fn note<T: Clone>(
        &self,
        given: Resolution<T>,
        answer: impl FnOnce(Resolution<T>) -> Answer,
    ) -> Resolution<T> {
        self.answers.borrow_mut().push(answer(given.clone()));
        given
    }
}

impl Scope for Recording<'_> {
    fn module(&self) -> ModuleId {
        self.scope.module()
    }

    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        self.note(self.scope.value(name), |given| match given {
            Resolution::Found(signature) => Answer::Value(signature),
            other => Answer::Other(RareAnswer::Value(other).into()),
        })
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        self.note(self.scope.constructor(name), |given| match given {
            Resolution::Found(constructor) => Answer::Constructor(constructor),
            other => Answer::Other(RareAnswer::Constructor(other).into()),
        })
    }

    fn ty(&self, name: &SmolStr) -> Resolution<(GlobalName, Kind)> {
        self.note(self.scope.ty(name), |given| Answer::Other(RareAnswer::Type(given).into()))
    }
}

pub(super) struct Replay<'a> {
    pub(super) module: ModuleId,
    pub(super) answers: RefCell<slice::Iter<'a, Answer>>,
}

const OUT_OF_STEP: &str = "lowering asks the same questions each time";

impl Scope for Replay<'_> {
    fn module(&self) -> ModuleId {
        self.module
    }

    fn value(&self, _: &SmolStr) -> Resolution<Arc<Signature>> {
        match self.answers.borrow_mut().next() {
            Some(Answer::Value(signature)) => Resolution::Found(signature.clone()),
            Some(Answer::Other(rare)) if let RareAnswer::Value(own) = &**rare => own.clone(),
            _ => unreachable!("{OUT_OF_STEP}"),
        }
    }

    fn constructor(&self, _: &SmolStr) -> Resolution<Constructor> {
        match self.answers.borrow_mut().next() {
            Some(Answer::Constructor(constructor)) => Resolution::Found(constructor.clone()),
            Some(Answer::Other(rare)) if let RareAnswer::Constructor(own) = &**rare => own.clone(),
            _ => unreachable!("{OUT_OF_STEP}"),
        }
    }

    fn ty(&self, _: &SmolStr) -> Resolution<(GlobalName, Kind)> {
        match self.answers.borrow_mut().next() {
            Some(Answer::Other(rare)) if let RareAnswer::Type(own) = &**rare => own.clone(),
            _ => unreachable!("{OUT_OF_STEP}"),
        }
    }
}
