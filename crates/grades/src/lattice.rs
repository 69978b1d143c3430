//! `\/`, `/\` and `-` on constants of a semiring other than the naturals.

use std::sync::Arc;

use crate::{
    Assumptions, Base, Compound, Element, Extended, Grade, Operation, Ring, Theory, simplify,
};

/// The element that a grade with no variables stands for.
pub fn constant(base: &Base, grade: &Grade) -> Option<Element> {
    if grade.has_variable() || grade.has_unknown() || grade.loose() > 0 {
        return None;
    }
    match &simplify(&Assumptions::none(Ring::Base(base.clone())), grade) {
        Grade::Numeral(count) => Some(base.numeral(&(*count).into())),
        other => match other.compound()? {
            Compound::LargeNumeral(count) => Some(base.numeral(count)),
            Compound::Element(_, element) => Some(element.clone()),
            _ => None,
        },
    }
}

/// `None` unless both are constants, and the semiring has a result for them.
pub fn evaluate(operation: Operation, ring: &Ring, operands: [&Grade; 2]) -> Option<Grade> {
    let base = match (ring, operands.map(Grade::compound)) {
        _ if operands[0] == operands[1]
            && matches!(operation, Operation::Maximum | Operation::Minimum) =>
        {
            return Some(operands[0].clone());
        }
        (Ring::Product(factors), [Some(Compound::Pair(a, b)), Some(Compound::Pair(c, d))]) => {
            return Some(Grade::pair(
                evaluate(operation, &factors[0], [a, c])?,
                evaluate(operation, &factors[1], [b, d])?,
            ));
        }
        (Ring::Base(base), _) if base.theory() != Theory::Free => base,
        _ => return None,
    };
    let (left, right) = (constant(base, operands[0])?, constant(base, operands[1])?);
    let is_extended = base.theory() == Theory::ExtendedNaturals;
    let found = match (operation, &left, &right) {
        (Operation::Maximum, Element::Infinite, _) | (Operation::Maximum, _, Element::Infinite)
            if is_extended =>
        {
            Element::Infinite
        }
        (Operation::Minimum, Element::Infinite, other)
        | (Operation::Minimum, other, Element::Infinite)
            if is_extended =>
        {
            other.clone()
        }
        (Operation::Monus, Element::Infinite, Element::Natural(_)) if is_extended => {
            Element::Infinite
        }
        (Operation::Maximum, ..) => base.join(&left, &right)?,
        (Operation::Minimum, Element::Interval(a), Element::Interval(b)) => {
            let bounds: [Extended; 2] = [(&a[0]).max(&b[0]).clone(), (&a[1]).min(&b[1]).clone()];
            (bounds[0] <= bounds[1]).then(|| Element::Interval(Arc::new(bounds)))?
        }
        (Operation::Minimum, Element::Index(a), Element::Index(b))
            if matches!(base.theory(), Theory::Sets(_)) =>
        {
            [a & b, a | b]
                .map(Element::Index)
                .into_iter()
                .find(|own| base.leq(own, &left) && base.leq(own, &right))?
        }
        (Operation::Minimum, ..) => {
            let mut lower = [base.samples(), vec![left.clone(), right.clone()]].concat();
            lower.retain(|own| base.leq(own, &left) && base.leq(own, &right));
            let is_known =
                |own: &Element| base.theory() == Theory::Finite || [&left, &right].contains(&own);
            lower
                .iter()
                .find(|own| is_known(own) && lower.iter().all(|other| base.leq(other, own)))?
                .clone()
        }
        _ => return None,
    };
    Some(Grade::element(base, found))
}
