//! The rules for data types, operations and matches with clauses. Those of a pattern are what the
//! eliminators give when they are nested, each at the best grade.

use graded_grades::Grade;
use smallvec::SmallVec;

use super::{Checked, Kernel, Violation, require};
use crate::core::{Case, Clause, Construction, Operation, TermId};
use crate::data::{DataType, Head};
use crate::{Family, Features, Instances, Mode, Type, TypeKind};

impl Kernel<'_> {
    fn may_use(&self, data: &DataType) -> Checked {
        self.has(Features::DATA)?;
        require(data.serves(self.core.signature.ring()), "a data type stays in its semiring")
    }

    pub(super) fn construct(
        &mut self,
        Construction { constructor, types, fields }: &Construction,
    ) -> Checked<Type> {
        self.may_use(&constructor.data)?;
        let given = self.terms(fields)?;
        self.saturated(&constructor.variant().scheme, &Instances::of_types(types.clone()), &given)
    }

    pub(super) fn operate(
        &mut self,
        Operation { primitive, operands, .. }: &Operation,
    ) -> Checked<Type> {
        let given = self.terms(operands)?;
        let first = given.first().ok_or(Violation("an operation has an operand"))?;
        self.saturated(&primitive.scheme(), &primitive.instances(first), &given)
    }

    fn terms(&mut self, terms: &[TermId]) -> Checked<SmallVec<[Type; 4]>> {
        terms.iter().map(|term| self.term(*term)).collect()
    }

    pub(super) fn case(&mut self, case: &Case) -> Checked<Type> {
        self.has(Features::DATA)?;
        let mut subjects = Vec::new();
        for (scrutinee, mode) in &case.scrutinees {
            let is_graded = self.core.language.family() == Family::Graded && !case.is_if;
            require(mode.grade().is_some() == is_graded, "a scrutinee has the mode of its family")?;
            subjects.push((self.used_as(mode, *scrutinee)?, mode.clone()));
        }
        subjects.reverse();
        if let [only] = &case.clauses[..] {
            return self.clause(only, subjects);
        }
        let clause = |clause: &Clause| self.apart(|kernel| kernel.clause(clause, subjects.clone()));
        let (types, uses): (Vec<Type>, Vec<_>) =
            case.clauses.iter().map(clause).collect::<Checked<_>>()?;
        let first = types.first().ok_or(Violation("a match has a clause"))?;
        require(types.iter().all(|ty| self.same_type(ty, first)), "case: the arms have one type")?;
        self.share(uses, &case.shared)?;
        Ok(first.clone())
    }

    /// `pending` has what is still to be matched, with the next last.
    fn clause(&mut self, clause: &Clause, mut pending: Vec<(Type, Mode)>) -> Checked<Type> {
        const MISFIT: Violation = Violation("a pattern fits its scrutinee");
        let mut locals = clause.locals.iter();
        for pattern in clause.patterns.iter() {
            let (ty, mode) = pending.pop().ok_or(MISFIT)?;
            match pattern {
                None => self.bind(*locals.next().ok_or(MISFIT)?, &ty, &mode)?,
                Some(head) => {
                    let (parts, inside) =
                        (head.part_types(&ty).ok_or(MISFIT)?, self.mode_inside(head, &ty, mode)?);
                    pending.extend(parts.into_iter().rev().map(|part| (part, inside.clone())));
                }
            }
        }
        require(pending.is_empty() && locals.next().is_none(), MISFIT.0)?;
        let ty = self.term(clause.body)?;
        clause.locals.iter().try_for_each(|local| self.unbind(*local))?;
        Ok(ty)
    }

    fn mode_inside(&self, head: &Head, ty: &Type, mode: Mode) -> Checked<Mode> {
        if let Head::Data(constructor) = head {
            self.may_use(&constructor.data)?;
        }
        let language = self.core.language;
        match (ty.kind(), mode.grade()) {
            (TypeKind::Boxed(_, grade), Some(outer)) if language.has(Features::GENERAL_UNBOX) => {
                Ok(Mode::Graded(outer.clone().times(grade.clone())))
            }
            (TypeKind::Boxed(_, grade), outer) => {
                self.may_branch(outer.unwrap_or(&Grade::ONE))?;
                Ok(Mode::Graded(grade.clone()))
            }
            (_, None) => Ok(mode),
            (_, Some(grade)) => {
                require(
                    language.family() == Family::Graded || language.has(Features::PUSH),
                    "matching inside a box is a push",
                )?;
                self.may_branch(if head.is_a_choice() { grade } else { &Grade::ONE })?;
                Ok(mode)
            }
        }
    }
}
