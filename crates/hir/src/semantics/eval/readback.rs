//! Reads closures back as terms, by substituting their environments. Every binder gets a new
//! variable, so nothing is captured.

use crate::Rigid;
use graded_syntax::descend;
use la_arena::Arena;

use super::heap::{Closure, Env, State, Thunk};
use super::machine::{Frame, StuckOn};
use super::{Halt, MAX_TERM_SIZE, constructor};
use crate::core::{Core, Local, Term, TermId};
use crate::types::primitive::Constant;

/// This many bytes of a string count as one node towards [`MAX_TERM_SIZE`].
const BYTES_PER_PART: usize = 32;

pub(crate) struct Reader {
    /// The core being built. It has the context and the scheme of the core being evaluated.
    pub(crate) out: Core,
    /// The total length of the strings in `out`. A shared one counts each time, as it will in
    /// print.
    text: usize,
}

impl Reader {
    /// A reader for the result of evaluating `root`, and `root` as a closure in which each
    /// assumption of the context is free.
    pub(crate) fn new(core: &Core, root: TermId) -> (Reader, Closure<'_>) {
        let out = Core {
            language: core.language,
            signature: core.signature.clone(),
            locals: core.context().map(|local| core.locals[local].clone()).collect(),
            terms: Arena::new(),
            variables: Default::default(),
            data_types: core.data_types.clone(),
            root,
            equals: None,
        };
        let start = Closure { core, term: root, env: Env::default() };
        let start = core
            .context()
            .fold(start, |start, local| start.bind(local, Thunk::new(State::Free(local))));
        (Reader { out, text: 0 }, start)
    }

    pub(crate) fn check_size(&self) -> Result<(), Halt> {
        let size = self.out.terms.len() + self.text / BYTES_PER_PART;
        if size > MAX_TERM_SIZE { Err(Halt::TooLarge) } else { Ok(()) }
    }

    pub(crate) fn finish(self, root: TermId) -> Result<Core, Halt> {
        self.check_size()?;
        Ok(Core { root, ..self.out })
    }

    pub(crate) fn add(&mut self, term: Term) -> TermId {
        if let Term::Constant(Constant::String(text)) = &term {
            self.text += text.len();
        }
        self.out.add(term)
    }

    /// Reads back a closure. Past the size limit it returns a dummy, and [`Reader::finish`] then
    /// fails.
    pub(crate) fn copy(&mut self, closure: &Closure<'_>) -> TermId {
        descend(|| match closure.node() {
            _ if self.check_size().is_err() => TermId::from_raw(0.into()),
            Term::Local(local) => self.thunk(closure.env.find(*local).thunk()),
            _ => self.rebuild(closure, |reader, _, child| reader.copy(&child)),
        })
    }

    pub(crate) fn thunk(&mut self, thunk: &Thunk<'_>) -> TermId {
        match thunk.state() {
            State::Free(local) => self.add(Term::Local(local)),
            State::Delayed(closure) => self.copy(&closure),
            State::Evaluated(_, Some(original)) => self.copy(&original),
            State::Evaluated(value, None) => {
                let parts: Vec<TermId> =
                    value.parts().iter().map(|part| descend(|| self.thunk(part))).collect();
                self.add(constructor(&value, &parts))
            }
        }
    }

    /// Copies one node other than a variable, with fresh binders. `child` reads back each child
    /// from its index and its closure. A match loses its `shared` bounds, which substitution makes
    /// stale.
    pub(crate) fn rebuild<'a>(
        &mut self,
        closure: &Closure<'a>,
        mut child: impl FnMut(&mut Self, usize, Closure<'a>) -> TermId,
    ) -> TermId {
        let mut node =
            closure.node().map_annotations(|ty| closure.ty(ty), |grade| closure.grade(grade));
        let mut inside = closure.clone();
        let bound: Vec<&mut Rigid> = match &mut node {
            Term::TypeLambda(variable, _) => vec![variable],
            Term::Case(case) => {
                case.clauses.iter_mut().flat_map(|own| &mut own.existentials).collect()
            }
            _ => Vec::new(),
        };
        for variable in bound {
            let parameter = closure.core.parameter(*variable);
            let fresh = self.out.add_variable(&parameter);
            inside = inside
                .bind_type(std::mem::replace(variable, fresh), &fresh.as_type(&parameter.kind));
        }
        let node = node.map_locals(|local| {
            let (Local { name, ty, mode }, closure) = (&closure.core.locals[local], &inside);
            let (name, ty, mode) =
                (name.clone(), closure.ty(ty), mode.map(|grade| closure.grade(grade)));
            let fresh = self.out.locals.alloc(Local { name, ty, mode });
            inside.env.bind(local, Thunk::new(State::Free(fresh)), 0);
            fresh
        });
        let node = node.map_children(|place, term| child(self, place, inside.part(term)));
        self.add(node)
    }

    /// Copies a term, with `inner` for its child at `hole`.
    pub(crate) fn plug(&mut self, outer: &Closure<'_>, hole: usize, inner: TermId) -> TermId {
        self.rebuild(
            outer,
            |reader, place, child| if place == hole { inner } else { reader.copy(&child) },
        )
    }

    pub(crate) fn head(&mut self, head: StuckOn<'_>) -> TermId {
        match head {
            StuckOn::Free(local) => self.add(Term::Local(local)),
            StuckOn::Constant(closure) => self.copy(&closure),
        }
    }

    /// Reads back a frame, with `inner` in place of the value that it waits for.
    pub(crate) fn wrap(&mut self, inner: TermId, frame: Frame<'_>) -> TermId {
        match frame {
            Frame::Eliminate(eliminator) => self.plug(&eliminator, 0, inner),
            Frame::InsideBox(shape, grade) => {
                let boxed = self.add(Term::Promote(inner, grade));
                self.add(Term::Push(shape, boxed))
            }
            Frame::Inspect(inspection) => {
                inspection.write(self, inner, &mut |reader, thunk| reader.thunk(&thunk))
            }
            Frame::Update(_) => inner,
        }
    }

    pub(crate) fn neutral(&mut self, head: StuckOn<'_>, frames: Vec<Frame<'_>>) -> TermId {
        let head = self.head(head);
        frames.into_iter().rev().fold(head, |inner, frame| self.wrap(inner, frame))
    }
}
