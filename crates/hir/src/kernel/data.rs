//! Constructors and primitive operations, which the paper lacks. They generalise rule `pair`: each
//! argument is used once, and the contexts are added.

use crate::Family;
use crate::core::Derivation;
use crate::types::derived::Verb;
use smallvec::SmallVec;

use super::{Checked, Kernel, Violation, require};
use crate::core::{Construction, Operation, TermId};
use crate::types::data::DataType;
use crate::{Features, Type};

impl Kernel<'_> {
    pub(super) fn may_use(&self, data: &DataType) -> Checked {
        self.has(Features::DATA)?;

        require(data.serves(self.core.signature.ring()), "a data type stays in its semiring")
    }

    pub(super) fn construct(
        &mut self,
        Construction { constructor, instances, fields }: &Construction,
    ) -> Checked<Type> {
        self.may_use(&constructor.data)?;
        let given = self.terms(fields)?;
        self.saturated(&constructor.variant().scheme, instances, &given)
    }

    pub(super) fn operate(
        &mut self,
        Operation { primitive, operands, .. }: &Operation,
    ) -> Checked<Type> {
        let given = self.terms(operands)?;
        let first = given.first().ok_or(Violation("an operation has an operand"))?;
        self.saturated(&primitive.scheme(), &primitive.instances(first), &given)
    }

    pub(super) fn derive(
        &mut self,
        Derivation { derived, scheme, instances, operand, .. }: &Derivation,
    ) -> Checked<Type> {
        let is_a_push = derived.verb == Verb::Push && self.core.language.family() == Family::Linear;
        self.has(if is_a_push { Features::DERIVED | Features::PUSH } else { Features::DERIVED })?;
        require(
            derived.scheme(&self.core.data_types).as_ref() == Ok(scheme),
            "an operation can be derived",
        )?;
        let given = self.term(*operand)?;
        self.saturated(scheme, instances, &[given])
    }

    fn terms(&mut self, terms: &[TermId]) -> Checked<SmallVec<[Type; 4]>> {
        terms.iter().map(|term| self.term(*term)).collect()
    }
}
