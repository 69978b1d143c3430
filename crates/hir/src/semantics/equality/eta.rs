//! Eta-contracts a normal form.
//!
//! A contraction may change a grade in the type: `\x -> f x` can have type `A %Many -> B` where `f`
//! has `A %1 -> B`. That is harmless: sides that contract to one term also expand to one, and
//! expansion preserves types.

use crate::Rigid;
use graded_grades::{Grade, Relation};
use graded_syntax::ast::{Shape, Side};
use graded_syntax::descend;

use super::normalise::Normal;
use super::{Laws, holds, is_linear_place};
use crate::core::{Arms, Core, LocalId, Term, TermId, position};
use crate::{Type, TypeKind, TypeVariable};

/// One pass from the leaves up. Says whether it changed anything.
pub(super) fn contract(form: &mut Normal) -> bool {
    let (root, mut uses) = (form.core.root, vec![0; form.core.locals.len()]);
    any(&form.core, root, &mut |term| {
        if let Term::Local(local) = term {
            uses[position(*local)] += 1;
        }
        false
    });
    let mut contractor = Contractor { core: &mut form.core, uses, laws: Laws::empty() };
    contractor.term(root);
    let laws = contractor.laws;
    form.laws |= laws;
    !laws.is_empty()
}

/// Whether some node of a term passes the test.
pub(super) fn any(core: &Core, term: TermId, test: &mut dyn FnMut(&Term) -> bool) -> bool {
    let term = &core.terms[term];
    test(term) || term.children().into_iter().any(|(_, child)| descend(|| any(core, child, test)))
}

struct Contractor<'a> {
    core: &'a mut Core,
    uses: Vec<usize>,
    laws: Laws,
}

impl Contractor<'_> {
    fn term(&mut self, id: TermId) {
        let children: Vec<TermId> =
            self.core.terms[id].children().iter().map(|(_, child)| *child).collect();
        children.into_iter().for_each(|child| descend(|| self.term(child)));
        if let Some((law, inner)) = self.redex(id).or_else(|| self.box_redex(id)) {
            self.laws |= law;
            self.core.terms[id] = self.core.terms[inner].clone();
        }
    }

    fn is(&self, term: TermId, local: LocalId) -> bool {
        self.core.terms[term] == Term::Local(local)
    }

    fn is_pair(&self, term: TermId, [x, y]: [LocalId; 2]) -> bool {
        matches!(self.core.terms[term], Term::Pair(a, b) if self.is(a, x) && self.is(b, y))
    }

    fn is_injection(&self, term: TermId, side: Side, local: LocalId) -> bool {
        matches!(self.core.terms[term], Term::Inject(own, inner, _) if own == side && self.is(inner, local))
    }

    fn boxed(&self, term: TermId) -> Option<TermId> {
        let Term::Promote(inner, _) = self.core.terms[term] else { return None };
        Some(inner)
    }

    /// `x` and `body`, if the term is `let [x] = from in body`.
    fn opens(&self, term: TermId, from: LocalId) -> Option<(LocalId, TermId)> {
        let (scrutinee, local, body) = unbox(self.core, term)?;
        self.is(scrutinee, from).then_some((local, body))
    }

    /// The law and the result, if the term contracts to one of its own subterms.
    fn redex(&self, id: TermId) -> Option<(Laws, TermId)> {
        let terms = &self.core.terms;
        match &terms[id] {
            Term::Lambda(x, body) => {
                let Term::Apply(function, _, argument) = terms[*body] else { return None };
                (self.is(argument, *x) && self.uses[position(*x)] == 1)
                    .then_some((Laws::FUNCTION_ETA, function))
            }
            Term::TypeLambda(Rigid::Type(a), body) => {
                let Term::TypeApply(function, argument) = &terms[*body] else { return None };
                let mut names_it =
                    |term: &Term| matches!(term, Term::TypeApply(_, ty) if mentions(ty, *a));
                let is_eta = *argument.kind() == TypeKind::Variable(*a)
                    && !any(self.core, *function, &mut names_it);
                is_eta.then_some((Laws::FUNCTION_ETA, *function))
            }
            term if let Some((scrutinee, mode, arms)) = term.as_eliminator() => {
                let is_rebuilt = match arms {
                    Arms::Pair(locals, body) => self.is_pair(body, locals),
                    Arms::Sum([(x, left), (y, right)]) => {
                        self.is_injection(left, Side::Left, x)
                            && self.is_injection(right, Side::Right, y)
                    }
                    // `let %r () = t in ()` contracts to `t` only if `1 <= r`. At `r = 0`, say, the
                    // context need not allow any use of `t`.
                    Arms::Unit(body) => {
                        let is_used = |grade: &Grade| {
                            holds(&self.core.signature, &Grade::ONE, Relation::AtMost, grade)
                        };
                        terms[body] == Term::Unit && mode.grade().is_none_or(is_used)
                    }
                    Arms::Boxed(..) => false,
                };
                let push_eta = || Some((Laws::PUSH_ETA, self.unpushed(scrutinee, &arms)?));
                is_rebuilt.then_some((Laws::DATA_ETA, scrutinee)).or_else(push_eta)
            }
            _ => None,
        }
    }

    /// Push eta: `t`, if the scrutinee is a push of `t` and the arms only rebuild the box `t`.
    fn unpushed(&self, scrutinee: TermId, arms: &Arms) -> Option<TermId> {
        let is_rebuilt = |side: Side, (from, arm): (LocalId, TermId)| {
            let (local, body) = self.opens(arm, from)?;
            self.is_injection(self.boxed(body)?, side, local).then_some(())
        };
        let both = |body: TermId, first: LocalId, second: LocalId| {
            let (x, body) = self.opens(body, first)?;
            let (y, body) = self.opens(body, second)?;
            Some(([x, y], self.boxed(body)?))
        };
        match (&self.core.terms[scrutinee], arms) {
            (Term::Push(Shape::Pair, inner), Arms::Pair([p, q], body)) => {
                let swapped = || both(*body, *q, *p).map(|([y, x], pair)| ([x, y], pair));
                let (locals, pair) = both(*body, *p, *q).or_else(swapped)?;
                self.is_pair(pair, locals).then_some(*inner)
            }
            (Term::Push(Shape::Sum, inner), Arms::Sum([left, right])) => {
                is_rebuilt(Side::Left, *left).and(is_rebuilt(Side::Right, *right)).map(|()| *inner)
            }
            _ => None,
        }
    }

    /// `let [x] = t in u` is `u` with `t` in the place of `[x]`, if that promotion is the only use of
    /// `x` and is in a linear context, and the `let` uses `t` once. Commute the `let` in, and use eta.
    fn box_redex(&mut self, id: TermId) -> Option<(Laws, TermId)> {
        let (scrutinee, local, body) = unbox(self.core, id)?;
        let is_plain = is_linear_place(&self.core.signature, &self.core.terms[id], 0);
        let hole =
            (is_plain && self.uses[position(local)] == 1).then(|| self.hole(body, local))??;
        self.core.terms[hole] = self.core.terms[scrutinee].clone();
        let commutes = if hole == body { Laws::empty() } else { Laws::ARGUMENT_COMMUTES };
        Some((Laws::BOX_ETA | commutes, body))
    }

    /// Finds the promotion `[local]`, if it is reached from `id` through linear places only.
    fn hole(&self, id: TermId, local: LocalId) -> Option<TermId> {
        if self.boxed(id).is_some_and(|inner| self.is(inner, local)) {
            return Some(id);
        }
        let term = &self.core.terms[id];
        let places = term.children().into_iter().enumerate();
        let mut linear =
            places.filter(|(place, _)| is_linear_place(&self.core.signature, term, *place));
        linear.find_map(|(_, (_, child))| descend(|| self.hole(child, local)))
    }
}

/// The scrutinee, variable and body of a `let [x]`.
pub(super) fn unbox(core: &Core, term: TermId) -> Option<(TermId, LocalId, TermId)> {
    let (scrutinee, _, Arms::Boxed(local, body)) = core.terms[term].as_eliminator()? else {
        return None;
    };
    Some((scrutinee, local, body))
}

fn mentions(ty: &Type, variable: TypeVariable) -> bool {
    *ty.kind() == TypeKind::Variable(variable)
        || ty.kind().children().any(|ty| descend(|| mentions(ty, variable)))
}
