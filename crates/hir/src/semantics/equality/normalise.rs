//! Beta-normal forms, by running the machine under every binder.
//!
//! When a `let [x]` is stuck, the eliminations around it move into its body, which may expose a
//! redex: `(let [x] = y in \z -> t) u` becomes `let [x] = y in (\z -> t) u`.

use graded_syntax::descend;

use super::{Laws, Side, is_linear_place};
use crate::core::{Core, Term, TermId};
use crate::semantics::eval::heap::Value;
use crate::semantics::eval::machine::{Control, Frame, Machine, Outcome, Strategy};
use crate::semantics::eval::readback::Reader;
use crate::semantics::eval::{Program, constructor};

const FUEL: u64 = 1_000_000;
const MAX_SIZE: usize = 200_000;
/// Endless unfolding usually makes a term deep, and looking up a variable takes time linear in the
/// number of binders around it. So depth has a limit of its own.
const MAX_DEPTH: usize = 20_000;

pub(super) struct Normal {
    pub(super) core: Core,
    pub(super) laws: Laws,
}

/// `None` if the budget runs out.
pub(super) fn normalise<'a>(
    (core, root): Side<'a>,
    program: Program<'a>,
    max_unfoldings: Option<usize>,
) -> Option<Normal> {
    let (mut reader, start) = Reader::new(core, root);
    let mut machine = Machine::new(program, Strategy::ByName, FUEL);
    machine.max_unfoldings = max_unfoldings;
    let mut normaliser = Normaliser { machine, laws: Laws::empty(), depth: 0, has_failed: false };
    let root = normaliser.normal(&mut reader, Control::Evaluate(start), Vec::new());
    let core = reader.finish(root).ok().filter(|_| !normaliser.has_failed)?;
    Some(Normal { core, laws: normaliser.laws })
}

struct Normaliser<'a> {
    machine: Machine<'a>,
    laws: Laws,
    depth: usize,
    has_failed: bool,
}

impl<'a> Normaliser<'a> {
    fn normal(
        &mut self,
        reader: &mut Reader,
        control: Control<'a>,
        frames: Vec<Frame<'a>>,
    ) -> TermId {
        self.has_failed |= reader.out.terms.len() > MAX_SIZE || self.depth > MAX_DEPTH;
        let outcome = (!self.has_failed).then(|| self.machine.run(control, frames).ok()).flatten();
        self.depth += 1;
        let term = descend(|| match outcome {
            None => {
                self.has_failed = true;
                reader.add(Term::Unit)
            }
            Some(Outcome::Value(Value::Function(function))) => reader
                .rebuild(&function, |reader, _, body| {
                    self.normal(reader, Control::Evaluate(body), Vec::new())
                }),
            Some(Outcome::Value(data)) => {
                let part =
                    |part: &_| self.normal(reader, Control::Force(Clone::clone(part)), Vec::new());
                let parts: Vec<TermId> = data.parts().iter().map(part).collect();
                reader.add(constructor(&data, &parts))
            }
            Some(Outcome::Stuck(head, frames)) => {
                let head = reader.head(head);
                self.neutral(reader, head, frames)
            }
        });
        self.depth -= 1;
        term
    }

    fn neutral(
        &mut self,
        reader: &mut Reader,
        mut term: TermId,
        mut frames: Vec<Frame<'a>>,
    ) -> TermId {
        while let Some(frame) = frames.pop() {
            if let Frame::Inspect(inspection) = frame {
                term = inspection.write(reader, term, &mut |reader, thunk| {
                    self.normal(reader, Control::Force(thunk), Vec::new())
                });
                continue;
            }
            let Frame::Eliminate(eliminator) = frame else {
                term = reader.wrap(term, frame);
                continue;
            };
            let is_unbox = eliminator.node().is_unboxing();
            let mut moved = if is_unbox { self.movable(reader, &mut frames) } else { Vec::new() };
            let first = term;
            term = reader.rebuild(&eliminator, |reader, place, child| match place {
                0 => first,
                _ => self.normal(reader, Control::Evaluate(child), std::mem::take(&mut moved)),
            });
        }
        term
    }

    /// Pops the frames that may move into a stuck `let [x]`: the innermost ones that wait for it in
    /// a linear place. Records the commuting laws that this uses.
    fn movable(&mut self, reader: &Reader, frames: &mut Vec<Frame<'a>>) -> Vec<Frame<'a>> {
        let law = |frame: &Frame<'a>| match frame {
            Frame::Eliminate(waiting) if matches!(waiting.node(), Term::Apply(..)) => {
                Some(Laws::FUNCTION_COMMUTES)
            }
            Frame::Eliminate(waiting) => {
                let node =
                    waiting.node().map_annotations(Clone::clone, |grade| waiting.grade(grade));
                is_linear_place(&reader.out.signature, &node, 0).then_some(Laws::ARGUMENT_COMMUTES)
            }
            _ => None,
        };
        let count = frames.iter().rev().map_while(law).inspect(|law| self.laws |= *law).count();
        frames.split_off(frames.len() - count)
    }
}
