//! Constructors and primitive operations, which the paper lacks. They generalise rule `pair`: each
//! argument is used once, and the contexts are added.

use smallvec::SmallVec;

use super::{Checked, Kernel, Violation, require};
use crate::core::{Construction, Operation, TermId};
use crate::types::data::DataType;
use crate::{Features, Instances, Type};

impl Kernel<'_> {
    pub(super) fn may_use(&self, data: &DataType) -> Checked {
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
}
