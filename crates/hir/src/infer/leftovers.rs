//! No value reaches `case v of {}`, so it may use up the linear variables that nothing else does. The core
//! has no rule for that. Instead the match is given a function type, and is applied to each of them.

use graded_syntax::descend;

use super::Inference;
use crate::core::{LocalId, Term, TermId};
use crate::{Mode, Type};

impl Inference {
    /// Makes `term` use `local` once, if it has an empty match on each path that is not scaled.
    pub(super) fn use_up(&mut self, local: LocalId, term: TermId) {
        for site in self.empty_matches(term).unwrap_or_default() {
            let (mut function, ty) =
                (self.draft.terms[site].clone(), self.draft.locals[local].ty.clone());
            if let Term::Case(case) = &mut function {
                case.result =
                    case.result.take().map(|result| Type::function(ty, Mode::Linear, result));
            }
            let [function, argument] =
                [function, Term::Local(local)].map(|own| self.draft.add(own));
            self.origins.insert(function, self.origins[site]);
            self.origins.insert(argument, self.origins[site]);
            self.draft.terms[site] = Term::Apply(function, Mode::Linear, argument);
        }
    }

    /// One empty match for each combination of arms that a run of the term may take.
    fn empty_matches(&self, term: TermId) -> Option<Vec<TermId>> {
        let within = |term: TermId| descend(|| self.empty_matches(term));
        match &self.draft.terms[term] {
            Term::Case(case) if case.clauses.is_empty() => Some(vec![term]),
            Term::Case(case) => {
                let mut unscaled = case.scrutinees.iter().filter(|(_, mode)| *mode == Mode::Linear);
                let in_arms = || {
                    Some(
                        case.clauses
                            .iter()
                            .map(|own| within(own.body))
                            .collect::<Option<Vec<_>>>()?
                            .concat(),
                    )
                };
                unscaled.find_map(|(own, _)| within(*own)).or_else(in_arms)
            }
            Term::Promote(..) => None,
            other => other.children().into_iter().find_map(|(_, own)| within(own)),
        }
    }
}
