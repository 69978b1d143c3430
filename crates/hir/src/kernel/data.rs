//! Constructors and primitive operations, which the paper lacks. They generalise rule `pair`: each
//! argument is used once, and the contexts are added.

use crate::Family;
use crate::core::Derivation;
use crate::types::derived::Verb;
use crate::types::resources::operations::Operation as Built;
use smallvec::SmallVec;

use super::{Checked, Kernel, Violation, require};
use crate::core::{Construction, Operation, Term, TermId};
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
        Derivation { derived, scheme, instances, operands, .. }: &Derivation,
    ) -> Checked<Type> {
        let family = self.core.language.family();
        self.has(match derived.verb {
            Verb::Built(_) => derived.features(),
            Verb::Push if family == Family::Linear => Features::DERIVED | Features::PUSH,
            _ => Features::DERIVED,
        })?;
        require(
            derived.scheme(&self.core.data_types, family).as_ref() == Ok(scheme),
            "an operation can be derived",
        )?;
        let given = self.terms(operands)?;
        let result = self.saturated(scheme, instances, &given)?;
        match derived.verb {
            Verb::Built(Built::Widen) => require(
                self.is_below(&instances.types[1], &instances.types[2]),
                "an effect is within its bound",
            )?,
            Verb::Built(Built::Bind) => require(
                matches!(self.core.terms[operands[1]], Term::Lambda(..)),
                "a function follows an action",
            )?,
            Verb::Built(Built::Trust) => {
                let only = &self.core.terms[operands[0]];
                require(
                    only.head().is_some() && only.children().is_empty(),
                    "only a literal is trusted",
                )?
            }
            _ => {}
        }
        Ok(result)
    }

    fn terms(&mut self, terms: &[TermId]) -> Checked<SmallVec<[Type; 4]>> {
        terms.iter().map(|term| self.term(*term)).collect()
    }
}
