//! The machine's state while it evaluates the operands of a primitive, or the scrutinees of a match
//! that is not an eliminator. Nested patterns may force several values before a clause is chosen.

use graded_grades::Grade;
use graded_syntax::descend;
use smallvec::SmallVec;

use super::footprint::Weight;
use super::heap::{Closure, State, Thunk, Value};
use super::matching::{Parts, Selection, inspected, select};
use super::readback::Reader;
use super::{Halt, constructor};
use crate::Features;
use crate::core::{Term, TermId};
use crate::types::data::Head;
use crate::types::primitive::Constant;

/// A scrutinee or an operand, or a part of one.
struct Probe<'a> {
    thunk: Thunk<'a>,
    /// The grade at which it is used, for an audit.
    scale: Grade,
    /// Once evaluated: the value, and the index in `probes` at which its parts start.
    value: Option<(Value<'a>, usize)>,
}

pub(crate) struct Inspection<'a> {
    pub(crate) closure: Closure<'a>,
    /// The scrutinees or operands, followed by the parts of each value as it arrives.
    probes: SmallVec<[Probe<'a>; 2]>,
    /// The clause being tried. All earlier ones have failed.
    clause: usize,
    /// The probe that is being evaluated.
    awaited: usize,
    weight: Weight,
}

pub(super) enum Progress<'a> {
    /// This thunk must be evaluated next. The grade scales the demand in an audit.
    Needs(Thunk<'a>, Grade),
    Matched(usize, Parts<Thunk<'a>>),
    Computed(Head),
}

impl<'a> Inspection<'a> {
    pub(super) fn new(
        closure: Closure<'a>,
        subjects: impl Iterator<Item = (Thunk<'a>, Grade)>,
    ) -> Self {
        let probes = subjects.map(|(thunk, scale)| Probe { thunk, scale, value: None }).collect();
        let mut new =
            Inspection { closure, probes, clause: 0, awaited: 0, weight: Weight::default() };
        new.weigh();
        new
    }

    fn weigh(&mut self) {
        let spilled = if self.probes.spilled() { self.probes.capacity() } else { 0 };
        self.weight.set(size_of::<Self>() + spilled * size_of::<Probe<'_>>());
    }

    /// The bytes of the strings among an operation's operands.
    pub(super) fn text_read(&self) -> usize {
        let length = |probe: &Probe<'_>| match &probe.value {
            Some((Value::Constant(Constant::String(text)), _)) => text.len(),
            _ => 0,
        };
        let is_operation = matches!(self.closure.node(), Term::Operate(_));
        if is_operation { self.probes.iter().map(length).sum() } else { 0 }
    }

    fn view(&self, probe: usize) -> Option<(Head, Parts<usize>)> {
        let (value, first) = self.probes[probe].value.as_ref()?;
        Some((value.head()?, (*first..first + value.parts().len()).collect()))
    }

    pub(super) fn receive(&mut self, value: Value<'a>) {
        let own = self.probes[self.awaited].scale.clone();
        let scale = match &value {
            Value::Boxed(_, grade) if self.closure.core.language.has(Features::GENERAL_UNBOX) => {
                own.times(grade.clone())
            }
            Value::Boxed(_, grade) => grade.clone(),
            _ => own,
        };
        let first = self.probes.len();
        self.probes.extend(value.parts().iter().map(|part| Probe {
            thunk: part.clone(),
            scale: scale.clone(),
            value: None,
        }));
        self.probes[self.awaited].value = Some((value, first));
        self.weigh();
    }

    pub(super) fn advance(&mut self) -> Result<Progress<'a>, Halt> {
        let node = self.closure.node();
        let roots: Parts<usize> = (0..inspected(node)).collect();
        let (needed, is_box) = match node {
            Term::Case(case) => match select(case, self.clause, &roots, |probe| self.view(probe)) {
                Selection::Needs(clause, probe) => {
                    self.clause = clause;
                    (probe, self.awaits_box(probe))
                }
                Selection::Matched(clause, bound) => {
                    return Ok(Progress::Matched(
                        clause,
                        bound.into_iter().map(|probe| self.as_evaluated(probe)).collect(),
                    ));
                }
                Selection::Nothing => return Err(Halt::no_case(case)),
            },
            Term::Operate(operation) => {
                match roots.iter().find(|probe| self.probes[**probe].value.is_none()) {
                    Some(probe) => (*probe, false),
                    None => {
                        let heads =
                            roots.iter().map(|probe| self.view(*probe).map(|(head, _)| head));
                        let heads: SmallVec<[Head; 2]> =
                            heads.collect::<Option<_>>().ok_or(Halt::IllTyped)?;
                        return Halt::operate(operation, &heads).map(Progress::Computed);
                    }
                }
            }
            _ => return Err(Halt::IllTyped),
        };
        if self.probes[needed].value.is_some() {
            return Err(Halt::IllTyped);
        }
        self.awaited = needed;
        Ok(Progress::Needs(
            self.probes[needed].thunk.clone(),
            if is_box { Grade::ONE } else { self.probes[needed].scale.clone() },
        ))
    }

    /// Whether the pattern that waits for `probe` is a box pattern without `GeneralUnbox`. That
    /// uses the box once, whatever the probe's scale. False if the scale is 1 anyway.
    fn awaits_box(&self, probe: usize) -> bool {
        let Term::Case(case) = self.closure.node() else { return false };
        if self.probes[probe].scale == Grade::ONE
            || self.closure.core.language.has(Features::GENERAL_UNBOX)
        {
            return false;
        }
        let mut tests = 0;
        let roots: Parts<usize> = (0..case.scrutinees.len()).collect();
        select(case, self.clause, &roots, |probe| {
            tests += 1;
            self.view(probe)
        });
        case.clauses[self.clause].patterns.iter().flatten().nth(tests - 1) == Some(&Head::Boxed)
    }

    /// A thunk for the probe that keeps what matching has evaluated. This agrees with `step`, which
    /// reduces a scrutinee in place.
    fn as_evaluated(&self, probe: usize) -> Thunk<'a> {
        let Some((value, first)) = &self.probes[probe].value else {
            return self.probes[probe].thunk.clone();
        };
        let parts =
            (*first..first + value.parts().len()).map(|part| descend(|| self.as_evaluated(part)));
        Thunk::new(State::Evaluated(value.with_parts(parts), None))
    }

    /// Reads back the stuck match or operation, with `awaited` in place of the probe that it is
    /// stuck on. `unevaluated` reads back the clause bodies and the other unevaluated probes.
    pub(crate) fn write(
        &self,
        reader: &mut Reader,
        awaited: TermId,
        unevaluated: &mut dyn FnMut(&mut Reader, Thunk<'a>) -> TermId,
    ) -> TermId {
        reader.rebuild(&self.closure, |reader, place, child| {
            match place < inspected(self.closure.node()) {
                true => self.write_probe(reader, place, awaited, unevaluated),
                false => unevaluated(reader, Thunk::delay(child)),
            }
        })
    }

    fn write_probe(
        &self,
        reader: &mut Reader,
        probe: usize,
        awaited: TermId,
        unevaluated: &mut dyn FnMut(&mut Reader, Thunk<'a>) -> TermId,
    ) -> TermId {
        match &self.probes[probe].value {
            None if probe == self.awaited => awaited,
            None => unevaluated(reader, self.probes[probe].thunk.clone()),
            Some((value, first)) => {
                let part =
                    |part: usize| descend(|| self.write_probe(reader, part, awaited, unevaluated));
                let parts: Vec<TermId> = (*first..first + value.parts().len()).map(part).collect();
                reader.add(constructor(value, &parts))
            }
        }
    }
}
