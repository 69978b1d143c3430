//! The one form of match. Equations, `case`, `let`, `if` and the eliminators of the paper are all a
//! [`Case`]: some scrutinees, and clauses with a pattern for each.
//!
//! Patterns stay nested. Compiling them to single tests would repeat a scrutinee and so change its
//! grade, could grow exponentially, and would make a translation unreadable.

use std::sync::Arc;

use graded_grades::Grade;
use graded_syntax::ast::Side;
use smallvec::{SmallVec, smallvec};

use super::{FailurePoint, LocalId, Term, TermId};
use crate::types::data::{Head, Patterns};
use crate::{Mode, Opened, Refinement, Rigid, Type};

/// Each scrutinee has a mode. A grade scales the scrutinee's context, and is the grade at which its
/// pattern is matched. [`Mode::Linear`] means no scaling, so the graded family uses it too, for
/// `if` and the plain `let [x]`.
pub type Scrutinees = SmallVec<[(TermId, Mode); 1]>;
pub type Clauses = SmallVec<[Clause; 1]>;

/// The first clause whose patterns match is taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub form: Form,
    pub scrutinees: Scrutinees,
    pub clauses: Clauses,
    /// The clauses are typed in one context. This gives a graded variable's grade there, an upper
    /// bound of its usage in each clause. It is sorted by variable. For a variable that is not
    /// listed, the bound is its usage in the first clause.
    pub shared: Vec<(LocalId, Grade)>,
    /// The type of the match, unless that is the type of its first clause. It is stated if there is no
    /// clause, or if one opens a scope and so may have the type in another form.
    pub result: Option<Type>,
}

/// How a match was written. That decides which calculi have it, and which modes its scrutinees may
/// have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// An eliminator of the paper, whose clauses are those of some [`Arms`].
    Eliminator,
    /// It binds nothing, and uses its condition once in both families.
    If,
    /// Arbitrary patterns. If no clause matches, evaluation fails at that point. A match that the
    /// compiler derived from an eliminator is exhaustive, and has none.
    Clauses(Option<Box<FailurePoint>>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub patterns: Arc<Patterns>,
    /// One for each variable of the patterns.
    pub locals: SmallVec<[LocalId; 4]>,
    /// One for each existential variable of the patterns.
    pub existentials: Box<[Rigid]>,
    pub body: TermId,
}

/// A view of an eliminator's clauses, for code that follows a rule of the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arms {
    /// `let [x] = … in t`
    Boxed(LocalId, TermId),
    /// `let (x, y) = … in t`
    Pair([LocalId; 2], TermId),
    /// `let () = … in t`
    Unit(TermId),
    /// `case … of { inj1 x -> t; inj2 y -> u }`
    Sum([(LocalId, TermId); 2]),
}

impl Arms {
    /// The same patterns, with each body changed.
    pub fn map(self, mut change: impl FnMut(TermId) -> TermId) -> Arms {
        match self {
            Arms::Boxed(local, body) => Arms::Boxed(local, change(body)),
            Arms::Pair(locals, body) => Arms::Pair(locals, change(body)),
            Arms::Unit(body) => Arms::Unit(change(body)),
            Arms::Sum(arms) => Arms::Sum(arms.map(|(local, body)| (local, change(body)))),
        }
    }
}

const ELIMINATED: [Head; 5] =
    [Head::Boxed, Head::Pair, Head::Unit, Head::Inject(Side::Left), Head::Inject(Side::Right)];

/// The clause for a head whose subpatterns are all variables. Eliminators are common, so their
/// patterns are allocated once per thread.
fn flat(head: Head, locals: &[LocalId], body: TermId) -> Clause {
    thread_local! {
        static PATTERNS: [Arc<Patterns>; 5] = ELIMINATED.map(|head| {
            let variables = std::iter::repeat_n(None, head.arity());
            [Some(head)].into_iter().chain(variables).collect()
        });
    }
    let index =
        ELIMINATED.iter().position(|own| *own == head).expect("only these heads are passed");
    Clause::new(PATTERNS.with(|all| all[index].clone()), locals.into(), body)
}

impl Clause {
    /// With no existential variables.
    pub fn new(patterns: Arc<Patterns>, locals: SmallVec<[LocalId; 4]>, body: TermId) -> Clause {
        Clause { patterns, locals, existentials: Box::default(), body }
    }

    /// Matches the patterns against values of these types, and records what that teaches. The result has one
    /// entry for each head.
    pub fn open(&self, scrutinees: &[Type], refinement: &mut Refinement) -> Vec<Opened> {
        let (mut pending, mut existentials) =
            (Vec::from_iter(scrutinees.iter().rev().cloned()), self.existentials.iter());
        let open = |head: &Option<Head>| {
            let (ty, head) = (pending.pop()?, head.as_ref()?);
            let opened = refinement.open(head, &ty, &mut |_| existentials.next().copied())?;
            pending.extend(opened.parts.iter().rev().cloned());
            Some(opened)
        };
        self.patterns.iter().filter_map(open).collect()
    }
}

impl Case {
    pub fn eliminator(scrutinee: TermId, mode: Mode, arms: Arms) -> Case {
        let clauses = match arms {
            Arms::Boxed(local, body) => smallvec![flat(Head::Boxed, &[local], body)],
            Arms::Pair(locals, body) => smallvec![flat(Head::Pair, &locals, body)],
            Arms::Unit(body) => smallvec![flat(Head::Unit, &[], body)],
            Arms::Sum([(x, left), (y, right)]) => {
                smallvec![
                    flat(Head::Inject(Side::Left), &[x], left),
                    flat(Head::Inject(Side::Right), &[y], right)
                ]
            }
        };
        Case {
            form: Form::Eliminator,
            scrutinees: smallvec![(scrutinee, mode)],
            clauses,
            shared: Vec::new(),
            result: None,
        }
    }

    pub fn is_eliminator(&self) -> bool {
        matches!(self.form, Form::Eliminator)
    }

    pub fn is_if(&self) -> bool {
        matches!(self.form, Form::If)
    }

    /// `None` unless it is an eliminator, and has the clauses of one.
    pub fn arms(&self) -> Option<Arms> {
        if !self.is_eliminator() || self.scrutinees.len() != 1 {
            return None;
        }
        let parts = |index: usize| {
            self.clauses.get(index).map(|own| (&*own.patterns, &own.locals[..], own.body))
        };
        Some(match (parts(0)?, parts(1), self.clauses.len()) {
            (([Some(Head::Boxed), None], &[x], body), _, 1) => Arms::Boxed(x, body),
            (([Some(Head::Pair), None, None], &[x, y], body), _, 1) => Arms::Pair([x, y], body),
            (([Some(Head::Unit)], [], body), _, 1) => Arms::Unit(body),
            (
                ([Some(Head::Inject(Side::Left)), None], &[x], left),
                Some(([Some(Head::Inject(Side::Right)), None], &[y], right)),
                2,
            ) => Arms::Sum([(x, left), (y, right)]),
            _ => return None,
        })
    }

    /// Where to report that no clause matched.
    pub fn failure_point(&self) -> Option<&FailurePoint> {
        if let Form::Clauses(failure_point) = &self.form { failure_point.as_deref() } else { None }
    }

    /// Turns an eliminator into a general match. Call it after changing the patterns, since the
    /// kernel requires those of an eliminator to be flat.
    pub fn reshaped(mut self) -> Case {
        if self.is_eliminator() {
            self.form = Form::Clauses(None);
        }
        self
    }
}

impl From<Case> for Term {
    fn from(case: Case) -> Term {
        Term::Case(Box::new(case))
    }
}

impl Term {
    pub fn eliminator(scrutinee: TermId, mode: Mode, arms: Arms) -> Term {
        Case::eliminator(scrutinee, mode, arms).into()
    }

    /// The scrutinee, its mode and the arms, if this is an eliminator of the paper.
    pub fn as_eliminator(&self) -> Option<(TermId, &Mode, Arms)> {
        let Term::Case(case) = self else { return None };
        let arms = case.arms()?;
        Some((case.scrutinees[0].0, &case.scrutinees[0].1, arms))
    }

    /// Whether this is the paper's `let [x] = t in u`.
    pub fn is_unboxing(&self) -> bool {
        matches!(self.as_eliminator(), Some((_, _, Arms::Boxed(..))))
    }
}
